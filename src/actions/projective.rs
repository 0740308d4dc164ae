//! Maps to PSL(2,q) for primes q, as actions on the projective line. They reach indices far beyond a search by backtracking.
//!
//! Up to conjugacy, the images of two generators are given by their traces and that of their product. A power of a matrix is
//! linear in it once its trace is fixed, so a relator that has a later generator only once or twice is a linear equation for it.

use super::{Action, orbit};
use crate::engine::Engine;
use crate::error::Result;
use crate::words::Presentation;
use std::collections::BTreeSet;

/// So that a sum of two products fits in 32 bits.
const LARGEST_PRIME: u32 = 1 << 15;

/// One prime takes no more than the work divided by this, so that the search gets past those with very many maps.
const SHARE_OF_A_PRIME: u64 = 8;

/// The most relators that are solved together. Each doubles the choices of signs.
const MOST_SOLVED: usize = 3;

/// The greatest prime at which the first two of several generators may have a common fixed point.
const LARGEST_REDUCIBLE: u32 = 13;

/// Row by row.
type Matrix2 = [u32; 4];

const IDENTITY: Matrix2 = [1, 0, 0, 1];

/// A power of a generator: the generator's place in the search, and the exponent's in a list.
type Syllable = (usize, usize);

/// The relators, arranged for choosing the generators' images one by one.
struct RelatorPlan {
    /// For each letter, the place of its generator, and whether it is the inverse of that.
    places: Vec<(usize, bool)>,
    exponents: Vec<i64>,
    /// For each place, the relators that use it and no later one. They start with it, and those that have it least come first.
    closing: Vec<Vec<Vec<Syllable>>>,
}

impl RelatorPlan {
    fn new(presentation: &Presentation) -> RelatorPlan {
        let generators = &presentation.generators;
        let used = |word: &Vec<_>| BTreeSet::from_iter(word.iter().map(|&x| generators.generator(x)));
        let mut relators = Vec::from_iter(presentation.with_squares());
        relators.sort_by_cached_key(|word| (used(word).len(), word.len()));
        // Two generators that share a relator come first, since it leaves few choices for them.
        let pair = relators.iter().filter(|word| used(word).len() == 2).take(1);
        let is_limited = |x: &_| relators.iter().any(|word| used(word).into_iter().eq([*x]));
        let mut order = Vec::new();
        for x in pair.chain(&relators).flat_map(used).chain(generators.listed()) {
            order.extend((!order.contains(&x)).then_some(x));
        }
        let first_two = order.len().min(2);
        order[..first_two].sort_by_key(|x| !is_limited(x));
        let place = |x| order.iter().position(|&it| it == generators.generator(x)).unwrap_or_default();
        let places = Vec::from_iter(generators.letters().map(|x| (place(x), x != generators.generator(x))));

        let mut plan =
            RelatorPlan { places, exponents: vec![0, 1, -1], closing: vec![Vec::new(); order.len()] };
        for mut word in relators {
            let last = word.iter().map(|&x| plan.places[x].0).max().unwrap_or_default();
            let is_last = |at: usize| plan.places[word[at % word.len()]].0 == last;
            let start = (0..word.len()).find(|&at| is_last(at) && !is_last(at + word.len() - 1));
            word.rotate_left(start.unwrap_or(0));
            let syllables = word.chunk_by(|x, y| x == y).map(|run| {
                let (place, is_inverse) = plan.places[run[0]];
                let exponent = run.len() as i64 * if is_inverse { -1 } else { 1 };
                let known = plan.exponents.iter().position(|&it| it == exponent);
                plan.exponents.extend(known.is_none().then_some(exponent));
                (place, known.unwrap_or(plan.exponents.len() - 1))
            });
            let syllables = syllables.collect();
            plan.closing[last].push(syllables);
        }
        for (place, relators) in plan.closing.iter_mut().enumerate() {
            relators.sort_by_key(|word| (word.iter().filter(|it| it.0 == place).count(), word.len()));
        }
        plan
    }
}

/// The integers modulo q.
struct Residues {
    q: u32,
    inverses: Vec<u32>,
    square_roots: Vec<Option<u32>>,
}

impl Residues {
    fn new(q: u32) -> Residues {
        let mut field = Residues { q, inverses: vec![1; q as usize], square_roots: vec![None; q as usize] };
        (2..q).for_each(|a| field.inverses[a as usize] = (q - q / a) * field.inverses[(q % a) as usize] % q);
        (0..q).for_each(|a| field.square_roots[(a * a % q) as usize] = Some(a));
        field
    }

