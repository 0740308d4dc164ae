//! Each form of input gives its clean twin, and each fault its place.

use super::{Choices, Vocabulary, to_record};
use crate::automata::Letter;
use crate::engine::Random;
use crate::words::{Generators, Presentation};

fn parse_bytes(origin: &str, bytes: &[u8]) -> crate::Result<Presentation> {
    super::parse_bytes(origin, 1, bytes, Choices::default())
}

fn read(text: &str) -> Presentation {
    text.parse().unwrap_or_else(|error| panic!("{text}: {error}"))
}

const FORMS: &[&str] = &[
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
    "_RWS := rec(generatorOrder := [a,b,B], inverses := [a,B,b], equations := [[b^3,IdWord],[(a*b)^7,IdWord]]);\n[a,b], \"notes",
    r"Let $\pi_1(O) \cong \Delta(2,3,7) = \big\langle \{a,b\} ~|~ \begin{array}{l} a^2,~b^3, \\ (ab)^7 \end{array} \big\rangle$.",
    "<a,b | aa, bbb, (~b*~a)^7 = 1>",
    "<a,b | a = a', b''bb, (ab)'^7>",
    "n := 3;; F := FreeGroup(\"a\",\"b\");; A := 2*n + 1;; G := F/[[a^2, One(F)], [b^(n-1), b^-1], (F.1*F.2)^A];",
    "F := FreeGroup(\"a\",\"b\"); r := [a^2, (a*b)^7, b^3]; G := F / Concatenation(r{[1,3]}, [r[2]]);",
    "F := FreeGroup(\"a\",\"b\"); G := F/[a^2]; G := FactorGroupFpGroupByRels(G, [G.2^3, (G.1*G.2)^7]); IsFinite(G); quit;",
    "F := FreeGroup(\"a\",\"b\");;\nG := F / ParseRelators(GeneratorsOfGroup(F), \"a2, B3, (aB-1)7\");",
    "gap> F := FreeGroup(\"a\",\"b\");\n<free group on the generators [ a, b ]>\ngap> G := F/[F.1^2,\n> F.2^3, (F.1*F.2)^7];\n<fp group on the generators [ a, b ]>\ngap> Size(G);\ninfinity",
    "gap> H := Whatever(3);\n<fp group of size infinity on the generators [ a, b ]>\ngap> RelatorsOfFpGroup(H);\n[ a^2, b^3,\n  (a*b)^7 ]",
    "generators = [ a, b ]\nrelators = [\n a^2,\n b^3, (a*b)^7 ]",
    "> n := 7;\n> G<a,b> := Group<a,b | a^2, b^3,\n>   (a*b)^n>;\n> #G;\nInfinity",
    "F<a,b> := FreeGroup(2); r := [a^2 = 1]; G<x,y>, f := quo<F | r cat [b^3], [(a*b)^7]>; print Order(G);",
    "Finitely presented group G on 2 generators\nRelations\n  a^2 = Id(G)\n  b^3 = Id(G)\n  (a * b)^6 * a *\n  b = Id(G)",
    "sage: F.<a,b> = FreeGroup()\nsage: G = F / [a^2, ~b^3,\n....:   F([1,2])^7]\nsage: G.order()\n+Infinity",
    "F = FreeGroup('a,b')\nx, y = F.gens()\nG = F.quotient([x**2, F.1^3] + [(F.gen(0)*y)^7])  # (2,3,7)",
    "from sympy.combinatorics.free_groups import *\nF, a, b = free_group(\"a, b\")\nG = FpGroup(F, [a**2, b**3, (a*b)**7])",
    "julia> F = @free_group(:a, :b)\nFree group of rank 2\n\njulia> G, _ = quo(F, [a^2, F[2]^3, (inv(b)*a)^7]);",
    ">>> M.fundamental_group()\nGenerators:\n   a,b\nRelators:\n   aa\n   bbb\n   ababababababab\n",
    "Generators: a, b\nRelations:\n    a^2\n    b^3\n    a b a b a b a b a b a b a b\n",
    "n := 4; G<a,b> := Group<a,b | a^(2^(n-3)), b^(-2^2+1), (a*b)^(2^(n-1)-1)>;",
    r"\langle a,b \mid (a^2)^{1}, b^3, (ab)^{2^{3}-1} \rangle",
    "gap> F := FreeGroup(\"a\",\"b\");\n<free group on the generators [ a, b ]>\nr := [F.1^2,\n F.2^3, (F.1*F.2)^7];\n[ a^2, b^3,\n  (a*b)^7 ]\nF /\n r;",
    "In [1]: F.<a,b> = FreeGroup()\nr = [a^2, b^3, (a*b)^7]\n# the group\nF / r\nOut[1]:\nanything at all\n[1 0]\n[0 1]\n\nIn [2]: r\n[a^2, b^3, (a*b)^7]",
    "\u{1b}[1m\u{1b}[34mgap> \u{1b}[0m\u{1b}[31mF := FreeGroup(\"a\",\"b\");; G := F/[a^2, b^3, (a*b)^7];\u{1b}[0m\n\u{1b}[0m<fp group on the generators [ a, b ]>\u{1b}[K\ngap> Print(\"it is\");\nit is",
    "F := FreeGroup(\"a\",\"b\"); G := F/[a^2, b^3, (a*b)^7]; Size(Center(G)); Mine(G, x -> x^2 : max := 5); L := LowIndexSubgroupsFpGroup(G, 7);",
    "F<a,b> := FreeGroup(2); G := quo<F | a^2 = F!1, b^3, (a*b)^7>; W<p,q> := AutomaticGroup(G);",
    "F, a, b = free_group('a b')\nG = FpGroup(F, [a**2, b**3, (a*b)**7])\nC = coset_enumeration_r(G, [a], max_cosets=9)\nC.compress()",
    r"\langle a, b \;\lvert\; a^2 = b^3 = (ab)^7 = 1 \rangle",
    r"\text{Let } \Triangle(2,3,7) = \left\{ a, b \ | \ a^2 = b^3 = (ab)^7 = e \right\}.",
    "G(2,3) = gp(a, b; a^2, b^3, (ab)^7 = e)",
    "{a, b : a^2, b^3,\n (abab\nababababab)}",
    "<\"a\", \"b\" | a^2, b^3, (a*b)^6 *\n a*b>",
    "F := FreeGroup(\"a\",\"b\"); G := F/[a^2, b^3, (a*b)^7]; K := GF(7); S := SymmetricGroup(7); w := a*b;\n\
     h := GroupHomomorphismByImages(G, S, [G.1, G.2], [(1,2)(3,4), (2,5,6)]); Order(w); n := List([1..3], i -> Order(a/b^i)); G.1^2 = One(G);",
    "F<a,b> := FreeGroup(2); G := quo<F | a^2, b^3, (a*b)^7>; K<z> := CyclotomicField(7); h := hom<G -> Sym(3) | G.1 -> (1,2), G.2 -> (1,2,3)>;",
    "F := FreeGroup(\"a\",\"b\"); Print(\"order \", Size(F/[a^2, b^3, (a*b)^7]));",
];

