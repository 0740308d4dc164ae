//! The search for a subgroup from start to end, with the run's own search for a structure among its turns.

use std::sync::{Arc, OnceLock};
use std::time::Duration;

use super::Subgroup;
use crate::actions::graph::{Graph, Vertex};
use crate::api::Group;
use crate::automata::{copy, hash_word};
use crate::engine::{Afterwards, Engine, Event, Turn};
use crate::error::{Error, Result, bail, unless_too_large};
use crate::job::Need;
use crate::questions::Solved;
use crate::questions::subgroup::{Found, MOST_GENERATORS, SubgroupSearch, SubgroupTurn, SubgroupWords};
use crate::store::{Stop, locked};
use crate::words::readers::Listed;

/// A search keeps no checkpoint up to the round of this much work, some tens of milliseconds.
const QUICK: u64 = if cfg!(test) { 1 << 9 } else { 1 << 20 };

/// The search for a structure goes by the clock. It begins with a turn of the first work, and has the second time for each letter.
const FIRST_FOR_A_STRUCTURE: u64 = 1 << 21;
const NANOSECONDS_PER_LETTER: u64 = 100;

/// If the cosets are found before any word acceptor, a folder that is still young has this long to find one.
const FOR_AN_ACCEPTOR: Duration = Duration::from_millis(500);

/// The acceptor of a subgroup of finite index is left out if it takes more states than this to build.
const MOST_STATES: u64 = 1 << 22;

/// The vertices up to which the work on a graph is too short to keep.
const LARGE_GRAPH: usize = if cfg!(test) { 16 } else { 1 << 12 };

/// The name of the annex in which the search for a subgroup keeps its checkpoints.
fn annex_name(listed: &Listed) -> String {
    format!(
        "subgroup-{:016x}",
        listed.words.iter().fold(0u64, |hash, word| hash.rotate_left(7) ^ hash_word(word))
    )
}

impl Group {
    /// The subgroup that some words in the presentation's generators generate. They get the names `h1`, `h2`, ….
    pub fn subgroup(&self, generators: &[impl AsRef<str>]) -> Result<Subgroup> {
        self.subgroup_of(self.list("generator", generators)?)
    }

    /// Reads generators, which get the names h1, h2, …. An error starts with `what` and the number of the word.
    pub(crate) fn list(&self, what: &str, words: &[impl AsRef<str>]) -> Result<Listed> {
        let read = |(number, text): (usize, _)| self.vocabulary().word(&format!("{what} {number}"), text);
        (1..).zip(words.iter().map(AsRef::as_ref)).map(read).collect::<Result<_>>().map(Listed::numbered)
    }

    /// The subgroup that those generate. A stop at a limit is an outcome, not an error.
    pub(crate) fn subgroup_of(&self, listed: Listed) -> Result<Subgroup> {
        if listed.words.len() > MOST_GENERATORS {
            bail!("a subgroup may have at most {MOST_GENERATORS} generators");
        }
        self.begin()?;
        let (found, acceptor, stop) = self.attend(|| {
            self.engine().monitor.begin_stage("subgroup");
            let solved = locked(&self.0.best).clone();
            let mut search = SubgroupSearch::new(self.engine(), self.given(), &listed.words, solved)?;
            match self
                .settle(&mut search, &listed)
                .and_then(|()| self.acceptor_of_cosets(&listed, &mut search.found))
            {
                Ok(acceptor) => Ok((search.found, acceptor, None)),
                Err(error) if error.is_limit() => {
                    let stop = Some((error.to_string(), search.suggestion()));
                    Ok((search.found, None, stop))
                }
                Err(error) => Err(error),
            }
        })?;
        Ok(Subgroup { group: self.clone(), listed, found, acceptor, stop, dictionary: OnceLock::new() })
    }

    /// Lets the run go on towards a `need` for some `time`, and returns the best solution of the word problem that there then is.
    fn seek(&self, need: Need, time: Duration) -> Result<Option<Arc<Solved>>> {
        let engine = self.engine();
        let end = engine.monitor.now().saturating_add(time.as_micros().try_into().unwrap_or(u64::MAX));
        let reached = self.place().reach(&engine.on(engine.until(end)), need, true).map(drop);
        engine.monitor.begin_stage("subgroup");
        let found = match reached {
            Err(error) if Stop::Turn.has_caused(&error) => None,
            reached => reached.and_then(|()| self.place().read(engine, need))?.solved(need)?,
        };
        let mut best = locked(&self.0.best);
        *best = found.map(Arc::new).or(best.take());
        Ok(best.clone())
    }

