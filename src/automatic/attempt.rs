//! One pass from the rules to a proved structure, or to what is wrong with them.
//!
//! The word acceptor is built and probed. A multiplier is built only on one in which the probes find no fault, since on a
//! wrong one it is many times larger. Work is counted in letters rewritten, as that of completion is.

use hashbrown::HashSet;

use super::axioms::CandidateStructure;
use super::language::ReducedWords;
use super::multiplier::Multiplier;
use super::neighbours::NeighbourPairs;
use super::probes::probe;
use super::{DifferenceMachine, Element, Elements, MultiplierLabel, Structure};
use crate::automata::WordPairs;
use crate::engine::{Bounds, Check, Engine, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{Inputs, input_struct, persist_struct};
use crate::words::{Generators, Presentation, ShortLex, WordOrder};

/// The work for a state of the multiplier, on up to 17 letters. On more it has more edges.
const PAIR_WORK: u64 = 5;

/// The work for a state of the check of partners, in states of the multiplier: it has many members to move.
const SUBSET_COST: u64 = 8;

/// The work of multiplying a difference by a letter on both sides.
const PRODUCT_WORK: u64 = 10;

/// The states that a multiplier is allowed, at the least, for each of an acceptor that has passed its probes. On a right
/// one it has 35 to 200.
const PAIRS_PER_STATE: u64 = 300;

/// The multiplier is abandoned once it has found this many pairs of equal words, most of which repeat the
/// same few equations.
const EQUAL_PAIRS: u64 = 2000;

/// An attempt goes on correcting until it has spent this many allowances, as a right acceptor needs only a few passes.
const CORRECTIONS: u64 = 8;

/// What an attempt learnt.
#[derive(Default)]
pub(super) struct AttemptOutcome {
    pub(super) structure: Option<Structure>,
    /// Equations that the rules may not imply.
    pub(super) equations: WordPairs,
    pub(super) neighbours: NeighbourPairs,
    /// The words that were shown to be wrongly accepted, or to lack a partner.
    pub(super) counterexamples: u64,
    /// All the work done.
    pub(super) spent: u64,
}
persist_struct!(AttemptOutcome { structure, equations, neighbours, counterexamples, spent });

/// A multiplier's minimal automaton if it was completed, its counterexamples, and the states it took.
struct Built {
    table: Option<Table>,
    found: Vec<Vec<u32>>,
    states: u64,
}
persist_struct!(Built { table, found, states });

struct Attempt<'a> {
    engine: &'a Engine,
    presentation: &'a Presentation,
    allowance: Allowance,
    outcome: AttemptOutcome,
}

/// The most work for the probes, and for one multiplier.
#[derive(Clone, Copy)]
pub(super) struct Allowance {
    pub(super) probes: u64,
    pub(super) multiplier: u64,
}
input_struct!(Allowance { probes, multiplier });

/// Probes a language, and if it passes builds and checks its multiplier. It is one step.
pub(super) fn run(
    engine: &Engine,
    presentation: &Presentation,
    language: &ReducedWords,
    neighbours: &NeighbourPairs,
    allowance: Allowance,
) -> Result<AttemptOutcome> {
    let inputs: Inputs = &[presentation, &language.elements, &language.moves, neighbours, &allowance];
    engine.step(labels::ATTEMPT, inputs, || {
        let outcome = AttemptOutcome { neighbours: neighbours.clone(), ..AttemptOutcome::default() };
        let mut attempt = Attempt { engine, presentation, allowance, outcome };
        if attempt.probe(language)? {
            attempt.correct(language)?;
        }
        Ok(attempt.outcome)
    })
}

/// The work of finding all moves among some elements.
pub(super) fn closure_work(generators: &Generators, elements: &Elements) -> u64 {
    PRODUCT_WORK * (elements.count() * generators.names.len()) as u64
}

