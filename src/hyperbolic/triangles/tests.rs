//! Triangles against brute force, and the proofs' power to fail.

use super::corners::{A, AcceptingTriples, B, C, Corner, in_some_triple};
use super::proofs::Coverage;
use super::proofs::count::Count;
use super::proofs::count::least_missing::Bound;
use super::proofs::determinise::{all_pairs, compare};
use super::proofs::factored::Factored;
use super::{Effort, Findings, Method, Prover, Sides, Thin, Triangle};
use crate::automata::State;
use crate::counting::{Lanes, Residues, lane_primes};
use crate::engine::testing::Plain;
use crate::engine::{Engine, Table};
use crate::error::unless_too_large;
use crate::group::{Elements, Group, Random};
use crate::hyperbolic::oracle::{geodesics, with_balls, with_group, words};

/// With this, every difference must come from a failed proof.
const NO_SAMPLING: Effort = Effort { random: 0, contexts: 0 };

/// Those of short-lex triangles, and those of all geodesic ones.
fn both_sides<'a>(engine: &Engine, group: &'a Group) -> [Sides<'a>; 2] {
    [None, Some(&geodesics(engine, group))].map(|geodesics| Sides::new(engine, group, geodesics).unwrap())
}

fn complete(engine: &Engine, sides: &Sides, method: Method, effort: Effort) -> Thin {
    let geodesics = geodesics(engine, sides.group);
    Prover::new(engine, sides, &geodesics, 0).find(method, effort, &mut Findings::default()).unwrap()
}

#[test]
fn differences_agree_with_balls() {
    with_balls(|engine, group, ball, radius| {
        let expected = [ball.triangle_differences(radius), ball.geodesic_differences(radius)];
        for (sides, expected) in both_sides(engine, group).iter().zip(expected) {
            for (method, effort) in [
                (Method::Count, Effort::default()),
                (Method::Count, NO_SAMPLING),
                (Method::Determinise, NO_SAMPLING),
            ] {
                assert_eq!(
                    words(&complete(engine, sides, method, effort).findings().known.elements),
                    expected
                );
            }
        }
    });
}

fn compare_with_a_list(engine: &Engine, triples: &AcceptingTriples) {
    let primes = Vec::from_iter(lane_primes().take(16));
    let lanes = Lanes::<16>::new(std::array::from_fn(|lane| primes[lane]));
    let readers = triples.readers;
    let weights = [A, B, C].map(|at| {
        let mut random = Random::new((at % readers.distinct().len()) as u64, 0);
        let weight = |_| Residues(std::array::from_fn(|lane| random.below(primes[lane] as usize) as u32));
        Vec::from_iter(readers[at].all().iter().map(weight))
    });
    let weight = |at: usize, state: State| &weights[at][state];
    let joins = |from: &Corner, at: usize, to: &Corner| readers[at].reversed.joins(from.forward, to.backward);
    let mut expected = vec![Residues::default(); readers[A].all().len()];
    let mut used = [A, B, C].map(|at| vec![false; readers[at].all().len()]);
    for a in readers[A].all() {
        for (b, c) in triples.small.closing(a.kind) {
            for b in readers[B].of_kind(b).iter().filter(|b| joins(a, B, b)) {
                for c in readers[C].of_kind(c).iter().filter(|c| joins(b, C, c) && joins(c, A, a)) {
                    lanes.add(
                        &mut expected[a.state.index()],
                        &lanes.product(weight(B, b.state), weight(C, c.state)),
                    );
                    used.iter_mut()
                        .zip([a, b, c])
                        .for_each(|(used, corner)| used[corner.state.index()] = true);
                }
            }
        }
    }
    assert!(triples.sums(engine, &lanes, weight).unwrap() == expected);
    assert!([A, B, C].map(|at| in_some_triple(engine, readers, triples.small, at).unwrap()) == used);
}

#[test]
fn sums_agree_with_listing_the_triples() {
    for text in ["<a,b | a^3, b^7, (ab)^2>", "<a,b | a^2, b^3, (ab)^5>", "<a,b,c,d | [a,b][c,d]>"] {
        with_group(text, |engine, group| {
            for sides in &both_sides(engine, group) {
                let thin = complete(engine, sides, Method::Count, Effort::default());
                let compare = |triples: &AcceptingTriples| {
                    compare_with_a_list(engine, triples);
                    Ok(())
                };
                Prover::new(engine, sides, &geodesics(engine, group), 0)
                    .with_triples(&thin.findings().known.elements, compare)
                    .unwrap();
            }
        });
    }
}

