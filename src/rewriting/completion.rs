//! Resolving overlaps, short ones first.
//!
//! A sweep takes each rule in turn and resolves those of its overlaps that are no longer than the sweep's bound
//! and were not resolved before. Then the bound rises. An overlap with a third left side inside it is skipped,
//! since two shorter ones resolve it.
//!
//! This is Knuth and Bendix's procedure for strings. See Sims, *Computation with Finitely Presented Groups*, chapters 2 and 3.

use super::index::{Lookup, ROOT};
use super::lemmas::{Equation, Step};
use super::{Buffers, Rewriter, Rules, System};
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::persist_struct;
use crate::words::{Presentation, ShortLex, WordOrder};

/// The most rules whose overlaps one task resolves. It is fixed, so that the threads do not affect the result.
const TASK: usize = 16;

/// How far completion has come.
#[derive(Clone, Default)]
pub struct Sweep {
    /// The greatest length of an overlap in this sweep.
    pub bound: u32,
    /// The next rule.
    cursor: usize,
    /// The rules ever made when the sweep began, and when the system was last tidied.
    births_at_start: u64,
    births_at_tidy: u64,
    /// The least bound that would let the sweep go further, or 0 if it has left nothing out.
    next_bound: u32,
    /// Letters rewritten so far.
    pub work: u64,
    /// Whether a whole sweep found nothing to add and left nothing out.
    pub confluent: bool,
}
persist_struct!(Sweep { bound, cursor, births_at_start, births_at_tidy, next_bound, work, confluent });

/// What one task found.
#[derive(Default)]
struct Overlaps {
    equations: Vec<Equation>,
    next_bound: Option<u32>,
    buffers: Buffers,
}

impl Rewriter {
    /// The short-lex rules that completion alone has once it has rewritten about `letters` letters.
    pub fn after(engine: &Engine, presentation: &Presentation, letters: u64) -> Result<Rewriter> {
        System::completed(engine, presentation, ShortLex, letters).map(System::into_rewriter)
    }
}

impl<'a, O: WordOrder> System<'a, O> {
    /// Completes `presentation` in `order`, until it is confluent or about `letters` letters have been rewritten.
    pub fn completed(
        engine: &'a Engine,
        presentation: &'a Presentation,
        order: O,
        letters: u64,
    ) -> Result<Self> {
        let mut system = System::in_order(engine, &presentation.generators, order, Rules::default())?;
        let mut sweep = Sweep::default();
        system.add_relations(presentation)?;
        while sweep.work < letters && !sweep.confluent {
            engine.poll()?;
            system.advance(&mut sweep)?;
        }
        Ok(system)
    }

    /// Makes sure that the rules imply a presentation's relations. Returns whether it had to add any.
    pub fn add_relations(&mut self, presentation: &Presentation) -> Result<bool> {
        self.equate_all(presentation.all_relators().into_iter().map(|relator| (relator, Word::new())))
    }

    /// Whether the relators rewrite to nothing and every overlap resolves, however long. It trusts nothing that
    /// completion has recorded, since a stop can fall between a rule's removal and the return of its equation.
    pub fn is_confluent_for(&self, presentation: &Presentation) -> Result<bool> {
        let mut buffers = Buffers::default();
        if !presentation.holds_under(|word| self.rewrite(word, &mut buffers))? {
            return Ok(false);
        }
        let rules = Vec::from_iter(0..self.rules.list.len());
        let resolved = self.engine.run(rules.chunks(64 * TASK), |rules| {
            self.engine.poll()?;
            let mut findings = Overlaps::default();
            rules.iter().try_for_each(|&rule| self.overlaps(rule, u32::MAX, false, &mut findings))?;
            Ok(findings.equations.is_empty())
        })?;
        Ok(resolved.into_iter().all(|resolved| resolved))
    }

    /// Resolves the overlaps of the next few rules.
    pub fn advance(&mut self, sweep: &mut Sweep) -> Result<()> {
        if sweep.cursor >= self.rules.list.len() {
            return self.next_sweep(sweep);
        }
        // Early rules are short and have many overlaps, and what they yield makes the rest cheaper.
        let count = (sweep.cursor / 8).clamp(1, 64 * TASK).min(self.rules.list.len() - sweep.cursor);
        let rules = Vec::from_iter(sweep.cursor..sweep.cursor + count);
        let found = self.engine.run(rules.chunks(if self.size() < 512 { count } else { TASK }), |rules| {
            let mut findings = Overlaps::default();
            rules.iter().try_for_each(|&rule| self.overlaps(rule, sweep.bound, true, &mut findings))?;
            Ok(findings)
        })?;
        let mut equations = Vec::new();
        let births = self.rules.births;
        for findings in found {
            sweep.work += findings.buffers.work + 8 * TASK as u64;
            equations.extend(findings.equations);
            if let Some(bound) =
                findings.next_bound.filter(|&bound| sweep.next_bound == 0 || bound < sweep.next_bound)
            {
                sweep.next_bound = bound;
            }
        }
        equations.sort_by_key(|equation| equation.left.len() + equation.right.len());
        self.equate(equations)?;
        for rule in &mut self.rules.list[sweep.cursor..][..count] {
            rule.done_length = sweep.bound;
            rule.done_born = births;
        }
        sweep.cursor += count;
        sweep.work += std::mem::take(&mut self.buffers.work);
        Ok(())
    }

