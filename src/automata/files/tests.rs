//! Round trips through each format, and files that are cut short or damaged.

use std::fs;

use super::{Alphabet, FileAutomaton, read, write};
use crate::automata::{Nfa, minimal, sort_distinct};
use crate::engine::testing::Plain;
use crate::engine::{Engine, Random};
use crate::error::{Error, Result};

fn language(engine: &Engine, automaton: &FileAutomaton) -> Vec<(u32, Vec<(u32, u64)>)> {
    Plain::of(engine, &minimal(engine, &automaton.nfa).unwrap()).rows
}

fn parse(engine: &Engine, bytes: impl AsRef<[u8]>) -> Result<FileAutomaton> {
    let file = tempfile::NamedTempFile::new().unwrap();
    fs::write(&file, bytes).unwrap();
    read(engine, file.path())
}

fn written(engine: &Engine, automaton: &FileAutomaton, extension: &str) -> Vec<u8> {
    let file = tempfile::NamedTempFile::with_suffix(extension).unwrap();
    write(engine, file.path(), automaton, false).unwrap();
    fs::read(file.path()).unwrap()
}

fn sample(engine: &Engine, seed: u64) -> FileAutomaton {
    let mut random = Random::new(seed, 0);
    let table = Plain::random(&mut random, 9, 3, 1 + seed as usize % 5, seed.is_multiple_of(3)).table(engine);
    let names = |names: &[&str]| names.iter().map(|name| name.to_string()).collect();
    let alphabet =
        [Alphabet::Numbered, Alphabet::Named(names(&["a", "b c", "d"])), Alphabet::Pairs(names(&["a"]))]
            [random.below(3)]
        .clone();
    FileAutomaton::new(Nfa { table, initial: (0..9).filter(|_| random.below(5) == 0).collect() }, alphabet)
}

#[test]
fn round_trips() {
    let engine = Engine::for_test(256 << 10, 2);
    for (seed, extension) in
        (0..40).flat_map(|seed| [".fsa", ".att", ".tfsa"].map(|extension| (seed, extension)))
    {
        let original = sample(&engine, seed);
        let copy = parse(&engine, written(&engine, &original, extension)).unwrap();
        assert_eq!(language(&engine, &copy), language(&engine, &original), "seed {seed}, {extension}");
        assert!(extension == ".att" || copy.alphabet == original.alphabet);
    }
}

#[test]
fn every_truncation_and_flipped_byte_is_noticed() {
    let engine = Engine::roomy();
    let [record, native] =
        [".fsa", ".tfsa"].map(|extension| written(&engine, &sample(&engine, 3), extension));
    let cuts = (1..record.len() - 2)
        .map(|end| record[..end].to_vec())
        .chain((1..native.len()).map(|end| native[..end].to_vec()));
    let flips = (0..native.len()).map(|at| [&native[..at], &[native[at] ^ 4], &native[at + 1..]].concat());
    for bytes in cuts.chain(flips) {
        let Err(Error::Input(message)) = parse(&engine, &bytes) else {
            panic!("accepted {}", bytes.escape_ascii())
        };
        assert!(message.contains("line ") || message.contains("byte "), "{message}");
    }
}

#[test]
fn unsorted_lines_and_huge_state_numbers() {
    let engine = Engine::for_test(128 << 10, 1);
    let mut random = Random::new(5, 0);
    let dfa =
        FileAutomaton::new(Plain::random(&mut random, 2000, 3, 3, false).table(&engine), Alphabet::Numbered);
    let text = String::from_utf8(written(&engine, &dfa, ".att")).unwrap();
    let mut lines = Vec::from_iter(text.lines());
    lines[1..].sort_by_cached_key(|_| random.below(1 << 30));
    assert_eq!(language(&engine, &parse(&engine, lines.join("\r\n")).unwrap()), language(&engine, &dfa));

    let spread = parse(&engine, "5000000000 7 2 2\n7 5000000000 0 0\n7\n").unwrap();
    assert_eq!(language(&engine, &spread), [(0, vec![(1, 1)]), (1, vec![(1, 1)])]);
    assert!(parse(&engine, "0 1 1\n1 2 1 3\n").err().unwrap().to_string().contains(":2:7: this is a weight"));
}

