//! The searches for a verdict or a structure, as the [`Scheduler`] sees them.
//!
//! The [`race`] for a structure leads, and once there is a structure the search for thin bigons does. Each other kind of evidence
//! bids for turns while it could help. `docs/architecture.md` lists their shares.

use super::bigons::{ThinBigons, bigons_on};
use super::race::{self, Histories, Race};
use super::{COSETS, Facts, KINDS, Kind, import};
use crate::automatic::{AutomaticGroup, HEAD_START};
use crate::engine::{Bid, Engine, Event, Scheduler, Turn};
use crate::error::Result;
use crate::hyperbolic::bigons::Patience;
use crate::words::{GeneratingSet, Presentation};

/// The work of an opening turn, a few milliseconds.
pub(super) const OPENING: u64 = HEAD_START / 4;

/// The search that leads gets at least the time divided by this.
pub(super) const LEADERS_SHARE: u64 = 8;

/// What a run wants of the searches.
#[derive(Clone, Copy)]
pub struct Objective {
    /// Whether sets other than the user's may run.
    pub any_generators: bool,
    /// Whether the verdict is all that is wanted.
    pub only_verdict: bool,
    /// Whether δ is wanted, which costs far less on a small structure.
    pub small: bool,
    /// Whether an imported structure is waiting for turns of its own.
    pub has_a_hint: bool,
    /// Whether the verdict is known already.
    pub is_decided: bool,
    /// When the search for thin bigons gives up.
    pub patience: Patience,
    /// How often the user's presentation has been simplified to give this one.
    pub depth: u8,
}

impl Objective {
    /// The verdict alone, on any generators.
    pub(super) const VERDICT: Objective = Objective {
        any_generators: true,
        only_verdict: true,
        small: false,
        has_a_hint: false,
        is_decided: false,
        patience: Patience::Endless,
        depth: 0,
    };
}

/// What a search works with.
pub struct Problem<'a> {
    /// The engine that the searches are within. Each works on the engine of its [`Turn`].
    pub engine: &'a Engine,
    /// The user's presentation.
    pub given: &'a Presentation,
    /// What is wanted.
    pub aim: Objective,
    /// The generating set in use and its group, once that has a structure.
    pub solved: Option<(&'a GeneratingSet, &'a AutomaticGroup<'a>)>,
}

impl Problem<'_> {
    /// Whether only the verdict is wanted, and there is no structure to find it with.
    pub(super) fn lacks_a_structure_for_its_verdict(&self) -> bool {
        self.aim.only_verdict && self.solved.is_none()
    }

    /// The bid of a quick test for a verdict, which goes before any search for a structure.
    pub(super) fn bid_for_a_test(&self, kind: &dyn Kind, title: &'static str) -> Option<Bid> {
        let opening = self.solved.is_none().then_some(OPENING);
        self.aim.only_verdict.then(|| Bid { opening, ..Bid::new(kind.name(), title) })
    }
}

/// What a turn has come to.
#[derive(Clone, Copy, PartialEq)]
pub enum Advance {
    /// There is something new in the [`Facts`].
    Proved,
    /// Nothing yet.
    GoesOn,
    /// No turn was taken, since the next round would pass the work allowed.
    Waits,
    /// The patience of the search for thin bigons has ended.
    GaveUp,
}

/// The searches of one [`Problem`], between turns. All that they need to go on is in the journal.
pub struct Searches {
    pub(super) scheduler: Scheduler,
    /// What the race has seen. It is up to date even after an error.
    pub histories: Histories,
}

impl Searches {
    /// Those within `engine`, as they were last saved.
    pub fn open(engine: &Engine, aim: Objective) -> Result<Searches> {
        Ok(Searches { scheduler: Scheduler::open(engine)?, histories: Race::open(engine)?.histories(aim) })
    }

    /// Gives one search a turn, unless that would begin a round of over `most` work. The caller saves what is proved.
    pub fn advance(&mut self, problem: &Problem, proved: &mut Facts, most: u64) -> Result<Advance> {
        let Problem { engine, aim, solved, .. } = *problem;
        let mut bids = vec![if solved.is_some() { ThinBigons::BID } else { race::BID }];
        bids.extend((aim.has_a_hint && solved.is_none()).then_some(import::BID));
        bids.extend(KINDS.iter().filter(|_| !aim.is_decided).filter_map(|kind| kind.bid(problem, proved)));
        let mut leads = false;
        let search = |place: usize, turn: &mut Turn| {
            leads = turn.leads;
            match super::named(bids[place].name) {
                Some(kind) => kind.take_turn(problem, proved, turn),
                None if leads => race::take_turn(problem, proved, turn, &mut self.histories),
                None => import::take_turn(problem, proved, turn),
            }
        };
        Ok(match self.scheduler.take_turn(engine, &bids, HEAD_START..=most, search)? {
            None => Advance::Waits,
            Some(Event::Proved) => Advance::Proved,
            Some(Event::Hopeless) if leads => Advance::GaveUp,
            Some(_) => Advance::GoesOn,
        })
    }

    /// Drops the states that `proved`, which must be saved, has made needless.
    pub fn retire(engine: &Engine, proved: &Facts, is_decided: bool) -> Result<()> {
        let is_solved = proved.has_a_structure() || proved.finite.is_some();
        if is_solved || is_decided {
            let needless = KINDS.iter().map(|kind| kind.name()).filter(|&name| name != ThinBigons.name());
            needless.for_each(|name| engine.for_search(name).forget());
            Race::end(engine, proved.own.structure.is_none())?;
        }
        engine.for_search(race::FOR_DELTA).forget();
        if proved.is_infinite() {
            engine.for_search(COSETS.name).forget();
        }
        if proved.own.structure.is_some() {
            engine.for_search(import::BID.name).forget();
        }
        for stages in proved.all_stages().filter(|stages| stages.hyperbolic.is_some()) {
            bigons_on(engine, &stages.recipe)?.forget();
        }
        Ok(())
    }

    /// A sentence for each search within `engine` that has run with no success, and still could help.
    pub fn tried(engine: &Engine, proved: &Facts) -> Result<Vec<String>> {
        let is_wanted = |name: &str| match name {
            _ if name == race::BID.name => !proved.has_a_structure(),
            _ if name == COSETS.name => !proved.is_infinite(),
            _ => true,
        };
        Ok(Scheduler::open(engine)?.remarks(is_wanted))
    }
}
