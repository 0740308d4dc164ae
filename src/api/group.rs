//! The public [`Group`]: a presentation, what is proved of it, and the folder in which more can be.

use std::path::Path;
use std::sync::{Arc, Mutex, OnceLock};

use super::Options;
use crate::automata::DenseAcceptor;
use crate::engine::{Afterwards, Engine};
use crate::error::{Result, ensure, input_error};
use crate::evidence::Verdict;
use crate::job::settings::GeneratorChoice;
use crate::job::{Need, Stored, Workplace, replaced};
use crate::questions::{ByStructure, Geometry, HyperbolicGroup, Solved, not_hyperbolic};
use crate::store::{Home, locked};
use crate::text::to_json;
use crate::words::readers::Vocabulary;
use crate::words::{Order, Presentation};

/// A group with a solved word problem. It owns all that it needs for that, so its folder may change or go.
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
/// if the run was allowed them. If the folder cannot be written, the work is kept in the user's cache, and if it has gone,
/// the work is done afresh in a temporary one. If another process is at work there, the question waits for it. A group that is not
/// hyperbolic gives [`Error::Input`].
#[derive(Clone)]
pub struct Group(pub(super) Arc<Knowledge>);

/// What all clones of a [`Group`] share. Each part is loaded, or worked out, when it is first needed.
pub(super) struct Knowledge {
    engine: Engine,
    options: Options,
    place: Workplace,
    vocabulary: Vocabulary,
    /// The solution that gives the normal forms. Only a group that is there for its subgroups lacks one.
    solved: OnceLock<Arc<Solved>>,
    /// The best solution for subgroups so far.
    pub(super) best: Mutex<Option<Arc<Solved>>>,
    /// The geometry. Threads that all lack it wait for each other as processes do.
    geometry: OnceLock<Geometry>,
    /// A structure on the user's own generators, where the solution has added some.
    pub(super) without_added: OnceLock<ByStructure>,
}

impl Group {
    /// Reads the newest checkpoint in a run's folder. The run may still be going, and this then waits until it has solved the word
    /// problem. A time limit holds for each question afresh.
    ///
    /// If the folder has a verdict but no solution of the word problem, this first continues the search for a structure
    /// there, within the limits of `options`. Some groups have none, and then only a limit or a cancellation ends it.
    pub fn open(folder: impl AsRef<Path>, options: &Options) -> Result<Group> {
        Group::ready_for(Need::Words, None, folder.as_ref(), options)
    }

    /// The group of a presentation, with no run beforehand. It solves the word problem in `folder`, which is made if need be, or goes
    /// on from what is there. Any generators may be used, unless [`Options::generators`] says otherwise.
    ///
    /// ```
    /// let folder = tempfile::tempdir().unwrap();
    /// let group = thintri::Group::new(&"<a, b | [a,b]>".parse()?, folder.path(), &thintri::Options::new(64 << 20))?;
    /// assert_eq!(group.reduce("b*a*B")?, "a");
    /// # Ok::<(), thintri::Error>(())
    /// ```
    pub fn new(presentation: &Presentation, folder: impl AsRef<Path>, options: &Options) -> Result<Group> {
        Group::ready_for(Need::Words, Some(presentation), folder.as_ref(), options)
    }

    /// The group of the run in `folder`, or of `given` there, with nothing loaded.
    fn at(given: Option<&Presentation>, folder: &Path, options: &Options) -> Result<Group> {
        let (resources, monitor) = (options.checked()?, options.monitor());
        let request = given.map(|_| options.goal.generators.unwrap_or(GeneratorChoice::Any));
        let mut given = given.cloned().map_or_else(|| crate::job::presentation_in(folder), Ok)?;
        if options.about.as_ref().is_some_and(|text| *text != given.to_string()) {
            return Err(replaced(folder));
        }
        given.reading = options.reading.clone().unwrap_or(given.reading);
        let place = Workplace::new(given, folder, request, (resources, &options.spill, &monitor))?;
        Ok(Group(Arc::new(Knowledge {
            engine: resources.engine(Home::Scratch(options.spill.clone()), &monitor),
            options: options.clone(),
            vocabulary: Vocabulary::new(&place.given),
            place,
            solved: OnceLock::new(),
            best: Mutex::default(),
            geometry: Default::default(),
            without_added: OnceLock::new(),
        })))
    }

    /// The same with its word problem solved, after any work for a `need`.
    pub(crate) fn ready_for(
        need: Need,
        given: Option<&Presentation>,
        folder: &Path,
        options: &Options,
    ) -> Result<Group> {
        let group = Group::at(given, folder, options)?;
        let mut stored = group.reach(need)?;
        if stored.lacks(Need::Words)?.is_some() {
            drop(stored);
            stored = group.reach(Need::Words)?;
        }
        let solved = Arc::new(stored.solved(Need::Words)?.ok_or_else(|| replaced(folder))?);
        if let Some(geometry) =
            (need == Need::Geometry && solved.order == Order::Infinite).then(|| stored.geometry())
        {
            group.0.geometry.set(geometry?.ok_or_else(|| replaced(folder))?).ok();
        }
        *locked(&group.0.best) = Some(group.0.solved.get_or_init(|| solved).clone());
        Ok(group)
    }

