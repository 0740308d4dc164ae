//! Checking a certificate. It trusts nothing but the presentation.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};

use super::settings::Resources;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::{self, Finding, Verdict, with_structure};
use crate::formats::certificate::{Certificate, Claim, Reader, Witnessed};
use crate::formats::text::{decode, error_at};
use crate::group::Group;
use crate::hyperbolic::bigons::{BigonSearch, Patience};
use crate::hyperbolic::triangles::{self, Sides};
use crate::results::Usage;
use crate::store::{Home, Monitor, Reservation};

/// The most bytes in a certificate: hundreds of times the largest that a run has written.
const MAX_BYTES: usize = 256 << 20;

/// The memory that a byte of the file takes once it is decoded and parsed.
const MEMORY_PER_BYTE: usize = 8;

/// What an accepted certificate proves. `docs/verdicts.md` explains each field.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Checked {
    pub status: &'static str,
    pub verdict: Verdict,
    pub evidence: Option<Finding>,
    pub order: Option<String>,
    pub presentation: String,
    pub generators: Vec<String>,
    pub added_generators: Map<String, Value>,
    pub delta: Option<u64>,
    pub differences: Option<usize>,
    pub witnesses: Option<usize>,
    pub geodesic_triangles: Option<CheckedTriangles>,
    pub resources: Usage,
    /// `generators` for people.
    #[serde(skip)]
    pub shown_order: String,
}

/// What it proves of geodesic triangles whose corners are vertices.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct CheckedTriangles {
    pub differences: usize,
    pub delta: u64,
    pub thinness: u64,
}

/// The text of a file that may be endless, with the memory for it.
fn read(engine: &Engine, path: &Path) -> Result<(String, Reservation)> {
    let origin = path.display().to_string();
    let mut file = std::fs::File::open(path).map_err(Error::unreadable(path))?;
    let mut memory = engine.reserve(0, "the certificate")?;
    let mut bytes = Vec::new();
    while file.by_ref().take(1 << 16).read_to_end(&mut bytes).map_err(Error::unreadable(path))? > 0 {
        if bytes.len() <= 1 << 16 && decode(&origin, &bytes)?.trim_start().starts_with(|first| first != '{') {
            return Err(error_at(&origin, (1, 1), "this is not a certificate: expected `{`"));
        }
        if bytes.len() > MAX_BYTES {
            return Err(Error::Input(format!(
                "{origin} is longer than the limit of {MAX_BYTES} bytes for a certificate"
            )));
        }
        engine.poll()?;
        engine.resize(&mut memory, MEMORY_PER_BYTE * bytes.len())?;
    }
    Ok((decode(&origin, &bytes)?, memory))
}

/// Checks the certificate in a file, or in a run's folder.
pub fn check(path: &Path, resources: &Resources, spill: &Path, monitor: &Arc<Monitor>) -> Result<Checked> {
    let path = if path.is_dir() { path.join("certificate.json") } else { path.to_owned() };
    let engine = &resources.engine(Home::Scratch(spill.into()), monitor);
    let origin = &path.display().to_string();
    let (text, memory) = read(engine, &path)?;
    let reader = Reader::new(engine, origin, memory);
    let Certificate { presentation, set, claim } = Certificate::parse(&reader, &text)?;
    let mut checked = Checked {
        status: "complete",
        verdict: claim.verdict(),
        evidence: None,
        order: None,
        presentation: presentation.to_string(),
        generators: set.generators().names.clone(),
        added_generators: set.definitions().map(|(name, word)| (name, word.into())).collect(),
        delta: None,
        differences: None,
        witnesses: None,
        geodesic_triangles: None,
        resources: Usage::of(engine),
        shown_order: set.generators().show_order(" "),
    };
    monitor.begin_stage("automatic structure");
    match claim {
        Claim::Thin(short_lex, all) => {
            let ((differences, of_all), order) = with_structure(engine, &set, |group| {
                // Once δ stands the group is hyperbolic, so the search for its geodesics will end.
                let differences = differences(engine, group, &short_lex)?;
                Ok((differences, all.as_ref().map(|all| all_triangles(engine, group, all)).transpose()?))
            })?;
            checked.order = Some(order.to_string());
            checked.delta = Some(short_lex.delta);
            checked.differences = Some(differences);
            checked.witnesses = Some(short_lex.witnesses.len());
            checked.geodesic_triangles = of_all;
        }
        Claim::Evidence(kind, text) => {
            let finding = kind.check(&evidence::Claim {
                engine,
                given: &presentation,
                set: &set,
                origin,
                text: text.get(),
                word: &|what, index, text, generators| reader.word(what, index, text, generators),
            })?;
            checked.order = finding.order.as_ref().map(ToString::to_string);
            checked.evidence = Some(finding);
        }
    }
    checked.resources = Usage::of(engine);
    Ok(checked)
}

fn differences(engine: &Engine, group: &Group, claim: &Witnessed) -> Result<usize> {
    // The claim may be false, and then the group need not be hyperbolic.
    let geodesics = || BigonSearch::new(group).finish(engine, group, Patience::Usual);
    triangles::verify(engine, &Sides::new(engine, group, None)?, geodesics, claim.delta, &claim.witnesses)
}

fn all_triangles(engine: &Engine, group: &Group, claim: &Witnessed) -> Result<CheckedTriangles> {
    let Some(geodesics) = BigonSearch::new(group).finish(engine, group, Patience::Endless)? else {
        return Err(Error::Stopped("the acceptor of all geodesics was not found".into()));
    };
    let sides = Sides::new(engine, group, Some(&geodesics))?;
    let differences =
        triangles::verify(engine, &sides, || Ok(Some(geodesics)), claim.delta, &claim.witnesses)?;
    Ok(CheckedTriangles { differences, delta: claim.delta, thinness: claim.delta + 1 })
}
