//! Calls that the interpreter does not know, made once the group is complete.
//!
//! Such a call cannot alter the relators that the group was given. It is passed over, with a note, unless it could change
//! them in place or make the group that the script is really about. Its name and its use are all there is to go by.

use super::value::Value;
use super::{Script, Target};
use crate::error::Result;
use crate::formats::presentation::lexer::{Dialect, Kind, Place};

/// Words in the name of a call that changes its argument, or runs other code.
const CHANGES: &str = "add append assign bind clear delete eval exec exclude extend import include insert load pop read \
                       remove replace reread run setattr unbind";

/// Words in the name of one that makes a group.
const MAKES: &str = "center centraliser centralizer centre closure copy core cover derived extension factor fp free \
                     group image intersection kernel ncl normaliser normalizer presentation presented product quo \
                     quotient range rewrite semidirect simplified simplify source stabiliser stabilizer sub subgroup \
                     tietze tz";

/// Words in the name of one that returns no presented group, whatever else the name says.
const ASKS: &str =
    "enumeration enumerate index invariants nr number order perm permutation quotients size subgroups table";

/// The words of a name in camel case or with underscores, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';
    for c in name.chars() {
        if c.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.push(if c.is_alphabetic() { c } else { ' ' });
        previous = c;
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| list.split_whitespace().any(|listed| listed == word))
}

/// Whether a variable is named as groups are: `H`, `G2`, `Gab`, `k`, `new_group`.
fn suits_a_group(variable: &str) -> bool {
    let words = words(variable);
    let is_letter = |word: &String| word.chars().count() == 1;
    let is_capital = variable.starts_with(char::is_uppercase) && variable.chars().count() <= 3;
    is_capital
        || words.iter().any(|word| is_letter(word) && "ghkq".contains(word))
        || has_word(variable, "gp group grp")
}

/// A call that has been passed over.
#[derive(Clone)]
pub(super) struct Call {
    name: String,
    place: Place,
}

impl Script<'_> {
    /// Passes over a call whose name has been taken, and its arguments if it `is_open`.
    pub(super) fn pass_over(&mut self, name: &str, place: Place, is_open: bool) -> Result<Value> {
        if self.groups.len() < 2 || has_word(name, CHANGES) {
            return Err(self.cannot_follow(name, place));
        }
        let mut depth = usize::from(is_open);
        while depth > 0 {
            let is_called = matches!(self.tokens.ahead(1), Kind::Symbol('(' | '!'));
            let could_act = match self.tokens.peek() {
                Kind::Bad(_) | Kind::End | Kind::Symbol(';') => return Err(self.tokens.unexpected("`)`")),
                Kind::Name(inner) => **inner == "quo" || (is_called && has_word(inner, CHANGES)),
                Kind::Symbol('/') => true,
                Kind::Symbol('~') => self.dialect == Dialect::Magma,
                Kind::Assign => self.dialect.is_by_lines(),
                _ => false,
            };
            if could_act {
                return Err(self.cannot_follow(name, place));
            }
            match self.tokens.next() {
                Kind::Symbol('(') => depth += 1,
                Kind::Symbol(')') => depth -= 1,
                _ => {}
            }
        }
        self.tokens.note(format!(
            "`{name:.40}` on line {} comes after the group is made, and is passed over",
            place.0
        ));
        let call = Call { name: name.into(), place };
        self.passed_over.get_or_insert(call.clone());
        Ok(Value::Passed(call.into()))
    }

    /// Refuses a statement whose value, which goes to `target`, could be another presented group.
    pub(super) fn refuse_a_new_group(&self, value: &Value, target: Option<&Target>) -> Result<()> {
        let Call { name, place } = match value {
            Value::Passed(call) => &**call,
            Value::List(items) => {
                return items.iter().try_for_each(|item| self.refuse_a_new_group(item, target));
            }
            _ => return Ok(()),
        };
        let any_variable =
            |test: &dyn Fn(&str) -> bool| target.is_some_and(|target| target.has_variable(test));
        let holds_a_group =
            |variable: &str| self.variables.get(variable).is_some_and(|old| old.has_group(&|_| true));
        let seems_one = has_word(name, MAKES) || any_variable(&suits_a_group);
        let only_asks = has_word(name, ASKS) && !has_word(name, "subgroup quotient");
        if any_variable(&holds_a_group) || !self.declared.is_empty() || (seems_one && !only_asks) {
            return Err(self.cannot_follow(name, *place));
        }
        Ok(())
    }

    /// Refuses to take a quotient after a call that was passed over, which was then not made after the group.
    pub(super) fn refuse_an_earlier_call(&self) -> Result<()> {
        self.passed_over.as_ref().map_or(Ok(()), |call| Err(self.cannot_follow(&call.name, call.place)))
    }
}
