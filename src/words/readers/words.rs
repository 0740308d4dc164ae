//! Words as mathematicians write them: products, powers, conjugates, commutators, and chains of equations.

use hashbrown::HashMap;

use super::lexed::Gap;
use super::lexer::{CLOSE_SET, Named, Position, TokenKind};
use super::tokens::Tokens;
use super::{MAX_LENGTH, exponents};
use crate::automata::{Letter, Word};
use crate::error::{Error, Result, ensure};
use crate::words::Generators;

/// The most letters that reading one text may write, so that no input can keep the parser busy.
const MAX_WORK: usize = 64 * MAX_LENGTH;

/// What a line break between two factors means.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum LineBreak {
    /// Nothing, since no comma could stand there.
    Ignored,
    /// Perhaps a comma that is missing, so it is refused.
    Doubtful,
    /// The end of the word.
    EndWords,
}

/// The names that words may use.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub(super) generators: Generators,
    /// The letters, under each of their spellings.
    pub(super) names: HashMap<String, Word>,
    /// The most bytes in a name that can be part of a run.
    longest: usize,
    /// A script's parameters, for exponents.
    pub(super) integers: HashMap<String, i64>,
    /// Whether `ab` may stand for `a*b`.
    pub(super) juxtaposed: bool,
    /// Whether a name always stands for itself, as it must in words that thintri has printed. In a presentation, one that is also
    /// a run of other names may be in doubt.
    pub(super) names_are_whole: bool,
    /// The first such name that was read as a generator, and whether any name has been read as a run.
    whole_name: Option<Named>,
    has_runs: bool,
    /// The first place since the last bracket where only a line break stood between two factors.
    broken: Option<Position>,
    /// The last place in this side of an equation where only a space did.
    spaced: Option<Position>,
    /// Letters that finished words and the open brackets hold.
    pub(super) held: usize,
    work: usize,
}

impl Scope {
    pub(super) fn new(generators: Generators) -> Scope {
        let mut names: HashMap<String, Word> = HashMap::new();
        let letters = || generators.names.iter().zip(generators.letters());
        // `x_1` may also be typed `x1`, unless that could be something else.
        for (name, letter) in letters().filter(|(name, _)| !name.starts_with('_') && name.contains('_')) {
            names.entry(name.replace('_', "")).or_default().push(letter);
        }
        names.retain(|_, letters| letters.len() == 1);
        names.extend(letters().map(|(name, letter)| (name.clone(), vec![letter])));
        let longest = generators.names.iter().map(String::len).max().unwrap_or(0);
        Scope { generators, names, longest, juxtaposed: true, ..Scope::default() }
    }

    /// The names of the generators, where each is followed by its inverse.
    pub(super) fn listed_names(&self) -> impl Iterator<Item = &String> {
        self.generators.names.iter().step_by(2)
    }

    /// Fails unless `length` more letters are within the limit.
    pub(super) fn fits(&self, tokens: &Tokens, place: Position, length: usize) -> Result<()> {
        if length.saturating_add(self.held) > MAX_LENGTH || self.work > MAX_WORK {
            let problem = format!("written out, the words are longer than the limit of {MAX_LENGTH} letters");
            return Err(tokens.error_at(place, problem));
        }
        Ok(())
    }

    /// Allows a word of `length` letters to be made.
    pub(super) fn allow(&mut self, tokens: &Tokens, place: Position, length: usize) -> Result<()> {
        self.work = self.work.saturating_add(length);
        self.fits(tokens, place, length)
    }

    /// Counts letters that are kept against the limit.
    pub(super) fn hold(&mut self, tokens: &Tokens, length: usize) -> Result<()> {
        self.allow(tokens, tokens.place(), length)?;
        self.held += length;
        Ok(())
    }

    /// [`Scope::hold`] for a word.
    pub(super) fn keep(&mut self, tokens: &Tokens, word: Word) -> Result<Word> {
        self.hold(tokens, word.len() + 1).map(|()| word)
    }

    pub(super) fn power(
        &mut self,
        tokens: &Tokens,
        place: Position,
        base: &[Letter],
        exponent: i64,
    ) -> Result<Word> {
        let times = usize::try_from(exponent.unsigned_abs()).unwrap_or(usize::MAX);
        self.allow(tokens, place, base.len().saturating_mul(times))?;
        Ok(self.generators.power(base, exponent))
    }

    pub(super) fn conjugate(
        &mut self,
        tokens: &mut Tokens,
        place: Position,
        x: &[Letter],
        y: &[Letter],
    ) -> Result<Word> {
        tokens.note("a conjugate x^y is read as y^-1*x*y");
        self.allow(tokens, place, x.len() + 2 * y.len())?;
        Ok([&self.generators.invert(y), x, y].concat())
    }