#[test]
fn kbmag_table_formats() {
    let engine = Engine::roomy();
    let record = |table: &str| {
        let head =
            "alphabet := rec(type := \"simple\", size := 2), states := rec(type := \"simple\", size := 2)";
        parse(
            &engine,
            format!(
                "x := rec(isFSA := true, {head}, flags := [], initial := [1], accepting := [2..2], table := rec({table}));"
            ),
        )
    };
    for table in [
        "format := \"dense deterministic\", transitions := [[0,2],[2,2]]",
        "format := \"dense nondeterministic\", transitions := [[[],[2]],[[2],[1,2]]]",
        "format := \"sparse\", defaultTarget := 2, transitions := [[[1,0]],[]]",
        "format := \"sparse\", transitions := [[[2,2]], # empty moves\n [[1,2],[,1],[\"epsilon\",1]]]",
    ] {
        assert_eq!(
            language(&engine, &record(table).unwrap()),
            [(0, vec![(1, 1)]), (1, vec![(0, 1), (1, 1)])],
            "{table}"
        );
    }
    let error = record("format := \"sparse\", transitions := [[[1,3]],[]]").err().unwrap();
    assert!(error.to_string().contains("state 3 is not among the states 1 to 2"), "{error}");
}

/// Plain rows are read in pieces on several threads, and the others one by one.
#[test]
fn a_long_sparse_table_is_read_alike_however_it_is_spaced() {
    for seed in 0..40 {
        let random = &mut Random::new(seed, 0);
        let engine = &[Engine::roomy(), Engine::for_test(128 << 10, 2)][seed as usize % 2];
        let mut plain = Plain::random(random, 400, 5, 3, seed % 8 == 0);
        for (label, edges) in &mut plain.rows {
            *label = 1;
            sort_distinct(edges);
        }
        let mut text = "rec(alphabet := rec(size := 5), states := rec(size := 400), initial := [1], accepting := [1..400],\n\
                        table := rec(format := \"sparse\", transitions := ["
            .to_owned();
        let mut comma = || match random.below(200) {
            0 if seed % 4 < 2 => ", # [[1,1]],[[1,1]],\n",
            1 if seed % 4 < 2 => " ,\\\n",
            choice => [",", ",\n", ",\r\n\t", ", "][choice % 4],
        };
        let mut starts = Vec::new();
        for (state, (_, edges)) in plain.rows.iter().enumerate() {
            text += if state == 0 { "" } else { comma() };
            starts.push(text.len());
            text += "[";
            for (index, (letter, target)) in edges.iter().rev().enumerate() {
                text += &format!(
                    "{}[{},{}]",
                    if index == 0 { "" } else { comma() },
                    (letter + 1) % 6,
                    target + 1
                );
            }
            text += "]";
        }
        text += "]));\n";
        assert!(Plain::of(engine, &parse(engine, &text).unwrap().nfa.table) == plain, "{seed}");

        let (before, after) = text.split_at(starts[random.below(400)]);
        let line = before.matches('\n').count() + 1;
        let column = before.len() - before.rfind('\n').unwrap() + 7;
        let message = refusal(engine, format!("{before}[[1,401]],{after}"));
        assert!(message.contains(&format!(":{line}:{column}")) && message.contains("state 401"), "{message}");
        assert!(refusal(engine, format!("{before}[],{after}")).contains("this is row 401"));
    }
}

