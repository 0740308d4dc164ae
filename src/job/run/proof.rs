//! Nothing new is claimed before its proof is written and has been through the stand-alone checker.
//!
//! Meanwhile the new state is saved as *pending*, inside the old one. So a stop loses nothing, and announces nothing.

use thintri_checker::{FALLS_SHORT, Refusal};

use super::Run;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::proof::{Expected, Text, Written, rejection};
use crate::evidence::{Facts, Origin};
use crate::job::exports::{REJECTED_PROOF, remove_answers};
use crate::results::{Partial, Unchecked};
use crate::store::Stop;
use crate::words::GeneratingSet;

impl Run<'_> {
    /// Saves what is proved as pending, in the state that was last saved.
    pub(super) fn hold_back(&mut self) -> Result<()> {
        let claimed = self.engine.restore()?.unwrap_or_default();
        self.save_pending_in(claimed)
    }

    fn save_pending_in(&mut self, mut claimed: Facts) -> Result<()> {
        claimed.pending = Some(Box::new(std::mem::take(&mut self.proved)));
        let saved = self.engine.save(&claimed);
        self.proved = *claimed.pending.expect("it has just been put there");
        saved
    }

    /// Writes and checks the proof of a state that is held back.
    pub(super) fn prove_pending(&mut self) -> Result<()> {
        self.partial = Some(Partial::Proof);
        self.write_and_check(self.engine)
    }

    /// At the end of a run: catches up with claims that are from an earlier version, or were left unchecked. It uses no
    /// journal, so the work of a later stage is not disturbed.
    pub(super) fn catch_up(&mut self) -> Result<()> {
        let is_due = !self.proved.written.is_empty() && !self.proved.is_checked() && self.unchecked.is_none();
        if !(is_due || self.proved.is_ahead_of_proof()) {
            return Ok(());
        }
        match self.write_and_check(&self.engine.branch()) {
            Err(error @ Error::Memory { .. }) => self.unchecked = Some(Unchecked::Limit(error.to_string())),
            Err(error @ Error::Stopped(_)) if self.engine.monitor.stop() == Some(Stop::Time) => {
                self.unchecked = Some(Unchecked::Limit(error.to_string()))
            }
            outcome => outcome?,
        }
        self.engine.amend(&self.proved)?;
        self.export()
    }

    pub(super) fn write_and_check(&mut self, engine: &Engine) -> Result<()> {
        self.bring_up_to_date(engine, true)
    }

    /// The count is in the checker, so for a δ that is to rest on it no flag and no budget leaves the check out.
    pub(super) fn insist_on_the_check(&mut self) -> Result<()> {
        if self.proved.is_checked() { Ok(()) } else { self.bring_up_to_date(&self.engine.branch(), false) }
    }

    /// Has the checker count, with the section that `write` gives. Returns whether the count is complete, and then the proof keeps
    /// that section.
    pub(super) fn count(
        &mut self,
        set: &GeneratingSet,
        name: &str,
        write: impl FnOnce(&mut Text) -> Result<()>,
    ) -> Result<bool> {
        let engine = &self.engine.branch();
        // A count of an earlier release that falls short is a fault, and must not be taken for this one.
        if self.proved.is_ahead_of_proof() || self.proved.all_stages().any(|stages| stages.thin.is_some()) {
            self.insist_on_the_check()?;
        }
        let mut written = self.proved.written.clone();
        written.add((engine, self.given, set), name, write)?;
        let judgement = self.checker.judge(engine, &written, self.given)?;
        self.proved.pieces.clone_from(&self.checker.pieces);
        if matches!(&judgement, Err(Refusal::Rejected(reason)) if reason.starts_with(FALLS_SHORT)) {
            return Ok(false);
        }
        self.proved.written = written;
        if let Err(refusal) = judgement {
            return Err(self.withdraw(rejection(refusal).to_string())?);
        }
        self.proved.written.is_checked = true;
        self.unchecked = None;
        Ok(true)
    }

    fn bring_up_to_date(&mut self, engine: &Engine, is_optional: bool) -> Result<()> {
        let (stage, _) = engine.monitor.activity();
        engine.monitor.begin_stage("proof");
        match self.proved.write_proof(engine, self.given).and_then(|()| self.check(engine, is_optional)) {
            Err(Error::Rejected(reason)) => Err(self.withdraw(reason)?),
            outcome => outcome.map(|()| engine.monitor.begin_stage(stage)),
        }
    }

    /// Runs the checker, or else notes why not.
    fn check(&mut self, engine: &Engine, is_optional: bool) -> Result<()> {
        let is_imported = self.proved.own.origin() == Some(Origin::Imported);
        let may_skip = is_optional && !self.proved.written.was_rejected && !is_imported;
        if self.goal.no_check && may_skip {
            self.unchecked = Some(Unchecked::Flag);
            return Ok(());
        }
        let (verdict, order) = self.claims().conclusions()?;
        let order = order.map(|order| order.to_string());
        let expected = Expected { given: self.given, verdict, order: order.as_deref() };
        let outcome = self.checker.check(engine, &self.proved.written, &expected);
        self.proved.pieces.clone_from(&self.checker.pieces);
        self.unchecked = match outcome {
            Err(error @ Error::Memory { .. }) if may_skip => Some(Unchecked::Limit(error.to_string())),
            outcome => outcome.map(|()| None)?,
        };
        self.proved.written.is_checked = self.unchecked.is_none();
        Ok(())
    }

    /// Takes back every claim, since any may be at fault, and returns the error to end with. The work stays pending, for a
    /// version that can prove it.
    fn withdraw(&mut self, mut reason: String) -> Result<Error> {
        let engine = self.engine;
        let path = self.folder.path.join(REJECTED_PROOF);
        if !self.proved.written.is_empty() {
            self.proved.written.save_as(engine, &path)?;
            reason += &format!(", with the file {}", path.display());
        }
        self.proved.written = Written::after_a_rejection();
        self.proved.pieces = None;
        let work = std::mem::take(&mut self.proved);
        self.partial = None;
        engine.monitor.shield(|| remove_answers(engine, &self.folder.path))?;
        self.export()?;
        self.write(&self.outcome(Some(reason.clone())))?;
        self.proved = work;
        engine.forget();
        self.save_pending_in(Facts::default())?;
        engine.final_checkpoint()?;
        Ok(Error::Rejected(reason))
    }
}
