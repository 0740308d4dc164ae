//! What to tell the user of a run that has not finished.

use super::outcome::{Outcome, Partial, Status};
use crate::error::Error;

/// What may help a run that has stopped.
pub(super) fn advice(outcome: &Outcome, error: &Error) -> String {
    let general = match &outcome.partial {
        Some(Partial::Geodesic { rounds }) if outcome.status == Status::Inconclusive => {
            let width = rounds.last().map_or(0, |round| round.width);
            return format!(
                "Bigons that keep widening are what a group that is not hyperbolic shows, but they prove nothing. \
                 To go on further, run again with --max-bigon-width {}.",
                2 * width + 16
            );
        }
        Some(Partial::Automatic { history }) => match history[history.len().saturating_sub(4)..] {
            [old, .., new] if new.differences > old.differences + old.differences / 4 => {
                "The word differences are still growing. More time may settle them; if not, try another generator \
                 order (--order) or more generators with shorter relators. Some groups have no short-lex structure."
            }
            [_, .., _] => {
                "The word differences are settling, so more time is likely to finish. Another generator order (--order) may be quicker."
            }
            _ => "Knuth-Bendix has only just begun.",
        },
        None if outcome.triangles.is_some() => {
            "δ is proved and saved; only the rest was cut short. With --proof count the run ends here."
        }
        _ => "The work so far is kept.",
    };
    match error {
        Error::Memory { needed, .. } => {
            format!("Continue with --memory {}M or more. {general}", needed.div_ceil(1 << 20))
        }
        _ => general.into(),
    }
}
