//! A coset table over a cyclic subgroup ⟨h⟩, whose entries carry powers of h.
//!
//! Each coset c stands for an element g(c), and each entry is a true equation g(c)·x = hᵏ·g(d). A loop in the table then gives
//! a power of h that is 1, so a closed table shows the order of h as well as its index.

use num_integer::Integer;

use crate::automata::{Letter, Word};
use crate::store::persist_struct;

const UNKNOWN: u32 = u32::MAX;

/// Exponents stay below this. The checker has room for their 2.5th power.
const LARGEST_EXPONENT: i64 = 1 << 50;

/// The element hᵏ·g(c), as the row of c and k.
type Place = (u32, i64);

/// The table. Row 0 is the subgroup.
#[derive(Clone)]
pub(super) struct Table {
    inverses: Word,
    /// For each row and letter, the next row and the power of h.
    next: Vec<u32>,
    powers: Vec<i64>,
    /// For each row: itself while it is live, and then an earlier place that it equals.
    equals: Vec<Place>,
    /// For each row, the number of cosets that were made before it.
    pub(super) births: Vec<u32>,
    /// The cosets that were ever made, and those that are live.
    pub(super) made: u64,
    pub(super) live: usize,
    /// The least positive power of h that is known to be 1, or 0.
    pub(super) modulus: i64,
    /// Whether an exponent has been lost, after which the table shows nothing.
    pub(super) has_overflowed: bool,
    /// The entries that have been made, and not yet followed up.
    pub(super) fresh: Vec<(u32, Letter)>,
    /// The first row at which the relators have not been closed.
    pub(super) cursor: u32,
    /// The first row that may have a gap.
    pub(super) full: u32,
    /// The latest scans that fell short by one coset, as a row, an equation and a shift.
    pub(super) nearly: Vec<(u32, (usize, usize))>,
    /// The cosets that were made to close relators, and to fill rows.
    pub(super) by_relators: u64,
    pub(super) by_rows: u64,
    /// The entries that have been read or written.
    pub(super) work: u64,
}
persist_struct!(Table {
    inverses,
    next,
    powers,
    equals,
    births,
    made,
    live,
    modulus,
    has_overflowed,
    fresh,
    cursor,
    full,
    nearly,
    by_relators,
    by_rows,
    work
});

impl Table {
    /// The table in which `h` leads from the subgroup to itself.
    pub(super) fn new(inverses: &[Letter], h: &[Letter]) -> Table {
        let mut table = Table {
            inverses: inverses.into(),
            next: Vec::new(),
            powers: Vec::new(),
            equals: Vec::new(),
            births: Vec::new(),
            made: 0,
            live: 0,
            modulus: 0,
            has_overflowed: false,
            fresh: Vec::new(),
            cursor: 0,
            full: 0,
            nearly: Vec::new(),
            by_relators: 0,
            by_rows: 0,
            work: 0,
        };
        table.define();
        table.close((0, 0), h, (0, 1));
        table
    }

    /// The memory for so many rows, with a list of them while they collapse.
    pub(super) fn bytes(letters: usize, rows: usize) -> usize {
        rows * (12 * letters + 32)
    }

    pub(super) fn rows(&self) -> usize {
        self.equals.len()
    }

    pub(super) fn is_live(&self, row: u32) -> bool {
        self.equals[row as usize].0 == row
    }

    /// Sets the room to so many rows, so that none is taken beyond that.
    pub(super) fn make_room(&mut self, rows: usize) {
        let more = rows - self.rows();
        self.next.reserve_exact(more * self.inverses.len());
        self.powers.reserve_exact(more * self.inverses.len());
        self.equals.reserve_exact(more);
        self.births.reserve_exact(more);
    }

    #[inline(always)]
    fn entry(&self, row: u32, x: Letter) -> usize {
        row as usize * self.inverses.len() + x.index()
    }

    #[inline(always)]
    fn add(&mut self, a: i64, b: i64) -> i64 {
        match a + b {
            sum if self.modulus > 0 && sum.abs() >= self.modulus => sum % self.modulus,
            sum if sum.abs() < LARGEST_EXPONENT => sum,
            _ => {
                self.has_overflowed = true;
                0
            }
        }
    }

    fn define(&mut self) -> Place {
        let row = self.rows() as u32;
        self.next.extend(self.inverses.iter().map(|_| UNKNOWN));
        self.powers.resize(self.next.len(), 0);
        self.equals.push((row, 0));
        self.births.push(self.made as u32);
        self.made += 1;
        self.live += 1;
        self.work += 8 + 2 * self.inverses.len() as u64;
        (row, 0)
    }

    /// An element times a letter, if the table has that.
    #[inline(always)]
    fn step(&mut self, (row, power): Place, x: Letter) -> Option<Place> {
        let entry = self.entry(row, x);
        self.work += 2;
        (self.next[entry] != UNKNOWN).then(|| (self.next[entry], self.add(power, self.powers[entry])))
    }

    /// Records that `from`·x = `to`.
    fn join(&mut self, from: Place, x: Letter, to: Place) {
        let power = self.add(to.1, -from.1);
        let there = self.entry(from.0, x);
        let back = self.entry(to.0, self.inverses[x]);
        (self.next[there], self.powers[there]) = (to.0, power);
        (self.next[back], self.powers[back]) = (from.0, -power);
        self.fresh.push((from.0, x));
    }

    pub(super) fn find(&mut self, (mut row, mut power): Place) -> Place {
        while !self.is_live(row) {
            let (parent, one) = self.equals[row as usize];
            let (further, two) = self.equals[parent as usize];
            let both = self.add(one, two);
            self.equals[row as usize] = (further, both);
            power = self.add(power, both);
            row = further;
        }
        (row, power)
    }

