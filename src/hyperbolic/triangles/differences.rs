//! The set D_T, in which every element has a triangle that shows it.

use super::Triangle;
use crate::automata::sort_distinct;
use crate::automatic::{AutomaticGroup, Elements, Reduction};
use crate::store::persist_struct;
use crate::words::Generators;

/// Differences of real triangles.
#[derive(Clone, Default)]
pub struct TriangleDifferences {
    /// The differences.
    pub elements: Elements,
    /// Triangles that have all of them, each having added some.
    pub witnesses: Vec<Triangle>,
}
persist_struct!(TriangleDifferences { elements, witnesses });

/// A value of δ, and triangles of which the widest reaches it.
pub struct Witnessed {
    pub delta: u64,
    pub witnesses: Vec<Triangle>,
}

impl TriangleDifferences {
    /// The greatest length of a difference, with one witness.
    pub fn witnessed_delta(&self, group: &AutomaticGroup) -> Witnessed {
        let widest = self.widest(group.generators, &mut group.reducer().start());
        Witnessed { delta: self.elements.longest() as u64, witnesses: vec![widest] }
    }

    /// Adds a triangle's differences, and keeps it if any was new.
    pub fn offer(&mut self, generators: &Generators, reduction: &mut Reduction, triangle: Triangle) {
        let known = self.elements.count();
        for word in (0..3).flat_map(|corner| triangle.differences(generators, reduction, corner)) {
            self.elements.insert(&word);
        }
        self.witnesses.extend((self.elements.count() > known).then_some(triangle));
    }

    /// Drops witnesses, the longest first, until each one left has a difference that no other has.
    pub fn prune(&mut self, generators: &Generators, reduction: &mut Reduction) {
        self.witnesses.sort_by_key(|triangle| std::cmp::Reverse(triangle.perimeter()));
        let mut shown = |triangle: &Triangle| {
            let words = (0..3).flat_map(|corner| triangle.differences(generators, reduction, corner));
            let words = words.filter(|word| !word.is_empty());
            let mut elements = Vec::from_iter(words.filter_map(|word| self.elements.find(&word)));
            sort_distinct(&mut elements);
            elements
        };
        let shown = Vec::from_iter(self.witnesses.iter().map(&mut shown));
        let mut counts = vec![0u32; self.elements.count()];
        shown.iter().flatten().for_each(|&element| counts[element] += 1);
        let mut shown = shown.iter();
        self.witnesses.retain(|_| {
            let own = shown.next().expect("one list for each witness");
            let needed = own.iter().any(|&element| counts[element] == 1);
            own.iter().for_each(|&element| counts[element] -= u32::from(!needed));
            needed
        });
        self.witnesses.reverse();
    }

    /// A shortest witness with a difference of the greatest length. If that is 0, the triangle that is a point.
    pub fn widest(&self, generators: &Generators, reduction: &mut Reduction) -> Triangle {
        let longest = self.elements.longest();
        let mut by_size = Vec::from_iter(&self.witnesses);
        by_size.sort_by_key(|triangle| triangle.perimeter());
        let reaches = |triangle: &&Triangle| {
            (0..3).any(|corner| {
                triangle.differences(generators, reduction, corner).iter().any(|word| word.len() == longest)
            })
        };
        by_size.into_iter().find(reaches).cloned().unwrap_or_default()
    }
}
