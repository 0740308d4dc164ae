//! `<a, b | relators>`, as in papers and as Sage, Magma and Regina write it.

use hashbrown::HashMap;

use super::lexer::{CLOSE_SET, Kind, OPEN_SET, Place};
use super::tokens::Tokens;
use super::words::Scope;
use super::{MAX_GENERATORS, draft};
use crate::automata::Word;
use crate::error::Result;
use crate::group::Presentation;

/// Words that may come before a presentation without saying that the group is some other one.
const FILLERS: [&str; 16] = [
    "let",
    "consider",
    "define",
    "set",
    "the",
    "a",
    "is",
    "be",
    "finitely",
    "presented",
    "group",
    "fpgroup",
    "gp",
    "grp",
    "presentation",
    "fundamental",
];

const EXPECTED: &str = "a presentation such as <a,b | a^2, b^3, (ab)^7>, a KBMAG record, or text from GAP, Magma, \
                        Sage, Oscar, SymPy, SnapPy or Regina";

/// Names separated by commas or spaces, up to anything else or to where `ends` holds.
pub(super) fn names(tokens: &mut Tokens, ends: impl Fn(&Tokens) -> bool) -> Result<Vec<(String, Place)>> {
    let mut names = Vec::new();
    while tokens.peek().as_name().is_some() && !ends(tokens) {
        let (name, place) = tokens.expect_name("a generator")?;
        names.push((name.trim_start_matches('\\').to_owned(), place));
        if tokens.is_at('\'') {
            return Err(tokens.error("a prime marks an inverse, so it cannot be part of a generator's name"));
        }
        tokens.eat(',');
    }
    Ok(names)
}

/// As [`names`], where Regina's ranges are written out: `a .. e`, `g0 .. g30`, and in TeX `g0, \cdots, g4`.
pub(super) fn generators(
    tokens: &mut Tokens,
    ends: impl Fn(&Tokens) -> bool,
) -> Result<Vec<(String, Place)>> {
    let listed = names(tokens, ends)?;
    let [(first, _)] = &listed[..] else { return Ok(listed) };
    let in_tex = first == "g0" && tokens.peek().is_dots() && *tokens.ahead(1) == Kind::Symbol(',');
    if in_tex {
        tokens.at += 2;
    } else if !(["a", "g0"].contains(&first.as_str()) && tokens.eat_phrase(". .")) {
        return Ok(listed);
    }
    let (last, place) = tokens.expect_name("the last generator")?;
    let number = last.strip_prefix('g').and_then(|number| number.parse::<usize>().ok());
    let stem = if in_tex { "g_" } else { "g" };
    let all = match (first.as_str(), last.as_bytes(), number) {
        ("a", &[last @ b'a'..=b'z'], _) => {
            Vec::from_iter((b'a'..=last).map(|letter| char::from(letter).to_string()))
        }
        ("g0", _, Some(last)) => {
            (0..=last.min(MAX_GENERATORS)).map(|index| format!("{stem}{index}")).collect()
        }
        _ => return Err(tokens.error_at(place, "expected a range such as a .. e or g0 .. g4")),
    };
    Ok(all.into_iter().map(|name| (name, place)).collect())
}

/// Takes the `\cdot` that Regina writes for an empty list, if it is next and `close` follows.
fn eat_placeholder(tokens: &mut Tokens, close: char) -> bool {
    *tokens.ahead(1) == Kind::Symbol(close) && tokens.eat('*')
}

/// Reads a text that is one presentation, perhaps after the group's name.
pub(super) fn parse(tokens: &mut Tokens) -> Result<Presentation> {
    if !tokens.has(&Kind::Symbol('<')) {
        return Err(tokens.unexpected(EXPECTED));
    }
    let is_wrapped = tokens.eat_phrase("< regina . GroupPresentation :");
    label(tokens)?;
    let (scope, relators) = brackets(tokens, HashMap::new())?;
    if is_wrapped {
        tokens.expect('>')?;
    }
    tokens.expect_end("the presentation")?;
    Ok(draft::finish(scope, relators))
}

/// Passes over what comes before the brackets. That may only name the group: formulas, each followed by a sign of
/// equality, among words that say nothing. In `Z × <…>` or `the derived subgroup of H = <…>` it does more.
fn label(tokens: &mut Tokens) -> Result<()> {
    // Where a formula began that no sign of equality has followed yet.
    let mut formula = None;
    let mut depth = 0usize;
    let mut after_word = false;
    while !tokens.is_at('<') {
        let start = tokens.at;
        let kind = tokens.next();
        let filler = kind.as_name().is_some_and(|name| FILLERS.contains(&name.to_lowercase().as_str()));
        let word = kind.as_name().is_some_and(|name| !name.starts_with('\\')) && !filler;
        let refused = match kind {
            Kind::Symbol('(' | '[' | '{' | OPEN_SET) => {
                depth += 1;
                false
            }
            Kind::Symbol(')' | ']' | '}' | CLOSE_SET) => {
                depth = depth.saturating_sub(1);
                false
            }
            Kind::Bad(_) | Kind::End | Kind::Symbol('|' | '>') => true,
            _ if depth > 0 => false,
            Kind::Symbol('=' | '≅' | ':') | Kind::Assign => {
                formula = None;
                after_word = false;
                continue;
            }
            Kind::Symbol(',' | ';') => true,
            _ => word && after_word,
        };
        // A lone `A` is a group's name, and not an article.
        if !filler || kind.as_name().is_some_and(|name| name.len() == 1 && tokens.is_at('<')) {
            formula.get_or_insert(start);
        }
        after_word = word || (after_word && filler);
        if refused {
            tokens.at = start;
            return Err(tokens.unexpected(EXPECTED));
        }
    }
    let Some(start) = formula else { return Ok(()) };
    tokens.at = start;
    Err(tokens.error(format!(
        "{} before the brackets may make this another group; give only the presentation, or `NAME = <…>`",
        tokens.peek()
    )))
}

/// Reads `<generators | relators>`, in which exponents may use `integers`.
pub(super) fn brackets(tokens: &mut Tokens, integers: HashMap<String, i64>) -> Result<(Scope, Vec<Word>)> {
    tokens.expect('<')?;
    let braced = tokens.eat(OPEN_SET);
    let listed = if eat_placeholder(tokens, '|') { Vec::new() } else { generators(tokens, |_| false)? };
    if braced {
        tokens.expect(CLOSE_SET)?;
    }
    let mut scope = draft::scope(tokens, &listed)?;
    // Regina's TeX has `e` for an empty relator.
    if listed.first().is_some_and(|(name, _)| name == "g_0") {
        scope.names.entry("e".into()).or_default();
    }
    scope.integers = integers;
    scope.integers.retain(|name, _| listed.iter().all(|(generator, _)| generator != name));
    if !(tokens.eat('|') || tokens.eat(':') || tokens.eat(';') || tokens.is_at('>')) {
        return Err(tokens.unexpected("a generator or `|`"));
    }
    eat_placeholder(tokens, '>');
    let close = if tokens.eat(OPEN_SET) { CLOSE_SET } else { '>' };
    let relators = scope.relators(tokens, &Kind::Symbol(close))?;
    tokens.eat(CLOSE_SET);
    tokens.expect('>')?;
    Ok((scope, relators))
}
