//! Deciding a group through a simpler presentation: generators are eliminated, and what is left is split as a free product.
//!
//! That is hyperbolic exactly when its factors are. Each factor has a whole search of its own, and a whole proof.

use num_bigint::BigUint;
use serde_json::{Value, json};

use super::proof::Text;
use super::saved::SavedProof;
use super::schedule::OPENING;
use super::{Event, Facts, FactsView, Finding, Kind, Objective, Problem, Verdict};
use crate::automata::{Letter, Word};
use crate::automatic::{AutomaticGroup, HEAD_START};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Loader, Persist, Saver, mismatch, persist_struct};
use crate::words::{Elimination, FreeFactor, GeneratingSet, Order, Presentation, Splitting};

/// A factor may be simplified in its turn, but not a factor of that.
const DEEPEST: u8 = 2;

/// Of the factors and the user's own presentation, whichever leads has this many times the work of the other.
const LEAD: u64 = 8;

pub(super) struct ByFactors;

/// How the factors share the work with the user's own presentation.
#[derive(Clone, Copy, PartialEq)]
enum Priority {
    /// They split off with no relator made longer, so nothing else need run.
    Alone,
    /// They are far shorter, or split.
    Ahead,
    /// They have fewer generators but longer relators, which completion often finds harder.
    Behind,
}

impl Persist for Priority {
    fn save(&self, out: &mut Saver) -> Result<()> {
        (*self as u8).save(out)
    }

    fn load(input: &mut Loader) -> Result<Priority> {
        [Priority::Alone, Priority::Ahead, Priority::Behind]
            .get(usize::load(input)?)
            .copied()
            .ok_or_else(mismatch)
    }
}

struct Factor {
    group: FreeFactor,
    proved: Facts,
    /// Whether it is hyperbolic, once that is proved and its proof is written.
    is_hyperbolic: Option<bool>,
}
persist_struct!(Factor { group, proved, is_hyperbolic });

/// The factors with their searches. See [`Splitting`].
pub(super) struct Factors {
    eliminated: Vec<(Letter, usize)>,
    factors: Vec<Factor>,
    cyclic: Word,
    pace: Priority,
}
persist_struct!(Factors { eliminated, factors, cyclic, pace });

impl Factor {
    /// Takes the next turn of its own schedule.
    fn advance(&mut self, &Problem { engine, given, aim, .. }: &Problem) -> Result<()> {
        let given = &self.group.presentation(&given.generators);
        if self.proved.abelianisation.is_none() {
            self.proved.abelianise(engine, given, true)?;
        }
        let stages = self.proved.stages(aim.any_generators);
        let structure = stages.structure.clone();
        let set =
            structure.is_some().then(|| GeneratingSet::new(engine, given, &stages.recipe)).transpose()?;
        let group = set
            .as_ref()
            .zip(structure.as_ref())
            .map(|(set, (it, _))| AutomaticGroup::new(engine, set.generators(), it));
        let group = group.transpose()?;
        let aim =
            Objective { depth: aim.depth + 1, any_generators: aim.any_generators, ..Objective::VERDICT };
        let scene = Problem { engine, given, aim, solved: set.as_ref().zip(group.as_ref()) };
        if self.proved.advance(&scene, &mut Default::default())? == Event::Proved
            && let Some((_, finding)) =
                (FactsView { engine, given, proved: &self.proved, any: true }).finding()?
        {
            self.proved.write_proof(engine, given)?;
            self.is_hyperbolic = Some(finding.verdict == Verdict::Hyperbolic);
        }
        Ok(())
    }

    /// Its presentation, and its finding in the user's letters with all that is known of its order.
    fn finding(&self, &FactsView { engine, given, .. }: &FactsView) -> Result<(String, Finding)> {
        let given = &self.group.presentation(&given.generators);
        let view = FactsView { engine, given, proved: &self.proved, any: true };
        let (_, mut finding) = view.finding()?.ok_or_else(mismatch)?;
        finding.order = view.conclusions_of(Some(&finding))?.1;
        finding.flats.iter_mut().flatten().flatten().for_each(|x| *x = self.group.letters[*x]);
        Ok((given.to_string(), finding))
    }
}

