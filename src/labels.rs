//! The labels of the journal's steps. They are stored in checkpoints and never shown.
//!
//! A label promises the shape and meaning of its step's state and result, so none is ever reworded or reused. Progress
//! text is apart from them, and free to change.

use std::fmt;

/// The kind of a step, as the journal keeps it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label {
    text: &'static str,
    key: Option<u64>,
}

impl Label {
    /// The label for one value of a bound or a method, whose work is of no use under another.
    pub fn keyed(self, key: u64) -> Label {
        Label { key: Some(key), ..self }
    }
}

impl fmt::Display for Label {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(self.text)?;
        self.key.map_or(Ok(()), |key| write!(out, " #{key}"))
    }
}

/// Whether a stored label is that of a search for a flat. Version 2 ran those as steps, among others that are still replayed.
pub fn is_passed_over(text: &str) -> bool {
    text.starts_with("flat #")
}

macro_rules! labels {
    ($($name:ident = $text:literal,)*) => {
        $(pub const $name: Label = Label { text: $text, key: None };)*

        #[test]
        fn no_label_is_used_twice() {
            let all = [$($text),*];
            assert_eq!(std::collections::BTreeSet::from(all).len(), all.len());
        }
    };
}

labels! {
    // The engine, and operations on automata.
    EXPLORE = "exploring",
    TRIM = "trim",
    REFINE = "refine",
    MINIMAL = "minimal",
    SUBSETS = "subsets",
    DETERMINISE = "determinising",
    COMPOSE = "compose",
    COMPOSITE_PATHS = "composite paths",
    PRODUCT = "composing",
    REVERSAL = "reversal",
    BISIMULATION = "bisimulation",
    SIMULATION = "quotient by simulation",
    QUOTIENT = "quotient by bisimulation",
    COMPARISON = "comparison",
    MINIMISING_RACE = "race to minimise",
    TRANSPOSE = "transpose",
    SEPARATE = "separate",
    RECURRENCE = "recurrence",
    // The automatic structure.
    STRUCTURE = "automatic structure",
    // "turn of another set" is retired: its key was a rank, which did not tell which set the work was for.
    ENTRANT = "turn of the set in the fingerprint",
    DENSER_SET = "denser set",
    OTHER_SET = "on another set",
    // "attempt" is retired: it did not probe its acceptor, or keep it.
    ATTEMPT = "attempt with probes",
    MINIMAL_ACCEPTOR = "minimal word acceptor",
    PROBES = "probes",
    WORD_ACCEPTOR = "building the word acceptor",
    MULTIPLIER = "building the multiplier",
    INCLUSION = "inclusion in the multiplier",
    PARTNERS = "checking the partners",
    // "relations" and "relations by halves" are retired: they did not keep their composites.
    LEVELS = "composites by levels",
    HALVES = "composites by halves",
    MINIMAL_RULES = "listing the minimal rules",
    DERIVATION = "derivation from the presentation",
    IMPORT = "imported structure",
    IMPORT_ORDER = "checking the order",
    COSETS = "coset enumeration",
    // Geodesics and bigons. "flat" and "flat in a cover" are retired.
    GEODESICS = "geodesics",
    EQUALITY = "building GE",
    LONGER = "lengthening geodesics",
    BOUNDED_ACCEPTOR = "GW within a bound",
    BOUNDED_TEST = "T within a bound",
    TEST = "testing GW",
    BIGONS = "bigons, with the widest",
    PAPASOGLU = "the constant of Papasoglu",
    MIDPOINT_GEODESICS = "geodesics from midpoints",
    MIDPOINT_DIFFERENCES = "differences between midpoints",
    MIDPOINT_BIGONS = "bigons inside edges",
    // Triangles.
    TRIANGLES = "triangles",
    REVERSE = "reversing the word acceptor",
    CORNER_READER = "building FRD",
    ONE_STEP_OUT = "one step out",
    TRIPLE_COUNT = "number of triples",
    MISSING_TRIANGLES = "missing triangles",
    // "proof by counting", "second proof, by counting", "exact count, in lanes", "close count", "bound on the least missing pair",
    // "residues of the count" and "residues from one pass" are retired: the checker makes the count.
    ROUND_BEFORE_A_COUNT = "round before a count",
    FAILED_COUNT = "count that fell short",
    DETERMINISE_ROUND = "proof by determinising",
    SECOND_DETERMINISE = "second proof, by determinising",
    GEODESIC_TRIANGLES = "geodesic triangles",
    SAVED_NGP = "NGP to save",
    SURVEYED_NGP = "NGP of the differences",
    NGP = "NGP",
    LEG = "leg",
    NGP_STATES = "building NGP",
    GP = "GP",
    FACTORED_PROOF = "proof with no tables",
    FACTORED_NGP = "factored NGP",
    CORNER_ROWS = "rows of the corners",
    GP_BESIDE_ALL = "GP beside all pairs",
    NGP_COUNT = "states of NGP",
    ALL_PAIRS = "building all pairs",
    // Questions.
    BESIDE_A_DIAGONAL = "beside a diagonal",
    SIDE_BY_SIDE = "side by side",
    WITHOUT_ADDED = "structure without the added generators",
    ACCEPTED_LOOPS = "accepted loops",
    MEETINGS = "differences that meet a state",
    QUOTIENTS = "quotients of differences",
    MOVES = "moves among elements",
    TORSION = "classes of finite order",
    SUBGROUP_ACCEPTOR = "acceptor of a subgroup",
    CHORD_VALUES = "words for the chords",
    // `fsa` jobs.
    READ = "read",
    DETERMINISED = "determinised",
}
