//! A short-lex rewriting system whose left sides never contain one another.

use std::cmp::Ordering;
use std::convert::Infallible;

use super::index::{self, Entry, Index, ROOT};
use crate::automata::{Letter, Word, shortlex};
use crate::engine::Engine;
use crate::error::Result;
use crate::group::Generators;
use crate::store::{Pace, Reservation, Store, persist_struct};

const WHAT: &str = "the rewriting system";

/// Rules are shed once they take so many thirds of the budget, which leaves the rest for attempts.
const RULES_THIRDS: usize = 2;

/// A rule's place among the letters, and how far it has been overlapped.
#[derive(Clone, Copy)]
pub(super) struct Rule {
    start: usize,
    /// Zero once the rule has been displaced.
    pub(super) left: u32,
    right: u32,
    /// Its number among all rules ever made.
    pub(super) born: u64,
    /// Its overlaps up to this length, with rules born before `done_born`, are resolved.
    pub(super) done_length: u32,
    pub(super) done_born: u64,
}
persist_struct!(Rule { start, left, right, born, done_length, done_born });

/// The rules without their index, as a checkpoint keeps them.
#[derive(Clone, Default)]
pub struct Rules {
    letters: Word,
    pub(super) list: Vec<Rule>,
    /// The number of rules ever made.
    pub(super) births: u64,
    /// Whether some have been dropped, so that overlaps that are marked as resolved may no longer be.
    pub(super) has_shed: bool,
}
persist_struct!(Rules { letters, list, births; since 2: has_shed });

impl Rules {
    #[inline(always)]
    pub(super) fn sides(&self, rule: usize) -> (&[Letter], &[Letter]) {
        let Rule { start, left, right, .. } = self.list[rule];
        self.letters[start..start + (left + right) as usize].split_at(left as usize)
    }

    fn in_force(&self) -> impl Iterator<Item = (&[Letter], &[Letter])> {
        (0..self.list.len()).map(|rule| self.sides(rule)).filter(|(left, _)| !left.is_empty())
    }

    /// A long word can take time quadratic in its length, so this calls `poll` now and then.
    #[inline]
    fn rewrite<E>(
        &self,
        index: &Index,
        word: &mut Word,
        buffers: &mut Buffers,
        poll: impl Fn() -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let Buffers { unread, nodes, work, pace } = buffers;
        if pace.is_due(word.len()) {
            poll()?;
        }
        unread.clear();
        unread.extend(word.drain(..).rev());
        nodes.clear();
        let mut node = ROOT;
        while let Some(letter) = unread.pop() {
            *work += 1;
            nodes.push(node);
            match index.entry(node, letter) {
                Entry::Node(next) => {
                    word.push(letter);
                    node = next;
                }
                Entry::Rule(rule) => {
                    let (left, right) = self.sides(rule);
                    word.truncate(word.len() + 1 - left.len());
                    node = nodes[word.len()];
                    nodes.truncate(word.len());
                    unread.extend(right.iter().rev());
                    if pace.is_due(left.len()) {
                        poll()?;
                    }
                }
            }
        }
        Ok(())
    }
}

/// Rules that no longer change.
pub struct Rewriter {
    rules: Rules,
    index: Index,
    _memory: Reservation,
}

impl Rewriter {
    /// The number of rules that completion made on the way to these.
    pub fn births(&self) -> u64 {
        self.rules.births
    }

    /// The two sides of each rule.
    pub fn sides(&self) -> impl Iterator<Item = (&[Letter], &[Letter])> {
        self.rules.in_force()
    }

    /// A function that rewrites short words in place, until no rule applies.
    pub fn function(&self) -> impl FnMut(&mut Word) + use<'_> {
        let mut buffers = Buffers::default();
        move |word| {
            let Ok(()) = self.rules.rewrite(&self.index, word, &mut buffers, || Ok::<_, Infallible>(()));
        }
    }

    /// The same for words of any length. It fails if the job should stop.
    pub fn polling<'a>(&'a self, store: &'a Store) -> impl FnMut(&mut Word) -> Result<()> + use<'a> {
        let mut buffers = Buffers::default();
        move |word| self.rules.rewrite(&self.index, word, &mut buffers, || store.poll_for_stop())
    }
}

/// One thread's buffers for rewriting.
#[derive(Default)]
pub struct Buffers {
    unread: Word,
    nodes: Vec<u32>,
    /// Letters read so far, the measure of work.
    pub work: u64,
    pace: Pace,
}

