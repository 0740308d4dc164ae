//! Deciding, with bit vectors, whether three sets of corners have any accepting triple.

use super::{Corners, PerCorner, Readers, SmallTriangles};
use crate::automata::{State, add_member, each_member, has_member};
use crate::engine::Engine;
use crate::error::Result;
use crate::store::{Reservation, Store};

#[inline(always)]
fn has(set: &[u64], state: State) -> bool {
    has_member(set, state.index())
}

#[inline(always)]
fn unite(set: &mut [u64], other: &[u64]) {
    set.iter_mut().zip(other).for_each(|(word, other)| *word |= other);
}

#[inline(always)]
fn meet(set: &[u64], other: &[u64]) -> bool {
    set.iter().zip(other).any(|(word, other)| word & other != 0)
}

/// Some corners with one difference, by the cone types of their sides, which are states of W.
pub struct ConeTypes {
    /// Their states σ, and the union of their sets Σ.
    forward: Vec<u64>,
    backward: Vec<u64>,
    /// Each σ, and for each the union of the sets Σ that go with it.
    runs: Vec<State>,
    unions: Vec<u64>,
}

impl ConeTypes {
    /// From the σ and Σ of some corners, in any order. `places` is only a buffer.
    pub fn new(
        corners: &Corners,
        members: impl Iterator<Item = (State, State)>,
        places: &mut Vec<u32>,
    ) -> ConeTypes {
        let none = vec![0; corners.reversed.members(State::START).len()];
        let mut cones = ConeTypes {
            forward: vec![0; corners.words.size().div_ceil(64)],
            backward: none.clone(),
            runs: Vec::new(),
            unions: Vec::new(),
        };
        places.resize(corners.words.size(), 0);
        members.for_each(|(forward, backward)| {
            if !has(&cones.forward, forward) {
                places[forward] = cones.runs.len() as u32;
                cones.runs.push(forward);
                add_member(&mut cones.forward, forward.index());
                cones.unions.extend(&none);
            }
            let union = &mut cones.unions[places[forward] as usize * none.len()..];
            unite(union, corners.reversed.members(backward));
        });
        cones.unions.chunks_exact(none.len()).for_each(|union| unite(&mut cones.backward, union));
        cones
    }

    /// Those of each kind at each corner, with the memory that they take.
    pub fn of_kinds(store: &Store, readers: &Readers) -> Result<(PerCorner<Vec<ConeTypes>>, Reservation)> {
        let bytes = readers.distinct().iter().map(ConeTypes::footprint).sum();
        let memory = store.reserve(bytes, "the cone types of the corners")?;
        let cones = |corners: &Corners, kind| {
            let members = corners.of_kind(kind).iter().map(|corner| (corner.forward, corner.backward));
            let mut cones = ConeTypes::new(corners, members, &mut Vec::new());
            cones.unions.shrink_to_fit();
            cones
        };
        Ok((readers.map(|corners| corners.kinds().map(|kind| cones(corners, kind)).collect()), memory))
    }

    fn footprint(corners: &Corners) -> usize {
        let runs = corners.all().chunk_by(|a, b| (a.kind, a.forward) == (b.kind, b.forward)).count();
        let bytes = size_of_val(corners.reversed.members(State::START)).max(corners.words.size() / 8);
        (runs + 4 * corners.kinds().len()) * (bytes + 8)
    }

    /// Whether a side can start in one of these corners and end in one of `next`.
    #[inline]
    pub fn may_precede(&self, next: &ConeTypes) -> bool {
        meet(&self.forward, &next.backward)
    }

    fn runs(&self) -> impl Iterator<Item = (State, &[u64])> + Clone {
        self.runs.iter().copied().zip(self.unions.chunks_exact(self.backward.len()))
    }
}

/// States σ_a, σ_b and σ_c of an accepting triple, if there is one.
pub fn accepting(a: &ConeTypes, b: &ConeTypes, c: &ConeTypes, allowed: &mut Vec<u64>) -> Option<[State; 3]> {
    if !(a.may_precede(b) && b.may_precede(c) && c.may_precede(a)) {
        return None;
    }
    c.runs().filter(|&(third, _)| has(&a.backward, third)).find_map(|(third, set)| {
        let seconds = b.runs().filter(|&(second, _)| has(set, second));
        allowed.clear();
        allowed.resize(b.backward.len(), 0);
        seconds.clone().for_each(|(_, set)| unite(allowed, set));
        let mut firsts = a.runs().filter(|_| meet(allowed, &a.forward));
        let (first, _) = firsts.find(|&(first, set)| has(allowed, first) && has(set, third))?;
        Some([first, seconds.clone().find(|(_, set)| has(set, first))?.0, third])
    })
}

/// For each state of the reader at one corner, whether it is in an accepting triple there. Nothing is counted: this
/// takes only unions.
pub fn in_some_triple(
    engine: &Engine,
    readers: &Readers,
    small: &SmallTriangles,
    at: usize,
) -> Result<Vec<bool>> {
    let (cones, _cones) = ConeTypes::of_kinds(engine, readers)?;
    let corners = &readers[at];
    // The triples are turned so that this corner is their a.
    let _turned = engine.reserve(16 * small.count(), "the small triangles")?;
    let mut closing = vec![Vec::new(); corners.kinds().len()];
    for a in corners.kinds() {
        for kinds in small.closing(a).map(|(b, c)| [a, b, c]) {
            closing[kinds[at].index()].push((kinds[(at + 1) % 3], kinds[(at + 2) % 3]));
        }
    }
    let [at_b, at_c] = [1, 2].map(|turn| &cones[(at + turn) % 3]);
    let stride = corners.words.size().div_ceil(64);
    let room = stride * corners.reversed.forward_states();
    let _memory = engine
        .reserve(8 * room * engine.threads + 2 * corners.all().len(), "the cone types of the corners")?;
    let found = engine.run(corners.kinds(), |kind| {
        engine.poll()?;
        // For each σ_c, the σ_a for which some corners b and c complete it.
        let mut firsts = vec![0; room];
        for &(b, c) in &closing[kind] {
            for (third, seconds) in at_c[c].runs() {
                let firsts = &mut firsts[third.index() * stride..][..stride];
                let runs = at_b[b].runs().filter(|&(second, _)| has(seconds, second));
                runs.for_each(|(_, set)| unite(firsts, set));
            }
        }
        Ok(Vec::from_iter(corners.of_kind(kind).iter().map(|a| {
            let mut completed = false;
            each_member(corners.reversed.members(a.backward).iter().copied(), |third| {
                completed |= has(&firsts[third * stride..], a.forward);
            });
            completed
        })))
    })?;
    let mut by_state = vec![false; corners.all().len()];
    for (corner, used) in corners.all().iter().zip(found.into_iter().flatten()) {
        by_state[corner.state] = used;
    }
    Ok(by_state)
}
