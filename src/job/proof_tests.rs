//! No stop, flag or budget lets a claim out ahead of its proof, or after the checker has rejected it.

use std::fs;
use std::path::Path;

use serde_json::Value;

use super::fault_tests::{claimed, counted, reopened, scratch};
use super::folder::Folder;
use super::run::run_in;
use super::settings::{Goal, Proof, Until};
use crate::automatic;
use crate::automatic::AutomaticGroup;
use crate::engine::Engine;
use crate::error::{Error, Result};
use crate::evidence::proof::{Checker, Written};
use crate::evidence::{Facts, Hyperbolic, Origin, Verdict};
use crate::hyperbolic::oracle::geodesics;
use crate::hyperbolic::triangles::Effort;
use crate::results::{Outcome, Partial, Status, Unchecked};
use crate::store::Home;
use crate::words::Presentation;

/// The outcome of `decide`, and the ticks that it took.
fn timed(
    path: &Path,
    group: &str,
    memory: u64,
    ticks: Option<u64>,
    no_check: bool,
) -> Result<(Outcome, u64)> {
    let (resources, monitor) = counted(memory, 1, ticks);
    let goal = Goal { until: Some(Until::Verdict), no_check, ..Goal::default() };
    let folder = Folder::claim(path, &resources, &monitor)?;
    Ok((run_in(&folder, &group.parse()?, &goal, &resources, Effort::default())?, monitor.now()))
}

fn decide(path: &Path, group: &str, memory: u64, ticks: Option<u64>, no_check: bool) -> Result<Outcome> {
    timed(path, group, memory, ticks, no_check).map(|(outcome, _)| outcome)
}

#[test]
fn a_stop_announces_nothing_unchecked_and_does_not_change_the_proof() {
    for group in [
        "<a,b | a^2, b^3, (ab)^7>",
        "<a,b | a^2, b^3, (ab)^5>",
        "<a,b | [a,b]>",
        "<a,b,c | Bab = a^2, [b,c]>",
    ] {
        let home = scratch();
        let (Outcome { proofs: clean, .. }, all) =
            timed(&home.path().join("clean"), group, 64 << 20, None, false).unwrap();
        let path = &home.path().join("run");
        let mut held_back = 0;
        for ticks in (0..all).filter(|ticks| ticks % (all / 60 + 1) == 0 || ticks + 40 > all) {
            let outcome = decide(path, group, 64 << 20, Some(ticks), false).unwrap();
            let claims = outcome.proofs.verdict.is_some() || outcome.proofs.order.is_some();
            assert_eq!(outcome.proofs.checked, claims, "{group} at {ticks}");
            assert_eq!(path.join("proof.txt").exists(), claims);
            assert_eq!(path.join("certificate.json").exists(), outcome.proofs.verdict.is_some());
            if matches!(outcome.partial, Some(Partial::Proof)) {
                held_back += 1;
                let later = decide(path, group, 64 << 20, None, held_back % 2 == 0).unwrap().proofs;
                assert_eq!((later.verdict, &later.proof_sha256), (clean.verdict, &clean.proof_sha256));
                assert_eq!(later.checked, held_back % 2 == 1);
            }
            fs::remove_dir_all(path).unwrap();
        }
        assert!(held_back > 1, "{group}");
    }
}