#[test]
fn formats_with_names_round_trip() {
    let engine = Engine::for_test(1 << 20, 2);
    let names = ["0", "10", "[a;b]"];
    for (seed, extension) in
        (0..60).flat_map(|seed| [".ba", ".mata", ".att"].map(|extension| (seed, extension)))
    {
        let alphabet = Alphabet::Named(names.map(String::from).to_vec());
        let mut original = FileAutomaton { alphabet, has_symbols: true, ..sample(&engine, seed) };
        if extension == ".ba" && seed.is_multiple_of(3) {
            original.nfa = minimal(&engine, &original.nfa).unwrap().into();
        }
        let file = tempfile::NamedTempFile::new().unwrap();
        fs::write(&file, written(&engine, &original, extension)).unwrap();
        let copy = super::read_as(&engine, file.path(), Some(super::AttLabels::Symbols)).unwrap();
        let place =
            |letter| names.iter().position(|name| *name == copy.alphabet.name(letter)).unwrap() as u32;
        let mut found = language(&engine, &copy);
        found.iter_mut().flat_map(|(_, edges)| edges).for_each(|edge| edge.0 = place(edge.0));
        assert_eq!(found, language(&engine, &original), "seed {seed}, {extension}");
    }
}

#[test]
fn what_is_ambiguous_is_said_and_what_is_no_acceptor_is_refused() {
    let engine = Engine::roomy();
    for text in ["0\t1\ta\ta\n1\n", "0 1 a a 0.000000\n1 0.000000\n", "0 1 a\n1\n", "p\na,p->q\nq\n"] {
        let automaton = parse(&engine, text).unwrap();
        assert_eq!(automaton.alphabet, Alphabet::Named(vec!["a".into()]));
        assert_eq!(language(&engine, &automaton), [(0, vec![(0, 1)]), (1, vec![])]);
    }
    assert_eq!(
        parse(&engine, "0 1 0 0\n1 2 @0@ @0@\n2\n").unwrap().alphabet,
        Alphabet::Named(vec!["0".into()])
    );
    assert!(engine.monitor.take_notes().is_empty());
    parse(&engine, "0 1 1 1\n1 2 0 0\n2\n").unwrap();
    assert!(engine.monitor.take_notes()[0].text.contains("--labels symbols"));
    for (text, cause) in [
        ("0 1 5 0\n1\n", "--labels numbers"),
        ("0 1 a b\n1\n", "second label"),
        ("0 1 @_IDENTITY_SYMBOL_@ @_IDENTITY_SYMBOL_@\n1\n", "one letter"),
        ("p\na,p->q\na,q-", "truncated"),
        ("@NFA-bits\n", "NFA-explicit"),
        ("@NFA-explicit\n%Final !q0\n", "formulas"),
    ] {
        assert!(parse(&engine, text).err().unwrap().to_string().contains(cause), "{text}");
    }
}

/// The letters of a text that accepts one word, in the order of that word.
fn spelt(engine: &Engine, bytes: impl AsRef<[u8]>) -> Vec<String> {
    let automaton = parse(engine, bytes).unwrap();
    let rows = language(engine, &automaton);
    assert!(rows.iter().all(|(label, edges)| edges.len() + *label as usize == 1), "{rows:?}");
    rows.iter().flat_map(|(_, edges)| edges).map(|edge| automaton.alphabet.name(edge.0)).collect()
}

fn refusal(engine: &Engine, bytes: impl AsRef<[u8]>) -> String {
    parse(engine, bytes).err().expect("it is refused").to_string()
}

#[test]
fn symbols_keep_apart_in_any_encoding_or_are_refused() {
    let engine = &Engine::roomy();
    for text in [
        "0\t1\tα\n1\t2\t𝔸\n2\n",
        "p\nα,p->q\n𝔸,q->r\nr\n",
        "@NFA-explicit\n%Initial p\n%Final r\np α q\nq 𝔸 r\n",
    ] {
        let marked = format!("\u{feff}{text}");
        let utf16 = |bytes: fn(u16) -> [u8; 2]| Vec::from_iter(marked.encode_utf16().flat_map(bytes));
        let utf32 = Vec::from_iter(text.chars().flat_map(|c| u32::from(c).to_le_bytes()));
        for bytes in [marked.clone().into_bytes(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)] {
            assert_eq!(spelt(engine, bytes), ["α", "𝔸"], "{text}");
        }
        for unmarked in [&utf16(u16::to_le_bytes)[2..], &utf16(u16::to_be_bytes)[2..], &utf32] {
            assert!(refusal(engine, unmarked).contains("no byte-order mark"), "{text}");
        }
    }
    let record =
        b"x := rec(alphabet := rec(type := \"strings\", size := 1, format := \"dense\", names := [\"\xe9\"]";
    let half_a_pair = b"\xff\xfe0\0 \x001\0 \0\0\xd8\n\0";
    for invalid in [&b"0\t1\t\xe9\n1\t2\t\xe8\n2\n"[..], b"p\n\xe9,p->q\nq\n", record, half_a_pair] {
        assert!(refusal(engine, invalid).contains("save the file as UTF-8"));
    }
}

