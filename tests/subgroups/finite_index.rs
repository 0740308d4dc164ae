//! Seeded subgroups of finite index, against GAP.

use serde_json::{Value, json};

use super::common::{ENDLESS, Sandbox, has_tool};
use super::*;

/// Two presentations are compared by their orders, or else by their abelian invariants and those of their subgroups of index 2.
const PRELUDE: &str = "\
SizeScreen([4096]);; F := FreeGroup(3);; a := F.1;; b := F.2;; c := F.3;;
Traits := P -> [AbelianInvariants(P), SortedList(List(LowIndexSubgroupsFpGroup(SimplifiedFpGroup(P), 2), AbelianInvariants))];;
Same := function(P, Q, isFinite) if isFinite then return Size(P) = Size(Q); fi; return Traits(P) = Traits(Q); end;;
Of := function(G, words) return Subgroup(G, List(words, w -> MappedWord(w, [a, b, c], GeneratorsOfGroup(G)))); end;;
";

fn gap(script: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("script.g", format!("{PRELUDE}{script}\nPrint(\"\\n\");"));
    let printed = sandbox.shell("gap -q -A --bare --quitonbreak script.g </dev/null").replace("\\\n", "");
    serde_json::from_str(&printed).unwrap_or_else(|_| panic!("{printed}"))
}

/// The group that a subgroup's presentation defines, for GAP.
fn presented(subgroup: &Subgroup) -> String {
    let names = Vec::from_iter(subgroup.generators().into_iter().map(|it| it.0));
    let presentation = subgroup.presentation().unwrap();
    assert_eq!(presentation.abbreviations, []);
    let quotient = format!("{{{}}} -> [{}]", names.join(","), presentation.relators.join(","));
    format!(
        "CallFuncList(free -> free / CallFuncList({quotient}, GeneratorsOfGroup(free)), [FreeGroup({})])",
        names.len()
    )
}

/// Compares the subgroups that some lists of words generate, and the intersections of neighbours. `relators` are in a, b and c.
fn compare(relators: &str, lists: &[Vec<Word>], until: Until, is_finite: bool) {
    let folder = tempfile::tempdir().unwrap();
    let options = Options::new(1 << 30).until(until);
    thintri::run(&format!("<a,b,c | {relators}>").parse().unwrap(), folder.path(), &options).unwrap();
    let random = &mut Random(5);
    let mut ours = Vec::new();
    let mut script = format!("G := F / [{relators}];; found := [];; K := G;;\n");
    let mut before = Subgroup::open(folder.path(), &["a", "b", "c"], &options).unwrap();
    for list in lists {
        let subgroup = Subgroup::open(folder.path(), &texts(list), &options).unwrap();
        let words = texts(&Vec::from_iter((0..20).map(|_| random_word(random, 3, 0..12))));
        let number = |subgroup: &Subgroup| subgroup.index().unwrap().parse::<u64>().unwrap();
        let representatives = subgroup.coset_representatives().unwrap();
        assert_eq!(representatives.len() as u64, number(&subgroup));
        for (one, other) in representatives.iter().zip(&representatives[1..]).take(30) {
            assert!(!subgroup.contains(&format!("({one})*({other})^-1")).unwrap());
        }
        let contains = Vec::from_iter(words.iter().map(|word| subgroup.contains(word).unwrap()));
        ours.push(json!([number(&subgroup), contains, true, number(&subgroup.meet(&before).unwrap())]));
        script += &format!(
            "H := Of(G, [{}]);; P := {};;\n\
             Add(found, [Index(G, H), List(GeneratorsOfGroup(Of(G, [{}])), w -> 1^Image(FactorCosetAction(G, H), w) = 1),\n\
             Same(P, Image(IsomorphismFpGroup(H)), {is_finite}), Index(G, Intersection(H, K))]);; K := H;;\n",
            texts(list).join(","),
            presented(&subgroup),
            words.join(","),
        );
        before = subgroup;
    }
    assert_eq!(json!(ours), gap(&format!("{script}Print(found);")), "{relators}");
}

