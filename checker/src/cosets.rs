//! A coset enumeration over a cyclic subgroup ⟨h⟩, repeated from the list of its steps.
//!
//! Each coset c stands for an element g(c), with g(0) = 1. Every entry of the table is a true equation g(c)·x = hᵏ·g(d), and
//! hᴺ = 1 is true for the *modulus* N. Once the table is closed, every element is some hᵏ·g(c). The group also acts
//! transitively on the pairs of k modulo N and c. So its order is N times the number of cosets, or is infinite if N is 0.

use num_bigint::BigUint;

use crate::budget::Budget;
use crate::group::{Group, Letter};
use crate::input::{Input, LIMIT};
use crate::refusal::{Refusal, Result, require};
use crate::statement::Statement;

const FINITE_INDEX: &str = "A group with a hyperbolic subgroup of finite index is hyperbolic (M. R. Bridson and A. Haefliger, \
                            Metric spaces of non-positive curvature, Springer 1999, I.8.19 and III.H.1.9).";

/// The element hᵏ·g(c), as c and k.
type Place = (usize, i128);

/// A [`Place`] in little room.
#[derive(Clone, Copy)]
#[repr(C, packed)]
struct Entry(u32, i128);

const UNKNOWN: Entry = Entry(u32::MAX, 0);

struct Table<'a> {
    group: &'a Group,
    budget: &'a Budget<'a>,
    /// A row for each coset, with an entry for each letter.
    entries: Vec<Entry>,
    /// For each coset, itself or an earlier place that it equals.
    equals: Vec<Entry>,
    modulus: u128,
}

impl Table<'_> {
    /// The exponent a + b, which cannot wrap.
    fn add(&self, a: i128, b: i128) -> Result<i128> {
        let sum = if self.modulus == 0 { a + b } else { (a + b) % self.modulus as i128 };
        if sum.abs() < 1 << 125 {
            Ok(sum)
        } else {
            Err(Refusal::Unreadable("an exponent is too large".into()))
        }
    }

    fn define(&mut self) -> Result<Place> {
        let coset = self.equals.len();
        self.budget.charge(if coset < LIMIT { self.group.names.len() + 1 } else { usize::MAX }, 30)?;
        self.equals.push(Entry(coset as u32, 0));
        self.entries.resize((coset + 1) * self.group.names.len(), UNKNOWN);
        Ok((coset, 0))
    }

    /// The same element, on the earliest coset that is known for it.
    fn find(&mut self, (mut coset, mut power): Place) -> Result<Place> {
        while self.equals[coset].0 as usize != coset {
            let Entry(parent, one) = self.equals[coset];
            let Entry(further, two) = self.equals[parent as usize];
            self.equals[coset] = Entry(further, self.add(one, two)?);
            power = self.add(power, self.equals[coset].1)?;
            coset = further as usize;
        }
        Ok((coset, power))
    }

    fn entry(&mut self, coset: usize, x: Letter) -> &mut Entry {
        &mut self.entries[coset * self.group.names.len() + usize::from(x)]
    }

    /// An element times a letter, if the table has that.
    fn step(&mut self, (coset, power): Place, x: Letter) -> Result<Option<Place>> {
        let Entry(next, more) = *self.entry(coset, x);
        (next != UNKNOWN.0).then(|| self.find((next as usize, self.add(power, more)?))).transpose()
    }

    /// Records that `from`·x = `to`.
    fn join(&mut self, from: Place, x: Letter, to: Place) -> Result<()> {
        let power = self.add(to.1, -from.1)?;
        *self.entry(from.0, x) = Entry(to.0 as u32, power);
        *self.entry(to.0, self.group.inverse(x)) = Entry(from.0 as u32, -power);
        Ok(())
    }

    /// Records that two elements are equal, and so are their products with each letter.
    fn equate(&mut self, one: Place, other: Place) -> Result<()> {
        let mut waiting = vec![(one, other)];
        while let Some((one, other)) = waiting.pop() {
            let (one, other) = (self.find(one)?, self.find(other)?);
            let (kept, dropped) = if one.0 < other.0 { (one, other) } else { (other, one) };
            let power = self.add(kept.1, -dropped.1)?;
            if kept.0 == dropped.0 {
                self.modulus = gcd(self.modulus, power.unsigned_abs());
                continue;
            }
            self.equals[dropped.0] = Entry(kept.0 as u32, power);
            self.budget.scope(|| self.budget.charge(waiting.len(), 128))?;
            for x in self.group.letters() {
                match (self.step((dropped.0, -power), x)?, self.step((kept.0, 0), x)?) {
                    (Some(one), Some(other)) => waiting.push((one, other)),
                    (Some((next, power)), None) => *self.entry(kept.0, x) = Entry(next as u32, power),
                    (None, _) => {}
                }
            }
        }
        Ok(())
    }

    /// Records that `front`·`word` = `back`, with new cosets from the front where both ends get no further.
    fn scan(&mut self, mut front: Place, mut word: &[Letter], mut back: Place) -> Result<()> {
        loop {
            while let [x, rest @ ..] = word
                && let Some(next) = self.step(front, *x)?
            {
                (front, word) = (next, rest);
            }
            while let [rest @ .., x] = word
                && let Some(next) = self.step(back, self.group.inverse(*x))?
            {
                (back, word) = (next, rest);
            }
            match *word {
                [] => return self.equate(front, back),
                [x] => return self.join(front, x, back),
                [x, ..] => self.define().and_then(|new| self.join((front.0, 0), x, new))?,
            }
        }
    }

    /// From `coset`, the table must take `word` back to it. That is hᵏ·g(c) for k = `power`.
    fn returns(&mut self, coset: usize, word: &[Letter], power: i128) -> Result<()> {
        let mut place = Some((coset, 0));
        for &x in word {
            place = place.map_or(Ok(None), |place| self.step(place, x))?;
        }
        require(place.is_some_and(|place| place.0 == coset), "the coset table is not closed")?;
        self.budget.charge(0, 0)?;
        place.map_or(Ok(()), |place| self.equate(place, (coset, power)))
    }
}

