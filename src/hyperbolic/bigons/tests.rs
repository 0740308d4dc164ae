//! Bigons against brute force, and the test's power to fail.

use super::geodesics::equality;
use super::{BigonRow, BigonSearch, BigonTurn, Candidate, Patience, Tested, Widening, measure};
use crate::automata::{Letter, Word, each_pair, same_table};
use crate::engine::Random;
use crate::hyperbolic::oracle::{geodesics, with_balls, with_group, with_presentation, words};
use crate::words::{Generators, Presentation};

#[test]
fn differences_agree_with_balls() {
    with_balls(|engine, group, ball, radius| {
        let [quick, bigons] =
            [false, true].map(|it| measure(engine, group, &geodesics(engine, group), it).unwrap());
        assert_eq!(words(&quick.differences), words(&bigons.differences));
        assert_eq!(words(&bigons.differences), ball.bigon_differences(radius));
        let (one, other) = &bigons.widest;
        let mut reduction = group.reducer().start();
        let mut apart =
            |time: usize| reduction.product(&[&group.generators.invert(&one[..time]), &other[..time]]).len();
        assert_eq!((0..=one.len()).map(&mut apart).max(), Some(bigons.differences.longest()));
        assert_eq!(apart(one.len()), 0);
    });
}

#[test]
fn the_fixed_point_gives_the_automata_of_the_paper() {
    with_balls(|engine, group, _, _| {
        let papers = geodesics(engine, group);
        let found = BigonSearch::new(group).finish_by(engine, group, Patience::Endless, Widening::FixedPoint);
        let (own, _) = found.unwrap().unwrap();
        assert!(same_table(engine, own.equality(), papers.equality()).unwrap());
        assert!(same_table(engine, own.acceptor(), papers.acceptor()).unwrap());
    });
    with_group("<a,b | [a,b]>", |engine, group| {
        let found =
            BigonSearch::new(group).finish_by(engine, group, Patience::Width(12), Widening::FixedPoint);
        assert!(found.unwrap().is_none());
    });
}

#[test]
fn images_under_symmetries_are_mostly_needed_and_do_not_change_the_fixed_point() {
    let presentation: Presentation =
        "<a,b,c,d,e,f,g,h | abC, bcD, cdE, deF, efG, fgH, ghA, haB>".parse().unwrap();
    with_presentation(&presentation, |engine, group| {
        let mut search = BigonSearch::new(group);
        while search.rounds.is_empty() {
            let turn = search.take_turn(engine, group, Patience::Endless, Widening::FixedPoint).unwrap();
            let BigonTurn::SetAside(later, _) = turn else { panic!("one round is not enough") };
            search = later;
        }
        let known = search.elements.count();
        search.add_images(group, &presentation);
        let added = search.elements.words()[known..].to_vec();
        let (own, _) =
            search.finish_by(engine, group, Patience::Endless, Widening::FixedPoint).unwrap().unwrap();
        assert!(same_table(engine, own.equality(), geodesics(engine, group).equality()).unwrap());
        let bigons = measure(engine, group, &own, false).unwrap().differences;
        let is_known = |word: &&Word| bigons.find(word).is_some();
        assert!(2 * added.iter().filter(is_known).count() > added.len());
    });
}

#[test]
fn a_test_that_is_cut_off_proves_nothing() {
    with_group("<a,b,c | [a,b], [a,c]>", |engine, group| {
        let round = &mut BigonRow::default();
        let equality = equality(engine, group, &group.structure.differences, round).unwrap();
        assert!(Candidate::new(engine, group, &equality, 0, round).unwrap().is_none());
        let candidate = Candidate::new(engine, group, &equality, u64::MAX, round).unwrap().unwrap();
        for most in [0, 1, 5, 100, u64::MAX] {
            assert!(!matches!(candidate.clone().test(engine, group, most).unwrap().0, Tested::Proved(_)));
        }
    });
}

