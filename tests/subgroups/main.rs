//! Subgroups, against answers that owe nothing to automata.

mod commands;
#[path = "../common/mod.rs"]
mod common;
mod finite_index;
mod free;
mod gap_package;
mod infinite_index;

use thintri::{Group, Options, Subgroup, Until};

use common::Random;

fn options() -> Options {
    Options::new(1 << 30).until(Until::Automatic)
}

/// A group whose run has stopped at its structure, and its folder.
fn open(presentation: &str) -> (Group, tempfile::TempDir) {
    let folder = tempfile::tempdir().unwrap();
    thintri::run(&presentation.parse().unwrap(), folder.path(), &options()).unwrap();
    (Group::open(folder.path(), &options()).unwrap(), folder)
}

/// A word as a list of generators from 1, each negative for an inverse.
type Word = Vec<i32>;

fn random_word(random: &mut Random, rank: u64, lengths: std::ops::Range<u64>) -> Word {
    let length = lengths.start + random.below(lengths.end - lengths.start);
    (0..length).map(|_| (1 + random.below(rank) as i32) * [1, -1][random.below(2) as usize]).collect()
}

fn inverse(word: &[i32]) -> Word {
    word.iter().rev().map(|x| -x).collect()
}

/// A word in a, b, c, …, as both thintri and GAP take it.
fn text(word: &[i32]) -> String {
    let factor = |x: &i32| format!("*{}^{}", char::from(b'a' + x.unsigned_abs() as u8 - 1), x.signum());
    format!("a^0{}", String::from_iter(word.iter().map(factor)))
}

fn texts(words: &[Word]) -> Vec<String> {
    words.iter().map(|word| text(word)).collect()
}

/// The normal form of a word in the generators and abbreviations of a subgroup.
fn evaluate(group: &Group, subgroup: &Subgroup, word: &str) -> String {
    let substitute = |word: &str, meanings: &[(String, String)]| {
        let is_name = |a: &u8, b: &u8| a.is_ascii_alphanumeric() == b.is_ascii_alphanumeric();
        let tokens = word.as_bytes().chunk_by(is_name).map(|token| std::str::from_utf8(token).unwrap());
        let meaning = |token| meanings.iter().find(|it| it.0 == token).map(|it| format!("({})", it.1));
        group.reduce(&String::from_iter(tokens.map(|token| meaning(token).unwrap_or(token.into())))).unwrap()
    };
    let mut meanings = subgroup.generators();
    for (name, word) in subgroup.presentation().map_or(Vec::new(), |it| it.abbreviations) {
        meanings.push((name, substitute(&word, &meanings)));
    }
    substitute(word, &meanings)
}

/// Whether a word is in the subgroup. If so, its expression must be right.
fn has(group: &Group, subgroup: &Subgroup, word: &str) -> bool {
    let expression = subgroup.expression(word).unwrap();
    assert_eq!(subgroup.contains(word).unwrap(), expression.is_some());
    expression.inspect(|it| assert_eq!(evaluate(group, subgroup, it), group.reduce(word).unwrap())).is_some()
}