/// Rules, each a true equation, with their index.
pub struct System<'a> {
    pub(super) engine: &'a Engine,
    pub(super) generators: &'a Generators,
    pub(super) rules: Rules,
    pub(super) index: Index,
    live: usize,
    pub(super) buffers: Buffers,
    memory: Reservation,
}

impl<'a> System<'a> {
    /// Indexes some rules.
    pub fn new(engine: &'a Engine, generators: &'a Generators, rules: Rules) -> Result<System<'a>> {
        let index = Index::new(generators.names.len());
        let memory = engine.reserve(0, WHAT)?;
        let mut system =
            System { engine, generators, rules, index, live: 0, buffers: Buffers::default(), memory };
        system.reindex()?;
        Ok(system)
    }

    /// The rules, for a checkpoint.
    pub fn rules(&self) -> &Rules {
        &self.rules
    }

    /// The number of rules in force.
    pub fn size(&self) -> usize {
        self.live
    }

    /// Whether the rules take so much memory that some should be shed.
    pub fn is_crowded(&self) -> bool {
        self.memory.bytes() > self.engine.capacity() / 3 * RULES_THIRDS
    }

    /// Drops half of the rules: the longest, but last of all the `needed`, which are places in [`System::sides`].
    pub(super) fn halve(&mut self, needed: &[usize]) -> Result<()> {
        let in_force = self.rules.list.iter_mut().filter(|rule| rule.left > 0);
        let mut rules = Vec::from_iter(in_force.enumerate());
        rules.sort_by_key(|(place, rule)| (needed.binary_search(place).is_err(), rule.left));
        rules.into_iter().skip(self.live / 2).for_each(|(_, rule)| (rule.left, rule.right) = (0, 0));
        self.rules.has_shed = true;
        self.reindex()?;
        self.tidy()
    }

    /// The two sides of each rule in force, in order.
    pub fn sides(&self) -> impl Iterator<Item = (&[Letter], &[Letter])> {
        self.rules.in_force()
    }

    fn reindex(&mut self) -> Result<()> {
        self.index = Index::new(self.generators.names.len());
        self.live = 0;
        for rule in 0..self.rules.list.len() {
            let length = self.rules.list[rule].left as usize;
            if length > 0 {
                self.make_room(length)?;
                self.index.insert(self.rules.sides(rule).0, rule, &mut Vec::new());
                self.live += 1;
            }
            if rule % 4096 == 4095 {
                self.engine.poll()?;
            }
        }
        Ok(())
    }

    /// Reserves for one more rule with a left side of `length`. Tidying copies the rules, so they count twice.
    fn make_room(&mut self, length: usize) -> Result<()> {
        let nodes = self.index.nodes() + length;
        let rules = self.rules.list.len() + 1;
        let bytes = nodes * self.index.node_size()
            + 4 * (self.rules.letters.len() + 2 * length)
            + 2 * size_of::<Rule>() * rules;
        if nodes.max(rules) >= index::CAPACITY {
            return Err(crate::Error::Stopped(
                "the rewriting system reached its limit of 2^30 prefixes".into(),
            ));
        }
        if bytes > self.memory.bytes() {
            self.engine.resize(&mut self.memory, bytes + bytes / 32)
        } else {
            Ok(())
        }
    }

    /// Drops displaced rules, reduces right sides, and puts the shortest rules first.
    pub(super) fn tidy(&mut self) -> Result<()> {
        let mut order =
            Vec::from_iter((0..self.rules.list.len()).filter(|&rule| self.rules.list[rule].left > 0));
        order.sort_by(|&a, &b| shortlex(self.rules.sides(a).0, self.rules.sides(b).0));
        let mut tidy = Rules { births: self.rules.births, has_shed: self.rules.has_shed, ..Rules::default() };
        let mut buffers = Buffers::default();
        for rule in order {
            let (left, right) = self.rules.sides(rule);
            if tidy.list.len() % 4096 == 4095 {
                self.engine.poll()?;
            }
            let mut right = right.to_vec();
            self.rewrite(&mut right, &mut buffers)?;
            tidy.list.push(Rule {
                start: tidy.letters.len(),
                right: right.len() as u32,
                ..self.rules.list[rule]
            });
            tidy.letters.extend(left.iter().chain(&right));
        }
        self.rules = tidy;
        self.engine.resize(&mut self.memory, 0)?;
        self.reindex()
    }

    /// Rewrites a word until no rule applies.
    #[inline]
    pub fn rewrite(&self, word: &mut Word, buffers: &mut Buffers) -> Result<()> {
        self.rules.rewrite(&self.index, word, buffers, || self.engine.poll_for_stop())
    }

    /// Keeps only what rewriting needs.
    pub fn into_rewriter(self) -> Rewriter {
        Rewriter { rules: self.rules, index: self.index, _memory: self.memory }
    }

    /// Adds rules until the sides of some true equations rewrite to the same word. Returns whether it had to.
    pub fn equate_all(&mut self, equations: impl IntoIterator<Item = (Word, Word)>) -> Result<bool> {
        let births = self.rules.births;
        let mut pending = Vec::from_iter(equations);
        pending.reverse();
        let mut displaced = Vec::new();
        let mut buffers = std::mem::take(&mut self.buffers);
        while let Some((mut u, mut v)) = pending.pop() {
            self.rewrite(&mut u, &mut buffers)?;
            self.rewrite(&mut v, &mut buffers)?;
            if u == v {
                continue;
            }
            let (left, right) = self.orient(&u, &v, &mut buffers)?;
            self.add_rule(&left, &right, &mut displaced)?;
            pending.extend(displaced.drain(..).map(|rule| self.retire(rule)));
            // The new rule may be shorter than the equation, and so need not have settled it.
            pending.push((u, v));
            if self.rules.births.is_multiple_of(1024) {
                self.engine.poll()?;
            }
        }
        self.buffers = buffers;
        Ok(self.rules.births > births)
    }

    /// Adds a rule, and lists in `displaced` those that it has pushed out of the index.
    fn add_rule(&mut self, left: &[Letter], right: &[Letter], displaced: &mut Vec<usize>) -> Result<()> {
        self.make_room(left.len())?;
        let Rules { letters, list, births, .. } = &mut self.rules;
        self.index.insert(left, list.len(), displaced);
        list.push(Rule {
            start: letters.len(),
            left: left.len() as u32,
            right: right.len() as u32,
            born: *births,
            done_length: 0,
            done_born: 0,
        });
        letters.extend(left.iter().chain(right));
        *births += 1;
        self.live += 1;
        Ok(())
    }

    /// Ends a rule that is no longer in the index, and returns it as an equation.
    fn retire(&mut self, rule: usize) -> (Word, Word) {
        let (left, right) = self.rules.sides(rule);
        let equation = (left.to_vec(), right.to_vec());
        self.rules.list[rule].left = 0;
        self.rules.list[rule].right = 0;
        self.live -= 1;
        equation
    }

    /// A rule from two distinct irreducible words. Common ends are cancelled, and letters move from the left side
    /// to the right for as long as it stays the greater. So its left side is a subword of one of the two.
    fn orient(&self, u: &[Letter], v: &[Letter], buffers: &mut Buffers) -> Result<(Word, Word)> {
        let (mut left, right) = if shortlex(u, v) == Ordering::Greater { (u, v) } else { (v, u) };
        let mut right = right.to_vec();
        loop {
            let head = left.iter().zip(&right).take_while(|(x, y)| x == y).count();
            let tail =
                left[head..].iter().rev().zip(right[head..].iter().rev()).take_while(|(x, y)| x == y).count();
            left = &left[head..left.len() - tail];
            right.truncate(right.len() - tail);
            right.drain(..head);
            let excess = left.len() - right.len();
            if excess < 2 {
                return Ok((left.to_vec(), right));
            }
            let (kept, moved) = left.split_at(left.len() - ((excess - 1) / 2).max(1));
            let mut candidates = [(kept, [&right[..], &self.generators.invert(moved)].concat())].to_vec();
            candidates.push((&left[1..], [&[self.generators.inverse(left[0])], &right[..]].concat()));
            let mut shorter = None;
            for (kept, mut other) in candidates {
                self.rewrite(&mut other, buffers)?;
                if shortlex(kept, &other) == Ordering::Greater {
                    shorter = Some((kept, other));
                    break;
                }
            }
            match shorter {
                Some(shorter) => (left, right) = shorter,
                None => return Ok((left.to_vec(), right)),
            }
        }
    }
}
