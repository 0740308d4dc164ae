//! The hyperbolicity loop, as a search that can be set aside.
//!
//! Each turn ends by saying how much work other searches have earned. Their share is small until the bigons have been seen
//! to widen, so a hyperbolic group hardly pays.

use super::geodesics::SUBSET_COST;
use super::{BigonRow, Candidate, Geodesics, Tested, fixed_point, geodesics};
use crate::automata::each_pair;
use crate::automatic::{AutomaticGroup, Elements};
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{persist_struct, persist_variants};
use crate::words::{Presentation, Symmetry};

/// [`Patience::Usual`] ends once differences are this much longer than 2γ. No hyperbolic group tried has come near.
const WIDTH_MARGIN: usize = 16;

/// It also ends when the width has grown twice and the rounds have together passed this many states, some seconds' work.
const USUAL_STATES: u64 = if cfg!(test) { 300_000 } else { 12_000_000 };

/// GW's subset construction can explode. It is set aside at this many states, or at twice all
/// earlier work, and then starts again with four times as many. Few hyperbolic groups need a second start.
const FIRST_TURN: u64 = if cfg!(test) { 30 } else { 400_000 };

/// The letters that another search may reduce for each state of the rounds so far: before the bigons have widened
/// twice, and after. A state costs about as much as sixteen letters.
const LETTERS_PER_STATE: [u64; 2] = [1, 12];

/// The least work of another search, which finds the plainest flats, and its least before the loop gives up.
const FIRST_LETTERS: u64 = 4_000;
const LAST_LETTERS: u64 = if cfg!(test) { 1_000_000 } else { 50_000_000 };

/// The size of a guessed WD beside D_M. On the census the true one is nearly twice as large, and more only slows GE.
const GUESS_PERCENT: usize = 250;

/// A round of this many states takes a second or so.
const DEAR_ROUND: u64 = if cfg!(test) { 1_000 } else { 1_000_000 };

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
persist_variants!(Patience { 0 => Usual, 1 => Width(width), 2 => Endless });

/// How a round finds more differences.
#[derive(Clone, Copy, PartialEq)]
pub enum Widening {
    /// From GW and T, as in the paper.
    Paper,
    /// As a [`fixed_point`], which takes fewer and cheaper rounds. It counts no states against [`Patience::Usual`].
    FixedPoint,
}

/// The loop between turns.
#[derive(Clone)]
pub struct BigonSearch {
    /// WD.
    pub elements: Elements,
    /// The rounds so far.
    pub rounds: Vec<BigonRow>,
    phase: NextTurn,
}
persist_struct!(BigonSearch { elements, rounds; since 3: phase });

/// What the next turn starts with.
#[derive(Clone, Default)]
enum NextTurn {
    /// Other searches have yet to have their share before the next round.
    BetweenRounds,
    /// Building GE. Versions 1 and 2 go on from here.
    #[default]
    Equality,
    /// Building GW from GE, with at most `bound` states.
    Acceptor { equality: Table, round: BigonRow, bound: u64 },
    /// Nothing, unless the patience has changed. Other searches have had their last share.
    GivenUp(Patience),
}
persist_variants!(NextTurn {
    0 => BetweenRounds, 1 => Equality, 2 => Acceptor { equality, round, bound }, 3 => GivenUp(patience)
});

/// How a turn ended.
pub enum BigonTurn {
    /// With a proof of hyperbolicity.
    Hyperbolic(Geodesics, Vec<BigonRow>),
    /// With more to do, and with the letters that each other search may now rewrite.
    SetAside(BigonSearch, u64),
    /// With its patience.
    GaveUp,
    /// With a claim that version 1 stored, which could be false and must be tested again.
    Untested(Candidate, Vec<BigonRow>),
}
persist_variants!(BigonTurn {
    0 => Untested(candidate, rounds), 1 => Hyperbolic(geodesics, rounds), 4 => SetAside(search, letters), 5 => GaveUp
} migrated up to SECOND);

impl BigonSearch {
    /// The loop before its first round.
    pub fn new(group: &AutomaticGroup) -> BigonSearch {
        let elements = group.structure.differences.clone();
        BigonSearch { elements, rounds: Vec::new(), phase: NextTurn::BetweenRounds }
    }

