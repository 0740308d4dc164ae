//! Checking a certificate. It trusts nothing but the presentation, and its proof too goes through the stand-alone checker.

use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Map, Value};
use thintri_checker::{FALLS_SHORT, Refusal};

use super::certificate::{Certificate, Statement, WordReader, wrong_verdict};
use super::settings::Resources;
use crate::actions::Abelianisation;
use crate::automatic::{AutomaticGroup, Elements};
use crate::engine::Engine;
use crate::error::{Error, Result, bail, ensure};
use crate::evidence;
use crate::evidence::proof::{Checker, Expected, MAGIC, Text, Written, sections};
use crate::evidence::{Finding, Setting, Verdict, with_structure, write_bigons};
use crate::hyperbolic::bigons::{BigonSearch, Geodesics, Patience, Widening};
use crate::hyperbolic::triangles::{CountData, Sides, TriangleDifferences, Witnessed};
use crate::results::{Unchecked, Usage};
use crate::store::{Home, Monitor, Reservation};
use crate::text::{decode, error_at};

/// The most bytes in a certificate: hundreds of times the largest that a run has written.
const MAX_BYTES: usize = 256 << 20;

/// The memory that a byte of the file takes once it is decoded and parsed.
const MEMORY_PER_BYTE: usize = 8;

/// What to do with the proof that is made on the way.
#[derive(Default)]
pub struct Request {
    /// Where to write it.
    pub save_proof: Option<PathBuf>,
    /// Whether to leave it unchecked. That of a δ never is, since the checker makes the count.
    pub no_check: bool,
}

/// What an accepted certificate proves. `docs/verdicts.md` explains each field.
#[derive(Clone, Debug, Serialize)]
pub struct Accepted {
    pub status: &'static str,
    pub verdict: Verdict,
    pub evidence: Option<Finding>,
    pub checked: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub why_unchecked: Option<Unchecked>,
    pub order: Option<String>,
    pub abelianisation: Abelianisation,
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
        ensure!(
            !bytes.starts_with(MAGIC),
            error_at(&origin, (1, 1), "this is a proof and not a certificate; `thintri-check` checks it")
        );
        if bytes.len() <= 1 << 16 && decode(&origin, &bytes)?.trim_start().starts_with(|first| first != '{') {
            return Err(error_at(&origin, (1, 1), "this is not a certificate: expected `{`"));
        }
        if bytes.len() > MAX_BYTES {
            bail!("{origin} is longer than the limit of {MAX_BYTES} bytes for a certificate");
        }
        engine.poll()?;
        engine.resize(&mut memory, MEMORY_PER_BYTE * bytes.len())?;
    }
    Ok((decode(&origin, &bytes)?, memory))
}