/// The Cayley graph of the group that some permutations generate, with a presentation that is read off it.
fn cayley_graph(permutations: &[Vec<usize>]) -> (Vec<Vec<usize>>, Presentation) {
    let invert = |p: &Vec<usize>| {
        Vec::from_iter((0..p.len()).map(|at| p.iter().position(|&image| image == at).unwrap()))
    };
    let letters = Vec::from_iter(permutations.iter().flat_map(|p| [p.clone(), invert(p)]));
    let generators = Generators::with_inverses(&["a", "b", "c"][..permutations.len()]);
    let mut elements = vec![(Vec::from_iter(0..letters[0].len()), Word::new())];
    let mut neighbours = Vec::new();
    let mut relators = Vec::new();
    while let Some((element, word)) = elements.get(neighbours.len()).cloned() {
        neighbours.push(Vec::from_iter(letters.iter().zip(0..).map(|(letter, x)| {
            let product = Vec::from_iter(element.iter().map(|&at| letter[at]));
            let word = [&word[..], &[Letter(x)]].concat();
            let number = elements.iter().position(|known| known.0 == product).unwrap_or(elements.len());
            match elements.get(number) {
                Some((_, known)) => relators.push([word, generators.invert(known)].concat()),
                None => elements.push((product, word)),
            }
            number
        })));
    }
    (neighbours, Presentation::new(generators, relators))
}

/// Twice Papasoglu's constant by its definition, in the graph with each edge cut into `parts`.
fn brute_twice_papasoglu(neighbours: &[Vec<usize>], parts: usize) -> usize {
    let mut graph = vec![Vec::new(); neighbours.len()];
    let mut starts = vec![0];
    for (from, others) in neighbours.iter().enumerate() {
        for to in std::collections::BTreeSet::from_iter(others.iter().copied().filter(|&to| from < to)) {
            let inner = graph.len()..graph.len() + parts - 1;
            graph.resize(inner.end, Vec::new());
            starts.extend(inner.clone().filter(|_| from == 0));
            for pair in Vec::from_iter([from].into_iter().chain(inner).chain([to])).windows(2) {
                graph[pair[0]].push(pair[1]);
                graph[pair[1]].push(pair[0]);
            }
        }
    }
    let from = |start: usize| {
        let mut distances = vec![usize::MAX; graph.len()];
        let mut queue = std::collections::VecDeque::from([start]);
        distances[start] = 0;
        while let Some(point) = queue.pop_front() {
            for &next in &graph[point] {
                if distances[next] == usize::MAX {
                    distances[next] = distances[point] + 1;
                    queue.push_back(next);
                }
            }
        }
        distances
    };
    let distances = Vec::from_iter((0..graph.len()).map(from));
    let width = |(p, q): (usize, usize)| {
        let is_between = |&r: &usize| distances[p][r] + distances[q][r] == distances[p][q];
        let mut between = Vec::from_iter((0..graph.len()).filter(is_between));
        between.sort_by_key(|&r| distances[p][r]);
        let layers = between.chunk_by(|&r, &s| distances[p][r] == distances[p][s]);
        layers.flat_map(|layer| each_pair(layer, layer)).map(|(&r, &s)| distances[r][s]).max()
    };
    let greatest = each_pair(starts, 0..graph.len()).filter_map(width).max().unwrap();
    assert!((2 * greatest).is_multiple_of(parts));
    2 * greatest / parts
}

fn measured(engine: &crate::engine::Engine, group: &crate::automatic::AutomaticGroup) -> usize {
    let geodesics = geodesics(engine, group);
    let bigons = measure(engine, group, &geodesics, true).unwrap();
    super::twice_papasoglu(engine, group, &geodesics, &bigons).unwrap()
}

#[test]
fn papasoglu_constant_agrees_with_its_definition() {
    with_group("<a,b,c | a^2, b^2, c^2, abc>", |engine, group| {
        assert_eq!(measured(engine, group), 4);
    });
    let mut tested = 0;
    for seed in 0..400 {
        let mut random = Random::new(seed, 0);
        let points = 3 + random.below(18);
        let affine = random.below(3) > 0;
        let count = 1 + random.below(3);
        let permutation = |_| {
            let mut images = Vec::from_iter(0..if affine { points } else { 4 + points % 2 });
            match affine {
                true => images.rotate_left(random.below(points)),
                false => (1..images.len()).for_each(|at| images.swap(at, random.below(at + 1))),
            }
            if random.below(3) == 0 {
                images.reverse();
            }
            images
        };
        let (neighbours, presentation) = cayley_graph(&Vec::from_iter((0..count).map(permutation)));
        if neighbours.len() <= 60 {
            with_presentation(&presentation, |engine, group| {
                let found = measured(engine, group);
                assert_eq!(found, brute_twice_papasoglu(&neighbours, 8), "seed {seed}");
            });
            tested += 1;
        }
    }
    assert!(tested > 200);
}
