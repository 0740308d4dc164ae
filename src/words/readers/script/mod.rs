//! Scripts in GAP, Magma, Sage, SymPy and Oscar that make one free group and take a quotient of it.
//!
//! They are run, by a small interpreter of integers, words and lists. [`expressions`] has its operators and
//! [`functions`] the calls that it carries out. Anything else could change the group, so it is refused and not guessed at,
//! unless it is among the [`calls`] that only ask, or comes [`later`] than the group. No word may be left [`unused`]. For a script
//! that makes several groups there is a [`selection`], and questions may use any script's [`names`].

mod calls;
mod expressions;
mod functions;
mod later;
mod names;
mod selection;
mod unused;
mod value;

use hashbrown::{HashMap, HashSet};

use super::lexer::{Position, TokenKind};
use super::tokens::Tokens;
use super::words::Scope;
use super::{MAX_GENERATORS, angle, draft};
use crate::automata::{Letter, Word};
use crate::error::{Error, Result, ensure, input_error};
use crate::words::readers::lexer::Named;
use crate::words::{Dialect, Generators, Presentation};
pub(super) use names::word;
use value::{GroupId, Item, Value};

pub(super) const SECOND_GROUP: &str =
    "there is a second group here, which is ambiguous; keep only the one to study";

/// The language of a text, if it is a script. `prompt` is the one that its prompts imply.
pub(super) fn dialect(tokens: &Tokens, prompt: Option<Dialect>) -> Option<Dialect> {
    let calls = |names: &[&str], symbol| tokens.find(names, symbol).is_some();
    let assigns = tokens.has(&TokenKind::Assign);
    if calls(&["free_group", "xfree_group", "vfree_group"], '(') {
        let unpacks = (0..tokens.end())
            .any(|at| tokens.symbol_at(at, ",") && tokens.name_at(at + 3) == Some("free_group"));
        let sympy =
            calls(&["FpGroup", "xfree_group", "vfree_group"], '(') || calls(&["sympy"], '.') || unpacks;
        return Some(if sympy && prompt != Some(Dialect::Oscar) { Dialect::SymPy } else { Dialect::Oscar });
    }
    let named = assigns
        && (0..tokens.end())
            .any(|at| tokens.symbol_at(at, ">") && *tokens.kind_at(at + 1) == TokenKind::Assign);
    let magma = calls(&["quo", "sub", "hom"], '<') || named || (assigns && calls(&["Group", "FPGroup"], '<'));
    if calls(&["FreeGroup"], '(') {
        let sage = prompt == Some(Dialect::Sage) || (!assigns && tokens.has(&TokenKind::Symbol('=')));
        return Some(match (sage, magma) {
            (true, _) => Dialect::Sage,
            (_, true) => Dialect::Magma,
            _ => Dialect::Gap,
        });
    }
    let parameter = matches!((tokens.ahead(1), tokens.ahead(2)), (TokenKind::Assign, TokenKind::Number(_)));
    (magma || parameter).then_some(Dialect::Magma)
}

/// Whether a text has something that only GAP would take: `;;`, a string for each generator, or one of its functions.
fn looks_like_gap(tokens: &Tokens) -> bool {
    let functions = ["AssignGeneratorVariables", "Comm", "Concatenation", "GeneratorsOfGroup", "One", "Size"];
    // The end of a line is a semicolon too, but nothing comes after that on its line.
    let doubled = (2..tokens.end()).any(|at| {
        tokens.symbol_at(at - 2, ";")
            && tokens.symbol_at(at - 1, ";")
            && tokens.place_at(at - 2).0 == tokens.place_at(at).0
    });
    let is_text = |at: usize| matches!(tokens.kind_at(at), TokenKind::Text(_));
    let is_named = |at: usize| tokens.name_at(at) == Some("FreeGroup") && is_text(at + 2) && is_text(at + 4);
    let strings = (0..tokens.end()).any(is_named);
    doubled || strings || tokens.find(&functions, '(').is_some()
}

/// The bytes that running a script may take, apart from its letters. The factors are measured.
pub(super) fn memory_for(tokens: &Tokens) -> usize {
    48 * tokens.end() + 256 * tokens.kinds().len()
}

