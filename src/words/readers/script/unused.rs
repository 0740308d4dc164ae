//! Every word that a script builds must reach its group, or a call that only asks. One that is dropped may be a relator
//! that the author meant to impose.
//!
//! An operator uses its operands, so a word can be dropped only from a list or a variable, or as the value of a whole statement.
//! Each time that it gets there it incurs a debt, which is paid when it is taken out again. The same holds for a string or a list
//! of integers, since those can stand for words.

use super::Script;
use super::value::{Item, Value};
use crate::error::Result;
use crate::words::readers::lexer::Position;

/// The number of a debt.
#[derive(Clone, Copy)]
pub(super) struct Debt(u32);

/// All the debts of a script.
#[derive(Default)]
pub(super) struct Debts {
    /// For each that is not yet paid, where its value was made and what kind that is.
    unpaid: Vec<Option<(Position, &'static str)>>,
    /// Where the first word was built.
    first_word: Option<Position>,
}

impl Debts {
    /// The item for a value that is made at `place`, and put away.
    pub(super) fn store(&mut self, value: Value, place: Position) -> Item {
        let is_word =
            matches!(&value, Value::Word(word) if !word.is_empty()) || matches!(value, Value::Relation(_));
        let is_numbers = matches!(&value, Value::List(items) if matches!(items[..], [Item { value: Value::Integer(_), .. }, ..]));
        if !(is_word || is_numbers || matches!(value, Value::Text(_))) {
            return value.into();
        }
        self.first_word = self.first_word.or(is_word.then_some(place));
        self.unpaid.push(Some((place, value.kind())));
        Item { value, debt: Some(Debt(self.unpaid.len() as u32 - 1)) }
    }

    /// The same for a variable. One that holds a single letter is only a name for that.
    pub(super) fn bind(&mut self, value: Value, place: Position) -> Item {
        let is_a_letter = matches!(&value, Value::Word(word) if word.len() == 1);
        if is_a_letter { value.into() } else { self.store(value, place) }
    }

    fn pay(&mut self, item: &Item) {
        if let Some(Debt(number)) = item.debt {
            self.unpaid[number as usize] = None;
        }
    }

    /// The value of an item, for whoever will now use it. The items inside it keep their debts.
    pub(super) fn take(&mut self, item: Item) -> Value {
        self.pay(&item);
        item.value
    }

    /// The same for each item of a list.
    pub(super) fn take_all(&mut self, items: Vec<Item>) -> Vec<Value> {
        items.into_iter().map(|item| self.take(item)).collect()
    }

    /// How many have been incurred.
    pub(super) fn count(&self) -> usize {
        self.unpaid.len()
    }

    /// The place and the kind of the first value that is still unused, among the first `count`.
    pub(super) fn first_unpaid(&self, count: usize) -> Option<(Position, &'static str)> {
        self.unpaid[..count].iter().find_map(|debt| *debt)
    }

    /// Counts an item as used, with all that is inside it.
    pub(super) fn use_up(&mut self, item: &Item) {
        self.pay(item);
        if let Value::List(items) = &item.value {
            items.iter().for_each(|item| self.use_up(item));
        }
    }
}

impl Script<'_> {
    /// Refuses a script that has ended with a debt, or that builds words and yet takes no quotient.
    pub(super) fn refuse_unused(&self) -> Result<()> {
        if let Some(place) = self.debts.first_word.filter(|_| self.groups.len() == 1) {
            let problem = "the script builds words but takes no quotient, so its group may be free or have these as relators; \
                           take the quotient by them, or for the free group remove them";
            return Err(self.error_at(place, problem));
        }
        let Some((place, kind)) = self.debts.first_unpaid(self.debts.count()) else { return Ok(()) };
        let problem = format!(
            "this is {kind} that reaches neither the group nor a question, so a relator may be missing; put it into the \
             quotient, or remove it"
        );
        Err(self.error_at(place, problem))
    }
}
