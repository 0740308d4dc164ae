//! A closed table of the cosets of a cyclic subgroup shows that the group is finite, or is virtually Z. Either is hyperbolic.

use serde_json::json;

use super::proof::Text;
use super::{Facts, FactsView, Finding, Kind, Problem, Race, Verdict, finite, saves};
use crate::actions::cosets::{Closed, CosetSearch, Enumeration};
use crate::automata::Letter;
use crate::automatic::HEAD_START;
use crate::engine::{Bid, Event, Turn};
use crate::error::{Error, Result};
use crate::words::{Order, Presentation};

/// What the enumeration asks for.
pub const COSETS: Bid = Bid { share: 8, ..Bid::new("cosets", "coset enumeration") };

/// It takes the work of its turn divided by this, until completion sees that the group is finite.
const DISCOUNT: u64 = 2;

/// Completion is slow to start on a relator longer than this.
const LONG_RELATOR: usize = 200;

/// The scans on one line of a proof.
const SCANS_PER_LINE: usize = 16;

pub(super) struct ByCosets;

impl Kind for ByCosets {
    fn name(&self) -> &'static str {
        COSETS.name
    }

    fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::Hyperbolic)
    }

    /// Of the infinite groups it could only decide those that are virtually Z, which have small structures. Unless a relator is long,
    /// completion goes first, since its rules also answer questions.
    fn bid(&self, problem: &Problem, proved: &Facts) -> Option<Bid> {
        let is_long = problem.given.relators.iter().any(|relator| relator.len() > LONG_RELATOR);
        let could_help = problem.lacks_a_structure_for_its_verdict() && !proved.is_infinite();
        could_help.then_some(Bid { opening: is_long.then_some(HEAD_START), ..COSETS })
    }

    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let is_finite = Race::open(problem.engine)?.portfolio.has_seen_finiteness();
        let letters = if is_finite { turn.work } else { turn.work / DISCOUNT };
        let search: CosetSearch = turn.engine.restore()?.unwrap_or_default();
        let (later, closed) = search.take_turn(&turn.engine, problem.given, letters)?;
        if let Some(closed) = closed {
            return Ok(proved.decide(&ByCosets, closed));
        }
        turn.engine.save(&later)?;
        turn.has_tried(format!("Coset enumeration: the table was not closed after {} cosets.", later.made));
        Ok(if later.made == search.made { Event::Stuck } else { Event::SetAside })
    }

    saves!(Closed);

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        let Some((_, closed)) = view.proved.proof::<Closed>() else { return Ok(None) };
        let generator = view.given.generators.spell(closed.subgroup());
        let index = closed.index();
        let explanation = "The cosets of a cyclic subgroup were enumerated. The closed table shows its index and its order:";
        let words = vec![format!("{generator} generates a subgroup of index {index}")];
        Ok(Some(match closed.order() {
            Order::Finite(order) => Finding {
                fields: json!({"kind": "finite", "proof": "cosets"}),
                explanation,
                words,
                ..finite::finding(order)
            },
            Order::Infinite => {
                let fields = json!({"kind": "virtually cyclic", "elements": [generator], "index": index});
                let reason =
                    format!("The element {generator} generates an infinite subgroup of index {index}");
                Finding::hyperbolic(fields, reason, explanation, words).infinite()
            }
        }))
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        let Some((_, closed)) = proved.proof::<Closed>() else { return Ok(()) };
        out.token("subgroup").word(closed.subgroup()).end()?;
        write_scans(out, out.given, closed.subgroup())
    }
}

/// Runs an enumeration that is known to close again, and writes its steps.
pub(super) fn write_scans(out: &mut Text, presentation: &Presentation, subgroup: &[Letter]) -> Result<()> {
    out.engine.monitor.begin_task("writing the proof");
    let mut enumeration = Enumeration::new(out.engine, presentation, subgroup)?;
    let mut count = 0;
    out.token("scan");
    let closed = enumeration.run(u64::MAX, &mut |[coset, equation, shift]| {
        out.number(coset).number(equation).number(shift);
        count += 1;
        if count % SCANS_PER_LINE == 0 {
            out.end()?;
            out.token("scan");
        }
        Ok(())
    })?;
    closed.ok_or_else(|| Error::internal("a coset table does not close again; please report this"))?;
    out.end()?;
    out.token("closed").end()
}
