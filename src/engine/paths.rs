//! The least words to the states of a breadth-first table, and so the counterexamples of a search.

use std::collections::BinaryHeap;

use super::{Bounds, Engine, Exhaustive, Explored, FLAGGED, Layout, Table};
use crate::error::Result;
use crate::store::bytes::load;
use crate::store::{Tape, Writer};

/// The bytes of one edge on the tape of a [`LeastPaths`].
const EDGE: usize = 8;

/// The tree of least words in a table that is numbered breadth-first. It lies on a tape, so it spills.
pub struct LeastPaths {
    layout: Layout,
    /// For each state, the last letter of its least word and the state before that.
    parents: Tape,
}

impl LeastPaths {
    /// The tree, at least as far as the first `states` states.
    pub fn new(engine: &Engine, table: &Table, states: u64) -> Result<LeastPaths> {
        let layout = table.layout;
        let mut parents = Writer::new(engine);
        parents.push(|out| out.extend([0; EDGE]))?;
        // In breadth-first order the first edge into each state comes just after the first into the one before.
        table.scan(engine, |state, row| {
            for (letter, target) in row.edges().take_while(|_| state < states) {
                if target == parents.items() {
                    parents.push(|out| out.extend(layout.edge(letter, state).to_le_bytes()))?;
                }
            }
            Ok(())
        })?;
        Ok(LeastPaths { layout, parents: parents.finish()? })
    }

    /// The least word to each of `states`, by one pass backwards over the tape.
    pub fn words(&self, states: &[u64]) -> Result<Vec<Vec<u32>>> {
        let mut wanted: BinaryHeap<(u64, usize)> = BinaryHeap::from_iter(states.iter().copied().zip(0..));
        let mut words = vec![Vec::new(); states.len()];
        for (block, start) in self.parents.blocks.iter().zip(self.parents.starts()).rev() {
            if wanted.peek().is_none_or(|&(state, _)| state < start) {
                continue;
            }
            let edges = block.view()?;
            while let Some(&(state, word)) = wanted.peek().filter(|&&(state, _)| state >= start.max(1)) {
                let (letter, parent) = self.layout.split(load(&edges, EDGE * (state - start) as usize));
                words[word].push(letter);
                wanted.pop();
                wanted.push((parent, word));
            }
        }
        words.iter_mut().for_each(|word| word.reverse());
        Ok(words)
    }
}

/// What a search for counterexamples showed.
pub enum Check {
    /// There is none.
    Passed(Exhaustive),
    /// The least words to some of them, in order. There is at least one.
    Failed(Vec<Vec<u32>>),
    /// None lies inside the bounds, which proves nothing.
    CutShort,
}

impl Explored {
    /// What the search showed inside `bounds`, and the number of states up to where it could have stopped.
    /// Neither depends on how far it really went.
    pub fn check(&self, engine: &Engine, bounds: Bounds) -> Result<(Check, u64)> {
        let mut searched = self.table.states().min(bounds.states);
        if let Some(evidence) = self.exhaustive() {
            return Ok((Check::Passed(evidence), searched));
        }
        let mut flagged = Vec::new();
        if self.flagged > 0 {
            self.table.for_each(engine, |state, row| {
                if row.label == FLAGGED && state < searched {
                    flagged.push(state);
                    if flagged.len() as u64 == bounds.flagged {
                        searched = state + 1;
                    }
                }
            })?;
        }
        if flagged.is_empty() {
            return Ok((Check::CutShort, searched));
        }
        Ok((Check::Failed(LeastPaths::new(engine, &self.table, searched)?.words(&flagged)?), searched))
    }
}