pub fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// Returns the modulus and, for each coset and letter, the image. The cosets are numbered again from 0.
pub fn enumerate(input: &mut Input, group: &Group, h: &[Letter]) -> Result<(u128, Vec<Vec<u32>>)> {
    let budget = input.budget;
    let mut table = Table { group, budget, entries: Vec::new(), equals: Vec::new(), modulus: 0 };
    table.define()?;
    table.scan((0, 0), h, (0, 1))?;
    input.next_line()?;
    while input.choice(["scan", "closed"])? == "scan" {
        while input.has_more() {
            let start = table.find((input.below(table.equals.len())?, 0))?;
            let (relator, _) = &group.equations[input.below(group.equations.len())?];
            let (head, tail) = relator.split_at(input.below(relator.len())?);
            table.scan(start, &[tail, head].concat(), start)?;
        }
        input.next_line()?;
    }
    // Each coset was made next to an earlier one, so all can be reached. The equations x·x⁻¹ = 1 show that no entry is missing.
    let cosets =
        Vec::from_iter((0..table.equals.len()).filter(|&coset| table.equals[coset].0 as usize == coset));
    table.returns(0, h, 1)?;
    for &coset in &cosets {
        group.equations.iter().try_for_each(|(relator, _)| table.returns(coset, relator, 0))?;
    }
    budget.charge(cosets.len(), 4 * group.names.len() + 48)?;
    let mut image = |coset: usize, x| {
        let next = table.step((coset, 0), x)?.unwrap_or_default().0;
        Ok(cosets.partition_point(|&other| other < next) as u32)
    };
    let rows = cosets.iter().map(|&coset| group.letters().map(|x| image(coset, x)).collect()).collect();
    Result::map(rows, |rows| (table.modulus, rows))
}

pub fn check(input: &mut Input, group: &Group, statement: &mut Statement) -> Result<()> {
    input.line("subgroup")?;
    let h = group.word(input)?;
    match enumerate(input, group, &h)? {
        (0, rows) => {
            let h = group.spell(input.budget, &h)?;
            statement.infinite(format!("The element {h} has infinite order."));
            statement.decide(true, format!("It generates a subgroup of index {}.", rows.len()), FINITE_INDEX);
        }
        (modulus, rows) => statement.finite(&(BigUint::from(modulus) * rows.len())),
    }
    Ok(())
}
