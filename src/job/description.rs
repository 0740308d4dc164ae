//! Which job a folder belongs to.

use std::fmt;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::settings::{Goal, Resources};
use crate::automata::Method;
use crate::automata::files::AttLabels;
use crate::error::Result;
use crate::words::readers::to_record;
use crate::words::{Presentation, Reading};

/// The job that a folder belongs to. Every manifest carries it, as JSON.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(tag = "kind", rename_all = "snake_case")]
pub enum Description {
    /// A run on a presentation.
    Run {
        /// The group.
        #[serde(flatten)]
        group: Recorded,
        /// What was last asked for.
        goal: Goal,
        /// The limits last given.
        resources: Resources,
    },
    /// An `fsa` command.
    Fsa {
        /// The command.
        task: Task,
        /// A checksum of each input.
        inputs: Vec<u64>,
        /// The limits last given.
        resources: Resources,
    },
}

/// A presentation as a folder keeps it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Recorded {
    /// As a KBMAG record.
    presentation: String,
    /// How the last command that gave it was read.
    #[serde(default)]
    reading: Reading,
}

impl Recorded {
    /// The record of a presentation.
    pub fn new(presentation: &Presentation) -> Recorded {
        let record = to_record(presentation, &presentation.generators);
        Recorded { presentation: record, reading: Reading::clone(&presentation.reading) }
    }

    /// For a record of which nothing more is known.
    pub(super) fn bare(presentation: String) -> Recorded {
        Recorded { presentation, reading: Reading::default() }
    }

    /// The presentation again.
    pub fn presentation(&self) -> Result<Presentation> {
        Ok(Presentation { reading: self.reading.clone().into(), ..self.presentation.parse()? })
    }
}

/// What to do with the inputs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Operation {
    /// The subset construction.
    Determinise,
    /// The subset construction, and then minimisation.
    Minimise,
    /// Only a change of format.
    Convert,
    /// Only reading.
    Info,
    /// A comparison of two languages.
    Equal,
}

/// One command.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Task {
    /// What to do.
    pub operation: Operation,
    /// One file, or two to compare.
    pub inputs: Vec<PathBuf>,
    /// Where the result goes.
    pub output: Option<PathBuf>,
    /// How to minimise.
    #[serde(default)]
    pub method: Method,
    /// What the labels of AT&T text are: in the inputs, and in the output.
    #[serde(default)]
    pub labels: Option<AttLabels>,
    /// See `labels`.
    #[serde(default)]
    pub output_labels: Option<AttLabels>,
}

impl fmt::Display for Task {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "fsa {}", format!("{:?}", self.operation).to_lowercase())?;
        self.inputs.iter().try_for_each(|input| write!(out, " {}", input.display()))
    }
}
