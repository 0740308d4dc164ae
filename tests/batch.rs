//! `batch` and `gather`.

mod common;

use common::*;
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