/// Runs a script, and returns the group in the variable `chosen`. With none, that is the last quotient that it takes, or else
/// its free group.
pub(super) fn parse(tokens: &mut Tokens, dialect: Dialect, chosen: Option<&str>) -> Result<Presentation> {
    let mut script = Script::new(tokens, dialect);
    let error = match script.read(chosen) {
        Ok(presentation) => return Ok(presentation),
        Err(error) => error,
    };
    let program = if script.is_mixed { Dialect::Gap } else { dialect };
    let latest = script.latest_quotient();
    let choice =
        latest.filter(|name| chosen.is_none() && Script::new(tokens, dialect).read(Some(name)).is_ok());
    Err(with_a_way_out(error, choice, program))
}

/// Adds to a refusal the `choice` of a variable with which the script can be read, and the line that makes its own program
/// print a group in a form that can be.
fn with_a_way_out(error: Error, choice: Option<String>, dialect: Dialect) -> Error {
    let (program, line) = match dialect {
        Dialect::Gap => (
            "GAP",
            r#"Print("generators = ", FreeGeneratorsOfFpGroup(G), "\nrelators = ", RelatorsOfFpGroup(G), "\n");"#,
        ),
        Dialect::Magma => ("Magma", "print G;"),
        Dialect::Sage => ("Sage", "print(G)"),
        Dialect::SymPy => ("Python", r#"print("generators =", G.generators, "relators =", G.relators)"#),
        Dialect::Oscar => (
            "Oscar",
            r#"println("generators = [", join(gens(G), ", "), "] relators = [", join(relators(G), ", "), "]")"#,
        ),
        Dialect::Paper | Dialect::Lists => return error,
    };
    let package = match dialect {
        Dialect::Gap => {
            "thintri's GAP package takes the group from your session, however it was made; see docs/gap.md.\n"
        }
        _ => "",
    };
    let choice = choice.map_or(String::new(), |name| {
        format!(
            "--group NAME chooses the variable that holds the group to study, as in `--group {name:.40}`.\n"
        )
    });
    input_error!(
        "{error}\n{choice}{package}For a group G, run this in {program}, and give thintri what it prints:\n  {line}"
    )
}

struct Script<'a> {
    tokens: &'a mut Tokens,
    dialect: Dialect,
    /// Whether it assigns as Sage does, but is otherwise GAP. The two count from 0 and from 1.
    is_mixed: bool,
    /// The generators, once there is a free group.
    scope: Scope,
    variables: HashMap<String, Item>,
    debts: unused::Debts,
    /// The free group and then each quotient of the one before, with its further relators and its place.
    groups: Vec<(Vec<Word>, Position)>,
    /// The names in the `F<a,b> :=` or `F.<a,b> =` of the running statement.
    declared: Vec<Named>,
    /// The `quo<` that are open, which the lexer does not count as brackets.
    nesting: usize,
    /// The first call that was passed over.
    passed_over: Option<later::Call>,
    /// Whether it may make no further group.
    is_frozen: bool,
}

/// The left side of an assignment.
enum Target {
    Variable(String),
    /// Several, which take the items of a list.
    Tuple(Vec<Target>),
}

impl Target {
    fn variables(self) -> Vec<String> {
        match self {
            Target::Variable(name) => vec![name],
            Target::Tuple(targets) => targets.into_iter().flat_map(Target::variables).collect(),
        }
    }
}

