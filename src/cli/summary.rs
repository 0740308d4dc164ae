//! Results as text for people.

use std::path::Path;

use super::questions::GroupGrowth;
use crate::batch::Tally;
use crate::evidence::Finding;
use crate::job::check::Accepted;
use crate::job::fsa::{Details, Summary};
use crate::job::status::FolderStatus;
use crate::results::tables::{self, TextTable};
use crate::results::{Outcome, Usage, definitions, show_bytes};
use crate::{Rate, Series};

/// A path as a shell would take it.
pub(super) fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    let text = if text.starts_with('-') { format!("./{text}") } else { text };
    if text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-+".contains(c)) {
        text
    } else {
        format!("'{}'", text.replace('\'', "'\\''"))
    }
}

fn table(table: &TextTable) -> String {
    let heads = Vec::from_iter(table.heads.iter().map(|&head| head.to_owned()));
    let rows = || [&heads].into_iter().chain(&table.rows);
    let width = |column: usize| rows().map(|row| row[column].chars().count()).max().unwrap_or(0);
    let line = |row: &Vec<String>| {
        let cells = (0..).zip(row).map(|(column, cell)| format!("  {cell:<0$}", width(column)));
        String::from_iter(cells).trim_end().to_owned() + "\n"
    };
    format!("\n{}\n{}", table.title, rows().map(line).collect::<String>())
}

fn usage(usage: &Usage) -> String {
    let [memory, spilled, disk] =
        [usage.peak_memory_bytes, usage.spilled_bytes, usage.peak_disk_bytes].map(show_bytes);
    format!("{:.2} s, peak memory {memory}, spilled {spilled}, peak disk {disk}", usage.seconds)
}

pub(super) fn run(outcome: &Outcome, folder: &Path) -> String {
    let proofs = &outcome.proofs;
    let mut text = format!("Presentation: {}\n", proofs.presentation);
    text.extend(proofs.notes.iter().map(|note| format!("Note: {note}.\n")));
    if !proofs.added_generators.is_empty() {
        text += &format!("Added generators: {}\n", definitions(&proofs.added_generators));
    }
    text += &format!("Short-lex order: {}\n", proofs.shown_order.replace(',', ""));
    text.extend(tables::all(outcome).iter().map(table));
    if let Some(finding) = proofs.evidence.as_ref().filter(|finding| !finding.words.is_empty()) {
        text += &format!("\n{}\n  {}\n", finding.explanation, finding.words.join("\n  "));
    }
    if !outcome.tried.is_empty() {
        text += &format!("\nWhat was tried\n  {}\n", outcome.tried.join("\n  "));
    }
    if let Some((title, [w, u, v])) = tables::witness(outcome) {
        text += &format!("\n{title}\n  w = {w}\n  u = {u}\n  v = {v}\n");
    }
    let notice = proofs.check_notice(&quoted(&folder.join("proof.txt")), &quoted(folder));
    let notice = notice.map_or(String::new(), |notice| notice + "\n");
    let (statement, usage) = (outcome.statement(), usage(&outcome.resources));
    format!("{text}\n{statement}\n{notice}Results are in {} ({usage}).\n", folder.display())
}

pub(super) fn status(status: &FolderStatus) -> String {
    let reason = status.reason.as_ref().map_or(String::new(), |reason| format!(" ({reason})"));
    let unchecked =
        if status.verdict.is_null() || status.checked { "" } else { " (its proof is not checked)" };
    let expected = status.expected_disk_bytes.map_or(String::new(), |bytes| {
        format!("; this task is likely to need {} or more", show_bytes(bytes))
    });
    let search = status.search.map_or(String::new(), |standing| format!("\nsearch:           {standing}"));
    format!(
        "job:              {}\nstatus:           {}{reason}\nverdict:          {}{unchecked}\nstage:            {}\nprogress:         {}, {} done, {} waiting{search}\n\
         time so far:      {:.0} s\ndisk used:        {}{expected}\nlast checkpoint:  {}\n",
        status.job,
        status.status,
        status.verdict.as_str().unwrap_or("none yet"),
        status.stage,
        status.task,
        status.progress.done,
        status.progress.waiting,
        status.seconds,
        show_bytes(status.disk_bytes),
        status.last_checkpoint.as_deref().unwrap_or("none"),
    )
}

