//! The one error type, and the reasons for which work stops early.

use std::io;
use std::path::{Path, PathBuf};

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Why an operation did not finish.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The input or a setting is wrong. The text names the cause and the place.
    #[error("{0}")]
    Input(String),
    /// The operating system refused a file operation.
    #[error("cannot {action} {}: {source}", path.display())]
    #[non_exhaustive]
    Io {
        /// What was being done.
        action: &'static str,
        /// The file it was done to.
        path: PathBuf,
        /// The system's answer.
        source: io::Error,
    },
    /// Stored data is not what was written.
    #[error("{} is damaged: {detail}", path.display())]
    #[non_exhaustive]
    Damaged {
        /// The damaged file.
        path: PathBuf,
        /// What was expected and what was found.
        detail: String,
    },
    /// Something that cannot spill does not fit in the budget.
    #[error("the memory budget has no room for {what}; about {}M should do", needed.div_ceil(1 << 20))]
    #[non_exhaustive]
    Memory {
        /// The structure that does not fit.
        what: &'static str,
        /// The budget, in bytes, that the job has asked for so far.
        least: u64,
        /// A budget with room for it, and most likely for the rest of the job.
        needed: u64,
    },
    /// A signal or a limit stopped the work. The text says which.
    #[error("{0}")]
    Stopped(String),
    /// A claim did not survive its check.
    #[error("{0}")]
    Rejected(String),
}

impl Error {
    /// For `map_err`: attaches the action and the file to a system error.
    pub(crate) fn io(action: &'static str, path: &Path) -> impl FnOnce(io::Error) -> Error {
        move |source| Error::Io { action, path: path.to_owned(), source }
    }

    /// For `map_err`: an input that the user named cannot be read.
    pub(crate) fn unreadable(path: &Path) -> impl Fn(io::Error) -> Error + Copy {
        move |error| Error::Input(format!("cannot read {}: {error}", path.display()))
    }

    pub(crate) fn damaged(path: &Path, detail: impl Into<String>) -> Error {
        Error::Damaged { path: path.to_owned(), detail: detail.into() }
    }

    /// A result of thintri's own has failed a check that only a bug can make it fail.
    pub(crate) fn internal(problem: impl std::fmt::Display) -> Error {
        Error::Rejected(format!("internal error: {problem}"))
    }

    /// Whether the work ended at a limit, so that it can go on under a higher one.
    pub(crate) fn is_limit(&self) -> bool {
        matches!(self, Error::Memory { .. } | Error::Stopped(_))
    }
}

/// The value of work that runs no steps, or nothing if it does not fit the budget, so that another way can be tried.
pub(crate) fn unless_too_large<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(Error::Memory { .. }) => Ok(None),
        outcome => outcome.map(Some),
    }
}

/// An [`Error::Input`] whose text is made as by `format!`.
macro_rules! input_error {
    ($($text:tt)+) => { $crate::error::Error::Input(format!($($text)+)) };
}

/// Returns an [`Error::Input`] whose text is made as by `format!`.
macro_rules! bail {
    ($($text:tt)+) => { return Err($crate::error::input_error!($($text)+)) };
}

/// Returns an error unless `condition` holds. It is given either as a value or as the arguments of [`bail!`], and is
/// evaluated only on failure.
macro_rules! ensure {
    ($condition:expr, $text:literal $($arguments:tt)*) => {
        $crate::error::ensure!($condition, $crate::error::input_error!($text $($arguments)*))
    };
    ($condition:expr, $error:expr $(,)?) => {
        if !$condition {
            return Err($error);
        }
    };
}
pub(crate) use {bail, ensure, input_error};
