//! Equations that follow from others by rewriting, at stated places.

use crate::group::{Group, Letter, Word};
use crate::input::{Input, LIMIT};
use crate::refusal::{Result, require};
use crate::search::Set;

/// Some premises, and then equations that follow from them in any monoid. They are numbered from 0.
pub struct Lemmas(pub Vec<(Word, Word)>);

impl Lemmas {
    pub fn read(input: &mut Input, group: &Group, premises: &[(Word, Word)]) -> Result<Lemmas> {
        let budget = input.budget;
        budget.charge(premises.iter().map(|(left, right)| left.len() + right.len() + 80).sum(), 2)?;
        let mut lemmas = premises.to_vec();
        input.list("lemmas", |input| {
            let left = group.word(input)?;
            let right = group.word(input)?;
            // The word is `head` and then `tail` backwards. They part at the place of each step.
            let mut head = left.clone();
            let mut tail = Word::new();
            // Each step replaces one side of an earlier equation by the other, which keeps the element the same.
            while input.has_more() {
                let place = input.below(LIMIT)?;
                let forwards = match input.token() {
                    b">" => true,
                    b"<" => false,
                    _ => return input.expected("`>` or `<`"),
                };
                let (u, v) = &lemmas[input.below(lemmas.len())?];
                let (old, new) = if forwards { (u, v) } else { (v, u) };
                tail.extend(head.drain(place.min(head.len())..).rev());
                head.extend(tail.drain(tail.len().saturating_sub(place - head.len())..).rev());
                let is_there = head.len() == place && tail.iter().rev().take(old.len()).eq(old);
                require(is_there, "a step of a lemma does not find its word")?;
                budget.scope(|| budget.charge(head.len() + tail.len() + new.len(), 8))?;
                tail.truncate(tail.len() - old.len());
                tail.extend(new.iter().rev());
            }
            let arrives = head.iter().chain(tail.iter().rev()).eq(&right);
            require(arrives, "the steps of a lemma do not end at its right side")?;
            lemmas.push((left, right));
            budget.charge(1, 160)
        })?;
        Ok(Lemmas(lemmas))
    }

    /// A test of whether two words are the same, or are the left and the right side of a lemma.
    pub fn test(&self) -> impl Fn(&[Letter], &[Letter]) -> bool {
        let known = Set::from_iter(self.0.iter().map(|(left, right)| (&left[..], &right[..])));
        move |left, right| left == right || known.contains(&(left, right))
    }
}
