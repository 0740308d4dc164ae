//! Moussong's criterion: a Coxeter group is hyperbolic exactly when it has no affine subdiagram of rank three or more, and no
//! two infinite ones that commute.

mod diagram;

use hashbrown::HashSet;
use serde_json::json;

use super::proof::Text;
use super::{Facts, FactsView, Finding, Kind, Problem, saves, unless_too_large};
use crate::automata::Word;
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::Result;
use crate::store::persist_struct;
use diagram::{Diagram, Shape};

/// This many looks at the diagram take about as long as rewriting a letter.
const LOOKS_PER_LETTER: u64 = 16;

/// The test may take this many letters at once, since it is sure to give a verdict.
const LEAST_TURN: u64 = 50_000_000;

pub(super) struct Moussong;

/// How the criterion ends, for an infinite group.
struct Criterion {
    /// The generators on which it fails, or else all.
    among: Word,
    /// If it fails, two elements that generate Z².
    flat: Vec<Word>,
}
persist_struct!(Criterion { among, flat });

/// The outcome, unless it takes more work than `letters`. Every affine set, and every least infinite one, is a connected
/// spherical set with one more generator, and there may be exponentially many of those.
fn test(engine: &Engine, diagram: &Diagram, letters: u64) -> Result<Option<Criterion>> {
    let all = Vec::from_iter(0..diagram.letters.len());
    let spell = |set: &[usize]| Word::from_iter(set.iter().map(|&s| diagram.letters[s]));
    let mut memory = engine.reserve(0, "Moussong's criterion")?;
    let mut looks = 0;
    let mut level = Vec::from_iter(all.iter().map(|&s| vec![s]));
    while !level.is_empty() {
        let mut seen = HashSet::new();
        for set in std::mem::take(&mut level) {
            engine.poll()?;
            engine.resize(&mut memory, seen.len() * (24 * set.len() + 128))?;
            looks += all.len() * set.len();
            for &s in all.iter().filter(|&&s| !set.contains(&s) && diagram.links(&set, s).next().is_some()) {
                let mut whole = set.clone();
                whole.insert(set.partition_point(|&t| t < s), s);
                if !seen.insert(whole.clone()) {
                    continue;
                }
                looks += 4 * whole.len().pow(2) + 256;
                match diagram.shape(&whole) {
                    Shape::Spherical => level.push(whole),
                    Shape::Affine => {
                        let Some(words) = diagram.translations(&whole) else { return Ok(None) };
                        let flat = words.iter().map(|word| spell(word)).collect();
                        return Ok(Some(Criterion { among: spell(&whole), flat }));
                    }
                    Shape::Other => {
                        let commutes =
                            |&t: &usize| !whole.contains(&t) && diagram.links(&whole, t).next().is_none();
                        let commuting = Vec::from_iter(all.iter().copied().filter(commutes));
                        looks += 2 * all.len() + 4 * commuting.len().pow(2);
                        // The product of the generators of an infinite connected set has infinite order, by Howlett's theorem.
                        if let Some(other) = diagram.infinite_component(commuting) {
                            let flat = vec![spell(&whole), spell(&other)];
                            return Ok(Some(Criterion { among: flat.concat(), flat }));
                        }
                    }
                }
            }
            if looks as u64 / LOOKS_PER_LETTER > letters {
                return Ok(None);
            }
        }
    }
    Ok(Some(Criterion { among: spell(&all), flat: Vec::new() }))
}

impl Kind for Moussong {
    fn name(&self) -> &'static str {
        "coxeter"
    }

    fn bid(&self, problem: &Problem, _: &Facts) -> Option<Bid> {
        problem.bid_for_a_test(self, "Moussong's criterion")
    }

    /// A finite group is left to completion, which gives its order.
    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        let is_infinite = |it: &Diagram| it.infinite_component((0..it.letters.len()).collect()).is_some();
        let Some(diagram) = Diagram::of(problem.given).filter(is_infinite) else {
            return Ok(Event::Hopeless);
        };
        Ok(match unless_too_large(test(&turn.engine, &diagram, turn.work.max(LEAST_TURN)))?.flatten() {
            Some(criterion) => proved.decide(&Moussong, criterion),
            None => turn
                .has_tried("Moussong's criterion: it is a Coxeter group, with too many subdiagrams so far."),
        })
    }

    saves!(Criterion);

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        let Some((_, Criterion { among, flat })) = view.proved.proof() else { return Ok(None) };
        let generators = &view.given.generators;
        if !flat.is_empty() {
            let explanation = "It is a Coxeter group that fails Moussong's criterion: it has an affine subdiagram, or two \
                               infinite ones that commute. These elements lie in them, and generate Z²:";
            return Ok(Some(Finding::flat(self, generators, flat, explanation)));
        }
        let finding = Finding::hyperbolic(
            json!({"kind": "coxeter"}),
            "It is a Coxeter group that meets Moussong's criterion".into(),
            "It is a Coxeter group with no affine subdiagram of rank 3 or more, and no two infinite subdiagrams that commute. \
             By Moussong's theorem it is hyperbolic. Its reflections are:",
            vec![Vec::from_iter(among.iter().map(|&s| generators.names[s].as_str())).join(" ")],
        );
        Ok(Some(finding.infinite()))
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        let Some((_, Criterion { among, .. })) = proved.proof() else { return Ok(()) };
        among.iter().fold(out.token("among"), |line, &s| line.word(&[s])).end()
    }
}
