//! Pairs of infinite words that stay within some word differences of each other.

use crate::automata::{DenseAcceptor, Directions, Endless, State, pack, unpack};
use crate::automatic::{DifferenceMachine, Element};
use crate::engine::{Bounds, Construction, Engine, Explored, Successors};
use crate::error::Result;
use crate::hyperbolic::bigons::move_both;
use crate::labels;
use crate::store::Inputs;
use crate::store::bytes::take_slice;

/// The pairs of words of the same length that two acceptors and a machine all read.
///
/// States: each acceptor's state, and the difference, which is one less than the label. Rays start at the identity. Lines may
/// start at any difference, so they have a start state of their own, with one more letter for each.
#[derive(Clone, Copy)]
pub(super) struct SideBySide<'a> {
    pub(super) acceptors: [&'a DenseAcceptor; 2],
    pub(super) moves: &'a DifferenceMachine,
    pub(super) directions: Directions,
}

impl Construction for SideBySide<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.moves.pairs.count()
            + if self.directions == Directions::Both { self.moves.elements() as u32 } else { 0 }
    }

    fn start(&self) -> Vec<u8> {
        vec![0; if self.directions == Directions::Both { 0 } else { 12 }]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let pairs = self.moves.pairs;
        if key.is_empty() {
            for difference in 0..self.moves.elements() as u32 {
                out.push_with(pairs.count() + difference, |bytes| pack(bytes, [0, 0, difference]));
            }
            return 1;
        }
        let key @ [_, _, difference] = unpack(key);
        move_both(self.acceptors, self.moves, key, out);
        difference + 1
    }
}

impl SideBySide<'_> {
    pub(super) fn explore(self, engine: &Engine, bounds: Bounds) -> Result<Explored> {
        let inputs: Inputs = &[self.acceptors[0], self.acceptors[1], self.moves, &self.letters()];
        engine.explore(labels::SIDE_BY_SIDE, inputs, "pairing geodesics", self, bounds)
    }

    /// The second acceptor's state and the difference, at each state that lies on an infinite path. They come in order.
    pub(super) fn meetings(self, engine: &Engine) -> Result<Vec<(State, Element)>> {
        let explored = self.explore(engine, Bounds::KEEP_KEYS)?;
        let inputs: Inputs = &[self.acceptors[0], self.acceptors[1], self.moves, &self.letters()];
        engine.apart(labels::MEETINGS, inputs, |engine| self.meetings_in(engine, explored))
    }

    fn meetings_in(
        self,
        engine: &Engine,
        Explored { table, keys, .. }: Explored,
    ) -> Result<Vec<(State, Element)>> {
        let endless = Endless::of(engine, &table, self.directions)?;
        let mut meetings = std::collections::BTreeSet::new();
        let mut memory = engine.reserve(0, "the differences between geodesics")?;
        let mut state = 0;
        keys.scan(engine, |bytes| {
            let key = take_slice(bytes);
            state += 1;
            if endless.contains(state - 1) {
                let [_, second, difference] = unpack(key);
                meetings.insert((State(second), Element(difference)));
                engine.resize(&mut memory, 32 * meetings.len().next_multiple_of(1024))?;
            }
            Ok(())
        })?;
        Ok(meetings.into_iter().collect())
    }
}
