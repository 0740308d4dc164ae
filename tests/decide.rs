//! `decide`: a verdict either way, with a certificate that `check` accepts, and rejects once it is changed.

mod common;

use common::*;
use serde_json::{Value, json};

/// It has a flat, and no automatic structure.
const NO_STRUCTURE: &str = "<a,b,c | Bab = a^2, [b,c]>";

/// A closed census manifold that is slow on these generators, and quick on more.
const NEEDS_GENERATORS: &str = "<a,b | abaBabaBBAbbABB, aaaaabbABABAbb>";

fn decide(sandbox: &Sandbox, group: &str, folder: &str) -> Value {
    let result = sandbox.json(0, &["decide", group, "--work-dir", folder]);
    let checked = sandbox.json(0, &["check", folder]);
    let status = sandbox.json(0, &["status", folder]);
    for name in ["verdict", "evidence", "order"] {
        assert!(result[name] == checked[name] && result[name] == status[name], "{group}: {name}");
    }
    result
}

fn rejects(sandbox: &Sandbox, folder: &str, change: impl Fn(&mut Value), reason: &str) {
    let mut certificate: Value =
        serde_json::from_str(&sandbox.read(&format!("{folder}/certificate.json"))).unwrap();
    change(&mut certificate);
    sandbox.write("changed.json", certificate.to_string());
    let output = sandbox.run(1, &["check", "changed.json"]);
    assert!(output.err.contains("rejected") && output.err.contains(reason), "{reason}: {}", output.err);
}

#[test]
fn each_kind_of_evidence() {
    let sandbox = Sandbox::new();
    for (folder, group, expected, cited) in [
        (
            "finite",
            "<a,b | a^2, b^3, (ab)^5>",
            json!(["hyperbolic", "finite", "60"]),
            "is finite, of order 60",
        ),
        ("trivial", "<a,b | Aba = b^2, Bab = a^2>", json!(["hyperbolic", "finite", "1"]), "of order 1"),
        ("bigons", G2, json!(["hyperbolic", "bigons", "infinite"]), "is word-hyperbolic"),
        (
            "rays",
            "<a,b,c | [a,b], [a,c]>",
            json!(["not hyperbolic", "flat", "infinite"]),
            "is not word-hyperbolic",
        ),
        ("cover", NO_STRUCTURE, json!(["not hyperbolic", "flat", "infinite"]), "is not word-hyperbolic"),
    ] {
        let result = decide(&sandbox, group, folder);
        assert_eq!(
            json!([result["verdict"], result["evidence"]["kind"], result["order"]]),
            expected,
            "{group}"
        );
        let page = sandbox.read(&format!("{folder}/report.html"));
        assert!(page.split("To cite").nth(1).unwrap().contains(cited), "{group}");
        let pictures =
            page.matches("aria-label=\"The flat").count() + page.matches("<h2>A widest bigon").count();
        assert_eq!(pictures, usize::from(expected[1] != "finite"));
    }

    rejects(&sandbox, "finite", |it| it["evidence"]["order"] = json!("120"), "the order is 60");
    rejects(
        &sandbox,
        "finite",
        |it| it["presentation"]["relators"][2] = json!("(a*b)^7"),
        "the order is infinite",
    );
    rejects(&sandbox, "finite", |it| it["verdict"] = json!("not hyperbolic"), "its verdict");
    rejects(&sandbox, "bigons", |it| it["presentation"]["relators"][2] = json!("(a*b)^6"), "not listed");
    rejects(&sandbox, "rays", |it| it["presentation"]["relators"] = json!([]), "do not commute");
    rejects(&sandbox, "rays", |it| it["evidence"]["elements"][0] = json!("IdWord"), "does not spell");
    rejects(&sandbox, "cover", |it| it["presentation"]["relators"] = json!([]), "do not commute");
    rejects(
        &sandbox,
        "cover",
        |it| it["evidence"]["elements"][1] = it["evidence"]["elements"][0].clone(),
        "independent",
    );
}

#[test]
fn run_keeps_its_exit_code_and_says_what_is_proved() {
    let sandbox = Sandbox::new();
    let output = sandbox.run(3, &["run", "<a,b | [a,b]>", "--work-dir", "z2"]);
    assert!(output.out.contains("The group is not hyperbolic") && output.err.contains("verdict is final"));
    assert!(!output.err.contains("inconclusive"));
    let result = sandbox.json(3, &["resume", "z2", "--max-bigon-width", "40"]);
    let fields = ["status", "verdict", "geodesic", "automatic.order"].map(|name| field(&result, name));
    assert_eq!(json!(fields), json!(["inconclusive", "not hyperbolic", null, "infinite"]));
    assert_eq!(result["partial"]["rounds"].as_array().unwrap().last().unwrap()["width"], 40);
    assert_eq!(sandbox.run(0, &["reduce", "z2", "bab"]).out, "a*b*b\n");
    assert_eq!(sandbox.json(0, &["resume", "z2", "--until", "verdict"])["status"], "complete");

    // With no flat to find, giving up proves nothing.
    let output = sandbox.run(3, &["run", G2, "--work-dir", "g2", "--max-bigon-width", "1"]);
    assert!(
        output.out.contains("whether it is hyperbolic is inconclusive")
            && output.err.contains("--max-bigon-width")
    );
    assert!(!sandbox.path("g2/certificate.json").exists());
}

