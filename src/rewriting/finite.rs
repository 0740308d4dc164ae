//! Finite groups, from a confluent rewriting system.
//!
//! Every rule follows from the relators, and the relators rewrite to the empty word. So if every overlap of two left
//! sides resolves, each element has exactly one irreducible word, its short-lex form. Counting those gives the order.

use num_bigint::BigUint;

use super::index::{IndexAutomaton, Lookup, ROOT};
use super::{Rewriter, Rules, System};
use crate::automata::{DenseAcceptor, Letter, pack, unpack};
use crate::counting::language_size;
use crate::engine::{Construction, Engine, Successors, Table};
use crate::error::Result;
use crate::labels;
use crate::store::{Parked, persist_struct};
use crate::words::{Generators, Presentation};

/// A group that is proved finite. Only [`System::finite_group`] makes one.
#[derive(Clone)]
pub struct FiniteGroup {
    rules: Parked<Rules>,
    acceptor: Table,
}
persist_struct!(FiniteGroup { rules, acceptor });

impl FiniteGroup {
    /// The minimal acceptor of the short-lex words.
    pub fn acceptor(&self) -> &Table {
        &self.acceptor
    }

    /// The number of elements.
    pub fn order(&self, engine: &Engine) -> Result<BigUint> {
        let size = language_size(engine, &DenseAcceptor::load(engine, &self.acceptor, "the word acceptor")?)?;
        size.ok_or_else(crate::store::mismatch)
    }

    /// Rewriting to short-lex forms.
    pub fn rewriter(&self, engine: &Engine, generators: &Generators) -> Result<Rewriter> {
        Ok(System::new(engine, generators, self.rules.open()?)?.into_rewriter())
    }
}

/// The irreducible words. States: the nodes of the index.
struct NormalForms<'a>(&'a IndexAutomaton, u16);

impl Construction for NormalForms<'_> {
    type Scratch = ();

    fn letters(&self) -> u32 {
        self.1.into()
    }

    fn start(&self) -> Vec<u8> {
        ROOT.to_le_bytes().to_vec()
    }

    fn expand(&self, key: &[u8], (): &mut (), out: &mut Successors) -> u32 {
        let [node] = unpack(key);
        for letter in 0..self.1 {
            if let Lookup::Node(next) = self.0.entry(node, Letter(letter)) {
                out.push_with(letter.into(), |bytes| pack(bytes, [next]));
            }
        }
        1
    }
}

impl System<'_> {
    /// Whether only finitely many words are irreducible.
    pub fn leaves_finitely_many(&self) -> Result<bool> {
        Ok(!self.index.has_cycle(self.engine)?)
    }

    /// The group, if these rules prove it finite.
    pub fn finite_group(&self, presentation: &Presentation) -> Result<Option<FiniteGroup>> {
        let engine = &self.engine.branch();
        let letters = self.generators.pairs().letters;
        if !self.leaves_finitely_many()? || !self.is_confluent_for(presentation)? {
            return Ok(None);
        }
        let words = NormalForms(&self.index, letters);
        let table =
            engine.build(labels::WORD_ACCEPTOR, &[&self.rules], "building the word acceptor", words)?;
        Ok(Some(FiniteGroup { rules: Parked::new(engine, &self.rules)?, acceptor: engine.refine(&table)? }))
    }
}
