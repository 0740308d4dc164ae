//! Finding the rules that a word acceptor lacks, with no multiplier.
//!
//! A *probe* multiplies an accepted word by a letter, reduces, multiplies by the inverse and reduces again. If another word
//! comes back, two accepted words are equal. Probes are spent on the [`Suspects`], where that is likely. They can end
//! after any batch, with all that they have found.

use hashbrown::HashSet;

use super::language::ReducedWords;
use super::suspects::Suspects;
use super::{Element, Elements, Reduction};
use crate::automata::{Letter, Word, WordPairs};
use crate::engine::Engine;
use crate::error::Result;
use crate::rewriting::{Buffers, Rules, System};
use crate::store::persist_struct;
use crate::words::{Generators, ShortLex, WordOrder, common_ends};

/// The suspects of the first batch, and the most of any. Each has as many as all before it.
const FIRST_BATCH: usize = 32;
const LARGEST_BATCH: usize = 1 << 11;

/// A batch is shared among threads in parts of at least this many suspects.
const LEAST_PART: usize = 64;

/// Probes that find nothing end after their allowance divided by this.
const LEAST_SHARE: u64 = 8;

/// What the probes of one acceptor found.
#[derive(Default)]
pub(super) struct Probed {
    /// True rules, each with a move that neither the acceptor's machine nor an earlier rule has.
    pub(super) rules: WordPairs,
    /// The suspects that proved to be reducible.
    pub(super) counterexamples: u64,
    /// The letters rewritten.
    pub(super) work: u64,
}
persist_struct!(Probed { rules, counterexamples, work });

/// Probes the suspects of a language, with about `most` work at most, for as long as the later half of the work still
/// gives new moves.
pub(super) fn probe(
    engine: &Engine,
    generators: &Generators,
    language: &ReducedWords,
    most: u64,
) -> Result<Probed> {
    engine.monitor.begin_task("probing the word acceptor");
    let suspects = Suspects::new(engine, &language.words)?;
    let states = suspects.states();
    let reducer = language.reducer();
    let spare = engine.available() / 4 / reducer.footprint_of_a_reduction();
    let count = engine.threads.min(1 + spare);
    let _tries = engine.reserve((count - 1) * reducer.footprint_of_a_reduction(), "the probes")?;
    let mut reductions = Vec::from_iter((0..count).map(|_| reducer.start()));
    let mut news = NewMoves::new(generators, language);
    let mut memory = engine.reserve(0, "the word differences")?;
    let mut found = System::new(engine, generators, Rules::default())?;
    let mut probed = Probed::default();
    let mut tried = 0;
    let mut patience = most / LEAST_SHARE;
    while tried < states.len() && probed.work <= patience.min(most) && !found.is_crowded() {
        let batch = &states[tried..states.len().min(tried + tried.clamp(FIRST_BATCH, LARGEST_BATCH))];
        tried += batch.len();
        let parts = batch.chunks(batch.len().div_ceil(count).max(LEAST_PART));
        let results = engine.run(reductions.iter_mut().zip(parts), |(reduction, states)| {
            let mut prober = Prober::new(generators, reduction, &found);
            let mut own = Probed::default();
            for &state in states {
                engine.poll()?;
                prober.probe(suspects.word(state), &mut own)?;
            }
            Ok(Probed { work: prober.buffers.work, ..own })
        })?;
        let mut rules = Vec::new();
        for own in results {
            rules.extend(own.rules);
            probed.counterexamples += own.counterexamples;
            probed.work += own.work;
        }
        rules.sort_by(|a, b| ShortLex.compare(&a.0, &b.0));
        rules.dedup();
        for rule in rules {
            if found.equate_all([rule.clone()])? && news.is_new(&mut reductions[0], &rule.0, &rule.1) {
                patience = patience.max(2 * probed.work);
            }
        }
        engine.resize(&mut memory, 2 * news.elements.footprint())?;
        engine.monitor.progress(tried as u64, 0);
    }

    // Later rules have displaced some earlier ones, whose differences were spurious.
    let mut rules = Vec::from_iter(found.sides());
    rules.sort_by(|a, b| ShortLex.compare(a.0, b.0));
    let mut news = NewMoves::new(generators, language);
    let mut prober = Prober::new(generators, &mut reductions[0], &found);
    for (left, right) in rules {
        let right = prober.reduced(right.to_vec())?;
        if news.is_new(prober.reduction, left, &right) {
            probed.rules.push((left.to_vec(), right));
        }
    }
    Ok(probed)
}