fn reject_each_removal(engine: &Engine, sides: &Sides) {
    let generators = sides.group.generators;
    let thin = complete(engine, sides, Method::Count, Effort::default());
    let full = &thin.findings().known.elements;
    let geodesics = &geodesics(engine, sides.group);
    let prover = Prover::new(engine, sides, geodesics, 0);
    let mut reduction = sides.group.reducer().start();
    // The identity cannot be removed, so the first case is the whole set.
    for removed in full.words() {
        let mut elements = Elements::default();
        full.words().iter().filter(|word| *word != removed).for_each(|word| _ = elements.insert(word));
        let counted = prover.with_triples(&elements, |triples| {
            let count = Count::new(engine, triples)?;
            let bound = Bound::new(engine, sides.group, geodesics, triples.readers)?;
            Ok(([count.exactly()?, count.closely(bound)?].map(|it| it.is_some()), bound.size() as usize))
        });
        let (counted, bound) = counted.unwrap();
        assert_eq!(counted, [removed.is_empty(); 2]);
        for method in [Method::Count, Method::Determinise] {
            let Coverage::Missing(missing) = prover.attempt(method, &elements).unwrap().1 else {
                assert!(removed.is_empty());
                continue;
            };
            assert!(!removed.is_empty() && missing.iter().any(|(w, v)| w.len() + v.len() <= bound));
            for (w, v) in missing.into_iter().take(20) {
                let triangle = Triangle::closing(generators, &mut reduction, w, v);
                assert!(
                    (0..3).any(|at| triangle.differences(generators, &mut reduction, at).contains(removed))
                );
            }
        }
    }
}

#[test]
fn every_proof_fails_when_one_difference_is_removed() {
    with_group("<a,b | a^3, b^7, (ab)^2>", |engine, group| {
        reject_each_removal(engine, &Sides::new(engine, group, None).unwrap());
    });
    for text in ["<a,b | a^2, b^3, (ab)^4>", "<a,b | a^3, b^4, (ab)^4>"] {
        with_group(text, |engine, group| reject_each_removal(engine, &both_sides(engine, group)[1]));
    }
}

/// The NGP of a complete set of differences, in both forms.
fn complete_ngp(engine: &Engine, sides: &Sides) -> (Table, Factored) {
    let thin = complete(engine, sides, Method::Count, Effort::default());
    let elements = &thin.findings().known.elements;
    let geodesics = geodesics(engine, sides.group);
    let prover = Prover::new(engine, sides, &geodesics, 0);
    let factored =
        prover.with_triples(elements, |triples| Factored::new(engine, triples.readers, triples.small));
    (prover.ngp(elements).unwrap().1, factored.unwrap().unwrap())
}

#[test]
fn gp_is_the_same_from_the_legs_as_from_the_table() {
    for text in
        ["<a,b | a^2, b^3, (ab)^4>", "<a,b | a^3, b^4, (ab)^4>", "<a,b | a^2, b^3, (ab)^7>", "<a,b | >"]
    {
        with_group(text, |engine, group| {
            for sides in &both_sides(engine, group) {
                let (table, factored) = complete_ngp(engine, sides);
                let stored = compare(engine, sides, &table).unwrap();
                let all = &all_pairs(engine, sides).unwrap();
                let pairs = group.generators.pairs();
                // In about the least memory that will do the corners are paged, or the sets spill.
                let in_least = |engine: fn(usize) -> Engine| {
                    let prove = |power: u32| factored.prove(&engine(1 << power), pairs, all);
                    (15..23).find_map(|power| unless_too_large(prove(power)).unwrap().flatten())
                };
                let proofs = [
                    factored.prove(engine, pairs, all).unwrap(),
                    in_least(|bytes| Engine::for_test(12 * bytes, 2)),
                    in_least(|bytes| Engine::roomy().spilling(bytes)),
                ];
                for (ngp_states, gp) in proofs.map(Option::unwrap) {
                    assert_eq!(
                        [ngp_states, gp.states, gp.transitions, gp.minimal_states],
                        [table.states(), stored.states, stored.transitions, stored.minimal_states],
                        "{text}"
                    );
                }
                let crowded = &Engine::roomy();
                let _memory = crowded.reserve(crowded.available() - 64, "a test").unwrap();
                assert!(factored.prove(crowded, pairs, all).unwrap().is_none());
            }
        });
    }
}

#[test]
fn gp_differs_from_all_pairs_with_any_change() {
    with_group("<a,b | a^3, b^4, (ab)^4>", |engine, group| {
        let sides = &Sides::new(engine, group, None).unwrap();
        let (_, factored) = complete_ngp(engine, sides);
        let all = Plain::of(engine, &all_pairs(engine, sides).unwrap());
        let spilling = &Engine::roomy().spilling(32 << 10);
        for seed in 0..80 {
            let random = &mut Random::new(seed, 0);
            let mut changed = all.clone();
            let (label, edges) = &mut changed.rows[random.below(all.rows.len())];
            let letter = random.below(all.letters as usize) as u32;
            let target = random.below(all.rows.len()) as u64;
            match edges.binary_search_by_key(&letter, |edge| edge.0) {
                _ if seed % 8 == 0 => *label = 0,
                Ok(at) if seed % 2 == 0 || edges[at].1 == target => drop(edges.remove(at)),
                Ok(at) => edges[at].1 = target,
                Err(at) => edges.insert(at, (letter, target)),
            }
            let engine = if seed % 3 == 0 { spilling } else { engine };
            let proved = factored.prove(engine, group.generators.pairs(), &changed.table(engine));
            assert!(proved.unwrap().is_none(), "{seed}");
        }
    });
}
