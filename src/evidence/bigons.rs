//! A group whose geodesic bigons are uniformly thin is hyperbolic, by Papasoglu's theorem.

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::proof::{Text, Written};
use super::searches::LEADERS_SHARE;
use super::{
    Claim, Facts, FactsView, Finding, Hyperbolic, Kind, Problem, Setting, Stages, Verdict, on_set, rejected,
    with_structure,
};
use crate::automata::{PairGraph, Word};
use crate::automatic::{AutomaticGroup, Differences};
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::Result;
use crate::hyperbolic::bigons::{
    BigonRow, BigonSearch, BigonTurn, Candidate, Geodesics, Patience, Tested, Widening, geodesics,
};
use crate::words::{GeneratingSet, Order, Recipe};

pub(super) struct ThinBigons;

impl ThinBigons {
    pub(super) const BID: Bid = Bid { share: LEADERS_SHARE, ..Bid::new("bigons", "thin bigons") };
}

/// The engine of the search for thin bigons on the set of `recipe`, within `engine`.
pub fn bigons_on(engine: &Engine, recipe: &Recipe) -> Result<Engine> {
    engine.for_search(ThinBigons.name()).for_search_on(&[recipe])
}

/// That search as it was last set aside, until it has a proof.
pub fn bigon_search(engine: &Engine, recipe: &Recipe) -> Result<Option<BigonSearch>> {
    bigons_on(engine, recipe)?.restore()
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct BigonFields {
    kind: String,
    /// Those between geodesics and their short-lex forms. With them, one round is enough.
    differences: Vec<String>,
}

impl Kind for ThinBigons {
    fn name(&self) -> &'static str {
        ThinBigons::BID.name
    }

    fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::Hyperbolic)
    }

    /// Once there is a structure this search leads, so it counts its own work.
    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let Problem { aim, solved: Some((set, group)), .. } = *problem else { return Ok(Event::Hopeless) };
        let engine = &turn.engine.for_search_on(&[&set.recipe])?;
        let method = if aim.only_verdict { Widening::FixedPoint } else { Widening::Paper };
        // On the user's generators the paper's rounds start as they do there.
        let start = if set.recipe.added.is_empty() { BigonSearch::new } else { BigonSearch::with_a_guess };
        let search = engine.restore()?.unwrap_or_else(|| start(group));
        let (ending, hyperbolic) = on_set(engine, &set.recipe, || {
            let ending = search.take_turn(engine, group, aim.patience, method)?;
            let hyperbolic = match &ending {
                BigonTurn::Hyperbolic(geodesics, rounds) => Some(match aim.only_verdict {
                    true => Hyperbolic::new(engine, group, geodesics.clone(), rounds.clone(), false)?,
                    false => measure_fully(engine, set, group, geodesics.clone(), rounds.clone())?,
                }),
                BigonTurn::Untested(candidate, rounds) => {
                    retest(engine, group, candidate.clone(), rounds.clone())?
                }
                BigonTurn::SetAside(..) | BigonTurn::GaveUp => None,
            };
            Ok((ending, hyperbolic))
        })?;
        turn.work = 0;
        if hyperbolic.is_some() {
            proved.stages_mut(aim.any_generators).hyperbolic = hyperbolic;
            return Ok(Event::Proved);
        }
        let (later, event) = match ending {
            BigonTurn::SetAside(mut later, letters) => {
                later.add_images(group, &set.presentation);
                turn.work = letters;
                // The other searches must have their last turns before it gives up.
                let event = if later.has_given_up() { Event::Stuck } else { Event::SetAside };
                (later, event)
            }
            BigonTurn::GaveUp => (search, Event::Hopeless),
            BigonTurn::Hyperbolic(..) | BigonTurn::Untested(..) => (start(group), Event::SetAside),
        };
        let (rounds, width) = (later.rounds.len(), later.elements.longest());
        turn.remark = Some(format!("Thin bigons: after {rounds} rounds their width had reached {width}."));
        engine.save(&later).map(|()| event)
    }

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        Ok(thin(view).map(|_| finding(None)))
    }

    fn certify(&self, view: &FactsView) -> Result<Option<(Recipe, Value)>> {
        let Some(Stages { recipe, structure: Some((structure, _)), hyperbolic: Some(proof), .. }) =
            thin(view)
        else {
            return Ok(None);
        };
        let set = view.set_of(recipe)?;
        let generators = set.generators();
        let group = AutomaticGroup::new(view.engine, generators, structure)?;
        let graph =
            PairGraph::load(view.engine, proof.geodesics.equality(), generators.pairs(), "the automaton GE")?;
        let elements = Differences::of(view.engine, generators, &graph, group.reducer().function())?.elements;
        let differences = elements.words().iter().map(|word| generators.spell(word)).collect();
        Ok(Some((recipe.clone(), json!(BigonFields { kind: "bigons".into(), differences }))))
    }

    fn sets(&self, proved: &Facts) -> Vec<Recipe> {
        let thin = proved.all_stages().filter(|stages| stages.hyperbolic.is_some());
        thin.map(|stages| stages.recipe.clone()).collect()
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        let proof = proved.stages_on(&out.set.recipe).and_then(|stages| stages.hyperbolic.as_ref());
        proof.map_or(Ok(()), |proof| out.automaton(proof.geodesics.equality()))
    }

    fn check(&self, claim: &Claim, proof: &mut Written) -> Result<Finding> {
        let differences =
            claim.words("difference", &claim.fields::<BigonFields>()?.differences, claim.set.generators())?;
        let (geodesics, order) =
            with_structure(claim.setting(), proof, |group| verify(claim.engine, group, differences))?;
        write_bigons(claim.setting(), proof, &geodesics)?;
        Ok(finding(Some(order)))
    }
}

