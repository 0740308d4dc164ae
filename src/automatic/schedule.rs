//! How a search shares its work between completion and attempts.
//!
//! Each has about half, but while attempts are finding new rules, completion cedes them most of its own. Work is counted in
//! letters rewritten, and the time of day is never read, so a run repeats exactly.

use super::draft::Draft;
use super::language::SavedLanguage;
use super::neighbours::NeighbourPairs;
use crate::rewriting::Sweep;
use crate::store::{Parked, Standing, persist_struct};

/// The letters that completion rewrites before the first look at its differences, a fraction of a millisecond's work.
/// Each look adds half as many again.
const FIRST_LOOK: u64 = 20_000;

/// Once the group is seen to be finite, completion nearly always ends first, and attempts get this much less.
const FINITE_DISCOUNT: u64 = 64;

/// A draft is abandoned once the rules have this many times the differences that it was begun with, or the clock shows
/// this many times as much. It is also abandoned once a quarter of them have proved spurious.
const STALE_DIFFERENCES: usize = 4;
const STALE_CLOCK: u64 = 64;

/// The state of the search at one look.
#[derive(Clone, Copy, Debug, Default)]
pub struct Observation {
    /// The length up to which overlaps are being resolved.
    pub overlap_length: u32,
    /// The rules in force.
    pub rules: usize,
    /// Their word differences.
    pub differences: usize,
    /// The states of the candidate word acceptor, or 0 if none was finished.
    pub acceptor_states: u64,
    /// The words that were found to refute that candidate.
    pub counterexamples: u64,
    /// The search's clock, and the work of its attempts before this look.
    pub work: u64,
}
persist_struct!(Observation { overlap_length, rules, differences, acceptor_states; since 3: counterexamples, work });

impl Observation {
    /// The latest figures of a `history`.
    pub fn standing(history: &[Observation]) -> Option<Standing> {
        let last = history.last()?;
        let candidate = history.iter().rfind(|seen| seen.acceptor_states > 0);
        Some(Standing {
            rules: last.rules,
            differences: last.differences,
            acceptor_states: candidate.map(|seen| seen.acceptor_states),
            counterexamples: candidate.map(|seen| seen.counterexamples),
        })
    }
}

/// The last language that was finished. It reduces far more words than the rules do.
#[derive(Clone)]
pub(super) struct Guide {
    pub(super) language: Parked<SavedLanguage>,
    /// If it is a weak machine's, the most states at which a strong acceptor has been given up.
    pub(super) exploded_at: Option<u64>,
}
persist_struct!(Guide { language, exploded_at });

/// The rules' differences and the clock when a draft was begun.
#[derive(Clone, Copy)]
pub(super) struct Begun {
    pub(super) differences: usize,
    pub(super) clock: u64,
}
persist_struct!(Begun { differences, clock });

/// All that the search needs to go on, beside the rules.
#[derive(Clone, Default)]
pub(super) struct Timetable {
    pub(super) sweep: Sweep,
    /// The work of completion at which the next look is due, with what it has ceded. It is the search's clock.
    pub(super) next_look: u64,
    /// The work of all attempts.
    pub(super) spent: u64,
    /// Whether the last attempt made progress, so that the next need not wait for the differences to settle.
    promising: bool,
    pub(super) neighbours: NeighbourPairs,
    pub(super) history: Vec<Observation>,
    /// The work that completion has left to the attempts.
    ceded: u64,
    pub(super) guide: Option<Guide>,
    /// The acceptor under way.
    pub(super) draft: Option<(Parked<Draft>, Begun)>,
    /// The states of the last acceptor that was too large to test.
    passed_over: u64,
}
persist_struct!(Timetable { sweep, next_look, spent, promising, neighbours, history; since 3: ceded, guide, draft, passed_over });

impl Timetable {
    pub(super) fn new() -> Timetable {
        Timetable { next_look: FIRST_LOOK, ..Timetable::default() }
    }

    /// Whether completion has more to do before the next look.
    pub(super) fn is_completing(&self) -> bool {
        self.sweep.work + self.ceded < self.next_look && !self.sweep.confluent
    }

    /// The work that attempts are due in all, if they are to go on at a look that has seen `differences` differences.
    pub(super) fn share_for_attempts(&self, differences: usize, is_finite: bool) -> Option<u64> {
        let is_settled =
            self.history.last().is_some_and(|last| differences <= last.differences + last.differences / 10);
        let is_due = is_settled || self.promising || self.sweep.confluent || self.draft.is_some();
        let share = self.next_look.saturating_add(self.ceded) / if is_finite { FINITE_DISCOUNT } else { 1 };
        (is_due && self.spent < share).then_some(share)
    }

    /// The acceptor under way, unless completion has overtaken it.
    pub(super) fn draft_to_go_on_with(&self, differences: usize) -> Option<&(Parked<Draft>, Begun)> {
        self.draft.as_ref().filter(|(_, Begun { differences: then, clock })| {
            (then - then / 4..=STALE_DIFFERENCES * then).contains(&differences)
                && self.next_look / STALE_CLOCK <= *clock
        })
    }

    /// What is left of the attempts' `share`, or half of it on credit.
    pub(super) fn work_for_a_draft(&self, share: u64) -> u64 {
        (share - self.spent).max(share / 2)
    }

    /// Gives up the draft, whose size has come to `states`, unless the last one that was given up had as many.
    pub(super) fn pass_over(&mut self, states: u64) -> bool {
        let is_new = std::mem::replace(&mut self.passed_over, states) != states;
        if is_new {
            (self.draft, self.promising) = (None, false);
        }
        is_new
    }

    /// Ends a look, in which an attempt may have made `progress`. If it has, the next follows at once.
    pub(super) fn record(&mut self, seen: Observation, progress: bool) {
        self.history.push(seen);
        self.sweep.confluent &= !progress;
        if seen.acceptor_states > 0 {
            self.promising = progress;
        }
        if !(progress && self.promising) {
            let more = self.next_look / 2;
            self.next_look = self.next_look.saturating_add(more);
            self.ceded += if self.promising { more / 4 * 3 } else { 0 };
        }
    }
}