#[test]
fn forms_of_one_group() {
    let clean = read("<a,b | a^2, b^3, (ab)^7>");
    for &text in FORMS {
        let wide = |big: bool| {
            let bytes = if big { u16::to_be_bytes } else { u16::to_le_bytes };
            Vec::from_iter(text.replace('\n', "\r\n").encode_utf16().flat_map(bytes))
        };
        let marked = [
            [&[0xef, 0xbb, 0xbf], text.as_bytes()].concat(),
            [&[0xff, 0xfe], &wide(false)[..]].concat(),
            [&[0xfe, 0xff], &wide(true)[..]].concat(),
            text.into(),
        ];
        assert!(parse_bytes("test", &wide(true)).unwrap_err().to_string().contains("no byte-order mark"));
        for bytes in marked {
            let read = parse_bytes("test", &bytes).unwrap_or_else(|error| panic!("{text}: {error}"));
            assert!(read.is_same_as(&clean), "{text}");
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
        ("comm(a,b)", "A*B*a*b"),
        ("ab'", "a*B"),
        ("ab^2", "a*b^2"),
        ("aB^(-2)", "a*b^2"),
        ("ab = ba = b", "a*b*A*B, b*a*B"),
    ] {
        assert_eq!(read(&format!("<a,b | {relator}>")).to_string(), format!("<a, b | {expected}>"));
    }
    assert_eq!(read("<x_{1}, x₂, x12 | x1x2^2X12>").to_string(), "<x_1, x_2, x12 | x_1*x_2^2*X12>");
    assert_eq!(read("F := FreeGroup(2); F / [F.1^3];").generators(), ["f1", "F1", "f2", "F2"]);
    let reordered = read("<a,b | abAB>").reordered(&["b".into(), "A".into(), "a".into()]).unwrap();
    assert_eq!(reordered.generators().join(""), "bBAa");
    assert_eq!(reordered.to_string(), "<b, A | a*b*A*B>");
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
        ("Z * <a | a^2>", "1:1", "another group"),
        ("the derived subgroup of H = <a | a^2>", "1:13", "expected a presentation"),
        ("G<a> := PolycyclicGroup< a | a^2 >;", "1:9", "cannot follow `PolycyclicGroup`"),
        ("<a,b | a^2 & b^3>", "1:12", "found `&`"),
        ("<a,b | a^2\n b^3>", "2:2", "put `,` before it"),
        (r"\langle a,b,r | \bar a \rangle", "1:17", "unknown TeX command `\\bar`"),
        (r"\langle a,b \suchthat ab \rangle", "1:13", "unknown TeX command `\\suchthat`"),
        (r"\langle a,d,n | a^2 \text{ and } d^3 \rangle", "1:28", "the text `and`"),
        ("<a,b abAB>", "1:6", "comma"),
        ("<a,b,abAB>", "1:6", "a generator or a relator"),
        ("<a,b | a^2, b^3\n (ab)^6>", "2:2", "put `,` before it"),
        ("<r,s | r^4 = 1 s^2 = 1 srs = r^-1>", "1:16", "put `,` before it"),
        ("<a,b | a^3=b^2 ab=ba>", "1:16", "put `,` before it"),
        ("<a,b | a^2\tb^3>", "1:12", "put `,` before it"),
        (r"\langle a,b \mid a^3 \; b^2 \rangle", "1:25", "put `,` before it"),
        ("<a,b | a2 = b3>", "1:9", "a power is written with `^`"),
        ("F := FreeGroup(1); for i in [1] do od;", "1:20", "no loop or condition"),
        ("<a,b,c | [a,b\n c]>", "2:2", "put `,` before it"),
        ("generators = [a, b] relators = [a^2, b^3\n a*b]", "2:2", "put `,` before it"),
        ("<a,A,b,B | abAB>", "1:4", "list only `a`. For two generators, list them in quotes"),
        ("Generators: a, A\nRelators:\n aaA", "1:16", "list only `a`"),
        ("<a,b,ab | ab, ba>", "1:11", "the generator of that name or a product"),
        ("<a,b,ab | Ab^3>", "1:11", "the inverse of `ab` or a product"),
        ("<x_12, x1_2 | x12>", "1:15", "unknown generator"),
        ("(a, b)", "1:1", "expected a presentation"),
        ("Z * (a | a^2)", "1:1", "another group"),
        ("W := FreeGroup(1); W.relators := [W.1^2];", "1:21", "GAP 3"),
        ("F := FreeGroup(1); r := [F.1^2];", "1:26", "takes no quotient"),
        ("F := FreeGroup(1); r := [F.1]; Print(r);", "1:26", "takes no quotient"),
        ("F := FreeGroup(1); r := [F.1^2, F.1^3]; G := F/r{[1]};", "1:33", "a word that reaches neither"),
        ("F := FreeGroup(1); r := [F.1^2]; r := [F.1^3]; G := F/r;", "1:26", "a word that reaches neither"),
        ("F := FreeGroup(1); G := F/[F.1^4]; w := F.1^2; w;", "1:41", "`--group G`"),
        ("F := FreeGroup(1); G := F/[F.1^4]; [F.1^2];", "1:37", "a word that reaches neither"),
        ("F := FreeGroup(\"a\"); r := \"a2\"; G := F/[];", "1:27", "a string that reaches neither"),
        ("F.<a> = FreeGroup()\nr = [[1,1], [1,1,1]]\nG = F/[r[0]]", "2:13", "a list that reaches neither"),
        (
            "F<a> := FreeGroup(1); e := a^2 = 1; G := quo<F | a^4>;",
            "1:28",
            "an equation that reaches neither",
        ),
        ("F := FreeGroup(1); G := F/[F.1^4]; Gamma := Mine(G);", "1:45", "`--group G`"),
        ("F := FreeGroup(1); G := F/[F.1^4]; Kill(G, [G.1^2]);", "1:36", "cannot follow `Kill`"),
        ("F := FreeGroup(1); G := F/[F.1^4]; Size(Kill(G, \"a2\"));", "1:41", "cannot follow `Kill`"),
        ("F := FreeGroup(1); G := F/[F.1^4]; r := List([2..3], i -> G.1^i);", "1:41", "cannot follow `List`"),
        ("F.<a> = FreeGroup()\nG = F/[a^4]\nG.kill(G.gen(0)).order()", "3:3", "cannot follow `kill`"),
        (r"\langle a,b | \{a,b\}^3 \rangle", "1:22", "expected `>`"),
        (r"\langle a,b | a*~b \rangle", "1:17", "space or an inverse"),
        ("<a,b | ~ab>", "1:11", "ambiguous"),
        ("<a,a' | >", "1:5", "prime"),
        ("F := FreeGroup(2); G := F/[[F.1,F.2]^2];", "1:28", "not a commutator"),
        ("F := FreeGroup(1); G := F/[F.1^4]; H := G/[G.1^2];", "1:42", "second group"),
        ("F := FreeGroup(1); G := F/[F.1^4]; K := DerivedSubgroup(G);", "1:41", "cannot follow"),
        ("F := FreeGroup(\"a\",\"n\"); G := F/[a^N];", "1:36", "`N` has no value"),
        ("F := FreeGroup(1); G := F/[F.1^Size(F)];", "1:32", "only running the script"),
        ("F.<a> = FreeGroup()\nn = 14 // 2\nG = F/[a^n]", "2:9", "expected a word"),
        ("F, a = free_group('a')\nG = FpGroup(F, [a**(2^3)])", "2:22", "not a power"),
        ("gap> F := FreeGroup(1);;\ngap> G := F/[F.1^2];\nError, no method", "3:1", "shows an error"),
        ("<fp group on the generators [ a ]>", "1:35", "relators are missing"),
        ("_RWS_Sub := rec(subGenerators := [a*b]);", "1:17", "subgroup"),
        (
            "rec(generatorOrder := [a], inverses := [a], equations := [], relators := [a])",
            "1:75",
            "unknown field",
        ),
        (
            "R := rec(generatorOrder := [a], inverses := [a], equations := []); Add(R.equations, 1);",
            "1:72",
            "may change",
        ),
        ("rec(generatorOrder := [a], inverses := [a], equations := [] + x)", "1:61", "after the equations"),
        ("n := 3; G := Group<a | a^2^n>;", "1:27", "ambiguous"),
        ("<a,b | a^b^a>", "1:11", "ambiguous"),
        ("<a | a^2^-1>", "1:9", "ambiguous"),
        ("<a | a^{2}^{3}>", "1:11", "ambiguous"),
        ("<a | a^(2^2^2)>", "1:12", "ambiguous"),
        ("<a | a^(2^-1)>", "1:13", "not an integer"),
        ("<a | a^(99999999999999999999 - 99999999999999999997)>", "1:30", "limit"),
        ("F = FreeGroup(\"a\",\"b\")\nG = F / [F.1^2]", "2:10", "write `:=`"),
        ("F = FreeGroup(2);;\nG = F / [F.1^2];", "2:10", "write `:=`"),
        (
            "In [1]: F, a = free_group('a')\nr = [a**2]\nr[0] = a\nG = FpGroup(F, r)",
            "3:6",
            "end of the statement",
        ),
        ("In [1]: F, a = free_group('a')\nr = [a**2, a]\ndel r[1]\nG = FpGroup(F, r)", "3:1", "`del`"),
        (
            "In [1]: F, a = free_group('a')\nr = [a**2, a]\nOut[1]: a\ndel r[1]\nG = FpGroup(F, r)",
            "4:1",
            "`del`",
        ),
        ("In [1]: F, a = free_group('a')\nn = 4\nn //= 2\nG = FpGroup(F, [a**n])", "3:4", "found `/`"),
        ("sage: F.<a> = FreeGroup()\nr = [a^2]\nmend(r)\nG = F/r", "3:1", "cannot follow `mend`"),
        ("gap> F := FreeGroup(1);;\nr := [];\nAdd(r,\n F.1);\nG := F/r;", "3:1", "cannot follow `Add`"),
        ("gap> F := FreeGroup(1);; G := F/[F.1^2\u{1b}[D3];", "1:39", "found `\\u{1b}`"),
        ("F := FreeGroup(1); r := [F.1^4]; G := F/r; H := Mine(G);", "1:49", "cannot follow `Mine`"),
        ("F := FreeGroup(1); r := [F.1^4]; G := F/r; G := Index2(G);", "1:49", "cannot follow `Index2`"),
        (
            "F := FreeGroup(1); r := [F.1^4]; G := F/r; DerivedSubgroup(G);",
            "1:44",
            "cannot follow `DerivedSubgroup`",
        ),
        ("F := FreeGroup(1); r := [F.1^4]; G := F/r; Mend(r); G := G/r;", "1:44", "cannot follow `Mend`"),
        ("F := FreeGroup(1); r := [F.1^4]; G := F/r; Mine(G/r);", "1:44", "cannot follow `Mine`"),
        ("F := FreeGroup(1); r := [F.1^4]; G := F/r; Read(\"more.g\");", "1:44", "cannot follow `Read`"),
        (
            "F, a = free_group('a')\nG = FpGroup(F, [a**4])\nG.relators.append(a)",
            "3:12",
            "cannot follow `append`",
        ),
        ("rec(isRWS := true\n generatorOrder := [a])", "2:2", "between fields"),
    ] {
        let error = parse_bytes("file", text.as_bytes()).expect_err(text).to_string();
        let is_placed = error.starts_with(&format!("file:{place}: "));
        assert!(is_placed && error.contains(cause), "{text:.60}: {error}");
    }
}

