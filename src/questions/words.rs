//! Listing the words of a proved group.

use std::ops::RangeInclusive;
use std::sync::Arc;

use num_bigint::BigUint;
use num_traits::Zero;

use super::Solved;
use crate::automata::DenseAcceptor;
use crate::counting::{Counts, Listing};
use crate::engine::Random;
use crate::error::{Result, ensure, input_error};
use crate::words::Order;

/// The most letters in a word that is listed.
const LONGEST: usize = 1_000_000;

/// Refuses a length of words that is above the limit.
pub fn check_length(length: usize) -> Result<()> {
    ensure!(length <= LONGEST, "the length is above the limit of {LONGEST}");
    Ok(())
}

/// Which words to list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    /// The short-lex word of each element.
    ShortLex,
    /// All geodesic words.
    Geodesic,
}

enum WordSource {
    InOrder(Listing),
    AtRandom(Counts, BigUint, Random),
}

/// Words as `a*b*B` or `IdWord`, in the letters of the group's automata.
pub struct Words {
    group: Arc<Solved>,
    language: Language,
    source: WordSource,
}

fn acceptor(group: &Solved, language: Language) -> Result<&DenseAcceptor> {
    match language {
        Language::ShortLex => Ok(&group.words),
        Language::Geodesic => group.geodesics().ok_or_else(|| {
            input_error!("the geodesics are known only once the bigons are proved thin, as `thintri resume --until hyperbolic` \
                 does for a hyperbolic group")
        }),
    }
}

impl Words {
    /// Those with some lengths in order or, with a `seed`, for ever and uniformly at random.
    pub(crate) fn new(
        group: Arc<Solved>,
        language: Language,
        lengths: RangeInclusive<usize>,
        seed: Option<u64>,
    ) -> Result<Words> {
        let words = acceptor(&group, language)?;
        let (shortest, longest) = (*lengths.start(), *lengths.end());
        let counts_them_all = seed.is_some() && group.order == Order::Infinite;
        check_length(if counts_them_all { longest.max(shortest) } else { shortest })?;
        let source = match seed {
            None => WordSource::InOrder(Listing::new(words, lengths)),
            Some(seed) => {
                let counts = Counts::new(&group.engine, words, lengths)?;
                let total = counts.total();
                ensure!(!total.is_zero(), "no word has a length from {shortest} to {longest}");
                WordSource::AtRandom(counts, total, Random::new(seed, 0))
            }
        };
        Ok(Words { group, language, source })
    }

    /// As [`Iterator::next`], but it fails at the group's time limit, or if the group is interrupted.
    pub fn try_next(&mut self) -> Result<Option<String>> {
        self.group.engine.poll()?;
        Ok(self.next())
    }
}

impl Iterator for Words {
    type Item = String;

    fn next(&mut self) -> Option<String> {
        let words = acceptor(&self.group, self.language).ok()?;
        let generators = self.group.set.generators();
        match &mut self.source {
            WordSource::InOrder(listing) => listing.next(words).map(|word| generators.spell(word)),
            WordSource::AtRandom(counts, total, random) => {
                counts.word(words, random.big_below(total)).map(|word| generators.spell(&word))
            }
        }
    }
}
