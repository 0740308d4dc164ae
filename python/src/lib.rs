//! `thintri._native`: the public Rust library, one call for one call. The Python beside it gives it its manners.

mod engine;
mod group;
mod job;

use pyo3::exceptions::PyException;
use pyo3::prelude::*;

pyo3::create_exception!(thintri, Error, PyException, "Any failure of thintri.");
pyo3::create_exception!(thintri, InputError, Error, "The input or a setting is wrong.");
pyo3::create_exception!(thintri, Stopped, Error, "A limit ended the work.");
pyo3::create_exception!(thintri, Rejected, Error, "A claim did not survive its check.");

/// The library's error as a Python exception with the same text.
fn raise(error: thintri::Error) -> PyErr {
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
        group::{Group, Words},
        job::Job,
    };

    /// Runs the `thintri` program, and returns its exit code.
    #[pyfunction]
    fn command_line(py: Python, arguments: Vec<OsString>, program: PathBuf) -> u8 {
        py.detach(|| thintri::embedded_command_line(arguments, Some(program)))
    }
}
