//! Why a job is asked to stop.

use crate::error::Error;

/// A request to checkpoint and stop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// This signal came.
    Signal(i32),
    /// The program that uses the library asked.
    Cancelled,
    /// The time limit has passed.
    Time,
    /// The disk limit is near.
    Disk,
    /// A search has overstayed its turn. Only the scheduler sees this.
    Turn,
}

impl Stop {
    /// The error that ends the work.
    pub fn error(self) -> Error {
        Error::Stopped(match self {
            Stop::Signal(signal) => {
                format!("received {}", signal_hook::low_level::signal_name(signal).unwrap_or("a signal"))
            }
            Stop::Cancelled => "the run was cancelled".into(),
            Stop::Time => "the time limit was reached".into(),
            Stop::Disk => "the disk limit was reached".into(),
            Stop::Turn => "the turn is over".into(),
        })
    }

    /// Whether `error` is that one.
    pub fn has_caused(self, error: &Error) -> bool {
        matches!(error, Error::Stopped(text) if *text == self.error().to_string())
    }
}
