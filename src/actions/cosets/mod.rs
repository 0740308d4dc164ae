//! Coset enumeration. Over a cyclic subgroup it gives the order of the group.
//!
//! Each new entry is followed round the short relators at once, as in Felsch's method. Most cosets are made where one more
//! would close a relator. Some fill the first gap of the table, and some close all relators at the next row, as in the method of
//! Haselgrove, Leech and Trotter. Neither the budget nor a stop changes a step, so an enumeration keeps no record. To write a
//! proof it is run again.
//!
//! Both methods are in Holt, Eick and O'Brien, *Handbook of Computational Group Theory*, chapter 5.

mod labels;
mod table;

use num_bigint::BigUint;

use super::Action;
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::{Error, Result, ensure};
use crate::store::{Parked, Reservation, persist_struct};
use crate::words::{Order, Presentation, root};
pub use labels::Labels;
use labels::Powers;
pub use table::CosetTable;

const WHAT: &str = "the coset table";

/// This many entries of the table take about as long as rewriting a letter.
const ENTRIES_PER_LETTER: u64 = 4;

/// The entries between two looks for a stop.
const ENTRIES_PER_POLL: u64 = if cfg!(test) { 1 << 8 } else { 1 << 18 };

/// New entries are followed round the relators up to this length.
const LONGEST_FOLLOWED: usize = 64;

/// One coset in this many is made to close the relators at a row, and one in [`BY_ROWS`] to fill the first gap. On hard
/// presentations this mixture makes several times fewer than either way alone.
const BY_RELATORS: u64 = 6;
const BY_ROWS: u64 = 16;

/// At least this many of the latest scans that fell short by one coset are remembered.
const MOST_NEARLY: usize = 128;

/// A proof numbers its cosets below this.
const MOST_COSETS: u64 = 1 << 30;

/// A search takes no more than the budget divided by this, and leaves the rest to completion.
const MEMORY_SHARE: usize = 4;

/// A step that has changed the table: a coset, the number of a defining equation, and the cyclic shift of that.
pub type Scan = [usize; 3];

/// Is told of each [`Scan`].
pub type Recorder<'a> = &'a mut dyn FnMut(Scan) -> Result<()>;

/// What a closed table shows. Only an [`Enumeration`] makes one.
#[derive(Clone, Debug)]
pub struct Closed {
    subgroup: Word,
    index: usize,
    /// The order of the subgroup, or 0 if it is infinite.
    modulus: u64,
}
persist_struct!(Closed { subgroup, index, modulus });

impl Closed {
    /// The generator of the subgroup.
    pub fn subgroup(&self) -> &[Letter] {
        &self.subgroup
    }

    /// Its index.
    pub fn index(&self) -> usize {
        self.index
    }

    /// The order of the group.
    pub fn order(&self) -> Order {
        let order = BigUint::from(self.modulus) * self.index;
        if self.modulus == 0 { Order::Infinite } else { Order::Finite(order) }
    }
}

/// An enumeration under way.
pub struct Enumeration<'a, L: Labels = Powers> {
    engine: &'a Engine,
    /// The subgroup's generators, with their labels.
    subgroup: Vec<(Word, L::Label)>,
    /// Each x·x⁻¹ and each relator, written out twice so that every shift is a part.
    doubled: Vec<Word>,
    /// For each letter, the equations and shifts that start with it and are followed.
    followed: Vec<Vec<(usize, usize)>>,
    follows_all: bool,
    table: CosetTable<L>,
    /// The most cosets that one row can add, and the rows that `memory` is for.
    most_new: usize,
    room: usize,
    memory: Reservation,
    /// The most bytes for the table.
    pub ceiling: usize,
}

