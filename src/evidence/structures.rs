//! Turns of the searches for a structure: one at a time, or several side by side.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Facts, Objective, Origin, Problem, Stages};
use crate::automatic::{
    AutomaticGroup, LONGEST_SHORT_TURN, Observation, Portfolio, SetSearch, Structure, StructureSearch,
    StructureTurn, Wanted, denser_by_a_structure,
};
use crate::error::{Error, Result, unless_too_large};
use crate::words::{GeneratingSet, Recipe};
use crate::{automatic, labels};

/// Turns run side by side only with this much memory for each, so that none spills for the sake of another.
const MEMORY_PER_LANE: usize = if cfg!(test) { 16 << 20 } else { 128 << 20 };

/// On a structure whose multiplier has more states than this, δ takes over half a minute.
const LARGE_MULTIPLIER: u64 = if cfg!(test) { 100 } else { 8_000 };

/// The numbers of generators that are added to its set, in turn. Each such set gets one short turn.
const DENSER_BY: [usize; 3] = [6, 4, 8];

/// What the searches for a structure have seen.
#[derive(Default)]
pub struct Histories {
    /// On the user's own set.
    pub own: Vec<Observation>,
    /// On the set that leads, if that is another.
    pub leading: Vec<Observation>,
}

impl Histories {
    pub(super) fn of(field: &Portfolio, aim: Objective) -> Histories {
        let history = |number: usize| field[number].progress.history.clone();
        let leading = Some(leader(field, aim)).filter(|&number| number > 0).map_or(Vec::new(), history);
        Histories { own: history(0), leading }
    }
}

fn leader(field: &Portfolio, aim: Objective) -> usize {
    if aim.any_generators { field.leader(aim.small) } else { 0 }
}

/// Tells whoever watches the job how the leading search stands.
pub(super) fn report(&Problem { engine, aim, .. }: &Problem, field: &Portfolio) {
    if aim.depth == 0 {
        let standing = Observation::standing(&field[leader(field, aim)].progress.history);
        engine.monitor.set_standing(standing, field.is_long());
    }
}

/// Brings the search on the set `number` up to so much `work`. It also ends if the group is `finite`, if that is wanted.
pub(super) fn take_turn(
    &Problem { engine, given, aim, .. }: &Problem,
    field: &Portfolio,
    number: usize,
    work: u64,
    finite: bool,
    histories: &mut Histories,
) -> Result<StructureTurn> {
    let SetSearch { recipe, progress, .. } = &field[number];
    let leads = number == leader(field, aim);
    let notes = leads && aim.depth == 0 && (field.is_long() || !aim.any_generators);
    let wanted = Wanted { work, finite, notes };
    if number == 0 {
        return automatic::take_turn(engine, given, progress, wanted, &mut histories.own);
    }
    engine.step(labels::ENTRANT, &[given, recipe], || {
        let set = GeneratingSet::new(engine, given, recipe)?;
        let history = if leads { &mut histories.leading } else { &mut Vec::new() };
        automatic::take_turn(engine, &set.presentation, progress, wanted, history)
    })
}

/// Takes several turns, each given by its set and its work, and returns each set with how its turn ended. One that proves
/// something cuts short those after it, which are left out. So the earliest wins, however many run at once.
pub(super) fn side_by_side(
    &Problem { engine, given, .. }: &Problem,
    field: &Portfolio,
    turns: &[(usize, u64)],
    finite: bool,
) -> Result<Vec<(usize, StructureTurn)>> {
    let run = |lanes: usize| {
        let abandoned = Vec::from_iter(turns.iter().map(|_| Arc::new(AtomicBool::new(false))));
        engine.run_in_lanes(lanes, turns.iter().enumerate(), |engine, (place, &(number, work))| {
            let branch = engine.branch(abandoned[place].clone());
            let SetSearch { recipe, progress, .. } = &field[number];
            let wanted = Wanted { work, finite, notes: false };
            let turn =
                branch.poll().and_then(|()| GeneratingSet::new(&branch, given, recipe)).and_then(|set| {
                    automatic::take_turn(&branch, &set.presentation, progress, wanted, &mut Vec::new())
                });
            if matches!(turn, Ok(StructureTurn::Automatic(_) | StructureTurn::Finite(..))) {
                abandoned[place + 1..].iter().for_each(|later| later.store(true, Relaxed));
            }
            match turn {
                _ if abandoned[place].load(Relaxed) => Ok(None),
                // Another set that does not fit even alone loses its work, which puts it last.
                Err(Error::Memory { .. }) if lanes == 1 && number > 0 => {
                    Ok(Some((number, StructureTurn::Paused(StructureSearch::default()))))
                }
                turn => turn.map(|turn| Some((number, turn))),
            }
        })
    };
    let lanes = engine.threads.min(engine.available() / MEMORY_PER_LANE).max(1);
    let endings = match run(lanes) {
        Err(Error::Memory { .. }) if lanes > 1 => run(1)?,
        endings => endings?,
    };
    Ok(endings.into_iter().map_while(|ending| ending).collect())
}

/// The structure to go on with, and its set, after one has been found on `recipe`.
///
/// The cost of δ grows at least as the square of the structure. So a large one is used to choose denser sets, and gives way to the first
/// of those that soon has a smaller acceptor.
fn smaller(
    &Problem { engine, given, .. }: &Problem,
    recipe: Recipe,
    structure: Structure,
) -> Result<(Recipe, Structure)> {
    let set = &GeneratingSet::new(engine, given, &recipe)?;
    for count in DENSER_BY {
        let denser = denser_by_a_structure(
            engine,
            set,
            &AutomaticGroup::new(engine, set.generators(), &structure)?,
            count,
        )?;
        let turn = engine.step(labels::DENSER_SET, &[given, &denser], || {
            let set = GeneratingSet::new(engine, given, &denser)?;
            let wanted = Wanted { work: LONGEST_SHORT_TURN, finite: false, notes: false };
            let (branch, fresh) = (&engine.branch(Default::default()), &StructureSearch::default());
            unless_too_large(automatic::take_turn(branch, &set.presentation, fresh, wanted, &mut Vec::new()))
        })?;
        if let Some(StructureTurn::Automatic(other)) = turn
            && other.acceptor.states() < structure.acceptor.states()
        {
            return Ok((denser, other));
        }
    }
    Ok((recipe, structure))
}

/// Keeps how a turn on the set `number` has ended, and returns whether it has proved something.
pub(super) fn record(
    scene: &Problem,
    proved: &mut Facts,
    number: usize,
    turn: StructureTurn,
) -> Result<bool> {
    let entrant = &mut proved.schedule.field[number];
    let recipe = entrant.recipe.clone();
    match turn {
        StructureTurn::Paused(progress) => {
            entrant.progress = progress;
            return Ok(false);
        }
        StructureTurn::Finite(group, progress) => {
            entrant.progress = progress;
            proved.finite = Some((recipe, group));
        }
        StructureTurn::Automatic(structure) => {
            let is_large = scene.aim.small && number > 0 && structure.multiplier.states() > LARGE_MULTIPLIER;
            let (recipe, structure) =
                if is_large { smaller(scene, recipe, structure)? } else { (recipe, structure) };
            entrant.progress = StructureSearch::default();
            let structure = Some((structure, Origin::Searched));
            if recipe == Recipe::default() {
                proved.own.structure = structure;
                proved.import = None;
            } else {
                proved.other = Some(Stages { recipe, structure, ..Stages::default() });
            }
        }
    }
    Ok(true)
}
