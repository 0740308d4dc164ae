//! KBMAG's rewriting-system records.

use super::lexer::{Named, Position, TokenKind};
use super::tokens::Tokens;
use super::words::{LineBreak, Scope};
use super::{MAX_GENERATORS, draft};
use crate::automata::Word;
use crate::error::{Result, ensure};
use crate::text::is_gap_name;
use crate::words::{Generators, Presentation, inverse_name};

const SUBGROUP: &str = "this is KBMAG's file for a subgroup or its cosets, and not a presentation; give the group's own file, and this one to \
    `thintri subgroup --file`";

/// Which orderings a record may ask for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Ordering {
    /// Only short-lex, because the results depend on it.
    #[default]
    ShortLex,
    /// Any, because only the group matters.
    Any,
}

/// Whether a record, or the assignment of one, is next.
pub(super) fn is_next(tokens: &mut Tokens) -> bool {
    let start = tokens.at;
    let found = head(tokens).is_some();
    tokens.at = start;
    found
}

/// Takes all up to `rec(`, and returns the variable that the record is assigned to.
pub(super) fn head(tokens: &mut Tokens) -> Option<String> {
    let mut variable = String::new();
    tokens.eat_name("return");
    if *tokens.ahead(1) != TokenKind::Symbol('(') {
        variable = tokens.expect_name("").ok()?.0;
        while tokens.eat('.') {
            tokens.expect_name("").ok()?;
        }
        tokens.eat_assign().then_some(())?;
    }
    (tokens.eat_name("rec") && tokens.eat('(')).then_some(variable)
}

/// Takes the fields of a record, and its `)`. `read` takes each value, given the field's name and place, and returns whether it
/// has had that field before.
pub(super) fn fields(
    tokens: &mut Tokens,
    mut read: impl FnMut(&mut Tokens, &str, Position) -> Result<bool>,
) -> Result<()> {
    let field = |tokens: &mut Tokens| {
        let (field, place) = tokens.expect_name("a field name or `)`")?;
        ensure!(tokens.eat_assign(), tokens.unexpected("`:=`"));
        let is_repeated = read(tokens, &field, place)?;
        ensure!(!is_repeated, tokens.error_at(place, format!("the field `{field}` is given twice")));
        Ok(())
    };
    tokens.items(')', field).map(drop)
}

/// Reads the record that is next. Its fields may come in any order.
pub(super) fn parse(tokens: &mut Tokens, ordering: Ordering) -> Result<Presentation> {
    let start = tokens.place();
    let variable = head(tokens).unwrap_or_default();
    let mut order = None;
    let mut inverses = None;
    let mut equations = None;
    // The fields that are not read, each with the tokens of its value.
    let mut skipped = Vec::new();
    fields(tokens, |tokens, field, place| {
        let value = tokens.at;
        Ok(match field {
            "generatorOrder" => order.replace(name_list(tokens)?).is_some(),
            "inverses" => inverses.replace((name_list(tokens)?, place)).is_some(),
            "equations" => equations.replace(value..skip_value(tokens)?).is_some(),
            "isFSA" => {
                let problem = "this is an automaton, not a presentation; see `thintri fsa`";
                return Err(tokens.error_at(place, problem));
            }
            "subGenerators" | "subGeneratorNames" | "subGeneratorInverseNames" => {
                return Err(tokens.error_at(place, SUBGROUP));
            }
            _ => {
                let subgroup =
                    order.iter().flatten().any(|(name, _)| name == "_H") || variable.ends_with("_Cos");
                ensure!(!subgroup, tokens.error_at(start, SUBGROUP));
                if field == "ordering" {
                    check_ordering(tokens, ordering)?;
                }
                skipped.push((field.to_owned(), value..skip_value(tokens)?));
                false
            }
        })
    })?;
    notes_after(tokens, &variable)?;

    let order = order.ok_or_else(|| tokens.error_at(start, "the record has no field `generatorOrder`"))?;
    let (inverses, inverses_place) = inverses.unwrap_or((Vec::new(), start));
    let mut scope = Scope::new(generators(tokens, order, &inverses, inverses_place)?);
    scope.juxtaposed = false;
    let equations = equations.ok_or_else(|| {
        tokens.error_at(start, "the record has no field `equations`; a free group has equations := []")
    })?;
    for (field, value) in skipped {
        for at in value {
            tokens.at = at;
            let is_field = *tokens.ahead(1) == TokenKind::Assign;
            if tokens.name().is_some_and(|name| scope.names.contains_key(name)) && !is_field {
                let problem =
                    format!("the unknown field `{field:.40}` uses a generator, so it may change the group");
                return Err(tokens.error(problem));
            }
        }
    }
    tokens.at = equations.start;
    let relators = relators(tokens, &mut scope)?;
    ensure!(tokens.at == equations.end, tokens.unexpected("`,` or `)` after the equations"));
    Ok(Presentation::new(scope.generators, relators))
}

fn check_ordering(tokens: &mut Tokens, ordering: Ordering) -> Result<()> {
    let found = if let TokenKind::Text(name) = tokens.peek() { name.to_string() } else { String::new() };
    if found.eq_ignore_ascii_case("shortlex") {
        return Ok(());
    }
    if ordering == Ordering::Any {
        tokens
            .note(format!("the ordering \"{found:.40}\" does not affect the verdict, so short-lex is used"));
        return Ok(());
    }
    Err(tokens.error(format!(
        "the ordering is \"{found:.40}\", and thintri works in the short-lex order only; \
         set ordering := \"shortlex\", which presents the same group"
    )))
}

