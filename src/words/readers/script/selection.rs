//! `--group NAME`: the group in one variable of a script that makes others too.
//!
//! The statements that its last value depends on are run as ever. Each other statement is only searched for anything that could
//! change that value, and is tried for the names that it gives to words.

use std::ops::Range;

use hashbrown::HashSet;

use super::Script;
use super::calls::{Effect, Function};
use super::later::Call;
use super::value::{GroupId, Value};
use crate::error::{Error, Result, ensure};
use crate::words::Dialect;
use crate::words::readers::lexer::TokenKind;

/// Words after which the statements are not simply run in order.
pub(super) const BLOCKS: [&str; 14] = [
    "case",
    "def",
    "del",
    "except",
    "for",
    "function",
    "if",
    "lambda",
    "procedure",
    "repeat",
    "try",
    "while",
    "with",
    "class",
];

/// Those after which a statement can start in the middle of a line.
const LEADS: [&str; 4] = ["do", "then", "else", "repeat"];

/// The fields in which GAP 3 and SymPy keep a presentation.
const FIELDS: [&str; 3] = ["generators", "relations", "relators"];

struct ScriptStatement {
    /// Its tokens, with the `;` after them, and the first of its value.
    tokens: Range<usize>,
    value: usize,
    /// The variables that it assigns.
    targets: Vec<String>,
}

