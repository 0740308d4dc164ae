//! One pass from the rules to a proved structure, or to what is wrong with them.

use hashbrown::HashSet;

use super::acceptor::Irreducible;
use super::axioms::Candidate;
use super::dense_acceptor::DenseIrreducible;
use super::multiplier::Multiplier;
use super::neighbours::NeighbourPairs;
use super::rule_differences::RuleDifferences;
use crate::automata::{Acceptor, Word, shortlex};
use crate::engine::{Bounds, Check, Construction, Engine, Table};
use crate::error::Result;
use crate::group::{DifferenceMachine, Element, Elements, MultiplierLabel, Presentation, Reducer, Structure};
use crate::labels::{self, Label};
use crate::store::{Inputs, persist_struct};

/// What a state of a subset construction costs, in states of the multiplier: it has many members to move.
const SUBSET_COST: u64 = 8;

/// How many times larger than the weak acceptor the strong one may be. Beyond this it is exploding.
const STRONG_FACTOR: u64 = 4;

/// The multiplier is abandoned once it has found this many pairs of equal words, most of which repeat the
/// same few equations.
const EQUAL_PAIRS: u64 = 2000;

/// An attempt goes on correcting until it has spent this many allowances, as a right acceptor needs only a few passes.
const CORRECTIONS: u64 = 8;

/// What an attempt learnt.
pub(super) struct Outcome {
    pub(super) structure: Option<Structure>,
    /// Equations that the rules may not imply.
    pub(super) equations: Vec<(Word, Word)>,
    pub(super) neighbours: NeighbourPairs,
    /// The states of the last acceptor, or 0 if none fitted the allowance.
    pub(super) acceptor_states: u64,
    /// The work done, in states of the multiplier.
    pub(super) spent: u64,
}
persist_struct!(Outcome { structure, equations, neighbours, acceptor_states, spent });

/// A machine with the acceptor of the words that it cannot reduce.
struct Language {
    moves: DifferenceMachine,
    table: Table,
    words: Acceptor,
    /// The states of the acceptor before it was minimised.
    raw_states: u64,
}

impl Language {
    fn reducer(&self) -> Reducer<'_> {
        Reducer { moves: &self.moves, acceptor: &self.words }
    }
}

/// A construction's minimal automaton if it was completed, its counterexamples, and the states it took.
struct Built {
    table: Option<Table>,
    found: Vec<Vec<u32>>,
    states: u64,
}
persist_struct!(Built { table, found, states });

struct Attempt<'a> {
    engine: &'a Engine,
    presentation: &'a Presentation,
    /// The most states of one multiplier.
    allowance: u64,
    outcome: Outcome,
}

/// Builds and checks automata from the rules' differences and the neighbours, as one step.
pub(super) fn run(
    engine: &Engine,
    presentation: &Presentation,
    found: &RuleDifferences,
    neighbours: &NeighbourPairs,
    allowance: u64,
) -> Result<Outcome> {
    let inputs: Inputs = &[presentation, &found.elements, &found.moves(), neighbours, &allowance];
    engine.step(labels::ATTEMPT, inputs, || {
        let neighbours = neighbours.clone();
        let outcome =
            Outcome { structure: None, equations: Vec::new(), neighbours, acceptor_states: 0, spent: 0 };
        let mut attempt = Attempt { engine, presentation, allowance, outcome };
        if let Some((language, elements)) = attempt.language(found)? {
            attempt.outcome.acceptor_states = language.table.states();
            attempt.correct(&language, elements)?;
        }
        Ok(attempt.outcome)
    })
}

