//! What a kind of evidence is given when a certificate is checked.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::proof::{Written, sections};
use super::searches::OPENING;
use super::{Facts, Finding, Kind, Objective, Problem};
use crate::automata::Word;
use crate::automatic;
use crate::automatic::AutomaticGroup;
use crate::engine::{Engine, Event, Scheduler, Turn};
use crate::error::{Error, Result, ensure, input_error};
use crate::words::{GeneratingSet, Generators, Order, Presentation};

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

/// The evidence of a kind whose search is run again.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct ByName {
    kind: String,
    order: Option<String>,
}

/// That evidence, for the kind with some name.
pub(super) fn by_name(name: &str, finding: &Finding) -> Value {
    json!(ByName { kind: name.into(), order: finding.order.as_ref().map(Order::to_string) })
}

impl<'a> Claim<'a> {
    /// The setting, for evidence that has no use for another generating set.
    pub(super) fn in_the_given_letters(&self) -> Result<Setting<'a>> {
        ensure!(self.set.recipe == Default::default(), rejected("its evidence takes no other generators"));
        Ok(self.setting())
    }

    /// Runs the search of one kind alone until it has a verdict, and writes the `proof`.
    pub(super) fn search_again(&self, kind: &dyn Kind, proof: &mut Written) -> Result<Finding> {
        let claimed = self.fields::<ByName>()?.order;
        let (engine, given, _) = self.in_the_given_letters()?;
        let (proved, finding) = alone(engine, given, kind, u64::MAX - 1)?.ok_or_else(|| {
            Error::Stopped("its evidence was not found again; more --memory may help".into())
        })?;
        let order = finding.order.as_ref().map(Order::to_string);
        if let Some(claimed) = claimed.filter(|claimed| Some(claimed) != order.as_ref()) {
            let shown = order.unwrap_or("not shown".into());
            return Err(rejected(format!("it claims the order {claimed:.60}, but the order is {shown}")));
        }
        *proof = proved.written;
        Ok(finding)
    }

    pub(super) fn setting(&self) -> Setting<'a> {
        (self.engine, self.given, self.set)
    }

    /// The fields of the evidence. `T` must refuse any that it does not have.
    pub(super) fn fields<T: DeserializeOwned>(&self) -> Result<T> {
        serde_json::from_str(self.text).map_err(|error| {
            input_error!("{}: this is not a certificate: {error} of its `evidence`", self.origin)
        })
    }

    pub(super) fn words(&self, what: &str, texts: &[String], generators: &Generators) -> Result<Vec<Word>> {
        texts.iter().enumerate().map(|(index, text)| (self.word)(what, index, text, generators)).collect()
    }
}

/// Gives one kind ever longer turns, of at most `letters`. Returns what it proves, with the proof written.
pub(super) fn alone(
    engine: &Engine,
    given: &Presentation,
    kind: &dyn Kind,
    letters: u64,
) -> Result<Option<(Facts, Finding)>> {
    let does_not_apply = || rejected("its kind of evidence does not apply to this presentation");
    let problem = &Problem { engine, given, aim: Objective::VERDICT, solved: None };
    let mut proved = Facts::default();
    proved.abelianise(engine, given, true)?;
    let mut scheduler = Scheduler::default();
    loop {
        let Some(bid) = kind.bid(problem, &proved) else { return Err(does_not_apply()) };
        let search = |_, turn: &mut Turn| kind.take_turn(problem, &mut proved, turn);
        match scheduler.take_turn(engine, &[bid], OPENING..=letters, search)? {
            None | Some(Event::Proved) => break,
            Some(Event::Hopeless) => return Err(does_not_apply()),
            Some(_) => {}
        }
    }
    proved.write_proof(engine, given)?;
    let view = proved.view(engine, given, true);
    let Some((_, mut finding)) = view.finding()? else { return Ok(None) };
    finding.order = view.conclusions_of(Some(&finding))?.1;
    Ok(Some((proved, finding)))
}

/// The error for a certificate that is false.
pub fn rejected(reason: impl std::fmt::Display) -> Error {
    Error::Rejected(format!("the certificate is rejected: {reason}"))
}

/// Finds and proves the structure again, for `work`, and adds it to the `proof`. Also returns the order.
pub fn with_structure<T>(
    setting @ (engine, _, set): Setting,
    proof: &mut Written,
    work: impl FnOnce(&AutomaticGroup) -> Result<T>,
) -> Result<(T, Order)> {
    let structure = automatic::find(engine, &set.presentation)?;
    proof.add(setting, sections::STRUCTURE, |out| sections::structure(out, &structure))?;
    engine.monitor.begin_stage("checking");
    let group = AutomaticGroup::new(engine, set.generators(), &structure)?;
    Ok((work(&group)?, Order::of(engine, &group.words)?))
}
