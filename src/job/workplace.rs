//! Where a group's questions find what is proved, and where the work that they need is done and kept.
//!
//! That is the run's folder. If it cannot be written, it is only read, and the work goes on in a copy of its state in the user's
//! cache. If it has gone, the work starts afresh in a temporary folder.

use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use rustix::fs::{Access, access};
use xxhash_rust::xxh3::xxh3_128;

use super::description::{Description, Recorded};
use super::folder::{Folder, describe, presentation_in, state_folder};
use super::run::{go_on_to, own_presentation};
use super::settings::{GeneratorChoice, Goal, Resources, Until};
use super::stored::{Need, Stored};
use super::watcher::seconds_spent;
use crate::engine::Engine;
use crate::error::{Error, Result, bail, input_error};
use crate::results::sections::Section;
use crate::store::{FileSet, FolderLock, Monitor, Scratch, copy_checkpoints, last_checkpoint};
use crate::words::Presentation;

/// The time between two looks at a folder in which another process is at work.
const PAUSE: Duration = Duration::from_millis(10);

/// The seconds of work up to which a run is young.
const YOUTH: f64 = 2.0;

/// The folder of one presentation, as its questions use it.
pub struct Workplace {
    /// The presentation.
    pub given: Presentation,
    folder: PathBuf,
    /// The generating sets that its run may use.
    generators: GeneratorChoice,
    /// The choice of generators that came with the presentation, if the caller gave that and not only the folder.
    request: Option<GeneratorChoice>,
    resources: Resources,
    spill: PathBuf,
    monitor: Arc<Monitor>,
    /// The folder that stands in for it, and what removes that if it is temporary.
    spare: OnceLock<(PathBuf, Option<Scratch>)>,
}

/// Whether a file or folder can be written, or else made.
fn is_writable(path: &Path) -> bool {
    let nearest = path.ancestors().find(|place| place.exists()).unwrap_or(Path::new("."));
    access(nearest, Access::WRITE_OK).is_ok()
}

impl Workplace {
    /// That of `given` in `folder`. With a `request` this begins a run there if there is none, and otherwise there must be one.
    pub fn new(
        given: Presentation,
        folder: &Path,
        request: Option<GeneratorChoice>,
        (resources, spill, monitor): (&Resources, &Path, &Arc<Monitor>),
    ) -> Result<Workplace> {
        let mut place = Workplace {
            given,
            // A program may change its working folder before the next question.
            folder: std::path::absolute(folder).ok().filter(|_| resources.embedded).unwrap_or(folder.into()),
            generators: request.unwrap_or(GeneratorChoice::Any),
            request,
            resources: resources.clone(),
            spill: spill.into(),
            monitor: monitor.clone(),
            spare: OnceLock::new(),
        };
        if request.is_some() && place.can_be_written() {
            place.begin(folder)?;
        }
        let previous = describe(folder).ok();
        place.given = own_presentation(folder, previous.as_ref(), &place.given)?;
        if let Some(Description::Run { goal, .. }) = previous {
            place.generators =
                if goal.any_generators() { GeneratorChoice::Any } else { GeneratorChoice::Given };
        }
        Ok(place)
    }

    /// Makes `folder` that of a run for the verdict, unless it has a job.
    fn begin(&self, folder: &Path) -> Result<()> {
        while describe(folder).is_err() {
            let Some(folder) = Folder::claim_for_a_question(folder, &self.resources, &self.monitor)? else {
                self.monitor.stop().map_or(Ok(()), |stop| Err(stop.error()))?;
                std::thread::sleep(PAUSE);
                continue;
            };
            if folder.previous.is_none() {
                let generators = Some(self.generators);
                let goal = Goal { until: Some(Until::Verdict), generators, ..Goal::default() };
                let (group, resources) = (Recorded::new(&self.given), self.resources.clone());
                folder.recover().and_then(|_| folder.assign(&Description::Run { group, goal, resources }))?;
            }
        }
        Ok(())
    }

