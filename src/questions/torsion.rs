//! The conjugacy classes of elements of finite order.
//!
//! An element that is no shorter than its square has a conjugate that is D_T's, or one letter from it, up to inversion. Any other
//! is a short square root, so the classes are reached from those few. `docs/conjugacy.md` gives the argument.

use std::ops::ControlFlow;

use super::axis::Motion;
use super::calculator::Calculator;
use super::conjugacy::{Classes, each_element};
use super::word_set::WordSet;
use super::{Geometry, Solved};
use crate::automata::{Letter, Word, shortlex};
use crate::error::Result;
use crate::words::Order;

/// The candidates in one task.
const TASK: usize = 2048;

impl Geometry {
    /// A member of each class of finite order but the identity's.
    pub(super) fn torsion(&self, calculator: &mut Calculator) -> Result<Vec<Word>> {
        let mut classes = Classes::new(calculator, Some(self))?;
        let mut found = Vec::new();
        for candidate in self.finite_candidates(calculator)? {
            for word in [calculator.inverse(&candidate)?, candidate] {
                found.extend(classes.meet(calculator, &word)?);
            }
        }
        let mut next = 0;
        while let Some(square) = found.get(next) {
            for root in self.short_square_roots(calculator, square)? {
                found.extend(classes.meet(calculator, &root)?);
            }
            next += 1;
        }
        Ok(found)
    }

    /// The elements of finite order in E and A·E, in short-lex order.
    fn finite_candidates(&self, calculator: &mut Calculator) -> Result<Vec<Word>> {
        let Calculator { engine, generators, words, .. } = *calculator;
        let mut candidates = WordSet::new(engine, "the candidates for torsion")?;
        for difference in self.differences.words() {
            candidates.add(difference)?;
            for x in generators.pairs().singles() {
                candidates.add(&calculator.product(&[&[x], difference])?)?;
            }
        }
        let mut reductions = Vec::from_iter((0..engine.threads).map(|_| self.reducer().start()));
        let finite = engine.run_on(
            &mut reductions,
            candidates.words().chunks(TASK).collect(),
            |reduction, task| {
                let reduce = &mut |word: &mut Word| reduction.try_reduce(engine, word);
                let mut calculator = Calculator { engine, generators, words, reduce };
                let mut finite = Vec::new();
                for word in task {
                    if let Motion::Finite(_) = calculator.motion(word)? {
                        finite.push(word.clone());
                    }
                }
                Ok(finite)
            },
        )?;
        let mut finite = finite.concat();
        finite.sort_by(|a, b| shortlex(a, b));
        Ok(finite)
    }

    /// Every h with h² = g that is shorter than g.
    ///
    /// In the triangle 1, h, g, the first ⌊|g|/2⌋ letters of h run beside the third side, and so do as many at its end. Those
    /// two parts cover h.
    fn short_square_roots(&self, calculator: &mut Calculator, g: &[Letter]) -> Result<Vec<Word>> {
        let half = g.len() / 2;
        let side = calculator.inverse(g)?;
        let side = calculator.generators.invert(&side);
        let mut heads = Vec::new();
        let mut tails = Vec::new();
        for difference in self.differences.words() {
            heads.push(calculator.product(&[&side[..half], difference])?);
            tails.push(calculator.product(&[difference, &side[side.len() - half..]])?);
        }
        heads.retain(|head| head.len() == half);
        tails.retain(|tail| tail.len() == half);
        tails.sort_unstable();
        let mut roots = Vec::new();
        for (head, overlap) in heads.iter().flat_map(|head| (0..=half).map(move |overlap| (head, overlap))) {
            let shared = &head[half - overlap..];
            let first = tails.partition_point(|tail| tail[..] < *shared);
            for tail in tails[first..].iter().take_while(|tail| tail.starts_with(shared)) {
                let root = [head, &tail[overlap..]].concat();
                if calculator.words.run(&root).is_some() && calculator.product(&[&root, &root])? == g {
                    roots.push(root);
                }
            }
        }
        roots.sort_by(|a, b| shortlex(a, b));
        Ok(roots)
    }
}

impl Solved {
    /// In a finite group: the member of each class but the identity's that is least in the user's letters, and the greatest length
    /// of a short-lex word.
    pub(super) fn finite_classes(&self, calculator: &mut Calculator) -> Result<(Vec<Word>, usize)> {
        let mut classes = Classes::new(calculator, None)?;
        let mut found = Vec::new();
        each_element(calculator, &self.set, usize::MAX, |calculator, word, _| {
            found.extend(classes.meet(calculator, word)?);
            let is_all = self.order == Order::Finite(classes.members().len().into());
            Ok(if is_all { ControlFlow::Break(()) } else { ControlFlow::Continue(()) })
        })?;
        Ok((found, classes.members().iter().map(Vec::len).max().unwrap_or(0)))
    }
}
