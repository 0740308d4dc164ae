//! A flat in the homology of a finite cover, for groups with no short-lex structure.
//!
//! The group acts on finitely many points. A *cocycle* gives each edge of the action an integer, so that each relator
//! sums to zero from each point. Summing along loops at a point is then a homomorphism from its stabiliser to Z. If two
//! of them are independent on powers of two commuting elements, those powers generate Z².

use num_bigint::BigInt;

use crate::actions::{Action, Chords, exchange_with_first, walk, walk_loop};
use crate::automata::{Word, each_pair};
use crate::counting::linear::lift;
use crate::counting::primes;
use crate::error::ensure;
use crate::evidence::commuting::commute;
use crate::store::persist_struct;
use crate::words::{GeneratingSet, Presentation};

/// The claim that two elements generate Z². The loops are at point 0.
#[derive(Clone, Debug)]
pub struct CoverClaim {
    /// The two elements.
    pub elements: Vec<Word>,
    /// For each letter, the image of each point.
    pub action: Action,
    /// Two cocycles: for each letter, the integer on its edge from each point.
    pub cocycles: Vec<Vec<Vec<i64>>>,
}
persist_struct!(CoverClaim { elements, action, cocycles });

/// A proof that the group contains Z². Only [`Cover::checked`] makes one.
#[derive(Clone, Debug)]
pub struct Cover(CoverClaim);
persist_struct!(Cover { 0 });

impl CoverClaim {
    /// Everything but that the elements commute, which takes no rewriting.
    pub fn check_independence(&self, presentation: &Presentation) -> Result<(), String> {
        let CoverClaim { elements, action, cocycles } = self;
        let letters = presentation.generators.names.len();
        let points = action.first().map_or(0, Vec::len);
        let shaped =
            |rows: &Vec<Vec<i64>>| rows.len() == letters && rows.iter().all(|row| row.len() == points);
        let acts = action.iter().all(|row| row.len() == points && row.iter().all(|&image| image < points));
        let has_sizes = [elements.len(), cocycles.len(), action.len()] == [2, 2, letters] && points > 0;
        let fault = "a cover takes two elements, and an image and two integers for each letter and point";
        ensure!(has_sizes && acts && cocycles.iter().all(shaped), fault.to_owned());
        // These include each x·x⁻¹, so the letters are permutations, and a cocycle changes sign with an edge's direction.
        for (relator, point) in each_pair(&presentation.all_relators(), 0..points) {
            let mut sums = [0i128; 2];
            let end = walk(action, relator, point, |x, at| {
                (0..2).for_each(|i| sums[i] += i128::from(cocycles[i][x][at]))
            });
            if end != point || sums != [0, 0] {
                let fault =
                    if end == point { "a cocycle does not vanish on" } else { "the action does not satisfy" };
                return Err(format!("{fault} {:.200}", presentation.generators.spell_with_powers(relator)));
            }
        }
        let value = |cocycle: usize, element: usize| {
            let mut sum = BigInt::ZERO;
            walk_loop(action, &elements[element], 0, |x, at| sum += cocycles[cocycle][x][at]);
            sum
        };
        if value(0, 0) * value(1, 1) == value(0, 1) * value(1, 0) {
            return Err("the cocycles do not show the two elements to be independent".into());
        }
        Ok(())
    }
}

impl Cover {
    /// The proof, or what is wrong with the claim. `rewrite` must replace words on `set` by equal ones.
    pub fn checked(
        given: &Presentation,
        set: &GeneratingSet,
        claim: CoverClaim,
        rewrite: impl FnMut(&mut Word),
    ) -> Result<Cover, String> {
        claim.check_independence(given)?;
        let [u, v] = [0, 1].map(|index| set.rename_given(&claim.elements[index]));
        ensure!(commute(set.generators(), rewrite, &u, &v), String::from("elements 1 and 2 do not commute"));
        Ok(Cover(claim))
    }

    /// What is proved.
    pub fn claim(&self) -> &CoverClaim {
        &self.0
    }
}

/// A claim for one of `pairs` in this cover, at any of its points.
pub(super) fn find(presentation: &Presentation, action: &Action, pairs: &[[Word; 2]]) -> Option<CoverClaim> {
    let m = primes().next()?;
    let chords = Chords::new(presentation, action);
    let points = chords.points();
    let cocycles = chords.cocycles(m);
    let mut tries = pairs.iter().flat_map(|pair| (0..points).map(move |point| (pair, point)));
    tries.find_map(|(pair, point)| {
        let [u, v] = pair.each_ref().map(|word| {
            let chain =
                if cocycles.len() < 2 { Vec::new() } else { chords.chain(m, &chords.along(word, point)) };
            let value = |cocycle: &Vec<u64>| {
                cocycle.iter().zip(&chain).fold(0, |sum, (&a, &b)| m.add(sum, m.mul(a, b)))
            };
            Vec::from_iter(cocycles.iter().map(value))
        });
        let first = u.iter().position(|&value| value != 0)?;
        let second = (0..u.len()).find(|&other| m.mul(u[first], v[other]) != m.mul(u[other], v[first]))?;
        let cocycles =
            vec![chords.spread(&lift(m, &cocycles[first])?), chords.spread(&lift(m, &cocycles[second])?)];
        let mut claim = CoverClaim { elements: pair.to_vec(), action: action.clone(), cocycles };
        // The claim's loops are at point 0.
        exchange_with_first(point, &mut claim.action, &mut claim.cocycles);
        claim.check_independence(presentation).is_ok().then_some(claim)
    })
}
