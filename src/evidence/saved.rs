//! Proofs of any kind, in a checkpoint.

use std::any::Any;

use super::{Facts, Kind};
use crate::engine::Event;
use crate::error::Result;
use crate::store::{Loader, Persist, Saver, mismatch};
use crate::words::Recipe;

/// A proof that can be saved. Its [`Kind`] reads it back.
pub trait SavedProof: Any {
    fn write(&self, out: &mut Saver) -> Result<()>;
}

impl<T: Persist + Any> SavedProof for T {
    fn write(&self, out: &mut Saver) -> Result<()> {
        self.save(out)
    }
}

impl Persist for &'static dyn Kind {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.name().to_owned().save(out)
    }

    fn load(input: &mut Loader) -> Result<Self> {
        super::named(&String::load(input)?).ok_or_else(mismatch)
    }
}

/// A proof, with the generating set that it is on.
pub struct Evidence {
    pub kind: &'static dyn Kind,
    pub recipe: Recipe,
    proof: Box<dyn SavedProof>,
}

impl Persist for Evidence {
    fn save(&self, out: &mut Saver) -> Result<()> {
        self.kind.save(out)?;
        self.recipe.save(out)?;
        self.proof.write(out)
    }

    fn load(input: &mut Loader) -> Result<Evidence> {
        let kind: &'static dyn Kind = Persist::load(input)?;
        Ok(Evidence { kind, recipe: Persist::load(input)?, proof: kind.load(input)? })
    }
}

impl Facts {
    /// Keeps a proof that has passed its check.
    pub fn add(&mut self, kind: &'static dyn Kind, recipe: Recipe, proof: impl SavedProof) {
        self.saved.push(Evidence { kind, recipe, proof: Box::new(proof) });
    }

    /// The proof of some type, with the set that it is on.
    pub(super) fn proof<T: SavedProof>(&self) -> Option<(&Recipe, &T)> {
        self.saved.iter().find_map(|saved| Some((&saved.recipe, (&*saved.proof as &dyn Any).downcast_ref()?)))
    }

    /// Keeps a proof that is in the user's letters.
    pub(super) fn decide(&mut self, kind: &'static dyn Kind, proof: impl SavedProof) -> Event {
        self.add(kind, Recipe::default(), proof);
        Event::Proved
    }

    /// The set of the proof of the kind with some name, if there is one.
    pub(super) fn sets_of(&self, name: &str) -> Vec<Recipe> {
        let own = self.saved.iter().filter(|saved| saved.kind.name() == name);
        own.map(|saved| saved.recipe.clone()).collect()
    }
}