/// Each stop is a little later than the last, and every third run is for δ instead, with another budget.
#[test]
fn a_search_with_no_structure_goes_on_across_stops() {
    for (group, kind, order) in [
        ("<a,b | a^8, b^7, (ab)^2, (Ab)^3>", "finite", "10752"),
        ("<a,b,c,d,e | Bab = a^2, cde, (cd)^3>", "distortion", "infinite"),
        ("<a,b,c,d | a^2, b^3, (ab)^7, c^3, d^3, (cd)^3, (cD)^3>", "free product", "infinite"),
        ("<x,y,z | x^2 = y^3 = z^7 = xyz>", "flat", "infinite"),
        ("<a,b,c | a^3, b^3, c^3, baBAba, cbCBcb, acACac>", "flat", "infinite"),
    ] {
        let home = scratch();
        let mut stops = 0;
        let proofs = loop {
            stops += 1;
            if stops % 3 == 0 {
                let (resources, monitor) = counted(8 << 20, 2, Some(3));
                let folder = Folder::claim(home.path(), &resources, &monitor).unwrap();
                run_in(&folder, &group.parse().unwrap(), &Goal::default(), &resources, Effort::default())
                    .unwrap();
            }
            let proofs = decide(home.path(), group, 64 << 20, Some(stops * stops), false).unwrap().proofs;
            assert!(proofs.order.as_ref().is_none_or(|own| own == order && proofs.checked), "{group}");
            if proofs.verdict.is_some() {
                break proofs;
            }
        };
        assert!(stops > 3, "{group}");
        assert_eq!(proofs.evidence.unwrap().fields["kind"], kind);
        assert_eq!(proofs.order.as_deref(), Some(order));
    }
}

#[test]
fn a_check_that_does_not_fit_is_left_for_later() {
    let home = scratch();
    let group = "<a,b,c,d,e,f,g,h | abC, bcD, cdE, deF, efG, fgH, ghA, haB>";
    let by_flag = decide(home.path(), group, 64 << 20, None, true).unwrap().proofs;
    assert_eq!(by_flag.unchecked, Some(Unchecked::Flag));
    let mut outcomes =
        (6..24).map(|quarters| decide(home.path(), group, quarters << 18, None, false).unwrap());
    let unfit = outcomes.find(|outcome| outcome.status == Status::Complete).unwrap().proofs;
    assert!(!unfit.checked && unfit.verdict == Some(Verdict::Hyperbolic));
    assert!(home.path().join("proof.txt").exists());
    assert!(
        matches!(unfit.unchecked, Some(Unchecked::Limit(why)) if why.contains("no room for checking the proof"))
    );
    assert!(decide(home.path(), group, 64 << 20, None, false).unwrap().proofs.checked);
}

#[test]
fn a_rejected_proof_withdraws_everything_for_good() {
    let home = scratch();
    let flat = "<a,b | [a,b]>";
    decide(home.path(), flat, 64 << 20, Some(0), false).unwrap();
    {
        // A faulty search has found the geodesics of the free group.
        let folder = reopened(home.path());
        let engine = &folder.engine;
        let free: Presentation = "<a,b | >".parse().unwrap();
        let structure = automatic::find(engine, &free).unwrap();
        let group = &AutomaticGroup::new(engine, &free.generators, &structure).unwrap();
        let mut proved = Facts::default();
        proved.own.hyperbolic =
            Some(Hyperbolic::new(engine, group, geodesics(engine, group), Vec::new(), false).unwrap());
        let own = automatic::find(engine, &flat.parse().unwrap()).unwrap();
        proved.own.structure = Some((own, Origin::Searched));
        engine.save(&proved).and_then(|()| engine.final_checkpoint()).unwrap();
    }
    let unchecked = decide(home.path(), flat, 64 << 20, None, true).unwrap().proofs;
    assert!(unchecked.verdict == Some(Verdict::Hyperbolic) && !unchecked.checked);
    for no_check in [false, true, false] {
        let outcome = decide(home.path(), flat, 64 << 20, None, no_check);
        assert!(
            matches!(outcome, Err(Error::Rejected(why)) if why.contains("GE lacks") && why.contains("report"))
        );
        let result: Value =
            serde_json::from_slice(&fs::read(home.path().join("result.json")).unwrap()).unwrap();
        assert!(result["verdict"].is_null() && result["automatic"].is_null() && result["checked"] == false);
        let exists = ["proof.txt", "certificate.json", "proof.rejected.txt"]
            .map(|name| home.path().join(name).exists());
        assert_eq!(exists, [false, false, true]);
    }
}

