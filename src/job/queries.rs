//! Questions that a run's folder can answer: short-lex forms and growth. The run may still be going.

use std::path::Path;
use std::sync::Arc;

use num_bigint::BigInt;
use serde::Serialize;

use super::folder::{Description, describe, state_folder};
use super::proved::Proved;
use super::settings::Resources;
use crate::automata::{Acceptor, Growth, language_size};
use crate::engine::{Engine, Table};
use crate::error::{Error, Result};
use crate::formats::presentation::parse_word;
use crate::group::{Group, Presentation, Structure};
use crate::store::{Home, Monitor};

/// The proved automata of a run.
pub struct Results {
    engine: Engine,
    presentation: Presentation,
    structure: Structure,
    geodesics: Option<Table>,
}

/// A growth series. Numbers are strings, as they soon pass what JSON readers keep exactly.
#[derive(Serialize)]
pub struct Series {
    /// The numbers of length 0, 1, 2, ….
    pub spheres: Vec<String>,
    /// The coefficients of the numerator, from t⁰ up.
    pub numerator: Vec<String>,
    /// Those of the denominator.
    pub denominator: Vec<String>,
}

/// What `thintri growth` shows.
#[derive(Serialize)]
pub struct GroupGrowth {
    /// The order of the group, or `infinite`.
    pub order: String,
    /// The series of the elements.
    pub elements: Series,
    /// The series of the geodesic words, if the group is proved hyperbolic.
    pub geodesics: Option<Series>,
}

impl Results {
    /// Reads the newest checkpoint of a run.
    pub fn open(folder: &Path, resources: &Resources, monitor: &Arc<Monitor>) -> Result<Results> {
        let lacking = || {
            Error::Input(format!(
                "{} has no proved automatic structure yet; continue it with `thintri resume`",
                folder.display()
            ))
        };
        let Description::Run { presentation, .. } = describe(folder)? else { return Err(lacking()) };
        let engine = resources.engine(Home::Scratch(std::env::temp_dir()), monitor);
        let proved: Proved = engine.peek(&state_folder(folder))?.unwrap_or_default();
        let geodesics = proved.hyperbolic.map(|hyperbolic| hyperbolic.geodesics.acceptor);
        Ok(Results {
            engine,
            presentation: presentation.parse()?,
            structure: proved.structure.ok_or_else(lacking)?.0,
            geodesics,
        })
    }

    /// Gives `emit` the short-lex form of each word. A word comes with a name for error messages.
    pub fn reduce(
        &self,
        words: impl Iterator<Item = Result<(String, String)>>,
        mut emit: impl FnMut(String) -> Result<()>,
    ) -> Result<()> {
        let generators = &self.presentation.generators;
        let group = Group::new(&self.engine, generators, &self.structure)?;
        let mut reduction = group.reducer().start();
        for word in words {
            let (origin, text) = word?;
            emit(generators.spell(&reduction.product(&[&parse_word(&origin, &text, generators)?])))?;
        }
        Ok(())
    }

    /// The order and the growth series, with the first `terms` sphere sizes.
    pub fn growth(&self, terms: usize) -> Result<GroupGrowth> {
        let (engine, strings) =
            (&self.engine, |numbers: &[BigInt]| numbers.iter().map(BigInt::to_string).collect());
        let series = |acceptor: &Acceptor| {
            let growth = Growth::new(engine, acceptor)?;
            Ok(Series {
                spheres: strings(&growth.terms(terms)),
                numerator: strings(&growth.numerator),
                denominator: strings(&growth.denominator),
            })
        };
        let words = Acceptor::load(engine, &self.structure.acceptor, "the word acceptor")?;
        let geodesics = self
            .geodesics
            .as_ref()
            .map(|table| series(&Acceptor::load(engine, table, "the geodesic acceptor")?));
        Ok(GroupGrowth {
            order: language_size(&words).map_or("infinite".into(), |order| order.to_string()),
            elements: series(&words)?,
            geodesics: geodesics.transpose()?,
        })
    }
}
