//! Other generating sets of the same group: the user's, with more letters that are defined as words in them.
//!
//! The presentation is changed only by adding those definitions and by using them, so the group stays the same.

use super::{Generators, Presentation, cyclic_form, inverse_name};
use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::store::{Pace, Store, persist_struct};

/// The starts from which a relator is respelt. Some best spelling starts within any long enough stretch.
const ROTATIONS: usize = 24;

/// How to make a generating set from the user's. The default is the user's own.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Recipe {
    /// The name of each added generator, and its word in the user's letters.
    pub added: Vec<(String, Word)>,
    /// The names of all letters in short-lex order. If it is empty, the added ones follow the user's.
    pub order: Vec<String>,
}
persist_struct!(Recipe { added, order });

impl Recipe {
    /// Adds a generator, under a name that is not in use, and returns that name.
    pub fn add(&mut self, given: &Generators, word: Word) -> String {
        let taken = |name: &String| {
            let mut all = given.names.iter().chain(self.added.iter().map(|(name, _)| name));
            all.any(|other| other.replace('_', "").eq_ignore_ascii_case(name))
        };
        let name = (1..).map(|number| format!("t{number}")).find(|name| !taken(name));
        let name = name.expect("there are finitely many names");
        self.added.push((name.clone(), word));
        name
    }
}

/// A generating set, with the presentation on it.
#[derive(Clone)]
pub struct GeneratingSet {
    /// How it was made.
    pub recipe: Recipe,
    /// The presentation.
    pub presentation: Presentation,
    /// The user's letters.
    pub given: Generators,
    /// Each letter as a word in the user's.
    meanings: Vec<Word>,
    /// For each letter of each relator, whether it is flipped, as a [`Piece`] is.
    pub flipped: Vec<Vec<bool>>,
}

/// A letter, and whether it is *flipped*: put for the inverse of its word, as one that is its own inverse may be.
type Piece = (Letter, bool);

impl GeneratingSet {
    /// Follows a recipe. An added generator whose square is a relator is its own inverse.
    pub fn new(store: &Store, given: &Presentation, recipe: &Recipe) -> Result<GeneratingSet> {
        let old = &given.generators;
        let mut pace = Pace::default();
        let mut spend = |steps| pace.poll(store, steps);
        let mut generators = old.clone();
        let mut meanings = Vec::from_iter(old.letters().map(|x| vec![x]));
        // Words in the user's letters, each with a letter that equals it.
        let mut dictionary = Vec::new();
        let mut relators = Vec::new();
        let forms = Vec::from_iter(given.relators.iter().map(|relator| cyclic_form(old, relator)));
        for (name, word) in &recipe.added {
            let letter = Letter(generators.names.len() as u16);
            generators.names.push(name.clone());
            meanings.push(word.clone());
            if forms.contains(&cyclic_form(old, &word.repeat(2))) {
                generators.inverses.push(letter);
                continue;
            }
            let is_taken = |other: &str| {
                generators
                    .names
                    .iter()
                    .chain(recipe.added.iter().map(|(name, _)| name))
                    .any(|name| name == other)
            };
            generators.names.push(inverse_name(name, is_taken));
            generators.inverses.extend([Letter(letter.0 + 1), letter]);
            meanings.push(old.invert(word));
        }
        // Each definition uses only the earlier ones, so they can be eliminated again in turn.
        for (name, word) in &recipe.added {
            let letter =
                Letter(generators.names.iter().rposition(|other| other == name).unwrap_or_default() as u16);
            let inverse = generators.inverse(letter);
            let product = as_product(old, word, &dictionary, &mut spend)?;
            let spelling = product.map_or_else(|| respell(word, &dictionary, &mut spend), Ok)?;
            let inverse = (inverse, inverse == letter);
            relators.push([spelling, vec![inverse]].concat());
            dictionary.extend([(word.clone(), (letter, false)), (old.invert(word), inverse)]);
        }
        let respelt = given.relators.iter().map(|relator| match dictionary.is_empty() {
            true => Ok(relator.iter().map(|&x| (x, false)).collect()),
            false => respell_cyclic(old.cyclically_reduced(relator), &dictionary, &mut spend),
        });
        let pieces: Vec<Vec<Piece>> = respelt.chain(relators.into_iter().map(Ok)).collect::<Result<_>>()?;
        let (relators, flipped) = pieces.into_iter().map(|relator| relator.into_iter().unzip()).unzip();
        let mut presentation = Presentation::new(generators, relators);
        if !recipe.order.is_empty() {
            let natural = presentation.generators.names.clone();
            presentation = presentation.reordered(&recipe.order)?;
            let meaning =
                |name| natural.iter().position(|other| other == name).map(|at| meanings[at].clone());
            meanings = presentation.generators.names.iter().filter_map(meaning).collect();
        }
        Ok(GeneratingSet { recipe: recipe.clone(), presentation, given: old.clone(), meanings, flipped })
    }

