//! What solves the word problem.

use std::sync::{Arc, Mutex};

use crate::automata::{DenseAcceptor, Word};
use crate::automatic::{AutomaticGroup, DifferenceMachine, Learnt, Reducer};
use crate::engine::Engine;
use crate::error::Result;
use crate::rewriting::Rewriter;
use crate::store::locked;

/// Replaces a word by its normal form. It fails if the question should stop.
pub type Reduce<'a> = &'a mut dyn FnMut(&mut Word) -> Result<()>;

/// A solution of the word problem: two words are equal in the group exactly when they have the same normal form.
pub trait WordProblem: Send + Sync + std::panic::RefUnwindSafe + std::panic::UnwindSafe {
    /// Calls `work` once, with a function that reduces within the limits of `engine`. One call may serve any number of words.
    fn lend(&self, engine: &Engine, work: &mut dyn FnMut(Reduce));

    /// The reducer, if the solution is an automatic structure.
    fn reducer(&self) -> Option<Reducer<'_>> {
        None
    }
}

/// The rules must be confluent, as those of a finite group are.
impl WordProblem for Rewriter {
    fn lend(&self, engine: &Engine, work: &mut dyn FnMut(Reduce)) {
        work(&mut self.polling(engine));
    }
}

/// The solution by the minimal rules of an automatic structure.
pub struct ByStructure {
    /// The acceptor of the short-lex words.
    pub words: Arc<DenseAcceptor>,
    rules: DifferenceMachine,
    /// It makes later reductions many times faster.
    learnt: Mutex<Option<Learnt>>,
}

impl From<AutomaticGroup<'_>> for ByStructure {
    fn from(AutomaticGroup { words, rules, .. }: AutomaticGroup) -> ByStructure {
        ByStructure { words: words.into(), rules, learnt: Mutex::default() }
    }
}

impl WordProblem for ByStructure {
    fn lend(&self, engine: &Engine, work: &mut dyn FnMut(Reduce)) {
        let reducer = Reducer { moves: &self.rules, acceptor: &self.words };
        let learnt = locked(&self.learnt).take();
        let mut reduction = learnt.map_or_else(|| reducer.start(), |learnt| reducer.resume(learnt));
        work(&mut |word| reduction.try_reduce(engine, word));
        *locked(&self.learnt) = Some(reduction.suspend());
    }

    fn reducer(&self) -> Option<Reducer<'_>> {
        Some(Reducer { moves: &self.rules, acceptor: &self.words })
    }
}
