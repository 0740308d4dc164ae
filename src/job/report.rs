//! `report.html`: one page with no script and no outside reference.

use super::outcome::{Outcome, Status};
use super::plots;
use super::settings::show_bytes;
use super::status::Sample;
use super::tables::{self, TextTable};
use crate::hyperbolic::triangles::Triangle;

const STYLE: &str = "body{font:16px/1.5 system-ui,sans-serif;max-width:52rem;margin:2rem auto;padding:0 1rem;color:#1c2330;background:#fff}\
h1{font-size:1.6rem}h2{font-size:1.15rem;margin-top:2rem}code{overflow-wrap:anywhere}\
.scroll{overflow-x:auto}table{border-collapse:collapse}th,td{padding:.2rem .7rem;border-bottom:1px solid #d5d9e0;text-align:left}\
td{font-variant-numeric:tabular-nums}svg{width:100%;height:auto;display:block}svg text{font:12px system-ui,sans-serif;fill:#1c2330}\
blockquote,.notice{margin:1rem 0;padding:.6rem 1rem;background:#f3f5f8;border-left:4px solid #2f6db5;overflow-wrap:anywhere}.notice{border-color:#c2410c}";

/// Text as it must be written in HTML to stay text.
fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

fn table(table: &TextTable) -> String {
    let row = |tag: &str, cells: &mut dyn Iterator<Item = &str>| {
        format!(
            "<tr>{}</tr>\n",
            cells.map(|cell| format!("<{tag}>{}</{tag}>", escape(cell))).collect::<String>()
        )
    };
    let body: String =
        table.rows.iter().map(|cells| row("td", &mut cells.iter().map(String::as_str))).collect();
    format!(
        "<h2>{}</h2>\n<div class=\"scroll\"><table>\n{}{body}</table></div>\n",
        table.title,
        row("th", &mut table.heads.iter().copied())
    )
}

/// A paragraph that claims what is proved and no more.
fn citation(outcome: &Outcome) -> Option<String> {
    let automatic = outcome.automatic.as_ref()?;
    let mut claims = format!(
        "has a short-lex automatic structure whose word acceptor has {} states",
        automatic.acceptor_states
    );
    if let Some(geodesic) = &outcome.geodesic {
        claims += &format!(
            ". It is word-hyperbolic, and geodesics with the same end vertices stay within distance {}",
            geodesic.bigon_width
        );
    }
    if let Some(triangles) = &outcome.triangles {
        let proofs = triangles
            .proofs
            .iter()
            .map(|&proof| if proof == "count" { "an exact count" } else { "determinisation" });
        claims += &format!(
            ". Its short-lex triangles have {} word differences, of length at most δ = {} (proved by {}), so they are {}-thin \
             and all geodesic triangles are {}-thin",
            triangles.differences,
            triangles.delta,
            proofs.collect::<Vec<_>>().join(" and by "),
            triangles.thinness_shortlex,
            triangles.thinness_all
        );
    }
    Some(format!(
        "The group {}, with generators in the order {}, {claims}. {}This was computed with thintri {}, by the algorithms of \
         D. B. A. Epstein and D. F. Holt, Computation in word-hyperbolic groups, Internat. J. Algebra Comput. 11 (2001), 467–487.",
        outcome.presentation,
        outcome.generators.join(", "),
        automatic.rests_on.map_or(String::new(), |condition| format!("This rests on {condition}. ")),
        env!("CARGO_PKG_VERSION"),
    ))
}

/// The page. `witness` has the distances between companions at each corner.
pub(super) fn page(
    outcome: &Outcome,
    witness: Option<&(Triangle, [Vec<usize>; 3])>,
    samples: &[Sample],
) -> String {
    let (verdict, order) = (escape(&outcome.verdict()), escape(&outcome.generators.join(", ")));
    let mut body = format!(
        "<h1>{verdict}</h1>\n<p><code>{}</code><br>Short-lex order: <code>{order}</code></p>\n",
        escape(&outcome.presentation)
    );
    if let Some(reason) = &outcome.reason {
        let status = if outcome.status == Status::Inconclusive { "Inconclusive" } else { "Stopped" };
        body += &format!(
            "<p class=\"notice\"><b>{status}:</b> {}. {}</p>\n",
            escape(reason),
            escape(outcome.advice.as_deref().unwrap_or(""))
        );
    }
    body.extend(
        [tables::constants(outcome)]
            .iter()
            .chain(&tables::rounds(outcome))
            .filter(|table| !table.rows.is_empty())
            .map(table),
    );
    if let (Some((title, sides)), Some((triangle, distances))) = (tables::witness(outcome), witness) {
        body += &format!("<h2>{title}</h2>\n{}", plots::triangle(triangle, distances));
        body += "<p>Each thin line joins two companions, and its number is their distance in the Cayley graph. The greatest is in red.</p>\n<p>";
        for (name, side) in ["w, from a to b", "u, from b to c", "v, from c to a"].iter().zip(sides) {
            body += &format!("{name}: <code>{}</code><br>\n", escape(side));
        }
        body += "</p>\n";
    }
    let usage = &outcome.resources;
    body += &format!(
        "<h2>Resources</h2>\n<p>The last process took {:.1} s and at most {} of memory, and spilled {}.</p>\n",
        usage.seconds,
        show_bytes(usage.peak_memory_bytes),
        show_bytes(usage.spilled_bytes)
    );
    body += &plots::timeline("Resident memory", samples, |sample| sample.memory, show_bytes);
    body += &plots::timeline("Chunk files on disk", samples, |sample| sample.disk, show_bytes);
    body += &plots::timeline(
        "Frontier: items waiting",
        samples,
        |sample| sample.frontier,
        |count| count.to_string(),
    );
    body.extend(
        citation(outcome)
            .map(|text| format!("<h2>To cite</h2>\n<blockquote>{}</blockquote>\n", escape(&text))),
    );
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n<meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
         <title>thintri: {verdict}</title>\n<style>{STYLE}</style>\n</head>\n<body>\n{body}</body>\n</html>\n"
    )
}
