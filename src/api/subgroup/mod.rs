//! The public [`Subgroup`].

mod files;
mod settling;
#[cfg(test)]
mod tests;
mod wording;

use std::path::Path;
use std::sync::OnceLock;

use super::{Group, Options};
use crate::actions::graph::Graph;
use crate::automata::Word;
use crate::error::{Error, Result, bail, input_error};
use crate::questions::subgroup::{Dictionary, Found, SubgroupIndex, SubgroupWords, enumeration};
use crate::words::Order;
use crate::words::readers::Listed;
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
    group: Group,
    listed: Listed,
    found: Found,
    /// The acceptor, if it has come from the cosets.
    acceptor: Option<SubgroupWords>,
    /// Why the search ended early, and what its state suggests.
    stop: Option<(String, String)>,
    /// It is made when it is first wanted. If it is too large, this has the refusal.
    dictionary: OnceLock<Result<Dictionary, String>>,
}

impl Subgroup {
    /// The subgroup that some words generate, in the group of a run's folder. They get the names `h1`, `h2`, ….
    ///
    /// Unlike [`Group::subgroup`] this needs no solution of the word problem. The search for one goes on in the folder, in turns with
    /// coset enumeration, which can find a finite index by itself.
    pub fn open(folder: impl AsRef<Path>, generators: &[impl AsRef<str>], options: &Options) -> Result<Self> {
        Group::unsolved(None, folder.as_ref(), options)?.subgroup(generators)
    }

    /// The intersection with another subgroup of the same group, on generators that this chooses. Both must decide membership.
    pub fn meet(&self, other: &Subgroup) -> Result<Subgroup> {
        let group = &self.group;
        group.begin()?;
        if !group.given().is_same_as(other.group.given()) {
            bail!("the two subgroups are in groups with different presentations");
        }
        if let Some(open) = [self, other].into_iter().find(|it| !it.found.decides_membership()) {
            return Err(open.unsettled());
        }
        // A graph that is not on the user's letters fixes those of the product.
        let [first, second] = if self.found.cosets.is_some() { [other, self] } else { [self, other] };
        let generators =
            group.attend(|| first.found.common_generators(group.engine(), group.given(), &second.found))?;
        first.group.subgroup_of(Listed::numbered(generators))
    }

    /// As [`Group::interrupt_when`].
    pub fn interrupt_when(&self, is_interrupted: impl Fn() -> bool + Send + Sync + 'static) {
        self.group.interrupt_when(is_interrupted);
    }

    /// The name of each generator, with its word in the presentation's.
    pub fn generators(&self) -> Vec<(String, String)> {
        let words =
            self.listed.words.iter().map(|word| self.group.given().generators.spell_with_powers(word));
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
        let reason = self.stopped().unwrap_or_default();
        Error::Stopped(format!("the search for the subgroup has not ended: {reason}"))
    }

    /// Whether a word in the presentation's generators is in it.
    pub fn contains(&self, word: &str) -> Result<bool> {
        self.group.begin()?;
        self.loop_of(&self.read(word)?).map(|found| found.is_some())
    }

    fn read(&self, word: &str) -> Result<Word> {
        self.group.vocabulary().word("word", word)
    }

    /// A loop for the same element, or `None` if it is proved that there is none. It is in the closed graph if there is one.
    fn loop_of(&self, word: &Word) -> Result<Option<Word>> {
        let Found { solved, folding, closed, cosets, .. } = &self.found;
        if let (Some(cosets), None) = (cosets, closed) {
            return Ok(cosets.is_loop(word).then(|| word.clone()));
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
        self.group.begin()?;
        let (engine, given) = (self.group.engine(), self.group.given());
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
                Err(input_error!("the index is infinite, so the cosets cannot be listed"))
            }
            (_, Some(SubgroupIndex::Finite(_))) => self.group.attend(|| {
                let mut enumeration = enumeration(engine, given, self.listed.words.iter().cloned())?;
                if !enumeration.close_within(u64::MAX)? {
                    return Err(Error::Stopped("the cosets are too many to list".into()));
                }
                list(&Graph::of(engine, &given.generators, enumeration.table())?.0)
            }),
        }
    }
}
