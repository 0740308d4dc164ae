//! The engine on automaton files.

use std::path::PathBuf;

use pyo3::prelude::*;

use crate::raise;

#[pyclass(frozen, module = "thintri._native")]
pub struct Engine(pub thintri::Engine);

#[pymethods]
impl Engine {
    fn read(&self, py: Python, path: PathBuf) -> PyResult<Automaton> {
        py.detach(|| self.0.read(path)).map(Automaton).map_err(raise)
    }

    fn determinise(&self, py: Python, automaton: &Automaton) -> PyResult<Automaton> {
        py.detach(|| self.0.determinise(&automaton.0)).map(Automaton).map_err(raise)
    }

    fn minimise(&self, py: Python, automaton: &Automaton) -> PyResult<Automaton> {
        py.detach(|| self.0.minimise(&automaton.0)).map(Automaton).map_err(raise)
    }

    fn separate(&self, py: Python, a: &Automaton, b: &Automaton) -> PyResult<Option<Vec<u32>>> {
        py.detach(|| self.0.separate(&a.0, &b.0)).map_err(raise)
    }

    fn separate_by_names(&self, py: Python, a: &Automaton, b: &Automaton) -> PyResult<Option<Vec<String>>> {
        py.detach(|| self.0.separate_by_names(&a.0, &b.0)).map_err(raise)
    }
}

#[pyclass(frozen, module = "thintri._native")]
pub struct Automaton(thintri::Automaton);

#[pymethods]
impl Automaton {
    fn size(&self) -> (u64, u64) {
        (self.0.states(), self.0.transitions())
    }

    fn write(&self, py: Python, path: PathBuf) -> PyResult<()> {
        py.detach(|| self.0.write(path)).map_err(raise)
    }
}
