//! A group that contains Z² is not hyperbolic. With a structure, three rays show that commuting elements have rank two.

pub(super) mod proof;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::conjugates::Counted;
use super::proof::{Text, Written};
use super::{
    Claim, Facts, FactsView, Finding, Kind, Problem, Verdict, bigon_search, commuting, rejected, saves,
    with_structure,
};
use crate::automatic::{AutomaticGroup, Elements};
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::{Result, ensure};
use crate::words::{GeneratingSet, Recipe};
pub use proof::{Ray, Rays};

pub struct ThreeRays;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct RayFields {
    kind: String,
    /// In the user's generators. The rays are in those that were used.
    elements: Vec<String>,
    rays: Vec<SpeltRay>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SpeltRay {
    prefix: String,
    cycle: String,
    suffix: String,
    step: usize,
    start: usize,
}

impl Kind for ThreeRays {
    fn name(&self) -> &'static str {
        "rays"
    }

    fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::NotHyperbolic)
    }

    fn bid(&self, problem: &Problem, _: &Facts) -> Option<Bid> {
        problem.solved.map(|_| Bid::new(self.name(), "flats"))
    }

    /// The differences of bigons that keep widening are likely to lie in flats.
    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let Some((set, group)) = problem.solved else { return Ok(Event::Hopeless) };
        let Some(bigons) = bigon_search(problem.engine, &set.recipe)? else { return Ok(Event::Stuck) };
        let Some(rays) = search(&turn.engine, group, &bigons.elements, turn.work)? else {
            return Ok(turn.has_tried("Flats: no two elements were seen to generate Z²."));
        };
        let monitor = &turn.engine.monitor;
        monitor.note("proved not hyperbolic: three rays in a flat have passed their check");
        proved.add(&ThreeRays, set.recipe.clone(), rays);
        Ok(Event::Proved)
    }

    saves!(Rays);

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        view.proved.proof().map(|(recipe, rays)| Ok(finding(&view.set_of(recipe)?, rays))).transpose()
    }

    fn certify(&self, view: &FactsView) -> Result<Option<(Recipe, Value)>> {
        let Some((recipe, rays)) = view.proved.proof() else { return Ok(None) };
        let set = view.set_of(recipe)?;
        let used = set.generators();
        let spell = |ray: &Ray| SpeltRay {
            prefix: used.spell(&ray.prefix),
            cycle: used.spell(&ray.cycle),
            suffix: used.spell(&ray.suffix),
            step: ray.step,
            start: ray.start,
        };
        let elements = finding(&set, rays).words;
        let rays = rays.rays().iter().map(spell).collect();
        Ok(Some((recipe.clone(), json!(RayFields { kind: self.name().into(), elements, rays }))))
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        proved.proof().map_or(Ok(()), |(_, rays)| write(out, rays))
    }

    fn check(&self, claim: &Claim, proof: &mut Written) -> Result<Finding> {
        let Claim { engine, set, .. } = *claim;
        let RayFields { elements, rays, .. } = claim.fields()?;
        ensure!(elements.len() == rays.len(), rejected("it does not have one ray for each element"));
        let elements = claim.words("element", &elements, &set.given)?;
        let read = |(index, ray): (usize, &SpeltRay)| {
            let word = |text| (claim.word)("ray", index, text, set.generators());
            Ok(Ray {
                element: set.rename_given(&elements[index]),
                prefix: word(&ray.prefix)?,
                cycle: word(&ray.cycle)?,
                suffix: word(&ray.suffix)?,
                step: ray.step,
                start: ray.start,
            })
        };
        let rays = rays.iter().enumerate().map(read).collect::<Result<_>>()?;
        let (rays, _) = with_structure(claim.setting(), proof, |group| {
            Rays::checked(engine, group, rays)?.map_err(rejected)
        })?;
        proof.add(claim.setting(), self.name(), |out| write(out, &rays))?;
        Ok(finding(set, &rays))
    }
}

/// The elements are spelt in the user's letters, as the result has them.
fn write(out: &mut Text, rays: &Rays) -> Result<()> {
    let set = out.set;
    rays.rays().iter().try_for_each(|ray| {
        out.token("ray").word(&set.rename_given(&set.to_given(&ray.element)));
        out.word(&ray.prefix).word(&ray.cycle).word(&ray.suffix).number(ray.step).number(ray.start).end()
    })
}

fn finding(set: &GeneratingSet, rays: &Rays) -> Finding {
    let elements = Vec::from_iter(rays.rays().iter().map(|ray| set.to_given(&ray.element)));
    let explanation =
        "These elements commute, and the short-lex words of their powers run in three different directions:";
    Finding::flat(&ThreeRays, &set.given, &elements, explanation)
}

/// Searches for three rays, with work of about `letters`. `differences` are likely to lie in flats.
pub(super) fn search(
    engine: &Engine,
    group: &AutomaticGroup,
    differences: &Elements,
    letters: u64,
) -> Result<Option<Rays>> {
    engine.monitor.begin_task("searching for a flat");
    let mut counted = Counted::new(group.generators, group.reducer().function());
    commuting::search(engine, &mut counted, differences.words(), letters, |counted, u, v| {
        Rays::checked(engine, group, proof::find(counted, &group.words, u, v)?).map(Result::ok).transpose()
    })?
    .transpose()
}
