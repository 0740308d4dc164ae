//! A list of tokens. A text can have one for each byte, so each is packed into four.

use super::lexer::{Position, TokenKind};

const KIND_BITS: u32 = 21;
const COLUMN_BITS: u32 = 9;

/// The most kinds of token in one text.
pub(super) const MAX_KINDS: usize = 1 << KIND_BITS;

/// What parts a token from the one before.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Gap {
    #[default]
    None,
    Space,
    /// A tab or several spaces, which may be all that parts two relators.
    Wide,
    /// A new line, or in LaTeX `\\` or `\quad`.
    Break,
}

/// The tokens of a text. Lines are counted from 0.
#[derive(Default)]
pub(super) struct Lexed {
    /// From the lowest bit: a place in `kinds`, the columns since the last anchor, and the [`Gap`] before it.
    tokens: Vec<u32>,
    /// The index and the place of the first token in each line, and of any that is too far from the last of these.
    anchors: Vec<(u32, Position)>,
    /// Each kind that the tokens have, once.
    pub(super) kinds: Vec<TokenKind>,
}

impl Lexed {
    /// Adds a token, whose kind is given by its place in `kinds`.
    pub(super) fn push(&mut self, kind: u32, place: Position, gap: Gap) {
        let anchor = self.anchors.last().filter(|(_, anchor)| anchor.0 == place.0);
        let columns =
            anchor.map(|(_, anchor)| place.1.wrapping_sub(anchor.1)).filter(|it| it >> COLUMN_BITS == 0);
        self.anchors.extend(columns.is_none().then_some((self.tokens.len() as u32, place)));
        self.tokens.push(((gap as u32) << COLUMN_BITS | columns.unwrap_or(0)) << KIND_BITS | kind);
    }

    /// The index of the last token.
    pub(super) fn last(&self) -> Option<usize> {
        self.tokens.len().checked_sub(1)
    }

    pub(super) fn kind(&self, index: usize) -> &TokenKind {
        &self.kinds[self.tokens[index] as usize % MAX_KINDS]
    }

    pub(super) fn place(&self, index: usize) -> Position {
        let (_, (line, column)) =
            self.anchors[self.anchors.partition_point(|&(first, _)| first as usize <= index) - 1];
        (line, column + (self.tokens[index] >> KIND_BITS) % (1 << COLUMN_BITS))
    }

    pub(super) fn gap(&self, index: usize) -> Gap {
        [Gap::None, Gap::Space, Gap::Wide, Gap::Break]
            [(self.tokens[index] >> (KIND_BITS + COLUMN_BITS)) as usize]
    }
}

#[test]
fn places_are_kept_along_a_long_line() {
    let places = Vec::from_iter((0..3000).map(|index| (index / 1500, 1 + 7 * (index % 1500))));
    let gap = |place: Position| if place.1 == 1 { Gap::Break } else { Gap::Space };
    let mut lexed = Lexed::default();
    places.iter().for_each(|&place| lexed.push(0, place, gap(place)));
    for (index, &place) in places.iter().enumerate() {
        assert_eq!((lexed.place(index), lexed.gap(index)), (place, gap(place)));
    }
}
