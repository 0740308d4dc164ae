//! Composites, comparisons and counts against brute force.

use super::*;
use crate::engine::testing::Plain;
use crate::engine::{Bounds, Engine, Random};

/// All words up to a length, in short-lex order.
pub(super) fn words(letters: u32, longest: usize) -> Vec<Vec<u32>> {
    let mut words = vec![Vec::new()];
    for index in 0.. {
        if words[index].len() == longest {
            break;
        }
        words.extend((0..letters).map(|letter| [&words[index][..], &[letter]].concat()).collect::<Vec<_>>());
    }
    words
}

#[test]
fn the_separating_word_is_the_least() {
    let engine = Engine::roomy();
    for seed in 0..60 {
        let mut random = Random::new(seed, 0);
        let [a, b] =
            [(); 2].map(|()| Plain::random(&mut random, 3, 2, 3, false).determinised(&[0]).minimised());
        let expected = words(2, 14).into_iter().find(|word| a.accepts(word) != b.accepts(word));
        let found = separating_words(&engine, &a.table(&engine), &b.table(&engine), 1).unwrap();
        assert_eq!(found.and_then(|mut words| words.pop()), expected);
    }
}

#[test]
fn composites_of_finite_relations() {
    let engine = Engine::roomy();
    let pairs = Pairs { letters: 2 };
    let all = Vec::from_iter(words(2, 3).iter().map(|word| word_of(word)));
    let automaton = |relation: &[(usize, usize)]| {
        let mut nfa = Plain { letters: pairs.count(), rows: Vec::new() };
        let mut initial = Vec::new();
        for &(u, v) in relation {
            initial.push(nfa.rows.len() as u64);
            pairs
                .zip(&all[u], &all[v])
                .for_each(|(x, y)| nfa.rows.push((0, vec![(pairs.join(x, y), nfa.rows.len() as u64 + 1)])));
            nfa.rows.push((1, Vec::new()));
        }
        nfa.determinised(&initial).minimised()
    };
    for seed in 0..40 {
        let mut random = Random::new(seed, 0);
        let [r, s] = [(); 2]
            .map(|()| Vec::from_iter((0..12).map(|_| (random.below(all.len()), random.below(all.len())))));
        let joined =
            Vec::from_iter(r.iter().flat_map(|a| s.iter().filter(|b| a.1 == b.0).map(|b| (a.0, b.1))));
        let first = automaton(&r).table(&engine);
        let second = automaton(&s).table(&engine);
        let composite = compose(&engine, &first, &second, pairs).unwrap();
        assert_eq!(Plain::of(&engine, &composite), automaton(&joined));
        let swapped = Vec::from_iter(r.iter().map(|&(u, v)| (v, u)));
        assert_eq!(Plain::of(&engine, &transpose(&engine, &first, pairs).unwrap()), automaton(&swapped));
    }
}

#[test]
fn a_key_has_its_members_in_order_and_once() {
    let random = &mut Random::new(0, 0);
    for round in 0..20_000 {
        let bound = [2, 9, 1 << 17, 1 << 40][round % 4];
        let mut members =
            Vec::from_iter((0..random.below(12)).map(|_| bound - 1 - random.below(9) as u64 % bound));
        let encoding = SubsetKeys::below(bound);
        let key = encoding.key(members.clone());
        members.sort_unstable();
        members.dedup();
        assert_eq!(Vec::from_iter(encoding.members(&key)), members);
    }
}

#[test]
fn sets_with_few_edges_and_with_many() {
    let engine = &Engine::roomy();
    for seed in 0..60 {
        let random = &mut Random::new(seed, 0);
        let letters = 1 + random.below(90) as u32;
        let mut plain = Plain::random(random, 7, letters, 1 + seed as usize % 7, false);
        // Enough states that the sets are lists, with the same edge often in several rows.
        plain.rows.resize(3000, (0, Vec::new()));
        let nfa = Nfa { table: plain.table(engine), initial: vec![0, 5] };
        let found = determinise(engine, &nfa, Bounds::NONE).unwrap().table;
        assert_eq!(Plain::of(engine, &found), plain.determinised(&nfa.initial), "{seed}");
    }
}

#[test]
fn a_search_against_the_clock_is_exhaustive_only_when_whole() {
    for engine in [Engine::roomy(), Engine::for_test(4 << 20, 1).spilling(3 << 10)] {
        let nfa = Plain::nth_from_end(11).table(&engine).into();
        let search =
            |until| determinise(&engine, &nfa, Bounds { until: Some(until), ..Bounds::states(5) }).unwrap();
        let late = search(0);
        assert!(late.exhaustive().is_none() && (5..1 << 11).contains(&late.table.states()));
        let early = search(u64::MAX);
        assert!(early.exhaustive().is_some() && early.table.states() == 1 << 11);
    }
}
