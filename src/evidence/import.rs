//! A structure from another program, while it is only a hint.
//!
//! Its equations may never follow from the relators, and no derivation need show that. So the derivation takes turns with the
//! run's own searches, and nothing is claimed until one of them ends.

use super::{Facts, Origin, Stages};
use crate::automatic::{BOUNDED_WORK, Derivation, Deriver, Persistence};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::persist_struct;
use crate::words::{GeneratingSet, Presentation};

/// Each turn of the derivation starts afresh, with this many times the work that the searches have had.
const LEAD: u64 = 4;

/// The last structure that a folder was given.
pub struct Import {
    /// Those of its two files, unless an earlier release read them.
    pub checksums: Vec<u64>,
    /// The structure, with all that an earlier release had built on it, until it is derived or refuted.
    stages: Option<Stages>,
    /// The letters that its last turn could rewrite.
    work: u64,
}
persist_struct!(Import { checksums, stages, work });

impl Import {
    /// One that has had no turn.
    pub fn new(checksums: Vec<u64>, stages: Stages) -> Import {
        Import { checksums, stages: Some(stages), work: 0 }
    }
}

impl Facts {
    /// Whether an import is waiting to be derived.
    pub fn has_a_hint(&self) -> bool {
        self.import.as_ref().is_some_and(|import| import.stages.is_some())
    }

    /// The work for its next turn, if that is due.
    pub fn work_for_the_hint(&self) -> Option<u64> {
        let work = self.schedule.earned.saturating_mul(LEAD).max(BOUNDED_WORK);
        self.import.as_ref().filter(|import| import.stages.is_some() && import.work <= work / 2).map(|_| work)
    }

    /// Gives the derivation `work`, and returns whether the import is now the structure on the user's generators.
    pub fn derive_the_hint(&mut self, engine: &Engine, given: &Presentation, work: u64) -> Result<bool> {
        let Some(import) = &mut self.import else { return Ok(false) };
        let Some((structure, origin)) = import.stages.as_mut().and_then(|it| it.structure.as_mut()) else {
            return Ok(false);
        };
        let set = &GeneratingSet::new(engine, given, &Default::default())?;
        let derivation = Deriver { engine, given, set }.imported(structure, Persistence::For(work))?;
        let is_first = std::mem::replace(&mut import.work, work) == 0;
        match derivation {
            Derivation::Derived(_) => {
                *origin = Origin::Imported;
                self.own = import.stages.take().unwrap_or_default();
                self.schedule.end_the_round();
                return Ok(true);
            }
            Derivation::Refuted => {
                import.stages = None;
                engine.monitor.warn(
                    "the imported equations DO NOT FOLLOW from the relators, so that structure is another group's, and is not used"
                        .into(),
                );
            }
            Derivation::Unfinished if is_first => engine.monitor.warn(
                "the imported equations are not yet derived from the relators, so nothing rests on them; their derivation takes \
                 turns with the search for a structure"
                    .into(),
            ),
            Derivation::Unfinished => {}
        }
        Ok(false)
    }

    /// Makes a hint of the import that an earlier release has assumed, and returns whether it is derived at once. If not, all
    /// that has no proof may rest on it, and goes.
    pub fn derive_or_withdraw(&mut self, engine: &Engine, given: &Presentation) -> Result<bool> {
        self.import = Some(Import::new(Vec::new(), std::mem::take(&mut self.own)));
        if self.derive_the_hint(engine, given, BOUNDED_WORK)? {
            return Ok(true);
        }
        self.withdraw_unwritten();
        self.abelianisation = None;
        Ok(false)
    }
}
