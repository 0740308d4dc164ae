//! Settings, and the long calls that take them.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};
use std::time::Duration;

use pyo3::prelude::*;
use thintri::{Cancel, GeneratorChoice, Options, Proof, TriangleChoice, Until};

use crate::engine::Engine;
use crate::group::Group;
use crate::subgroup::Subgroup;
use crate::{InputError, is_interrupted, raise};

fn size(text: &str) -> Option<u64> {
    parse_size::Config::new().with_binary().parse_size(text.trim()).ok()
}

fn duration(text: &str) -> Option<Duration> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.or_else(|| humantime::parse_duration(text).ok())
}

/// The options with one more setting, unless there is no such setting or value.
fn with(options: Options, name: &str, value: &str) -> Option<Options> {
    Some(match (name, value) {
        ("threads", _) => options.threads(value.parse().ok().filter(|&threads| threads > 0)?),
        ("disk", _) => options.disk(size(value)?),
        ("time_limit", _) => options.time_limit(duration(value)?),
        ("checkpoint_every", _) => options.checkpoint_every(duration(value)?),
        ("seed", _) => options.seed(value.parse().ok()?),
        ("max_bigon_width", _) => options.max_bigon_width(value.parse().ok()?),
        ("group_name", _) => options.group_name(value),
        ("no_check", "True") => options.no_check(),
        ("no_check", "False") => options,
        ("until", "verdict") => options.until(Until::Verdict),
        ("until", "automatic") => options.until(Until::Automatic),
        ("until", "hyperbolic") => options.until(Until::Hyperbolic),
        ("until", "delta") => options.until(Until::Delta),
        ("generators", "given") => options.generators(GeneratorChoice::Given),
        ("generators", "any") => options.generators(GeneratorChoice::Any),
        ("triangles", "shortlex") => options.triangles(TriangleChoice::Shortlex),
        ("triangles", "all") => options.triangles(TriangleChoice::All),
        ("proof", "auto") => options.proof(Proof::Auto),
        ("proof", "count") => options.proof(Proof::Count),
        ("proof", "determinise" | "determinize") => options.proof(Proof::Determinise),
        ("proof", "both") => options.proof(Proof::Both),
        _ => return None,
    })
}

#[pyclass(frozen, module = "thintri._native")]
pub struct Presentation(thintri::Presentation);

#[pymethods]
impl Presentation {
    fn notes(&self) -> Vec<String> {
        self.0.notes().into()
    }

    fn names(&self) -> String {
        self.0.names()
    }
}

/// The lines of a log that have not been taken, each with whether it is a warning.
type Log = Arc<Mutex<Vec<(String, bool)>>>;

/// Settings, with a log and a switch that another thread can reach while a call runs.
#[pyclass(frozen, module = "thintri._native")]
pub struct Job {
    options: Options,
    cancel: Cancel,
    log: Log,
}

#[pymethods]
impl Job {
    #[new]
    fn new(mut settings: HashMap<String, String>) -> PyResult<Job> {
        let refuse = |name: &str, value: &str| InputError::new_err(format!("cannot take {name}={value:?}"));
        let mut options = match settings.remove("memory") {
            Some(text) => Options::new(size(&text).ok_or_else(|| refuse("memory", &text))?),
            None => Options::default(),
        };
        for (name, value) in &settings {
            options = with(options, name, value).ok_or_else(|| refuse(name, value))?;
        }
        let cancel = Cancel::default();
        let log = Log::default();
        let shared = log.clone();
        let options = options.cancelled_by(&cancel).on_progress(move |progress| {
            let mut log = shared.lock().unwrap_or_else(PoisonError::into_inner);
            log.extend(progress.notes.iter().map(|note| (note.clone(), false)));
            log.extend(progress.warnings.iter().map(|warning| (warning.clone(), true)));
        });
        Ok(Job { options, cancel, log })
    }

    fn cancel(&self) {
        self.cancel.cancel();
    }

    fn take_log(&self) -> Vec<(String, bool)> {
        std::mem::take(&mut self.log.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn read(&self, py: Python, origin: &str, text: &[u8], order: Vec<String>) -> PyResult<Presentation> {
        let read = || {
            let (given, _) = thintri::read(origin, text, &self.options)?;
            Ok(Presentation(if order.is_empty() { given } else { given.reordered(&order)? }))
        };
        py.detach(read).map_err(raise)
    }

    fn run(&self, py: Python, presentation: &Presentation, folder: PathBuf) -> PyResult<String> {
        let run = || thintri::run(&presentation.0, folder, &self.options);
        py.detach(run).map(|report| report.to_json()).map_err(raise)
    }

    fn check(&self, py: Python, certificate: PathBuf) -> PyResult<String> {
        py.detach(|| thintri::check(certificate, &self.options))
            .map(|checked| checked.to_json())
            .map_err(raise)
    }

    fn open(&self, py: Python, folder: PathBuf, about: (String, String)) -> PyResult<Group> {
        let options = self.about(about)?;
        let group = py.detach(|| thintri::Group::open(folder, &options)).map_err(raise)?;
        group.interrupt_when(is_interrupted);
        Ok(Group(group))
    }

    fn subgroup(
        &self,
        py: Python,
        folder: PathBuf,
        about: (String, String),
        generators: Vec<String>,
    ) -> PyResult<Subgroup> {
        let options = self.about(about)?;
        let subgroup = py.detach(|| thintri::Subgroup::open(folder, &generators, &options)).map_err(raise)?;
        subgroup.interrupt_when(is_interrupted);
        Ok(Subgroup(subgroup))
    }

    fn engine(&self) -> PyResult<Engine> {
        thintri::Engine::new(&self.options).map(Engine).map_err(raise)
    }
}

impl Job {
    /// The options for questions about a presentation, with the names of the text that it was read from.
    fn about(&self, (presentation, names): (String, String)) -> PyResult<Options> {
        self.options.clone().about(presentation).with_names(&names).map_err(raise)
    }
}
