//! The sections that belong to no kind of evidence: the automatic structure, and δ.

use super::Text;
use crate::automata::PairGraph;
use crate::automatic;
use crate::automatic::{AutomaticGroup, Differences, MultiplierLabel, Persistence, Structure};
use crate::error::Result;
use crate::hyperbolic::bigons::Geodesics;
use crate::hyperbolic::triangles::{CountData, Witnessed};
use crate::rewriting::lemmas::tietze;

/// The name of the section for a structure.
pub const STRUCTURE: &str = "structure";

/// Those for δ and for δ_G.
pub const DELTAS: [&str; 2] = ["delta", "geodesic-delta"];

/// Those for their lower bounds alone.
pub const TRIANGLES: [&str; 2] = ["triangles", "geodesic-triangles"];

/// The automata, the lemmas for their moves, and the composites that show the relators to hold.
pub fn structure(out: &mut Text, structure: &Structure) -> Result<()> {
    let Text { engine, given, set, .. } = *out;
    let generators = set.generators();
    let derived = out.deriver().structure(structure, Persistence::Endless)?.insist()?;
    let group = AutomaticGroup::new(engine, generators, structure)?;
    let composites = automatic::composites(engine, &group, &set.presentation.relators)?;

    engine.monitor.begin_task("writing the proof");
    out.acceptor(&structure.acceptor)?;
    let labels = MultiplierLabel::of_letters(generators, group.reducer().function());
    labels.iter().fold(out.token("labels"), |line, label| line.number(label.0)).end()?;
    out.automaton(&structure.multiplier)?;
    let graph = PairGraph::load(engine, &structure.multiplier, generators.pairs(), "the multiplier")?;
    let named = Differences::of(engine, generators, &graph, group.reducer().function())?;
    out.list("differences", named.elements.words(), |line, word| _ = line.word(word))?;
    named.of_state.iter().fold(out.token("states"), |line, element| line.number(element.0)).end()?;
    out.lemmas(&derived.lemmas)?;

    out.token("composites").number(composites.tables.len()).end()?;
    composites.tables.iter().try_for_each(|table| out.automaton(table))?;
    out.list("products", &composites.products, |line, product| {
        line.number(product.first).number(product.second).number(product.third);
        product.bounds.iter().for_each(|&((one, two), label)| _ = line.number(one).number(two).number(label));
    })?;
    out.list("alike", &composites.alike, |line, &(one, other)| _ = line.number(one).number(other))?;
    let relations = automatic::relations(generators, &set.presentation.relators).into_iter();
    out.lemmas(&tietze::from_set(engine, given, set, relations.map(|[left, right]| (left, right)).collect())?)
}

/// Triangles of which the widest has a difference of length `delta`.
pub fn triangles(out: &mut Text, Witnessed { delta, witnesses }: &Witnessed) -> Result<()> {
    out.token("width").number(*delta).end()?;
    out.list("witnesses", witnesses, |line, triangle| {
        triangle.sides.iter().for_each(|side| _ = line.word(side))
    })
}

/// Both bounds for δ, or for δ_G if the `geodesics` are given.
pub fn delta(
    out: &mut Text,
    geodesics: Option<&Geodesics>,
    claim: &Witnessed,
    data: &CountData,
) -> Result<()> {
    if let Some(geodesics) = geodesics {
        out.acceptor(geodesics.acceptor())?;
    }
    triangles(out, claim)?;
    out.list("differences", &data.differences, |line, word| _ = line.word(word))?;
    out.list("small-triangles", &data.small_triangles, |line, numbers| {
        numbers.iter().for_each(|&number| _ = line.number(number))
    })?;
    out.token("point").number(data.point).end()?;
    out.token("places").number(data.places).end()
}
