//! Each form of input gives its clean twin, and each fault its place.

use super::{parse_bytes, to_record};
use crate::group::{Presentation, Random};

fn read(text: &str) -> Presentation {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

const FORMS: [&str; 12] = [
    "G = <a b : aa, b^-3, {a b}^{7}>.",
    r"$G_2 = \left\langle a,b \,\middle|\, a^2 = b^{3} = (a\cdot b)^7 = e \right\rangle$",
    "⟨a, b ∣ a² = b⁻³ = (ab)⁷ = 1⟩",
    "# a comment\n<a,b | a^2, /* another */ b^2 = B, (a*\\\nb)^7,>",
    "G<a,b> := Group< a, b | a^2, b^3, (a*b)^7 >;",
    "F<a,b> := FreeGroup(2);\nG<x,y> := quo< F | a^2, b^3, (a*b)^7 >;",
    "gap> f := FreeGroup(\"a\", \"b\");;\ngap> x := f.1;; y := f.2;;\ngap> rels := [x^2, y^3, (x*y)^7];;\ngap> g := f / rels;",
    "F := FreeGroup([\"a\",\"b\"]); g := GeneratorsOfGroup(F); G := F/[g[1]^2, g[2]^3, (g[1]/b^-1)^7]; Size(G);",
    "F := FreeGroup(\"a\",\"b\"); AssignGeneratorVariables(F); G := F / ParseRelators(F, \"a^2 = b^3 = (ab)^7 = 1\");",
    "Generators:\n   a,b\nRelators:\n   aa\n   bbb\n   ababababababab\n",
    "Finitely presented group < a, b | a**2, b**3, (a*b)**7 >",
    "_RWS := rec(equations := [[b^2,b^-1],[(a*b)^7,IdWord]], extra := rec(x := [1,2]), generatorOrder := [a,b,b^-1], inverses := [a,b^-1,b]);",
];

#[test]
fn forms_of_one_group() {
    let clean = read("<a,b | a^2, b^3, (ab)^7>");
    for text in FORMS {
        let wide = |big: bool| {
            text.replace('\n', "\r\n")
                .encode_utf16()
                .flat_map(|unit| if big { unit.to_be_bytes() } else { unit.to_le_bytes() })
                .collect::<Vec<u8>>()
        };
        let marked = [
            [&[0xef, 0xbb, 0xbf], text.as_bytes()].concat(),
            [&[0xff, 0xfe], &wide(false)[..]].concat(),
            wide(true),
            text.into(),
        ];
        for bytes in marked {
            assert!(
                parse_bytes("test", &bytes)
                    .unwrap_or_else(|error| panic!("{text}: {error}"))
                    .presentation
                    .is_same_as(&clean),
                "{text}"
            );
        }
    }
    assert_eq!(read(&to_record(&clean, &clean.generators)), clean);
    assert!(!clean.is_same_as(&read("<a,b | a^2, b^3, (ab)^8>")));
}

#[test]
fn words() {
    for (relator, expected) in [
        ("[a,b]", "A*B*a*b"),
        ("(a,b)", "A*B*a*b"),
        ("Comm(a,b)", "A*B*a*b"),
        ("[a,b,a]", "B*A*b*a*A^2*B*a*b*a"),
        ("a^b", "B*a*b"),
        ("a^-b", "B*A*b"),
        ("a^(ab)", "B*A*a^2*b"),
        ("ab^2", "a*b^2"),
        ("aB^(-2)", "a*b^2"),
        ("ab = ba = b", "a*b*A*B, b*a*B"),
    ] {
        assert_eq!(read(&format!("<a,b | {relator}>")).to_string(), format!("<a, b | {expected}>"));
    }
    assert_eq!(read("<x_{1}, x₂, x12 | x1x2^2X12>").to_string(), "<x_1, x_2, x12 | x_1*x_2^2*X12>");
    assert_eq!(read("F := FreeGroup(2); F / [F.1^3];").generators(), ["f1", "F1", "f2", "F2"]);
    let reordered = read("<a,b | abAB>").reordered(&["b".into(), "A".into(), "a".into()]).unwrap();
    assert_eq!(
        (reordered.generators().join(""), reordered.to_string()),
        ("bBAa".into(), "<b, A | a*b*A*B>".into())
    );
}

#[test]
fn faults_are_named_with_their_place() {
    let many = format!("<{} | >", Vec::from_iter((0..501).map(|index| format!("x{index}"))).join(","));
    for (text, place, cause) in [
        ("", "1:1", "no presentation"),
        ("<a,b |\n a^2, abcb>", "2:9", "unknown generator `cb`"),
        ("<a,b | (ab^7>", "1:13", "expected `)`"),
        ("<a,a | >", "1:4", "listed twice"),
        ("<a | a^99999999999>", "1:8", "limit"),
        ("<a | (((a^1000)^1000)^1000)>", "1:23", "limit"),
        (&format!("<a | {}a>", "(".repeat(100_000)), "1:206", "nested"),
        (&many, "1:2392", "more generators"),
        ("<a | a^2^3>", "1:9", "ambiguous"),
        ("<a,b,ab,ba | aba>", "1:14", "ambiguous"),
        ("<a | a^n>", "1:8", "unknown generator `n`"),
        ("<a | a> <b | b>", "1:9", "nothing after"),
        ("M := FreeMonoid(2);", "1:6", "monoid"),
        ("F := FreeGroup(1); r := []; Add(r, F.1); G := F/r;", "1:29", "cannot follow `Add`"),
        (
            "rec(generatorOrder := [a,b],\n inverses := [a], equations := [])",
            "2:2",
            "inverse of `b` is missing",
        ),
        ("rec(generatorOrder := [a,b], inverses := [b,b], equations := [])", "1:43", "is not `a`"),
        ("rec(ordering := \"wreathprod\")", "1:17", "short-lex"),
        ("rec(isRWS := true\n generatorOrder := [a])", "2:2", "between fields"),
    ] {
        let error = parse_bytes("file", text.as_bytes())
            .err()
            .unwrap_or_else(|| panic!("{text} was accepted"))
            .to_string();
        assert!(
            error.starts_with(&format!("file:{place}: ")) && error.contains(cause),
            "{text:.60}: {error}"
        );
    }
}

#[test]
fn mangled_input_is_refused_or_reads_back() {
    let mut random = Random::new(1, 0);
    for _ in 0..20_000 {
        let (mut bytes, donor) = (
            FORMS[random.below(FORMS.len())].as_bytes().to_vec(),
            FORMS[random.below(FORMS.len())].as_bytes(),
        );
        let (at, from) = (random.below(bytes.len()), random.below(donor.len()));
        bytes.splice(
            at..(at + random.below(8)).min(bytes.len()),
            donor[from..].iter().copied().take(random.below(8)),
        );
        if let Ok(parsed) = parse_bytes("test", &bytes) {
            assert!(
                read(&to_record(&parsed.presentation, &parsed.presentation.generators))
                    .is_same_as(&parsed.presentation)
            );
        }
    }
}
