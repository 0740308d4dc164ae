//! Conjugacy of elements of infinite order.
//!
//! Between the two ends of an axis there are finitely many short-lex lines, each periodic. For any two axes with the same
//! ends, some line that runs the other way is only a difference of D_T from both. So two elements are conjugate exactly when
//! they look the same from such lines.

use crate::automata::{Letter, State, Word, shortlex, sort_distinct};
use crate::automatic::Element;
use crate::error::{Error, Result, ensure};
use crate::questions::Geometry;
use crate::questions::axis::{Axis, is_straight};
use crate::questions::calculator::Calculator;
use crate::words::{least_shift, root};

/// The letters that are first read on each side of the base. It doubles until what survives is proved to be lines.
const FIRST_REACH: usize = 12;

/// An element u as it looks from a vertex of one line. The vertex depends only on u and the line, up to `period`.
pub(super) struct Landmark {
    /// The vertex, m, from the base of the axis.
    pub(super) place: Word,
    /// m⁻¹·u·m.
    pub(super) view: Word,
    /// The least move along the line from m that keeps the view, and the labels of the line.
    pub(super) period: Word,
}

/// A short-lex word that runs beside the axis: its difference at the base once it has passed that, its difference now, and
/// the acceptor's state.
type Companion = (Element, Element, State);

impl Geometry {
    /// The differences d such that some short-lex word goes backwards through the vertex at d from the base, and stays in E
    /// for `reach` letters on each side.
    fn crossings(&self, backwards: &[Letter], reach: usize) -> Result<Vec<Element>> {
        let engine = self.engine();
        let words = &self.solved.words;
        let pad = self.machine.pairs.pad();
        let mut memory = engine.reserve(0, "the words beside an axis")?;
        let mut tracks: Vec<Companion> =
            self.differences.all().map(|difference| (Element::IDENTITY, difference, State::START)).collect();
        let mut next = Vec::new();
        let first = backwards.len() - reach % backwards.len();
        for (index, &x) in backwards.iter().cycle().skip(first).take(2 * reach).enumerate() {
            engine.poll()?;
            for &(crossing, difference, state) in &tracks {
                let crossing = if index == reach { difference } else { crossing };
                let moves = self.machine.on(difference, x).iter().filter(|&&(y, _)| y != pad);
                next.extend(moves.filter_map(|&(y, to)| Some((crossing, to, words.step(state, y)?))));
            }
            engine.resize(&mut memory, 2 * next.capacity() * size_of::<Companion>())?;
            sort_distinct(&mut next);
            std::mem::swap(&mut tracks, &mut next);
            next.clear();
        }
        tracks.dedup_by_key(|track| track.0);
        Ok(tracks.into_iter().map(|track| track.0).collect())
    }

    /// A landmark on each short-lex line that runs backwards within E of the axis, and perhaps on a few more.
    pub(super) fn landmarks(&self, calculator: &mut Calculator, axis: &Axis) -> Result<Vec<Landmark>> {
        let backwards = calculator.generators.invert(&axis.cycle);
        let mut landmarks = Vec::new();
        let mut settled = Vec::new();
        let mut scale = 1;
        loop {
            let mut is_complete = true;
            for crossing in self.crossings(&backwards, FIRST_REACH * scale)? {
                if settled.contains(&crossing) {
                    continue;
                }
                let vertex = self.differences.word(crossing);
                let step = calculator.conjugate(&backwards, vertex)?;
                let Some(cycle) = straight_power(calculator, &step, 2 * scale)? else {
                    is_complete = false;
                    break;
                };
                landmarks.push(landmark(calculator, &axis.element, vertex, root(&cycle))?);
                settled.push(crossing);
            }
            if is_complete {
                let fault = "an axis has no line beside it, so D_T is not complete; please report this";
                ensure!(!landmarks.is_empty(), Error::Rejected(fault.into()));
                return Ok(landmarks);
            }
            scale *= 2;
        }
    }
}

/// The first of `most` powers of a word that is straight.
fn straight_power(calculator: &mut Calculator, word: &[Letter], most: usize) -> Result<Option<Word>> {
    let mut power = Word::new();
    for _ in 0..most {
        power = calculator.product(&[&power, word])?;
        if is_straight(calculator.words, &power) {
            return Ok(Some(power));
        }
    }
    Ok(None)
}

/// The landmark of `element` on the line that reads `cycle` from `vertex`. Of the vertices from which the line reads its least
/// cyclic shift, it is one with the least view.
fn landmark(
    calculator: &mut Calculator,
    element: &[Letter],
    vertex: &[Letter],
    cycle: &[Letter],
) -> Result<Landmark> {
    let (head, tail) = cycle.split_at(least_shift(cycle));
    let start = [vertex, head].concat();
    let cycle = [tail, head].concat();
    let mut views = vec![calculator.conjugate(element, &start)?];
    loop {
        let next = calculator.conjugate(&views[views.len() - 1], &cycle)?;
        if next == views[0] {
            break;
        }
        views.push(next);
    }
    let least = (0..views.len()).min_by(|&a, &b| shortlex(&views[a], &views[b])).unwrap_or_default();
    Ok(Landmark {
        place: [start, cycle.repeat(least)].concat(),
        period: cycle.repeat(views.len()),
        view: views.swap_remove(least),
    })
}
