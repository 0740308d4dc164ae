//! One generating set in a race, and a forecast of how hard its structure will be.
//!
//! The size of a candidate acceptor is no guide, since a wrong one is as large as its work allows. The word differences
//! are: the sets that have fewest after equal work, and whose number is levelling off, end first and smallest.

use super::StructureSearch;
use crate::store::persist_struct;
use crate::words::{GeneratingSet, Recipe};

/// The longest relator of a compact set, and the factor in the forecast of any other when δ is wanted. On the census δ
/// takes seconds on compact sets, and a minute or more on those that SnapPy gives.
const COMPACT: usize = 4;
const HANDICAP: f64 = 8.0;

/// The growth of the differences is taken since the work was this many times less: early in a race, and later. Later they
/// come in leaps, one for each acceptor, and each acceptor takes up to five times the work of the last.
const SHORT_WINDOW: u64 = 3;
const LONG_WINDOW: u64 = 10;

/// Early in a race, the growth is expected to go on for this many windows.
const WINDOWS_AHEAD: f64 = 3.0;

/// Later, it is expected to go on until a set's work is this many times the leader's clock, and for one window at least.
const HORIZON: f64 = 40.0;

/// What a forecast depends on, beside the set.
#[derive(Clone, Copy)]
pub(super) struct Outlook {
    /// Whether the structure is to be small, so that a set that is not compact counts as dearer.
    pub(super) small: bool,
    /// The leader's clock, if the race is long.
    pub(super) leading_work: Option<u64>,
}

/// A search on one generating set.
#[derive(Clone, Default)]
pub struct SetSearch {
    /// How its set is made.
    pub recipe: Recipe,
    /// How far it has got.
    pub progress: StructureSearch,
    pub(super) has_bred: bool,
    /// Whether its relators are all short. Such sets have word acceptors several times smaller.
    pub is_compact: bool,
}
persist_struct!(SetSearch { recipe, progress, has_bred, is_compact });

impl SetSearch {
    /// One that has not begun.
    pub fn new(set: GeneratingSet) -> SetSearch {
        let is_compact = set.presentation.relators.iter().all(|it| it.len() <= COMPACT);
        SetSearch { recipe: set.recipe, is_compact, ..SetSearch::default() }
    }

    /// A guess at the differences that it will come to. A set that has had less work has more of its growth to come.
    pub(super) fn forecast(&self, Outlook { small, leading_work }: Outlook) -> u64 {
        let history = &self.progress.history;
        let Some(last) = history.last() else { return u64::MAX };
        if self.progress.is_finite {
            return 0;
        }
        let (window, windows) = leading_work.map_or((SHORT_WINDOW, WINDOWS_AHEAD), |leading| {
            let to_come = HORIZON * leading as f64 / last.work.max(1) as f64;
            (LONG_WINDOW, to_come.log(LONG_WINDOW as f64).max(1.0))
        });
        let then = history.iter().rfind(|seen| seen.work <= last.work / window).unwrap_or(&history[0]);
        let now = last.differences as f64;
        let growth = (now / then.differences as f64).max(1.0);
        let handicap = if small && !self.is_compact { HANDICAP } else { 1.0 };
        (now * growth.powf(windows) * handicap) as u64
    }
}
