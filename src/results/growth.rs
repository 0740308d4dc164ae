//! What `thintri growth` shows.

use num_bigint::BigInt;
use serde::Serialize;
use serde_json::{Map, Value};

use crate::automata::Growth;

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
}

impl Series {
    /// A series with its first `terms` coefficients.
    pub(crate) fn new(growth: &Growth, terms: usize) -> Series {
        let strings = |numbers: &[BigInt]| numbers.iter().map(BigInt::to_string).collect();
        Series {
            spheres: strings(&growth.terms(terms)),
            numerator: strings(&growth.numerator),
            denominator: strings(&growth.denominator),
        }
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
