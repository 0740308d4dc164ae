//! Relators as lists of integers, as GAP and Sage keep them: `[[1, 1], [2, 2, 2], [1, 2, -1, -2]]`.
//!
//! The number k is the k-th generator, and −k is its inverse. A list does not say how many generators there are. Unless a
//! number before it does, each up to the greatest must be used, since one that is left out would be a free factor.

use super::lexer::TokenKind;
use super::tokens::Tokens;
use super::{MAX_GENERATORS, MAX_LENGTH, draft};
use crate::automata::{Letter, Word};
use crate::error::{Result, ensure};
use crate::words::{Dialect, Presentation};

/// Whether the text has nothing but numbers, brackets and punctuation, and has some bracket.
pub(super) fn is_next(tokens: &Tokens) -> bool {
    let is_plain = |kind: &TokenKind| match *kind {
        TokenKind::Symbol(symbol) => "[](),-;".contains(symbol),
        _ => matches!(kind, TokenKind::Number(_) | TokenKind::End),
    };
    tokens.kinds().iter().all(is_plain) && ['[', '('].iter().any(|&it| tokens.has(&TokenKind::Symbol(it)))
}

/// Reads each `item` of a list in square or round brackets.
fn list<T>(tokens: &mut Tokens, item: impl FnMut(&mut Tokens) -> Result<T>) -> Result<Vec<T>> {
    match [('[', ']'), ('(', ')')].into_iter().find(|&(open, _)| tokens.eat(open)) {
        Some((_, close)) => tokens.items(close, item),
        None => Err(tokens.unexpected("a list of integers in brackets")),
    }
}

/// The letter for a signed generator number, where each generator is followed by its inverse.
pub(super) fn letter_of(number: i16) -> Letter {
    Letter(2 * (number.unsigned_abs() - 1) + u16::from(number < 0))
}

/// The converse of [`letter_of`].
pub(super) fn number_of(letter: Letter) -> i16 {
    (letter.0 / 2 + 1) as i16 * if letter.0.is_multiple_of(2) { 1 } else { -1 }
}

/// A generator or its inverse, among `rank` generators.
fn letter(tokens: &mut Tokens, rank: usize) -> Result<Letter> {
    let is_inverse = tokens.eat('-');
    match *tokens.peek() {
        TokenKind::Number(number) if (1..=rank as u64).contains(&number) => {
            tokens.next();
            Ok(letter_of(if is_inverse { -(number as i16) } else { number as i16 }))
        }
        _ => Err(tokens.unexpected(format!("a generator from 1 to {rank}, or its negative"))),
    }
}

/// Reads one list as a word in `rank` generators.
pub(super) fn word(tokens: &mut Tokens, rank: usize) -> Result<Word> {
    list(tokens, |tokens| letter(tokens, rank))
}

/// Reads a list of relators, or one relator, perhaps after the number of generators.
pub(super) fn parse(tokens: &mut Tokens) -> Result<Presentation> {
    let start = tokens.place();
    let mut rank = None;
    if let TokenKind::Number(number) = *tokens.peek() {
        ensure!(number <= MAX_GENERATORS as u64, draft::too_many(tokens, tokens.place()));
        rank = Some(number as usize);
        tokens.next();
        tokens.eat(',');
    }
    let most = rank.unwrap_or(MAX_GENERATORS);
    let relators = if matches!(tokens.ahead(1), TokenKind::Number(_) | TokenKind::Symbol('-')) {
        vec![word(tokens, most)?]
    } else {
        list(tokens, |tokens| word(tokens, most))?
    };
    tokens.expect_end("the relators")?;
    ensure!(
        relators.iter().map(Vec::len).sum::<usize>() <= MAX_LENGTH,
        tokens.error_at(start, format!("the relators are longer than the limit of {MAX_LENGTH} letters"))
    );

    let mut used = std::collections::BTreeSet::new();
    used.extend(relators.iter().flatten().map(|letter| letter.index() / 2));
    if rank.is_none() && used.last().is_none_or(|last| last + 1 != used.len()) {
        let missing = (0..).find(|number| !used.contains(number)).unwrap_or_default() + 1;
        let problem = format!(
            "generator {missing} is in no relator; put the number of generators before the list, as in `3 [[1, 1], [3, 3]]`"
        );
        return Err(tokens.error_at(start, problem));
    }
    let count = rank.unwrap_or(used.len());
    let name = |number: usize| {
        if count <= 26 { char::from(b'a' + number as u8).into() } else { format!("x{}", number + 1) }
    };
    let names = Vec::from_iter((0..count).map(|number| (name(number), start)));
    if rank.is_none() {
        tokens.note(format!("the list is read on the {count} generators that it uses; if there are more, put their number first"));
    }
    let scope = draft::scope(tokens, &names)?;
    draft::keep_numbers(tokens, &scope, Dialect::Lists);
    Ok(draft::finish(scope, relators))
}
