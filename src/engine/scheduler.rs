//! The one scheduler. It gives turns to the searches that could reach a goal: a verdict, a structure, or a subgroup's index.
//!
//! Turns go in *rounds* of counted work, in letters rewritten. The first search in the list *leads*. Each of its turns may end a round
//! and name the work that the round has earned, and every other search then has a turn with that work. So a short run repeats exactly.
//!
//! Counted work can be far from the true cost. So each turn is also timed, and after the first second a search that has had less
//! than its *share* of the time goes first, with twice the work of its last turn. A turn that is far too long is interrupted, and goes on
//! later, with the same work, from what its search has saved.

use std::ops::RangeInclusive;

use rustix::time::{ClockId, clock_gettime};

use super::Engine;
use crate::error::Result;
use crate::store::{Stop, persist_struct};

/// The microseconds of all turns together before shares apply.
const COUNTED_TIME: u64 = 1_000_000;

/// A turn is interrupted once it has lasted this many times as long as all earlier ones and [`COUNTED_TIME`] together. One that is
/// given only to make up a share is allowed that share of this.
const OVERSTAY: u64 = 2;

/// What a search asks for, for as long as it could help.
#[derive(Clone, Copy)]
pub struct Bid {
    /// What checkpoints call the search. This never changes.
    pub name: &'static str,
    /// What the log calls it.
    pub title: &'static str,
    /// It gets at least the time divided by this.
    pub share: u64,
    /// The work of a turn that it takes at once, before the leader's next. That is never interrupted.
    pub opening: Option<u64>,
}

impl Bid {
    /// One with the least share, and no opening.
    pub const fn new(name: &'static str, title: &'static str) -> Bid {
        Bid { name, title, share: 64, opening: None }
    }
}

/// What a search is given, and what it says of itself.
pub struct Turn {
    /// Its steps and its saved state are the search's own.
    pub engine: Engine,
    /// The work to do. A search that keeps its state counts that of its earlier turns too. The leader may replace this by the work
    /// that its round has earned, or by 0 if the round goes on.
    pub work: u64,
    /// Whether the search leads.
    pub leads: bool,
    /// A sentence on how far it has got with no success.
    pub remark: Option<String>,
}

impl Turn {
    /// Ends the turn with a `remark`.
    pub fn has_tried(&mut self, remark: impl Into<String>) -> Event {
        self.remark = Some(remark.into());
        Event::SetAside
    }
}

/// How a turn ended.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Event {
    /// The work is done, and more might help.
    SetAside,
    /// Some of it is left, and the search is still due its turn.
    Unfinished,
    /// The search can get no further within the budget or its patience. It waives its share until a round has moved it on.
    Stuck,
    /// It does not apply, and no amount of work would help. It waives its share too.
    Hopeless,
    /// It has proved something. The turn is still due, so that it is taken again if the caller is stopped before it has saved that.
    Proved,
}

/// What one search has had.
#[derive(Clone, Default)]
struct Account {
    /// The name in its [`Bid`].
    name: String,
    /// Its last [`Turn::remark`].
    remark: Option<String>,
    /// The microseconds of all its turns. A turn costs the time that it lasts or, if other programs make that less, its processor time.
    time: u64,
    /// The work of its last turn, and the round in which that ended.
    work: u64,
    round: u64,
    /// The work of its last turn that made up its share. Rounds that have earned less pass it over.
    ahead: u64,
    /// The work of a turn that has begun and not ended.
    unfinished: Option<u64>,
    /// Whether it has given up its share.
    waives: bool,
}
persist_struct!(Account { name, remark, time, work, round, ahead, unfinished, waives });

/// Why it is a search's turn.
#[derive(Clone, Copy, PartialEq)]
enum Entitlement {
    Opening,
    Share,
    Round,
}

/// The accounts of all searches for one goal. It knows nothing of their states, which each saves by itself.
#[derive(Default)]
pub struct Scheduler {
    accounts: Vec<Account>,
    /// The rounds that the leader has ended.
    round: u64,
    /// The work that the last of them earned.
    pub work: u64,
}
persist_struct!(Scheduler { accounts, round, work });

fn processor_time() -> u64 {
    let time = clock_gettime(ClockId::ProcessCPUTime);
    time.tv_sec as u64 * 1_000_000 + time.tv_nsec as u64 / 1000
}

impl Scheduler {
    /// That of the searches within the work of `engine`, as it was last saved.
    pub fn open(engine: &Engine) -> Result<Scheduler> {
        engine.for_search("scheduler").restore().map(Option::unwrap_or_default)
    }

    /// Saves it there, as each turn does.
    pub fn save(&self, engine: &Engine) -> Result<()> {
        engine.for_search("scheduler").save(self)
    }

