//! What questions are answered from.

use std::sync::{Arc, Mutex, OnceLock};

use super::calculator::Calculator;
use super::subgroup::MultiplierGraph;
use super::word_problem::{ByStructure, Reduce, WordProblem};
use crate::automata::{DenseAcceptor, Letter, PairGraph, Word, copy};
use crate::automatic::{AutomaticGroup, MultiplierLabel, Reducer, Structure};
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::evidence::{FactsView, Verdict};
use crate::hyperbolic::bigons::{BigonSearch, Patience, Widening};
use crate::results::Proofs;
use crate::store::{Pace, locked};
use crate::words::readers::Vocabulary;
use crate::words::{GeneratingSet, Order, Presentation};

/// A group with a solved word problem. It holds all that it needs in memory, so its folder may change or go.
pub struct Solved {
    /// Its budget and limits.
    pub engine: Engine,
    /// The user's presentation.
    pub given: Presentation,
    /// The set that its words are on: the user's own if that has a solution.
    pub set: GeneratingSet,
    /// What is proved, with the constants of that set.
    pub proofs: Proofs,
    /// The acceptor of the short-lex words.
    pub words: Arc<DenseAcceptor>,
    /// That of all geodesics, once it is known whether the bigons are thin.
    geodesics: OnceLock<Option<DenseAcceptor>>,
    /// The structure, if they are still to be sought with it.
    structure: Option<Structure>,
    pub order: Order,
    word_problem: Box<dyn WordProblem>,
    /// The general multiplier, M, if there is a structure; and the same in memory, once that has been wanted.
    pub multiplier: Option<Table>,
    loaded: OnceLock<MultiplierGraph>,
    /// The names in the user's words.
    vocabulary: Vocabulary,
    /// The letters reduced since the last poll. A question may make many calculations, each too short to poll by itself.
    pace: Mutex<Pace>,
}

impl Solved {
    /// The solution on the `set` that `view` shows, if it has one.
    pub fn new(view: &FactsView, set: GeneratingSet, proofs: Proofs) -> Result<Option<Solved>> {
        let FactsView { engine, proved, stages, .. } = *view;
        let load = |table: &Table| DenseAcceptor::load(engine, table, "an acceptor");
        let structure = stages.structure.as_ref().map(|(structure, _)| structure);
        let (words, word_problem): (_, Box<dyn WordProblem>) = match (structure, &proved.finite) {
            (Some(structure), _) => {
                let solution = ByStructure::from(AutomaticGroup::new(engine, set.generators(), structure)?);
                (solution.words.clone(), Box::new(solution))
            }
            (None, Some((_, group))) => {
                (load(group.acceptor())?.into(), Box::new(group.rewriter(engine, set.generators())?))
            }
            (None, None) => return Ok(None),
        };
        let order = Order::of(engine, &words)?;
        let multiplier = structure.map(|structure| copy(engine, &structure.multiplier)).transpose()?;
        let (geodesics, structure) = match (&stages.hyperbolic, structure.zip(multiplier.clone())) {
            (Some(proof), _) => (Some(load(proof.geodesics.acceptor())?).into(), None),
            (None, Some((structure, multiplier)))
                if proofs.verdict == Some(Verdict::Hyperbolic) && order == Order::Infinite =>
            {
                let mut own = structure.clone();
                (own.acceptor, own.multiplier, own.composites) =
                    (copy(engine, &own.acceptor)?, multiplier, None);
                (OnceLock::new(), Some(own))
            }
            (None, _) => (None.into(), None),
        };
        Ok(Some(Solved {
            vocabulary: Vocabulary::new(view.given),
            engine: engine.clone(),
            given: view.given.clone(),
            order,
            geodesics,
            structure,
            proofs,
            set,
            words,
            word_problem,
            multiplier,
            loaded: OnceLock::new(),
            pace: Mutex::default(),
        }))
    }

    /// The acceptor of all geodesics, if the bigons are proved thin.
    pub fn geodesics(&self) -> Option<&DenseAcceptor> {
        self.geodesics.get()?.as_ref()
    }

