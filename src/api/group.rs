//! A proved group that a program can hold.

use std::ops::RangeInclusive;
use std::path::Path;
use std::sync::Arc;

use super::Options;
use crate::automata::{self, Letter, State};
use crate::error::Result;
use crate::evidence::Verdict;
use crate::formats::text::to_json;
use crate::job::{Language, ProvedGroup, Words};
use crate::questions::ElementOrder;
use crate::results::growth::Series;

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
pub struct Group(Arc<ProvedGroup>);

impl Group {
    /// Reads the newest checkpoint in a run's folder. The run may still be going. A time limit then holds for each
    /// question afresh.
    pub fn open(folder: impl AsRef<Path>, options: &Options) -> Result<Group> {
        let group = options.watch(|resources, monitor| {
            ProvedGroup::open(folder.as_ref(), resources, &options.spill, monitor)
        })?;
        Ok(Group(Arc::new(group)))
    }

    /// Has every later question call `is_interrupted` many times a second, from its own threads, and fail with
    /// [`Error::Stopped`](crate::Error) if it says so. The group stays fit for use. Only the first such function counts.
    pub fn interrupt_when(&self, is_interrupted: impl Fn() -> bool + Send + Sync + 'static) {
        self.0.engine.monitor.listen(is_interrupted);
    }

    /// The group, for a question that has the whole of the time limit.
    fn ask(&self) -> &Arc<ProvedGroup> {
        self.0.engine.monitor.renew_time_limit();
        &self.0
    }

    /// The verdict, if one is proved.
    pub fn verdict(&self) -> Option<Verdict> {
        self.0.proofs.verdict
    }

    /// The number of elements in decimal, or `infinite`.
    pub fn order(&self) -> &str {
        self.0.proofs.order.as_deref().unwrap_or_default()
    }

    /// The thinness constant of short-lex triangles, if it is proved.
    pub fn delta(&self) -> Option<usize> {
        self.0.proofs.triangles.as_ref().map(|triangles| triangles.delta)
    }

    /// What all answers assume, if the structure was imported from another program and could not be derived again.
    pub fn rests_on(&self) -> Option<&str> {
        self.0.proofs.rests_on
    }

    /// The letters of the automata, in short-lex order.
    pub fn generators(&self) -> &[String] {
        &self.0.proofs.generators
    }

    /// The name of each generator that the run added, with its word in the presentation's.
    pub fn added_generators(&self) -> Vec<(String, String)> {
        self.0.set.definitions().collect()
    }

    /// The normal form of a word in the presentation's generators, as `a*b*B` or `IdWord`. It is the short-lex word,
    /// with any added generators written out.
    pub fn reduce(&self, word: &str) -> Result<String> {
        self.ask().reduce("word", word)
    }

    /// The order of a word in the presentation's generators.
    pub fn element_order(&self, word: &str) -> Result<ElementOrder> {
        self.ask().element_order("word", word)
    }

    /// The words with some lengths, in short-lex order. They are made as they are asked for.
    pub fn words(&self, language: Language, lengths: RangeInclusive<usize>) -> Result<Words> {
        Words::new(self.ask().clone(), language, lengths, None)
    }

    /// An endless list of such words, each drawn uniformly from them all.
    pub fn random_words(
        &self,
        language: Language,
        lengths: RangeInclusive<usize>,
        seed: u64,
    ) -> Result<Words> {
        Words::new(self.ask().clone(), language, lengths, Some(seed))
    }

    /// All that is proved, as in `result.json`.
    pub fn to_json(&self) -> String {
        to_json(&self.0.proofs)
    }

    /// The growth series of the elements, with its first `terms` coefficients.
    pub fn growth(&self, terms: usize) -> Result<Series> {
        self.ask().series(&self.0.words, terms)
    }

    /// That of the geodesic words, if the bigons are proved thin.
    pub fn geodesic_growth(&self, terms: usize) -> Result<Option<Series>> {
        self.0.geodesics.as_ref().map(|geodesics| self.ask().series(geodesics, terms)).transpose()
    }

    /// The minimal acceptor of the short-lex words.
    pub fn word_acceptor(&self) -> Acceptor<'_> {
        Acceptor(&self.0.words)
    }

    /// The minimal acceptor of all geodesics, if the bigons are proved thin.
    pub fn geodesic_acceptor(&self) -> Option<Acceptor<'_>> {
        self.0.geodesics.as_ref().map(Acceptor)
    }
}

/// A deterministic automaton that starts at state 0, and in which every state accepts. A letter is a position in
/// [`Group::generators`].
#[derive(Clone, Copy)]
pub struct Acceptor<'a>(&'a automata::Acceptor);

impl Acceptor<'_> {
    /// The number of states.
    pub fn states(&self) -> usize {
        self.0.size()
    }

    /// Where a letter leads, if anywhere.
    pub fn step(&self, state: usize, letter: usize) -> Option<usize> {
        let inside = state < self.states() && letter < self.0.letters().into();
        inside.then(|| self.0.step(State(state as u32), Letter(letter as u16)))?.map(State::index)
    }

    /// Every edge as its source, letter and target, in that order of precedence.
    pub fn transitions(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let edges = |state: State| {
            self.0.edges(state).map(move |(letter, target)| (state.index(), letter.index(), target.index()))
        };
        self.0.states().flat_map(edges)
    }
}
