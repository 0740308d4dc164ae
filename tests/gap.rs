//! Seeded GAP scripts in many spellings. The relators that thintri reads must be those that GAP itself makes.

mod common;

use common::*;

const SCRIPTS: u64 = 400;

/// Writes one script.
struct Author {
    random: Random,
    rank: u64,
    names: Vec<String>,
    /// The ways to spell each generator.
    spellings: Vec<Vec<String>>,
    text: String,
}

impl Author {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.random.below(choices.len() as u64) as usize].into()
    }

    fn statement(&mut self, text: String) {
        let end = self.pick(&[";\n", ";;\n", "; ", ";; # [F.1, F.2]\n"]);
        self.text += &(text + &end);
    }

    fn integer(&mut self) -> String {
        self.pick(&["2", "3", "-1", "-2", "0", "n", "-n", "(n-1)", "(2*n-7)", "N", "(N^2/2)", "(-N)"])
    }

    fn factor(&mut self, depth: u64) -> String {
        let generator = self.random.below(self.rank) as usize;
        let spelling = self.random.below(self.spellings[generator].len() as u64) as usize;
        let plain = self.spellings[generator][spelling].clone();
        match self.random.below(if depth == 0 { 3 } else { 11 }) {
            0 | 1 => plain,
            2 | 3 => format!("{plain}^{}", self.integer()),
            4 => format!("({})^{}", self.word(depth - 1), self.integer()),
            5 => format!("{plain}^({})", self.word(depth - 1)),
            6 => format!("Comm({}, {})", self.word(depth - 1), self.word(0)),
            7 => format!("Inverse({})", self.word(depth - 1)),
            8 => format!("LeftNormedComm([{plain}, {}, {}])", self.word(0), self.word(0)),
            9 => format!("LeftQuotient({plain}, {})", self.word(depth - 1)),
            _ => self.pick(&["One(F)", "Identity(F)"]),
        }
    }

    fn word(&mut self, depth: u64) -> String {
        let mut word = self.factor(depth);
        for _ in 0..self.random.below(3) {
            word = word + &self.pick(&["*", " * ", "/", "*\n  "]) + &self.factor(depth);
        }
        word
    }

    fn short_word(&mut self) -> String {
        let factor = |author: &mut Author| {
            let [x, y] = [(); 2].map(|()| author.names[author.random.below(author.rank) as usize].clone());
            let form = author.pick(&[
                "x", "X", "x2", "x^3", "x-1", "x^-2", "(xy)2", "(x*Y)^-2", "[x,y]", "[x,Y]2", "x^y", "x^(yx)",
            ]);
            let letter = |c| match c {
                'x' => x.clone(),
                'y' => y.clone(),
                'X' => x.to_uppercase(),
                'Y' => y.to_uppercase(),
                other => String::from(other),
            };
            String::from_iter(form.chars().map(letter))
        };
        let factors = Vec::from_iter((0..1 + self.random.below(3)).map(|_| factor(self)));
        factors.join(&self.pick(&["", " ", "*", "/"]))
    }

    fn list(&mut self, equations: bool) -> String {
        let item = |author: &mut Author| match equations {
            true => format!("[{}, {}]", author.word(1), author.word(1)),
            false => author.word(2),
        };
        format!("[ {} ]", Vec::from_iter((0..2 + self.random.below(2)).map(|_| item(self))).join(", "))
    }

    fn script(seed: u64) -> String {
        let mut random = Random(seed);
        let rank = 2 + random.below(2);
        let mut author =
            Author { random, rank, names: Vec::new(), spellings: Vec::new(), text: String::new() };
        author.statement("n := 4".into());
        author.statement("N := 2".into());
        let letters = Vec::from_iter(["a", "b", "c"].into_iter().take(rank as usize).map(str::to_owned));
        let quoted = Vec::from_iter(letters.iter().map(|name| format!("\"{name}\""))).join(",");
        let numbered = |stem: &str| Vec::from_iter((1..=rank).map(|index| format!("{stem}{index}")));
        let (arguments, names) = match author.random.below(4) {
            0 => (rank.to_string(), numbered("f")),
            1 => (format!("{rank}, \"x\""), numbered("x")),
            2 => (format!("[{quoted}]"), letters),
            _ => (quoted, letters),
        };
        author.statement(format!("F := FreeGroup({arguments})"));
        author.statement("g := GeneratorsOfGroup(F)".into());
        author.spellings =
            (1..=rank).map(|index| vec![format!("F.{index}"), format!("g[{index}]")]).collect();
        // The names are bound to their own generators, or crosswise.
        let shift = author.random.below(3) as usize;
        for (index, name) in names.iter().enumerate() {
            let generator = (index + shift) % names.len();
            author.statement(if shift == 0 {
                "AssignGeneratorVariables(F)".into()
            } else {
                format!("{name} := F.{}", generator + 1)
            });
            author.spellings[generator].push(name.clone());
        }
        author.names = names;
        let equations = author.random.below(4) == 0;
        let list = author.list(equations);
        author.statement(format!("rels := {list}"));
        let quotient = match author.random.below(7) {
            0 => format!("F / {}", author.list(equations)),
            1 => "F / rels{[2,1]}".into(),
            2 => format!("F / Concatenation(rels{{[1..N-1]}}, {})", author.list(equations)),
            3 if !equations => "FactorGroupFpGroupByRels(F / rels, [])".into(),
            4 | 5 if author.names[0] == "a" => {
                let chain = |author: &mut Author| {
                    let sides = Vec::from_iter((0..1 + author.random.below(3)).map(|_| author.short_word()));
                    sides.join(" = ") + &author.pick(&["", "", "=1"])
                };
                format!(
                    "F / ParseRelators({}, \"{}, {}\")",
                    author.pick(&["F", "g"]),
                    chain(&mut author),
                    chain(&mut author)
                )
            }
            _ => "F/rels".into(),
        };
        author.statement(format!("G := {quotient}"));
        author.text
    }
}

