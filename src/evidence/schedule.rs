//! The one scheduler. Every search for a verdict runs for some counted work, and is then set aside.
//!
//! One search *leads*, and keeps its state between turns: the search for a structure, on each generating set of the
//! [`Portfolio`], and once there is a structure the search for thin bigons. After each round of the leader, every kind of evidence
//! has a turn with the work that the round has earned. When only the verdict is wanted, the cheap kinds also have an *opening*
//! turn before all that. The agenda is saved, and neither the threads nor the clock affect it.

use super::bigons::ThinBigons;
use super::factors::Factors;
use super::structures::Histories;
use super::{Facts, KINDS, Kind, structures};
use crate::actions::cosets::CosetSearch;
use crate::automatic::{AutomaticGroup, HEAD_START, LONGEST_SHORT_TURN, Portfolio};
use crate::engine::Engine;
use crate::error::Result;
use crate::hyperbolic::bigons::Patience;
use crate::store::{Loader, Persist, Saver, Version, persist_struct};
use crate::words::{GeneratingSet, Presentation};

/// The work of a turn that has no rival, and so goes on until it has found something.
const ENDLESS: u64 = u64::MAX;

/// The work of an opening turn, a few milliseconds.
pub(super) const OPENING: u64 = HEAD_START / 4;

/// While one generating set leads clearly, the turns of other kinds are this many times shorter. One may be a whole race.
const BEHIND_A_CLEAR_LEADER: u64 = 4;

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

    /// Whether the search for a structure on the user's own set must leave time for anything else.
    fn has_rivals(self) -> bool {
        self.any_generators || self.only_verdict || self.has_a_hint
    }
}

/// What a search works with.
pub struct Problem<'a> {
    /// The engine.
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
}

/// How a turn ended.
#[derive(Clone, Copy, PartialEq)]
pub enum Event {
    /// The search is set aside. Each other kind of evidence has earned a turn of so many letters, unless that is 0.
    SetAside(u64),
    /// The same, but its turn is not over, and goes on once the state is saved.
    Unfinished,
    /// It does not apply, and no amount of work would help.
    Hopeless,
    /// A structure or a verdict is in [`Facts`].
    Proved,
    /// Something less is, and all searches go on as before.
    Learnt,
    /// The leader's patience has ended.
    GaveUp,
}

impl Event {
    /// A turn that has found nothing, and earned nothing for others.
    pub const NOTHING: Event = Event::SetAside(0);
}

#[derive(Clone, Copy)]
enum Search {
    /// For a structure on the set with this number in the field. The user's own is 0.
    Structure(usize),
    Evidence(&'static dyn Kind),
}

impl Persist for Search {
    fn save(&self, out: &mut Saver) -> Result<()> {
        match *self {
            Search::Structure(number) => (false, number).save(out),
            Search::Evidence(kind) => (true, kind).save(out),
        }
    }

    fn load(input: &mut Loader) -> Result<Search> {
        // Version 2 had only turns of the first kind on its agenda.
        match input.since(3)? {
            false => Persist::load(input).map(Search::Structure),
            true => Persist::load(input).map(Search::Evidence),
        }
    }
}

#[derive(Clone, Copy)]
struct Turn {
    search: Search,
    /// In letters rewritten. For a structure, it is the work in all once the turn has ended.
    work: u64,
}
persist_struct!(Turn { search, work });

impl Turn {
    /// An agenda starts with this turn, because an earlier version may have stopped in it without having planned it.
    const ALONE: Turn = Turn { search: Search::Structure(0), work: ENDLESS };

    /// The number of its set and its work, if it is for a structure.
    fn for_a_structure(&self) -> Option<(usize, u64)> {
        let Search::Structure(number) = self.search else { return None };
        Some((number, self.work))
    }
}

/// The searches between turns.
pub struct Schedule {
    /// The searches for a structure.
    pub field: Portfolio,
    /// The turns that are due, in order.
    agenda: Vec<Turn>,
    /// The most work that a round has earned for other kinds. It is 0 until the opening.
    pub(super) earned: u64,
    pub(super) waiting: Waiting,
}

/// The other searches that keep their state between turns.
#[derive(Default)]
pub(super) struct Waiting {
    pub(super) cosets: CosetSearch,
    pub(super) factors: Option<Factors>,
}
persist_struct!(Waiting { cosets, factors });

impl Default for Schedule {
    fn default() -> Schedule {
        Schedule {
            field: Portfolio::default(),
            agenda: vec![Turn::ALONE],
            earned: 0,
            waiting: Waiting::default(),
        }
    }
}

impl Persist for Schedule {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.field.save(out)?;
        self.agenda.save(out)?;
        self.earned.save(out)?;
        self.waiting.save(out)
    }

    fn load(input: &mut Loader) -> Result<Schedule> {
        let mut schedule = Schedule {
            field: Persist::load(input)?,
            agenda: Persist::load(input)?,
            earned: input.since(3)?,
            waiting: input.since(3)?,
        };
        if input.version == Version::SECOND {
            schedule.agenda.insert(0, Turn::ALONE);
        }
        Ok(schedule)
    }
}

