//! The command, its files, and what it does to a run's folder.

use serde_json::{Value, json};

use super::common::{ENDLESS, G2, Sandbox, has_tool};

#[test]
fn kbmags_file_is_read_and_its_files_are_written() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["run", "<a,b | a^2, b^3>", "--until", "automatic", "--work-dir", "g"]);
    sandbox.write(
        "g.sub7",
        "# a comment\n_RWS_Sub := rec(subGeneratorNames := [w, y], subGenerators := [b, a*B*a]);",
    );
    let found = sandbox.json(0, &["subgroup", "g", "--file", "g.sub7", "--contains", "abab"]);
    assert_eq!((&found["relators"], &found["expressions"]), (&json!(["w^3", "y^3"]), &json!(["y^-1*w"])));
    assert_eq!(found["files"], json!(["g/group.sub7.wa", "g/group.sub7.pres", "g/group.sub7"]));
    // The words with an even number of a's.
    sandbox.write("even.att", "0 1 1\n0 2 2\n0 2 3\n1 3 2\n1 3 3\n2 1 1\n3 4 1\n4 2 2\n4 2 3\n0\n2\n4\n");
    sandbox.run(0, &["fsa", "convert", "g/group.sub7.wa", "-o", "ours.att", "--output-labels", "numbers"]);
    sandbox.run(0, &["fsa", "equal", "ours.att", "even.att"]);
    assert_eq!(found["acceptor_states"], 5);
    if has_tool("gap") {
        sandbox.write(
            "read.g",
            "Read(\"g/group.sub7.pres\"); Print(AbelianInvariants(_xg / _x_relators), \"\\n\");",
        );
        assert_eq!(sandbox.shell("gap -q -A --bare --quitonbreak read.g </dev/null"), "[ 3, 3 ]\n");
    }
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", G2, "--work-dir", "g"]);
    for (record, problem) in [
        ("rec(subGenerators := [a, c]);", "h.sub:1:26"),
        ("rec(subGenerators := [a], subGenerators := [b]);", "given twice"),
        ("rec(subGenerators := [a], equations := [[a, b]]);", "no field `equations`"),
        ("rec(subGenerators := [a, b], subGeneratorNames := [x]);", "1 names for 2"),
        ("rec(subGenerators := [a, b], subGeneratorNames := [x, x]);", "listed twice"),
        ("rec(subGeneratorNames := [x]);", "no field `subGenerators`"),
        ("H := rec(subGenerators := [a]); H.subGenerators := [b];", "may change the record"),
        ("rec(subGenerators := [a,, b]);", "h.sub:1:25"),
        ("a, b", "expected a record"),
    ] {
        sandbox.write("h.sub", record);
        let refusal = sandbox.run(2, &["subgroup", "g", "--file", "h.sub"]).err;
        assert!(refusal.contains(problem), "{record}: {refusal}");
    }
    assert!(sandbox.run(2, &["subgroup", "g", "a", "a, b"]).err.contains("generator 2"));
    assert!(sandbox.run(2, &["subgroup", "g", "a", "--contains", "c"]).err.contains("--contains word 1"));
    assert!(sandbox.run(2, &["subgroup", "g", "a", "--meet", "b", "c"]).err.contains("--meet word 2"));
    sandbox.run(2, &["subgroup", "g", "a", "--file", "h.sub"]);
    sandbox.run(2, &["subgroup", "nowhere", "a"]);
}

#[test]
fn the_search_for_a_structure_takes_turns_and_gives_no_verdict() {
    let sandbox = Sandbox::new();
    let surface = "<a,b,c,d | a^3, b^3, c^3, d^3, (ab)^2, (bc)^4, abcd>";
    sandbox.run(3, &["decide", surface, "--time-limit", "1ns", "--work-dir", "g"]);
    let found = sandbox.json(0, &["subgroup", "g", "a", "b", "--contains", "c"]);
    assert_eq!((&found["index"], &found["contains"]), (&json!("infinite"), &json!([false])));
    let result: Value = serde_json::from_str(&sandbox.read("g/result.json")).unwrap();
    assert_eq!(result["status"] == "complete", !result["verdict"].is_null());
    assert!(result["automatic"].is_object());
}

#[test]
fn a_limit_leaves_open_all_that_is_not_proved() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", ENDLESS, "--work-dir", "g"]);
    let found = sandbox.json(3, &["subgroup", "g", "a", "--contains", "b", "--time-limit", "1s"]);
    assert_eq!((&found["status"], &found["index"]), (&json!("stopped"), &json!("infinite")));
    for field in ["acceptor_states", "free", "relators", "quasiconvexity"] {
        assert_eq!(found[field], Value::Null, "{field}");
    }
    assert_eq!(found["contains"], json!([null]));
    assert_eq!(sandbox.json(0, &["status", "g"])["verdict"], "not hyperbolic");
    assert_eq!(sandbox.json(3, &["subgroup", "g", "b", "--time-limit", "300ms"])["index"], Value::Null);
    assert!(
        sandbox
            .run(3, &["subgroup", "g", "a", "b", "--meet", "a", "--time-limit", "1s"])
            .err
            .contains("second subgroup")
    );
}

#[test]
fn a_graph_that_grows_for_ever_keeps_to_the_budget_and_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.run(
        0,
        &["run", "<a,b,c,d | [a,c], [a,d], [b,c], [b,d]>", "--until", "automatic", "--work-dir", "g"],
    );
    let vertices = |memory: &str| {
        let found = sandbox.json(3, &["subgroup", "g", "ac", "bd", "--memory", memory]);
        assert!(found["reason"].as_str().unwrap().contains("memory budget"), "{found}");
        assert_eq!(found["index"], "infinite");
        found["suggestion"].as_str().unwrap().split(' ').find_map(|word| word.parse::<u64>().ok()).unwrap()
    };
    assert!(vertices("32M") < vertices("96M"));
}

#[test]
fn answers_are_in_the_given_generators_though_others_were_added() {
    let sandbox = Sandbox::new();
    let disguised = "<a,b | (aabaabab)^5, (aabab)^5, (aabaababaabab)^5>";
    let run = sandbox
        .json(0, &["run", disguised, "--generators", "any", "--until", "automatic", "--work-dir", "g"]);
    let found = sandbox.json(0, &["subgroup", "g", "aabab", "--contains", "(aabab)^-6", "--contains", "a"]);
    assert_eq!((&found["relators"], &found["expressions"]), (&json!(["h1^5"]), &json!(["h1^-1", null])));
    assert_eq!(found["added_generators"], run["added_generators"]);
    assert_ne!(found["added_generators"], json!({}));
    let meet = sandbox.json(0, &["subgroup", "g", "a^2", "--meet", "a^3"]);
    assert_eq!(meet["subgroup_generators"], json!({"h1": "a^6"}));
}
