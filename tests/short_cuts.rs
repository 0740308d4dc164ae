//! Verdicts that need no automatic structure, as a user meets them.

mod common;

use common::*;
use serde_json::{Value, json};

/// Higman's group, which has no finite cover and no structure.
const HIGMAN: &str = "<a,b,c,d | b^a = b^2, c^b = c^2, d^c = d^2, a^d = a^2>";

fn decide(sandbox: &Sandbox, group: &str) -> Value {
    sandbox.shell("rm -rf run");
    let result = sandbox.json(0, &["decide", group, "--work-dir", "run"]);
    sandbox.assert_proved("run", &result);
    result
}

/// Runs `check` on the run's certificate with one field changed, and returns the error.
fn forged(sandbox: &Sandbox, code: i32, pointer: &str, value: Value) -> String {
    let mut certificate: Value = serde_json::from_str(&sandbox.read("run/certificate.json")).unwrap();
    *certificate.pointer_mut(pointer).unwrap() = value;
    sandbox.write("forged.json", certificate.to_string());
    sandbox.run(code, &["check", "forged.json"]).err
}

#[test]
fn each_kind_has_a_proof_a_certificate_and_a_place_in_the_report() {
    let sandbox = Sandbox::new();
    let [yes, no] = ["hyperbolic", "not hyperbolic"];
    for (group, verdict, order, evidence, said) in [
        (
            "<a,b | [a,[a,b]], [b,[a,b]]>",
            no,
            "infinite",
            json!({"kind": "flat", "proof": "matrices"}),
            "unipotent",
        ),
        ("<a,b,t | [a,b], a^t = aab, b^t = ab>", no, "infinite", json!({"proof": "matrices"}), "unipotent"),
        ("<a,b | a^2 = b^3, (aB)^7 = b^-6>", no, "infinite", json!({"proof": "matrices"}), "unipotent"),
        (
            "<a,t | (a^2)^t = a^3>",
            no,
            "infinite",
            json!({"kind": "distortion", "proof": "freiheitssatz"}),
            "Magnus",
        ),
        ("<a,t | TAtaTat = a^2>", no, "infinite", json!({"kind": "distortion"}), "Magnus"),
        (
            "<a,t,s | a^t = a^2, s^2, (as)^2, [s,t]>",
            no,
            "infinite",
            json!({"kind": "distortion"}),
            "unipotent",
        ),
        ("<a,b,c,d | [a,b][c,d]>", yes, "infinite", json!({"condition": "C(7)-T(3)"}), "Gersten"),
        ("<a,b | (aabAB)^2>", yes, "infinite", json!({"condition": "proper power"}), "Newman"),
        (
            "<a,b,c | aa, bb, cc, aba = bab, [a,c], (bc)^7>",
            yes,
            "infinite",
            json!({"kind": "coxeter"}),
            "Moussong",
        ),
        (
            "<a,b,c | aa, bb, cc, aba = bab, [a,c], (bc)^6>",
            no,
            "infinite",
            json!({"kind": "flat", "proof": "coxeter"}),
            "Moussong",
        ),
        (
            "<a,b,c | a^3, b^3, c^3, baBAba, cbCBcb, acACac>",
            no,
            "infinite",
            json!({"proof": "triangle-of-groups"}),
            "periodic",
        ),
        (
            "<a,b,c | a^3, b^3, c^3, baBAba, cbCBcb, (ac)^2 = (ca)^2>",
            yes,
            "infinite",
            json!({"kind": "triangle of groups"}),
            "π/4",
        ),
        (
            "<a,b,c | a^2, b^3>",
            yes,
            "infinite",
            json!({"kind": "free product", "eliminated": []}),
            "free product",
        ),
        ("<a,b,c | a = bc, b, c^5>", yes, "5", json!({"kind": "finite"}), "finite"),
        (
            "<a,b,c,d | Bab = a^2, cdcdc>",
            no,
            "infinite",
            json!({"factor": "<a, b | B*a*b*A^2>"}),
            "free factor",
        ),
        ("<a | a^100000>", yes, "100000", json!({"kind": "finite", "proof": "cosets"}), "cosets"),
        (
            "<a,b | a^2, b^3, (ab)^11, [a,b]^6, (ababaB)^6, [a,bab]^5>",
            yes,
            "95040",
            json!({"kind": "finite"}),
            "finite",
        ),
    ] {
        let result = decide(&sandbox, group);
        assert_eq!((&result["verdict"], &result["order"]), (&json!(verdict), &json!(order)), "{group}");
        for (name, value) in evidence.as_object().unwrap() {
            assert_eq!(result["evidence"][name], *value, "{group}");
        }
        assert!(sandbox.read("run/report.html").contains(said), "{group}");
        let again = sandbox.json(0, &["check", "run"]);
        for name in ["verdict", "order", "checked", "abelianisation"] {
            assert_eq!(again[name], result[name], "{group}");
        }
        let other = if verdict == yes { no } else { yes };
        assert!(forged(&sandbox, 1, "/verdict", json!(other)).contains("its verdict is not"), "{group}");
    }
}