    /// Frees memory by dropping the rules of least use, which are none of the `needed` if possible.
    /// Those that remain are still true, but may not imply the relations.
    pub fn shed(&mut self, sweep: &mut Sweep, needed: &[usize]) -> Result<()> {
        sweep.cursor = 0;
        sweep.confluent = false;
        self.halve(needed)
    }

    fn next_sweep(&mut self, sweep: &mut Sweep) -> Result<()> {
        let births = self.rules.births;
        sweep.confluent = births == sweep.births_at_start && sweep.next_bound == 0;
        if sweep.confluent && std::mem::take(&mut self.rules.has_shed) {
            self.rules.list.iter_mut().for_each(|rule| rule.done_length = 0);
            sweep.confluent = false;
        }
        if 2 * (births - sweep.births_at_tidy) > self.size() as u64 {
            self.tidy()?;
            sweep.births_at_tidy = births;
        }
        sweep.bound = sweep.next_bound.max(sweep.bound);
        sweep.cursor = 0;
        sweep.next_bound = 0;
        sweep.births_at_start = births;
        sweep.work += 1;
        Ok(())
    }

    /// Follows the index on from the end of a left side, to each other left side that starts inside it.
    /// With `only_new`, those that an earlier sweep has resolved are left out.
    fn overlaps(&self, rule: usize, bound: u32, only_new: bool, findings: &mut Overlaps) -> Result<()> {
        let (left, right) = self.rules.sides(rule);
        let own = self.rules.list[rule];
        if left.len() < 2 {
            return Ok(());
        }
        let node = left[1..].iter().fold(ROOT, |node, &letter| match self.index.entry(node, letter) {
            Lookup::Node(next) => next,
            Lookup::Rule(_) => unreachable!("no left side contains another"),
        });
        let letters = self.generators.pairs().letters;
        let mut word = left.to_vec();
        let mut path = vec![(node, 0)];
        let mut u = Word::new();
        let mut v = Word::new();
        while let Some((node, next)) = path.last_mut() {
            let length = word.len() as u32 + 1;
            if length > bound {
                findings.next_bound = Some(findings.next_bound.map_or(length, |least| least.min(length)));
            }
            if *next == letters || length > bound {
                path.pop();
                word.pop();
                continue;
            }
            let letter = Letter(*next);
            let beyond = word.len() + 1 - left.len();
            *next += 1;
            match self.index.entry(*node, letter) {
                Lookup::Node(target) if self.index.depth(target) > beyond => {
                    word.push(letter);
                    path.push((target, 0));
                }
                Lookup::Node(_) => {}
                Lookup::Rule(other) => {
                    let theirs = self.rules.list[other];
                    if theirs.left as usize <= beyond
                        || (only_new && length <= own.done_length && theirs.born < own.done_born)
                    {
                        continue;
                    }
                    let place = (length - theirs.left) as usize;
                    let sides = |u: &mut Word, v: &mut Word| {
                        u.clear();
                        u.extend(right.iter().chain(&word[left.len()..]).chain([&letter]));
                        v.clear();
                        v.extend(word[..place].iter().chain(self.rules.sides(other).1));
                    };
                    sides(&mut u, &mut v);
                    self.rewrite(&mut u, &mut findings.buffers)?;
                    self.rewrite(&mut v, &mut findings.buffers)?;
                    if u == v {
                        continue;
                    }
                    let steps =
                        [Step { backwards: true, ..Step::new(0, own.lemma) }, Step::new(place, theirs.lemma)];
                    let mut equation = self.equation(u.clone(), v.clone(), &steps);
                    // Few overlaps get this far, so only they are rewritten again for their steps.
                    if self.log.is_some() {
                        sides(&mut equation.left, &mut equation.right);
                        self.rewrite_both(&mut equation, &mut Buffers::default())?;
                    }
                    findings.equations.push(equation);
                }
            }
        }
        Ok(())
    }
}