/// The stage with all its measurements. On the user's generators those include the paper's Table 1, so if the verdict
/// came by the fixed point, the paper's loop is run as well.
pub fn measure_fully(
    engine: &Engine,
    set: &GeneratingSet,
    group: &AutomaticGroup,
    geodesics: Geodesics,
    mut rounds: Vec<BigonRow>,
) -> Result<Hyperbolic> {
    if set.recipe.added.is_empty() && rounds.iter().any(|round| round.fixed_point) {
        let again = BigonSearch::new(group).finish_by(engine, group, Patience::Endless, Widening::Paper)?;
        rounds = again.map_or(rounds, |(_, rounds)| rounds);
    }
    Hyperbolic::new(engine, group, geodesics, rounds, true)
}

/// Adds the section for thin bigons to a proof that has the structure.
pub fn write_bigons(setting: Setting, proof: &mut Written, geodesics: &Geodesics) -> Result<()> {
    proof.add(setting, ThinBigons.name(), |out| out.automaton(geodesics.equality()))
}

/// The stages that have thin bigons: those that are shown, if they do.
fn thin<'a>(view: &FactsView<'a>) -> Option<&'a Stages> {
    let mut stages = [view.stages].into_iter().chain(view.proved.all_stages());
    stages.find(|stages| stages.hyperbolic.is_some())
}

fn finding(order: Option<Order>) -> Finding {
    let finding = Finding::hyperbolic(
        json!({"kind": "bigons"}),
        "Its geodesic bigons are uniformly thin".into(),
        "Every geodesic keeps within a fixed distance of its short-lex form, so geodesic bigons are uniformly thin. By \
         Papasoglu's theorem the group is hyperbolic.",
        Vec::new(),
    );
    Finding { order, ..finding }
}

/// Proves the group hyperbolic by one round on D_M and some claimed differences, with no search.
fn verify(engine: &Engine, group: &AutomaticGroup, claimed: Vec<Word>) -> Result<Geodesics> {
    let mut elements = group.structure.differences.clone();
    let mut reduction = group.reducer().start();
    for mut word in claimed {
        reduction.try_reduce(engine, &mut word)?;
        elements.insert(&word);
    }
    let round = &mut BigonRow::default();
    let equality = geodesics::equality(engine, group, &elements, round)?;
    let candidate = Candidate::new(engine, group, &equality, u64::MAX, round)?;
    match candidate.map(|candidate| candidate.test(engine, group, u64::MAX)).transpose()? {
        Some((Tested::Proved(geodesics), _)) => Ok(geodesics),
        _ => Err(rejected("some geodesic has a difference from its short-lex form that is not listed")),
    }
}

/// The stage, if a candidate that version 1 stored passes its test.
pub fn retest(
    engine: &Engine,
    group: &AutomaticGroup,
    candidate: Candidate,
    rounds: Vec<BigonRow>,
) -> Result<Option<Hyperbolic>> {
    if let (Tested::Proved(geodesics), _) = candidate.test(engine, group, u64::MAX)? {
        return Hyperbolic::new(engine, group, geodesics, rounds, true).map(Some);
    }
    let warning = "THE STORED PROOF OF HYPERBOLICITY IS WITHDRAWN: an earlier thintri accepted it without its full test, which it \
         now fails. Do not cite that verdict or its constants";
    engine.monitor.warn(warning);
    Ok(None)
}
