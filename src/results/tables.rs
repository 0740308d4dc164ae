//! An outcome as tables of text, which the terminal and the report both show.

use super::{GeodesicRound, Outcome, Partial, Proofs, Snapshot, TriangleRound, Triangles};

/// A table with a title.
pub struct TextTable {
    /// What it shows.
    pub title: &'static str,
    /// The heads of the columns.
    pub heads: &'static [&'static str],
    /// The cells.
    pub rows: Vec<Vec<String>>,
}

/// The proved constants, each with its meaning.
fn constants(proofs: &Proofs) -> TextTable {
    let mut rows = Vec::new();
    let mut row = |name: &str, value: &dyn ToString, meaning: &str| {
        rows.push(vec![name.into(), value.to_string(), meaning.into()])
    };
    if let Some(order) = &proofs.order {
        row("order", order, "the number of elements");
    }
    if let Some(abelianisation) = &proofs.abelianisation {
        row("abelianisation", abelianisation, "the largest abelian quotient");
    }
    if let Some(automatic) = &proofs.automatic {
        row("W", &automatic.acceptor_states, "states of the acceptor of short-lex words");
        row("D_M", &automatic.differences, "word differences in the multipliers");
        row("γ", &automatic.gamma, "the greatest length among them");
    }
    if let Some(geodesic) = &proofs.geodesic {
        row("GW", &geodesic.acceptor_states, "states of the acceptor of all geodesics");
        let meaning = "the greater of γ and the distance from a geodesic to its short-lex form";
        row("γ′", &geodesic.gamma_prime, meaning);
        let meaning = "between geodesics that share both end vertices";
        row("bigon differences", &geodesic.bigon_differences, meaning);
        row("bigon width", &geodesic.bigon_width, "the greatest length among them");
        if let Some(constant) = &geodesic.papasoglu_constant {
            row("Papasoglu's constant", constant, "the same, with ends and points anywhere on edges");
        }
    }
    if let Some(triangles) = &proofs.triangles {
        row("W^R", &triangles.reverse_acceptor_states, "states of the acceptor of reversed short-lex words");
        row("D_T", &triangles.differences, "word differences in short-lex triangles");
        row("δ", &triangles.delta, "the greatest length among them");
        let Triangles { thinness_shortlex, thinness_all, .. } = triangles;
        row("short-lex thinness", thinness_shortlex, "δ + 1: every short-lex triangle is this thin");
        row("thinness", thinness_all, "δ + 1 + 2(γ + γ′) + 3: every geodesic triangle is this thin");
        row("proofs", &triangles.proofs.join(", "), "how D_T was shown to be complete");
    }
    if let Some(all) = &proofs.geodesic_triangles {
        row("D_G", &all.differences, "word differences in all geodesic triangles whose corners are vertices");
        row("δ_G", &all.delta, "the greatest length among them");
        let meaning = "δ_G + 1: every such triangle is this thin, and perhaps thinner";
        row("geodesic thinness", &all.thinness, meaning);
        row("proofs", &all.proofs.join(", "), "how D_G was shown to be complete");
    }
    let title = if proofs.other_set {
        "Proved constants, on the generators used and not the given ones"
    } else {
        "Proved constants"
    };
    TextTable { title, heads: &["name", "value", "meaning"], rows }
}

fn hyperbolicity(rounds: &[GeodesicRound]) -> TextTable {
    let row = |(number, round): (usize, &GeodesicRound)| {
        let equality = format!("{} → {}", round.equality_states, round.equality_minimal_states);
        let acceptor = match round.acceptor_states {
            0 => "-".into(),
            states => format!("{states} → {}", round.acceptor_minimal_states),
        };
        let [number, differences, width] = [number, round.differences, round.width].map(|it| it.to_string());
        vec![number, differences, equality, acceptor, round.test_states.to_string(), width]
    };
    let (title, heads) = match rounds.iter().any(|round| round.fixed_point) {
        true => ("Verifying hyperbolicity, by a fixed point", &["n", "WD", "GE", "GW", "product", "width"]),
        false => ("Table 1: verifying hyperbolicity", &["n", "WD", "GE", "GW", "T", "width"]),
    };
    TextTable { title, heads, rows: (1..).zip(rounds).map(row).collect() }
}

