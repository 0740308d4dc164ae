//! The schedule of the methods. Each gets a share of the time, according to how promising it looks.
//!
//! The clock only decides between turns, through times that are saved, and every way leads to the same table.

use super::reversal::reversed;
use super::runner::Runner;
use super::turn::TURN;
use super::{Method, bisimulation, simulation};
use crate::automata::Nfa;
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::store::{Loader, Persist, Saver};

/// The runners, as indices.
const FORWARD: usize = 0;
const BACKWARD: usize = 1;

/// The subset construction runs alone for this many nanoseconds for each edge of the input, which is four times what
/// it costs to reduce and reverse one, so that an easy input hardly pays.
const ALONE: u64 = if cfg!(test) { 400 } else { 4_000 };

/// It runs alone for a tenth of that, if by then it has this many sets for each state.
const EXPLOSION: u64 = 16;

/// After that tenth, an input of up to this many edges has one turn on its reverse, which is often all that it needs.
const MOST_EDGES_TO_PROBE: u64 = 200_000;

/// The shares of the time: for a method that looks best, for the next, and for one that is only kept alive.
const SHARES: [u64; 3] = [16, 4, 1];

/// A runner looks for simulations once the race has taken this many per cent of their cost. The reverse has the larger
/// sets more often than not.
const SIMULATION_PERCENT: [u64; 2] = [25, 400];

/// A set of up to this many states costs about as much to number as to find.
const FEW_STATES: u64 = if cfg!(test) { 8 } else { 256 };

/// The mergings together may have this fraction of the memory. The rest is for the subset constructions, and for tapes.
const MERGING_SHARE: usize = 2;

/// How far the race has come.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) enum Phase {
    /// The subset construction runs alone, and the reverse has yet to have its early turn.
    #[default]
    Opening,
    /// It runs alone after that turn.
    Alone,
    /// The other methods have joined.
    Racing,
    /// The backward runner is in the second half of the double reversal.
    Returning,
}

/// The methods between turns.
#[derive(Default)]
pub(super) struct MethodRace {
    pub(super) phase: Phase,
    /// The forward one, and the backward one once it has joined. They go when only `ending` is left.
    runners: Vec<Runner>,
    /// The microseconds of all turns, and of merging's.
    time: u64,
    merging_time: u64,
    /// A runner whose construction has ended, and its table.
    ending: Option<(usize, Table)>,
}

/// The phase is saved as version 2 saved it: by two flags and the number of runners.
impl Persist for MethodRace {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.runners.save(out)?;
        (self.phase != Phase::Opening, self.phase == Phase::Returning).save(out)?;
        (self.time, self.merging_time).save(out)?;
        self.ending.save(out)
    }

    fn load(input: &mut Loader) -> Result<MethodRace> {
        let runners: Vec<Runner> = Persist::load(input)?;
        let phase = match Persist::load(input)? {
            (_, true) => Phase::Returning,
            _ if runners.len() > 1 => Phase::Racing,
            (true, false) => Phase::Alone,
            (false, false) => Phase::Opening,
        };
        let (time, merging_time) = Persist::load(input)?;
        Ok(MethodRace { phase, runners, time, merging_time, ending: Persist::load(input)? })
    }
}

/// What can be given a turn once the methods race.
#[derive(Clone, Copy)]
enum Contender {
    /// The subset construction of a runner.
    Subsets(usize),
    /// The mergings of all runners.
    Merging,
}

/// What the caller asks of a turn.
#[derive(Clone, Copy)]
pub(super) struct TurnOptions {
    pub(super) method: Method,
    /// Whether a construction with no rival in the race may run to its end in one turn.
    pub(super) may_run_on: bool,
}

impl MethodRace {
    pub(super) fn new(nfa: Nfa) -> MethodRace {
        MethodRace { runners: vec![Runner::new(nfa)], ..MethodRace::default() }
    }

