//! Every answer and every file is about the group that was asked for, whatever happens to its folder meanwhile.

mod common;

use common::*;
use serde_json::{Value, json};
use thintri::{Group, Options, Presentation, Subgroup};

const TWELVE: &str = "<a,b | a^2, b^3, (ab)^3>";

#[test]
fn notes_are_part_of_the_result_and_questions_know_the_scripts_names() {
    const NOTE: &str = "a commutator [x,y] is read as x^-1*y^-1*x*y";
    let sandbox = Sandbox::new();
    let script =
        "F := FreeGroup(2);; x := F.1;; y := F.2;; G := F/[x^2, y^3, Comm(x,y)];; S := Subgroup(G, [G.1]);;";
    sandbox.write("six.g", script);
    assert!(sandbox.run(2, &["decide", "six.g"]).err.contains("`--group G`"));
    assert!(sandbox.run(0, &["decide", "six.g", "--group", "G", "--quiet"]).out.contains(NOTE));
    let result = sandbox.json(0, &["resume", "six.thintri"]);
    assert_eq!((&result["notes"][0], &result["order"]), (&json!(NOTE), &json!("6")));
    assert!(sandbox.read("six.thintri/report.html").contains(NOTE));
    assert_eq!(sandbox.run(0, &["order", "six.thintri", "x", "G.2", "xy", "F1"]).out, "2\n3\n6\n2\n");
    assert_eq!(sandbox.pipe(0, &["conjugate", "six.thintri"], "x; y\n\ny; F.2\n\n").out, "no\nIdWord\n");
    let found = sandbox.pipe(0, &["subgroup", "six.thintri", "y", "--contains", "-", "--json"], "x\ny^2\n");
    assert_eq!(serde_json::from_str::<Value>(&found.out).unwrap()["contains"], json!([false, true]));

    sandbox.write("list", format!("six: {script} H := G/[G.1];;"));
    for (name, order) in [("G", "6"), ("H", "3")] {
        sandbox.run(0, &["batch", "list", "--out", "out", "--group", name]);
        let line: Value = serde_json::from_str(&sandbox.read("out/results.jsonl")).unwrap();
        assert!(
            line["order"] == order
                && line["notes"][0] == NOTE
                && sandbox.read("out/results.csv").contains(NOTE)
        );
    }
}

/// The names are those that have been taken for one another.
#[test]
fn every_presentation_that_is_written_reads_back() {
    let sandbox = Sandbox::new();
    let record = |letters: &str, inverses: &str, relator: &str| {
        format!(
            "_RWS := rec(generatorOrder := [{letters}], inverses := [{inverses}], equations := [[{relator}, IdWord]]);"
        )
    };
    for (number, (group, order)) in [
        (record("a,a_inv,b,b_inv", "a_inv,a,b_inv,b", "b_inv*a_inv*b*a"), "infinite"),
        (record("a,b,A", "a,A,b", "A^3, IdWord], [a*A*a*A"), "6"),
        ("F := FreeGroup(\"a\", \"A\"); F/[F.1^5, F.2^2, (F.1/F.2)^2];".into(), "10"),
        ("<a, b, ab | a^2, b^2, ab^-3, a*b*ab^-1>".into(), "6"),
        ("<α, fi | α^4, fi^2, (α^-1*fi)^2>".into(), "8"),
    ]
    .into_iter()
    .enumerate()
    {
        let folder = &number.to_string();
        let result = sandbox.json(0, &["decide", &group, "--work-dir", folder]);
        sandbox.assert_proved(folder, &result);
        let generators =
            Vec::from_iter(result["generators"].as_array().unwrap().iter().map(|it| it.as_str().unwrap()));
        sandbox.run(0, &[&["subgroup", folder][..], &generators].concat());
        let files = ["group", "group.sub.pres"].map(|name| format!("{folder}/{name}"));
        for (index, text) in
            [result["presentation"].as_str().unwrap(), &files[0], &files[1]].into_iter().enumerate()
        {
            let again = sandbox.json(0, &["decide", text, "--work-dir", &format!("{number}-{index}")]);
            assert_eq!(
                (&again["order"], &again["abelianisation"]),
                (&json!(order), &result["abelianisation"]),
                "{text}"
            );
        }
    }
}

#[test]
fn a_replaced_folder_gives_no_answer_about_its_new_group() {
    let sandbox = Sandbox::new();
    let folder = &sandbox.path("run");
    let options = Options::new(64 << 20).until(thintri::Until::Automatic);
    let first: Presentation = G2.parse().unwrap();
    thintri::run(&first, folder, &options).unwrap();
    let group = Group::open(folder, &options).unwrap();
    sandbox.shell("rm -r run");
    sandbox.run(0, &["decide", "<a,b | a^2, b^3, (ab)^6>", "--work-dir", "run"]);

    let options = options.about(first.to_string());
    assert!(Group::open(folder, &options).is_err() && Subgroup::open(folder, &["ab"], &options).is_err());
    assert_eq!(group.subgroup(&["ab"]).unwrap().presentation().unwrap().relators, ["h1^7"]);
    assert_eq!(group.conjugate("b", "B").unwrap(), None);
    assert!(group.write_boundary(folder).unwrap_err().to_string().contains("another group"));
}

