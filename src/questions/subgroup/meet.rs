//! Intersections.
//!
//! The loops of the product of two graphs lie in both subgroups, and among them is the short-lex word of each common element. So
//! the chords of the product generate the intersection.

use super::{Found, MOST_GENERATORS, SubgroupSearch, SubgroupTurn};
use crate::actions::graph::{Graph, Vertex};
use crate::automata::{Word, shortlex};
use crate::engine::Engine;
use crate::error::{Error, Result, bail, ensure};
use crate::words::Presentation;

/// The work of seeing which further generators some of them make needless.
const THINNING: u64 = 1 << 18;

/// This many generators are taken one at a time, and beyond that an eighth more at once.
const ONE_BY_ONE: usize = 8;

impl Found {
    /// Generators of the intersection with `other`. Both must decide membership, and if this has all its cosets, so must `other`.
    pub fn common_generators(
        &self,
        engine: &Engine,
        given: &Presentation,
        other: &Found,
    ) -> Result<Vec<Word>> {
        engine.monitor.begin_stage("intersection");
        let solved = self.solved.as_ref();
        let (ours, set) = match &self.cosets {
            Some(cosets) => (cosets, None),
            None => (&self.closed.as_ref().expect("membership is decided").0, solved.map(|it| &it.set)),
        };
        let theirs = |vertex, x| match (&other.cosets, &other.closed) {
            (Some(cosets), _) => cosets.walk(vertex, set.map_or(&[x], |set| set.meaning(x))),
            (None, closed) => closed.as_ref().and_then(|(graph, _)| graph.step(vertex, x)),
        };
        let letters_of = |it: &Found| it.solved.as_ref().map(|solved| solved.set.recipe.clone());
        if other.cosets.is_none() && letters_of(self) != letters_of(other) {
            bail!("the folder's structure has changed between the two subgroups; open both again");
        }
        let both = |(one, other), x| Some((ours.step(one, x)?, theirs(other, x)?));
        let (product, _) = Graph::explore(engine, &ours.generators, (Vertex::BASE, Vertex::BASE), both)?;

        let mut chosen = Vec::new();
        let mut chords = product.chords().peekable();
        while chords.peek().is_some() {
            let mut more = Vec::new();
            let mut search = SubgroupSearch::new(engine, given, &chosen, solved.cloned())?;
            while search.advance(THINNING, None, &|_| Ok(()))? == SubgroupTurn::GoesOn {}
            for edge in chords.by_ref() {
                engine.poll_for_stop()?;
                let word = product.loop_through(edge);
                let mut word = set.map_or(word.clone(), |set| set.to_given(&word));
                if let Some(solved) = solved {
                    let form = solved.set.to_given(&solved.form_of_given(&word)?);
                    word = std::cmp::min_by(word, form, |a, b| shortlex(a, b));
                }
                let word = std::cmp::min_by(given.generators.invert(&word), word, |a, b| shortlex(a, b));
                if !search.is_seen_to_contain(&word)? && !more.contains(&word) {
                    more.push(word);
                }
                if more.len() > chosen.len() / ONE_BY_ONE {
                    break;
                }
            }
            drop(search);
            chosen.extend(more);
            ensure!(
                chosen.len() <= MOST_GENERATORS,
                Error::Stopped(format!("the intersection seems to need over {MOST_GENERATORS} generators"))
            );
        }
        Ok(chosen)
    }
}