/// The relators of a presentation as thintri prints it, as lists of signed generator numbers.
fn signed(printed: &str) -> Vec<Vec<i64>> {
    let (names, relators) = printed.trim_matches(['<', '>']).split_once(" | ").unwrap();
    let names = Vec::from_iter(names.split(", "));
    let power = |text: &str| {
        text.rsplit_once('^').map_or((text.to_owned(), 1), |(base, n)| (base.to_owned(), n.parse().unwrap()))
    };
    let relator = |text: &str| {
        let (root, times) = if text.starts_with('(') { power(text) } else { (text.to_owned(), 1) };
        let letters = root.trim_matches(['(', ')']).split('*').flat_map(|factor| {
            let (name, times) = power(factor);
            let number = 1 + names.iter().position(|own| own.eq_ignore_ascii_case(&name)).unwrap() as i64;
            vec![if names.contains(&name.as_str()) { number } else { -number }; times]
        });
        Vec::from_iter(letters).repeat(times)
    };
    relators.split(", ").filter(|text| !text.is_empty()).map(relator).collect()
}

/// Cancels neighbouring inverses, with each of `involutions` as its own, and drops the relators that vanish.
/// A relator and its inverse count as one.
fn reduced(relators: &[Vec<i64>], involutions: &[i64]) -> Vec<Vec<i64>> {
    let normal = |letter: i64| if involutions.contains(&letter.abs()) { letter.abs() } else { letter };
    let reduce = |relator: &Vec<i64>| {
        let mut word = Vec::new();
        for &letter in relator {
            if word.pop_if(|last| *last == normal(-letter)).is_none() {
                word.push(normal(letter));
            }
        }
        let inverse = Vec::from_iter(word.iter().rev().map(|letter| normal(-letter)));
        word.max(inverse)
    };
    relators.iter().map(reduce).filter(|word| !word.is_empty()).collect()
}