impl<'a> Script<'a> {
    /// For the whole of `tokens`.
    fn new(tokens: &'a mut Tokens, dialect: Dialect) -> Script<'a> {
        tokens.at = 0;
        Script {
            is_mixed: dialect == Dialect::Sage && looks_like_gap(tokens),
            tokens,
            dialect,
            scope: Scope::new(Generators::default()),
            variables: HashMap::new(),
            debts: Default::default(),
            groups: Vec::new(),
            declared: Vec::new(),
            nesting: 0,
            passed_over: None,
            is_frozen: false,
        }
    }

    fn error_at(&self, place: Position, problem: impl std::fmt::Display) -> Error {
        self.tokens.error_at(place, problem)
    }

    fn is_at_a_field(&self) -> bool {
        self.tokens.is_at('.') && self.tokens.ahead(1).as_name().is_some()
    }

    fn read(&mut self, chosen: Option<&str>) -> Result<Presentation> {
        let is_wrapped = self.tokens.name_at(2) == Some("CallFuncList") && self.tokens.name_at(0) == chosen;
        let group = match chosen {
            Some(name) if !is_wrapped => self.select(name)?,
            _ => self.run().and_then(|()| self.only_group())?,
        };
        self.keep_names();
        let relators = self.groups.drain(..=group.0).flat_map(|(relators, _)| relators);
        Ok(draft::finish(self.scope.clone(), relators.filter(|word| !word.is_empty()).collect()))
    }

    /// The variable that holds the latest quotient so far.
    fn latest_quotient(self) -> Option<String> {
        let quotients = self.variables.into_iter().filter_map(|(name, item)| match item.value {
            Value::Group(GroupId(number @ 1..)) => Some((number, name)),
            _ => None,
        });
        quotients.max().map(|(_, name)| name)
    }

    fn run(&mut self) -> Result<()> {
        // SnapPy and Regina wrap their GAP in a function that is called at once, and Regina names the result.
        let assigns = *self.tokens.ahead(1) == TokenKind::Assign;
        if assigns && self.tokens.ahead(2).as_name() == Some("CallFuncList") {
            self.tokens.at += 2;
        }
        if self.tokens.eat_phrase("CallFuncList ( function ( )") {
            if self.tokens.eat_name("local") {
                let locals = angle::names(self.tokens)?;
                draft::check_names(self.tokens, &locals, 2 * MAX_GENERATORS)?;
            }
            while !self.tokens.eat_phrase("end , [ ] )") {
                self.statement()?;
            }
            return self.tokens.expect_end("the function");
        }
        while !self.tokens.is_at_end() {
            self.statement()?;
        }
        Ok(())
    }

    fn statement(&mut self) -> Result<()> {
        // A `>` here is GAP's or Magma's prompt.
        if self.tokens.eat(';') || self.tokens.eat('>') || self.import()? {
            return Ok(());
        }
        let ends = self.tokens.eat_any(&["return", "quit", "QUIT", "exit"]);
        let prints = self.dialect == Dialect::Magma && self.tokens.eat_any(&["print", "time"]);
        let target = self.target()?;
        let place = self.tokens.place();
        let is_a_block = |word: &str| selection::BLOCKS.contains(&word) && !self.variables.contains_key(word);
        if let Some(target) = target {
            // These are the same group in Magma, on the same generators.
            let is_same = matches!(self.tokens.name(), Some("AutomaticGroup" | "RWSGroup"));
            let value = self.tuple()?;
            self.refuse_a_new_group(&value, true)?;
            self.name_generators(&value, is_same, place)?;
            self.assign(target, value, place)?;
        } else if self.tokens.name().is_some_and(is_a_block) {
            let word = self.tokens.peek();
            return Err(self.tokens.error(format!(
                "cannot follow {word}; only assignments and calls are run, and no loop or condition"
            )));
        } else if !((ends || prints) && (self.tokens.eat_phrase("( )") || self.tokens.is_at(';'))) {
            self.show(prints)?;
        }
        self.end_statement()?;
        while self.tokens.eat(';') {}
        if ends && !self.tokens.is_at_end() && self.tokens.name() != Some("end") {
            return Err(self.tokens.error("the script has ended before this, which would never be run"));
        }
        Ok(())
    }

    /// Runs a statement that assigns nothing, so that its program shows the value. That is a question only if it `prints`, or is
    /// GAP's test of an equation.
    fn show(&mut self, prints: bool) -> Result<()> {
        let place = self.tokens.place();
        let is_variable = self.tokens.name().is_some_and(|name| self.variables.contains_key(name));
        if is_variable && !prints && matches!(self.tokens.ahead(1), TokenKind::Symbol(';') | TokenKind::End) {
            self.tokens.next();
            return Ok(());
        }
        let value = self.tuple()?;
        self.refuse_a_new_group(&value, false)?;
        let asks = prints
            || matches!(value, Value::Text(_))
            || (self.dialect == Dialect::Gap && matches!(value, Value::Relation(_)));
        let item = self.debts.bind(value, place);
        if asks {
            self.debts.use_up(&item);
        }
        Ok(())
    }

    fn end_statement(&mut self) -> Result<()> {
        if self.is_at_a_field() {
            let problem = match self.tokens.ahead(1).as_name() {
                Some("relators") => {
                    "this sets the relators as GAP 3 did; write the group as a quotient, such as G := F / [a^2, b^3];"
                }
                _ => "cannot follow the fields of a record",
            };
            return Err(self.tokens.error(problem));
        }
        // A full stop may end the whole text, as it would a sentence.
        if self.tokens.is_at('.') {
            return self.tokens.expect_end("the full stop");
        }
        let has_ended = self.tokens.is_at_end() || self.tokens.eat(';');
        ensure!(has_ended, self.tokens.unexpected("the end of the statement"));
        Ok(())
    }

    /// Passes over a line that loads Sage, SymPy or Oscar. Any other module could bring words of its own.
    fn import(&mut self) -> Result<bool> {
        let line = self.tokens.place().0;
        if !(self.dialect.is_by_lines() && self.tokens.eat_any(&["from", "import", "using"])) {
            return Ok(false);
        }
        if !self.tokens.eat_any(&["sage", "sympy", "Oscar"]) {
            return Err(self.tokens.unexpected("`sage`, `sympy` or `Oscar`"));
        }
        while self.tokens.place().0 == line && !self.tokens.is_at(';') && !self.tokens.is_at_end() {
            if self.tokens.name() == Some("as") {
                return Err(self.tokens.error("cannot follow a name that is changed on import"));
            }
            self.tokens.next();
        }
        Ok(true)
    }

    /// Takes the left side and the sign of an assignment, if one is next.
    fn target(&mut self) -> Result<Option<Target>> {
        let start = self.tokens.at;
        self.declared.clear();
        let target = self.targets()?;
        let assigns =
            if self.dialect.is_by_lines() { self.tokens.eat('=') } else { self.tokens.eat_assign() };
        if target.is_none() || !assigns {
            self.tokens.at = start;
            self.declared.clear();
            return Ok(None);
        }
        Ok(target)
    }

    fn targets(&mut self) -> Result<Option<Target>> {
        let mut targets = Vec::new();
        loop {
            if self.tokens.eat('(') {
                let Some(inner) = self.targets()?.filter(|_| self.tokens.eat(')')) else { return Ok(None) };
                targets.push(inner);
            } else if self.tokens.name().is_some_and(|name| !name.contains('.')) {
                targets.push(Target::Variable(self.tokens.expect_name("a variable")?.0));
                let declares = if self.dialect == Dialect::Sage { ". <" } else { "<" };
                if targets.len() == 1 && self.tokens.eat_phrase(declares) {
                    self.declared = angle::names(self.tokens)?;
                    if !self.tokens.eat('>') {
                        return Ok(None);
                    }
                }
            } else {
                return Ok((!targets.is_empty()).then_some(Target::Tuple(targets)));
            }
            if !self.tokens.eat(',') {
                return Ok(if targets.len() == 1 { targets.pop() } else { Some(Target::Tuple(targets)) });
            }
        }
    }

    fn assign(&mut self, target: Target, value: Value, place: Position) -> Result<()> {
        let targets = match target {
            Target::Variable(name) => {
                self.scope.hold(self.tokens, value.size())?;
                self.variables.insert(name, self.debts.bind(value, place));
                return Ok(());
            }
            Target::Tuple(targets) => targets,
        };
        let values = match (value, self.dialect) {
            // Magma's further results are maps.
            (group @ Value::Group(_), Dialect::Magma) => vec![group.into(), Value::Unknown.into()],
            (Value::Unknown, _) => vec![Value::Unknown.into(); targets.len()],
            (Value::List(items), dialect) if dialect.is_by_lines() => items,
            _ => Vec::new(),
        };
        if values.len() < targets.len() || (values.len() > targets.len() && self.dialect.is_python()) {
            let problem = format!("{} variables cannot take {} values", targets.len(), values.len());
            return Err(self.error_at(place, problem));
        }
        let mut seen = HashSet::new();
        for target in &targets {
            if let Target::Variable(name) = target
                && name != "_"
                && !seen.insert(name.clone())
            {
                return Err(self.error_at(place, format!("`{name:.40}` is given two values at once")));
            }
        }
        targets.into_iter().zip(values).try_for_each(|(target, item)| {
            let value = self.debts.take(item);
            self.assign(target, value, place)
        })
    }

    /// Binds the names that the statement declares: to the generators if its value is the group or `is_same` as that, and to
    /// nothing known if it is a field or the like.
    fn name_generators(&mut self, value: &Value, is_same: bool, place: Position) -> Result<()> {
        let declared = std::mem::take(&mut self.declared);
        draft::check_names(self.tokens, &declared, MAX_GENERATORS)?;
        if matches!(value, Value::Unknown) && !is_same {
            self.variables.extend(declared.into_iter().map(|(name, _)| (name, Value::Unknown.into())));
            return Ok(());
        }
        let is_group = matches!(value, Value::Group(_)) || (is_same && self.groups.len() > 1);
        if !declared.is_empty() && (!is_group || declared.len() != self.rank()) {
            let problem = format!("this is not a group on {} generators, as its names say", declared.len());
            return Err(self.error_at(place, problem));
        }
        self.bind_generators(declared.into_iter().map(|(name, _)| name));
        Ok(())
    }

    fn bind_generators(&mut self, names: impl IntoIterator<Item = String>) {
        let generators = self.generators();
        self.variables.extend(names.into_iter().zip(generators.into_iter().map(Item::from)));
    }

    fn rank(&self) -> usize {
        self.scope.generators.names.len() / 2
    }

    fn generators(&self) -> Vec<Value> {
        (0..self.rank() as u16).map(|index| Value::Word(vec![Letter(2 * index)])).collect()
    }

    /// Makes the script's one free group.
    fn start_group(&mut self, scope: Scope, place: Position) -> Result<GroupId> {
        ensure!(self.groups.is_empty() && !self.is_frozen, self.error_at(place, SECOND_GROUP));
        self.scope = scope;
        self.groups.push((Vec::new(), place));
        Ok(GroupId(0))
    }

    fn quotient(&mut self, group: GroupId, relators: Vec<Word>, place: Position) -> Result<Value> {
        self.refuse_an_earlier_call()?;
        ensure!(group.0 + 1 == self.groups.len() && !self.is_frozen, self.error_at(place, SECOND_GROUP));
        self.scope.hold(self.tokens, relators.iter().map(|word| word.len() + 1).sum())?;
        self.groups.push((relators, place));
        Ok(Value::Group(GroupId(group.0 + 1)))
    }

    /// The group of a script that has been run. A quotient of a quotient is that only if no variable still holds the first.
    fn only_group(&mut self) -> Result<GroupId> {
        self.take_kbmags_quotient()?;
        let &(_, place) = self.groups.last().ok_or_else(|| self.tokens.error("the script makes no group"))?;
        let last = self.groups.len() - 1;
        if self.variables.values().any(|item| item.value.has_group(&|group| (1..last).contains(&group.0))) {
            return Err(self.error_at(place, SECOND_GROUP));
        }
        self.refuse_unused()?;
        if last == 0 {
            self.tokens.note("the script builds no word and takes no quotient, so the group is free");
        }
        Ok(GroupId(last))
    }

    /// KBMAG's `gpsubpres` writes a free group `_xg` and a list `_x_relators`, as `subgroup` does, and leaves the quotient to the reader.
    fn take_kbmags_quotient(&mut self) -> Result<()> {
        let ([(_, place)], Some(Item { value: Value::Group(free), .. }), Some(relators)) =
            (&self.groups[..], self.variables.get("_xg"), self.variables.get("_x_relators"))
        else {
            return Ok(());
        };
        let (place, free) = (*place, *free);
        let relators = self.relators(relators.value.clone(), place)?;
        self.tokens
            .note("this is a subgroup's presentation in KBMAG's form, so the group is _xg/_x_relators");
        self.quotient(free, relators, place).map(drop)
    }
}