impl<'a, L: Labels> Enumeration<'a, L> {
    /// Over the subgroup that some words generate, each with its label.
    pub fn over(
        engine: &'a Engine,
        presentation: &Presentation,
        labels: L,
        subgroup: Vec<(Word, L::Label)>,
    ) -> Result<Enumeration<'a, L>> {
        let length: usize = subgroup.iter().map(|(word, _)| word.len()).sum();
        let generators = &presentation.generators;
        let letters = generators.names.len();
        let cancellations = generators.letters().map(|x| vec![x, generators.inverse(x)]);
        let doubled =
            Vec::from_iter(cancellations.chain(presentation.relators.clone()).map(|word| word.repeat(2)));
        let mut followed = vec![Vec::new(); letters];
        for (number, word) in
            doubled.iter().enumerate().skip(letters).filter(|it| it.1.len() <= 2 * LONGEST_FOLLOWED)
        {
            root(word).iter().enumerate().for_each(|(shift, &x)| followed[x].push((number, shift)));
        }
        Ok(Enumeration {
            engine,
            follows_all: doubled.iter().all(|it| it.len() <= 2 * LONGEST_FOLLOWED),
            doubled,
            followed,
            memory: engine.reserve(CosetTable::<L>::bytes(letters, length + 1), WHAT)?,
            table: CosetTable::new(&generators.inverses, labels, &subgroup),
            subgroup,
            most_new: letters + presentation.length(),
            room: 0,
            ceiling: usize::MAX,
        })
    }

    /// The work so far, in letters rewritten.
    pub fn work(&self) -> u64 {
        self.table.work / ENTRIES_PER_LETTER
    }

    /// Closes a shifted equation at a row, if no more than `widest` of its letters are missing there.
    #[inline(always)]
    fn scan(&mut self, row: u32, equation: (usize, usize), widest: usize, record: Recorder) -> Result<()> {
        let (number, shift) = equation;
        let doubled = &self.doubled[number];
        let relator = &doubled[shift..][..doubled.len() / 2];
        match self.table.is_live(row).then(|| self.table.gap(row, relator)).flatten() {
            Some(gap) if gap <= widest => {
                record([self.table.births[row as usize] as usize, number, shift])?;
                self.table.close(CosetTable::<L>::at(row), relator, CosetTable::<L>::at(row));
            }
            Some(2) => {
                if self.table.nearly.len() == 2 * MOST_NEARLY {
                    self.table.nearly.drain(..MOST_NEARLY);
                }
                self.table.nearly.push((row, (number, shift)));
            }
            _ => {}
        }
        Ok(())
    }

    /// Draws the consequences of the new entries that need no new coset.
    fn follow_up(&mut self, record: Recorder) -> Result<()> {
        while let Some((row, x)) = self.table.fresh.pop() {
            let Some(image) = self.table.image(row, x).filter(|_| self.table.is_live(row)) else { continue };
            for (row, x) in [(row, x), (image, self.doubled[x.index()][1])] {
                (0..self.followed[x].len())
                    .try_for_each(|at| self.scan(row, self.followed[x][at], 1, record))?;
            }
        }
        Ok(())
    }

    /// Makes room for the cosets that the next row may add.
    fn make_room(&mut self) -> Result<()> {
        if self.table.rows() + self.most_new <= self.room {
            return Ok(());
        }
        self.table.compact();
        let wanted = (self.table.rows() + self.most_new) / 2 * 3 + 2;
        if wanted > self.room {
            let bytes = CosetTable::<L>::bytes(self.followed.len(), wanted);
            ensure!(bytes <= self.ceiling, self.engine.no_room(bytes, WHAT));
            self.engine.resize(&mut self.memory, bytes)?;
            self.table.make_room(wanted);
            self.room = wanted;
        }
        Ok(())
    }

    /// Whether it can go no further, with any budget.
    pub fn is_stuck(&self) -> bool {
        self.table.labels.has_overflowed() || self.table.made + self.most_new as u64 >= MOST_COSETS
    }

    /// Makes some cosets in the way that has had less than its share.
    fn take_a_step(&mut self, record: Recorder) -> Result<()> {
        let letters = self.followed.len();
        let table = &mut self.table;
        let Some(row) = table.next_row() else { return Ok(()) };
        let made = table.made;
        match table.first_gap().filter(|_| self.follows_all && table.by_relators * BY_RELATORS > made) {
            None => {
                table.cursor += 1;
                // The relators come first, and then the equations x·x⁻¹ = 1 fill what is left of the row.
                for number in (letters..self.doubled.len()).chain(0..letters) {
                    self.scan(row, (number, 0), usize::MAX, record)?;
                    self.follow_up(record)?;
                }
                self.table.by_relators += self.table.made - made;
            }
            Some((row, x)) => {
                let is_due = table.by_rows * BY_ROWS <= made;
                let (row, equation) = table.nearly.pop_if(|_| !is_due).unwrap_or_else(|| {
                    table.by_rows += 1;
                    (row, (x.index(), 0))
                });
                let (row, _) = table.find(CosetTable::<L>::at(row));
                self.scan(row, equation, 2, record)?;
            }
        }
        self.follow_up(record)
    }

    /// Goes on until the work in all has reached `letters`, and returns whether the table has closed. `pause` is called
    /// now and then, at a point from which it can go on.
    fn advance(
        &mut self,
        letters: u64,
        record: Recorder,
        pause: impl Fn(&Self) -> Result<()>,
    ) -> Result<bool> {
        let mut next_pause = self.table.work + ENTRIES_PER_POLL;
        while (self.table.cursor as usize) < self.table.rows() {
            if self.work() >= letters || self.is_stuck() {
                return Ok(false);
            }
            self.follow_up(record)?;
            self.make_room()?;
            self.take_a_step(record)?;
            if self.table.work > next_pause {
                next_pause = self.table.work + ENTRIES_PER_POLL;
                self.engine.monitor.progress(self.table.live as u64, 0);
                pause(self)?;
            }
        }
        self.conclude()
    }

    /// Tests the table afresh, and tells the labels what its loops show to be 1.
    fn conclude(&mut self) -> Result<bool> {
        self.table.compact();
        for row in 0..self.table.rows() as u32 {
            self.engine.poll_for_stop()?;
            for relator in self.doubled.iter().map(|doubled| &doubled[..doubled.len() / 2]) {
                if self.table.gap(row, relator).is_some() {
                    return Err(Error::internal("a coset table is not closed; please report this"));
                }
                if L::LEARNS {
                    self.table.close(CosetTable::<L>::at(row), relator, CosetTable::<L>::at(row));
                }
            }
        }
        self.subgroup
            .iter()
            .for_each(|(word, label)| self.table.close(CosetTable::<L>::at(0), word, (0, *label)));
        Ok(!self.table.labels.has_overflowed())
    }

    /// Runs with no checkpoint until the work in all has reached `letters`, and returns whether the table has closed.
    /// Even after an error it can go on.
    pub fn close_within(&mut self, letters: u64) -> Result<bool> {
        self.advance(letters, &mut |_| Ok(()), |it| it.engine.poll_for_stop())
    }

    /// The table so far.
    pub fn table(&self) -> &CosetTable<L> {
        &self.table
    }

    /// Takes up a table that was saved from the same enumeration, and whose size is `bytes`.
    pub fn go_on_from(&mut self, bytes: usize, table: &Parked<CosetTable<L>>) -> Result<()> {
        // Vectors may double as they are read.
        self.engine.resize(&mut self.memory, 2 * bytes)?;
        self.table = table.open()?;
        Ok(())
    }
}

