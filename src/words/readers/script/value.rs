//! The values of a script.

use super::later::Call;
use super::unused::Debt;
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
    List(Vec<Item>),
    Group(GroupId),
    /// The answer to a harmless question. Nothing that makes the group may use it.
    Unknown,
    /// The result of a call that was passed over, which is just as unknown.
    Passed(Box<Call>),
}

/// A value that a list or a variable holds.
#[derive(Clone)]
pub(super) struct Item {
    pub(super) value: Value,
    /// Copies share it, so using any of them will do.
    pub(super) debt: Option<Debt>,
}

/// For a value that need not be used.
impl From<Value> for Item {
    fn from(value: Value) -> Item {
        Item { value, debt: None }
    }
}

impl Value {
    /// A list of values that need not be used.
    pub(super) fn list_of(values: impl IntoIterator<Item = Value>) -> Value {
        Value::List(values.into_iter().map(Item::from).collect())
    }

    /// Its letters and items, as the limits count them.
    pub(super) fn size(&self) -> usize {
        1 + match self {
            Value::Text(text) => text.len(),
            Value::Word(word) => word.len(),
            Value::Relation(words) => words.iter().map(|word| word.len() + 1).sum(),
            Value::List(items) => items.iter().map(|item| item.value.size()).sum(),
            Value::Integer(_) | Value::Group(_) | Value::Unknown | Value::Passed(_) => 0,
        }
    }

    /// How deep its lists are nested.
    pub(super) fn depth(&self) -> usize {
        let Value::List(items) = self else { return 0 };
        1 + items.iter().map(|item| item.value.depth()).max().unwrap_or(0)
    }

    pub(super) fn has_group(&self, wanted: &impl Fn(GroupId) -> bool) -> bool {
        match self {
            Value::Group(group) => wanted(*group),
            Value::List(items) => items.iter().any(|item| item.value.has_group(wanted)),
            _ => false,
        }
    }

    /// Whether it could give a relator: as a word, or as a text or a list of numbers that stands for one.
    pub(super) fn could_be_words(&self) -> bool {
        match self {
            Value::Word(_) | Value::Relation(_) | Value::Text(_) => true,
            Value::List(items) => items
                .iter()
                .any(|item| matches!(item.value, Value::Integer(_)) || item.value.could_be_words()),
            Value::Integer(_) | Value::Group(_) | Value::Unknown | Value::Passed(_) => false,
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
