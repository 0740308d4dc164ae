//! A group is infinite if it, or a subgroup of finite index, maps onto Z. That is no verdict, but it is the order.

use super::matrices::representation::Representation;
use super::matrices::search::Examiner;
use super::proof::{Text, Written};
use super::{Claim, Facts, FactsView, Finding, Kind, Problem, rejected, saves, unless_too_large};
use crate::actions::Abelianisation;
use crate::automata::Word;
use crate::automatic::HEAD_START;
use crate::counting::matrix::Rationals;
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::Result;
use crate::store::persist_struct;
use crate::words::{Presentation, Recipe};

/// Each source of covers takes only the leader's work divided by this, and none until that has doubled twice.
const SHARE: u64 = 64;
const FIRST_TURN: u64 = 4 * HEAD_START;

pub(super) struct Infinite;

/// An element with a power that translates a line. Only [`Unbounded::checked`] makes one.
pub(super) struct Unbounded {
    element: Word,
    matrices: Representation,
}
persist_struct!(Unbounded { element, matrices });

impl Unbounded {
    fn checked(
        engine: &Engine,
        given: &Presentation,
        element: Word,
        matrices: Representation,
    ) -> Result<Option<Unbounded>> {
        let is_proved =
            matrices.holds(engine, given)? && matrices.logarithm(Rationals, &element, 0).is_some();
        Ok(is_proved.then_some(Unbounded { element, matrices }))
    }
}

impl Kind for Infinite {
    fn name(&self) -> &'static str {
        "infinite"
    }

    fn bid(&self, problem: &Problem, proved: &Facts) -> Option<Bid> {
        let could_help = problem.lacks_a_structure_for_its_verdict() && !proved.is_infinite();
        could_help.then(|| Bid::new(self.name(), "covers"))
    }

    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let (engine, given, letters) = (&turn.engine.clone(), problem.given, turn.work);
        if letters < FIRST_TURN {
            return Ok(Event::SetAside);
        }
        engine.monitor.begin_task("searching for a cover with an infinite abelianisation");
        let mut examiner = Examiner::new(engine, given);
        let found = examiner.search(None, letters / SHARE, |_, chords, cocycles| {
            let element =
                chords.loop_through(cocycles[0].iter().position(|&value| value != 0).unwrap_or_default());
            let values =
                chords.spread(&cocycles[0]).into_iter().map(|row| row.into_iter().map(Into::into).collect());
            let matrices = Representation::by_translations(chords.action.clone(), values.collect());
            Unbounded::checked(engine, given, element, matrices)
        });
        let Some(unbounded) = unless_too_large(found)?.flatten() else {
            let (covers, index) = examiner.tried;
            let tried = format!(
                "Covers: none of {covers}, of index up to {index}, was seen to have an infinite abelianisation."
            );
            return Ok(turn.has_tried(tried));
        };
        turn.remark = None;
        Ok(proved.decide(&Infinite, unbounded))
    }

    saves!(Unbounded);

    fn finding(&self, _: &FactsView) -> Result<Option<Finding>> {
        Ok(None)
    }

    fn check(&self, _: &Claim, _: &mut Written) -> Result<Finding> {
        Err(rejected("that a group is infinite is no verdict"))
    }

    /// A structure shows the order by itself.
    fn sets(&self, proved: &Facts) -> Vec<Recipe> {
        if proved.has_a_structure() { Vec::new() } else { proved.sets_of(self.name()) }
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        let Some((_, Unbounded { element, matrices })) = proved.proof() else { return Ok(()) };
        out.token("element").word(element).end()?;
        matrices.write(out)
    }
}

impl Facts {
    /// Whether a map onto Z is known.
    pub(super) fn is_infinite(&self) -> bool {
        self.proof::<Unbounded>().is_some()
    }

    /// Finds the abelianisation. If that is infinite, and the order is `wanted`, so is the group.
    pub fn abelianise(&mut self, engine: &Engine, given: &Presentation, is_order_wanted: bool) -> Result<()> {
        engine.monitor.begin_task("finding the abelianisation");
        let (abelianisation, map) = Abelianisation::of(engine, given)?;
        if let Some(images) = map.filter(|_| is_order_wanted) {
            let element = given.generators.letters().filter(|&x| images[x] != 0.into()).take(1).collect();
            let cocycle = images.into_iter().map(|image| vec![image]).collect();
            let matrices =
                Representation::by_translations(vec![vec![0]; given.generators.names.len()], cocycle);
            if let Some(unbounded) = Unbounded::checked(engine, given, element, matrices)? {
                self.add(&Infinite, Recipe::default(), unbounded);
            }
        }
        self.abelianisation = Some(abelianisation);
        Ok(())
    }
}