    /// As [`BigonSearch::new`], with a guess at the differences that the first rounds would find: the elements next to
    /// most of D_M. Any that are not needed do no harm. This spares rounds when the generators resemble a ball.
    pub fn with_a_guess(group: &AutomaticGroup) -> BigonSearch {
        let known = &group.structure.differences;
        let mut reduction = group.reducer().start();
        let mut ways = std::collections::BTreeMap::new();
        for (word, x) in each_pair(known.words(), group.generators.letters()) {
            *ways.entry(reduction.product(&[word, &[x]])).or_insert(0) += 1;
        }
        let mut ways =
            Vec::from_iter(ways.into_iter().filter(|(word, ways)| *ways > 1 && known.find(word).is_none()));
        ways.sort_by_key(|(word, ways)| (std::cmp::Reverse(*ways), word.len()));
        let mut search = BigonSearch::new(group);
        let most = known.count() * GUESS_PERCENT / 100;
        for (word, _) in ways {
            if search.elements.count() < most {
                let element = search.elements.insert(&word);
                search.elements.add_inverse(group.generators, element, |word| reduction.reduce(word));
            }
        }
        search
    }

    /// After a dear round towards the fixed point, adds the images of WD and of its inverses under the symmetries of the
    /// presentation. Among them are often the last few that another round would find.
    pub fn add_images(&mut self, group: &AutomaticGroup, presentation: &Presentation) {
        let is_dear = |round: &BigonRow| round.fixed_point && round.cost() > DEAR_ROUND;
        if !matches!(self.phase, NextTurn::BetweenRounds) || !self.rounds.last().is_some_and(is_dear) {
            return;
        }
        let symmetries = Symmetry::some_of(presentation);
        let mut reduction = group.reducer().start();
        for word in self.elements.words().to_vec() {
            for image in symmetries.iter().map(|symmetry| symmetry.apply(&word)).chain([word.clone()]) {
                let element = self.elements.insert(&reduction.product(&[&image]));
                self.elements.add_inverse(group.generators, element, |word| reduction.reduce(word));
            }
        }
    }

    /// The same search at the end of a round.
    pub fn between_rounds(self) -> BigonSearch {
        BigonSearch { phase: NextTurn::BetweenRounds, ..self }
    }

    /// Whether its patience has ended.
    pub fn has_given_up(&self) -> bool {
        matches!(self.phase, NextTurn::GivenUp(_))
    }

    fn has_widened_twice(&self) -> bool {
        let widths =
            Vec::from_iter(self.rounds.iter().map(|round| round.width).chain([self.elements.longest()]));
        widths.windows(2).filter(|pair| pair[1] > pair[0]).count() >= 2
    }

    fn spent(&self) -> u64 {
        self.rounds.iter().map(BigonRow::cost).sum()
    }

    /// One turn, as one step.
    pub fn take_turn(
        &self,
        engine: &Engine,
        group: &AutomaticGroup,
        patience: Patience,
        method: Widening,
    ) -> Result<BigonTurn> {
        // The patience and the method only choose among true endings.
        engine.step(labels::GEODESICS, &[group, self], || {
            // Versions 1 and 2 saved each round inside this step.
            engine.restore()?.unwrap_or_else(|| self.clone()).go_on(engine, group, patience, method)
        })
    }

    /// Takes turns until the bigons are proved thin, or the patience has ended. It also returns the rounds.
    pub fn finish_by(
        mut self,
        engine: &Engine,
        group: &AutomaticGroup,
        patience: Patience,
        method: Widening,
    ) -> Result<Option<(Geodesics, Vec<BigonRow>)>> {
        loop {
            match self.take_turn(engine, group, patience, method)? {
                BigonTurn::SetAside(later, _) => self = later,
                BigonTurn::Hyperbolic(geodesics, rounds) => return Ok(Some((geodesics, rounds))),
                BigonTurn::GaveUp | BigonTurn::Untested(..) => return Ok(None),
            }
        }
    }

    fn go_on(
        mut self,
        engine: &Engine,
        group: &AutomaticGroup,
        patience: Patience,
        method: Widening,
    ) -> Result<BigonTurn> {
        let (widest, left) = self.limits(group, patience);
        let most_sets = left / SUBSET_COST;
        match std::mem::take(&mut self.phase) {
            NextTurn::GivenUp(before) if before == patience => Ok(BigonTurn::GaveUp),
            _ if self.elements.longest() > widest => Ok(self.give_up(patience)),
            NextTurn::BetweenRounds | NextTurn::GivenUp(_) => {
                let letters = self.share_before_a_round(group);
                Ok(self.set_aside(NextTurn::Equality, letters))
            }
            NextTurn::Equality => {
                let (differences, width) = (self.elements.count(), self.elements.longest());
                let mut round = BigonRow { differences, width, ..BigonRow::default() };
                let equality = geodesics::equality(engine, group, &self.elements, &mut round)?;
                if method == Widening::FixedPoint {
                    return self.extend(engine, group, &equality, BigonRow { fixed_point: true, ..round });
                }
                self.phase = NextTurn::Acceptor { equality, round, bound: FIRST_TURN.max(2 * self.spent()) };
                self.go_on(engine, group, patience, method)
            }
            NextTurn::Acceptor { equality, mut round, bound } => {
                match Candidate::new(engine, group, &equality, bound.min(most_sets), &mut round)? {
                    Some(candidate) => {
                        let (tested, test_states) = candidate.test(engine, group, left)?;
                        Ok(self.end_round(engine, group, patience, tested, BigonRow { test_states, ..round }))
                    }
                    None if bound >= most_sets => Ok(self.give_up(patience)),
                    None => Ok(self.set_aside(
                        NextTurn::Acceptor { equality, round, bound: bound.saturating_mul(4) },
                        bound.saturating_mul(SUBSET_COST * LETTERS_PER_STATE[1]),
                    )),
                }
            }
        }
    }

