//! The search for a structure, which can run for a given amount of work, hand back control, and go on later.
//!
//! Knuth–Bendix completion and attempts to build the automata take turns, as the [`Timetable`] says. Whatever an attempt
//! learns goes back: equations into the rewriting system, and differences into the next attempt.

use std::ops::ControlFlow;

use super::attempt::Allowance;
use super::draft::{Draft, Finished};
use super::language::ReducedWords;
use super::machines::Machines;
use super::rule_differences::RuleDifferences;
use super::schedule::{Begun, Guide, Observation, Timetable};
use super::{Structure, attempt};
use crate::automata::WordPairs;
use crate::engine::{Engine, Table};
use crate::error::{Error, Result, unless_too_large};
use crate::labels;
use crate::rewriting::{FiniteGroup, Rewriter, Rules, System};
use crate::store::{Parked, persist_struct, persist_variants};
use crate::words::{Generators, Presentation};

/// A look is logged only with this many rules, since earlier ones come many to a second.
const RULES_WORTH_A_NOTE: usize = 1000;

/// A search between turns. It holds no memory but what can spill, so any number can wait in one budget.
#[derive(Clone, Default)]
pub struct StructureSearch {
    state: Option<Parked<(Rules, Timetable)>>,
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
pub enum StructureTurn {
    /// With the proved structure.
    Automatic(Structure),
    /// With a finite group. The search can go on to its structure.
    Finite(FiniteGroup, StructureSearch),
    /// With the work used up.
    Paused(StructureSearch),
}
persist_variants!(StructureTurn {
    0 => Automatic(structure), 1 => Finite(group, progress), 2 => Paused(progress)
} migrated up to FIRST);

/// The proved structure. It never returns for a group that has none.
pub fn find(engine: &Engine, presentation: &Presentation) -> Result<Structure> {
    let wanted = Wanted { work: u64::MAX, finite: false, notes: true };
    match first_turn(engine, presentation, wanted)? {
        StructureTurn::Automatic(structure) => Ok(structure),
        _ => Err(Error::Stopped("the search for a structure has done all the work that it can count".into())),
    }
}

/// The first turn of a search that starts from nothing.
pub fn first_turn(engine: &Engine, presentation: &Presentation, wanted: Wanted) -> Result<StructureTurn> {
    take_turn(engine, presentation, &StructureSearch::default(), wanted, &mut Vec::new())
}

/// Goes on from `progress`, as one step. Even after an error, `history` is left with what the search has seen.
pub fn take_turn(
    engine: &Engine,
    presentation: &Presentation,
    progress: &StructureSearch,
    wanted: Wanted,
    history: &mut Vec<Observation>,
) -> Result<StructureTurn> {
    engine.step(labels::STRUCTURE, &[presentation, progress], || {
        let restored = engine.restore()?;
        let saved = restored.is_some();
        let (rules, schedule) = match (restored, &progress.state) {
            (Some(state), _) => state,
            (None, Some(parked)) => parked.open()?,
            (None, None) => (Rules::default(), Timetable::new()),
        };
        history.clone_from(&schedule.history);
        let system = System::new(engine, &presentation.generators, rules)?;
        let mut search = KnuthBendix { engine, presentation, wanted, system, schedule, saved };
        let turn = search.run();
        *history = search.schedule.history;
        turn
    })
}

struct KnuthBendix<'a> {
    engine: &'a Engine,
    presentation: &'a Presentation,
    wanted: Wanted,
    system: System<'a>,
    schedule: Timetable,
    /// Whether the journal has the present state.
    saved: bool,
}

