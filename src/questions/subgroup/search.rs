//! The searches for a subgroup, to which a [`Scheduler`] gives turns: folding, coset enumeration, finite covers, and any that the
//! caller has for a structure.
//!
//! A checkpoint has their tables, in which every entry is a true equation, and no result. Each proof is made afresh from those.

use std::sync::Arc;

use num_bigint::BigUint;

use super::folding::Folding;
use super::infinite::InfiniteIndex;
use super::language::SubgroupWords;
use super::program::Program;
use crate::actions::cosets::{CosetTable, Enumeration};
use crate::actions::graph::Graph;
use crate::automata::{Letter, Word};
use crate::engine::{Bid, Engine, Event, Scheduler, Turn};
use crate::error::{Error, Result, unless_too_large};
use crate::questions::Solved;
use crate::store::{Parked, persist_struct};
use crate::words::{Order, Presentation, Recipe};

/// The work of the first round, in letters rewritten: about a millisecond.
const FIRST_ROUND: u64 = if cfg!(test) { 1 << 8 } else { 1 << 16 };

/// Covers have that work divided by this, for each of their sources.
const COVERS_SHARE: u64 = 8;

const FOLDING: Bid = Bid { share: 8, ..Bid::new("folding", "folding") };
const COSETS: Bid = Bid { share: 8, ..Bid::new("cosets", "coset enumeration") };
const COVERS: Bid = Bid::new("covers", "covers");
const STRUCTURE: Bid = Bid { share: 8, ..Bid::new("structure", "automatic structure") };

/// The coset table takes no more than the budget divided by this.
const MEMORY_SHARE: usize = 2;

/// The number of cosets.
#[derive(Clone)]
pub enum SubgroupIndex {
    Finite(BigUint),
    Infinite(InfiniteIndex),
}

/// What has been proved.
#[derive(Default)]
pub struct Found {
    /// The group's word problem, as far as it is solved.
    pub solved: Option<Arc<Solved>>,
    /// The graph on the letters of that, if there is a multiplier to grow it with.
    pub folding: Option<Folding>,
    /// The same, once it has passed its test.
    pub closed: Option<(Graph, SubgroupWords)>,
    /// All cosets, on the user's letters.
    pub cosets: Option<Graph>,
    pub index: Option<SubgroupIndex>,
}

impl Found {
    /// Whether membership is decided.
    pub fn decides_membership(&self) -> bool {
        self.closed.is_some() || self.cosets.is_some()
    }
}

/// What a checkpoint has. Each table comes with the bytes that it takes.
pub struct SubgroupTables {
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

/// Takes a turn of the search for a structure, and leaves any solution of the word problem that it then has.
pub type StructureFinder<'a> = &'a dyn Fn(&Turn, &mut Option<Arc<Solved>>) -> Result<Event>;

/// What a turn has come to.
#[derive(PartialEq)]
pub enum SubgroupTurn {
    /// Membership and the index are settled.
    Settled,
    GoesOn,
    /// No turn was taken, since the next round would pass the work allowed.
    Waits,
}

/// Is called now and then, at a point from which the search can go on.
pub type Pause<'a> = &'a dyn Fn(&SubgroupSearch) -> Result<()>;

pub struct SubgroupSearch<'a> {
    engine: &'a Engine,
    given: &'a Presentation,
    generators: &'a [Word],
    pub found: Found,
    /// The work in all that each search has had once this round ends.
    work: u64,
    /// The work of the last search for covers that did not succeed.
    covers: u64,
    /// It goes once the index is known.
    enumeration: Option<Enumeration<'a, ()>>,
    /// Whether that has begun again from all loops of the closed graph.
    is_seeded: bool,
    scheduler: Scheduler,
    /// The name of each search that can go no further, with the reason.
    obstacles: Vec<(&'static str, Error)>,
}

/// An enumeration of the cosets of the subgroup that some words generate.
pub fn enumeration<'a>(
    engine: &'a Engine,
    given: &Presentation,
    words: impl Iterator<Item = Word>,
) -> Result<Enumeration<'a, ()>> {
    Enumeration::over(engine, given, (), words.map(|word| (word, ())).collect())
}

