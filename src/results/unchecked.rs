//! Saying whether the stand-alone checker has accepted a proof, and if not, why not and how to have that done.

use serde::{Serialize, Serializer};

use super::Proofs;

/// Why something is claimed although the checker has not accepted its proof.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
pub enum Unchecked {
    /// The user said so.
    #[error("--no-check was given")]
    Flag,
    /// It met this limit.
    #[error("{0}")]
    Limit(String),
    /// The claim is from an earlier command or version.
    #[error("an earlier command or release left it unchecked")]
    NotYet,
}

impl Serialize for Unchecked {
    fn serialize<S: Serializer>(&self, out: S) -> Result<S::Ok, S::Error> {
        out.collect_str(self)
    }
}

impl Proofs {
    /// What the checker has done, unless nothing is claimed. `file` is `proof.txt`, and `folder` the run's.
    pub fn check_notice(&self, file: &str, folder: &str) -> Option<String> {
        if self.checked {
            return Some(format!("The stand-alone checker has accepted {file}."));
        }
        let why = self.unchecked.as_ref()?;
        let later = match self.proof_sha256 {
            // The file may still lack the count for δ.
            Some(_) if self.triangles.is_some() => format!(" To check it later: thintri resume {folder}"),
            Some(_) => format!(" To check it later: thintri-check {file}, or thintri resume {folder}"),
            None => format!(" To write a proof and check it: thintri resume {folder}"),
        };
        Some(format!("NOT CHECKED by the stand-alone checker: {why}.{later}"))
    }
}