impl Attempt<'_> {
    /// Returns whether the acceptor has passed.
    fn probe(&mut self, language: &ReducedWords) -> Result<bool> {
        let engine = self.engine;
        let generators = &self.presentation.generators;
        let most = self.allowance.probes;
        let inputs: Inputs = &[generators, &language.elements, &language.moves, &most];
        let probed = engine.step(labels::PROBES, inputs, || probe(engine, generators, language, most))?;
        self.outcome.spent += probed.work;
        self.outcome.counterexamples = probed.counterexamples;
        self.outcome.equations.extend(probed.rules);
        Ok(probed.counterexamples == 0)
    }

    fn multiplier(&self, inputs: Inputs, multiplier: Multiplier, states: u64) -> Result<Built> {
        let engine = self.engine;
        let label = labels::MULTIPLIER;
        let bounds = Bounds { flagged: EQUAL_PAIRS, ..Bounds::states(states) };
        engine.step(label, &[inputs, &[&bounds]].concat(), || {
            let explored = engine.explore(label, inputs, "building the multiplier", multiplier, bounds)?;
            let (check, states) = explored.check(engine, bounds)?;
            let (table, found) = match check {
                Check::Passed(_) => (Some(engine.refine(&engine.trim(&explored.table)?)?), Vec::new()),
                Check::Failed(found) => (None, found),
                Check::CutShort => (None, Vec::new()),
            };
            Ok(Built { table, found, states })
        })
    }

    /// Adds differences until the multiplier passes the axiom check, or the acceptor is shown to be wrong.
    fn correct(&mut self, language: &ReducedWords) -> Result<()> {
        let Attempt { engine, presentation, .. } = *self;
        let reducer = language.reducer();
        let generators = &presentation.generators;
        let words = &language.words;
        let labels = &MultiplierLabel::of_letters(generators, reducer.function());
        let pair_work = PAIR_WORK * (generators.names.len().saturating_sub(10) / 4).max(1) as u64;
        let most = (self.allowance.multiplier / pair_work).max(PAIRS_PER_STATE * words.size() as u64);
        let mut reduction = reducer.start();
        let mut elements =
            Elements::from_iter(language.elements.words().iter().map(move |word| reduction.product(&[word])));
        loop {
            let _memory = engine.reserve(elements.footprint(), "the word differences")?;
            self.outcome.spent += closure_work(generators, &elements);
            let moves = reducer.machine(engine, generators, &elements)?;
            let element_labels =
                Vec::from_iter(elements.words().iter().map(|word| MultiplierLabel::of(word)));
            let multiplier = Multiplier { words, moves: &moves, labels: &element_labels };
            let built = self.multiplier(&[words, &moves, &element_labels], multiplier, most)?;
            self.outcome.spent += built.states * pair_work;
            let Some(multiplier) = built.table else {
                self.outcome.counterexamples = built.found.len() as u64;
                self.outcome.equations.extend(novel_equations(&built.found, &moves, &elements));
                return Ok(());
            };

            let candidate = CandidateStructure { engine, generators, words, multiplier: &multiplier, labels };
            let (partners, states) = candidate.check_partners(most)?;
            self.outcome.spent += states * SUBSET_COST * pair_work;
            let checked = match partners {
                Ok(functions) => {
                    candidate.check_relators(&functions, &presentation.relators, reducer.function())?
                }
                Err(failure) => Err(failure),
            };
            let failure = match checked {
                Ok(action) => {
                    let automata = (language.table.clone(), multiplier);
                    self.outcome.structure =
                        Some(Structure::new(engine, action, generators, automata, reducer.function())?);
                    return Ok(());
                }
                Err(failure) => failure,
            };
            let known = elements.count();
            self.outcome.counterexamples = (failure.unpartnered.len() + failure.equations.len()) as u64;
            let neighbours = &mut self.outcome.neighbours;
            let mismatches =
                neighbours.learn(generators, reducer, &moves, &failure.unpartnered, &mut elements);
            let is_wrong = !failure.equations.is_empty() || !mismatches.is_empty();
            self.outcome.equations.extend(failure.equations.into_iter().chain(mismatches));
            if elements.count() == known || is_wrong || self.outcome.spent > CORRECTIONS * most * pair_work {
                return Ok(());
            }
        }
    }
}

/// The equations of the multiplier's flagged paths, leaving out those whose moves earlier ones have all made.
fn novel_equations(paths: &[Vec<u32>], moves: &DifferenceMachine, elements: &Elements) -> WordPairs {
    let mut seen = HashSet::new();
    let novel = |path: &Vec<u32>| {
        let (mut u, v) = moves.pairs.unzip(path);
        let known = seen.len();
        let end = moves.pairs.zip(&u, &v).try_fold(Element::IDENTITY, |difference, (x, y)| {
            seen.insert((difference, x, y));
            moves.step(difference, x, y)
        })?;
        u.extend(elements.word(end));
        (seen.len() > known).then(|| if ShortLex.compare(&u, &v).is_gt() { (u, v) } else { (v, u) })
    };
    paths.iter().filter_map(novel).collect()
}
