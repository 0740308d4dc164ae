//! `thintri._native`: the public Rust library, one call for one call. The Python beside it gives it its manners.

mod engine;
mod folder;
mod group;
mod job;
mod subgroup;

use std::cell::Cell;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(thintri, Error, PyException, "Any failure of thintri.");
pyo3::create_exception!(thintri, InputError, Error, "The input or a setting is wrong.");
pyo3::create_exception!(thintri, Stopped, Error, "A limit ended the work.");
pyo3::create_exception!(thintri, Rejected, Error, "A claim did not survive its check.");

thread_local! {
    /// What a signal's handler has raised, while the work that it interrupted is ending.
    static INTERRUPTION: Cell<Option<PyErr>> = const { Cell::new(None) };
}

/// Runs the handlers of any signals that have come, and returns whether one has raised an exception.
fn is_interrupted() -> bool {
    Python::attach(|py| py.check_signals()).map_err(|error| INTERRUPTION.set(Some(error))).is_err()
}

/// The library's error as a Python exception with the same text, or else the exception that interrupted it.
fn raise(error: thintri::Error) -> PyErr {
    if let Some(interruption) = INTERRUPTION.take() {
        return interruption;
    }
    let text = error.to_string();
    match error {
        thintri::Error::Input(_) => InputError::new_err(text),
        thintri::Error::Stopped(_) | thintri::Error::Memory { .. } => Stopped::new_err(text),
        thintri::Error::Rejected(_) => Rejected::new_err(text),
        _ => Error::new_err(text),
    }
}

#[pymodule]
mod _native {
    use std::ffi::OsString;
    use std::path::PathBuf;

    use pyo3::prelude::*;

    #[pymodule_export]
    use super::{
        Error, InputError, Rejected, Stopped,
        engine::{Automaton, Engine},
        folder::{Scratch, presentation_in},
        group::{Group, Words},
        job::{Job, Presentation},
        subgroup::Subgroup,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    /// Runs the `thintri` program, and returns its exit code.
    #[pyfunction]
    fn command_line(py: Python, arguments: Vec<OsString>, program: PathBuf) -> u8 {
        py.detach(|| thintri::embedded_command_line(arguments, Some(program)))
    }

    /// Runs the `thintri-check` program on the arguments after its name, and returns its exit code.
    #[pyfunction]
    fn checker_command_line(py: Python, arguments: Vec<OsString>) -> u8 {
        py.detach(|| thintri_checker::command_line(&arguments))
    }
}
