//! Making a rule from an equation.

use super::lemmas::{Equation, Step};
use super::{Buffers, System};
use crate::automata::Letter;
use crate::error::Result;
use crate::words::{WordOrder, common_ends};

impl<O: WordOrder> System<'_, O> {
    /// A rule from two distinct irreducible words. Common ends are cancelled, and letters move from the left side
    /// to the right for as long as it stays the greater. So its left side is a subword of one of the two.
    pub(super) fn orient(&self, mut rule: Equation, buffers: &mut Buffers) -> Result<Equation> {
        if self.order.compare(&rule.left, &rule.right).is_le() {
            rule.reverse();
        }
        'shortening: loop {
            let (head, tail) = common_ends(&rule.left, &rule.right);
            self.cancel_ends(&mut rule, head, tail);
            let surplus = self.order.surplus(&rule.left, &rule.right);
            if surplus == 0 {
                return Ok(rule);
            }
            for (head, tail) in [(0, surplus), (1, 0)] {
                let mut shorter = self.with_ends_moved(&rule, head, tail);
                self.rewrite_right(&mut shorter, buffers)?;
                if self.order.compare(&shorter.left, &shorter.right).is_gt() {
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
