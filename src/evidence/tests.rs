//! Flats are found where there are some, never elsewhere, and a forged one fails its check.

use super::conjugates::Counted;
use super::cover::{Cover, CoverClaim};
use super::rays::proof::ray_of;
use super::rays::{Ray, Rays, search};
use crate::actions::covers;
use crate::automatic::AutomaticGroup;
use crate::engine::Engine;
use crate::hyperbolic::oracle::with_group;
use crate::words::readers::parse_word;
use crate::words::{GeneratingSet, Presentation, Recipe};

const LETTERS: u64 = 1_000_000;

const HYPERBOLIC: [&str; 6] = [
    "<a,b | >",
    "<a,b | a^2, b^3, (ab)^7>",
    "<a,b,c,d | [a,b][c,d]>",
    "<a,b | a^2, b^3, (ab)^5>",
    // These have large centralisers, but of elements of finite order.
    "<a,b,c | c^13, [a,c], [b,c]>",
    "<a,b | b^17, [a,b]>",
];

#[test]
fn rays_are_found_exactly_in_groups_with_flats() {
    let flat = [
        "<a,b | [a,b]>",
        "<a,b | a^2, b^3, (ab)^6>",
        "<a,b | aba = bab>",
        "<a,b | abaB>",
        "<a,b | aaabABBAb>",
    ];
    for text in flat.into_iter().chain(HYPERBOLIC) {
        with_group(text, |engine, group| {
            let found = search(engine, group, &group.structure.differences, LETTERS).unwrap();
            assert_eq!(found.is_some(), flat.contains(&text), "{text}");
        });
    }
}

/// The true ray of an element.
fn ray(group: &AutomaticGroup, element: &str) -> Ray {
    let mut counted = Counted::new(group.generators, group.reducer().function());
    let element = counted.product(&[&parse_word("a test", element, group.generators).unwrap()]);
    ray_of(&group.words, &counted.powers(&element, 12), 6).unwrap()
}

#[test]
fn forged_rays_are_rejected() {
    let checked = |group: &AutomaticGroup, rays| Rays::checked(&Engine::roomy(), group, rays).unwrap();
    let fault = |group: &AutomaticGroup, rays: [Ray; 3]| checked(group, rays.into()).unwrap_err();
    with_group("<a,b,c,t | [a,b], t^2, [t,a], [t,b]>", |_, group| {
        let [a, b, inverse] = ["a", "b", "A"].map(|element| ray(group, element));
        assert!(checked(group, vec![a.clone(), b.clone(), inverse.clone()]).is_ok());
        assert!(checked(group, vec![a.clone(), b.clone()]).is_err());
        assert!(fault(group, [a.clone(), ray(group, "c"), inverse.clone()]).contains("do not commute"));
        assert!(fault(group, [a.clone(), ray(group, "a^3"), inverse.clone()]).contains("same infinite word"));
        let t = parse_word("a test", "t", group.generators).unwrap();
        let forgeries = [
            (Ray { element: t.clone(), ..b.clone() }, "does not spell"),
            (Ray { element: t.clone(), cycle: t, ..b.clone() }, "not short-lex"),
            (Ray { cycle: Vec::new(), element: Vec::new(), ..b.clone() }, "empty cycle"),
            (Ray { step: 0, ..b.clone() }, "step of 0"),
            (Ray { start: 1, ..b.clone() }, "does not spell"),
            (Ray { start: usize::MAX, ..b.clone() }, "too long"),
        ];
        for (forged, reason) in forgeries {
            assert!(fault(group, [a.clone(), forged, inverse.clone()]).contains(reason), "{reason}");
        }
    });
    // Z × C₂ is hyperbolic. The rays of a and a·t are parallel, however the second is cut into prefix and cycle.
    with_group("<a,t | t^2, [a,t]>", |_, group| {
        let along = ray(group, "a*t");
        let shifted =
            Ray { prefix: [&along.prefix[..], &along.cycle].concat(), start: along.start + 1, ..along };
        assert!(fault(group, [ray(group, "a"), ray(group, "A"), shifted]).contains("same infinite word"));
    });
}

#[test]
fn covers_are_found_exactly_in_groups_with_flats() {
    // The last is not automatic.
    let flat = ["<a,b | a^2, b^3, (ab)^6>", "<a,b | aba = bab>", "<a,b,c | Bab = a^2, [b,c]>"];
    for text in flat.iter().chain(&HYPERBOLIC) {
        let (engine, given) = (&Engine::roomy(), &text.parse().unwrap());
        let set = GeneratingSet::new(engine, given, &Recipe::default()).unwrap();
        let rules = crate::rewriting::Rewriter::after(engine, given, 2 * LETTERS).unwrap();
        let found = super::cover::search(engine, given, &set, rules.function(), LETTERS).unwrap();
        assert_eq!(found.is_some(), flat.contains(text), "{text}");
    }
}

#[test]
fn forged_covers_are_rejected() {
    // In the Klein bottle's group, a and b² generate a subgroup of index 2 that is Z².
    let given: Presentation = "<a,b | abaB>".parse().unwrap();
    let set = GeneratingSet::new(&Engine::roomy(), &given, &Recipe::default()).unwrap();
    let claim = CoverClaim {
        elements: ["a", "b^2"].map(|word| parse_word("a test", word, &given.generators).unwrap()).into(),
        action: [[0, 1], [0, 1], [1, 0], [1, 0]].map(Vec::from).into(),
        cocycles: [[[1, -1], [-1, 1], [0, 0], [0, 0]], [[0, 0], [0, 0], [0, 1], [-1, 0]]]
            .map(|cocycle| cocycle.map(Vec::from).into())
            .into(),
    };
    let fault = |change: fn(&mut CoverClaim)| {
        let mut forged = claim.clone();
        change(&mut forged);
        // No rewriting at all can show that two different words commute.
        Cover::checked(&given, &set, forged, |_| ()).unwrap_err()
    };
    assert!(fault(|_| ()).contains("do not commute"));
    assert!(fault(|claim| claim.elements[1] = claim.elements[0].repeat(2)).contains("independent"));
    assert!(fault(|claim| claim.cocycles[1] = claim.cocycles[0].clone()).contains("independent"));
    assert!(fault(|claim| claim.cocycles[0][1][0] += 1).contains("does not vanish"));
    assert!(fault(|claim| claim.action[0].fill(0)).contains("does not"));
    assert!(fault(|claim| claim.action[0][0] = 99).contains("a cover takes"));
}

/// The free group of rank 2 has 1, 3, 7, 26 and 97 conjugacy classes of subgroups of index 1 to 5.
#[test]
fn subgroups_of_low_index_are_each_met_once() {
    let mut seen = std::collections::BTreeMap::<usize, std::collections::BTreeSet<_>>::new();
    let count = |action: &crate::actions::Action| {
        seen.entry(action[0].len()).or_default().insert(action.clone());
        seen.get(&6).filter(|actions| actions.len() > 10).map(drop)
    };
    covers::search(&Engine::roomy(), &"<a,b | >".parse().unwrap(), 10 * LETTERS, count).unwrap();
    assert_eq!([1, 2, 3, 4, 5].map(|index| seen[&index].len()), [1, 3, 7, 26, 97]);
}