#[test]
fn mangled_input_is_refused_or_reads_back() {
    let mut random = Random::new(1, 0);
    for _ in 0..20_000 {
        let mut bytes = FORMS[random.below(FORMS.len())].as_bytes().to_vec();
        let donor = FORMS[random.below(FORMS.len())].as_bytes();
        let at = random.below(bytes.len());
        let from = random.below(donor.len());
        let end = (at + random.below(8)).min(bytes.len());
        bytes.splice(at..end, donor[from..].iter().copied().take(random.below(8)));
        if let Ok(parsed) = parse_bytes("test", &bytes) {
            assert!(read(&to_record(&parsed, &parsed.generators)).is_same_as(&parsed));
        }
    }
}

#[test]
fn each_dialect_keeps_its_own_meanings() {
    for (text, expected) in [
        ("F := FreeGroup(\"a\",\"b\"); F/[[a,b]];", "<a, b | a*B>"),
        ("F<a,b> := FreeGroup(2); quo<F | [a,b]>;", "<a, b | a, b>"),
        ("F<a,b> := FreeGroup(2); quo<F | (a,b)>;", "<a, b | A*B*a*b>"),
        ("F = FreeGroup(2)\nF / [F.1, [1,-2]]", "<x0, x1 | x1, x0*X1>"),
        (
            "# a comment; more\nF<a,b> := FreeGroup(2); R := [a,a,a]; # another\nquo<F | a^#R,\n b^# R\n>;",
            "<a, b | a^3, b^3>",
        ),
        ("F := FreeGroup(2); F / [F.1];", "<f1, f2 | f1>"),
        (
            "_xg := FreeGroup(2);\n_x1 := _xg.1;\n_x2 := _xg.2;\n_x_relators:=[\n_x1*_x2^-2,\n];",
            "<f1, f2 | f1*F2^2>",
        ),
        ("F := FreeGroup(\"a\", \"A\"); F / [a/A];", "<\"a\", \"A\" | a*A^-1>"),
        ("G<a,A> := Group<a, A | a^3*A>;", "<\"a\", \"A\" | a^3*A>"),
        ("<a,A | aA, a^3>", "<\"a\", \"A\" | a*A, a^3>"),
        ("<a,b,ab | a*b = ab>", "<a, b, ab | a*b*ab^-1>"),
        (r"\langle \alpha, \beta_1 | \alpha\beta_1^{-2} \rangle", "<alpha, beta_1 | alpha*beta_1^-2>"),
        ("Generators: a .. c\nRelations:\n    a b c^-1\n", "<a, b, c | a*b*C>"),
        ("<regina.GroupPresentation: < g0 .. g2 | g0^3, g2^2 g1 >>", "<g0, g1, g2 | g0^3, g2^2*g1>"),
        (r"\langle g0, \cdots, g2 | g_{0}g_{2}^{-1}, e \rangle", "<g_0, g_1, g_2 | g_0*G_2>"),
        (r"\langle g_0 | \cdot \rangle", "<g_0 | >"),
        (r"\langle \cdot | \cdot \rangle", "< | >"),
        (
            "g := CallFuncList(function() local F; F := FreeGroup(\"x0\"); return F/[F.1^3]; end,[]);",
            "<x0 | x0^3>",
        ),
        ("Generators: g0 .. g2\nRelations:\n  (none)", "<g0, g1, g2 | >"),
        (
            "Finitely presented group on 3 generators\nRelations\n  ($.1, $.3) = Id($)",
            "<f1, f2, f3 | F1*F3*f1*f3>",
        ),
    ] {
        assert_eq!(read(text).to_string(), expected, "{text}");
    }
}