/// Tells which rules add to a language's machine. Most repeat the same few differences.
struct NewMoves<'a> {
    generators: &'a Generators,
    language: &'a ReducedWords,
    /// Its differences, and then the new ones.
    elements: Elements,
    /// The moves among its differences that it lacks.
    moves: HashSet<(Letter, Element, Letter)>,
}

impl<'a> NewMoves<'a> {
    fn new(generators: &'a Generators, language: &'a ReducedWords) -> Self {
        NewMoves { generators, language, elements: language.elements.clone(), moves: HashSet::new() }
    }

    fn is_new(&mut self, reduction: &mut Reduction, left: &[Letter], right: &[Letter]) -> bool {
        let machine = &self.language.moves;
        let is_old = |element: Element| element.index() < machine.elements();
        let before = (self.elements.count(), self.moves.len());
        let mut from = Element::IDENTITY;
        for (position, (x, y)) in self.generators.pairs().zip(left, right).enumerate() {
            let is_last = position + 1 == left.len();
            let known = is_old(from).then(|| machine.step(from, x, y)).flatten();
            let to = known.unwrap_or_else(|| {
                self.elements.step(self.generators, (x, from, y), |word| reduction.reduce(word))
            });
            if (known.is_none() && is_old(from) && is_old(to)) || (is_last && to != Element::IDENTITY) {
                self.moves.insert((x, from, y));
            }
            from = to;
        }
        before != (self.elements.count(), self.moves.len())
    }
}

/// Reduces by a language's machine, and by the rules that earlier batches have `found`.
struct Prober<'a, 'r> {
    generators: &'a Generators,
    reduction: &'a mut Reduction<'r>,
    found: &'a System<'a>,
    buffers: Buffers,
}

impl<'a, 'r> Prober<'a, 'r> {
    fn new(generators: &'a Generators, reduction: &'a mut Reduction<'r>, found: &'a System<'a>) -> Self {
        Prober { generators, reduction, found, buffers: Buffers::default() }
    }

    fn probe(&mut self, suspect: Word, probed: &mut Probed) -> Result<()> {
        if self.reduced(suspect.clone())? != suspect {
            probed.counterexamples += 1;
        } else if let Some(other) = self.other_form(&suspect)? {
            probed.counterexamples += 1;
            probed.rules.push(self.shortened(suspect, other)?);
        }
        Ok(())
    }

    fn reduced(&mut self, mut word: Word) -> Result<Word> {
        let mut before = Word::new();
        loop {
            self.reduction.reduce(&mut word);
            before.clone_from(&word);
            self.found.rewrite(&mut word, &mut self.buffers)?;
            if before == word {
                return Ok(word);
            }
        }
    }

    /// Another accepted word for the same element.
    fn other_form(&mut self, word: &[Letter]) -> Result<Option<Word>> {
        for on_left in [true, false] {
            for x in self.generators.letters() {
                let there = self.times(word, x, on_left)?;
                let back = self.times(&there, self.generators.inverse(x), on_left)?;
                if back != word {
                    return Ok(Some(back));
                }
            }
        }
        Ok(None)
    }

    fn times(&mut self, word: &[Letter], x: Letter, on_left: bool) -> Result<Word> {
        self.reduced(if on_left { [&[x], word].concat() } else { [word, &[x]].concat() })
    }

    /// From two equal accepted words, a rule whose left side loses no letter at either end without being settled. A longer
    /// one would bring differences that no minimal rule has.
    fn shortened(&mut self, mut left: Word, mut right: Word) -> Result<(Word, Word)> {
        loop {
            if ShortLex.compare(&left, &right).is_lt() {
                std::mem::swap(&mut left, &mut right);
            }
            let (head, tail) = common_ends(&left, &right);
            for side in [&mut left, &mut right] {
                side.truncate(side.len() - tail);
                side.drain(..head);
            }
            let ends = [(false, left[left.len() - 1], &left[..left.len() - 1]), (true, left[0], &left[1..])];
            let mut shorter = None;
            for (on_left, x, rest) in ends {
                let moved = self.times(&right, self.generators.inverse(x), on_left)?;
                if moved != rest && ShortLex.compare(&moved, &left).is_lt() {
                    shorter = Some((rest.to_vec(), moved));
                    break;
                }
            }
            let Some(equation) = shorter else { return Ok((left, right)) };
            (left, right) = equation;
        }
    }
}
