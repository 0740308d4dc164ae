//! Scripts in GAP, Magma, Sage, SymPy and Oscar that make one free group and take a quotient of it.
//!
//! They are run, by a small interpreter of integers, words and lists. [`expressions`] has its operators and
//! [`functions`] the calls that it knows. Anything else could change the group, so it is refused and not guessed at,
//! unless it is a call that comes [`later`] than the group.

mod expressions;
mod functions;
mod later;
mod value;

use hashbrown::HashMap;

use super::lexer::{Dialect, Kind, Place};
use super::tokens::Tokens;
use super::words::Scope;
use super::{angle, draft};
use crate::automata::{Letter, Word};
use crate::error::{Error, Result};
use crate::group::{Generators, Presentation};
use value::{GroupId, Value};

pub(super) const SECOND_GROUP: &str =
    "there is a second group here, which is ambiguous; keep only the one to study";

/// The language of a text, if it is a script. `prompt` is the one that its prompts imply.
pub(super) fn dialect(tokens: &Tokens, prompt: Option<Dialect>) -> Option<Dialect> {
    let calls = |names: &[&str], symbol| tokens.find(names, symbol).is_some();
    let assigns = tokens.has(&Kind::Assign);
    if calls(&["free_group", "xfree_group", "vfree_group"], '(') {
        let unpacks = tokens.rest().windows(4).any(|four| {
            four[0].kind == Kind::Symbol(',')
                && four[3].kind.as_name().is_some_and(|name| name == "free_group")
        });
        let sympy =
            calls(&["FpGroup", "xfree_group", "vfree_group"], '(') || calls(&["sympy"], '.') || unpacks;
        return Some(if sympy && prompt != Some(Dialect::Oscar) { Dialect::SymPy } else { Dialect::Oscar });
    }
    let named =
        tokens.rest().windows(2).any(|two| two[0].kind == Kind::Symbol('>') && two[1].kind == Kind::Assign);
    let magma = calls(&["quo"], '<') || named || (assigns && calls(&["Group", "FPGroup"], '<'));
    if calls(&["FreeGroup"], '(') {
        let sage = prompt == Some(Dialect::Sage) || (!assigns && tokens.has(&Kind::Symbol('=')));
        return Some(match (sage, magma) {
            (true, _) => Dialect::Sage,
            (_, true) => Dialect::Magma,
            _ => Dialect::Gap,
        });
    }
    let parameter = matches!((tokens.ahead(1), tokens.ahead(2)), (Kind::Assign, Kind::Number(_)));
    (magma || parameter).then_some(Dialect::Magma)
}

/// Whether a text has something that only GAP would take: `;;`, a string for each generator, or one of its functions.
fn looks_like_gap(tokens: &Tokens) -> bool {
    let functions = ["AssignGeneratorVariables", "Comm", "Concatenation", "GeneratorsOfGroup", "One", "Size"];
    let all = tokens.rest();
    // The end of a line is a semicolon too, but nothing comes after that on its line.
    let doubled = all.windows(3).any(|three| {
        three[..2].iter().all(|token| token.kind == Kind::Symbol(';'))
            && three[0].place.0 == three[2].place.0
            && three[2].kind != Kind::End
    });
    let strings = all.windows(5).any(|five| {
        five[0].kind.as_name() == Some("FreeGroup")
            && matches!((&five[2].kind, &five[4].kind), (Kind::Text(_), Kind::Text(_)))
    });
    doubled || strings || tokens.find(&functions, '(').is_some()
}

/// Runs a script, and returns the last quotient that it takes, or else its free group.
pub(super) fn parse(tokens: &mut Tokens, dialect: Dialect) -> Result<Presentation> {
    let scope = Scope::new(Generators { names: Vec::new(), inverses: Vec::new() });
    let is_mixed = dialect == Dialect::Sage && looks_like_gap(tokens);
    let mut script = Script {
        is_mixed,
        tokens,
        dialect,
        scope,
        variables: HashMap::new(),
        groups: Vec::new(),
        declared: Vec::new(),
        nesting: 0,
        passed_over: None,
    };
    script
        .run()
        .and_then(|()| script.finish())
        .map_err(|error| with_a_way_out(error, if is_mixed { Dialect::Gap } else { dialect }))
}

