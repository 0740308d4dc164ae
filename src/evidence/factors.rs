//! Deciding a group through a simpler presentation: generators are eliminated, and what is left is split as a free product.
//!
//! That is hyperbolic exactly when its factors are. Each factor has a whole search of its own, and a whole proof.

use num_bigint::BigUint;
use serde_json::{Value, json};

use super::proof::Text;
use super::{Advance, Facts, FactsView, Finding, Kind, Objective, Problem, Searches, Verdict, saves};
use crate::automata::{Letter, Word};
use crate::automatic::{AutomaticGroup, HEAD_START};
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::Result;
use crate::store::{mismatch, persist_enum, persist_struct};
use crate::words::{Elimination, FreeFactor, GeneratingSet, Order, Presentation, Splitting};

/// A factor may be simplified in its turn, but not a factor of that.
const DEEPEST: u8 = 2;

/// Of the factors and the user's own presentation, whichever leads has this many times the work of the other.
const LEAD: u64 = 8;

pub struct ByFactors;

/// How the factors share the work with the user's own presentation.
#[derive(Clone, Copy, PartialEq)]
pub enum Priority {
    /// They split off with no relator made longer, so nothing else need run.
    Alone,
    /// They are far shorter, or split.
    Ahead,
    /// They have fewer generators but longer relators, which completion often finds harder.
    Behind,
}
persist_enum!(Priority { Alone, Ahead, Behind });

/// A free factor, with what is proved of it.
pub struct Factor {
    pub group: FreeFactor,
    pub proved: Facts,
    /// Whether it is hyperbolic, once that is proved and its proof is written.
    pub is_hyperbolic: Option<bool>,
}
persist_struct!(Factor { group, proved, is_hyperbolic });

/// The factors. See [`Splitting`]. As a proof it has all their facts. As the state of the search it has none, since each factor saves
/// its own, on the engine that its searches are within.
pub struct Factors {
    pub eliminated: Vec<(Letter, usize)>,
    pub factors: Vec<Factor>,
    pub cyclic: Word,
    pub pace: Priority,
}
persist_struct!(Factors { eliminated, factors, cyclic, pace });

impl Factor {
    /// The engine of the factor with some `number`, within that of the search `by_factors`.
    pub fn within(by_factors: &Engine, number: usize) -> Engine {
        by_factors.for_search(&number.to_string())
    }

    /// Gives one of its `searches` a turn, unless that would begin a round of over `most` work.
    fn advance(&mut self, outer: &Problem, searches: &mut Searches, most: u64) -> Result<Advance> {
        let Problem { engine, aim, .. } = *outer;
        let given = &self.group.presentation(&outer.given.generators);
        if self.proved.abelianisation.is_none() {
            self.proved.abelianise(&engine.branch(), given, true)?;
            engine.save(self)?;
        }
        let stages = self.proved.stages(aim.any_generators);
        let structure = stages.structure.clone();
        let set =
            structure.is_some().then(|| GeneratingSet::new(engine, given, &stages.recipe)).transpose()?;
        let both = set.as_ref().zip(structure.as_ref());
        let group = both.map(|(set, (it, _))| AutomaticGroup::new(engine, set.generators(), it));
        let group = group.transpose()?;
        let problem = Problem { engine, given, aim, solved: set.as_ref().zip(group.as_ref()) };
        let advance = searches.advance(&problem, &mut self.proved, most)?;
        if advance == Advance::Proved {
            if let Some((_, finding)) = self.proved.view(engine, given, true).finding()? {
                self.proved.write_proof(engine, given)?;
                self.is_hyperbolic = Some(finding.verdict == Verdict::Hyperbolic);
                engine.forget();
            }
            engine.save(self)?;
            Searches::retire(engine, &self.proved, false)?;
        }
        Ok(advance)
    }