    /// One turn, and the minimal automaton if that is the end. Between turns the caller must save the race, and poll.
    pub(super) fn take_turn(&mut self, engine: &Engine, rules: TurnOptions) -> Result<Option<Table>> {
        let start = engine.monitor.now();
        match self.ending.clone() {
            Some((FORWARD, table)) => return engine.refine(&table).map(Some),
            Some((_, table)) if self.phase == Phase::Returning => return Ok(Some(table)),
            Some((_, table)) => self.turn_back(engine, &table)?,
            None => self.go_on(engine, rules)?,
        }
        self.time += engine.monitor.now() - start;
        Ok(None)
    }

    fn go_on(&mut self, engine: &Engine, TurnOptions { method, may_run_on }: TurnOptions) -> Result<()> {
        // The time for a construction that has no rival in the race.
        let unrivalled = (!may_run_on).then_some(self.time);
        match (self.phase, method) {
            (_, Method::Subsets) => self.determinise(engine, FORWARD, unrivalled),
            (Phase::Opening, Method::Auto) if self.is_time_to_probe() => self.probe(engine),
            (Phase::Opening | Phase::Alone, _) => {
                match self.time_alone().filter(|_| method == Method::Auto) {
                    Some(time) => self.determinise(engine, FORWARD, Some(time)),
                    None => self.widen(engine, method),
                }
            }
            (_, Method::Reversal) => self.determinise(engine, BACKWARD, unrivalled),
            _ if self.has_a_winner() => self.determinise(engine, BACKWARD, unrivalled),
            _ => self.share_out(engine, method),
        }
    }

    /// How much longer the subset construction should run alone.
    fn time_alone(&self) -> Option<u64> {
        let runner = &self.runners[FORWARD];
        let table = &runner.nfa.table;
        let whole = table.transitions * ALONE / 1000;
        let goal = if runner.sets_found() > EXPLOSION * table.states() { whole / 10 } else { whole };
        (runner.time < goal).then(|| (goal - runner.time).min(runner.time + whole / 10))
    }

    fn is_time_to_probe(&self) -> bool {
        let runner = &self.runners[FORWARD];
        let edges = runner.nfa.table.transitions;
        edges <= MOST_EDGES_TO_PROBE && runner.time >= edges * ALONE / 1000 / 10
    }

    /// One turn on the reverse of the input as it stands, which is dropped unless it is the last.
    fn probe(&mut self, engine: &Engine) -> Result<()> {
        let mut backward = Runner::new(reversed(engine, &self.runners[FORWARD].nfa)?);
        if let Some(table) = backward.advance(engine, Some(0))? {
            self.runners.push(backward);
            self.end(BACKWARD, table);
        }
        self.phase = Phase::Alone;
        Ok(())
    }

    /// Lets the other methods join, on a reduced input.
    fn widen(&mut self, engine: &Engine, method: Method) -> Result<()> {
        let forward = &mut self.runners[FORWARD];
        let reduced = bisimulation::reduced(engine, &forward.nfa)?;
        let backward = Runner::new(reversed(engine, &reduced)?);
        // Starting again is worth it only with smaller sets.
        if 10 * reduced.table.states() < 9 * forward.nfa.table.states() {
            *forward = Runner::new(reduced);
        }
        self.runners.push(backward);
        self.phase = Phase::Racing;
        let merging = match method {
            Method::Auto => 2,
            Method::Merging => 1,
            Method::Subsets | Method::Reversal => 0,
        };
        self.runners[..merging].iter_mut().try_for_each(|runner| runner.start_merging(engine))
    }

    /// Begins the second half of the double reversal. Its sets are minimal as they stand, so nothing can be merged.
    fn turn_back(&mut self, engine: &Engine, table: &Table) -> Result<()> {
        let mut runner = Runner::new(reversed(engine, &engine.refine(table)?.into())?);
        runner.is_simulated = true;
        self.runners[BACKWARD] = runner;
        self.phase = Phase::Returning;
        self.ending = None;
        if self.has_a_winner() {
            self.runners[FORWARD] = Runner::new(self.runners[FORWARD].nfa.clone());
        }
        Ok(())
    }