#[test]
fn a_finite_group_needs_no_multiplier_and_is_never_inconclusive() {
    let sandbox = Sandbox::new();
    assert!(decide(&sandbox, "<a,b | a^40, b^2, [a,b]>", "finite")["automatic"].is_null());
    assert_eq!(sandbox.run(0, &["reduce", "finite", "a^39*b^3"]).out, "A*b\n");
    assert!(
        sandbox
            .run(0, &["growth", "finite"])
            .out
            .starts_with("Order: 80\nElements\n  by length: 1, 3, 4, 4,")
    );
    // Its bigons are as wide as those of a flat for a long way.
    let result = sandbox.json(0, &["run", "<a,b | a^30, b^30, [a,b]>", "--until", "hyperbolic"]);
    assert_eq!(json!([result["geodesic"]["bigon_width"], result["evidence"]["kind"]]), json!([30, "finite"]));
}

#[test]
fn other_generators_are_definitions() {
    let sandbox = Sandbox::new();
    let stopped = sandbox.run(3, &["run", NEEDS_GENERATORS, "--work-dir", "m", "--time-limit", "50ms"]);
    assert!(stopped.err.contains("thintri decide") && stopped.err.contains("--generators any"));
    let result = decide(&sandbox, NEEDS_GENERATORS, "m");
    let added = result["added_generators"].as_object().unwrap();
    assert!(result["verdict"] == "hyperbolic" && !added.is_empty());
    assert!(added.keys().all(|name| result["generators"].as_array().unwrap().contains(&json!(name))));
    assert!(sandbox.read("m/report.html").contains("not the given ones"));

    let forms = sandbox.run(0, &["reduce", "m", "aaaaabbABABAbb", "aaaaabb", "BBababa", "ab"]).out;
    let forms = Vec::from_iter(forms.lines());
    assert!(forms[0] == "IdWord" && forms[1] == forms[2] && forms[1] != forms[3]);
    assert!(forms[1].chars().all(|c| "abAB*".contains(c)));
    rejects(
        &sandbox,
        "m",
        |it| it["used_generators"].as_array_mut().unwrap().push(json!("z")),
        "used_generators",
    );

    // The folder is still the user's, and a run on the given generators shows no constant of the others.
    let given = sandbox.json(3, &["run", NEEDS_GENERATORS, "--work-dir", "m", "--time-limit", "0"]);
    let fields =
        ["verdict", "added_generators", "generators", "automatic", "geodesic"].map(|name| &given[name]);
    assert_eq!(json!(fields), json!(["hyperbolic", {}, ["a", "A", "b", "B"], null, null]));
    assert!(!sandbox.path("m/group.wa").exists());
}

#[test]
fn the_race_ends_the_same_for_any_threads_and_stops() {
    let sandbox = Sandbox::new();
    let whole = sandbox.json(0, &["decide", NEEDS_GENERATORS, "--work-dir", "whole", "--threads", "3"]);
    let ends = |limit: &u64| {
        let flags = ["--work-dir", "parts", "--threads", "1", "--time-limit", &format!("{limit}ms")];
        sandbox
            .command(&[&["decide", NEEDS_GENERATORS], &flags[..]].concat())
            .output()
            .unwrap()
            .status
            .success()
    };
    assert!((0..40).map(|stop| 60 * stop * stop).position(|limit| ends(&limit)).unwrap() > 0);
    assert_eq!(sandbox.json(0, &["resume", "parts"])["added_generators"], whole["added_generators"]);
    assert_eq!(sandbox.read("parts/certificate.json"), sandbox.read("whole/certificate.json"));
}

#[test]
fn another_ordering_is_fine_for_a_verdict() {
    let sandbox = Sandbox::new();
    sandbox.write("g", "rec(ordering := \"wreathprod\", level := [1,1], generatorOrder := [a,A], inverses := [A,a], equations := [])");
    assert!(sandbox.run(2, &["run", "g"]).err.contains("short-lex"));
    assert!(sandbox.run(0, &["decide", "g"]).err.contains("\"wreathprod\" does not affect the verdict"));
}

#[test]
fn a_batch_of_verdicts() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "list",
        "5: <a,b | a^2, b^3, (ab)^5>\n6: <a,b | a^2, b^3, (ab)^6>\n7: <a,b | a^2, b^3, (ab)^7>",
    );
    let tally = sandbox.json(0, &["batch", "list", "--out", "out", "--until", "verdict"]);
    assert_eq!(json!([tally["hyperbolic"], tally["not_hyperbolic"]]), json!([2, 1]));
    let table = sandbox.read("out/results.csv");
    let ends = [
        "verdict,evidence.kind,evidence.elements,order,added_generators,checked,abelianisation,notes",
        "hyperbolic,finite,,60,,true,,",
        ",infinite,,true,6,",
        "hyperbolic,bigons,,infinite,,true,,",
    ];
    assert!(
        table.lines().zip(ends).all(|(line, end)| line.ends_with(end))
            && table.contains(",not hyperbolic,flat,"),
        "{table}"
    );
}

#[test]
fn a_certificate_with_a_field_that_is_not_checked_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["run", G2, "--work-dir", "g2", "--triangles", "all", "--proof", "count"]);
    let whole: serde_json::Value = serde_json::from_str(&sandbox.read("g2/certificate.json")).unwrap();
    for place in
        ["", "/presentation", "/witnesses/0", "/geodesic_triangles", "/geodesic_triangles/witnesses/0"]
    {
        let mut certificate = whole.clone();
        certificate.pointer_mut(place).unwrap()["order"] = "168".into();
        sandbox.write("forged.json", certificate.to_string());
        assert!(sandbox.run(2, &["check", "forged.json"]).err.contains("unknown field `order`"), "{place}");
    }
}
