//! A coset table whose entries carry elements of the subgroup.
//!
//! Each coset c stands for an element g(c), and each entry is a true equation g(c)·x = h·g(d), with h in the subgroup.

use super::Labels;
use crate::automata::{Letter, Word};
use crate::store::persist_struct;

const UNKNOWN: u32 = u32::MAX;

/// The element h·g(c), as the row of c and the label of h.
type Located<L> = (u32, <L as Labels>::Label);

/// The table. Row 0 is the subgroup.
///
/// A row that is not live leads through `equals` to one that is. Each row takes four bytes and a label for each letter, until the
/// rows that are not live are cleared away.
#[derive(Clone)]
pub struct CosetTable<L: Labels> {
    inverses: Word,
    /// For each row and letter, the next row and the label.
    next: Vec<u32>,
    carried: Vec<L::Label>,
    /// For each row: itself while it is live, and then an earlier place that it equals.
    equals: Vec<Located<L>>,
    /// For each row, the number of cosets that were made before it.
    pub(super) births: Vec<u32>,
    /// The cosets that were ever made, and those that are live.
    pub(super) made: u64,
    pub(super) live: usize,
    /// What the labels stand for.
    pub labels: L,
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
persist_struct!(@[L: Labels] CosetTable<L> {
    inverses,
    next,
    carried,
    equals,
    births,
    made,
    live,
    labels,
    fresh,
    cursor,
    full,
    nearly,
    by_relators,
    by_rows,
    work
});

impl<L: Labels> CosetTable<L> {
    /// The table in which each of the subgroup's `generators`, with its label, leads from the subgroup to itself.
    pub fn new(inverses: &[Letter], labels: L, generators: &[(Word, L::Label)]) -> CosetTable<L> {
        let mut table = CosetTable {
            inverses: inverses.into(),
            next: Vec::new(),
            carried: Vec::new(),
            equals: Vec::new(),
            births: Vec::new(),
            made: 0,
            live: 0,
            labels,
            fresh: Vec::new(),
            cursor: 0,
            full: 0,
            nearly: Vec::new(),
            by_relators: 0,
            by_rows: 0,
            work: 0,
        };
        table.define();
        generators.iter().for_each(|(word, label)| table.close(Self::at(0), word, (0, *label)));
        table
    }

    /// The element that a row stands for.
    #[inline(always)]
    pub(super) fn at(row: u32) -> Located<L> {
        (row, L::Label::default())
    }

    /// The memory for `rows` rows, with a list of them while they collapse.
    pub fn bytes(letters: usize, rows: usize) -> usize {
        rows * ((4 + size_of::<L::Label>()) * letters + 32)
    }

    /// The number of rows, live or not.
    pub fn rows(&self) -> usize {
        self.equals.len()
    }

    /// The number of live rows.
    pub fn size(&self) -> usize {
        self.live
    }

    /// [`CosetTable::bytes`] for the rows that it has.
    pub fn footprint(&self) -> usize {
        Self::bytes(self.inverses.len(), self.rows())
    }

    pub(super) fn is_live(&self, row: u32) -> bool {
        self.equals[row as usize].0 == row
    }

    /// Sets the room to `rows` rows, so that none is taken beyond that.
    pub(super) fn make_room(&mut self, rows: usize) {
        let more = rows - self.rows();
        self.next.reserve_exact(more * self.inverses.len());
        self.carried.reserve_exact(more * self.inverses.len());
        self.equals.reserve_exact(more);
        self.births.reserve_exact(more);
    }

    #[inline(always)]
    fn entry(&self, row: u32, x: Letter) -> usize {
        row as usize * self.inverses.len() + x.index()
    }

    fn define(&mut self) -> Located<L> {
        let row = self.rows() as u32;
        self.next.extend(self.inverses.iter().map(|_| UNKNOWN));
        self.carried.resize(self.next.len(), L::Label::default());
        self.equals.push(Self::at(row));
        self.births.push(self.made as u32);
        self.made += 1;
        self.live += 1;
        self.work += 8 + 2 * self.inverses.len() as u64;
        Self::at(row)
    }

    /// An element times a letter, if the table has that.
    #[inline(always)]
    fn step(&mut self, (row, label): Located<L>, x: Letter) -> Option<Located<L>> {
        let entry = self.entry(row, x);
        self.work += 2;
        (self.next[entry] != UNKNOWN)
            .then(|| (self.next[entry], self.labels.product(label, self.carried[entry])))
    }

