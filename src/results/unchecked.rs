//! Saying whether the stand-alone checker has accepted a proof, and if not, why not and how to have that done.

use std::fmt;

use serde::{Serialize, Serializer};

/// Why something is claimed although the checker has not accepted its proof.
#[derive(Clone, Debug, PartialEq)]
pub enum Unchecked {
    /// The user said so.
    Flag,
    /// It met this limit.
    Limit(String),
    /// The claim is from an earlier command or version.
    NotYet,
    /// There can be no proof.
    Assumed,
}

impl fmt::Display for Unchecked {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(match self {
            Unchecked::Flag => "--no-check was given",
            Unchecked::Limit(limit) => limit,
            Unchecked::NotYet => "an earlier command left it unchecked",
            Unchecked::Assumed => "an imported structure whose equations are only assumed has no proof",
        })
    }
}

impl Serialize for Unchecked {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}