    /// Whether the second half has small sets. It never has more of them than the others.
    fn has_a_winner(&self) -> bool {
        self.phase == Phase::Returning && self.runners[BACKWARD].nfa.table.states() <= FEW_STATES
    }

    fn determinise(&mut self, engine: &Engine, at: usize, time: Option<u64>) -> Result<()> {
        if let Some(table) = self.runners[at].advance(engine, time)? {
            self.end(at, table);
        }
        Ok(())
    }

    /// Lets go of all that is no longer needed.
    fn end(&mut self, at: usize, table: Table) {
        self.ending = Some((at, table));
        if at == FORWARD || self.phase == Phase::Returning {
            self.runners.clear();
        } else {
            self.runners[at] = Runner::new(self.runners[at].nfa.clone());
        }
    }

    /// Gives a turn to the method that is furthest behind its share.
    fn share_out(&mut self, engine: &Engine, method: Method) -> Result<()> {
        let racing = if method == Method::Auto { 2 } else { 1 };
        for (at, runner) in self.runners[..racing].iter_mut().enumerate() {
            let cost = simulation::cost(&runner.nfa.table);
            if !runner.is_simulated && self.time >= cost.saturating_mul(SIMULATION_PERCENT[at]) / 100 {
                return runner.simulate(engine).map(drop);
            }
        }
        let mut contenders = Vec::new();
        if self.runners.iter().any(Runner::is_merging) {
            contenders.push(Contender::Merging);
        }
        if method == Method::Auto || contenders.is_empty() {
            contenders.extend((0..racing).map(Contender::Subsets));
        }
        let behind = contenders.into_iter().min_by_key(|&it| self.time_of(it) / self.share_of(it));
        let contender = behind.expect("the subset construction never leaves");
        let (shortest, longest) = TURN;
        // A method with the best share has a quarter of the time so far.
        let time = (self.time / 4 * self.share_of(contender) / SHARES[0]).max(shortest);
        match contender {
            Contender::Subsets(at) => self.determinise(engine, at, Some(time)),
            Contender::Merging => {
                self.merge(engine, time.min(longest), engine.capacity() / MERGING_SHARE / racing)
            }
        }
    }

    fn time_of(&self, contender: Contender) -> u64 {
        match contender {
            Contender::Subsets(at) => self.runners[at].time,
            Contender::Merging => self.merging_time,
        }
    }

    /// A subset construction falls by a share if the other is nearer its end, and by one if its own merging looks promising.
    fn share_of(&self, contender: Contender) -> u64 {
        let Contender::Subsets(at) = contender else {
            return SHARES[if self.runners.iter().any(|runner| runner.is_promising) { 0 } else { 2 }];
        };
        // The reverse has a second half to come, so it must be well ahead.
        let is_well_ahead = 2 * self.runners[BACKWARD].frontier() < self.runners[FORWARD].frontier();
        let nearer = if self.phase == Phase::Returning || is_well_ahead { BACKWARD } else { FORWARD };
        SHARES[usize::from(at != nearer) + usize::from(self.runners[at].is_promising)]
    }

    /// A turn of both mergings, side by side, each within `room` bytes. It runs no step.
    fn merge(&mut self, engine: &Engine, time: u64, room: usize) -> Result<()> {
        engine.monitor.begin_task("merging sets");
        let start = engine.monitor.now();
        let tables = engine.run(&mut self.runners, |runner| runner.merge(engine, time, room))?;
        self.merging_time += engine.monitor.now() - start;
        if let Some((at, table)) = tables.into_iter().enumerate().find_map(|(at, table)| Some((at, table?))) {
            self.end(at, table);
        }
        Ok(())
    }
}
