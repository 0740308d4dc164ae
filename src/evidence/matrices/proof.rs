//! What a relation t⁻¹·uᵐ·t = uⁿ shows, with a witness that u has infinite order.
//!
//! If m = n = 1, and powers of u and t have unipotent images with independent logarithms, they generate Z². If |m| ≠ |n|,
//! then in a hyperbolic group u would have a positive translation length τ with |m|·τ = |n|·τ.

use super::relations::Conjugation;
use super::representation::Representation;
use crate::automata::{Letter, Word, sort_distinct};
use crate::automatic::Derivation;
use crate::counting::matrix::Rationals;
use crate::error::Result;
use crate::evidence::proof::Text;
use crate::store::{Store, persist_struct, persist_variants};
use crate::words::Presentation;

/// Why u has infinite order.
#[derive(Clone, Debug)]
pub enum Witness {
    /// The least power of it that fixes point 0 has a unipotent image other than 1.
    Matrices(Representation),
    /// There is one relator, and u leaves out one of its generators.
    Freiheitssatz,
}

persist_variants!(Witness { 0 => Freiheitssatz, 1 => Matrices(matrices) });

impl Witness {
    pub fn matrices(&self) -> Option<&Representation> {
        if let Witness::Matrices(matrices) = self { Some(matrices) } else { None }
    }

    /// What results and proofs call it.
    pub fn name(&self) -> &'static str {
        if self.matrices().is_some() { "matrices" } else { "freiheitssatz" }
    }
}

/// A flat or a distortion, of which all is checked but that each step of the walk is true. Only [`MatrixProof::checked`] makes one.
#[derive(Clone, Debug)]
pub struct MatrixProof {
    relation: Conjugation,
    witness: Witness,
}
persist_struct!(MatrixProof { relation, witness });

/// Whether Magnus's theorem puts a word, other than 1, in a free subgroup.
fn is_in_a_free_subgroup(given: &Presentation, word: &[Letter]) -> bool {
    let generators = &given.generators;
    let [relator] = &given.reduced_relators()[..] else { return false };
    let word = generators.freely_reduced(word);
    let is_left_out = |&x: &Letter| word.iter().all(|&y| generators.generator(y) != generators.generator(x));
    !generators.has_involutions() && !word.is_empty() && relator.iter().any(is_left_out)
}

impl MatrixProof {
    /// The proof, or what is wrong with the claim.
    pub fn checked(
        store: &Store,
        given: &Presentation,
        relation: Conjugation,
        witness: Witness,
    ) -> Result<Result<MatrixProof, &'static str>> {
        let Conjugation { element, exponents: (m, n), walk } = &relation;
        let generators = &given.generators;
        let is_flat = (*m, *n) == (1, 1);
        let fault = match &witness {
            _ if !is_flat && (*m < 1 || m.abs() == n.abs()) => Some("the exponents do not differ in size"),
            _ if walk.0.last().is_none_or(|(_, end)| *end != generators.power(element, *n)) => {
                Some("the steps do not end at the power that they should")
            }
            Witness::Freiheitssatz => (is_flat || !is_in_a_free_subgroup(given, element))
                .then_some("the Freiheitssatz does not apply"),
            Witness::Matrices(matrices) if !matrices.holds(store, given)? => {
                Some("the matrices do not satisfy the relators")
            }
            Witness::Matrices(matrices) => match matrices.logarithm(Rationals, element, 0) {
                None => Some("the image of the element is 1, or is not unipotent"),
                Some(own) if is_flat => {
                    let other = matrices.logarithm(Rationals, &walk.word(generators), 0);
                    let are_independent = other.is_some_and(|other| own.is_independent_of(Rationals, &other));
                    (!are_independent).then_some("the two elements do not have independent logarithms")
                }
                Some(_) => None,
            },
        };
        Ok(fault.map_or(Ok(MatrixProof { relation, witness }), Err))
    }

    pub fn relation(&self) -> &Conjugation {
        &self.relation
    }

    pub fn witness(&self) -> &Witness {
        &self.witness
    }

    pub fn is_flat(&self) -> bool {
        self.relation.exponents == (1, 1)
    }

    /// Derives the steps of the walk from the relators, and writes the section, unless one is false.
    pub fn write(&self, out: &mut Text) -> Result<Derivation> {
        let Conjugation { element, exponents: (m, n), walk } = &self.relation;
        let mut triples: Vec<[Word; 3]> = walk.triples(&out.given.generators.power(element, *m)).collect();
        sort_distinct(&mut triples);
        let derivation = out.deriver().conjugations(&triples)?;
        let Derivation::Derived(derived) = &derivation else { return Ok(derivation) };
        out.token("element").word(element);
        if !self.is_flat() {
            out.number(*m).token(if *n < 0 { "-" } else { "+" }).number(n.unsigned_abs());
        }
        out.end()?;
        out.list("steps", &walk.0, |line, (step, conjugate)| _ = line.word(step).word(conjugate))?;
        out.lemmas(&derived.lemmas)?;
        if !self.is_flat() {
            out.token(self.witness.name()).end()?;
        }
        if let Witness::Matrices(matrices) = &self.witness {
            matrices.write(out)?;
        }
        Ok(derivation)
    }
}
