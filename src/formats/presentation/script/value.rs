//! The values of a script.

use super::later::Call;
use crate::automata::Word;

/// A group's place in the chain of quotients. The free group is 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct GroupId(pub(super) usize);

#[derive(Clone)]
pub(super) enum Value {
    Integer(i64),
    Text(String),
    Word(Word),
    /// The relators of `u = v`, or of a longer chain.
    Relation(Vec<Word>),
    List(Vec<Value>),
    Group(GroupId),
    /// The answer to a harmless question. Nothing that makes the group may use it.
    Unknown,
    /// The result of a call that was passed over, which is just as unknown.
    Passed(Box<Call>),
}

impl Value {
    /// Its letters and items, as the limits count them.
    pub(super) fn size(&self) -> usize {
        1 + match self {
            Value::Text(text) => text.len(),
            Value::Word(word) => word.len(),
            Value::Relation(words) => words.iter().map(|word| word.len() + 1).sum(),
            Value::List(items) => items.iter().map(Value::size).sum(),
            Value::Integer(_) | Value::Group(_) | Value::Unknown | Value::Passed(_) => 0,
        }
    }

    /// How deep its lists are nested.
    pub(super) fn depth(&self) -> usize {
        let Value::List(items) = self else { return 0 };
        1 + items.iter().map(Value::depth).max().unwrap_or(0)
    }

    pub(super) fn has_group(&self, wanted: &impl Fn(GroupId) -> bool) -> bool {
        match self {
            Value::Group(group) => wanted(*group),
            Value::List(items) => items.iter().any(|item| item.has_group(wanted)),
            _ => false,
        }
    }

    /// What it is, for a message.
    pub(super) fn kind(&self) -> &'static str {
        match self {
            Value::Integer(_) => "an integer",
            Value::Text(_) => "a string",
            Value::Word(_) => "a word",
            Value::Relation(_) => "an equation",
            Value::List(_) => "a list",
            Value::Group(_) => "a group",
            Value::Unknown | Value::Passed(_) => "a value that only running the script would give",
        }
    }
}
