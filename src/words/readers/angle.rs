//! `<a, b | relators>`, as in papers and as Sage, Magma and Regina write it. Some authors use round brackets or braces.

use hashbrown::HashMap;

use super::lexer::{CLOSE_SET, Named, OPEN_SET, TokenKind};
use super::tokens::Tokens;
use super::words::Scope;
use super::{MAX_GENERATORS, draft};
use crate::automata::Word;
use crate::error::Result;
use crate::words::Presentation;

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

/// Names up to anything else or to where `ends` holds. Either commas part them all, or spaces do. A name in quotes is put into
/// `quoted` too.
fn marked_names(
    tokens: &mut Tokens,
    ends: impl Fn(&Tokens) -> bool,
    quoted: &mut Vec<String>,
) -> Result<Vec<Named>> {
    let mut names = Vec::new();
    let mut has_commas = None;
    let mut after_comma = false;
    while !ends(tokens) && names.len() <= MAX_GENERATORS {
        let name = match tokens.peek() {
            TokenKind::Name(name) => name.trim_start_matches('\\').to_owned(),
            TokenKind::Text(name) => name.to_string(),
            _ => break,
        };
        if !names.is_empty() && *has_commas.get_or_insert(after_comma) != after_comma {
            return Err(tokens.error(
                "some of these names have a comma between them and some do not; put one between all generators, and `|` before \
                 the relators",
            ));
        }
        names.push((name.clone(), tokens.place()));
        if matches!(tokens.next(), TokenKind::Text(_)) {
            quoted.push(name);
        }
        if tokens.is_at('\'') {
            return Err(tokens.error("a prime marks an inverse, so it cannot be part of a generator's name"));
        }
        after_comma = tokens.eat(',');
    }
    Ok(names)
}

/// Names in a program's own text.
pub(super) fn names(tokens: &mut Tokens) -> Result<Vec<Named>> {
    marked_names(tokens, |_| false, &mut Vec::new())
}

/// The generators, where Regina's ranges are written out: `a .. e`, `g0 .. g30`, and in TeX `g0, \cdots, g4`. Those in quotes
/// are put into `quoted` too.
pub(super) fn generators(
    tokens: &mut Tokens,
    ends: impl Fn(&Tokens) -> bool,
    quoted: &mut Vec<String>,
) -> Result<Vec<Named>> {
    let listed = marked_names(tokens, ends, quoted)?;
    let [(first, _)] = &listed[..] else { return Ok(listed) };
    let in_tex = first == "g0" && tokens.peek().is_dots() && *tokens.ahead(1) == TokenKind::Symbol(',');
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
    *tokens.ahead(1) == TokenKind::Symbol(close) && tokens.eat('*')
}

/// The brackets that a presentation may have.
const BRACKETS: [(char, char); 4] = [('<', '>'), ('(', ')'), ('{', '}'), (OPEN_SET, CLOSE_SET)];

/// The index of the bracket that opens the presentation: the first `<`, or else the one that the text ends by closing.
fn opening(tokens: &Tokens) -> Option<usize> {
    let mut rest = tokens.at..tokens.end();
    if tokens.has(&TokenKind::Symbol('<')) {
        return rest.find(|&at| tokens.symbol_at(at, "<"));
    }
    let last = rest.rfind(|&at| !tokens.symbol_at(at, ";.,"))?;
    let (open, close) =
        BRACKETS.into_iter().find(|&(_, close)| *tokens.kind_at(last) == TokenKind::Symbol(close))?;
    let mut depth = 1;
    let first = rest.rfind(|&at| {
        depth += i32::from(*tokens.kind_at(at) == TokenKind::Symbol(close));
        depth -= i32::from(*tokens.kind_at(at) == TokenKind::Symbol(open));
        depth == 0
    })?;
    // With no bar these brackets would be a commutator, a call or a set.
    (first..last).any(|at| tokens.symbol_at(at, "|:;")).then_some(first)
}

