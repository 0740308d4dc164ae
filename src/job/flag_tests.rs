//! Stop a small run again and again, and continue it each time with every flag drawn afresh.
//!
//! Under test each threshold of a schedule is tiny, so these runs have long turns, other generating sets and bounded rounds.

use std::fs;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use serde_json::Value;

use super::fault_tests::{counted, scratch};
use super::folder::{Folder, state_folder};
use super::run::run_in;
use super::settings::{GeneratorChoice, Goal, Proof, TriangleChoice, Until};
use crate::engine::Random;
use crate::evidence::Verdict;
use crate::hyperbolic::triangles::Effort;
use crate::labels;
use crate::results::Outcome;
use crate::store::file_names;

fn any_of<T: Copy, const N: usize>(random: &mut Random, choices: [T; N]) -> T {
    choices[random.below(N)]
}

/// A run under random limits, which stops after `ticks`. Also returns the ticks that it took.
fn run(path: &Path, group: &str, goal: &Goal, random: &mut Random, ticks: Option<u64>) -> (Outcome, u64) {
    let (memory, threads) = any_of(random, [(3 << 20, 1), (64 << 20, 1), (64 << 20, 2), (512 << 20, 3)]);
    let (mut resources, monitor) = counted(memory, threads, ticks);
    resources.checkpoint_every = any_of(random, [None, None, Some(Duration::from_micros(500))]);
    resources.disk = ticks.and(any_of(random, [None, None, None, Some(200 << 10)]));
    let outcome = Folder::claim(path, &resources, &monitor)
        .and_then(|folder| run_in(&folder, &group.parse()?, goal, &resources, Effort::default()));
    let outcome = outcome.unwrap_or_else(|error| panic!("{group} under {goal:?}: {error}"));
    (outcome, monitor.ticks.get().unwrap().load(Relaxed))
}

/// `exported` is the folder of a finished run, to import from.
fn random_goal(random: &mut Random, exported: Option<&Path>) -> Goal {
    let until =
        any_of(random, [Until::Verdict, Until::Automatic, Until::Hyperbolic, Until::Delta, Until::Delta]);
    Goal {
        group: None,
        until: Some(until),
        generators: any_of(random, [None, Some(GeneratorChoice::Given), Some(GeneratorChoice::Any)]),
        proof: Some(any_of(random, [Proof::Count, Proof::Determinise, Proof::Both, Proof::Auto])),
        triangles: any_of(random, [None, Some(TriangleChoice::All)]),
        seed: Some(random.below(3) as u64),
        max_bigon_width: any_of(random, [None, None, Some(0), Some(3), Some(9)]),
        save_ngp: exported.filter(|_| random.below(4) == 0).map(|folder| folder.join("ngp.tfsa")),
        structure: exported.filter(|_| random.below(8) == 0).map(|folder| folder.join("group")),
        no_check: random.below(4) == 0,
    }
}

/// The claims that no flag may change. The first two hold on any generators.
fn claims(outcome: &Outcome) -> [Value; 7] {
    let mut claims = serde_json::json!(outcome.proofs);
    for name in ["proofs", "rounds", "witness", "gp_minimal_states"] {
        claims["triangles"].as_object_mut().map(|triangles| triangles.remove(name));
    }
    claims["automatic"].as_object_mut().map(|automatic| automatic.remove("imported"));
    // A run for the verdict alone has rounds of its own, and no Papasoglu constant.
    let rounds = claims.pointer_mut("/geodesic/rounds").map(Value::take);
    let papasoglu = claims.pointer_mut("/geodesic/papasoglu_constant").map(Value::take);
    claims["all"] = claims["geodesic_triangles"]["differences"].clone();
    claims["papasoglu"] =
        papasoglu.filter(|it| !it.is_null()).map(|it| serde_json::json!([it, rounds])).into();
    ["verdict", "order", "automatic", "geodesic", "papasoglu", "triangles", "all"]
        .map(|name| claims[name].take())
}

