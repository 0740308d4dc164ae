//! `certificate.json`, and its check.

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::outcome::{Usage, Witness, to_json};
use super::settings::Resources;
use crate::error::{Error, Result};
use crate::formats::presentation::parse_word;
use crate::formats::text::{decode, error_at};
use crate::group::{Generators, Group, Presentation, automatic};
use crate::hyperbolic::certificate::verify;
use crate::hyperbolic::triangles::Triangle;
use crate::store::{Home, Monitor};

const VERSION: u32 = 1;

#[derive(Serialize, Deserialize)]
struct Certificate {
    version: u32,
    presentation: Relators,
    /// The generators and their inverses, in short-lex order.
    generators: Vec<String>,
    delta: u64,
    witnesses: Vec<Witness>,
}

#[derive(Serialize, Deserialize)]
struct Relators {
    /// The inverse of each of the generators.
    inverses: Vec<String>,
    relators: Vec<String>,
}

/// The certificate of a proved δ.
pub(super) fn text(presentation: &Presentation, delta: usize, witnesses: &[Triangle]) -> String {
    let generators = &presentation.generators;
    let inverses = generators.inverses.iter().map(|&letter| generators.names[letter].clone()).collect();
    let relators = presentation.relators.iter().map(|word| generators.spell_with_powers(word)).collect();
    to_json(&Certificate {
        version: VERSION,
        presentation: Relators { inverses, relators },
        generators: generators.names.clone(),
        delta: delta as u64,
        witnesses: witnesses.iter().map(|triangle| Witness::new(generators, triangle)).collect(),
    })
}

/// What an accepted certificate proves.
#[derive(Serialize)]
#[allow(missing_docs)]
pub struct Checked {
    pub status: &'static str,
    pub presentation: String,
    pub generators: Vec<String>,
    pub delta: u64,
    pub differences: usize,
    pub witnesses: usize,
    pub resources: Usage,
}

/// Checks the certificate in a file, or in a run's folder. It trusts nothing but the presentation.
pub fn check(path: &Path, resources: &Resources, spill: &Path, monitor: &Arc<Monitor>) -> Result<Checked> {
    let path = if path.is_dir() { path.join("certificate.json") } else { path.to_owned() };
    let (origin, engine) =
        (path.display().to_string(), &resources.engine(Home::Scratch(spill.into()), monitor));
    let unreadable = Error::unreadable(&path);
    let _memory =
        engine.reserve(4 * path.metadata().map_err(unreadable)?.len() as usize, "the certificate")?;
    let certificate: Certificate =
        serde_json::from_str(&decode(&origin, &std::fs::read(&path).map_err(unreadable)?)?).map_err(
            |error| {
                error_at(
                    &origin,
                    (error.line() as u64, error.column() as u64),
                    format!("this is not a certificate: {error}"),
                )
            },
        )?;
    if certificate.version != VERSION {
        return Err(Error::Input(format!(
            "{origin} has version {}, and this thintri reads version {VERSION}",
            certificate.version
        )));
    }

    let generators = generators(&origin, &certificate)?;
    let word = |what: &str, number: usize, text: &str| {
        parse_word(&format!("{origin}, {what} {}", number + 1), text, &generators)
    };
    let relators = certificate
        .presentation
        .relators
        .iter()
        .enumerate()
        .map(|(number, text)| word("relator", number, text));
    let relators = relators.collect::<Result<Vec<_>>>()?;
    let triangle = |(number, witness): (usize, &Witness)| {
        let [w, u, v] = witness.sides.each_ref().map(|side| word("witness", number, side));
        Ok(Triangle { sides: [w?, u?, v?] })
    };
    let witnesses = certificate.witnesses.iter().enumerate().map(triangle).collect::<Result<Vec<_>>>()?;
    let presentation = Presentation { generators, relators };

    monitor.begin_stage("automatic structure");
    let structure = automatic::find(engine, &presentation, &mut Vec::new())?;
    monitor.begin_stage("checking");
    let differences = verify(
        engine,
        &Group::new(engine, &presentation.generators, &structure)?,
        certificate.delta,
        &witnesses,
    )?;
    Ok(Checked {
        status: "complete",
        presentation: presentation.to_string(),
        generators: certificate.generators,
        delta: certificate.delta,
        differences,
        witnesses: witnesses.len(),
        resources: Usage::of(engine),
    })
}

/// The certificate's generators, held to the same rules as those of a record.
fn generators(origin: &str, certificate: &Certificate) -> Result<Generators> {
    let (names, inverses) = (certificate.generators.join(","), certificate.presentation.inverses.join(","));
    let record = format!("rec(generatorOrder := [{names}], inverses := [{inverses}], equations := [])");
    let read =
        crate::formats::presentation::parse_bytes(&format!("{origin}, generators"), record.as_bytes())?
            .presentation
            .generators;
    if read.names == certificate.generators {
        Ok(read)
    } else {
        Err(Error::Input(format!("{origin}: a generator has an unusable name")))
    }
}