#[test]
fn forged_certificates_are_rejected() {
    let sandbox = Sandbox::new();
    decide(&sandbox, "<a | a^1000>");
    assert!(forged(&sandbox, 1, "/evidence/order", json!("999")).contains("the order is 1000"));
    for kind in ["coxeter", "small-cancellation", "triangle-of-groups", "factors", "infinite"] {
        sandbox.shell("rm -rf run");
        decide(&sandbox, "<a,b,c,d | [a,b][c,d]>");
        let mut certificate: Value = serde_json::from_str(&sandbox.read("run/certificate.json")).unwrap();
        certificate["presentation"]["relators"] = json!(["a*b*c*d*A*B*C*D*a*B*A*b", "[a,b]"]);
        certificate["evidence"]["kind"] = json!(kind);
        sandbox.write("forged.json", certificate.to_string());
        assert!(sandbox.run(1, &["check", "forged.json"]).err.contains("rejected"), "{kind}");
    }

    decide(&sandbox, "<a,b | [a,[a,b]], [b,[a,b]]>");
    for (pointer, value, reason) in [
        ("/evidence/matrices/entries/0/0", json!("1 0 0 0 -1 0 0 0 1"), "do not satisfy"),
        ("/evidence/matrices/entries/0/0", json!("1 0 0 1"), "do not satisfy"),
        ("/evidence/matrices/entries/0/0", json!("1/0"), "not a fraction"),
        ("/evidence/matrices/action/0/0", json!(7), "do not satisfy"),
        ("/evidence/matrices", Value::Null, "does not apply"),
        ("/evidence/exponents", json!([2, -2]), "do not differ"),
        ("/evidence/exponents", json!([1, i64::MIN]), "too long"),
        ("/evidence/steps", json!([]), "do not end"),
    ] {
        assert!(forged(&sandbox, 1, pointer, value).contains(reason), "{reason}");
    }
    // The free group has the same matrices, but not the relation.
    assert!(forged(&sandbox, 1, "/presentation/relators", json!([])).contains("a step does not"));
}

#[test]
fn every_result_has_the_abelianisation() {
    let sandbox = Sandbox::new();
    for (arguments, expected) in [
        (&["run", G2, "--until", "automatic"][..], json!([])),
        (&["decide", "<a,b,c | a^4, b^6>"], json!([2, 12, 0])),
        (&["decide", "<a,b | a^2, b^3, (ab)^6>"], json!([6])),
    ] {
        sandbox.shell("rm -rf run");
        assert_eq!(
            sandbox.json(0, &[arguments, &["--work-dir", "run"]].concat())["abelianisation"],
            expected
        );
    }
}

/// Lets a command run until `result.json` would show something, and stops it with a signal.
fn stopped_once(sandbox: &Sandbox, arguments: &[&str], holds: impl Fn() -> bool) -> Value {
    let mut child = sandbox.spawn(arguments);
    wait_until(holds);
    sandbox.shell(&format!("kill -INT {}", child.id()));
    assert_eq!(child.wait().unwrap().code(), Some(3));
    serde_json::from_str(&sandbox.read("run/result.json")).unwrap()
}

