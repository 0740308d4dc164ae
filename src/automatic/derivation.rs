//! Deriving equations from the user's presentation alone, as the lemmas of a proof.
//!
//! The axiom check shows that a structure is that of some quotient of the group. It is the group's own only if every
//! equation that it uses follows from the relators. The search keeps no record of its reasons. So a new completion, which
//! sees nothing of the search and logs each step, runs until its rules prove them all.

use super::{
    AutomaticGroup, Differences, Elements, Move, MultiplierLabel, RuleDifferences, Structure, by_multiplier,
};
use crate::automata::{Letter, PairGraph, Word, WordPairs, sort_distinct};
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::labels;
use crate::rewriting::lemmas::{Equation, Lemmas, Log, tietze};
use crate::rewriting::{Buffers, FiniteGroup, Rules, Sweep, System};
use crate::store::{Input, persist_struct, persist_variants};
use crate::words::{GeneratingSet, Generators, Presentation};

/// The work of completion before the equations are first tried, in letters rewritten.
const FIRST_TRY: u64 = 2_000;

/// The work for a result that may be false, which no completion would ever derive. It takes about a second, and is
/// hundreds of times what any structure of KBMAG's examples needs.
pub const BOUNDED_WORK: u64 = if cfg!(test) { 1_000_000 } else { 50_000_000 };

/// A finite group may have been a long time in collapsing, so it has this much more for each rule that was ever made.
const WORK_PER_RULE: u64 = 2_000;

/// How long a derivation goes on.
#[derive(Clone, Copy, PartialEq)]
pub enum Persistence {
    /// For a fixed amount of work.
    Bounded,
    /// For this many letters rewritten.
    For(u64),
    /// Until it ends, as it must if the equations are true, or until the run is stopped.
    Endless,
}

impl Persistence {
    fn work(self, beyond_the_usual: u64) -> u64 {
        match self {
            Persistence::Bounded => BOUNDED_WORK + beyond_the_usual,
            Persistence::For(work) => work,
            Persistence::Endless => u64::MAX,
        }
    }
}

/// Lemmas that end in some goals.
#[derive(Clone)]
pub struct Derived {
    /// Their premises are the equations that define the group.
    pub lemmas: Lemmas,
    /// The number of each goal among them.
    pub goals: Vec<u32>,
}
persist_struct!(Derived { lemmas, goals });

/// How a derivation ended.
pub enum Derivation {
    /// Every equation follows from the relators.
    Derived(Derived),
    /// They belong to another group.
    Refuted,
    /// The work ran out, which shows nothing.
    Unfinished,
}

impl Derivation {
    /// For the result of a search, which only a fault can keep from being derived.
    pub fn insist(self) -> Result<Derived> {
        if let Derivation::Derived(derived) = self {
            return Ok(derived);
        }
        Err(Error::internal(
            "the search has used an equation that does not follow from the relators, so its result is \
             not claimed; please report this",
        ))
    }
}

persist_variants!(Derivation { 0 => Derived(derived), 1 => Refuted, 2 => Unfinished });

/// The group that equations are derived in, and the letters that they are written in.
#[derive(Clone, Copy)]
pub struct Deriver<'a> {
    pub engine: &'a Engine,
    pub given: &'a Presentation,
    pub set: &'a GeneratingSet,
}

/// What is to be derived.
struct Goals<'a> {
    count: usize,
    /// The first `kept` goals are for the proof. The others are only confirmed.
    kept: usize,
    /// What fixes them.
    inputs: &'a dyn Input,
    attempt: Prove<'a>,
}

/// The goal with some number, if the rules so far prove it.
type Prove<'a> = &'a dyn Fn(&System, usize, &mut Buffers) -> Result<Option<Equation>>;

/// A derivation under way.
struct Deriving {
    rules: Rules,
    sweep: Sweep,
    lemmas: Lemmas,
    /// The relators of the set, which must be put back after rules are shed.
    relators: Vec<Equation>,
    /// The lemma of each goal, once it has one.
    goals: Vec<Option<u32>>,
    /// The work of completion at which the goals are next tried. It is saved so that a stop does not change the lemmas.
    next_try: u64,
}
persist_struct!(Deriving { rules, sweep, lemmas, relators, goals, next_try });