/// Reads a text that is one presentation, perhaps after the group's name.
pub(super) fn parse(tokens: &mut Tokens) -> Result<Presentation> {
    let is_wrapped = tokens.eat_phrase("< regina . GroupPresentation :");
    label(tokens, opening(tokens).ok_or_else(|| tokens.unexpected(EXPECTED))?)?;
    let (scope, relators) = brackets(tokens, None)?;
    if is_wrapped {
        tokens.expect('>')?;
    }
    tokens.expect_end("the presentation")?;
    Ok(draft::finish(scope, relators))
}

/// Passes over what comes before the bracket at `opening`. That may only name the group: formulas, each followed by a sign of
/// equality, among words that say nothing. In `Z × <…>` or `the derived subgroup of H = <…>` it does more.
fn label(tokens: &mut Tokens, opening: usize) -> Result<()> {
    // Where a formula began that no sign of equality has followed yet.
    let mut formula = None;
    let mut depth = 0usize;
    let mut after_word = false;
    while tokens.at < opening {
        let start = tokens.at;
        let kind = tokens.next();
        let filler = kind.as_name().is_some_and(|name| FILLERS.contains(&name.to_lowercase().as_str()));
        let word = kind.as_name().is_some_and(|name| !name.starts_with('\\')) && !filler;
        let refused = match kind {
            TokenKind::Symbol('(' | '[' | '{' | OPEN_SET) => {
                depth += 1;
                false
            }
            TokenKind::Symbol(')' | ']' | '}' | CLOSE_SET) => {
                depth = depth.saturating_sub(1);
                false
            }
            TokenKind::Bad(_) | TokenKind::End | TokenKind::Symbol('|' | '>') => true,
            _ if depth > 0 => false,
            TokenKind::Symbol('=' | '≅' | ':') | TokenKind::Assign => {
                formula = None;
                after_word = false;
                continue;
            }
            TokenKind::Symbol(',' | ';') => true,
            _ => word && after_word,
        };
        // A lone `A` is a group's name, and not an article.
        if !filler || kind.as_name().is_some_and(|name| name.len() == 1 && tokens.at == opening) {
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

/// Reads `<generators | relators>`. Inside a script, exponents may use its `integers`, and each name is a generator of its own.
pub(super) fn brackets(
    tokens: &mut Tokens,
    integers: Option<HashMap<String, i64>>,
) -> Result<(Scope, Vec<Word>)> {
    let Some((_, close)) = BRACKETS.into_iter().find(|&(open, _)| tokens.eat(open)) else {
        return Err(tokens.unexpected("`<`"));
    };
    let braced = tokens.eat(OPEN_SET);
    let mut quoted = Vec::new();
    let listed =
        if eat_placeholder(tokens, '|') { Vec::new() } else { generators(tokens, |_| false, &mut quoted)? };
    if braced {
        tokens.expect(CLOSE_SET)?;
    }
    let mut scope = draft::scope(tokens, &listed)?;
    // Regina's TeX has `e` for an empty relator.
    if listed.first().is_some_and(|(name, _)| name == "g_0") {
        scope.names.entry("e".into()).or_default();
    }
    let is_on_paper = integers.is_none();
    scope.integers = integers.unwrap_or_default();
    scope.integers.retain(|name, _| listed.iter().all(|(generator, _)| generator != name));
    if tokens.is_at(close) {
        let is_word = |(name, _): &&Named| !quoted.contains(name) && scope.is_also_a_run(name);
        if let Some((name, place)) = listed.iter().find(is_word) {
            let problem = format!(
                "`{name:.40}` may be a generator or a relator; put `|` before the relators, or after the generators if there are none"
            );
            return Err(tokens.error_at(*place, problem));
        }
    } else if !(tokens.eat('|') || tokens.eat(':') || tokens.eat(';')) {
        return Err(tokens.unexpected("a generator or `|`"));
    }
    eat_placeholder(tokens, close);
    let braced = tokens.eat(OPEN_SET);
    let relators = scope.relators(tokens, &TokenKind::Symbol(if braced { CLOSE_SET } else { close }))?;
    tokens.at += usize::from(braced);
    tokens.expect(close)?;
    if is_on_paper {
        draft::refuse_twins(tokens, &listed, &quoted, &relators)?;
    }
    Ok((scope, relators))
}
