//! Deriving a structure's equations again, from the presentation alone.
//!
//! The axiom check shows that a structure is that of some quotient of the group. It is the group's own only if every
//! equation that it uses follows from the relators. The search is built to keep to such equations, but it is long, and
//! its state is stored and resumed. So a new completion, which sees nothing of the search, proves them all once more.

use super::rewriting::{Buffers, Rules, Sweep, System};
use super::{Differences, Elements, FiniteGroup, Group, Move, MultiplierLabel, Presentation, Structure};
use crate::automata::{PairGraph, Word};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::labels;
use crate::store::{Loader, Persist, Saver, mismatch};

/// The work of completion before the equations are first tried, in letters rewritten.
const FIRST_TRY: u64 = 2_000;

/// The work for a result that may be false, which no completion would ever derive. It takes about a second, and is
/// hundreds of times what any structure of KBMAG's examples needs.
const BOUNDED_WORK: u64 = if cfg!(test) { 1_000_000 } else { 50_000_000 };

/// A finite group may have been a long time in collapsing, so it has this much more for each rule that was ever made.
const WORK_PER_RULE: u64 = 2_000;

/// How long a derivation goes on.
#[derive(Clone, Copy, PartialEq)]
pub enum Persistence {
    /// For a fixed amount of work.
    Bounded,
    /// Until it ends, as it must if the equations are true, or until the run is stopped.
    Endless,
}

impl Persistence {
    fn work(self, beyond_the_usual: u64) -> u64 {
        if self == Persistence::Bounded { BOUNDED_WORK + beyond_the_usual } else { u64::MAX }
    }
}

/// How a derivation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Derivation {
    /// Every equation follows from the relators, and the relators follow from the equations.
    Derived,
    /// They belong to another group.
    Refuted,
    /// The work ran out, which shows nothing.
    Unfinished,
}

impl Derivation {
    /// For the result of a search, which only a fault can keep from being derived.
    pub fn insist(self) -> Result<()> {
        if self == Derivation::Derived {
            return Ok(());
        }
        Err(Error::Rejected(
            "internal error: the search has used an equation that does not follow from the relators, so its result is \
             not claimed; please report this"
                .into(),
        ))
    }
}

impl Persist for Derivation {
    fn save(&self, out: &mut Saver) -> Result<()> {
        (*self as u8).save(out)
    }

    fn load(input: &mut Loader) -> Result<Derivation> {
        let all = [Derivation::Derived, Derivation::Refuted, Derivation::Unfinished];
        all.get(usize::load(input)?).copied().ok_or_else(mismatch)
    }
}

impl Structure {
    /// Derives the moves of the multiplier and of the minimal rules.
    pub fn derive(
        &self,
        engine: &Engine,
        presentation: &Presentation,
        persistence: Persistence,
    ) -> Result<Derivation> {
        let generators = &presentation.generators;
        if self.acceptor.layout.letters as usize != generators.names.len() {
            return Ok(Derivation::Refuted);
        }
        let group = Group::new(engine, generators, self)?;
        if !presentation.holds_under(group.reducer().polling(engine))? {
            return Ok(Derivation::Refuted);
        }
        let mut reduce = group.reducer().function();
        // Reduction only names the states. A wrong name could make the derivation fail, but never pass.
        let graph = PairGraph::load(engine, &self.multiplier, generators.pairs(), "the multiplier")?;
        let named = Differences::of(engine, generators, &graph, &mut reduce)?;
        let mut equations = Vec::new();
        let mut add_moves = |elements: &Elements, moves: &[Move]| {
            let sides = |step: &Move| {
                (
                    generators.between(step.x, elements.word(step.from), step.y),
                    elements.word(step.to).to_vec(),
                )
            };
            equations.extend(moves.iter().map(sides));
        };
        add_moves(&named.elements, &named.moves(&graph));
        add_moves(&self.rule_differences, &self.rule_moves);

        // A state with the label of a letter stands for that letter.
        let mut ends =
            Vec::from_iter(graph.labels.iter().copied().zip(named.of_state).filter(|end| end.0 != 0));
        ends.sort_unstable();
        ends.dedup();
        let word = |label: MultiplierLabel| Word::from_iter(label.letter());
        let end = |(label, element)| (word(MultiplierLabel(label)), named.elements.word(element).to_vec());
        equations.extend(ends.into_iter().map(end));
        let labels = MultiplierLabel::of_letters(generators, &mut reduce);
        equations.extend(generators.pairs().singles().zip(labels).map(|(x, label)| (vec![x], word(label))));
        drop(graph);
        derive(engine, presentation, equations, persistence.work(0))
    }
}

