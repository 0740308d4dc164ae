//! Each kind of evidence that needs no structure runs alone on seeded random groups. Whatever it claims must pass the
//! stand-alone checker, and must agree with the route by automatic structures wherever that ends.

use super::claim::alone;
use super::proof::{Checker, Expected, Written};
use super::{
    Finding, Kind, Verdict, cancellation, cosets, coxeter, factors, matrices, rays, triangle_of_groups,
};
use crate::automata::Word;
use crate::automatic::{AutomaticGroup, StructureTurn, Wanted, first_turn};
use crate::engine::{Engine, Random};
use crate::error::Error;
use crate::hyperbolic::bigons::{BigonSearch, Patience, Widening};
use crate::words::{GeneratingSet, Order, Presentation};

/// The work of the search for a structure, and of that for rays.
const LETTERS: u64 = 300_000;

/// What one kind alone proves, which the checker must accept.
fn proved(kind: &dyn Kind, given: &Presentation, letters: u64) -> Option<Finding> {
    let engine = &Engine::roomy();
    let (proved, finding) = match alone(engine, given, kind, letters) {
        Err(Error::Rejected(reason)) if reason.contains("does not apply") => return None,
        outcome => outcome.unwrap_or_else(|error| panic!("{given}: {error}"))?,
    };
    let order = finding.order.as_ref().map(Order::to_string);
    let expected = Expected { given, verdict: Some(finding.verdict), order: order.as_deref() };
    let checked = Checker::default().check(engine, &proved.written, &expected);
    checked.unwrap_or_else(|error| panic!("{given}: {error}"));
    Some(finding)
}

/// Compares a finding with what a structure shows. Returns whether there was one that gave a verdict.
fn agrees(given: &Presentation, finding: &Finding) -> bool {
    let engine = &Engine::roomy();
    let wanted = Wanted { work: LETTERS, finite: true, notes: false };
    let (verdict, order) = match first_turn(engine, given, wanted).unwrap() {
        StructureTurn::Paused(_) => return false,
        StructureTurn::Finite(group, _) => {
            (Some(Verdict::Hyperbolic), Order::Finite(group.order(engine).unwrap()))
        }
        StructureTurn::Automatic(structure) => {
            let group = &AutomaticGroup::new(engine, &given.generators, &structure).unwrap();
            let has_a_flat = finding.flats.iter().any(|pair| spans_a_flat(group, pair));
            assert!(finding.flats.is_empty() || has_a_flat, "{given}");
            let patience = Patience::Width(structure.differences.longest() + 2);
            let verdict = match rays::search(engine, group, &structure.differences, LETTERS).unwrap() {
                Some(_) => Some(Verdict::NotHyperbolic),
                None => {
                    let thin =
                        BigonSearch::new(group).finish_by(engine, group, patience, Widening::FixedPoint);
                    thin.unwrap().map(|_| Verdict::Hyperbolic)
                }
            };
            (verdict, Order::of(engine, &group.words).unwrap())
        }
    };
    assert!(finding.order.as_ref().is_none_or(|own| *own == order), "{given}");
    assert!(verdict.is_none_or(|verdict| verdict == finding.verdict), "{given}");
    verdict.is_some()
}

/// Whether two words commute, and have no small relation.
fn spans_a_flat(group: &AutomaticGroup, [u, v]: &[Word; 2]) -> bool {
    let mut reduction = group.reducer().start();
    let power = |word, exponent| group.generators.power(word, exponent);
    let mut exponents = (0..=6).flat_map(|i| (-6..=6).map(move |j| (i, j))).filter(|&pair| pair != (0, 0));
    reduction.product(&[u, v]) == reduction.product(&[v, u])
        && exponents.all(|(i, j)| !reduction.product(&[&power(u, i), &power(v, j)]).is_empty())
}

