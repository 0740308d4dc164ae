//! Running the stand-alone checker inside a job's budget.

use std::cell::RefCell;
use std::io::{self, BufRead, Read};

use thintri_checker::{Accepted, Refusal};

use super::Written;
use crate::automata::Letter;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::Verdict;
use crate::group::Presentation;
use crate::store::{Reservation, Tape, View};

/// What the checker has accepted stays in memory if it takes no more than the budget divided by this.
const KEPT_SHARE: usize = 16;

/// What a proof must turn out to prove.
#[allow(missing_docs)]
pub struct Expected<'a> {
    pub given: &'a Presentation,
    pub verdict: Option<Verdict>,
    pub order: Option<&'a str>,
}

/// The checker. It remembers the last proof that it accepted, so that one which only adds to that costs only the new part.
#[derive(Default)]
pub struct Checker(Option<(Written, Accepted, Reservation)>);

impl Checker {
    /// Fails with [`Error::Rejected`] unless the checker accepts the proof, and finds it to prove what is `expected`.
    pub fn check(&mut self, engine: &Engine, proof: &Written, expected: &Expected) -> Result<()> {
        engine.monitor.begin_task("checking the proof");
        let earlier = self.0.take().filter(|(earlier, ..)| proof.starts_with(earlier));
        let (skipped, accepted, memory) = match earlier {
            Some((earlier, accepted, memory)) => (earlier.sections.len(), Some(accepted), memory),
            None => (0, None, engine.reserve(0, "checking the proof")?),
        };
        let memory = RefCell::new(memory);
        let fault = RefCell::new(None);
        let allows = |bytes| {
            let outcome =
                engine.poll_for_stop().and_then(|()| engine.resize(&mut memory.borrow_mut(), bytes));
            outcome.map_err(|error| fault.replace(Some(error))).is_ok()
        };
        let text = Lines {
            tape: proof.text(skipped),
            block: 0,
            view: View::Owned(Vec::new()),
            at: 0,
            fault: &fault,
        };
        let source = &mut text.chain(super::END);
        let outcome = match accepted {
            Some(accepted) => accepted.extend(source, &allows),
            None => thintri_checker::check(source, &allows),
        };
        let accepted = outcome.map_err(|refusal| fault.take().unwrap_or_else(|| rejection(refusal)))?;

        let statement = accepted.statement();
        let Presentation { generators, relators, .. } = expected.given;
        let places = |word: &[Letter]| Vec::from_iter(word.iter().map(|letter| letter.0));
        let is_expected = accepted.is_about(
            &generators.names,
            &places(&generators.inverses),
            relators.iter().map(|it| places(it)),
        ) && statement.hyperbolic
            == expected.verdict.map(|verdict| verdict == Verdict::Hyperbolic)
            && expected.order.is_none_or(|order| statement.order.as_deref() == Some(order));
        if !is_expected {
            return Err(rejection(Refusal::Rejected("it proves something other than was found".into())));
        }
        let mut memory = memory.into_inner();
        if accepted.bytes() <= (engine.capacity() / KEPT_SHARE).min(memory.bytes()) {
            engine.resize(&mut memory, accepted.bytes())?;
            self.0 = Some((proof.clone(), accepted, memory));
        }
        Ok(())
    }
}

fn rejection(refusal: Refusal) -> Error {
    Error::Rejected(format!(
        "internal error: the stand-alone checker does not accept thintri's own proof, so nothing is claimed: {refusal}; \
         please report this"
    ))
}

/// The bytes of a tape. If a block cannot be read, the error goes to `fault`.
struct Lines<'a> {
    tape: Tape,
    /// The next block, and the place in the one that is in view.
    block: usize,
    view: View,
    at: usize,
    fault: &'a RefCell<Option<Error>>,
}

impl BufRead for Lines<'_> {
    fn fill_buf(&mut self) -> io::Result<&[u8]> {
        if let Some(block) = self.tape.blocks.get(self.block).filter(|_| self.at == self.view.len()) {
            self.view = block.view().map_err(|error| {
                self.fault.replace(Some(error));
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

impl Read for Lines<'_> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let count = self.fill_buf()?.read(out)?;
        self.consume(count);
        Ok(count)
    }
}
