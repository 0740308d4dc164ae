//! What to tell the user of a run that has not finished.

use super::{GeodesicRound, Outcome, Partial, Proofs};
use crate::error::Error;

/// For a run whose hyperbolicity loop gave up.
pub fn after_giving_up(rounds: &[GeodesicRound]) -> String {
    format!(
        "Bigons that keep widening are what a group that is not hyperbolic shows, but they prove nothing, and no flat \
         was found. To go on further, run again with --max-bigon-width {}; `thintri decide` goes on without a limit.",
        2 * rounds.last().map_or(0, |round| round.width) + 16
    )
}

/// For a run that was asked for a stage which its group cannot reach.
pub fn after_a_flat() -> String {
    "That verdict is final, and proof.txt proves it. `thintri decide` exits with 0 on either verdict.".into()
}

/// What is known of a group that has no verdict, as sentences that end in a space.
fn known(outcome: &Outcome) -> String {
    let Proofs { abelianisation: Some(abelianisation), verdict: None, order, .. } = &outcome.proofs else {
        return String::new();
    };
    let order = if order.is_some() { "The group is infinite" } else { "The group's order is not known" };
    format!("{order}, and its abelianisation is {abelianisation}. ")
}

/// For a run that has stopped. `given_only` says that it could use no generators but the user's.
pub fn after_a_stop(outcome: &Outcome, error: &Error, given_only: bool) -> String {
    let general = match &outcome.partial {
        Some(Partial::Automatic { .. }) if !given_only => format!(
            "{}No generating set has a proved structure yet. More time may give one; some groups have none.",
            known(outcome)
        ),
        Some(Partial::Automatic { history, .. }) => {
            let trend = match &history[history.len().saturating_sub(4)..] {
                [old, .., new] if new.differences > old.differences + old.differences / 4 => {
                    "The word differences are still growing, and some groups have no short-lex structure."
                }
                [_, .., _] => "The word differences are settling, so more time is likely to finish.",
                _ => "Knuth-Bendix has only just begun.",
            };
            format!(
                "{}{trend} Other generators, or another --order, are often far quicker: `thintri decide` tries them for \
                 the verdict, and --generators any for the constants too.",
                known(outcome)
            )
        }
        Some(Partial::GeodesicTriangles { .. }) => {
            "δ is proved and saved, but not yet δ_G, for geodesic triangles on vertices. With --triangles shortlex the run \
             leaves that out."
                .into()
        }
        Some(Partial::Proof) => {
            "A result is found and kept, but is not announced until its proof is written and checked. The check goes on from the \
             pieces that are done."
                .into()
        }
        None if outcome.proofs.triangles.is_some() && !outcome.proofs.checked => {
            "δ is proved and saved, but the stand-alone checker has not yet accepted it.".into()
        }
        None if outcome.proofs.triangles.is_some() => {
            "δ is proved and saved; only the rest was cut short. With --proof count the run ends here.".into()
        }
        _ => "The work so far is kept.".into(),
    };
    match error {
        Error::Memory { needed, least, .. } => {
            let [needed, least] = [needed, least].map(|bytes| bytes.div_ceil(1 << 20));
            format!(
                "Continue with --memory {needed}M. So far the job has asked for {least}M, and it may ask for more. {general}"
            )
        }
        _ => general,
    }
}
