//! The result of a run, as `result.json` holds it. Users' scripts depend on these names.

use std::sync::atomic::Ordering::Relaxed;

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::Unchecked;
use crate::actions::Abelianisation;
use crate::automatic::Observation;
use crate::engine::Engine;
use crate::error::Error;
use crate::evidence::{Finding, Verdict};
use crate::hyperbolic::triangles::Triangle;
use crate::hyperbolic::{bigons, triangles};
use crate::store::{Monitor, Stop, system};
use crate::words::Generators;

/// The version of a result. Those of versions 1 and 2 do not have the field, and their claims must be tested again.
pub const FORMAT_VERSION: u64 = 3;

/// How a run ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Status {
    /// Everything that was asked for is proved.
    Complete,
    /// A limit, a signal or a cancellation ended it.
    Stopped,
    /// The search for thin bigons gave up, or the group is proved to have none.
    Inconclusive,
}

/// What stopped a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum StoppedBy {
    Signal,
    Cancellation,
    Time,
    Disk,
    Memory,
    /// Some other limit, which `reason` names.
    Limit,
}

impl StoppedBy {
    /// The cause of an error that is a limit.
    pub fn of(error: &Error, monitor: &Monitor) -> StoppedBy {
        match (error, monitor.stop()) {
            (Error::Memory { .. }, _) => StoppedBy::Memory,
            (_, Some(Stop::Signal(_))) => StoppedBy::Signal,
            (_, Some(Stop::Cancelled)) => StoppedBy::Cancellation,
            (_, Some(Stop::Time)) => StoppedBy::Time,
            (_, Some(Stop::Disk)) => StoppedBy::Disk,
            (_, None | Some(Stop::Turn)) => StoppedBy::Limit,
        }
    }
}

/// The result of a run. `docs/usage.md` explains each field.
#[derive(Clone, Debug, Serialize)]
pub struct Outcome {
    /// [`FORMAT_VERSION`].
    pub format_version: u64,
    pub status: Status,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub stopped_by: Option<StoppedBy>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub advice: Option<String>,
    /// How far each search has got, while there is no verdict.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub tried: Vec<String>,
    #[serde(flatten)]
    pub proofs: Proofs,
    pub partial: Option<Partial>,
    pub resources: Usage,
}

/// What is proved. A stage that is not proved is `None`.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Proofs {
    pub verdict: Option<Verdict>,
    pub evidence: Option<Finding>,
    pub checked: bool,
    #[serde(rename = "why_unchecked", skip_serializing_if = "Option::is_none")]
    pub unchecked: Option<Unchecked>,
    pub proof_sha256: Option<String>,
    pub order: Option<String>,
    pub abelianisation: Option<Abelianisation>,
    pub presentation: String,
    pub notes: Vec<String>,
    pub generators: Vec<String>,
    pub added_generators: Map<String, Value>,
    pub automatic: Option<Automatic>,
    pub geodesic: Option<Geodesic>,
    pub triangles: Option<Triangles>,
    pub geodesic_triangles: Option<GeodesicTriangles>,
    /// `generators` for people, with what an inverse stands for where its name does not tell.
    #[serde(skip)]
    pub shown_order: String,
    /// Whether `generators` are not the user's own in the user's order.
    #[serde(skip)]
    pub other_set: bool,
    #[serde(skip)]
    pub pictures: Pictures,
}

/// What the report draws.
#[derive(Clone, Debug, Default)]
pub struct Pictures {
    /// A triangle, and the distances between companions at each of its corners.
    pub triangle: Option<(Triangle, [Vec<usize>; 3])>,
    /// The number of elements of each length, roughly.
    pub spheres: Vec<f64>,
    /// The sides of a widest bigon, and the distance between them after each letter.
    pub bigon: Option<([String; 2], Vec<usize>)>,
    /// Two elements u and v of a flat and, with a structure, the lengths of uⁱ·vʲ on a square about the identity.
    pub flat: Option<([String; 2], Vec<Vec<usize>>)>,
}

/// The proved automatic structure.
#[derive(Clone, Debug, Serialize)]
pub struct Automatic {
    pub acceptor_states: u64,
    pub differences: usize,
    pub gamma: usize,
    pub order: String,
    pub multiplier_states: u64,
    pub imported: bool,
}

/// The thin bigons.
#[derive(Clone, Debug, Serialize)]
pub struct Geodesic {
    pub acceptor_states: u64,
    pub bigon_differences: usize,
    pub bigon_width: usize,
    pub gamma_prime: usize,
    /// Absent when only the verdict was asked for.
    pub papasoglu_constant: Option<serde_json::Number>,
    pub rounds: Vec<GeodesicRound>,
}

/// The proved thinness constant.
#[derive(Clone, Debug, Serialize)]
pub struct Triangles {
    pub differences: usize,
    pub triples: u64,
    pub delta: usize,
    pub thinness_shortlex: usize,
    pub thinness_all: usize,
    pub gp_minimal_states: Option<u64>,
    pub proofs: Vec<&'static str>,
    pub reverse_acceptor_states: usize,
    pub witness: SpeltTriangle,
    pub rounds: Vec<TriangleRound>,
}

