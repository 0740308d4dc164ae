//! Opening a run's folder for questions, and taking the run further when one of them needs more.

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::folder::{presentation_in, replaced, state_folder};
use super::settings::{GeneratorChoice, Goal, Resources, Until};
use super::stored::{Stored, lacking};
use super::{run, seconds_spent};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::questions::{Archive, Geometry, Group, Host, Solved};
use crate::results::sections::Section;
use crate::store::{FileSet, Home, Monitor, Scratch};
use crate::words::{Presentation, Reading};

/// The seconds of work up to which a run is young.
const YOUTH: f64 = 2.0;

/// Long work, to be run with whatever shows its progress.
pub type Work<'a> = &'a dyn Fn() -> Result<()>;

/// Runs such work for a question that is asked after the folder was opened.
pub type Attendant = Box<dyn Fn(Work) -> Result<()> + Send + Sync + RefUnwindSafe>;

/// What a folder is opened for.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// Questions that need only a solution of the word problem, at least at first.
    Words,
    /// Those that need the group to be finite or to have a δ.
    Conjugacy,
}

/// A folder to be opened.
pub struct Opening {
    /// The folder.
    pub folder: PathBuf,
    /// The presentation that it must hold, as a result gives that, if the caller has met the folder before.
    pub about: Option<String>,
    /// The names that the caller's words use, if those may differ from the last that the folder was given.
    pub reading: Option<Arc<Reading>>,
    /// The limits of all questions.
    pub resources: Resources,
    /// Where they spill.
    pub spill: PathBuf,
    /// Their progress and stops.
    pub monitor: Arc<Monitor>,
    /// See [`Attendant`].
    pub attendant: Attendant,
}

impl Opening {
    fn given(&self) -> Result<Presentation> {
        let given = presentation_in(&self.folder)?;
        if self.about.as_ref().is_none_or(|text| *text == given.to_string()) {
            Ok(Presentation { reading: self.reading.clone().unwrap_or(given.reading), ..given })
        } else {
            Err(replaced(&self.folder))
        }
    }

    fn read(&self, given: &Presentation) -> Result<Stored> {
        Stored::read(
            self.resources.engine(Home::Scratch(self.spill.clone()), &self.monitor),
            &self.folder,
            given,
        )
    }

    /// The group in the folder. If the run must go further for `purpose`, `attend` is given that work.
    pub fn open(self, purpose: Purpose, attend: impl Fn(Work) -> Result<()>) -> Result<Group> {
        let Opening { folder, resources, monitor, .. } = &self;
        let given = &self.given()?;
        let read = || self.read(given);
        let go_on_to = |until| attend(&|| run::go_on_to(until, false, (folder, given), resources, monitor));
        let mut stored =
            if purpose == Purpose::Conjugacy { ready_for_conjugacy(read, go_on_to)? } else { read()? };
        let mut solved = stored.solved()?;
        if solved.is_none() && stored.proofs()?.verdict.is_some() {
            drop(stored);
            go_on_to(Until::Automatic)?;
            stored = read()?;
            solved = stored.solved()?;
        }
        let solved = solved.ok_or_else(|| lacking(folder))?;
        let renews_time_limit = resources.embedded;
        Ok(Group::new(solved, self.archive(&stored), renews_time_limit))
    }

    /// The group in the folder as it is, for questions on subgroups.
    pub fn host(self) -> Result<Host> {
        let stored = self.read(&self.given()?)?;
        let solved = stored.structured()?.map(Arc::new);
        let renews_time_limit = self.resources.embedded;
        Ok(Host::new(
            stored.engine.clone(),
            stored.given.clone(),
            solved,
            self.archive(&stored),
            renews_time_limit,
        ))
    }

    fn archive(mut self, stored: &Stored) -> Arc<dyn Archive> {
        // The process may change its working folder before the next question.
        self.folder = std::path::absolute(&self.folder).unwrap_or(self.folder);
        Arc::new(Opened { opening: self, given: stored.given.clone(), any: stored.any })
    }
}

/// What a folder holds once its group is known to be finite or has a δ.
fn ready_for_conjugacy(
    read: impl Fn() -> Result<Stored>,
    go_on_to: impl Fn(Until) -> Result<()>,
) -> Result<Stored> {
    let mut stored = read()?;
    let mut lacking = stored.lacks_for_conjugacy()?;
    for stage in [Until::Verdict, Until::Delta] {
        if lacking == Some(stage) {
            drop(stored);
            go_on_to(stage)?;
            stored = read()?;
            lacking = stored.lacks_for_conjugacy()?;
        }
    }
    Ok(stored)
}

