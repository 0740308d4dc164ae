//! The portfolio of a race: which generating sets are in it, and how much work each gets.
//!
//! The user's own set has a head start. Then an opening field is screened with a little work each, and the best
//! breed. From there the leaders' work doubles each round, the others get less the lower they rank, new sets join,
//! and the worst leave. The user's own never does. In a long race, one that leads clearly gets nearly all the work.

use std::ops::{Index, IndexMut};

use super::forecast::{Outlook, SetSearch};
use super::{Observation, proposals};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{persist_enum, persist_struct};
use crate::words::{GeneratingSet, Presentation, Recipe};

/// The work of the user's own set before any other starts, in letters rewritten. Most easy groups need no more.
pub const HEAD_START: u64 = if cfg!(test) { 20_000 } else { 1_500_000 };

/// Its work once the opening field has been screened beside it.
const SECOND_CHANCE: u64 = if cfg!(test) { 30_000 } else { 8_000_000 };

/// The work with which a set is screened, about 10 ms. Less does not tell the good ones from the bad.
const SCREENING: u64 = if cfg!(test) { 20_000 } else { 500_000 };

/// New sets join in each round after this many, by when the leaders' work has doubled twice.
const ROUNDS_BEFORE_NEWCOMERS: u32 = 5;

/// Turns up to this long, some seconds, run side by side. Longer ones go one at a time, on all threads.
pub const LONGEST_SHORT_TURN: u64 = if cfg!(test) { 20_000 } else { 30_000_000 };

/// How many sets get the same work while turns are short. It does not follow the threads, which must not affect the result.
const ABREAST: usize = 2;

/// A leader of long turns is clearly ahead if every other forecast is this many times its own. The work of the others is
/// then divided by `BEHIND_A_CLEAR_LEADER`, but still doubles with the leader's, which may never end.
const CLEAR_LEAD: f64 = 1.5;
const BEHIND_A_CLEAR_LEADER: u64 = 8;

/// The most sets beside the user's own.
const MOST_OTHERS: usize = 12;

/// The user's own set gets at least the leader's work divided by this, unless that is clearly ahead.
const LEAST_SHARE: u64 = 8;

/// A set that joins late gets the work of this rank.
const NEWCOMERS_RANK: usize = 4;

/// A leader that has seen the group to be finite is bound to end, so the others' work is divided by this.
const BEHIND_A_FINITE_LEADER: u64 = 32;

/// How many generators a set has beyond its parent's. Four did better on the census than ten.
const BRED_GENERATORS: usize = 4;

/// What the next round is, if other sets may run.
#[derive(Clone, Copy, Default, PartialEq)]
enum NextRound {
    /// The user's own set runs alone.
    #[default]
    HeadStart,
    /// The opening field is screened.
    Opening,
    /// The offspring of its best sets are screened.
    Offspring,
    /// The leaders' work doubles.
    Doubling,
}
persist_enum!(NextRound { HeadStart, Opening, Offspring, Doubling });

/// A planned round.
pub struct Plan {
    /// The turns, best first: the number of a search, and its work in all once the turn has ended.
    pub turns: Vec<(usize, u64)>,
    /// The work that the leaders will then have had, unless the round only screens.
    pub leading_work: Option<u64>,
    /// Whether one set leads clearly.
    pub is_led: bool,
}

/// How a round divides its work.
struct Shares {
    leading: u64,
    /// The sets that share a rank.
    abreast: usize,
    lead: Lead,
}

/// How far the first set is ahead.
#[derive(Clone, Copy, PartialEq)]
enum Lead {
    Close,
    Clear,
    /// It has seen the group to be finite.
    Finite,
}

impl Shares {
    /// The work in all of the set in some `place`. It falls as the square of the rank.
    fn of(&self, place: usize, is_own: bool) -> u64 {
        let divisor = (1 + place / self.abreast).pow(2) as u64;
        let behind = match self.lead {
            Lead::Clear if place > 0 => BEHIND_A_CLEAR_LEADER,
            Lead::Finite if place > 0 => BEHIND_A_FINITE_LEADER,
            _ => 1,
        };
        self.leading / behind / if is_own { divisor.min(LEAST_SHARE) } else { divisor }
    }
}

/// The searches. The one on the user's own set is number 0.
#[derive(Clone, Default)]
pub struct Portfolio {
    own: SetSearch,
    others: Vec<SetSearch>,
    /// The rounds that have been planned, and the leaders' work after the last.
    rounds: u32,
    work: u64,
    phase: NextRound,
}
persist_struct!(Portfolio { own, others, rounds, work; since 3: phase });

impl Index<usize> for Portfolio {
    type Output = SetSearch;

