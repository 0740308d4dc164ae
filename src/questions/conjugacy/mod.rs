//! Conjugacy in a hyperbolic group. `docs/conjugacy.md` gives the arguments.
//!
//! Elements of infinite order are compared by their [`landmarks`], and those of finite order by a walk in an [`orbit`], which a [`diagonal`] bounds. The same
//! two give a [`centraliser`], and tell [`classes`] apart.

mod centraliser;
mod classes;
mod diagonal;
mod landmarks;
mod orbit;

use super::axis::Motion;
use super::calculator::Calculator;
use super::{Geometry, HyperbolicGroup};
use crate::automata::{Letter, Word};
use crate::error::{Error, Result, ensure};
use crate::words::readers::parse_word;
pub use centraliser::Centraliser;
pub(super) use classes::{Census, Classes};
use orbit::{Neighbourhood, Orbit};

impl HyperbolicGroup<'_> {
    /// A verified word g with g⁻¹·u·g = v, or `None` if it is proved that there is none. Both are on the set that was asked.
    pub fn conjugate(self, given_u: Word, given_v: Word) -> Result<Option<String>> {
        let (asked, group, geometry) = self.parts();
        let found = group.calculate(|calculator| {
            let u = calculator.product(&[&group.word_of(asked, &given_u)])?;
            let v = calculator.product(&[&group.word_of(asked, &given_v)])?;
            let found = conjugator(calculator, geometry, &u, &v)?;
            found.map(|word| shortened(calculator, &u, word)).transpose()
        })?;
        let Some(found) = found else { return Ok(None) };
        let text = asked.spell(asked.word_of(group, &found))?;
        let printed = asked.set.rename_given(&parse_word("the conjugator", &text, &asked.set.given)?);
        let conjugates =
            asked.calculate(|it| Ok(it.conjugate(&given_u, &printed)? == it.product(&[&given_v])?))?;
        ensure!(conjugates, Error::internal(format!("the conjugator {text:.200} failed its check")));
        Ok(Some(text))
    }
}

/// A conjugator between two short-lex words. With no `geometry` the group is finite.
fn conjugator(
    calculator: &mut Calculator,
    geometry: Option<&Geometry>,
    u: &[Letter],
    v: &[Letter],
) -> Result<Option<Word>> {
    if u == v || u.is_empty() || v.is_empty() {
        return Ok((u == v).then(Word::new));
    }
    let Some(geometry) = geometry else {
        let mut is_found = false;
        let is_needed = |word: &[Letter]| {
            is_found |= word == v;
            !is_found || word == v
        };
        let orbit = Orbit::new(calculator, u, is_needed)?;
        return Ok(orbit.conjugator(v));
    };
    let motions = [calculator.motion(u)?, calculator.motion(v)?];
    if motions[0].translation_length() != motions[1].translation_length() {
        return Ok(None);
    }
    match motions {
        [Motion::Translation(one), Motion::Translation(other)] => {
            let ours = geometry.landmarks(calculator, &one)?;
            let theirs = geometry.landmarks(calculator, &other)?;
            let mut pairs = ours.iter().flat_map(|ours| theirs.iter().map(move |theirs| (ours, theirs)));
            let Some((ours, theirs)) = pairs.find(|(ours, theirs)| ours.view == theirs.view) else {
                return Ok(None);
            };
            let there = [&one.base[..], &ours.place].concat();
            calculator.quotient(&there, &[&other.base[..], &theirs.place].concat()).map(Some)
        }
        [Motion::Finite(one), Motion::Finite(other)] if one == other => {
            let (g, to_g) = Neighbourhood::of(calculator, u)?.least();
            let (h, to_h) = Neighbourhood::of(calculator, v)?.least();
            let between = match g == h {
                true => Some(Word::new()),
                false => geometry.orbit_between(calculator, &g, &h)?.conjugator(&h),
            };
            between.map(|between| calculator.quotient(&[to_g, between].concat(), &to_h)).transpose()
        }
        _ => Ok(None),
    }
}

/// Takes powers of `u` off the start of one of its conjugators, while that makes it shorter.
fn shortened(calculator: &mut Calculator, u: &[Letter], conjugator: Word) -> Result<Word> {
    let mut best = calculator.product(&[&conjugator])?;
    for factor in [u.to_vec(), calculator.inverse(u)?] {
        loop {
            let next = calculator.product(&[&factor, &best])?;
            if next.len() >= best.len() {
                break;
            }
            best = next;
        }
    }
    Ok(best)
}