    /// Whether it is the user's own, in the user's order.
    pub fn is_given(&self) -> bool {
        self.presentation.generators == self.given
    }

    /// The letters.
    pub fn generators(&self) -> &Generators {
        &self.presentation.generators
    }

    /// The word in the user's letters that a letter stands for.
    pub fn meaning(&self, letter: Letter) -> &[Letter] {
        &self.meanings[letter]
    }

    /// The letters that are not the user's, in order, each with its meaning.
    pub fn added_letters(&self) -> impl Iterator<Item = (Letter, &[Letter])> {
        let is_added = |&x: &Letter| !self.given.names.contains(&self.generators().names[x]);
        self.generators().letters().filter(is_added).map(|x| (x, self.meaning(x)))
    }

    /// A word in the user's letters for the same element.
    pub fn to_given(&self, word: &[Letter]) -> Word {
        self.given
            .freely_reduced(&Word::from_iter(word.iter().flat_map(|&x| self.meanings[x].iter().copied())))
    }

    /// Whether a word in the user's letters is empty, or is what some letter stands for.
    pub fn names(&self, word: &[Letter]) -> bool {
        let inverse = self.given.invert(word);
        word.is_empty() || self.meanings.iter().any(|meaning| meaning == word || *meaning == inverse)
    }

    /// A word in the user's letters, as a word in these.
    pub fn rename_given(&self, word: &[Letter]) -> Word {
        let names = &self.generators().names;
        let own =
            |name| Letter(names.iter().position(|other| other == name).expect("every letter is kept") as u16);
        let letters = Vec::from_iter(self.given.names.iter().map(own));
        word.iter().map(|&x| letters[x]).collect()
    }

    /// The name of each added generator, with its word spelt out.
    pub fn definitions(&self) -> impl Iterator<Item = (String, String)> {
        self.recipe.added.iter().map(|(name, word)| (name.clone(), self.given.spell(word)))
    }
}

/// Is told of the letters that are compared, and fails if the job should stop.
type Spend<'a> = &'a mut dyn FnMut(usize) -> Result<()>;

/// Two letters whose words multiply to `word`, perhaps with some cancellation.
fn as_product(
    given: &Generators,
    word: &[Letter],
    dictionary: &[(Word, Piece)],
    spend: Spend,
) -> Result<Option<Vec<Piece>>> {
    let entries = || given.letters().map(|x| (vec![x], (x, false))).chain(dictionary.iter().cloned());
    let size: usize = entries().map(|(part, _)| part.len()).sum();
    for (first, x) in entries() {
        spend(size + word.len())?;
        let rest = given.freely_reduced(&[&given.invert(&first)[..], word].concat());
        if let Some((_, y)) = entries().find(|(second, _)| *second == rest) {
            return Ok(Some(vec![x, y]));
        }
    }
    Ok(None)
}

/// A shortest word that comes from `word` by putting letters for the parts of it that are in `dictionary`.
fn respell(word: &[Letter], dictionary: &[(Word, Piece)], spend: Spend) -> Result<Vec<Piece>> {
    let size = dictionary.iter().map(|(part, _)| part.len()).sum();
    // For each suffix: the length of its best spelling, the first letter of that, and the letters that it stands for.
    let mut best = vec![(0, (Letter(0), false), 0); word.len() + 1];
    for start in (0..word.len()).rev() {
        spend(size)?;
        let parts = dictionary.iter().filter(|(part, _)| !part.is_empty() && word[start..].starts_with(part));
        let choices =
            parts.rev().map(|(part, letter)| (*letter, part.len())).chain([((word[start], false), 1)]);
        let costed = choices.map(|(letter, length)| (1 + best[start + length].0, letter, length));
        best[start] = costed.min_by_key(|choice| choice.0).expect("a letter stands for itself");
    }
    let starts = std::iter::successors(Some(0), |&start| Some(start + best[start].2));
    Ok(starts.take_while(|&start| start < word.len()).map(|start| best[start].1).collect())
}

fn respell_cyclic(mut relator: Word, dictionary: &[(Word, Piece)], spend: Spend) -> Result<Vec<Piece>> {
    let mut best = respell(&relator, dictionary, spend)?;
    for _ in 1..relator.len().min(ROTATIONS) {
        relator.rotate_left(1);
        best = std::cmp::min_by_key(best, respell(&relator, dictionary, spend)?, Vec::len);
    }
    Ok(best)
}