pub(super) fn checked(checked: &Accepted) -> String {
    let claim = match (&checked.evidence, checked.delta) {
        (Some(Finding { conclusion, reason: Some(reason), .. }), _) => format!(" {conclusion}.\n{reason}"),
        (Some(finding), _) => format!(" {}", finding.conclusion),
        (None, delta) => format!(
            ", {}in the order {}, is hyperbolic with δ = {}.\n\
             Its {} witnesses give {} differences, which counting proves complete",
            match definitions(&checked.added_generators).as_str() {
                "" => String::new(),
                added => format!("with the added generators {added}, "),
            },
            checked.shown_order,
            delta.unwrap_or_default(),
            checked.witnesses.unwrap_or_default(),
            checked.differences.unwrap_or_default(),
        ),
    };
    let all = checked.geodesic_triangles.as_ref().map_or(String::new(), |all| {
        let (count, delta) = (all.differences, all.delta);
        format!(
            ".\nGeodesic triangles whose corners are vertices have {count} differences, and δ_G = {delta}"
        )
    });
    let notice = match &checked.why_unchecked {
        None => "The stand-alone checker has accepted the proof that was made on the way.".into(),
        Some(why) => format!(
            "NOT CHECKED by the stand-alone checker: {why}. To check it later, use --save-proof and then thintri-check."
        ),
    };
    let usage = usage(&checked.resources);
    format!("The certificate is accepted: {}{claim}{all} ({usage}).\n{notice}\n", checked.presentation)
}

pub(super) fn fsa(summary: &Summary) -> String {
    let Summary { states, transitions, letters, .. } = summary;
    let size = format!("{states} states, {transitions} transitions, {letters} letters");
    match &summary.details {
        None => format!("{size} ({})\n", usage(&summary.resources)),
        Some(Details::Info { accepting_states, deterministic }) => {
            let kind = if *deterministic { "deterministic" } else { "nondeterministic" };
            format!("{size}\n{} initial, {accepting_states} accepting, {kind}\n", summary.initial_states)
        }
        Some(Details::Equal { word: Some(word), accepted_by: Some(file), .. }) => {
            let word = if word.is_empty() { "IdWord".into() } else { word.join("*") };
            format!("The languages differ. A shortest word that only {file} accepts:\n{word}\n")
        }
        Some(Details::Equal { .. }) => "The languages are equal.\n".into(),
    }
}

/// A polynomial in t, from its coefficients.
fn polynomial(coefficients: &[String]) -> String {
    let term = |(power, coefficient): (usize, &String)| {
        let (sign, size) =
            coefficient.strip_prefix('-').map_or((" + ", coefficient.as_str()), |size| (" - ", size));
        let variable = if power == 1 { "t".to_owned() } else { format!("t^{power}") };
        match (power, size) {
            (_, "0") => String::new(),
            (0, _) => coefficient.clone(),
            (_, "1") => format!("{sign}{variable}"),
            _ => format!("{sign}{size}*{variable}"),
        }
    };
    coefficients.iter().enumerate().map(term).collect()
}

pub(super) fn growth(growth: &GroupGrowth) -> String {
    let series = |name: &str, series: &Series| {
        let numerator = polynomial(&series.numerator);
        let denominator = polynomial(&series.denominator);
        let fraction =
            if denominator == "1" { numerator } else { format!("({numerator}) / ({denominator})") };
        let Rate { lower, upper } = &series.rate;
        let spheres = series.spheres.join(", ");
        format!("{name}\n  by length: {spheres}\n  series: {fraction}\n  rate: from {lower} to {upper}\n")
    };
    let geodesics = match &growth.geodesics {
        Some(known) => series("Geodesics", known),
        None => "Geodesics: not known, as the bigons are not proved thin\n".into(),
    };
    let mut text = format!("Order: {}\n{}{geodesics}", growth.order, series("Elements", &growth.elements));
    if !growth.added_generators.is_empty() {
        let added = definitions(&growth.added_generators);
        text += &format!("These series are not for the given generators, but with {added} added.\n");
    }
    text
}

pub(super) fn tally(tally: &Tally, out: &Path) -> String {
    let Tally { groups, complete, stopped, inconclusive, failed, missing, .. } = *tally;
    let Tally { automatic, hyperbolic, not_hyperbolic, delta, .. } = *tally;
    let missing = if missing > 0 { format!(" {missing} more are missing.") } else { String::new() };
    let unchecked = match tally.unchecked {
        0 => String::new(),
        count => format!(
            "\nOf these results, {count} are NOT CHECKED by the stand-alone checker; see their `why_unchecked`. \
                 To check them, run the batch again without --no-check, or with more memory."
        ),
    };
    format!(
        "{groups} groups: {complete} complete, {stopped} stopped, {inconclusive} inconclusive, {failed} failed.{missing}\n\
         Proved: {automatic} automatic, {hyperbolic} hyperbolic, {not_hyperbolic} not hyperbolic, {delta} with δ.{unchecked}\n\
         Results are in {}.\n",
        out.join("results.{jsonl,csv}").display()
    )
}
