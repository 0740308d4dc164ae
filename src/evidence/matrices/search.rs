//! The search for a cover, and matrices on it, that tell some [`Relations`] to be a flat or a distortion.

use super::affine::Affine;
use super::proof::{MatrixProof, Witness};
use super::relations::{Commutant, Conjugation, Relations, Walk};
use super::representation::Representation;
use crate::actions::{Action, Chords, covers, exchange_with_first, projective};
use crate::automata::Word;
use crate::counting::linear::lift;
use crate::counting::matrix::Matrix;
use crate::counting::{Modulus, primes};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::persist_struct;
use crate::words::{Generators, Presentation};

/// This many multiplications modulo a prime take about as long as rewriting a letter.
const PRODUCTS_PER_LETTER: u64 = 6;

/// The most unknowns in the equations for a representation.
const MOST_UNKNOWNS: usize = 1200;

/// Alexander polynomials are found on covers with up to this many chords, for [`ALEXANDER_COCYCLES`] cocycles of each.
const ALEXANDER_CHORDS: usize = 60;
const ALEXANDER_COCYCLES: usize = 3;

/// A cocycle with a greater value is left out, so that sums of them cannot wrap.
const HIGHEST_VALUE: u64 = 1 << 24;

/// A few maps to PSL(2,q) are tried for each prime, and one more for this much work.
const LETTERS_PER_MAP: u64 = 1 << 20;

/// Where covers come from.
enum CoverSource<'a> {
    /// The maps of the group, or of a quotient, to PSL(2,q).
    Projective(&'a Presentation),
    Small,
    Towers,
}

/// How far a search with some `letters` has got: the sources that it has ended, and the covers of the next that it has examined.
#[derive(Clone, Copy, Default)]
struct Bookmark {
    letters: u64,
    source: usize,
    covers: usize,
    left: u64,
    tried: (usize, usize),
}
persist_struct!(Bookmark { letters, source, covers, left, tried });

/// Tries covers, and counts the work of that. It keeps its place as the state of its engine, which must have no other.
pub struct Examiner<'a> {
    engine: &'a Engine,
    given: &'a Presentation,
    m: Modulus,
    /// The multiplications that the present source of covers has left.
    left: u64,
    /// The covers that have been tried, and the greatest index among them.
    pub tried: (usize, usize),
}

