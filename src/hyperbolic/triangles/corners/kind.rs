//! The kinds of corner.

use crate::automata::index_type;
use crate::automatic::Element;

index_type! {
    /// The difference at a corner's meeting vertices, and whether the perimeter is odd.
    CornerKind(u32)
}

impl CornerKind {
    /// The kind at a vertex, before any letter is read.
    pub const START: CornerKind = CornerKind(0);

    /// The kind with a difference and a parity.
    #[inline(always)]
    pub fn new(difference: Element, odd: bool) -> CornerKind {
        CornerKind(2 * difference.0 + u32::from(odd))
    }

    /// The difference.
    #[inline(always)]
    pub fn difference(self) -> Element {
        Element(self.0 / 2)
    }

    /// Whether the corner has taken the odd step.
    #[inline(always)]
    pub fn is_odd(self) -> bool {
        self.0 % 2 == 1
    }
}