impl Deriver<'_> {
    /// Derives the moves and the labels of the multiplier, and confirms the moves of the minimal rules.
    pub fn structure(self, structure: &Structure, persistence: Persistence) -> Result<Derivation> {
        let engine = self.engine;
        let generators = self.set.generators();
        if structure.acceptor.layout.letters as usize != generators.names.len() {
            return Ok(Derivation::Refuted);
        }
        let group = AutomaticGroup::new(engine, generators, structure)?;
        if !self.set.presentation.holds_under(group.reducer().polling(engine))? {
            return Ok(Derivation::Refuted);
        }
        let graph = PairGraph::load(engine, &structure.multiplier, generators.pairs(), "the multiplier")?;
        let labels = &MultiplierLabel::of_letters(generators, group.reducer().function());
        let mut equations = self.of_multiplier(&graph, labels, group.reducer().function())?;
        drop(graph);
        let kept = equations.len();
        let rule_moves = structure.rule_moves.iter();
        equations.extend(rule_moves.map(|step| sides(generators, &structure.rule_differences, step)));
        self.equations(equations, kept, persistence.work(0))
    }

    /// Derives the moves and the labels of an imported multiplier. Only then can its rules be trusted to reduce a word.
    pub fn imported(self, structure: &Structure, persistence: Persistence) -> Result<Derivation> {
        let generators = self.set.generators();
        let group = AutomaticGroup::new(self.engine, generators, structure)?;
        // The rules for single letters are those of the multiplier's labels, whatever it is the multiplier of.
        let labels = &MultiplierLabel::of_letters(generators, group.reducer().function());
        let graph =
            PairGraph::load(self.engine, &structure.multiplier, generators.pairs(), "the multiplier")?;
        let equations = self.of_multiplier(&graph, labels, by_multiplier(&graph, labels))?;
        drop((graph, group));
        self.equations(equations, 0, persistence.work(0))
    }

    /// The equations of a multiplier in which the letters have `labels`. `reduce` only names the states. A wrong name could make
    /// the derivation fail, but never pass.
    fn of_multiplier(
        self,
        graph: &PairGraph,
        labels: &[MultiplierLabel],
        reduce: impl FnMut(&mut Word),
    ) -> Result<WordPairs> {
        let generators = self.set.generators();
        let named = Differences::of(self.engine, generators, graph, reduce)?;
        let mut equations =
            Vec::from_iter(named.moves(graph).iter().map(|step| sides(generators, &named.elements, step)));

        // A state with the label of a letter stands for that letter.
        let mut ends =
            Vec::from_iter(graph.labels.iter().copied().zip(named.of_state).filter(|end| end.0 != 0));
        sort_distinct(&mut ends);
        for (label, element) in ends {
            let letters = generators.letters().filter(|x| labels[x.index()].0 == label);
            equations.extend(letters.map(|x| (named.elements.word(element).to_vec(), vec![x])));
        }
        equations.retain(|(left, right)| left != right);
        Ok(equations)
    }

    /// Derives the rules of a finite group.
    pub fn rules(self, group: &FiniteGroup, persistence: Persistence) -> Result<Derivation> {
        let generators = self.set.generators();
        if group.acceptor().layout.letters as usize != generators.names.len() {
            return Ok(Derivation::Refuted);
        }
        let rules = group.rewriter(self.engine, generators)?;
        if !self.set.presentation.holds_under(rules.polling(self.engine))? {
            return Ok(Derivation::Refuted);
        }
        let equations = Vec::from_iter(rules.sides().map(|(left, right)| (left.to_vec(), right.to_vec())));
        let most = persistence.work(WORK_PER_RULE * rules.births());
        drop(rules);
        let kept = equations.len();
        self.equations(equations, kept, most)
    }

    /// Derives u·v = v·u: in one go, or by conjugating one word along the other letter by letter.
    pub fn commutation(self, u: &[Letter], v: &[Letter]) -> Result<Derivation> {
        let generators = self.set.generators();
        let sides = ([u, v].concat(), [v, u].concat());
        let attempt = |system: &System, _, buffers: &mut Buffers| {
            let mut found = joined(system, &sides, buffers)?;
            for (moved, along) in [(u, v), (v, u)] {
                let mut start = Equation::trivial(moved);
                system.rewrite_right(&mut start, buffers)?;
                let mut conjugate = start.clone();
                for &x in along {
                    conjugate = conjugate.within(&[generators.inverse(x)], &[x]);
                    system.rewrite_right(&mut conjugate, buffers)?;
                }
                found = found.or((conjugate.right == start.right).then(|| conjugate.then(start.reversed())));
            }
            let log = system.log.as_ref().expect("a derivation keeps a log");
            found.map(|known| log.restate(generators, known, &sides.0, &sides.1)).transpose()
        };
        self.derive(Goals { count: 1, kept: 1, inputs: &sides, attempt: &attempt }, u64::MAX)
    }

    /// Derives s⁻¹·e·s = e′ for each [e, s, e′], by rewriting that or else s·e′·s⁻¹ = e.
    pub fn conjugations(self, triples: &[[Word; 3]]) -> Result<Derivation> {
        let generators = self.set.generators();
        let attempt = |system: &System, goal: usize, buffers: &mut Buffers| {
            let [from, step, to] = &triples[goal];
            let back = generators.invert(step);
            let forwards = ([&back[..], from, step].concat(), to.clone());
            let backwards = ([&step[..], to, &back].concat(), from.clone());
            let found = joined(system, &forwards, buffers)?.or(joined(system, &backwards, buffers)?);
            let log = system.log.as_ref().expect("a derivation keeps a log");
            found.map(|known| log.restate(generators, known, &forwards.0, &forwards.1)).transpose()
        };
        let count = triples.len();
        self.derive(Goals { count, kept: count, inputs: &triples.concat(), attempt: &attempt }, u64::MAX)
    }

    fn equations(self, equations: WordPairs, kept: usize, most: u64) -> Result<Derivation> {
        let letters: usize = equations.iter().map(|(u, v)| u.len() + v.len()).sum();
        let _memory = self.engine.reserve(128 * equations.len() + 2 * letters, "the equations to derive")?;
        let attempt =
            |system: &System, goal: usize, buffers: &mut Buffers| joined(system, &equations[goal], buffers);
        self.derive(Goals { count: equations.len(), kept, inputs: &equations, attempt: &attempt }, most)
    }

    /// Completes the presentation until the goals are proved, or until `most` letters have been rewritten. It is one step.
    fn derive(self, wanted: Goals, most: u64) -> Result<Derivation> {
        let Deriver { engine, given, set } = self;
        engine.step(labels::DERIVATION, &[given, &set.recipe, wanted.inputs, &wanted.kept, &most], || {
            engine.monitor.begin_task("deriving the lemmas");
            let restored = engine.restore()?;
            let is_fresh = restored.is_none();
            let Deriving { rules, mut sweep, lemmas, relators, mut goals, mut next_try } =
                restored.map_or_else(|| self.start(wanted.count), Ok)?;
            let mut system = System::new(engine, set.generators(), rules)?;
            system.log = Some(Log::resume(engine, lemmas));
            if is_fresh {
                system.equate(relators.clone())?;
            }
            loop {
                while sweep.work < next_try && !sweep.confluent {
                    system.advance(&mut sweep)?;
                    if system.is_crowded() {
                        system.shed(&mut sweep, &[])?;
                        system.equate(relators.clone())?;
                    }
                    engine.safe_point(|| {
                        Ok(Deriving {
                            lemmas: log_of(&mut system).snapshot()?,
                            rules: system.rules().clone(),
                            sweep: sweep.clone(),
                            relators: relators.clone(),
                            goals: goals.clone(),
                            next_try,
                        })
                    })?;
                }
                while equate_differences(engine, &mut system, set.generators())? {
                    sweep.confluent = false;
                }
                let mut buffers = Buffers::default();
                for (number, goal) in goals.iter_mut().enumerate().filter(|(_, goal)| goal.is_none()) {
                    let Some(equation) = (wanted.attempt)(&system, number, &mut buffers)? else { continue };
                    let known = system.lemma_for(&equation);
                    *goal = Some(known.map_or_else(|| log_of(&mut system).add(&equation), Ok)?);
                }
                let mut goals = Vec::from_iter(goals.iter().flatten().copied());
                engine.monitor.progress(goals.len() as u64, (wanted.count - goals.len()) as u64);
                if goals.len() == wanted.count {
                    goals.truncate(wanted.kept);
                    let lemmas = log_of(&mut system).snapshot()?.needed_for(engine, &mut goals)?;
                    return Ok(Derivation::Derived(Derived { lemmas, goals }));
                }
                if sweep.confluent && system.is_confluent_for(&set.presentation)? {
                    return Ok(Derivation::Refuted);
                }
                if sweep.work >= most {
                    return Ok(Derivation::Unfinished);
                }
                sweep.confluent = false;
                next_try = sweep.work + FIRST_TRY.max(buffers.work).max(sweep.work / 8);
            }
        })
    }

    fn start(self, goals: usize) -> Result<Deriving> {
        let (lemmas, relators) = tietze::to_set(self.engine, self.given, self.set)?;
        let (rules, sweep) = Default::default();
        Ok(Deriving { rules, sweep, lemmas, relators, goals: vec![None; goals], next_try: 0 })
    }
}

