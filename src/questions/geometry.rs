//! What is known of an infinite group once it has a δ.

use super::Solved;
use crate::automata::{DenseAcceptor, Word, copy};
use crate::automatic::{DifferenceMachine, Elements, Reducer};
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::evidence::FactsView;
use crate::labels;
use crate::results::Proofs;
use crate::words::GeneratingSet;

/// A hyperbolic group, with what decides conjugacy in it.
#[derive(Clone, Copy)]
pub struct HyperbolicGroup<'a> {
    /// The word problem on the set whose normal forms the answers have.
    pub asked: &'a Solved,
    /// The geometry, unless the group is finite. It may be on another set.
    pub geometry: Option<&'a Geometry>,
}

impl<'a> HyperbolicGroup<'a> {
    /// The set for the answers, the one to calculate on, and the geometry.
    pub(super) fn parts(self) -> (&'a Solved, &'a Solved, Option<&'a Geometry>) {
        (self.asked, self.geometry.map_or(self.asked, |geometry| &geometry.solved), self.geometry)
    }
}

/// A group on a generating set that has a proved δ. Nothing in it refers to the run's folder.
pub struct Geometry {
    /// The word problem on that set.
    pub(super) solved: Solved,
    /// D_T with its inverses, E.
    pub(super) differences: Elements,
    /// All moves among those.
    pub(super) machine: DifferenceMachine,
    /// The acceptor of all geodesics, GW.
    pub(super) geodesics: Table,
}

impl Geometry {
    /// That of the `set` that `view` shows, if `proofs` has a δ.
    pub fn new(view: &FactsView, set: GeneratingSet, proofs: Proofs) -> Result<Option<Geometry>> {
        let FactsView { engine, stages, .. } = *view;
        let (Some(hyperbolic), Some(thin), Some(_)) = (&stages.hyperbolic, &stages.thin, &proofs.triangles)
        else {
            return Ok(None);
        };
        let Some(solved) = Solved::new(view, set, proofs)? else { return Ok(None) };
        let Some(reducer) = solved.reducer() else { return Ok(None) };
        let generators = solved.set.generators();
        let mut differences = thin.findings().known.elements.clone();
        let mut reduction = reducer.start();
        for element in differences.all() {
            differences.add_inverse(generators, element, |word: &mut Word| reduction.reduce(word));
        }
        Ok(Some(Geometry {
            machine: reducer.machine(engine, generators, &differences)?,
            differences,
            geodesics: copy(engine, hyperbolic.geodesics.acceptor())?,
            solved,
        }))
    }

    pub(super) fn engine(&self) -> &Engine {
        &self.solved.engine
    }

    pub(super) fn reducer(&self) -> Reducer<'_> {
        self.solved.reducer().expect("a set with a δ has a structure")
    }

    pub(super) fn geodesic_acceptor(&self) -> &DenseAcceptor {
        self.solved.geodesics().expect("a set with a δ has thin bigons")
    }

    /// All moves among some elements.
    pub(super) fn machine_of(&self, engine: &Engine, elements: &Elements) -> Result<DifferenceMachine> {
        let generators = self.solved.set.generators();
        let closure = |engine: &Engine| {
            DifferenceMachine::closure(engine, generators, elements, || self.reducer().function())
        };
        let moves = engine.apart(labels::MOVES, &[&self.machine, elements], closure)?;
        DifferenceMachine::new(engine, generators.pairs(), elements.count(), moves)
    }
}