impl<'a> Enumeration<'a> {
    /// Over the subgroup that one word generates, which may be empty.
    pub fn new(engine: &'a Engine, presentation: &Presentation, subgroup: &[Letter]) -> Result<Self> {
        Enumeration::over(engine, presentation, Powers::default(), vec![(subgroup.into(), 1)])
    }

    /// What the table shows, once it has closed.
    fn closed(&self) -> Closed {
        let modulus = self.table.labels.modulus as u64;
        Closed { subgroup: self.subgroup[0].0.clone(), index: self.table.live, modulus }
    }

    /// Runs with no checkpoint until the table closes, or the work has reached `letters`.
    pub fn run(&mut self, letters: u64, record: Recorder) -> Result<Option<Closed>> {
        Ok(self.advance(letters, record, |it| it.engine.poll_for_stop())?.then(|| self.closed()))
    }

    /// The action on the cosets, once the table has closed.
    pub fn action(&self) -> Action {
        let images = |x| {
            (0..self.table.cursor).filter_map(|row| self.table.image(row, x)).map(|it| it as usize).collect()
        };
        (0..self.followed.len() as u16).map(Letter).map(images).collect()
    }
}

/// The search for the order, between turns. It holds no memory but what can spill.
#[derive(Clone, Default)]
pub struct CosetSearch {
    /// The table, and its rows.
    state: Option<Parked<CosetTable<Powers>>>,
    rows: usize,
    /// Whether the powers of the subgroup's generator grew too large, so that it has begun again with the trivial subgroup.
    is_plain: bool,
    /// The cosets that it has made.
    pub made: u64,
}
persist_struct!(CosetSearch { state, rows, is_plain, made });

