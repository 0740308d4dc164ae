//! The check that a labelled two-tape automaton is, under each label, a function on the accepted words.

use crate::automata::{DenseAcceptor, Letter, PairGraph, State, SubsetKeys, Word, unpack};
use crate::engine::{Construction, FLAGGED, Successors};

/// Flags the accepted words that do not have exactly one partner under each label, and goes no further from them.
///
/// States: the acceptor's state on the word, and the states that `graph` reaches with some second word. The graph
/// is deterministic and trim, so a state that is reached twice means two partners for some longer word.
pub(super) struct Partners<'a> {
    pub(super) words: &'a DenseAcceptor,
    pub(super) graph: &'a PairGraph,
    /// The labels that a word must see, in order.
    pub(super) labels: &'a [u32],
}

impl Partners<'_> {
    fn keys(&self) -> SubsetKeys {
        SubsetKeys::below(self.graph.size() as u64)
    }

    /// Adds the states that a longer second word leads to. With more of them than states, one repeats.
    fn lengthen_second_words<T>(
        &self,
        reached: &mut Vec<T>,
        state: impl Fn(&T) -> State,
        extend: impl Fn(&T, Letter, State) -> T,
    ) {
        let pad = self.graph.pairs.pad();
        let mut next = 0;
        while next < reached.len() && reached.len() <= self.graph.size() {
            let edges = self.graph.edges(state(&reached[next]));
            for edge in edges.iter().rev().take_while(|edge| edge.x == pad) {
                reached.push(extend(&reached[next], edge.y, edge.target));
            }
            next += 1;
        }
    }

    /// For a flagged word, two different second words that are equal in the group, if it has such a surplus.
    pub(super) fn surplus(&self, word: &[Letter]) -> Option<(Word, Word)> {
        let graph = self.graph;
        let pad = self.graph.pairs.pad();
        let extend = |(_, v): &(State, Word), y: Letter, target| {
            (target, v.iter().copied().chain((y != pad).then_some(y)).collect())
        };
        let mut reached = Vec::from_iter(graph.states().take(1).map(|start| (start, Word::new())));
        for &x in word {
            let steps = reached.iter().flat_map(|from| {
                graph.edges_on(from.0, x).map(move |edge| extend(from, edge.y, edge.target))
            });
            reached = steps.collect();
        }
        self.lengthen_second_words(&mut reached, |(state, _)| *state, extend);
        let identify =
            |&(state, _): &(State, Word)| (graph.labels[state], (graph.labels[state] == 0).then_some(state));
        reached.sort_by_key(identify);
        let twins = reached.windows(2).find(|pair| identify(&pair[0]) == identify(&pair[1]))?;
        Some((twins[0].1.clone(), twins[1].1.clone()))
    }
}

impl Construction for Partners<'_> {
    type Scratch = (Vec<State>, Vec<u32>, Vec<Vec<u64>>);

    fn letters(&self) -> u32 {
        self.graph.pairs.letters.into()
    }

    fn start(&self) -> Vec<u8> {
        [&[0; 4][..], &self.keys().key((self.graph.size() > 0).then_some(0))].concat()
    }

    fn expand(&self, key: &[u8], scratch: &mut Self::Scratch, out: &mut Successors) -> u32 {
        let (reached, labels, targets) = scratch;
        let graph = self.graph;
        let [own] = unpack(key).map(State);
        let members = &key[4..];
        reached.clear();
        reached.extend(self.keys().members(members).map(|state| State(state as u32)));
        let count = reached.len();
        self.lengthen_second_words(reached, |&state| state, |_, _, target| target);
        labels.clear();
        labels.extend(reached.iter().map(|&state| graph.labels[state]).filter(|&label| label != 0));
        labels.sort_unstable();
        let repeats =
            reached.len() > graph.size() || reached[..count].windows(2).any(|pair| pair[0] == pair[1]);
        if repeats || labels != self.labels {
            return FLAGGED;
        }
        targets.resize(graph.pairs.pad().index() + 1, Vec::new());
        targets.iter_mut().for_each(Vec::clear);
        for edge in reached[..count].iter().flat_map(|&state| graph.edges(state)) {
            targets[edge.x].push(edge.target.0.into());
        }
        for (x, next) in self.words.edges(own) {
            out.push_with(x.0.into(), |bytes| {
                bytes.extend(next.0.to_le_bytes());
                self.keys().write_with_repeats(&mut targets[x], bytes);
            });
        }
        1
    }
}