    fn minus(&self, a: u32, b: u32) -> u32 {
        if a >= b { a - b } else { a + self.q - b }
    }

    #[inline(always)]
    fn times(&self, [a, b, c, d]: Matrix2, [e, f, g, h]: Matrix2) -> Matrix2 {
        [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h].map(|entry| entry % self.q)
    }

    /// α·`matrix` + β.
    #[inline(always)]
    fn combine(&self, (alpha, beta): (u32, u32), [a, b, c, d]: Matrix2) -> Matrix2 {
        [alpha * a + beta, alpha * b, alpha * c, alpha * d + beta].map(|entry| entry % self.q)
    }

    /// The inverse of a matrix of determinant 1.
    fn invert(&self, [a, b, c, d]: Matrix2) -> Matrix2 {
        [d, self.minus(0, b), self.minus(0, c), a]
    }

    /// The matrix with some first three entries.
    fn with_trace(&self, [a, b, c]: [u32; 3], trace: u32) -> Matrix2 {
        [a, b, c, self.minus(trace, a)]
    }

    fn companion(&self, trace: u32) -> Matrix2 {
        [0, self.q - 1, 1, trace]
    }

    /// The α and β for which a power of any matrix with this trace is α·M + β.
    fn power(&self, trace: u32, exponent: i64) -> (u32, u32) {
        let base = if exponent < 0 { self.invert(self.companion(trace)) } else { self.companion(trace) };
        let size = exponent.unsigned_abs();
        let [beta, _, alpha, _] = (0..u64::BITS - size.leading_zeros()).rev().fold(IDENTITY, |power, bit| {
            self.times(self.times(power, power), if size >> bit & 1 == 1 { base } else { IDENTITY })
        });
        (alpha, beta)
    }

    /// A matrix of trace y, whose product with the companion of x has the trace z.
    fn partner(&self, x: u32, y: u32, z: u32) -> Option<Matrix2> {
        let q = self.q;
        (0..q).find_map(|a| {
            let d = self.minus(y, a);
            let w = self.minus(z, x * d % q);
            let root = self.square_roots[((w * w + 4 * self.minus(a * d % q, 1)) % q) as usize]?;
            let b = (w + root) * self.inverses[2] % q;
            Some([a, b, self.minus(b, w), d])
        })
    }

    /// The solutions of some equations u·x + v·y + w·z + c = 0, as one and the directions in which it is free.
    fn solve(&self, mut rows: Vec<[u32; 4]>) -> Option<([u32; 3], Vec<[u32; 3]>)> {
        let mut pivots = [[0; 4]; 3];
        for column in 0..3 {
            let Some(at) = rows.iter().position(|row| row[column] != 0) else { continue };
            let row = rows.swap_remove(at);
            let pivot = row.map(|entry| entry * self.inverses[row[column] as usize] % self.q);
            for row in rows.iter_mut().chain(&mut pivots) {
                *row = [0, 1, 2, 3].map(|at| self.minus(row[at], row[column] * pivot[at] % self.q));
            }
            pivots[column] = pivot;
        }
        let direction = |free: usize| [0, 1, 2].map(|at| self.minus((at == free).into(), pivots[at][free]));
        let free = (0..3).filter(|&column| pivots[column][column] == 0);
        rows.iter().all(|row| row[3] == 0).then(|| (direction(3), free.map(direction).collect()))
    }

    /// The image of a point of the projective line, on which q stands for infinity.
    fn image(&self, [a, b, c, d]: Matrix2, point: usize) -> usize {
        let q = self.q;
        let (above, below) =
            if point == q as usize { (a, b) } else { (point as u32 * a + c, point as u32 * b + d) };
        (if below % q == 0 { q } else { above % q * self.inverses[(below % q) as usize] % q }) as usize
    }
}

/// The search at one prime.
struct TraceSearch<'a> {
    plan: &'a RelatorPlan,
    field: Residues,
    /// For each trace up to sign, the coefficients of each power in the plan.
    powers: Vec<Vec<(u32, u32)>>,
    /// The images so far, with their traces.
    images: Vec<(Matrix2, u32)>,
    /// The work that is left, in letters rewritten.
    left: u64,
    found: Vec<Vec<Matrix2>>,
    most_found: usize,
}

