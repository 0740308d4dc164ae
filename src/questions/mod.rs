//! What a group with a solved word problem answers.
//!
//! Each question has a module, which adds its public methods to [`Group`]. The command line and Python ask through those.

mod acceptors;
mod growth;
mod order;
mod reduce;
mod solved;
mod words;

use std::sync::Arc;

use crate::error::Result;
use crate::evidence::Verdict;
use crate::formats::text::to_json;
use crate::results::Proofs;
pub use acceptors::Acceptor;
pub use growth::{Rate, Series};
pub use order::ElementOrder;
pub use solved::Solved;
pub use words::{Language, Words};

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
#[derive(Clone)]
pub struct Group {
    solved: Arc<Solved>,
    /// Whether each question has the whole of the time limit. A command has one limit for all its questions.
    renews_time_limit: bool,
}

impl Group {
    pub(crate) fn new(solved: Solved, renews_time_limit: bool) -> Group {
        Group { solved: Arc::new(solved), renews_time_limit }
    }

    /// Begins a question.
    fn ask(&self) -> Result<&Arc<Solved>> {
        if self.renews_time_limit {
            self.solved.engine.monitor.renew_time_limit();
        }
        self.solved.engine.poll().map(|()| &self.solved)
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

    /// What all answers assume, if the structure was imported from another program and could not be derived again.
    pub fn rests_on(&self) -> Option<&str> {
        self.solved.proofs.rests_on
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
