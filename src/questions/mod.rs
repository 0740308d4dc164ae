//! What a group with a solved word problem answers.
//!
//! Each question has a module, which adds its public methods to [`Group`]. The command line and Python ask through those.

mod acceptors;
mod axis;
mod boundary;
mod calculator;
mod conjugacy;
mod dehn;
mod describe;
mod ends;
mod files;
mod geometry;
mod growth;
mod levels;
mod order;
mod reduce;
mod solved;
mod subgroup;
mod torsion;
mod translation;
mod word_set;
mod words;

use std::panic::RefUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::Duration;

use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::Verdict;
use crate::results::Proofs;
use crate::results::sections::Section;
use crate::store::{FileSet, locked};
use crate::text::to_json;
use crate::words::Order;
pub use acceptors::Acceptor;
pub use boundary::Boundary;
pub use conjugacy::Centraliser;
pub use files::answer_files;
pub use geometry::Geometry;
pub use growth::{Rate, Series};
pub use order::ElementOrder;
pub use solved::Solved;
pub use subgroup::{Host, Subgroup, SubgroupPresentation, is_a_refusal};
pub use translation::TranslationLength;
pub use words::{Language, Words, check_length};

/// The run's folder, as far as questions need it.
pub trait Archive: Send + Sync + RefUnwindSafe {
    /// Takes the run on to δ if it lacks that, and loads the result into `engine`. The group must be infinite.
    fn geometry(&self, engine: &Engine) -> Result<Geometry>;

    /// Lets the run seek a structure for some `time`, unless it has one, and returns the best solution of the word problem that it
    /// then has. The rules of a finite group will do unless the question `needs_a_multiplier`.
    fn structure(&self, engine: &Engine, time: Duration, needs_a_multiplier: bool) -> Result<Option<Solved>>;

    /// Whether the run has had no more than a moment's work.
    fn is_young(&self) -> bool;

    /// Runs long work with whatever shows its progress.
    fn attend(&self, work: &dyn Fn() -> Result<()>) -> Result<()>;

    /// The folder in which a question with some name keeps its checkpoints, if the run's folder is still there.
    fn annex(&self, name: &str) -> Option<PathBuf>;

    /// Begins some files about this group. It fails in the folder of a run on another.
    fn begin_files<'a>(&self, engine: &'a Engine, folder: &Path) -> Result<FileSet<'a>>;

    /// Puts a section into the report, if the folder is still there. A failure is only a warning.
    fn show(&self, engine: &Engine, section: &Section);
}

/// The refusal of a question that only a hyperbolic group answers.
pub fn not_hyperbolic() -> Error {
    Error::Input(
        "the group is proved not hyperbolic, and conjugacy, torsion, ends and the boundary are found only for hyperbolic groups"
            .into(),
    )
}

/// A group whose word problem a [`run`](crate::run) has solved. It owns all that it needs, so the folder may change or go.
///
/// Its automata, growth and δ are on [`Group::generators`]. Those are the presentation's own, unless the run was
/// allowed others and has proved nothing on these.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// let options = thintri::Options::new(64 << 20);
/// thintri::run(&"<a, b | a^2, b^3, (ab)^5>".parse()?, folder.path(), &options)?;
/// let group = thintri::Group::open(folder.path(), &options)?;
/// drop(folder);
///
/// assert_eq!(group.order(), "60");
/// assert_eq!(group.reduce("b*b")?, "B");
/// assert_eq!(group.growth(3)?.spheres, ["1", "3", "4"]);
/// let words = group.word_acceptor();
/// assert_eq!(words.step(0, 1).and_then(|state| words.step(state, 1)), None);
/// # Ok::<(), thintri::Error>(())
/// ```
///
/// # Questions that need δ
///
/// In an infinite group, the questions on conjugacy, torsion, ends and the boundary need δ. The first of them reads it from the
/// folder. If that lacks it, the run goes on there, within the limits that the group was opened with, and on other generators
/// if the run was allowed them. If the folder has gone, the work is done afresh in a temporary one. A group that is not
/// hyperbolic gives [`Error::Input`].
#[derive(Clone)]
pub struct Group {
    solved: Arc<Solved>,
    archive: Arc<dyn Archive>,
    /// What the archive has given, and a lock that lets only one thread ask for it.
    geometry: Arc<(OnceLock<Geometry>, Mutex<()>)>,
    /// Whether each question has the whole of the time limit. A command has one limit for all its questions.
    renews_time_limit: bool,
}

impl Group {
    pub(crate) fn new(solved: Solved, archive: Arc<dyn Archive>, renews_time_limit: bool) -> Group {
        Group { solved: Arc::new(solved), archive, geometry: Arc::default(), renews_time_limit }
    }

    /// Begins a question.
    fn ask(&self) -> Result<&Arc<Solved>> {
        if self.renews_time_limit {
            self.solved.engine.monitor.renew_time_limit();
        }
        self.solved.engine.poll().map(|()| &self.solved)
    }

    /// The group on a set where conjugacy can be decided, with its geometry unless it is finite.
    fn hyperbolic(&self) -> Result<(&Solved, Option<&Geometry>)> {
        if self.solved.order != Order::Infinite {
            return Ok((&self.solved, None));
        }
        if self.verdict() == Some(Verdict::NotHyperbolic) {
            return Err(not_hyperbolic());
        }
        let (known, lock) = &*self.geometry;
        let _turn = locked(lock);
        let geometry = match known.get() {
            Some(geometry) => geometry,
            None => self.archive.geometry(&self.solved.engine).map(|found| known.get_or_init(|| found))?,
        };
        Ok((&geometry.solved, Some(geometry)))
    }

    pub(crate) fn proofs(&self) -> &Proofs {
        &self.solved.proofs
    }

    /// Has every later question call `is_interrupted` many times a second, from its own threads, and fail with
    /// [`Error::Stopped`](crate::Error) if it says so. The group stays fit for use. Only the first such function counts.
    pub fn interrupt_when(&self, is_interrupted: impl Fn() -> bool + Send + Sync + 'static) {
        self.solved.engine.monitor.listen(is_interrupted);
    }

    /// The verdict, if one is proved.
    pub fn verdict(&self) -> Option<Verdict> {
        self.solved.proofs.verdict
    }

    /// The number of elements in decimal, or `infinite`.
    pub fn order(&self) -> &str {
        self.solved.proofs.order.as_deref().unwrap_or_default()
    }

    /// The thinness constant of short-lex triangles, if it is proved.
    pub fn delta(&self) -> Option<usize> {
        self.solved.proofs.triangles.as_ref().map(|triangles| triangles.delta)
    }

    /// The letters of the automata, in short-lex order.
    pub fn generators(&self) -> &[String] {
        &self.solved.proofs.generators
    }

    /// The name of each generator that the run added, with its word in the presentation's.
    pub fn added_generators(&self) -> Vec<(String, String)> {
        self.solved.set.definitions().collect()
    }

    /// All that is proved, as in `result.json`.
    pub fn to_json(&self) -> String {
        to_json(&self.solved.proofs)
    }
}

#[cfg(test)]
impl Group {
    pub(crate) fn engine(&self) -> &Engine {
        &self.solved.engine
    }

    /// The same group, with blocks that all spill, and keys that do beyond `bytes` of them. No question may have been asked yet.
    pub(crate) fn spilling(mut self, bytes: usize) -> Group {
        let solved = Arc::get_mut(&mut self.solved).unwrap();
        solved.engine = solved.engine.clone().spilling(bytes);
        solved.engine.limit_blocks(0);
        self
    }
}
