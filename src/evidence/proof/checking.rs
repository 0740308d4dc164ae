//! Running the stand-alone checker inside a job's budget.

use std::io::{self, BufRead, Read};
use std::sync::Mutex;

use num_bigint::BigUint;
use thintri_checker::{Accepted, Host, Piece, Refusal, Statement};

use super::Written;
use super::pieces::{Pieces, StoredPieces};
use crate::automata::Letter;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::{Facts, Verdict};
use crate::store::{Reservation, Tape, View, locked};
use crate::words::Presentation;

/// What the checker has accepted stays in memory if it takes no more than the budget divided by this.
const KEPT_SHARE: usize = 16;

/// What a proof must turn out to prove.
pub struct Expected<'a> {
    pub given: &'a Presentation,
    pub verdict: Option<Verdict>,
    pub order: Option<&'a str>,
}

/// The checker. It remembers the last proof that it accepted, so that one which only adds to that costs only the new part.
#[derive(Default)]
pub struct Checker {
    last: Option<(Written, Accepted, Reservation)>,
    /// The pieces that are done.
    pub pieces: StoredPieces,
    /// The run whose checkpoints get them. It must have no step running during a check.
    keeper: Option<Engine>,
}

impl Checker {
    /// One that keeps its pieces in the saved state of a run.
    pub fn for_run(engine: &Engine) -> Checker {
        Checker { keeper: Some(engine.clone()), ..Checker::default() }
    }

    /// Fails with [`Error::Rejected`] unless the checker accepts the proof, and finds it to prove what is `expected`.
    pub fn check(&mut self, engine: &Engine, proof: &Written, expected: &Expected) -> Result<()> {
        let statement = self.judge(engine, proof, expected.given)?.map_err(rejection)?;
        let is_expected = statement.hyperbolic
            == expected.verdict.map(|verdict| verdict == Verdict::Hyperbolic)
            && expected.order.is_none_or(|order| statement.order.as_deref() == Some(order));
        if is_expected { Ok(()) } else { Err(rejection(something_else())) }
    }

    /// What a proof about `given` proves, or why it is not accepted. A stop, and a lack of memory, are errors.
    pub fn judge(&mut self, engine: &Engine, proof: &Written, given: &Presentation) -> Result<Judgement> {
        engine.monitor.begin_task("checking the proof");
        let (skipped, accepted, memory) =
            match self.last.take().filter(|(earlier, ..)| proof.starts_with(earlier)) {
                Some((earlier, accepted, memory)) => (earlier.sections.len(), Some(accepted), memory),
                None => (0, None, engine.reserve(0, "checking the proof")?),
            };
        let fault = &Mutex::new(None);
        let pieces = Pieces::of(proof, &self.pieces)?;
        engine.monitor.progress(pieces.count(), 0);
        let held = Mutex::new((memory, pieces));
        let job = CheckerHost { engine, keeper: self.keeper.as_ref(), held, fault };
        let text =
            TapeBytes { tape: proof.text(skipped), block: 0, view: View::Owned(Vec::new()), at: 0, fault };
        let source = &mut text.chain(super::END);
        let outcome = match accepted {
            Some(accepted) => accepted.extend(source, &job),
            None => thintri_checker::check(source, &job),
        };
        let (mut memory, mut pieces) = job.held.into_inner().expect("no thread has panicked");
        let bytes = outcome.as_ref().map_or(0, Accepted::bytes).min(memory.bytes());
        engine.resize(&mut memory, bytes)?;
        self.pieces = engine.monitor.shield(|| pieces.store(engine))?;
        if let Some(error) = locked(fault).take() {
            if let Some(keeper) = &self.keeper {
                engine.monitor.shield(|| keep(keeper, &mut pieces))?;
            }
            return Err(error);
        }
        let accepted = match outcome {
            Ok(accepted) => accepted,
            Err(refusal) => return Ok(Err(refusal)),
        };

        let Presentation { generators, relators, .. } = given;
        let places = |word: &[Letter]| Vec::from_iter(word.iter().map(|letter| letter.0));
        let relators = relators.iter().map(|it| places(it));
        if !accepted.is_about(&generators.names, &places(&generators.inverses), relators) {
            return Ok(Err(something_else()));
        }
        let statement = accepted.statement().clone();
        if accepted.bytes() <= (engine.capacity() / KEPT_SHARE).min(memory.bytes()) {
            self.last = Some((proof.clone(), accepted, memory));
        }
        Ok(Ok(statement))
    }
}

/// What the checker says of a proof.
pub type Judgement = Result<Statement, Refusal>;

fn something_else() -> Refusal {
    Refusal::Rejected("it proves something other than was found".into())
}

/// The error for a proof of thintri's own that is not accepted.
pub fn rejection(refusal: Refusal) -> Error {
    Error::internal(format!(
        "the stand-alone checker does not accept thintri's own proof, so nothing is claimed: {refusal}; \
         please report this"
    ))
}

/// Puts the pieces into the state that a run has last saved.
fn keep(keeper: &Engine, pieces: &mut Pieces) -> Result<()> {
    if !std::mem::take(&mut pieces.has_news) {
        return Ok(());
    }
    let saved: Facts = keeper.restore()?.unwrap_or_default();
    keeper.amend(&Facts { pieces: pieces.store(keeper)?, ..saved })
}

/// A job's limits, as the checker sees them. The error that ends the check goes to `fault`.
struct CheckerHost<'a> {
    engine: &'a Engine,
    keeper: Option<&'a Engine>,
    held: Mutex<(Reservation, Pieces)>,
    fault: &'a Mutex<Option<Error>>,
}

impl Host for CheckerHost<'_> {
    fn allows(&self, bytes: usize) -> bool {
        let (memory, pieces) = &mut *locked(&self.held);
        let polled = match self.keeper {
            Some(keeper) => keeper.safe_point_by(|| keep(keeper, pieces)),
            None => self.engine.poll_for_stop(),
        };
        let outcome = polled.and_then(|()| self.engine.resize(memory, bytes));
        outcome.map_err(|error| _ = locked(self.fault).get_or_insert(error)).is_ok()
    }

    fn threads(&self) -> usize {
        self.engine.threads
    }

    fn keep(&self, piece: Piece, value: &BigUint) {
        let (_, pieces) = &mut *locked(&self.held);
        pieces.insert(piece, value.clone());
        self.engine.monitor.progress(pieces.count(), 0);
    }

    fn recall(&self, piece: Piece) -> Option<BigUint> {
        locked(&self.held).1.get(piece)
    }
}

/// The bytes of a tape. If a block cannot be read, the error goes to `fault`.
struct TapeBytes<'a> {
    tape: Tape,
    /// The next block, and the place in the one that is in view.
    block: usize,
    view: View,
    at: usize,
    fault: &'a Mutex<Option<Error>>,
}

impl BufRead for TapeBytes<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some(block) = self.tape.blocks.get(self.block).filter(|_| self.at == self.view.len()) {
            self.view = block.view().map_err(|error| {
                *locked(self.fault) = Some(error);
                io::Error::other("a block of the proof is lost")
            })?;
            self.block += 1;
            self.at = 0;
        }
        Ok(&self.view[self.at..])
    }

    fn consume(&mut self, bytes: usize) {
        self.at += bytes;
    }
}

impl Read for TapeBytes<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