/// Runs a kind on `count` groups. Returns how many of its hyperbolic verdicts, and of the others, were confirmed.
fn compare(kind: &dyn Kind, count: u64, letters: u64, group: impl Fn(&mut Random) -> String) -> [usize; 2] {
    let mut confirmed = [0; 2];
    for seed in 0..count {
        let given: Presentation = group(&mut Random::new(seed, 25)).parse().unwrap();
        if let Some(finding) = proved(kind, &given, letters).filter(|finding| agrees(&given, finding)) {
            confirmed[usize::from(finding.verdict == Verdict::NotHyperbolic)] += 1;
        }
    }
    confirmed
}

fn pick<T: Copy>(random: &mut Random, choices: &[T]) -> T {
    choices[random.below(choices.len())]
}

fn word(random: &mut Random, generators: usize, lengths: std::ops::Range<usize>) -> String {
    let length = lengths.start + random.below(lengths.len());
    (0..length).map(|_| char::from(b"aAbBcCdDeE"[random.below(2 * generators)])).collect()
}

/// Some random relators of the given `lengths`, of which some are raised to one of the `powers`.
fn presentation(
    random: &mut Random,
    generators: usize,
    relators: usize,
    lengths: std::ops::Range<usize>,
    powers: &[usize],
) -> String {
    let relators = (0..relators)
        .map(|_| format!("({})^{}", word(random, generators, lengths.clone()), pick(random, powers)));
    format!("<{} | {}>", &"a,b,c,d,e"[..2 * generators - 1], Vec::from_iter(relators).join(", "))
}

fn for_small_cancellation(random: &mut Random) -> String {
    let generators = 2 + random.below(4);
    let relators = 1 + random.below(2);
    presentation(random, generators, relators, 3..13, &[1, 1, 1, 2])
}

#[test]
fn small_cancellation_agrees() {
    let confirmed = compare(&cancellation::SmallCancellation, 150, 200_000, for_small_cancellation);
    assert!(confirmed[0] > 25, "{confirmed:?}");
    for flat in ["<a,b,c | abcABC>", "<a,b | [a,b]>", "<a,b,c | abc, acb>", "<a,b | aabb>"] {
        let finding = proved(&cancellation::SmallCancellation, &flat.parse().unwrap(), u64::MAX);
        assert!(finding.is_none(), "{flat}");
    }
}

/// C(p) and T(q), straight from their definitions.
#[test]
fn the_conditions_are_those_of_the_definitions() {
    let mut seen = std::collections::BTreeSet::new();
    for seed in 0..1500 {
        let given: Presentation = for_small_cancellation(&mut Random::new(seed, 1)).parse().unwrap();
        let generators = &given.generators;
        let shifts = |word: Word| (0..word.len()).map(move |at| [&word[at..], &word[..at]].concat());
        let both = given.reduced_relators().into_iter().flat_map(|word| [generators.invert(&word), word]);
        let members = Vec::from_iter(std::collections::BTreeSet::from_iter(both.flat_map(shifts)));
        let is_piece = |word: &[_]| members.iter().filter(|member| member.starts_with(word)).count() > 1;
        // The definition is more lenient only where a whole relator is a piece.
        if generators.has_involutions() || members.is_empty() || members.iter().any(|member| is_piece(member))
        {
            continue;
        }
        let fewest = |member: &Word| {
            let mut counts = vec![0];
            for end in 1..=member.len() {
                let ways =
                    (0..end).filter(|&start| is_piece(&member[start..end])).map(|start| counts[start] + 1);
                counts.push(ways.fold(7, usize::min));
            }
            counts[member.len()]
        };
        let p = members.iter().map(fewest).min().unwrap_or(7);
        let cancels = |one: &Word, next: &Word| {
            generators.inverse(one[one.len() - 1]) == next[0] && generators.invert(one) != *next
        };
        let closes = |start: &Word, length: usize| {
            let onwards = |ends: Vec<&Word>, _| {
                Vec::from_iter(members.iter().filter(|next| ends.iter().any(|end| cancels(end, next))))
            };
            (0..length).fold(vec![start], onwards).contains(&start)
        };
        let q = (3..7).find(|&length| members.iter().any(|start| closes(start, length))).unwrap_or(7);
        let (own_p, own_q, _) = cancellation::conditions(&Engine::roomy(), &given).unwrap();
        assert_eq!((own_p, own_q), (p, if (3..7).contains(&p) { q } else { 3 }), "{given}");
        seen.insert((own_p, own_q));
    }
    assert!(seen.len() > 10, "{seen:?}");
}