    /// Records that `from`·x = `to`.
    fn join(&mut self, from: Located<L>, x: Letter, to: Located<L>) {
        let label = self.labels.product(L::inverse(from.1), to.1);
        let there = self.entry(from.0, x);
        let back = self.entry(to.0, self.inverses[x]);
        (self.next[there], self.carried[there]) = (to.0, label);
        (self.next[back], self.carried[back]) = (from.0, L::inverse(label));
        self.fresh.push((from.0, x));
    }

    pub(super) fn find(&mut self, (mut row, mut label): Located<L>) -> Located<L> {
        while !self.is_live(row) {
            let (parent, one) = self.equals[row as usize];
            let (further, two) = self.equals[parent as usize];
            let both = self.labels.product(one, two);
            self.equals[row as usize] = (further, both);
            label = self.labels.product(label, both);
            row = further;
        }
        (row, label)
    }

    /// Records that two elements are equal. The later row, if they have two, joins the `dead`.
    fn merge(&mut self, one: Located<L>, other: Located<L>, dead: &mut Vec<u32>) {
        let one = self.find(one);
        let other = self.find(other);
        let (kept, dropped) = (one.min(other), one.max(other));
        let label = self.labels.product(L::inverse(dropped.1), kept.1);
        if kept.0 != dropped.0 {
            self.equals[dropped.0 as usize] = (kept.0, label);
            self.live -= 1;
            dead.push(dropped.0);
        } else {
            self.labels.is_trivial(label);
        }
    }

    /// The same with all its consequences, after which no entry leads to a dead row.
    fn equate(&mut self, one: Located<L>, other: Located<L>) {
        let mut dead = Vec::new();
        self.merge(one, other, &mut dead);
        let mut done = 0;
        while let Some(&row) = dead.get(done) {
            done += 1;
            for x in (0..self.inverses.len() as u16).map(Letter) {
                let Some(image) = self.step(Self::at(row), x) else { continue };
                let back = self.entry(image.0, self.inverses[x]);
                self.next[back] = UNKNOWN;
                let from = self.find(Self::at(row));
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
    pub(super) fn close(&mut self, mut front: Located<L>, mut word: &[Letter], mut back: Located<L>) {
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
                    self.join(Self::at(front.0), x, new);
                }
            }
        }
    }

    /// The row that a letter leads to, if that is known.
    pub fn image(&self, row: u32, x: Letter) -> Option<u32> {
        Some(self.next[self.entry(row, x)]).filter(|&next| next != UNKNOWN)
    }

    /// The label of an entry that is known.
    pub fn label(&self, row: u32, x: Letter) -> L::Label {
        self.carried[self.entry(row, x)]
    }

    /// The row that a word leads to from the subgroup, if that is known.
    pub fn walk(&self, word: &[Letter]) -> Option<u32> {
        word.iter().try_fold(0, |row, &x| self.image(row, x))
    }

    /// Records that `word` is the same element as a `path` from the subgroup.
    pub fn identify(&mut self, path: &[Letter], word: &[Letter]) {
        if self.walk(path) != self.walk(word) {
            let end = path.iter().try_fold(Self::at(0), |place, &x| self.step(place, x));
            self.close(Self::at(0), word, end.expect("it is a path"));
        }
    }

    /// Tidies a table that no enumeration follows up.
    pub fn settle(&mut self) {
        self.fresh.clear();
        if self.rows() > 2 * self.live {
            self.compact();
        }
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
            let (row, _) = self.find(Self::at(self.nearly[at].0));
            self.nearly[at].0 = live.partition_point(|&old| old < row) as u32;
        }
        live.iter().zip(0..).for_each(|(&old, new)| self.equals[old as usize].0 = new);
        let letters = self.inverses.len();
        for (new, &old) in live.iter().enumerate() {
            self.births[new] = self.births[old as usize];
            for (to, from) in (new * letters..).zip(old as usize * letters..).take(letters) {
                self.next[to] = self.equals.get(self.next[from] as usize).map_or(UNKNOWN, |place| place.0);
                self.carried[to] = self.carried[from];
            }
        }
        self.next.truncate(live.len() * letters);
        self.carried.truncate(live.len() * letters);
        self.births.truncate(live.len());
        self.equals.clear();
        self.equals.extend((0..live.len() as u32).map(Self::at));
        [self.cursor, self.full] =
            [self.cursor, self.full].map(|row| live.partition_point(|&old| old < row) as u32);
    }
}
