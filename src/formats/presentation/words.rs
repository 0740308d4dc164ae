//! Words: products, powers, conjugates, commutators, and chains of equations.

use hashbrown::HashMap;

use super::MAX_LENGTH;
use super::lexer::{Kind, Place, Tokens};
use crate::automata::{Letter, Word};
use crate::error::Result;
use crate::group::Generators;

/// The most letters that reading one text may write, so that no input can keep the parser busy.
const MAX_WORK: usize = 64 * MAX_LENGTH;

/// The names that words may use.
pub(super) struct Scope {
    pub(super) generators: Generators,
    /// The letters, and a script's variables.
    pub(super) names: HashMap<String, Word>,
    /// Whether `ab` may stand for `a*b`.
    pub(super) juxtaposed: bool,
    /// Letters that finished words and the open brackets hold.
    held: usize,
    work: usize,
}

impl Scope {
    pub(super) fn new(generators: Generators) -> Scope {
        let mut names: HashMap<String, Word> = HashMap::new();
        // `x_1` may also be typed `x1`, unless that names something else.
        for plain in [true, false] {
            for (name, letter) in generators.names.iter().zip(generators.pairs().singles()) {
                let name = if plain && !name.starts_with('_') { name.replace('_', "") } else { name.clone() };
                names.insert(name, vec![letter]);
            }
        }
        Scope { generators, names, juxtaposed: true, held: 0, work: 0 }
    }

    /// Allows a word of `length` letters to be made.
    fn allow(&mut self, tokens: &Tokens, place: Place, length: usize) -> Result<()> {
        self.work = self.work.saturating_add(length);
        if length.saturating_add(self.held) > MAX_LENGTH || self.work > MAX_WORK {
            let problem = format!("written out, the words are longer than the limit of {MAX_LENGTH} letters");
            return Err(tokens.error_at(place, problem));
        }
        Ok(())
    }

    /// Counts a word that is kept against the limit.
    pub(super) fn keep(&mut self, tokens: &Tokens, word: Word) -> Result<Word> {
        self.allow(tokens, tokens.place(), word.len() + 1)?;
        self.held += word.len() + 1;
        Ok(word)
    }

    /// A product of factors.
    pub(super) fn word(&mut self, tokens: &mut Tokens) -> Result<Word> {
        self.product(tokens, None)
    }

    /// A product of factors. With `line`, it ends where that line does.
    pub(super) fn product(&mut self, tokens: &mut Tokens, line: Option<u32>) -> Result<Word> {
        let (mut word, held, mut divide) = (Word::new(), self.held, false);
        loop {
            let factor = self.factor(tokens)?;
            self.allow(tokens, tokens.place(), factor.len())?;
            self.held += factor.len();
            word.extend(if divide { self.generators.invert(&factor) } else { factor });
            divide = tokens.eat('/');
            let follows = matches!(tokens.peek(), Kind::Name(_) | Kind::Symbol('(' | '[' | '{'));
            if !(divide || tokens.eat('*') || (follows && line.is_none_or(|line| tokens.place().0 == line))) {
                self.held = held;
                return Ok(word);
            }
        }
    }

    /// An atom with its exponents. In a run of names such as `ab^2` they apply to the last.
    fn factor(&mut self, tokens: &mut Tokens) -> Result<Word> {
        let (mut before, mut base) = self.atom(tokens)?;
        while tokens.eat('^') {
            let place = tokens.place();
            let bracket = [('(', ')'), ('{', '}')].into_iter().find(|&(open, close)| {
                let number = 1 + usize::from(matches!(tokens.ahead(1), Kind::Symbol('-' | '+')));
                let closed = matches!(tokens.ahead(number), Kind::Number(_))
                    && *tokens.ahead(number + 1) == Kind::Symbol(close);
                *tokens.peek() == Kind::Symbol(open) && closed
            });
            bracket.map(|(open, _)| tokens.eat(open));
            if !tokens.eat('+') && tokens.eat('-') {
                base = self.generators.invert(&base);
            }
            if let Kind::Number(exponent) = *tokens.peek() {
                tokens.next();
                bracket.map(|(_, close)| tokens.eat(close));
                let exponent =
                    if base.is_empty() { 0 } else { usize::try_from(exponent).unwrap_or(usize::MAX) };
                self.allow(tokens, place, base.len().saturating_mul(exponent))?;
                base = base.repeat(exponent);
                if *tokens.peek() == Kind::Symbol('^') && matches!(tokens.ahead(1), Kind::Number(_)) {
                    return Err(tokens.error("a power of a power is ambiguous; put brackets round the first"));
                }
                continue;
            }
            if !matches!(tokens.peek(), Kind::Name(_) | Kind::Symbol('(' | '[' | '{')) {
                return Err(tokens.unexpected("an integer or a word as the exponent"));
            }
            self.held += base.len();
            let (first, by) = self.atom(tokens)?;
            self.held -= base.len();
            if !first.is_empty() {
                return Err(tokens.error_at(place, "this exponent is ambiguous; write a^(bc) or a^b*c"));
            }
            tokens.note("a conjugate x^y is read as y^-1*x*y".into());
            self.allow(tokens, place, base.len() + 2 * by.len())?;
            base = [self.generators.invert(&by), base, by].concat();
        }
        before.extend(base);
        Ok(before)
    }

    /// The last atom in the next token or brackets, after any that come before it in a run of names.
    fn atom(&mut self, tokens: &mut Tokens) -> Result<(Word, Word)> {
        let place = tokens.place();
        let atom = match tokens.peek().clone() {
            Kind::Number(1) => {
                tokens.next();
                Word::new()
            }
            Kind::Symbol(open @ ('(' | '[' | '{')) => {
                tokens.next();
                self.bracketed(tokens, open)?
            }
            Kind::Name(name) => {
                tokens.next();
                return self.named(tokens, &name, place);
            }
            _ => return Err(tokens.unexpected("a generator, `1` or a bracket")),
        };
        Ok((Word::new(), atom))
    }