/// KBMAG reads nothing after the record's `;`, so people keep notes there. GAP would run them, so they must not
/// assign or touch the record.
pub(super) fn notes_after(tokens: &mut Tokens, variable: &str) -> Result<()> {
    if !tokens.is_at(';') {
        return tokens.expect_end("the record");
    }
    while tokens.eat(';') {}
    if !tokens.is_at_end() {
        tokens.note(format!("the text after the record, from line {} on, is not read", tokens.place().0));
    }
    while !tokens.is_at_end() {
        let touches = tokens.name().is_some_and(|name| name == variable || name == "rec");
        ensure!(
            !touches && !matches!(tokens.peek(), TokenKind::Assign),
            tokens.error("this may change the record, or make another; keep only the one to study")
        );
        tokens.next();
    }
    Ok(())
}

/// Skips a value, up to a comma or closing bracket outside its own brackets, and returns where it ends.
fn skip_value(tokens: &mut Tokens) -> Result<usize> {
    let mut depth = 0;
    loop {
        match tokens.peek() {
            TokenKind::Symbol(',' | ')' | ']' | '}') if depth == 0 => return Ok(tokens.at),
            TokenKind::End | TokenKind::Bad(_) => return Err(tokens.unexpected("the rest of the record")),
            TokenKind::Symbol('(' | '[' | '{') => depth += 1,
            TokenKind::Symbol(')' | ']' | '}') => depth -= 1,
            _ if depth == 0 && *tokens.ahead(1) == TokenKind::Assign => {
                return Err(tokens.unexpected("`,` between fields"));
            }
            _ => {}
        }
        tokens.next();
    }
}

/// A list of names, in which a gap is an empty name. A name may end in `^-1`.
pub(super) fn name_list(tokens: &mut Tokens) -> Result<Vec<Named>> {
    tokens.list(|tokens| {
        let gap = tokens.is_at(',');
        let mut entry =
            if gap { (String::new(), tokens.place()) } else { tokens.expect_name("a generator or `]`")? };
        if tokens.eat('^') {
            if !tokens.eat('-') || tokens.next() != TokenKind::Number(1) {
                return Err(tokens.error_at(entry.1, "the only power that can name a generator is ^-1"));
            }
            entry.0 += "^-1";
        }
        Ok(entry)
    })
}

fn generators(
    tokens: &Tokens,
    listed: Vec<Named>,
    inverses: &[Named],
    inverses_place: Position,
) -> Result<Generators> {
    if let Some((_, place)) = listed.iter().find(|(name, _)| name == "_H") {
        return Err(tokens.error_at(*place, SUBGROUP));
    }
    let mut order = listed.clone();
    for index in 0..order.len().min(2 * MAX_GENERATORS) {
        if let Some(base) = listed[index].0.strip_suffix("^-1") {
            order[index].0 =
                inverse_name(base, |other| other == base || order.iter().any(|(name, _)| name == other));
        }
    }
    draft::check_names(tokens, &order, 2 * MAX_GENERATORS)?;
    let letters = draft::paired(tokens, &listed, inverses, inverses_place)?;
    // In the equations `a^-1` is the inverse of `a`, so the letter of that name must be so too.
    for ((name, place), &inverse) in listed.iter().zip(&letters) {
        if name.strip_suffix("^-1").is_some_and(|base| base != listed[inverse].0) {
            let problem = format!("the inverse of `{name}` is given as `{}`", listed[inverse].0);
            return Err(tokens.error_at(*place, problem));
        }
    }
    Ok(Generators { names: order.into_iter().map(|(name, _)| name).collect(), inverses: letters })
}

fn relators(tokens: &mut Tokens, scope: &mut Scope) -> Result<Vec<Word>> {
    let mut relators = tokens.list(|tokens| {
        tokens.expect('[')?;
        let left = scope.word(tokens, LineBreak::Ignored)?;
        tokens.expect(',')?;
        let right = scope.word(tokens, LineBreak::Ignored)?;
        tokens.expect(']')?;
        scope.keep(tokens, [left, scope.generators.invert(&right)].concat())
    })?;
    relators.retain(|relator| !relator.is_empty());
    Ok(relators)
}

/// The same generators, renamed `_g1`, `_g2`, … if any has a name that KBMAG or GAP could not read.
pub fn exportable(generators: &Generators) -> Generators {
    let mut generators = generators.clone();
    if !generators.names.iter().all(|name| is_gap_name(name)) {
        generators.names = (1..=generators.names.len()).map(|index| format!("_g{index}")).collect();
    }
    generators
}

/// The record of a presentation, with the names of `generators`.
pub fn to_record(presentation: &Presentation, generators: &Generators) -> String {
    let inverses = Vec::from_iter(generators.inverses.iter().map(|&x| generators.names[x].as_str()));
    let mut text = format!(
        "_RWS := rec(\n  isRWS := true,\n  ordering := \"shortlex\",\n  generatorOrder := [{}],\n  inverses := [{}],\n  \
         equations := [",
        generators.names.join(","),
        inverses.join(","),
    );
    for (index, word) in presentation.relators.iter().enumerate() {
        let comma = if index == 0 { "" } else { "," };
        text.extend([comma, "\n    [", &generators.spell_with_powers(word), ",IdWord]"]);
    }
    text + "\n  ]\n);\n"
}
