//! Known values, from the corpus that `THINTRI_CORPUS` names. Without one these tests do nothing.
//!
//! `scripts/corpus.py` runs the slow groups too.

mod common;

use common::*;

fn corpus() -> Option<String> {
    let folder = std::env::var_os("THINTRI_CORPUS")
        .map(|path| std::path::absolute(path).unwrap().display().to_string());
    folder.or_else(|| {
        eprintln!("skipped: THINTRI_CORPUS is not set");
        None
    })
}

/// Columns and their values.
type Known = Vec<(String, String)>;

/// Each group's name, its known values, and whether it is quick.
fn expected(corpus: &str) -> Vec<(String, Known, bool)> {
    let text = std::fs::read_to_string(format!("{corpus}/expected.tsv")).unwrap();
    let rows = Vec::from_iter(text.lines().map(|line| Vec::from_iter(line.split('\t'))));
    let group = |row: &Vec<&str>| {
        let known = rows[0].iter().zip(row).filter(|(column, value)| column.contains('.') && **value != "-");
        let known = Vec::from_iter(known.map(|(column, value)| (column.to_string(), value.to_string())));
        let quick = row[row.len() - 1].parse::<f64>().map_or(known.len() > 1, |seconds| seconds < 3.0);
        (row[0].to_owned(), known, quick)
    };
    rows[1..].iter().map(group).collect()
}

fn check(sandbox: &Sandbox, file: &str, known: &[(String, String)]) {
    let value = |name: &str| {
        known.iter().find(|(column, _)| column == name).map(|(_, value)| value.parse::<u64>().unwrap())
    };
    let until = match (value("geodesic.acceptor_states"), value("triangles.triples")) {
        (None, _) => "automatic",
        (_, None) => "hyperbolic",
        _ => "delta",
    };
    let proof =
        if value("triangles.triples").is_some_and(|triples| triples > 1_000_000) { "count" } else { "both" };
    let result = sandbox.json(0, &["run", file, "--memory", "2G", "--until", until, "--proof", proof]);
    for (column, value) in
        known.iter().filter(|(column, _)| proof == "both" || column != "triangles.gp_minimal_states")
    {
        assert_eq!(&field(&result, column).to_string(), value, "{file}: {column}");
    }
}

#[test]
fn quick_groups() {
    let (Some(corpus), sandbox) = (corpus(), Sandbox::new()) else { return };
    for (name, known, _) in expected(&corpus).iter().filter(|group| group.2) {
        check(&sandbox, &format!("{corpus}/groups/{name}"), known);
    }
    for name in ["236", "ab2"] {
        assert_eq!(
            sandbox.json(3, &["resume", &format!("{name}.thintri"), "--until", "delta"])["status"],
            "inconclusive"
        );
    }
}

#[test]
fn inputs_as_people_type_them() {
    let (Some(corpus), sandbox) = (corpus(), Sandbox::new()) else { return };
    let expected = expected(&corpus);
    for entry in std::fs::read_dir(format!("{corpus}/inputs")).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        let (_, known, _) = expected.iter().find(|group| name.starts_with(&format!("{}-", group.0))).unwrap();
        check(&sandbox, entry.path().to_str().unwrap(), known);
    }
}

#[test]
fn kbmag_automata() {
    let (Some(corpus), sandbox) = (corpus(), Sandbox::new()) else { return };
    for entry in std::fs::read_dir(format!("{corpus}/automata")).unwrap().map(Result::unwrap) {
        let file = entry.path().display().to_string();
        sandbox.run(0, &["fsa", "minimise", &file, "-o", "minimal"]);
        sandbox.run(0, &["fsa", "equal", &file, "minimal"]);
    }
    let (group, prefix) = (format!("{corpus}/groups/g2"), format!("{corpus}/automata/g2"));
    sandbox.run(0, &["run", &group]);
    for suffix in AUTOMATA {
        sandbox
            .run(0, &["fsa", "equal", &format!("{prefix}.{suffix}"), &format!("g2.thintri/group.{suffix}")]);
    }
    assert_eq!(
        sandbox.json(0, &["run", &group, "--structure", &prefix, "--work-dir", "imported"])["triangles"]["delta"],
        12
    );
}