/// Whatever the letters are called and however they are paired, the printed text has the same relators in the listed ones.
#[test]
fn what_is_printed_reads_back_as_the_same_group() {
    const NAMES: [&str; 19] = [
        "a", "A", "b", "B", "ab", "a_inv", "x_1", "x1", "X1", "e", "_g1", "_g2", "relators", "Comm", "rec",
        "F.1", "Ab", "α", "Α",
    ];
    for seed in 0..3000 {
        let mut random = Random::new(seed, 0);
        let mut unused = NAMES.to_vec();
        let count = 1 + random.below(7);
        let names =
            Vec::from_iter((0..count).map(|_| unused.swap_remove(random.below(unused.len())).to_owned()));
        let mut inverses = Vec::from_iter((0..names.len() as u16).map(Letter));
        for _ in 0..6 {
            let [x, y] = [(); 2].map(|()| random.below(names.len()));
            if inverses[x].index() == x && inverses[y].index() == y {
                inverses.swap(x, y);
            }
        }
        let word =
            |_| Vec::from_iter((0..3 + random.below(4)).map(|_| Letter(random.below(names.len()) as u16)));
        let relators = Vec::from_iter((0..3).map(word));
        let original = Presentation::new(Generators { names, inverses }, relators);

        let signed = |presentation: &Presentation| {
            let generators = &presentation.generators;
            let letter = |&x: &Letter| {
                (generators.names[x.min(generators.inverse(x))].clone(), x <= generators.inverse(x))
            };
            let long = presentation.relators.iter().filter(|relator| relator.len() > 2);
            let listed =
                generators.listed().map(|x| (generators.names[x].clone(), x == generators.inverse(x)));
            let long = long.map(|relator| Vec::from_iter(relator.iter().map(letter)));
            (Vec::from_iter(listed), Vec::from_iter(long))
        };
        assert_eq!(signed(&read(&original.to_string())), signed(&original), "{original}");
        assert_eq!(read(&to_record(&original, &original.generators)), original);
    }
}

