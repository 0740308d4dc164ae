//! From what is proved to what is claimed: the fields of the result, and the certificate.

use super::certificate::{Certificate, Statement};
use crate::automata::{DenseAcceptor, Letter, Word};
use crate::automatic::AutomaticGroup;
use crate::error::Result;
use crate::evidence::{FactsView, Hyperbolic, Origin, Stages};
use crate::hyperbolic::triangles::{Findings, ProofMethod, Thin, Witnessed};
use crate::results::{
    Automatic, Geodesic, GeodesicRound, GeodesicTriangles, Pictures, Proofs, SpeltTriangle, TriangleRound,
    Triangles, Unchecked,
};
use crate::words::{GeneratingSet, Order};

/// The picture of a flat goes this far from the identity along each of its two elements.
const FLAT_RADIUS: i32 = 4;

/// The spheres that the report plots.
const SPHERES: usize = 21;

impl FactsView<'_> {
    /// The generating set that is shown.
    pub(super) fn set(&self) -> Result<GeneratingSet> {
        let stages = self.stages;
        let finite = self.proved.finite.as_ref().filter(|_| self.any && stages.structure.is_none());
        self.set_of(finite.map_or(&stages.recipe, |(recipe, _)| recipe))
    }

    /// Whether the rules of a finite group solve the word problem, on a set that may be used.
    pub(super) fn has_finite_rules(&self) -> bool {
        self.proved.finite.as_ref().is_some_and(|(recipe, _)| self.any || *recipe == self.stages.recipe)
    }

    /// The fields of the result.
    pub(super) fn proofs(&self) -> Result<Proofs> {
        let set = self.set()?;
        let stages = self.stages;
        let finding = self.finding()?.map(|(_, finding)| finding);
        let (verdict, order) = self.conclusions_of(finding.as_ref())?;
        let checked = self.proved.is_checked();
        let mut proofs = Proofs {
            verdict,
            checked,
            unchecked: (!checked && (verdict.is_some() || order.is_some())).then_some(Unchecked::NotYet),
            proof_sha256: self.proved.written.checksum()?,
            order: order.map(|order| order.to_string()),
            abelianisation: self.proved.abelianisation.clone(),
            presentation: self.given.to_string(),
            notes: self.given.notes().into(),
            generators: set.generators().names.clone(),
            added_generators: set.definitions().map(|(name, word)| (name, word.into())).collect(),
            shown_order: set.generators().show_order(", "),
            other_set: !set.is_given(),
            ..Proofs::default()
        };
        let group = stages.group(self.engine, &set)?;
        if let Some(group) = &group {
            self.describe_stages(group, stages, &mut proofs)?;
        }
        proofs.pictures.flat = finding.as_ref().and_then(|it| flat_picture(&set, group.as_ref(), &it.flats));
        proofs.evidence = finding;
        Ok(proofs)
    }

    fn describe_stages(&self, group: &AutomaticGroup, stages: &Stages, proofs: &mut Proofs) -> Result<()> {
        let structure = group.structure;
        let gamma = structure.differences.longest();
        proofs.automatic = Some(Automatic {
            acceptor_states: structure.acceptor.states(),
            differences: structure.differences.count(),
            gamma,
            order: Order::of(self.engine, &group.words)?.to_string(),
            multiplier_states: structure.multiplier.states(),
            imported: stages.origin() != Some(Origin::Searched),
        });
        proofs.pictures.spheres = spheres(&group.words);
        let Some(Hyperbolic { geodesics, bigons, twice_papasoglu, rounds }) = &stages.hyperbolic else {
            return Ok(());
        };
        let halve = |twice: usize| {
            let fraction = serde_json::Number::from_f64(twice as f64 / 2.0).filter(|_| twice % 2 == 1);
            fraction.unwrap_or((twice / 2).into())
        };
        proofs.geodesic = Some(Geodesic {
            acceptor_states: geodesics.acceptor().states(),
            bigon_differences: bigons.differences.count(),
            bigon_width: bigons.differences.longest(),
            gamma_prime: bigons.gamma_prime,
            papasoglu_constant: twice_papasoglu.map(halve),
            rounds: GeodesicRound::list(rounds),
        });
        proofs.pictures.bigon = Some(bigon_picture(group, &bigons.widest));
        let Some(thin) = proved_thin(stages) else { return Ok(()) };
        let findings = thin.findings();
        let delta = findings.known.elements.longest();
        let last = findings.rounds.last().cloned().unwrap_or_default();
        proofs.triangles = Some(Triangles {
            differences: findings.known.elements.count(),
            triples: last.triples,
            delta,
            thinness_shortlex: delta + 1,
            thinness_all: (delta + 1) + 2 * (gamma + bigons.gamma_prime) + 3,
            gp_minimal_states: last.gp_minimal_states,
            proofs: proof_names(thin),
            reverse_acceptor_states: thin.reverse_states,
            witness: widest_triangle(group, findings, &mut proofs.pictures),
            rounds: TriangleRound::list(&findings.rounds),
        });
        proofs.geodesic_triangles = stages.all_thin.as_ref().map(|thin| {
            let known = &thin.findings().known;
            GeodesicTriangles {
                differences: known.elements.count(),
                triples: thin.triples(),
                delta: known.elements.longest(),
                thinness: known.elements.longest() + 1,
                proofs: proof_names(thin),
                witness: widest_triangle(group, thin.findings(), &mut Pictures::default()),
            }
        });
        Ok(())
    }

    /// The certificate of δ, or else of the verdict.
    pub(super) fn certificate(&self) -> Result<Option<Certificate>> {
        let stages = self.stages;
        let certificate = |recipe, claim| {
            Ok(Some(Certificate { presentation: self.given.clone(), set: self.set_of(recipe)?, claim }))
        };
        if let Some(thin) = proved_thin(stages) {
            let claim = Statement::Thin(witnessed(thin), stages.all_thin.as_ref().map(witnessed));
            return certificate(&stages.recipe, claim);
        }
        let Some((kind, finding)) = self.finding()? else { return Ok(None) };
        let Some((recipe, fields)) = kind.certify(self)? else { return Ok(None) };
        let text = serde_json::value::to_raw_value(&fields).expect("a value is JSON");
        certificate(&recipe, Statement::Evidence(kind, finding.verdict, text))
    }
}

