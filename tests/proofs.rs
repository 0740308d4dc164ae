//! `proof.txt` and `thintri-check`: true proofs are accepted, and forgeries that are made from them are not.

mod common;

use common::*;
use serde_json::{Value, json};
use thintri_checker::{Refusal, Statement};

fn checked(text: &str) -> Result<Statement, Refusal> {
    let accepted = thintri_checker::check(&mut text.as_bytes(), &|bytes| bytes < 256 << 20);
    accepted.map(|accepted| accepted.statement().clone())
}

/// The result and the proof of a command that must succeed.
fn prove(arguments: &[&str]) -> (Value, String) {
    let sandbox = Sandbox::new();
    let result = sandbox.json(0, &[arguments, &["--work-dir", "run"]].concat());
    sandbox.assert_proved("run", &result);
    (result, sandbox.read("run/proof.txt"))
}

fn assert_rejected(forgery: &str, reason: &str) {
    let outcome = checked(forgery);
    assert!(
        matches!(&outcome, Err(Refusal::Rejected(text)) if text.contains(reason)),
        "{reason}: {outcome:?}"
    );
}

/// The lines from the first that is `start` up to the next that begins with `end`.
fn part<'a>(proof: &'a str, start: &str, end: &str) -> &'a str {
    let rest = &proof[proof.find(&format!("\n{start}")).unwrap() + 1..];
    &rest[..rest.find(&format!("\n{end}")).unwrap() + 1]
}

/// A finite cover shows a flat in this before it has a structure.
const IN_A_COVER: &str = "<a,b | a^5 b A^2 B^2 A^2 b>";

#[test]
fn every_kind_of_evidence_has_a_proof() {
    for (arguments, section) in [
        (&["decide", "<a,b | a^2, b^3, (ab)^5>"][..], "finite"),
        (&["decide", "<a | a>"], "factors"),
        (&["decide", G2], "bigons"),
        (&["decide", "<a,b | a^2, b^3, (ab)^6>"], "rays"),
        (&["decide", IN_A_COVER], "cover"),
        (&["decide", ON_ADDED], "generators"),
        (&["run", G2, "--until", "automatic"], "structure"),
        (&["run", G2, "--triangles", "all", "--order", "B,a,b"], "geodesic-delta"),
        // Long relators go by halves, and these are not cyclically reduced.
        (&["run", "<a,b | ba^31B, b^40, a(ab)^29A>", "--until", "hyperbolic"], "bigons"),
        (&["run", "<\"x_1\", \"X_1\", γ | x_1 = X_1, γ^3, γ γ^-1>", "--proof", "count"], "delta"),
    ] {
        let (_, proof) = prove(arguments);
        assert!(proof.contains(&format!("\n{section}\n")), "{arguments:?}");
    }
}

#[test]
fn the_structure_of_a_quotient_or_a_cover_is_rejected() {
    let structure = |group| prove(&["run", group, "--until", "automatic"]).1;
    let seventh = format!("{}a*b\n", "a*b*".repeat(6));
    // The lemmas of the quotient need its own relator. With no lemmas its moves are left unproved.
    let quotient = structure(G2).replacen(&seventh, "b*b*b\n", 1);
    assert_rejected(&quotient, "a step of a lemma does not find its word");
    let bare = quotient.replacen(part(&quotient, "lemmas", "composites"), "lemmas 0\n", 1);
    assert_rejected(&bare, "no lemma has x⁻¹·d·y = d′");

    let cover =
        structure("<a,b | a^2, b^3, b^3>").replacen("b*b*b\nstructure", &format!("{seventh}structure"), 1);
    assert_eq!(cover.matches(&seventh).count(), 1);
    assert_rejected(&cover, "not shown to satisfy an equation of the group");
}

#[test]
fn the_structure_for_another_order_is_rejected() {
    // The automata number their letters, so this reads them in the order b B a A. That takes b·a to a·b.
    let (_, proof) = prove(&["run", "<a,b | [a,b]>", "--until", "automatic"]);
    let relabel = |line: &str, skipped: usize, period: usize| {
        let numbers = Vec::from_iter(line.split_whitespace().map(|number| number.parse::<usize>().unwrap()));
        let swap = |edge: &[usize]| {
            Vec::from_iter((1..).zip(edge).map(|(at, &it)| if at < period && it < 4 { it ^ 2 } else { it }))
        };
        let mut edges = Vec::from_iter(numbers[skipped..].chunks(period).map(swap));
        edges.sort();
        Vec::from_iter(numbers[..skipped].iter().chain(edges.iter().flatten()).map(usize::to_string))
            .join(" ")
            + "\n"
    };
    let mut forgery = proof.replacen("labels 2 3 4 5", "labels 4 5 2 3", 1);
    for (start, end, skipped, period) in [("acceptor", "labels", 0, 2), ("automaton", "differences", 1, 3)] {
        let (_, rows) = part(&proof, start, end).split_once('\n').unwrap();
        forgery = forgery.replacen(
            rows,
            &String::from_iter(rows.lines().map(|row| relabel(row, skipped, period))),
            1,
        );
    }
    let order = "generators\nletters b B a A\ninverses B b A a\ndefinitions 0\nstructure";
    assert_rejected(&forgery.replacen("structure", order, 1), "takes u·x to a later word");
}

