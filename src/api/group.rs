//! Opening a run's folder for questions.

use std::path::Path;
use std::sync::Arc;

use super::Options;
use crate::error::Result;
use crate::job::settings::Resources;
use crate::job::{Opening, Purpose};
use crate::questions::{Group, Subgroup};
use crate::store::Monitor;
use crate::words::Presentation;

impl Group {
    /// Reads the newest checkpoint in a run's folder. The run may still be going. A time limit then holds for each
    /// question afresh.
    ///
    /// If the folder has a verdict but no solution of the word problem, this first continues the search for a structure
    /// there, within the limits of `options`. Some groups have none, and then only a limit or a cancellation ends it.
    pub fn open(folder: impl AsRef<Path>, options: &Options) -> Result<Group> {
        options.watch(|resources, monitor| {
            options.opening(folder.as_ref(), resources, monitor).open(Purpose::Words, |work| work())
        })
    }
}

/// The presentation of the run in a folder, as its report gives it.
pub fn presentation_in(folder: impl AsRef<Path>) -> Result<Presentation> {
    crate::job::presentation_in(folder.as_ref())
}

impl Presentation {
    /// The names of the text that it was read from, in a form that Python can pickle.
    #[doc(hidden)]
    pub fn names(&self) -> String {
        serde_json::json!(*self.reading).to_string()
    }
}

impl Subgroup {
    /// The subgroup that some words generate, in the group of a run's folder. They get the names `h1`, `h2`, ….
    ///
    /// Unlike [`Group::subgroup`] this needs no solution of the word problem. The search for one goes on in the folder, in turns with
    /// coset enumeration, which can find a finite index by itself.
    pub fn open(
        folder: impl AsRef<Path>,
        generators: &[impl AsRef<str>],
        options: &Options,
    ) -> Result<Subgroup> {
        let host = options
            .watch(|resources, monitor| options.opening(folder.as_ref(), resources, monitor).host())?;
        host.subgroup(host.list("generator", generators)?)
    }
}

impl Options {
    fn opening(&self, folder: &Path, resources: &Resources, monitor: &Arc<Monitor>) -> Opening {
        let attendant = {
            let options = self.clone();
            let monitor = monitor.clone();
            Box::new(move |work: &dyn Fn() -> Result<()>| options.attend(&monitor, work))
        };
        let spill = self.spill.clone();
        Opening {
            folder: folder.into(),
            about: self.about.clone(),
            reading: self.reading.clone(),
            resources: resources.clone(),
            spill,
            monitor: monitor.clone(),
            attendant,
        }
    }
}
