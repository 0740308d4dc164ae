//! `certificate.json`. `docs/verdicts.md` describes its fields.

use std::cell::RefCell;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;
use serde_json::{Map, Value, json};

use super::migration::results::kind_of_a_flat;
use crate::automata::Word;
use crate::error::{Error, Result, bail, input_error};
use crate::evidence::{Kind, Verdict, named, rejected};
use crate::hyperbolic::triangles::{Triangle, Witnessed};
use crate::results::SpeltTriangle;
use crate::store::{Reservation, Store};
use crate::text::{error_at, to_json};
use crate::words::readers::{checked_generators, parse_word};
use crate::words::{GeneratingSet, Generators, Presentation, Recipe};

const LATEST: u64 = 2;

/// What a certificate claims, in the letters of its generating set. Nothing in it is trusted.
pub enum Statement {
    /// The differences of short-lex triangles, and perhaps those of all geodesic triangles.
    Thin(Witnessed, Option<Witnessed>),
    /// Evidence of some kind, with its verdict, as the JSON which that kind writes and checks.
    Evidence(&'static dyn Kind, Verdict, Box<RawValue>),
}

impl Statement {
    /// The verdict that follows from it.
    pub fn verdict(&self) -> Verdict {
        match self {
            Statement::Thin(..) => Verdict::Hyperbolic,
            Statement::Evidence(_, verdict, _) => *verdict,
        }
    }
}

/// A claim about a group.
pub struct Certificate {
    /// The user's presentation.
    pub presentation: Presentation,
    /// The generating set that the claim is on.
    pub set: GeneratingSet,
    /// The claim.
    pub claim: Statement,
}

/// A field that is not listed would not be checked, so it is refused.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    version: u64,
    presentation: SpeltRelators,
    /// The user's generators and their inverses, in short-lex order.
    generators: Vec<String>,
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    added_generators: Map<String, Value>,
    /// The short-lex order of the set that was used, if that is another.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    used_generators: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    verdict: Option<Verdict>,
    #[serde(skip_serializing_if = "Option::is_none")]
    evidence: Option<Box<RawValue>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    delta: Option<u64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    witnesses: Option<Vec<SpeltTriangle>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    geodesic_triangles: Option<SpeltWitnessed>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SpeltWitnessed {
    delta: u64,
    witnesses: Vec<SpeltTriangle>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct SpeltRelators {
    /// The inverse of each of the generators.
    inverses: Vec<String>,
    relators: Vec<String>,
}

impl Certificate {
    /// The text of the file.
    pub fn text(&self) -> String {
        let Certificate { presentation, set, claim } = self;
        let given = &presentation.generators;
        let used = set.generators();
        let mut file = File {
            version: LATEST,
            presentation: SpeltRelators {
                inverses: given.inverses.iter().map(|&letter| given.names[letter].clone()).collect(),
                relators: presentation.relators.iter().map(|word| given.spell_with_powers(word)).collect(),
            },
            generators: given.names.clone(),
            added_generators: set.definitions().map(|(name, word)| (name, word.into())).collect(),
            used_generators: if set.is_given() { Vec::new() } else { used.names.clone() },
            verdict: Some(claim.verdict()),
            evidence: None,
            delta: None,
            witnesses: None,
            geodesic_triangles: None,
        };
        file.evidence = match claim {
            Statement::Thin(short_lex, all) => {
                let spell =
                    |it: &Witnessed| it.witnesses.iter().map(|it| SpeltTriangle::new(used, it)).collect();
                file.delta = Some(short_lex.delta);
                file.witnesses = Some(spell(short_lex));
                file.geodesic_triangles =
                    all.as_ref().map(|all| SpeltWitnessed { delta: all.delta, witnesses: spell(all) });
                None
            }
            Statement::Evidence(.., evidence) => Some(evidence.clone()),
        };
        // As a value, the evidence is indented with the rest.
        to_json(&json!(file))
    }

    /// Reads a file's text.
    pub fn parse(reader: &WordReader, text: &str) -> Result<Certificate> {
        let origin = reader.origin;
        #[derive(Deserialize)]
        struct Head {
            version: u64,
        }
        let malformed = |error: serde_json::Error| {
            let place = (error.line() as u64, error.column() as u64);
            error_at(origin, place, format!("this is not a certificate: {error}"))
        };
        let Head { version } = serde_json::from_str(text).map_err(malformed)?;
        if !(1..=LATEST).contains(&version) {
            bail!(
                "{origin} has version {version}, and this thintri reads versions 1 to {LATEST}; use a newer one"
            );
        }
        let file: File = serde_json::from_str(text).map_err(malformed)?;
        let place = format!("{origin}, generators");
        let generators = checked_generators(&place, &file.generators, &file.presentation.inverses)?;
        let relators = reader.words("relator", &file.presentation.relators, &generators)?;
        let presentation = Presentation::new(generators, relators);
        let set = reader.set(&presentation, &file)?;
        let verdict = file.verdict;
        let claim = reader.claim(&set, file)?;
        if verdict.is_some_and(|verdict| verdict != claim.verdict()) {
            return Err(wrong_verdict());
        }
        Ok(Certificate { presentation, set, claim })
    }
}

/// The error for a certificate whose evidence gives the other verdict.
pub fn wrong_verdict() -> Error {
    rejected("its verdict is not the one that its evidence would give")
}

/// The reader of a certificate's words.
pub struct WordReader<'a> {
    store: &'a Store,
    origin: &'a str,
    memory: RefCell<Reservation>,
}

impl<'a> WordReader<'a> {
    /// `memory` grows to hold the words, and errors start with `origin`.
    pub fn new(store: &'a Store, origin: &'a str, memory: Reservation) -> WordReader<'a> {
        WordReader { store, origin, memory: RefCell::new(memory) }
    }

