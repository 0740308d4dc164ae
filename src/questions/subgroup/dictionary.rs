//! The subgroup in its own generators: a presentation on them, and a word in them for each of its elements.

use super::Found;
use super::ball::{Rewrite, SubgroupBall, has_work_left};
use super::folding::{Folding, rose};
use super::program::{Program, Term};
use super::schreier::Relators;
use super::symbols::{LONGEST, Speller, Symbols, refusal, too_long};
use super::triples::Triples;
use super::values;
use super::values::ChainValue;
use crate::actions::cosets::Enumeration;
use crate::actions::graph::SchreierGenerators;
use crate::actions::graph::{Graph, Vertex};
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::{Result, ensure};
use crate::labels;
use crate::questions::Solved;
use crate::rewriting::{Rewriter, tidy};
use crate::store::{Inputs, Parked, Reservation, persist_struct};
use crate::words::{Presentation, cyclic_form};

const WHAT: &str = "the subgroup's relators";

/// The most letters in the group's relators at all cosets together, and the most lines of an enumeration that keeps its words.
const MOST_SCANNED: usize = 1 << 24;
const MOST_LINES: usize = 1 << 25;

/// The most letters that are multiplied out for all relators, and for one element.
const MOST_MULTIPLIED: usize = 1 << 27;
const LONGEST_EXPRESSION: usize = 1 << 24;

/// The most letters in a presentation.
const MOST_WRITTEN: usize = if cfg!(test) { 1 << 10 } else { 1 << 20 };

/// The work of completion, for rules to find short words with where the word problem is not solved.
const COMPLETION: u64 = 2_000_000;

/// How often the words of the chords are rewritten by the subgroup's own relators, and those found again.
const ROUNDS: usize = 4;

/// The fewest and the most elements of the [`SubgroupBall`].
const BALL_SIZES: (usize, usize) = (1 << 8, if cfg!(test) { 1 << 8 } else { 1 << 16 });

pub struct Dictionary {
    pub chords: SchreierGenerators,
    pub symbols: Symbols,
    /// A word for each chord.
    values: Vec<Word>,
    /// With the definitions of the symbols, they present the subgroup.
    pub relators: Vec<Word>,
    /// Some of their consequences.
    rules: Option<Rewriter>,
    _memory: Reservation,
}

/// The subgroup on its chords.
struct OnChords<'a> {
    chords: SchreierGenerators,
    relators: Relators,
    /// The generators, on the graph's letters.
    generators: &'a [Word],
    /// A term for each chord.
    program: Program,
    terms: Vec<Term>,
}

impl Dictionary {
    /// That of the subgroup with some `generators`, in which `found` must decide membership.
    pub fn new(engine: &Engine, given: &Presentation, generators: &[Word], found: &Found) -> Result<Self> {
        engine.monitor.begin_stage("the subgroup's presentation");
        match (found.solved.as_deref(), &found.folding, &found.closed, &found.cosets) {
            (Some(solved), Some(folding), Some(_), _) => Dictionary::of_a_graph(engine, solved, folding),
            (solved, .., Some(cosets)) => {
                Dictionary::of_cosets(engine, given, solved, generators, cosets.size())
            }
            _ => unreachable!("membership is decided"),
        }
    }

    /// From a graph that has passed its test.
    fn of_a_graph(engine: &Engine, solved: &Solved, folding: &Folding) -> Result<Dictionary> {
        let letters = solved.set.generators();
        let (graph, rows) = Graph::of(engine, letters, &folding.table)?;
        let chords = SchreierGenerators::new(engine, graph)?;
        let multiplier = solved.multiplier()?.expect("a graph grows only with a multiplier");
        let triples = Triples::explore(engine, multiplier, &chords.graph, &folding.generators)?;
        let relators = chords.relators_of_triples(engine, &triples)?;
        drop(triples);
        let _memory = engine.reserve(folding.footprint(), WHAT)?;
        let (program, terms) = chords.terms(&folding.table, &rows);
        let source = OnChords { chords, relators, generators: &folding.generators, program, terms };
        solved.with_reduction(|reduce| source.finish(engine, reduce))
    }

