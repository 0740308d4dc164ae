//! Centralisers, and roots.

use num_integer::Integer;
use num_rational::Ratio;
use num_traits::{Signed, Zero};
use serde::Serialize;

use super::orbit::{Neighbourhood, Orbit};
use crate::automata::{Letter, Word, shortlex};
use crate::error::{Error, Result, ensure};
use crate::questions::axis::{Axis, Motion};
use crate::questions::calculator::Calculator;
use crate::questions::word_set::WordSet;
use crate::questions::{Geometry, HyperbolicGroup};

/// The products of generators that are listed, to see whether another generator is needed.
const MOST_PRODUCTS: usize = 2048;

/// The elements that commute with one element, as words in the presentation's generators.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Centraliser {
    /// They generate it. If the element has infinite order, so has the first of them, and the others have finite order.
    pub generators: Vec<String>,
    /// If the element has infinite order, one of which it is the highest possible power. That is no proper power itself.
    pub root: Option<String>,
    /// The exponent of that power.
    pub exponent: Option<u64>,
}

/// The same as words, with the element conjugated by `base`.
struct CentraliserWords {
    base: Word,
    generators: Vec<Word>,
    root: Option<(Word, u64)>,
}

impl HyperbolicGroup<'_> {
    /// The centraliser of a word on the set that was asked.
    pub fn centraliser(self, word: Word) -> Result<Centraliser> {
        let (asked, group, geometry) = self.parts();
        let CentraliserWords { base, generators, root } = group.calculate(|calculator| {
            let word = calculator.product(&[&group.word_of(asked, &word)])?;
            if word.is_empty() {
                let own = group.set.rename_given(&Word::from_iter(group.set.given.listed()));
                let generators = own.into_iter().map(|letter| vec![letter]).collect();
                return Ok(CentraliserWords { base: word, generators, root: None });
            }
            centraliser(calculator, geometry, &word)
        })?;
        let back = group.set.generators().invert(&base);
        let spell = |found: &Word| {
            let found = asked.word_of(group, &[&base[..], found, &back].concat());
            let commutes =
                |it: &mut Calculator| Ok(it.product(&[&word, &found])? == it.product(&[&found, &word])?);
            let fault = "a generator of a centraliser does not commute";
            ensure!(asked.calculate(commutes)?, Error::internal(fault));
            asked.spell(found)
        };
        Ok(Centraliser {
            generators: generators.iter().map(spell).collect::<Result<_>>()?,
            root: root.as_ref().map(|(root, _)| spell(root)).transpose()?,
            exponent: root.map(|(_, exponent)| exponent),
        })
    }
}

fn centraliser(
    calculator: &mut Calculator,
    geometry: Option<&Geometry>,
    word: &[Letter],
) -> Result<CentraliserWords> {
    let (orbit, element, base) = match geometry {
        None => (Orbit::new(calculator, word, |_| true)?, word.to_vec(), Word::new()),
        Some(geometry) => match calculator.motion(word)? {
            Motion::Translation(axis) => return of_a_translation(calculator, geometry, axis),
            Motion::Finite(_) => {
                let (least, base) = Neighbourhood::of(calculator, word)?.least();
                (geometry.orbit_between(calculator, &least, &least)?, least, base)
            }
        },
    };
    let mut loops = orbit.loops(calculator)?;
    loops.add(&element)?;
    Ok(CentraliserWords { base, generators: fewer_generators(calculator, loops.words())?, root: None })
}

