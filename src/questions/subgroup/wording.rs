//! The answers that are in the subgroup's own generators.

use serde::Serialize;

use super::Subgroup;
use super::dictionary::Dictionary;
use super::folding::Folding;
use super::symbols::{Speller, append, is_a_refusal, spell, too_long};
use crate::automata::{Letter, Word};
use crate::error::{Error, Result};
use crate::questions::calculator::Calculator;
use crate::words::Order;

/// A word is tested by reduction unless it has more than so many of the group's letters.
const MOST_CHECKED: usize = 1 << 22;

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
        let engine = &self.host.engine;
        if self.dictionary.get().is_none() {
            let found = &self.found;
            let solved = found.solved.as_deref();
            let made = self.host.attend(|| {
                engine.monitor.begin_stage("the subgroup's presentation");
                let made = match (solved, &found.folding, &found.closed, &found.cosets) {
                    (Some(solved), Some(folding), Some(_), _) => {
                        Dictionary::of_a_graph(engine, solved, folding)
                    }
                    (.., Some(cosets)) => Dictionary::of_cosets(
                        engine,
                        &self.host.given,
                        solved,
                        &self.listed.words,
                        cosets.size(),
                    ),
                    _ => return Err(self.unsettled()),
                };
                match made {
                    Err(error) if is_a_refusal(&error) => Ok(Err(error.to_string())),
                    made => made.map(Ok),
                }
            })?;
            if let Ok(dictionary) = &made {
                let relators = dictionary.relators.iter().map(|relator| (&relator[..], &[][..]));
                self.check(&dictionary.symbols.definitions, relators)?;
            }
            let _ = self.dictionary.set(made);
        }
        let made = self.dictionary.get().expect("it has just been made");
        made.as_ref().map_err(|refusal| Error::Stopped(refusal.clone()))
    }

    /// Tests that words in the symbols equal words in the user's letters, if the word problem is solved. They do by
    /// construction.
    fn check<'w>(
        &self,
        definitions: &[Word],
        pairs: impl Iterator<Item = (&'w [Letter], &'w [Letter])>,
    ) -> Result<()> {
        let Some(solved) = &self.found.solved else { return Ok(()) };
        solved.calculate(|calculator| {
            let mut images = Vec::new();
            let image = |calculator: &mut Calculator, images: &[Word], word: &[Letter]| {
                let factors = Vec::from_iter(word.iter().map(|x| &images[x.index()][..]));
                let length: usize = factors.iter().map(|factor| factor.len()).sum();
                (length <= MOST_CHECKED).then(|| calculator.product(&factors)).transpose()
            };
            for word in &self.listed.words {
                let word = solved.set.rename_given(word);
                images.extend([calculator.product(&[&word])?, calculator.inverse(&word)?]);
            }
            for definition in definitions {
                let Some(word) = image(calculator, &images, definition)? else { return Ok(()) };
                let inverse = calculator.generators.invert(&word);
                images.extend([word, inverse]);
            }
            for (word, element) in pairs {
                let element = calculator.product(&[&solved.set.rename_given(element)])?;
                if image(calculator, &images, word)?.is_some_and(|image| image != element) {
                    return Err(Error::Rejected(
                        "internal error: a word in a subgroup's generators failed its check".into(),
                    ));
                }
            }
            Ok(())
        })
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
        self.host.begin()?;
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
        self.host.begin()?;
        let word = self.read(word)?;
        let Some(path) = self.loop_of(&word)? else { return Ok(None) };
        let (definitions, expression) = match &self.found.folding {
            Some(folding) if !self.found.decides_membership() => (&[][..], self.along(folding, &path)?),
            _ => {
                let dictionary = self.dictionary()?;
                (&dictionary.symbols.definitions[..], dictionary.express(&self.host.engine, &path)?)
            }
        };
        self.check(definitions, [(&expression[..], &word[..])].into_iter())?;
        Ok(Some(spell(&expression, |symbol| self.name(symbol))))
    }

    /// The word that the edges of a loop carry, in a graph that is still growing.
    fn along(&self, folding: &Folding, path: &[Letter]) -> Result<Word> {
        let table = &folding.table;
        let mut speller = Speller::new(&self.host.engine, &table.labels)?;
        let mut word = Word::new();
        let mut row = 0;
        for &x in path {
            let factor = speller.word(table.label(row, x), None)?.filter(|_| word.len() < MOST_CHECKED);
            append(&mut word, &factor.ok_or_else(too_long)?, false);
            row = table.image(row, x).expect("it is a loop");
        }
        Ok(word)
    }
}