    /// From `index` cosets, which are enumerated again with a word on each entry.
    fn of_cosets(
        engine: &Engine,
        given: &Presentation,
        solved: Option<&Solved>,
        generators: &[Word],
        index: usize,
    ) -> Result<Dictionary> {
        if index * (given.length() + given.generators.names.len()) > MOST_SCANNED {
            return Err(refusal(&format!("{index} cosets are too many")));
        }
        let mut enumeration =
            Enumeration::over(engine, given, Program::new(generators.len()), rose(generators))?;
        let mut memory = engine.reserve(0, WHAT)?;
        let own = &engine.for_search("cosets").for_search_on(&[given, &generators.to_vec()])?;
        if let Some((bytes, table)) = own.restore()? {
            enumeration.go_on_from(bytes, &table)?;
        }
        let park = |it: &Enumeration<Program>| Ok((it.table().footprint(), Parked::new(own, it.table())?));
        let before = enumeration.work();
        let mut outcome = Ok(false);
        while let Ok(false) = outcome {
            let table = enumeration.table();
            ensure!(table.labels.size() <= MOST_LINES && !enumeration.is_stuck(), too_long());
            own.safe_point(|| park(&enumeration))?;
            engine.resize(&mut memory, table.labels.footprint() + 2 * table.footprint())?;
            outcome = enumeration.close_within(enumeration.work() + (1 << 14));
        }
        if engine.is_durable() && enumeration.work() > before {
            engine.monitor.shield(|| own.save(&park(&enumeration)?))?;
        }
        outcome?;
        let table = enumeration.table();
        engine.resize(&mut memory, table.labels.footprint() + 2 * table.footprint())?;
        let (graph, rows) = Graph::of(engine, &given.generators, table)?;
        let chords = SchreierGenerators::new(engine, graph)?;
        let (program, terms) = chords.terms(table, &rows);
        drop(enumeration);
        let relators = chords.relators_of_cosets(engine, given)?;
        let source = OnChords { chords, relators, generators, program, terms };
        match solved {
            Some(solved) => source.finish(engine, &mut |word| {
                *word = solved.set.to_given(&solved.form_of_given(word)?);
                Ok(())
            }),
            None => source
                .finish(engine, &mut Rewriter::after(&engine.branch(), given, COMPLETION)?.polling(engine)),
        }
    }

    /// A word in the symbols for a loop of the graph.
    pub fn express(&self, engine: &Engine, word: &[Letter]) -> Result<Word> {
        let chain = self.chords.along(Vertex::BASE, word);
        let length = values::length(&self.values, &chain);
        ensure!(length <= LONGEST_EXPRESSION, too_long());
        let _memory = engine.reserve(16 * length, "a word in the subgroup's generators")?;
        let mut word = values::product(&self.values, &chain);
        if let Some(rules) = &self.rules {
            rules.polling(engine)(&mut word)?;
        }
        Ok(word)
    }
}

fn can_multiply(equations: &[ChainValue], values: &[Word]) -> bool {
    equations.iter().map(|equation| values::length(values, equation.chain)).sum::<usize>() <= MOST_MULTIPLIED
}

/// The distinct relators that some equations give, unless they are too long to multiply out or to keep.
fn relators(
    engine: &Engine,
    symbols: &Symbols,
    equations: &[ChainValue],
    values: &[Word],
) -> Result<Option<Vec<Word>>> {
    if !can_multiply(equations, values) {
        return Ok(None);
    }
    let letters = symbols.letters();
    let mut memory = engine.reserve(0, WHAT)?;
    let mut distinct = hashbrown::HashSet::new();
    let mut length = 0;
    for equation in equations {
        engine.poll_for_stop()?;
        let relator = cyclic_form(&letters, &equation.relator(values));
        let own = relator.len();
        if own > 0 && distinct.insert(relator) {
            length += own;
            if length > 8 * MOST_WRITTEN {
                return Ok(None);
            }
            engine.resize(&mut memory, 4 * length + 128 * distinct.len())?;
        }
    }
    Ok(Some(distinct.into_iter().collect()))
}