    fn holds_the_group(&self, folder: &Path) -> bool {
        presentation_in(folder).is_ok_and(|held| held.is_same_as(&self.given))
    }

    fn can_be_written(&self) -> bool {
        let state = state_folder(&self.folder);
        [&self.folder, &state, &FolderLock::file_in(&state)].into_iter().all(|path| is_writable(path))
    }

    /// The folder that takes new work and files: the run's own, or else the one that stands in for it.
    pub fn home(&self) -> Result<&Path> {
        let can_be_written = self.can_be_written();
        if can_be_written && self.holds_the_group(&self.folder) {
            return Ok(&self.folder);
        }
        let spare = match self.spare.get() {
            Some((spare, _)) => spare,
            None => self.choose_a_spare(can_be_written).map(|spare| &self.spare.get_or_init(|| spare).0)?,
        };
        // The user may have deleted it since the last question.
        if !state_folder(spare).exists() && self.holds_the_group(&self.folder) {
            copy_checkpoints(&state_folder(&self.folder), &state_folder(spare), &self.monitor)?;
        }
        self.begin(spare).map(|()| spare.as_path())
    }

    fn choose_a_spare(&self, can_be_written: bool) -> Result<(PathBuf, Option<Scratch>)> {
        let cache = std::env::var_os("XDG_CACHE_HOME").map(PathBuf::from).filter(|path| path.is_absolute());
        let cache = cache.or_else(|| Some(std::env::home_dir()?.join(".cache")));
        let name =
            format!("{} {}", std::path::absolute(&self.folder).unwrap_or_default().display(), self.given);
        let kept = cache.map(|cache| cache.join(format!("thintri/{:032x}", xxh3_128(name.as_bytes()))));
        let spare = match kept.filter(|kept| !can_be_written && is_writable(kept)) {
            Some(kept) => (kept, None),
            None => {
                Scratch::inside(&self.spill).map(|scratch| (scratch.path().join("run"), Some(scratch)))?
            }
        };
        let [own, other] = [&self.folder, &spare.0].map(|path| path.display());
        self.monitor.note(format!("{own} cannot take further work, so that goes to {other}"));
        Ok(spare)
    }

    fn read_in(&self, engine: &Engine, folder: &Path) -> Result<Stored> {
        Stored::read(engine.clone(), folder, &self.given, self.request == Some(GeneratorChoice::Given))
    }

    /// What is stored now: in the run's folder if that meets the `need`, and otherwise where the work goes on.
    pub fn read(&self, engine: &Engine, need: Need) -> Result<Stored> {
        match self.read_in(engine, &self.folder) {
            Ok(stored) if self.can_be_written() || stored.lacks(need)?.is_none() => Ok(stored),
            Err(error) if self.holds_the_group(&self.folder) => Err(error),
            _ => self.read_in(engine, self.home()?),
        }
    }

