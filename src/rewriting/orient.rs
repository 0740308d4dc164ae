//! Making a rule from an equation.

use super::lemmas::{Equation, Step};
use super::{Buffers, System};
use crate::automata::{Letter, shortlex};
use crate::error::Result;

impl System<'_> {
    /// A rule from two distinct irreducible words. Common ends are cancelled, and letters move from the left side
    /// to the right for as long as it stays the greater. So its left side is a subword of one of the two.
    pub(super) fn orient(&self, mut rule: Equation, buffers: &mut Buffers) -> Result<Equation> {
        if shortlex(&rule.left, &rule.right).is_le() {
            rule.reverse();
        }
        'shortening: loop {
            let Equation { left, right, .. } = &rule;
            let head = left.iter().zip(right).take_while(|(x, y)| x == y).count();
            let tail =
                left[head..].iter().rev().zip(right[head..].iter().rev()).take_while(|(x, y)| x == y).count();
            self.cancel_ends(&mut rule, head, tail);
            let excess = rule.left.len() - rule.right.len();
            if excess < 2 {
                return Ok(rule);
            }
            for (head, tail) in [(0, ((excess - 1) / 2).max(1)), (1, 0)] {
                let mut shorter = self.with_ends_moved(&rule, head, tail);
                self.rewrite_right(&mut shorter, buffers)?;
                if shortlex(&shorter.left, &shorter.right).is_gt() {
                    rule = shorter;
                    continue 'shortening;
                }
            }
            return Ok(rule);
        }
    }

    /// From a·u·b = v, where a has `head` letters and b has `tail`, the equation u = a⁻¹·v·b⁻¹.
    fn with_ends_moved(&self, equation: &Equation, head: usize, tail: usize) -> Equation {
        let (start, rest) = equation.left.split_at(head);
        let (kept, end) = rest.split_at(rest.len() - tail);
        let before = self.generators.invert(start);
        let right = [&before[..], &equation.right, &self.generators.invert(end)].concat();
        let mut steps = Vec::new();
        if let Some(log) = &self.log {
            let inserting = |place, word: &[Letter]| {
                Vec::from_iter(log.cancelling(place, word).rev().map(|step| Step { backwards: true, ..step }))
            };
            steps = [inserting(kept.len(), end), inserting(0, &before)].concat();
            steps.extend(equation.steps.iter().map(|&step| Step { place: step.place + head, ..step }));
        }
        Equation { left: kept.into(), right, steps }
    }

    /// Drops the first `head` letters and the last `tail`, which the two sides have in common.
    fn cancel_ends(&self, equation: &mut Equation, head: usize, tail: usize) {
        if let Some(log) = self.log.as_ref().filter(|_| head + tail > 0) {
            let end = equation.right.len() - tail;
            let mut steps = self.with_ends_moved(equation, head, tail).steps;
            steps.extend(log.cancelling(head + end, &equation.right[end..]));
            steps.extend(log.cancelling(0, &self.generators.invert(&equation.right[..head])));
            equation.steps = steps;
        }
        for side in [&mut equation.left, &mut equation.right] {
            side.truncate(side.len() - tail);
            side.drain(..head);
        }
    }
}