impl OnChords<'_> {
    /// Puts words for the chords into the relators, and into the equations that give the generators. That presents the subgroup,
    /// whichever true words they are.
    fn finish(self, engine: &Engine, rewrite: Rewrite) -> Result<Dictionary> {
        let loops = self.chords.of_generators(self.generators);
        let loops =
            loops.iter().enumerate().map(|(place, chain)| ChainValue { chain, generator: Some(place) });
        let trivial = self.relators.chains.iter().map(|chain| ChainValue { chain, generator: None });
        let equations = &Vec::from_iter(loops.chain(trivial));
        let mut symbols = Symbols { generators: self.generators.len(), definitions: Vec::new() };

        let mut speller = Speller::new(engine, &self.program)?;
        let folded = self.terms.iter().map(|&term| speller.word(term, None)).collect::<Result<Vec<_>>>()?;
        let whole = folded.iter().cloned().collect::<Option<Vec<Word>>>();
        // In a free group each element has only one word.
        let free = whole.filter(|values| {
            can_multiply(equations, values)
                && equations.iter().all(|equation| equation.relator(values).is_empty())
        });
        let (mut values, short) = match free {
            Some(values) => (values, Vec::new()),
            None => self.choose(engine, rewrite, equations, folded, &mut symbols)?,
        };
        // A free group is free on any generators that are as few as its rank, however long the words are.
        let is_basis = self.relators.chains.is_empty() && self.terms.len() == self.generators.len();
        let equations = if is_basis { &[][..] } else { equations };

        let mut found = presented(engine, &symbols, equations, &mut values, short.clone())?;
        if found.as_ref().is_none_or(|(relators, _)| length(relators) > MOST_WRITTEN) {
            values = values.into_iter().map(|value| symbols.abbreviate(value)).collect::<Result<_>>()?;
            found = presented(engine, &symbols, equations, &mut values, short)?;
        }
        let (relators, rules) = found.ok_or_else(too_long)?;
        let words = values.iter().chain(&relators).chain(&symbols.definitions);
        let memory = engine.reserve(words.map(|word| 48 + 2 * word.capacity()).sum(), WHAT)?;
        Ok(Dictionary { chords: self.chords, symbols, values, relators, rules, _memory: memory })
    }

    /// Short words for the chords, from those that were `folded`; and some short relators.
    fn choose(
        &self,
        engine: &Engine,
        rewrite: Rewrite,
        equations: &[ChainValue],
        folded: Vec<Option<Word>>,
        symbols: &mut Symbols,
    ) -> Result<(Vec<Word>, Vec<Word>)> {
        let SchreierGenerators { graph, edges, .. } = &self.chords;
        let excess: usize = folded.iter().map(|word| word.as_ref().map_or(LONGEST, Vec::len).pow(2)).sum();
        let size = excess.clamp(BALL_SIZES.0, BALL_SIZES.1);
        let inputs: Inputs = &[&self.program, &self.terms, &self.generators.to_vec()];
        let (values, (relators, definitions)) = engine.apart(labels::CHORD_VALUES, inputs, |engine| {
            let mut state = engine.restore()?.unwrap_or(LookUps { folded, ..LookUps::default() });
            // Once its work is spent, only its relators are needed.
            let size = if has_work_left(state.work) { size } else { 0 };
            let mut ball = SubgroupBall::new(engine, &graph.generators, rewrite, self.generators, size)?;
            if size > 0 {
                state.relators = std::mem::take(&mut ball.relators);
            }
            ball.looked_up = state.work;
            engine.repeat(&mut state, |LookUps { folded, done, work, .. }| {
                let Some(word) = folded.get_mut(*done).filter(|_| has_work_left(*work)) else {
                    return Ok(false);
                };
                if word.as_ref().is_none_or(|word| !word.is_empty()) {
                    *word = ball.word_of(graph.loop_through(edges[*done]))?.or(word.take());
                }
                (*done, *work) = (*done + 1, ball.looked_up);
                Ok(true)
            })?;
            engine.save(&state)?;
            let mut speller = Speller::new(engine, &self.program)?;
            let values = values::choose(engine, equations, state.folded, |chord, mut offer| {
                if has_work_left(ball.looked_up)
                    && offer.as_ref().is_none_or(|word| word.len() > 2 * ball.radius)
                {
                    offer = ball.split(&graph.loop_through(edges[chord]))?.or(offer);
                }
                offer.map_or_else(|| speller.word(self.terms[chord], Some(symbols))?.ok_or_else(too_long), Ok)
            })?;
            Ok((values, (state.relators, std::mem::take(&mut symbols.definitions))))
        })?;
        symbols.definitions = definitions;
        Ok((values, relators))
    }
}

/// The words of the chords, of which the first `done` have been looked up in the ball with some `work`; and the ball's relators.
#[derive(Default)]
struct LookUps {
    folded: Vec<Option<Word>>,
    done: usize,
    work: usize,
    relators: Vec<Word>,
}
persist_struct!(LookUps { folded, done, work, relators });

fn length(words: &[Word]) -> usize {
    words.iter().map(Vec::len).sum()
}

/// Tidy relators with their rules, from the equations and from some that are `known` to hold, unless they are too long. The
/// values are rewritten by those rules, and if that gains much it is all done again.
fn presented(
    engine: &Engine,
    symbols: &Symbols,
    equations: &[ChainValue],
    values: &mut [Word],
    mut known: Vec<Word>,
) -> Result<Option<(Vec<Word>, Option<Rewriter>)>> {
    for round in 1.. {
        let Some(found) = relators(engine, symbols, equations, values)? else { break };
        let (relators, rules) = tidy(engine, &symbols.letters(), [found, known].concat())?;
        let before = length(values);
        if let Some(rules) = &rules {
            values.iter_mut().try_for_each(rules.polling(engine))?;
        }
        if round == ROUNDS || 8 * length(values) >= 7 * before {
            return Ok(Some((relators, rules)));
        }
        known = relators;
    }
    Ok(None)
}
