//! Free groups, against the folding of Stallings.

use std::collections::BTreeSet;

use super::*;

/// The edges of a folded graph, in both directions. Its base is 0.
struct Folded(BTreeSet<(usize, i32, usize)>);

fn reduced(word: &[i32]) -> Word {
    word.iter().fold(Word::new(), |mut reduced, &x| {
        if reduced.pop_if(|last| *last == -x).is_none() {
            reduced.push(x);
        }
        reduced
    })
}

impl Folded {
    fn new(generators: &[Word]) -> Folded {
        let mut edges = BTreeSet::new();
        let mut count = 0;
        for word in generators.iter().map(|word| reduced(word)) {
            let vertex = |place: usize| if place.is_multiple_of(word.len()) { 0 } else { count + place };
            for (place, &x) in word.iter().enumerate() {
                edges.extend([(vertex(place), x, vertex(place + 1)), (vertex(place + 1), -x, vertex(place))]);
            }
            count += word.len();
        }
        while let Some((kept, dropped)) = edges
            .iter()
            .zip(edges.iter().skip(1))
            .find(|(a, b)| (a.0, a.1) == (b.0, b.1))
            .map(|(a, b)| (a.2, b.2))
        {
            let rename = |vertex| if vertex == dropped { kept } else { vertex };
            edges = edges.iter().map(|&(from, x, to)| (rename(from), x, rename(to))).collect();
        }
        Folded(edges)
    }

    fn vertices(&self) -> usize {
        BTreeSet::from_iter(self.0.iter().map(|edge| edge.0).chain([0])).len()
    }

    fn contains(&self, word: &[i32]) -> bool {
        let step = |at, x| self.0.iter().find(|edge| (edge.0, edge.1) == (at, x)).map(|edge| edge.2);
        reduced(word).into_iter().try_fold(0, step) == Some(0)
    }
}

fn some_generators(random: &mut Random) -> Vec<Word> {
    (0..random.below(5)).map(|_| random_word(random, 2, 0..9)).collect()
}

/// Random words, and products of some generators.
fn some_words(random: &mut Random, generators: &[Word]) -> Vec<Word> {
    let mut words = Vec::from_iter((0..12).map(|_| random_word(random, 2, 0..7)));
    for _ in 0..3 * generators.len() {
        let factors = random_word(random, generators.len() as u64, 1..6).into_iter().flat_map(|x| {
            let word = &generators[x.unsigned_abs() as usize - 1];
            if x > 0 { word.clone() } else { inverse(word) }
        });
        words.push(factors.collect());
    }
    words
}

#[test]
fn membership_index_and_freedom_agree_with_folding() {
    let (group, _folder) = open("<a,b | >");
    let random = &mut Random(1);
    let mut kinds = BTreeSet::new();
    for _ in 0..300 {
        let generators = some_generators(random);
        let folded = Folded::new(&generators);
        let subgroup = group.subgroup(&texts(&generators)).unwrap();
        let is_finite = folded.0.len() == 4 * folded.vertices();
        let index = if is_finite { folded.vertices().to_string() } else { "infinite".into() };
        assert_eq!(subgroup.index(), Some(index), "{generators:?}");
        let is_free = folded.0.len() / 2 + 1 - folded.vertices() == generators.len();
        let presentation = subgroup.presentation().unwrap();
        assert_eq!(
            (presentation.free, presentation.relators.is_empty()),
            (Some(is_free), is_free),
            "{generators:?}"
        );
        for word in some_words(random, &generators) {
            assert_eq!(
                has(&group, &subgroup, &text(&word)),
                folded.contains(&word),
                "{word:?} in {generators:?}"
            );
        }
        kinds.insert((is_finite, is_free));
    }
    assert_eq!(kinds.len(), 4);
}

#[test]
fn an_intersection_has_exactly_the_common_elements() {
    let (group, _folder) = open("<a,b | >");
    let random = &mut Random(2);
    let mut proper = 0;
    for _ in 0..150 {
        let lists = [(); 2].map(|()| some_generators(random));
        let folded = lists.each_ref().map(|list| Folded::new(list));
        let [one, other] = lists.each_ref().map(|list| group.subgroup(&texts(list)).unwrap());
        let meet = one.meet(&other).unwrap();
        for (_, word) in meet.generators() {
            assert!(one.contains(&word).unwrap() && other.contains(&word).unwrap(), "{lists:?}");
        }
        for word in (0..4).flat_map(|_| some_words(random, &lists[0])) {
            let is_common = folded.iter().all(|folded| folded.contains(&word));
            assert_eq!(has(&group, &meet, &text(&word)), is_common, "{word:?} in {lists:?}");
            proper += usize::from(is_common && !folded.iter().any(|it| it.vertices() == 1));
        }
    }
    assert!(proper > 100, "{proper}");
}

#[test]
fn words_that_grow_exponentially_are_abbreviated() {
    // These are a basis, and the word for the first letter has 2^39 letters.
    let letter = |place: usize| format!("x{place}");
    let (group, _folder) = open(&format!("<{} | >", Vec::from_iter((0..40).map(letter)).join(",")));
    let mut generators =
        Vec::from_iter((1..40).map(|place| format!("{}*{}^-2", letter(place - 1), letter(place))));
    generators.push(letter(39));
    let subgroup = group.subgroup(&generators).unwrap();
    let presentation = subgroup.presentation().unwrap();
    assert_eq!((subgroup.index().as_deref(), presentation.free), (Some("1"), Some(true)));
    assert!(presentation.relators.is_empty() && !presentation.abbreviations.is_empty());
    assert!(has(&group, &subgroup, "x0") && has(&group, &subgroup, "x3*x20^-1*x0"));

    generators.push("x0*x1".into());
    let subgroup = group.subgroup(&generators).unwrap();
    let presentation = subgroup.presentation().unwrap();
    assert_eq!(presentation.free, Some(false));
    assert!(presentation.relators.iter().all(|relator| evaluate(&group, &subgroup, relator) == "IdWord"));
}
