//! A group that contains Z² is not hyperbolic. With only rewriting rules, the homology of a finite cover may show that two
//! commuting elements have rank two.

mod proof;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::commuting::commute;
use super::conjugates::Counted;
use super::proof::{Text, Written};
use super::{
    Claim, Facts, FactsView, Finding, Kind, Problem, Race, Verdict, commuting, rejected, saves,
    unless_too_large,
};
use crate::actions::covers;
use crate::automata::Word;
use crate::automatic;
use crate::automatic::{AutomaticGroup, StructureSearch, StructureTurn, Wanted, until_stopped};
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::Result;
use crate::words::{GeneratingSet, Presentation, Recipe};
pub use proof::{Cover, CoverClaim};

/// The search takes only the work of its turn divided by this.
const DISCOUNT: u64 = 8;

/// The most commuting pairs that covers are tried on. The shortest come first, and later ones mostly repeat their flats.
const MOST_PAIRS: usize = 24;

/// The work of the first turn of completion, when it has to show that two elements commute. It doubles each time.
const FIRST_TURN: u64 = 100_000;

pub struct InACover;

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CoverFields {
    kind: String,
    elements: Vec<String>,
    cover: CoverTables,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct CoverTables {
    action: Vec<Vec<usize>>,
    cocycles: Vec<Vec<Vec<i64>>>,
}

impl Kind for InACover {
    fn name(&self) -> &'static str {
        "cover"
    }

    fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::NotHyperbolic)
    }

    saves!(Cover);

    fn bid(&self, problem: &Problem, _: &Facts) -> Option<Bid> {
        problem.lacks_a_structure_for_its_verdict().then(|| Bid::new(self.name(), "homology"))
    }

    /// It uses the rules that the race has found on the user's generators, which are far more than the search for matrices has.
    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let (engine, given) = (&turn.engine.branch(), problem.given);
        let set = GeneratingSet::new(engine, given, &Recipe::default())?;
        let rules = Race::open(problem.engine)?.portfolio[0].progress.rewriter(engine, &given.generators);
        let found =
            rules.and_then(|rules| search(engine, given, &set, rules.function(), turn.work / DISCOUNT));
        Ok(match unless_too_large(found)? {
            Some(Some(cover)) => proved.decide(&InACover, cover),
            Some(None) => {
                turn.has_tried("Homology of covers: it shows no two commuting elements to be independent.")
            }
            None => Event::Stuck,
        })
    }

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        Ok(view.proved.proof().map(|(_, cover)| finding(view.given, cover)))
    }

    fn certify(&self, view: &FactsView) -> Result<Option<(Recipe, Value)>> {
        let Some((recipe, cover)) = view.proved.proof() else { return Ok(None) };
        let elements = finding(view.given, cover).words;
        let CoverClaim { action, cocycles, .. } = cover.claim().clone();
        let fields =
            CoverFields { kind: self.name().into(), elements, cover: CoverTables { action, cocycles } };
        Ok(Some((recipe.clone(), json!(fields))))
    }

    /// The action is in the user's letters, whichever set the search was on.
    fn sets(&self, proved: &Facts) -> Vec<Recipe> {
        proved.proof::<Cover>().iter().map(|_| Recipe::default()).collect()
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        proved.proof::<Cover>().map_or(Ok(()), |(_, cover)| write(out, cover))
    }

    fn check(&self, claim: &Claim, proof: &mut Written) -> Result<Finding> {
        let CoverFields { elements, cover: CoverTables { action, cocycles }, .. } = claim.fields()?;
        let elements = claim.words("element", &elements, &claim.set.given)?;
        let cover = prove(claim.engine, claim.given, claim.set, CoverClaim { elements, action, cocycles })?;
        let own = &GeneratingSet::new(claim.engine, claim.given, &Recipe::default())?;
        proof.add((claim.engine, claim.given, own), self.name(), |out| write(out, &cover))?;
        Ok(finding(claim.given, &cover))
    }
}

fn write(out: &mut Text, cover: &Cover) -> Result<()> {
    let CoverClaim { elements, action, cocycles } = cover.claim();
    let derived = out.deriver().commutation(&elements[0], &elements[1])?.insist()?;
    out.token("elements").word(&elements[0]).word(&elements[1]).end()?;
    out.list("points", 0..action[0].len(), |line, point| {
        for (x, images) in action.iter().enumerate() {
            line.number(images[point]).number(cocycles[0][x][point]).number(cocycles[1][x][point]);
        }
    })?;
    out.lemmas(&derived.lemmas)
}

fn finding(given: &Presentation, cover: &Cover) -> Finding {
    let explanation =
        "These elements commute, and powers of them are independent in the homology of a finite cover:";
    Finding::flat(&InACover, &given.generators, &cover.claim().elements, explanation)
}

/// Searches for a flat with no structure: `rewrite` need only replace words on `set` by equal ones.
pub(super) fn search(
    engine: &Engine,
    given: &Presentation,
    set: &GeneratingSet,
    mut rewrite: impl FnMut(&mut Word),
    letters: u64,
) -> Result<Option<Cover>> {
    engine.monitor.begin_task("searching for a flat");
    let mut pairs = Vec::new();
    let mut counted = Counted::new(set.generators(), &mut rewrite);
    commuting::search(engine, &mut counted, &[], letters, |_, u, v| {
        pairs.push([set.to_given(u), set.to_given(v)]);
        (pairs.len() == MOST_PAIRS).then_some(())
    })?;
    pairs
        .retain(|[u, v]| commute(set.generators(), &mut rewrite, &set.rename_given(u), &set.rename_given(v)));
    if pairs.is_empty() {
        return Ok(None);
    }
    let claim = covers::search(engine, given, letters, |action| proof::find(given, action, &pairs))?;
    Ok(claim.and_then(|claim| Cover::checked(given, set, claim, rewrite).ok()))
}

/// Completion runs until its rules show that the elements commute, or solves the word problem and shows that they do not.
fn prove(engine: &Engine, given: &Presentation, set: &GeneratingSet, claim: CoverClaim) -> Result<Cover> {
    claim.check_independence(given).map_err(rejected)?;
    let mut progress = StructureSearch::default();
    let mut wanted = Wanted { work: FIRST_TURN, finite: false, notes: true };
    loop {
        match automatic::take_turn(engine, &set.presentation, &progress, wanted, &mut Vec::new())? {
            StructureTurn::Automatic(structure) => {
                let group = AutomaticGroup::new(engine, set.generators(), &structure)?;
                let check = |reduce: &mut dyn FnMut(&mut Word)| Cover::checked(given, set, claim, reduce);
                return until_stopped(group.reducer().polling(engine), check)?.map_err(rejected);
            }
            StructureTurn::Paused(later) | StructureTurn::Finite(_, later) => progress = later,
        }
        let rules = progress.rewriter(engine, set.generators())?;
        let check = |rewrite: &mut dyn FnMut(&mut Word)| Cover::checked(given, set, claim.clone(), rewrite);
        if let Ok(cover) = until_stopped(rules.polling(engine), check)? {
            return Ok(cover);
        }
        wanted.work = wanted.work.saturating_mul(2);
    }
}
