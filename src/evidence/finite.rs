//! A finite group is hyperbolic. The search for a structure finds its confluent rules, or else its word acceptor.

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::proof::{Text, Written, sections};
use super::{Claim, Facts, FactsView, Finding, Kind, Verdict, rejected};
use crate::automatic;
use crate::automatic::{AutomaticGroup, Persistence, StructureTurn, Wanted};
use crate::error::{Error, Result};
use crate::rewriting::FiniteGroup;
use crate::words::{Order, Recipe};

pub(super) struct Finite;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct OrderFields {
    kind: String,
    order: String,
}

impl Kind for Finite {
    fn name(&self) -> &'static str {
        "finite"
    }

    fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::Hyperbolic)
    }

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        let Some((_, Order::Finite(order))) = view.order()? else { return Ok(None) };
        Ok(Some(finding(order)))
    }

    fn certify(&self, view: &FactsView) -> Result<Option<(Recipe, Value)>> {
        let Some((recipe, Order::Finite(order))) = view.order()? else { return Ok(None) };
        Ok(Some((recipe.clone(), json!(OrderFields { kind: "finite".into(), order: order.to_string() }))))
    }

    /// A structure shows the order by itself, and then the rules are left out.
    fn sets(&self, proved: &Facts) -> Vec<Recipe> {
        proved.finite.iter().filter(|_| !proved.has_a_structure()).map(|(recipe, _)| recipe.clone()).collect()
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        proved.finite.as_ref().map_or(Ok(()), |(_, group)| write(out, group))
    }

    fn check(&self, claim: &Claim, proof: &mut Written) -> Result<Finding> {
        let claimed = claim.fields::<OrderFields>()?.order;
        match order(claim, proof)? {
            Order::Finite(order) if order.to_string() == claimed => Ok(finding(order)),
            order => Err(rejected(format!(
                "it claims a finite group of order {claimed:.60}, but the order is {order}"
            ))),
        }
    }
}

pub(super) fn finding(order: BigUint) -> Finding {
    Finding {
        verdict: Verdict::Hyperbolic,
        fields: json!({"kind": "finite"}),
        conclusion: format!("is finite, of order {order}, and so hyperbolic"),
        order: Some(Order::Finite(order)),
        reason: None,
        explanation: "Each element has exactly one short-lex word, and there are finitely many.",
        words: Vec::new(),
        flats: Vec::new(),
    }
}

fn write(out: &mut Text, group: &FiniteGroup) -> Result<()> {
    let derived = out.deriver().rules(group, Persistence::Endless)?.insist()?;
    out.lemmas(&derived.lemmas)?;
    derived.goals.iter().fold(out.token("rules"), |line, &rule| line.number(rule)).end()
}

/// The order, from a confluent system or a structure, whichever comes first.
fn order(claim: &Claim, proof: &mut Written) -> Result<Order> {
    let setting @ (engine, _, set) = claim.setting();
    let wanted = Wanted { work: u64::MAX, finite: true, notes: true };
    match automatic::first_turn(engine, &set.presentation, wanted)? {
        StructureTurn::Finite(group, _) => {
            proof.add(setting, Finite.name(), |out| write(out, &group))?;
            group.order(engine).map(Order::Finite)
        }
        StructureTurn::Automatic(structure) => {
            proof.add(setting, sections::STRUCTURE, |out| sections::structure(out, &structure))?;
            Order::of(engine, &AutomaticGroup::new(engine, set.generators(), &structure)?.words)
        }
        StructureTurn::Paused(_) => Err(Error::Stopped("the order was not found".into())),
    }
}
