//! The largest abelian quotient.

use std::fmt;

use num_bigint::BigInt;
use num_traits::Zero;
use serde::{Serialize, Serializer};
use serde_json::Value;

use crate::counting::smith::{Hermite, SparseRow};
use crate::error::Result;
use crate::store::{Store, persist_struct};
use crate::words::Presentation;

/// The orders of its cyclic factors, each a divisor of the next. 0 stands for Z.
#[derive(Clone, Debug)]
pub struct Abelianisation(Vec<BigInt>);
persist_struct!(Abelianisation { 0 });

impl Abelianisation {
    /// Also returns, if it is infinite, the image of each letter under a map to Z that is not trivial.
    pub fn of(store: &Store, presentation: &Presentation) -> Result<(Abelianisation, Option<Vec<BigInt>>)> {
        let generators = &presentation.generators;
        let listed = Vec::from_iter(generators.listed());
        let column = |x| listed.partition_point(|&other| other < generators.generator(x));
        let sign = |x| if x == generators.generator(x) { 1 } else { -1 };
        let rows = presentation.with_squares().map(|relator| {
            let mut row = SparseRow::new();
            relator.iter().for_each(|&x| *row.entry(column(x)).or_default() += sign(x));
            row.retain(|_, sum| !sum.is_zero());
            row
        });
        let lattice = Hermite::new(store, rows)?;
        let images =
            |vector: Vec<BigInt>| generators.letters().map(|x| &vector[column(x)] * sign(x)).collect();
        let map = lattice.orthogonal(listed.len()).map(images);
        Ok((Abelianisation(lattice.invariants(store, listed.len())?), map))
    }

    /// The orders of its cyclic factors.
    pub fn orders(&self) -> &[BigInt] {
        &self.0
    }

    /// The exponent of its torsion.
    pub fn exponent(&self) -> BigInt {
        self.0.iter().rfind(|order| !order.is_zero()).map_or(1.into(), BigInt::clone)
    }
}

/// Such as `Z/2 × Z/6 × Z^3`.
impl fmt::Display for Abelianisation {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let factor = |equal: &[BigInt]| match (&equal[0], equal.len()) {
            (order, 1) if order.is_zero() => "Z".into(),
            (order, count) if order.is_zero() => format!("Z^{count}"),
            (order, 1) => format!("Z/{order}"),
            (order, count) => format!("(Z/{order})^{count}"),
        };
        let factors = Vec::from_iter(self.0.chunk_by(|a, b| a == b).map(factor));
        out.write_str(&if factors.is_empty() { "trivial".into() } else { factors.join(" × ") })
    }
}

/// A list of numbers. One that a reader of JSON might round is a string.
impl Serialize for Abelianisation {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_seq(self.0.iter().map(|order| match u64::try_from(order) {
            Ok(small) if small < 1 << 53 => Value::from(small),
            _ => order.to_string().into(),
        }))
    }
}

#[test]
fn huge_orders_are_strings_and_a_map_to_z_kills_the_relators() {
    let of =
        |text: &str| Abelianisation::of(&crate::engine::Engine::roomy(), &text.parse().unwrap()).unwrap();
    let (huge, map) = of("<a,b,c,d,e | b = a^100000, c = b^100000, d = c^100000, d^100000, e^2>");
    assert_eq!((serde_json::json!(huge).to_string().as_str(), map), (r#"[2,"100000000000000000000"]"#, None));
    let (mixed, map) = of("<a,b,c | a^4 = b^6, c^2>");
    assert_eq!(mixed.to_string(), "(Z/2)^2 × Z");
    assert_eq!(map.unwrap(), [3, -3, 2, -2, 0].map(BigInt::from));
}
