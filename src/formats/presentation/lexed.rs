//! A list of tokens. A text can have one for each byte, so each is packed into four.

use super::lexer::{Kind, Place};

const KIND_BITS: u32 = 21;
const COLUMN_BITS: u32 = 10;

/// The most kinds of token in one text.
pub(super) const MAX_KINDS: usize = 1 << KIND_BITS;

/// The tokens of a text. Lines are counted from 0.
#[derive(Default)]
pub(super) struct Lexed {
    /// From the lowest bit: a place in `kinds`, the columns since the last anchor, and whether a break comes first.
    tokens: Vec<u32>,
    /// The index and the place of the first token in each line, and of any that is too far from the last of these.
    anchors: Vec<(u32, Place)>,
    /// Each kind that the tokens have, once.
    pub(super) kinds: Vec<Kind>,
}

impl Lexed {
    /// Adds a token, whose kind is given by its place in `kinds`.
    pub(super) fn push(&mut self, kind: u32, place: Place, after_break: bool) {
        let anchor = self.anchors.last().filter(|(_, anchor)| anchor.0 == place.0);
        let columns =
            anchor.map(|(_, anchor)| place.1.wrapping_sub(anchor.1)).filter(|it| it >> COLUMN_BITS == 0);
        self.anchors.extend(columns.is_none().then_some((self.tokens.len() as u32, place)));
        self.tokens.push((u32::from(after_break) << COLUMN_BITS | columns.unwrap_or(0)) << KIND_BITS | kind);
    }

    /// The index of the last token.
    pub(super) fn last(&self) -> Option<usize> {
        self.tokens.len().checked_sub(1)
    }

    pub(super) fn kind(&self, index: usize) -> &Kind {
        &self.kinds[self.tokens[index] as usize % MAX_KINDS]
    }

    pub(super) fn place(&self, index: usize) -> Place {
        let (_, (line, column)) =
            self.anchors[self.anchors.partition_point(|&(first, _)| first as usize <= index) - 1];
        (line, column + (self.tokens[index] >> KIND_BITS) % (1 << COLUMN_BITS))
    }

    /// Whether a line break, or in LaTeX `\\` or a wide space, comes between a token and the one before.
    pub(super) fn after_break(&self, index: usize) -> bool {
        self.tokens[index] >> (KIND_BITS + COLUMN_BITS) == 1
    }
}

#[test]
fn places_are_kept_along_a_long_line() {
    let places = Vec::from_iter((0..3000).map(|index| (index / 1500, 1 + 7 * (index % 1500))));
    let mut lexed = Lexed::default();
    places.iter().for_each(|&place| lexed.push(0, place, place.1 == 1));
    for (index, &place) in places.iter().enumerate() {
        assert_eq!((lexed.place(index), lexed.after_break(index)), (place, place.1 == 1));
    }
}