fn thinness(rounds: &[TriangleRound]) -> TextTable {
    let row = |(number, round): (usize, &TriangleRound)| {
        let ngp = round.ngp_states.map_or("-".into(), |states| states.to_string());
        let gp = round.gp_states.zip(round.gp_minimal_states);
        let gp = gp.map_or("-".into(), |(built, minimal)| format!("{built} → {minimal}"));
        let [number, differences, frd, longest] =
            [number, round.differences, round.frd_states, round.longest].map(|count| count.to_string());
        vec![number, differences, frd, round.triples.to_string(), ngp, gp, longest]
    };
    let heads = &["n", "D_T", "FRD", "triples", "NGP", "GP", "longest"];
    let rows = (1..).zip(rounds).map(row).collect();
    TextTable { title: "Table 2: finding the constant of hyperbolicity", heads, rows }
}

/// The constants, and the paper's two tables as far as they go, or the trend of an unfinished Knuth–Bendix.
pub fn all(outcome: &Outcome) -> Vec<TextTable> {
    let proofs = &outcome.proofs;
    let mut tables = vec![constants(proofs)];
    tables.extend(proofs.geodesic.iter().map(|geodesic| hyperbolicity(&geodesic.rounds)));
    tables.extend(proofs.triangles.iter().map(|triangles| thinness(&triangles.rounds)));
    tables.extend(outcome.partial.iter().filter_map(|partial| {
        Some(match partial {
            Partial::Proof => return None,
            Partial::Geodesic { rounds } => hyperbolicity(rounds),
            Partial::Triangles { rounds, .. } => thinness(rounds),
            Partial::GeodesicTriangles { delta_lower_bound, differences } => TextTable {
                title: "Geodesic triangles on vertices so far",
                heads: &["differences", "δ_G is at least"],
                rows: vec![vec![differences.to_string(), delta_lower_bound.to_string()]],
            },
            Partial::Automatic { history, leading } if leading.is_empty() => {
                looks("Knuth-Bendix so far", history)
            }
            Partial::Automatic { leading, .. } => {
                looks("Knuth-Bendix so far, on the best generating set", leading)
            }
        })
    }));
    tables.retain(|table| !table.rows.is_empty());
    tables
}

/// The last few looks of a search for a structure.
fn looks(title: &'static str, history: &[Snapshot]) -> TextTable {
    let row = |seen: &Snapshot| {
        let of_a_candidate =
            |count: u64| if seen.acceptor_states == 0 { "-".into() } else { count.to_string() };
        vec![
            seen.overlap_length.to_string(),
            seen.rules.to_string(),
            seen.differences.to_string(),
            of_a_candidate(seen.acceptor_states),
            of_a_candidate(seen.counterexamples),
        ]
    };
    TextTable {
        title,
        heads: &["overlap length", "rules", "differences", "candidate W", "counterexamples"],
        rows: history[history.len().saturating_sub(10)..].iter().map(row).collect(),
    }
}

/// A sentence on the witness triangle, and its sides.
pub fn witness(outcome: &Outcome) -> Option<(String, &[String; 3])> {
    match (&outcome.proofs.triangles, &outcome.partial) {
        (Some(triangles), _) => {
            Some((format!("A triangle that reaches δ = {}", triangles.delta), &triangles.witness.sides))
        }
        (_, Some(Partial::Triangles { delta_lower_bound, witness, .. })) => Some((
            format!("Lower bound: δ is at least {delta_lower_bound}, by this triangle"),
            &witness.sides,
        )),
        _ => None,
    }
}
