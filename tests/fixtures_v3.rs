//! What format version 3 stored must open, whole, in every later release. Release bd09543 wrote these files: never
//! write them again.

mod common;

use common::*;
use serde_json::{Value, json};

fn fixtures() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cp -r '{}'/* .", project("tests/fixtures/v3")));
    sandbox
}

/// Puts the folder `name` into the sandbox from its archive, in the place of any earlier copy.
fn unpack(sandbox: &Sandbox, name: &str) {
    sandbox.shell(&format!("rm -rf {name}; tar xf '{}/{name}.tar.xz'", project("tests/fixtures/v3")));
}

/// A sandbox with the folder `name` from its archive, unless there is no `xz`.
fn archived(name: &str) -> Option<Sandbox> {
    has_tool("xz").then(|| {
        let sandbox = Sandbox::new();
        unpack(&sandbox, name);
        sandbox
    })
}

fn stored_result(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("{folder}/result.json"))).unwrap()
}

/// Runs a command with `--json`, and returns its answer and its log. No saved work may be damaged or left out.
fn go_on(sandbox: &Sandbox, code: i32, arguments: &[&str]) -> (Value, String) {
    let Output { out, err } = sandbox.run(code, &[arguments, &["--json"]].concat());
    assert!(!err.contains("warning") && !err.contains("other inputs"), "{arguments:?}: {err}");
    (serde_json::from_str(&out).unwrap(), err)
}

/// The earliest progress that a stopped command shows. It runs on new copies of the folder `name`, under ever longer time
/// limits, until `read` finds a number, given the command's log.
fn first_progress(
    sandbox: &Sandbox,
    name: &str,
    arguments: &[&str],
    read: impl Fn(&str) -> Option<u64>,
) -> u64 {
    // On a busy machine a sweep can miss a short task.
    for _ in 0..5 {
        for limit in std::iter::successors(Some(0.001), |limit: &f64| Some(limit * 1.25)) {
            unpack(sandbox, name);
            std::fs::remove_file(sandbox.path(format!("{name}/state/status.json"))).unwrap();
            let output =
                sandbox.command(arguments).args(["--time-limit", &format!("{limit:.4}")]).output().unwrap();
            if output.status.code() != Some(3) {
                break;
            }
            if let Some(progress) = read(&String::from_utf8_lossy(&output.stderr)) {
                return progress;
            }
        }
    }
    panic!("{arguments:?} was never stopped where it shows its progress");
}

/// A result without what differs from one process, or one release, to the next.
fn claims(mut result: Value) -> Value {
    for field in ["resources", "partial", "notes"] {
        result.as_object_mut().unwrap().remove(field);
    }
    result
}

fn assert_keeps_its_results_and_files(sandbox: &Sandbox, folder: &str) {
    let stored = stored_result(sandbox, folder);
    let has_delta = !stored["triangles"].is_null();
    let old = sandbox.check_proof(0, &[folder]).out;
    assert_eq!(old.contains("NO UPPER BOUND"), has_delta, "{folder}");
    // A proof gains the upper bound for δ, and is otherwise the same.
    let proof = || sandbox.shell(&format!("sed '/^triangles$/,$d; /^delta$/,$d' {folder}/proof.txt"));
    let files = || sandbox.shell(&format!("cksum {folder}/group* {folder}/certificate.json")) + &proof();
    let before = files();
    assert_eq!(sandbox.json(0, &["check", folder])["verdict"], stored["verdict"], "{folder}");
    let output = sandbox.run(0, &["resume", folder, "--json"]);
    assert!(!output.err.contains("proved") && !output.err.contains("warning"), "{folder}: {}", output.err);
    let mut result: Value = serde_json::from_str(&output.out).unwrap();
    sandbox.assert_proved(folder, &result);
    assert_eq!(result["proof_sha256"] != stored["proof_sha256"], has_delta, "{folder}");
    result["proof_sha256"] = stored["proof_sha256"].clone();
    assert_eq!(claims(result), claims(stored), "{folder}");
    assert_eq!(files(), before, "{folder}");
}

#[test]
fn finished_runs_keep_their_results_and_files() {
    let sandbox = fixtures();
    for folder in ["finished", "flat", "factors", "imported"] {
        assert_keeps_its_results_and_files(&sandbox, folder);
    }
    assert_eq!(sandbox.run(0, &["reduce", "finished", "A*b^2"]).out, "a*B\n");
    assert_eq!(sandbox.json(0, &["decide", "finished/group.sub.pres"])["verdict"], "hyperbolic");
}

#[test]
fn stopped_runs_go_on() {
    let sandbox = fixtures();
    for (folder, name, value) in
        [("count", "triangles.delta", json!(12)), ("race", "verdict", json!("hyperbolic"))]
    {
        sandbox.run(3, &["resume", folder, "--time-limit", "0"]);
        let output = sandbox.run(0, &["resume", folder, "--json"]);
        let said = |text| output.err.contains(text);
        assert!(said("continuing") && !said("warning") && !said("other inputs"), "{folder}: {}", output.err);
        let result = serde_json::from_str(&output.out).unwrap();
        sandbox.assert_proved(folder, &result);
        assert_eq!(*field(&result, name), value);
    }
}

/// `closed` has a closed coset table, and in `length` a set with added generators has won a race.
#[test]
fn a_closed_table_and_a_race_that_was_won_are_kept() {
    for folder in ["closed", "length"] {
        let Some(sandbox) = archived(folder) else { return };
        assert_keeps_its_results_and_files(&sandbox, folder);
    }
}

/// Sixteen sets race on a group with no structure. The leader began a long turn with 1,703 rules, passed 1,733, and was
/// stopped at 1,827 while it built an acceptor.
#[test]
fn a_race_goes_on_in_the_middle_of_a_long_turn() {
    let Some(sandbox) = archived("turn") else { return };
    let leading = |result: &Value| result["partial"]["leading"].as_array().cloned().unwrap_or_default();
    let before = leading(&stored_result(&sandbox, "turn"));
    let longer = ["0", "0.25", "0.5", "1", "2", "4", "8", "16"].into_iter().find_map(|limit| {
        let (result, log) = go_on(&sandbox, 3, &["resume", "turn", "--time-limit", limit]);
        assert!(!log.contains("1733 rules with"), "the turn has begun again: {log}");
        Some(leading(&result)).filter(|history| history.len() > before.len())
    });
    let after = longer.expect("the leader should go on");
    assert_eq!(after[..before.len()], before[..]);
    assert!(after[before.len()]["rules"].as_u64().unwrap() > 1827, "{after:?}");

    let (result, _) = go_on(&sandbox, 0, &["resume", "turn", "--until", "verdict", "--generators", "given"]);
    sandbox.assert_proved("turn", &result);
    assert_eq!(result["verdict"], "not hyperbolic");
}

/// M12 was stopped inside a turn of the enumeration, at 3,163 cosets.
#[test]
fn an_enumeration_goes_on_from_its_table() {
    let Some(sandbox) = archived("table") else { return };
    let cosets = first_progress(&sandbox, "table", &["resume", "table"], |_| {
        let status = sandbox.json(0, &["status", "table"]);
        status["progress"]["done"].as_u64().filter(|&done| done > 0 && status["task"] == "enumerating cosets")
    });
    assert!(cosets > 3163, "the enumeration is back at {cosets} cosets");

    unpack(&sandbox, "table");
    let (result, _) = go_on(&sandbox, 0, &["resume", "table"]);
    sandbox.assert_proved("table", &result);
    assert_eq!(result["order"], "95040");
    assert_eq!(result["evidence"], json!({"kind": "finite", "proof": "cosets"}));
}

/// Both folders are of `--proof determinise` on the (2,4,5) triangle group. `factored` has its factored NGP, and was stopped
/// while it determinised that.
#[test]
fn the_factored_proof_goes_on_and_is_kept() {
    let Some(sandbox) = archived("determinised") else { return };
    unpack(&sandbox, "factored");
    let stored = stored_result(&sandbox, "determinised");
    let automata = sandbox.automata("determinised");
    // A run says how large FRD is when it builds the factored NGP.
    let fresh = ["run", "<a,b | a^2, b^4, (ab)^5>", "--proof", "determinise", "--work-dir", "fresh"];
    assert!(go_on(&sandbox, 0, &fresh).1.contains("states of FRD"));
    for folder in ["factored", "determinised"] {
        let (result, log) = go_on(&sandbox, 0, &["resume", folder]);
        let until_proved = log.split("proved by").next().unwrap();
        assert!(folder == "determinised" || !until_proved.contains("states of FRD"), "{log}");
        assert_eq!(log.contains("proved by determinising"), folder == "factored", "{log}");
        for name in ["delta", "differences", "triples", "gp_minimal_states", "rounds"] {
            assert_eq!(result["triangles"][name], stored["triangles"][name], "{folder}: {name}");
        }
        assert_eq!(sandbox.automata(folder), automata, "{folder}");
        sandbox.check_proof(0, &[folder]);
    }
}

/// `bigons` was stopped in the fifth of six rounds. `factor` is a free product, and was stopped in the second of the two
/// rounds on its first factor.
#[test]
fn the_rounds_for_bigons_go_on_also_inside_a_factor() {
    let coxeter = "<a,b,c,d | a^2, b^2, c^2, d^2, (ba)^3, (ca)^2, (da)^4, (cb)^3, (db)^2, (dc)^3>";
    let cases: [(&str, &[&str], u32); 2] = [
        ("bigons", &["run", coxeter, "--until", "hyperbolic"], 5),
        ("factor", &["decide", "<a,b,z | a^2, b^3, (ab)^13, z^2>"], 2),
    ];
    for (folder, command, round) in cases {
        let Some(sandbox) = archived(folder) else { return };
        let [done, next] = [round - 1, round].map(|round| format!("round {round}:"));
        let (fresh, log) = go_on(&sandbox, 0, &[command, &["--work-dir", "fresh"]].concat());
        assert!(log.contains(&done) && log.contains(&next), "{folder}: {log}");

        go_on(&sandbox, 3, &["resume", folder, "--time-limit", "0"]);
        let (result, log) = go_on(&sandbox, 0, &["resume", folder]);
        // That release did not save a factor between short rounds.
        assert!((folder == "factor" || !log.contains(&done)) && log.contains(&next), "{folder}: {log}");
        sandbox.assert_proved(folder, &result);
        for name in ["verdict", "evidence", "order", "automatic", "geodesic"] {
            assert_eq!(result[name], fresh[name], "{folder}: {name}");
        }
    }
}

/// The search for a subgroup of Z², of index 22,500, was stopped with 21,267 rows in its coset table.
#[test]
fn the_search_for_a_subgroup_goes_on_from_its_table() {
    let Some(sandbox) = archived("subgroup") else { return };
    let question = ["subgroup", "subgroup", "a^150", "b^150"];
    let rows = first_progress(&sandbox, "subgroup", &question, |log| {
        log.split_once("The coset table has ")?.1.split(' ').next()?.parse().ok()
    });
    assert!(rows >= 21_267, "the table is back at {rows} rows");

    unpack(&sandbox, "subgroup");
    let members = ["--contains", "a^300*B^150", "--contains", "a"];
    let (answer, _) = go_on(&sandbox, 0, &[&question[..], &members[..]].concat());
    assert_eq!(answer["index"], "22500");
    assert_eq!(answer["acceptor_states"], 601);
    assert_eq!(answer["contains"], json!([true, false]));
}

/// This search was stopped once, and then finished, so the folder has its closed table.
#[test]
fn a_finished_search_for_a_subgroup_gives_the_same_acceptor() {
    let Some(sandbox) = archived("index") else { return };
    sandbox.shell("mv index/group.sub.wa before.wa");
    let (answer, _) = go_on(&sandbox, 0, &["subgroup", "index", "a^40", "b^40"]);
    assert_eq!(answer["index"], "1600");
    assert_eq!(answer["free"], false);
    sandbox.run(0, &["fsa", "equal", "index/group.sub.wa", "before.wa"]);
}

/// The search for a structure on the given generators had passed 1,038 rules, and was stopped at 1,050. It ends at 1,356.
#[test]
fn a_translation_length_goes_on_from_its_rules() {
    let Some(sandbox) = archived("length") else { return };
    for is_kept in [true, false] {
        unpack(&sandbox, "length");
        if !is_kept {
            std::fs::remove_dir_all(sandbox.path("length/state/questions")).unwrap();
        }
        let (answer, log) = go_on(&sandbox, 0, &["centraliser", "length", "aB"]);
        assert!(log.contains("1356 rules with") && log.contains("1038 rules with") != is_kept, "{log}");
        assert_eq!(answer["translation_length"], "2");
    }
}

/// That release called the (2,3,6) triangle group finite here, from the structure of its quotient of order 12.
#[test]
fn an_assumed_import_is_withdrawn_with_its_answers() {
    let sandbox = fixtures();
    assert!(sandbox.read("assumed/report.html").contains("The group is finite"));
    let status = sandbox.run(0, &["status", "assumed", "--json"]);
    let shown: Value = serde_json::from_str(&status.out).unwrap();
    assert!(status.err.contains("WITHDRAWN") && shown["verdict"].is_null() && shown["order"].is_null());
    assert!(sandbox.run(2, &["order", "assumed", "ab"]).err.contains("WITHDRAWN"));

    sandbox.shell("mkdir -p out/entries");
    let result: Value = serde_json::from_str(&sandbox.read("assumed/result.json")).unwrap();
    sandbox
        .write("out/entries/key.json", json!({"index": 0, "allowance": null, "result": result}).to_string());
    assert_eq!(sandbox.json(0, &["gather", "out"])["hyperbolic"], 0);

    sandbox.run(3, &["resume", "assumed", "--time-limit", "0"]);
    assert_eq!(sandbox.shell("ls assumed"), "group\nreport.html\nresult.json\nstate\n");
    let result = sandbox.json(0, &["resume", "assumed"]);
    sandbox.assert_proved("assumed", &result);
    assert_eq!(result["verdict"], "not hyperbolic");
}

/// That release took two of these three groups for free ones.
#[test]
fn a_batch_does_again_what_was_misread() {
    let sandbox = fixtures();
    let again = ["batch", "batch/list.txt", "--out", "batch/out", "--until", "verdict", "--json"];
    let output = sandbox.run(1, &again);
    assert!(
        output.err.contains("2 of 3 groups to run") && output.err.contains("READ ANOTHER GROUP"),
        "{}",
        output.err
    );
    let tally: Value = serde_json::from_str(&output.out).unwrap();
    assert_eq!(["hyperbolic", "not_hyperbolic", "failed"].map(|it| &tally[it]), [1, 1, 1]);
}

#[test]
fn a_delta_is_not_checked_until_its_proof_has_the_count() {
    let sandbox = fixtures();
    let status = sandbox.json(0, &["status", "finished"]);
    assert_eq!(
        [&status["checked"], &status["result"]["triangles"]["delta"].is_number().into()],
        [false, true]
    );

    // The entry of a batch is put back as that release wrote it.
    let batch = ["batch", "list.txt", "--out", "sweep", "--proof", "count", "--json"];
    sandbox.write("list.txt", G2);
    sandbox.run(0, &batch);
    let path = sandbox.shell("ls sweep/entries/*");
    let mut entry: Value = serde_json::from_str(&sandbox.read(path.trim())).unwrap();
    entry["result"].as_object_mut().unwrap().remove("notes").unwrap();
    sandbox.write(path.trim(), entry.to_string());
    assert_eq!(sandbox.json(0, &["gather", "sweep"])["unchecked"], 1);
    assert!(sandbox.run(0, &batch).err.contains("1 of 1 groups to run"));
    assert_eq!(sandbox.json(0, &["gather", "sweep"])["unchecked"], 0);
    assert!(sandbox.run(0, &batch).err.contains("0 of 1 groups to run"));

    sandbox.run(0, &["resume", "finished"]);
    assert_eq!(sandbox.json(0, &["status", "finished"])["checked"], true);
}
