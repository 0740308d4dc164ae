//! `report.html`: one page with no script and no outside reference.

use maud::{DOCTYPE, Markup, PreEscaped, html};

use super::sections::Section;
use super::tables::{self, TextTable};
use super::{Outcome, Proofs, Sample, Status, definitions, plots, show_bytes};
use crate::evidence::Verdict;

/// On a shorter run the plots of its resources would tell nothing.
const LEAST_SECONDS_TO_PLOT: f64 = 10.0;

fn table(table: &TextTable) -> Markup {
    html! {
        h2 { (table.title) }
        .scroll { table {
            tr { @for head in table.heads { th { (head) } } }
            @for row in &table.rows { tr { @for cell in row { td { (cell) } } } }
        } }
    }
}

/// What holds on the generating set that was used.
fn constants(proofs: &Proofs) -> Option<String> {
    let automatic = proofs.automatic.as_ref()?;
    let added = match definitions(&proofs.added_generators).as_str() {
        "" => String::new(),
        definitions => format!("the added generators {definitions}, and "),
    };
    let mut claims = format!(
        "With {added}generators in the order {}, it has a short-lex automatic structure whose word acceptor has {} states",
        proofs.shown_order, automatic.acceptor_states
    );
    if let Some(geodesic) = &proofs.geodesic {
        let width = geodesic.bigon_width;
        claims += &format!(", and geodesics with the same end vertices stay within distance {width}");
    }
    if let Some(triangles) = &proofs.triangles {
        let methods =
            triangles.proofs.iter().map(|&it| if it == "count" { "counting" } else { "determinising" });
        claims += &format!(
            ". On these generators its short-lex triangles have {} word differences, of length at most δ = {} (proved by \
             {}), so they are {}-thin and all geodesic triangles are {}-thin",
            triangles.differences,
            triangles.delta,
            methods.collect::<Vec<_>>().join(" and by "),
            triangles.thinness_shortlex,
            triangles.thinness_all
        );
    }
    if let Some(all) = &proofs.geodesic_triangles {
        claims += &format!(
            ". All geodesic triangles whose corners are vertices have {} word differences, of greatest length exactly {}, \
             so they are {}-thin",
            all.differences, all.delta, all.thinness
        );
    }
    Some(claims + ". ")
}

/// A paragraph that claims what is proved and no more.
fn citation(proofs: &Proofs) -> Option<String> {
    let verdict = match &proofs.evidence {
        Some(finding) => {
            let conclusion = finding.conclusion.replace("hyperbolic", "word-hyperbolic");
            if let Some(reason) = &finding.reason { format!("{conclusion}. {reason}") } else { conclusion }
        }
        None => proofs.automatic.as_ref().map(|_| "is automatic".into())?,
    };
    let source = match proofs.geodesic {
        Some(_) => {
            ", by the algorithms of D. B. A. Epstein and D. F. Holt, Computation in word-hyperbolic groups, Internat. J. \
             Algebra Comput. 11 (2001), 467–487"
        }
        None => "",
    };
    Some(format!(
        "The group {} {verdict}. {}This was computed with thintri {}{source}.{}",
        proofs.presentation,
        constants(proofs).unwrap_or_default(),
        env!("CARGO_PKG_VERSION"),
        proof_to_cite(proofs).unwrap_or_default(),
    ))
}

/// The file that a referee can check, and what that leaves to trust.
fn proof_to_cite(proofs: &Proofs) -> Option<String> {
    let checksum = proofs.proof_sha256.as_ref()?;
    let verb = if proofs.checked { "has been accepted by" } else { "has not yet been checked by" };
    let trusted = match &proofs.triangles {
        Some(_) if proofs.checked => " It proves the verdict and δ. The widths of bigons rest on thintri.",
        Some(_) => "",
        None if proofs.geodesic.is_some() => " It proves the verdict. The width rests on thintri.",
        None => "",
    };
    Some(format!(
        " The file proof.txt, with SHA-256 checksum {checksum}, {verb} the separate program thintri-check.{trusted}"
    ))
}

