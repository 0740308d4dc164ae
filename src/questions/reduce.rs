//! Normal forms.

use super::Group;
use crate::error::Result;

impl Group {
    /// The normal form of a word in the presentation's generators, as `a*b*B` or `IdWord`. It is the short-lex word,
    /// with any added generators written out.
    pub fn reduce(&self, word: &str) -> Result<String> {
        let group = self.ask()?;
        let mut word = group.word(word)?;
        group.with_reduction(|reduce| reduce(&mut word))?;
        Ok(group.set.given.spell(&if group.proofs.other_set { group.set.to_given(&word) } else { word }))
    }
}