impl KnuthBendix<'_> {
    fn run(&mut self) -> Result<StructureTurn> {
        while self.schedule.next_look <= self.wanted.work {
            // The rules are sound at every moment, so a stop in the middle of completion keeps them.
            let found = self.complete().or_else(|error| match error.is_limit() {
                true => self.save().and(Err(error)),
                false => Err(error),
            })?;
            if self.wanted.finite && self.schedule.sweep.confluent {
                // The check runs no steps here, so that an attempt that was under way is replayed as it was.
                if let Some(group) = self.system.finite_group(self.presentation)? {
                    return Ok(StructureTurn::Finite(group, self.park()?));
                }
            }
            if let Some(structure) = self.look(&found)? {
                return Ok(StructureTurn::Automatic(structure));
            }
        }
        self.park().map(StructureTurn::Paused)
    }

    fn state(&self) -> (Rules, Timetable) {
        (self.system.rules().clone(), self.schedule.clone())
    }

    /// Whether finiteness is wanted, and the rules already leave only finitely many words.
    fn is_plainly_finite(&self) -> Result<bool> {
        Ok(self.wanted.finite && self.system.leaves_finitely_many()?)
    }

    fn park(&self) -> Result<StructureSearch> {
        let state = Some(Parked::new(self.engine, &self.state())?);
        let is_finite = self.is_plainly_finite()?;
        Ok(StructureSearch { state, history: self.schedule.history.clone(), is_finite })
    }

    fn save(&mut self) -> Result<()> {
        if self.engine.keeps_steps() && !std::mem::replace(&mut self.saved, true) {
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
        while self.schedule.is_completing() {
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
            let note =
                format!("kept {} of {before} rules, to stay inside the memory budget", self.system.size());
            self.engine.monitor.note(note);
        }
        Ok(())
    }

    fn rules_changed(&mut self) {
        self.saved = false;
        self.schedule.sweep.confluent = false;
    }

    /// Goes on with the attempts, if the schedule allows it, and records what is seen.
    fn look(&mut self, found: &RuleDifferences) -> Result<Option<Structure>> {
        let mut seen = Observation {
            overlap_length: self.schedule.sweep.bound,
            rules: self.system.size(),
            differences: found.elements.count(),
            acceptor_states: 0,
            counterexamples: 0,
            work: self.schedule.next_look.saturating_add(self.schedule.spent),
        };
        let mut progress = false;
        if let Some(share) = self.schedule.share_for_attempts(seen.differences, self.is_plainly_finite()?) {
            self.save()?;
            let equations = match self.attempt(share, &mut seen)? {
                ControlFlow::Break(structure) => return Ok(Some(structure)),
                ControlFlow::Continue(equations) => equations,
            };
            progress = self.system.equate_all(equations)?;
        }
        self.saved = false;
        self.schedule.record(seen, progress);
        if self.wanted.notes {
            let standing = Observation::standing(&self.schedule.history);
            self.engine.monitor.set_standing(standing, seen.rules >= RULES_WORTH_A_NOTE);
        }
        Ok(None)
    }

    /// Goes on with the acceptor that is under way or begins one, and tests it if it is finished. Short of a structure,
    /// it returns the equations that it has found. After an error the schedule is as it was.
    fn attempt(&mut self, share: u64, seen: &mut Observation) -> Result<ControlFlow<Structure, WordPairs>> {
        let KnuthBendix { engine, presentation, .. } = *self;
        let generators = &presentation.generators;
        let (mut draft, begun, mut spent) = match self.schedule.draft_to_go_on_with(seen.differences) {
            Some((draft, begun)) => (draft.open()?, *begun, 0),
            None => {
                let draft = self.begin_draft()?;
                let spent = attempt::closure_work(generators, &draft.machines.elements);
                (draft, Begun { differences: seen.differences, clock: self.schedule.next_look }, spent)
            }
        };
        let before = draft.work;
        let finished = draft.advance(engine, generators, self.schedule.work_for_a_draft(share))?;
        spent += draft.work - before;
        let mut equations = std::mem::take(&mut draft.machines.equations);
        if let Some(Finished { language, exploded_at, work }) = finished {
            if self.passes_over(&language.table) {
                self.schedule.spent += spent;
                return Ok(ControlFlow::Continue(equations));
            }
            let neighbours = draft.into_neighbours();
            let guide = Guide { language: Parked::new(engine, &language)?, exploded_at };
            let language = ReducedWords::load(engine, generators, language)?;
            let probes = work + attempt::closure_work(generators, &language.elements);
            let allowance = Allowance { probes, multiplier: share.saturating_mul(2) };
            let outcome = attempt::run(engine, presentation, &language, &neighbours, allowance)?;
            if let Some(structure) = outcome.structure {
                return Ok(ControlFlow::Break(structure));
            }
            seen.acceptor_states = language.table.states();
            seen.counterexamples = outcome.counterexamples;
            spent += outcome.spent;
            equations.extend(outcome.equations);
            self.schedule.neighbours = outcome.neighbours;
            self.schedule.guide = Some(guide);
            self.schedule.draft = None;
        } else {
            self.schedule.draft = Some((Parked::new(engine, &draft)?, begun));
        }
        self.schedule.spent += spent;
        Ok(ControlFlow::Continue(equations))
    }

    /// Whether a finished acceptor is given up for want of memory to test it. Most that are so large are wrong. If the next
    /// has the same size it is tested all the same, so that the run can say what budget it needs.
    fn passes_over(&mut self, acceptor: &Table) -> bool {
        let states = acceptor.states();
        if ReducedWords::footprint_with_probes(acceptor) <= self.engine.available() / 2
            || !self.schedule.pass_over(states)
        {
            return false;
        }
        if self.wanted.notes {
            self.engine.monitor.note(format!(
                "a candidate acceptor of {states} states is too large to test inside the memory budget"
            ));
        }
        true
    }

    fn begin_draft(&self) -> Result<Draft> {
        let KnuthBendix { engine, presentation, .. } = *self;
        let guide = self.schedule.guide.as_ref();
        let exploded_at = guide.and_then(|guide| guide.exploded_at);
        let load =
            |guide: &Guide| ReducedWords::load(engine, &presentation.generators, guide.language.open()?);
        let language = unless_too_large(guide.map(load).transpose())?.flatten();
        // A strong acceptor owes much to differences that no rule has, and is wrong again without them.
        let kept =
            language.as_ref().filter(|_| exploded_at.is_none()).map_or(&[][..], |it| it.elements.words());
        let reducer = language.as_ref().map(ReducedWords::reducer);
        let neighbours = self.schedule.neighbours.clone();
        let machines = Machines::new(engine, presentation, &self.system, reducer, neighbours, kept)?;
        Ok(Draft::new(machines, exploded_at))
    }
}
