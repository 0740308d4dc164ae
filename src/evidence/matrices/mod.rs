//! Flats and distortion, in groups with no short-lex structure.
//!
//! One search serves both. Rewriting rules give [`relations`], and a [`search`] through covers finds an [`affine`]
//! [`representation`] that makes one of them a [`proof`].

mod affine;
mod proof;
mod relations;
pub(super) mod representation;
pub(super) mod search;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::conjugates::Counted;
use super::proof::{Text, Written};
use super::{Claim, Facts, FactsView, Finding, Kind, Problem, Verdict, rejected, saves, unless_too_large};
use crate::automatic::{Derivation, HEAD_START};
use crate::counting::matrix::{Matrix, Rational};
use crate::engine::{Bid, Engine, Event, Turn};
use crate::error::{Result, ensure};
use crate::rewriting::Rewriter;
use crate::words::{Generators, Order, Presentation, Recipe, root};
use proof::{MatrixProof, Witness};
use relations::{Conjugation, Walk};
use representation::Representation;
use search::Examiner;

/// Completion, and the search for relations, take only the leader's work divided by these. A hyperbolic group seldom has
/// a relation to find, and then pays for nothing more.
const RULES_SHARE: u64 = 32;
const RELATIONS_SHARE: u64 = 12;

/// Each source of covers takes the leader's work divided by this.
const COVERS_SHARE: u64 = 2;

/// On a relator with a longer root, the axiom check of a wrong structure can take minutes. Then this search goes first.
const LONG_ROOT: usize = 32;

/// The most letters in a power that a certificate may ask for.
const LONGEST_POWER: u64 = 1 << 20;

/// One of the two kinds.
#[derive(PartialEq)]
pub(super) enum ByMatrices {
    Flat,
    Distortion,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MatrixFields {
    kind: String,
    element: String,
    exponents: (i64, i64),
    steps: Vec<(String, String)>,
    /// Without them it is the Freiheitssatz.
    matrices: Option<MatrixTables>,
}

/// For each letter and point, the image, and the entries of the matrix with spaces between them.
#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct MatrixTables {
    action: Vec<Vec<usize>>,
    entries: Vec<Vec<String>>,
}

impl MatrixTables {
    fn new(Representation { action, matrices }: &Representation) -> MatrixTables {
        let spell = |matrix: &Matrix<Rational>| {
            Vec::from_iter(matrix.entries.iter().map(Rational::to_string)).join(" ")
        };
        let entries = matrices.iter().map(|row| row.iter().map(spell).collect()).collect();
        MatrixTables { action: action.clone(), entries }
    }

    fn read(self) -> Result<Representation> {
        let matrix = |text: &String| {
            let entries: Vec<Rational> =
                text.split(' ').map(|entry| entry.parse().ok()).collect::<Option<_>>()?;
            Some(Matrix { size: entries.len().isqrt(), entries })
        };
        let matrices = self.entries.iter().map(|row| row.iter().map(matrix).collect()).collect::<Option<_>>();
        let matrices = matrices.ok_or_else(|| rejected("an entry of a matrix is not a fraction"))?;
        Ok(Representation { action: self.action, matrices })
    }
}

impl ByMatrices {
    fn of(shown: &MatrixProof) -> &'static ByMatrices {
        if shown.is_flat() { &ByMatrices::Flat } else { &ByMatrices::Distortion }
    }

    fn proved<'a>(&self, proved: &'a Facts) -> Option<&'a MatrixProof> {
        proved.proof().map(|(_, shown)| shown).filter(|shown| ByMatrices::of(shown) == self)
    }

    fn describe(&self, generators: &Generators, shown: &MatrixProof) -> Finding {
        let Conjugation { element, exponents: (m, n), walk } = shown.relation();
        let elements = [element.clone(), walk.word(generators)];
        if shown.is_flat() {
            let explanation = "These elements commute. On a finite cover, powers of them have unipotent matrices whose \
                               logarithms are independent:";
            return Finding::flat(self, generators, &elements, explanation);
        }
        let back = generators.spell(&generators.invert(&elements[1]));
        let [u, t] = elements.map(|word| generators.spell(&word));
        let base = if element.len() == 1 { u.clone() } else { format!("({u})") };
        let relation = format!("{back}*{base}^{m}*{t} = {base}^{n}");
        Finding {
            verdict: Verdict::NotHyperbolic,
            order: Some(Order::Infinite),
            fields: json!({"kind": "distortion", "elements": [u, t], "exponents": [m, n], "proof": shown.witness().name()}),
            conclusion: "is not hyperbolic: it has a distorted element".into(),
            reason: Some(format!("The element {u} has infinite order, and {relation}")),
            explanation: match shown.witness() {
                Witness::Matrices(_) => {
                    "On a finite cover a power of this element has a unipotent matrix other than 1, so it has infinite order. In \
                     a hyperbolic group two powers of different sizes could not be conjugate:"
                }
                Witness::Freiheitssatz => {
                    "By Magnus's Freiheitssatz this element has infinite order, since it leaves out a generator of the one \
                     relator. In a hyperbolic group two powers of different sizes could not be conjugate:"
                }
            },
            words: vec![u, relation],
            flats: Vec::new(),
        }
    }
}

