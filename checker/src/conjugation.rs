//! That one word is conjugate to another, shown in steps.

use crate::group::{Group, Letter, Word};
use crate::input::Input;
use crate::lemmas::Lemmas;
use crate::refusal::{Result, require};

/// Returns a word t with t⁻¹·`start`·t = `end`.
pub fn check(input: &mut Input, group: &Group, start: &[Letter], end: &[Letter]) -> Result<Word> {
    let steps = input.list("steps", |input| Ok((group.word(input)?, group.word(input)?)))?;
    let lemmas = Lemmas::read(input, group, &group.equations)?;
    let is_proved = lemmas.test();
    let mut conjugate = start;
    for (step, next) in &steps {
        let left = [&group.invert(step), conjugate, step].concat();
        require(is_proved(&left, next), "no lemma has s⁻¹·e·s = e′ for some step")?;
        conjugate = next;
    }
    require(conjugate == end, "the steps do not end at the word that they should")?;
    Ok(group.freely_reduced(steps.iter().flat_map(|(step, _)| step.iter().copied())))
}
