//! Growth series.

use num_bigint::BigInt;
use serde::Serialize;

use crate::automata::DenseAcceptor;
use crate::counting::{Growth, RATE_UNIT, growth_rate};
use crate::engine::Engine;
use crate::error::Result;

/// A growth series. Numbers are in decimal, as they soon pass every machine integer.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Series {
    /// The numbers of length 0, 1, 2, ….
    pub spheres: Vec<String>,
    /// The coefficients of the numerator, from t⁰ up.
    pub numerator: Vec<String>,
    /// Those of the denominator.
    pub denominator: Vec<String>,
    /// The growth rate, which is 0 for a finite language.
    pub rate: Rate,
}

/// Proved bounds on a growth rate, as decimals.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// The rate is at least this.
    pub lower: String,
    /// It is at most this.
    pub upper: String,
}

impl Series {
    /// That of the words of an acceptor, with its first `terms` coefficients.
    pub(crate) fn new(engine: &Engine, words: &DenseAcceptor, terms: usize) -> Result<Series> {
        let growth = Growth::new(engine, words)?;
        let rate = growth_rate(engine, words)?;
        let [lower, upper] = rate.map(|bound| format!("{}.{:09}", bound / RATE_UNIT, bound % RATE_UNIT));
        let strings = |numbers: &[BigInt]| {
            numbers.iter().map(|number| engine.poll().map(|()| number.to_string())).collect::<Result<_>>()
        };
        let (spheres, _memory) = growth.terms(engine, terms)?;
        Ok(Series {
            spheres: strings(&spheres)?,
            numerator: strings(&growth.numerator)?,
            denominator: strings(&growth.denominator)?,
            rate: Rate { lower, upper },
        })
    }
}