    pub(super) fn commutator(
        &mut self,
        tokens: &mut Tokens,
        place: Position,
        x: &[Letter],
        y: &[Letter],
    ) -> Result<Word> {
        tokens.note("a commutator [x,y] is read as x^-1*y^-1*x*y");
        self.allow(tokens, place, 2 * (x.len() + y.len()))?;
        Ok([&self.generators.invert(x), &self.generators.invert(y), x, y].concat())
    }

    /// A product of factors.
    pub(super) fn word(&mut self, tokens: &mut Tokens, lines: LineBreak) -> Result<Word> {
        let held = self.held;
        let mut word = Word::new();
        let mut divide = false;
        loop {
            let inverse = tokens.eat('~') != divide;
            let is_one = *tokens.peek() == TokenKind::Number(1);
            let (before, last) = self.factor(tokens)?;
            ensure!(
                !inverse || before.is_empty(),
                tokens.error("it is ambiguous how much of the run before this is inverted; use brackets")
            );
            let factor = [before, last].concat();
            self.allow(tokens, tokens.place(), factor.len())?;
            self.held += factor.len();
            word.extend(if inverse { self.generators.invert(&factor) } else { factor });
            divide = tokens.eat('/');
            if divide || tokens.eat('*') {
                continue;
            }
            let follows = matches!(tokens.peek(), TokenKind::Name(_) | TokenKind::Symbol('(' | '[' | '{'));
            if !follows || (tokens.after_break() && lines == LineBreak::EndWords) {
                self.held = held;
                return Ok(word);
            }
            match (lines, tokens.gap()) {
                (LineBreak::Doubtful, gap) if is_one || gap >= Gap::Wide => {
                    return Err(doubtful_break(tokens, tokens.place()));
                }
                (LineBreak::Doubtful, Gap::Space) => {
                    tokens.note("a space between two words stands for their product");
                    self.spaced = Some(tokens.place());
                }
                (_, Gap::Break) => _ = self.broken.get_or_insert(tokens.place()),
                _ => {}
            }
        }
    }

    /// An atom with its exponent and primes. In a run of names such as `ab^2` they apply to the last, and those
    /// before it are returned apart.
    fn factor(&mut self, tokens: &mut Tokens) -> Result<(Word, Word)> {
        let (before, base) = self.atom(tokens)?;
        let mut base = self.primes(tokens, base)?;
        if tokens.eat('^') {
            let power = self.raise(tokens, base)?;
            base = self.primes(tokens, power)?;
            exponents::refuse_tower(tokens)?;
        }
        Ok((before, base))
    }

    fn primes(&mut self, tokens: &mut Tokens, mut word: Word) -> Result<Word> {
        while tokens.eat('\'') {
            tokens.note("a prime x' is read as the inverse");
            word = self.power(tokens, tokens.place(), &word, -1)?;
        }
        Ok(word)
    }

    /// The power or the conjugate, by the exponent that is next.
    fn raise(&mut self, tokens: &mut Tokens, mut base: Word) -> Result<Word> {
        let place = tokens.place();
        if let Some(exponent) = exponents::integer(tokens, &self.integers)? {
            return self.power(tokens, place, &base, exponent);
        }
        if !tokens.eat('+') && tokens.eat('-') {
            base = self.generators.invert(&base);
        }
        if !matches!(tokens.peek(), TokenKind::Name(_) | TokenKind::Symbol('(' | '[' | '{')) {
            return Err(tokens.unexpected("an integer or a word as the exponent"));
        }
        self.held += base.len();
        let (first, by) = self.atom(tokens)?;
        self.held -= base.len();
        if !first.is_empty() || tokens.is_at('\'') {
            return Err(tokens.error_at(place, "this exponent is ambiguous; write a^(bc) or a^b*c"));
        }
        self.conjugate(tokens, place, &base, &by)
    }

    /// The last atom in the next token or brackets, after any that come before it in a run of names.
    fn atom(&mut self, tokens: &mut Tokens) -> Result<(Word, Word)> {
        let place = tokens.place();
        let atom = match tokens.peek().clone() {
            TokenKind::Number(1) => {
                tokens.next();
                Word::new()
            }
            TokenKind::Symbol('(' | '[' | '{') => self.bracketed(tokens)?.0,
            TokenKind::Name(name) => {
                tokens.next();
                return self.named(tokens, &name, place);
            }
            _ => return Err(tokens.unexpected("a generator, `1` or a bracket")),
        };
        Ok((Word::new(), atom))
    }