fn evidence(proofs: &Proofs) -> Markup {
    html! {
        @if let Some(finding) = &proofs.evidence {
            h2 { "Evidence" }
            p { (finding.explanation) @for word in &finding.words { br; code { (word) } } }
        }
        @if let Some(([u, v], lengths)) = &proofs.pictures.flat {
            (plots::flat(lengths))
            p {
                "The flat of u = " code { (u) } " and v = " code { (v) } ". Each point is an element uⁱvʲ"
                @if lengths.is_empty() { "." } @else { ", and its number is its length in the generators used." }
                " Squares like the red one come in every size, so no bound on thinness holds."
            }
        }
        @if let Some(([one, other], distances)) = proofs.pictures.bigon.as_ref().filter(|bigon| !bigon.1.is_empty()) {
            h2 { "A widest bigon" }
            (plots::bigon(distances))
            p {
                "Two geodesics with the same ends, and their distance after each letter."
                br; code { (one) } br; code { (other) }
            }
        }
    }
}

fn triangle(outcome: &Outcome) -> Markup {
    html! {
        @if let (Some((title, sides)), Some((triangle, distances))) = (tables::witness(outcome), &outcome.proofs.pictures.triangle) {
            h2 { (title) }
            (plots::triangle(triangle, distances))
            p { "Each thin line joins two companions, and its number is their distance in the Cayley graph. The greatest is in red." }
            p {
                @for (name, side) in ["w, from a to b", "u, from b to c", "v, from c to a"].iter().zip(sides) {
                    (name) ": " code { (side) } br;
                }
            }
        }
        @if let Some(all) = &outcome.proofs.geodesic_triangles {
            p { "A geodesic triangle that reaches δ_G has these sides." @for side in &all.witness.sides { br; code { (side) } } }
        }
    }
}

fn resources(outcome: &Outcome, samples: &[Sample]) -> Markup {
    let usage = &outcome.resources;
    html! {
        h2 { "Resources" }
        p {
            "The last process took " (format!("{:.1}", usage.seconds)) " s and at most " (show_bytes(usage.peak_memory_bytes))
            " of memory, and spilled " (show_bytes(usage.spilled_bytes)) "."
        }
        @if samples.last().is_some_and(|sample| sample.seconds >= LEAST_SECONDS_TO_PLOT) {
            (plots::timeline("Resident memory", samples, |sample| sample.memory, show_bytes))
            (plots::timeline("Chunk files on disk", samples, |sample| sample.disk, show_bytes))
            (plots::timeline("Frontier: items waiting", samples, |sample| sample.frontier, |count| count.to_string()))
        }
    }
}

/// The page.
pub fn page(outcome: &Outcome, samples: &[Sample]) -> String {
    let proofs = &outcome.proofs;
    let statement = outcome.statement();
    let ending = if outcome.status == Status::Stopped { "Stopped:" } else { "Not reached:" };
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { "thintri: " (statement) }
                style { (PreEscaped(include_str!("report.css"))) }
            }
            body {
                h1 { (statement) }
                p {
                    code { (proofs.presentation) }
                    @if !proofs.added_generators.is_empty() { br; "Added generators: " code { (definitions(&proofs.added_generators)) } }
                    br; "Short-lex order: " code { (proofs.shown_order) }
                    @for note in &proofs.notes { br; "Note: " (note) "." }
                }
                @if let Some(reason) = &outcome.reason {
                    p.notice { b { (ending) } " " (reason) ". " (outcome.advice.as_deref().unwrap_or_default()) }
                }
                @if let Some(notice) = proofs.check_notice("proof.txt", "DIR") {
                    p.notice[!proofs.checked] { (notice) }
                }
                (evidence(proofs))
                @if !outcome.tried.is_empty() {
                    h2 { "What was tried" }
                    ul { @for sentence in &outcome.tried { li { (sentence) } } }
                }
                @for each in tables::all(outcome) { (table(&each)) }
                (triangle(outcome))
                @if !proofs.pictures.spheres.is_empty() {
                    h2 { "Growth" }
                    (plots::spheres(&proofs.pictures.spheres))
                    p { "The number of elements of each length, on a logarithmic scale." }
                }
                @if proofs.verdict == Some(Verdict::Hyperbolic) {
                    (PreEscaped(Section::placeholder().html))
                }
                (resources(outcome, samples))
                @if let Some(text) = citation(proofs) {
                    h2 { "To cite" }
                    blockquote { (text) }
                }
            }
        }
    };
    page.into_string() + "\n"
}
