//! The group that subgroups lie in, and the search for one of them from start to end.

use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use super::language::SubgroupWords;
use super::search::{Found, SubgroupSearch};
use super::symbols::MOST_GENERATORS;
use super::{Listed, Subgroup};
use crate::actions::graph::{Graph, Vertex};
use crate::automata::hash_word;
use crate::engine::{Afterwards, Engine};
use crate::error::{Error, Result, unless_too_large};
use crate::questions::{Archive, Solved};
use crate::store::locked;
use crate::words::Presentation;
use crate::words::readers::Vocabulary;

/// A search keeps no checkpoint up to the round of this much work, some tens of milliseconds.
const QUICK: u64 = if cfg!(test) { 1 << 9 } else { 1 << 20 };

/// If the cosets are found before any word acceptor, a folder that is still young has this long to find one.
const FOR_AN_ACCEPTOR: Duration = Duration::from_millis(500);

/// The acceptor of a subgroup of finite index is left out if it takes more states than this to build.
const MOST_STATES: u64 = 1 << 22;

/// A run's group, which need not have a solved word problem.
#[derive(Clone)]
pub struct Host {
    pub(super) engine: Engine,
    pub(super) given: Arc<Presentation>,
    vocabulary: Arc<Vocabulary>,
    /// The best solution of the word problem so far.
    solved: Arc<Mutex<Option<Arc<Solved>>>>,
    pub(super) archive: Arc<dyn Archive>,
    /// Whether each question has the whole of the time limit.
    renews_time_limit: bool,
}

impl Host {
    pub fn new(
        engine: Engine,
        given: Presentation,
        solved: Option<Arc<Solved>>,
        archive: Arc<dyn Archive>,
        renews_time_limit: bool,
    ) -> Host {
        Host {
            engine,
            vocabulary: Arc::new(Vocabulary::new(&given)),
            given: Arc::new(given),
            solved: Arc::new(Mutex::new(solved)),
            archive,
            renews_time_limit,
        }
    }

    /// The presentation.
    pub fn given(&self) -> &Presentation {
        &self.given
    }

    /// The names that its words may use.
    pub fn vocabulary(&self) -> &Vocabulary {
        &self.vocabulary
    }

    /// Begins a question.
    pub(super) fn begin(&self) -> Result<()> {
        if self.renews_time_limit {
            self.engine.monitor.renew_time_limit();
        }
        self.engine.monitor.check_signal()
    }

    /// Runs long work with whatever shows its progress.
    pub(super) fn attend<T>(&self, work: impl Fn() -> Result<T>) -> Result<T> {
        let value = Mutex::new(None);
        self.archive.attend(&|| work().map(|found| *locked(&value) = Some(found)))?;
        Ok(locked(&value).take().expect("the work has ended"))
    }

    /// Reads generators, which get the names h1, h2, …. An error starts with `what` and the number of the word.
    pub fn list(&self, what: &str, words: &[impl AsRef<str>]) -> Result<Listed> {
        let read = |(number, text): (usize, _)| self.vocabulary.word(&format!("{what} {number}"), text);
        (1..).zip(words.iter().map(AsRef::as_ref)).map(read).collect::<Result<_>>().map(Listed::numbered)
    }

    /// The subgroup that some words generate. A stop at a limit is an outcome, not an error.
    pub fn subgroup(&self, listed: Listed) -> Result<Subgroup> {
        if listed.words.len() > MOST_GENERATORS {
            return Err(Error::Input(format!("a subgroup may have at most {MOST_GENERATORS} generators")));
        }
        self.begin()?;
        let (found, acceptor, stop) = self.attend(|| {
            self.engine.monitor.begin_stage("subgroup");
            let solved = locked(&self.solved).clone();
            let mut search = SubgroupSearch::new(&self.engine, &self.given, &listed.words, solved)?;
            let outcome =
                self.settle(&mut search, &listed).and_then(|()| self.acceptor_of_cosets(&mut search.found));
            match outcome {
                Ok(acceptor) => Ok((search.found, acceptor, None)),
                Err(error) if error.is_limit() => {
                    let stop = Some((error.to_string(), search.suggestion()));
                    Ok((search.found, None, stop))
                }
                Err(error) => Err(error),
            }
        })?;
        Ok(Subgroup { host: self.clone(), listed, found, acceptor, stop, dictionary: OnceLock::new() })
    }

    fn seek(&self, time: Duration, needs_a_multiplier: bool) -> Result<Option<Arc<Solved>>> {
        let found = self.archive.structure(&self.engine, time, needs_a_multiplier);
        self.engine.monitor.begin_stage("subgroup");
        let mut solved = locked(&self.solved);
        *solved = found?.map(Arc::new).or(solved.take());
        Ok(solved.clone())
    }

    /// Searches until membership and the index are settled. A search that is not quick goes on in an annex.
    fn settle(&self, search: &mut SubgroupSearch, listed: &Listed) -> Result<()> {
        let hash = listed.words.iter().fold(0u64, |hash, word| hash.rotate_left(7) ^ hash_word(word));
        let annex = self.archive.annex(&format!("subgroup-{hash:016x}"));
        let seek = |time| self.seek(time, true);
        if !annex.as_ref().is_some_and(|annex| annex.exists()) {
            match search.advance(QUICK, Some(&seek), &|_| Ok(())) {
                Ok(true) => return Ok(()),
                Err(error @ Error::Stopped(_)) if self.engine.monitor.stop().is_none() => return Err(error),
                Err(error) if !matches!(error, Error::Stopped(_)) => return Err(error),
                _ => {}
            }
        }
        self.engine.in_annex(annex.as_deref(), Afterwards::Keep, |annex| {
            annex.restore()?.map_or(Ok(()), |saved| search.restore(saved))?;
            let outcome =
                search.advance(u64::MAX, Some(&seek), &|search| annex.safe_point(|| search.save(annex)));
            if annex.is_durable() && outcome.as_ref().err().is_none_or(Error::is_limit) {
                annex.monitor.shield(|| annex.save(&search.save(annex)?))?;
            }
            outcome.map(drop)
        })
    }

    /// The acceptor that the cosets give, if the graph has given none, and if there is a word acceptor.
    fn acceptor_of_cosets(&self, found: &mut Found) -> Result<Option<SubgroupWords>> {
        let Some(cosets) = found.cosets.as_ref().filter(|_| found.closed.is_none()) else { return Ok(None) };
        if found.solved.is_none() && self.archive.is_young() {
            found.solved = match self.seek(FOR_AN_ACCEPTOR, false) {
                Err(Error::Input(_) | Error::Io { .. } | Error::Memory { .. }) => None,
                solved => solved?,
            };
        }
        let Some(solved) = &found.solved else { return Ok(None) };
        let build = || {
            let image = |vertex, x| cosets.walk(vertex, solved.set.meaning(x));
            let (graph, _) = Graph::explore(&self.engine, solved.set.generators(), Vertex::BASE, image)?;
            SubgroupWords::new(&self.engine, &solved.words, &graph, MOST_STATES)
        };
        unless_too_large(build()).map(Option::flatten)
    }
}