/// The proved constant for all geodesic triangles whose corners are vertices.
#[derive(Clone, Debug, Serialize)]
pub struct GeodesicTriangles {
    pub differences: usize,
    pub triples: u64,
    pub delta: usize,
    pub thinness: usize,
    pub proofs: Vec<&'static str>,
    pub witness: SpeltTriangle,
}

/// Defines the JSON for a saved type, with the fields that are listed and no others.
macro_rules! shown {
    ($(#[$doc:meta])* $name:ident of $saved:ty { $($(#[$rule:meta])* $field:ident: $type:ty),* $(,)? }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Serialize)]
        pub struct $name {
            $($(#[$rule])* pub $field: $type),*
        }

        impl $name {
            /// One for each of `saved`.
            pub fn list(saved: &[$saved]) -> Vec<$name> {
                saved.iter().map(|saved| $name { $($field: saved.$field),* }).collect()
            }
        }
    };
}

shown! {
    /// The search for a structure, at one look.
    Snapshot of Observation {
        overlap_length: u32,
        rules: usize,
        differences: usize,
        acceptor_states: u64,
        counterexamples: u64,
    }
}

shown! {
    /// A row of the paper's Table 1.
    GeodesicRound of bigons::BigonRow {
        differences: usize,
        width: usize,
        equality_states: u64,
        equality_minimal_states: u64,
        acceptor_states: u64,
        acceptor_minimal_states: u64,
        test_states: u64,
        #[serde(skip_serializing_if = "std::ops::Not::not")]
        fixed_point: bool,
    }
}

shown! {
    /// A row of the paper's Table 2.
    TriangleRound of triangles::TriangleRow {
        differences: usize,
        longest: usize,
        frd_states: usize,
        triples: u64,
        ngp_states: Option<u64>,
        gp_states: Option<u64>,
        gp_transitions: Option<u64>,
        gp_minimal_states: Option<u64>,
    }
}

/// What the unfinished stage has seen. Of this only the lower bound is a fact about the group.
#[derive(Clone, Debug, Serialize)]
#[serde(tag = "stage", rename_all = "snake_case")]
pub enum Partial {
    Automatic {
        history: Vec<Snapshot>,
        /// The same on the generating set that leads, if that is not the user's.
        #[serde(skip_serializing_if = "Vec::is_empty")]
        leading: Vec<Snapshot>,
    },
    Geodesic {
        rounds: Vec<GeodesicRound>,
    },
    Triangles {
        delta_lower_bound: usize,
        differences: usize,
        witness: SpeltTriangle,
        rounds: Vec<TriangleRound>,
    },
    GeodesicTriangles {
        delta_lower_bound: usize,
        differences: usize,
    },
    /// Something is found, and waits for its proof to be written and checked.
    Proof,
}

/// What this process used.
#[derive(Clone, Debug, Serialize)]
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

/// The state of a job at one moment. The time counts all the processes that have worked on it.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Sample {
    pub seconds: f64,
    pub memory: u64,
    pub disk: u64,
    pub frontier: u64,
}

/// Added generators, as `t1 = a*b, t2 = …`.
pub fn definitions(added: &Map<String, Value>) -> String {
    let define = |(name, word): (&String, &Value)| format!("{name} = {}", word.as_str().unwrap_or_default());
    Vec::from_iter(added.iter().map(define)).join(", ")
}

impl Outcome {
    /// What is proved, in a sentence or two.
    pub fn statement(&self) -> String {
        let proofs = &self.proofs;
        let delta = match (&proofs.triangles, proofs.other_set) {
            (Some(triangles), false) => format!(", with δ = {}.", triangles.delta),
            (Some(triangles), true) => {
                format!(", with δ = {} on the generators used, not the given ones.", triangles.delta)
            }
            (None, _) if self.status == Status::Complete => ".".into(),
            (None, _) => "; δ is not yet known.".into(),
        };
        let proved = match (&proofs.evidence, &proofs.automatic) {
            (Some(finding), _) if finding.verdict == Verdict::Hyperbolic => {
                format!("The group {}{delta}", finding.conclusion)
            }
            (Some(finding), _) => format!("The group {}.", finding.conclusion),
            (None, Some(_)) if self.status == Status::Inconclusive => {
                "The group is short-lex automatic; whether it is hyperbolic is inconclusive.".into()
            }
            (None, Some(_)) => "The group is short-lex automatic; hyperbolicity is not yet decided.".into(),
            (None, None) if proofs.order.is_some() => {
                "The group is infinite; hyperbolicity is not yet decided.".into()
            }
            (None, None) => "Nothing is proved yet.".into(),
        };
        match &proofs.geodesic_triangles {
            Some(all) => format!("{proved} All geodesic triangles on vertices are {}-thin.", all.thinness),
            None => proved,
        }
    }
}

/// A triangle, with its sides spelt out.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SpeltTriangle {
    /// w, u and v.
    pub sides: [String; 3],
}

impl SpeltTriangle {
    /// Spells a triangle.
    pub fn new(generators: &Generators, triangle: &Triangle) -> SpeltTriangle {
        SpeltTriangle { sides: triangle.sides.each_ref().map(|side| generators.spell(side)) }
    }
}
