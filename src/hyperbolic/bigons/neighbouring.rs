//! Geodesics from one vertex that are equally long, and end at most an edge apart.

use super::Geodesics;
use super::measure::differences;
use crate::automata::{Labelling, compose, composite_paths, relabel, transpose};
use crate::automatic::{AutomaticGroup, Elements, Move};
use crate::engine::{Engine, Table};
use crate::error::Result;

/// All such pairs.
pub struct Neighbouring {
    /// Those whose second word is short-lex.
    pub(super) to_short_lex: Table,
    /// The differences of them all, and the moves that they make.
    pub(super) elements: Elements,
    pub(super) moves: Vec<Move>,
}

/// Finds them, by composing GE, the multiplier and GE's transpose.
pub fn neighbouring(engine: &Engine, group: &AutomaticGroup, geodesics: &Geodesics) -> Result<Neighbouring> {
    let pairs = group.generators.pairs();
    let equality = geodesics.equality();
    let unpadded =
        |pair| Some(pair).filter(|&pair| pairs.split(pair).0.max(pairs.split(pair).1) != pairs.pad());
    let level = relabel(engine, &group.structure.multiplier, pairs.count(), |label| label, unpadded)?;
    let to_short_lex = compose(engine, equality, &engine.trim(&level)?, pairs)?;
    let back = transpose(engine, equality, pairs)?;
    let all = composite_paths(engine, (&to_short_lex, &back), pairs, &Labelling::Second)?;
    let (all, graph) = differences(engine, group, &all)?;
    Ok(Neighbouring { to_short_lex, moves: all.moves(&graph), elements: all.elements })
}