    /// The same with no work done, for questions on subgroups alone.
    pub(crate) fn unsolved(given: Option<&Presentation>, folder: &Path, options: &Options) -> Result<Group> {
        let group = Group::at(given, folder, options)?;
        let stored = group.attend(|| group.place().read(group.engine(), Need::Multiplier))?;
        let best =
            stored.solved(Need::Multiplier).transpose().or_else(|| stored.solved(Need::Words).transpose());
        *locked(&group.0.best) = best.transpose()?.map(Arc::new);
        Ok(group)
    }

    fn reach(&self, need: Need) -> Result<Stored> {
        self.attend(|| self.place().reach(self.engine(), need, false))
    }

    pub(crate) fn engine(&self) -> &Engine {
        &self.0.engine
    }

    pub(crate) fn place(&self) -> &Workplace {
        &self.0.place
    }

    pub(crate) fn given(&self) -> &Presentation {
        &self.0.place.given
    }

    /// The names that its words may use.
    pub(crate) fn vocabulary(&self) -> &Vocabulary {
        &self.0.vocabulary
    }

    pub(crate) fn solved(&self) -> &Arc<Solved> {
        self.0.solved.get().expect("a group that is handed out has a solved word problem")
    }

    /// Begins a question. In a program each has the whole of the time limit, while a command has one limit for all.
    pub(super) fn begin(&self) -> Result<()> {
        if self.0.options.resources.embedded {
            self.engine().monitor.renew_time_limit();
        }
        self.engine().monitor.check_signal()
    }

    /// The same for one that needs the word problem.
    pub(super) fn ask(&self) -> Result<&Arc<Solved>> {
        self.begin().and_then(|()| self.engine().poll()).map(|()| self.solved())
    }

    /// Runs long work with whatever shows its progress.
    pub(super) fn attend<T>(&self, work: impl FnOnce() -> T) -> T {
        self.0.options.attend(&self.engine().monitor, work)
    }

    /// The same for work that keeps its checkpoints under some `name`.
    pub(super) fn in_annex<T>(
        &self,
        name: &str,
        afterwards: Afterwards,
        work: impl FnOnce(&Engine) -> Result<T>,
    ) -> Result<T> {
        self.attend(|| self.engine().in_annex(&self.place().annex(name)?, afterwards, work))
    }

    /// The group with what decides conjugacy. The run goes on to δ if that is needed.
    pub(crate) fn hyperbolic(&self) -> Result<HyperbolicGroup<'_>> {
        let asked = self.solved();
        let known = &self.0.geometry;
        ensure!(self.verdict() != Some(Verdict::NotHyperbolic), not_hyperbolic());
        if asked.order == Order::Infinite && known.get().is_none() {
            let changed = || input_error!("the folder has changed while it was being read");
            known.set(self.reach(Need::Geometry)?.geometry()?.ok_or_else(changed)?).ok();
        }
        Ok(HyperbolicGroup { asked, geometry: known.get() })
    }

    /// The acceptor of all geodesics, if the bigons are proved thin, or can be now since the group is known to be hyperbolic.
    pub(super) fn geodesics(&self) -> Result<Option<&DenseAcceptor>> {
        let solved = self.solved();
        if solved.lacks_geodesics() {
            self.in_annex("geodesics", Afterwards::Keep, |engine| solved.find_geodesics(engine))?;
        }
        Ok(solved.geodesics())
    }

    /// Has every later question call `is_interrupted` many times a second, from its own threads, and fail with
    /// [`Error::Stopped`] if it says so. The group stays fit for use. Only the first such function counts.
    pub fn interrupt_when(&self, is_interrupted: impl Fn() -> bool + Send + Sync + 'static) {
        self.engine().monitor.listen(is_interrupted);
    }

    /// The verdict, if one is proved.
    pub fn verdict(&self) -> Option<Verdict> {
        self.solved().proofs.verdict
    }

    /// The number of elements in decimal, or `infinite`.
    pub fn order(&self) -> &str {
        self.solved().proofs.order.as_deref().unwrap_or_default()
    }

    /// The thinness constant of short-lex triangles, if it is proved.
    pub fn delta(&self) -> Option<usize> {
        self.solved().proofs.triangles.as_ref().map(|triangles| triangles.delta)
    }

    /// The letters of the automata, in short-lex order.
    pub fn generators(&self) -> &[String] {
        &self.solved().proofs.generators
    }

    /// The name of each generator that the run added, with its word in the presentation's.
    pub fn added_generators(&self) -> Vec<(String, String)> {
        self.solved().set.definitions().collect()
    }

    /// All that is proved, as in `result.json`.
    pub fn to_json(&self) -> String {
        to_json(&self.solved().proofs)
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

#[cfg(test)]
impl Group {
    /// The same group, with blocks that all spill, and keys that do beyond `bytes` of them.
    pub(super) fn spilling(mut self, bytes: usize) -> Group {
        let engine = &mut Arc::get_mut(&mut self.0).unwrap().engine;
        *engine = engine.clone().spilling(bytes);
        engine.limit_blocks(0);
        self
    }
}