#[test]
fn a_group_may_be_proved_infinite_with_no_verdict() {
    // The second is perfect but for Z/2, and its subgroup of index 2 maps onto Z.
    let covered = "<a,b,c,d,s,t | b^a = b^2, c^b = c^2, d^c = d^2, a^d = a^2, s^2, t^2, [a,st]>";
    for (command, group) in [("run", ENDLESS), ("decide", covered)] {
        let sandbox = Sandbox::new();
        let has_proof = || sandbox.path("run/proof.txt").exists();
        let result = stopped_once(&sandbox, &[command, group, "--work-dir", "run", "--quiet"], has_proof);
        assert_eq!((&result["verdict"], &result["order"]), (&Value::Null, &json!("infinite")), "{group}");
        sandbox.assert_proved("run", &result);
        assert!(result["advice"].as_str().unwrap().starts_with("The group is infinite"));
        assert!(!sandbox.path("run/certificate.json").exists());
    }
}

#[test]
fn with_no_verdict_it_says_what_is_known_and_what_was_tried() {
    let sandbox = Sandbox::new();
    let arguments = ["decide", HIGMAN, "--work-dir", "run", "--time-limit", "500ms"];
    let mut said = String::new();
    wait_until(|| {
        said = sandbox.run(3, &arguments).out;
        said.contains("No matrices showed")
    });
    for text in
        ["abelianisation  trivial", "What was tried", "Automatic structure", "only C(", "not closed after"]
    {
        assert!(said.contains(text), "{said}");
    }
    assert!(sandbox.read("run/report.html").contains("conjugate to other powers"));
    let result = sandbox.json(3, &arguments);
    assert!(result["order"].is_null() && result["tried"].as_array().unwrap().len() > 3);
    assert!(result["advice"].as_str().unwrap().contains("abelianisation is trivial"));
}

#[test]
fn questions_and_delta_follow_a_short_cut() {
    let sandbox = Sandbox::new();
    assert!(decide(&sandbox, "<a,b,c,d | [a,b][c,d]>")["automatic"].is_null());
    assert_eq!(sandbox.run(0, &["reduce", "run", "[c,d][a,b]"]).out, "IdWord\n");
    assert_eq!(
        sandbox.run(0, &["words", "run", "--geodesic", "--length", "4"]).out.lines().count(),
        8 * 7 * 7 * 7
    );
    let result = sandbox.json(0, &["resume", "run", "--until", "delta", "--generators", "given"]);
    assert_eq!((&result["triangles"]["delta"], &result["evidence"]["kind"]), (&json!(4), &json!("bigons")));
    sandbox.assert_proved("run", &result);

    assert_eq!(decide(&sandbox, "<a,b | a^8, b^7, (ab)^2, (Ab)^3>")["evidence"]["proof"], "cosets");
    assert_eq!(sandbox.run(0, &["order", "run", "a", "b"]).out, "8\n7\n");
    sandbox.assert_proved("run", &sandbox.json(0, &["resume", "run"]));
}

#[test]
fn lists_of_integers_go_to_a_batch() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "list.txt",
        "[ [ 1, 1 ], [ 2, 2, 2 ], [ 1, 2, 1, 2 ] ]\ntorus: (1, 2, -1, -2)\n3 [[1,1],[3,3]]\n[[1,1],[3,3]]\n",
    );
    sandbox.command(&["batch", "list.txt", "--out", "sweep", "--until", "verdict"]).output().unwrap();
    let results = Vec::from_iter(
        sandbox.read("sweep/results.jsonl").lines().map(|line| serde_json::from_str::<Value>(line).unwrap()),
    );
    assert_eq!(results[0]["order"], "6");
    assert_eq!((&results[1]["name"], &results[1]["verdict"]), (&json!("torus"), &json!("not hyperbolic")));
    assert_eq!(results[2]["presentation"], "<a, b, c | a^2, c^2>");
    assert!(
        results[3]["reason"].as_str().unwrap().contains("list.txt:4:1: generator 2 is in no relator"),
        "{}",
        results[3]
    );
    for (text, reason) in [
        ("[[1, 0]]", "1:6: expected a generator from 1 to 500"),
        ("2 [[1, -3]]", "from 1 to 2"),
        ("[[1 2]]", "expected `,` or `]`"),
        ("[[1, 2], 1]", "a list of integers"),
        ("[[1, 2]] [[1]]", "1:10"),
        ("[]", "generator 1 is in no relator"),
        ("501 []", "limit of 500"),
    ] {
        let said = sandbox.pipe(2, &["decide", "-"], text).err;
        assert!(said.contains(reason), "{text}: {said}");
    }
}
