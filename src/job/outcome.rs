//! The result of a run, as `result.json` holds it. Users' scripts depend on these names.

use std::sync::atomic::Ordering::Relaxed;

use serde::Serialize;

use crate::engine::Engine;
use crate::group::Generators;
use crate::group::automatic::Observation;
use crate::hyperbolic::triangles::Triangle;
use crate::hyperbolic::{geodesics, triangles};
use crate::store::system;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Status {
    /// Everything that was asked for is proved.
    Complete,
    /// A limit or a signal ended it.
    Stopped,
    /// The search for thin bigons gave up.
    Inconclusive,
}

/// The result of a run. A stage that is not proved is `None`. `docs/usage.md` explains each field.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Outcome {
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    pub presentation: String,
    pub generators: Vec<String>,
    pub automatic: Option<Automatic>,
    pub geodesic: Option<Geodesic>,
    pub triangles: Option<Triangles>,
    pub partial: Option<Partial>,
    pub resources: Usage,
}

/// The proved automatic structure.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Automatic {
    pub acceptor_states: u64,
    pub differences: usize,
    pub gamma: usize,
    pub order: String,
    pub multiplier_states: u64,
    pub imported: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rests_on: Option<&'static str>,
}

/// The proof of hyperbolicity.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Geodesic {
    pub acceptor_states: u64,
    pub bigon_differences: usize,
    pub bigon_width: usize,
    pub gamma_prime: usize,
    pub papasoglu_constant: serde_json::Number,
    pub rounds: Vec<geodesics::Round>,
}

/// The proved thinness constant.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Triangles {
    pub differences: usize,
    pub triples: u64,
    pub delta: usize,
    pub thinness_shortlex: usize,
    pub thinness_all: usize,
    pub gp_minimal_states: Option<u64>,
    pub proofs: Vec<&'static str>,
    pub reverse_acceptor_states: usize,
    pub witness: Witness,
    pub rounds: Vec<triangles::Round>,
}

/// A triangle, with its sides spelt out.
#[derive(Clone, Debug, Serialize, serde::Deserialize)]
pub struct Witness {
    /// w, u and v.
    pub sides: [String; 3],
}

impl Witness {
    /// Spells a triangle.
    pub fn new(generators: &Generators, triangle: &Triangle) -> Witness {
        Witness { sides: triangle.sides.each_ref().map(|side| generators.spell(side)) }
    }
}

/// What the unfinished stage has seen. Of this only the lower bound is a fact about the group.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "stage", rename_all = "snake_case")]
#[allow(missing_docs)]
pub enum Partial {
    Automatic {
        history: Vec<Observation>,
    },
    Geodesic {
        rounds: Vec<geodesics::Round>,
    },
    Triangles {
        delta_lower_bound: usize,
        differences: usize,
        witness: Witness,
        rounds: Vec<triangles::Round>,
    },
}

/// What this process used.
#[derive(Clone, Debug, Serialize)]
#[allow(missing_docs)]
pub struct Usage {
    pub seconds: f64,
    pub peak_memory_bytes: u64,
    pub spilled_bytes: u64,
    pub read_bytes: u64,
    pub sequential_read_bytes: u64,
    pub peak_disk_bytes: u64,
    pub threads: usize,
}

impl Usage {
    /// The figures so far.
    pub fn of(engine: &Engine) -> Usage {
        let usage = &engine.disk.usage;
        Usage {
            seconds: engine.monitor.elapsed().as_millis() as f64 / 1000.0,
            peak_memory_bytes: system::peak_memory(),
            spilled_bytes: usage.spilled.load(Relaxed),
            read_bytes: usage.read.load(Relaxed),
            sequential_read_bytes: usage.read_in_order.load(Relaxed),
            peak_disk_bytes: usage.peak.load(Relaxed),
            threads: engine.threads,
        }
    }
}

impl Outcome {
    /// One sentence that says what is proved.
    pub fn verdict(&self) -> String {
        let proved = match (&self.automatic, &self.geodesic, &self.triangles) {
            (_, _, Some(triangles)) => format!("The group is hyperbolic, with δ = {}.", triangles.delta),
            (_, Some(_), _) => "The group is hyperbolic; δ is not yet known.".into(),
            (Some(_), ..) if self.status == Status::Inconclusive => {
                "The group is short-lex automatic; whether it is hyperbolic is inconclusive.".into()
            }
            (Some(_), ..) => "The group is short-lex automatic; hyperbolicity is not yet decided.".into(),
            _ => "Nothing is proved yet.".into(),
        };
        match self.automatic.as_ref().and_then(|automatic| automatic.rests_on) {
            Some(condition) => format!("{proved} This rests on {condition}."),
            None => proved,
        }
    }
}

/// A value as JSON, with a line break at the end.
pub fn to_json(value: &impl Serialize) -> String {
    serde_json::to_string_pretty(value).expect("results have only strings as keys") + "\n"
}