    /// The rest of a round towards the fixed point.
    fn extend(
        mut self,
        engine: &Engine,
        group: &AutomaticGroup,
        equality: &Table,
        mut round: BigonRow,
    ) -> Result<BigonTurn> {
        let (evidence, states) = fixed_point::extend(engine, group, equality, &mut self.elements)?;
        round.test_states = states;
        // With the evidence the group is hyperbolic, so GW need not take turns with other searches.
        let candidate =
            evidence.is_some().then(|| Candidate::new(engine, group, equality, u64::MAX, &mut round));
        let proved = candidate.transpose()?.flatten().zip(evidence);
        self.record(engine, round);
        Ok(match proved {
            Some((candidate, evidence)) => BigonTurn::Hyperbolic(candidate.at(evidence), self.rounds),
            None => self.set_aside(NextTurn::BetweenRounds, 0),
        })
    }

    /// The longest difference that the patience allows, and the states that it has left for this round.
    fn limits(&self, group: &AutomaticGroup, patience: Patience) -> (usize, u64) {
        match patience {
            Patience::Usual => (
                2 * group.structure.differences.longest() + WIDTH_MARGIN,
                if self.has_widened_twice() { USUAL_STATES.saturating_sub(self.spent()) } else { u64::MAX },
            ),
            Patience::Width(width) => (width, u64::MAX),
            Patience::Endless => (usize::MAX, u64::MAX),
        }
    }

    /// Other searches start afresh, so one long turn does more than many short ones. They get one whenever the work doubles.
    fn share_before_a_round(&self, group: &AutomaticGroup) -> u64 {
        let spent = self.spent();
        let last = self.rounds.last().map_or(0, BigonRow::cost);
        let has_doubled = (spent - last).leading_zeros() > spent.leading_zeros() || spent == 0;
        let states = spent.max(group.structure.multiplier.states());
        let rate = LETTERS_PER_STATE[usize::from(self.has_widened_twice())];
        if has_doubled { FIRST_LETTERS + states * rate } else { 0 }
    }

    fn set_aside(self, phase: NextTurn, letters: u64) -> BigonTurn {
        BigonTurn::SetAside(BigonSearch { phase, ..self }, letters)
    }

    fn give_up(self, patience: Patience) -> BigonTurn {
        let letters = LAST_LETTERS.max(self.spent() * LETTERS_PER_STATE[1]);
        self.set_aside(NextTurn::GivenUp(patience), letters)
    }

    fn end_round(
        mut self,
        engine: &Engine,
        group: &AutomaticGroup,
        patience: Patience,
        tested: Tested,
        round: BigonRow,
    ) -> BigonTurn {
        match tested {
            Tested::CutShort => self.give_up(patience),
            Tested::Proved(geodesics) => {
                self.record(engine, round);
                BigonTurn::Hyperbolic(geodesics, self.rounds)
            }
            Tested::Missing(words) => {
                self.record(engine, round);
                let mut reduction = group.reducer().start();
                for word in words {
                    let form = reduction.product(&[&word]);
                    self.elements.add_pair(group.generators, &word, &form, |word| reduction.reduce(word));
                }
                self.set_aside(NextTurn::BetweenRounds, 0)
            }
        }
    }

    fn record(&mut self, engine: &Engine, round: BigonRow) {
        let (automaton, states) = match round.fixed_point {
            true => ("GE", round.equality_minimal_states),
            false => ("GW", round.acceptor_minimal_states),
        };
        let (number, count, width) = (self.rounds.len() + 1, round.differences, round.width);
        let differences = format!("{count} differences of length up to {width}");
        engine.monitor.note(format!("round {number}: {differences}, {automaton} has {states} states"));
        self.rounds.push(round);
    }
}
