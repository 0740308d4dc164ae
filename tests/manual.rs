//! The manual's examples are run, and must print what it shows.

mod common;

use common::*;

/// The commands in a page's `console` blocks, each with the lines that are shown after it.
fn examples(page: &str) -> Vec<(String, Vec<&str>)> {
    let blocks = page.split("```console\n").skip(1).map(|block| block.split("```").next().unwrap());
    let mut examples: Vec<(String, Vec<&str>)> = Vec::new();
    for line in blocks.flat_map(str::lines) {
        match (line.strip_prefix("$ "), line.strip_prefix("> ")) {
            (Some(command), _) => examples.push((command.into(), Vec::new())),
            (_, Some(more)) => examples.last_mut().unwrap().0 += &format!("\n{more}"),
            _ => examples.last_mut().unwrap().1.push(line),
        }
    }
    examples
}

/// A line `…` stands for any lines, and a `…` at the end of a line for the rest of it.
fn is_shown_by(printed: &[&str], shown: &[&str]) -> bool {
    match (printed, shown) {
        (_, ["…", later @ ..]) => {
            (0..=printed.len()).any(|skipped| is_shown_by(&printed[skipped..], later))
        }
        ([line, rest @ ..], [pattern, later @ ..]) => {
            pattern.strip_suffix('…').map_or(line == pattern, |start| line.starts_with(start))
                && is_shown_by(rest, later)
        }
        _ => printed.is_empty() && shown.is_empty(),
    }
}

#[test]
fn every_example_prints_what_is_shown() {
    let pages = std::fs::read_dir(project("docs")).unwrap().map(|entry| entry.unwrap().path());
    let mut count = 0;
    for path in
        pages.chain([project("README.md").into()]).filter(|path| path.extension() == Some("md".as_ref()))
    {
        let sandbox = Sandbox::new();
        let page = std::fs::read_to_string(&path).unwrap();
        for (command, shown) in examples(&page) {
            // The manual leaves out the log. It also shows commands that stop, or that are refused.
            let quietly = "thintri() { \"$THINTRI\" \"$@\" --quiet 2>&1 || true; }";
            let output = sandbox.shell(&format!("PATH=${{THINTRI%/*}}:$PATH\n{quietly}\n{command}"));
            assert!(
                is_shown_by(&Vec::from_iter(output.lines()), &shown),
                "{}: {command}\n{output}",
                path.display()
            );
            count += 1;
        }
    }
    assert!(count >= 15, "only {count} examples were found");
}