fn chosen(text: &str, name: &str) -> crate::Result<Presentation> {
    super::parse_bytes("file", 1, text.as_bytes(), Choices { group: Some(name), ..Choices::default() })
}

#[test]
fn a_variable_chooses_among_the_groups_of_a_script() {
    let gap = "F := FreeGroup(\"a\");; r := [F.1^2, F.1^6];; G := F/r{[1]};; H := F/r{[2]};; S := Subgroup(H, [H.1^2]);;\n\
               Q := H/[H.1^3];; F := FreeGroup(\"b\");; K := F/[F.1^5];;\n\
               for L in LowIndexSubgroupsFpGroup(K, 5) do n := Index(K, L); Add(all, Mine(K, L)); od;";
    let magma = "G<a> := Group<a | a^2>; n := 3; H<a> := Group<a | a^n>; S := sub<H | a>;";
    let sage = "F.<a> = FreeGroup()\nG = F/[a^2]\nH = G.simplified()\nif G == H: print(G)";
    for (text, name, expected) in [
        (gap, "G", "<a | a^2>"),
        (gap, "H", "<a | a^6>"),
        (gap, "Q", "<a | a^6, a^3>"),
        (gap, "F", "<b | >"),
        (gap, "K", "<b | b^5>"),
        (magma, "G", "<a | a^2>"),
        (magma, "H", "<a | a^3>"),
        (sage, "G", "<a | a^2>"),
    ] {
        let group = chosen(text, name).unwrap_or_else(|error| panic!("{name}: {error}"));
        assert_eq!(group.to_string(), expected);
    }

    let start = "F := FreeGroup(1); r := [F.1^4]; s := r;";
    for (rest, cause) in [
        ("H := F/r;", "never assigns `G`"),
        ("G := r;", "does not hold a presented group"),
        ("G := F/r; G := Subgroup(G, [G.1^2]);", "cannot follow `Subgroup`"),
        ("Add(s, F.1^2); G := F/r;", "cannot follow `Add`"),
        ("n := Mend(s); G := F/r;", "cannot follow `Mend`"),
        ("s[1] := F.1; G := F/r;", "the end of the statement"),
        ("if false then n := 1; G := F/r; fi;", "`if`"),
        ("G := F/r; for i in [1..2] do G := G/[G.1^i]; od;", "may change `G`"),
        ("G := F/r; List([1], function(i) G := F; end);", "may change `G`"),
        ("G := F/r; H := G; H.relators := [];", "may change `G`"),
        ("G := F/r; Read(\"more.g\");", "may change `G`"),
    ] {
        let error = chosen(&format!("{start} {rest}"), "G").expect_err(rest).to_string();
        assert!(error.contains(cause), "{rest}: {error}");
    }
    for rest in ["G /= [a]", "G.relators.append(a)", "for i in [1]: H, G = 1, F"] {
        let error =
            chosen(&format!("F.<a> = FreeGroup()\nG = F/[a^2]\n{rest}"), "G").expect_err(rest).to_string();
        assert!(error.contains("may change `G`"), "{rest}: {error}");
    }
    let shared = "F, a = free_group('a')\nr = [a**4]\nG = FpGroup(F, r)";
    for rest in ["r.append(a**2)", "r += [a**2]", "r[0] = a", "for i in [1]: mend(r)"] {
        let error = chosen(&format!("{shared}\n{rest}"), "G").expect_err(rest).to_string();
        assert!(error.contains("may change `G`"), "{rest}: {error}");
    }
    assert!(chosen(&format!("{shared}\nr = [a]\nH = G.subgroup([a**2])"), "G").is_ok());
    let dropped = chosen("F := FreeGroup(1);\nr := F.1^2;\nG := F/[F.1^4];", "G").unwrap();
    assert!(dropped.notes().iter().any(|note| note.contains("a word on line 2 does not reach")));
    assert!(chosen("<a | a^2>", "G").unwrap_err().to_string().contains("not a script"));
}