    /// Its presentation, and its finding in the user's letters with all that is known of its order.
    fn finding(&self, &FactsView { engine, given, .. }: &FactsView) -> Result<(String, Finding)> {
        let given = &self.group.presentation(&given.generators);
        let view = self.proved.view(engine, given, true);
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
        let factor = |group| Factor { group, proved: Facts::default(), is_hyperbolic: None };
        let factors = factors.into_iter().map(factor).collect();
        let is_worthwhile = pace == Priority::Alone || !eliminated.is_empty();
        Ok(is_worthwhile.then_some(Factors { eliminated, factors, cyclic, pace }))
    }

    /// The factors that decide the group: one that is not hyperbolic, or else all.
    fn deciding(&self) -> Option<&[Factor]> {
        let flawed = self.factors.iter().find(|factor| factor.is_hyperbolic == Some(false));
        let are_hyperbolic = self.factors.iter().all(|factor| factor.is_hyperbolic == Some(true));
        flawed.map(std::slice::from_ref).or(are_hyperbolic.then_some(&self.factors))
    }

    /// What has been tried, on the first factor that has no verdict.
    fn describe(&self, by_factors: &Engine, given: &Presentation) -> Result<String> {
        let mut text = format!(
            "Simplifying: {} of the generators can be eliminated, and the free factors then number {}.",
            self.eliminated.len(),
            self.factors.len() + self.cyclic.len(),
        );
        if let Some((number, factor)) =
            self.factors.iter().enumerate().find(|(_, it)| it.is_hyperbolic.is_none())
        {
            let presentation = factor.group.presentation(&given.generators).to_string();
            let tried = Searches::tried(&Factor::within(by_factors, number), &factor.proved)?;
            text += &format!(" There is no verdict yet on {presentation:.200}.");
            text.extend((!tried.is_empty()).then(|| format!(" ({})", tried.join(" "))));
        }
        Ok(text)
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

    fn bid(&self, problem: &Problem, _: &Facts) -> Option<Bid> {
        let bid = problem.bid_for_a_test(self, "simplifying");
        bid.filter(|_| problem.aim.depth < DEEPEST && problem.solved.is_none())
    }

    /// The factor that has had least work goes next, until each has had what the turn allows.
    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let (engine, given) = (&turn.engine.clone(), problem.given);
        let mut all = match engine.restore()? {
            Some(all) => all,
            None => match super::unless_too_large(Factors::new(&engine.branch(), given))?.flatten() {
                Some(all) => engine.save(&all).map(|()| all)?,
                None => return Ok(Event::Hopeless),
            },
        };
        let most = match all.pace {
            Priority::Alone => u64::MAX,
            Priority::Ahead => turn.work.max(HEAD_START).saturating_mul(LEAD),
            Priority::Behind => turn.work / LEAD,
        };
        let Objective { depth, any_generators, .. } = problem.aim;
        let aim = Objective { depth: depth + 1, any_generators, ..Objective::VERDICT };
        let mut open = Vec::new();
        for (number, factor) in all.factors.iter_mut().enumerate() {
            let own = Factor::within(engine, number);
            if let Some(saved) = own.restore()? {
                *factor = saved;
            }
            open.push((number, Searches::open(&own, aim)?));
        }
        open.retain(|&(number, _)| all.factors[number].is_hyperbolic.is_none());
        while all.deciding().is_none() {
            let Some(place) = (0..open.len()).min_by_key(|&place| open[place].1.scheduler.work) else {
                return Ok(turn.has_tried(all.describe(engine, given)?));
            };
            let (number, searches) = &mut open[place];
            let outer = Problem { engine: &Factor::within(engine, *number), given, aim, solved: None };
            let factor = &mut all.factors[*number];
            match factor.advance(&outer, searches, most) {
                Ok(advance) if advance == Advance::Waits || factor.is_hyperbolic.is_some() => {
                    drop(open.remove(place))
                }
                Ok(_) => {}
                Err(error) => {
                    turn.has_tried(all.describe(engine, given)?);
                    return Err(error);
                }
            }
        }
        Ok(proved.decide(&ByFactors, all))
    }

    saves!(Factors);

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
                if let Some(fields) = finding.fields.as_object_mut() {
                    fields.entry("factor").or_insert(presentation.into());
                }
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
