//! The search for a subgroup under stops, and with tiny bounds on its words.

use std::path::Path;

use super::Subgroup;
use crate::actions::Abelianisation;
use crate::api::question_tests::{begin, options};
use crate::engine::{Engine, Random};
use crate::error::Result;
use crate::job::fault_tests::scratch;

fn subgroup(folder: &Path, words: &[impl AsRef<str>], ticks: Option<u64>) -> Result<Subgroup> {
    Subgroup::open(folder, words, &options(ticks))
}

/// All that a subgroup claims, with `None` for what it leaves open.
fn claims(subgroup: &Subgroup) -> Vec<Option<String>> {
    let members = ["a", "b", "ab", "a^2", "abab", "aBab^2"].map(|word| subgroup.contains(word).ok());
    let states = subgroup.acceptor_states().map(|states| states.to_string());
    members.into_iter().map(|it| Some(it?.to_string())).chain([subgroup.index(), states]).collect()
}

#[test]
fn a_stopped_search_claims_nothing_false_and_goes_on() {
    for (group, words) in [
        ("<a,b | a^2, b^3, (ab)^7>", &["[a,b]", "b*[a,b]^2*a*b*a*B*a*B*a*b*a"][..]),
        ("<a,b | a^2, b^3, (ab)^7, [a,b]^8>", &["ab"]),
        ("<a,b | [a,b]>", &["a^20*b^3", "a^4*b^19"]),
        ("<a,b | a^4, b^4, (ab)^4>", &["a^2", "b^2*a*b^-1*a*b"]),
    ] {
        let home = scratch();
        let [clean, stopped] = ["clean", "stopped"].map(|name| home.path().join(name));
        begin(&clean, group);
        begin(&stopped, group);
        let expected = claims(&subgroup(&clean, words, None).unwrap());
        assert!(expected.iter().all(Option::is_some), "{group}");
        let mut stops = 0;
        for ticks in (0..).map(|step| 2 + step * step / 4) {
            let found = match subgroup(&stopped, words, Some(ticks)) {
                Err(error) if error.is_limit() => continue,
                found => found.unwrap(),
            };
            let claims = claims(&found);
            let are_true =
                claims.iter().zip(&expected).all(|(claim, truth)| claim.is_none() || claim == truth);
            assert!(are_true, "{group}");
            if found.stopped().is_none() {
                break;
            }
            stops += 1;
        }
        assert!(stops >= 3, "{group}: {stops}");
    }
}

#[test]
fn work_that_was_saved_for_another_subgroup_is_left_out() {
    let home = scratch();
    begin(home.path(), "<a,b | [a,b]>");
    let annexes = || {
        let folders = std::fs::read_dir(home.path().join("state/questions")).unwrap();
        Vec::from_iter(folders.map(|entry| entry.unwrap().path()))
    };
    let index = |words| subgroup(home.path(), words, None).unwrap().index().unwrap();
    assert_eq!(index(&["a^30", "b^30"]), "900");
    let first = annexes().remove(0);
    assert_eq!(index(&["a^31", "b^30"]), "930");
    let second = annexes().into_iter().find(|annex| *annex != first).unwrap();
    std::fs::remove_dir_all(&second).and_then(|()| std::fs::rename(&first, &second)).unwrap();
    assert_eq!(index(&["a^31", "b^30"]), "930");
}

/// Under test few words are short enough to write out, so these presentations have abbreviations. A missing relator would show
/// in their abelianisation.
#[test]
fn presentations_with_abbreviations_have_the_right_homology() {
    let random = &mut Random::new(1, 0);
    for (group, expected) in [("<a,b | [a,b]>", "Z^2"), ("<a,b | [a,b], a^101, b^101>", "(Z/101)^2")] {
        let home = scratch();
        begin(home.path(), group);
        let mut abbreviated = 0;
        for _ in 0..6 {
            let words = [(); 3].map(|()| format!("a^{}*b^-{}", 1 + random.below(60), 1 + random.below(60)));
            let presentation = subgroup(home.path(), &words, None).unwrap().presentation().unwrap();
            abbreviated += usize::from(!presentation.abbreviations.is_empty());
            let definitions =
                presentation.abbreviations.iter().map(|(name, word)| format!("{name} = {word}"));
            let names = presentation.abbreviations.iter().map(|(name, _)| format!(", {name}"));
            let relators = Vec::from_iter(definitions.chain(presentation.relators.iter().cloned()));
            let text = format!("<h1, h2, h3{} | {}>", String::from_iter(names), relators.join(", "));
            let (homology, _) = Abelianisation::of(&Engine::roomy(), &text.parse().unwrap()).unwrap();
            assert_eq!(homology.to_string(), expected, "{words:?}");
            assert_eq!(presentation.free, Some(false), "{words:?}");
        }
        assert!(abbreviated > 0, "{group}");
    }
}
