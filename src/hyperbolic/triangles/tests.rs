//! Triangles against brute force, and the proofs' power to fail.

use std::collections::BTreeSet;

use super::corners::wide::Wide;
use super::corners::{A, AcceptingTriples, B, C, Corner, Corners, Products, SmallTriangles, in_some_triple};
use super::proofs::count::least_missing;
use super::proofs::determinise::{all_pairs, compare};
use super::proofs::factored::Factored;
use super::search::exits::{ExitCache, one_step_out};
use super::search::sampling::Sampler;
use super::{Effort, Findings, ProofMethod, Prover, SearchGoal, Sides, Triangle, TriangleDifferences};
use crate::automata::{State, hash_word};
use crate::automatic::{AutomaticGroup, Elements};
use crate::engine::testing::Plain;
use crate::engine::{Engine, Random, Table};
use crate::error::unless_too_large;
use crate::hyperbolic::oracle::{geodesics, with_balls, with_group, words};

/// With this, every difference must come from a failed proof.
const NO_SAMPLING: Effort = Effort { random: 0, contexts: 0 };

/// Those of short-lex triangles, and those of all geodesic ones.
fn both_sides<'a>(engine: &Engine, group: &'a AutomaticGroup) -> [Sides<'a>; 2] {
    [None, Some(&geodesics(engine, group))].map(|geodesics| Sides::new(engine, group, geodesics).unwrap())
}

fn complete(engine: &Engine, sides: &Sides, method: ProofMethod, effort: Effort) -> Elements {
    let geodesics = geodesics(engine, sides.group);
    // After a failed count, every round searches for missing triangles.
    let goal = SearchGoal { method, effort, failed_counts: 1, refuted: 0 };
    let thin = Prover::new(engine, sides, &geodesics, 0).find(goal, &mut Findings::default(), &mut None);
    thin.unwrap().findings().known.elements.clone()
}

/// The same, found in the quickest way.
fn differences(engine: &Engine, sides: &Sides) -> Elements {
    complete(engine, sides, ProofMethod::Count, Effort::default())
}

#[test]
fn differences_agree_with_balls() {
    with_balls(|engine, group, ball, radius| {
        let expected = [ball.triangle_differences(radius), ball.geodesic_differences(radius)];
        for (sides, expected) in both_sides(engine, group).iter().zip(expected) {
            for (method, effort) in [
                (ProofMethod::Count, Effort::default()),
                (ProofMethod::Count, NO_SAMPLING),
                (ProofMethod::Determinise, NO_SAMPLING),
            ] {
                assert_eq!(words(&complete(engine, sides, method, effort)), expected);
            }
        }
    });
}

fn compare_with_a_list(engine: &Engine, sides: &Sides) {
    let elements = differences(engine, sides);
    let readers = &Corners::readers(engine, sides, &elements).unwrap();
    let small = &SmallTriangles::new(engine, readers, &Products::default()).unwrap();
    let triples = AcceptingTriples::new(engine, readers, small).unwrap();
    let weights = [A, B, C].map(|at| {
        let mut random = Random::new((at % readers.distinct().len()) as u64, 0);
        let weight = |_| Wide([(); 2].map(|()| random.below(usize::MAX) as u64));
        Vec::from_iter(readers[at].all().iter().map(weight))
    });
    let weight = |at: usize, state: State| &weights[at][state];
    let joins = |from: &Corner, at: usize, to: &Corner| readers[at].reversed.joins(from.forward, to.backward);
    let mut expected = vec![Wide::default(); readers[A].all().len()];
    let mut used = [A, B, C].map(|at| vec![false; readers[at].all().len()]);
    for a in readers[A].all() {
        for (b, c) in triples.small.closing(a.kind) {
            for b in readers[B].of_kind(b).iter().filter(|b| joins(a, B, b)) {
                for c in readers[C].of_kind(c).iter().filter(|c| joins(b, C, c) && joins(c, A, a)) {
                    let sum = &mut expected[a.state.index()];
                    *sum = sum.plus_product(*weight(B, b.state), *weight(C, c.state));
                    (0..3).for_each(|at| used[at][[a, b, c][at].state.index()] = true);
                }
            }
        }
    }
    assert!(triples.sums(engine, weight).unwrap() == expected);
    assert!([A, B, C].map(|at| in_some_triple(engine, readers, triples.small, at).unwrap()) == used);
}

#[test]
fn sums_agree_with_listing_the_triples() {
    for text in ["<a,b | a^3, b^7, (ab)^2>", "<a,b | a^2, b^3, (ab)^5>", "<a,b,c,d | [a,b][c,d]>"] {
        with_group(text, |engine, group| {
            both_sides(engine, group).iter().for_each(|sides| compare_with_a_list(engine, sides));
        });
    }
}

