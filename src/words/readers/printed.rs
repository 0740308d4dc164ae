//! Presentations as SnapPy, Regina, Magma, GAP and SymPy print them.

use super::lexer::{Named, TokenKind};
use super::tokens::Tokens;
use super::words::{LineBreak, Scope};
use super::{MAX_GENERATORS, angle, draft};
use crate::automata::{Letter, Word};
use crate::error::{Result, ensure};
use crate::words::{Dialect, Meaning, Presentation};

/// Reads a printed form, if the text starts like one.
pub(super) fn parse(tokens: &mut Tokens) -> Result<Option<Presentation>> {
    let (scope, relators) = if tokens.eat_phrase("generators :") {
        listing(tokens)?
    } else if tokens.eat_phrase("generators =") {
        let mut scope = bracketed_generators(tokens)?;
        ensure!(tokens.eat_phrase("relators ="), tokens.unexpected("`relators =`"));
        let relators = bracketed_relators(tokens, &mut scope)?;
        (scope, relators)
    } else if is_gap_group(tokens) {
        gap(tokens)?
    } else if is_magma_group(tokens) {
        magma(tokens)?
    } else {
        return Ok(None);
    };
    tokens.expect_end("the presentation")?;
    Ok(Some(draft::finish(scope, relators)))
}

/// Whether GAP's or SymPy's line for a group is next.
pub(super) fn is_gap_group(tokens: &mut Tokens) -> bool {
    let openings = ["< fp group on", "< fp group of", "< fp group with", "< free group on"];
    openings.iter().any(|it| tokens.is_at_phrase(it))
}

/// Whether Magma's heading for a group is next.
fn is_magma_group(tokens: &mut Tokens) -> bool {
    tokens.is_at_phrase("finitely presented group")
        && (3..5).any(|at| tokens.ahead(at).as_name() == Some("on"))
        && !tokens.has(&TokenKind::Symbol('<'))
}

/// SnapPy's and Regina's generators, and then a relator on each line.
fn listing(tokens: &mut Tokens) -> Result<(Scope, Vec<Word>)> {
    let mut quoted = Vec::new();
    let listed = angle::generators(tokens, |tokens| *tokens.ahead(1) == TokenKind::Symbol(':'), &mut quoted)?;
    if listed.is_empty() {
        tokens.eat_phrase("( none )");
    }
    let mut scope = draft::scope(tokens, &listed)?;
    if !(tokens.eat_phrase("relators :") || tokens.eat_phrase("relations :")) {
        return Err(tokens.unexpected("`Relators:`"));
    }
    let relators = if tokens.eat_phrase("( none )") { Vec::new() } else { by_lines(tokens, &mut scope)? };
    draft::refuse_twins(tokens, &listed, &quoted, &relators)?;
    Ok((scope, relators))
}

fn by_lines(tokens: &mut Tokens, scope: &mut Scope) -> Result<Vec<Word>> {
    let mut relators = Vec::new();
    while !tokens.is_at_end() {
        relators.extend(scope.chain(tokens, LineBreak::EndWords)?);
        if !(tokens.eat(',') || tokens.after_break() || tokens.is_at_end()) {
            return Err(tokens.unexpected("the end of the line"));
        }
    }
    Ok(relators)
}

fn bracketed_generators(tokens: &mut Tokens) -> Result<Scope> {
    let close = if tokens.eat('(') { ')' } else { tokens.expect('[').map(|()| ']')? };
    let listed = angle::names(tokens)?;
    tokens.expect(close)?;
    let mut scope = draft::scope(tokens, &listed)?;
    scope.juxtaposed = false;
    Ok(scope)
}

/// A list of words. No program prints a commutator, so an inner list is something else.
fn bracketed_relators(tokens: &mut Tokens, scope: &mut Scope) -> Result<Vec<Word>> {
    let mut relators = Vec::new();
    tokens.list(|tokens| {
        ensure!(!tokens.is_at('['), tokens.unexpected("a relator"));
        if !(tokens.eat_phrase("< identity . . . >") || tokens.eat_phrase("< identity >")) {
            relators.extend(scope.chain(tokens, LineBreak::Doubtful)?);
        }
        Ok(())
    })?;
    Ok(relators)
}