#[test]
fn a_question_reads_any_word_that_the_presentation_could_have_held() {
    let gap = "n := 3;; F := FreeGroup(2);; x := F.1;; g := GeneratorsOfGroup(F);; w := x*g[2];; G := F/[x^2, w^n];;";
    let sage = "F.<a,b> = FreeGroup()\nG = F/[a^2]";
    let swapped = "F := FreeGroup(\"a\",\"b\");; A := F.1*F.2;; G := F/[A^3];;";
    for (text, word, expected) in [
        ("<a,b | a^2>", "AbA^-1", "a*b*a"),
        ("<x_1 | x1^2>", "X1 X_1", "x_1*x_1"),
        ("Generators:\n a,b\nRelators:\n AA\n", "aAB", "a*a*B"),
        (gap, "F.2*G.1^-1", "f2*f1"),
        (gap, "xf2 w^(n-2) F1", "f1*f2*f1*f2*f1"),
        (gap, "LeftQuotient(g[2], x)", "F2*f1"),
        (sage, "F.1*F([1,-2])*b.inverse()", "b*a*B*B"),
        (swapped, "F.1^-1*B", "A*B"),
        ("F<a,b> := FreeGroup(2); G<x,y> := quo<F | a^2>;", "(x,y)*G!1", "a*B*a*b"),
        ("Finitely presented group on 2 generators\nRelations\n $.1^2 = Id($)", "$.2*$.1", "f2*f1"),
        ("[[1,1], [2,2,2]]", "[2, -1, -2]", "b*a*B"),
        ("[[1,1], [2,2,2]]", "[1, 1]", "a*a"),
    ] {
        let group = read(text);
        let reversed = group.reordered(&Vec::from_iter(group.generators().iter().rev().cloned())).unwrap();
        for group in [group, reversed] {
            let found =
                Vocabulary::new(&group).word("word", word).unwrap_or_else(|error| panic!("{word}: {error}"));
            assert_eq!(group.generators.spell(&found), expected, "{word}");
        }
    }
    let error = Vocabulary::new(&read(swapped)).word("word", "b*A").unwrap_err().to_string();
    assert!(error.starts_with("word:1:3: `A` may be the script's variable"), "{error}");

    let later =
        chosen("F := FreeGroup(2); G := F/[F.1^2]; S := Subgroup(G, [G.1]); y := G.2; z := S.1;", "G")
            .unwrap();
    assert_eq!(Vocabulary::new(&later).word("word", "y").unwrap(), [Letter(1)]);
    assert!(Vocabulary::new(&later).word("word", "z").is_err());

    let start = "F := FreeGroup(2); G := F/[F.1^2]; x := G.1; w := G.2; n := 2; g := [G.1, G.2]; h := g;";
    for (rest, stale) in [
        ("for i in [1..3] do w := w*x; od;", "w"),
        ("for n in [1..3] do Print(x^n); od;", "x^n"),
        ("if true then Print(1); fi; w := x;", "w"),
        ("Remove(h, 1);", "g[1]"),
        ("h[1] := w; y := g[1];", "y"),
    ] {
        let vocabulary = Vocabulary::new(&chosen(&format!("{start} {rest}"), "G").unwrap());
        assert!(vocabulary.word("word", stale).is_err() && vocabulary.word("word", "x").is_ok(), "{rest}");
    }
}
