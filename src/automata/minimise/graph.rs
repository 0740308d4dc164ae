//! A nondeterministic automaton in memory, with its edges both ways, and sets of its states.

use crate::automata::Lists;
use crate::automata::dominance::Dominance;
use crate::automata::nfa_rows::EmptyMoves;
use crate::automata::{Nfa, add_member, each_member, has_member, sort_distinct};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::Reservation;

/// What an edge takes at most, in lists that grow by doubling.
const EDGE_BYTES: usize = 16;

/// An automaton without empty moves.
pub(super) struct PlainNfa {
    pub(super) states: usize,
    pub(super) letters: usize,
    pub(super) initial: Vec<u32>,
    /// A bit vector.
    pub(super) accepting: Vec<u64>,
    /// For each state and letter, where the edges lead, and where they come from.
    targets: Lists,
    sources: Lists,
    memory: Reservation,
}

impl PlainNfa {
    /// Copies an automaton, with its empty moves followed; unless that takes over `room` bytes.
    pub(super) fn load(engine: &Engine, nfa: &Nfa, room: usize) -> Result<Option<PlainNfa>> {
        let table = &nfa.table;
        let states = table.states() as usize;
        let letters = table.layout.letters as usize;
        let fixed = states.saturating_mul(8 * letters + 16);
        // The lists number their items in 32 bits.
        let most = room.min(u32::MAX as usize).saturating_sub(fixed) / EDGE_BYTES;
        if table.transitions >= most as u64 {
            return Ok(None);
        }
        let mut memory = engine.reserve(fixed + EDGE_BYTES * table.transitions as usize, "an automaton")?;
        let empty_moves = EmptyMoves::new(engine, table)?;
        let mut seen = Default::default();
        let mut close = |members: &mut Vec<u64>| {
            empty_moves.close(members, &mut seen);
            sort_distinct(members);
        };
        let mut accepting = vec![0; states.div_ceil(64)];
        let mut targets = Lists::with_room(states * letters, 0);
        let mut members = Vec::new();
        table.scan(engine, |state, row| {
            if row.label != 0 {
                add_member(&mut accepting, state as usize);
            }
            let mut edges = row.edges().peekable();
            for letter in 0..letters as u32 {
                if targets.items() < most {
                    members
                        .extend(std::iter::from_fn(|| edges.next_if(|edge| edge.0 == letter)).map(|it| it.1));
                    close(&mut members);
                }
                targets.push(members.drain(..).map(|member| member as u32));
            }
            let bytes = fixed + EDGE_BYTES * targets.items();
            if bytes > memory.bytes() { engine.resize(&mut memory, bytes) } else { Ok(()) }
        })?;
        if targets.items() >= most {
            return Ok(None);
        }
        members.clone_from(&nfa.initial);
        close(&mut members);
        let initial = Vec::from_iter(members.iter().map(|&member| member as u32));
        let turn =
            |(list, to): (usize, u32)| (to as usize * letters + list % letters, (list / letters) as u32);
        let sources = Lists::grouped(states * letters, || targets.pairs().map(turn));
        Ok(Some(PlainNfa { states, letters, initial, accepting, targets, sources, memory }))
    }

    /// The bytes that it has reserved.
    pub(super) fn footprint(&self) -> usize {
        self.memory.bytes()
    }

    #[inline(always)]
    pub(super) fn targets(&self, state: u32, letter: usize) -> &[u32] {
        &self.targets[state as usize * self.letters + letter]
    }

    #[inline(always)]
    pub(super) fn sources(&self, state: u32, letter: usize) -> &[u32] {
        &self.sources[state as usize * self.letters + letter]
    }

    /// The states with an edge on `letter` into a set. Both are bit vectors.
    pub(super) fn preimage(&self, set: &[u64], letter: usize) -> Vec<u64> {
        let mut preimage = vec![0; set.len()];
        each_member(set.iter().copied(), |state| {
            self.sources(state as u32, letter).iter().for_each(|&it| add_member(&mut preimage, it as usize));
        });
        preimage
    }
}

/// A graph, an order on its states, and room to work on one set of them.
pub(super) struct Sets {
    pub(super) graph: PlainNfa,
    pub(super) dominance: Dominance,
    /// For each state 0, or 1 while it is in the set at hand.
    marks: Vec<u8>,
    all: Vec<u32>,
}

impl Sets {
    pub(super) fn new(graph: PlainNfa, dominance: Dominance) -> Sets {
        Sets { marks: vec![0; graph.states], all: vec![0; graph.states + 1], graph, dominance }
    }

    /// The bytes that it has beside its graph, with some sets of all states.
    pub(super) fn footprint(&self) -> usize {
        self.dominance.footprint() + 32 * self.graph.states
    }

    /// Sets `image` to the greatest of the states that a letter leads to from a set.
    pub(super) fn image(&mut self, set: impl Iterator<Item = u32>, letter: usize, image: &mut Vec<u32>) {
        let Sets { graph, dominance, marks, all } = self;
        let mut count = 0;
        for state in set {
            for &target in graph.targets(state, letter) {
                all[count] = target;
                count += usize::from(std::mem::replace(&mut marks[target as usize], 1) == 0);
            }
        }
        let all = &all[..count];
        image.clear();
        image
            .extend(all.iter().filter(|&&state| !dominance.is_needless(state, |it| marks[it as usize] != 0)));
        all.iter().for_each(|&state| marks[state as usize] = 0);
    }

    pub(super) fn accepts(&self, mut set: impl Iterator<Item = u32>) -> bool {
        set.any(|state| has_member(&self.graph.accepting, state as usize))
    }
}
