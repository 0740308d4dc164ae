//! What questions are answered from.

use std::path::Path;
use std::sync::{Mutex, OnceLock};

use super::calculator::Calculator;
use super::subgroup::MultiplierGraph;
use crate::automata::{DenseAcceptor, Letter, PairGraph, Word, copy};
use crate::automatic::{AutomaticGroup, DifferenceMachine, Learnt, MultiplierLabel, Reducer};
use crate::engine::{Afterwards, Engine, Table};
use crate::error::Result;
use crate::evidence::{FactsView, Verdict};
use crate::hyperbolic::bigons::{BigonSearch, Patience};
use crate::results::Proofs;
use crate::rewriting::Rewriter;
use crate::store::{Pace, locked};
use crate::words::readers::Vocabulary;
use crate::words::{GeneratingSet, Order, Presentation};
use crate::{automatic, labels};

/// What solves the word problem.
enum Rules {
    /// The minimal rules of a structure.
    Machine(DifferenceMachine),
    /// The confluent rules of a finite group.
    Finite(Rewriter),
}

/// A group with a solved word problem. It holds all that it needs in memory, so its folder may change or go.
pub struct Solved {
    /// Its budget and limits.
    pub(super) engine: Engine,
    /// The user's presentation.
    pub(super) given: Presentation,
    /// The set that its words are on: the user's own if that has a solution.
    pub(super) set: GeneratingSet,
    /// What is proved, with the constants of that set.
    pub(super) proofs: Proofs,
    /// The acceptor of the short-lex words.
    pub(super) words: DenseAcceptor,
    /// See [`Solved::geodesics`].
    geodesics: OnceLock<Option<DenseAcceptor>>,
    pub(super) order: Order,
    rules: Rules,
    /// The general multiplier, M, if there is a structure; and the same in memory, once that has been wanted.
    pub(super) multiplier: Option<Table>,
    loaded: OnceLock<MultiplierGraph>,
    /// The names in the user's words.
    vocabulary: Vocabulary,
    /// It makes later reductions many times faster.
    learnt: Mutex<Option<Learnt>>,
    /// The letters reduced since the last poll. A question may make many calculations, each too short to poll by itself.
    pace: Mutex<Pace>,
    /// See [`Solved::calculate_without_added`].
    without_added: OnceLock<(DenseAcceptor, DifferenceMachine)>,
}

impl Solved {
    /// The solution on the `set` that `view` shows, if it has one.
    pub fn new(view: &FactsView, set: GeneratingSet, proofs: Proofs) -> Result<Option<Solved>> {
        let FactsView { engine, proved, stages, .. } = *view;
        let load = |table: &Table| DenseAcceptor::load(engine, table, "an acceptor");
        let (words, rules) = match (&stages.structure, &proved.finite) {
            (Some((structure, _)), _) => {
                let AutomaticGroup { words, rules, .. } =
                    AutomaticGroup::new(engine, set.generators(), structure)?;
                (words, Rules::Machine(rules))
            }
            (None, Some((_, group))) => {
                (load(group.acceptor())?, Rules::Finite(group.rewriter(engine, set.generators())?))
            }
            (None, None) => return Ok(None),
        };
        let order = Order::of(engine, &words)?;
        let geodesics = match &stages.hyperbolic {
            Some(proof) => Some(load(proof.geodesics.acceptor())?).into(),
            None if proofs.verdict == Some(Verdict::Hyperbolic) && order == Order::Infinite => {
                OnceLock::new()
            }
            None => None.into(),
        };
        Ok(Some(Solved {
            vocabulary: Vocabulary::new(view.given),
            engine: engine.clone(),
            given: view.given.clone(),
            order,
            geodesics,
            proofs,
            set,
            words,
            rules,
            multiplier: stages.structure.as_ref().map(|(it, _)| copy(engine, &it.multiplier)).transpose()?,
            loaded: OnceLock::new(),
            learnt: Mutex::default(),
            pace: Mutex::default(),
            without_added: OnceLock::new(),
        }))
    }

    /// The acceptor of all geodesics, if the bigons are proved thin. In an infinite group that was proved hyperbolic in some
    /// other way, they are sought when they are first wanted.
    pub(super) fn geodesics(&self) -> Result<Option<&DenseAcceptor>> {
        let Solved { engine, set, .. } = self;
        if self.geodesics.get().is_none() {
            let structure = automatic::find(engine, &set.presentation)?;
            let group = &AutomaticGroup::new(engine, set.generators(), &structure)?;
            let found = BigonSearch::new(group).finish(engine, group, Patience::Usual)?;
            let _ = self
                .geodesics
                .set(found.map(|it| DenseAcceptor::load(engine, it.acceptor(), "an acceptor")).transpose()?);
        }
        Ok(self.geodesics.get().and_then(Option::as_ref))
    }