impl Factors {
    /// The factors, unless the presentation stays as it is.
    fn new(engine: &Engine, given: &Presentation) -> Result<Option<Factors>> {
        let mut splitting = Splitting::new(engine, given, Elimination::Harmless)?;
        let mut pace = Priority::Alone;
        if !splitting.is_proper() {
            splitting = Splitting::new(engine, given, Elimination::Thorough)?;
            let is_better = splitting.is_proper() || 2 * splitting.length() <= given.length();
            pace = if is_better { Priority::Ahead } else { Priority::Behind };
        }
        let Splitting { eliminated, factors, cyclic } = splitting;
        let factors =
            factors.into_iter().map(|group| Factor { group, proved: Facts::default(), is_hyperbolic: None });
        Ok((pace == Priority::Alone || !eliminated.is_empty()).then(|| Factors {
            eliminated,
            factors: factors.collect(),
            cyclic,
            pace,
        }))
    }

    /// The factors that decide the group: one that is not hyperbolic, or else all.
    fn deciding(&self) -> Option<&[Factor]> {
        let flawed = self.factors.iter().find(|factor| factor.is_hyperbolic == Some(false));
        let are_hyperbolic = self.factors.iter().all(|factor| factor.is_hyperbolic == Some(true));
        flawed.map(std::slice::from_ref).or(are_hyperbolic.then_some(&self.factors))
    }

    fn describe(&self, given: &Presentation) -> String {
        let open = self.factors.iter().filter(|factor| factor.is_hyperbolic.is_none());
        let open = open.map(|factor| {
            let tried = factor.proved.tried.iter().map(|(_, sentence)| format!(" {sentence}"));
            format!(
                " There is no verdict yet on {:.200}.{}",
                factor.group.presentation(&given.generators).to_string(),
                String::from_iter(tried)
            )
        });
        format!(
            "Simplifying: {} of the generators can be eliminated, and the free factors then number {}.{}",
            self.eliminated.len(),
            self.factors.len() + self.cyclic.len(),
            String::from_iter(open.take(1))
        )
    }
}

/// The order of a free product, from what is known of its factors'.
fn order(mut orders: Vec<Option<Order>>) -> Option<Order> {
    let trivial = Some(Order::Finite(BigUint::from(1u8)));
    orders.retain(|order| *order != trivial);
    match orders.len() {
        0 | 1 => orders.pop().unwrap_or(trivial),
        _ => (orders.contains(&Some(Order::Infinite)) || orders.iter().flatten().count() > 1)
            .then_some(Order::Infinite),
    }
}

