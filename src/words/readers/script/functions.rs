//! The functions and methods that the interpreter carries out: those that make the group and its words.

use super::Script;
use super::calls::{Effect, Function};
use super::later::Call;
use super::value::{Item, Value};
use crate::automata::Word;
use crate::error::{Result, ensure};
use crate::words::Dialect;
use crate::words::readers::lexer::{Position, TokenKind};
use crate::words::readers::words::{LineBreak, Scope};
use crate::words::readers::{MAX_GENERATORS, draft};

impl Script<'_> {
    /// Calls a function, or a method of `object`. If it `is_open`, its `(` has been taken, and otherwise it is an attribute.
    pub(super) fn call(
        &mut self,
        name: &str,
        place: Position,
        object: Option<Value>,
        is_open: bool,
    ) -> Result<Value> {
        let function = match Effect::of(name) {
            Effect::Known(function) => function,
            effect => {
                let call = Call { name: name.into(), place, effect };
                return self.pass_over(call, object, is_open.then_some(')'));
            }
        };
        let mut arguments = Vec::from_iter(object);
        if is_open {
            arguments.extend(self.items(')')?.into_iter().map(|(value, _)| value));
        }
        self.apply(function, name, arguments, place)
    }

    pub(super) fn bind_own_names(&mut self) {
        self.bind_generators(Vec::from_iter(self.scope.listed_names().cloned()));
    }

    fn apply(
        &mut self,
        function: Function,
        name: &str,
        mut arguments: Vec<Value>,
        place: Position,
    ) -> Result<Value> {
        Ok(match (function, &mut arguments[..]) {
            (Function::FreeGroup, [Value::List(names)]) => {
                let names = Value::list_of(self.debts.take_all(std::mem::take(names)));
                self.free_group(name, &[names], place)?
            }
            (Function::FreeGroup, _) => self.free_group(name, &arguments, place)?,
            (Function::Quotient, [Value::Group(group), relators]) => {
                let relators = self.relators(std::mem::replace(relators, Value::Unknown), place)?;
                let quotient = self.quotient(*group, relators, place)?;
                // Oscar returns the projection too.
                if name == "quo" { Value::list_of([quotient, Value::Unknown]) } else { quotient }
            }
            (Function::Generators, [Value::Group(_)]) => Value::list_of(self.generators()),
            (Function::Generator, [group @ Value::Group(_), index]) => self.index(group, index, place)?,
            (Function::Bind, [Value::Group(_)]) => {
                self.bind_own_names();
                Value::Unknown
            }
            (Function::Identity, [Value::Group(_) | Value::Word(_)]) => Value::Word(Word::new()),
            (Function::Inverse, [Value::Word(word)]) => Value::Word(self.scope.generators.invert(word)),
            (Function::LeftQuotient, [Value::Word(left), Value::Word(right)]) => {
                Value::Word([&self.scope.generators.invert(left)[..], right].concat())
            }
            (Function::Commutator, [_, _]) => self.commutator(arguments, place)?,
            (Function::LeftNormed, [Value::List(items)]) => {
                let words = self.debts.take_all(std::mem::take(items));
                self.commutator(words, place)?
            }
            (Function::Concatenation, [_, _, ..]) => {
                let mut all = Vec::new();
                for argument in arguments {
                    let Value::List(items) = argument else {
                        return Err(self.mismatch(place, "a list", &argument));
                    };
                    all.extend(items);
                }
                self.list(all, place)?
            }
            (Function::ParseRelators, [generators, Value::Text(text)])
                if self.is_all_generators(generators) =>
            {
                self.debts.use_up(&std::mem::replace(generators, Value::Unknown).into());
                self.parse_relators(text, place)?
            }
            _ => return Err(self.error_at(place, format!("cannot follow `{name}` with these arguments"))),
        })
    }

    fn is_all_generators(&self, value: &Value) -> bool {
        let same = |(item, generator): (&Item, &Value)| matches!((&item.value, generator), (Value::Word(one), Value::Word(other)) if one == other);
        match value {
            Value::List(items) => {
                items.len() == self.rank() && items.iter().zip(&self.generators()).all(same)
            }
            other => matches!(other, Value::Group(_)),
        }
    }

    /// The arguments are names, a list of them, or a rank and perhaps a stem.
    fn free_group(&mut self, function: &str, arguments: &[Value], place: Position) -> Result<Value> {
        let sage = self.dialect == Dialect::Sage;
        let numbered = |rank: i64, stem: &str| {
            let count = rank.clamp(0, MAX_GENERATORS as i64 + 1);
            (rank >= 0)
                .then(|| (0..count).map(|index| format!("{stem}{}", index + i64::from(!sage))).collect())
        };
        let text = |value: &Value| if let Value::Text(text) = value { Some(text.clone()) } else { None };
        let declared = Vec::from_iter(self.declared.iter().map(|(name, _)| name.clone()));
        let names: Option<Vec<String>> = match arguments {
            [] if sage => Some(declared.clone()),
            [Value::Integer(rank)] => numbered(*rank, if sage { "x" } else { "f" }),
            [Value::Integer(rank), Value::Text(stem)] => numbered(*rank, stem),
            [Value::Text(names)] if self.dialect.is_python() => {
                Some(names.split([',', ' ']).filter(|name| !name.is_empty()).map(str::to_owned).collect())
            }
            [Value::List(names)] => names.iter().map(|name| text(&name.value)).collect(),
            names => names.iter().map(text).collect(),
        };
        let problem = "expected the names or the number of the generators";
        let names = names.ok_or_else(|| self.error_at(place, problem))?;
        if !declared.is_empty() && declared.len() != names.len() {
            let problem = format!("the free group has rank {}, and {} names", names.len(), declared.len());
            return Err(self.error_at(place, problem));
        }
        let listed = match declared.is_empty() {
            true => names.into_iter().map(|name| (name, place)).collect(),
            false => self.declared.clone(),
        };
        let scope = draft::scope(self.tokens, &listed)?;
        let group = Value::Group(self.start_group(scope, place)?);
        Ok(match function {
            "xfree_group" => Value::list_of([group, Value::list_of(self.generators())]),
            "free_group" if self.dialect == Dialect::SymPy => {
                Value::list_of([vec![group], self.generators()].concat())
            }
            "vfree_group" => {
                self.bind_own_names();
                group
            }
            _ => group,
        })
    }

    /// GAP's short notation: a generator is one letter, its other case is its inverse, and `^` may be left out.
    fn parse_relators(&mut self, text: &str, place: Position) -> Result<Value> {
        let own = || self.scope.listed_names();
        let single = own().all(|name| name.chars().count() == 1);
        let mut lengths = side_lengths(text);
        let text = if single { spell_out(text) } else { Some(text.to_owned()) };
        let problem = "GAP does not read a power of a power in `ParseRelators`; put brackets round the first";
        let mut inner = self.tokens.inside_string(&text.ok_or_else(|| self.error_at(place, problem))?, place);
        let mut scope = Scope::new(self.scope.generators.clone());
        let mut relators = Vec::new();
        while !inner.is_at_end() {
            // As in GAP, each side equals the one that is written shortest.
            let sides = scope.sides(&mut inner, LineBreak::Ignored)?;
            let mut sides = Vec::from_iter(sides.into_iter().map(|side| (lengths.next(), side)));
            sides.sort_by_key(|(length, _)| *length);
            let mut sides = Vec::from_iter(sides.into_iter().map(|(_, side)| side));
            let first = if sides.len() > 1 { scope.generators.invert(&sides.remove(0)) } else { Word::new() };
            scope.hold(&inner, first.len().saturating_mul(sides.len()))?;
            relators.extend(sides.into_iter().map(|side| Value::Word([&side[..], &first].concat())));
            ensure!(inner.eat(',') || *inner.peek() == TokenKind::End, inner.unexpected("`,`"));
        }
        inner.reading.notes.into_iter().for_each(|note| self.tokens.note(note));
        self.new_list(relators.into_iter().map(|relator| (relator, place)), place)
    }
}

