//! Taking over a structure that another program computed.
//!
//! The checks here show that the automata are the short-lex structure of a quotient of the group. That the quotient
//! is the group itself rests on the other program: its equations must follow from the relators.

use std::cmp::Ordering;

use super::axioms::Candidate;
use crate::automata::{Acceptor, Letter, PairGraph, State, Word, minimal, pack, relabel, unpack};
use crate::engine::{Bounds, Construction, Engine, FLAGGED, Successors, Table};
use crate::error::{Error, Result};
use crate::group::{Presentation, Structure};

/// Checks minimal automata and completes them. In `multiplier` the identity has label `identity`, and each letter
/// its entry of `labels`.
pub fn import(
    engine: &Engine,
    presentation: &Presentation,
    (acceptor, multiplier): (&Table, &Table),
    (identity, labels): (u32, &[u32]),
) -> Result<Structure> {
    let (generators, pairs) = (&presentation.generators, presentation.generators.pairs());
    let reject =
        |reason: &str| Error::Rejected(format!("the imported structure fails the axiom check: {reason}"));
    engine.step("imported structure", || {
        let mut prefix_closed = acceptor.states() > 0;
        acceptor.for_each(engine, |_, row| prefix_closed &= row.label != 0)?;
        if !prefix_closed {
            return Err(reject("the word acceptor does not accept every prefix of its words"));
        }
        // The least letter for an element is its short-lex form, which gives the element its label here.
        let rename = |label: u32| match labels.iter().position(|&other| other == label) {
            _ if label == identity => 1,
            letter => letter.map_or(0, |letter| Structure::label(&[Letter(letter as u16)])),
        };
        let multiplier = minimal(engine, &relabel(engine, multiplier, pairs.count(), rename, Some)?.into())?;
        let labels = Vec::from_iter(labels.iter().map(|&label| rename(label)));
        let words = Acceptor::load(engine, acceptor, "the word acceptor")?;
        let graph = PairGraph::load(engine, &multiplier, pairs, "the multiplier")?;

        let candidate =
            Candidate { engine, presentation, words: &words, multiplier: &multiplier, labels: &labels };
        if candidate.check_partners(u64::MAX)?.0.is_some() {
            return Err(reject("some accepted word does not have exactly one partner under each generator"));
        }
        let ordered = Ordered { words: &words, graph: &graph, labels: &labels };
        if !engine.explore("checking the order", ordered, Bounds { flagged: 1, ..Bounds::NONE })?.complete {
            return Err(reject("its words are not the short-lex least, in this order of the generators"));
        }
        let reduce =
            |word: &mut Word| *word = word.iter().fold(Word::new(), |u, &x| partner(&graph, &u, labels[x]));
        if candidate.check_relations(reduce)?.is_some() {
            return Err(reject("the multipliers do not satisfy the relators"));
        }
        Structure::new(engine, generators, (acceptor.clone(), multiplier), reduce)
    })
}

/// The partner of an accepted word under a label, in a multiplier that has passed the first two checks.
fn partner(graph: &PairGraph, u: &[Letter], label: u32) -> Word {
    let (pad, mut tracks, mut level) = (graph.pairs.pad(), vec![(State::START, graph.pairs.pad(), 0)], 0);
    for &x in u.iter().chain([&pad]) {
        let end = tracks.len();
        for track in level..end {
            tracks.extend(
                graph
                    .edges_on(tracks[track].0, x)
                    .map(|edge| (edge.target, edge.y, track))
                    .collect::<Vec<_>>(),
            );
        }
        level = if x == pad { level } else { end };
    }
    let last = (level..tracks.len()).find(|&track| graph.labels[tracks[track].0] == label);
    let chain = std::iter::successors(last, |&track| (track > 0).then(|| tracks[track].2));
    let mut v = Word::from_iter(chain.map(|track| tracks[track].1).filter(|&y| y != pad));
    v.reverse();
    v
}

/// Flags a pair (u, v) with a label for x unless both words are accepted, padded only once at the end, and v is
/// u·x if that is accepted and earlier than it otherwise. Under label 1, v must be u unless x stands for the identity.
///
/// States: the multiplier's, the acceptor's on each word, how v compares with u so far, and the last pair.
struct Ordered<'a> {
    words: &'a Acceptor,
    graph: &'a PairGraph,
    labels: &'a [u32],
}

impl Construction for Ordered<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.graph.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        let mut key = Vec::new();
        pack(&mut key, [0, 0, 0, 1, u32::MAX]);
        key
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let ([state, first, second, order, padded], graph, pairs) =
            (unpack(key), self.graph, self.graph.pairs);
        let (state, order) = (State(state), order.cmp(&1));
        let last = (padded != u32::MAX).then(|| pairs.split(padded));
        let is_right = |x: Letter| {
            let extends = self.words.step(State(first), x).is_some();
            match last.map(|(_, y)| y).filter(|&y| y != pairs.pad()) {
                Some(y) => order.then(y.cmp(&x)) == if extends { Ordering::Equal } else { Ordering::Less },
                None => !extends,
            }
        };
        let label = graph.labels[state];
        let mut sound = pairs.singles().filter(|x| self.labels[x.index()] == label).all(is_right);
        sound &= label != 1 || (order.is_eq() && last.is_none());
        for edge in graph.edges(state) {
            let step = |from: u32, letter| {
                if letter == pairs.pad() { Some(State(from)) } else { self.words.step(State(from), letter) }
            };
            let (Some(s), Some(t), None) = (step(first, edge.x), step(second, edge.y), last) else {
                return FLAGGED;
            };
            let (pair, pads) = (pairs.join(edge.x, edge.y), edge.x == pairs.pad() || edge.y == pairs.pad());
            let order = (if pads { order } else { order.then(edge.y.cmp(&edge.x)) } as i32 + 1) as u32;
            out.push_with(pair, |bytes| {
                pack(bytes, [edge.target.0, s.0, t.0, order, if pads { pair } else { u32::MAX }])
            });
        }
        if sound { 1 } else { FLAGGED }
    }
}
