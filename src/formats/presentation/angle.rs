//! `<a, b | relators>`, as in papers, Magma and Sage, and SnapPy's listing of generators and relators.

use super::draft;
use super::lexer::{Kind, Place, Tokens};
use crate::error::Result;
use crate::group::Presentation;

/// Names separated by commas or spaces, up to anything else or to SnapPy's next heading.
pub(super) fn names(tokens: &mut Tokens) -> Result<Vec<(String, Place)>> {
    let mut names = Vec::new();
    while matches!(tokens.peek(), Kind::Name(name) if !name.eq_ignore_ascii_case("relators")) {
        names.push(tokens.expect_name("a generator")?);
        tokens.eat(',');
    }
    Ok(names)
}

/// Reads the presentation in angle brackets. What comes before them, such as `G :=`, only names it.
pub(super) fn parse(tokens: &mut Tokens) -> Result<Presentation> {
    let mut opening = None;
    loop {
        match tokens.next() {
            Kind::Symbol('<') => opening = Some(tokens.at),
            Kind::Symbol('|') | Kind::End => break,
            // Magma's `G<a,b> := Group<…>` has a first pair of brackets that is not the presentation.
            Kind::Symbol('>') if opening.is_some() && *tokens.peek() != Kind::Assign => break,
            _ => {}
        }
    }
    tokens.at = opening.unwrap_or(0);
    if opening.is_none() {
        return Err(tokens.unexpected(
            "a presentation such as <a,b | a^2, b^3, (ab)^7>, a KBMAG record, or GAP, Magma or SnapPy text",
        ));
    }
    let listed = names(tokens)?;
    let mut scope = draft::scope(tokens, &listed)?;
    let close = Kind::Symbol('>');
    if !(tokens.eat('|') || tokens.eat(':') || tokens.eat(';') || *tokens.peek() == close) {
        return Err(tokens.unexpected("a generator or `|`"));
    }
    let relators = scope.relators(tokens, &close)?;
    tokens.next();
    tokens.expect_end("the presentation")?;
    Ok(draft::finish(scope, relators))
}

/// Reads `Generators: a,b` and `Relators:`, with a relator on each line after it.
pub(super) fn parse_listing(tokens: &mut Tokens) -> Result<Presentation> {
    tokens.at += 2;
    let listed = names(tokens)?;
    let mut scope = draft::scope(tokens, &listed)?;
    if !(tokens.eat_name("Relators") || tokens.eat_name("relators")) {
        return Err(tokens.unexpected("`Relators:`"));
    }
    tokens.expect(':')?;
    let mut relators = Vec::new();
    while *tokens.peek() != Kind::End {
        relators.extend(scope.chain(tokens, Some(tokens.place().0))?);
        tokens.eat(',');
    }
    Ok(draft::finish(scope, relators))
}