    /// A word in brackets, or with commas a commutator, nested to the left. Also returns whether it had a comma.
    fn bracketed(&mut self, tokens: &mut Tokens) -> Result<(Word, bool)> {
        let close = match tokens.next() {
            TokenKind::Symbol('(') => ')',
            TokenKind::Symbol('[') => ']',
            _ => '}',
        };
        let outside = self.broken.take();
        let mut word = self.word(tokens, LineBreak::Ignored)?;
        let commutes = close != '}' && tokens.is_at(',');
        while commutes && tokens.eat(',') {
            let place = tokens.place();
            self.held += word.len();
            let other = self.word(tokens, LineBreak::Ignored)?;
            self.held -= word.len();
            word = self.commutator(tokens, place, &word, &other)?;
        }
        // Round brackets with no comma hold one word. The others may hold a list.
        if let Some(place) = std::mem::replace(&mut self.broken, outside).filter(|_| commutes || close != ')')
        {
            return Err(doubtful_break(tokens, place));
        }
        tokens.expect(close).map(|()| (word, commutes))
    }

    /// The rest of a call such as `Comm(a,b)`, if `name` is such a function.
    fn call(&mut self, tokens: &mut Tokens, name: &str, place: Position) -> Result<Option<Word>> {
        let inverts = matches!(name, "Inverse" | "inv");
        if !tokens.is_at('(') {
            return Ok(None);
        }
        if matches!(name, "One" | "Id" | "Identity") {
            tokens.next();
            tokens.at += usize::from(tokens.name().is_some());
            return tokens.expect(')').map(|()| Some(Word::new()));
        }
        if !inverts && !matches!(name, "Comm" | "comm") {
            return Ok(None);
        }
        if self.juxtaposed && self.is_a_run(name) {
            let problem = format!("`{name}` is ambiguous: it is also a run of generators");
            return Err(tokens.error_at(place, problem));
        }
        match self.bracketed(tokens)? {
            (word, false) if inverts => Ok(Some(self.generators.invert(&word))),
            (word, true) if !inverts => Ok(Some(word)),
            _ => Err(tokens.error_at(place, format!("`{name}` has the wrong number of arguments"))),
        }
    }

    /// The letters that a name stands for, with the last apart from those before it.
    pub(super) fn named(&mut self, tokens: &mut Tokens, name: &str, place: Position) -> Result<(Word, Word)> {
        if self.integers.contains_key(name) {
            return Err(tokens.error_at(place, format!("`{name:.40}` is an integer, where a word should be")));
        }
        // A LaTeX command is one letter: `\beta` is not b·e·t·a.
        let splits = self.juxtaposed && !name.starts_with('\\');
        let name = name.trim_start_matches('\\');
        if let Some(word) = self.names.get(name).cloned() {
            if splits && !self.names_are_whole && self.is_also_a_run(name) {
                self.take_whole(tokens, name, place)?;
            }
            return Ok((Word::new(), word));
        }
        let built_in = if name == "IdWord" { Some(Word::new()) } else { self.call(tokens, name, place)? };
        if let Some(word) = built_in {
            return Ok((Word::new(), word));
        }
        let Splittings { ways, mut letters, read } =
            if splits { self.splittings(name) } else { Default::default() };
        match ways {
            0 => {
                let (known, unknown) = name.split_at(read);
                let list = self.generators.names.join(", ");
                let advice = match unknown {
                    "e" | "E" | "I" | "id" if known.is_empty() => "the identity is written 1, and ",
                    _ if unknown.starts_with(|c: char| c.is_ascii_digit()) => {
                        "a power is written with `^`, and "
                    }
                    _ => "",
                };
                let problem = format!(
                    "unknown generator `{unknown:.40}`; {advice}the generators and inverses are {list:.200}"
                );
                Err(tokens.error_at((place.0, place.1 + known.chars().count() as u32), problem))
            }
            1 => {
                self.has_runs = true;
                self.refuse_a_name_among_runs(tokens)?;
                let last = letters.split_off(letters.len() - 1);
                Ok((letters, last))
            }
            _ => {
                let problem = "it splits into generators in several ways; write `*` between them";
                Err(tokens.error_at(place, format!("`{name:.40}` is ambiguous: {problem}")))
            }
        }
    }

    /// Whether a text is some of the names, side by side.
    pub(super) fn is_a_run(&self, text: &str) -> bool {
        self.splittings(text).ways > 0
    }

    /// Whether one of the names could also be several others, side by side.
    pub(super) fn is_also_a_run(&self, name: &str) -> bool {
        name.len() > 1 && self.splittings(name).ways > 1
    }

    /// Takes such a name for the generator that is listed under it. That is sure only in a text with no runs.
    fn take_whole(&mut self, tokens: &mut Tokens, name: &str, place: Position) -> Result<()> {
        if let [letter] = self.names[name][..]
            && letter != self.generators.generator(letter)
        {
            let generator = &self.generators.names[self.generators.generator(letter)];
            let problem = format!(
                "`{name}` may be the inverse of `{generator}` or a product; write {generator}^-1, or put `*` between the factors"
            );
            return Err(tokens.error_at(place, problem));
        }
        tokens.note(format!("`{name}` is listed as a generator, so it is that and not a product"));
        self.whole_name.get_or_insert((name.into(), place));
        self.refuse_a_name_among_runs(tokens)
    }