impl Kind for ByMatrices {
    fn name(&self) -> &'static str {
        if *self == ByMatrices::Flat { "matrices" } else { "distortion" }
    }

    fn verdict(&self) -> Option<Verdict> {
        Some(Verdict::NotHyperbolic)
    }

    /// The search of the first kind is for both. With a structure, rays do better.
    fn bid(&self, problem: &Problem, _: &Facts) -> Option<Bid> {
        let is_long = problem.given.relators.iter().any(|relator| root(relator).len() > LONG_ROOT);
        let opening = is_long.then_some(4 * HEAD_START);
        let bid = Bid { share: 32, opening, ..Bid::new(self.name(), "matrices") };
        (*self == ByMatrices::Flat && problem.lacks_a_structure_for_its_verdict()).then_some(bid)
    }

    fn take_turn(&self, problem: &Problem, proved: &mut Facts, turn: &mut Turn) -> Result<Event> {
        Ok(match unless_too_large(search(&turn.engine, problem.given, turn.work))? {
            Some(Ok(shown)) => proved.decide(ByMatrices::of(&shown), shown),
            Some(Err(tried)) => turn.has_tried(tried),
            None => {
                turn.has_tried("Matrices on covers: the search does not fit the memory.");
                Event::Stuck
            }
        })
    }

    saves!(MatrixProof);

    fn finding(&self, view: &FactsView) -> Result<Option<Finding>> {
        Ok(self.proved(view.proved).map(|shown| self.describe(&view.given.generators, shown)))
    }

    fn certify(&self, view: &FactsView) -> Result<Option<(Recipe, Value)>> {
        let Some(shown) = self.proved(view.proved) else { return Ok(None) };
        let Conjugation { element, exponents, walk } = shown.relation();
        let spell = |word| view.given.generators.spell(word);
        let fields = MatrixFields {
            kind: self.name().into(),
            element: spell(element),
            exponents: *exponents,
            steps: walk.0.iter().map(|(step, conjugate)| (spell(step), spell(conjugate))).collect(),
            matrices: shown.witness().matrices().map(MatrixTables::new),
        };
        Ok(Some((Recipe::default(), json!(fields))))
    }

    fn write(&self, proved: &Facts, out: &mut Text) -> Result<()> {
        self.proved(proved).map_or(Ok(()), |shown| shown.write(out)?.insist().map(drop))
    }

    fn check(&self, claim: &Claim, proof: &mut Written) -> Result<Finding> {
        let MatrixFields { element, exponents, steps, matrices, .. } = claim.fields()?;
        let setting @ (engine, given, _) = claim.in_the_given_letters()?;
        let word = |what, index, text: &String| (claim.word)(what, index, text, &given.generators);
        let element = word("element", 0, &element)?;
        let largest = exponents.0.unsigned_abs().max(exponents.1.unsigned_abs());
        if largest.saturating_mul(element.len().max(1) as u64) > LONGEST_POWER {
            return Err(rejected("a power of its element is too long"));
        }
        let step = |(index, (step, end)): (usize, &(String, String))| {
            Ok((word("step", index, step)?, word("step", index, end)?))
        };
        let walk = Walk(steps.iter().enumerate().map(step).collect::<Result<_>>()?);
        let witness =
            matrices.map_or(Ok(Witness::Freiheitssatz), |tables| tables.read().map(Witness::Matrices))?;
        let shown = MatrixProof::checked(engine, given, Conjugation { element, exponents, walk }, witness)?
            .map_err(rejected)?;
        ensure!(ByMatrices::of(&shown) == self, rejected("its exponents are not those of its kind"));
        proof.add(setting, self.name(), |out| match shown.write(out)? {
            Derivation::Derived(_) => Ok(()),
            _ => Err(rejected("a step does not conjugate the word before it to its own")),
        })?;
        Ok(self.describe(&given.generators, &shown))
    }
}

/// A flat or a distortion, or else what was tried.
fn search(engine: &Engine, given: &Presentation, letters: u64) -> Result<Result<MatrixProof, String>> {
    engine.monitor.begin_task("searching for a flat or a distorted element");
    let rules = Rewriter::after(&engine.branch(), given, letters / RULES_SHARE)?;
    let counted = &mut Counted::new(&given.generators, rules.function());
    let relations = relations::search(engine, given, counted, letters / RELATIONS_SHARE)?;
    for relation in &relations.distorted {
        if let Ok(shown) = MatrixProof::checked(engine, given, relation.clone(), Witness::Freiheitssatz)? {
            return Ok(Ok(shown));
        }
    }
    let [flats, distorted] = [relations.centralisers.len(), relations.distorted.len()];
    if flats + distorted == 0 {
        return Ok(Err("Flats and distortion: no element was seen to commute with an independent one, or to be conjugate \
                       to another of its powers."
            .into()));
    }
    let mut examiner = Examiner::new(engine, given);
    let shown = examiner.witness(&relations, letters / COVERS_SHARE)?;
    let (covers, index) = examiner.tried;
    Ok(shown.ok_or_else(|| {
        format!(
            "Flats and distortion: {flats} elements have large centralisers, and {distorted} are conjugate to other powers of \
             themselves. They may have finite order. No matrices showed otherwise, on {covers} covers of index up to {index}."
        )
    }))
}