impl TraceSearch<'_> {
    fn is_over(&self) -> bool {
        self.left == 0 || self.found.len() >= self.most_found
    }

    #[inline(always)]
    fn value(&mut self, word: &[Syllable]) -> Matrix2 {
        self.left = self.left.saturating_sub(word.len() as u64);
        let factors = word.iter().map(|&(place, exponent)| {
            let (matrix, trace) = self.images[place];
            self.field.combine(self.powers[trace as usize][exponent], matrix)
        });
        factors.reduce(|product, factor| self.field.times(product, factor)).unwrap_or(IDENTITY)
    }

    /// Goes on with one more image, if the relators allow it.
    fn try_image(&mut self, matrix: Matrix2, trace: u32) {
        let closing = &self.plan.closing[self.images.len()];
        self.images.push((matrix, trace));
        if closing.iter().all(|relator| matches!(self.value(relator), [a, 0, 0, d] if a == d)) {
            self.choose_next();
        }
        self.images.pop();
    }

    fn choose_next(&mut self) {
        let place = self.images.len();
        let Some(closing) = self.plan.closing.get(place) else {
            return self.found.push(self.images.iter().map(|image| image.0).collect());
        };
        for trace in 0..=self.field.q / 2 {
            self.left = self.left.saturating_sub(1);
            let has_its_order =
                |word: &Vec<Syllable>| word.len() > 1 || self.powers[trace as usize][word[0].1].0 == 0;
            match place {
                _ if self.is_over() || !closing.iter().all(has_its_order) => {}
                0 => self.try_image(self.field.companion(trace), trace),
                1 => self.try_partners(trace),
                _ => self.try_solutions(trace),
            }
        }
    }

    fn try_partners(&mut self, y: u32) {
        let q = self.field.q;
        let x = self.images[0].1;
        // A change of sign takes z to −z.
        for z in 0..if x == 0 || y == 0 { q / 2 + 1 } else { q } {
            self.left = self.left.saturating_sub(1);
            // Two matrices with a common fixed point give only small covers. With a third, there are too many but for small q.
            let is_wanted = self.plan.closing.len() > 2 && q <= LARGEST_REDUCIBLE;
            let is_reducible = !is_wanted && (x * x + y * y + z * z) % q == (x * y % q * z + 4) % q;
            if let Some(partner) = self.field.partner(x, y, z).filter(|_| !is_reducible && !self.is_over()) {
                self.try_image(partner, y);
            }
        }
    }

    /// If a relator is cⁱ·U·cʲ·V, the equations cⁱ·U = V⁻¹·c⁻ʲ and cⁱ·U = −V⁻¹·c⁻ʲ, for the next image c with some trace.
    fn equations(&mut self, relator: &[Syllable], trace: u32) -> Option<[[[u32; 4]; 4]; 2]> {
        let place = self.images.len();
        let mut parts = relator.chunk_by(|_, next| next.0 != place);
        let nothing = &[(place, 0)][..];
        let [first, second] = [parts.next()?, parts.next().unwrap_or(nothing)];
        if parts.next().is_some() || relator.len() == 1 {
            return None;
        }
        let [u, v] = [first, second].map(|part| self.value(&part[1..]));
        let field = &self.field;
        let power = |part: &[Syllable], c| {
            field.combine(self.powers[trace as usize][part[0].1], field.with_trace(c, trace))
        };
        let sides = [[1, 0, 0], [0, 1, 0], [0, 0, 1], [0; 3]].map(|c| {
            (field.times(power(first, c), u), field.times(field.invert(v), field.invert(power(second, c))))
        });
        Some([1, field.q - 1].map(|sign| {
            [0, 1, 2, 3].map(|at| {
                let [x, y, z, constant] =
                    sides.map(|(left, right)| field.minus(left[at], sign * right[at] % field.q));
                [field.minus(x, constant), field.minus(y, constant), field.minus(z, constant), constant]
            })
        }))
    }

    /// Tries the matrices of one trace that solve the linear equations of a few relators, with each choice of signs.
    fn try_solutions(&mut self, trace: u32) {
        let closing = self.plan.closing[self.images.len()].iter();
        let equations =
            Vec::from_iter(closing.filter_map(|relator| self.equations(relator, trace)).take(MOST_SOLVED));
        for signs in 0..1 << equations.len() {
            let field = &self.field;
            let rows = equations.iter().enumerate().flat_map(|(number, both)| both[signs >> number & 1]);
            self.left = self.left.saturating_sub(4 + 4 * equations.len() as u64);
            let Some((start, directions)) = field.solve(rows.collect()) else { continue };
            let q = field.q;
            for number in 0..u64::from(q).pow(directions.len() as u32) {
                let digits = std::iter::successors(Some(number), |rest| Some(rest / u64::from(q)));
                let along = |sum: [u32; 3], (direction, digit): (&[u32; 3], u64)| {
                    [0, 1, 2].map(|at| (sum[at] + direction[at] * (digit % u64::from(q)) as u32) % q)
                };
                let matrix @ [a, b, c, d] =
                    self.field.with_trace(directions.iter().zip(digits).fold(start, along), trace);
                self.left = self.left.saturating_sub(1);
                if self.is_over() {
                    return;
                }
                if a * d % q == (b * c + 1) % q {
                    self.try_image(matrix, trace);
                }
            }
        }
    }
}