impl<'a> SubgroupSearch<'a> {
    pub fn new(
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
            scheduler: Scheduler::default(),
            obstacles: Vec::new(),
        };
        search.enumerate_over(generators.iter().cloned())?;
        search.take_up(solved).map(|()| search)
    }

    fn enumerate_over(&mut self, words: impl Iterator<Item = Word>) -> Result<()> {
        self.enumeration = None;
        let enumeration = self.enumeration.insert(enumeration(self.engine, self.given, words)?);
        enumeration.ceiling = self.engine.capacity() / MEMORY_SHARE;
        self.obstacles.retain(|(name, _)| *name != COSETS.name);
        Ok(())
    }

    /// Goes on with a solution of the word problem. There must be no folding yet.
    pub fn take_up(&mut self, solved: Option<Arc<Solved>>) -> Result<()> {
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
    pub fn save(&self, store: &Engine) -> Result<SubgroupTables> {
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
    pub fn restore(&mut self, saved: SubgroupTables) -> Result<()> {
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
        (self.work, self.scheduler) = (saved.work, Scheduler::default());
        self.covers = saved.covers;
        // A cover that has shown the index is found again before any long turn.
        if saved.covers == 0 { self.try_covers(self.engine, self.work) } else { Ok(()) }
    }

    fn is_settled(&self) -> bool {
        self.found.decides_membership() && self.found.index.is_some()
    }

    /// Gives one search a turn, unless that would begin a round of over `most` work. It fails if no search is left.
    pub fn advance(
        &mut self,
        most: u64,
        structure: Option<StructureFinder>,
        pause: Pause,
    ) -> Result<SubgroupTurn> {
        if self.is_settled() {
            return Ok(SubgroupTurn::Settled);
        }
        let is_finite = self.found.solved.as_ref().is_some_and(|solved| solved.order != Order::Infinite);
        let wanted = [
            (FOLDING, self.found.folding.is_some() && self.found.closed.is_none()),
            (COSETS, self.enumeration.is_some()),
            (COVERS, self.found.index.is_none() && !is_finite),
            (STRUCTURE, self.found.folding.is_none() && structure.is_some()),
        ];
        let is_free = |bid: &Bid| self.obstacles.iter().all(|(name, _)| *name != bid.name);
        let bids = Vec::from_iter(
            wanted.into_iter().filter_map(|(bid, is_wanted)| is_wanted.then_some(bid)).filter(is_free),
        );
        if bids.iter().all(|bid| bid.name == COVERS.name && self.covers >= self.work) {
            return self.obstacles.pop().map_or(Ok(SubgroupTurn::Waits), |(_, obstacle)| Err(obstacle));
        }
        let mut scheduler = std::mem::take(&mut self.scheduler);
        let event = scheduler.take_turn(&self.engine.branch(), &bids, self.work..=most, |place, turn| {
            let name = bids[place].name;
            if place == 0 && name != COVERS.name {
                self.work = turn.work;
            }
            let event = match structure {
                _ if name == FOLDING.name => self.fold(turn, pause),
                _ if name == COSETS.name => self.enumerate(turn, pause),
                Some(seek) if name == STRUCTURE.name => {
                    let mut solved = None;
                    seek(turn, &mut solved).and_then(|event| self.take_up(solved).map(|()| event))
                }
                _ => self.try_covers(&turn.engine, turn.work).map(|()| Event::SetAside),
            };
            event.or_else(|error| match error {
                Error::Memory { .. } => Ok(self.obstruct(name, error)),
                error => Err(error),
            })
        });
        self.scheduler = scheduler;
        let turn = event?.map_or(SubgroupTurn::Waits, |_| SubgroupTurn::GoesOn);
        if self.is_settled() { Ok(SubgroupTurn::Settled) } else { pause(self).map(|()| turn) }
    }

    fn obstruct(&mut self, name: &'static str, obstacle: Error) -> Event {
        self.obstacles.push((name, obstacle));
        Event::Hopeless
    }

    fn fold(&mut self, turn: &Turn, pause: Pause) -> Result<Event> {
        let engine = self.engine;
        let Some(solved) = self.found.solved.clone() else { return Ok(Event::Hopeless) };
        let Some(multiplier) = solved.multiplier()? else { return Ok(Event::Hopeless) };
        engine.monitor.begin_task("folding the subgroup's graph");
        while let Some(folding) = self.found.folding.as_mut().filter(|folding| folding.work < turn.work) {
            if let Some(graph) = folding.take_a_round(engine, solved.set.generators(), multiplier)? {
                return self.close(&solved, graph).map(|()| Event::SetAside);
            }
            pause(self).and_then(|()| turn.engine.poll_for_stop())?;
        }
        Ok(Event::SetAside)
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

    fn enumerate(&mut self, turn: &Turn, pause: Pause) -> Result<Event> {
        /// The work between two pauses.
        const SLICE: u64 = 1 << 20;
        self.engine.monitor.begin_task("enumerating cosets");
        while let Some(enumeration) = &mut self.enumeration {
            if enumeration.close_within(turn.work.min(enumeration.work() + SLICE))? {
                self.found.index = Some(SubgroupIndex::Finite(enumeration.table().size().into()));
                self.found.cosets =
                    Some(Graph::of(self.engine, &self.given.generators, enumeration.table())?.0);
                break;
            }
            if enumeration.is_stuck() {
                let obstacle = Error::Stopped("enumeration has made its limit of 2^30 cosets".into());
                return Ok(self.obstruct(COSETS.name, obstacle));
            }
            if enumeration.work() >= turn.work {
                break;
            }
            pause(self).and_then(|()| turn.engine.poll_for_stop())?;
        }
        Ok(Event::SetAside)
    }

    fn try_covers(&mut self, engine: &Engine, work: u64) -> Result<()> {
        let is_finite = self.found.solved.as_ref().is_some_and(|solved| solved.order != Order::Infinite);
        if self.found.index.is_some() || is_finite || self.covers >= work {
            return Ok(());
        }
        // This search starts afresh each time, so one that is stopped is not tried again with the same work.
        self.covers = work;
        engine.monitor.begin_task("searching for a cover that shows infinite index");
        let found = InfiniteIndex::by_homology(engine, self.given, self.generators, work / COVERS_SHARE);
        if let Some(infinite) = unless_too_large(found)?.flatten() {
            self.found.index = Some(SubgroupIndex::Infinite(infinite));
            self.enumeration = None;
            (self.work, self.covers) = (self.work.max(work), 0);
        }
        Ok(())
    }

    /// Whether a word in the user's letters is known to be in the subgroup, though membership may not be decided.
    pub fn is_seen_to_contain(&self, word: &[Letter]) -> Result<bool> {
        if self.enumeration.as_ref().is_some_and(|enumeration| enumeration.table().walk(word) == Some(0)) {
            return Ok(true);
        }
        let (Some(solved), Some(folding)) = (&self.found.solved, &self.found.folding) else {
            return Ok(false);
        };
        Ok(folding.table.walk(&solved.form_of_given(word)?) == Some(0))
    }

    /// What the state of the searches suggests, after a stop.
    pub fn suggestion(&self) -> String {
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