/// `<fp group on the generators [ f1, f2 ]>`, and the list of relators.
fn gap(tokens: &mut Tokens) -> Result<(Scope, Vec<Word>)> {
    let free = tokens.eat_phrase("< free group");
    if !free && tokens.eat_phrase("< fp group") && tokens.eat_phrase("of size") {
        let is_a_size = matches!(tokens.peek(), TokenKind::Number(_)) || tokens.name() == Some("infinity");
        ensure!(is_a_size, tokens.unexpected("the size"));
        tokens.next();
    }
    if !tokens.eat_phrase("on the generators") {
        return Err(tokens.unexpected("`on the generators`, with their names"));
    }
    let mut scope = bracketed_generators(tokens)?;
    tokens.expect('>')?;
    if tokens.is_at_end() {
        ensure!(free, tokens.error("the relators are missing; add what `RelatorsOfFpGroup` prints"));
        return Ok((scope, Vec::new()));
    }
    let place = tokens.place();
    let relators = bracketed_relators(tokens, &mut scope)?;
    let generators = scope.generators.letters().step_by(2).map(|letter| vec![letter]);
    if relators.iter().cloned().eq(generators) && !relators.is_empty() {
        return Err(tokens.error_at(place, "this looks like the list of generators, and not the relators"));
    }
    Ok((scope, relators))
}

/// `Finitely presented group G on 2 generators`, and `Relations`, one on each line. Magma does not list the names.
fn magma(tokens: &mut Tokens) -> Result<(Scope, Vec<Word>)> {
    tokens.eat_phrase("finitely presented group");
    if !tokens.eat_name("on") {
        tokens.expect_name("the name of the group")?;
        ensure!(tokens.eat_name("on"), tokens.unexpected("`on`"));
    }
    let place = tokens.place();
    let TokenKind::Number(rank) = *tokens.peek() else {
        return Err(tokens.unexpected("the number of generators"));
    };
    tokens.next();
    ensure!(tokens.eat_any(&["generators", "generator"]), tokens.unexpected("`generators`"));
    if !tokens.eat_phrase("( free )") && !tokens.eat_name("Relations") {
        return Err(tokens.unexpected("`Relations` or `(free)`"));
    }
    let rank = rank.min(MAX_GENERATORS as u64 + 1) as usize;
    let used = names_in_relations(tokens);
    let stem = used.first().and_then(|(name, _)| name.split_once('.')).map(|(stem, _)| stem.to_owned());
    let mut listed = if stem.is_some() { Vec::new() } else { used };
    if let Some((name, place)) = listed.get(rank) {
        let problem = format!("with `{name:.40}` there are more than {rank} generators");
        return Err(tokens.error_at(*place, problem));
    }
    if !listed.is_empty() {
        tokens.note("Magma prints no order of the generators, so they are taken alphabetically");
    }
    let unused =
        (1..).map(|index| format!("f{index}")).filter(|name| listed.iter().all(|(own, _)| own != name));
    let unused = Vec::from_iter(unused.take(rank - listed.len()));
    listed.extend(unused.into_iter().map(|name| (name, place)));
    let mut scope = draft::scope(tokens, &listed)?;
    scope.juxtaposed = false;
    if let Some(stem) = stem {
        let numbered = |index: u16| (format!("{stem}.{}", index + 1), vec![Letter(2 * index)]);
        scope.names = (0..rank as u16).map(numbered).collect();
        draft::keep_numbers(tokens, &scope, Dialect::Magma);
        tokens.reading.names.insert(stem, Meaning::Group);
    }
    let relators = by_lines(tokens, &mut scope)?;
    Ok((scope, relators))
}

/// The names in the rest of the text, but for those in `Id(G)`, each once and in order.
fn names_in_relations(tokens: &Tokens) -> Vec<Named> {
    let is_identity = |at: usize| tokens.name_at(at) == Some("Id") && tokens.symbol_at(at + 1, "(");
    let mut seen = hashbrown::HashSet::new();
    let mut names = Vec::new();
    for at in (tokens.at..tokens.end()).filter(|&at| !is_identity(at) && !is_identity(at - 2)) {
        if let Some(name) = tokens.name_at(at).filter(|&name| seen.insert(name)) {
            names.push((name.to_owned(), tokens.place_at(at)));
        }
    }
    names.sort_by(|a, b| (a.0.len(), a).cmp(&(b.0.len(), b)));
    names
}