/// Every claim at every stop must be one that an undisturbed run makes, and the last run must make them all.
#[test]
fn flags_budget_and_threads_change_across_every_stop() {
    let home = scratch();
    let groups = [
        ("<a,b | a^2, b^3, (ab)^4>", Verdict::Hyperbolic),
        ("<a,b | a^3, b^7, (ab)^2>", Verdict::Hyperbolic),
        ("<a,b,c | [a,b], [a,c]>", Verdict::NotHyperbolic),
        ("<a,b | a^2, b^3, (ab)^6>", Verdict::NotHyperbolic),
    ];
    let mut on_other_sets = 0;
    for (index, (group, verdict)) in groups.into_iter().enumerate() {
        let random = &mut Random::new(index as u64, 0);
        let last =
            Goal { proof: Some(Proof::Count), triangles: Some(TriangleChoice::All), ..Goal::default() };
        let exported = home.path().join(format!("clean-{index}"));
        let (clean, ticks) = run(&exported, group, &last, random, None);
        assert_eq!(clean.proofs.verdict, Some(verdict));
        let path = home.path().join("run");
        for first in (0..ticks).step_by(ticks as usize / 60 + 1) {
            for stop in [first, random.below(40) as u64, random.below(ticks as usize) as u64] {
                let goal = random_goal(random, Some(&exported));
                let (outcome, _) = run(&path, group, &goal, random, Some(stop));
                let compared = if outcome.proofs.other_set { 2 } else { usize::MAX };
                on_other_sets += usize::from(outcome.proofs.other_set);
                for (claim, truth) in claims(&outcome).iter().zip(claims(&clean)).take(compared) {
                    assert!(claim.is_null() || *claim == truth, "{group} under {goal:?} claims {claim}");
                }
                assert!(!outcome.proofs.checked || path.join("proof.txt").exists());
                let mut triangles = outcome.proofs.triangles.iter();
                assert!(
                    triangles.all(|it| it.proofs.contains(&"determinise") == it.gp_minimal_states.is_some())
                );
            }
            let (outcome, _) = run(&path, group, &last, random, None);
            assert!(outcome.proofs.checked);
            let mut expected = claims(&clean);
            // A flat that is found before the structure ends the run without it.
            if verdict == Verdict::NotHyperbolic && outcome.proofs.automatic.is_none() {
                expected[2] = Value::Null;
            }
            assert_eq!((outcome.status, claims(&outcome)), (clean.status, expected), "{group}");
            fs::remove_dir_all(&path).unwrap();
        }
    }
    assert!(on_other_sets > 0);
}

/// Whether a run has stopped inside the turn of a set other than the user's.
fn is_in_a_long_turn(path: &Path) -> bool {
    let state = state_folder(path);
    let newest = file_names(&state).filter(|name| name.ends_with(".tman")).max().unwrap();
    String::from_utf8_lossy(&fs::read(state.join(newest)).unwrap()).contains(&labels::ENTRANT.to_string())
}

/// These groups have no structure on any set, and no finite cover that shows anything, so their races go on. The ranking of the
/// sets depends on `until`.
#[test]
fn a_long_turn_never_goes_to_another_set() {
    let mut long_turns = 0;
    let groups =
        ["<a,b | BAbaBab = a^2, BAbAAABab = A^6>", "<a,b,c,d | b^a = b^2, c^b = c^2, d^c = d^2, a^d = a^2>"];
    for (seed, group) in (0..).zip(groups.repeat(3)) {
        let home = scratch();
        let random = &mut Random::new(seed, 1);
        for stop in 0..60 {
            let mut goal = random_goal(random, None);
            if stop % 8 != 0 {
                goal.generators = Some(GeneratorChoice::Any);
            }
            let ticks = random.below(100 + 15 * stop) as u64;
            let (outcome, _) = run(home.path(), group, &goal, random, Some(ticks));
            let is_true = |claim: &Value| claim.is_null() || claim == "infinite";
            assert!(claims(&outcome).iter().all(is_true), "{group} under {goal:?}");
            long_turns += usize::from(is_in_a_long_turn(home.path()));
        }
    }
    assert!(long_turns > 50, "only {long_turns} stops fell in a long turn");
}
