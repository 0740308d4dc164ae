//! The paper's proof of completeness: NGP, its determinisation GP, and the comparison with L(W) × L(W^R).
//!
//! Both are stored as tables here, which serves any budget and names the pairs that are missing.

use super::Missing;
use super::legs::{ENDED, Legs};
use crate::automata::{DenseAcceptor, Nfa, Pairs, State, determinise, pack, separating_words, unpack};
use crate::engine::{Bounds, Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::hyperbolic::triangles::corners::{A, Readers, Sides, SmallTriangles};
use crate::labels;

/// The most missing pairs to return. A round is dear, so it should yield many.
const MISSING: u64 = 4000;

/// NGP. States: a state of the corner reader before the jump, and a state of each leg after it.
struct Nondeterministic<'a> {
    engine: &'a Engine,
    legs: Legs<'a>,
}

impl Construction for Nondeterministic<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.legs.readers[A].graph.pairs.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 4]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        if key.len() == 8 {
            let push = |pair, legs: [u32; 2]| out.push_with(pair, |bytes| pack(bytes, legs));
            return self.legs.follow(unpack(key), push).into();
        }
        let grown = |bytes, edges| out.make_room(self.engine, bytes + edges * Successors::BYTES);
        let (edges, accepts) = self.legs.leave_corner(State(unpack::<1>(key)[0]), grown).unwrap_or_default();
        for (pair, b, last) in edges {
            out.push_with(pair, |bytes| b.into_iter().chain([last]).for_each(|number| pack(bytes, [number])));
        }
        accepts.into()
    }
}

/// Builds NGP.
pub fn nondeterministic(engine: &Engine, readers: &Readers, small: &SmallTriangles) -> Result<Table> {
    engine.step(labels::NGP, &[readers, small], || {
        let construction = Nondeterministic { engine, legs: Legs::new(engine, readers, small)? };
        engine.build(labels::NGP_STATES, &[readers, small], "building NGP", construction)
    })
}

/// All padded pairs in L(W) × L(W^R). States: one of each, or the end of its word.
struct AllPairs<'a>(&'a DenseAcceptor, &'a DenseAcceptor, Pairs);

impl Construction for AllPairs<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.2.count()
    }

    fn start(&self) -> Vec<u8> {
        vec![0; 8]
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [first, second] = unpack(key);
        let pairs = self.2;
        let moves = |words: &DenseAcceptor, state: u32| {
            let edges = (state != ENDED).then(|| words.edges(State(state))).into_iter().flatten();
            Vec::from_iter(edges.map(|(letter, to)| (letter, to.0)).chain([(pairs.pad(), ENDED)]))
        };
        let seconds = moves(self.1, second);
        for (x, s) in moves(self.0, first) {
            for &(y, t) in seconds.iter().filter(|&&(_, t)| (s, t) != (ENDED, ENDED)) {
                out.push_with(pairs.join(x, y), |bytes| pack(bytes, [s, t]));
            }
        }
        1
    }
}

/// The outcome of determinising NGP.
pub struct Determinised {
    /// The states of GP as built.
    pub states: u64,
    /// Its transitions.
    pub transitions: u64,
    /// Its states once minimised.
    pub minimal_states: u64,
    /// Some pairs that it lacks. If there are none, the differences are proved complete.
    pub missing: Missing,
}

/// The minimal automaton of all pairs.
pub fn all_pairs(engine: &Engine, sides: &Sides) -> Result<Table> {
    let all = AllPairs(sides.words(), &sides.reversed().words, sides.group.generators.pairs());
    engine.refine(&engine.build(labels::ALL_PAIRS, &[sides], "building all pairs", all)?)
}

/// Determinises and minimises NGP, and compares it with the automaton of all pairs.
pub fn compare(engine: &Engine, sides: &Sides, ngp: &Table) -> Result<Determinised> {
    let pairs = sides.group.generators.pairs();
    let ((states, transitions), accepted) = engine.step(labels::GP, &[ngp], || {
        let raw = determinise(engine, &Nfa::from(ngp.clone()), Bounds::NONE)?.table;
        Ok(((raw.states(), raw.transitions), engine.refine(&raw)?))
    })?;
    let all = all_pairs(engine, sides)?;
    let sides = |path: &Vec<u32>| {
        let (w, mut v) = pairs.unzip(path);
        v.reverse();
        (w, v)
    };
    let missing = separating_words(engine, &accepted, &all, MISSING)?.iter().flatten().map(sides).collect();
    Ok(Determinised { states, transitions, minimal_states: accepted.states(), missing })
}