#[test]
fn subgroups_of_finite_groups() {
    if !has_tool("gap") {
        return;
    }
    let random = &mut Random(3);
    for relators in [
        "a^2, b^2, c^2, (a*b)^5, (b*c)^3, (a*c)^2",
        "a^2, b^3, c*(a*b)^-1, c^7, (a^-1*b^-1*a*b)^8",
        "a^9, b^6, b^-1*a*b*a^-2, c*a^3",
    ] {
        for until in [Until::Verdict, Until::Automatic] {
            let list = |_| Vec::from_iter((0..1 + random.below(2)).map(|_| random_word(random, 3, 0..8)));
            compare(relators, &Vec::from_iter((0..6).map(list)), until, true);
        }
    }
}

/// Generators of GAP's subgroups of low index, each list mixed by seeded moves of Nielsen.
fn low_index(relators: &str, index: usize, random: &mut Random) -> Vec<Vec<Word>> {
    let found = gap(&format!(
        "Print(List(LowIndexSubgroupsFpGroup(F / [{relators}], {index}),\n\
         H -> List(GeneratorsOfGroup(H), g -> LetterRepAssocWord(UnderlyingElement(g)))));"
    ));
    let mut lists: Vec<Vec<Word>> = serde_json::from_value(found).unwrap();
    while lists.len() > 6 {
        lists.swap_remove(random.below(lists.len() as u64) as usize);
    }
    for list in &mut lists {
        for _ in 0..4 {
            let [one, other] = [(); 2].map(|()| random.below(list.len() as u64) as usize);
            let factor = if one == other { Word::new() } else { list[other].clone() };
            list[one] = [inverse(&list[one]), factor].concat();
        }
    }
    lists
}

#[test]
fn subgroups_of_infinite_groups() {
    if !has_tool("gap") {
        return;
    }
    let random = &mut Random(4);
    for (relators, index) in [
        ("a^2, b^3, c^7, a*b*c", 15),
        ("a^2, b^2, c^2, (a*b)^4, (b*c)^4, (a*c)^3", 6),
        ("a^2*b^2*c^2", 3),
        ("a*b*a*(b*a*b)^-1, c*a*b", 6),
        ("a*b*a^-1*b^-1, a*c*a^-1*c^-1, c^3", 4),
    ] {
        compare(relators, &low_index(relators, index, random), Until::Automatic, false);
    }
    // The group of Baumslag and Solitar has no structure.
    let relators = "b^-1*a*b*a^-2, c";
    compare(relators, &low_index(relators, 9, random), Until::Verdict, false);
}

#[test]
fn a_finite_index_needs_no_structure_and_no_verdict() {
    let sandbox = Sandbox::new();
    sandbox.run(3, &["run", ENDLESS, "--time-limit", "1ms", "--work-dir", "g"]);
    let found =
        sandbox.json(0, &["subgroup", "g", "a^3", "b", "--contains", "a", "--contains", "a^6", "--cosets"]);
    assert_eq!((&found["index"], &found["acceptor_states"]), (&json!("3"), &Value::Null));
    assert_eq!((&found["contains"], &found["expressions"]), (&json!([false, true]), &json!([null, "h1^2"])));
    assert_eq!(
        (&found["free"], &found["coset_representatives"]),
        (&json!(false), &json!(["IdWord", "a", "A"]))
    );
    assert_eq!(sandbox.json(0, &["status", "g"])["status"], "stopped");
}

#[test]
fn a_small_subgroup_of_a_huge_finite_group_needs_no_cosets() {
    let names = "abcdefgh".chars().collect::<Vec<_>>();
    let order = |i: usize, j: usize| if (i + 1 == j && j < 7) || (i, j) == (2, 7) { 3 } else { 2 };
    let pairs = (0..8).flat_map(|j| (0..j).map(move |i| (i, j)));
    let relators = pairs.map(|(i, j)| format!("({}{})^{}", names[i], names[j], order(i, j)));
    let relators = Vec::from_iter(names.iter().map(|x| format!("{x}^2")).chain(relators));
    let (e8, _folder) = open(&format!("<a,b,c,d,e,f,g,h | {}>", relators.join(",")));
    let subgroup = e8.subgroup(&["a", "b"]).unwrap();
    assert_eq!(subgroup.index(), Some((696_729_600 / 6).to_string()));
    assert_eq!(subgroup.presentation().unwrap().relators, ["h1^2", "h2^2", "(h1*h2)^3"]);
}
