//! The package in `gap/`, in GAP itself.

use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

use super::common::{Sandbox, has_tool, project, wait_until};

const GAP: &str = "gap -q -A --bare";

/// A home in which the manual's line has installed the package.
fn installed() -> Option<Sandbox> {
    let sandbox = has_tool("gap").then(Sandbox::new)?;
    let page = std::fs::read_to_string(project("docs/gap.md")).unwrap();
    let line = page.split("```sh\n").nth(1).unwrap().lines().next().unwrap();
    sandbox.shell(&format!("HOME=$PWD; cd '{}'; {line}", project("")));
    Some(sandbox)
}

/// Runs a session, which must print what it shows.
fn assert_prints(session: &str) {
    let Some(sandbox) = installed() else { return };
    sandbox.write("session.tst", session);
    // `Test` colours its report by a record of the package GAPDoc, which need not be installed.
    let colours =
        ["0", "4", "7", "b1", "b2", "reset", "delline"].map(|name| format!("{name} := \"\"")).join(", ");
    let test = "Print(Test(\"session.tst\", rec(compareFunction := \"uptowhitespace\")), \"\\n\");";
    sandbox.write("test.g", format!("TextAttr := rec({colours});\n{test}"));
    let printed = sandbox.shell(&format!("HOME=$PWD {GAP} --quitonbreak test.g </dev/null"));
    assert_eq!(printed.trim(), "true", "{printed}");
}

#[test]
fn the_manuals_examples() {
    let page = std::fs::read_to_string(project("docs/gap.md")).unwrap();
    let session =
        String::from_iter(page.split("```gap\n").skip(1).map(|block| block.split("```").next().unwrap()));
    assert!(session.matches("gap> ").count() > 15);
    assert_prints(&session);
}

#[test]
fn the_packages_own_tests() {
    assert_prints(&std::fs::read_to_string(project("gap/tst/thintri.tst")).unwrap());
}

#[test]
fn an_interrupt_enters_the_break_loop_and_return_goes_on() {
    let Some(sandbox) = installed() else { return };
    let mut gap = Command::new("sh");
    gap.args(["-c", &format!("exec {GAP} 2>&1")]).current_dir(sandbox.path("")).process_group(0);
    gap.env("HOME", sandbox.path("")).env("THINTRI", env!("CARGO_BIN_EXE_thintri"));
    let mut gap = gap.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let session = "LoadPackage(\"thintri\");; F := FreeGroup(2);; G := F / [F.1^F.2 / F.1^2];;\n\
                   ThintriReduce(G, G.1 : workDir := \"run\");\nreturn;\nquit;\nThintriIsHyperbolic(G);\n";
    gap.stdin.take().unwrap().write_all(session.as_bytes()).unwrap();
    let mut holder = String::new();
    for _ in 0..2 {
        // A process that has written its number into the lock is listening for signals.
        wait_until(|| {
            let now = std::fs::read_to_string(sandbox.path("run/state/thintri.lock")).unwrap_or_default();
            !now.is_empty() && std::mem::replace(&mut holder, now) != holder
        });
        sandbox.shell(&format!("kill -INT -{}", gap.id()));
    }
    let printed = String::from_utf8(gap.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!(printed.matches("user interrupt").count(), 2, "{printed}");
    assert!(printed.trim_end().ends_with("false"), "{printed}");
}

#[test]
fn sessions_from_one_workspace_have_folders_of_their_own() {
    let Some(sandbox) = installed() else { return };
    let start = "LoadPackage(\"thintri\");; F := FreeGroup(2);; G := F / [F.1^2, F.2^3, (F.1 * F.2)^7];; ThintriOrder(G, G.1);;";
    let folder = "Print(ThintriOrder(G, G.2), \" \", ThintriFolder(G), \"\\n\");";
    sandbox.write("ask.g", format!("{folder} QUIT;"));
    // The second session runs while the first still has its folder.
    sandbox.write(
        "save.g",
        format!("{start}\nSaveWorkspace(\"saved\");; Exec(\"{GAP} -L saved ask.g\"); {folder} QUIT;"),
    );
    let printed = sandbox.shell(&format!("HOME=$PWD {GAP} <save.g"));
    let [other, own] = Vec::from_iter(printed.lines().filter_map(|line| line.strip_prefix("3 ")))[..] else {
        panic!("{printed}")
    };
    assert_ne!(other, own);
    wait_until(|| [other, own].iter().all(|folder| !sandbox.path(folder).exists()));
}

#[test]
fn a_program_that_dies_is_not_said_to_be_interrupted() {
    let Some(sandbox) = installed() else { return };
    sandbox.write(
        "dies",
        format!(
            "#!/bin/sh\n[ $1 = scratch ] || kill -9 $$\nexec '{}' \"$@\"\n",
            env!("CARGO_BIN_EXE_thintri")
        ),
    );
    sandbox.write("ask.g", "LoadPackage(\"thintri\");; ThintriIsHyperbolic(FreeGroup(2));\nquit;\n");
    let printed = sandbox.shell(&format!("chmod +x dies; HOME=$PWD THINTRI=$PWD/dies {GAP} <ask.g 2>&1"));
    assert!(printed.contains("killed by signal 9") && !printed.contains("interrupted"), "{printed}");
}
