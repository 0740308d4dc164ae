//! The commands and their flags. The doc comments here are the text of `--help`.

use std::path::PathBuf;
use std::time::Duration;

use clap::{Args, Parser, Subcommand, ValueHint};

use super::values;
use crate::automata::Method;
use crate::automata::files::AttLabels;
use crate::job::settings::{GeneratorChoice, Proof, TriangleChoice, Until};

const LIMITS: &str = "Limits";

const EXAMPLES: &str = "\
Examples:
  thintri decide '<a,b | a^2, b^3, (ab)^6>'
  thintri run '<a,b | a^2, b^3, (ab)^7>'
  thintri run g4.group --memory 256M --time-limit 2h
  thintri resume g4.thintri --memory 1G
  thintri-check g4.thintri/proof.txt
  thintri check g4.thintri/certificate.json
  thintri batch groups.txt --out sweep --time-limit 1m
  thintri fsa determinise big.att -o small.tfsa --minimise

Each verdict and each δ comes with a proof.txt, which the separate program thintri-check verifies.

Exit codes: 0 done; 1 failed, rejected or different; 2 bad usage or input;
3 stopped or inconclusive, and the run can be continued.";

const RUN_EXAMPLES: &str = "\
Examples:
  thintri run '<a,b | a^2, b^3, (ab)^7>'
  thintri run g4.group --memory 256M --proof count --json
  thintri run '<a,b,c,d | [a,b][c,d]>' --order a,A,c,C,b,B,d,D --until hyperbolic";

const DECIDE_EXAMPLES: &str = "\
This is `run --until verdict --generators any`. It exits with 0 on either verdict.

It proves a group hyperbolic by thin bigons, a finite order, small cancellation, Moussong's criterion, a \
triangle of finite groups or a free product, and not hyperbolic by a subgroup Z^2 or a distorted element. \
With no verdict it gives the abelianisation, proves the group infinite if it can, and says what it tried.

Examples:
  thintri decide '<a,b | a^2, b^3, (ab)^6>'
  thintri decide script.g --group G --time-limit 10m --json";

const NEEDS_DELTA: &str = "\
The group must be hyperbolic. Unless it is finite, the answer needs the word differences behind δ, and a \
folder that lacks them gets them now. That they are complete rests on thintri's count, not on proof.txt.";

const BOUNDARY_FILES: &str = "\
The files are in KBMAG's format:
  group.lines       the finite parts of all geodesics that are infinite in both directions
  group.asymptotic  the pairs of short-lex rays from the identity that have the same end point
  group.parallel    the pairs of short-lex lines that have the same two end points, after a shift";

const SUBGROUP_HELP: &str = "\
Every answer is proved, by coset enumeration or from the group's automatic structure. That proof is \
thintri's own, and no part of proof.txt. A subgroup that is not quasiconvex runs to a limit or Ctrl-C, and \
the exit code is then 3. The same command goes on from there.

Examples:
  thintri subgroup g2.thintri '[a,b]' 'b*[a,b]*b^-1' --contains '[a,b^-1]'
  thintri subgroup f28.thintri --file f28.sub --time-limit 10m
  thintri subgroup f2.thintri 'a^2' 'b' --meet 'a^3' 'b'";

/// Decide whether a finitely presented group is word-hyperbolic, and compute its thinness constant
#[derive(Parser)]
#[command(name = "thintri", version, after_help = EXAMPLES, max_term_width = 110)]
pub(super) struct Cli {
    #[command(subcommand)]
    pub(super) command: Command,
    /// Print one JSON object on standard output, and nothing else there
    #[arg(long, global = true)]
    pub(super) json: bool,
    /// Print no progress on standard error
    #[arg(long, short, global = true)]
    pub(super) quiet: bool,
    /// For the GAP package: refuse a question unless the folder holds the `presentation` in this file
    #[arg(long, global = true, hide = true, value_name = "FILE")]
    pub(super) about: Option<PathBuf>,
}