    /// The account of the search called `name`.
    fn account(&mut self, name: &str) -> &mut Account {
        match self.accounts.iter().position(|account| account.name == name) {
            Some(place) => &mut self.accounts[place],
            None => self.accounts.push_mut(Account { name: name.into(), ..Account::default() }),
        }
    }

    /// Makes every search but the leader due a turn with `work`, unless that is 0.
    pub fn begin_round(&mut self, work: u64) {
        if work > 0 {
            (self.round, self.work) = (self.round + 1, work);
        }
    }

    /// Makes the search called `name` due its opening again.
    pub fn reopen(&mut self, name: &str) {
        self.account(name).work = 0;
    }

    /// The place in `bids` of the search whose turn it is, its work and the reason. The leader's work is at least `first`.
    fn next(&self, bids: &[Bid], accounts: &[Account], first: u64) -> (usize, u64, Entitlement) {
        let timed = accounts.iter().map(|account| account.time).sum::<u64>().saturating_sub(COUNTED_TIME);
        let owed = |place: usize| (timed / bids[place].share).saturating_sub(accounts[place].time);
        let doubled = |work: u64| work.saturating_mul(2).max(first);
        let is_due = |&place: &usize| {
            let account = &accounts[place];
            account.round < self.round && (account.waives || account.ahead <= self.work)
        };
        let opening =
            |place: usize| Some((place, bids[place].opening.filter(|_| accounts[place].work == 0)?));
        let is_behind = |&place: &usize| {
            !accounts[place].waives && (place == 0 || accounts[place].work > 0) && owed(place) > 0
        };
        if let Some((place, work)) = (1..bids.len()).find_map(opening) {
            return (place, work, Entitlement::Opening);
        }
        let behind = (0..bids.len()).filter(is_behind).max_by_key(|&place| owed(place));
        let place = behind.or_else(|| (1..bids.len()).find(is_due)).unwrap_or(0);
        let Account { work, unfinished, .. } = accounts[place];
        match (place, behind) {
            (0, _) => (0, doubled(self.work), Entitlement::Round),
            (_, Some(_)) if !is_due(&place) => {
                (place, unfinished.unwrap_or(doubled(work)), Entitlement::Share)
            }
            _ => (place, unfinished.unwrap_or(self.work), Entitlement::Round),
        }
    }

    /// Gives one of the `bids`, of which there must be some, a turn: `search` is called with its place in the list. The leader's work
    /// doubles from the start of `work`. If its next turn would pass the end of that range, no turn is taken.
    pub fn take_turn(
        &mut self,
        engine: &Engine,
        bids: &[Bid],
        work: RangeInclusive<u64>,
        search: impl FnOnce(usize, &mut Turn) -> Result<Event>,
    ) -> Result<Option<Event>> {
        let accounts = Vec::from_iter(bids.iter().map(|bid| self.account(bid.name).clone()));
        let (place, next, entitlement) = self.next(bids, &accounts, *work.start());
        if place == 0 && next > *work.end() {
            return Ok(None);
        }
        let Bid { name, share, .. } = bids[place];
        let before: u64 = accounts.iter().map(|account| account.time).sum();
        let has_rivals = place > 0 || accounts[1..].iter().any(|account| account.work > 0 && !account.waives);
        let started = (engine.monitor.now(), processor_time());
        let allowed = OVERSTAY * (before + COUNTED_TIME);
        let end = match entitlement {
            Entitlement::Round if has_rivals => started.0 + allowed,
            Entitlement::Share => started.0 + allowed / share,
            _ => u64::MAX,
        };
        let own = engine.on(engine.until(end).for_search(name));
        let mut turn =
            Turn { engine: own, work: next, leads: place == 0, remark: accounts[place].remark.clone() };
        let event = search(place, &mut turn);
        let cost = (engine.monitor.now() - started.0).min(processor_time().saturating_sub(started.1));

        let has_ended = matches!(event, Ok(Event::SetAside | Event::Stuck | Event::Hopeless));
        if place == 0 && has_ended {
            self.begin_round(turn.work);
        }
        let round = self.round;
        let account = self.account(name);
        account.time += cost;
        account.remark = turn.remark;
        account.unfinished = (!has_ended).then_some(next);
        if has_ended {
            (account.work, account.round) = (turn.work, round);
            account.ahead = if entitlement == Entitlement::Share { next } else { 0 };
            account.waives = !matches!(event, Ok(Event::SetAside)) || next == u64::MAX;
        }
        if bids.len() > 1
            && (before / COUNTED_TIME).max(1).ilog2() < ((before + cost) / COUNTED_TIME).max(1).ilog2()
        {
            let times = bids.iter().map(|bid| format!("{} {}", bid.title, self.time_of(bid.name)));
            engine.monitor.note(format!("the searches have had: {}", Vec::from_iter(times).join(", ")));
        }
        let saved = self.save(engine);
        match event {
            // The turn of which this one is a part may be over too.
            Err(error) if Stop::Turn.has_caused(&error) => {
                saved.and(engine.poll_for_stop()).map(|()| Some(Event::Unfinished))
            }
            event => event.and_then(|event| saved.map(|()| Some(event))),
        }
    }

