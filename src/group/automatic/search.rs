//! The search for a structure, which can run for a given amount of work, hand back control, and go on later.
//!
//! Knuth–Bendix completion and attempts to build the automata take turns. Wrong candidates are far larger than
//! right ones, so an attempt has an allowance of states and is abandoned beyond it. Whatever it learns goes back:
//! equations into the rewriting system, and differences into the next attempt. The schedule counts work and never
//! looks at the clock, so a run repeats exactly.

use super::attempt;
use super::neighbours::NeighbourPairs;
use super::rule_differences::RuleDifferences;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::rewriting::{FiniteGroup, Rewriter, Rules, Sweep, System};
use crate::group::{Generators, Presentation, Structure};
use crate::labels;
use crate::store::{Loader, Parked, Persist, Saver, Version, mismatch, persist_struct};

/// The letters that completion rewrites before the first look at its differences, a fraction of a millisecond's work.
/// Each look adds half as many again.
const FIRST_LOOK: u64 = 20_000;

/// For so many letters rewritten, one multiplier may have one more state. With the next, this gives attempts and
/// completion about equal time on KBMAG's examples.
const LETTERS_PER_ALLOWED_STATE: u64 = 3;

/// For so many letters rewritten, all attempts together may spend one more state.
const LETTERS_PER_SPENT_STATE: u64 = 5;

/// How much dearer a state is than in the cases for which those two were measured. It has more edges on a large
/// alphabet, and its subsets have more members with many differences.
fn state_weight(generators: &Generators, differences: usize) -> u64 {
    ((generators.names.len().saturating_sub(10) / 4).max(1) * (differences / 700).max(1)) as u64
}

/// Once the group is seen to be finite, completion nearly always ends first, and attempts get this much less.
const FINITE_DISCOUNT: u64 = 64;

/// A look is logged only with this many rules, since earlier ones come many to a second.
const RULES_WORTH_A_NOTE: usize = 1000;

/// The state of the search at one look.
#[derive(Clone, Copy, Debug)]
pub struct Observation {
    /// The length up to which overlaps are being resolved.
    pub overlap_length: u32,
    /// The rules in force.
    pub rules: usize,
    /// Their word differences.
    pub differences: usize,
    /// The states of the candidate word acceptor, or 0 if none was built.
    pub acceptor_states: u64,
}
persist_struct!(Observation { overlap_length, rules, differences, acceptor_states });

/// All that the search needs to go on, beside the rules.
#[derive(Clone, Default)]
struct Schedule {
    sweep: Sweep,
    /// The work of completion at which the next look is due. It is also the search's clock.
    next_look: u64,
    /// The work of all attempts.
    spent: u64,
    /// Whether the last attempt made progress, so that the next need not wait for the differences to settle.
    promising: bool,
    neighbours: NeighbourPairs,
    history: Vec<Observation>,
}
persist_struct!(Schedule { sweep, next_look, spent, promising, neighbours, history });

/// A search between turns. It holds no memory but what can spill, so any number can wait in one budget.
#[derive(Clone, Default)]
pub struct StructureSearch {
    state: Option<Parked<(Rules, Schedule)>>,
    /// What it has seen.
    pub history: Vec<Observation>,
    /// Whether it has seen that the group is finite, and lacks only the order.
    pub is_finite: bool,
}
persist_struct!(StructureSearch { state, history, is_finite });

impl StructureSearch {
    /// Makes its next turn start from the presentation. What it has seen is kept, for ranking it.
    pub fn forget_rules(&mut self) {
        self.state = None;
    }

    /// Rewriting by the rules found so far. Each is a consequence of the relators.
    pub fn rewriter(&self, engine: &Engine, generators: &Generators) -> Result<Rewriter> {
        let rules = self.state.as_ref().map(Parked::open).transpose()?.map(|(rules, _)| rules);
        Ok(System::new(engine, generators, rules.unwrap_or_default())?.into_rewriter())
    }
}

/// What ends a turn, beside a structure.
#[derive(Clone, Copy)]
pub struct Wanted {
    /// This much work since the search began, in letters rewritten. Attempts have their share beside that.
    pub work: u64,
    /// A proof that the group is finite.
    pub finite: bool,
    /// Whether to log each look.
    pub notes: bool,
}

