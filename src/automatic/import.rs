//! Taking over a structure that another program computed.
//!
//! The checks here show that the group acts on the accepted words, and that no multiplier leads to a later word. They could
//! still be the words of a quotient, or of cosets. So the result is only a hint, and must not be used to reduce a word, until
//! [`Deriver::imported`](crate::automatic::Deriver::imported) has shown that its equations follow from the relators.

use std::cmp::Ordering;

use super::axioms::{CandidateStructure, Verified};
use super::{MultiplierLabel, Structure};
use crate::automata::{DenseAcceptor, Letter, PairGraph, State, Word, minimal, pack, relabel, unpack};
use crate::engine::{Bounds, Construction, Engine, FLAGGED, Successors, Table};
use crate::error::{Error, Result, ensure};
use crate::labels;
use crate::words::Presentation;

fn reject(reason: &str) -> Error {
    Error::Rejected(format!("the imported structure fails the axiom check: {reason}"))
}

/// Checks minimal automata and completes them. In `multiplier` the identity has label `identity`, and each letter
/// its entry of `labels`.
pub fn import(
    engine: &Engine,
    presentation: &Presentation,
    (acceptor, multiplier): (&Table, &Table),
    (identity, labels): (u32, &[u32]),
) -> Result<Structure> {
    let generators = &presentation.generators;
    let pairs = generators.pairs();
    engine.step(labels::IMPORT, &[presentation, acceptor, multiplier, &identity, &labels], || {
        let mut prefix_closed = acceptor.states() > 0;
        acceptor.for_each(engine, |_, row| prefix_closed &= row.label != 0)?;
        ensure!(prefix_closed, reject("the word acceptor does not accept every prefix of its words"));
        // The least letter for an element is its short-lex form, which gives the element its label here.
        let rename = |label: u32| match labels.iter().position(|&other| other == label) {
            _ if label == identity => MultiplierLabel::IDENTITY,
            Some(letter) => MultiplierLabel::of(&[Letter(letter as u16)]),
            None => MultiplierLabel::NONE,
        };
        let renamed = relabel(engine, multiplier, pairs.count(), |label| rename(label).0, Some)?;
        let multiplier = minimal(engine, &renamed.into())?;
        let labels = &Vec::from_iter(labels.iter().map(|&label| rename(label)));
        let words = &DenseAcceptor::load(engine, acceptor, "the word acceptor")?;
        let graph = PairGraph::load(engine, &multiplier, pairs, "the multiplier")?;
        let candidate = CandidateStructure { engine, generators, words, multiplier: &multiplier, labels };
        let action = check(&candidate, presentation, &graph)?;
        let automata = (acceptor.clone(), multiplier);
        Structure::new(engine, action, generators, automata, by_multiplier(&graph, labels))
    })
}

/// Reduction by the multiplier alone, which must be a function under each label.
pub fn by_multiplier(graph: &PairGraph, labels: &[MultiplierLabel]) -> impl FnMut(&mut Word) {
    let times = |u: Word, x: &Letter| graph.partner(&u, labels[x.index()].0).unwrap_or_default();
    move |word| *word = word.iter().fold(Word::new(), times)
}

fn check(candidate: &CandidateStructure, presentation: &Presentation, graph: &PairGraph) -> Result<Verified> {
    let CandidateStructure { engine, words, labels, .. } = *candidate;
    let Ok(functions) = candidate.check_partners(u64::MAX)?.0 else {
        return Err(reject("some accepted word does not have exactly one partner under each generator"));
    };
    let (task, ordered) = ("checking the order", Ordered { words, graph, labels });
    let ordered = engine.explore(labels::IMPORT_ORDER, &[candidate], task, ordered, Bounds::FIRST_FLAG)?;
    if ordered.exhaustive().is_none() {
        return Err(reject("its words are not the short-lex least, in this order of the generators"));
    }
    let action =
        candidate.check_relators(&functions, &presentation.relators, by_multiplier(graph, labels))?;
    action.map_err(|_| reject("the multipliers do not satisfy the relators"))
}

/// Flags a pair (u, v) with a label for x unless both words are accepted, padded only once at the end, and v is
/// u·x if that is accepted and earlier than it otherwise. Under the identity, v must be u unless x stands for the identity.
///
/// States: the multiplier's, the acceptor's on each word, how v compares with u so far, and the last pair.
struct Ordered<'a> {
    words: &'a DenseAcceptor,
    graph: &'a PairGraph,
    labels: &'a [MultiplierLabel],
}

impl Construction for Ordered<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.graph.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        [0, 0, 0, 1, u32::MAX].map(u32::to_le_bytes).concat()
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [state, first, second, order, padded] = unpack(key);
        let graph = self.graph;
        let pairs = graph.pairs;
        let state = State(state);
        let order = order.cmp(&1);
        let last = (padded != u32::MAX).then(|| pairs.split(padded));
        let is_right = |x: Letter| {
            let extends = self.words.step(State(first), x).is_some();
            match last.map(|(_, y)| y).filter(|&y| y != pairs.pad()) {
                Some(y) => order.then(y.cmp(&x)) == if extends { Ordering::Equal } else { Ordering::Less },
                None => !extends,
            }
        };
        let label = MultiplierLabel(graph.labels[state]);
        let mut sound = pairs.singles().filter(|x| self.labels[x.index()] == label).all(is_right);
        sound &= label != MultiplierLabel::IDENTITY || (order.is_eq() && last.is_none());
        for edge in graph.edges(state) {
            let step = |from: u32, letter| {
                if letter == pairs.pad() { Some(State(from)) } else { self.words.step(State(from), letter) }
            };
            let (Some(s), Some(t), None) = (step(first, edge.x), step(second, edge.y), last) else {
                return FLAGGED;
            };
            let pair = pairs.join(edge.x, edge.y);
            let pads = edge.x == pairs.pad() || edge.y == pairs.pad();
            let order = (if pads { order } else { order.then(edge.y.cmp(&edge.x)) } as i32 + 1) as u32;
            out.push_with(pair, |bytes| {
                pack(bytes, [edge.target.0, s.0, t.0, order, if pads { pair } else { u32::MAX }])
            });
        }
        if sound { 1 } else { FLAGGED }
    }
}