    fn index(&self, number: usize) -> &SetSearch {
        number.checked_sub(1).map_or(&self.own, |index| &self.others[index])
    }
}

impl IndexMut<usize> for Portfolio {
    fn index_mut(&mut self, number: usize) -> &mut SetSearch {
        number.checked_sub(1).map_or(&mut self.own, |index| &mut self.others[index])
    }
}

impl Portfolio {
    /// The number of sets, with the user's own.
    pub fn size(&self) -> usize {
        self.others.len() + 1
    }

    /// Whether some search has seen that the group is finite, and lacks only its order.
    pub fn has_seen_finiteness(&self) -> bool {
        (0..self.size()).any(|number| self[number].progress.is_finite)
    }

    /// The number of the search with the best forecast.
    pub fn leader(&self, small: bool) -> usize {
        self.ranking(small)[0].1
    }

    fn outlook(&self, small: bool) -> Outlook {
        Outlook { small, leading_work: self.is_long().then_some(self.work) }
    }

    /// Each search's forecast and number, best first.
    fn ranking(&self, small: bool) -> Vec<(u64, usize)> {
        let entry = |number: usize| (self[number].forecast(self.outlook(small)), number);
        let mut ranking = Vec::from_iter((0..self.size()).map(entry));
        ranking.sort_unstable();
        ranking
    }

    /// Whether the race has gone on for some seconds.
    pub fn is_long(&self) -> bool {
        self.rounds > ROUNDS_BEFORE_NEWCOMERS
    }

    /// How far the searches have got, in a sentence, once they have begun.
    pub fn describe(&self) -> Option<String> {
        let best = &self[self.leader(false)];
        let standing = Observation::standing(&best.progress.history)?;
        let sets = match self.others.len() {
            0 => "on the given generators, completion".into(),
            others => format!("on the best of {} generating sets, completion", others + 1),
        };
        let finite = " The rules leave only finitely many words, but are not yet confluent.";
        let finite = if best.progress.is_finite { finite } else { "" };
        Some(format!("Automatic structure: {sets} had reached {standing}.{finite}"))
    }

    /// Ends the searches on other sets. The user's own can still go on.
    pub fn drop_others(&mut self) {
        *self = Portfolio { own: std::mem::take(&mut self.own), ..Portfolio::default() };
    }

    /// Makes the searches on other sets start again, in their present places. Returns whether any had begun.
    pub fn forget_rules_of_others(&mut self) -> bool {
        self.others.iter_mut().for_each(|search| search.progress.forget_rules());
        !self.others.is_empty()
    }

    /// Plans the next round. If the structure is to be `small`, compact sets are favoured.
    pub fn plan_round(
        &mut self,
        engine: &Engine,
        given: &Presentation,
        any_generators: bool,
        small: bool,
    ) -> Result<Plan> {
        self.rounds += 1;
        if !any_generators && self.phase != NextRound::HeadStart {
            return Ok(self.own_alone());
        }
        let outlook = self.outlook(small);
        self.others.sort_by_cached_key(|search| search.forecast(outlook));
        match self.phase {
            NextRound::HeadStart => {
                self.phase = NextRound::Opening;
                Ok(self.own_alone())
            }
            NextRound::Opening => {
                self.phase = NextRound::Offspring;
                let screening = self.enter(engine, given, proposals::opening(engine, given)?, SCREENING)?;
                // Finite groups show no promise until they end, and most need only a little more.
                let turns = (!small).then_some((0, SECOND_CHANCE)).into_iter().chain(screening).collect();
                Ok(Plan { turns, leading_work: (!small).then_some(SECOND_CHANCE), is_led: false })
            }
            NextRound::Offspring => {
                self.phase = NextRound::Doubling;
                let offspring = self.breed(engine, given, 2 * ABREAST)?;
                let turns = self.enter(engine, given, offspring, SCREENING)?;
                Ok(Plan { turns, leading_work: None, is_led: false })
            }
            NextRound::Doubling => self.double(engine, given, small),
        }
    }

    fn own_alone(&mut self) -> Plan {
        self.work = self.work.saturating_mul(2).max(HEAD_START);
        Plan { turns: vec![(0, self.work)], leading_work: Some(self.work), is_led: false }
    }

