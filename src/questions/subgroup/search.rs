//! The searches for a subgroup, which take turns with doubling work: folding, coset enumeration, finite covers, and the run's own
//! search for a structure.
//!
//! A checkpoint has their tables, in which every entry is a true equation, and no result. Each proof is made afresh from those.

use std::sync::Arc;
use std::time::Duration;

use num_bigint::BigUint;

use super::folding::Folding;
use super::infinite::InfiniteIndex;
use super::language::SubgroupWords;
use super::program::Program;
use crate::actions::cosets::{CosetTable, Enumeration};
use crate::actions::graph::Graph;
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::{Error, Result, unless_too_large};
use crate::questions::Solved;
use crate::store::{Parked, persist_struct};
use crate::words::{Order, Presentation, Recipe};

/// The work of the first round, in letters rewritten: about a millisecond.
const FIRST_ROUND: u64 = if cfg!(test) { 1 << 8 } else { 1 << 16 };

/// Covers have that work divided by this, for each of their sources.
const COVERS_SHARE: u64 = 8;

/// The search for a structure goes by the clock. It begins with the round of so much work, and then has so long for each letter.
const FIRST_FOR_A_STRUCTURE: u64 = 1 << 21;
const NANOSECONDS_PER_LETTER: u64 = 100;

/// The coset table takes no more than the budget divided by this.
const MEMORY_SHARE: usize = 2;

/// The number of cosets.
#[derive(Clone)]
pub(super) enum SubgroupIndex {
    Finite(BigUint),
    Infinite(InfiniteIndex),
}

/// What has been proved.
#[derive(Default)]
pub(super) struct Found {
    /// The group's word problem, as far as it is solved.
    pub(super) solved: Option<Arc<Solved>>,
    /// The graph on the letters of that, if there is a multiplier to grow it with.
    pub(super) folding: Option<Folding>,
    /// The same, once it has passed its test.
    pub(super) closed: Option<(Graph, SubgroupWords)>,
    /// All cosets, on the user's letters.
    pub(super) cosets: Option<Graph>,
    pub(super) index: Option<SubgroupIndex>,
}

impl Found {
    /// Whether membership is decided.
    pub(super) fn decides_membership(&self) -> bool {
        self.closed.is_some() || self.cosets.is_some()
    }
}

/// What a checkpoint has. Each table comes with the bytes that it takes.
pub(super) struct SubgroupTables {
    /// The inverses of the letters, the relators, and the subgroup's generators.
    subject: (Word, (Vec<Word>, Vec<Word>)),
    work: u64,
    covers: u64,
    is_seeded: bool,
    cosets: Option<(usize, Parked<CosetTable<()>>)>,
    /// The generating set of the graph, and the work on it.
    folding: (Recipe, u64),
    graph: Option<(usize, Parked<CosetTable<Program>>)>,
}
persist_struct!(SubgroupTables { subject, work, covers, is_seeded, cosets, folding, graph });

/// Goes on with the search for a structure for some time, and returns the solution of the word problem that there then is.
pub(super) type Seek<'a> = &'a dyn Fn(Duration) -> Result<Option<Arc<Solved>>>;

/// Is called now and then, at a point from which the search can go on.
pub(super) type Pause<'a> = &'a dyn Fn(&SubgroupSearch) -> Result<()>;

pub(super) struct SubgroupSearch<'a> {
    engine: &'a Engine,
    given: &'a Presentation,
    generators: &'a [Word],
    pub(super) found: Found,
    /// The work in all that each search has had once this round ends.
    work: u64,
    /// The work of the last search for covers that did not succeed.
    covers: u64,
    /// It goes once the index is known.
    enumeration: Option<Enumeration<'a, ()>>,
    /// Whether that has begun again from all loops of the closed graph.
    is_seeded: bool,
    /// Why the enumeration, the folding and the search for a structure can go no further.
    obstacles: [Option<Error>; 3],
}