/// A Coxeter presentation in mixed spellings, from the order of each product. 0 leaves it infinite.
fn coxeter_group(
    random: &mut Random,
    rank: usize,
    order: impl Fn(&mut Random, usize, usize) -> usize,
) -> String {
    let mut relators = Vec::from_iter((0..rank).map(|s| format!("s{s}^{}", pick(random, &[2, -2]))));
    for (s, t) in (0..rank).flat_map(|s| (0..s).map(move |t| (s, t))) {
        let m = order(random, s, t);
        let braid = |first: usize, second: usize| {
            Vec::from_iter((0..m).map(|at| format!("s{}", [first, second][at % 2]))).join("*")
        };
        let spellings = [
            format!("(s{s}*s{t})^{m}"),
            format!("((s{t}^-1*s{s})^{m})^s0"),
            format!("{} = {}", braid(s, t), braid(t, s)),
        ];
        relators.extend((m > 0).then(|| spellings[random.below(3)].clone()));
    }
    format!("<{} | {}>", Vec::from_iter((0..rank).map(|s| format!("s{s}"))).join(","), relators.join(", "))
}

#[test]
fn moussong_agrees() {
    let confirmed = compare(&coxeter::Moussong, 80, u64::MAX, |random| {
        let rank = 3 + random.below(2);
        coxeter_group(random, rank, |random, _, _| pick(random, &[2, 2, 2, 3, 3, 3, 4, 5, 6, 0]))
    });
    assert!(confirmed.iter().all(|&count| count > 10), "{confirmed:?}");
}

/// thintri goes by the shapes of diagrams, and the checker by their determinants.
#[test]
fn moussong_agrees_with_the_checker_on_large_trees() {
    let engine = &Engine::roomy();
    let mut counts = [0; 3];
    for seed in 0..1500 {
        let random = &mut Random::new(seed, 2);
        let rank = 3 + random.below(8);
        let parents = Vec::from_iter((0..rank).map(|s| s.saturating_sub(pick(random, &[1, 1, 1, 1, 2, 3]))));
        let orders = [&[3][..], &[3, 3, 3, 3, 4], &[3, 3, 3, 5, 6, 7]][seed as usize % 3];
        let order = |random: &mut Random, s: usize, t| if parents[s] == t { pick(random, orders) } else { 2 };
        let given: &Presentation = &coxeter_group(random, rank, order).parse().unwrap();
        let finding = proved(&coxeter::Moussong, given, u64::MAX);
        counts[finding.as_ref().map_or(2, |it| it.flats.len())] += 1;
        if finding.is_none() {
            // The checker must not find it infinite.
            let set = &GeneratingSet::new(engine, given, &Default::default()).unwrap();
            let mut proof = Written::default();
            let among = |out: &mut super::proof::Text| {
                given.generators.listed().fold(out.token("among"), |line, s| line.word(&[s])).end()
            };
            proof.add((engine, given, set), "coxeter", among).unwrap();
            let expected = |order| Expected { given, verdict: Some(Verdict::Hyperbolic), order };
            let check = |order| Checker::default().check(engine, &proof, &expected(order));
            assert!(check(None).is_ok() && check(Some("infinite")).is_err(), "{given}");
        }
    }
    assert!(counts.iter().all(|&count| count > 100), "{counts:?}");
}

