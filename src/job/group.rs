//! A proved group, taken from a run's folder, that answers questions. The run may still be going.

use std::path::Path;
use std::sync::{Arc, Mutex};

use hashbrown::HashMap;

use super::Description;
use super::folder::{describe, state_folder};
use super::settings::Resources;
use super::upgrade::{self, Upgrade};
use crate::automata::{Acceptor, Letter, Word};
use crate::counting::{Growth, growth_rate};
use crate::engine::{Engine, Table};
use crate::error::{Error, Result};
use crate::evidence::Proved;
use crate::evidence::View;
use crate::formats::presentation::parse_word;
use crate::group::{
    DifferenceMachine, GeneratingSet, Group, Learnt, Persistence, Presentation, Reducer, Rewriter,
};
use crate::questions::{ElementOrder, element_order};
use crate::results::Proofs;
use crate::results::growth::{GroupGrowth, Series};
use crate::store::{Home, Monitor, locked};

/// What a run's folder holds, read without its lock.
pub(super) struct Stored {
    engine: Engine,
    given: Presentation,
    proved: Proved,
    /// Whether the last command could use any generators.
    any: bool,
    pub(super) upgrade: Upgrade,
}

impl Stored {
    /// Reads the newest checkpoint, and tests again whatever an earlier version left in doubt.
    pub(super) fn read(
        folder: &Path,
        resources: &Resources,
        spill: &Path,
        monitor: &Arc<Monitor>,
    ) -> Result<Stored> {
        let Description::Run { presentation, goal, .. } = describe(folder)? else {
            return Err(lacking(folder));
        };
        let given = presentation.parse()?;
        let engine = resources.engine(Home::Scratch(spill.into()), monitor);
        let mut proved = engine.peek(&state_folder(folder))?.unwrap_or_default();
        let upgrade = upgrade::settle(&engine, &given, &mut proved, Persistence::Bounded)?;
        Ok(Stored { engine, given, proved, any: goal.any_generators(), upgrade })
    }

    /// What the last command would claim now.
    pub(super) fn proofs(&self) -> Result<Proofs> {
        self.claims(self.any).proofs()
    }

    fn claims(&self, any: bool) -> View<'_> {
        View { engine: &self.engine, given: &self.given, proved: &self.proved, any }
    }
}

fn lacking(folder: &Path) -> Error {
    Error::Input(format!(
        "{} has no proved automatic structure yet; continue it with `thintri resume --until automatic`",
        folder.display()
    ))
}

/// What solves the word problem.
enum Rules {
    /// The minimal rules of a structure.
    Machine(DifferenceMachine),
    /// The confluent rules of a finite group.
    Finite(Rewriter),
}

/// A group with a solved word problem. It holds all that it needs in memory, so its folder may change or go.
pub struct ProvedGroup {
    /// Its budget and limits.
    pub engine: Engine,
    /// The set that its words are on: the user's own if that has a solution.
    pub set: GeneratingSet,
    /// What is proved, with the constants of that set.
    pub proofs: Proofs,
    /// The acceptor of the short-lex words.
    pub words: Acceptor,
    /// That of all geodesics, if the bigons are proved thin.
    pub geodesics: Option<Acceptor>,
    rules: Rules,
    /// The letter of `set` for the name of each of the user's.
    letters: HashMap<Vec<u8>, Letter>,
    /// It makes later reductions many times faster.
    learnt: Mutex<Option<Learnt>>,
}

