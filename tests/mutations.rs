//! No part of a relator is passed over: changing one letter or exponent of an input changes its group, or is refused. The inputs
//! are those of the corpus that `THINTRI_CORPUS` names, so the test is ignored unless it is asked for.

mod common;

use std::ops::Range;

use common::Random;
use thintri::{Options, Presentation, Until};

/// The changes that are tried in one input, if it has more places than this.
const MOST_CHANGES: usize = 60;

/// How lines start that ask a question, or that a program has printed in answer to one.
const ASIDES: [&str; 5] = ["Size(", "Index(", "MyInvariant(", "table =", "onto :="];

fn read(text: &str) -> Option<Presentation> {
    let options = Options::new(64 << 20).until(Until::Verdict);
    thintri::read("test", text.as_bytes(), &options).ok().map(|(presentation, _)| presentation)
}

/// The parts of a text that are no comment, output or question, and do not follow a record.
fn significant(text: &str) -> Vec<Range<usize>> {
    let is_session = text.lines().any(|line| line.starts_with("gap>") || line.starts_with("sage:"));
    let is_record = !is_session && text.contains("generatorOrder");
    let mut parts = Vec::new();
    let mut start = 0;
    for line in text.split_inclusive('\n') {
        let code = if text.contains("quo<") { line } else { line.split('#').next().unwrap_or_default() };
        let is_output = is_session && !line.starts_with("gap>") && !line.starts_with("sage:");
        if !is_output && !ASIDES.iter().any(|aside| line.starts_with(aside)) {
            parts.push(start..start + code.find(';').filter(|_| is_record).unwrap_or(code.len()));
        }
        if is_record && code.contains(';') {
            break;
        }
        start += line.len();
    }
    parts
}

/// Each change of an exponent's last digit, of a generator's number, or of a letter in a name or a run of generators.
fn changes(text: &str, generators: &[String]) -> Vec<(Range<usize>, String)> {
    let is_letter =
        |c: char| generators.iter().any(|name| name.eq_ignore_ascii_case(c.encode_utf8(&mut [0; 4])));
    let other = |name: &str| generators.iter().find(|other| !other.eq_ignore_ascii_case(name)).cloned();
    let is_plain = |c: char| c.is_ascii_alphanumeric() || c == '_';
    let mut changes = Vec::new();
    for part in significant(text) {
        let mut at = part.start;
        while let Some(offset) = text[at..part.end].find(is_plain) {
            let start = at + offset;
            at = text[start..part.end].find(|c| !is_plain(c)).map_or(part.end, |length| start + length);
            let (before, token, after) = (&text[..start], &text[start..at], text[at..].trim_start());
            // Any word to the power 0 is the same, and a variable that is only assigned may have any name.
            if after.starts_with("^0")
                || after.starts_with(":=")
                || (after.starts_with('=') && before.ends_with('\n'))
            {
                continue;
            }
            let is_exponent =
                ["^", "**"].iter().any(|sign| before.trim_end_matches(['-', '(', '{']).ends_with(sign));
            if token.bytes().all(|byte| byte.is_ascii_digit()) && (is_exponent || before.ends_with('.')) {
                changes.push((at - 1..at, if token.ends_with('2') { "1" } else { "2" }.into()));
            } else if generators.iter().any(|name| name == token) {
                changes.extend(other(token).map(|name| (start..at, name)));
            } else if token.chars().all(is_letter) {
                changes.extend((start..at).filter_map(|at| Some((at..at + 1, other(&text[at..at + 1])?))));
            }
        }
    }
    changes
}

#[test]
#[ignore = "needs THINTRI_CORPUS"]
fn changing_a_letter_or_an_exponent_changes_the_group() {
    let corpus = std::path::PathBuf::from(
        std::env::var_os("THINTRI_CORPUS").expect("THINTRI_CORPUS names the corpus"),
    );
    let mut texts = Vec::new();
    for folder in ["groups", "inputs", "reports", "pasted", "misread", "words", "subgroups", "families"] {
        let mut paths = Vec::from_iter(
            std::fs::read_dir(corpus.join(folder)).unwrap().map(|entry| entry.unwrap().path()),
        );
        paths.sort();
        for text in paths.iter().filter_map(|path| std::fs::read_to_string(path).ok()) {
            match folder {
                "families" => {
                    texts.extend(text.lines().filter_map(|line| Some(line.split_once(':')?.1.to_owned())))
                }
                _ => texts.push(text),
            }
        }
    }
    let random = &mut Random(0);
    let mut counts = [0; 2];
    let mut passed_over = Vec::new();
    for (text, original) in texts.iter().filter_map(|text| Some((text, read(text)?))) {
        // A record may name and order its inverses in a way that the printed form does not show.
        let again = read(&original.to_string()).unwrap();
        assert!(
            again.generators() != original.generators() || again.to_string() == original.to_string(),
            "{text}"
        );
        let mut changes = changes(text, original.generators());
        for _ in 0..changes.len().min(MOST_CHANGES) {
            let (place, new) = changes.swap_remove(random.below(changes.len() as u64) as usize);
            let changed = format!("{}{new}{}", &text[..place.start], &text[place.end..]);
            if read(&changed).as_ref() == Some(&original) {
                let (before, after) = changed.split_at(place.start);
                let line = [before.rsplit('\n').next(), after.lines().next()].map(Option::unwrap_or_default);
                passed_over.push(format!("{}→{:.60}", line[0], line[1]));
            }
            counts[1] += 1;
        }
        counts[0] += 1;
    }
    assert!(passed_over.is_empty(), "these changes are passed over:\n{}", passed_over.join("\n"));
    assert!(counts[0] > 600 && counts[1] > 20_000, "only {counts:?} inputs and changes");
}
