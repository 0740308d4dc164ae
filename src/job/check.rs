//! Checking a certificate. It trusts nothing but the presentation.

use std::io::Read;
use std::path::Path;
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};

use super::claims::INFINITE;
use super::settings::Resources;
use crate::automata::Word;
use crate::counting::language_size;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::formats::certificate::{Certificate, Claim, Verdict, Witnessed};
use crate::formats::text::{decode, error_at};
use crate::group::automatic::{self, Progress, Turn, Wanted};
use crate::group::{GeneratingSet, Group, Persistence, Presentation, until_stopped};
use crate::hyperbolic::bigons::Geodesics;
use crate::hyperbolic::flats::{Cover, CoverClaim, Rays};
use crate::hyperbolic::triangles::{self, Sides};
use crate::hyperbolic::verdict::{self, Ending, Patience};
use crate::results::{Evidence, Usage};
use crate::store::{Home, Monitor, Reservation};

/// The most bytes in a certificate: hundreds of times the largest that a run has written.
const MAX_BYTES: usize = 256 << 20;

/// The memory that a byte of the file takes once it is decoded and parsed.
const MEMORY_PER_BYTE: usize = 8;

/// The work of the first turn of completion, when it has to show that two elements commute. It doubles each time.
const FIRST_TURN: u64 = 100_000;

/// What an accepted certificate proves. `docs/verdicts.md` explains each field.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Checked {
    pub status: &'static str,
    pub verdict: Verdict,
    pub evidence: Option<Evidence>,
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