#[test]
fn a_run_whose_folder_is_replaced_leaves_the_new_one_alone() {
    let sandbox = Sandbox::new();
    let mut endless = sandbox.spawn(&["run", ENDLESS, "--work-dir", "run"]);
    wait_until(|| sandbox.path("run/group").exists());
    sandbox.shell(&format!("kill -STOP {}; mv run gone", endless.id()));
    let result = sandbox.json(0, &["decide", TWELVE, "--work-dir", "run"]);
    sandbox.shell(&format!("kill -CONT {0}; kill -TERM {0}", endless.id()));
    assert!(!endless.wait().unwrap().success());
    let status = sandbox.json(0, &["status", "run"]);
    assert_eq!((&status["job"], &status["result"]), (&result["presentation"], &result));
}

/// The first lines of the files of a subgroup, which say which that is.
fn subgroups(sandbox: &Sandbox) -> Vec<String> {
    sandbox.shell("head -qn 1 g/group.sub* | uniq -c").lines().map(|line| line.trim().into()).collect()
}

#[test]
fn the_files_of_a_subgroup_come_and_go_together() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["run", "<a,b | aba = bab>", "--until", "automatic", "--work-dir", "g"]);
    sandbox.write("g/group.sub", "rec(subGenerators := [a, b]);");
    sandbox.run(0, &["subgroup", "g", "--file", "g/group.sub"]);
    assert_eq!(sandbox.read("g/group.sub"), "rec(subGenerators := [a, b]);");
    sandbox.write("g/group.sub.pres", "mine");
    assert!(sandbox.run(0, &["subgroup", "g", "ab", "ba"]).err.contains("group.sub.yours"));
    assert_eq!(sandbox.read("g/group.sub.pres.yours"), "mine");
    sandbox.shell("rm g/*.yours");

    for _ in 0..5 {
        let rivals =
            [["a", "b"], ["ab", "ba"], ["aa", "b"]].map(|[u, v]| sandbox.spawn(&["subgroup", "g", u, v]));
        assert!(rivals.map(|mut rival| rival.wait().unwrap().success()) == [true; 3]);
        assert!(
            matches!(&subgroups(&sandbox)[..], [only] if only.starts_with("3 # Written by thintri: the subgroup"))
        );
    }
    // As a kill leaves it. This subgroup is not settled, so it has no files, and those of the last must not stand for its own.
    sandbox.write("g/.thintri-staging/group.sub.wa", "half");
    sandbox.run(3, &["subgroup", "g", "a^2", "b^2", "--time-limit", "0.2"]);
    assert_eq!(sandbox.shell("ls -A g | grep -c 'sub\\|staging' || true"), "0\n");
}

#[test]
fn the_files_of_the_boundary_go_with_their_generators() {
    let sandbox = Sandbox::new();
    let group = "<a,b | a^3, b^7, (ab)^2>";
    sandbox.run(0, &["run", group, "--work-dir", "g"]);
    sandbox.run(0, &["boundary", "g"]);
    sandbox.run(0, &["resume", "g", "--triangles", "all"]);
    let parallel = sandbox.read("g/group.parallel");
    assert!(
        parallel.contains("# of the group <a, b | a^3, b^7, (a*b)^2>\n") && parallel.contains("[\"MIDFA\"]")
    );
    sandbox.run(0, &["fsa", "info", "g/group.parallel"]);

    let added = sandbox.json(0, &["decide", ON_ADDED, "--work-dir", "h"]);
    assert_ne!(added["added_generators"], json!({}));
    sandbox.run(0, &["subgroup", "h", "a"]);
    assert!(sandbox.read("h/group.sub.wa").contains("# where t1 = "));
    sandbox.write("h/group.lines", &parallel);
    sandbox.write("h/group.parallel", "mine");
    sandbox.run(3, &["resume", "h", "--until", "automatic", "--generators", "given", "--time-limit", "0"]);
    assert_eq!(sandbox.shell("ls h | grep -c 'sub\\|lines' || true"), "0\n");
    assert_eq!(sandbox.read("h/group.parallel"), "mine");
}

/// KBMAG's own programs, if `KBMAG_BIN` names their folder.
#[test]
fn kbmag_accepts_the_files_of_questions() {
    let Some(kbmag) = std::env::var_os("KBMAG_BIN") else { return };
    let sandbox = Sandbox::new();
    let kbmag = |command: &str| sandbox.shell(&format!("{}/{command}", kbmag.display()));
    sandbox.run(0, &["run", G2, "--work-dir", "g"]);
    sandbox.run(0, &["decide", ON_ADDED, "--work-dir", "h"]);
    for (folder, words) in [("g", &["[a,b]", "b*[a,b]*B"][..]), ("g", &[]), ("g", &["a", "b"]), ("h", &["a"])]
    {
        sandbox.run(0, &[&["subgroup", folder][..], words].concat());
        kbmag(&format!("gpchecksubwa -silent {folder}/group"));
    }
    sandbox.run(0, &["boundary", "g"]);
    kbmag("fsamin -silent g/group.lines");
    kbmag("fsamin -silent g/group.asymptotic");
    kbmag("midfadeterminize -silent g/group.parallel");
    sandbox.run(0, &["fsa", "equal", "g/group.parallel", "g/group.parallel.midfadeterminize"]);
}
