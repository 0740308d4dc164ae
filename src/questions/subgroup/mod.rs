//! Subgroups. `docs/subgroups.md` gives the arguments.
//!
//! A [`search`] lets the [`folding`] of a [`graph`], until it passes the test of [`triples`], take turns with coset enumeration and
//! with proofs of [`infinite`] index. Each edge carries a term of a [`program`] in the subgroup's generators, from which the
//! [`dictionary`] makes a presentation.

mod ball;
mod dictionary;
mod files;
mod folding;
mod host;
mod infinite;
mod language;
mod meet;
mod program;
mod schreier;
mod search;
mod symbols;
mod triples;
mod values;
mod wording;

use std::sync::OnceLock;

use super::Group;
use crate::actions::graph::Graph;
use crate::automata::{Letter, Word};
use crate::error::{Error, Result};
use crate::words::Order;
pub use crate::words::readers::Listed;
use dictionary::Dictionary;
pub use host::Host;
use language::SubgroupWords;
use search::{Found, SubgroupIndex};
pub use symbols::is_a_refusal;
pub use triples::MultiplierGraph;
pub use wording::SubgroupPresentation;

/// A finitely generated subgroup, with all that has been proved of it.
///
/// The search goes on until membership and the index are decided. For a subgroup that is not quasiconvex that may be never, so
/// give a time limit. A limit is no error: [`Subgroup::stopped`] then says so, what is not proved is `None`, and a question that
/// cannot be settled fails with [`Error::Stopped`]. The work is kept in the run's folder.
///
/// ```
/// let folder = tempfile::tempdir().unwrap();
/// let options = thintri::Options::new(64 << 20).until(thintri::Until::Automatic);
/// thintri::run(&"<a, b | a^2, b^3>".parse()?, folder.path(), &options)?;
/// let subgroup = thintri::Group::open(folder.path(), &options)?.subgroup(&["b", "aba"])?;
///
/// assert_eq!(subgroup.index().as_deref(), Some("2"));
/// assert_eq!(subgroup.presentation()?.relators, ["h1^3", "h2^3"]);
/// assert_eq!(subgroup.expression("abaB")?.as_deref(), Some("h2*h1^-1"));
/// assert!(!subgroup.contains("ab")?);
/// # Ok::<(), thintri::Error>(())
/// ```
pub struct Subgroup {
    host: Host,
    listed: Listed,
    found: Found,
    /// The acceptor, if it has come from the cosets.
    acceptor: Option<SubgroupWords>,
    /// Why the search ended early, and what its state suggests.
    stop: Option<(String, String)>,
    /// It is made when it is first wanted. If it is too large, this has the refusal.
    dictionary: OnceLock<std::result::Result<Dictionary, String>>,
}

impl Group {
    /// The subgroup that some words in the presentation's generators generate. They get the names `h1`, `h2`, ….
    pub fn subgroup(&self, generators: &[impl AsRef<str>]) -> Result<Subgroup> {
        let solved = &self.solved;
        let host = Host::new(
            solved.engine.clone(),
            solved.given.clone(),
            Some(solved.clone()),
            self.archive.clone(),
            self.renews_time_limit,
        );
        host.subgroup(host.list("generator", generators)?)
    }
}

impl Subgroup {
    /// As [`Group::interrupt_when`].
    pub fn interrupt_when(&self, is_interrupted: impl Fn() -> bool + Send + Sync + 'static) {
        self.host.engine.monitor.listen(is_interrupted);
    }

    /// The name of each generator, with its word in the presentation's.
    pub fn generators(&self) -> Vec<(String, String)> {
        let words = self.listed.words.iter().map(|word| self.host.given.generators.spell_with_powers(word));
        self.listed.names.iter().cloned().zip(words).collect()
    }

    /// Why the search ended before all was settled, if it did.
    pub fn stopped(&self) -> Option<&str> {
        self.stop.as_ref().map(|(reason, _)| reason.as_str())
    }

    /// What the state of a search that was stopped suggests. None of it is proved.
    pub fn suggestion(&self) -> Option<&str> {
        self.stop.as_ref().filter(|_| self.found.cosets.is_none()).map(|(_, suggestion)| suggestion.as_str())
    }