/// How a turn ended.
pub enum Turn {
    /// With the proved structure.
    Automatic(Structure),
    /// With a finite group. The search can go on to its structure.
    Finite(FiniteGroup, StructureSearch),
    /// With the work used up.
    Paused(StructureSearch),
}

impl Persist for Turn {
    fn save(&self, out: &mut Saver) -> Result<()> {
        match self {
            Turn::Automatic(structure) => 0u8.save(out).and_then(|()| structure.save(out)),
            Turn::Finite(group, progress) => (1u8, (group.clone(), progress.clone())).save(out),
            Turn::Paused(progress) => (2u8, progress.clone()).save(out),
        }
    }

    fn load(input: &mut Loader) -> Result<Turn> {
        match if input.version == Version::FIRST { 0 } else { u8::load(input)? } {
            0 => Structure::load(input).map(Turn::Automatic),
            1 => Ok(Turn::Finite(FiniteGroup::load(input)?, StructureSearch::load(input)?)),
            2 => StructureSearch::load(input).map(Turn::Paused),
            _ => Err(mismatch()),
        }
    }
}

/// The proved structure. It never returns for a group that has none.
pub fn find(engine: &Engine, presentation: &Presentation) -> Result<Structure> {
    let wanted = Wanted { work: u64::MAX, finite: false, notes: true };
    match take_turn(engine, presentation, &StructureSearch::default(), wanted, &mut Vec::new())? {
        Turn::Automatic(structure) => Ok(structure),
        _ => Err(Error::Stopped("the search for a structure has done all the work that it can count".into())),
    }
}

/// Goes on from `progress`, as one step. Even after an error, `history` is left with what the search has seen.
pub fn take_turn(
    engine: &Engine,
    presentation: &Presentation,
    progress: &StructureSearch,
    wanted: Wanted,
    history: &mut Vec<Observation>,
) -> Result<Turn> {
    engine.step(labels::STRUCTURE, &[presentation, progress], || {
        let restored = engine.restore()?;
        let saved = restored.is_some();
        let (rules, schedule) = match (restored, &progress.state) {
            (Some(state), _) => state,
            (None, Some(parked)) => parked.open()?,
            (None, None) => (Rules::default(), Schedule { next_look: FIRST_LOOK, ..Schedule::default() }),
        };
        history.clone_from(&schedule.history);
        let system = System::new(engine, &presentation.generators, rules)?;
        let mut search = Search { engine, presentation, wanted, system, schedule, saved };
        let turn = search.run();
        *history = search.schedule.history;
        turn
    })
}

struct Search<'a> {
    engine: &'a Engine,
    presentation: &'a Presentation,
    wanted: Wanted,
    system: System<'a>,
    schedule: Schedule,
    /// Whether the journal has the present state.
    saved: bool,
}