/// The actions on the orbits that have more than two points.
fn orbits(plan: &RelatorPlan, field: &Residues, images: &[Matrix2]) -> Vec<Action> {
    let matrix = |&(place, is_inverse): &(usize, bool)| {
        if is_inverse { field.invert(images[place]) } else { images[place] }
    };
    let matrices = Vec::from_iter(plan.places.iter().map(matrix));
    let mut is_met = vec![false; field.q as usize + 1];
    let mut orbits = Vec::new();
    while let Some(start) = is_met.iter().position(|&it| !it) {
        let action = orbit(matrices.len(), start, usize::MAX, |&point, x| {
            is_met[point] = true;
            field.image(matrices[x], point)
        });
        orbits.extend(action.filter(|action| action[0].len() > 2));
    }
    orbits
}

/// Offers actions, by primes from 5 on and at most `per_prime` maps for each, until `accept` takes one or the work of
/// rewriting about `letters` letters is done.
pub fn search<T>(
    engine: &Engine,
    presentation: &Presentation,
    letters: u64,
    per_prime: usize,
    mut accept: impl FnMut(&Action) -> Option<T>,
) -> Result<Option<T>> {
    if presentation.generators.listed().count() < 2 {
        return Ok(None);
    }
    let plan = &RelatorPlan::new(presentation);
    let mut work = 0;
    for q in (5..LARGEST_PRIME).filter(|&q| (2..=q.isqrt()).all(|divisor| q % divisor != 0)) {
        engine.poll()?;
        work += 8 * u64::from(q) * plan.exponents.len() as u64;
        if work >= letters {
            break;
        }
        let _memory = engine.reserve(8 * q as usize * (plan.exponents.len() + 8), "the maps to PSL(2,q)")?;
        let field = Residues::new(q);
        let powers_at = |trace| plan.exponents.iter().map(|&it| field.power(trace, it)).collect();
        let powers = (0..=q / 2).map(powers_at).collect();
        // A stop is heard between primes, so none may take long.
        let allowed = (letters / SHARE_OF_A_PRIME).min(letters - work).min(1 << 24);
        let (images, found) = Default::default();
        let mut search =
            TraceSearch { plan, field, powers, images, left: allowed, found, most_found: per_prime };
        search.choose_next();
        work += allowed - search.left;
        let mut actions = search.found.iter().flat_map(|images| orbits(plan, &search.field, images));
        if let Some(found) = actions.find_map(|action| accept(&action)) {
            return Ok(Some(found));
        }
    }
    Ok(None)
}

#[test]
fn the_actions_satisfy_the_relators_and_reach_the_known_primes() {
    // The Hurwitz groups are PSL(2,q) for q = 7, and for the primes that are ±1 modulo 7.
    let hurwitz = [8, 14, 30, 42, 44];
    for (text, expected) in [
        ("<a,b | a^2, b^3, (ab)^7>", &hurwitz[..]),
        ("<a,b,c | a^2, b^3, c^7, abc>", &hurwitz),
        ("<a,b,c | a^2, b^3, c^7, ab = c^3>", &hurwitz),
        ("<a,b,c | a^3, b^5, [a,c] = bab>", &[12]),
    ] {
        let presentation: Presentation = text.parse().unwrap();
        let mut degrees = BTreeSet::new();
        let visit = |action: &Action| {
            for (relator, point) in presentation.all_relators().iter().zip((0..action[0].len()).cycle()) {
                assert_eq!(super::walk(action, relator, point, |_, _| ()), point, "{text}");
            }
            degrees.insert(action[0].len());
            (action[0].len() > 44).then_some(())
        };
        search(&Engine::roomy(), &presentation, 10_000_000, 100, visit).unwrap();
        assert!(expected.iter().all(|degree| degrees.contains(degree)), "{text}: {degrees:?}");
    }
}