    /// The number of cosets in decimal, or `infinite`, if that is proved.
    pub fn index(&self) -> Option<String> {
        self.found.index.as_ref().map(|index| match index {
            SubgroupIndex::Finite(count) => count.to_string(),
            SubgroupIndex::Infinite(_) => Order::Infinite.to_string(),
        })
    }

    /// The argument for an infinite index, in a few words.
    pub(crate) fn why_infinite(&self) -> Option<String> {
        let Some(SubgroupIndex::Infinite(infinite)) = &self.found.index else { return None };
        Some(infinite.explain(|word| {
            let set = &self.found.solved.as_ref().expect("only a structure gives a word").set;
            set.given.spell_with_powers(&set.to_given(word))
        }))
    }

    fn language(&self) -> Option<&SubgroupWords> {
        self.found.closed.as_ref().map(|(_, language)| language).or(self.acceptor.as_ref())
    }

    /// What is proved of the group, if the acceptor and the constant are on the letters of that.
    pub(crate) fn letters(&self) -> Option<&crate::results::Proofs> {
        self.language().and(self.found.solved.as_ref()).map(|solved| &solved.proofs)
    }

    /// The states of the minimal automaton of its short-lex words, on the letters of the group's structure. A finite index can be
    /// found with no structure, and then there is none.
    pub fn acceptor_states(&self) -> Option<u64> {
        self.language().map(|language| language.table.states())
    }

    /// A bound on how far the short-lex path to any of its elements strays from it.
    pub fn quasiconvexity(&self) -> Option<usize> {
        let furthest = |cosets: &Graph| cosets.vertices().next_back().map(|vertex| cosets.path(vertex).len());
        self.language().map(|language| language.radius).or_else(|| furthest(self.found.cosets.as_ref()?))
    }

    fn unsettled(&self) -> Error {
        Error::Stopped(format!(
            "the search for the subgroup has not ended: {}",
            self.stopped().unwrap_or_default()
        ))
    }

    /// Whether a word in the presentation's generators is in it.
    pub fn contains(&self, word: &str) -> Result<bool> {
        self.host.begin()?;
        self.loop_of(&self.read(word)?).map(|found| found.is_some())
    }

    fn read(&self, word: &str) -> Result<Word> {
        self.host.vocabulary().word("word", word)
    }

    /// A loop for the same element, or `None` if it is proved that there is none. It is in the closed graph if there is one.
    fn loop_of(&self, word: &[Letter]) -> Result<Option<Word>> {
        let Found { solved, folding, closed, cosets, .. } = &self.found;
        if let (Some(cosets), None) = (cosets, closed) {
            return Ok(cosets.is_loop(word).then(|| word.into()));
        }
        let (Some(solved), Some(folding)) = (solved, folding) else { return Err(self.unsettled()) };
        let form = solved.form_of_given(word)?;
        match folding.table.walk(&form) {
            Some(0) => Ok(Some(form)),
            _ if closed.is_some() => Ok(None),
            _ => Err(self.unsettled()),
        }
    }

    /// The short-lex least word of each right coset H·g, in order. The index must be finite.
    pub fn coset_representatives(&self) -> Result<Vec<String>> {
        self.host.begin()?;
        let Host { engine, given, .. } = &self.host;
        let list = |cosets: &Graph| {
            let paths = cosets.vertices().map(|vertex| given.generators.spell(&cosets.path(vertex)));
            let longest = paths.clone().next_back().map_or(0, |word| word.len());
            let _memory = engine.reserve(cosets.size() * 4 * (32 + longest), "the coset representatives")?;
            Ok(paths.collect())
        };
        match (&self.found.cosets, &self.found.index) {
            (Some(cosets), _) => list(cosets),
            (_, None) => Err(self.unsettled()),
            (_, Some(SubgroupIndex::Infinite(_))) => {
                Err(Error::Input("the index is infinite, so the cosets cannot be listed".into()))
            }
            (_, Some(SubgroupIndex::Finite(_))) => self.host.attend(|| {
                let mut enumeration = search::enumeration(engine, given, self.listed.words.iter().cloned())?;
                if !enumeration.close_within(u64::MAX)? {
                    return Err(Error::Stopped("the cosets are too many to list".into()));
                }
                list(&Graph::of(engine, &given.generators, enumeration.table())?.0)
            }),
        }
    }
}