impl Kind for ByFactors {
    fn name(&self) -> &'static str {
        "factors"
    }

    fn opening(&self, _: &Presentation) -> Option<u64> {
        Some(OPENING)
    }

    fn take_turn(&self, scene: &Problem, proved: &mut Facts, letters: u64) -> Result<Event> {
        if scene.aim.depth >= DEEPEST || !scene.lacks_a_structure_for_its_verdict() {
            return Ok(Event::Hopeless);
        }
        let waiting = &mut proved.schedule.waiting.factors;
        if waiting.is_none() {
            *waiting = super::unless_too_large(Factors::new(scene.engine, scene.given))?.flatten();
        }
        let Some(all) = waiting else { return Ok(Event::Hopeless) };
        let allowed = match all.pace {
            Priority::Alone => u64::MAX,
            Priority::Ahead => letters.max(HEAD_START).saturating_mul(LEAD),
            Priority::Behind => letters / LEAD,
        };
        let mut event = Event::NOTHING;
        while all.deciding().is_none() && event == Event::NOTHING {
            let due = all
                .factors
                .iter_mut()
                .filter(|it| it.is_hyperbolic.is_none() && it.proved.schedule.is_due(allowed));
            let Some(factor) = due.min_by_key(|factor| factor.proved.schedule.earned) else { break };
            // Early turns are so short that saving all the factors after each would cost more.
            if factor.proved.schedule.earned > HEAD_START {
                event = Event::Unfinished;
            }
            factor.advance(scene)?;
        }
        let tried = all.describe(scene.given);
        Ok(match waiting.take_if(|all| all.deciding().is_some()) {
            Some(all) => proved.decide(&ByFactors, all),
            None => {
                proved.has_tried(self, tried);
                event
            }
        })
    }

    fn load(&self, input: &mut Loader) -> Result<Box<dyn SavedProof>> {
        Ok(Box::new(Factors::load(input)?))
    }

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        let Some((_, all)) = view.proved.proof::<Factors>() else { return Ok(None) };
        let generators = &view.given.generators;
        let findings = all.deciding().ok_or_else(mismatch)?.iter().map(|factor| factor.finding(view));
        let mut findings = findings.collect::<Result<Vec<_>>>()?;
        let is_whole = all.factors.len() == 1 && all.cyclic.is_empty();
        let mut finding = match findings.pop_if(|(_, it)| is_whole || it.verdict == Verdict::NotHyperbolic) {
            Some((presentation, mut finding)) => {
                let relation = if is_whole { "It is isomorphic to" } else { "It has the free factor" };
                let reasons = [format!("{relation} {presentation}")].into_iter().chain(finding.reason);
                finding.reason = Some(Vec::from_iter(reasons).join(". "));
                finding.words.push(format!("({relation} {presentation}.)"));
                finding
                    .fields
                    .as_object_mut()
                    .map(|fields| fields.entry("factor").or_insert(presentation.into()));
                finding
            }
            None => {
                let cyclic =
                    all.cyclic.iter().map(|&x| match (&generators.names[x], x == generators.inverse(x)) {
                        (name, true) => {
                            (format!("<{name} | {name}^2>"), Some(Order::Finite(2u8.into())), Value::Null)
                        }
                        (name, false) => (format!("<{name} | >"), Some(Order::Infinite), Value::Null),
                    });
                let factors =
                    findings.into_iter().map(|(presentation, it)| (presentation, it.order, it.fields));
                free_product(factors.chain(cyclic).collect())
            }
        };
        let inner = finding.fields["eliminated"].as_array().cloned().unwrap_or_default();
        let eliminated = all.eliminated.iter().map(|&(x, _)| json!(generators.names[x]));
        finding.fields["eliminated"] = eliminated.chain(inner).collect();
        Ok(Some(finding))
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        let Some((_, all)) = proved.proof::<Factors>() else { return Ok(()) };
        let factors = all.deciding().ok_or_else(mismatch)?;
        out.list("eliminated", &all.eliminated, |line, &(x, relator)| _ = line.word(&[x]).number(relator))?;
        out.token("proofs").number(factors.len()).end()?;
        factors.iter().try_for_each(|factor| factor.proved.written.copy_to(out))
    }
}

/// The finding for hyperbolic factors, each with its presentation, its order and its evidence.
fn free_product(factors: Vec<(String, Option<Order>, Value)>) -> Finding {
    let line = |(presentation, _, evidence): &(String, _, Value)| {
        format!("{presentation} ({})", evidence["kind"].as_str().unwrap_or("cyclic"))
    };
    let listed = factors
        .iter()
        .map(|(presentation, _, evidence)| json!({"presentation": presentation, "evidence": evidence}));
    let finding = Finding::hyperbolic(
        json!({"kind": "free product", "factors": Vec::from_iter(listed)}),
        "It is a free product of hyperbolic groups".into(),
        "The group is the free product of these groups, each of which is hyperbolic:",
        factors.iter().map(line).collect(),
    );
    match order(factors.into_iter().map(|(_, order, _)| order).collect()) {
        Some(Order::Finite(order)) => {
            let finite = super::finite::finding(order);
            let mut fields = finding.fields;
            fields["kind"] = finite.fields["kind"].clone();
            Finding { fields, explanation: finding.explanation, words: finding.words, ..finite }
        }
        order => Finding { order, ..finding },
    }
}