    /// Reads a word, which errors call by `what` and its `index` from zero.
    pub fn word(&self, what: &str, index: usize, text: &str, generators: &Generators) -> Result<Word> {
        self.store.poll()?;
        let word = parse_word(&format!("{}, {what} {}", self.origin, index + 1), text, generators)?;
        // A short text may be a long power. Most words are copied a few times as they are checked.
        let mut memory = self.memory.borrow_mut();
        let bytes = memory.bytes() + 4 * size_of_val(&word[..]);
        self.store.resize(&mut memory, bytes).map(|()| word)
    }

    fn words(&self, what: &str, texts: &[String], generators: &Generators) -> Result<Vec<Word>> {
        texts.iter().enumerate().map(|(index, text)| self.word(what, index, text, generators)).collect()
    }

    /// The set is built again from the definitions, so whatever they are, it generates the user's group.
    fn set(&self, given: &Presentation, file: &File) -> Result<GeneratingSet> {
        let origin = format!("{}, added generators", self.origin);
        let names =
            Vec::from_iter(given.generators.names.iter().chain(file.added_generators.keys()).cloned());
        checked_generators(&origin, &names, &names)?;
        let mut recipe = Recipe { added: Vec::new(), order: file.used_generators.clone() };
        for (index, (name, word)) in file.added_generators.iter().enumerate() {
            let Some(text) = word.as_str() else { bail!("{origin}: `{name}` is not given a word") };
            recipe.added.push((name.clone(), self.word("added generator", index, text, &given.generators)?));
        }
        let fault = "`used_generators` does not list the given and the added generators, each once";
        let unfit = |error: Error| if error.is_limit() { error } else { rejected(fault) };
        GeneratingSet::new(self.store, given, &recipe).map_err(unfit)
    }

    fn claim(&self, set: &GeneratingSet, file: File) -> Result<Statement> {
        let used = set.generators();
        if file.geodesic_triangles.is_some() && file.delta.is_none() {
            return Err(rejected("it has `geodesic_triangles` without `delta`"));
        }
        let unknown = || {
            let problem = "it must have `delta` and `witnesses`, or else one known kind of `evidence`";
            input_error!("{}: this is not a certificate: {problem}", self.origin)
        };
        Ok(match (file.evidence, file.delta, file.witnesses) {
            (None, Some(delta), Some(witnesses)) => {
                let triangle = |(index, witness): (usize, &SpeltTriangle)| {
                    let [w, u, v] =
                        witness.sides.each_ref().map(|side| self.word("witness", index, side, used));
                    Ok(Triangle { sides: [w?, u?, v?] })
                };
                let read = |SpeltWitnessed { delta, witnesses }| {
                    let witnesses = witnesses.iter().enumerate().map(triangle).collect::<Result<_>>();
                    witnesses.map(|witnesses| Witnessed { delta, witnesses })
                };
                let short_lex = read(SpeltWitnessed { delta, witnesses })?;
                Statement::Thin(short_lex, file.geodesic_triangles.map(read).transpose()?)
            }
            (Some(evidence), None, None) => {
                let kind = kind_of(&evidence).ok_or_else(unknown)?;
                let verdict =
                    kind.verdict().or(file.verdict).ok_or_else(|| rejected("it has no `verdict`"))?;
                Statement::Evidence(kind, verdict, evidence)
            }
            _ => return Err(unknown()),
        })
    }
}

/// The kind that the evidence names. That kind refuses any field of another.
fn kind_of(evidence: &RawValue) -> Option<&'static dyn Kind> {
    let fields: BTreeMap<String, &RawValue> = serde_json::from_str(evidence.get()).ok()?;
    let name: String = serde_json::from_str(fields.get("kind")?.get()).ok()?;
    named(if name == "flat" { kind_of_a_flat(|field| fields.contains_key(field))? } else { &name })
}
