//! Questions and searches that share a folder, a presentation or the processor.

mod common;

use std::process::Stdio;

use common::*;
use serde_json::{Value, json};

/// `decide` needs no structure for it, and a question on conjugacy needs every stage.
const SURFACE: &str = "<a,b,c,d | [a,b][c,d]>";

const HIGMAN: &str = "<a,b,c,d | b^a = b^2, c^b = c^2, d^c = d^2, a^d = a^2>";

/// Starts all the commands at once. Each must succeed, and this returns what they print.
fn together<const N: usize>(sandbox: &Sandbox, commands: [&[&str]; N]) -> [String; N] {
    let start =
        |arguments| sandbox.command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    commands.map(start).map(|child| {
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        String::from_utf8(output.stdout).unwrap()
    })
}

#[test]
fn four_first_questions_are_all_answered() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", SURFACE, "--work-dir", "run"]);
    sandbox.write("surface.txt", SURFACE);
    for group in ["run", "surface.txt"] {
        let questions: [&[&str]; 4] = [
            &["reduce", group, "[a,b][c,d]a"],
            &["order", group, "ab"],
            &["conjugate", group, "a", "b"],
            &["classes", group, "--length", "1"],
        ];
        let answers = together(&sandbox, questions);
        assert_eq!(answers, ["a\n", "infinite\n", "no\n", "IdWord\na\nA\nb\nB\nc\nC\nd\nD\n"]);
    }
    assert_eq!(sandbox.json(0, &["resume", "surface.thintri"])["verdict"], "hyperbolic");
}

#[test]
fn a_question_waits_for_a_run_within_its_limit() {
    let sandbox = Sandbox::new();
    let mut run =
        sandbox.spawn(&["decide", HIGMAN, "--work-dir", "run", "--threads", "1", "--time-limit", "2m"]);
    wait_until(|| sandbox.path("run/state/status.json").exists());
    let waited = sandbox.run(3, &["reduce", "run", "aA", "--time-limit", "500ms"]).err;
    let index = sandbox.json(0, &["subgroup", "run", "a", "b", "c", "d"])["index"].clone();
    let refused = sandbox.run(2, &["resume", "run"]).err;
    run.kill().and_then(|()| run.wait()).unwrap();
    assert!(waited.contains("waiting for it") && waited.contains("time limit"), "{waited}");
    assert!(index == "1" && refused.contains("is locked"), "{refused}");
}

#[test]
fn a_question_takes_a_presentation() {
    let sandbox = Sandbox::new();
    let triangle = "<a,b | a^2, b^3, (ab)^7>";
    assert_eq!(sandbox.json(0, &["subgroup", triangle, "a", "b"])["index"], "1");
    assert_eq!(
        sandbox.json(0, &["growth", triangle, "--terms", "3"])["elements"]["spheres"],
        json!(["1", "3", "4"])
    );
    assert_eq!(sandbox.json(0, &["describe", triangle])["ends"], "1");
    let again = sandbox.run(0, &["run", triangle, "--proof", "count", "--json"]);
    assert!(again.err.contains("continuing") && !again.err.contains("proved by"), "{}", again.err);

    sandbox.write("g.txt", triangle);
    assert_eq!(sandbox.run(0, &["order", "g.txt", "ab"]).out, "7\n");
    sandbox.write("g.txt", "<a,b | a^2, b^3, (ab)^8>");
    assert!(sandbox.run(2, &["order", "g.txt", "ab"]).err.contains("another presentation"));
    assert_eq!(sandbox.run(0, &["order", "g.txt", "ab", "--work-dir", "other"]).out, "8\n");
    assert_eq!(sandbox.pipe(0, &["order", "-", "b"], triangle).out, "3\n");
    assert!(sandbox.run(2, &["reduce", HIGMAN, "a", "z"]).err.contains("word 2"));
    assert!(sandbox.run(2, &["order", "missing", "ab"]).err.contains("no such file or folder"));
    assert!(!sandbox.path("missing").exists());
}

#[test]
fn a_folder_that_cannot_be_written_is_only_read() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", SURFACE, "--work-dir", "run"]);
    let contents = || sandbox.shell("find run -type f | sort | xargs cksum");
    let before = contents();
    // Root may write anywhere, unless it gives that right up.
    let ask = |question: &str| {
        sandbox.shell(&format!(
            "chmod -R a-w run; trap 'chmod -R u+w run' EXIT; [ $(id -u) != 0 ] || as='setpriv --bounding-set=-dac_override'
            XDG_CACHE_HOME=$PWD/cache $as $THINTRI {question} 2>&1"
        ))
    };
    let first = ask("conjugate run ab ba");
    assert!(
        first.contains("cache/thintri/") && first.contains("proved by counting") && first.ends_with("\nB\n"),
        "{first}"
    );
    assert!(!ask("describe run").contains("proved by counting"));
    let subgroup: Value = serde_json::from_str(&ask("subgroup run a b --json --quiet")).unwrap();
    assert!(
        subgroup["index"] == "infinite" && subgroup["files"][0].as_str().unwrap().contains("cache/thintri/")
    );
    assert_eq!(contents(), before);
}

#[test]
fn delta_after_a_verdict_is_sought_on_generators_that_suit_it() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", "<a,b | (ab)^5, (abb)^5, (ababb)^5>", "--work-dir", "run"]);
    let forms = || sandbox.run(0, &["reduce", "run", "(ab)^3", "(abb)^4*a"]).out;
    let before = forms();
    assert_eq!(sandbox.json(0, &["describe", "run"])["torsion_classes"].as_array().unwrap().len(), 12);
    let result = sandbox.json(0, &["resume", "run"]);
    assert!(result["automatic"]["multiplier_states"].as_u64().unwrap() < 1000, "{result}");
    sandbox.assert_proved("run", &result);
    assert_eq!(forms(), before);
}

#[test]
fn the_geodesics_are_sought_from_the_structure_at_hand() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", SURFACE, "--work-dir", "decided"]);
    sandbox.run(0, &["run", SURFACE, "--until", "hyperbolic", "--work-dir", "whole"]);
    sandbox.run(0, &["reduce", "decided", "a"]);
    let [late, early] =
        ["decided", "whole"].map(|folder| sandbox.json(0, &["growth", folder])["geodesics"].clone());
    assert!(late == early && late["spheres"][4] == "2744", "{late}");
}

#[test]
fn the_log_and_the_result_say_what_each_search_has_had() {
    let sandbox = Sandbox::new();
    let mut arguments = vec!["decide", HIGMAN, "--work-dir", "run", "--json", "--time-limit", "3s"];
    let mut output = sandbox.run(3, &arguments);
    wait_until(|| {
        output.err.contains("the searches have had: automatic structure") || {
            arguments[6] = "6s";
            output = sandbox.run(3, &arguments);
            false
        }
    });
    let result: Value = serde_json::from_str(&output.out).unwrap();
    let tried = Vec::from_iter(result["tried"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()));
    assert!(
        tried.iter().all(|sentence| sentence.contains(" It has had ") && sentence.ends_with("%).")),
        "{tried:?}"
    );
    assert!(
        ["Automatic structure", "Coset enumeration"]
            .iter()
            .all(|name| tried.iter().any(|it| it.starts_with(name)))
    );
}