impl Attempt<'_> {
    fn build(
        &mut self,
        (label, task): (Label, &'static str),
        inputs: Inputs,
        construction: impl Construction,
        bounds: Bounds,
        cost: u64,
    ) -> Result<Built> {
        let engine = self.engine;
        let built = engine.step(label, &[inputs, &[&bounds]].concat(), || {
            let explored = engine.explore(label, inputs, task, construction, bounds)?;
            let (check, states) = explored.check(engine, bounds)?;
            Ok(match check {
                Check::Passed(_) => Built {
                    table: Some(engine.refine(&engine.trim(&explored.table)?)?),
                    found: Vec::new(),
                    states,
                },
                Check::Failed(found) => Built { table: None, found, states },
                Check::CutShort => Built { table: None, found: Vec::new(), states },
            })
        })?;
        self.outcome.spent += built.states * cost;
        Ok(built)
    }

    fn accept(&mut self, moves: DifferenceMachine, most: u64) -> Result<Option<Language>> {
        let step = (labels::WORD_ACCEPTOR, "building the word acceptor");
        let built = match DenseIrreducible::new(self.engine, &moves)? {
            Some(dense) => self.build(step, &[&moves], dense, Bounds::states(most), SUBSET_COST)?,
            None => {
                self.build(step, &[&moves], Irreducible { moves: &moves }, Bounds::states(most), SUBSET_COST)?
            }
        };
        let Some(table) = built.table else { return Ok(None) };
        let words = Acceptor::load(self.engine, &table, "the word acceptor")?;
        Ok(Some(Language { moves, table, words, raw_states: built.states }))
    }

    /// The best acceptor that the allowance affords, and the differences for its multiplier.
    ///
    /// The *weak* machine has only the moves that rules make. The *strong* one has every move among the
    /// differences, their inverses and those of the neighbours. It is right sooner, but for some groups its
    /// subset construction is far larger.
    fn language(&mut self, found: &RuleDifferences) -> Result<Option<(Language, Elements)>> {
        let engine = self.engine;
        let generators = &self.presentation.generators;
        let pairs = generators.pairs();
        let weak = DifferenceMachine::new(engine, pairs, found.elements.count(), found.moves())?;
        let Some(weak) = self.accept(weak, self.allowance / SUBSET_COST / STRONG_FACTOR)? else {
            return Ok(None);
        };

        let mut elements = Elements::default();
        let mut reduce = weak.reducer().function();
        for mut word in found.elements.words().iter().cloned().chain(pairs.singles().map(|x| vec![x])) {
            reduce(&mut word);
            let element = elements.insert(&word);
            elements.add_inverse(generators, element, &mut reduce);
        }
        self.outcome.neighbours.review(generators, weak.reducer(), &mut elements);
        drop(reduce);

        let mut all = self.closure(&elements, weak.reducer())?;
        // A minimal rule's sides differ in length by at most 2.
        all.retain(|step| step.y != pairs.pad() || elements.word(step.to).len() <= 1);
        let Some(strong) = self.accept(
            DifferenceMachine::new(engine, pairs, elements.count(), all)?,
            STRONG_FACTOR * weak.raw_states,
        )?
        else {
            return Ok(Some((weak, elements)));
        };
        let mut reduced = Elements::default();
        let mut reduction = strong.reducer().start();
        elements.words().iter().for_each(|word| _ = reduced.insert(&reduction.product(&[word])));
        drop(reduction);
        Ok(Some((strong, reduced)))
    }

    fn closure(&mut self, elements: &Elements, reducer: Reducer) -> Result<Vec<crate::group::Move>> {
        let generators = &self.presentation.generators;
        self.outcome.spent += (elements.count() * generators.names.len()) as u64;
        DifferenceMachine::closure(self.engine, generators, elements, || reducer.function())
    }

    /// Adds differences until the multiplier passes the axiom check, or the acceptor is shown to be wrong.
    fn correct(&mut self, language: &Language, mut elements: Elements) -> Result<()> {
        let Attempt { engine, presentation, .. } = *self;
        let reducer = language.reducer();
        let generators = &presentation.generators;
        let words = &language.words;
        let letter_labels = MultiplierLabel::of_letters(generators, reducer.function());
        loop {
            let _memory = engine.reserve(elements.footprint(), "the word differences")?;
            let moves = DifferenceMachine::new(
                engine,
                generators.pairs(),
                elements.count(),
                self.closure(&elements, reducer)?,
            )?;
            let element_labels =
                Vec::from_iter(elements.words().iter().map(|word| MultiplierLabel::of(word)));
            let bounds = Bounds { flagged: EQUAL_PAIRS, ..Bounds::states(self.allowance) };
            let built = self.build(
                (labels::MULTIPLIER, "building the multiplier"),
                &[words, &moves, &element_labels],
                Multiplier { words, moves: &moves, labels: &element_labels },
                bounds,
                1,
            )?;
            let Some(multiplier) = built.table else {
                self.outcome.equations = novel_equations(&built.found, &moves, &elements);
                return Ok(());
            };

            let candidate =
                Candidate { engine, generators, words, multiplier: &multiplier, labels: &letter_labels };
            let (partners, states) = candidate.check_partners(self.allowance)?;
            self.outcome.spent += states * SUBSET_COST;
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
            self.outcome.equations = failure.equations;
            let mismatches = self.outcome.neighbours.learn(
                generators,
                reducer,
                &moves,
                &failure.unpartnered,
                &mut elements,
            );
            self.outcome.equations.extend(mismatches);
            if elements.count() == known
                || !self.outcome.equations.is_empty()
                || self.outcome.spent > CORRECTIONS * self.allowance
            {
                return Ok(());
            }
        }
    }
}

/// The equations of the multiplier's flagged paths, leaving out those whose moves earlier ones have all made.
fn novel_equations(paths: &[Vec<u32>], moves: &DifferenceMachine, elements: &Elements) -> Vec<(Word, Word)> {
    let mut seen = HashSet::new();
    let novel = |path: &Vec<u32>| {
        let (mut u, v) = moves.pairs.unzip(path);
        let known = seen.len();
        let end = moves.pairs.zip(&u, &v).try_fold(Element::IDENTITY, |difference, (x, y)| {
            seen.insert((difference, x, y));
            moves.step(difference, x, y)
        })?;
        u.extend(elements.word(end));
        (seen.len() > known).then(|| if shortlex(&u, &v).is_gt() { (u, v) } else { (v, u) })
    };
    paths.iter().filter_map(novel).collect()
}
