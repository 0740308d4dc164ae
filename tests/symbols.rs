//! Automata on generated symbols, passed to and from the programs that own each format.

mod common;

use std::collections::BTreeSet;

use common::*;

const PIECES: [&str; 24] = [
    "#", "\\", "0", "1", "a", "é", "è", "α", "𝔸", "%", "@", ",", "-", ">", "[", "]", "(", ".", "\"", "'",
    "=", "!", ":", " ",
];

/// Some different symbols, none with a piece in `unfit`. The first is plain, which shows that the labels are symbols.
fn symbols(random: &mut Random, unfit: &str) -> Vec<String> {
    let mut symbols = vec![String::from("x")];
    while symbols.len() < 7 {
        let symbol = String::from_iter((0..1 + random.below(3)).map(|_| PIECES[random.below(24) as usize]));
        if !symbols.contains(&symbol) && !symbol.contains(|c| unfit.contains(c)) && symbol != "@0@" {
            symbols.push(symbol);
        }
    }
    symbols
}

/// Writes `chain`, a KBMAG record that accepts the symbols in order and nothing else. Its strings can hold any of them.
fn write_chain(sandbox: &Sandbox, symbols: &[String]) {
    let count = symbols.len();
    let quote = |symbol: &String| format!("\"{}\"", symbol.replace('\\', "\\\\").replace('"', "\\\""));
    let names = Vec::from_iter(symbols.iter().map(quote)).join(",");
    let rows = String::from_iter((1..=count).map(|at| format!("[[{at},{}]],", at + 1)));
    let last = count + 1;
    sandbox.write(
        "chain",
        format!(
            "x := rec(alphabet := rec(type := \"strings\", size := {count}, format := \"dense\", names := [{names}]), \
             states := rec(size := {last}), initial := [1], accepting := [{last}], \
             table := rec(format := \"sparse\", transitions := [{rows}[]]));"
        ),
    );
}

/// `script` makes a program read `ours.att` and write `theirs.att`. It finds the symbols in `table`.
fn round_trips(unfit: &str, script: &str) {
    let sandbox = Sandbox::new();
    for seed in 0..40 {
        let symbols = symbols(&mut Random(seed), unfit);
        write_chain(&sandbox, &symbols);
        let table = (1..).zip(&symbols).map(|(number, symbol)| format!("{symbol}\t{number}\n"));
        sandbox.write("table", format!("<eps>\t0\n{}", String::from_iter(table)));
        sandbox.run(0, &["fsa", "convert", "chain", "-o", "ours.att", "--output-labels", "symbols"]);
        sandbox.shell(&format!("rm -f theirs.att; {script}"));
        let same = sandbox.command(&["fsa", "equal", "chain", "theirs.att"]).output().unwrap();
        assert!(same.status.success(), "{symbols:?}: {same:?}");
    }
}

#[test]
fn foma_takes_any_symbol() {
    if has_tool("foma") {
        round_trips("", "foma -q -e 'read att ours.att' -e 'write att theirs.att' -s");
    }
}

#[test]
fn openfst_takes_any_symbol_without_a_space() {
    if has_tool("fstcompile") {
        for flag in ["", "--acceptor"] {
            let tables = "--isymbols=table --osymbols=table";
            round_trips(" ", &format!("fstcompile {tables} ours.att | fstprint {flag} {tables} >theirs.att"));
        }
    }
}

#[test]
fn hfst_takes_any_symbol_with_its_spaces_spelt_out() {
    if has_tool("hfst-txt2fst") {
        round_trips("", "sed 's/ /@_SPACE_@/g' ours.att | hfst-txt2fst | hfst-fst2txt >theirs.att");
    }
}

/// The words up to some length that a `.ba` text accepts, by RABIT's rules: one initial state, then transitions for as
/// long as a line falls into four parts at `,`, `-` and `>`, and then accepting states.
fn words_for_rabit(text: &str, longest: usize) -> BTreeSet<Vec<&str>> {
    let lines = Vec::from_iter(text.lines().filter(|line| !line.starts_with('%')));
    let cut = lines[1..].iter().map(|line| Vec::from_iter(line.split([',', '-', '>'])));
    let edges = Vec::from_iter(cut.take_while(|parts| parts.len() == 4));
    let accepting = &lines[1 + edges.len()..];
    let mut paths = vec![(Vec::new(), lines[0])];
    let mut words = BTreeSet::new();
    while let Some((word, state)) = paths.pop() {
        let onward = edges.iter().filter(|parts| parts[1] == state && word.len() < longest);
        paths.extend(onward.map(|parts| ([&word[..], &parts[..1]].concat(), parts[3])));
        words.extend((accepting.is_empty() || accepting.contains(&state)).then_some(word));
    }
    words
}

/// RABIT is in no package, so it is run only if `THINTRI_RABIT` names its jar.
#[test]
fn a_ba_file_is_the_same_automaton_to_rabit_or_is_not_written() {
    let sandbox = Sandbox::new();
    let mut written = 0;
    for seed in 0..60 {
        let symbols = symbols(&mut Random(seed), if seed % 2 == 0 { ",-> %" } else { "" });
        write_chain(&sandbox, &symbols);
        sandbox.write("in", sandbox.read("chain").replace("initial := [1]", "initial := [1,4,8]"));
        let status = sandbox.command(&["fsa", "convert", "in", "-o", "ours.ba"]).output().unwrap().status;
        if status.code() == Some(2) && seed % 2 == 1 {
            sandbox.run(0, &["fsa", "convert", "in", "-o", "numbers.ba", "--output-labels", "numbers"]);
            assert_eq!(words_for_rabit(&sandbox.read("numbers.ba"), 9).len(), 3);
            continue;
        }
        written += 1;
        let from = |start: usize| Vec::from_iter(symbols[start..].iter().map(String::as_str));
        assert_eq!(words_for_rabit(&sandbox.read("ours.ba"), 9), [0, 3, 7].map(from).into(), "{symbols:?}");
        sandbox.run(0, &["fsa", "equal", "in", "ours.ba"]);
        if std::env::var_os("THINTRI_RABIT").is_some() {
            sandbox.run(0, &["fsa", "minimise", "in", "-o", "minimal.ba"]);
            sandbox.run(0, &["fsa", "convert", "chain", "-o", "one.ba"]);
            let is_inside = |files| {
                let verdict = sandbox
                    .shell(&format!("java -Dfile.encoding=UTF-8 -jar \"$THINTRI_RABIT\" {files} -finite"));
                verdict.lines().any(|line| line.trim() == "Included.")
            };
            assert!(is_inside("ours.ba minimal.ba") && is_inside("minimal.ba ours.ba"), "{symbols:?}");
            assert!(is_inside("one.ba ours.ba") && !is_inside("ours.ba one.ba"), "{symbols:?}");
        }
    }
    assert!(written >= 30);
}

#[test]
fn a_mata_file_reads_back_or_is_not_written() {
    let sandbox = Sandbox::new();
    for seed in 0..60 {
        let symbols = symbols(&mut Random(seed), if seed % 2 == 0 { "#\\%@(\"! " } else { "" });
        write_chain(&sandbox, &symbols);
        let status =
            sandbox.command(&["fsa", "convert", "chain", "-o", "ours.mata"]).output().unwrap().status;
        if status.code() != Some(2) || seed % 2 == 0 {
            sandbox.run(0, &["fsa", "equal", "chain", "ours.mata"]);
        }
    }
}
