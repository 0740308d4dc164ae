//! Fewer and shorter relators for the same group, on the same generators.
//!
//! The relators are taken shortest first. Each is rewritten by consequences of those that have been kept, and dropped if nothing
//! is left of it.

use super::{Buffers, Rewriter, Rules, Sweep, System};
use crate::automata::{Letter, Word};
use crate::engine::Engine;
use crate::error::Result;
use crate::words::{Generators, Presentation, ShortLex, WordOrder, cyclic_form};

/// With more letters the index of the rules is too large, and only repeated relators are dropped.
const MOST_LETTERS: usize = 256;

/// The longest relator that gives rules, and the longest that gives one for each of its cyclic shifts.
const LONGEST_USED: usize = 512;
const LONGEST_SHIFTED: usize = 64;

/// The work of completion after each relator that is kept, and in a whole pass, in letters rewritten.
const WORK_PER_RELATOR: u64 = 40_000;
const MOST_WORK: u64 = 1_000_000;

/// No relator gives rules once there are this many.
const MOST_RULES: usize = 20_000;

/// A relator that has become short can make earlier ones needless, so there are up to this many passes.
const PASSES: usize = 4;

/// The places at which a relator is cut, to be rewritten.
const CUTS: usize = 4;

/// Relators with the same normal closure, in short-lex order, and some rules that follow from them.
pub fn tidy(
    engine: &Engine,
    generators: &Generators,
    mut relators: Vec<Word>,
) -> Result<(Vec<Word>, Option<Rewriter>)> {
    let sort = |relators: &mut Vec<Word>| {
        relators.iter_mut().for_each(|relator| *relator = cyclic_form(generators, relator));
        relators.retain(|relator| !relator.is_empty());
        relators.sort_by(|a, b| ShortLex.compare(a, b));
        relators.dedup();
    };
    sort(&mut relators);
    let mut rules = None;
    for _ in 0..if relators.is_empty() || generators.names.len() > MOST_LETTERS { 0 } else { PASSES } {
        drop(rules.take());
        let (kept, system) = pass(engine, generators, &relators)?;
        rules = Some(system.into_rewriter());
        let was_in_order = kept.is_sorted_by_key(Vec::len);
        relators = kept;
        sort(&mut relators);
        if was_in_order {
            break;
        }
    }
    Ok((relators, rules))
}

fn pass<'a>(
    engine: &'a Engine,
    generators: &'a Generators,
    relators: &[Word],
) -> Result<(Vec<Word>, System<'a>)> {
    let mut system = System::new(engine, generators, Rules::default())?;
    system.add_relations(&Presentation::new(generators.clone(), Vec::new()))?;
    let mut sweep = Sweep::default();
    let mut buffers = Buffers::default();
    let mut kept = Vec::new();
    for relator in relators {
        engine.poll_for_stop()?;
        let relator = shortened(&system, generators, relator, &mut buffers)?;
        if relator.is_empty() {
            continue;
        }
        if relator.len() <= LONGEST_USED && system.size() < MOST_RULES {
            let stride = if relator.len() <= LONGEST_SHIFTED { 1 } else { relator.len() / CUTS };
            for word in [&relator, &generators.invert(&relator)] {
                let shifts = (0..word.len()).step_by(stride).map(|cut| [&word[cut..], &word[..cut]].concat());
                system.equate_all(shifts.map(|shift| (shift, Word::new())))?;
            }
            sweep.confluent = false;
            let enough = MOST_WORK.min(sweep.work + WORK_PER_RELATOR);
            while sweep.work < enough && !sweep.confluent {
                system.advance(&mut sweep)?;
            }
        }
        kept.push(relator);
    }
    Ok((kept, system))
}

/// The least conjugate that rewriting finds.
fn shortened(
    system: &System,
    generators: &Generators,
    relator: &[Letter],
    buffers: &mut Buffers,
) -> Result<Word> {
    let mut best = relator.to_vec();
    let mut word = best.clone();
    let mut cuts_left = CUTS;
    while cuts_left > 0 && !word.is_empty() {
        system.rewrite(&mut word, buffers)?;
        cuts_left = if word.len() < best.len() { CUTS } else { cuts_left - 1 };
        best = std::cmp::min_by(best, cyclic_form(generators, &word), |a, b| ShortLex.compare(a, b));
        word = generators.cyclically_reduced(&word);
        let cut = word.len().div_ceil(CUTS);
        word.rotate_left(cut);
    }
    Ok(best)
}