/// The two sides of the equation that a move among `elements` makes.
fn sides(generators: &Generators, elements: &Elements, step: &Move) -> (Word, Word) {
    (generators.between(step.x, elements.word(step.from), step.y), elements.word(step.to).to_vec())
}

/// Follows the word differences of each rule u → v, from 1 to u⁻¹·v. Where they do not end at 1, that is a new equation.
/// The search gains much from these. Returns whether there was any.
fn equate_differences(engine: &Engine, system: &mut System, generators: &Generators) -> Result<bool> {
    let unresolved = RuleDifferences::new(engine, generators, system)?.unresolved;
    let mut buffers = Buffers::default();
    let mut equations = Vec::new();
    for mut rule in system.rules_at(&unresolved) {
        system.rewrite_right(&mut rule, &mut buffers)?;
        let mut difference = Equation::default();
        for (x, y) in generators.pairs().zip(&rule.left, &rule.right) {
            let pad = generators.pairs().pad();
            difference =
                difference.within(&generators.between(x, &[], pad), &generators.between(pad, &[], y));
            system.rewrite_right(&mut difference, &mut buffers)?;
        }
        let log = system.log.as_ref().expect("a derivation keeps a log");
        let whole = log.restate(generators, rule, &difference.left, &[])?;
        equations.push(difference.reversed().then(whole));
    }
    system.equate(equations)
}

