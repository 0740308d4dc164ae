//! Shared servers: network file systems, `ulimit`, Slurm's variables, and small inputs that stand for huge ones.
#![cfg(target_os = "linux")]

mod common;

use common::*;
use rustix::process::{Pid, Signal, kill_process};

/// A sandbox with `tests/faults.c` built in it, and the start of a shell command that runs under a fault.
fn with_faults() -> (Sandbox, impl Fn(&str) -> String) {
    let sandbox = Sandbox::new();
    sandbox.shell(&format!("cc -shared -fPIC -o faults.so '{}' -ldl", project("tests/faults.c")));
    (sandbox, |fault: &str| format!("FAULT={fault} LD_PRELOAD=$PWD/faults.so $THINTRI"))
}

#[test]
fn a_quota_that_shows_only_at_the_sync_or_the_close() {
    let (sandbox, under) = with_faults();
    sandbox.run(0, &["run", G2, "--work-dir", "clean"]);
    for fault in ["quota-at-close", "quota-at-sync"] {
        let failed =
            sandbox.shell(&format!("{} run '{G2}' --work-dir {fault} 2>&1 || echo code $?", under(fault)));
        assert!(failed.contains("quota") && failed.ends_with("code 1\n"), "{failed}");
        assert!(!sandbox.run(0, &["resume", fault]).err.contains("damaged"));
        assert!(sandbox.automata(fault) == sandbox.automata("clean"));
        sandbox.write("out", "precious");
        sandbox.shell(&format!("! {} fsa convert clean/group.gm -o out", under(fault)));
        assert_eq!(sandbox.read("out"), "precious");
    }
}

#[test]
fn no_locks_no_folder_syncs_and_no_threads() {
    let (sandbox, under) = with_faults();
    for fault in ["bare", "no-threads"] {
        let output =
            sandbox.shell(&format!("{} run '{G2}' --work-dir {fault} --threads 4 2>&1", under(fault)));
        assert!(
            output.contains("with δ = 12") && output.contains("cannot sync a folder") == (fault == "bare"),
            "{output}"
        );
    }
    // A second process is still kept out, and a killed one blocks nothing.
    let run = format!("{} run '{ENDLESS}' --work-dir endless", under("bare"));
    let output = sandbox.shell(&format!(
        "env {run} >/dev/null 2>&1 & until [ -e endless/group ]; do sleep 0.01; done
         {run} 2>&1 || echo code $?; kill -9 $!; wait; {run} --time-limit 0 >/dev/null 2>&1 || echo code $?"
    ));
    assert!(output.contains("in use by another") && output.ends_with("code 2\ncode 3\n"), "{output}");
}

#[test]
fn limits_on_mapped_memory_are_kept() {
    let sandbox = Sandbox::new();
    let group = project("configs/groups/g3.group");
    for (folder, limit, flags) in [("v", "-v 150000", "--threads 8"), ("d", "-d 120000", "--memory 8G")] {
        let output = sandbox
            .shell(&format!("ulimit {limit}; $THINTRI run '{group}' --work-dir {folder} {flags} 2>&1"));
        assert!(output.contains("proved by determinising: δ = 8"), "{output}");
    }
}

#[test]
fn tasks_share_their_allocation() {
    let sandbox = Sandbox::new();
    for (variables, budget) in [
        ("SLURM_MEM_PER_NODE=1024", "768M"),
        ("SLURM_MEM_PER_NODE=1024 SLURM_NTASKS=4", "768M"),
        ("SLURM_MEM_PER_NODE=1024 SLURM_CPUS_ON_NODE=16 SLURM_TASKS_PER_NODE=16", "768M"),
        ("SLURM_MEM_PER_NODE=1024 SLURM_NTASKS=9 SLURM_STEP_TASKS_PER_NODE='4(x2),1'", "192M"),
        (
            "SLURM_MEM_PER_CPU=128 SLURM_CPUS_ON_NODE=8 SLURM_CPUS_PER_TASK=2 SLURM_STEP_TASKS_PER_NODE=4",
            "192M",
        ),
    ] {
        let output = sandbox.shell(&format!("{variables} $THINTRI run '<a | a^2>' 2>&1"));
        assert!(output.contains(&format!("budget of {budget}")), "{variables}: {output}");
    }
}

fn record(letters: u64, states: u64, table: &str) -> String {
    format!(
        "rec(alphabet := rec(size := {letters}), states := rec(size := {states}), initial := [1], \
         accepting := [1..{states}], table := rec({table}))"
    )
}

