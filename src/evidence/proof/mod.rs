//! `proof.txt`: all that is proved, in the form that the stand-alone checker verifies. `docs/proofs.md` has the format.
//!
//! It is made of sections, each [`Written`] once as [`Text`] and then kept. A [`Checker`] runs the checker on them.

mod checking;
mod pieces;
pub mod sections;
mod text;

use std::path::Path;
use std::sync::Arc;

use sha2::{Digest, Sha256};

use super::{Facts, KINDS, Setting};
use crate::automatic::AutomaticGroup;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::hyperbolic::triangles::{CountData, Sides};
use crate::store::{Tape, persist_struct};
use crate::words::{GeneratingSet, Presentation, Recipe};
pub use checking::{Checker, Expected, rejection};
pub use pieces::StoredPieces;
use sections::{DELTAS, STRUCTURE};
pub use text::Text;

/// How a proof of any version starts.
pub const MAGIC: &[u8] = b"thintri proof ";

/// The first line, which also names the section that has the presentation, and the last.
const START: &str = "thintri proof 1";
const END: &[u8] = b"end\n";

/// The section that comes before the others on a set that is not the user's.
const GENERATORS: &str = "generators";

#[derive(Clone)]
struct ProofSection {
    /// Its first line.
    name: String,
    /// The generating set that it is on.
    recipe: Recipe,
    text: Tape,
}
persist_struct!(ProofSection { name, recipe, text });

impl ProofSection {
    fn new(
        (engine, given, set): Setting,
        name: &str,
        write: impl FnOnce(&mut Text) -> Result<()>,
    ) -> Result<ProofSection> {
        let mut out = Text::new(engine, given, set);
        out.token(name).end()?;
        write(&mut out)?;
        Ok(ProofSection { name: name.into(), recipe: set.recipe.clone(), text: out.finish()? })
    }
}

/// The sections so far, in the order of the file.
#[derive(Clone, Default)]
pub struct Written {
    sections: Vec<ProofSection>,
    /// Whether the checker has accepted them all.
    pub is_checked: bool,
    /// Whether it has ever rejected a proof here. The next must then pass it, whatever the flags say.
    pub was_rejected: bool,
}
persist_struct!(Written { sections, is_checked, was_rejected });

impl Written {
    /// What takes the place of a proof that is rejected, so that the next is written afresh.
    pub fn after_a_rejection() -> Written {
        Written { was_rejected: true, ..Written::default() }
    }

    /// Whether there is no proof.
    pub fn is_empty(&self) -> bool {
        self.sections.is_empty()
    }

    /// Whether it has the section called `name` on the set of `recipe`.
    pub fn has(&self, name: &str, recipe: &Recipe) -> bool {
        self.sections.iter().any(|section| section.name == name && section.recipe == *recipe)
    }

    /// Whether the sections of `earlier` are the first of these, in the very same blocks.
    fn starts_with(&self, earlier: &Written) -> bool {
        let [own, theirs] = [self, earlier].map(|proof| proof.text(0).blocks);
        own.len() >= theirs.len() && own.iter().zip(&theirs).all(|(one, other)| Arc::ptr_eq(one, other))
    }

    /// The text from some section on, without the last line.
    fn text(&self, first: usize) -> Tape {
        Tape::join(self.sections[first..].iter().map(|section| section.text.clone()))
    }

    /// Adds a section on `set`, after the others on that set. `write` gives the lines after its `name`.
    pub fn add(
        &mut self,
        setting @ (_, _, set): Setting,
        name: &str,
        write: impl FnOnce(&mut Text) -> Result<()>,
    ) -> Result<()> {
        let mut new = vec![ProofSection::new(setting, name, write)?];
        let last = self.sections.iter().rposition(|section| section.recipe == set.recipe);
        if last.is_none() && set.recipe != Recipe::default() {
            new.insert(0, ProofSection::new(setting, GENERATORS, |out| out.generators())?);
        }
        if self.is_empty() {
            let start = ProofSection::new(setting, START, |out| out.presentation())?;
            new.insert(0, ProofSection { recipe: Recipe::default(), ..start });
        }
        let place = last.map_or(self.sections.len(), |last| last + 1);
        self.sections.splice(place..place, new);
        self.is_checked = false;
        Ok(())
    }