/// The word with the highest power in a relator. The greater its order, the fewer cosets there are.
fn likely_subgroup(presentation: &Presentation) -> Word {
    let relators = presentation.reduced_relators();
    let powers = relators.iter().flat_map(|word| word.chunk_by(|x, y| x == y).chain([&word[..]]));
    let highest = powers.rev().max_by_key(|power| power.len() / root(power).len());
    highest.map_or(Word::new(), |power| root(power).into())
}

impl CosetSearch {
    /// Goes on, as one step, until the work in all has reached `letters`, or the table has filled its share of the budget.
    pub fn take_turn(
        &self,
        engine: &Engine,
        presentation: &Presentation,
        letters: u64,
    ) -> Result<(CosetSearch, Option<Closed>)> {
        engine.step(crate::labels::COSETS, &[presentation, self], || {
            engine.monitor.begin_task("enumerating cosets");
            let search = engine.restore()?.unwrap_or_else(|| self.clone());
            match search.go_on(engine, presentation, letters) {
                Err(Error::Memory { .. }) => Ok((search, None)),
                ending => ending,
            }
        })
    }

    fn go_on(
        &self,
        engine: &Engine,
        presentation: &Presentation,
        letters: u64,
    ) -> Result<(CosetSearch, Option<Closed>)> {
        let subgroup = if self.is_plain { Word::new() } else { likely_subgroup(presentation) };
        let mut enumeration = Enumeration::new(engine, presentation, &subgroup)?;
        enumeration.ceiling = engine.capacity() / MEMORY_SHARE;
        if let Some(parked) = &self.state {
            enumeration
                .go_on_from(CosetTable::<Powers>::bytes(enumeration.followed.len(), self.rows), parked)?;
        }
        let park = |it: &Enumeration| {
            let state = Some(Parked::new(engine, &it.table)?);
            Ok(CosetSearch { state, rows: it.table.rows(), made: it.table.made, ..*self })
        };
        let work = enumeration.work();
        match enumeration.advance(letters, &mut |_| Ok(()), |it| engine.safe_point(|| park(it))) {
            Ok(true) => Ok((CosetSearch::default(), Some(enumeration.closed()))),
            Ok(false) if enumeration.table.labels.has_overflowed() => {
                Ok((CosetSearch { is_plain: true, ..Default::default() }, None))
            }
            Ok(false) | Err(Error::Memory { .. }) if enumeration.work() == work => Ok((self.clone(), None)),
            Ok(false) | Err(Error::Memory { .. }) => Ok((park(&enumeration)?, None)),
            Err(error) => Err(error),
        }
    }
}

#[test]
fn neither_turns_nor_a_full_table_change_a_step() {
    let given: Presentation = "<a,b | a^8, b^7, (ab)^2, (Ab)^3>".parse().unwrap();
    let roomy = &Engine::roomy();
    let mut whole = Enumeration::new(roomy, &given, &likely_subgroup(&given)).unwrap();
    let order = |it: &mut Enumeration| it.run(u64::MAX, &mut |_| Ok(())).unwrap().unwrap().order();
    assert_eq!(order(&mut whole), Order::Finite(10752u32.into()));

    let mut search = CosetSearch::default();
    for letters in (1..whole.work() / 8).step_by(997) {
        search = search.take_turn(roomy, &given, letters).unwrap().0;
    }
    let crowded =
        roomy.reserve(roomy.available() - 3 * CosetTable::<Powers>::bytes(4, search.rows), "a test").unwrap();
    let (search, closed) = search.take_turn(roomy, &given, u64::MAX).unwrap();
    assert!(closed.is_none() && search.made > 0);
    drop(crowded);
    let mut rest = Enumeration::new(roomy, &given, &likely_subgroup(&given)).unwrap();
    rest.table = search.state.unwrap().open().unwrap();
    assert_eq!(order(&mut rest), Order::Finite(10752u32.into()));
    assert_eq!((rest.table.made, rest.table.by_rows), (whole.table.made, whole.table.by_rows));
}
