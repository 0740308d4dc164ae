//! A subgroup.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::{INTERRUPTION, raise};

/// The relators, the abbreviations, and whether it is free.
type Presentation = (Vec<String>, Vec<(String, String)>, Option<bool>);

#[pyclass(frozen, module = "thintri._native")]
pub struct Subgroup(pub thintri::Subgroup);

#[pymethods]
impl Subgroup {
    fn generators(&self) -> Vec<(String, String)> {
        self.0.generators()
    }

    /// Why the search ended early, and what that suggests.
    fn remarks(&self) -> [Option<&str>; 2] {
        [self.0.stopped(), self.0.suggestion()]
    }

    /// The index, the states of the acceptor, and the constant of quasiconvexity.
    fn numbers(&self) -> (Option<String>, Option<u64>, Option<usize>) {
        (self.0.index(), self.0.acceptor_states(), self.0.quasiconvexity())
    }

    fn contains(&self, py: Python, word: &str) -> PyResult<bool> {
        py.detach(|| self.0.contains(word)).map_err(raise)
    }

    fn expression(&self, py: Python, word: &str) -> PyResult<Option<String>> {
        py.detach(|| self.0.expression(word)).map_err(raise)
    }

    fn presentation(&self, py: Python) -> PyResult<Presentation> {
        py.detach(|| self.0.presentation()).map(|it| (it.relators, it.abbreviations, it.free)).map_err(raise)
    }

    fn coset_representatives(&self, py: Python) -> PyResult<Vec<String>> {
        py.detach(|| self.0.coset_representatives()).map_err(raise)
    }

    fn meet(&self, py: Python, other: &Subgroup) -> PyResult<Subgroup> {
        let found = py.detach(|| self.0.meet(&other.0)).map_err(raise)?;
        // A search that is interrupted still gives a subgroup.
        INTERRUPTION.take().map_or(Ok(Subgroup(found)), Err)
    }

    fn write_acceptor(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.write_acceptor(path)).map_err(raise)
    }

    fn write_presentation(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.write_presentation(path)).map_err(raise)
    }
}