    /// A turn of that search. While another process is at work on the run, the other searches have its share.
    fn structure_turn(&self, turn: &Turn, solved: &mut Option<Arc<Solved>>) -> Result<Event> {
        if turn.work < FIRST_FOR_A_STRUCTURE {
            return Ok(Event::Stuck);
        }
        let time = Duration::from_nanos(turn.work.saturating_mul(NANOSECONDS_PER_LETTER));
        let is_busy = self.place().is_busy();
        *solved = self
            .seek(Need::Multiplier, if is_busy && !turn.leads { Duration::from_millis(20) } else { time })?;
        Ok(if is_busy { Event::Stuck } else { Event::SetAside })
    }

    /// Searches until membership and the index are settled. A search that is not quick goes on in an annex.
    fn settle(&self, search: &mut SubgroupSearch, listed: &Listed) -> Result<()> {
        let run = |search: &mut SubgroupSearch, most, pause: &dyn Fn(&SubgroupSearch) -> Result<()>| loop {
            match search.advance(most, Some(&|turn, solved| self.structure_turn(turn, solved)), pause)? {
                SubgroupTurn::GoesOn => {}
                turn => return Ok(turn == SubgroupTurn::Settled),
            }
        };
        let name = &annex_name(listed);
        if !self.place().annex(name)?.exists() {
            match run(search, QUICK, &|_| Ok(())) {
                Ok(true) => return Ok(()),
                Err(Error::Stopped(_)) if self.engine().monitor.stop().is_some() => {}
                Err(error) => return Err(error),
                Ok(false) => {}
            }
        }
        self.in_annex(name, Afterwards::Keep, |annex| {
            annex.restore()?.map_or(Ok(()), |saved| search.restore(saved))?;
            let outcome = run(search, u64::MAX, &|search| annex.safe_point(|| search.save(annex)));
            if annex.is_durable() && outcome.as_ref().err().is_none_or(Error::is_limit) {
                annex.monitor.shield(|| annex.save(&search.save(annex)?))?;
            }
            outcome.map(drop)
        })
    }

    /// Runs `work` on a graph that decides membership. If that is large, the work keeps checkpoints under the name of its `part`.
    pub(super) fn beside_the_graph<T>(
        &self,
        listed: &Listed,
        found: &Found,
        part: &str,
        work: impl FnOnce(&Engine) -> Result<T>,
    ) -> Result<T> {
        let graph = found.closed.as_ref().map(|(graph, _)| graph).or(found.cosets.as_ref());
        match graph.is_some_and(|graph| graph.size() > LARGE_GRAPH) {
            true => self.in_annex(&format!("{}-{part}", annex_name(listed)), Afterwards::Keep, work),
            false => self.attend(|| work(&self.engine().branch())),
        }
    }

    /// The acceptor that the cosets give, if the graph has given none, and if there is a word acceptor.
    fn acceptor_of_cosets(&self, listed: &Listed, found: &mut Found) -> Result<Option<SubgroupWords>> {
        let Some(cosets) = found.cosets.as_ref().filter(|_| found.closed.is_none()) else { return Ok(None) };
        if found.solved.is_none() && self.place().is_young() {
            found.solved = unless_too_large(self.seek(Need::Words, FOR_AN_ACCEPTOR))?.flatten();
        }
        let Some(solved) = &found.solved else { return Ok(None) };
        let build = |engine: &Engine| {
            let image = |vertex, x| cosets.walk(vertex, solved.set.meaning(x));
            let (graph, _) = Graph::explore(self.engine(), solved.set.generators(), Vertex::BASE, image)?;
            let found = SubgroupWords::new(engine, &solved.words, &graph, MOST_STATES)?;
            found.map(|it| Ok(SubgroupWords { table: copy(self.engine(), &it.table)?, ..it })).transpose()
        };
        self.beside_the_graph(listed, found, "acceptor", |engine| unless_too_large(build(engine)))
            .map(Option::flatten)
    }
}