/// The outcome of a run for δ by counting, with no sampling, and the ticks that it took.
fn count(path: &Path, group: &str, memory: u64, ticks: Option<u64>, no_check: bool) -> (Outcome, u64) {
    let (folder, resources) = claimed(path, memory, ticks);
    let goal = Goal { proof: Some(Proof::Count), no_check, ..Goal::default() };
    let outcome =
        run_in(&folder, &group.parse().unwrap(), &goal, &resources, Effort { random: 40, contexts: 0 });
    (outcome.unwrap(), folder.engine.monitor.now())
}

/// So few triangles are drawn that the first count falls short.
#[test]
fn no_stop_announces_a_delta_that_is_not_counted() {
    let home = scratch();
    let group = "<a,b | a^2, b^3, (ab)^7>";
    let (Outcome { proofs: clean, .. }, all) =
        count(&home.path().join("clean"), group, 64 << 20, None, false);
    let triangles = clean.triangles.as_ref().unwrap();
    assert!(triangles.delta == 12 && triangles.rounds.len() > 1 && clean.checked);
    let path = &home.path().join("run");
    for (ticks, no_check) in (0..all).step_by(all as usize / 40).zip([false, true].into_iter().cycle()) {
        let stopped = count(path, group, 64 << 20, Some(ticks), no_check).0.proofs;
        let has_count =
            fs::read_to_string(path.join("proof.txt")).is_ok_and(|proof| proof.contains("\ndelta\n"));
        assert_eq!(stopped.triangles.is_some(), has_count, "at {ticks}");
        assert!(stopped.checked || !has_count);
        let later = count(path, group, 64 << 20, None, !no_check).0.proofs;
        assert!(later.checked && later.proof_sha256 == clean.proof_sha256, "at {ticks}");
        fs::remove_dir_all(path).unwrap();
    }
}

#[test]
fn no_budget_announces_a_delta_that_is_not_counted() {
    let home = scratch();
    let group = "<a,b | (b^-1 a^2 b a^-3)^2>";
    for quarters in 4..64 {
        let (outcome, _) = count(home.path(), group, quarters << 18, None, true);
        assert_eq!(outcome.proofs.triangles.is_some(), outcome.status == Status::Complete);
        if outcome.status == Status::Complete {
            return assert!(outcome.proofs.checked && quarters > 4);
        }
    }
    panic!("no budget was enough");
}

#[test]
fn a_check_goes_on_from_its_pieces_and_takes_no_others() {
    let engine = &Engine::roomy();
    let written = |group: &str| {
        let given: Presentation = group.parse().unwrap();
        let mut proved = Facts::default();
        proved.own.structure = Some((automatic::find(engine, &given).unwrap(), Origin::Searched));
        proved.write_proof(engine, &given).unwrap();
        (given, proved.written)
    };
    // The ticks that a check takes from some pieces, and the pieces that it leaves.
    let check = |(given, proof): &(Presentation, Written), pieces, ticks| {
        let (resources, monitor) = counted(64 << 20, 1, ticks);
        let mut checker = Checker::default();
        checker.pieces = pieces;
        let home = scratch();
        let own = &resources.engine(Home::Scratch(home.path().into()), &monitor);
        assert_eq!(checker.judge(own, proof, given).is_ok_and(|it| it.is_ok()), ticks.is_none());
        (monitor.now(), checker.pieces)
    };
    let [one, other] = ["<a,b | (b^-1 a^2 b a^-3)^2>", "<a,b | (a^-1 b^2 a b^-3)^2>"].map(written);
    let (whole, all) = check(&one, None, None);
    let (least, _) = check(&one, all.clone(), None);
    let (rest, _) = check(&one, check(&one, None, Some(whole * 3 / 4)).1, None);
    assert!(least < rest && rest < whole, "{least}, {rest}, {whole}");
    assert_eq!(check(&other, all, None).0, check(&other, None, None).0);
}