#[test]
fn short_automaton_files_stay_inside_the_limits() {
    let sandbox = Sandbox::new();
    sandbox.write("range", record(2, 4_000_000_000, "format := \"sparse\", transitions := [[]]"));
    assert!(
        sandbox
            .run(3, &["fsa", "info", "range", "--memory", "2G", "--time-limit", "1ms"])
            .err
            .contains("time limit")
    );

    let rows = |count: usize| {
        format!("format := \"sparse\", defaultTarget := 1, transitions := [{}]", "[],".repeat(count))
    };
    sandbox.write("wide", record(16_777_215, 1, &rows(1)));
    let output = sandbox.shell("ulimit -d 100000; $THINTRI fsa info wide --memory 32M 2>&1 || echo code $?");
    assert!(output.contains("no room for one row") && output.ends_with("code 3\n"), "{output}");
    sandbox.write("long", record(1_000_000, 40_000, &rows(40_000)));
    let mut child = sandbox.spawn(&["fsa", "info", "long", "--memory", "128M", "--work-dir", "job"]);
    wait_until(|| sandbox.path("job/state/status.json").exists());
    kill_process(Pid::from_child(&child), Signal::TERM).unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));

    sandbox.write("negative", record(2, 1, "format := \"dense deterministic\", transitions := [[1,-1]]"));
    assert_eq!(sandbox.json(0, &["fsa", "info", "negative"])["transitions"], 1);
}

#[test]
fn endless_files_are_refused() {
    let sandbox = Sandbox::new();
    assert!(
        sandbox
            .run(2, &["batch", "/dev/zero", "--out", "out", "--memory", "64M"])
            .err
            .contains("longer than")
    );
    assert!(sandbox.run(2, &["check", "/dev/zero"]).err.contains("not a certificate"));
    let output =
        sandbox.shell("(echo {; yes ' ') | $THINTRI check /dev/stdin --memory 64M 2>&1 || echo code $?");
    assert!(output.contains("no room for the certificate") && output.ends_with("code 3\n"), "{output}");
}

#[test]
fn the_gathering_job_is_no_array() {
    let sandbox = Sandbox::new();
    sandbox.write("bin/sbatch", "#!/bin/sh\necho \"$@\" >>calls; echo 7");
    sandbox.write("list", G2);
    let script = project("scripts/slurm-batch.sh");
    for options in ["--array=2-3%1 --mem=1G", "-a 2-3 --mem=1G", "--mem=1G --array 2-3", "-a2-3 --mem=1G"] {
        let calls = sandbox.shell(&format!(
            "chmod +x bin/*; rm -f calls; PATH=$PWD/bin:$PATH '{script}' list out 4 {options} >&2; cat calls"
        ));
        let [array, gather] = Vec::from_iter(calls.lines())[..] else { panic!("{calls}") };
        assert!(array.contains("2-3") && !gather.contains("2-3") && gather.contains("--mem=1G"), "{calls}");
    }
}

/// Each would take hours, or never end, so only an unheard limit keeps it from exiting with 3.
#[test]
fn the_time_limit_is_heard_inside_long_words() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", "<a,b | [a,b]>", "--work-dir", "z2", "--generators", "given"]);
    let mut certificate: serde_json::Value =
        serde_json::from_str(&sandbox.read("z2/certificate.json")).unwrap();
    certificate["evidence"]["elements"][0] = "b^400000*a^400000".into();
    sandbox.write("long.json", certificate.to_string());
    for command in [
        &["run", "<a | a^400000>"][..],
        &["decide", "<a,b,c,d | b^a = b^2, c^b = c^2, d^c = d^2, a^d = a^2, Ab^100000a = b^200000>"],
        &["run", "<a,b | [a,b], b^400000 a^400001>"],
        &["order", "z2", "b^400000*a^400000"],
        &["reduce", "z2", "b^400000*a^400000"],
        &["check", "long.json"],
    ] {
        let mut child = sandbox.spawn(&[command, &["--time-limit", "200ms"]].concat());
        wait_until(|| child.try_wait().unwrap().is_some());
        assert_eq!(child.wait().unwrap().code(), Some(3), "{command:?}");
    }
}

