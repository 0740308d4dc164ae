//! Checks a `proof.txt`, whoever wrote it. thintri's `docs/proofs.md` gives the format and the argument.
//!
//! The checker finds nothing for itself. It follows rewriting steps that are spelt out, and visits the states of automata
//! that are given. Each check is a call of `require`, beside the sentence that it serves.
//!
//! - A proof has a presentation (`group`), and then sections. Any section may start from `lemmas`.
//! - `structure` and `action` prove a short-lex automatic structure, from `automata`.
//! - `finite`, `bigons`, `rays` and `cover` each prove a verdict, and `triangles` a lower bound for δ.
//! - So do `cosets`, `cancellation`, `coxeter`, `triangle_of_groups` and `factors`, and with `conjugation`, `matrices` and
//!   `distortion`. They need no structure, and are always in the given letters.
//! - The other modules read, count memory and print.

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod action;
mod automata;
mod bigons;
mod budget;
mod cancellation;
mod conjugation;
mod cosets;
mod cover;
mod coxeter;
mod distortion;
mod factors;
mod finite;
mod group;
mod input;
mod lemmas;
mod matrices;
mod presentation;
mod program;
mod rays;
mod refusal;
mod search;
mod statement;
mod structure;
mod triangle_of_groups;
mod triangles;

use std::io::BufRead;

use budget::Budget;
use group::Group;
use input::Input;
pub use program::command_line;
pub use refusal::Refusal;
use refusal::{Result, require};
pub use statement::Statement;
use structure::Structure;

/// Proofs of factors lie inside one another at most so deep.
const DEEPEST: usize = 8;

/// Is asked, many times a second, whether the work may go on with so many bytes of memory.
pub type Allows<'a> = &'a dyn Fn(usize) -> bool;

/// A proof that is accepted.
pub struct Accepted {
    statement: Statement,
    given: Group,
    /// The same group on the letters in use, and its structure on them if that is proved.
    group: Group,
    structure: Option<Structure>,
    /// The bytes that all this takes, and the lines before `end`.
    held: usize,
    lines: u64,
}

/// Checks a whole proof.
pub fn check(source: &mut dyn BufRead, allows: Allows) -> Result<Accepted> {
    let budget = Budget::new(allows, 0);
    whole_file(&mut Input::new(source, &budget), |input| proof(input, 0))
}

/// A proof from its first line to its `end`, inside `depth` others.
fn proof(input: &mut Input, depth: usize) -> Result<Accepted> {
    input.line("thintri")?;
    if input.token() != b"proof" || input.token() != b"1" {
        return input.expected("`thintri proof 1`; a later version needs a newer checker");
    }
    let given = Group::read(input)?;
    // The presentation is copied, and spelt out with names of any length.
    let name = given.letters().map(|x| given.shown(x).len()).max().unwrap_or(0);
    input.budget.charge(given.equations.iter().map(|(word, _)| word.len() + 8).sum(), 6 * name + 16)?;
    let statement = Statement { presentation: presentation::show(&given), ..Statement::default() };
    Accepted { statement, group: given.clone(), given, structure: None, held: 0, lines: 0 }
        .sections(input, depth)
}

/// Only blank lines may follow what `read` takes. Adds the number of the last line that was read to a refusal.
fn whole_file(input: &mut Input, read: impl FnOnce(&mut Input) -> Result<Accepted>) -> Result<Accepted> {
    let work = |input: &mut Input| {
        let accepted = read(input)?;
        while input.try_line()? {
            if input.has_more() {
                return input.expected("nothing after `end`");
            }
        }
        Ok(accepted)
    };
    work(input).map_err(|refusal| match refusal {
        Refusal::Unreadable(reason) => Refusal::Unreadable(format!("line {}: {reason}", input.number)),
        Refusal::Rejected(reason) => Refusal::Rejected(format!("{reason} (found at line {})", input.number)),
        Refusal::Stopped => Refusal::Stopped,
    })
}

impl Accepted {
    /// What is proved.
    pub fn statement(&self) -> &Statement {
        &self.statement
    }

    /// Whether its presentation has exactly these letters, the inverses with these places among them, and these relators.
    pub fn is_about(
        &self,
        names: &[String],
        inverses: &[u16],
        relators: impl Iterator<Item = Vec<u16>>,
    ) -> bool {
        self.given.names == names
            && self.given.inverses == inverses
            && self.given.relators().cloned().eq(relators)
    }

    /// About how many bytes of memory this takes.
    pub fn bytes(&self) -> usize {
        self.held
    }

    /// Checks the proof that has `source` in the place of this one's last line, without checking this one again.
    pub fn extend(self, source: &mut dyn BufRead, allows: Allows) -> Result<Accepted> {
        let budget = Budget::new(allows, self.held);
        let mut input = Input::new(source, &budget);
        input.number = self.lines;
        whole_file(&mut input, |input| self.sections(input, 0))
    }

    fn sections(mut self, input: &mut Input, depth: usize) -> Result<Accepted> {
        loop {
            input.next_line()?;
            match &input.token().to_vec()[..] {
                b"end" => break,
                b"generators" => {
                    self.structure = None;
                    self.group = self.given.read_other(input)?;
                }
                b"structure" => {
                    let structure = Structure::check(input, &self.group)?;
                    let order = input.budget.scope(|| finite::count(input.budget, &structure.words))?;
                    self.statement.structure(&self.group, order);
                    self.structure = Some(structure);
                }
                name => input.budget.scope(|| self.evidence(input, name, depth))?,
            }
        }
        require(!self.statement.facts.is_empty(), "it proves nothing")?;
        self.held = input.budget.held();
        self.lines = input.number - 1;
        Ok(self)
    }

    fn evidence(&mut self, input: &mut Input, name: &[u8], depth: usize) -> Result<()> {
        let Accepted { statement, given, group, structure, .. } = self;
        match (name, structure) {
            (b"finite", _) => statement.rules(&finite::check(input, group)?),
            (b"cover", _) => statement.flat(input.budget, group, &cover::check(input, group)?)?,
            (b"infinite", _) => matrices::infinite(input, given, statement)?,
            (b"matrices", _) => matrices::flat(input, given, statement)?,
            (b"distortion", _) => distortion::check(input, given, statement)?,
            (b"cosets", _) => cosets::check(input, given, statement)?,
            (b"small-cancellation", _) => cancellation::check(input, given, statement)?,
            (b"coxeter", _) => coxeter::check(input, given, statement)?,
            (b"triangle-of-groups", _) => triangle_of_groups::check(input, given, statement)?,
            (b"factors", _) if depth < DEEPEST => {
                let nested = |input: &mut Input| proof(input, depth + 1).map(|it| (it.given, it.statement));
                factors::check(input, given, statement, nested)?
            }
            (b"bigons", Some(structure)) => statement.bigons(bigons::check(input, group, structure)?),
            (b"rays", Some(structure)) => {
                statement.flat(input.budget, group, &rays::check(input, group, structure)?)?
            }
            (b"triangles", Some(structure)) => {
                statement.triangles("δ", triangles::check(input, group, structure, true)?)
            }
            (b"geodesic-triangles", Some(structure)) => {
                statement.triangles("δ_G", triangles::check(input, group, structure, false)?)
            }
            _ => return input.expected("`end`, or a known section after the structure that it needs"),
        }
        Ok(())
    }
}