impl Search<'_> {
    fn run(&mut self) -> Result<Turn> {
        while self.schedule.next_look <= self.wanted.work {
            // The rules are sound at every moment, so a stop in the middle of completion keeps them.
            let found = self.complete().or_else(|error| match error.is_limit() {
                true => self.save().and(Err(error)),
                false => Err(error),
            })?;
            if self.wanted.finite && self.schedule.sweep.confluent {
                // The check runs no steps here, so that an attempt that was under way is replayed as it was.
                if let Some(group) = self.system.finite_group(self.presentation)? {
                    return Ok(Turn::Finite(group, self.park()?));
                }
            }
            if let Some(structure) = self.look(&found)? {
                return Ok(Turn::Automatic(structure));
            }
        }
        self.park().map(Turn::Paused)
    }

    fn state(&self) -> (Rules, Schedule) {
        (self.system.rules().clone(), self.schedule.clone())
    }

    /// Whether finiteness is wanted, and the rules already leave only finitely many words.
    fn is_plainly_finite(&self) -> Result<bool> {
        Ok(self.wanted.finite && self.system.leaves_finitely_many()?)
    }

    fn park(&self) -> Result<StructureSearch> {
        let state = Some(Parked::new(self.engine, &self.state())?);
        Ok(StructureSearch {
            state,
            history: self.schedule.history.clone(),
            is_finite: self.is_plainly_finite()?,
        })
    }

    fn save(&mut self) -> Result<()> {
        if self.engine.is_durable() && !std::mem::replace(&mut self.saved, true) {
            self.engine.save(&self.state())?;
        }
        Ok(())
    }

    /// Runs completion up to the next look, and returns the differences.
    fn complete(&mut self) -> Result<RuleDifferences> {
        let engine = self.engine;
        engine.monitor.begin_task("Knuth-Bendix");
        if self.system.add_relations(self.presentation)? {
            self.rules_changed();
        }
        while self.schedule.sweep.work < self.schedule.next_look && !self.schedule.sweep.confluent {
            self.saved = false;
            self.system.advance(&mut self.schedule.sweep)?;
            if self.system.is_crowded() {
                self.shed()?;
            }
            engine.monitor.progress(self.system.size() as u64, 0);
            engine.safe_point(|| Ok(self.state()))?;
        }
        loop {
            let mut found = RuleDifferences::new(engine, &self.presentation.generators, &self.system)?;
            if !self.system.equate_all(std::mem::take(&mut found.equations))? {
                return Ok(found);
            }
            self.rules_changed();
        }
    }

    /// Keeps the rules that show the word differences, and of the others the shorter half.
    fn shed(&mut self) -> Result<()> {
        let before = self.system.size();
        let needed = RuleDifferences::new(self.engine, &self.presentation.generators, &self.system)?.sources;
        self.system.shed(&mut self.schedule.sweep, &needed)?;
        self.system.add_relations(self.presentation)?;
        if self.wanted.notes {
            let kept = self.system.size();
            self.engine
                .monitor
                .note(format!("kept {kept} of {before} rules, to stay inside the memory budget"));
        }
        Ok(())
    }

    fn rules_changed(&mut self) {
        self.saved = false;
        self.schedule.sweep.confluent = false;
    }

    /// Makes an attempt, if the differences have settled and attempts have not had more than their share of work.
    fn look(&mut self, found: &RuleDifferences) -> Result<Option<Structure>> {
        let Schedule { sweep, next_look, spent, promising, history, .. } = &self.schedule;
        let differences = found.elements.count();
        let mut seen = Observation {
            overlap_length: sweep.bound,
            rules: self.system.size(),
            differences,
            acceptor_states: 0,
        };
        let settled =
            history.last().is_some_and(|last| differences <= last.differences + last.differences / 10);
        let discount = if self.is_plainly_finite()? { FINITE_DISCOUNT } else { 1 };
        let share = next_look / state_weight(&self.presentation.generators, differences) / discount;
        let allowance = share / LETTERS_PER_ALLOWED_STATE;
        let affordable = *spent < share / LETTERS_PER_SPENT_STATE;
        let mut progress = false;
        if affordable && (settled || *promising || sweep.confluent) {
            self.save()?;
            let neighbours = &self.schedule.neighbours;
            let outcome = attempt::run(self.engine, self.presentation, found, neighbours, allowance)?;
            if outcome.structure.is_some() {
                return Ok(outcome.structure);
            }
            seen.acceptor_states = outcome.acceptor_states;
            self.schedule.spent += outcome.spent;
            self.schedule.neighbours = outcome.neighbours;
            progress = self.system.equate_all(outcome.equations)?;
            self.schedule.sweep.confluent &= !progress;
        }
        self.saved = false;
        self.schedule.promising = progress;
        if !progress {
            self.schedule.next_look = self.schedule.next_look.saturating_add(self.schedule.next_look / 2);
        }
        if self.wanted.notes && seen.rules >= RULES_WORTH_A_NOTE {
            let acceptor = match seen.acceptor_states {
                0 => String::new(),
                states => format!("; a candidate acceptor has {states} states"),
            };
            self.engine
                .monitor
                .note(format!("{} rules, {differences} word differences{acceptor}", seen.rules));
        }
        self.schedule.history.push(seen);
        Ok(None)
    }
}
