//! What a kind of evidence is given when a certificate is checked.

use serde::de::DeserializeOwned;

use super::proof::{Written, sections};
use crate::automata::Word;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::{GeneratingSet, Generators, Group, Order, Presentation, automatic};

/// Reads a word, which errors call by a name and a number from zero.
pub type ReadWord<'a> = &'a dyn Fn(&str, usize, &str, &Generators) -> Result<Word>;

/// The evidence in a certificate. Only the presentation is trusted.
pub struct Claim<'a> {
    /// The engine.
    pub engine: &'a Engine,
    /// The user's presentation.
    pub given: &'a Presentation,
    /// The generating set that the claim is on.
    pub set: &'a GeneratingSet,
    /// What errors call the file.
    pub origin: &'a str,
    /// The JSON of `evidence`.
    pub text: &'a str,
    /// The reader of its words.
    pub word: ReadWord<'a>,
}

/// An engine, the user's presentation, and a generating set.
pub type Setting<'a> = (&'a Engine, &'a Presentation, &'a GeneratingSet);

impl<'a> Claim<'a> {
    pub(super) fn setting(&self) -> Setting<'a> {
        (self.engine, self.given, self.set)
    }

    /// The fields of the evidence. `T` must refuse any that it does not have.
    pub(super) fn fields<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(self.text).map_err(|error| {
            Error::Input(format!("{}: this is not a certificate: {error} of its `evidence`", self.origin))
        })
    }

    pub(super) fn words(&self, what: &str, texts: &[String], generators: &Generators) -> Result<Vec<Word>> {
        texts.iter().enumerate().map(|(index, text)| (self.word)(what, index, text, generators)).collect()
    }
}

/// The error for a certificate that is false.
pub fn rejected(reason: impl std::fmt::Display) -> Error {
    Error::Rejected(format!("the certificate is rejected: {reason}"))
}

/// Finds and proves the structure again, for `work`, and adds it to the `proof`. Also returns the order.
pub fn with_structure<T>(
    setting @ (engine, _, set): Setting,
    proof: &mut Written,
    work: impl FnOnce(&Group) -> Result<T>,
) -> Result<(T, Order)> {
    let structure = automatic::find(engine, &set.presentation)?;
    proof.add(setting, sections::STRUCTURE, |out| sections::structure(out, &structure))?;
    engine.monitor.begin_stage("checking");
    let group = Group::new(engine, set.generators(), &structure)?;
    Ok((work(&group)?, Order::of(engine, &group.words)?))
}