    /// A word in brackets, or with commas a commutator, nested to the left.
    fn bracketed(&mut self, tokens: &mut Tokens, open: char) -> Result<Word> {
        let mut word = self.word(tokens)?;
        while open != '{' && tokens.eat(',') {
            self.held += word.len();
            let (place, other) = (tokens.place(), self.word(tokens)?);
            self.held -= word.len();
            tokens.note("a commutator [x,y] is read as x^-1*y^-1*x*y".into());
            self.allow(tokens, place, 2 * (word.len() + other.len()))?;
            word = [self.generators.invert(&word), self.generators.invert(&other), word, other].concat();
        }
        tokens.expect(match open {
            '(' => ')',
            '[' => ']',
            _ => '}',
        })?;
        Ok(word)
    }

    fn named(&mut self, tokens: &mut Tokens, name: &str, place: Place) -> Result<(Word, Word)> {
        if let (Kind::Symbol('['), Kind::Number(index), Kind::Symbol(']')) =
            (tokens.peek(), tokens.ahead(1), tokens.ahead(2))
            && let Some(word) = self.names.get(&format!("{name}.{index}"))
        {
            tokens.at += 3;
            return Ok((Word::new(), word.clone()));
        }
        if let Some(word) = self.names.get(name).cloned() {
            if self.juxtaposed && self.splittings(name).0 > 1 {
                tokens.note(format!("`{name}` is read as one generator; write `*` where a product is meant"));
            }
            return Ok((Word::new(), word));
        }
        match name {
            "IdWord" => return Ok(Default::default()),
            "One" | "Id" | "Identity" if tokens.eat('(') => {
                tokens.skip_value();
                return tokens.expect(')').map(|()| Default::default());
            }
            "Comm" if tokens.eat('(') => return Ok((Word::new(), self.bracketed(tokens, '(')?)),
            "Inverse" if tokens.eat('(') => {
                let word = self.bracketed(tokens, '(')?;
                return Ok((Word::new(), self.generators.invert(&word)));
            }
            _ => {}
        }
        let (ways, mut letters, read) =
            if self.juxtaposed { self.splittings(name) } else { (0, Word::new(), 0) };
        match ways {
            0 => {
                let (known, unknown) = name.split_at(read);
                let list = self.generators.names.join(", ");
                let problem = format!("unknown generator `{unknown:.40}`; the generators and inverses are {list:.200}");
                Err(tokens.error_at((place.0, place.1 + known.chars().count() as u32), problem))
            }
            1 => {
                let last = letters.split_off(letters.len() - 1);
                Ok((letters, last))
            }
            _ => Err(tokens.error_at(place, format!("`{name:.40}` is ambiguous: it splits into generators in several ways; write `*` between them"))),
        }
    }

    /// In how many ways (0, 1, or 2 for more) `text` is a run of names, one such run, and how far any gets.
    fn splittings(&self, text: &str) -> (u8, Word, usize) {
        let longest = self.generators.names.iter().map(String::len).max().unwrap_or(0);
        let mut reached: Vec<(u8, u8, Letter)> = vec![(0, 0, Letter(0)); text.len() + 1];
        reached[0].0 = 1;
        for start in 0..text.len() {
            for end in (start + 1..=text.len().min(start + longest))
                .take_while(|_| reached[start].0 > 0)
                .collect::<Vec<_>>()
            {
                if let Some([letter]) =
                    text.get(start..end).and_then(|name| self.names.get(name)).map(Vec::as_slice)
                {
                    reached[end] = ((reached[end].0 + reached[start].0).min(2), (end - start) as u8, *letter);
                }
            }
        }
        let read = reached.iter().rposition(|&(ways, ..)| ways > 0).unwrap_or(0);
        let (mut letters, mut end) = (Word::new(), read);
        while end > 0 {
            letters.push(reached[end].2);
            end -= usize::from(reached[end].1);
        }
        letters.reverse();
        (reached[text.len()].0, letters, read)
    }

    /// The relators of `u`, `u = v` or a longer chain.
    pub(super) fn chain(&mut self, tokens: &mut Tokens, line: Option<u32>) -> Result<Vec<Word>> {
        let mut sides = Vec::new();
        while sides.is_empty() || tokens.eat('=') {
            // After `=`, a lone `e` or `id` that is no generator is the identity.
            let alone =
                matches!(tokens.ahead(1), Kind::Symbol(',' | ';' | '>') | Kind::End) && !sides.is_empty();
            let identity = alone
                && ["e", "id"].iter().any(|name| !self.names.contains_key(*name) && tokens.eat_name(name));
            let side = if identity { Word::new() } else { self.product(tokens, line)? };
            sides.push(self.keep(tokens, side)?);
        }
        if sides.len() == 1 || sides.iter().any(Vec::is_empty) {
            sides.retain(|side| !side.is_empty());
            return Ok(sides);
        }
        Ok(sides.windows(2).map(|pair| [&pair[0][..], &self.generators.invert(&pair[1])].concat()).collect())
    }

    /// Chains separated by commas, up to `close`, which stays.
    pub(super) fn relators(&mut self, tokens: &mut Tokens, close: &Kind) -> Result<Vec<Word>> {
        let mut relators = Vec::new();
        while tokens.peek() != close {
            relators.extend(self.chain(tokens, None)?);
            if !(tokens.eat(',') || tokens.eat(';') || tokens.peek() == close) {
                return Err(tokens.unexpected(format!("`,` or {close}")));
            }
        }
        Ok(relators)
    }
}
