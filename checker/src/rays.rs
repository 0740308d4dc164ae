//! Three rays show that commuting elements generate a group that contains Z².
//!
//! A *ray* of g shows that the short-lex forms of infinitely many of its powers are p·cᵏ·s. So g has infinite order, and
//! those forms tend to the infinite word p·c·c·…. Elements with a positive power in common have the same infinite word. In an
//! abelian group of rank one, two of any three elements of infinite order have such a power. So the rank is at least two.

use crate::automata::DEAD;
use crate::group::{Group, Letter, Word};
use crate::input::Input;
use crate::refusal::{Result, require};
use crate::search::search;
use crate::structure::Structure;

/// The numbers e and n are below this, so that the powers can be written out.
const EXPONENTS: usize = 32;

struct Ray {
    element: Word,
    prefix: Word,
    cycle: Word,
}

/// Returns the three elements.
pub fn check(input: &mut Input, group: &Group, structure: &Structure) -> Result<Vec<Word>> {
    let budget = input.budget;
    let product = |factors: &[&[Letter]]| structure.reduce(budget, &factors.concat());
    let mut rays: Vec<Ray> = Vec::new();
    for _ in 0..3 {
        input.line("ray")?;
        let element = group.word(input)?;
        let prefix = group.word(input)?;
        let cycle = group.word(input)?;
        let suffix = group.word(input)?;
        let step = input.below(EXPONENTS)?;
        let start = input.below(EXPONENTS)?;
        budget.charge(element.len(), 8 * step * (start + 1))?;
        // The words p·cᵏ·s are all different, and are all accepted.
        require(!cycle.is_empty(), "a ray has an empty cycle")?;
        search(budget, structure.words.run(0, &prefix), |state, found| {
            found.push(structure.words.run(state, &cycle));
            require(structure.words.run(state, &suffix) != DEAD, "a ray has a word that is not short-lex")
        })?;
        // With p·c = gᵉ·p and p·s = gⁿᵉ, the word p·cᵏ·s is g to the power (n + k)·e. So e is not 0.
        let power = element.repeat(step);
        let translates = product(&[&prefix, &cycle])? == product(&[&power, &prefix])?;
        require(translates, "the cycle of a ray is not a conjugate of its power")?;
        let starts = product(&[&power.repeat(start)])? == product(&[&prefix, &suffix])?;
        require(starts, "the first word of a ray is not its power")?;

        let ray = Ray { element, prefix, cycle };
        for other in &rays {
            let commute =
                product(&[&ray.element, &other.element])? == product(&[&other.element, &ray.element])?;
            require(commute, "the elements of two rays do not commute")?;
            // The two infinite words differ, and the place is among these.
            let length = ray.prefix.len().max(other.prefix.len()) + ray.cycle.len() + other.cycle.len();
            let [one, two] =
                [&ray, other].map(|it| it.prefix.iter().chain(it.cycle.iter().cycle()).take(length));
            require(one.ne(two), "two rays have the same infinite word")?;
        }
        rays.push(ray);
    }
    Ok(rays.into_iter().map(|ray| ray.element).collect())
}
