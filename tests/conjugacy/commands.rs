//! The commands, and what they do to a run's folder.

use serde_json::{Value, json};

use super::common::{ENDLESS, G2, Sandbox, project};
use super::*;

fn result(sandbox: &Sandbox, folder: &str) -> Value {
    serde_json::from_str(&sandbox.read(&format!("{folder}/result.json"))).unwrap()
}

#[test]
fn a_question_computes_delta_and_the_folder_keeps_its_goal() {
    let sandbox = Sandbox::new();
    for until in ["verdict", "automatic", "hyperbolic"] {
        sandbox.run(0, &["run", G2, "--until", until, "--work-dir", until]);
        assert!(sandbox.run(0, &["conjugate", until, "ab", "ba"]).err.contains("needs δ"));
        let again = sandbox.pipe(0, &["conjugate", until], "ab; ba\nb;B\n ; 1\n");
        assert_eq!((again.out.as_str(), again.err.as_str()), ("a\nno\nIdWord\n", ""));
        let result = result(&sandbox, until);
        assert_eq!((&result["status"], &result["triangles"]["delta"]), (&json!("complete"), &json!(12)));
        sandbox.assert_proved(until, &result);
    }
    assert_eq!(sandbox.json(0, &["conjugate", "verdict", "b", "B"]), json!({"conjugators": [null]}));
    assert_eq!(
        sandbox.json(0, &["classes", "verdict", "--length", "1"]),
        json!({"words": ["IdWord", "a", "b", "B"]})
    );
    assert_eq!(
        sandbox.json(0, &["centraliser", "verdict", "aba"]),
        json!({"generators": ["a*b*a"], "root": null, "exponent": null, "translation_length": "0"})
    );
}

#[test]
fn a_limit_gives_no_answer_and_the_work_goes_on() {
    let sandbox = Sandbox::new();
    sandbox.run(3, &["run", &project("configs/groups/g3.group"), "--time-limit", "1ms", "--work-dir", "g"]);
    let stopped = sandbox.json(3, &["describe", "g", "--time-limit", "1ms"]);
    assert_eq!((&stopped["status"], &stopped["torsion_free"]), (&json!("stopped"), &Value::Null));
    assert_eq!(sandbox.json(0, &["describe", "g"])["ends"], "1");
    // The run itself asked for a second proof too.
    assert_eq!(result(&sandbox, "g")["status"], "stopped");
    assert_eq!(sandbox.json(0, &["resume", "g"])["triangles"]["proofs"], json!(["count", "determinise"]));
    assert_eq!(sandbox.run(3, &["classes", "g", "--length", "99", "--time-limit", "300ms"]).out, "");
    assert!(
        sandbox
            .run(3, &["classes", "g", "--length", "99", "--memory", "32M", "--time-limit", "2s"])
            .out
            .is_empty()
    );
}

#[test]
fn groups_that_are_not_hyperbolic_and_bad_input_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", ENDLESS, "--work-dir", "distorted"]);
    sandbox.run(0, &["run", "<a,b | [a,b]>", "--until", "automatic", "--work-dir", "flat"]);
    for folder in ["distorted", "flat"] {
        for command in [
            &["describe"][..],
            &["boundary"],
            &["conjugate", "a", "a"],
            &["centraliser", "a"],
            &["classes", "--length=0"],
        ] {
            let refusal = sandbox.run(2, &[&command[..1], &[folder], &command[1..]].concat());
            assert!(refusal.err.contains("proved not hyperbolic") && refusal.out.is_empty());
        }
    }
    sandbox.run(0, &["decide", "<no,yes | >", "--work-dir", "free"]);
    assert_eq!(sandbox.run(0, &["conjugate", "free", "yes^2", "No*yes^2*no"]).out, "no^1\n");
    sandbox.run(2, &["conjugate", "free", "no"]);
    assert!(sandbox.pipe(2, &["conjugate", "free"], "no; no\nno, yes\n").err.contains("line 2"));
    assert!(sandbox.pipe(2, &["conjugate", "free"], "no; maybe\n").err.contains("second word on line 1"));
}

