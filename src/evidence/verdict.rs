//! The verdict on a group with a proved structure: rounds of the hyperbolicity loop, in turns with the search for a flat.
//!
//! The search's share of the work is small until the bigons have been seen to widen, so a hyperbolic group hardly pays.

use super::rays::{self, Rays};
use crate::engine::Engine;
use crate::error::Result;
use crate::group::{Elements, Group};
use crate::hyperbolic::bigons::geodesics::{self, SUBSET_COST};
use crate::hyperbolic::bigons::{Candidate, Geodesics, Round, Tested};
use crate::labels;
use crate::store::{Loader, Persist, Saver, Version, mismatch, persist_struct};

/// [`Patience::Usual`] ends once differences are this much longer than 2γ. No hyperbolic group tried has come near.
const WIDTH_MARGIN: usize = 16;

/// It also ends when the width has grown twice and the rounds have together passed this many states, some seconds' work.
const USUAL_STATES: u64 = if cfg!(test) { 300_000 } else { 12_000_000 };

/// GW's subset construction can explode. It hands over to the search for a flat at this many states, or at twice all
/// earlier work, and then starts again with four times as many. Few hyperbolic groups need a second start.
const FIRST_TURN: u64 = if cfg!(test) { 30 } else { 400_000 };

/// The letters that the search for a flat may reduce for each state of the rounds so far: before the bigons have widened
/// twice, and after. A state costs about as much as sixteen letters.
const LETTERS_PER_STATE: [u64; 2] = [1, 12];

/// The least work of the search for a flat, which finds the plainest ones, and its least before the loop gives up.
const FIRST_LETTERS: u64 = 4_000;
const LAST_LETTERS: u64 = if cfg!(test) { 1_000_000 } else { 50_000_000 };

/// The size of a guessed WD beside D_M. On the census the true one is nearly twice as large, and more only slows GE.
const GUESS_PERCENT: usize = 250;

/// When the loop gives up, which proves nothing.
#[derive(Clone, Copy, PartialEq)]
pub enum Patience {
    /// When the bigons have grown far wider than is usual, or costly.
    Usual,
    /// When a difference is longer than this.
    Width(usize),
    /// Never.
    Endless,
}

/// The loop between rounds.
#[derive(Clone)]
pub struct Progress {
    /// WD.
    elements: Elements,
    /// The rounds so far.
    pub rounds: Vec<Round>,
}
persist_struct!(Progress { elements, rounds });

/// How the loop ended.
pub enum Ending {
    /// With a proof of hyperbolicity.
    Hyperbolic(Geodesics, Vec<Round>),
    /// With a flat.
    Flat(Rays, Progress),
    /// With its patience.
    GaveUp(Progress),
    /// With a claim that version 1 stored, which could be false and must be tested again.
    Untested(Candidate, Vec<Round>),
}

impl Persist for Ending {
    fn save(&self, out: &mut Saver) -> Result<()> {
        match self {
            Ending::Untested(candidate, rounds) => (0u8, (candidate.clone(), rounds.clone())).save(out),
            Ending::Hyperbolic(geodesics, rounds) => (1u8, (geodesics.clone(), rounds.clone())).save(out),
            Ending::Flat(rays, progress) => (2u8, (rays.clone(), progress.clone())).save(out),
            Ending::GaveUp(progress) => (3u8, progress.clone()).save(out),
        }
    }

    fn load(input: &mut Loader) -> Result<Ending> {
        Ok(match if input.version == Version::FIRST { 0 } else { u8::load(input)? } {
            0 => Ending::Untested(Persist::load(input)?, Persist::load(input)?),
            1 => Ending::Hyperbolic(Persist::load(input)?, Persist::load(input)?),
            2 => Ending::Flat(Persist::load(input)?, Persist::load(input)?),
            3 => Ending::GaveUp(Persist::load(input)?),
            _ => return Err(mismatch()),
        })
    }
}

impl Progress {
    /// The loop before its first round.
    pub fn new(group: &Group) -> Progress {
        Progress { elements: group.structure.differences.clone(), rounds: Vec::new() }
    }

    /// As [`Progress::new`], with a guess at the differences that the first rounds would find: the elements next to
    /// most of D_M. Any that are not needed do no harm. This spares rounds when the generators resemble a ball.
    pub fn with_a_guess(group: &Group) -> Progress {
        let known = &group.structure.differences;
        let mut reduction = group.reducer().start();
        let mut ways = std::collections::BTreeMap::new();
        for (word, x) in
            known.words().iter().flat_map(|it| group.generators.pairs().singles().map(move |x| (it, x)))
        {
            *ways.entry(reduction.product(&[word, &[x]])).or_insert(0) += 1;
        }
        let mut ways =
            Vec::from_iter(ways.into_iter().filter(|(word, ways)| *ways > 1 && known.find(word).is_none()));
        ways.sort_by_key(|(word, ways)| (std::cmp::Reverse(*ways), word.len()));
        let mut progress = Progress::new(group);
        let most = known.count() * GUESS_PERCENT / 100;
        for (word, _) in ways {
            if progress.elements.count() < most {
                let element = progress.elements.insert(&word);
                progress.elements.add_inverse(group.generators, element, |word| reduction.reduce(word));
            }
        }
        progress
    }

