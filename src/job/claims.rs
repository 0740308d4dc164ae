//! From what is proved to what is claimed: the fields of the result, and the certificate.

use super::proved::{Hyperbolic, Origin, Proved, Stages};
use crate::automata::{Acceptor, Letter, Word};
use crate::counting::language_size;
use crate::engine::Engine;
use crate::error::Result;
use crate::formats::certificate::{Certificate, Claim, SpeltTriangle, Verdict, Witnessed};
use crate::group::{GeneratingSet, Group, Presentation, Recipe};
use crate::hyperbolic::flats::Rays;
use crate::hyperbolic::triangles::{Findings, Method, Thin};
use crate::hyperbolic::verdict::proving_differences;
use crate::results::{
    Automatic, Evidence, Geodesic, GeodesicRound, GeodesicTriangles, Pictures, Proofs, TriangleRound,
    Triangles,
};

/// The order of a group that is not finite.
pub(super) const INFINITE: &str = "infinite";

/// The picture of a flat goes this far from the identity along each of its two elements.
const FLAT_RADIUS: i32 = 4;

/// The spheres that the report plots.
const SPHERES: usize = 21;

/// The state of a run, as seen by one that may use `any` generators or only the user's.
pub(super) struct Claims<'a> {
    pub(super) engine: &'a Engine,
    pub(super) given: &'a Presentation,
    pub(super) proved: &'a Proved,
    pub(super) any: bool,
}

/// The ground for a verdict.
enum Ground<'a> {
    Finite(&'a Recipe, String),
    Bigons(&'a Stages, &'a Hyperbolic),
    Rays(&'a Recipe, &'a Rays),
    Cover(&'a Recipe, &'a crate::hyperbolic::flats::Cover),
}

impl<'a> Claims<'a> {
    /// The generating set that is shown.
    pub(super) fn set(&self) -> Result<GeneratingSet> {
        let stages = self.proved.stages(self.any);
        let finite = self.proved.finite.as_ref().filter(|_| self.any && stages.structure.is_none());
        GeneratingSet::new(self.engine, self.given, finite.map_or(&stages.recipe, |(recipe, _)| recipe))
    }

    /// The order, if it is known, with the set that shows it. One that rests on an import comes last.
    fn order(&self) -> Result<Option<(&'a Recipe, String)>> {
        if let Some((recipe, group)) = &self.proved.finite {
            return Ok(Some((recipe, group.order(self.engine)?.to_string())));
        }
        let known =
            self.proved.all_stages().filter_map(|stages| Some((&stages.recipe, stages.structure.as_ref()?)));
        let Some((recipe, (structure, _))) = known.min_by_key(|(_, (_, origin))| *origin == Origin::Assumed)
        else {
            return Ok(None);
        };
        let size = language_size(
            self.engine,
            &Acceptor::load(self.engine, &structure.acceptor, "the word acceptor")?,
        )?;
        Ok(Some((recipe, size.map_or(INFINITE.into(), |size| size.to_string()))))
    }

