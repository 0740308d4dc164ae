//! Keeping a script's variables, and reading a question's word with them.

use super::Script;
use super::value::{GroupId, Value};
use crate::automata::Word;
use crate::error::Result;
use crate::words::readers::draft;
use crate::words::readers::tietze::{letter_of, number_of};
use crate::words::readers::tokens::Tokens;
use crate::words::readers::words::Scope;
use crate::words::{Generators, Meaning, Reading};

/// What a question can use of a value.
fn meaning(value: &Value) -> Option<Meaning> {
    Some(match value {
        Value::Integer(number) => Meaning::Integer(*number),
        Value::Word(word) => Meaning::Word(word.iter().copied().map(number_of).collect()),
        Value::List(items) => {
            Meaning::List(items.iter().map(|item| meaning(&item.value)).collect::<Option<_>>()?)
        }
        Value::Group(_) => Meaning::Group,
        Value::Text(_) | Value::Relation(_) | Value::Unknown | Value::Passed(_) => return None,
    })
}

fn value(meaning: &Meaning) -> Value {
    match meaning {
        Meaning::Integer(number) => Value::Integer(*number),
        Meaning::Word(numbers) => Value::Word(numbers.iter().copied().map(letter_of).collect()),
        Meaning::List(items) => Value::list_of(items.iter().map(value)),
        Meaning::Group => Value::Group(GroupId(0)),
    }
}

impl Script<'_> {
    /// Puts the variables, as the script leaves them, into its reading.
    pub(super) fn keep_names(&mut self) {
        draft::keep_numbers(self.tokens, &self.scope, self.dialect);
        let names =
            self.variables.iter().filter_map(|(name, item)| Some((name.clone(), meaning(&item.value)?)));
        // In a script that mixes two languages it is not known where numbers start.
        let names =
            names.filter(|(_, it)| !self.is_mixed || matches!(it, Meaning::Word(_) | Meaning::Integer(_)));
        self.tokens.reading.names = names.collect();
    }
}

/// Reads a word as the script would have, in [`Reading::generators`] with each followed by its inverse.
pub(in crate::words::readers) fn word(origin: &str, text: &str, reading: &Reading) -> Result<Word> {
    let tokens = &mut Tokens::new(origin, text, reading.dialect);
    let place = tokens.place();
    let mut script = Script::new(tokens, reading.dialect);
    let generators =
        Generators::with_inverses(&Vec::from_iter(reading.generators.iter().map(String::as_str)));
    script.start_group(Scope::new(generators), place)?;
    let variables = reading.names.iter().map(|(name, meaning)| (name.clone(), value(meaning).into()));
    script.variables.extend(variables);
    script.is_frozen = true;
    let found = script.expression()?;
    script.tokens.expect_end("the word")?;
    script.word(found, place)
}