/// Adds to a refusal the line that makes the script's own program print the group, in a form that can be read.
fn with_a_way_out(error: Error, dialect: Dialect) -> Error {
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
        Dialect::Paper => return error,
    };
    let package = match dialect {
        Dialect::Gap => {
            "thintri's GAP package takes the group from your session, however it was made; see docs/gap.md.\n"
        }
        _ => "",
    };
    Error::Input(format!(
        "{error}\n{package}For a group G, run this in {program}, and give thintri what it prints:\n  {line}"
    ))
}

struct Script<'a> {
    tokens: &'a mut Tokens,
    dialect: Dialect,
    /// Whether it assigns as Sage does, but is otherwise GAP. The two count from 0 and from 1.
    is_mixed: bool,
    /// The generators, once there is a free group.
    scope: Scope,
    variables: HashMap<String, Value>,
    /// The free group and then each quotient of the one before, with its further relators and its place.
    groups: Vec<(Vec<Word>, Place)>,
    /// The names in the `F<a,b> :=` or `F.<a,b> =` of the running statement.
    declared: Vec<(String, Place)>,
    /// The `quo<` that are open, which the lexer does not count as brackets.
    nesting: usize,
    /// The first call that was passed over.
    passed_over: Option<later::Call>,
}

/// The left side of an assignment.
enum Target {
    Variable(String),
    /// Several, which take the items of a list.
    Tuple(Vec<Target>),
}

impl Target {
    fn has_variable(&self, wanted: &dyn Fn(&str) -> bool) -> bool {
        match self {
            Target::Variable(name) => wanted(name),
            Target::Tuple(targets) => targets.iter().any(|target| target.has_variable(wanted)),
        }
    }
}

