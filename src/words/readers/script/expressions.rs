//! A script's operators, from the loosest to the tightest. Each dialect keeps its own meanings: `[u,v]` is an equation
//! in GAP and two relators in Magma, `(u,v)` is a commutator in Magma and a pair in Python, and Python counts from 0.

use super::Script;
use super::calls::Effect;
use super::value::{GroupId, Item, Value};
use crate::automata::{Letter, Word};
use crate::error::{Error, Result, ensure};
use crate::words::Dialect;
use crate::words::readers::lexer::{Position, TokenKind};
use crate::words::readers::{angle, exponents, tietze};

/// The deepest nesting of lists, and of Magma's constructors. No presentation needs more than three.
const MAX_DEPTH: usize = 8;

impl Script<'_> {
    pub(super) fn mismatch(&self, place: Position, expected: &str, found: &Value) -> Error {
        let hint = match found {
            Value::List(items) if items.len() == 2 && expected == "a word" => {
                "; in this language [x,y] is not a commutator"
            }
            _ => "",
        };
        self.error_at(place, format!("expected {expected}, found {}{hint}", found.kind()))
    }

    /// A word, for which the integer 1 may stand.
    pub(super) fn word(&self, value: Value, place: Position) -> Result<Word> {
        match value {
            Value::Word(word) => Ok(word),
            Value::Integer(1) => Ok(Word::new()),
            other => Err(self.mismatch(place, "a word", &other)),
        }
    }

    fn integer(&self, result: Option<i64>, place: Position) -> Result<Value> {
        let problem = "this is not an integer that fits in 64 bits";
        result.map(Value::Integer).ok_or_else(|| self.error_at(place, problem))
    }

    pub(super) fn list(&mut self, items: Vec<Item>, place: Position) -> Result<Value> {
        let list = Value::List(items);
        if list.depth() > MAX_DEPTH {
            return Err(self.error_at(place, format!("lists are nested deeper than {MAX_DEPTH}")));
        }
        self.scope.allow(self.tokens, place, list.size())?;
        Ok(list)
    }

    /// A list of values that have just been made, each at some place.
    pub(super) fn new_list(
        &mut self,
        values: impl IntoIterator<Item = (Value, Position)>,
        place: Position,
    ) -> Result<Value> {
        let items = values.into_iter().map(|(value, place)| self.debts.store(value, place)).collect();
        self.list(items, place)
    }

    /// Expressions with commas between them, as a list unless there is no comma.
    pub(super) fn tuple(&mut self) -> Result<Value> {
        let place = self.tokens.place();
        let first = self.expression()?;
        if !self.tokens.is_at(',') {
            return Ok(first);
        }
        let mut values = vec![(first, place)];
        let mut size = 0;
        while self.tokens.eat(',')
            && !(self.tokens.is_at(')') || self.tokens.is_at(';') || self.tokens.is_at_end())
        {
            let place = self.tokens.place();
            let value = self.expression()?;
            size += value.size();
            self.scope.fits(self.tokens, place, size)?;
            values.push((value, place));
        }
        // `a, b = F.0, F.1` only names the generators.
        let items = values.into_iter().map(|(value, place)| self.debts.bind(value, place)).collect();
        self.list(items, place)
    }

    /// Expressions with their places, up to `close`, which is taken. A range among them is written out.
    pub(super) fn items(&mut self, close: char) -> Result<Vec<(Value, Position)>> {
        let mut items = Vec::new();
        let mut size = 0;
        while !self.tokens.eat(close) {
            let place = self.tokens.place();
            let item = self.expression()?;
            size += item.size();
            self.scope.fits(self.tokens, place, size)?;
            if items.is_empty() && self.tokens.eat_phrase(". .") {
                let (Value::Integer(first), Value::Integer(last)) = (item, self.expression()?) else {
                    return Err(self.error_at(place, "a range must run between two integers"));
                };
                self.scope.allow(self.tokens, place, last.saturating_sub(first).max(0) as usize)?;
                self.tokens.expect(close)?;
                return Ok((first..=last).map(|number| (Value::Integer(number), place)).collect());
            }
            items.push((item, place));
            if !self.tokens.eat(',') && !self.tokens.is_at(close) {
                return Err(self.tokens.unexpected(format!("`,` or `{close}`")));
            }
        }
        Ok(items)
    }

    /// A sum, or a chain of equations between words.
    pub(super) fn expression(&mut self) -> Result<Value> {
        let mut place = self.tokens.place();
        let first = self.sum()?;
        if !self.tokens.is_at('=') || self.dialect.is_by_lines() {
            return Ok(first);
        }
        let mut sides = vec![self.word(first, place)?];
        while self.tokens.eat('=') {
            place = self.tokens.place();
            let side = self.sum()?;
            let side = self.word(side, place)?;
            sides.push(self.scope.keep(self.tokens, side)?);
        }
        Ok(Value::Relation(self.scope.equate(sides)))
    }

    fn sum(&mut self) -> Result<Value> {
        let mut left = self.product()?;
        loop {
            let place = self.tokens.place();
            let joins = match self.dialect {
                Dialect::Magma => self.tokens.eat_name("cat"),
                dialect => dialect.is_python() && matches!(left, Value::List(_)) && self.tokens.eat('+'),
            };
            let negative = !joins && self.tokens.eat('-');
            if !(joins || negative || self.tokens.eat('+')) {
                return Ok(left);
            }
            left = match (left, self.product()?) {
                (Value::List(one), Value::List(other)) if joins => self.list([one, other].concat(), place)?,
                (Value::Integer(a), Value::Integer(b)) if !joins => {
                    self.integer(if negative { a.checked_sub(b) } else { a.checked_add(b) }, place)?
                }
                (Value::Integer(_), other) | (other, _) if !joins => {
                    return Err(self.mismatch(place, "integers to add", &other));
                }
                (Value::List(_), other) | (other, _) => {
                    return Err(self.mismatch(place, "lists to join", &other));
                }
            };
        }
    }

    fn product(&mut self) -> Result<Value> {
        let mut left = self.unary(false)?;
        loop {
            let place = self.tokens.place();
            let divides = self.tokens.eat('/');
            if !divides && !self.tokens.eat('*') {
                return Ok(left);
            }
            let right_place = self.tokens.place();
            left = match (left, self.unary(false)?) {
                (Value::Group(group), relators) if divides => {
                    let relators = self.relators(relators, right_place)?;
                    self.quotient(group, relators, place)?
                }
                (Value::Integer(a), Value::Integer(b)) if divides => {
                    self.integer(a.checked_div(b).filter(|quotient| quotient * b == a), place)?
                }
                (Value::Integer(a), Value::Integer(b)) => self.integer(a.checked_mul(b), place)?,
                (left, right) => {
                    let mut word = self.word(left, place)?;
                    let right = self.word(right, right_place)?;
                    self.scope.allow(self.tokens, place, right.len())?;
                    self.scope.fits(self.tokens, place, word.len() + right.len())?;
                    word.extend(if divides { self.scope.generators.invert(&right) } else { right });
                    Value::Word(word)
                }
            };
        }
    }

    /// A power after any signs. In an exponent it is a single factor.
    fn unary(&mut self, exponent: bool) -> Result<Value> {
        let place = self.tokens.place();
        if self.dialect == Dialect::Magma && self.tokens.eat('#') {
            return Ok(match self.postfix(false)? {
                Value::List(items) => {
                    items.iter().for_each(|item| self.debts.use_up(item));
                    Value::Integer(items.len() as i64)
                }
                _ => Value::Unknown,
            });
        }
        let negative = !self.tokens.eat('+') && self.tokens.eat('-');
        let inverse = self.dialect == Dialect::Sage && self.tokens.eat('~');
        match if exponent { self.postfix(true)? } else { self.power()? } {
            Value::Integer(number) if negative && !inverse => self.integer(number.checked_neg(), place),
            Value::Word(word) if inverse && !negative => Ok(Value::Word(self.scope.generators.invert(&word))),
            other if negative || inverse => {
                Err(self.mismatch(place, if negative { "an integer after `-`" } else { "a word" }, &other))
            }
            other => Ok(other),
        }
    }

    fn power(&mut self) -> Result<Value> {
        let base_place = self.tokens.place();
        let (before, base) = match self.run_of_generators()? {
            Some((before, last)) => (before, Value::Word(last)),
            None => (Word::new(), self.postfix(false)?),
        };
        let value = if self.tokens.eat('^') { self.raise(base, base_place)? } else { base };
        exponents::refuse_tower(self.tokens)?;
        if before.is_empty() {
            return Ok(value);
        }
        Ok(Value::Word([before, self.word(value, base_place)?].concat()))
    }

    fn raise(&mut self, base: Value, base_place: Position) -> Result<Value> {
        let place = self.tokens.place();
        Ok(match (base, self.unary(true)?) {
            (Value::Integer(base), Value::Integer(exponent)) => {
                self.integer(u32::try_from(exponent).ok().and_then(|it| base.checked_pow(it)), place)?
            }
            (base, Value::Integer(exponent)) => {
                let base = self.word(base, base_place)?;
                Value::Word(self.scope.power(self.tokens, place, &base, exponent)?)
            }
            (base, Value::Word(by)) if !self.dialect.is_python() => {
                let base = self.word(base, base_place)?;
                Value::Word(self.scope.conjugate(self.tokens, place, &base, &by)?)
            }
            (_, other) => return Err(self.mismatch(place, "an integer as the exponent", &other)),
        })
    }

    /// A name that is no variable or function may be generators and inverses, as people write them: `ab`, `A`.
    fn run_of_generators(&mut self) -> Result<Option<(Word, Word)>> {
        let place = self.tokens.place();
        let TokenKind::Name(name) = self.tokens.peek().clone() else { return Ok(None) };
        let more = matches!(self.tokens.ahead(1), TokenKind::Symbol('(' | '[' | '<' | '.'));
        let is_known = self.variables.contains_key(&*name) || self.built_in(&name).is_some();
        if more || self.groups.is_empty() || is_known || name.contains('.') {
            return Ok(None);
        }
        self.tokens.next();
        let run = self.scope.named(self.tokens, &name, place)?;
        self.tokens
            .note(format!("`{name:.40}` is not a variable, so it is read as generators and their inverses"));
        Ok(Some(run))
    }

    /// A constant, or a generator by the name that it prints with.
    fn built_in(&self, name: &str) -> Option<Value> {
        if let Some(index) = self.scope.listed_names().position(|own| own == name) {
            return Some(Value::Word(vec![Letter(2 * index as u16)]));
        }
        let constants = ["true", "false", "True", "False", "infinity", "time", "last", "last2"];
        (constants.contains(&name) || name.starts_with("Info")).then_some(Value::Unknown)
    }

    /// A primary with its indices, calls and methods.
    fn postfix(&mut self, exponent: bool) -> Result<Value> {
        let mut value = self.primary(exponent)?;
        loop {
            let place = self.tokens.place();
            let is_a_group = matches!(value, Value::Group(_));
            value = if self.tokens.eat('[') {
                let index = self.expression()?;
                self.tokens.expect(']')?;
                self.index(&value, &index, place)?
            } else if self.dialect == Dialect::Magma && is_a_group && self.tokens.eat('!') {
                if self.tokens.peek() != &TokenKind::Number(1) {
                    return Err(self.tokens.unexpected("`1`, for the identity"));
                }
                self.tokens.next();
                Value::Word(Word::new())
            } else if self.dialect == Dialect::Gap && self.tokens.eat('{') {
                let Value::List(indices) = self.expression()? else {
                    return Err(self.error_at(place, "expected a list of positions"));
                };
                self.tokens.expect('}')?;
                let mut values = Vec::new();
                let mut size = 0;
                for index in &indices {
                    let chosen = self.index(&value, &index.value, place)?;
                    size += chosen.size();
                    self.scope.fits(self.tokens, place, size)?;
                    values.push((chosen, place));
                }
                self.new_list(values, place)?
            } else if self.dialect == Dialect::Sage && is_a_group && self.tokens.eat('(') {
                let argument = self.expression()?;
                self.tokens.expect(')')?;
                Value::Word(self.tietze(argument, place)?)
            } else if self.dialect.is_python() && self.is_at_a_field() {
                self.tokens.next();
                let (name, place) = self.tokens.expect_name("a method")?;
                let is_open = self.tokens.eat('(');
                self.call(&name, place, Some(value), is_open)?
            } else {
                return Ok(value);
            };
        }
    }

    pub(super) fn index(&mut self, value: &Value, index: &Value, place: Position) -> Result<Value> {
        if self.is_mixed {
            let problem = "this assigns with `=`, as Sage does, and is otherwise GAP; one counts from 0 and the other \
                           from 1, so write `:=` if it is GAP";
            return Err(self.error_at(place, problem));
        }
        let generators;
        let items = match value {
            Value::List(items) => items,
            Value::Group(_) => {
                generators = Vec::from_iter(self.generators().into_iter().map(Item::from));
                &generators
            }
            other => return Err(self.mismatch(place, "a list", other)),
        };
        let &Value::Integer(index) = index else { return Err(self.mismatch(place, "an integer", index)) };
        let first = i64::from(!self.dialect.is_python());
        let item = usize::try_from(index.saturating_sub(first)).ok().and_then(|index| items.get(index));
        let problem = || format!("there is no item {index}: there are {}, counted from {first}", items.len());
        let item = item.ok_or_else(|| self.error_at(place, problem()))?;
        Ok(self.debts.take(item.clone()))
    }

    /// Sage's word for a list of signed generator numbers.
    fn tietze(&self, value: Value, place: Position) -> Result<Word> {
        let Value::List(items) = value else { return self.word(value, place) };
        let letter = |item: &Item| match item.value {
            Value::Integer(number) if (1..=self.rank() as u64).contains(&number.unsigned_abs()) => {
                Ok(tietze::letter_of(number as i16))
            }
            _ => Err(self.mismatch(place, "the number of a generator", &item.value)),
        };
        items.iter().map(letter).collect()
    }

    fn primary(&mut self, exponent: bool) -> Result<Value> {
        let place = self.tokens.place();
        let magma = self.dialect == Dialect::Magma;
        let constructs = *self.tokens.ahead(1) == TokenKind::Symbol('<');
        if magma && (self.tokens.is_at('<') || constructs && self.tokens.eat_any(&["Group", "FPGroup"])) {
            return self.presented_group(place);
        }
        if magma && !exponent && self.tokens.eat_phrase("quo <") {
            return self.magma_quotient(place);
        }
        let start = self.tokens.at;
        if let Some(call) = self.call_at(start).filter(|call| constructs && call.effect == Effect::Asks) {
            self.tokens.at += 2;
            return self.pass_over(call, None, Some('>'));
        }
        match self.tokens.next() {
            TokenKind::Number(number) => self.integer(i64::try_from(number).ok(), place),
            TokenKind::Text(text) => Ok(Value::Text(text.to_string())),
            TokenKind::Symbol(':') if self.dialect == Dialect::Oscar => {
                Ok(Value::Text(self.tokens.expect_name("a name")?.0))
            }
            TokenKind::Symbol('@')
                if self.dialect == Dialect::Oscar && self.tokens.eat_phrase("free_group (") =>
            {
                let group = self.call("free_group", place, None, true)?;
                self.bind_own_names();
                Ok(group)
            }
            TokenKind::Symbol('[') => self.items(']').and_then(|values| self.new_list(values, place)),
            TokenKind::Symbol('{') if magma => {
                self.items('}').and_then(|values| self.new_list(values, place))
            }
            TokenKind::Symbol('(') if self.dialect.is_by_lines() => {
                let value = self.tuple()?;
                self.tokens.expect(')').map(|()| value)
            }
            TokenKind::Symbol('(') => match self.items(')')? {
                mut values if values.len() == 1 => Ok(values.remove(0).0),
                values => self.commutator(values.into_iter().map(|(value, _)| value).collect(), place),
            },
            TokenKind::Name(name) => self.named(&name, place),
            _ => {
                self.tokens.at = start;
                Err(self.tokens.unexpected("a word, a list or an assignment"))
            }
        }
    }

    fn named(&mut self, name: &str, place: Position) -> Result<Value> {
        if self.tokens.is_at('(') && !self.variables.contains_key(name) {
            self.tokens.next();
            return self.call(name, place, None, true);
        }
        if let Some((stem, index)) = name.split_once('.')
            && let (Some(&Item { value: Value::Group(group), .. }), Ok(index)) =
                (self.variables.get(stem), index.parse())
        {
            if self.dialect == Dialect::Sage {
                self.tokens.note(format!("`{stem:.40}.0` is the first generator, as Sage counts"));
            }
            return self.index(&Value::Group(group), &Value::Integer(index), place);
        }
        let variable = self.variables.get(name).map(|item| self.debts.take(item.clone()));
        let value = variable.or_else(|| self.built_in(name)).or_else(|| self.unassigned_free_group(name));
        let Some(value) = value else {
            return Err(match self.tokens.is_at('<') {
                true => self.cannot_follow(name, place),
                false => self.error_at(place, format!("`{name:.40}` has no value here")),
            });
        };
        self.scope.allow(self.tokens, place, value.size())?;
        Ok(value)
    }

    /// `F` and `F.1` after a `FreeGroup(…)` that no variable took.
    fn unassigned_free_group(&mut self, name: &str) -> Option<Value> {
        let group = Value::Group(GroupId(0));
        let is_assigned = self.variables.values().any(|item| item.value.has_group(&|group| group.0 == 0));
        if self.groups.is_empty() || is_assigned {
            return None;
        }
        match name.strip_prefix("F.") {
            Some(index) => self.index(&group, &Value::Integer(index.parse().ok()?), self.tokens.place()).ok(),
            None => (name == "F").then_some(group),
        }
    }

    pub(super) fn commutator(&mut self, items: Vec<Value>, place: Position) -> Result<Value> {
        ensure!(items.len() >= 2, self.error_at(place, "a commutator needs two words"));
        let mut words = items.into_iter().map(|item| self.word(item, place)).collect::<Result<Vec<_>>>()?;
        let first = words.remove(0);
        let nest = |word: Word, other: &Word| self.scope.commutator(self.tokens, place, &word, other);
        words.iter().try_fold(first, nest).map(Value::Word)
    }

    /// Magma's `Group<a, b | …>`, whose inside is as in a paper.
    fn presented_group(&mut self, place: Position) -> Result<Value> {
        let integers = self.variables.iter().filter_map(|(name, item)| match item.value {
            Value::Integer(number) => Some((name.clone(), number)),
            _ => None,
        });
        let (scope, relators) = angle::brackets(self.tokens, Some(integers.collect()))?;
        let free = self.start_group(scope, place)?;
        self.quotient(free, relators, place)
    }

    /// The rest of `quo< F | … >`.
    fn magma_quotient(&mut self, place: Position) -> Result<Value> {
        self.nesting += 1;
        if self.nesting > MAX_DEPTH {
            return Err(self.error_at(place, format!("quotients are nested deeper than {MAX_DEPTH}")));
        }
        let group = match self.sum()? {
            Value::Group(group) => group,
            other => return Err(self.mismatch(place, "a group", &other)),
        };
        self.tokens.expect('|')?;
        let values = self.items('>')?.into_iter().map(|(value, _)| value);
        self.nesting -= 1;
        let relators = self.relators(Value::list_of(values), place)?;
        self.quotient(group, relators, place)
    }

    /// The relators in a list. What an inner list means depends on the language.
    pub(super) fn relators(&mut self, value: Value, place: Position) -> Result<Vec<Word>> {
        let Value::List(items) = value else {
            return Err(self.mismatch(place, "a list of relators", &value));
        };
        let mut relators = Vec::new();
        for item in self.debts.take_all(items) {
            match (item, self.dialect) {
                (Value::Relation(words), _) => relators.extend(words),
                (Value::List(sides), Dialect::Gap) if sides.len() == 2 => {
                    self.tokens.note("a pair [u,v] is read as the equation u = v, as GAP reads it");
                    let sides = self.debts.take_all(sides).into_iter().map(|side| self.word(side, place));
                    relators.extend(self.scope.equate(sides.collect::<Result<_>>()?));
                }
                (list @ Value::List(_), Dialect::Magma) => {
                    self.tokens.note("a list in `quo< >` is read as its relators, as Magma reads it");
                    relators.extend(self.relators(list, place)?);
                }
                (item, Dialect::Sage) => relators.push(self.tietze(item, place)?),
                (item, _) => relators.push(self.word(item, place)?),
            }
        }
        Ok(relators)
    }
}
