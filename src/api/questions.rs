//! The questions that a [`Group`] answers. Each gets what it needs, and hands the rest to its module in `questions`.

use std::ops::RangeInclusive;
use std::path::Path;

use super::Group;
use crate::engine::Afterwards;
use crate::error::{Result, bail};
use crate::evidence::Verdict;
use crate::questions::{
    Boundary, Centraliser, ElementOrder, Language, Series, TranslationLength, Words, check_length,
};
use crate::results::Properties;
use crate::results::sections::Section;
use crate::store::make_folder;
use crate::words::Order;

impl Group {
    /// The normal form of a word in the presentation's generators, as `a*b*B` or `IdWord`. It is the short-lex word,
    /// with any added generators written out.
    pub fn reduce(&self, word: &str) -> Result<String> {
        let group = self.ask()?;
        group.spell(group.word(word)?)
    }

    /// The order of a word in the presentation's generators.
    pub fn element_order(&self, word: &str) -> Result<ElementOrder> {
        let group = self.ask()?;
        group.element_order(&group.word(word)?)
    }

    /// The growth series of the elements, with its first `terms` coefficients.
    pub fn growth(&self, terms: usize) -> Result<Series> {
        Series::new(self.engine(), &self.ask()?.words, terms)
    }

    /// That of the geodesic words, if the bigons are proved thin.
    pub fn geodesic_growth(&self, terms: usize) -> Result<Option<Series>> {
        self.ask()?;
        self.geodesics()?.map(|geodesics| Series::new(self.engine(), geodesics, terms)).transpose()
    }

    /// The words with some lengths, in short-lex order. They are made as they are asked for.
    pub fn words(&self, language: Language, lengths: RangeInclusive<usize>) -> Result<Words> {
        self.listing(language, lengths, None)
    }

    /// An endless list of such words, each drawn uniformly from them all.
    pub fn random_words(
        &self,
        language: Language,
        lengths: RangeInclusive<usize>,
        seed: u64,
    ) -> Result<Words> {
        self.listing(language, lengths, Some(seed))
    }

    fn listing(
        &self,
        language: Language,
        lengths: RangeInclusive<usize>,
        seed: Option<u64>,
    ) -> Result<Words> {
        let group = self.ask()?.clone();
        if language == Language::Geodesic {
            self.geodesics()?;
        }
        Words::new(group, language, lengths, seed)
    }

    /// A word g with g⁻¹·`u`·g = `v`, which has been verified, or `None` if it is proved that there is none. All three are in the
    /// presentation's generators. The group must be hyperbolic, and [δ is computed](Group#questions-that-need-δ) if need be.
    ///
    /// ```
    /// let folder = tempfile::tempdir().unwrap();
    /// let options = thintri::Options::new(64 << 20);
    /// thintri::run(&"<a, b | a^2, b^3, (ab)^7>".parse()?, folder.path(), &options)?;
    /// let group = thintri::Group::open(folder.path(), &options)?;
    ///
    /// assert_eq!(group.conjugate("ab", "ba")?.as_deref(), Some("a"));
    /// assert_eq!(group.conjugate("b", "b^-1")?, None);
    /// # Ok::<(), thintri::Error>(())
    /// ```
    pub fn conjugate(&self, u: &str, v: &str) -> Result<Option<String>> {
        let asked = self.ask()?;
        let [u, v] = [asked.word(u)?, asked.word(v)?];
        self.hyperbolic()?.conjugate(u, v)
    }

    /// The centraliser of a word in the presentation's generators. The group must be hyperbolic, and
    /// [δ is computed](Group#questions-that-need-δ) if need be.
    pub fn centraliser(&self, word: &str) -> Result<Centraliser> {
        let word = self.ask()?.word(word)?;
        self.hyperbolic()?.centraliser(word)
    }

    /// The exact translation length of a word, with lengths taken in the presentation's own generators. The group must be
    /// hyperbolic. If the run has added generators, this first finds a structure without them, which can take far longer than
    /// the run did. That work is kept in the folder, and goes on after a stop.
    pub fn translation_length(&self, word: &str) -> Result<TranslationLength> {
        let asked = self.ask()?;
        let word = &asked.word(word)?;
        if self.verdict() != Some(Verdict::Hyperbolic) {
            self.hyperbolic()?;
        }
        let length = asked.translation_length(word)?;
        if asked.set.recipe.added.is_empty() || length.numerator == 0 {
            return Ok(length);
        }
        let own = match self.0.without_added.get() {
            Some(own) => own,
            None => {
                let found =
                    self.in_annex("given", Afterwards::Keep, |engine| asked.structure_without_added(engine))?;
                self.0.without_added.get_or_init(|| found)
            }
        };
        asked.translation_length_by(own, word)
    }

    /// The short-lex least word of each conjugacy class that has one of up to `length` letters, in order. Words, lengths and the
    /// order are those of the presentation's generators. In an infinite group the limit is a million. It must be hyperbolic, and
    /// [δ is computed](Group#questions-that-need-δ) if need be.
    pub fn classes(&self, length: usize) -> Result<Vec<String>> {
        if self.ask()?.order == Order::Infinite {
            check_length(length)?;
        }
        let group = self.hyperbolic()?;
        self.in_annex(&format!("classes-{length}"), Afterwards::Clear, |engine| group.classes(engine, length))
    }

    /// The torsion, the ends, the abelianisation and a length for Dehn's algorithm. They also go into the folder's report. The
    /// group must be hyperbolic, and [δ is computed](Group#questions-that-need-δ) if need be.
    ///
    /// ```
    /// let folder = tempfile::tempdir().unwrap();
    /// let options = thintri::Options::new(64 << 20).until(thintri::Until::Verdict);
    /// thintri::run(&"<a, b | a^2, b^3>".parse()?, folder.path(), &options)?;
    /// let properties = thintri::Group::open(folder.path(), &options)?.describe()?;
    ///
    /// assert_eq!(properties.ends, Some(thintri::Ends::Infinite));
    /// assert_eq!(Vec::from_iter(properties.torsion_classes.iter().map(|class| class.order)), [2, 3, 3]);
    /// # Ok::<(), thintri::Error>(())
    /// ```
    pub fn describe(&self) -> Result<Properties> {
        let group = self.ask().and_then(|_| self.hyperbolic())?;
        let properties = self.in_annex("describe", Afterwards::Clear, |engine| group.describe(engine))?;
        self.place().show(self.engine(), &Section::of_properties(&properties));
        Ok(properties)
    }

    /// Writes the automata of the boundary into a folder, in KBMAG's format, and draws it in the run's report. The group must be
    /// infinite and hyperbolic, and [δ is computed](Group#questions-that-need-δ) if need be.
    pub fn write_boundary(&self, folder: impl AsRef<Path>) -> Result<Boundary> {
        let Some(geometry) = self.ask().and_then(|_| self.hyperbolic())?.geometry else {
            bail!("the group is finite, so it has no infinite geodesics and no boundary");
        };
        let folder = folder.as_ref();
        make_folder(folder)?;
        self.in_annex("boundary", Afterwards::Clear, |engine| {
            let (automata, drawing) = geometry.boundary(engine)?;
            self.place().show(engine, &drawing);
            automata.write(engine, self.place().begin_files(engine, folder)?, folder)
        })
    }
}