fn proof_names(thin: &Thin) -> Vec<&'static str> {
    let methods = [(ProofMethod::Count, "count"), (ProofMethod::Determinise, "determinise")];
    methods.into_iter().filter(|&(method, _)| thin.has(method)).map(|(_, name)| name).collect()
}

fn witnessed(thin: &Thin) -> Witnessed {
    let known = &thin.findings().known;
    Witnessed { delta: known.elements.longest() as u64, witnesses: known.witnesses.clone() }
}

/// The last stage, if it has a proof that stands.
pub(super) fn proved_thin(stages: &Stages) -> Option<&Thin> {
    stages
        .thin
        .as_ref()
        .filter(|thin| thin.is_proved() && stages.dispute.is_none() && stages.hyperbolic.is_some())
}

/// The widest of the witnesses, which also goes into `pictures`.
pub(super) fn widest_triangle(
    group: &AutomaticGroup,
    findings: &Findings,
    pictures: &mut Pictures,
) -> SpeltTriangle {
    let generators = group.generators;
    let mut reduction = group.reducer().start();
    let triangle = findings.known.widest(generators, &mut reduction);
    let distances = [0, 1, 2].map(|corner| {
        triangle.differences(generators, &mut reduction, corner).iter().map(Vec::len).collect()
    });
    SpeltTriangle::new(generators, &pictures.triangle.insert((triangle, distances)).0)
}

fn spheres(words: &DenseAcceptor) -> Vec<f64> {
    let counts = std::iter::successors(Some(vec![1.0; words.size()]), |last| Some(words.longer_counts(last)));
    counts.take(SPHERES).map(|counts| counts[0]).take_while(|&count| count > 0.0).collect()
}

fn bigon_picture(group: &AutomaticGroup, (one, other): &(Word, Word)) -> ([String; 2], Vec<usize>) {
    let mut reduction = group.reducer().start();
    let distances = one.iter().zip(other).scan(Word::new(), |difference, (&x, &y)| {
        *difference = reduction.product(&[&group.generators.between(x, difference, y)]);
        Some(difference.len())
    });
    ([one, other].map(|side| group.generators.spell(side)), distances.collect())
}

/// The first pair whose lattice does not fold up. With no structure that cannot be seen, so there must be only one.
fn flat_picture(
    set: &GeneratingSet,
    group: Option<&AutomaticGroup>,
    pairs: &[[Word; 2]],
) -> Option<([String; 2], Vec<Vec<usize>>)> {
    let Some(group) = group else {
        let [[u, v]] = pairs else { return None };
        return Some(([u, v].map(|word| set.given.spell(word)), Vec::new()));
    };
    let mut reduction = group.reducer().start();
    let power =
        |word: &[Letter], exponent: i32| group.generators.power(&set.rename_given(word), exponent.into());
    pairs.iter().find_map(|[u, v]| {
        let range = || -FLAT_RADIUS..=FLAT_RADIUS;
        let row = |j| Vec::from_iter(range().map(|i| reduction.product(&[&power(u, i), &power(v, j)]).len()));
        let lengths = Vec::from_iter(range().rev().map(row));
        let flat = lengths.iter().flatten().filter(|&&length| length == 0).count() == 1;
        flat.then(|| ([u, v].map(|word| set.given.spell(word)), lengths))
    })
}