/// How many characters each side of each relation is written with.
fn side_lengths(text: &str) -> impl Iterator<Item = usize> {
    let mut depth = 0;
    let ends_side = move |character| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        character == '=' || (character == ',' && depth == 0)
    };
    text.split(ends_side).map(|side| side.split_whitespace().map(str::len).sum())
}

/// The short notation with a space after each letter and a `^` before each exponent, unless an exponent has one.
fn spell_out(text: &str) -> Option<String> {
    let mut out = String::new();
    let mut last = ',';
    // For the word in each open bracket, whether its last factor has an exponent.
    let mut raised = vec![false];
    for c in text.chars().filter(|c| !c.is_whitespace()) {
        let bare = (c.is_ascii_digit() || c == '-') && (last.is_alphabetic() || ")]".contains(last));
        if (bare || c == '^') && std::mem::replace(raised.last_mut()?, true) {
            return None;
        }
        if !(bare || "^-)]".contains(c) || c.is_ascii_digit() || last == '^') {
            *raised.last_mut()? = false;
        }
        match c {
            '(' | '[' => raised.push(false),
            ')' | ']' if raised.len() > 1 => _ = raised.pop(),
            _ => {}
        }
        out.extend(bare.then_some('^').into_iter().chain([c]).chain(c.is_alphabetic().then_some(' ')));
        last = c;
    }
    Some(out)
}