    /// The same, once the run has gone as far as the `need` asks. If another process is at work there, this waits, and looks at each
    /// of its checkpoints. A run that has stopped with no verdict and no structure may have been given up, so it goes on for mere
    /// words only if the caller has given the presentation, or `insists`.
    pub fn reach(&self, engine: &Engine, need: Need, insists: bool) -> Result<Stored> {
        let mut wait = engine.patience();
        let mut reached = None;
        // In a folder that cannot be written, its owner's run may be doing the very work.
        let state = state_folder(&self.folder);
        let mut seen = None;
        while !self.can_be_written() && FolderLock::is_held(&state) && self.holds_the_group(&self.folder) {
            let checkpoint = last_checkpoint(&state);
            if seen.replace(checkpoint) != Some(checkpoint)
                && self.read_in(engine, &self.folder)?.lacks(need)?.is_none()
            {
                break;
            }
            wait()?;
            std::thread::sleep(10 * PAUSE);
        }
        loop {
            let stored = self.read(engine, need)?;
            let Some(until) = stored.lacks(need)?.filter(|&until| reached != Some(until)) else {
                return Ok(stored);
            };
            let is_given_up = need == Need::Words
                && !insists
                && self.request.is_none()
                && stored.proofs()?.verdict.is_none();
            drop(stored);
            let (home, resources) = (self.home()?, &self.left_by(engine)?);
            let checkpoint = last_checkpoint(&state_folder(home));
            match Folder::claim_for_a_question(home, resources, &self.monitor)? {
                Some(_) if is_given_up => {
                    let stored = self.read(engine, need)?;
                    return if stored.lacks(need)?.is_none() { Ok(stored) } else { Err(self.lacking()) };
                }
                Some(mut folder) => {
                    folder.engine = folder.engine.on(folder.engine.until(engine.end_of_turn()));
                    let generators = self.request.filter(|&it| it == GeneratorChoice::Given);
                    go_on_to(&folder, &self.given, (until, need), generators.unwrap_or(self.generators))?;
                    reached = Some(until);
                }
                None => loop {
                    wait()?;
                    std::thread::sleep(PAUSE);
                    if !self.is_busy() || last_checkpoint(&state_folder(home)) != checkpoint {
                        break;
                    }
                },
            }
        }
    }

    fn lacking(&self) -> Error {
        input_error!(
            "{0} has no proved automatic structure yet; continue it with `thintri resume {0} --until automatic`",
            self.folder.display()
        )
    }

    /// The limits of a run beside `engine`. Those that are not given are the folder's own.
    fn left_by(&self, engine: &Engine) -> Result<Resources> {
        let resources = &self.resources;
        // A budget for the whole process counts the group's own memory by itself.
        let held = (engine.capacity() - engine.unused()) as u64;
        let memory = resources.embedded.then(|| resources.budget() - held).or(resources.memory);
        let (Description::Run { resources: own, .. } | Description::Fsa { resources: own, .. }) =
            describe(self.home()?)?;
        Ok(Resources { memory, ..resources.clone() }.or(own))
    }

    /// Whether another process is at work on the run.
    pub fn is_busy(&self) -> bool {
        self.home().is_ok_and(|home| FolderLock::is_held(&state_folder(home)))
    }

    /// Whether the run has had no more than a moment's work.
    pub fn is_young(&self) -> bool {
        seconds_spent(&self.folder) < YOUTH
    }

    /// The folder in which the question called `name` keeps its checkpoints.
    pub fn annex(&self, name: &str) -> Result<PathBuf> {
        Ok(state_folder(self.home()?).join("questions").join(name))
    }

    /// Begins some files about this group. It fails in the folder of a run on another.
    pub fn begin_files<'a>(&self, engine: &'a Engine, folder: &Path) -> Result<FileSet<'a>> {
        if presentation_in(folder).is_ok_and(|held| !held.is_same_as(&self.given)) {
            let folder = folder.display();
            bail!("{folder} is the folder of another group, so nothing is written there");
        }
        FileSet::begin(engine, folder)
    }

    /// Puts a section into the report. A failure is only a warning.
    pub fn show(&self, engine: &Engine, section: &Section) {
        const REPORT: &str = "report.html";
        let outcome = self.home().and_then(|home| {
            let files = self.begin_files(engine, home)?;
            let read = |folder: &Path| std::fs::read_to_string(folder.join(REPORT)).ok();
            let own = || read(&self.folder).filter(|_| self.holds_the_group(&self.folder));
            let Some(mut page) = read(home).or_else(own) else { return Ok(()) };
            section.put_into(&mut page);
            engine.disk.replace_with(&files.path(REPORT), page)?;
            files.publish([])
        });
        if let Err(error) = outcome {
            engine.monitor.warn(format!("the report is left as it was: {error}"));
        }
    }
}