    /// Whether it has a structure, and not only the rules of a finite group.
    pub fn has_a_multiplier(&self) -> bool {
        self.multiplier.is_some()
    }

    /// The general multiplier in memory, if there is one.
    pub(super) fn multiplier(&self) -> Result<Option<&MultiplierGraph>> {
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
    pub(super) fn form_of_given(&self, word: &[Letter]) -> Result<Word> {
        self.calculate(|calculator| calculator.product(&[&self.set.rename_given(word)]))
    }

    /// Runs `work` with a function that reduces words on [`Solved::set`].
    pub(super) fn with_reduction<T>(
        &self,
        work: impl FnOnce(&mut dyn FnMut(&mut Word) -> Result<()>) -> T,
    ) -> T {
        let mut pace = std::mem::take(&mut *locked(&self.pace));
        let engine = &self.engine;
        let value = match &self.rules {
            Rules::Finite(rules) => {
                let mut reduce = rules.polling(engine);
                work(&mut |word| pace.poll(engine, word.len()).and_then(|()| reduce(word)))
            }
            Rules::Machine(moves) => {
                let reducer = Reducer { moves, acceptor: &self.words };
                let learnt = locked(&self.learnt).take();
                let mut reduction = learnt.map_or_else(|| reducer.start(), |learnt| reducer.resume(learnt));
                let value = work(&mut |word| {
                    pace.poll(engine, word.len()).and_then(|()| reduction.try_reduce(engine, word))
                });
                *locked(&self.learnt) = Some(reduction.suspend());
                value
            }
        };
        *locked(&self.pace) = pace;
        value
    }

    /// The reducer of the structure, if there is one.
    pub(super) fn reducer(&self) -> Option<Reducer<'_>> {
        let Rules::Machine(moves) = &self.rules else { return None };
        Some(Reducer { moves, acceptor: &self.words })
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

    /// The same on the user's own generators, whose structure is sought when it is first wanted, and kept in `annex`. The group
    /// must be hyperbolic, so that there is one.
    pub(super) fn calculate_without_added<T>(
        &self,
        annex: Option<&Path>,
        work: impl FnOnce(&mut Calculator) -> Result<T>,
    ) -> Result<T> {
        let Solved { engine, given, .. } = self;
        let generators = &given.generators;
        if self.without_added.get().is_none() {
            engine.monitor.begin_stage("automatic structure on the given generators");
            let found = engine.in_annex(annex, Afterwards::Keep, |engine| {
                let structure = engine.step(labels::WITHOUT_ADDED, &[given], || {
                    engine.monitor.note(
                        "a translation length needs a structure on the given generators; the search for one goes on, and is kept"
                            .into(),
                    );
                    let mut structure = automatic::find(engine, given)?;
                    structure.composites = None;
                    Ok(structure)
                })?;
                AutomaticGroup::new(engine, generators, &structure).map(|group| (group.words, group.rules))
            })?;
            let _ = self.without_added.set(found);
        }
        let (words, moves) = self.without_added.get().expect("it has just been found");
        let reduce = &mut Reducer { moves, acceptor: words }.polling(engine);
        work(&mut Calculator { engine, generators, words, reduce })
    }

    /// A word on the set of `other`, as a word on this one.
    pub(super) fn word_of(&self, other: &Solved, word: &[Letter]) -> Word {
        if self.set.recipe == other.set.recipe {
            word.to_vec()
        } else {
            self.set.rename_given(&other.set.to_given(word))
        }
    }

    /// The normal form of a word on [`Solved::set`], in the user's generators.
    pub(super) fn spell(&self, mut word: Word) -> Result<String> {
        self.with_reduction(|reduce| reduce(&mut word))?;
        Ok(self.set.given.spell(&if self.proofs.other_set { self.set.to_given(&word) } else { word }))
    }

    /// A word in the user's generators, on [`Solved::set`]. Errors start with `word`.
    pub(super) fn word(&self, text: &str) -> Result<Word> {
        let word = self.vocabulary.word("word", text)?;
        Ok(if self.proofs.other_set { self.set.rename_given(&word) } else { word })
    }
}