#[test]
fn the_report_keeps_its_sections_through_a_later_run() {
    let sandbox = Sandbox::new();
    sandbox.run(0, &["decide", G2, "--work-dir", "g"]);
    assert!(sandbox.read("g/report.html").contains("thintri describe"));
    for command in ["boundary", "describe", "boundary", "describe"] {
        sandbox.run(0, &[command, "g"]);
    }
    sandbox.run(0, &["resume", "g", "--until", "delta"]);
    let report = sandbox.read("g/report.html");
    for (text, count) in [
        ("thintri describe", 0),
        ("9 conjugacy classes", 1),
        ("<h2>The boundary", 1),
        ("pairs that touch", 3),
    ] {
        assert_eq!(report.matches(text).count(), count, "{text}");
    }
    assert!(report.find("9 conjugacy classes") < report.find("<h2>The boundary"));
    for suffix in ["lines", "asymptotic", "parallel"] {
        assert!(
            sandbox.json(0, &["fsa", "info", &format!("g/group.{suffix}")])["states"].as_u64() > Some(10)
        );
    }
}

#[test]
fn a_group_answers_after_its_folder_has_gone_to_another_group() {
    let Opened { group, folder } = open(G2);
    std::fs::remove_dir_all(folder.path()).unwrap();
    thintri::run(&"<a,b | a^2, b^3>".parse().unwrap(), folder.path(), &Options::new(1 << 28)).unwrap();
    assert_eq!(group.describe().unwrap().torsion_classes.len(), 9);
    assert!(!std::fs::read_to_string(folder.path().join("report.html")).unwrap().contains("9 conjugacy"));
}

#[test]
fn answers_are_in_the_given_generators_though_others_were_added() {
    // This is the (5,5,5) triangle group, on generators whose own structure is out of easy reach.
    let disguised = "<a,b | (aabaabab)^5, (aabab)^5, (aabaababaabab)^5>";
    let sandbox = Sandbox::new();
    let run =
        sandbox.json(0, &["run", disguised, "--generators", "any", "--proof", "count", "--work-dir", "g"]);
    assert_ne!(run["added_generators"], json!({}));
    let group = Group::open(sandbox.path("g"), &Options::new(1 << 30)).unwrap();
    // The added generators are not letters that `reduce` takes.
    let form = |word: &str| group.reduce(word).unwrap();
    let classes = group.classes(3).unwrap();
    assert_eq!(classes, open("<a,b | >").classes(3).unwrap());
    for word in classes {
        let hidden = format!("({word})^(abaBab)");
        let found = group.conjugate(&word, &hidden).unwrap().unwrap();
        assert_eq!(form(&format!("({word})^({found})")), form(&hidden));
    }
    let properties = group.describe().unwrap();
    assert_eq!((properties.torsion_classes.len(), properties.ends), (12, Some(thintri::Ends::One)));
    for class in properties.torsion_classes {
        assert_eq!(group.element_order(&class.word).unwrap(), thintri::ElementOrder::Finite(5));
    }

    // A length in the added generators is never passed off as one in the given ones.
    let partial = sandbox.json(3, &["centraliser", "g", "a^3", "--time-limit", "3s"]);
    assert_eq!((&partial["exponent"], &partial["translation_length"]), (&json!(3), &Value::Null));
    assert_eq!(sandbox.json(0, &["centraliser", "g", "a^3", "--no-length"])["exponent"], 3);
}

#[test]
fn a_translation_length_is_in_the_given_generators_and_their_structure_is_kept() {
    let group = "<a,b | (ab)^5, (abb)^5, (ababb)^5>";
    let sandbox = Sandbox::new();
    let run = sandbox.json(0, &["run", group, "--generators", "any", "--proof", "count", "--work-dir", "g"]);
    assert_ne!(run["added_generators"], json!({}));
    let own = open(group);
    for (word, is_first) in [("a", true), ("aBab^3", false), ("[a,b]", false)] {
        let answer = sandbox.run(0, &["centraliser", "g", word]);
        assert!(answer.out.ends_with(&format!("length: {}\n", own.translation_length(word).unwrap())));
        assert_eq!(answer.err.contains("needs a structure"), is_first);
    }
}