#[derive(Subcommand)]
pub(super) enum Command {
    /// Prove that a group is hyperbolic, or that it is not, by the quickest way and on any generators
    #[command(after_help = DECIDE_EXAMPLES, mut_arg("until", |flag| flag.hide(true)), mut_arg("proof", |flag| flag.hide(true)), mut_arg("triangles", |flag| flag.hide(true)), mut_arg("save_ngp", |flag| flag.hide(true)))]
    Decide(RunArguments),
    /// Go from a presentation to a proved δ; the same command again continues the same run
    #[command(after_help = RUN_EXAMPLES)]
    Run(RunArguments),
    /// Continue a run, or an fsa job, from its folder
    #[command(after_help = "Example:\n  thintri resume g4.thintri --memory 1G --threads 8")]
    Resume {
        /// The run's folder
        dir: PathBuf,
        #[command(flatten)]
        limits: LimitFlags,
        #[command(flatten)]
        goal: GoalFlags,
        /// Also write the final NGP; the extension chooses the format
        #[arg(long, value_name = "FILE")]
        save_ngp: Option<PathBuf>,
    },
    /// Show the stage, progress, disk use and last checkpoint of a run, live or stopped
    #[command(after_help = "Example:\n  thintri status g4.thintri --json")]
    Status {
        /// The run's folder
        dir: PathBuf,
    },
    /// Prove a certificate's claim again from its presentation; for a proof.txt use thintri-check
    #[command(after_help = "Example:\n  thintri check g4.thintri/certificate.json")]
    Check {
        /// A certificate.json, or the folder that has it
        certificate: PathBuf,
        #[command(flatten)]
        limits: LimitFlags,
        /// Where to spill [default: a temporary folder on a disk]
        #[arg(long, value_name = "DIR")]
        work_dir: Option<PathBuf>,
        /// Also write the proof that is made on the way, for thintri-check
        #[arg(long, value_name = "FILE")]
        save_proof: Option<PathBuf>,
        /// Do not run the stand-alone checker on that proof
        #[arg(long)]
        no_check: bool,
    },
    /// Print short-lex forms, one a line
    #[command(after_help = "Example:\n  thintri reduce g2.thintri 'b^2' '(ab)^4'")]
    Reduce {
        #[command(flatten)]
        run: Asked,
        /// The words; without any, standard input has one a line
        words: Vec<String>,
    },
    /// Print the order of each element, one a line: a number, `infinite`, or `unknown` with exit code 3
    #[command(after_help = "Example:\n  thintri order g2.thintri 'ab' '[a,b]'")]
    Order {
        #[command(flatten)]
        run: Asked,
        /// The words; without any, standard input has one a line
        words: Vec<String>,
    },
    /// List the short-lex words or all geodesics, in order or at random
    #[command(
        after_help = "Examples:\n  thintri words g2.thintri --length 0..5\n  thintri words g2.thintri --length 100 --random 10"
    )]
    Words(WordsArguments),
    /// Print the order, sphere sizes, exact growth series and growth rate, of elements and of geodesics
    #[command(after_help = "Example:\n  thintri growth g2.thintri --terms 30")]
    Growth {
        #[command(flatten)]
        run: Asked,
        /// How many sphere sizes to print
        #[arg(long, value_name = "N", default_value_t = 21, value_parser = clap::value_parser!(u16).range(1..=10_000))]
        terms: u16,
    },
    /// Print a verified word g with g^-1*U*g = V, or `no` if it is proved that there is none
    #[command(after_help = format!("{NEEDS_DELTA}\n\nExamples:\n  thintri conjugate g2.thintri ab ba\n  echo 'b; b^-1' | thintri conjugate g2.thintri"))]
    Conjugate {
        #[command(flatten)]
        run: Asked,
        /// One word; without any, standard input has a pair `U; V` on each line
        #[arg(requires = "v")]
        u: Option<String>,
        /// The other
        v: Option<String>,
    },
    /// Print generators of an element's centraliser, its translation length and a primitive root
    #[command(visible_alias = "centralizer", after_help = format!("{NEEDS_DELTA}\n\nExample:\n  thintri centraliser g2.thintri '[a,b]^2'"))]
    Centraliser {
        #[command(flatten)]
        run: Asked,
        /// The element, or - for a line of standard input
        word: String,
        /// Leave out the translation length, which can be slow if the run has added generators
        #[arg(long)]
        no_length: bool,
    },
    /// List the least word of each conjugacy class, up to a length
    #[command(after_help = format!("{NEEDS_DELTA}\n\nExample:\n  thintri classes g2.thintri --length 8"))]
    Classes {
        #[command(flatten)]
        run: Asked,
        /// The greatest length, in the given generators
        #[arg(long, value_name = "N")]
        length: usize,
    },
    /// Print the classes of torsion, the number of ends, the abelianisation and a length for Dehn's algorithm
    #[command(after_help = format!("They also go into the report. If the ends are not settled, the exit code is 3.\n\n{NEEDS_DELTA}\n\nExample:\n  thintri describe g2.thintri"))]
    Describe {
        #[command(flatten)]
        run: Asked,
    },
    /// Write automata for infinite geodesics and their pairs, and draw the boundary in the report
    #[command(after_help = format!("{BOUNDARY_FILES}\n\n{NEEDS_DELTA}\n\nExample:\n  thintri boundary g2.thintri"))]
    Boundary {
        #[command(flatten)]
        run: Asked,
        /// Where to write the automata [default: the run's folder]
        #[arg(long, short, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Give the index, a presentation and the members of a subgroup
    #[command(after_help = SUBGROUP_HELP)]
    Subgroup(SubgroupArguments),
    /// Run many groups; --time-limit (default 10m) and --disk are for each, --memory and --threads for all
    #[command(
        after_help = "Examples:\n  thintri batch groups/ --out sweep --time-limit 1m\n  thintri batch list.txt --out sweep --shard 2/8"
    )]
    Batch {
        /// A folder of files, or a file with one presentation a line, each after an optional `name:`
        list: PathBuf,
        /// The folder for results.jsonl, results.csv and the runs
        #[arg(long, short, value_name = "DIR")]
        out: PathBuf,
        /// Take only the I-th of every N groups
        #[arg(long, value_name = "I/N", value_parser = values::shard, default_value = "1/1")]
        shard: (usize, usize),
        /// How many groups to run at once
        #[arg(long, short, value_name = "N", value_parser = values::count, default_value = "1")]
        jobs: usize,
        /// The variable that holds the group, in each script
        #[arg(long = "group", value_name = "NAME")]
        variable: Option<String>,
        #[command(flatten)]
        limits: LimitFlags,
        #[command(flatten)]
        goal: GoalFlags,
    },
    /// Merge the results of a batch's shards
    #[command(after_help = "Examples:\n  thintri gather sweep\n  thintri gather shard1 shard2 --out all")]
    Gather {
        /// The shards' --out folders
        #[arg(required = true)]
        dirs: Vec<PathBuf>,
        /// Where to write results.jsonl and results.csv [default: the first folder]
        #[arg(long, short, value_name = "DIR")]
        out: Option<PathBuf>,
    },
    /// Determinise, minimise, compare and convert automata of any size
    #[command(subcommand, after_help = FSA_HELP)]
    Fsa(FsaCommand),
    /// With --json, tell the GAP package where temporary folders go
    #[command(hide = true)]
    Scratch,
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  thintri completions bash > ~/.local/share/bash-completion/completions/thintri"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Example:\n  thintri man | man -l -")]
    Man {
        /// Write a page for each command into this folder instead
        #[arg(long, short, value_name = "DIR")]
        out: Option<PathBuf>,
    },
}