    fn for_each_block(&self, mut visit: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        self.text(0).blocks.iter().try_for_each(|block| visit(&block.view()?))?;
        visit(END)
    }

    /// Writes all its lines inside another proof.
    pub fn copy_to(&self, out: &mut Text) -> Result<()> {
        self.for_each_block(|lines| out.lines(lines))
    }

    /// Writes the file.
    pub fn save_as(&self, engine: &Engine, path: &Path) -> Result<()> {
        engine.disk.replace(path, |out| {
            self.for_each_block(|bytes| out.write_all(bytes).map_err(Error::io("write", path)))
        })
    }

    /// The SHA-256 checksum of the file, as `sha256sum` prints it, unless there is none.
    pub fn checksum(&self) -> Result<Option<String>> {
        let mut hasher = Sha256::new();
        self.for_each_block(|bytes| {
            hasher.update(bytes);
            Ok(())
        })?;
        Ok((!self.is_empty()).then(|| hasher.finalize().iter().map(|byte| format!("{byte:02x}")).collect()))
    }
}

impl Facts {
    /// The name and the set of each section that the proof should have.
    fn wanted(&self) -> Vec<(&'static str, Recipe)> {
        let mut wanted = Vec::new();
        let structures = self.all_stages().filter(|stages| stages.structure.is_some());
        wanted.extend(structures.map(|stages| (STRUCTURE, stages.recipe.clone())));
        wanted
            .extend(KINDS.iter().flat_map(|kind| kind.sets(self).into_iter().map(|set| (kind.name(), set))));
        for stages in self.all_stages().filter(|stages| stages.dispute.is_none()) {
            let names = DELTAS.into_iter().zip([&stages.thin, &stages.all_thin]);
            let names = names.filter(|(_, thin)| thin.is_some());
            wanted.extend(names.map(|(name, _)| (name, stages.recipe.clone())));
        }
        wanted
    }

    /// Whether something is not in the proof, and could be.
    pub fn is_ahead_of_proof(&self) -> bool {
        self.wanted().iter().any(|(name, recipe)| !self.written.has(name, recipe))
    }

    /// Whether the checker has accepted a proof of everything.
    pub fn is_checked(&self) -> bool {
        self.written.is_checked && !self.is_ahead_of_proof()
    }

    /// Writes the sections that the proof lacks, and drops those that it no longer needs.
    pub fn write_proof(&mut self, engine: &Engine, given: &Presentation) -> Result<()> {
        let mut written = self.written.clone();
        let wanted = self.wanted();
        written.sections.retain(|section| {
            let serves = |(name, recipe): &(&str, Recipe)| {
                *recipe == section.recipe && [*name, GENERATORS].contains(&section.name.as_str())
            };
            section.name == START || wanted.iter().any(serves)
        });
        for (name, recipe) in wanted.iter().filter(|(name, recipe)| !self.written.has(name, recipe)) {
            let set = &GeneratingSet::new(engine, given, recipe)?;
            written.add((engine, given, set), name, |out| self.write_section(name, out))?;
        }
        self.written = written;
        for stages in [&mut self.own].into_iter().chain(&mut self.others) {
            if let Some((structure, _)) = &mut stages.structure {
                structure.composites = None;
            }
        }
        Ok(())
    }

    fn write_section(&self, name: &str, out: &mut Text) -> Result<()> {
        if let Some(kind) = super::named(name) {
            return kind.write(self, out);
        }
        let stages = self.stages_on(&out.set.recipe).expect("the section is for some stages");
        let (structure, _) = stages.structure.as_ref().expect("they have a structure");
        if name == STRUCTURE {
            return sections::structure(out, structure);
        }
        let is_all = name == DELTAS[1];
        let thin = if is_all { &stages.all_thin } else { &stages.thin };
        let known = &thin.as_ref().expect("they have triangles").findings().known;
        let group = &AutomaticGroup::new(out.engine, out.set.generators(), structure)?;
        let geodesics = stages.hyperbolic.as_ref().filter(|_| is_all).map(|it| &it.geodesics);
        let data = CountData::of(out.engine, &Sides::new(out.engine, group, geodesics)?, &known.elements)?;
        sections::delta(out, geodesics, &known.witnessed_delta(group), &data)
    }
}