#[test]
fn a_flat_has_no_thin_bigons() {
    let (_, proof) = prove(&["run", "<a,b | [a,b]>", "--until", "automatic"]);
    let with = |edges: String| proof.replace("\nend\n", &format!("\nbigons\nautomaton 1\n1{edges}\nend\n"));
    let pairs = || (0..4).flat_map(|x| (0..4).map(move |y| (x, y)));
    let edge = |(x, y)| format!(" {x} {y} 0");
    assert_rejected(&with(pairs().map(edge).collect()), "a state of GE has two differences");
    assert_rejected(&with(pairs().filter(|(x, y)| x == y).map(edge).collect()), "GE lacks a geodesic");
}

#[test]
fn a_hyperbolic_group_has_no_flat() {
    let (_, free) = prove(&["run", "<a,b | >", "--until", "hyperbolic"]);
    let (_, flat) = prove(&["decide", "<a,b | [a,b]>"]);
    let with = |section: &str| free.replace("\nend\n", &format!("\n{section}end\n"));
    assert_rejected(&with(part(&flat, "rays", "end")), "do not commute");
    let cover = "cover\nelements a b\npoints 1\n0 1 0 0 -1 0 0 0 1 0 0 -1\nlemmas 0\n";
    assert_rejected(&with(cover), "no lemma has u·v = v·u");
}

#[test]
fn a_changed_definition_is_rejected() {
    let (result, proof) = prove(&["decide", ON_ADDED]);
    let (name, word) = result["added_generators"].as_object().unwrap().iter().next().unwrap();
    let definition = format!("\n{name} {}\n", word.as_str().unwrap());
    assert!(part(&proof, "definitions", "acceptor").contains(&definition));
    let forgery = proof.replacen(&definition, &definition.replace(' ', " a*"), 1);
    assert_rejected(&forgery, "a step of a lemma does not find its word");
}

