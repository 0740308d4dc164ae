//! A rewriting system whose left sides never contain one another.

use std::convert::Infallible;

use super::index;
use super::index::{IndexAutomaton, Lookup, ROOT};
use super::lemmas::{Equation, Log, Step};
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::{Result, ensure};
use crate::store::{Pace, Reservation, Store, persist_struct};
use crate::words::{Generators, ShortLex, WordOrder};

const WHAT: &str = "the rewriting system";

/// Rules are shed once they take this many thirds of the budget, which leaves the rest for attempts.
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
    /// Its number in the log, if one is kept.
    pub(super) lemma: u32,
}
persist_struct!(Rule { start, left, right, born, done_length, done_born; since 3: lemma });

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

    /// A long word can take time quadratic in its length, so this calls `poll` now and then. `applied` is told the place
    /// and the number of each rule that is used.
    #[inline]
    fn rewrite<E>(
        &self,
        index: &IndexAutomaton,
        word: &mut Word,
        buffers: &mut Buffers,
        poll: impl Fn() -> Result<(), E>,
        mut applied: impl FnMut(usize, usize),
    ) -> Result<(), E> {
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
                Lookup::Node(next) => {
                    word.push(letter);
                    node = next;
                }
                Lookup::Rule(rule) => {
                    let (left, right) = self.sides(rule);
                    word.truncate(word.len() + 1 - left.len());
                    applied(word.len(), rule);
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
    index: IndexAutomaton,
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
            let Ok(()) =
                self.rules.rewrite(&self.index, word, &mut buffers, || Ok::<_, Infallible>(()), |_, _| ());
        }
    }

    /// The same for words of any length. It fails if the job should stop.
    pub fn polling<'a>(&'a self, store: &'a Store) -> impl FnMut(&mut Word) -> Result<()> + use<'a> {
        let mut buffers = Buffers::default();
        move |word| self.rules.rewrite(&self.index, word, &mut buffers, || store.poll_for_stop(), |_, _| ())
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

/// A rewriting system with its index automaton.
///
/// - Each rule is a true equation of the group, and its left side is the later in the order `O`. So rewriting ends.
/// - No left side contains another.
///
/// Rewriting takes one look-up for each letter that it reads, however many rules there are. The index has a row for each proper
/// prefix of a left side, and cannot spill.
pub struct System<'a, O = ShortLex> {
    pub(super) engine: &'a Engine,
    pub(super) generators: &'a Generators,
    pub(super) order: O,
    pub(super) rules: Rules,
    pub(super) index: IndexAutomaton,
    live: usize,
    pub(super) buffers: Buffers,
    /// If there is one, each rule becomes a lemma in it, and each equation must come with its steps.
    pub log: Option<Log>,
    memory: Reservation,
}

impl<'a> System<'a> {
    /// Indexes some short-lex `rules`.
    pub fn new(engine: &'a Engine, generators: &'a Generators, rules: Rules) -> Result<Self> {
        System::in_order(engine, generators, ShortLex, rules)
    }
}