const ENUMERATING: usize = 0;
const FOLDING: usize = 1;
const SEEKING: usize = 2;

/// An enumeration of the cosets of the subgroup that some words generate.
pub(super) fn enumeration<'a>(
    engine: &'a Engine,
    given: &Presentation,
    words: impl Iterator<Item = Word>,
) -> Result<Enumeration<'a, ()>> {
    Enumeration::over(engine, given, (), words.map(|word| (word, ())).collect())
}

impl<'a> SubgroupSearch<'a> {
    pub(super) fn new(
        engine: &'a Engine,
        given: &'a Presentation,
        generators: &'a [Word],
        solved: Option<Arc<Solved>>,
    ) -> Result<SubgroupSearch<'a>> {
        let mut search = SubgroupSearch {
            engine,
            given,
            generators,
            found: Found::default(),
            work: FIRST_ROUND,
            covers: 0,
            enumeration: None,
            is_seeded: false,
            obstacles: Default::default(),
        };
        search.enumerate_over(generators.iter().cloned())?;
        search.take_up(solved).map(|()| search)
    }

    fn enumerate_over(&mut self, words: impl Iterator<Item = Word>) -> Result<()> {
        self.enumeration = None;
        let enumeration = self.enumeration.insert(enumeration(self.engine, self.given, words)?);
        enumeration.ceiling = self.engine.capacity() / MEMORY_SHARE;
        self.obstacles[ENUMERATING] = None;
        Ok(())
    }

    /// Goes on with a solution of the word problem. There must be no folding yet.
    pub(super) fn take_up(&mut self, solved: Option<Arc<Solved>>) -> Result<()> {
        if let Some(solved) = solved.as_ref().filter(|solved| solved.has_a_multiplier()) {
            self.found.folding = Some(Folding::new(self.engine, solved, self.generators)?);
        }
        self.found.solved = solved.or(self.found.solved.take());
        Ok(())
    }

    fn subject(&self) -> (Word, (Vec<Word>, Vec<Word>)) {
        (self.given.generators.inverses.clone(), (self.given.relators.clone(), self.generators.into()))
    }

    fn recipe(&self) -> Recipe {
        self.found.solved.as_ref().map(|solved| solved.set.recipe.clone()).unwrap_or_default()
    }

    /// Its state, on tapes of `store`.
    pub(super) fn save(&self, store: &Engine) -> Result<SubgroupTables> {
        let folding = self.found.folding.as_ref();
        let cosets =
            self.enumeration.as_ref().map(|it| Ok((it.table().footprint(), Parked::new(store, it.table())?)));
        let graph = folding.map(|it| Ok((it.footprint(), Parked::new(store, &it.table)?)));
        Ok(SubgroupTables {
            subject: self.subject(),
            work: self.work,
            covers: self.covers,
            is_seeded: self.is_seeded,
            cosets: cosets.transpose()?,
            folding: (self.recipe(), folding.map_or(0, |it| it.work)),
            graph: graph.transpose()?,
        })
    }

    /// Takes up what was saved for the same subgroup. A graph on other letters is left out.
    pub(super) fn restore(&mut self, saved: SubgroupTables) -> Result<()> {
        if saved.subject != self.subject() {
            return Ok(());
        }
        if let (Some(enumeration), Some((bytes, table))) = (&mut self.enumeration, saved.cosets) {
            enumeration.go_on_from(bytes, &table)?;
            self.is_seeded = saved.is_seeded;
        }
        let is_on_our_letters = saved.folding.0 == self.recipe();
        if let (Some(folding), Some((bytes, table)), true) =
            (&mut self.found.folding, saved.graph, is_on_our_letters)
        {
            folding.go_on_from(self.engine, bytes, &table)?;
            // It may have been closed, so it is due a test at once.
            folding.work = saved.folding.1.min(saved.work - 1);
        }
        self.work = saved.work;
        self.covers = saved.covers;
        // A cover that has shown the index is found again before any long turn.
        if saved.covers == 0 { self.try_covers() } else { Ok(()) }
    }

    fn is_settled(&self) -> bool {
        self.found.decides_membership() && self.found.index.is_some()
    }

    /// Takes rounds of up to `most` work, and returns whether membership and the index are settled.
    pub(super) fn advance(&mut self, most: u64, seek: Option<Seek>, pause: Pause) -> Result<bool> {
        while self.work <= most {
            let mut is_moving = self.attempt(FOLDING, |search| search.fold(pause))?;
            is_moving |= !self.is_settled() && self.attempt(ENUMERATING, |search| search.enumerate(pause))?;
            self.try_covers()?;
            if self.is_settled() {
                return Ok(true);
            }
            is_moving |= self.attempt(SEEKING, |search| search.seek(seek))?;
            if !is_moving {
                let obstacle = self.obstacles.iter_mut().rev().find_map(Option::take);
                return Err(obstacle.unwrap_or_else(|| Error::Stopped("no search is left".into())));
            }
            self.work = self.work.saturating_mul(2);
            pause(self)?;
        }
        Ok(false)
    }

    /// Gives a search its turn, unless it has met an obstacle. Returns whether it may get further in the next round.
    fn attempt(&mut self, search: usize, turn: impl FnOnce(&mut Self) -> Result<bool>) -> Result<bool> {
        if self.obstacles[search].is_some() {
            return Ok(false);
        }
        match turn(self) {
            // The folder may be locked by a live run, or be someone else's.
            Err(error @ (Error::Input(_) | Error::Io { .. })) if search == SEEKING => {
                self.engine.monitor.note(format!("the search for a structure cannot go on: {error}"));
                self.obstacles[search] =
                    Some(Error::Stopped(format!("no structure could be sought: {error}")));
            }
            Err(error @ Error::Memory { .. }) => self.obstacles[search] = Some(error),
            outcome => return outcome,
        }
        Ok(false)
    }

    fn fold(&mut self, pause: Pause) -> Result<bool> {
        let engine = self.engine;
        let Some(solved) = self.found.solved.clone().filter(|_| self.found.closed.is_none()) else {
            return Ok(false);
        };
        let Some(multiplier) = solved.multiplier()? else { return Ok(false) };
        engine.monitor.begin_task("folding the subgroup's graph");
        while let Some(folding) = self.found.folding.as_mut().filter(|folding| folding.work < self.work) {
            if let Some(graph) = folding.take_a_round(engine, solved.set.generators(), multiplier)? {
                return self.close(&solved, graph).map(|()| false);
            }
            pause(self)?;
        }
        Ok(true)
    }

    /// Draws the index from a graph that has passed its test, if it shows that.
    fn close(&mut self, solved: &Solved, graph: Graph) -> Result<()> {
        let engine = self.engine;
        let language = SubgroupWords::new(engine, &solved.words, &graph, u64::MAX)?.expect("it has no bound");
        if self.found.index.is_none() {
            self.found.index = match &solved.order {
                Order::Finite(order) => Some(SubgroupIndex::Finite(order / language.count(engine)?)),
                Order::Infinite => {
                    InfiniteIndex::by_powers(engine, &solved.words, &language)?.map(SubgroupIndex::Infinite)
                }
            };
        }
        let (graph, _) = &*self.found.closed.insert((graph, language));
        if self.found.index.is_some() {
            self.enumeration = None;
        } else if !self.is_seeded {
            // The graph has the coincidences that enumeration finds hardest.
            let loops = graph.chords().map(|edge| solved.set.to_given(&graph.loop_through(edge)));
            let loops = Vec::from_iter(self.generators.iter().cloned().chain(loops));
            self.enumerate_over(loops.into_iter())?;
            self.is_seeded = true;
        }
        Ok(())
    }

    fn enumerate(&mut self, pause: Pause) -> Result<bool> {
        /// The work between two pauses.
        const SLICE: u64 = 1 << 20;
        self.engine.monitor.begin_task("enumerating cosets");
        while let Some(enumeration) = &mut self.enumeration {
            if enumeration.close_within(self.work.min(enumeration.work() + SLICE))? {
                self.found.index = Some(SubgroupIndex::Finite(enumeration.table().size().into()));
                self.found.cosets =
                    Some(Graph::of(self.engine, &self.given.generators, enumeration.table())?.0);
                break;
            }
            if enumeration.is_stuck() {
                self.obstacles[ENUMERATING] =
                    Some(Error::Stopped("enumeration has made its limit of 2^30 cosets".into()));
                break;
            }
            if enumeration.work() >= self.work {
                return Ok(true);
            }
            pause(self)?;
        }
        Ok(false)
    }

    fn try_covers(&mut self) -> Result<()> {
        let is_finite = self.found.solved.as_ref().is_some_and(|solved| solved.order != Order::Infinite);
        if self.found.index.is_some() || is_finite || self.covers >= self.work {
            return Ok(());
        }
        // This search starts afresh each time, so one that is stopped is not tried again with the same work.
        self.covers = self.work;
        self.engine.monitor.begin_task("searching for a cover that shows infinite index");
        let found =
            InfiniteIndex::by_homology(self.engine, self.given, self.generators, self.work / COVERS_SHARE);
        if let Some(infinite) = unless_too_large(found)?.flatten() {
            self.found.index = Some(SubgroupIndex::Infinite(infinite));
            self.enumeration = None;
            self.covers = 0;
        }
        Ok(())
    }

    fn seek(&mut self, seek: Option<Seek>) -> Result<bool> {
        if self.found.folding.is_some() {
            return Ok(false);
        }
        if let Some(seek) = seek.filter(|_| self.work >= FIRST_FOR_A_STRUCTURE) {
            self.take_up(seek(Duration::from_nanos(self.work.saturating_mul(NANOSECONDS_PER_LETTER)))?)?;
        }
        Ok(true)
    }

    /// Whether a word in the user's letters is known to be in the subgroup, though membership may not be decided.
    pub(super) fn is_seen_to_contain(&self, word: &[Letter]) -> Result<bool> {
        if self.enumeration.as_ref().is_some_and(|enumeration| enumeration.table().walk(word) == Some(0)) {
            return Ok(true);
        }
        let (Some(solved), Some(folding)) = (&self.found.solved, &self.found.folding) else {
            return Ok(false);
        };
        Ok(folding.table.walk(&solved.form_of_given(word)?) == Some(0))
    }

    /// What the state of the searches suggests, after a stop.
    pub(super) fn suggestion(&self) -> String {
        if let Some(SubgroupIndex::Finite(_)) = self.found.index {
            return "The index is finite, so the search is bound to end.".into();
        }
        let cosets = self.enumeration.as_ref().map_or(String::new(), |enumeration| {
            format!(" The coset table has {} rows, and is not closed.", enumeration.table().size())
        });
        let graph = match (&self.found.folding, &self.found.closed) {
            (_, Some(_)) => {
                "Membership is decided, and the index looks finite, but may be very large.".into()
            }
            (None, _) => {
                "The group has no automatic structure yet, so only a finite index would decide membership."
                    .into()
            }
            (Some(folding), _) if folding.longest == 0 => {
                "The subgroup's graph has not been tested yet.".into()
            }
            (Some(folding), _) => format!(
                "The subgroup's graph has grown to {} vertices, with words of up to {} letters. If these keep growing, the \
                 subgroup's short-lex words are probably not a regular language, which in a hyperbolic group means that it is not \
                 quasiconvex. That is not proved.",
                folding.table.size(),
                folding.longest
            ),
        };
        graph + &cosets
    }
}
