//! Three rays: commuting elements whose powers have short-lex forms that run off in three different directions.
//!
//! Elements with a common positive power have the same direction, so an abelian group of rank one has only two.

use hashbrown::HashSet;

use crate::automata::{DenseAcceptor, Letter, Word};
use crate::automatic::{AutomaticGroup, until_stopped};
use crate::error::ensure;
use crate::evidence::commuting::commute;
use crate::evidence::conjugates::Counted;
use crate::store::{Store, persist_struct};

/// The most letters in a power that a check writes out.
const LONGEST_POWER: usize = 1 << 22;

/// The greatest step e that is tried: the form of a power may repeat only every few powers.
const GREATEST_STEP: usize = 6;

/// The powers that are computed. Twice the greatest step, with room before for the forms to settle.
const POWERS: usize = 18;

/// The products uⁱ·vʲ that are tried have |i| and |j| up to this.
const REACH: i64 = 3;

/// The claim that `prefix`·`cycle`ᵏ·`suffix` is the short-lex form of `element` to the power (`start` + k)·`step`.
#[derive(Clone, Debug)]
pub struct Ray {
    pub element: Word,
    pub prefix: Word,
    pub cycle: Word,
    pub suffix: Word,
    pub step: usize,
    pub start: usize,
}
persist_struct!(Ray { element, prefix, cycle, suffix, step, start });

impl Ray {
    /// Whether `words` accepts the form for every k. After some cycles a state repeats, and nothing new can happen.
    fn is_accepted(&self, words: &DenseAcceptor) -> bool {
        let run =
            |from, word: &[Letter]| word.iter().try_fold(from, |state, &letter| words.step(state, letter));
        let mut seen = HashSet::new();
        let mut state = words.run(&self.prefix);
        while let Some(now) = state.filter(|&now| run(now, &self.suffix).is_some()) {
            if !seen.insert(now) {
                return true;
            }
            state = run(now, &self.cycle);
        }
        false
    }

    /// Whether two rays have the same infinite word. Periodic words that agree for both periods together agree for ever.
    fn is_parallel_to(&self, other: &Ray) -> bool {
        let length = self.prefix.len().max(other.prefix.len()) + self.cycle.len() + other.cycle.len();
        let [one, other] =
            [self, other].map(|ray| ray.prefix.iter().chain(ray.cycle.iter().cycle()).take(length));
        one.eq(other)
    }

    fn check(&self, words: &DenseAcceptor, mut reduce: impl FnMut(&mut Word)) -> Result<(), &'static str> {
        let times = self.step.checked_mul(self.start.max(1));
        let length = times.and_then(|times| times.checked_mul(self.element.len().max(1)));
        if length.is_none_or(|it| it > LONGEST_POWER) {
            return Err("has a power that is too long to check");
        }
        if self.cycle.is_empty() || self.step == 0 {
            return Err("has an empty cycle or a step of 0");
        }
        if !self.is_accepted(words) {
            return Err("has a word that is not short-lex");
        }
        let mut product = |factors: &[&[Letter]]| {
            let mut word = factors.concat();
            reduce(&mut word);
            word
        };
        let power = product(&[&self.element.repeat(self.step)]);
        let translates = product(&[&self.prefix, &self.cycle]) == product(&[&power, &self.prefix]);
        let starts = product(&[&self.element.repeat(self.step * self.start)])
            == [&self.prefix[..], &self.suffix].concat();
        if translates && starts { Ok(()) } else { Err("does not spell the powers of its element") }
    }
}

/// A proof that the group contains Z². Only [`Rays::checked`] makes one.
#[derive(Clone, Debug)]
pub struct Rays(Vec<Ray>);
persist_struct!(Rays { 0 });

impl Rays {
    /// The proof, or what is wrong with the claim. It fails if the job should stop.
    pub fn checked(
        store: &Store,
        group: &AutomaticGroup,
        rays: Vec<Ray>,
    ) -> crate::Result<Result<Rays, String>> {
        until_stopped(group.reducer().polling(store), |reduce| Rays::check(group, reduce, rays))
    }

    fn check(
        group: &AutomaticGroup,
        mut reduce: impl FnMut(&mut Word),
        rays: Vec<Ray>,
    ) -> Result<Rays, String> {
        ensure!(rays.len() == 3, format!("a flat takes three rays, and it has {}", rays.len()));
        for (i, j) in [(1, 2), (1, 3), (2, 3)] {
            if !commute(group.generators, &mut reduce, &rays[i - 1].element, &rays[j - 1].element) {
                return Err(format!("elements {i} and {j} do not commute"));
            }
        }
        for (number, ray) in (1..).zip(&rays) {
            ray.check(&group.words, &mut reduce).map_err(|fault| format!("ray {number} {fault}"))?;
        }
        match [(1, 2), (1, 3), (2, 3)].into_iter().find(|&(i, j)| rays[i - 1].is_parallel_to(&rays[j - 1])) {
            Some((i, j)) => Err(format!("rays {i} and {j} have the same infinite word")),
            None => Ok(Rays(rays)),
        }
    }

