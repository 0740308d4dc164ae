//! A whole run on a presentation, and the check of its certificate.

use std::path::{Path, PathBuf};

use super::Options;
use crate::error::Result;
use crate::evidence::Verdict;
use crate::job;
use crate::job::check::Request;
use crate::results::{Outcome, Status};
use crate::text::to_json;
use crate::words::Presentation;
use crate::words::readers::parse_bytes;

/// Reads a presentation as the `thintri` program reads a file, for a run with these options. Also returns a note on
/// each convention that was applied. Errors start with `origin`.
///
/// ```
/// let (group, notes) = thintri::read("a test", b"<a, b | [a,b]>", &thintri::Options::new(64 << 20))?;
/// assert_eq!(group.to_string(), "<a, b | A*B*a*b>");
/// assert_eq!(notes, ["a commutator [x,y] is read as x^-1*y^-1*x*y"]);
/// # Ok::<(), thintri::Error>(())
/// ```
pub fn read(origin: &str, bytes: &[u8], options: &Options) -> Result<(Presentation, Vec<String>)> {
    let presentation = parse_bytes(origin, 1, bytes, options.goal.choices())?;
    let notes = presentation.notes().into();
    Ok((presentation, notes))
}

/// What a [`run`] proved.
#[derive(Clone, Debug)]
pub struct Report(pub(crate) Outcome);

impl Report {
    /// Whether the run reached its goal.
    pub fn status(&self) -> Status {
        self.0.status
    }

    /// The verdict, if one is proved.
    pub fn verdict(&self) -> Option<Verdict> {
        self.0.proofs.verdict
    }

    /// Whether the stand-alone checker has accepted the folder's `proof.txt`.
    pub fn is_checked(&self) -> bool {
        self.0.proofs.checked
    }

    /// Whether the group is proved hyperbolic. `false` proves nothing.
    pub fn is_hyperbolic(&self) -> bool {
        self.verdict() == Some(Verdict::Hyperbolic)
    }

    /// The proved thinness constant of short-lex triangles, on the generators that were used.
    pub fn delta(&self) -> Option<usize> {
        self.0.proofs.triangles.as_ref().map(|triangles| triangles.delta)
    }

    /// Everything, as `result.json` holds it.
    pub fn to_json(&self) -> String {
        to_json(&self.0)
    }
}

/// Does what `thintri run` does, in `folder`. A run that stops at a limit still has a report, and the same call
/// continues it.
///
/// ```
/// use thintri::{Options, Until, Verdict};
///
/// let folder = tempfile::tempdir().unwrap();
/// let options = Options::new(64 << 20);
/// let report = thintri::run(&"<a, b | a^2, b^3, (ab)^7>".parse()?, folder.path().join("237"), &options)?;
/// assert_eq!(report.delta(), Some(12));
///
/// let options = options.until(Until::Verdict);
/// let report = thintri::run(&"<a, b | a^2, b^3, (ab)^6>".parse()?, folder.path().join("236"), &options)?;
/// assert_eq!(report.verdict(), Some(Verdict::NotHyperbolic));
/// # Ok::<(), thintri::Error>(())
/// ```
pub fn run(presentation: &Presentation, folder: impl AsRef<Path>, options: &Options) -> Result<Report> {
    options.watch(|resources, monitor| {
        job::run::run(presentation, folder.as_ref(), &options.goal, resources, monitor).map(Report)
    })
}

/// What an accepted certificate proves.
#[derive(Clone, Debug)]
pub struct Checked(pub(crate) job::check::Accepted);

impl Checked {
    /// The verdict.
    pub fn verdict(&self) -> Verdict {
        self.0.verdict
    }

    /// δ, if the certificate claims it.
    pub fn delta(&self) -> Option<usize> {
        self.0.delta.map(|delta| delta as usize)
    }

    /// Everything, as `thintri check --json` prints it.
    pub fn to_json(&self) -> String {
        to_json(&self.0)
    }
}

/// Checks a `certificate.json`, or that of a run's folder. One that is false gives [`Error::Rejected`](crate::Error).
pub fn check(certificate: impl AsRef<Path>, options: &Options) -> Result<Checked> {
    check_and_save(certificate.as_ref(), None, options)
}

/// The same, and writes the proof that is made on the way to the file `save_proof`.
pub(crate) fn check_and_save(
    certificate: &Path,
    save_proof: Option<PathBuf>,
    options: &Options,
) -> Result<Checked> {
    options.watch(|resources, monitor| {
        let request = &Request { save_proof, no_check: options.goal.no_check };
        job::check::check(certificate, request, resources, &options.spill, monitor).map(Checked)
    })
}
