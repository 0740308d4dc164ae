//! A finite group is hyperbolic. The search for a structure finds its confluent rules, or else its word acceptor.

use num_bigint::BigUint;
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::{Claim, Event, Finding, Kind, Proved, Scene, Verdict, View, rejected};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::automatic::{self, StructureSearch, Turn, Wanted};
use crate::group::{Group, Order, Persistence, Presentation, Recipe};

pub(super) struct Finite;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Fields {
    kind: String,
    order: String,
}

impl Kind for Finite {
    fn name(&self) -> &'static str {
        "finite"
    }

    fn verdict(&self) -> Verdict {
        Verdict::Hyperbolic
    }

    fn mark(&self) -> [&'static str; 2] {
        ["finite", "order"]
    }

    /// It needs no search of its own.
    fn take_turn(&self, _: &Scene, _: &mut Proved, _: u64) -> Result<Event> {
        Ok(Event::NOTHING)
    }

    fn finding(&self, view: &View) -> Result<Option<Finding>> {
        let Some((_, Order::Finite(order))) = view.order()? else { return Ok(None) };
        Ok(Some(finding(order)))
    }

    fn certify(&self, view: &View) -> Result<Option<(Recipe, Value)>> {
        let Some((recipe, Order::Finite(order))) = view.order()? else { return Ok(None) };
        Ok(Some((recipe.clone(), json!(Fields { kind: "finite".into(), order: order.to_string() }))))
    }

    fn check(&self, claim: &Claim) -> Result<Finding> {
        let claimed = claim.fields::<Fields>()?.order;
        match order(claim.engine, &claim.set.presentation)? {
            Order::Finite(order) if order.to_string() == claimed => Ok(finding(order)),
            order => Err(rejected(format!(
                "it claims a finite group of order {claimed:.60}, but the order is {order}"
            ))),
        }
    }
}

fn finding(order: BigUint) -> Finding {
    Finding {
        verdict: Finite.verdict(),
        fields: json!({"kind": "finite"}),
        conclusion: format!("is finite, of order {order}, and so hyperbolic"),
        order: Some(Order::Finite(order)),
        reason: None,
        explanation: "Each element has exactly one short-lex word, and there are finitely many.",
        words: Vec::new(),
        flats: Vec::new(),
    }
}

/// The order, from a confluent system or a structure, whichever comes first.
fn order(engine: &Engine, presentation: &Presentation) -> Result<Order> {
    let wanted = Wanted { work: u64::MAX, finite: true, notes: true };
    match automatic::take_turn(engine, presentation, &StructureSearch::default(), wanted, &mut Vec::new())? {
        // One turn from nothing is itself a completion of the presentation alone.
        Turn::Finite(group, _) => group.order(engine).map(Order::Finite),
        Turn::Automatic(structure) => {
            structure.derive(engine, presentation, Persistence::Endless)?.insist()?;
            Order::of(engine, &Group::new(engine, &presentation.generators, &structure)?.words)
        }
        Turn::Paused(_) => Err(Error::Stopped("the order was not found".into())),
    }
}
