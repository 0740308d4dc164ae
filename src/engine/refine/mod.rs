//! Minimisation of a deterministic table.
//!
//! Each state has a 64-bit *signature* that depends only on what is accepted from it, and is zero for a dead
//! state. A round streams the table once and mixes the signatures of each state's targets into its own. When
//! rounds stop telling states apart, or go on for long and the undecided states fit in memory for Hopcroft's
//! algorithm, states are classed by signature.
//!
//! Equal languages always get equal signatures, so the classes can only be too coarse. The quotient is accepted
//! once every state's row has been compared, exactly, with the row of its class.
//!
//! A *column* is a tape of one 64-bit value for each state, cut into blocks like the table.

mod classes;
mod gather;
mod hopcroft;
mod quotient;
mod signatures;

use std::cell::OnceCell;
use std::sync::atomic::Ordering::Relaxed;

use super::{Engine, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{Tape, persist_struct};
use classes::SignatureClasses;
use gather::Gather;
use signatures::MooreRounds;

/// Rounds after which a table counts as deep, and Hopcroft's algorithm is tried.
const PATIENCE: u64 = 48;

/// A table on disk is compressed, if that takes it to the first percentage and the disk is slow. After some rounds the second
/// will do on any disk, since so few bytes unpack quickly.
const PACKED_PERCENT: [usize; 2] = [67, 12];
const PACKED_AFTER: u64 = 4;

/// A table with fewer states and edges than this goes straight to Hopcroft's algorithm.
const SMALL: u64 = 1 << 19;

/// A minimisation in a checkpoint.
struct Rounds {
    signatures: Tape,
    done: u64,
    /// The round before which the classes are not tried again.
    quiet_until: u64,
}
persist_struct!(Rounds { signatures, done, quiet_until });

impl Engine {
    /// The minimal automaton of a deterministic, breadth-first table, without a dead state.
    ///
    /// Classes are numbered in order of their first states, which is again breadth-first.
    pub fn refine(&self, table: &Table) -> Result<Table> {
        self.step(labels::REFINE, &[table], || {
            self.monitor.begin_task("minimising");
            let _buffers =
                self.reserve(8 * self.threads * self.block_size, "the buffers of a minimisation")?;
            let mut rounds = match self.restore()? {
                Some(rounds) => rounds,
                None => Rounds { signatures: signatures::initial(self, table)?, done: 0, quiet_until: 0 },
            };
            let small = table.states() + table.transitions < SMALL.min(self.capacity() as u64 / 64);
            let packed = OnceCell::new();
            let mut gather = Gather::new(self, table);
            let mut deepener = MooreRounds::new(&gather);
            loop {
                let is_slow = self.disk.usage.is_slow();
                if (is_slow || rounds.done >= PACKED_AFTER) && packed.get().is_none() {
                    let tape = self.packed(&table.tape, PACKED_PERCENT[usize::from(!is_slow)])?;
                    gather.table = packed.get_or_init(|| Table { tape, ..*table });
                }
                let deep = rounds.done >= PATIENCE
                    && (rounds.done / PATIENCE).is_power_of_two()
                    && rounds.done % PATIENCE == 0;
                let mut ready = (deep || (small && rounds.done == 0))
                    && self.finish_in_memory(table, &mut gather, &mut rounds)?;
                if ready {
                    rounds.done += 1;
                } else {
                    let (next, done) = deepener.run(&mut gather, &rounds.signatures, rounds.done)?;
                    ready = rounds.done >= rounds.quiet_until
                        && !signatures::split_seen(self, &rounds.signatures, &next)?;
                    rounds.signatures = next;
                    rounds.done = done;
                }
                self.monitor.progress(rounds.done, 0);
                if !small {
                    self.save(&rounds)?;
                }
                if ready {
                    gather.release();
                    let classes = SignatureClasses::new(self, &rounds.signatures)?;
                    if let Some(minimal) = quotient::if_stable(&mut gather, &classes)? {
                        return Ok(minimal);
                    }
                    rounds.quiet_until = rounds.done + rounds.done / 4;
                }
            }
        })
    }

    /// The same blocks, with those on disk compressed; unless the disk is too short for a second copy.
    fn packed(&self, tape: &Tape, percent: usize) -> Result<Tape> {
        let has_spilled = self.disk.usage.current.load(Relaxed) > 0;
        if !has_spilled || self.disk.room().is_some_and(|room| room < 2 * tape.bytes()) {
            return Ok(tape.clone());
        }
        let part = |span| Tape { blocks: Vec::from(&tape.blocks[span]) }.packed(self, percent);
        self.run(self.spans(tape), part).map(Tape::join)
    }

    /// Runs Hopcroft's algorithm on the table, or else on its undecided states, and returns whether either fitted.
    fn finish_in_memory(&self, table: &Table, gather: &mut Gather, rounds: &mut Rounds) -> Result<bool> {
        gather.release();
        let mut finished = hopcroft::signatures(self, table, &rounds.signatures, None, rounds.done)?;
        if finished.is_err() {
            let undecided = SignatureClasses::new(self, &rounds.signatures)?.undecided(self)?;
            finished = hopcroft::signatures(self, table, &rounds.signatures, Some(&undecided), rounds.done)?;
        }
        match finished {
            Ok(signatures) => rounds.signatures = signatures,
            Err(missing) => {
                let done = rounds.done;
                let more = missing.div_ceil(1 << 20);
                self.monitor.note(format!(
                    "minimising is slow: {done} rounds so far; {more}M more memory would end it at once"
                ));
                return Ok(false);
            }
        }
        Ok(true)
    }
}