impl<'a> Examiner<'a> {
    pub fn new(engine: &'a Engine, given: &'a Presentation) -> Examiner<'a> {
        let m = primes().next().expect("there are primes");
        Examiner { engine, given, m, left: 0, tried: (0, 0) }
    }

    /// Charges for solving equations with `degree` unknowns for each chord, and returns whether that can be afforded.
    fn affords(&mut self, chords: &Chords, degree: usize) -> bool {
        let unknowns = degree * chords.count();
        let steps = chords.points() * self.given.length();
        let cost = unknowns.pow(3) / 4 + degree * steps * (unknowns / 4 + 8) + 512 * unknowns;
        self.left = self.left.saturating_sub(cost as u64);
        self.left > 0 && unknowns <= MOST_UNKNOWNS
    }

    /// Offers each cover that has integer cocycles, with some of them, until `accept` takes one. The covers are those of the
    /// `quotient`, if there is one, and of the group. Each source of them has the work of `letters` letters, and so has its
    /// examination.
    pub fn search<T>(
        &mut self,
        quotient: Option<&Presentation>,
        letters: u64,
        mut accept: impl FnMut(&mut Self, &Chords, &[Vec<i64>]) -> Result<Option<T>>,
    ) -> Result<Option<T>> {
        let Examiner { engine, given, m, .. } = *self;
        let maps = 4 + (letters / LETTERS_PER_MAP) as usize;
        let (mut place, mut offered) = (Bookmark { letters, ..Bookmark::default() }, 0);
        if let Some(saved) = engine.restore::<Bookmark>()?.filter(|saved| saved.letters == letters) {
            (place, self.tried) = (saved, saved.tried);
        }
        let own = [CoverSource::Small, CoverSource::Projective(given), CoverSource::Towers];
        for source in quotient.map(CoverSource::Projective).into_iter().chain(own).skip(place.source) {
            self.left =
                if place.covers == 0 { letters.saturating_mul(PRODUCTS_PER_LETTER) } else { place.left };
            let mut examine = |action: &Action| {
                offered += 1;
                if offered <= place.covers {
                    return Ok(None);
                }
                place = Bookmark { covers: offered - 1, left: self.left, tried: self.tried, ..place };
                engine.safe_point_at(&place)?;
                let chords = Chords::new(given, action);
                if !self.affords(&chords, 1) {
                    return Ok(Some(None));
                }
                let _memory = engine.reserve(16 * chords.count().pow(2), "the homology of a cover")?;
                self.tried = (self.tried.0 + 1, self.tried.1.max(chords.points()));
                let is_small =
                    |cocycle: &Vec<i64>| cocycle.iter().all(|value| value.unsigned_abs() < HIGHEST_VALUE);
                let cocycles =
                    Vec::from_iter(chords.cocycles(m).iter().filter_map(|it| lift(m, it)).filter(is_small));
                Ok(if cocycles.is_empty() { None } else { accept(self, &chords, &cocycles)?.map(Some) })
            };
            let offer = |action: &Action| examine(action).transpose();
            let ending: Result<Option<Result<_>>> = match source {
                CoverSource::Projective(of) => projective::search(engine, of, letters, maps, offer),
                CoverSource::Small => covers::search(engine, given, letters, offer),
                CoverSource::Towers => covers::towers(engine, given, letters, offer),
            };
            // A stop while a cover is made or examined also keeps the place.
            let ending =
                ending.and_then(Option::transpose).or_else(|error| engine.save(&place).and(Err(error)))?;
            if let Some(Some(found)) = ending {
                return Ok(Some(found));
            }
            (place, offered) =
                (Bookmark { source: place.source + 1, covers: 0, tried: self.tried, ..place }, 0);
        }
        Ok(None)
    }

    /// Searches for a witness of one of the `relations`.
    pub fn witness(&mut self, relations: &Relations, letters: u64) -> Result<Option<MatrixProof>> {
        // A normal cyclic subgroup dies in any map onto PSL(2,q), and knowing that leaves far fewer traces to try.
        let normal = relations.centralisers.iter().filter(|it| it.is_normal).map(|it| it.element.clone());
        let mut quotient = self.given.clone();
        quotient.relators.extend(normal);
        let quotient = Some(&quotient).filter(|it| it.relators.len() > self.given.relators.len());
        self.search(quotient, letters, |examiner, chords, cocycles| {
            let form = (!relations.centralisers.is_empty()).then(|| Affine::unipotent(chords, cocycles));
            if let Some(shown) = examiner.try_form(chords, form, relations)? {
                return Ok(Some(shown));
            }
            let count = if chords.count() <= ALEXANDER_CHORDS { ALEXANDER_COCYCLES } else { 0 };
            for cocycle in cocycles.iter().take(count) {
                // Coefficients are made one at a time, so this bounds the memory too.
                let granted = (examiner.left / 4).min(1 << 20);
                let _memory = examiner.engine.reserve(2 * granted as usize, "an Alexander polynomial")?;
                let mut allowed = granted;
                let form = Affine::alexander(examiner.m, chords, cocycle, &mut allowed);
                examiner.left -= granted - allowed;
                if let Some(shown) = examiner.try_form(chords, form, relations)? {
                    return Ok(Some(shown));
                }
            }
            Ok(None)
        })
    }

    /// Tests the relations modulo a prime, and the first that passes exactly.
    fn try_form(
        &mut self,
        chords: &Chords,
        form: Option<Affine>,
        relations: &Relations,
    ) -> Result<Option<MatrixProof>> {
        let Examiner { engine, given, m, .. } = *self;
        let Some(form) = form.filter(|form| self.affords(chords, form.degree())) else { return Ok(None) };
        let entries = given.generators.names.len() * chords.points() * (form.degree() + 1).pow(2);
        let bytes = 16 * (form.degree() * chords.count()).pow(2) + 256 * entries;
        let _memory = engine.reserve(bytes, "the matrices on a cover")?;
        let matrices = &form.modulo(m);
        let mut letters = 0;
        let distorted = relations.distorted.iter().find_map(|relation| {
            letters += relation.element.len() * chords.points();
            let point =
                (0..chords.points()).find(|&at| matrices.logarithm(m, &relation.element, at).is_some())?;
            Some((relation.clone(), point))
        });
        let mut flats =
            relations.centralisers.iter().map(|it| flat(m, &given.generators, matrices, it, &mut letters));
        let found = distorted.or_else(|| flats.find_map(|found| found));
        self.left = self.left.saturating_sub((letters * ((form.degree() + 1).pow(3) / 2 + 16)) as u64);

        let Some((relation, point)) = found else { return Ok(None) };
        let Some(mut exact) = form.exact(engine)? else { return Ok(None) };
        exchange_with_first(point, &mut exact.action, std::slice::from_mut(&mut exact.matrices));
        Ok(MatrixProof::checked(engine, given, relation, Witness::Matrices(exact))?.ok())
    }
}