fn log_of<'a>(system: &'a mut System) -> &'a mut Log {
    system.log.as_mut().expect("a derivation keeps a log")
}

/// An equation with its steps, if its two sides rewrite to one word.
fn joined(system: &System, (left, right): &(Word, Word), buffers: &mut Buffers) -> Result<Option<Equation>> {
    let [mut one, mut other] = [left, right].map(|side| Equation::trivial(side));
    system.rewrite_right(&mut one, buffers)?;
    system.rewrite_right(&mut other, buffers)?;
    Ok((one.right == other.right).then(|| one.then(other.reversed())))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automatic;
    use crate::automatic::{StructureTurn, Wanted};

    /// How the derivation ends on the user's own letters.
    fn ending(from: &str, derive: impl Fn(Deriver) -> Result<Derivation>) -> &'static str {
        let engine = &Engine::roomy();
        let given = &from.parse().unwrap();
        let set = &GeneratingSet::new(engine, given, &Default::default()).unwrap();
        match derive(Deriver { engine, given, set }).unwrap() {
            Derivation::Derived(_) => "derived",
            Derivation::Refuted => "refuted",
            Derivation::Unfinished => "unfinished",
        }
    }

    #[test]
    fn only_the_structure_of_the_group_itself_is_derived() {
        let derived = |of: &str, from| {
            ending(from, |it| it.structure(&automatic::find(it.engine, &of.parse()?)?, Persistence::Bounded))
        };
        let own = "<a,b | a^2, b^3, (ab)^7>";
        assert_eq!(derived(own, own), "derived");
        assert_eq!(derived(own, "<a,b | a^2, (Ba)^7, b^3, (ab)^14>"), "derived");
        assert_eq!(derived(own, "<a,b | a^2, b^3>"), "refuted", "a quotient's");
        assert_eq!(derived("<a,b | a^2, b^3>", own), "refuted", "a cover's");
        assert_eq!(derived(own, "<a,b | b^3, (ab)^7>"), "refuted", "on other letters");
        assert_eq!(derived("<a,b | a>", "<a,b | Bab = a^2>"), "unfinished", "a quotient's");
        assert_ne!(derived("<a,b | aB>", "<a,b | [a,b]>"), "derived", "two letters with one label");
    }

    #[test]
    fn only_the_rules_of_the_finite_group_itself_are_derived() {
        let engine = &Engine::roomy();
        let own = "<a,b | a^2, b^3, (ab)^4>";
        let wanted = Wanted { work: u64::MAX, finite: true, notes: false };
        let turn = automatic::first_turn(engine, &own.parse().unwrap(), wanted);
        let Ok(StructureTurn::Finite(group, _)) = turn else { panic!("the group is finite") };
        let derived = |from| ending(from, |it| it.rules(&group, Persistence::Bounded));
        assert_eq!(derived(own), "derived");
        assert_eq!(derived("<a,b | a^2, b^3>"), "refuted");
        assert_eq!(derived("<a,b | a^2, b^3, (ab)^5>"), "refuted");
    }
}
