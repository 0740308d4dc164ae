//! What `thintri growth` shows.

use num_bigint::BigInt;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::counting::{Growth, RATE_UNIT};
use crate::error::Result;
use crate::store::Store;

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
    /// A series with its first `terms` coefficients.
    pub(crate) fn new(store: &Store, growth: &Growth, rate: [u128; 2], terms: usize) -> Result<Series> {
        let [lower, upper] = rate.map(|bound| format!("{}.{:09}", bound / RATE_UNIT, bound % RATE_UNIT));
        let strings = |numbers: &[BigInt]| {
            numbers.iter().map(|number| store.poll().map(|()| number.to_string())).collect::<Result<_>>()
        };
        let (spheres, _memory) = growth.terms(store, terms)?;
        Ok(Series {
            spheres: strings(&spheres)?,
            numerator: strings(&growth.numerator)?,
            denominator: strings(&growth.denominator)?,
            rate: Rate { lower, upper },
        })
    }
}

/// The growth of a group on one generating set. `docs/usage.md` explains each field.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct GroupGrowth {
    pub order: String,
    pub elements: Series,
    pub geodesics: Option<Series>,
    pub generators: Vec<String>,
    pub added_generators: Map<String, Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rests_on: Option<&'static str>,
}
