//! Reading lines of tokens. Every token is used, or the file is refused.

use std::io::{BufRead, Read};

use num_bigint::BigInt;

use crate::budget::Budget;
use crate::refusal::{Refusal, Result};

/// Every number that counts or names something is below this, so it fits in 32 bits and a sum of two cannot wrap.
pub const LIMIT: usize = 1 << 30;

/// The most bytes in a line.
const LONGEST_LINE: usize = 1 << 28;

/// The most digits in an integer, since reading one takes quadratic time.
const LONGEST_INTEGER: usize = 1 << 20;

/// Some editors put this at the start of a file.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Input<'a> {
    source: &'a mut dyn BufRead,
    pub budget: &'a Budget<'a>,
    line: Vec<u8>,
    /// Where the next token starts.
    at: usize,
    /// The number of the current line, from 1.
    pub number: u64,
}

impl<'a> Input<'a> {
    pub fn new(source: &'a mut dyn BufRead, budget: &'a Budget<'a>) -> Input<'a> {
        Input { source, budget, line: Vec::new(), at: 0, number: 0 }
    }

    pub fn expected<T>(&self, what: &str) -> Result<T> {
        Err(Refusal::Unreadable(format!("expected {what}")))
    }

    /// Whether the line has another token.
    pub fn has_more(&self) -> bool {
        self.at < self.line.len()
    }

    fn skip(&mut self, white: bool) {
        self.at += self.line[self.at..].iter().take_while(|byte| byte.is_ascii_whitespace() == white).count();
    }

    /// Moves to the next line, and returns whether there is one.
    pub fn try_line(&mut self) -> Result<bool> {
        if self.has_more() {
            return self.expected("the end of the line");
        }
        self.line.clear();
        self.at = 0;
        self.number += 1;
        while self.line.last() != Some(&b'\n') {
            self.budget.scope(|| self.budget.charge(self.line.len(), 2))?;
            match self.source.take(1 << 16).read_until(b'\n', &mut self.line) {
                Err(error) => return Err(Refusal::Unreadable(error.to_string())),
                Ok(0) => break,
                Ok(_) if self.line.len() > if self.number == 1 { 100 } else { LONGEST_LINE } => {
                    return self.expected("a shorter line");
                }
                Ok(_) => {}
            }
        }
        if self.number == 1 && self.line.starts_with(BYTE_ORDER_MARK) {
            self.at = BYTE_ORDER_MARK.len();
        }
        self.skip(true);
        Ok(!self.line.is_empty())
    }

    pub fn next_line(&mut self) -> Result<()> {
        if self.try_line()? { Ok(()) } else { self.expected("more, but the file has ended") }
    }

    /// The next token of the line, which is empty if there is none.
    pub fn token(&mut self) -> &[u8] {
        let start = self.at;
        self.skip(false);
        let end = self.at;
        self.skip(true);
        &self.line[start..end]
    }

    /// Moves to a line that must start with `keyword`.
    pub fn line(&mut self, keyword: &str) -> Result<()> {
        self.next_line()?;
        if self.token() == keyword.as_bytes() { Ok(()) } else { self.expected(&format!("`{keyword}`")) }
    }

    /// A number from 0 up to, but not including, `bound`.
    pub fn below(&mut self, bound: usize) -> Result<usize> {
        let digits = self.token();
        let append = |number: usize, &digit: &u8| {
            number.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)? as usize)
        };
        let number = digits.iter().try_fold(0, append).filter(|_| !digits.is_empty());
        match number.filter(|&number| number < bound.min(LIMIT)) {
            Some(number) => Ok(number),
            None => self.expected(&format!("a number below {}", bound.min(LIMIT))),
        }
    }

    /// An integer of any size.
    pub fn integer(&mut self) -> Result<BigInt> {
        let budget = self.budget;
        let digits = self.token();
        budget.charge(digits.len() + 48, 1)?;
        let is_plain = digits.len() <= LONGEST_INTEGER && !digits.contains(&b'_');
        let number = is_plain.then(|| BigInt::parse_bytes(digits, 10)).flatten();
        number.map_or_else(|| self.expected("an integer"), Ok)
    }

    /// One of some keywords.
    pub fn choice<const N: usize>(&mut self, keywords: [&'static str; N]) -> Result<&'static str> {
        let token = self.token();
        let found = keywords.into_iter().find(|keyword| keyword.as_bytes() == token);
        found.map_or_else(|| self.expected(&format!("`{}`", keywords.join("` or `"))), Ok)
    }

    /// The items on the rest of the line.
    pub fn rest<T>(&mut self, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = Vec::new();
        while self.has_more() {
            self.budget.charge(2, size_of::<T>())?;
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// Exactly `count` items on the rest of the line.
    pub fn exactly<T>(&mut self, count: usize, item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let items = self.rest(item)?;
        if items.len() == count { Ok(items) } else { self.expected(&format!("{count} entries")) }
    }

    /// A line with `keyword` and a count, and then so many lines, each with an item.
    pub fn list<T>(&mut self, keyword: &str, mut item: impl FnMut(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        self.line(keyword)?;
        let mut items = Vec::new();
        for _ in 0..self.below(LIMIT)? {
            self.next_line()?;
            self.budget.charge(2, size_of::<T>())?;
            items.push(item(self)?);
        }
        Ok(items)
    }
}
