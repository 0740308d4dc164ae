//! Which triangles are meant: the languages of their sides.
//!
//! The side u is always short-lex, and is fixed by the other two. Those are short-lex too, or else any geodesics. That
//! covers every corner of every geodesic triangle, since a corner's differences depend only on its own two sides and
//! on the length of the third.

use std::ops::Index;

use crate::automata::{DenseAcceptor, Reversed, Word};
use crate::automatic::{AutomaticGroup, Reduction};
use crate::engine::Engine;
use crate::error::Result;
use crate::hyperbolic::bigons::Geodesics;
use crate::store::{Input, Saver};

/// The corners, as indices. The sides are w from a to b, u from b to c, and v from c to a.
pub const A: usize = 0;
pub const B: usize = 1;
pub const C: usize = 2;

/// A value for each corner. When all sides have one language, one value serves all three.
pub struct PerCorner<T>(Vec<T>);

impl<T> PerCorner<T> {
    /// The values, each once.
    pub fn distinct(&self) -> &[T] {
        &self.0
    }

    /// A value from each of these.
    pub fn map<'a, U>(&'a self, make: impl FnMut(&'a T) -> U) -> PerCorner<U> {
        PerCorner(self.0.iter().map(make).collect())
    }

    /// A value for each corner that has its own, from its index.
    pub fn try_each<U>(&self, make: impl FnMut(usize) -> Result<U>) -> Result<PerCorner<U>> {
        (0..self.0.len()).map(make).collect::<Result<_>>().map(PerCorner)
    }
}

impl<T: Input> Input for PerCorner<T> {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        self.distinct().feed(out)
    }
}

impl<T> Index<usize> for PerCorner<T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, corner: usize) -> &T {
        self.0.get(corner).unwrap_or(&self.0[0])
    }
}

/// The languages of the sides, with their reverses.
pub struct Sides<'a> {
    /// The group.
    pub group: &'a AutomaticGroup<'a>,
    reversed: Reversed,
    /// GW and its reverse, if w and v may be any geodesics.
    geodesics: Option<(DenseAcceptor, Reversed)>,
}

impl Input for Sides<'_> {
    fn feed(&self, out: &mut Saver) -> Result<()> {
        self.group.feed(out)?;
        self.words().feed(out)?;
        self.are_short_lex().feed(out)
    }
}

impl<'a> Sides<'a> {
    /// Those of all geodesic triangles if the `geodesics` are given, and otherwise of the short-lex ones.
    pub fn new(
        engine: &Engine,
        group: &'a AutomaticGroup<'a>,
        geodesics: Option<&Geodesics>,
    ) -> Result<Sides<'a>> {
        let reversed = Reversed::new(engine, &group.words)?;
        let load = |geodesics: &Geodesics| {
            let words = DenseAcceptor::load(engine, geodesics.acceptor(), "the geodesic acceptor")?;
            Reversed::new(engine, &words).map(|reversed| (words, reversed))
        };
        Ok(Sides { group, reversed, geodesics: geodesics.map(load).transpose()? })
    }

    /// Whether every side is short-lex.
    pub fn are_short_lex(&self) -> bool {
        self.geodesics.is_none()
    }

    /// The language of w and v.
    pub fn words(&self) -> &DenseAcceptor {
        self.geodesics.as_ref().map_or(&self.group.words, |(words, _)| words)
    }

    /// Its reverse.
    pub fn reversed(&self) -> &Reversed {
        self.geodesics.as_ref().map_or(&self.reversed, |(_, reversed)| reversed)
    }

    /// At each corner, the language of the outgoing side and the reverse of that of the incoming one.
    pub(super) fn at_corners(&self) -> PerCorner<(&DenseAcceptor, &Reversed)> {
        let mut all = vec![(self.words(), self.reversed())];
        if !self.are_short_lex() {
            all.extend([(&self.group.words, self.reversed()), (self.words(), &self.reversed)]);
        }
        PerCorner(all)
    }

    /// Makes a word fit to be a side, with as little change as it easily can.
    #[inline]
    pub fn mend(&self, side: &mut Word, reduction: &mut Reduction) {
        if let Some((geodesics, _)) = &self.geodesics {
            *side = self.group.generators.freely_reduced(side);
            if geodesics.run(side).is_some() {
                return;
            }
        }
        reduction.reduce(side);
    }
}
