//! The reasons for a verdict. `docs/verdicts.md` gives the arguments.
//!
//! Each [`Kind`] of evidence has a module, which owns its search, its check, its saved form, its part of a certificate, its
//! section of the [`proof`] and its wording. The rest of the program sees only the list [`KINDS`], and the [`Finding`] that one of them
//! gives. What is proved is kept in [`Facts`]. The [`Searches`] keep their states apart from those, each in its own stack of the journal.

mod bigons;
mod cancellation;
mod claim;
mod commuting;
mod conjugates;
mod cosets;
pub mod cover;
mod coxeter;
#[cfg(test)]
mod differential_tests;
pub mod factors;
mod facts;
mod finding;
mod finite;
mod import;
mod infinite;
mod matrices;
pub mod proof;
mod race;
pub mod rays;
mod saved;
mod searches;
#[cfg(test)]
mod tests;
mod triangle_of_groups;

use serde_json::Value;

use crate::engine::{Bid, Event, Turn};
use crate::error::{Result, unless_too_large};
use crate::store::{Loader, mismatch};
use crate::words::Recipe;
pub use bigons::{bigon_search, bigons_on, measure_fully, retest, write_bigons};
pub use claim::{Claim, ReadWord, Setting, rejected, with_structure};
pub use cosets::COSETS;
pub use facts::{Facts, ForDelta, Hyperbolic, Origin, Stages, on_set};
pub use finding::{FactsView, Finding, Verdict};
pub use import::Import;
pub use matrices::search::Examiner;
use proof::{Text, Written};
pub use race::{Race, choose_for_delta};
pub use searches::{Advance, Objective, Problem, Searches};

/// Every kind of evidence, in the order of their turns. Of several that are proved, the first is shown.
pub static KINDS: [&dyn Kind; 12] = [
    &finite::Finite,
    &cover::InACover,
    &rays::ThreeRays,
    &bigons::ThinBigons,
    &coxeter::Moussong,
    &cancellation::SmallCancellation,
    &triangle_of_groups::TriangleOfGroups,
    &factors::ByFactors,
    &cosets::ByCosets,
    &matrices::ByMatrices::Flat,
    &matrices::ByMatrices::Distortion,
    &infinite::Infinite,
];

/// A reason for a verdict.
///
/// The defaults suit a kind that is in the user's letters, and whose search is sure to succeed again. Its certificate only
/// names it.
pub trait Kind: Sync {
    /// What checkpoints, certificates and proofs call it. This never changes.
    fn name(&self) -> &'static str;

    /// The verdict that it gives, unless it may give either.
    fn verdict(&self) -> Option<Verdict> {
        None
    }

    /// What its search asks of the scheduler, if it could help with the `problem`. The bid has this kind's name.
    fn bid(&self, _problem: &Problem, _proved: &Facts) -> Option<Bid> {
        None
    }

    /// Takes a turn that it has bid for, and adds what it finds to `proved`.
    fn take_turn(&self, _problem: &Problem, _proved: &mut Facts, _turn: &mut Turn) -> Result<Event> {
        Ok(Event::Hopeless)
    }

    /// Reads back a proof that its search has given to [`Facts::add`].
    fn load(&self, _input: &mut Loader) -> Result<Box<dyn saved::SavedProof>> {
        Err(mismatch())
    }

    /// What it shows, if it is proved.
    fn finding(&self, view: &FactsView) -> Result<Option<Finding>>;

    /// The `evidence` of a certificate, and the generating set that this is on, if it is proved.
    fn certify(&self, view: &FactsView) -> Result<Option<(Recipe, Value)>> {
        Ok(self.finding(view)?.map(|finding| (Recipe::default(), claim::by_name(self.name(), &finding))))
    }

    /// The generating sets on which it is proved, and needs a section of the proof.
    fn sets(&self, proved: &Facts) -> Vec<Recipe> {
        proved.sets_of(self.name())
    }

    /// Writes its section on one of those, after the line with its name.
    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()>;

    /// Proves what a certificate claims from the presentation alone, and writes the `proof`, or rejects it.
    fn check(&self, claim: &Claim, proof: &mut Written) -> Result<Finding> {
        claim.search_again(named(self.name()).ok_or_else(mismatch)?, proof)
    }
}

/// The kind with some name.
pub fn named(name: &str) -> Option<&'static dyn Kind> {
    KINDS.iter().copied().find(|kind| kind.name() == name)
}

/// Implements [`Kind::load`] for a kind whose saved proof has this type.
macro_rules! saves {
    ($proof:ty) => {
        fn load(
            &self,
            input: &mut $crate::store::Loader,
        ) -> Result<Box<dyn $crate::evidence::saved::SavedProof>> {
            Ok(Box::new(<$proof as $crate::store::Persist>::load(input)?))
        }
    };
}
use saves;