/// A folder that has been opened, and what it then held.
struct Opened {
    opening: Opening,
    given: Presentation,
    /// Whether its run may use other generators.
    any: bool,
}

impl Opened {
    /// Whether the folder still holds a run on the same presentation.
    fn is_there(&self) -> bool {
        presentation_in(&self.opening.folder).is_ok_and(|held| held.is_same_as(&self.given))
    }

    /// The limits of a run beside `engine`.
    fn left_by(&self, engine: &Engine) -> Resources {
        let resources = &self.opening.resources;
        // A budget for the whole process counts the group's own memory by itself.
        let held = (engine.capacity() - engine.unused()) as u64;
        let memory = resources.embedded.then(|| resources.budget() - held).or(resources.memory);
        Resources { memory, ..resources.clone() }
    }

    fn geometry_in(&self, folder: &Path, engine: &Engine, resources: &Resources) -> Result<Geometry> {
        let Opening { monitor, attendant, .. } = &self.opening;
        let read = || Stored::read(engine.clone(), folder, &self.given);
        let stored = ready_for_conjugacy(read, |until| {
            attendant(&|| run::go_on_to(until, false, (folder, &self.given), resources, monitor))
        })?;
        stored
            .geometry()?
            .ok_or_else(|| Error::Input(format!("{} has changed while it was being read", folder.display())))
    }
}

impl Archive for Opened {
    fn geometry(&self, engine: &Engine) -> Result<Geometry> {
        let Opening { folder, spill, monitor, attendant, .. } = &self.opening;
        let resources = &self.left_by(engine);
        if self.is_there() {
            return self.geometry_in(folder, engine, resources);
        }
        let scratch = Scratch::inside(spill)?;
        let generators = if self.any { GeneratorChoice::Any } else { GeneratorChoice::Given };
        let goal = &Goal { until: Some(Until::Verdict), generators: Some(generators), ..Goal::default() };
        attendant(&|| match run::run(&self.given, scratch.path(), goal, resources, monitor)?.reason {
            Some(reason) => Err(Error::Stopped(reason)),
            None => Ok(()),
        })?;
        self.geometry_in(scratch.path(), engine, resources)
    }

    fn structure(&self, engine: &Engine, time: Duration, needs_a_multiplier: bool) -> Result<Option<Solved>> {
        let Opening { folder, monitor, .. } = &self.opening;
        if !self.is_there() {
            return Err(replaced(folder));
        }
        let read = || Stored::read(engine.clone(), folder, &self.given)?.structured();
        if let Some(solved) = read()?.filter(|solved| solved.has_a_multiplier() || !needs_a_multiplier) {
            return Ok(Some(solved));
        }
        let resources = &self.left_by(engine);
        monitor.within(time, || {
            run::go_on_to(Until::Automatic, needs_a_multiplier, (folder, &self.given), resources, monitor)
        })?;
        read()
    }

    fn is_young(&self) -> bool {
        seconds_spent(&self.opening.folder) < YOUTH
    }

    fn attend(&self, work: Work) -> Result<()> {
        (self.opening.attendant)(work)
    }

    fn annex(&self, name: &str) -> Option<PathBuf> {
        self.is_there().then(|| state_folder(&self.opening.folder).join("questions").join(name))
    }

    fn begin_files<'a>(&self, engine: &'a Engine, folder: &Path) -> Result<FileSet<'a>> {
        if presentation_in(folder).is_ok_and(|held| !held.is_same_as(&self.given)) {
            return Err(Error::Input(format!(
                "{} is the folder of another group, so nothing is written there",
                folder.display()
            )));
        }
        FileSet::begin(engine, folder)
    }

    fn show(&self, engine: &Engine, section: &Section) {
        const REPORT: &str = "report.html";
        let folder = &self.opening.folder;
        if !self.is_there() {
            return;
        }
        let outcome = self.begin_files(engine, folder).and_then(|files| {
            let Ok(mut page) = std::fs::read_to_string(folder.join(REPORT)) else { return Ok(()) };
            section.put_into(&mut page);
            engine.disk.replace_with(&files.path(REPORT), page)?;
            files.publish([])
        });
        if let Err(error) = outcome {
            engine.monitor.warn(format!("the report is left as it was: {error}"));
        }
    }
}