fn rejected(reason: impl std::fmt::Display) -> Error {
    Error::Rejected(format!("the certificate is rejected: {reason}"))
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
    let (text, mut memory) = read(engine, &path)?;
    let Certificate { presentation, set, claim } =
        Certificate::parse(engine, &mut memory, &path.display().to_string(), &text)?;
    let mut checked = Checked {
        status: "complete",
        verdict: claim.verdict(),
        evidence: None,
        order: Some(INFINITE.into()),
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
    let flat = |elements: &[Word], proof| {
        Some(Evidence::Flat {
            elements: elements.iter().map(|element| set.given.spell(element)).collect(),
            proof,
        })
    };
    monitor.begin_stage("automatic structure");
    match claim {
        Claim::Thin(short_lex, all) => {
            let ((differences, of_all), order) = in_group(engine, &set, |group| {
                // Once δ stands the group is hyperbolic, so the search for its geodesics will end.
                let differences = differences(engine, group, &short_lex)?;
                Ok((differences, all.as_ref().map(|all| all_triangles(engine, group, all)).transpose()?))
            })?;
            checked.order = Some(order);
            checked.delta = Some(short_lex.delta);
            checked.differences = Some(differences);
            checked.witnesses = Some(short_lex.witnesses.len());
            checked.geodesic_triangles = of_all;
        }
        Claim::Bigons(differences) => {
            checked.order =
                Some(in_group(engine, &set, |group| verdict::verify(engine, group, &differences))?.1);
            checked.evidence = Some(Evidence::Bigons);
        }
        Claim::Finite(claimed) => {
            let order = order(engine, &set.presentation)?;
            if order != claimed || order == INFINITE {
                return Err(rejected(format!(
                    "it claims a finite group of order {claimed:.60}, but the order is {order}"
                )));
            }
            checked.order = Some(order);
            checked.evidence = Some(Evidence::Finite);
        }
        Claim::Rays(rays) => {
            let elements = Vec::from_iter(rays.iter().map(|ray| set.to_given(&ray.element)));
            in_group(engine, &set, |group| Rays::checked(engine, group, rays)?.map_err(rejected))?;
            checked.evidence = flat(&elements, "rays");
        }
        Claim::Cover(claim) => {
            checked.evidence = flat(&cover(engine, &presentation, &set, claim)?.claim().elements, "cover")
        }
    }
    checked.resources = Usage::of(engine);
    Ok(checked)
}

/// Runs the second stage again, unless it gives up.
fn geodesics(engine: &Engine, group: &Group, patience: Patience) -> Result<Option<Geodesics>> {
    Ok(match verdict::find(engine, group, patience, false, &mut verdict::Progress::new(group))? {
        Ending::Hyperbolic(geodesics, _) => Some(geodesics),
        _ => None,
    })
}

fn differences(engine: &Engine, group: &Group, claim: &Witnessed) -> Result<usize> {
    // The claim may be false, and then the group need not be hyperbolic.
    let geodesics = || geodesics(engine, group, Patience::Usual);
    triangles::verify(engine, &Sides::new(engine, group, None)?, geodesics, claim.delta, &claim.witnesses)
}

fn all_triangles(engine: &Engine, group: &Group, claim: &Witnessed) -> Result<CheckedTriangles> {
    let Some(geodesics) = geodesics(engine, group, Patience::Endless)? else {
        return Err(Error::Stopped("the acceptor of all geodesics was not found".into()));
    };
    let sides = Sides::new(engine, group, Some(&geodesics))?;
    let differences =
        triangles::verify(engine, &sides, || Ok(Some(geodesics)), claim.delta, &claim.witnesses)?;
    Ok(CheckedTriangles { differences, delta: claim.delta, thinness: claim.delta + 1 })
}

/// Finds and proves the structure again, for `work`. Also returns the order.
fn in_group<T>(
    engine: &Engine,
    set: &GeneratingSet,
    work: impl FnOnce(&Group) -> Result<T>,
) -> Result<(T, String)> {
    let structure = automatic::find(engine, &set.presentation)?;
    structure.derive(engine, &set.presentation, Persistence::Endless)?.insist()?;
    engine.monitor.begin_stage("checking");
    let group = Group::new(engine, set.generators(), &structure)?;
    Ok((
        work(&group)?,
        language_size(engine, &group.words)?.map_or(INFINITE.into(), |order| order.to_string()),
    ))
}

/// The order, from a confluent system or a structure, whichever comes first.
fn order(engine: &Engine, presentation: &Presentation) -> Result<String> {
    let wanted = Wanted { work: u64::MAX, finite: true, notes: true };
    match automatic::take_turn(engine, presentation, &Progress::default(), wanted, &mut Vec::new())? {
        // One turn from nothing is itself a completion of the presentation alone.
        Turn::Finite(group, _) => Ok(group.order(engine)?.to_string()),
        Turn::Automatic(structure) => {
            structure.derive(engine, presentation, Persistence::Endless)?.insist()?;
            let words = Group::new(engine, &presentation.generators, &structure)?.words;
            Ok(language_size(engine, &words)?.map_or(INFINITE.into(), |order| order.to_string()))
        }
        Turn::Paused(_) => Err(Error::Stopped("the order was not found".into())),
    }
}

/// Completion runs until its rules show that the elements commute, or solves the word problem and shows that they do not.
fn cover(engine: &Engine, given: &Presentation, set: &GeneratingSet, claim: CoverClaim) -> Result<Cover> {
    claim.check_independence(given).map_err(rejected)?;
    let mut progress = Progress::default();
    let mut wanted = Wanted { work: FIRST_TURN, finite: false, notes: true };
    loop {
        match automatic::take_turn(engine, &set.presentation, &progress, wanted, &mut Vec::new())? {
            Turn::Automatic(structure) => {
                let group = Group::new(engine, set.generators(), &structure)?;
                let check = |reduce: &mut dyn FnMut(&mut Word)| Cover::checked(given, set, claim, reduce);
                return until_stopped(group.reducer().polling(engine), check)?.map_err(rejected);
            }
            Turn::Paused(later) | Turn::Finite(_, later) => progress = later,
        }
        let rules = progress.rewriter(engine, set.generators())?;
        let check = |rewrite: &mut dyn FnMut(&mut Word)| Cover::checked(given, set, claim.clone(), rewrite);
        if let Ok(cover) = until_stopped(rules.polling(engine), check)? {
            return Ok(cover);
        }
        wanted.work = wanted.work.saturating_mul(2);
    }
}