/// How a centraliser reaches a point: the loops on the way, their product, and the inverse of that.
type Reached = (Vec<usize>, Matrix<u64>, Matrix<u64>);

/// A point, and a product of loops that fixes it, whose logarithm there is independent of the element's. It adds to the
/// `letters` that have been followed.
fn flat(
    m: Modulus,
    generators: &Generators,
    matrices: &Representation<u64>,
    Commutant { element, loops, .. }: &Commutant,
    letters: &mut usize,
) -> Option<(Conjugation, usize)> {
    let walks = Vec::from_iter(loops.iter().cloned().chain([Walk(vec![(element.clone(), element.clone())])]));
    let words: Vec<Word> = walks.iter().map(|walk| walk.word(generators)).collect();
    let points = matrices.action[0].len();
    let mut reached: Vec<Option<Reached>> = vec![None; points];
    for base in 0..points {
        let Some(own) = reached[base].is_none().then(|| matrices.logarithm(m, element, base)) else {
            continue;
        };
        *letters += 4 * element.len();
        let Some(own) = own else { continue };
        reached[base] = Some((Vec::new(), matrices.identity(m), matrices.identity(m)));
        let mut waiting = std::collections::VecDeque::from([base]);
        while let Some(point) = waiting.pop_front() {
            let (way, there, back) = reached[point].clone()?;
            for (number, word) in words.iter().enumerate() {
                *letters += word.len() + 8;
                let (next, further) = matrices.follow(m, (point, there.clone()), word);
                let onwards = || way.iter().copied().chain([number]);
                let Some((other_way, _, other_back)) = &reached[next] else {
                    let (_, undoing) =
                        matrices.follow(m, (next, matrices.identity(m)), &generators.invert(word));
                    reached[next] = Some((onwards().collect(), further, undoing.times(m, &back)));
                    waiting.push_back(next);
                    continue;
                };
                let other = further.times(m, other_back).logarithm(m);
                if other.is_some_and(|other| own.is_independent_of(m, &other)) {
                    let returning =
                        other_way.iter().rev().map(|&number| walks[number].reversed(generators, element));
                    let all = onwards().map(|number| walks[number].clone()).chain(returning);
                    let walk = Walk(all.flat_map(|walk| walk.0).collect());
                    return Some((Conjugation { element: element.clone(), exponents: (1, 1), walk }, base));
                }
            }
        }
    }
    None
}
