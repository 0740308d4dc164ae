//! The two word-difference machines that the rules give.

use super::neighbours::NeighbourPairs;
use super::rule_differences::{Reducing, RuleDifferences};
use super::{DifferenceMachine, Elements, Move, Reducer};
use crate::automata::{Word, WordPairs};
use crate::engine::Engine;
use crate::error::Result;
use crate::rewriting::System;
use crate::store::persist_struct;
use crate::words::{Presentation, Symmetry};

/// Differences, and two sets of moves among them.
#[derive(Clone)]
pub(super) struct Machines {
    /// Those of the rules, the letters and the neighbours, and any that are kept, with their inverses.
    pub(super) elements: Elements,
    /// The moves that rules make.
    pub(super) weak: Vec<Move>,
    /// All moves. Their acceptor is right much sooner, but for some groups its subset construction is far larger.
    pub(super) strong: Vec<Move>,
    /// The neighbours that are still needed.
    pub(super) neighbours: NeighbourPairs,
    /// True equations that the rules do not know, found on the way.
    pub(super) equations: WordPairs,
}
persist_struct!(Machines { elements, weak, strong, neighbours, equations });

impl Machines {
    /// Reduces with the rules and with `guide`, the last language that was built. With a guide the search is known not to
    /// be trivial, and the images of the differences under the presentation's symmetries are added. They are not all needed,
    /// but supply many that are.
    pub(super) fn new(
        engine: &Engine,
        presentation: &Presentation,
        system: &System,
        guide: Option<Reducer>,
        mut neighbours: NeighbourPairs,
        kept: &[Word],
    ) -> Result<Machines> {
        let generators = &presentation.generators;
        let pairs = generators.pairs();
        let reducing = || Reducing::new(system, guide).function();
        let found = RuleDifferences::guided(engine, generators, system, guide)?;
        let mut elements = found.elements.clone();
        let mut reduce = reducing();
        let letters = pairs.singles().map(|x| vec![x]);
        for mut word in found.elements.words().iter().cloned().chain(letters).chain(kept.iter().cloned()) {
            reduce(&mut word);
            let element = elements.insert(&word);
            elements.add_inverse(generators, element, &mut reduce);
        }
        neighbours.review(generators, &mut reduce, &mut elements);
        let symmetries = guide.map_or(Vec::new(), |_| Symmetry::some_of(presentation));
        for word in elements.words().to_vec() {
            for symmetry in &symmetries {
                let mut image = symmetry.apply(&word);
                reduce(&mut image);
                elements.insert(&image);
            }
        }

        let weak = found.moves();
        let mut strong = DifferenceMachine::closure(engine, generators, &elements, reducing)?;
        // A minimal rule's sides differ in length by at most 2.
        strong.retain(|step| {
            (step.y != pairs.pad() || elements.word(step.to).len() <= 1) && !found.has_move(step)
        });
        strong.extend(&weak);
        // A stop may have left some words unreduced.
        engine.poll()?;
        Ok(Machines { elements, weak, strong, neighbours, equations: found.equations })
    }
}
