//! `batch` and `gather`.

mod common;

use common::*;
use rustix::process::{Pid, Signal, kill_process};
use serde_json::Value;

fn results(sandbox: &Sandbox, folder: &str) -> Vec<Value> {
    sandbox
        .read(&format!("{folder}/results.jsonl"))
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

fn column(results: &[Value], name: &str) -> String {
    Vec::from_iter(results.iter().map(|result| field(result, name).to_string())).join(" ").replace('"', "")
}

#[test]
fn bad_and_endless_groups_stop_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("list", format!("# a family\n=cmd(\"x\",1): <a | a^5>\nendless\t{ENDLESS}\n<a | b>\n../flat: <a,b | [a,b]>\n{G2}\n"));
    let batch = |time: &str| {
        sandbox.run(3, &["batch", "list", "--out", "out", "--time-limit", time, "--memory", "1G"]).err
    };
    batch("4s");
    let first = results(&sandbox, "out");
    assert_eq!(column(&first, "name"), "=cmd(\\x\\,1) endless line-4 ../flat line-6");
    assert_eq!(column(&first, "status"), "complete stopped failed inconclusive complete");
    assert_eq!(column(&first, "triangles.delta"), "2 null null null 12");
    assert!(first[2]["reason"].as_str().unwrap().starts_with("list:4:6: unknown generator"));
    assert!(sandbox.read("out/results.csv").contains("\n\"'=cmd(\"\"x\"\",1)\",complete,"));

    assert!(batch("4s").contains("1 of 5 groups to run"));
    assert!(batch("4100ms").contains("3 of 5 groups to run"));
    let second = results(&sandbox, "out");
    assert!(first[0] == second[0] && first[4] == second[4] && first[1] != second[1]);
}

#[test]
fn shards_cover_the_list_once() {
    let sandbox = Sandbox::new();
    (2..=8).for_each(|order| sandbox.write(&format!("groups/c{order}.group"), format!("<a | a^{order}>")));
    for (shard, out, count) in [("1/3", "one", 3), ("2/3", "rest", 2), ("3/3", "rest", 2)] {
        assert_eq!(
            sandbox.json(0, &["batch", "groups", "--out", out, "--shard", shard, "--jobs", "2"])["complete"],
            count
        );
    }
    assert_eq!(sandbox.json(0, &["gather", "rest", "one", "--out", "all"])["delta"], 7);
    assert_eq!(column(&results(&sandbox, "all"), "automatic.order"), "2 3 4 5 6 7 8");
}

#[test]
fn an_interrupted_batch_does_not_give_a_group_its_time_back() {
    let sandbox = Sandbox::new();
    sandbox.write("list", format!("endless: {ENDLESS}\nlast: <a | a^5>"));
    // Each batch is interrupted once the group has had another second, which is less than its limit.
    let ends = |round: &u64| {
        let mut child =
            sandbox.spawn(&["batch", "list", "--out", "out", "--time-limit", "2500ms", "--memory", "1G"]);
        wait_until(|| {
            let status = sandbox.shell("$THINTRI status out/runs/endless* --json 2>/dev/null || echo null");
            let status: Value = serde_json::from_str(&status).unwrap();
            let is_due = status["live"] == true
                && status["seconds"].as_f64().is_some_and(|seconds| seconds >= *round as f64);
            if is_due {
                kill_process(Pid::from_child(&child), Signal::USR1).unwrap();
            }
            is_due || child.try_wait().unwrap().is_some()
        });
        assert_eq!(child.wait().unwrap().code(), Some(3));
        results(&sandbox, "out")[0]["stopped_by"] == "time"
    };
    assert!((1..=5).find(ends).is_some());
}

#[test]
fn comments_are_passed_over_and_no_name_is_lost() {
    let sandbox = Sandbox::new();
    let lines = [
        "// one\n% two\n/* three:\n <a | a> */",
        "x: <a|a^2>\nx: <a|a^3>\nx~2: <a|a^4>",
        "CyclicGroup5: <a|a^5>\n2^3:7: <a : a^6>\nC7 := Group<a | a^7>;\nG := <a|a^8>\nG := <a|a^9>",
    ];
    sandbox.write("list", lines.join("\n"));
    sandbox.run(0, &["batch", "list", "--out", "out", "--until", "verdict"]);
    sandbox.run(0, &["gather", "out", "--out", "all"]);
    for folder in ["out", "all"] {
        assert_eq!(
            column(&results(&sandbox, folder), "name"),
            "x x~3 x~2 CyclicGroup5 2^3:7 C7 line-11 line-12"
        );
        assert_eq!(column(&results(&sandbox, folder), "order"), "2 3 4 5 6 7 8 9");
    }
}

#[test]
fn gather_names_what_is_missing_and_drops_nothing() {
    let sandbox = Sandbox::new();
    sandbox.write("one", "<a|a^2>\n<a|a^3>\n<a|a^4>");
    sandbox.write("other", "<a|a^5>");
    for (list, shard) in [("one", "1/3"), ("one", "3/3"), ("other", "1/1")] {
        sandbox.run(0, &["batch", list, "--out", &format!("{list}.out"), "--shard", shard]);
    }
    let warned = sandbox.run(0, &["gather", "one.out"]).err;
    assert!(
        warned.contains("shards are missing: 2/3") && warned.contains("1 of 3 groups: line-2"),
        "{warned}"
    );
    assert_eq!(sandbox.json(0, &["gather", "one.out", "other.out", "--out", "all"])["missing"], 1);
    assert_eq!(column(&results(&sandbox, "all"), "name"), "line-1 line-1~2 line-3");
    assert_eq!(column(&results(&sandbox, "all"), "order"), "2 5 4");
}