    /// The three rays.
    pub fn rays(&self) -> &[Ray] {
        &self.0
    }
}

fn common_prefix(a: &[Letter], b: &[Letter]) -> usize {
    a.iter().zip(b).take_while(|(x, y)| x == y).count()
}

/// The ray of an element, from the forms of its powers, if one form is the one before with a cycle put in.
/// With true forms its equations hold by construction, so it proves the order infinite.
pub fn ray_of(words: &DenseAcceptor, powers: &[Word], greatest_step: usize) -> Option<Ray> {
    let form = |power: usize| power.checked_sub(1).map_or(&[][..], |index| &powers[index]);
    let tries = (1..=greatest_step).flat_map(|step| (0..powers.len() / step).map(move |start| (step, start)));
    tries.into_iter().find_map(|(step, start)| {
        let before = form(start * step);
        let after = form((start + 1) * step);
        let (prefix, suffix) = before.split_at(common_prefix(before, after));
        let cycle = after[prefix.len()..].strip_suffix(suffix).filter(|cycle| !cycle.is_empty())?;
        let [element, prefix, cycle, suffix] = [&powers[0], prefix, cycle, suffix].map(Word::from);
        let ray = Ray { element, prefix, cycle, suffix, step, start };
        ray.is_accepted(words).then_some(ray)
    })
}

/// The forms of powers may turn corners, as aⁿ·bⁿ does, and then there is no ray. But their first stretch runs along
/// one. These are the elements that would translate it.
fn first_stretches<R: FnMut(&mut Word)>(counted: &mut Counted<R>, powers: &[Word]) -> Vec<Word> {
    let stretch = |step: usize| {
        let [a, b, c] =
            [2 * step, step, 0].map(|back| powers.len().checked_sub(back + 1).map(|index| &powers[index]));
        let from = common_prefix(a?, b?);
        let to = common_prefix(b?, c?);
        let word = b.filter(|_| from < to)?;
        Some(counted.product(&[&word[..to], &counted.generators.invert(&word[..from])]))
    };
    (1..=GREATEST_STEP).filter_map(stretch).collect()
}

/// Three rays in the flat of two commuting elements, unchecked.
pub(super) fn find<R: FnMut(&mut Word)>(
    counted: &mut Counted<R>,
    words: &DenseAcceptor,
    u: &[Letter],
    v: &[Letter],
) -> Option<Vec<Ray>> {
    let [u, v] = short_basis(counted, u, v);
    let generators = counted.generators;
    let mut exponents = Vec::from_iter((-REACH..=REACH).flat_map(|i| (-REACH..=REACH).map(move |j| (i, j))));
    exponents.retain(|&(i, j)| num_integer::gcd(i, j) == 1);
    exponents.sort_by_key(|&(i, j)| (i.abs() + j.abs(), i.min(j) < 0, -i));

    let mut rays: Vec<Ray> = Vec::new();
    for (i, j) in exponents {
        let element = counted.product(&[&generators.power(&u, i), &generators.power(&v, j)]);
        let powers = counted.powers(&element, POWERS);
        let ray = ray_of(words, &powers, GREATEST_STEP).or_else(|| {
            first_stretches(counted, &powers).into_iter().find_map(|element| {
                let mut commutes =
                    |other: &Word| counted.product(&[&element, other]) == counted.product(&[other, &element]);
                let inside =
                    [&u, &v].into_iter().chain(rays.iter().map(|ray| &ray.element)).all(&mut commutes);
                inside.then(|| ray_of(words, &counted.powers(&element, POWERS), GREATEST_STEP))?
            })
        });
        rays.extend(ray.filter(|ray| !rays.iter().any(|other| ray.is_parallel_to(other))));
        if rays.len() == 3 {
            return Some(rays);
        }
    }
    None
}

/// Two elements that generate the same group, neither of which is shortened by the other.
fn short_basis<R: FnMut(&mut Word)>(counted: &mut Counted<R>, u: &[Letter], v: &[Letter]) -> [Word; 2] {
    let mut basis = [u.to_vec(), v.to_vec()];
    loop {
        basis.sort_by_key(Vec::len);
        let [short, long] = &basis;
        let others =
            [counted.product(&[long, short]), counted.product(&[long, &counted.generators.invert(short)])];
        match others.into_iter().find(|other| other.len() < long.len()) {
            Some(shorter) => basis[1] = shorter,
            None => return basis,
        }
    }
}