#[test]
fn relators_are_those_of_gap() {
    if !has_tool("gap") {
        return;
    }
    let sandbox = Sandbox::new();
    let mut driver =
        String::from("SetInfoLevel(InfoWarning, 0);; SetPrintFormattingStatus(\"*stdout*\", false);;\n");
    for seed in 0..SCRIPTS {
        sandbox.write(&format!("{seed}.g"), Author::script(seed));
        driver += &format!(
            "Read(\"{seed}.g\"); Print(\"is \", List(RelatorsOfFpGroup(G), LetterRepAssocWord), \"\\n\");\n"
        );
    }
    sandbox.write("all.g", driver + "QUIT;\n");
    let output = sandbox.shell("gap -q -A --bare --quitonbreak all.g </dev/null");
    let answers = Vec::from_iter(output.lines().filter_map(|line| line.strip_prefix("is ")));
    assert_eq!(answers.len() as u64, SCRIPTS, "{output}");

    for (seed, answer) in (0..).zip(answers) {
        let script = Author::script(seed);
        let theirs: Vec<Vec<i64>> = serde_json::from_str(answer).unwrap();
        let options = thintri::Options::new(64 << 20).group_name("G");
        let (read, _) = thintri::read("test", script.as_bytes(), &options)
            .unwrap_or_else(|error| panic!("{script}\n{error}"));
        match script.parse::<thintri::Presentation>() {
            Ok(unnamed) => assert_eq!(unnamed, read, "{script}"),
            // Only a script that leaves out some of its words needs the name.
            Err(error) => assert!(
                error.to_string().contains("`--group G`") && !script.contains("F/rels"),
                "{script}\n{error}"
            ),
        }
        let ours = signed(&read.to_string());
        let is_square = |relator: &&Vec<i64>| relator.len() == 2 && relator[0] == relator[1];
        let involutions = Vec::from_iter(ours.iter().filter(is_square).map(|square| square[0].abs()));
        assert!(
            involutions.iter().all(|x| theirs.iter().filter(is_square).any(|square| square[0].abs() == *x)),
            "{script}"
        );
        assert_eq!(reduced(&ours, &involutions), reduced(&theirs, &involutions), "{script}");
    }
}

#[test]
fn gap_reads_any_letter_name_as_a_string() {
    if !has_tool("gap") {
        return;
    }
    let sandbox = Sandbox::new();
    let names = r#"["a\"]); Error(\"x", "b\\", "c\nd", "fi"]"#;
    sandbox.write("in", format!(
        "rec(alphabet := rec(type := \"strings\", size := 4, names := {names}), states := rec(size := 1), initial := [1], \
         accepting := [1], table := rec(format := \"sparse\", transitions := [[[1,1]]]))"
    ));
    sandbox.run(0, &["fsa", "convert", "in", "-o", "in.tfsa"]);
    sandbox.run(0, &["fsa", "convert", "in.tfsa", "-o", "out"]);
    sandbox.run(0, &["fsa", "equal", "in", "out"]);
    sandbox.write("read.g", format!("Read(\"out\"); Print(fsa.alphabet.names = {names}, \"\\n\"); QUIT;"));
    assert_eq!(sandbox.shell("gap -q -A --bare --quitonbreak read.g </dev/null"), "true\n");
}

#[test]
fn a_refusal_gives_a_line_whose_output_is_read() {
    if !has_tool("gap") {
        return;
    }
    let sandbox = Sandbox::new();
    let script = "F := FreeGroup(\"x\", \"y\");; r := [One(F), F.1^2];;\n\
                  for i in [1..30] do Add(r, F.2^(3*i)); od;\nAdd(r, (F.1*F.2)^5);; G := F/r;;\n";
    sandbox.write("script.g", script);
    let refusal = sandbox.run(2, &["decide", "script.g"]).err;
    sandbox.write("whole.g", format!("{script}{}\nQUIT;\n", refusal.lines().last().unwrap()));
    sandbox.shell("gap -q -A whole.g </dev/null >printed");
    assert_eq!(sandbox.json(0, &["decide", "printed"])["order"], "60");
}