#[test]
fn the_budget_that_is_advised_is_enough() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "names.ba",
        String::from_iter((0..1_000_000).map(|at| format!("a,s{at}->s{}\n", at + 1))) + "s5\n",
    );
    let group = project("configs/groups/g4.group");
    for command in
        [&["fsa", "info", "names.ba"][..], &["run", &group, "--proof", "count", "--triangles", "all"]]
    {
        let refusal = sandbox.run(3, &[command, &["--memory", "32M"]].concat()).err;
        let advised = refusal.split("; about ").nth(1).and_then(|rest| rest.split(' ').next()).unwrap();
        sandbox.run(0, &[command, &["--memory", advised]].concat());
    }
}

#[test]
fn many_short_calculations_hear_the_time_limit() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["run", "<a | a^2000>", "--until", "verdict", "--work-dir", "cyclic"]);
    sandbox.run(0, &["reduce", "cyclic", "a"]);
    let mut child = sandbox.spawn(&["describe", "cyclic", "--time-limit", "1s"]);
    wait_until(|| child.try_wait().unwrap().is_some());
    assert_eq!(child.wait().unwrap().code(), Some(3));
    assert!(sandbox.run(2, &["classes", "cyclic", "--length", "4000000000"]).err.contains("limit"));
}

#[test]
fn long_inputs_keep_to_the_budget() {
    let sandbox = Sandbox::new();
    let random = &mut Random(1);
    let letters = Vec::from_iter((0..900_000).map(|_| ["a", "b"][random.below(2) as usize]));
    let within = |name: &str, memory: u64| {
        let command = format!(
            "ulimit -d {}; $THINTRI decide {name} --memory {memory}M --time-limit 2s --json || true",
            memory << 10
        );
        serde_json::from_str::<serde_json::Value>(&sandbox.shell(&command)).unwrap()
    };
    let short = Vec::from_iter(letters.chunks(9).map(|chunk| chunk.concat()));
    for (name, relators) in
        [("run", letters.concat()), ("product", letters.join("*")), ("many", short[..90_000].join(","))]
    {
        sandbox.write(name, format!("<a,b | {relators}>"));
        assert!(within(name, 32)["reason"].as_str().unwrap().contains("no room for the presentation"));
    }
    sandbox
        .write("script", String::from_iter((0..120_000).map(|n| format!("x{n}:={n};"))) + "F:=FreeGroup(1);");
    assert!(within("script", 48)["reason"].as_str().unwrap().contains("no room for the script"));
    let result = sandbox.json(3, &["decide", "product", "--memory", "48M"]);
    assert!(
        result["resources"]["peak_memory_bytes"].as_u64().unwrap() <= 48 << 20,
        "{}",
        result["resources"]
    );
    sandbox.run(0, &["run", G2, "--until", "automatic", "--work-dir", "g"]);
    let lines = "ulimit -d 30000; yes b*a*b*a*B*a*b*a*b*a*B*a | head -n 1000000 | $THINTRI reduce g --json --memory 32M | wc -l";
    assert_eq!(sandbox.shell(lines).trim(), "1000004");
}

#[test]
fn temporary_folders_are_on_a_disk() {
    let sandbox = Sandbox::new();
    let kind = |folder: &str| sandbox.shell(&format!("stat -f -c %T '{folder}'")).trim().to_owned();
    let parent = |chosen: &str| {
        let printed = sandbox.shell(&format!("TMPDIR='{chosen}' $THINTRI scratch --json"));
        serde_json::from_str::<serde_json::Value>(&printed).unwrap()["parent"].as_str().unwrap().to_owned()
    };
    let on_a_disk = env!("CARGO_TARGET_TMPDIR");
    if kind(on_a_disk) != "tmpfs" {
        assert_eq!(parent(on_a_disk), on_a_disk);
        assert_ne!(kind(&parent("/dev/shm")), "tmpfs");
    }
}

#[test]
fn the_checker_under_a_limit_and_with_no_reader() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["run", &project("configs/groups/g4.group"), "--until", "hyperbolic", "--work-dir", "g"]);
    let check = env!("CARGO_BIN_EXE_thintri-check");
    let codes = sandbox.shell(&format!(
        "for limit in $(seq 2000 500 20000) 200000; do (ulimit -d $limit; '{check}' g >/dev/null 2>&1 && echo 0 || echo $?); done | uniq"
    ));
    assert_eq!(codes, "2\n0\n");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    assert!(
        std::process::Command::new(check).arg(sandbox.path("g")).stdout(writer).status().unwrap().success()
    );
}