    fn ground(&self, order: Option<(&'a Recipe, String)>) -> Option<Ground<'a>> {
        let proved = self.proved;
        let mut stages = [proved.stages(self.any)].into_iter().chain(proved.all_stages());
        let finite =
            order.filter(|(_, order)| order != INFINITE).map(|(recipe, order)| Ground::Finite(recipe, order));
        finite
            .or_else(|| proved.cover.as_ref().map(|(recipe, cover)| Ground::Cover(recipe, cover)))
            .or_else(|| proved.rays.as_ref().map(|(recipe, rays)| Ground::Rays(recipe, rays)))
            .or_else(|| stages.find_map(|stages| Some(Ground::Bigons(stages, stages.hyperbolic.as_ref()?))))
    }

    /// The fields of the result.
    pub(super) fn proofs(&self) -> Result<Proofs> {
        let set = self.set()?;
        let stages = self.proved.stages(self.any);
        let order = self.order()?;
        let mut proofs = Proofs {
            order: order.as_ref().map(|(_, order)| order.clone()),
            rests_on: self.proved.own.rests_on(),
            presentation: self.given.to_string(),
            generators: set.generators().names.clone(),
            added_generators: set.definitions().map(|(name, word)| (name, word.into())).collect(),
            shown_order: set.generators().show_order(", "),
            other_set: !set.is_given(),
            ..Proofs::default()
        };
        let group = stages
            .structure
            .as_ref()
            .map(|(structure, _)| Group::new(self.engine, set.generators(), structure));
        let group = group.transpose()?;
        if let Some(group) = &group {
            self.describe_stages(group, stages, &mut proofs)?;
        }
        let (elements, proof) = match self.ground(order) {
            None => return Ok(proofs),
            Some(ground @ (Ground::Finite(..) | Ground::Bigons(..))) => {
                proofs.verdict = Some(Verdict::Hyperbolic);
                proofs.evidence = Some(if matches!(ground, Ground::Finite(..)) {
                    Evidence::Finite
                } else {
                    Evidence::Bigons
                });
                return Ok(proofs);
            }
            Some(Ground::Cover(_, cover)) => (cover.claim().elements.clone(), "cover"),
            Some(Ground::Rays(recipe, rays)) => {
                let own = GeneratingSet::new(self.engine, self.given, recipe)?;
                (rays.rays().iter().map(|ray| own.to_given(&ray.element)).collect(), "rays")
            }
        };
        proofs.verdict = Some(Verdict::NotHyperbolic);
        proofs.order = Some(INFINITE.into());
        proofs.pictures.flat = flat_picture(&set, group.as_ref(), &elements);
        let elements = elements.iter().map(|element| set.given.spell(element)).collect();
        proofs.evidence = Some(Evidence::Flat { elements, proof });
        Ok(proofs)
    }

    fn describe_stages(&self, group: &Group, stages: &Stages, proofs: &mut Proofs) -> Result<()> {
        let structure = group.structure;
        let gamma = structure.differences.longest();
        proofs.automatic = Some(Automatic {
            acceptor_states: structure.acceptor.states(),
            differences: structure.differences.count(),
            gamma,
            order: language_size(self.engine, &group.words)?
                .map_or(INFINITE.into(), |order| order.to_string()),
            multiplier_states: structure.multiplier.states(),
            imported: stages.origin() != Some(Origin::Searched),
            rests_on: stages.rests_on(),
        });
        proofs.pictures.spheres = spheres(&group.words);
        let Some(Hyperbolic { geodesics, bigons, twice_papasoglu, rounds }) = &stages.hyperbolic else {
            return Ok(());
        };
        let halve = |twice: usize| {
            serde_json::Number::from_f64(twice as f64 / 2.0)
                .filter(|_| twice % 2 == 1)
                .unwrap_or((twice / 2).into())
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
        let stages = self.proved.stages(self.any);
        let (recipe, claim) = match (proved_thin(stages), self.ground(self.order()?)) {
            (Some(thin), _) => {
                (&stages.recipe, Claim::Thin(witnessed(thin), stages.all_thin.as_ref().map(witnessed)))
            }
            (_, None) => return Ok(None),
            (_, Some(Ground::Finite(recipe, order))) => (recipe, Claim::Finite(order)),
            (_, Some(Ground::Rays(recipe, rays))) => (recipe, Claim::Rays(rays.rays().to_vec())),
            (_, Some(Ground::Cover(recipe, cover))) => (recipe, Claim::Cover(cover.claim().clone())),
            (_, Some(Ground::Bigons(stages, hyperbolic))) => {
                let Some((structure, _)) = &stages.structure else { return Ok(None) };
                let set = GeneratingSet::new(self.engine, self.given, &stages.recipe)?;
                let group = Group::new(self.engine, set.generators(), structure)?;
                let differences = proving_differences(self.engine, &group, &hyperbolic.geodesics)?;
                (&stages.recipe, Claim::Bigons(differences.words().to_vec()))
            }
        };
        Ok(Some(Certificate {
            presentation: self.given.clone(),
            set: GeneratingSet::new(self.engine, self.given, recipe)?,
            claim,
        }))
    }
}

fn proof_names(thin: &Thin) -> Vec<&'static str> {
    let methods = [(Method::Count, "count"), (Method::Determinise, "determinise")];
    methods.into_iter().filter(|&(method, _)| thin.has(method)).map(|(_, name)| name).collect()
}

fn witnessed(thin: &Thin) -> Witnessed {
    let known = &thin.findings().known;
    Witnessed { delta: known.elements.longest() as u64, witnesses: known.witnesses.clone() }
}

/// The last stage, if it has a proof that stands.
fn proved_thin(stages: &Stages) -> Option<&Thin> {
    let stands = |thin: &&Thin| thin.has(Method::Count) || thin.has(Method::Determinise);
    stages.thin.as_ref().filter(stands).filter(|_| stages.dispute.is_none() && stages.hyperbolic.is_some())
}

/// The widest of the witnesses, which also goes into `pictures`.
pub(super) fn widest_triangle(group: &Group, findings: &Findings, pictures: &mut Pictures) -> SpeltTriangle {
    let generators = group.generators;
    let mut reduction = group.reducer().start();
    let triangle = findings.known.widest(generators, &mut reduction);
    let distances = [0, 1, 2].map(|corner| {
        triangle.differences(generators, &mut reduction, corner).iter().map(Vec::len).collect()
    });
    SpeltTriangle::new(generators, &pictures.triangle.insert((triangle, distances)).0)
}

fn spheres(words: &Acceptor) -> Vec<f64> {
    let counts = std::iter::successors(Some(vec![1.0; words.size()]), |last| Some(words.longer_counts(last)));
    counts.take(SPHERES).map(|counts| counts[0]).take_while(|&count| count > 0.0).collect()
}

fn bigon_picture(group: &Group, (one, other): &(Word, Word)) -> ([String; 2], Vec<usize>) {
    let mut reduction = group.reducer().start();
    let distances = one.iter().zip(other).scan(Word::new(), |difference, (&x, &y)| {
        *difference = reduction.product(&[&group.generators.between(x, difference, y)]);
        Some(difference.len())
    });
    ([one, other].map(|side| group.generators.spell(side)), distances.collect())
}

/// Of three elements two may be parallel, so the picture takes the first pair whose lattice does not fold up.
fn flat_picture(
    set: &GeneratingSet,
    group: Option<&Group>,
    elements: &[Word],
) -> Option<([String; 2], Vec<Vec<usize>>)> {
    let Some(group) = group else {
        let [u, v] = elements else { return None };
        return Some(([u, v].map(|word| set.given.spell(word)), Vec::new()));
    };
    let mut reduction = group.reducer().start();
    let power =
        |word: &[Letter], exponent: i32| group.generators.power(&set.rename_given(word), exponent.into());
    [(0, 1), (0, 2), (1, 2)].into_iter().find_map(|(u, v)| {
        let [u, v] = [elements.get(u)?, elements.get(v)?];
        let range = || -FLAT_RADIUS..=FLAT_RADIUS;
        let row = |j| Vec::from_iter(range().map(|i| reduction.product(&[&power(u, i), &power(v, j)]).len()));
        let lengths = Vec::from_iter(range().rev().map(row));
        let flat = lengths.iter().flatten().filter(|&&length| length == 0).count() == 1;
        flat.then(|| ([u, v].map(|word| set.given.spell(word)), lengths))
    })
}
