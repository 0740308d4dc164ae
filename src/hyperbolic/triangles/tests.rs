//! Triangles against brute force, and the proofs' power to fail.

use super::corners::rings::Residues;
use super::corners::{AcceptingTriples, Corner, in_some_triple};
use super::proofs::{Coverage, count};
use super::{Effort, Findings, Method, Prover, Thin, Triangle};
use crate::automata::{State, primes};
use crate::engine::Engine;
use crate::group::{Elements, Group, Random};
use crate::hyperbolic::oracle::{with_balls, with_group, words};

/// With this, every difference must come from a failed proof.
const NO_SAMPLING: Effort = Effort { random: 0, contexts: 0 };

fn complete(engine: &Engine, group: &Group, method: Method, effort: Effort) -> Thin {
    Prover::new(engine, group, 0).unwrap().find(method, effort, &mut Findings::default()).unwrap()
}

#[test]
fn differences_agree_with_balls() {
    with_balls(|engine, group, ball, radius| {
        let expected = ball.triangle_differences(radius);
        for (method, effort) in [
            (Method::Count, Effort::default()),
            (Method::Count, NO_SAMPLING),
            (Method::Determinise, NO_SAMPLING),
        ] {
            assert_eq!(words(&complete(engine, group, method, effort).findings().known.elements), expected);
        }
    });
}

#[test]
fn sums_agree_with_listing_the_triples() {
    for text in ["<a,b | a^3, b^7, (ab)^2>", "<a,b | a^2, b^3, (ab)^5>", "<a,b,c,d | [a,b][c,d]>"] {
        with_group(text, |engine, group| {
            let elements =
                complete(engine, group, Method::Count, Effort::default()).findings().known.elements.clone();
            let moduli = [0, 500].map(|index| primes().nth(index).unwrap());
            let weight = |state: State| {
                Residues(moduli.map(|m| Random::new(m.p, state.0.into()).below(m.p as usize) as u64))
            };
            let compare = |triples: &AcceptingTriples| {
                let corners = triples.corners;
                let joins = |from: &Corner, to: &Corner| corners.reversed.joins(from.forward, to.backward);
                let mut expected = vec![Residues([0; 2]); corners.all().len()];
                for a in corners.all() {
                    for (b, c) in triples.small.closing(a.kind) {
                        for b in corners.of_kind(b).iter().filter(|b| joins(a, b)) {
                            for c in corners.of_kind(c).iter().filter(|c| joins(b, c) && joins(c, a)) {
                                let (b, c) = (weight(b.state).0, weight(c.state).0);
                                for (lane, sum) in expected[a.state.index()].0.iter_mut().enumerate() {
                                    let term = u128::from(b[lane]) * u128::from(c[lane]);
                                    *sum = ((u128::from(*sum) + term) % u128::from(moduli[lane].p)) as u64;
                                }
                            }
                        }
                    }
                }
                assert_eq!(triples.sums(engine, &moduli, weight)?, expected, "{text}");
                let counted = Vec::from_iter(triples.counts(engine)?.into_iter().map(|count| count > 0));
                assert_eq!(
                    in_some_triple(engine, corners, |kind| triples.small.closing(kind))?,
                    counted,
                    "{text}"
                );
                Ok(())
            };
            Prover::new(engine, group, 0).unwrap().with_triples(&elements, compare).unwrap();
        });
    }
}

#[test]
fn both_proofs_reject_when_one_difference_is_removed() {
    with_group("<a,b | a^3, b^7, (ab)^2>", |engine, group| {
        let thin = complete(engine, group, Method::Count, Effort::default());
        let full = &thin.findings().known.elements;
        let prover = Prover::new(engine, group, 0).unwrap();
        let mut reduction = group.reducer().start();
        assert_eq!(full.count(), 70);
        // The identity cannot be removed, so the first case is the whole set.
        for removed in full.words().iter().step_by(3) {
            let mut elements = Elements::default();
            full.words().iter().filter(|word| *word != removed).for_each(|word| _ = elements.insert(word));
            let counted =
                prover.with_triples(&elements, |triples| count::prove(engine, &group.words, triples));
            assert_eq!(counted.unwrap().is_some(), removed.is_empty());
            for method in [Method::Count, Method::Determinise] {
                let Coverage::Missing(missing) = prover.attempt(method, &elements).unwrap().1 else {
                    assert!(removed.is_empty());
                    continue;
                };
                assert!(!missing.is_empty() && !removed.is_empty());
                for (w, v) in missing.into_iter().take(20) {
                    let triangle = Triangle::closing(group.generators, &mut reduction, w, v);
                    assert!((0..3).any(|corner| {
                        triangle.differences(group.generators, &mut reduction, corner).contains(removed)
                    }));
                }
            }
        }
    });
}