#[test]
fn no_symbol_is_taken_for_syntax() {
    let engine = &Engine::roomy();
    for symbol in ["#", "#0", " ", "a b", "\\", "a\\", "01", "0.0", "%", "a,b->c"] {
        let mut texts = vec![
            format!("0\t1\t{symbol}\t{symbol}\n1\t2\tx\tx\n2\n"),
            format!("0\t1\t{symbol}\t{symbol}\t0.0\r1\t2\tx\r2\r"),
        ];
        if !symbol.contains(' ') {
            texts.push(format!("# a comment\n0 1 {symbol}\n1 2 x # another one\n2 # final\n"));
        }
        for text in texts {
            assert_eq!(spelt(engine, &text), [symbol, "x"], "{text}");
        }
    }
    assert_eq!(spelt(engine, "0 1 1\n1 2 01\n2 3 x\n3\n"), ["1", "01", "x"]);
    assert!(refusal(engine, "0 1 1\n1 2 01\n2\n").contains(":2:5: this label may be a number"));
    assert!(refusal(engine, "0 1 a #0\n1\n").contains("second label"));
    assert!(refusal(engine, "0 1 a\r1 x a\r").contains(":2:3:"));
}

#[test]
fn a_ba_file_is_read_as_its_programs_read_it() {
    let engine = &Engine::roomy();
    for (text, letter) in [
        ("%comment\n% a,[1]->[0]\na,[0]->[1]\n%another\n[1]\n", "a"),
        ("[0]\ra,[0]->[1]\r[1]\r", "a"),
        ("# a remark\n[0]\n[a,b],[0]->[1]\n[1]\n", "[a,b]"),
        ("#,p->q\nq\n", "#"),
        ("p\n(,p->q\\\nq\\\n", "("),
    ] {
        assert_eq!(spelt(engine, text), [letter], "{text}");
    }
    assert!(engine.monitor.take_notes().is_empty());
    parse(engine, "p\nq\na,p->r\nr\n").unwrap();
    assert!(engine.monitor.take_notes()[0].text.contains("several initial states"));
    assert!(refusal(engine, "p\na,b,p->q\nq\n").contains(":2:1: expected `letter"));
    assert!(refusal(engine, "#p\na,q->#p\n").contains(":1:1: this may be a state"));
    assert!(refusal(engine, "a,p->q\n# the end\n").contains(":2:1: this may be a state"));
}

#[test]
fn a_mata_file_is_read_as_mata_reads_it() {
    let engine = &Engine::roomy();
    let file = |rest: &str| format!("@NFA-explicit\n%Alphabet-auto\n%Initial q0\n{rest}");
    let rows = |rest| language(engine, &parse(engine, file(rest)).unwrap());
    assert_eq!(rows("%Final \\true\nq0 a q1\n"), [(1, vec![(0, 1)]), (1, vec![])]);
    assert_eq!(rows("%Final \\false\nq0 a q1\n"), []);
    assert_eq!(spelt(engine, file("%Final q7\\\nq1\nq0 a q1#the end\n")), ["a"]);
    for rest in ["%Final (q1)\n", "%Initial \\true\n", "q0 \\true q1\n"] {
        assert!(refusal(engine, file(rest)).contains(":4:1: quoted names and formulas"), "{rest}");
    }
}
