//! Proofs of any kind, in a checkpoint.

use std::any::Any;

use super::cover::{Cover, InACover};
use super::rays::{Rays, ThreeRays};
use super::{Event, Facts, Kind};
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
pub(super) struct Evidence {
    kind: &'static dyn Kind,
    recipe: Recipe,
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

impl Evidence {
    /// Version 2 had a place for rays, and one for a cover.
    pub(super) fn load_second(input: &mut Loader) -> Result<Vec<Evidence>> {
        let rays: Option<(Recipe, Rays)> = Persist::load(input)?;
        let cover: Option<(Recipe, Cover)> = Persist::load(input)?;
        let rays = rays.map(|(recipe, rays)| Evidence { kind: &ThreeRays, recipe, proof: Box::new(rays) });
        let cover = cover.map(|(recipe, cover)| Evidence { kind: &InACover, recipe, proof: Box::new(cover) });
        Ok(rays.into_iter().chain(cover).collect())
    }

    fn get<T: SavedProof>(&self) -> Option<&T> {
        (&*self.proof as &dyn Any).downcast_ref()
    }
}

impl Facts {
    /// Keeps a proof that has passed its check.
    pub fn add(&mut self, kind: &'static dyn Kind, recipe: Recipe, proof: impl SavedProof) {
        self.saved.push(Evidence { kind, recipe, proof: Box::new(proof) });
    }

    /// The proof of some type, with the set that it is on.
    pub(super) fn proof<T: SavedProof>(&self) -> Option<(&Recipe, &T)> {
        self.saved.iter().find_map(|saved| Some((&saved.recipe, saved.get()?)))
    }

    /// Keeps the proof of a verdict, in the user's letters.
    pub(super) fn decide(&mut self, kind: &'static dyn Kind, proof: impl SavedProof) -> Event {
        self.add(kind, Recipe::default(), proof);
        Event::Proved
    }

    /// The set of the proof of the kind with some name, if there is one.
    pub(super) fn sets_of(&self, name: &str) -> Vec<Recipe> {
        self.saved
            .iter()
            .filter(|saved| saved.kind.name() == name)
            .map(|saved| saved.recipe.clone())
            .collect()
    }

    /// Keeps a sentence on how far a search has got, in the place of its last.
    pub(super) fn has_tried(&mut self, kind: &dyn Kind, sentence: String) -> Event {
        match self.tried.iter_mut().find(|(other, _)| other.name() == kind.name()) {
            Some((_, earlier)) => *earlier = sentence,
            None => self.tried.extend(super::named(kind.name()).map(|kind| (kind, sentence))),
        }
        Event::NOTHING
    }

    /// Removes the proofs that have no section in the written proof.
    pub(super) fn withdraw_unwritten(&mut self) {
        self.saved.retain(|saved| self.written.has(saved.kind.name(), &saved.recipe));
    }

    /// Removes what version 2 had proved with the structure on some set.
    pub fn withdraw_second(&mut self, recipe: &Recipe) {
        self.saved.retain(|saved| saved.recipe != *recipe || saved.get::<Rays>().is_none());
    }
}