impl FiniteGroup {
    /// Derives its rules.
    pub fn derive(
        &self,
        engine: &Engine,
        presentation: &Presentation,
        persistence: Persistence,
    ) -> Result<Derivation> {
        let generators = &presentation.generators;
        if self.acceptor().layout.letters as usize != generators.names.len() {
            return Ok(Derivation::Refuted);
        }
        let rules = self.rewriter(engine, generators)?;
        if !presentation.holds_under(rules.polling(engine))? {
            return Ok(Derivation::Refuted);
        }
        let equations = rules.sides().map(|(left, right)| (left.to_vec(), right.to_vec())).collect();
        let most = persistence.work(WORK_PER_RULE * rules.births());
        drop(rules);
        derive(engine, presentation, equations, most)
    }
}

/// Completes the presentation until the two sides of each equation rewrite to one word, or until `most` letters have
/// been rewritten. It is one step.
fn derive(
    engine: &Engine,
    presentation: &Presentation,
    equations: Vec<(Word, Word)>,
    most: u64,
) -> Result<Derivation> {
    let letters: usize = equations.iter().map(|(u, v)| u.len() + v.len()).sum();
    let _memory = engine.reserve(2 * (96 * equations.len() + 2 * letters), "the equations to derive")?;
    engine.step(labels::DERIVATION, &[presentation, &equations, &most], || {
        engine.monitor.begin_task("deriving the equations again");
        let fresh = || ((Rules::default(), Sweep::default()), equations.clone());
        let ((rules, mut sweep), mut open) = engine.restore()?.unwrap_or_else(fresh);
        let mut system = System::new(engine, &presentation.generators, rules)?;
        system.add_relations(presentation)?;
        loop {
            let tried = close(&system, &mut open)?;
            engine.monitor.progress((equations.len() - open.len()) as u64, open.len() as u64);
            if open.is_empty() {
                return Ok(Derivation::Derived);
            }
            if sweep.confluent && system.is_confluent_for(presentation)? {
                return Ok(Derivation::Refuted);
            }
            if sweep.work >= most {
                return Ok(Derivation::Unfinished);
            }
            sweep.confluent = false;
            let next_try = sweep.work + FIRST_TRY.max(tried).max(sweep.work / 8);
            while sweep.work < next_try && !sweep.confluent {
                system.advance(&mut sweep)?;
                if system.is_crowded() {
                    system.shed(&mut sweep, &[])?;
                    system.add_relations(presentation)?;
                }
                engine.safe_point(|| Ok(((system.rules().clone(), sweep.clone()), open.clone())))?;
            }
        }
    })
}

/// Rewrites the equations, and drops those whose sides have met. Returns the letters that it has read.
fn close(system: &System, open: &mut Vec<(Word, Word)>) -> Result<u64> {
    let mut buffers = Buffers::default();
    for (u, v) in open.iter_mut() {
        system.rewrite(u, &mut buffers)?;
        system.rewrite(v, &mut buffers)?;
    }
    open.retain(|(u, v)| u != v);
    Ok(buffers.work)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::group::automatic::{self, StructureSearch, Turn, Wanted};

    fn derived(of: &str, from: &str) -> Derivation {
        let engine = &Engine::roomy();
        let structure = automatic::find(engine, &of.parse().unwrap()).unwrap();
        structure.derive(engine, &from.parse().unwrap(), Persistence::Bounded).unwrap()
    }

    #[test]
    fn only_the_structure_of_the_group_itself_is_derived() {
        let own = "<a,b | a^2, b^3, (ab)^7>";
        assert_eq!(derived(own, own), Derivation::Derived);
        assert_eq!(derived(own, "<a,b | a^2, (Ba)^7, b^3, (ab)^14>"), Derivation::Derived);
        assert_eq!(derived(own, "<a,b | a^2, b^3>"), Derivation::Refuted, "a quotient's");
        assert_eq!(derived("<a,b | a^2, b^3>", own), Derivation::Refuted, "a cover's");
        assert_eq!(derived(own, "<a,b | b^3, (ab)^7>"), Derivation::Refuted, "on other letters");
        assert_eq!(derived("<a,b | a>", "<a,b | Bab = a^2>"), Derivation::Unfinished, "a quotient's");
        assert_ne!(derived("<a,b | aB>", "<a,b | [a,b]>"), Derivation::Derived, "two letters with one label");
    }

    #[test]
    fn only_the_rules_of_the_finite_group_itself_are_derived() {
        let engine = &Engine::roomy();
        let own = "<a,b | a^2, b^3, (ab)^4>".parse().unwrap();
        let wanted = Wanted { work: u64::MAX, finite: true, notes: false };
        let turn = automatic::take_turn(engine, &own, &StructureSearch::default(), wanted, &mut Vec::new());
        let Ok(Turn::Finite(group, _)) = turn else { panic!("the group is finite") };
        let derive = |from: &Presentation| group.derive(engine, from, Persistence::Bounded).unwrap();
        assert_eq!(derive(&own), Derivation::Derived);
        assert_eq!(derive(&"<a,b | a^2, b^3>".parse().unwrap()), Derivation::Refuted);
        assert_eq!(derive(&"<a,b | a^2, b^3, (ab)^5>".parse().unwrap()), Derivation::Refuted);
    }
}