fn reject_each_removal(engine: &Engine, sides: &Sides) {
    let generators = sides.group.generators;
    let full = differences(engine, sides);
    let geodesics = &geodesics(engine, sides.group);
    let prover = Prover::new(engine, sides, geodesics, 0);
    let mut reduction = sides.group.reducer().start();
    // The identity cannot be removed, so the first case is the whole set.
    for removed in full.words() {
        let elements = Elements::from_iter(full.words().iter().filter(|word| *word != removed));
        let searched = prover.with_triples((&elements, Default::default()), |triples| {
            Ok((prover.missing(triples, &[128])?, least_missing(engine, triples.readers)?))
        });
        let (searched, bound) = searched.unwrap();
        for missing in [searched, prover.determinise(&elements).unwrap().1] {
            assert_eq!(missing.is_empty(), removed.is_empty());
            assert!(removed.is_empty() || missing.iter().any(|(w, v)| w.len() + v.len() <= bound));
            for (w, v) in missing.into_iter().take(20) {
                let triangle = Triangle::closing(generators, &mut reduction, w, v);
                let shows = |at| triangle.differences(generators, &mut reduction, at).contains(removed);
                assert!((0..3).any(shows));
            }
        }
    }
}

#[test]
fn a_triangle_is_found_missing_when_one_difference_is_removed() {
    with_group("<a,b | a^3, b^7, (ab)^2>", |engine, group| {
        reject_each_removal(engine, &Sides::new(engine, group, None).unwrap());
    });
    for text in ["<a,b | a^2, b^3, (ab)^4>", "<a,b | a^3, b^4, (ab)^4>"] {
        with_group(text, |engine, group| reject_each_removal(engine, &both_sides(engine, group)[1]));
    }
}

/// The NGP of a complete set of differences, in both forms.
fn complete_ngp(engine: &Engine, sides: &Sides) -> (Table, Factored) {
    let elements = &differences(engine, sides);
    let geodesics = geodesics(engine, sides.group);
    let prover = Prover::new(engine, sides, &geodesics, 0);
    let factored = prover.with_triples((elements, Default::default()), |triples| {
        Factored::new(engine, triples.readers, triples.small)
    });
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

#[test]
fn kept_products_agree_with_multiplying_each_pair() {
    for text in ["<a,b | a^3, b^7, (ab)^2>", "<a,b,c,d | [a,b][c,d]>"] {
        with_group(text, |engine, group| {
            let all = differences(engine, &Sides::new(engine, group, None).unwrap());
            let mut reduction = group.reducer().start();
            let crowded = &Engine::roomy();
            let _memory = crowded.reserve(crowded.available() - 2048, "a test").unwrap();
            let mut kept = [(engine, Products::default()), (crowded, Products::default())];
            let mut elements = Elements::default();
            for more in all.words().chunks(9) {
                more.iter().for_each(|word| _ = elements.insert(word));
                let limit = elements.longest();
                let mut row = |left| {
                    let products = elements.all().map(|right| {
                        (right, reduction.product(&[elements.word(left), elements.word(right)]))
                    });
                    let short = products.filter(|(_, word)| word.len() <= limit);
                    BTreeSet::from_iter(short.map(|(right, word)| (right, hash_word(&word))))
                };
                let expected = Vec::from_iter(elements.all().map(&mut row));
                for (engine, products) in &mut kept {
                    products.keep(engine, group, &elements, limit).unwrap();
                    let found = products
                        .map((engine, group), (&elements, limit), |_, _, row| Ok(BTreeSet::from_iter(row)));
                    assert_eq!(found.unwrap(), expected, "{text}");
                }
            }
        });
    }
}

#[test]
fn earlier_rounds_change_no_exit() {
    for text in ["<a,b | a^2, b^3, (ab)^7>", "<a,b | (b^-1 a^2 b a^-3)^2>"] {
        with_group(text, |engine, group| {
            for sides in &both_sides(engine, group) {
                let mut known = TriangleDifferences::default();
                let mut earlier = ExitCache::default();
                let reduction = &mut group.reducer().start();
                Sampler::default().random(sides, Effort { random: 30, contexts: 0 }, 0, &mut known);
                for round in 0.. {
                    let readers = &Corners::readers(engine, sides, &known.elements).unwrap();
                    let search = |earlier| one_step_out(engine, readers, earlier).unwrap();
                    let afresh = &mut ExitCache::default();
                    let found = search(&mut earlier);
                    assert_eq!(found, search(afresh), "{text}");
                    if found.is_empty() {
                        assert!(round > 1, "{text}");
                        break;
                    }
                    for (w, v) in found {
                        let triangle = Triangle::closing(group.generators, reduction, w, v);
                        known.offer(group.generators, reduction, triangle);
                    }
                }
            }
        });
    }
}