#[derive(Args)]
pub(super) struct RunArguments {
    /// A file, - for standard input, or a presentation such as '<a,b | a^2, b^3, (ab)^7>'
    #[arg(value_hint = ValueHint::FilePath)]
    pub(super) group: PathBuf,
    #[command(flatten)]
    pub(super) flags: AllFlags,
    /// Take PREFIX.wa and PREFIX.gm, as KBMAG or MAF wrote them, as a hint; it is used once it is proved
    #[arg(long, value_name = "PREFIX")]
    pub(super) structure: Option<PathBuf>,
    /// Stop when the parent process ends
    #[arg(long, hide = true)]
    pub(super) supervised: bool,
}

#[derive(Args)]
pub(super) struct Asked {
    /// A run's folder, or a presentation or its file. Any work that the answer needs is done in that folder, or in the
    /// presentation's default one, and is kept
    #[arg(value_name = "GROUP", value_hint = ValueHint::AnyPath)]
    pub(super) dir: PathBuf,
    /// For a presentation, the folder to work in [default: ./NAME.thintri]
    #[arg(long, value_name = "DIR")]
    pub(super) work_dir: Option<PathBuf>,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
    /// The words of the question. With a presentation they are read before any search begins.
    #[arg(skip)]
    pub(super) early_words: Vec<String>,
}