impl Script<'_> {
    fn run(&mut self) -> Result<()> {
        // SnapPy and Regina wrap their GAP in a function that is called at once, and Regina names the result.
        if *self.tokens.ahead(1) == Kind::Assign && self.tokens.ahead(2).as_name() == Some("CallFuncList") {
            self.tokens.at += 2;
        }
        if self.tokens.eat_phrase("CallFuncList ( function ( )") {
            if self.tokens.eat_name("local") {
                angle::names(self.tokens, |_| false)?;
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
        let ends = ["return", "quit", "QUIT", "exit"].iter().any(|word| self.tokens.eat_name(word));
        let prints =
            self.dialect == Dialect::Magma && ["print", "time"].iter().any(|word| self.tokens.eat_name(word));
        let target = self.target()?;
        if let Some(target) = target {
            let place = self.tokens.place();
            let value = self.tuple()?;
            self.refuse_a_new_group(&value, Some(&target))?;
            self.name_generators(&value, place)?;
            self.assign(target, value, place)?;
        } else if !((ends || prints) && (self.tokens.eat_phrase("( )") || self.tokens.is_at(';'))) {
            let value = self.tuple()?;
            self.refuse_a_new_group(&value, None)?;
        }
        if !self.tokens.is_at_end() && !self.tokens.eat(';') && !self.tokens.eat('.') {
            return Err(self.tokens.unexpected("the end of the statement"));
        }
        while self.tokens.eat(';') {}
        if ends && !self.tokens.is_at_end() && self.tokens.peek().as_name() != Some("end") {
            return Err(self.tokens.error("the script has ended before this, which would never be run"));
        }
        Ok(())
    }

    /// Passes over a line that loads Sage, SymPy or Oscar. Any other module could bring words of its own.
    fn import(&mut self) -> Result<bool> {
        let line = self.tokens.place().0;
        if !(self.dialect.is_by_lines()
            && ["from", "import", "using"].iter().any(|word| self.tokens.eat_name(word)))
        {
            return Ok(false);
        }
        if !["sage", "sympy", "Oscar"].iter().any(|module| self.tokens.eat_name(module)) {
            return Err(self.tokens.unexpected("`sage`, `sympy` or `Oscar`"));
        }
        while self.tokens.place().0 == line && !self.tokens.is_at(';') && !self.tokens.is_at_end() {
            if self.tokens.peek().as_name() == Some("as") {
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
            } else if self.tokens.peek().as_name().is_some_and(|name| !name.contains('.')) {
                targets.push(Target::Variable(self.tokens.expect_name("a variable")?.0));
                let declares = if self.dialect == Dialect::Sage { ". <" } else { "<" };
                if targets.len() == 1 && self.tokens.eat_phrase(declares) {
                    self.declared = angle::names(self.tokens, |_| false)?;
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

    fn assign(&mut self, target: Target, value: Value, place: Place) -> Result<()> {
        let targets = match target {
            Target::Variable(name) => {
                self.scope.hold(self.tokens, value.size())?;
                self.variables.insert(name, value);
                return Ok(());
            }
            Target::Tuple(targets) => targets,
        };
        let values = match (value, self.dialect) {
            // Magma's further results are maps.
            (group @ Value::Group(_), Dialect::Magma) => vec![group, Value::Unknown],
            (Value::Unknown | Value::Passed(_), _) => vec![Value::Unknown; targets.len()],
            (Value::List(items), dialect) if dialect.is_by_lines() => items,
            _ => Vec::new(),
        };
        if values.len() < targets.len() || (values.len() > targets.len() && self.dialect.is_python()) {
            let problem = format!("{} variables cannot take {} values", targets.len(), values.len());
            return Err(self.tokens.error_at(place, problem));
        }
        targets.into_iter().zip(values).try_for_each(|(target, value)| self.assign(target, value, place))
    }

    /// Binds the names that the statement declares to the generators.
    fn name_generators(&mut self, value: &Value, place: Place) -> Result<()> {
        let declared = std::mem::take(&mut self.declared);
        // Magma's `AutomaticGroup(G)` is the same group, on the same generators.
        let is_group =
            matches!(value, Value::Group(_)) || (matches!(value, Value::Unknown) && self.groups.len() > 1);
        if !declared.is_empty() && (!is_group || declared.len() != self.rank()) {
            let problem = format!("this is not a group on {} generators, as its names say", declared.len());
            return Err(self.tokens.error_at(place, problem));
        }
        self.bind_generators(declared.into_iter().map(|(name, _)| name));
        Ok(())
    }

    fn bind_generators(&mut self, names: impl IntoIterator<Item = String>) {
        let generators = self.generators();
        self.variables.extend(names.into_iter().zip(generators));
    }

    fn rank(&self) -> usize {
        self.scope.generators.names.len() / 2
    }

    fn generators(&self) -> Vec<Value> {
        (0..self.rank() as u16).map(|index| Value::Word(vec![Letter(2 * index)])).collect()
    }

    /// Makes the script's one free group.
    fn start_group(&mut self, scope: Scope, place: Place) -> Result<GroupId> {
        if !self.groups.is_empty() {
            return Err(self.tokens.error_at(place, SECOND_GROUP));
        }
        self.scope = scope;
        self.groups.push((Vec::new(), place));
        Ok(GroupId(0))
    }

    fn quotient(&mut self, group: GroupId, relators: Vec<Word>, place: Place) -> Result<Value> {
        self.refuse_an_earlier_call()?;
        if group.0 + 1 != self.groups.len() {
            return Err(self.tokens.error_at(place, SECOND_GROUP));
        }
        self.scope.hold(self.tokens, relators.iter().map(|word| word.len() + 1).sum())?;
        self.groups.push((relators, place));
        Ok(Value::Group(GroupId(group.0 + 1)))
    }

    /// A quotient of a quotient is the script's group only if no variable still holds the first.
    fn finish(self) -> Result<Presentation> {
        let Some(&(_, place)) = self.groups.last() else {
            return Err(self.tokens.error("the script makes no group"));
        };
        let last = self.groups.len() - 1;
        if self.variables.values().any(|value| value.has_group(&|group| (1..last).contains(&group.0))) {
            return Err(self.tokens.error_at(place, SECOND_GROUP));
        }
        if last == 0 {
            self.tokens.note("the script takes no quotient, so the group is free");
        }
        let relators = self.groups.into_iter().flat_map(|(relators, _)| relators);
        Ok(draft::finish(self.scope, relators.filter(|word| !word.is_empty()).collect()))
    }
}