#[test]
fn triangles_of_groups_agree() {
    // The orders of x and y, and the other relators of a finite group on them.
    let corners = [
        (2, 2, "(xy)^2"),
        (2, 2, "(xy)^3"),
        (2, 2, "(xy)^4"),
        (2, 2, "(xy)^6"),
        (2, 3, "[x,y]"),
        (2, 3, "(xy)^2"),
        (2, 3, "(xy)^3"),
        (2, 3, "(xy)^4"),
        (2, 3, "(xy)^2 = (yx)^2"),
        (3, 3, "[x,y]"),
        (3, 3, "(xy)^2"),
        (3, 3, "yxYXyx"),
        (3, 3, "xyx = yxy"),
        (3, 3, "(xy)^3, (xY)^3"),
        (3, 3, "(xy)^2 = (yx)^2"),
    ];
    let confirmed = compare(&triangle_of_groups::TriangleOfGroups, 150, 400_000, |random| {
        let orders = [0; 3].map(|_| 2 + random.below(2));
        let mut corner = |mut pair: [usize; 2]| {
            pair.sort_by_key(|&side| orders[side]);
            let fitting =
                Vec::from_iter(corners.iter().filter(|it| [it.0, it.1] == pair.map(|at| orders[at])));
            let [x, y] = pair.map(|side| ["a", "b", "c"][side]);
            let y = if random.below(2) == 0 { y.into() } else { y.to_uppercase() };
            let inverse = |name: &str| format!("({name}^-1)");
            let relator = pick(random, &fitting).2.replace('x', x).replace('y', &y);
            relator.replace('X', &inverse(x)).replace('Y', &inverse(&y))
        };
        let relators = [[0, 1], [1, 2], [0, 2]].map(&mut corner).join(", ");
        format!("<a,b,c | a^{}, b^{}, c^{}, {relators}>", orders[0], orders[1], orders[2])
    });
    assert!(confirmed.iter().all(|&count| count > 5), "{confirmed:?}");
}

#[test]
fn cosets_agree() {
    let confirmed = compare(&cosets::ByCosets, 300, 100_000, |random| {
        let generators = 2 + random.below(2);
        let relators = generators + random.below(2);
        presentation(random, generators, relators, 1..7, &[1, 1, 2, 2, 3, 4])
    });
    assert!(confirmed[0] > 80, "{confirmed:?}");
}

/// Each generator is a thousandth power of the one before, so the exponents outgrow 64 bits before they cancel.
#[test]
fn cosets_survive_huge_exponents() {
    let given = "<a,b,c,d,e,f,g,h | b = a^1000, c = b^1000, d = c^1000, e = d^1000, f = e^1000, g = f^1000, h = g^1000, \
                 h = a^2, h^7 = a>";
    let order = proved(&cosets::ByCosets, &given.parse().unwrap(), 1 << 32).unwrap().order;
    // 10²¹ − 2 and 13 are coprime.
    assert_eq!(order, Some(Order::Finite(1u8.into())));
}

#[test]
fn factors_agree() {
    let confirmed = compare(&factors::ByFactors, 150, 20_000, |random| {
        let relators = 2 + random.below(2);
        let text = presentation(random, 4, relators, 1..6, &[1, 1, 1, 2, 3]);
        let [u, v] = [0; 2].map(|_| word(random, 4, 1..3));
        let extra = if random.below(2) == 0 { format!(", [{u},{v}]") } else { String::new() };
        text.replace('>', &format!("{extra}, abcd{u}>"))
    });
    assert!(confirmed[0] > 40 && confirmed[1] > 0, "{confirmed:?}");
}

#[test]
fn matrices_agree() {
    let confirmed = compare(&matrices::ByMatrices::Flat, 120, 700_000, |random| {
        let [u, v] = [0; 2].map(|_| word(random, 2, 1..4));
        let [m, n] = [0; 2].map(|_| pick(random, &[1, 1, 2, 3, -1, -2]));
        let relators = [
            format!("(({u})^{m})^({v}) = ({u})^{n}"),
            format!("({u})^{m} = ({v})^{n}"),
            word(random, 2, 4..10),
        ];
        let torsion = pick(random, &["", "", ", a^2", ", b^3", ", a^4, b^6"]);
        format!("<a,b | {}{torsion}>", relators[random.below(3)])
    });
    assert!(confirmed[0] == 0 && confirmed[1] > 8, "{confirmed:?}");
}
