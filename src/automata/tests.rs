//! Composites, comparisons and counts against brute force.

use num_bigint::BigInt;

use super::*;
use crate::engine::testing::Plain;
use crate::engine::{Bounds, Engine};
use crate::group::Random;

/// All words up to a length, in short-lex order.
fn words(letters: u32, longest: usize) -> Vec<Vec<u32>> {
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
        assert_eq!(
            separating_words(&engine, &a.table(&engine), &b.table(&engine), 1)
                .unwrap()
                .and_then(|mut words| words.pop()),
            expected
        );
    }
}

#[test]
fn composites_of_finite_relations() {
    let (engine, pairs) = (Engine::roomy(), Pairs { letters: 2 });
    let all = Vec::from_iter(words(2, 3).iter().map(|word| word_of(word)));
    let automaton = |relation: &[(usize, usize)]| {
        let (mut nfa, mut initial) = (Plain { letters: pairs.count(), rows: Vec::new() }, Vec::new());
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
        let (first, second) = (automaton(&r).table(&engine), automaton(&s).table(&engine));
        assert_eq!(
            Plain::of(&engine, &compose(&engine, &first, &second, pairs).unwrap()),
            automaton(&joined)
        );
        let swapped = Vec::from_iter(r.iter().map(|&(u, v)| (v, u)));
        assert_eq!(Plain::of(&engine, &transpose(&engine, &first, pairs).unwrap()), automaton(&swapped));
    }
}

#[test]
fn growth_series_match_the_counts() {
    let engine = Engine::roomy();
    for seed in 0..40 {
        let dfa =
            Plain::random(&mut Random::new(seed, 0), 40, 3, 1 + seed as usize % 3, false).determinised(&[0]);
        let acceptor = Acceptor::load(&engine, &dfa.table(&engine), "a test").unwrap();
        let (mut counts, mut expected) = (vec![BigInt::from(1); dfa.rows.len()], Vec::new());
        for _ in 0..150 {
            expected.push(counts[0].clone());
            counts =
                dfa.rows.iter().map(|row| row.1.iter().map(|edge| &counts[edge.1 as usize]).sum()).collect();
        }
        assert_eq!(Growth::new(&engine, &acceptor).unwrap().terms(&engine, 150).unwrap().0, expected);
        let finite = (expected[149] == BigInt::ZERO).then(|| expected.iter().sum::<BigInt>());
        assert_eq!(language_size(&engine, &acceptor).unwrap().map(BigInt::from), finite);
    }
}

#[test]
fn generating_functions_solve_their_linear_system() {
    let engine = Engine::roomy();
    let z = 41;
    let primes = Vec::from_iter(super::lane_primes().take(16));
    let lanes = super::Lanes::<16>::new(std::array::from_fn(|lane| primes[lane]));
    for seed in 0..60 {
        let mut random = Random::new(seed, 0);
        // Edges that go back are rare, so the graph has a tail, and sometimes no cycle at all.
        let edges = (0..40).map(|_| [random.below(24) as u32, random.below(24) as u32]).enumerate();
        let turn = |(index, [a, b]): (usize, [u32; 2])| match index < seed as usize % 4 {
            true => (a.max(b) / 2, a.min(b) / 2),
            false => (a.min(b) / 2, a.max(b) + 1),
        };
        let edges = Vec::from_iter(edges.map(turn));
        let walks = Walks::new(&engine, 25, || edges.iter().copied()).unwrap();
        let recurrence = super::Recurrence::guess(&engine, &walks, 0).unwrap();
        let numerators = recurrence.numerators(&engine, &lanes, &[z]).unwrap().unwrap().concat();
        let of = |vertex: u32| &numerators[walks.class[vertex as usize] as usize];
        let denominator = recurrence.denominator(z);
        assert_ne!(denominator, BigInt::ZERO);
        let mut total = Default::default();
        for vertex in 0..25 {
            let mut incoming = lanes.of(&(&denominator * u32::from(vertex == 0)));
            edges
                .iter()
                .filter(|edge| edge.1 == vertex)
                .for_each(|edge| lanes.add(&mut incoming, of(edge.0)));
            assert_eq!(lanes.product(of(vertex), &lanes.factor(&z.into())), incoming);
            lanes.add(&mut total, of(vertex));
        }
        let exact = walks.total(&engine, z).unwrap();
        assert_eq!((lanes.of(&exact.0), exact.1), (total, denominator));
    }
}

#[test]
fn modular_arithmetic() {
    assert_eq!(Vec::from_iter(primes().take(3).map(|m| (1 << 60) - m.p)), [93, 107, 173]);
    for m in primes().step_by(997).take(4) {
        for value in [0, 1, u128::from(m.p), u128::MAX, u128::MAX / 3, u128::from(m.p - 1).pow(2)] {
            assert_eq!(u128::from(m.reduce(value)), value % u128::from(m.p));
        }
        assert_eq!(m.mul(m.invert(12345), 12345), 1);
        assert_eq!(m.residue(&(-BigInt::from(m.p).pow(3) - 2)), m.p - 2);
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
        // So many states that the sets are lists, with the same edge often in several rows.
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