#[test]
fn mutations_are_rejected_or_still_true() {
    let random = &mut Random(24);
    let mut outcomes = [0; 3];
    for arguments in [
        &["run", "<a,b | a^2, b^3, (ab)^3>"][..],
        &["run", "<a,b | a^3, b^3>"],
        &["decide", "<a,b | [a,b]>"],
        &["decide", IN_A_COVER],
    ] {
        let (_, proof) = prove(arguments);
        let truth = checked(&proof).unwrap();
        let lines =
            Vec::from_iter(proof.lines().map(|line| Vec::from_iter(line.split(' ').map(str::to_owned))));
        for _ in 0..3000 {
            let mut pick = |count: usize| random.below(count as u64) as usize;
            let mut lines = lines.clone();
            let line = pick(lines.len());
            let other = lines[pick(lines.len())].clone();
            let place = pick(lines[line].len());
            let number = lines[line][place].parse::<i64>();
            match (pick(8), number) {
                (0, _) => _ = lines.remove(line),
                (1, _) => lines[line] = other,
                (2, _) => _ = lines[line].drain(place..).take(3).count(),
                (3, _) => lines[line][place] = other[pick(other.len())].clone(),
                (_, Ok(number)) => lines[line][place] = (number + [-1, 1, 2][pick(3)]).to_string(),
                (_, Err(_)) => lines[line][place] += ["*a", "*b", "*B"][pick(3)],
            }
            let text = String::from_iter(lines.iter().map(|line| line.join(" ") + "\n"));
            let outcome = checked(&text);
            outcomes[outcome
                .as_ref()
                .map_or_else(|it| usize::from(matches!(it, Refusal::Rejected(_))), |_| 2)] += 1;
            let Ok(statement) = outcome else { continue };
            let truth = match statement.presentation == truth.presentation {
                true => truth.clone(),
                false => checked(&prove(&["decide", &statement.presentation]).1).unwrap(),
            };
            assert!(statement.hyperbolic.is_none() || statement.hyperbolic == truth.hyperbolic, "{text}");
            assert_eq!(statement.order, truth.order, "{text}");
        }
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn the_program_says_what_is_proved_or_why_not() {
    let sandbox = Sandbox::new();
    let result = sandbox.json(0, &["run", G2, "--work-dir", "run"]);
    let said = sandbox.check_proof(0, &["run/proof.txt"]).out;
    for text in
        ["<a, b | a^2, b^3, (a*b)^7>", "Papasoglu", "δ = 12 exactly", "every geodesic triangle is 44-thin"]
    {
        assert!(said.contains(text), "{said}");
    }
    let checksum = sandbox.shell("sha256sum run/proof.txt 2>/dev/null || shasum -a 256 run/proof.txt");
    assert_eq!(result["proof_sha256"], checksum[..64]);
    assert!(
        sandbox
            .read("run/report.html")
            .contains(&format!("proof.txt, with SHA-256 checksum {}", &checksum[..64]))
    );

    sandbox.write("false.txt", sandbox.read("run/proof.txt").replace("width 12", "width 13"));
    let refusal: Value = serde_json::from_str(&sandbox.check_proof(1, &["false.txt", "--json"]).out).unwrap();
    assert_eq!((&refusal["status"], &refusal["verdict"]), (&json!("rejected"), &Value::Null));
    for (arguments, reason) in [
        (&["missing.txt"][..], "cannot read missing.txt"),
        (&["run/certificate.json"], "line 1: expected `thintri`"),
        (&["/dev/zero"], "line 1: expected a shorter line"),
        (&["run", "--memory", "100K"], "needs more than 100K"),
        (&["run", "--memory", "much"], "takes a size"),
        (&["run", "run"], "name one proof"),
    ] {
        let output = sandbox.check_proof(2, arguments);
        assert!(output.err.contains(reason) && output.out.is_empty(), "{}", output.err);
    }
    assert!(sandbox.run(2, &["check", "run/proof.txt"]).err.contains("`thintri-check` checks it"));
}

#[test]
fn an_unchecked_proof_says_so_until_it_is_checked() {
    let sandbox = Sandbox::new();
    let said = sandbox.run(0, &["decide", G2, "--work-dir", "run", "--no-check"]).out;
    assert!(said.contains("NOT CHECKED") && said.contains("thintri-check run/proof.txt"), "{said}");
    let status = sandbox.json(0, &["status", "run"]);
    assert_eq!((&status["checked"], &status["verdict"]), (&json!(false), &json!("hyperbolic")));
    assert_eq!(status["result"]["why_unchecked"], "--no-check was given");
    assert!(sandbox.read("run/report.html").contains("has not yet been checked"));
    let written = sandbox.read("run/proof.txt");
    sandbox.shell("rm run/proof.txt");
    sandbox.assert_proved("run", &sandbox.json(0, &["resume", "run"]));
    assert!(sandbox.read("run/proof.txt") == written);

    sandbox.write("flags.toml", "no-check = true");
    assert_eq!(
        sandbox.json(0, &["resume", "run", "--config", "flags.toml"])["checked"],
        true,
        "nothing is new"
    );
    assert_eq!(
        sandbox.json(
            0,
            &["resume", "run", "--config", "flags.toml", "--until", "delta", "--proof", "determinise"]
        )["checked"],
        false
    );

    sandbox.write("list.txt", format!("{G2}\n<a,b | [a,b]>\n"));
    let batch = ["batch", "list.txt", "--out", "sweep", "--until", "verdict"];
    assert_eq!(sandbox.json(0, &[&batch[..], &["--no-check"]].concat())["unchecked"], 2);
    assert_eq!(sandbox.json(0, &batch)["unchecked"], 0);
    assert!(sandbox.read("sweep/results.csv").lines().skip(1).all(|row| row.contains(",true,")));
}

#[test]
fn a_certificate_gives_a_proof() {
    let sandbox = Sandbox::new();
    for (command, group) in [
        ("run", G2),
        ("decide", ON_ADDED),
        ("decide", "<a | a^5>"),
        ("decide", IN_A_COVER),
        ("decide", "<a,b | abAB>"),
    ] {
        sandbox.shell("rm -rf run");
        let result = sandbox.json(0, &[command, group, "--work-dir", "run"]);
        assert_eq!(sandbox.json(0, &["check", "run", "--save-proof", "again.txt"])["checked"], true);
        assert_eq!(json!(checked(&sandbox.read("again.txt")).unwrap().verdict()), result["verdict"]);
    }
    assert_eq!(sandbox.json(0, &["check", "run", "--no-check"])["checked"], false);
}
