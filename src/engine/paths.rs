//! Counterexamples: the words that lead to the flagged states of a search.

use std::collections::BinaryHeap;

use super::{Bounds, Engine, Explored, FLAGGED};
use crate::error::Result;
use crate::store::Writer;
use crate::store::bytes::fixed_values;

impl Explored {
    /// The least words to the flagged states inside `bounds`, in order, and the number of states up to where
    /// the search could have stopped. Neither depends on how far it really went.
    pub fn counterexamples(&self, engine: &Engine, bounds: Bounds) -> Result<(Vec<Vec<u32>>, u64)> {
        let layout = self.table.layout;
        let mut searched = self.table.states().min(bounds.states);
        if self.flagged == 0 {
            return Ok((Vec::new(), searched));
        }
        // In breadth-first order the first edge into each state comes just after the first into the one before.
        let mut parents = Writer::new(engine);
        parents.push(|out| out.extend([0; 8]))?;
        let mut wanted = BinaryHeap::new();
        self.table.scan(engine, |state, row| {
            if state >= searched {
                return Ok(());
            }
            if row.label == FLAGGED {
                wanted.push((state, wanted.len()));
                if wanted.len() as u64 == bounds.flagged {
                    searched = state + 1;
                }
            }
            for (letter, target) in row.edges() {
                if target == parents.items() {
                    parents.push(|out| out.extend(layout.edge(letter, state).to_le_bytes()))?;
                }
            }
            Ok(())
        })?;

        let (parents, mut words) = (parents.finish()?, vec![Vec::new(); wanted.len()]);
        for (block, start) in parents.blocks.iter().zip(parents.starts()).rev() {
            if wanted.peek().is_none_or(|&(state, _)| state < start) {
                continue;
            }
            let edges: Vec<u64> = fixed_values(&block.view()?, 8).collect();
            while let Some(&(state, word)) = wanted.peek().filter(|&&(state, _)| state >= start.max(1)) {
                let (letter, parent) = layout.split(edges[(state - start) as usize]);
                words[word].push(letter);
                wanted.pop();
                wanted.push((parent, word));
            }
        }
        words.iter_mut().for_each(|word| word.reverse());
        Ok((words, searched))
    }
}