impl Schedule {
    fn share(&mut self, work: u64) {
        let others = KINDS.iter().filter(|kind| kind.name() != ThinBigons.name());
        self.agenda.extend(others.map(|&kind| Turn { search: Search::Evidence(kind), work }));
        self.earned = self.earned.max(work);
    }

    fn open(&mut self, given: &Presentation) {
        let turn = |&kind: &&'static dyn Kind| {
            Some(Turn { search: Search::Evidence(kind), work: kind.opening(given)? })
        };
        self.agenda.extend(KINDS.iter().filter_map(turn));
        self.earned = OPENING;
    }

    /// Drops all that is waiting but the search on the user's own set, once something is proved.
    pub(super) fn end_the_round(&mut self) {
        self.field.drop_others();
        self.agenda.clear();
        self.waiting = Waiting::default();
    }

    /// Whether a round is under way, or the leader's work after the next is `allowed`.
    pub(super) fn is_due(&self, allowed: u64) -> bool {
        self.earned == 0
            || !self.agenda.is_empty()
            || self.earned.saturating_mul(2).max(HEAD_START) <= allowed
    }

    /// Changes the agenda, unless it starts with a turn that the aim allows. Returns whether it did.
    fn plan(&mut self, Problem { engine, given, aim, .. }: &Problem) -> Result<bool> {
        match self.agenda.first().map(|turn| turn.search) {
            Some(Search::Structure(0)) => return Ok(false),
            _ if !aim.has_rivals() => self.agenda.insert(0, Turn::ALONE),
            Some(Search::Structure(_)) if !aim.any_generators => drop(self.agenda.remove(0)),
            Some(_) => return Ok(false),
            None if aim.only_verdict && self.earned == 0 => self.open(given),
            None => {
                let round = self.field.plan_round(engine, given, aim.any_generators, aim.small)?;
                let turn = |(number, work)| Turn { search: Search::Structure(number), work };
                self.agenda.extend(round.turns.into_iter().map(turn));
                if let Some(work) = round.leading_work.filter(|&work| work > self.earned) {
                    self.share(if round.is_led { work / BEHIND_A_CLEAR_LEADER } else { work });
                    self.earned = work;
                }
            }
        }
        Ok(true)
    }
}

impl Facts {
    /// Plans some turns, or takes the next, or the next run of short ones. The caller must then save all this, so that a
    /// turn which is cut short goes on under any other aim. Even after an error, `histories` is left with what the searches
    /// for a structure have seen.
    pub fn advance(&mut self, scene: &Problem, histories: &mut Histories) -> Result<Event> {
        *histories = Histories::of(&self.schedule.field, scene.aim);
        if scene.solved.is_some() {
            self.schedule.agenda.retain(|turn| turn.for_a_structure().is_none());
        } else if self.schedule.plan(scene)? {
            return Ok(Event::NOTHING);
        }
        let event = match self.schedule.agenda.first().copied() {
            None => ThinBigons.take_turn(scene, self, ENDLESS)?,
            Some(Turn { search: Search::Structure(number), work }) => {
                self.seek_structure(scene, number, work, histories)?
            }
            Some(turn @ Turn { search: Search::Evidence(kind), work }) => {
                self.schedule.agenda.remove(0);
                let event =
                    if scene.aim.is_decided { Event::NOTHING } else { kind.take_turn(scene, self, work)? };
                self.schedule.agenda.splice(..0, (event == Event::Unfinished).then_some(turn));
                event
            }
        };
        match event {
            Event::SetAside(work @ 1..) => self.schedule.share(work),
            Event::Unfinished | Event::Hopeless => return Ok(Event::NOTHING),
            Event::Proved if scene.solved.is_none() => self.schedule.end_the_round(),
            _ => {}
        }
        Ok(event)
    }

    /// Takes the first turn of the agenda, which is on the set `number`, and any short ones that can run beside it.
    fn seek_structure(
        &mut self,
        scene: &Problem,
        number: usize,
        work: u64,
        histories: &mut Histories,
    ) -> Result<Event> {
        let any_generators = scene.aim.any_generators;
        let finite = self.finite.is_none();
        let Schedule { field, agenda, .. } = &mut self.schedule;
        let turns = agenda.iter().map_while(Turn::for_a_structure);
        let short =
            Vec::from_iter(turns.take_while(|&(_, work)| any_generators && work <= LONGEST_SHORT_TURN));
        let endings = if short.len() > 1 {
            structures::side_by_side(scene, field, &short, finite)?
        } else {
            let work = match work {
                _ if !scene.aim.has_rivals() => ENDLESS,
                // It now has rivals, so it only hands over the work that it has done.
                ENDLESS => 0,
                work => work,
            };
            vec![(number, structures::take_turn(scene, field, number, work, finite, histories)?)]
        };
        agenda.drain(..endings.len());
        for (number, ending) in endings {
            if structures::record(scene, self, number, ending)? {
                return Ok(Event::Proved);
            }
        }
        structures::report(scene, &self.schedule.field);
        Ok(Event::NOTHING)
    }
}