impl ProvedGroup {
    /// Reads the newest checkpoint of a run.
    pub fn open(
        folder: &Path,
        resources: &Resources,
        spill: &Path,
        monitor: &Arc<Monitor>,
    ) -> Result<ProvedGroup> {
        let stored = Stored::read(folder, resources, spill, monitor)?;
        let Stored { engine, proved, .. } = &stored;
        let own_finite = proved.finite.as_ref().is_some_and(|(recipe, _)| *recipe == proved.own.recipe);
        let claims = stored.claims(proved.own.structure.is_none() && !own_finite);
        let set = claims.set()?;
        let stages = proved.stages(claims.any);
        let load = |table: &Table| Acceptor::load(engine, table, "an acceptor");
        let (words, rules) = match (&stages.structure, &proved.finite) {
            (Some((structure, _)), _) => {
                let Group { words, rules, .. } = Group::new(engine, set.generators(), structure)?;
                (words, Rules::Machine(rules))
            }
            (None, Some((_, group))) => {
                (load(group.acceptor())?, Rules::Finite(group.rewriter(engine, set.generators())?))
            }
            (None, None) => return Err(lacking(folder)),
        };
        let geodesics =
            stages.hyperbolic.as_ref().map(|proof| load(proof.geodesics.acceptor())).transpose()?;
        let own = set.rename_given(&Word::from_iter(set.given.pairs().singles()));
        let letters = set.given.names.iter().map(|name| name.clone().into_bytes()).zip(own).collect();
        Ok(ProvedGroup {
            letters,
            engine: engine.clone(),
            proofs: claims.proofs()?,
            set,
            words,
            geodesics,
            rules,
            learnt: Mutex::default(),
        })
    }

    /// Runs `work` with a function that reduces words on [`ProvedGroup::set`].
    fn with_reduction<T>(&self, work: impl FnOnce(&mut dyn FnMut(&mut Word) -> Result<()>) -> T) -> T {
        let moves = match &self.rules {
            Rules::Finite(rules) => return work(&mut rules.polling(&self.engine)),
            Rules::Machine(moves) => moves,
        };
        let reducer = Reducer { moves, acceptor: Some(&self.words) };
        let learnt = locked(&self.learnt).take();
        let mut reduction = learnt.map_or_else(|| reducer.start(), |learnt| reducer.resume(learnt));
        let value = work(&mut |word| reduction.try_reduce(&self.engine, word));
        *locked(&self.learnt) = Some(reduction.suspend());
        value
    }

    fn word(&self, origin: &str, text: &str) -> Result<Word> {
        // Programs send words as they are printed, which need none of the parser.
        let plain =
            text.as_bytes().split(|&byte| byte == b'*').map(|name| self.letters.get(name).copied()).collect();
        match plain {
            Some(word) => Ok(word),
            None => Ok(self.set.rename_given(&parse_word(origin, text, &self.set.given)?)),
        }
    }

    /// The normal form, in the user's generators, of a word in them. Errors start with `origin`. The form is the
    /// short-lex word of [`ProvedGroup::set`], with any added generators written out.
    pub fn reduce(&self, origin: &str, text: &str) -> Result<String> {
        let mut word = self.word(origin, text)?;
        self.with_reduction(|reduce| reduce(&mut word))?;
        Ok(self.set.given.spell(&if self.proofs.other_set { self.set.to_given(&word) } else { word }))
    }

    /// Whether the group is finite.
    pub fn is_finite(&self) -> bool {
        self.proofs.order != Some(crate::group::Order::Infinite.to_string())
    }

    /// The order of a word in the user's generators. Errors start with `origin`.
    pub fn element_order(&self, origin: &str, text: &str) -> Result<ElementOrder> {
        let word = self.word(origin, text)?;
        let words = (&self.words, self.is_finite());
        self.with_reduction(|reduce| element_order(&self.engine, &self.set.presentation, words, reduce, word))
    }

    /// The growth series of an acceptor, with its first `terms` coefficients.
    pub fn series(&self, acceptor: &Acceptor, terms: usize) -> Result<Series> {
        Series::new(
            &self.engine,
            &Growth::new(&self.engine, acceptor)?,
            growth_rate(&self.engine, acceptor)?,
            terms,
        )
    }

    /// The order and the growth series, with the first `terms` sphere sizes.
    pub fn growth(&self, terms: usize) -> Result<GroupGrowth> {
        Ok(GroupGrowth {
            order: self.proofs.order.clone().unwrap_or_default(),
            elements: self.series(&self.words, terms)?,
            geodesics: self.geodesics.as_ref().map(|geodesics| self.series(geodesics, terms)).transpose()?,
            generators: self.proofs.generators.clone(),
            added_generators: self.proofs.added_generators.clone(),
            rests_on: self.proofs.rests_on,
        })
    }
}