#[derive(Args)]
pub(super) struct SubgroupArguments {
    #[command(flatten)]
    pub(super) run: Asked,
    /// The subgroup's generators, which get the names h1, h2, …
    pub(super) words: Vec<String>,
    /// Read them from KBMAG's file for a subgroup
    #[arg(long, value_name = "NAME.sub", conflicts_with = "words")]
    pub(super) file: Option<PathBuf>,
    /// Ask whether a word is in the subgroup, and for a word in its generators; may be repeated, and - gives the lines of standard input
    #[arg(long, value_name = "WORD")]
    pub(super) contains: Vec<String>,
    /// The generators of a second subgroup; all answers are then about the intersection
    #[arg(long, value_name = "WORD", num_args = 1..)]
    pub(super) meet: Vec<String>,
    /// Read those from a file
    #[arg(long, value_name = "NAME.sub", conflicts_with = "meet")]
    pub(super) meet_file: Option<PathBuf>,
    /// List the least word of each right coset, if the index is finite
    #[arg(long)]
    pub(super) cosets: bool,
    /// Where to write the acceptor and the presentation [default: the run's folder]
    #[arg(long, short, value_name = "DIR")]
    pub(super) out: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct WordsArguments {
    #[command(flatten)]
    pub(super) run: Asked,
    /// One length, or the least and the greatest
    #[arg(long, value_name = "M..N", value_parser = values::lengths)]
    pub(super) length: std::ops::RangeInclusive<usize>,
    /// All geodesic words, and not one for each element
    #[arg(long)]
    pub(super) geodesic: bool,
    /// So many of them, each drawn uniformly at random
    #[arg(long, value_name = "K")]
    pub(super) random: Option<usize>,
    /// Seed of the random choices
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub(super) seed: u64,
}

const FSA_HELP: &str = "\
Input is recognised by its contents. The output's extension chooses its format: .att for AT&T text, \
.ba, .mata, .tfsa for the native table, .dot for Graphviz, and any other for a KBMAG record.

Examples:
  thintri fsa determinise big.att -o small.tfsa --minimise --memory 256M
  thintri fsa equal g2.thintri/group.wa g2.wa";

#[derive(Subcommand)]
pub(super) enum FsaCommand {
    /// The subset construction
    #[command(visible_alias = "determinize", after_help = FSA_HELP)]
    Determinise {
        #[command(flatten)]
        files: Conversion,
        /// Minimise the result
        #[arg(long, visible_alias = "minimize")]
        minimise: bool,
    },
    /// The minimal deterministic automaton, without a dead state
    #[command(visible_alias = "minimize", after_help = FSA_HELP)]
    Minimise(Conversion),
    /// Compare two languages, and print a shortest word that tells them apart
    #[command(after_help = FSA_HELP)]
    Equal {
        /// One automaton
        a: PathBuf,
        /// The other
        b: PathBuf,
        #[command(flatten)]
        flags: FsaFlags,
    },
    /// Print the size of an automaton
    #[command(after_help = FSA_HELP)]
    Info {
        /// The automaton, or - for standard input
        input: PathBuf,
        #[command(flatten)]
        flags: FsaFlags,
    },
    /// Change the format only
    #[command(after_help = FSA_HELP)]
    Convert(Conversion),
}

#[derive(Args)]
pub(super) struct Conversion {
    /// The automaton, or - for standard input
    pub(super) input: PathBuf,
    /// The file to write, or - for standard output
    #[arg(long, short, visible_alias = "out", value_name = "OUT")]
    pub(super) output: PathBuf,
    #[command(flatten)]
    pub(super) flags: FsaFlags,
}

#[derive(Args)]
pub(super) struct FsaFlags {
    #[command(flatten)]
    pub(super) limits: LimitFlags,
    /// Keep checkpoints and spill here, so that the job can resume [default: no checkpoints]
    #[arg(long, value_name = "DIR")]
    pub(super) work_dir: Option<PathBuf>,
    /// How to minimise; each gives the same result
    #[arg(long, default_value = "auto")]
    pub(super) method: Method,
    /// What the labels of AT&T text are [default: symbols if any is not a number]
    #[arg(long, value_name = "KIND")]
    pub(super) labels: Option<AttLabels>,
    /// The same for the output; foma and HFST need symbols [default: symbols if the input had them]
    #[arg(long, value_name = "KIND")]
    pub(super) output_labels: Option<AttLabels>,
    /// Accepted as for `run`; no choice here is random
    #[arg(long, value_name = "N", hide = true)]
    pub(super) seed: Option<u64>,
}

#[derive(Args, Default)]
pub(super) struct LimitFlags {
    /// Ceiling on peak resident memory, such as 256M or 4G [default: a safe share of what is allowed]
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", value_parser = values::memory)]
    pub(super) memory: Option<u64>,
    /// Worker threads [default: the processors allowed, up to 16]
    #[arg(long, help_heading = LIMITS, value_name = "N", value_parser = values::count)]
    pub(super) threads: Option<usize>,
    /// Ceiling on the chunk files, such as 50G
    #[arg(long, help_heading = LIMITS, value_name = "SIZE", value_parser = values::size)]
    pub(super) disk: Option<u64>,
    /// Checkpoint and stop after this long, such as 90s or 2h
    #[arg(long, help_heading = LIMITS, value_name = "TIME", value_parser = values::duration)]
    pub(super) time_limit: Option<Duration>,
    /// Time between checkpoints [default: 5m]
    #[arg(long, help_heading = LIMITS, value_name = "TIME", value_parser = values::duration)]
    pub(super) checkpoint_every: Option<Duration>,
    /// Read settings from a TOML file, with the flags' names as keys; flags win
    #[arg(long, help_heading = LIMITS, value_name = "FILE")]
    pub(super) config: Option<PathBuf>,
}

#[derive(Args, Default)]
#[command(next_help_heading = "What to prove")]
pub(super) struct GoalFlags {
    /// Stop after this stage [default: delta]
    #[arg(long, value_name = "STAGE")]
    pub(super) until: Option<Until>,
    /// Whether generators may be added and reordered [default: any for a verdict, otherwise given]
    #[arg(long, value_name = "WHICH")]
    pub(super) generators: Option<GeneratorChoice>,
    /// How to prove δ [default: auto]
    #[arg(long)]
    pub(super) proof: Option<Proof>,
    /// Which triangles to find the word differences of [default: shortlex]
    #[arg(long, value_name = "WHICH")]
    pub(super) triangles: Option<TriangleChoice>,
    /// Seed of the random choices, on which no proved value depends [default: 0]
    #[arg(long, value_name = "N")]
    pub(super) seed: Option<u64>,
    /// Give up on hyperbolicity only when bigons are wider than this [default: 2γ + 16, or sooner if costly; none for a verdict]
    #[arg(long, value_name = "N")]
    pub(super) max_bigon_width: Option<usize>,
    /// Write proof.txt, but announce the result without running the stand-alone checker on it
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "true", default_value_t, hide_default_value = true, hide_possible_values = true, value_name = "BOOL", action = clap::ArgAction::Set)]
    pub(super) no_check: bool,
}

// The flags of `run`, which are also the keys of a configuration file.
#[derive(Args, Default)]
pub(super) struct AllFlags {
    /// The folder for checkpoints, spill and results [default: ./NAME.thintri]
    #[arg(long, value_name = "DIR")]
    pub(super) work_dir: Option<PathBuf>,
    /// The variable that holds the group, in a script that goes on to make others
    #[arg(long = "group", value_name = "NAME")]
    pub(super) variable: Option<String>,
    /// The short-lex order, such as a,A,c,C [default: as listed, each generator followed by its inverse]
    #[arg(long, value_name = "LETTERS")]
    pub(super) order: Option<String>,
    /// Also write the final NGP; the extension chooses the format
    #[arg(long, value_name = "FILE")]
    pub(super) save_ngp: Option<PathBuf>,
    #[command(flatten)]
    pub(super) limits: LimitFlags,
    #[command(flatten)]
    pub(super) goal: GoalFlags,
}
