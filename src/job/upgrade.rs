//! Testing again what version 1 stored as proved.
//!
//! It could take a search that a changed flag had cut off for a proof of hyperbolicity, it accepted an imported coset
//! graph as a group, and its Papasoglu constant left out some bigons.

use super::proved::{Hyperbolic, Proved, Stages};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::group::{Group, Presentation, automatic};
use crate::hyperbolic::bigons::{Candidate, Round, Tested};

/// What became of the stored stages.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Upgrade {
    /// None was in doubt.
    Needless,
    /// All have passed.
    Confirmed,
    /// One has failed, and has been removed with a warning.
    Withdrawn,
}

/// Settles the doubts in `proved`. It uses no journal, so work that was under way is not disturbed.
pub(super) fn settle(engine: &Engine, presentation: &Presentation, proved: &mut Proved) -> Result<Upgrade> {
    let doubts = std::mem::take(&mut proved.doubts);
    let Some((structure, _)) =
        proved.own.structure.clone().filter(|_| doubts.import || doubts.geodesics.is_some())
    else {
        return Ok(Upgrade::Needless);
    };
    let engine = &engine.branch(Default::default());
    engine.monitor.begin_stage("testing the stored stages again");
    let group = &Group::new(engine, &presentation.generators, &structure)?;
    if doubts.import {
        match automatic::retest_import(engine, presentation, group) {
            Err(Error::Rejected(reason)) => {
                engine.monitor.warn(format!(
                    "EVERY EARLIER RESULT IN THIS FOLDER IS WITHDRAWN: {reason}. Do not cite any"
                ));
                proved.own = Stages::default();
                return Ok(Upgrade::Withdrawn);
            }
            other => other?,
        }
    }
    let Some((candidate, rounds)) = doubts.geodesics else { return Ok(Upgrade::Confirmed) };
    proved.own.hyperbolic = retest(engine, group, candidate, rounds)?;
    Ok(if proved.own.hyperbolic.is_some() { Upgrade::Confirmed } else { Upgrade::Withdrawn })
}

/// The stage, if a stored candidate passes its test.
pub(super) fn retest(
    engine: &Engine,
    group: &Group,
    candidate: Candidate,
    rounds: Vec<Round>,
) -> Result<Option<Hyperbolic>> {
    if let (Tested::Proved(geodesics), _) = candidate.test(engine, group, u64::MAX)? {
        return Hyperbolic::new(engine, group, geodesics, rounds, true).map(Some);
    }
    engine.monitor.warn(
        "THE STORED PROOF OF HYPERBOLICITY IS WITHDRAWN: an earlier thintri accepted it without its full test, which it \
         now fails. Do not cite that verdict or its constants"
            .into(),
    );
    Ok(None)
}
