//! Calls that the interpreter does not carry out.
//!
//! One that is known only to ask is passed over, whatever it is given. Any other could make the group that the script is really
//! about. It is passed over only if it comes after the last quotient, is given no word, and has no value that is kept.

use super::Script;
use super::calls::{Effect, Function};
use super::value::Value;
use crate::error::{Error, Result, ensure};
use crate::words::Dialect;
use crate::words::readers::lexer::{Position, TokenKind};

/// A call that has been passed over.
#[derive(Clone)]
pub(super) struct Call {
    pub(super) name: String,
    pub(super) place: Position,
    pub(super) effect: Effect,
}

impl Script<'_> {
    pub(super) fn cannot_follow(&self, name: &str, place: Position) -> Error {
        let problem = format!("cannot follow `{name:.40}`, which may change the group or make another");
        self.error_at(place, problem)
    }

    pub(super) fn refuse(&self, call: &Call) -> Error {
        self.cannot_follow(&call.name, call.place)
    }

    /// The call whose name is the token with index `at`, if its arguments follow.
    pub(super) fn call_at(&self, at: usize) -> Option<Call> {
        let name = self.tokens.name_at(at)?;
        let opens = match self.dialect {
            Dialect::Magma => "(<",
            Dialect::Oscar => "(!",
            _ => "(",
        };
        let is_called = self.tokens.symbol_at(at + 1, opens);
        let place = self.tokens.place_at(at);
        is_called.then(|| Call { name: name.into(), place, effect: Effect::of(name) })
    }

    /// Refuses a call that may not be passed over here, and notes one that is not known to be harmless.
    fn admit(&mut self, call: &Call) -> Result<()> {
        match call.effect {
            Effect::Known(_) | Effect::Asks | Effect::Collects => return Ok(()),
            Effect::Makes | Effect::Unknown if self.groups.len() > 1 => {}
            _ => return Err(self.refuse(call)),
        }
        self.tokens.note(format!(
            "`{:.40}` on line {} comes after the group is made, is given no word and keeps no value, so it is passed over",
            call.name, call.place.0
        ));
        self.passed_over.get_or_insert_with(|| call.clone());
        Ok(())
    }

    /// Passes over a call whose name has been taken: a method of `object`, if there is one. Its arguments are next, up to
    /// `close`, unless it has none.
    pub(super) fn pass_over(
        &mut self,
        call: Call,
        object: Option<Value>,
        close: Option<char>,
    ) -> Result<Value> {
        self.admit(&call)?;
        if let Some(object) = object {
            self.hand_over(&call, object)?;
        }
        if let Some(close) = close {
            while !self.tokens.eat(close) {
                self.pass_over_argument(&call, close)?;
                self.tokens.eat(',');
            }
        }
        let only_asks = matches!(call.effect, Effect::Asks | Effect::Collects);
        Ok(if only_asks { Value::Unknown } else { Value::Passed(call.into()) })
    }

    fn hand_over(&mut self, call: &Call, value: Value) -> Result<()> {
        ensure!(call.effect == Effect::Asks || !value.could_be_words(), self.refuse(call));
        self.debts.use_up(&value.into());
        Ok(())
    }

    /// The index of the `,` or the `close` that ends the argument that is next, and whether that may make a presented group.
    fn survey_argument(&mut self, close: char) -> Result<(usize, bool)> {
        let mut depth = 0;
        let mut makes = false;
        for at in self.tokens.at.. {
            let is_arrow = close == '>' && self.tokens.symbol_at(at - 1, "-");
            match *self.tokens.kind_at(at) {
                TokenKind::Symbol(symbol)
                    if depth == 0 && (symbol == ',' || symbol == close && !is_arrow) =>
                {
                    return Ok((at, makes));
                }
                TokenKind::Symbol('(' | '[' | '{') => depth += 1,
                TokenKind::Symbol(')' | ']' | '}') if depth > 0 => depth -= 1,
                TokenKind::Bad(_) | TokenKind::End | TokenKind::Symbol(';' | ')' | ']' | '}') => {
                    self.tokens.at = at;
                    break;
                }
                TokenKind::Symbol('/') => {
                    makes |= !self.ends_a_word(at - 1)
                        && !matches!(self.tokens.kind_at(at + 1), TokenKind::Number(_))
                }
                _ => {
                    let effect = self.call_at(at).map(|call| call.effect);
                    makes |= matches!(effect, Some(Effect::Known(Function::FreeGroup | Function::Quotient)));
                }
            }
        }
        Err(self.tokens.unexpected(TokenKind::Symbol(close)))
    }

    /// Whether the token with index `at` is an exponent or the name of a word.
    fn ends_a_word(&self, at: usize) -> bool {
        let Some(name) = self.tokens.name_at(at) else {
            return matches!(self.tokens.kind_at(at), TokenKind::Number(_));
        };
        match self.variables.get(name) {
            Some(item) => matches!(item.value, Value::Word(_)),
            None => name.contains('.') || self.scope.listed_names().any(|own| own == name),
        }
    }

    fn pass_over_argument(&mut self, call: &Call, close: char) -> Result<()> {
        let (end, makes) = self.survey_argument(close)?;
        ensure!(!makes || call.effect == Effect::Asks, self.refuse(call));
        if makes {
            let value = self.expression()?;
            ensure!(self.tokens.at == end, self.tokens.unexpected(format!("`,` or `{close}`")));
            return self.hand_over(call, value);
        }
        // For each bracket that is open, the call that the words inside it go to.
        let mut receivers = vec![call.clone()];
        let mut opening = None;
        for at in std::mem::replace(&mut self.tokens.at, end)..end {
            let receiver = receivers.last().unwrap_or(call).clone();
            let could_act = match self.tokens.kind_at(at) {
                TokenKind::Symbol('~') => self.dialect == Dialect::Magma,
                TokenKind::Assign => self.dialect.is_by_lines(),
                _ => false,
            };
            if could_act || (receiver.effect != Effect::Asks && self.could_be_a_word(at)) {
                return Err(self.refuse(&receiver));
            }
            if self.tokens.symbol_at(at, "([{") {
                receivers.push(opening.take().unwrap_or(receiver));
            } else if self.tokens.symbol_at(at, ")]}") {
                receivers.pop();
            } else if let Some(inner) =
                self.call_at(at).filter(|inner| !self.variables.contains_key(&inner.name))
            {
                self.admit(&inner)?;
                opening = Some(inner).filter(|it| !matches!(it.effect, Effect::Known(_) | Effect::Collects));
                // Magma's `sub<G | …>` has no bracket that shows where it ends.
                if let Some(inner) = opening.as_ref().filter(|_| self.tokens.symbol_at(at + 1, "<")) {
                    return Err(self.refuse(inner));
                }
            } else if let Some(item) = self.tokens.name_at(at).and_then(|name| self.variables.get(name)) {
                self.debts.use_up(item);
            }
        }
        Ok(())
    }

    /// Whether the token with index `at` could be, or start, a word or what stands for one.
    fn could_be_a_word(&self, at: usize) -> bool {
        let tokens = &self.tokens;
        let name = match tokens.kind_at(at) {
            TokenKind::Name(name) => name,
            TokenKind::Text(_) => return true,
            // A list that is empty, or a range, has none.
            TokenKind::Symbol('[') => {
                return !tokens.symbol_at(at + 1, "]") && !tokens.symbol_at(at + 2, ".");
            }
            _ => return false,
        };
        let is_an_option = *tokens.kind_at(at + 1) == TokenKind::Assign
            || self.dialect.is_by_lines() && tokens.symbol_at(at + 1, "=");
        match self.variables.get(&**name) {
            _ if is_an_option => false,
            Some(item) => item.value.could_be_words() || tokens.symbol_at(at + 1, "(!"),
            None if matches!(Effect::of(name), Effect::Known(_)) => true,
            None => name.contains('.') || (!tokens.symbol_at(at + 1, "(") && self.scope.is_a_run(name)),
        }
    }

    /// Refuses a statement whose value could be another presented group: if it `is_kept`, or by the name of its call.
    pub(super) fn refuse_a_new_group(&self, value: &Value, is_kept: bool) -> Result<()> {
        match value {
            Value::Passed(call) if is_kept || call.effect == Effect::Makes => Err(self.refuse(call)),
            Value::List(items) => {
                items.iter().try_for_each(|item| self.refuse_a_new_group(&item.value, is_kept))
            }
            _ => Ok(()),
        }
    }

    /// Refuses to take a quotient after a call that was passed over, which was then not made after the group.
    pub(super) fn refuse_an_earlier_call(&self) -> Result<()> {
        self.passed_over.as_ref().map_or(Ok(()), |call| Err(self.refuse(call)))
    }
}
