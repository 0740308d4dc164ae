//! Folders.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::raise;

/// A temporary folder on a disk.
#[pyclass(module = "thintri._native")]
pub struct Scratch(Option<thintri::Scratch>);

#[pymethods]
impl Scratch {
    #[new]
    fn new() -> PyResult<Scratch> {
        thintri::Scratch::new().map(Some).map(Scratch).map_err(raise)
    }

    fn path(&self) -> PathBuf {
        self.0.as_ref().map(|scratch| scratch.path().into()).unwrap_or_default()
    }

    /// Removes it, unless another process made it.
    fn remove(&mut self) {
        self.0 = None;
    }
}

/// The presentation of the run in a folder, and the names of the last text that it was read from.
#[pyfunction]
pub fn presentation_in(py: Python, folder: PathBuf) -> PyResult<(String, String)> {
    py.detach(|| thintri::presentation_in(folder)).map(|it| (it.to_string(), it.names())).map_err(raise)
}
