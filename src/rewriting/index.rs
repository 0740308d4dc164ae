//! The index automaton of a rewriting system, kept complete as rules come and go.
//!
//! Nodes are proper prefixes of left sides. An entry leads to the longest suffix that is a node, or names the
//! rule whose left side has just ended. Each node links to its longest proper suffix, and those links form a
//! tree. Everything that a new rule affects lies below one node of that tree, so adding a rule costs only what
//! it changes, and finds the rules that it makes redundant without a scan.
//!
//! See Sims, *Computation with Finitely Presented Groups*, section 3.5.

use crate::automata::Letter;
use crate::error::Result;
use crate::store::Store;

/// Marks an entry as the number of a rule.
const RULE: u32 = 1 << 31;

/// Marks an entry as an edge of the trie, and not a jump to a suffix.
const OWN: u32 = 1 << 30;

/// The most nodes, and the most rules.
pub(super) const CAPACITY: usize = OWN as usize - 1;

const NONE: u32 = u32::MAX;

/// The empty prefix.
pub(super) const ROOT: u32 = 0;

/// What a letter leads to.
pub(super) enum Lookup {
    Node(u32),
    Rule(usize),
}

/// A node's place in the tree of suffix links. `suffix` is `NONE` in a node that is free.
#[derive(Clone, Copy)]
struct Links {
    suffix: u32,
    first_child: u32,
    next: u32,
    previous: u32,
}

/// It takes four bytes for each node and letter, and reads a letter by one look-up.
pub(super) struct IndexAutomaton {
    letters: usize,
    /// For each node, an entry for each letter and then its length.
    rows: Vec<u32>,
    links: Vec<Links>,
    free: Vec<u32>,
    stack: Vec<u32>,
    found: Vec<u32>,
}

impl IndexAutomaton {
    pub(super) fn new(letters: usize) -> IndexAutomaton {
        let root = Links { suffix: ROOT, first_child: NONE, next: NONE, previous: NONE };
        let (free, stack, found) = Default::default();
        IndexAutomaton { letters, rows: vec![ROOT; letters + 1], links: vec![root], free, stack, found }
    }

    pub(super) fn nodes(&self) -> usize {
        self.links.len()
    }

    /// The bytes that a node takes.
    pub(super) fn node_size(&self) -> usize {
        4 * (self.letters + 1) + size_of::<Links>() + 4
    }

    #[inline(always)]
    fn at(&self, node: u32, letter: usize) -> usize {
        node as usize * (self.letters + 1) + letter
    }

    #[inline(always)]
    pub(super) fn entry(&self, node: u32, letter: Letter) -> Lookup {
        let entry = self.rows[self.at(node, letter.index())];
        match entry & RULE {
            0 => Lookup::Node(entry & !OWN),
            _ => Lookup::Rule((entry & !(RULE | OWN)) as usize),
        }
    }

    /// The length of a node's prefix.
    #[inline(always)]
    pub(super) fn depth(&self, node: u32) -> usize {
        self.rows[self.at(node, self.letters)] as usize
    }

    /// Whether there are infinitely many irreducible words.
    pub(super) fn has_cycle(&self, store: &Store) -> Result<bool> {
        #[derive(Clone, Copy, PartialEq)]
        enum Visit {
            Never,
            UnderWay,
            Done,
        }
        let _memory = store.reserve(9 * self.nodes(), "the rewriting system")?;
        let mut visits = vec![Visit::Never; self.nodes()];
        let mut path = vec![(ROOT, 0)];
        while let Some((node, letter)) = path.pop() {
            if usize::from(letter) == self.letters {
                visits[node as usize] = Visit::Done;
                continue;
            }
            visits[node as usize] = Visit::UnderWay;
            path.push((node, letter + 1));
            match self.entry(node, Letter(letter)) {
                Lookup::Node(next) if visits[next as usize] == Visit::UnderWay => return Ok(true),
                Lookup::Node(next) if visits[next as usize] == Visit::Never => path.push((next, 0)),
                _ => {}
            }
        }
        Ok(false)
    }

    fn link(&mut self, node: u32, suffix: u32) {
        let next = std::mem::replace(&mut self.links[suffix as usize].first_child, node);
        self.links[node as usize] = Links { suffix, next, previous: NONE, ..self.links[node as usize] };
        if next != NONE {
            self.links[next as usize].previous = node;
        }
    }

    fn unlink(&mut self, node: u32) {
        let Links { suffix, next, previous, .. } = self.links[node as usize];
        match previous {
            NONE => self.links[suffix as usize].first_child = next,
            _ => self.links[previous as usize].next = next,
        }
        if next != NONE {
            self.links[next as usize].previous = previous;
        }
        self.links[node as usize].suffix = NONE;
    }

    fn push_children(&mut self, node: u32) {
        let mut child = self.links[node as usize].first_child;
        while child != NONE {
            self.stack.push(child);
            child = self.links[child as usize].next;
        }
    }

    /// Adds the node for `parent` followed by `letter`.
    fn add_node(&mut self, parent: u32, letter: usize) -> u32 {
        let suffix = self.rows[self.at(parent, letter)];
        let node = self.free.pop().unwrap_or_else(|| {
            self.rows.resize(self.rows.len() + self.letters + 1, 0);
            self.links.push(self.links[0]);
            self.links.len() as u32 - 1
        });
        let from = self.at(suffix, 0);
        let to = self.at(node, 0);
        (0..self.letters).for_each(|letter| self.rows[to + letter] = self.rows[from + letter] & !OWN);
        self.rows[to + self.letters] = self.depth(parent) as u32 + 1;
        self.links[node as usize].first_child = NONE;
        self.link(node, suffix);

        // The nodes that end in `parent` now jump here, unless they or a longer suffix have their own edge.
        let at = self.at(parent, letter);
        self.rows[at] = OWN | node;
        self.push_children(parent);
        while let Some(longer) = self.stack.pop() {
            let at = self.at(longer, letter);
            match self.rows[at] {
                entry if entry & OWN == 0 => {
                    self.rows[at] = node;
                    self.push_children(longer);
                }
                entry if entry & RULE == 0 => self.found.push(entry & !OWN),
                _ => {}
            }
        }
        while let Some(child) = self.found.pop() {
            self.unlink(child);
            self.link(child, node);
        }
        node
    }

    /// Adds a rule whose left side is irreducible. Removes the rules whose left sides contain it, into `displaced`.
    pub(super) fn insert(&mut self, left: &[Letter], rule: usize, displaced: &mut Vec<usize>) {
        let (last, prefix) = left.split_last().expect("a left side is not empty");
        let parent =
            prefix.iter().fold(ROOT, |node, letter| match self.rows[self.at(node, letter.index())] {
                entry if entry & OWN != 0 => entry & !OWN,
                _ => self.add_node(node, letter.index()),
            });
        self.stack.push(parent);
        while let Some(node) = self.stack.pop() {
            let at = self.at(node, last.index());
            let entry = RULE | rule as u32 | if node == parent { OWN } else { 0 };
            let old = std::mem::replace(&mut self.rows[at], entry);
            self.found.extend((old & OWN != 0).then_some(old));
            self.push_children(node);
        }
        // All that lies in the trie beyond an edge just cut contains the new left side.
        while let Some(entry) = self.found.pop() {
            let number = entry & !(RULE | OWN);
            if entry & RULE != 0 {
                displaced.push(number as usize);
                continue;
            }
            self.unlink(number);
            self.free.push(number);
            let row = self.at(number, 0);
            self.found.extend(self.rows[row..row + self.letters].iter().filter(|&&entry| entry & OWN != 0));
        }
    }
}
