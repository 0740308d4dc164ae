//! The `fsa` commands, and their results beside OpenFst's.

mod common;

use common::*;
use serde_json::json;

#[test]
fn results_equal_openfst() {
    if !has_tool("fstequivalent") {
        return;
    }
    let sandbox = Sandbox::new();
    for seed in 1..=25u64 {
        let mut random = Random(seed);
        let mut below = |bound| random.below(bound);
        // A chain keeps every state useful. One edge in twelve beyond it is an empty move.
        let states = 5 + below(14);
        let chain = (0..states).map(|from| format!("{from} {} 1\n", from + 1));
        let edges = Vec::from_iter(
            (0..3 * states)
                .map(|_| format!("{} {} {}\n", below(states), below(states), below(12).div_ceil(4))),
        );
        sandbox.write(
            "in.att",
            format!("{}{states}\n{}\n", chain.chain(edges).collect::<String>(), below(states)),
        );
        let ours = sandbox.json(0, &["fsa", "determinize", "in.att", "-o", "ours.att", "--minimize"]);
        let theirs = sandbox.shell(
            "fstcompile --acceptor in.att | fstrmepsilon | fstdeterminize | fstminimize > theirs.fst
             fstcompile --acceptor ours.att ours.fst; fstequivalent ours.fst theirs.fst
             fstprint theirs.fst > theirs.att; $THINTRI fsa equal in.att theirs.att >&2
             fstinfo theirs.fst | awk '/^# of states/ {print $NF}'",
        );
        assert_eq!(ours["states"].to_string(), theirs.trim(), "seed {seed}");
    }
}

#[test]
fn foma_reads_our_text_and_we_read_its() {
    if !has_tool("foma") {
        return;
    }
    let sandbox = Sandbox::new();
    sandbox.shell("foma -q -e 'regex [a|%0]* a [a|%0]^2 (b);' -e 'write att theirs.att' -s");
    assert_eq!(sandbox.json(0, &["fsa", "minimise", "theirs.att", "-o", "ours.att"])["states"], 9);
    let verdict =
        sandbox.shell("foma -e 'read att ours.att' -e 'read att theirs.att' -e 'test equivalent' -s");
    assert!(verdict.contains("1 (1 = TRUE"), "{verdict}");
}

#[test]
fn conversions_and_comparisons() {
    let sandbox = Sandbox::new();
    sandbox.write("b3.att", nth_from_end(3));
    sandbox.write("b4.att", nth_from_end(4));
    for (from, to) in [("b3.att", "b3.tfsa"), ("b3.tfsa", "b3"), ("b3", "b3.dot")] {
        assert_eq!(sandbox.json(0, &["fsa", "convert", from, "-o", to])["transitions"], 7);
    }
    assert!(sandbox.read("b3.dot").contains("4 [shape=doublecircle]"));
    let info = sandbox.json(0, &["fsa", "info", "b3"]);
    assert_eq!((&info["states"], &info["deterministic"]), (&json!(4), &json!(false)));
    assert_eq!(sandbox.json(0, &["fsa", "minimise", "b3", "-o", "minimal"])["states"], 8);
    sandbox.run(0, &["fsa", "equal", "minimal", "b3.att"]);
    assert!(
        sandbox
            .run(1, &["fsa", "equal", "b4.att", "minimal"])
            .out
            .ends_with("only minimal accepts:\n1*1*1\n")
    );
}

#[test]
fn a_bad_file_leaves_the_output_as_it_was() {
    let sandbox = Sandbox::new();
    sandbox.write("out", "precious");
    for (text, place) in
        [("0 1 1\n1 x 2\n", "in:2:3"), ("a := rec(alphabet := rec(size := 2),\n states := rec(si", "in:2:18")]
    {
        sandbox.write("in", text);
        assert!(sandbox.run(2, &["fsa", "minimise", "in", "-o", "out"]).err.contains(place));
    }
    assert_eq!(
        (sandbox.read("out").as_str(), std::fs::read_dir(sandbox.path("")).unwrap().count()),
        ("precious", 2)
    );
}

#[test]
fn a_long_chain_and_huge_subsets() {
    let sandbox = Sandbox::new();
    let count = 1_000_000;
    sandbox.write(
        "chain.att",
        (0..count)
            .map(|state| format!("{state} {} 1\n", state + 1))
            .chain([format!("{count}\n")])
            .collect::<String>(),
    );
    let chain = sandbox.json(0, &["fsa", "minimise", "chain.att", "-o", "out.tfsa", "--memory", "64M"]);
    assert!(
        chain["states"] == count + 1 && chain["resources"]["peak_memory_bytes"].as_u64().unwrap() <= 64 << 20
    );
    let fan = (1..=count).map(|state| format!("0 {state} 1\n{state} {} 2\n", state % count + 1));
    sandbox.write("fan.att", fan.chain(["7\n".into()]).collect::<String>());
    assert_eq!(
        sandbox.json(0, &["fsa", "minimise", "fan.att", "-o", "out.tfsa", "--memory", "256M"])["states"],
        2
    );
}

#[test]
fn an_empty_file_is_read_with_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write("empty.wa", "");
    assert!(sandbox.run(0, &["fsa", "info", "empty.wa"]).err.contains("empty.wa is empty"));
}

#[test]
fn every_method_and_any_stops_give_the_same_bytes() {
    let sandbox = Sandbox::new();
    // Some a is 9 letters from the end, or 11 from the start: neither direction is easy, and both sides race.
    let chain = |from: usize, count: usize| {
        String::from_iter((from..from + count).map(|at| format!("a,{at}->{0}\nb,{at}->{0}\n", at + 1)))
    };
    sandbox.write(
        "in.ba",
        format!(
            "0\n20\na,0->0\nb,0->0\na,0->1\n{}{}a,30->35\na,35->35\nb,35->35\n9\n35\n",
            chain(1, 8),
            chain(20, 10)
        ),
    );
    for method in ["auto", "subsets", "reversal", "merging"] {
        sandbox.run(0, &["fsa", "minimise", "in.ba", "-o", &format!("{method}.mata"), "--method", method]);
        assert!(sandbox.read(&format!("{method}.mata")) == sandbox.read("auto.mata"), "{method}");
    }
    let ends = |limit: u64| {
        let flags = ["--work-dir", "job", "--memory", "32M", "--time-limit", &format!("{limit}ms")];
        let arguments = [&["fsa", "minimise", "in.ba", "-o", "parts.mata"], &flags[..]].concat();
        sandbox.command(&arguments).output().unwrap().status.success()
    };
    assert!((0..200).map(|stop| stop * stop / 4).position(ends).unwrap() > 0);
    assert!(sandbox.read("parts.mata") == sandbox.read("auto.mata"));
    sandbox.run(0, &["fsa", "equal", "in.ba", "auto.mata"]);
}