impl Script<'_> {
    /// Runs as much of the script as it takes to know the group in the variable `name`.
    pub(super) fn select(&mut self, name: &str) -> Result<GroupId> {
        let statements = self.statements()?;
        let never =
            || self.error_at(self.tokens.place_at(0), format!("the script never assigns `{name:.40}`"));
        let last = statements.iter().rposition(|it| it.targets.iter().any(|target| target == name));
        let last = last.ok_or_else(never)?;
        let (earlier, later) = statements.split_at(last + 1);
        for (statement, is_needed) in earlier.iter().zip(self.needed(earlier, name)) {
            self.tokens.at = statement.tokens.start;
            if is_needed || (statement.targets.is_empty() && !self.calls(statement, Function::Bind)) {
                self.statement()?;
            } else {
                self.refuse_side_effects(statement)?;
                self.try_for_names(statement);
            }
        }
        let place = self.tokens.place_at(earlier[last].tokens.start);
        let Some(&Value::Group(group)) = self.variables.get(name).map(|item| &item.value) else {
            return Err(self.error_at(place, format!("`{name:.40}` does not hold a presented group")));
        };
        later.iter().try_for_each(|statement| self.refuse_a_change(statement, name))?;
        let debts = self.debts.count();
        self.follow_names(later, name)?;
        self.tokens.note(format!("the group is `{name:.40}`, as line {} makes it", place.0));
        if let Some(((line, _), kind)) = self.debts.first_unpaid(debts) {
            self.tokens
                .note(format!("{kind} on line {line} does not reach `{name:.40}`, so it gives no relator"));
        }
        Ok(group)
    }

    /// Runs what it can of the statements after the group `name`, and forgets each value that the others may change.
    fn follow_names(&mut self, later: &[ScriptStatement], name: &str) -> Result<()> {
        let mut is_in_order = true;
        let mut are_lists_known = true;
        for statement in later {
            is_in_order &= are_lists_known && statement.block(self).is_none();
            let written = self.written(statement);
            let list = statement.tokens.clone().find(|&at| self.is_list_at(at));
            let changes_a_list = written.iter().any(|&at| self.is_list_at(at))
                || (list.is_some() && self.acting_call(statement).is_some());
            if is_in_order && self.try_for_names(statement) {
                continue;
            }
            // SymPy's group keeps the very list that it was given.
            if let Some(at) = list.filter(|_| changes_a_list && self.dialect == Dialect::SymPy) {
                return Err(self.may_change(at, name));
            }
            // Any other list could be the same one.
            are_lists_known &= !changes_a_list;
            for name in written.into_iter().filter_map(|at| self.tokens.name_at(at)) {
                self.variables.remove(name);
            }
        }
        self.variables.retain(|_, item| are_lists_known || !matches!(item.value, Value::List(_)));
        Ok(())
    }

    fn is_list_at(&self, at: usize) -> bool {
        let item = self.tokens.name_at(at).and_then(|name| self.variables.get(name));
        item.is_some_and(|item| matches!(item.value, Value::List(_)))
    }

    /// The indices of the tokens that a statement may assign to: those on a left side, after `for`, or after Magma's `~`.
    fn written(&self, statement: &ScriptStatement) -> Vec<usize> {
        let tokens = &self.tokens;
        let mut written = Vec::new();
        let mut start = statement.tokens.start;
        let mut is_a_loop = false;
        for at in statement.tokens.clone() {
            let word = tokens.name_at(at).unwrap_or_default();
            let ends_a_left_side = self.assigns_at(at) || (is_a_loop && word == "in");
            written.extend(if ends_a_left_side { start..at } else { 0..0 });
            written.extend((self.dialect == Dialect::Magma && tokens.symbol_at(at - 1, "~")).then_some(at));
            if ends_a_left_side || word == "for" || LEADS.contains(&word) || tokens.symbol_at(at, ";") {
                (start, is_a_loop) = (at + 1, word == "for");
            }
        }
        written
    }

    /// The first call in a statement that may change what it is given.
    fn acting_call(&self, statement: &ScriptStatement) -> Option<Call> {
        let mut calls = (statement.value..statement.tokens.end).filter_map(|at| self.call_at(at));
        calls.find(|call| matches!(call.effect, Effect::Runs | Effect::Changes | Effect::Unknown))
    }

    fn may_change(&self, at: usize, name: &str) -> Error {
        let problem = format!("this may change `{name:.40}`, so it cannot be passed over");
        self.error_at(self.tokens.place_at(at), problem)
    }

    /// The rest of the script, cut at each `;` outside brackets.
    fn statements(&mut self) -> Result<Vec<ScriptStatement>> {
        let mut statements = Vec::new();
        loop {
            while self.tokens.eat(';') || self.tokens.eat('>') {}
            if self.tokens.is_at_end() {
                return Ok(statements);
            }
            let start = self.tokens.at;
            let mut targets = self.target()?.map_or(Vec::new(), |target| target.variables());
            targets.extend(self.declared.drain(..).map(|(name, _)| name));
            let value = self.tokens.at;
            let mut depth = 0;
            while !(self.tokens.is_at_end() || depth <= 0 && self.tokens.eat(';')) {
                let at = self.tokens.at;
                depth += self.tokens.opened_at(at);
                self.tokens.next();
            }
            statements.push(ScriptStatement { tokens: start..self.tokens.at, value, targets });
        }
    }

    fn calls(&self, statement: &ScriptStatement, function: Function) -> bool {
        let mut calls = statement.tokens.clone().filter_map(|at| self.call_at(at));
        calls.any(|call| call.effect == Effect::Known(function))
    }

    /// The variables that a statement reads.
    fn sources(&self, statement: &ScriptStatement) -> HashSet<&str> {
        let tokens = &self.tokens;
        let mut sources = HashSet::new();
        // Magma's `Group<a, b | …>` brings its own generators.
        let mut own = HashSet::new();
        let mut is_listing = false;
        for at in statement.value..statement.tokens.end {
            match tokens.name_at(at) {
                Some(name) if is_listing => _ = own.insert(name),
                Some(name) => sources.extend(name.split('.').next().filter(|stem| !own.contains(stem))),
                None if tokens.symbol_at(at, "<") => is_listing = tokens.name_at(at - 1) != Some("quo"),
                None => is_listing &= tokens.symbol_at(at, ","),
            }
        }
        sources
    }

    /// For each statement, whether the value that `name` has after them all depends on it.
    fn needed(&self, statements: &[ScriptStatement], name: &str) -> Vec<bool> {
        let mut wanted = HashSet::from([name]);
        let mut needed = vec![false; statements.len()];
        for (statement, is_needed) in statements.iter().zip(&mut needed).rev() {
            let sources = self.sources(statement);
            *is_needed = self.calls(statement, Function::Bind) && !sources.is_disjoint(&wanted);
            for target in &statement.targets {
                *is_needed |= wanted.remove(target.as_str());
            }
            if *is_needed {
                wanted.extend(sources);
            }
        }
        needed
    }

    /// Whether the token with index `at` is the sign of an assignment, and not part of a comparison.
    fn assigns_at(&self, at: usize) -> bool {
        let tokens = &self.tokens;
        let (line, column) = tokens.place_at(at);
        let is_attached = tokens.place_at(at - 1) == (line, column - 1) && tokens.symbol_at(at - 1, "=!<>");
        match self.dialect.is_by_lines() {
            true => tokens.symbol_at(at, "=") && !is_attached && !tokens.symbol_at(at + 1, "="),
            false => *tokens.kind_at(at) == TokenKind::Assign,
        }
    }

    /// Refuses an earlier statement that may do more than assign its own variables.
    fn refuse_side_effects(&self, statement: &ScriptStatement) -> Result<()> {
        if let Some(at) = statement.block(self) {
            let word = self.tokens.name_at(at).unwrap_or_default();
            return Err(self.cannot_follow(word, self.tokens.place_at(at)));
        }
        self.acting_call(statement).map_or(Ok(()), |call| Err(self.refuse(&call)))
    }

    /// Refuses a later statement that may change the variable `name` or its group.
    fn refuse_a_change(&self, statement: &ScriptStatement, name: &str) -> Result<()> {
        let tokens = &self.tokens;
        let is_name = |at: usize| tokens.name_at(at) == Some(name);
        // Whether `name` has come since a left side could have begun, and the brackets that are open.
        let mut is_on_the_left = false;
        let mut depth = 0;
        for at in statement.tokens.clone() {
            let effect = tokens.name_at(at).map(Effect::of);
            let is_given =
                |first: usize| is_name(first) || tokens.symbol_at(first, "~") && is_name(first + 1);
            let changes = match effect {
                Some(Effect::Runs) => {
                    self.call_at(at).is_some() || matches!(tokens.kind_at(at + 1), TokenKind::Text(_))
                }
                Some(Effect::Changes) if self.call_at(at).is_some() => {
                    is_given(at + 2)
                        || tokens.symbol_at(at - 1, ".") && (is_on_the_left || self.is_field_at(at - 2))
                }
                _ if self.assigns_at(at) => {
                    (is_on_the_left && depth == 0) || is_name(at - 1) || self.is_field_at(at - 1)
                }
                _ => is_name(at) && (tokens.symbol_at(at - 1, "~") || tokens.name_at(at - 1) == Some("for")),
            };
            ensure!(!changes, self.may_change(at, name));
            depth += tokens.opened_at(at);
            let leads =
                tokens.symbol_at(at, ":;") || tokens.name_at(at).is_some_and(|word| LEADS.contains(&word));
            let is_inside_a_call = depth > 0 && !tokens.symbol_at(statement.tokens.start, "([");
            is_on_the_left =
                (is_on_the_left && !leads && !self.assigns_at(at)) || (is_name(at) && !is_inside_a_call);
        }
        Ok(())
    }

    fn is_field_at(&self, at: usize) -> bool {
        self.tokens.symbol_at(at - 1, ".")
            && self.tokens.name_at(at).is_some_and(|field| FIELDS.contains(&field))
    }

    /// Runs a statement if it makes no group and can be followed, and returns whether it did. Otherwise its variables have no known value.
    fn try_for_names(&mut self, statement: &ScriptStatement) -> bool {
        let before = (self.tokens.reading.notes.len(), self.passed_over.take(), self.scope.held);
        self.tokens.at = statement.tokens.start;
        self.is_frozen = true;
        let is_run = self.statement().is_ok();
        if !is_run {
            self.variables.extend(statement.targets.iter().map(|name| (name.clone(), Value::Unknown.into())));
            self.scope.held = before.2;
        }
        self.is_frozen = false;
        self.nesting = 0;
        self.tokens.reading.notes.truncate(before.0);
        self.passed_over = before.1;
        is_run
    }
}

impl ScriptStatement {
    /// The index of a word in it that starts a loop, a function or the like.
    fn block(&self, script: &Script) -> Option<usize> {
        self.tokens.clone().find(|&at| script.tokens.name_at(at).is_some_and(|word| BLOCKS.contains(&word)))
    }
}
