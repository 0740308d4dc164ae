//! The conjugacy classes of elements of finite order.
//!
//! An element that is no shorter than its square has a conjugate that is D_T's, or one letter from it, up to inversion. Any other
//! is a short square root, so the classes are reached from those few. `docs/conjugacy.md` gives the argument.

use super::axis::Motion;
use super::calculator::Calculator;
use super::conjugacy::{Census, Classes};
use super::word_set::WordSet;
use super::{Geometry, Solved};
use crate::automata::{Letter, Word, shortlex};
use crate::engine::Engine;
use crate::error::Result;
use crate::labels;
use crate::store::persist_struct;

/// The candidates in one task, and the tasks of each thread between two safe points.
const TASK: usize = 256;
const TASKS: usize = 16;

/// The search for the classes, as it is saved.
#[derive(Default)]
struct TorsionSearch {
    /// How many candidates have had their order found, until all have.
    tested: usize,
    classes: Classes,
    /// Elements of finite order whose classes are still to be met, the next one last.
    waiting: Vec<Word>,
    /// A member of each class that has been, and how many of those have had their square roots listed.
    found: Vec<Word>,
    squares: usize,
}
persist_struct!(TorsionSearch { tested, classes, waiting, found, squares });

impl Geometry {
    /// A member of each class of finite order but the identity's.
    pub(super) fn torsion(&self, engine: &Engine, calculator: &mut Calculator) -> Result<Vec<Word>> {
        engine.apart(labels::TORSION, &[&self.solved.set.recipe, &self.machine], |engine| {
            let mut search: TorsionSearch = engine.restore()?.unwrap_or_default();
            search.classes.charge(engine)?;
            if search.tested != usize::MAX {
                self.test_candidates(engine, calculator, &mut search)?;
            }
            engine.repeat(&mut search, |TorsionSearch { classes, waiting, found, squares, .. }| {
                if let Some(word) = waiting.last() {
                    found.extend(classes.meet(calculator, Some(self), word)?);
                    waiting.pop();
                } else if let Some(square) = found.get(*squares) {
                    waiting.extend(self.short_square_roots(calculator, square)?.into_iter().rev());
                    *squares += 1;
                }
                Ok(!waiting.is_empty() || *squares < found.len())
            })?;
            Ok(search.found)
        })
    }

    /// Leaves waiting the elements of finite order in E and A·E, to be met in short-lex order, each after its inverse.
    fn test_candidates(
        &self,
        engine: &Engine,
        calculator: &mut Calculator,
        search: &mut TorsionSearch,
    ) -> Result<()> {
        let Calculator { generators, words, .. } = *calculator;
        let mut candidates = WordSet::new(engine, "the candidates for torsion")?;
        for difference in self.differences.words() {
            candidates.add(difference)?;
            for x in generators.letters() {
                candidates.add(&calculator.product(&[&[x], difference])?)?;
            }
        }
        let mut reductions = Vec::from_iter((0..engine.threads).map(|_| self.reducer().start()));
        engine.repeat(search, |TorsionSearch { tested, waiting, .. }| {
            let tasks =
                Vec::from_iter(candidates.words()[*tested..].chunks(TASK).take(TASKS * engine.threads));
            let count: usize = tasks.iter().map(|task| task.len()).sum();
            let finite = engine.run_on(&mut reductions, tasks, |reduction, task| {
                let reduce = &mut |word: &mut Word| reduction.try_reduce(engine, word);
                let mut calculator = Calculator { engine, generators, words, reduce };
                let mut finite = Vec::new();
                for word in task {
                    if let Motion::Finite(_) = calculator.motion(word)? {
                        finite.push(word.clone());
                    }
                }
                Ok(finite)
            })?;
            waiting.extend(finite.concat());
            *tested += count;
            Ok(count > 0)
        })?;
        search.waiting.sort_by(|a, b| shortlex(b, a));
        let with_inverse = |word: &Word| Ok([word.clone(), calculator.inverse(word)?]);
        search.waiting = search.waiting.iter().map(with_inverse).collect::<Result<Vec<_>>>()?.concat();
        search.tested = usize::MAX;
        Ok(())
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
    pub(super) fn finite_classes(
        &self,
        engine: &Engine,
        calculator: &mut Calculator,
    ) -> Result<(Vec<Word>, usize)> {
        let Census { classes, ball, firsts, .. } = Census::of(engine, calculator, self, None, usize::MAX)?;
        Ok((
            firsts.into_iter().map(|first| ball.members.word(first).to_vec()).collect(),
            classes.members.longest(),
        ))
    }
}