    /// The worst sets leave, the rest get turns by their rank, and new ones join.
    fn double(&mut self, engine: &Engine, given: &Presentation, small: bool) -> Result<Plan> {
        self.others.truncate(MOST_OTHERS);
        let ranking = self.ranking(small);
        self.work = self.work.saturating_mul(2);
        let shares = self.shares(&ranking);
        let turn = |(rank, &(_, number)): (usize, &(u64, usize))| (number, shares.of(rank, number == 0));
        let mut turns = Vec::from_iter(ranking.iter().enumerate().map(turn));
        let (leader, _) = turns[0];
        if self.is_long() && shares.lead != Lead::Finite {
            let seed = self.rounds.into();
            let mut recipes = self.breed(engine, given, 1)?;
            recipes.push(proposals::varied(engine, given, seed)?);
            recipes.push(proposals::shuffled(engine, given, &self[leader].recipe, seed)?);
            turns.extend(self.enter(engine, given, recipes, shares.of(NEWCOMERS_RANK, false))?);
            let added = self[leader].recipe.added.len();
            let sets = turns.len();
            engine
                .monitor
                .note(format!("{sets} generating sets take turns; the best so far has {added} added"));
        }
        Ok(Plan { turns, leading_work: Some(self.work), is_led: shares.lead == Lead::Clear })
    }

    fn shares(&self, ranking: &[(u64, usize)]) -> Shares {
        let (best, leader) = ranking[0];
        let is_short = self.work <= LONGEST_SHORT_TURN;
        let is_clear = ranking[1..].iter().all(|&(other, _)| other as f64 >= CLEAR_LEAD * best as f64);
        let lead = match self[leader].progress.is_finite {
            true => Lead::Finite,
            false if is_clear && !is_short => Lead::Clear,
            false => Lead::Close,
        };
        Shares { leading: self.work, abreast: if is_short { ABREAST } else { 1 }, lead }
    }

    /// Denser sets from the best `count` that have not yet bred.
    fn breed(&mut self, engine: &Engine, given: &Presentation, count: usize) -> Result<Vec<Recipe>> {
        let parents = self.others.iter_mut().filter(|search| !search.has_bred).take(count);
        engine.run(parents, |parent| {
            parent.has_bred = true;
            let set = GeneratingSet::new(engine, given, &parent.recipe)?;
            let rules = parent.progress.rewriter(engine, set.generators())?;
            proposals::denser(engine, &set, &rules, BRED_GENERATORS)
        })
    }

    /// Adds those of `recipes` that are new, and returns their first turns.
    fn enter(
        &mut self,
        engine: &Engine,
        given: &Presentation,
        recipes: Vec<Recipe>,
        work: u64,
    ) -> Result<Vec<(usize, u64)>> {
        let first = self.others.len() + 1;
        for recipe in recipes {
            if recipe != self.own.recipe && self.others.iter().all(|other| other.recipe != recipe) {
                self.others.push(SetSearch::new(GeneratingSet::new(engine, given, &recipe)?));
            }
        }
        let turns = Vec::from_iter((first..=self.others.len()).map(|number| (number, work)));
        Ok(if turns.is_empty() { vec![(0, work)] } else { turns })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A long race, from each set's work and its numbers of differences at a tenth of that work and at the end.
    fn race(sets: &[(u64, usize, usize)]) -> Portfolio {
        let search = |&(work, then, now): &(u64, usize, usize)| {
            let seen = |work, differences| Observation { work, differences, ..Observation::default() };
            let mut search = SetSearch::default();
            search.progress.history = vec![seen(work / 10, then), seen(work, now)];
            search
        };
        let mut others = Vec::from_iter(sets.iter().map(search));
        Portfolio { own: others.remove(0), others, rounds: 20, work: 1 << 30, phase: NextRound::Doubling }
    }

    /// The work of each set, by its number, as a divisor of the leader's.
    fn divisors(portfolio: &Portfolio) -> Vec<u64> {
        let ranking = portfolio.ranking(false);
        let place = |number| ranking.iter().position(|entry| entry.1 == number).unwrap();
        let shares = portfolio.shares(&ranking);
        Vec::from_iter(
            (0..ranking.len()).map(|number| portfolio.work / shares.of(place(number), number == 0)),
        )
    }

    #[test]
    fn a_set_does_not_lead_merely_for_having_done_little() {
        assert_eq!(race(&[(1 << 31, 1500, 2000), (1 << 25, 400, 800)]).leader(false), 0);
        assert_eq!(race(&[(1 << 31, 1500, 2000), (1 << 25, 700, 800)]).leader(false), 1);
    }

    #[test]
    fn only_a_clear_leader_gets_nearly_all_the_work() {
        let close =
            [(1 << 31, 1000, 1300), (1 << 31, 1000, 1200), (1 << 31, 1000, 1100), (1 << 31, 1000, 1000)];
        assert_eq!(divisors(&race(&close)), [8, 9, 4, 1]);
        let clear = [(1 << 31, 1000, 2000), (1 << 31, 1000, 1000), (1 << 31, 1000, 1500)];
        assert_eq!(divisors(&race(&clear)), [64, 1, 32]);
    }
}
