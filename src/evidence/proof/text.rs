//! The lines of `proof.txt`, written to a tape. `docs/proofs.md` has the format.

use crate::automata::{Letter, Word};
use crate::automatic::Deriver;
use crate::engine::{Engine, Table};
use crate::error::Result;
use crate::rewriting::lemmas::Lemmas;
use crate::store::{Tape, Writer};
use crate::words::{GeneratingSet, Generators, Presentation};

/// A section being written, on some generating set.
pub struct Text<'a> {
    pub engine: &'a Engine,
    pub given: &'a Presentation,
    pub set: &'a GeneratingSet,
    tape: Writer,
    line: Vec<u8>,
}

impl<'a> Text<'a> {
    pub(super) fn new(engine: &'a Engine, given: &'a Presentation, set: &'a GeneratingSet) -> Text<'a> {
        Text { engine, given, set, tape: Writer::new(engine).cold(), line: Vec::new() }
    }

    pub(super) fn finish(self) -> Result<Tape> {
        self.tape.finish()
    }

    /// What derives the lemmas of this section.
    pub fn deriver(&self) -> Deriver<'a> {
        Deriver { engine: self.engine, given: self.given, set: self.set }
    }

    /// Adds a token to the line.
    #[inline]
    pub fn token(&mut self, token: &str) -> &mut Self {
        self.line.extend_from_slice(token.as_bytes());
        self.line.push(b' ');
        self
    }

    /// Adds a number.
    #[inline]
    pub fn number(&mut self, number: impl itoa::Integer) -> &mut Self {
        self.token(itoa::Buffer::new().format(number))
    }

    /// Adds a word in the letters of the set.
    pub fn word(&mut self, word: &[Letter]) -> &mut Self {
        self.token(&self.set.generators().spell(word))
    }

    /// Ends the line.
    pub fn end(&mut self) -> Result<()> {
        self.line.pop();
        self.line.push(b'\n');
        self.tape.push(|out| out.append(&mut self.line))
    }

    /// Adds whole lines.
    pub(super) fn lines(&mut self, lines: &[u8]) -> Result<()> {
        self.tape.push(|out| out.extend_from_slice(lines))
    }

    /// A line with `keyword` and the number of `items`, and then a line for each.
    pub fn list<T>(
        &mut self,
        keyword: &str,
        items: impl IntoIterator<Item = T, IntoIter: ExactSizeIterator>,
        mut write: impl FnMut(&mut Self, T),
    ) -> Result<()> {
        let mut items = items.into_iter();
        self.token(keyword).number(items.len()).end()?;
        items.try_for_each(|item| {
            write(self, item);
            self.end()
        })
    }

    /// The lines `letters` and `inverses`.
    fn letters(&mut self, generators: &Generators) -> Result<()> {
        generators.names.iter().fold(self.token("letters"), |line, name| line.token(name)).end()?;
        let inverses = generators.inverses.iter();
        inverses.fold(self.token("inverses"), |line, &x| line.token(&generators.names[x])).end()
    }

    /// The user's presentation, after the first line.
    pub(super) fn presentation(&mut self) -> Result<()> {
        let Presentation { generators, relators, .. } = self.given;
        self.letters(generators)?;
        self.list("relators", relators, |line, relator: &Word| _ = line.token(&generators.spell(relator)))
    }

    /// The letters of the set, with the words of the added ones.
    pub(super) fn generators(&mut self) -> Result<()> {
        let set = self.set;
        self.letters(set.generators())?;
        self.list("definitions", Vec::from_iter(set.added_letters()), |line, (x, word)| {
            line.word(&[x]).token(&set.given.spell(word));
        })
    }

    /// A list of lemmas.
    pub fn lemmas(&mut self, lemmas: &Lemmas) -> Result<()> {
        self.token("lemmas").number(lemmas.count()).end()?;
        lemmas.for_each(self.engine, |lemma| {
            self.word(&lemma.left).word(&lemma.right);
            for step in &lemma.steps {
                self.number(step.place).token(if step.backwards { "<" } else { ">" }).number(step.lemma);
            }
            self.end()
        })
    }

    /// An automaton for words, in which every state accepts.
    pub fn acceptor(&mut self, table: &Table) -> Result<()> {
        self.token("acceptor").number(table.states()).end()?;
        table.scan(self.engine, |_, row| {
            row.edges().fold(&mut *self, |line, (x, next)| line.number(x).number(next)).end()
        })
    }

    /// An automaton for pairs of words.
    pub fn automaton(&mut self, table: &Table) -> Result<()> {
        let pairs = self.set.generators().pairs();
        self.token("automaton").number(table.states()).end()?;
        table.scan(self.engine, |_, row| {
            self.number(row.label);
            for (pair, next) in row.edges() {
                let (x, y) = pairs.split(pair);
                self.number(x.0).number(y.0).number(next);
            }
            self.end()
        })
    }
}