    /// Records that two elements are equal. The later row, if they have two, joins the `dead`.
    fn merge(&mut self, one: Place, other: Place, dead: &mut Vec<u32>) {
        let one = self.find(one);
        let other = self.find(other);
        let (kept, dropped) = (one.min(other), one.max(other));
        let power = self.add(kept.1, -dropped.1);
        if kept.0 != dropped.0 {
            self.equals[dropped.0 as usize] = (kept.0, power);
            self.live -= 1;
            dead.push(dropped.0);
        } else if power != 0 {
            self.modulus = self.modulus.gcd(&power);
        }
    }

    /// The same with all its consequences, after which no entry leads to a dead row.
    fn equate(&mut self, one: Place, other: Place) {
        let mut dead = Vec::new();
        self.merge(one, other, &mut dead);
        let mut done = 0;
        while let Some(&row) = dead.get(done) {
            done += 1;
            for x in (0..self.inverses.len() as u16).map(Letter) {
                let Some(image) = self.step((row, 0), x) else { continue };
                let back = self.entry(image.0, self.inverses[x]);
                self.next[back] = UNKNOWN;
                let from = self.find((row, 0));
                let to = self.find(image);
                self.work += 8;
                if let Some(known) = self.step(from, x) {
                    self.merge(known, to, &mut dead);
                } else if let Some(known) = self.step(to, self.inverses[x]) {
                    self.merge(known, from, &mut dead);
                } else {
                    self.join(from, x, to);
                }
            }
        }
    }

    /// How many letters of a relator are left once it has been followed both ways from `row`. If it leads back there, `None`.
    #[inline(always)]
    pub(super) fn gap(&mut self, row: u32, relator: &[Letter]) -> Option<usize> {
        let mut rest = relator;
        let mut front = row;
        let mut back = row;
        while let [x, later @ ..] = rest
            && let next = self.next[self.entry(front, *x)]
            && next != UNKNOWN
        {
            front = next;
            rest = later;
        }
        while let [earlier @ .., x] = rest
            && let next = self.next[self.entry(back, self.inverses[*x])]
            && next != UNKNOWN
        {
            back = next;
            rest = earlier;
        }
        self.work += 2 + (relator.len() - rest.len()) as u64;
        (!rest.is_empty() || front != back).then_some(rest.len())
    }

    /// Records that `front`·`word` = `back`, with new cosets from the front where both ends get no further.
    pub(super) fn close(&mut self, mut front: Place, mut word: &[Letter], mut back: Place) {
        loop {
            while let [x, later @ ..] = word
                && let Some(next) = self.step(front, *x)
            {
                front = next;
                word = later;
            }
            while let [earlier @ .., x] = word
                && let Some(next) = self.step(back, self.inverses[*x])
            {
                back = next;
                word = earlier;
            }
            match *word {
                [] => return self.equate(front, back),
                [x] => return self.join(front, x, back),
                [x, ..] => {
                    let new = self.define();
                    self.join((front.0, 0), x, new);
                }
            }
        }
    }

    /// The row that a letter leads to, if that is known.
    pub(super) fn image(&self, row: u32, x: Letter) -> Option<u32> {
        Some(self.next[self.entry(row, x)]).filter(|&next| next != UNKNOWN)
    }

    /// The first live row at which the relators have not been closed.
    pub(super) fn next_row(&mut self) -> Option<u32> {
        let row = (self.cursor..self.rows() as u32).find(|&row| self.is_live(row));
        self.cursor = row.unwrap_or(self.rows() as u32);
        row
    }

    /// The first entry of a live row that is not known.
    pub(super) fn first_gap(&mut self) -> Option<(u32, Letter)> {
        let live = (self.full..self.rows() as u32).filter(|&row| self.is_live(row));
        let mut entries = live.flat_map(|row| (0..self.inverses.len() as u16).map(move |x| (row, Letter(x))));
        let gap = entries.find(|&(row, x)| self.image(row, x).is_none());
        self.full = gap.map_or(self.rows() as u32, |(row, _)| row);
        gap
    }

    /// Drops the dead rows, and keeps the order of the others. No entry may be waiting to be followed up.
    pub(super) fn compact(&mut self) {
        let live = Vec::from_iter((0..self.rows() as u32).filter(|&row| self.is_live(row)));
        // A dead row stands for the live one that it equals, so that compacting changes no later step.
        for at in 0..self.nearly.len() {
            let (row, _) = self.find((self.nearly[at].0, 0));
            self.nearly[at].0 = live.partition_point(|&old| old < row) as u32;
        }
        live.iter().zip(0..).for_each(|(&old, new)| self.equals[old as usize].0 = new);
        let letters = self.inverses.len();
        for (new, &old) in live.iter().enumerate() {
            self.births[new] = self.births[old as usize];
            for (to, from) in (new * letters..).zip(old as usize * letters..).take(letters) {
                self.next[to] = self.equals.get(self.next[from] as usize).map_or(UNKNOWN, |place| place.0);
                self.powers[to] = self.powers[from];
            }
        }
        self.next.truncate(live.len() * letters);
        self.powers.truncate(live.len() * letters);
        self.births.truncate(live.len());
        self.equals.clear();
        self.equals.extend((0..live.len() as u32).map(|row| (row, 0)));
        [self.cursor, self.full] =
            [self.cursor, self.full].map(|row| live.partition_point(|&old| old < row) as u32);
    }
}