    /// Whether that is still to be sought: the group is infinite, and was proved hyperbolic in some other way.
    pub fn lacks_geodesics(&self) -> bool {
        self.geodesics.get().is_none()
    }

    /// Seeks it, from the structure that is at hand.
    pub fn find_geodesics(&self, engine: &Engine) -> Result<()> {
        let Some(structure) = &self.structure else { return Ok(()) };
        let group = &AutomaticGroup::new(engine, self.set.generators(), structure)?;
        let found =
            BigonSearch::new(group).finish_by(engine, group, Patience::Endless, Widening::FixedPoint)?;
        let found = found.map(|(it, _)| DenseAcceptor::load(&self.engine, it.acceptor(), "an acceptor"));
        let _ = self.geodesics.set(found.transpose()?);
        Ok(())
    }

    /// Whether it has a structure, and not only the rules of a finite group.
    pub fn has_a_multiplier(&self) -> bool {
        self.multiplier.is_some()
    }

    /// The general multiplier in memory, if there is one.
    pub fn multiplier(&self) -> Result<Option<&MultiplierGraph>> {
        if let (Some(table), Some(reducer), None) = (&self.multiplier, self.reducer(), self.loaded.get()) {
            let generators = self.set.generators();
            let _ = self.loaded.set(MultiplierGraph {
                pairs: PairGraph::load(&self.engine, table, generators.pairs(), "the multiplier")?,
                labels: MultiplierLabel::of_letters(generators, reducer.function()),
            });
        }
        Ok(self.loaded.get())
    }

    /// The short-lex word, on [`Solved::set`], of a word in the user's letters.
    pub fn form_of_given(&self, word: &[Letter]) -> Result<Word> {
        self.calculate(|calculator| calculator.product(&[&self.set.rename_given(word)]))
    }

    /// Runs `work` with a function that reduces words on [`Solved::set`].
    pub fn with_reduction<T>(&self, work: impl FnOnce(Reduce) -> T) -> T {
        let mut pace = std::mem::take(&mut *locked(&self.pace));
        let (mut work, mut value) = (Some(work), None);
        self.word_problem.lend(&self.engine, &mut |reduce| {
            let reduce: Reduce = &mut |word| pace.poll(&self.engine, word.len()).and_then(|()| reduce(word));
            value = work.take().map(|work| work(reduce));
        });
        *locked(&self.pace) = pace;
        value.expect("the work is called once")
    }

    /// The reducer of the structure, if there is one.
    pub fn reducer(&self) -> Option<Reducer<'_>> {
        self.word_problem.reducer()
    }

    /// Runs `work` with the arithmetic of [`Solved::set`].
    pub(super) fn calculate<T>(&self, work: impl FnOnce(&mut Calculator) -> Result<T>) -> Result<T> {
        self.calculate_on(&self.engine, work)
    }

    /// The same with another engine, in the same budget.
    pub(super) fn calculate_on<T>(
        &self,
        engine: &Engine,
        work: impl FnOnce(&mut Calculator) -> Result<T>,
    ) -> Result<T> {
        let Solved { set, words, .. } = self;
        self.with_reduction(|reduce| {
            work(&mut Calculator { engine, generators: set.generators(), words, reduce })
        })
    }

    /// A word on the set of `other`, as a word on this one.
    pub fn word_of(&self, other: &Solved, word: &[Letter]) -> Word {
        if self.set.recipe == other.set.recipe {
            word.to_vec()
        } else {
            self.set.rename_given(&other.set.to_given(word))
        }
    }

    /// The normal form of a word on [`Solved::set`], in the user's generators.
    pub fn spell(&self, mut word: Word) -> Result<String> {
        self.with_reduction(|reduce| reduce(&mut word))?;
        Ok(self.set.given.spell(&if self.proofs.other_set { self.set.to_given(&word) } else { word }))
    }

    /// A word in the user's generators, on [`Solved::set`]. Errors start with `word`.
    pub fn word(&self, text: &str) -> Result<Word> {
        let word = self.vocabulary.word("word", text)?;
        Ok(if self.proofs.other_set { self.set.rename_given(&word) } else { word })
    }
}