    fn has_widened_twice(&self) -> bool {
        let widths =
            Vec::from_iter(self.rounds.iter().map(|round| round.width).chain([self.elements.longest()]));
        widths.windows(2).filter(|pair| pair[1] > pair[0]).count() >= 2
    }

    fn spent(&self) -> u64 {
        self.rounds.iter().map(Round::cost).sum()
    }
}

/// Goes on from `progress`, as one step. Even after an error, `progress` is left as far as it got.
pub fn find(
    engine: &Engine,
    group: &Group,
    patience: Patience,
    flats: bool,
    progress: &mut Progress,
) -> Result<Ending> {
    // The patience and the search for flats only choose among true endings.
    engine.step(labels::GEODESICS, &[group, &progress.clone()], || {
        if let Some(restored) = engine.restore()? {
            *progress = restored;
        }
        let mut turns = Turns { engine, group, patience, flats, progress };
        loop {
            if let Some(ending) = turns.round()? {
                return Ok(ending);
            }
            engine.save(turns.progress)?;
        }
    })
}

struct Turns<'a> {
    engine: &'a Engine,
    group: &'a Group<'a>,
    patience: Patience,
    flats: bool,
    progress: &'a mut Progress,
}

impl Turns<'_> {
    fn flat(&self, letters: u64) -> Result<Option<Ending>> {
        if !self.flats {
            return Ok(None);
        }
        let search = || rays::search(self.engine, self.group, &self.progress.elements, letters);
        let rays =
            self.engine.step(labels::FLAT.keyed(letters), &[self.group, &self.progress.elements], search)?;
        Ok(rays.map(|rays| Ending::Flat(rays, self.progress.clone())))
    }

    fn give_up(&self) -> Result<Option<Ending>> {
        let flat = self.flat(LAST_LETTERS.max(self.progress.spent() * LETTERS_PER_STATE[1]))?;
        Ok(flat.or_else(|| Some(Ending::GaveUp(self.progress.clone()))))
    }

    /// One turn of each. Without an ending, the differences have grown.
    fn round(&mut self) -> Result<Option<Ending>> {
        let Turns { engine, group, .. } = *self;
        let elements = &self.progress.elements;
        let mut round =
            Round { differences: elements.count(), width: elements.longest(), ..Round::default() };
        let widening = self.progress.has_widened_twice();
        let spent = self.progress.spent();
        let (widest, left) = match self.patience {
            Patience::Usual => (
                2 * group.structure.differences.longest() + WIDTH_MARGIN,
                if widening { USUAL_STATES.saturating_sub(spent) } else { u64::MAX },
            ),
            Patience::Width(width) => (width, u64::MAX),
            Patience::Endless => (usize::MAX, u64::MAX),
        };
        if round.width > widest {
            return self.give_up();
        }
        // Each search starts afresh, so one long one does more than many short ones.
        let last = self.progress.rounds.last().map_or(0, Round::cost);
        let has_doubled = (spent - last).leading_zeros() > spent.leading_zeros() || spent == 0;
        let states = spent.max(group.structure.multiplier.states());
        if has_doubled
            && let Some(ending) =
                self.flat(FIRST_LETTERS + states * LETTERS_PER_STATE[usize::from(widening)])?
        {
            return Ok(Some(ending));
        }

        let equality = geodesics::equality(engine, group, elements, &mut round)?;
        let mut turn = FIRST_TURN.max(2 * spent);
        let candidate = loop {
            if let Some(candidate) =
                Candidate::new(engine, group, &equality, turn.min(left / SUBSET_COST), &mut round)?
            {
                break candidate;
            }
            if turn >= left / SUBSET_COST {
                return self.give_up();
            }
            if let Some(ending) = self.flat(turn.saturating_mul(SUBSET_COST * LETTERS_PER_STATE[1]))? {
                return Ok(Some(ending));
            }
            turn = turn.saturating_mul(4);
        };
        let (tested, states) = candidate.test(engine, group, left)?;
        round.test_states = states;
        match tested {
            Tested::CutShort => self.give_up(),
            Tested::Proved(geodesics) => {
                self.record(round);
                Ok(Some(Ending::Hyperbolic(geodesics, self.progress.rounds.clone())))
            }
            Tested::Missing(words) => {
                self.record(round);
                let mut reduction = group.reducer().start();
                for word in words {
                    let form = reduction.product(&[&word]);
                    self.progress
                        .elements
                        .add_pair(group.generators, &word, &form, |word| reduction.reduce(word));
                }
                Ok(None)
            }
        }
    }

    fn record(&mut self, round: Round) {
        self.engine.monitor.note(format!(
            "round {}: {} differences of length up to {}, GW has {} states",
            self.progress.rounds.len() + 1,
            round.differences,
            round.width,
            round.acceptor_minimal_states
        ));
        self.progress.rounds.push(round);
    }
}
