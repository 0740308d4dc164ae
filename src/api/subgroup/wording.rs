//! The answers that are in the subgroup's own generators.

use serde::Serialize;

use super::Subgroup;
use crate::automata::Word;
use crate::error::{Error, Result, ensure};
use crate::questions::subgroup::{Dictionary, is_a_refusal, spell};
use crate::words::Order;

/// A presentation of a subgroup on its own generators.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct SubgroupPresentation {
    /// Words such as `(h1*h2^-1)^3`.
    pub relators: Vec<String>,
    /// Where words would be too long to write out, the relators and [expressions](Subgroup::expression) use these names. Each
    /// stands for a word in the generators and the earlier names. Mostly there are none.
    pub abbreviations: Vec<(String, String)>,
    /// Whether the subgroup is free on the generators. Only abbreviations can leave that open.
    pub free: Option<bool>,
}

impl Subgroup {
    pub(super) fn dictionary(&self) -> Result<&Dictionary> {
        if self.dictionary.get().is_none() {
            let Subgroup { group, listed, found, .. } = self;
            ensure!(found.decides_membership(), self.unsettled());
            let made = group.beside_the_graph(listed, found, "words", |engine| {
                match Dictionary::new(engine, group.given(), &listed.words, found) {
                    Err(error) if is_a_refusal(&error) => Ok(Err(error.to_string())),
                    made => made.map(Ok),
                }
            })?;
            if let Ok(dictionary) = &made {
                let relators = dictionary.relators.iter().map(|relator| (&relator[..], &[][..]));
                found.check(&listed.words, &dictionary.symbols.definitions, relators)?;
            }
            let _ = self.dictionary.set(made);
        }
        let made = self.dictionary.get().expect("it has just been made");
        made.as_ref().map_err(|refusal| Error::Stopped(refusal.clone()))
    }

    /// The name of a generator or an abbreviation.
    fn name(&self, symbol: usize) -> String {
        let names = &self.listed.names;
        names.get(symbol).cloned().unwrap_or_else(|| {
            let longest = names.iter().map(|name| name.len() - name.trim_start_matches('w').len()).max();
            format!("{}{}", "w".repeat(1 + longest.unwrap_or(0)), symbol + 1 - names.len())
        })
    }

    /// A presentation on its generators. It fails with [`Error::Stopped`] if that is too large to give.
    pub fn presentation(&self) -> Result<SubgroupPresentation> {
        self.group.begin()?;
        let Dictionary { symbols, relators, .. } = self.dictionary()?;
        let spell = |word: &Word| spell(word, |symbol| self.name(symbol));
        let names = (symbols.generators..).map(|symbol| self.name(symbol));
        Ok(SubgroupPresentation {
            relators: relators.iter().map(spell).collect(),
            abbreviations: names.zip(symbols.definitions.iter().map(spell)).collect(),
            free: match symbols.shows_a_relation(relators) {
                true => Some(false),
                false => relators.is_empty().then_some(true).or(self.is_free_by_order()),
            },
        })
    }

    /// Whether it is free on its generators, where that needs no presentation.
    pub(crate) fn is_free_by_order(&self) -> Option<bool> {
        let is_finite = self.found.solved.as_ref().is_some_and(|solved| solved.order != Order::Infinite);
        (is_finite || self.listed.words.is_empty()).then_some(self.listed.words.is_empty())
    }

    /// A word in its generators for a word in the presentation's, or `None` if it is proved that there is none. It may use the
    /// [abbreviations](SubgroupPresentation::abbreviations), and fails with [`Error::Stopped`] if it is too long even so.
    pub fn expression(&self, word: &str) -> Result<Option<String>> {
        self.group.begin()?;
        let word = self.read(word)?;
        let Some(path) = self.loop_of(&word)? else { return Ok(None) };
        let (definitions, expression) = match &self.found.folding {
            Some(folding) if !self.found.decides_membership() => {
                (&[][..], folding.along(self.group.engine(), &path)?)
            }
            _ => {
                let dictionary = self.dictionary()?;
                (&dictionary.symbols.definitions[..], dictionary.express(self.group.engine(), &path)?)
            }
        };
        self.found.check(&self.listed.words, definitions, [(&expression[..], &word[..])].into_iter())?;
        Ok(Some(spell(&expression, |symbol| self.name(symbol))))
    }
}