    /// The remark of each search that has made one and `is_wanted`, with the time that it has had.
    pub fn remarks(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<String> {
        let sentence = |account: &Account| {
            Some(format!("{} It has had {}.", account.remark.as_ref()?, self.time_of(&account.name)))
        };
        self.accounts.iter().filter(|account| is_wanted(&account.name)).filter_map(sentence).collect()
    }

    /// The time that the search called `name` has had, as `1.2 s (15%)`.
    fn time_of(&self, name: &str) -> String {
        let time = |accounts: &mut dyn Iterator<Item = &Account>| {
            accounts.map(|it| it.time as f64 / 1e6).sum::<f64>()
        };
        let own = time(&mut self.accounts.iter().filter(|account| account.name == name));
        format!("{own:.1} s ({:.0}%)", 100.0 * own / time(&mut self.accounts.iter()).max(1e-6))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const BIDS: [Bid; 3] = [
        Bid { share: 4, ..Bid::new("leader", "") },
        Bid { share: 8, ..Bid::new("cheap", "") },
        Bid { opening: Some(3), ..Bid::new("dear", "") },
    ];

    /// Takes a turn with no time of its own, and charges it `cost` for each unit of its work, until it would be interrupted.
    /// The scheduler is read afresh.
    fn charged_turn(engine: &Engine, cost: [u64; 3]) -> (usize, u64) {
        let mut scheduler = Scheduler::open(engine).unwrap();
        let mut taken = (0, 0);
        let search = |place, turn: &mut Turn| {
            taken = (place, turn.work);
            Ok(Event::SetAside)
        };
        scheduler.take_turn(engine, &BIDS, 10..=u64::MAX, search).unwrap();
        let allowed = OVERSTAY * (scheduler.accounts.iter().map(|it| it.time).sum::<u64>() + COUNTED_TIME);
        scheduler.account(BIDS[taken.0].name).time += cost[taken.0].saturating_mul(taken.1).min(allowed);
        scheduler.save(engine).map(|()| taken).unwrap()
    }

    #[test]
    fn short_runs_go_by_counted_work() {
        let engine = &Engine::roomy();
        let turns = [(); 7].map(|()| charged_turn(engine, [100, 0, 1]));
        assert_eq!(turns, [(2, 3), (0, 10), (1, 10), (2, 10), (0, 20), (1, 20), (2, 20)]);
    }

    #[test]
    fn each_search_gets_its_share_whatever_its_work_costs() {
        for cost in [[10_000, 1, 1], [1, 1, 10_000], [1, 10_000, 30]] {
            let engine = &Engine::roomy();
            let times = || Vec::from_iter(Scheduler::open(engine).unwrap().accounts.iter().map(|it| it.time));
            while times().iter().sum::<u64>() < 1000 * COUNTED_TIME {
                charged_turn(engine, cost);
            }
            // The last turn may have overstayed.
            let total: u64 = times().iter().sum();
            assert!(
                times().iter().zip(BIDS).all(|(time, bid)| time * bid.share * (OVERSTAY + 2) > total),
                "{:?}",
                times()
            );
        }
    }

    #[test]
    fn a_turn_that_overstays_is_interrupted_and_goes_on_from_its_state() {
        let engine = &Engine::roomy();
        engine.monitor.ticks.get_or_init(Default::default);
        let mut scheduler = Scheduler::default();
        scheduler.account("cheap").work = 1;
        let mut others = 0;
        let mut steps = 0;
        let mut search = |place, turn: &mut Turn| {
            others += place;
            let mut done: u64 = turn.engine.restore()?.unwrap_or(0);
            while place == 0 && done < 6 * COUNTED_TIME {
                (done, steps) = (done + 1, steps + 1);
                turn.engine.safe_point_at(&done)?;
            }
            Ok(if place == 0 { Event::Proved } else { Event::Hopeless })
        };
        let first = scheduler.take_turn(engine, &BIDS[..2], 1..=1, &mut search).unwrap();
        scheduler.account("leader").time = OVERSTAY * COUNTED_TIME;
        let later = [(); 2].map(|()| scheduler.take_turn(engine, &BIDS[..2], 1..=1, &mut search).unwrap());
        assert_eq!((first, later), (Some(Event::Unfinished), [Some(Event::Hopeless), Some(Event::Proved)]));
        assert_eq!((others, steps), (1, 6 * COUNTED_TIME));
    }
}