    fn refuse_a_name_among_runs(&self, tokens: &Tokens) -> Result<()> {
        let Some((name, place)) = self.whole_name.as_ref().filter(|_| self.has_runs) else { return Ok(()) };
        let problem = format!(
            "`{name}` may be the generator of that name or a product, since other products here have no `*`; write `*` in every \
             product, and `{name}` is then the generator"
        );
        Err(tokens.error_at(*place, problem))
    }

    /// Adds a name for a word.
    pub(super) fn define(&mut self, name: String, word: Word) {
        self.longest = self.longest.max(name.len().min(u8::MAX.into()));
        self.names.insert(name, word);
    }

    fn splittings(&self, text: &str) -> Splittings {
        // For each prefix: its number of ways, and the length and the letter of the last name in one of them.
        let mut reached: Vec<(u8, u8, Letter)> = vec![(0, 0, Letter(0)); text.len() + 1];
        reached[0].0 = 1;
        for start in 0..text.len() {
            let ways = reached[start].0;
            for end in (start + 1..=text.len().min(start + self.longest)).take_while(|_| ways > 0) {
                if let Some([letter]) =
                    text.get(start..end).and_then(|name| self.names.get(name)).map(Vec::as_slice)
                {
                    reached[end] = ((reached[end].0 + ways).min(2), (end - start) as u8, *letter);
                }
            }
        }
        let read = reached.iter().rposition(|&(ways, ..)| ways > 0).unwrap_or(0);
        let mut letters = Word::new();
        let mut end = read;
        while end > 0 {
            letters.push(reached[end].2);
            end -= usize::from(reached[end].1);
        }
        letters.reverse();
        Splittings { ways: reached[text.len()].0, letters, read }
    }

    /// The sides of `u`, `u = v` or a longer chain.
    pub(super) fn sides(&mut self, tokens: &mut Tokens, lines: LineBreak) -> Result<Vec<Word>> {
        let mut sides = Vec::new();
        while sides.is_empty() || tokens.eat('=') {
            // After `=`, a lone `e` or `id` that is no generator is the identity.
            let alone = matches!(
                tokens.ahead(1),
                TokenKind::Symbol(',' | ';' | '>' | ')' | '}' | CLOSE_SET) | TokenKind::End
            );
            let identity = alone
                && !sides.is_empty()
                && ["e", "id"].iter().any(|name| !self.is_a_run(name) && tokens.eat_name(name));
            let before = tokens.gap();
            let side = if identity { Word::new() } else { self.word(tokens, lines)? };
            // In `u=v w=x` the space parts more than the signs do.
            let is_tight = !sides.is_empty() && tokens.is_at('=') && before.min(tokens.gap()) == Gap::None;
            if let Some(place) = self.spaced.take().filter(|_| is_tight) {
                return Err(doubtful_break(tokens, place));
            }
            sides.push(self.keep(tokens, side)?);
        }
        Ok(sides)
    }

    /// The relators that make some words equal. A single word is equal to the identity.
    pub(super) fn equate(&self, mut sides: Vec<Word>) -> Vec<Word> {
        if sides.len() == 1 || sides.iter().any(Vec::is_empty) {
            sides.retain(|side| !side.is_empty());
            return sides;
        }
        sides.windows(2).map(|pair| [&pair[0][..], &self.generators.invert(&pair[1])].concat()).collect()
    }

    /// The relators of a chain of equations.
    pub(super) fn chain(&mut self, tokens: &mut Tokens, lines: LineBreak) -> Result<Vec<Word>> {
        self.sides(tokens, lines).map(|sides| self.equate(sides))
    }

    /// Chains separated by commas, up to `close`, which stays.
    pub(super) fn relators(&mut self, tokens: &mut Tokens, close: &TokenKind) -> Result<Vec<Word>> {
        let mut relators = Vec::new();
        while tokens.peek() != close {
            relators.extend(self.chain(tokens, LineBreak::Doubtful)?);
            let is_parted = tokens.eat(',') || tokens.eat(';') || tokens.peek() == close;
            ensure!(is_parted, tokens.unexpected(format!("`,` or {close}")));
        }
        Ok(relators)
    }
}

fn doubtful_break(tokens: &Tokens, place: Position) -> Error {
    let problem = "this may start a new word or go on with the last; put `,` before it for a new one, or `*` for a product";
    tokens.error_at(place, problem)
}

/// How a text is a run of names.
#[derive(Default)]
struct Splittings {
    /// 0, 1, or 2 for more.
    ways: u8,
    /// One run that gets furthest, and how many bytes that is.
    letters: Word,
    read: usize,
}
