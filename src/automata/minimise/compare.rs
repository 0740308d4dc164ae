//! Whether two automata accept the same words. [`Antichains`] take turns with the races to minimise one and then the other.

use super::inclusion::{Antichains, SavedAntichains};
use super::race::{MethodRace, TurnOptions};
use super::runner::Runner;
use super::turn::{RunnerTurn, TURN, Transient};
use super::{Method, simulation};
use crate::automata::{Nfa, separating_words};
use crate::engine::{Engine, Layout, MAX_LETTERS, Table, TableWriter};
use crate::error::Result;
use crate::labels;
use crate::store::{Parked, persist_struct};

/// The antichains may have this fraction of the memory.
const SHARE: usize = 4;

/// The short-lex least word that just one of two automata accepts.
#[derive(Clone, Debug, PartialEq)]
pub struct Difference {
    /// Its letters.
    pub word: Vec<u32>,
    /// Whether it is the first automaton that accepts it.
    pub is_in_first: bool,
}
persist_struct!(Difference { word, is_in_first });

/// The antichains of two automata, between turns.
pub(super) struct AntichainRunner {
    both: Runner,
    found: Parked<SavedAntichains>,
    antichains: Transient<Antichains>,
    /// The microseconds that the antichains have taken.
    time: u64,
}
persist_struct!(AntichainRunner { both, found, antichains, time });

impl AntichainRunner {
    /// Unless the two are clearly too large.
    pub(super) fn new(engine: &Engine, automata: [&Nfa; 2]) -> Result<Option<AntichainRunner>> {
        let letters = automata[0].table.layout.letters.max(automata[1].table.layout.letters);
        let bytes: u64 = automata.iter().map(|nfa| nfa.table.tape.bytes()).sum();
        if bytes > (engine.capacity() / SHARE) as u64 || letters + 2 > MAX_LETTERS {
            return Ok(None);
        }
        // They become one, in which two more letters lead from a new start to the initial states of each.
        let offsets = [1, 1 + automata[0].table.states()];
        let mut out = TableWriter::new(engine, Layout::new(letters + 2));
        let starts = |side: usize| {
            automata[side].initial.iter().map(move |state| (letters + side as u32, state + offsets[side]))
        };
        out.push(0, starts(0).chain(starts(1)))?;
        automata.iter().try_for_each(|nfa| out.append(engine, &nfa.table, |label| label))?;
        let both = Runner::new(out.snapshot()?.into());
        let found = Parked::new(engine, &SavedAntichains::default())?;
        Ok(Some(AntichainRunner { both, found, antichains: Transient(None), time: 0 }))
    }

    /// Between turns the caller must save the rival, and poll.
    pub(super) fn take_turn(&mut self, engine: &Engine, time: u64) -> Result<RunnerTurn<Option<Difference>>> {
        let AntichainRunner { both, found, antichains: Transient(antichains), .. } = self;
        if !both.is_simulated && self.time >= simulation::cost(&both.nfa.table) {
            if both.simulate(engine)? {
                *antichains = None;
                *found = Parked::new(engine, &SavedAntichains::default())?;
            }
            return Ok(RunnerTurn::Paused);
        }
        let start = engine.monitor.now();
        if antichains.is_none() {
            let room = (engine.capacity() / SHARE).min(engine.available() / 2);
            let sets = both.sets(engine, room)?;
            *antichains = sets.map(|sets| Antichains::new(engine, sets, found.open()?, room)).transpose()?;
        }
        let Some(antichains) = antichains else { return Ok(RunnerTurn::Outgrown) };
        let turn = antichains.advance(engine, engine.monitor.now() + time)?;
        if matches!(turn, RunnerTurn::Paused) {
            *found = Parked::new(engine, &antichains.snapshot(engine)?)?;
        }
        self.time += engine.monitor.now() - start;
        Ok(turn)
    }
}

/// A comparison between turns.
struct Comparison {
    /// Unless it has left.
    rival: Option<AntichainRunner>,
    /// The minimal automata so far, the race for the next, and the microseconds of the races.
    minimal: Vec<Table>,
    race: MethodRace,
    time: u64,
}
persist_struct!(Comparison { rival, minimal, race, time });

/// How two languages differ, if they do, as one step. Labels must be 0 or 1.
pub fn compare(engine: &Engine, automata: [&Nfa; 2], method: Method) -> Result<Option<Difference>> {
    engine.step(labels::COMPARISON.keyed(method as u64), &[automata[0], automata[1]], || {
        let mut state = match engine.restore()? {
            Some(state) => state,
            None => {
                let rival =
                    if method == Method::Auto { AntichainRunner::new(engine, automata)? } else { None };
                let race = MethodRace::new(automata[0].clone());
                let state = Comparison { rival, minimal: Vec::new(), race, time: 0 };
                engine.save(&state)?;
                state
            }
        };
        while state.minimal.len() < 2 {
            if let Some(rival) = state.rival.as_mut().filter(|rival| rival.time <= state.time) {
                // The antichains make up what the race is ahead.
                match rival.take_turn(engine, (state.time - rival.time).clamp(TURN.0, TURN.1))? {
                    RunnerTurn::Finished(answer) => return Ok(answer),
                    RunnerTurn::Outgrown => state.rival = None,
                    RunnerTurn::Paused => {}
                }
            } else {
                let start = engine.monitor.now();
                let options = TurnOptions { method, may_run_on: state.rival.is_none() };
                if let Some(table) = state.race.take_turn(engine, options)? {
                    state.minimal.push(table);
                    state.race = MethodRace::new(automata[1].clone());
                }
                state.time += engine.monitor.now() - start;
            }
            if state.minimal.len() == 2 {
                state.rival = None;
            }
            engine.save(&state)?;
            engine.poll()?;
        }
        let [first, second] = [0, 1].map(|side| &state.minimal[side]);
        let word = separating_words(engine, first, second, 1)?.and_then(|mut words| words.pop());
        word.map(|word| Ok(Difference { is_in_first: first.accepts(&word)?, word })).transpose()
    })
}