/// The centraliser permutes the lines beside the axis, so the moves between landmarks with the same view generate it. It maps
/// onto Z by how far each element translates, with a finite kernel.
fn of_a_translation(
    calculator: &mut Calculator,
    geometry: &Geometry,
    axis: Axis,
) -> Result<CentraliserWords> {
    let landmarks = geometry.landmarks(calculator, &axis)?;
    let mut moves = WordSet::new(calculator.engine, "the generators of a centraliser")?;
    for landmark in &landmarks {
        let twin = landmarks.iter().find(|other| other.view == landmark.view).unwrap_or(landmark);
        moves
            .add(&calculator.quotient(&[&landmark.place[..], &landmark.period].concat(), &landmark.place)?)?;
        moves.add(&calculator.quotient(&landmark.place, &twin.place)?)?;
    }
    let signed = |length: Ratio<u64>| Ratio::new(*length.numer() as i64, *length.denom() as i64);
    // The first move goes along a line, and so against the element.
    let reference = &moves.words()[1];
    let unit = calculator.motion(reference)?.translation_length();
    let mut step = (reference.clone(), -signed(unit));
    let mut torsion = Vec::new();
    for word in &moves.words()[2..] {
        let length = calculator.motion(word)?.translation_length();
        let both = calculator.product(&[word, reference])?;
        let is_against = calculator.motion(&both)?.translation_length() == length + unit;
        let mut other = (word.clone(), if is_against { -signed(length) } else { signed(length) });
        while !other.1.is_zero() {
            let times = (step.1 / other.1).to_integer();
            let power = calculator.power(&other.0, -times)?;
            step = (calculator.product(&[&step.0, &power])?, step.1 - other.1 * times);
            std::mem::swap(&mut step, &mut other);
        }
        torsion.push(other.0);
    }
    let kernel = normal_closure(calculator, &torsion, &step.0)?;
    let height = (Ratio::new(axis.cycle.len() as i64, axis.exponent as i64) / step.1.abs()).to_integer();
    let step = calculator.power(&step.0, step.1.signum().to_integer())?;
    let mut root = None;
    for exponent in (1..=height).rev().filter(|exponent| height.is_multiple_of(exponent)) {
        let power = calculator.power(&step, height / exponent)?;
        for candidate in coset(calculator, &power, &kernel)? {
            if root.is_none() && calculator.power(&candidate, exponent)? == axis.element {
                root = Some((candidate, exponent as u64));
            }
        }
        if root.is_some() {
            break;
        }
    }
    let mut generators = vec![coset(calculator, &step, &kernel)?.swap_remove(0)];
    generators.extend(fewer_generators(calculator, kernel.words())?);
    Ok(CentraliserWords { base: axis.base, generators, root })
}

/// The products of a word and the members of a subgroup, in short-lex order.
fn coset(calculator: &mut Calculator, word: &[Letter], subgroup: &WordSet) -> Result<Vec<Word>> {
    let products = subgroup.words().iter().map(|member| calculator.product(&[word, member]));
    let mut products = products.collect::<Result<Vec<_>>>()?;
    products.sort_by(|a, b| shortlex(a, b));
    Ok(products)
}

/// The least subgroup that has some elements and is normalised by `step`. It must be finite.
fn normal_closure(calculator: &mut Calculator, elements: &[Word], step: &[Letter]) -> Result<WordSet> {
    let mut closure = WordSet::new(calculator.engine, "the torsion of a centraliser")?;
    let mut next = 0;
    while let Some(member) = closure.get(next) {
        closure.add(&calculator.conjugate(&member, step)?)?;
        for element in elements {
            closure.add(&calculator.product(&[&member, element])?)?;
        }
        next += 1;
    }
    Ok(closure)
}

/// Generators for the subgroup of some words. A word is dropped only if it has been written as a product of those that are kept.
fn fewer_generators(calculator: &mut Calculator, words: &[Word]) -> Result<Vec<Word>> {
    let mut words = Vec::from_iter(words);
    words.sort_by(|a, b| shortlex(a, b));
    let mut kept = Vec::new();
    let mut products = some_products(calculator, &kept)?;
    for word in words {
        let mut rest = word.clone();
        let mut next = 1;
        while let Some(product) = products.words().get(next).filter(|_| !products.contains(&rest)) {
            let shorter = calculator.product(&[product, &rest])?;
            next += 1;
            if shortlex(&shorter, &rest).is_lt() {
                rest = shorter;
                next = 1;
            }
        }
        if !products.contains(&rest) {
            kept.push(rest);
            products = some_products(calculator, &kept)?;
        }
    }
    Ok(kept)
}

/// The products of the fewest factors among some elements and their inverses.
fn some_products(calculator: &mut Calculator, elements: &[Word]) -> Result<WordSet> {
    let mut products = WordSet::new(calculator.engine, "the generators of a centraliser")?;
    let mut next = 0;
    while let Some(member) = products.get(next).filter(|_| products.count() < MOST_PRODUCTS) {
        for element in elements {
            products.add(&calculator.product(&[&member, element])?)?;
            products.add(&calculator.quotient(&member, element)?)?;
        }
        next += 1;
    }
    Ok(products)
}
