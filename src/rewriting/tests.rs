//! The incremental index against a plain search, and completion on finite groups.

use super::{Buffers, Rules, Sweep, System};
use crate::automata::{Letter, Word};
use crate::engine::{Engine, Random};
use crate::words::{Presentation, ShortLex};

/// Replaces the left side that ends first, until there is none.
fn plain_rewrite(system: &System, mut word: Word) -> Word {
    let first = |word: &Word| {
        (1..=word.len())
            .find_map(|end| Some((end, system.sides().find(|(left, _)| word[..end].ends_with(left))?)))
    };
    while let Some((end, (left, right))) = first(&word) {
        word.splice(end - left.len()..end, right.iter().copied());
    }
    word
}

#[test]
fn the_index_follows_rules_as_they_come_and_go() {
    let engine = Engine::roomy();
    let free = "<a, b | >".parse::<Presentation>().unwrap();
    for seed in 0..30 {
        let mut random = Random::new(seed, 0);
        let mut system = System::new(&engine, &free.generators, Rules::default()).unwrap();
        let mut word = |length: usize| Word::from_iter((0..length).map(|_| Letter(random.below(3) as u16)));
        // Later equations are shorter, so they displace earlier rules.
        for length in (0..60).map(|step| 9 - step / 10) {
            system.equate_all([(word(length), word(length))]).unwrap();
            let sample = word(30);
            let mut rewritten = sample.clone();
            system.rewrite(&mut rewritten, &mut Buffers::default()).unwrap();
            assert_eq!(rewritten, plain_rewrite(&system, sample));
        }
        for (left, _) in system.sides() {
            let is_inside = |other: &[Letter]| left.windows(other.len()).any(|part| part == other);
            assert_eq!(system.sides().filter(|(other, _)| is_inside(other)).count(), 1);
        }
    }
}

#[test]
fn completion_finds_the_orders_of_finite_groups() {
    let engine = Engine::roomy();
    let groups = [
        ("<a,b | a^2, b^3, (ab)^5>", 60),
        ("<a,b | a^2, b^3, (ab)^7, [a,b]^4>", 168),
        ("<a,b | Aba = b^2, Bab = a^2>", 1),
    ];
    for (text, order) in groups {
        let presentation: Presentation = text.parse().unwrap();
        let system = System::completed(&engine, &presentation, ShortLex, u64::MAX).unwrap();
        let mut irreducible = vec![Word::new()];
        let mut next = 0;
        while let Some(word) = irreducible.get(next).cloned() {
            let longer = presentation.generators.letters().map(|x| [&word[..], &[x]].concat());
            irreducible.extend(longer.filter(|longer| plain_rewrite(&system, longer.clone()) == *longer));
            next += 1;
        }
        assert_eq!(irreducible.len(), order, "{text}");
    }
}

#[test]
fn completion_recovers_the_rules_that_it_sheds() {
    let engine = Engine::roomy();
    let presentation: Presentation = "<a,b | a^2, b^3, (ab)^7, [a,b]^4>".parse().unwrap();
    for period in [3, 10, 40] {
        let mut system = System::new(&engine, &presentation.generators, Rules::default()).unwrap();
        let mut sweep = Sweep::default();
        let mut steps = 0;
        while system.add_relations(&presentation).unwrap() || !sweep.confluent {
            system.advance(&mut sweep).unwrap();
            steps += 1;
            if steps % period == 0 && steps < 200 {
                system.shed(&mut sweep, &[]).unwrap();
            }
        }
        let group = system.finite_group(&presentation).unwrap().unwrap();
        assert_eq!(group.order(&engine).unwrap(), 168u32.into());
    }
}