/// Checks the certificate in a file, or in a run's folder.
pub fn check(
    path: &Path,
    request: &Request,
    resources: &Resources,
    spill: &Path,
    monitor: &Arc<Monitor>,
) -> Result<Accepted> {
    let path = if path.is_dir() { path.join("certificate.json") } else { path.to_owned() };
    let is_input =
        |file: &&PathBuf| file.canonicalize().is_ok_and(|file| Some(file) == path.canonicalize().ok());
    if let Some(file) = request.save_proof.as_ref().filter(is_input) {
        bail!("{} is the certificate itself; save the proof under another name", file.display());
    }
    let engine = &resources.engine(Home::Scratch(spill.into()), monitor);
    let origin = &path.display().to_string();
    let (text, memory) = read(engine, &path)?;
    let reader = WordReader::new(engine, origin, memory);
    let Certificate { presentation, set, claim } = Certificate::parse(&reader, &text)?;
    let mut checked = Accepted {
        status: "complete",
        verdict: claim.verdict(),
        evidence: None,
        checked: false,
        why_unchecked: None,
        order: None,
        abelianisation: Abelianisation::of(engine, &presentation)?.0,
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
    let setting = (engine, &presentation, &set);
    let proof = &mut Written::default();
    let mut checker = Checker::default();
    match claim {
        Statement::Thin(short_lex, all) => {
            let (structure, order) = with_structure(setting, proof, |group| Ok(group.structure.clone()))?;
            let mut counter = Counter { setting, proof, checker: &mut checker };
            let group = &AutomaticGroup::new(engine, set.generators(), &structure)?;
            let differences = counter.count(group, None, &short_lex)?;
            // Once δ stands the group is hyperbolic, so the search for its geodesics will end.
            let search =
                BigonSearch::new(group).finish_by(engine, group, Patience::Endless, Widening::FixedPoint)?;
            let (geodesics, _) =
                search.ok_or(Error::Stopped("the acceptor of all geodesics was not found".into()))?;
            write_bigons(setting, counter.proof, &geodesics)?;
            if let Some(claim @ Witnessed { delta, .. }) = &all {
                let differences = counter.count(group, Some(&geodesics), claim)?;
                checked.geodesic_triangles =
                    Some(CheckedTriangles { differences, delta: *delta, thinness: delta + 1 });
            }
            checked.order = Some(order.to_string());
            checked.delta = Some(short_lex.delta);
            checked.differences = Some(differences);
            checked.witnesses = Some(short_lex.witnesses.len());
        }
        Statement::Evidence(kind, verdict, text) => {
            let word: evidence::ReadWord =
                &|what, index, text, letters| reader.word(what, index, text, letters);
            let claim =
                evidence::Claim { engine, given: &presentation, set: &set, origin, text: text.get(), word };
            let finding = kind.check(&claim, proof)?;
            ensure!(finding.verdict == verdict, wrong_verdict());
            checked.order = finding.order.as_ref().map(ToString::to_string);
            checked.evidence = Some(finding);
        }
    }
    let expected =
        Expected { given: &presentation, verdict: Some(checked.verdict), order: checked.order.as_deref() };
    checked.why_unchecked = match request.no_check && checked.delta.is_none() {
        true => Some(Unchecked::Flag),
        false => match checker.check(engine, proof, &expected) {
            Err(error @ Error::Memory { .. }) => Some(Unchecked::Limit(error.to_string())),
            outcome => outcome.map(|()| None)?,
        },
    };
    checked.checked = checked.why_unchecked.is_none();
    if let Some(file) = &request.save_proof {
        proof.save_as(engine, file)?;
    }
    checked.resources = Usage::of(engine);
    Ok(checked)
}

/// Hands the claims of δ and δ_G to the stand-alone checker.
struct Counter<'a> {
    setting: Setting<'a>,
    proof: &'a mut Written,
    checker: &'a mut Checker,
}

impl Counter<'_> {
    /// Adds the section for δ, or for δ_G if the `geodesics` are given, and returns the number of differences.
    fn count(
        &mut self,
        group: &AutomaticGroup,
        geodesics: Option<&Geodesics>,
        claim: &Witnessed,
    ) -> Result<usize> {
        let (engine, ..) = self.setting;
        let which = usize::from(geodesics.is_some());
        // The witnesses go first by themselves, since false ones could have differences of any length.
        self.accepted(sections::TRIANGLES[which], |out| sections::triangles(out, claim))?;
        let mut known = TriangleDifferences::default();
        let mut reduction = group.reducer().start();
        let mut memory = engine.reserve(0, "the differences of the witnesses")?;
        for triangle in &claim.witnesses {
            engine.poll()?;
            let count = known.elements.count();
            known.offer(group.generators, &mut reduction, triangle.clone());
            let new = known.elements.words()[count..].iter().map(|word| Elements::footprint_of(word));
            engine.grow(&mut memory, new.sum())?;
        }
        let write = |out: &mut Text| {
            let data = CountData::of(engine, &Sides::new(engine, group, geodesics)?, &known.elements)?;
            sections::delta(out, geodesics, &known.witnessed_delta(group), &data)
        };
        *self.proof = self.accepted(sections::DELTAS[which], write)?;
        Ok(known.elements.count())
    }

    /// The proof with one more section, if the checker accepts that.
    fn accepted(&mut self, name: &str, write: impl FnOnce(&mut Text) -> Result<()>) -> Result<Written> {
        let (engine, given, _) = self.setting;
        let mut proof = self.proof.clone();
        proof.add(self.setting, name, write)?;
        let reason = match self.checker.judge(engine, &proof, given)? {
            Ok(_) => return Ok(proof),
            Err(Refusal::Rejected(reason)) if reason.starts_with(FALLS_SHORT) => {
                "the count falls short, so some triangle has a difference that no witness shows".into()
            }
            // The line is that of a proof which the user has not seen.
            Err(Refusal::Rejected(reason)) => reason.split(" (found at line").take(1).collect(),
            Err(refusal) => refusal.to_string(),
        };
        Err(Error::Rejected(format!("the certificate is rejected: {reason}")))
    }
}
