//! A structure from another program, while it is only a hint.
//!
//! Its equations may never follow from the relators, and no derivation need show that. So the derivation is one more search, and
//! nothing is claimed until it ends.

use super::{Facts, Origin, Problem, Stages};
use crate::automatic::{BOUNDED_WORK, Derivation, Deriver, Persistence};
use crate::engine::{Bid, Engine, Event, Scheduler, Turn};
use crate::error::Result;
use crate::store::persist_struct;
use crate::words::{GeneratingSet, Presentation};

pub(super) const BID: Bid = Bid { opening: Some(1), ..Bid::new("import", "the imported structure") };

/// Each turn of the derivation starts afresh, with this many times the work of the round.
const LEAD: u64 = 4;

/// The last structure that a folder was given.
pub struct Import {
    /// Those of its two files, unless an earlier release read them.
    pub checksums: Vec<u64>,
    /// The structure, with all that an earlier release had built on it, until it is derived or refuted.
    pub stages: Option<Stages>,
    /// The letters that its last turn could rewrite.
    work: u64,
}
persist_struct!(Import { checksums, stages, work });

impl Import {
    /// One that has had no turn.
    pub fn new(checksums: Vec<u64>, stages: Stages) -> Import {
        Import { checksums, stages: Some(stages), work: 0 }
    }

    /// That of the run in `engine`, if it has had one.
    pub fn open(engine: &Engine) -> Result<Option<Import>> {
        engine.for_search(BID.name).restore()
    }

    /// Makes it that run's, in the place of any other, and due a turn at once.
    pub fn enter(&self, engine: &Engine) -> Result<()> {
        engine.for_search(BID.name).save(self)?;
        let mut scheduler = Scheduler::open(engine)?;
        scheduler.reopen(BID.name);
        scheduler.save(engine)
    }

    /// Gives the derivation `work`, and returns the stages if they now stand.
    pub fn derive(&mut self, engine: &Engine, given: &Presentation, work: u64) -> Result<Option<Stages>> {
        let pending = self.stages.as_mut().and_then(|stages| stages.structure.as_mut());
        let Some((structure, origin)) = pending else { return Ok(None) };
        let set = &GeneratingSet::new(engine, given, &Default::default())?;
        let derivation = Deriver { engine, given, set }.imported(structure, Persistence::For(work))?;
        let is_first = std::mem::replace(&mut self.work, work) == 0;
        match derivation {
            Derivation::Derived(_) => {
                *origin = Origin::Imported;
                return Ok(self.stages.take());
            }
            Derivation::Refuted => {
                self.stages = None; let warning = "the imported equations DO NOT FOLLOW from the relators, so that structure is another group's, and is not used"; engine.monitor.warn(warning);
            }
            Derivation::Unfinished if is_first => engine.monitor.warn(
                "the imported equations are not yet derived from the relators, so nothing rests on them; their derivation takes \
                 turns with the search for a structure",
            ),
            Derivation::Unfinished => {}
        }
        Ok(None)
    }
}

/// Tries the derivation, if it now has twice the work of its last try.
pub(super) fn take_turn(problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
    let Some(mut import) = turn.engine.restore::<Import>()?.filter(|import| import.stages.is_some()) else {
        return Ok(Event::Hopeless);
    };
    let work = turn.work.saturating_mul(LEAD).max(BOUNDED_WORK);
    if import.work <= work / 2 {
        if let Some(stages) = import.derive(&turn.engine, problem.given, work)? {
            proved.own = stages;
            return Ok(Event::Proved);
        }
        turn.engine.save(&import)?;
    }
    Ok(Event::SetAside)
}