impl<'a, O: WordOrder> System<'a, O> {
    /// Indexes some `rules`, which must have been made in `order`. They do not record it.
    pub fn in_order(engine: &'a Engine, generators: &'a Generators, order: O, rules: Rules) -> Result<Self> {
        let index = IndexAutomaton::new(generators.names.len());
        let memory = engine.reserve(0, WHAT)?;
        let buffers = Buffers::default();
        let mut system =
            System { engine, generators, order, rules, index, live: 0, buffers, log: None, memory };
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

    /// Whether the rules take more than their share of the memory, so that some should be shed.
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

    /// The rules at some places in [`System::sides`], which are in order, as equations.
    pub fn rules_at(&self, places: &[usize]) -> Vec<Equation> {
        let in_force = (0..self.rules.list.len()).filter(|&rule| self.rules.list[rule].left > 0).enumerate();
        let wanted = in_force.filter(|(place, _)| places.binary_search(place).is_ok());
        wanted.map(|(_, rule)| self.rule(rule)).collect()
    }

    fn rule(&self, rule: usize) -> Equation {
        let (left, right) = self.rules.sides(rule);
        self.equation(left.into(), right.into(), &[Step::new(0, self.rules.list[rule].lemma)])
    }

    fn reindex(&mut self) -> Result<()> {
        self.index = IndexAutomaton::new(self.generators.names.len());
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
        ensure!(
            nodes.max(rules) < index::CAPACITY,
            crate::Error::Stopped("the rewriting system reached its limit of 2^30 prefixes".into())
        );
        if bytes > self.memory.bytes() {
            self.engine.resize(&mut self.memory, bytes + bytes / 32)
        } else {
            Ok(())
        }
    }

    /// Drops displaced rules, reduces right sides, and puts the rules in the order of their left sides.
    pub(super) fn tidy(&mut self) -> Result<()> {
        let mut order =
            Vec::from_iter((0..self.rules.list.len()).filter(|&rule| self.rules.list[rule].left > 0));
        order.sort_by(|&a, &b| self.order.compare(self.rules.sides(a).0, self.rules.sides(b).0));
        let mut tidy = Rules { births: self.rules.births, has_shed: self.rules.has_shed, ..Rules::default() };
        let mut buffers = Buffers::default();
        for rule in order {
            if tidy.list.len() % 4096 == 4095 {
                self.engine.poll()?;
            }
            let mut own = self.rules.list[rule];
            let mut tidied = self.rule(rule);
            self.rewrite_right(&mut tidied, &mut buffers)?;
            if let Some(log) = self.log.as_mut().filter(|_| tidied.steps.len() > 1) {
                own.lemma = log.add(&tidied)?;
            }
            tidy.list.push(Rule { start: tidy.letters.len(), right: tidied.right.len() as u32, ..own });
            tidy.letters.extend(tidied.left.iter().chain(&tidied.right));
        }
        self.rules = tidy;
        self.engine.resize(&mut self.memory, 0)?;
        self.reindex()
    }

    /// Rewrites a word until no rule applies.
    #[inline]
    pub fn rewrite(&self, word: &mut Word, buffers: &mut Buffers) -> Result<()> {
        self.rules.rewrite(&self.index, word, buffers, || self.engine.poll_for_stop(), |_, _| ())
    }

    /// Rewrites the right side of an equation until no rule applies.
    pub fn rewrite_right(
        &self,
        Equation { right, steps, .. }: &mut Equation,
        buffers: &mut Buffers,
    ) -> Result<()> {
        if self.log.is_none() {
            return self.rewrite(right, buffers);
        }
        let applied = |place, rule: usize| steps.push(Step::new(place, self.rules.list[rule].lemma));
        self.rules.rewrite(&self.index, right, buffers, || self.engine.poll_for_stop(), applied)
    }

    /// Rewrites both sides.
    pub(super) fn rewrite_both(&self, equation: &mut Equation, buffers: &mut Buffers) -> Result<()> {
        (0..2).try_for_each(|_| {
            equation.reverse();
            self.rewrite_right(equation, buffers)
        })
    }

    /// The lemma of the rule that has exactly the sides of an equation, if there is one.
    pub fn lemma_for(&self, Equation { left, right, .. }: &Equation) -> Option<u32> {
        let mut node = ROOT;
        for &letter in left {
            match self.index.entry(node, letter) {
                Lookup::Node(next) => node = next,
                Lookup::Rule(rule) => {
                    return (self.rules.sides(rule) == (left, right)).then_some(self.rules.list[rule].lemma);
                }
            }
        }
        None
    }

    /// An equation, with its `steps` if a log is kept.
    pub(super) fn equation(&self, left: Word, right: Word, steps: &[Step]) -> Equation {
        Equation { left, right, steps: if self.log.is_some() { steps.into() } else { Vec::new() } }
    }

    /// Keeps only what rewriting needs.
    pub fn into_rewriter(self) -> Rewriter {
        Rewriter { rules: self.rules, index: self.index, _memory: self.memory }
    }

    /// Adds rules until the sides of some true equations rewrite to the same word. Returns whether it had to.
    pub fn equate_all(&mut self, equations: impl IntoIterator<Item = (Word, Word)>) -> Result<bool> {
        let equation = |(left, right)| Equation { left, right, steps: Vec::new() };
        self.equate(equations.into_iter().map(equation).collect())
    }

    /// The same for equations that may have steps.
    pub fn equate(&mut self, mut pending: Vec<Equation>) -> Result<bool> {
        let births = self.rules.births;
        pending.reverse();
        let mut displaced = Vec::new();
        let mut buffers = std::mem::take(&mut self.buffers);
        while let Some(mut equation) = pending.pop() {
            self.rewrite_both(&mut equation, &mut buffers)?;
            if equation.left == equation.right {
                continue;
            }
            let rule = self.orient(equation.clone(), &mut buffers)?;
            self.add_rule(&rule, &mut displaced)?;
            pending.extend(displaced.drain(..).map(|rule| self.retire(rule)));
            // The new rule may be shorter than the equation, and so need not have settled it.
            pending.push(equation);
            if self.rules.births.is_multiple_of(1024) {
                self.engine.poll()?;
            }
        }
        self.buffers = buffers;
        Ok(self.rules.births > births)
    }

    /// Adds a rule, and lists in `displaced` those that it has pushed out of the index.
    fn add_rule(&mut self, rule: &Equation, displaced: &mut Vec<usize>) -> Result<()> {
        let Equation { left, right, .. } = rule;
        self.make_room(left.len())?;
        let lemma = self.log.as_mut().map_or(Ok(0), |log| log.add(rule))?;
        let Rules { letters, list, births, .. } = &mut self.rules;
        self.index.insert(left, list.len(), displaced);
        list.push(Rule {
            start: letters.len(),
            left: left.len() as u32,
            right: right.len() as u32,
            born: *births,
            done_length: 0,
            done_born: 0,
            lemma,
        });
        letters.extend(left.iter().chain(right));
        *births += 1;
        self.live += 1;
        Ok(())
    }

    /// Ends a rule that is no longer in the index, and returns it as an equation.
    fn retire(&mut self, rule: usize) -> Equation {
        let equation = self.rule(rule);
        self.rules.list[rule].left = 0;
        self.rules.list[rule].right = 0;
        self.live -= 1;
        equation
    }
}
