//! Small cancellation: C(p) and T(q) with 1/p + 1/q < 1/2, which C′(1/6) implies, or one relator that is a proper power.

mod pieces;

use hashbrown::HashSet;
use serde_json::json;

use super::proof::Text;
use super::{Facts, FactsView, Finding, Kind, Problem, Verdict, saves, unless_too_large};
use crate::automatic::HEAD_START;
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::Result;
use crate::store::persist_variants;
use crate::words::{Order, Presentation, root};
use pieces::Shifts;

/// The weakest conditions that give a hyperbolic group. None needs more than the greatest.
const HYPERBOLIC: [(usize, usize); 4] = [(7, 3), (5, 4), (4, 5), (3, 7)];
const GREATEST: usize = 7;

/// Conditions that leave the order open wait until the leader has had this much work, in case another search gives both.
const PATIENCE: u64 = 8 * HEAD_START;

pub(super) struct SmallCancellation;

enum Condition {
    /// The one relator has a root of this length.
    Power(usize),
    /// C(p) and T(q), and whether they show that the group is infinite.
    Small((usize, usize), bool),
}
persist_variants!(Condition { 0 => Power(root), 1 => Small(numbers, is_infinite) });

/// The greatest p and q, up to [`GREATEST`], with C(p) and T(q), and whether every letter of a relator is a piece.
pub(super) fn conditions(engine: &Engine, given: &Presentation) -> Result<(usize, usize, bool)> {
    let _memory = engine.reserve(Shifts::BYTES_PER_LETTER * given.length(), "the pieces of the relators")?;
    let shifts = Shifts::new(given);
    let Some(pieces) = shifts.pieces(engine)? else { return Ok((1, 3, true)) };
    // Every part of a piece is a piece, so the longest is always the best to take.
    let fewest = |place: usize| {
        let ends = std::iter::successors(Some(0), |&done| Some(done + pieces[shifts.after(place, done)]));
        ends.take(GREATEST).take_while(|&done| done < shifts.length(place)).count()
    };
    let p = shifts.places().map(fewest).min().unwrap_or(GREATEST);
    let q = if (3..GREATEST).contains(&p) { star_girth(engine, given, &shifts)? } else { 3 };
    Ok((p, q, !pieces.contains(&0)))
}

/// The least number of edges, from 3 to [`GREATEST`], in a closed path of the star graph that never turns back. That graph
/// joins the first letter of each shift to the inverse of its last.
fn star_girth(engine: &Engine, given: &Presentation, shifts: &Shifts) -> Result<usize> {
    let generators = &given.generators;
    let ends =
        |place| (shifts.letter(place, 0), generators.inverse(shifts.letter(place, shifts.length(place) - 1)));
    let edges = HashSet::<_>::from_iter(shifts.places().map(ends));
    let mut neighbours = vec![Vec::new(); generators.names.len()];
    edges.iter().for_each(|&(x, y)| neighbours[x].push(y));
    // A path can go twice round two parallel edges.
    let mut girth = if edges.len() < shifts.places().len() { 4 } else { GREATEST };
    for start in generators.letters() {
        engine.poll()?;
        let mut depths = vec![None; neighbours.len()];
        depths[start] = Some(0);
        let mut level = vec![(start, start)];
        let mut depth = 0;
        while 2 * depth + 1 < girth {
            let onwards = level.iter().flat_map(|&(parent, x)| {
                neighbours[x].iter().filter(move |&&y| y != parent).map(move |&y| (x, y))
            });
            let is_new = |&(_, y): &(_, crate::automata::Letter)| {
                let known = depths[y];
                depths[y].get_or_insert(depth + 1);
                known.inspect(|other| girth = girth.min(depth + other + 1)).is_none()
            };
            level = onwards.filter(is_new).collect();
            depth += 1;
        }
    }
    Ok(girth)
}

/// The condition that holds, or else what was found.
fn test(engine: &Engine, given: &Presentation) -> Result<Result<Condition, String>> {
    let has_two_generators = given.generators.listed().count() > 1;
    if let [relator] = &given.reduced_relators()[..]
        && root(relator).len() < relator.len()
        && has_two_generators
    {
        return Ok(Ok(Condition::Power(root(relator).len())));
    }
    let (p, q, all_are_pieces) = conditions(engine, given)?;
    // Greendlinger's lemma then shows that two generators do not commute, while finite subgroups are cyclic.
    let small = |(p, q)| Condition::Small((p, q), p >= 4 && all_are_pieces && has_two_generators);
    let met = HYPERBOLIC.into_iter().find(|least| p >= least.0 && q >= least.1);
    let tried = || format!("Small cancellation: the relators satisfy only C({p}) and T({q}).");
    Ok(met.map(small).ok_or_else(tried))
}

impl Kind for SmallCancellation {
    fn name(&self) -> &'static str {
        "small-cancellation"
    }

    fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::Hyperbolic)
    }

    /// A letter that is its own inverse stands for a relator of two pieces.
    fn bid(&self, problem: &Problem, _: &Facts) -> Option<Bid> {
        let bid = problem.bid_for_a_test(self, "small cancellation");
        bid.filter(|_| !problem.given.generators.has_involutions())
    }

    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        if problem.given.reduced_relators().is_empty() {
            return Ok(Event::Hopeless);
        }
        let tried = match unless_too_large(test(&turn.engine, problem.given))? {
            None => "Small cancellation: the test does not fit the memory.".into(),
            Some(Ok(Condition::Small(_, false))) if !proved.is_infinite() && turn.work < PATIENCE => {
                return Ok(Event::SetAside);
            }
            Some(Ok(condition)) => return Ok(proved.decide(&SmallCancellation, condition)),
            Some(Err(tried)) => tried,
        };
        turn.has_tried(tried);
        Ok(Event::Hopeless)
    }

    saves!(Condition);

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        let Some((_, condition)) = view.proved.proof() else { return Ok(None) };
        let (name, reason, explanation, is_infinite) = match *condition {
            Condition::Power(_) => (
                "proper power".into(),
                "Its one relator is a proper power".into(),
                "There is one relator. By Newman's spelling theorem, Dehn's algorithm works under this condition:",
                false,
            ),
            Condition::Small((p, q), is_infinite) => (
                format!("C({p})-T({q})"),
                format!("Its relators satisfy the small cancellation conditions C({p}) and T({q})"),
                "The relators overlap so little that every diagram is negatively curved. By a theorem of Gersten and Short \
                 this condition gives a hyperbolic group:",
                is_infinite,
            ),
        };
        let fields = json!({"kind": "small cancellation", "condition": name});
        let order = is_infinite.then_some(Order::Infinite);
        Ok(Some(Finding { order, ..Finding::hyperbolic(fields, reason, explanation, vec![name]) }))
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        match proved.proof() {
            Some((_, &Condition::Power(root))) => out.token("power").number(root).end(),
            Some((_, &Condition::Small((p, q), _))) => out.token("conditions").number(p).number(q).end(),
            None => Ok(()),
        }
    }
}
