//! GAP and Magma scripts that make a free group and take a quotient of it.
//!
//! Only assignments of words and lists of words are followed. Anything else that could change the group is
//! refused, and not guessed at.

use hashbrown::HashMap;

use super::lexer::{Kind, Place, Tokens};
use super::words::Scope;
use super::{MAX_GENERATORS, angle, draft};
use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::group::Presentation;

struct Script {
    scope: Scope,
    /// The variable that holds the free group.
    free_group: String,
    lists: HashMap<String, Vec<Word>>,
}

/// Reads the script whose `FreeGroup(` is next.
pub(super) fn parse(tokens: &mut Tokens) -> Result<Presentation> {
    let (call, place) = (tokens.at, tokens.place());
    let (mut free_group, mut listed) = (String::from("F"), Vec::new());
    // Step back over `F :=` or `F<a,b> :=`.
    tokens.at = call.saturating_sub(1);
    if *tokens.peek() == Kind::Assign && call >= 2 {
        tokens.at = call - 2;
        if *tokens.peek() == Kind::Symbol('>') {
            while tokens.at > 1 && *tokens.peek() != Kind::Symbol('<') {
                tokens.at -= 1;
            }
            tokens.at = tokens.at.saturating_sub(1);
        }
        free_group = tokens.expect_name("the name of the free group")?.0;
        if tokens.eat('<') {
            listed = angle::names(tokens)?;
        }
    }
    tokens.at = call + 2;
    let given = arguments(tokens, place)?;
    if !listed.is_empty() && listed.len() != given.len() {
        return Err(tokens.error_at(
            place,
            format!("the free group has rank {}, and {} names", given.len(), listed.len()),
        ));
    }
    let scope = draft::scope(tokens, if listed.is_empty() { &given } else { &listed })?;
    let mut script = Script { scope, free_group, lists: HashMap::new() };
    script.number_generators(&script.free_group.clone());

    let relators = script.quotient(tokens)?;
    while *tokens.peek() != Kind::End {
        let again = matches!(
            (tokens.peek(), tokens.ahead(1)),
            (Kind::Symbol('/'), Kind::Symbol('[') | Kind::Name(_))
        );
        if again || tokens.eat_name("quo") || tokens.eat_name("FreeGroup") {
            return Err(tokens
                .error("the script makes a second group, which is ambiguous; keep only the one to study"));
        }
        tokens.next();
    }
    Ok(draft::finish(script.scope, relators))
}

/// The generators that the arguments of `FreeGroup` name: strings, a list of them, or a rank and a stem.
fn arguments(tokens: &mut Tokens, call: Place) -> Result<Vec<(String, Place)>> {
    let (mut names, mut rank) = (Vec::new(), None);
    while !tokens.eat(')') {
        let place = tokens.place();
        match tokens.peek() {
            Kind::Text(name) => names.push((name.to_string(), place)),
            Kind::Number(number) if rank.is_none() => rank = Some((*number).min(MAX_GENERATORS as u64 + 1)),
            Kind::Symbol(',' | '[' | ']') => {}
            _ => return Err(tokens.unexpected("the names or the number of the generators")),
        }
        tokens.next();
    }
    let stem = names.first().map_or("f", |(stem, _)| stem);
    Ok(rank.map(|rank| (1..=rank).map(|index| (format!("{stem}{index}"), call)).collect()).unwrap_or(names))
}

impl Script {
    /// Lets `variable.1` and `variable[1]` stand for the first generator, and so on.
    fn number_generators(&mut self, variable: &str) {
        for index in 0..self.scope.generators.pairs().letters / 2 {
            self.scope.names.insert(format!("{variable}.{}", index + 1), vec![Letter(2 * index)]);
        }
    }

    /// Runs statements up to the quotient, and returns its relators.
    fn quotient(&mut self, tokens: &mut Tokens) -> Result<Vec<Word>> {
        loop {
            // A `>` here is GAP's or Magma's prompt.
            while tokens.eat(';') || tokens.eat('>') || tokens.eat_name("return") {}
            if *tokens.peek() == Kind::End {
                tokens.note("the script takes no quotient, so the group is free".into());
                return Ok(Vec::new());
            }
            if let Some(relators) = self.try_quotient(tokens)? {
                return Ok(relators);
            }
            let (variable, place) =
                tokens.expect_name("an assignment, or a quotient such as F / [ relators ]")?;
            if variable == "AssignGeneratorVariables" && tokens.eat('(') {
                tokens.skip_value();
                tokens.expect(')')?;
                continue;
            }
            if tokens.eat('<') {
                angle::names(tokens)?;
                tokens.expect('>')?;
            }
            if tokens.next() != Kind::Assign {
                let problem = format!(
                    "cannot follow `{variable:.40}`; list the relators in full, as in F / [ a^2, b^3 ]"
                );
                return Err(tokens.error_at(place, problem));
            }
            if let Some(relators) = self.try_quotient(tokens)? {
                return Ok(relators);
            }
            self.assign(tokens, variable)?;
        }
    }

    fn try_quotient(&mut self, tokens: &mut Tokens) -> Result<Option<Vec<Word>>> {
        if *tokens.ahead(1) == Kind::Symbol('<') && tokens.eat_name("quo") {
            tokens.next();
            tokens.expect_name("the free group")?;
            tokens.expect('|')?;
            return match tokens.peek() {
                Kind::Name(name) if self.lists.contains_key(&**name) => self.list(tokens),
                _ => self.scope.relators(tokens, &Kind::Symbol('>')),
            }
            .map(Some);
        }
        let divided = *tokens.ahead(1) == Kind::Symbol('/') && tokens.eat_name(&self.free_group);
        if divided {
            tokens.expect('/').and_then(|()| self.list(tokens)).map(Some)
        } else {
            Ok(tokens.eat('/').then(|| self.list(tokens)).transpose()?)
        }
    }

    fn assign(&mut self, tokens: &mut Tokens, variable: String) -> Result<()> {
        if tokens.eat_name("GeneratorsOfGroup") {
            tokens.expect('(')?;
            tokens.skip_value();
            tokens.expect(')')?;
            self.number_generators(&variable);
        } else if matches!(tokens.peek(), Kind::Symbol('['))
            || matches!(tokens.peek(), Kind::Name(name) if **name == "ParseRelators")
        {
            let list = self.list(tokens)?;
            self.lists.insert(variable, list);
        } else {
            let word = self.scope.word(tokens)?;
            let word = self.scope.keep(tokens, word)?;
            self.scope.names.insert(variable, word);
        }
        tokens.expect(';')
    }

    /// A list of relators: in brackets, in a variable, or in a string for `ParseRelators`.
    fn list(&mut self, tokens: &mut Tokens) -> Result<Vec<Word>> {
        if tokens.eat('[') {
            let relators = self.scope.relators(tokens, &Kind::Symbol(']'))?;
            return tokens.expect(']').map(|()| relators);
        }
        if tokens.eat_name("ParseRelators") {
            tokens.expect('(')?;
            tokens.skip_value();
            tokens.expect(',')?;
            let relators = self.scope.relators(&mut tokens.inside_string()?, &Kind::End)?;
            return tokens.expect(')').map(|()| relators);
        }
        let (variable, place) = tokens.expect_name("a list of relators")?;
        let unknown = || {
            tokens.error_at(place, format!("`{variable:.40}` is not a list of relators that was written out"))
        };
        self.lists.remove(&variable).ok_or_else(unknown)
    }
}
