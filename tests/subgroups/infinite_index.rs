//! Subgroups of infinite index whose structure is known.

use std::time::Duration;

use super::*;

#[test]
fn special_subgroups_of_a_coxeter_group_have_its_relators_and_its_words() {
    let (group, _folder) =
        open("<a,b,c,d | a^2, b^2, c^2, d^2, (ab)^4, (bc)^3, (cd)^5, (ac)^4, (ad)^2, (bd)^2>");
    let subgroup = group.subgroup(&["a", "b", "c"]).unwrap();
    assert_eq!((subgroup.index().as_deref(), subgroup.quasiconvexity()), (Some("infinite"), Some(0)));
    let relators = ["h1^2", "h2^2", "h3^2", "(h2*h3)^3", "(h1*h2)^4", "(h1*h3)^4"];
    assert_eq!(subgroup.presentation().unwrap().relators, relators);
    let meet = subgroup.meet(&group.subgroup(&["b", "c", "d"]).unwrap()).unwrap();
    let random = &mut Random(6);
    for _ in 0..500 {
        let word = text(&random_word(random, 4, 0..8));
        let form = group.reduce(&word).unwrap().replace("IdWord", "");
        assert_eq!(has(&group, &subgroup, &word), !form.contains('d'));
        assert_eq!(has(&group, &meet, &word), !form.contains(['a', 'd']));
    }
}

/// The presentation of a conjugate, on the conjugates of the same generators, is of the same group.
#[test]
fn conjugates_have_the_same_presentation_and_stay_within_their_constant() {
    let random = &mut Random(7);
    for (presentation, generators, order) in [
        ("<a,b,c | a^2, b^3, c^7, abc>", &["a*b"][..], "7"),
        ("<a,b,c | a^2, b^2, c^2, (ab)^5, (bc)^4, (ac)^3>", &["a", "b", "a*b*a"], "10"),
        ("<a,b,c | a^3, b^3, c^2, (ab)^2, (bc)^7>", &["a", "b"], "12"),
    ] {
        let (group, _folder) = open(presentation);
        for _ in 0..8 {
            let by = text(&random_word(random, 3, 0..12));
            let subgroup = group
                .subgroup(&Vec::from_iter(generators.iter().map(|it| format!("({it})^({by})"))))
                .unwrap();
            assert_eq!(subgroup.index().as_deref(), Some("infinite"));
            let names = Vec::from_iter(subgroup.generators().into_iter().map(|it| it.0)).join(",");
            let (own, _folder) =
                open(&format!("<{names} | {}>", subgroup.presentation().unwrap().relators.join(",")));
            assert_eq!(own.order(), order);

            let members = own.words(thintri::Language::ShortLex, 0..=9).unwrap();
            let members =
                members.map(|word| word.replace("H1", "h1^-1").replace("H2", "h2^-1").replace("H3", "h3^-1"));
            let members = Vec::from_iter(members.map(|word| evaluate(&group, &subgroup, &word)));
            let length =
                |word: String| group.reduce(&word).unwrap().split('*').filter(|x| *x != "IdWord").count();
            let prefixes =
                members.iter().flat_map(|word| word.match_indices('*').map(|(end, _)| &word[..end]));
            let distance =
                |prefix| members.iter().map(|member| length(format!("({member})^-1*{prefix}"))).min();
            assert!(prefixes.map(distance).max().flatten() <= subgroup.quasiconvexity());
        }
    }
}

#[test]
fn products_of_generators_are_members_of_free_subgroups_of_a_surface_group() {
    let (group, _folder) = open("<a,b,c,d | [a,b][c,d]>");
    let random = &mut Random(8);
    for _ in 0..20 {
        let generators = texts(&[(); 2].map(|()| random_word(random, 4, 2..7)));
        let subgroup = group.subgroup(&generators).unwrap();
        let commute = group.reduce(&format!("[{}, {}]", generators[0], generators[1])).unwrap() == "IdWord";
        assert_eq!(
            (subgroup.index().as_deref(), subgroup.presentation().unwrap().free),
            (Some("infinite"), Some(!commute))
        );
        let factor = |x: &i32| format!("({})^{}", generators[x.unsigned_abs() as usize - 1], x.signum());
        let product = Vec::from_iter(random_word(random, 2, 1..12).iter().map(factor)).join("*");
        assert!(has(&group, &subgroup, &product));
    }
}

#[test]
fn a_factor_that_grows_as_fast_as_the_group_has_infinite_index() {
    let (group, _folder) = open("<a,b,c | [a,c], [b,c]>");
    let subgroup = group.subgroup(&["a", "b"]).unwrap();
    assert_eq!(
        (subgroup.index().as_deref(), subgroup.presentation().unwrap().free),
        (Some("infinite"), Some(true))
    );
    let flat = group.subgroup(&["ab", "c^2"]).unwrap();
    assert_eq!(flat.presentation().unwrap().relators, ["h1*h2*h1^-1*h2^-1"]);
}

#[test]
fn a_subgroup_with_no_acceptor_gives_only_what_is_proved() {
    let (group, folder) = open("<a,b | aba = bab>");
    let options = options().time_limit(Duration::from_millis(500));
    let subgroup = Subgroup::open(folder.path(), &["a^2", "b^2"], &options).unwrap();
    assert!(subgroup.stopped().is_some() && subgroup.suggestion().unwrap().contains("not quasiconvex"));
    assert_eq!((subgroup.index().as_deref(), subgroup.acceptor_states()), (Some("infinite"), None));
    assert!(has(&group, &subgroup, "b^2*a^-2*b^2"));
    for outcome in [
        subgroup.contains("a").map(drop),
        subgroup.presentation().map(drop),
        subgroup.meet(&subgroup).map(drop),
    ] {
        assert!(matches!(outcome, Err(thintri::Error::Stopped(_))));
    }
}
