//! The guessed classes of [`merging`](super::merging).
//!
//! A *test* is the set of states that accept some word, and a tree of tests sorts sets into *classes*, which are its
//! leaves. One set in a class, its *leader*, says where the class goes on each letter. If another goes elsewhere, the test
//! that tells the two images apart, with the letter put before its word, splits the class.

use super::graph::Sets;
use crate::automata::has_member;
use crate::engine::{Engine, Layout, Table, TableWriter};
use crate::error::Result;
use crate::store::persist_struct;

/// A node of the tree. The root is 0, and the children of the n-th split are 2n + 1, which fails its test, and 2n + 2.
pub(super) type Node = u32;

/// The root, whose test is acceptance. It is never a leaf.
pub(super) const ROOT: Node = 0;

/// What the tree follows from.
#[derive(Clone, Default)]
pub(super) struct Splits {
    /// After the root's, each split: the leaf, and the node and letter that its test comes from.
    splits: Vec<(Node, (Node, u32))>,
    /// By node.
    leaders: Vec<Option<Vec<u32>>>,
}
persist_struct!(Splits { splits, leaders });

#[derive(Default)]
pub(super) struct Tree {
    pub(super) saved: Splits,
    /// By split: its test, and the node that it split.
    tests: Vec<(Vec<u64>, Node)>,
    /// By node: the number of its split, unless it is a leaf.
    numbers: Vec<Option<u32>>,
    /// By leaf and letter, a node at or above the class of the leader's image.
    targets: Vec<Vec<Node>>,
    /// The states of all leaders.
    led: usize,
    image: Vec<u32>,
}

impl Tree {
    /// The most bytes for a tree of `splits` splits, without its leaders.
    fn bytes_for(sets: &Sets, splits: usize) -> usize {
        (splits + 2) * (8 * sets.graph.accepting.len() + 4 * sets.graph.letters + 512)
    }

    /// Rebuilds a tree, if `fits` allows the bytes that it needs.
    pub(super) fn new(
        engine: &Engine,
        sets: &Sets,
        saved: Splits,
        fits: impl FnOnce(usize) -> Result<bool>,
    ) -> Result<Option<Tree>> {
        let led = saved.leaders.iter().flatten().map(Vec::len).sum();
        if !fits(Tree::bytes_for(sets, saved.splits.len()) + 4 * led)? {
            return Ok(None);
        }
        let mut tree = Tree { saved, numbers: vec![None], led, ..Tree::default() };
        tree.branch(ROOT, sets.graph.accepting.clone());
        for index in 0..tree.saved.splits.len() {
            engine.poll_for_stop()?;
            let (leaf, (node, letter)) = tree.saved.splits[index];
            tree.branch(leaf, tree.longer_test(sets, node, letter as usize));
        }
        Ok(Some(tree))
    }

    pub(super) fn footprint(&self, sets: &Sets) -> usize {
        Tree::bytes_for(sets, self.saved.splits.len()) + 4 * self.led
    }

    /// The number of splits, the root's included.
    pub(super) fn splits(&self) -> usize {
        self.tests.len()
    }

    pub(super) fn nodes(&self) -> usize {
        self.numbers.len()
    }

    /// The leaf of a set, which is at or below `node`.
    #[inline]
    pub(super) fn sift(&self, mut node: Node, set: impl Iterator<Item = u32> + Clone) -> Node {
        while let Some(split) = self.numbers[node as usize] {
            let test = &self.tests[split as usize].0;
            node = 2 * split + 1 + u32::from(set.clone().any(|state| has_member(test, state as usize)));
        }
        node
    }

    /// Makes a set the leader of its class, if that has none.
    pub(super) fn offer_leader(&mut self, leaf: Node, set: impl Iterator<Item = u32>) {
        if self.saved.leaders[leaf as usize].is_none() {
            self.led += self.saved.leaders[leaf as usize].insert(set.collect()).len();
        }
    }

    /// Where a class that has a leader goes on a letter.
    #[inline]
    pub(super) fn target(&mut self, sets: &mut Sets, leaf: Node, letter: usize) -> Node {
        self.targets[leaf as usize].resize(sets.graph.letters, ROOT);
        let mut node = self.targets[leaf as usize][letter];
        if self.numbers[node as usize].is_some() {
            let leader = self.saved.leaders[leaf as usize].as_ref().expect("the class has a leader");
            sets.image(leader.iter().copied(), letter, &mut self.image);
            node = self.sift(node, self.image.iter().copied());
            self.targets[leaf as usize][letter] = node;
        }
        node
    }

    /// Splits the class of a set which, on a letter, goes to one of two `leaves` while the leader goes to the other.
    /// Returns the set's new class, which it leads.
    pub(super) fn split(
        &mut self,
        sets: &Sets,
        (leaf, set): (Node, impl Iterator<Item = u32> + Clone),
        letter: usize,
        mut leaves: [Node; 2],
    ) -> Node {
        while leaves[0] != leaves[1] {
            let later = leaves[0].max(leaves[1]);
            leaves = [leaves[0].min(leaves[1]), self.tests[(later as usize - 1) / 2].1];
        }
        self.saved.splits.push((leaf, (leaves[0], letter as u32)));
        self.branch(leaf, self.longer_test(sets, leaves[0], letter));
        let own = self.sift(leaf, set.clone());
        let other = ((own - 1) ^ 1) + 1;
        self.saved.leaders.swap(leaf as usize, other as usize);
        self.targets.swap(leaf as usize, other as usize);
        self.offer_leader(own, set);
        own
    }

    /// The test of a node, with a letter before its word.
    fn longer_test(&self, sets: &Sets, node: Node, letter: usize) -> Vec<u64> {
        let split = self.numbers[node as usize].expect("the node has children");
        sets.graph.preimage(&self.tests[split as usize].0, letter)
    }

    fn branch(&mut self, leaf: Node, test: Vec<u64>) {
        self.numbers[leaf as usize] = Some(self.tests.len() as u32);
        self.tests.push((test, leaf));
        self.numbers.extend([None; 2]);
        self.targets.resize(self.nodes(), Vec::new());
        self.saved.leaders.resize(self.nodes().max(self.saved.leaders.len()), None);
    }

    /// The classes as a deterministic, breadth-first table. Each that is reached must have a leader.
    pub(super) fn table(&mut self, engine: &Engine, sets: &mut Sets) -> Result<Table> {
        let letters = sets.graph.letters;
        let mut out = TableWriter::new(engine, Layout::new(letters as u32));
        let mut numbers = vec![None; self.nodes()];
        let mut order = vec![self.sift(ROOT, sets.graph.initial.iter().copied())];
        numbers[order[0] as usize] = Some(0);
        while let Some(&leaf) = order.get(out.states() as usize) {
            let accepts = sets.accepts(self.saved.leaders[leaf as usize].iter().flatten().copied());
            let edges = (0..letters).map(|letter| {
                let target = self.target(sets, leaf, letter);
                let number = numbers[target as usize].get_or_insert_with(|| {
                    order.push(target);
                    order.len() as u64 - 1
                });
                (letter as u32, *number)
            });
            out.push(accepts.into(), edges)?;
        }
        out.snapshot()
    }
}
