//! The GAP syntax of KBMAG's files: records and lists, streamed, and small values kept whole.

use super::scanner::Scanner;
use crate::error::{Result, ensure};

/// The deepest nesting of a value that is kept.
const MAX_DEPTH: usize = 32;

/// The most parts of a value that is kept.
const MAX_PARTS: usize = 200_000;

/// The most bytes in a string.
const MAX_STRING: usize = 1 << 16;

/// A small GAP value.
#[derive(Debug)]
pub(super) enum GapValue {
    /// A number, a name or a word, without spaces. A gap in a list is an empty one.
    Atom(String),
    Text(String),
    List(Vec<GapValue>),
    Record(Vec<(String, GapValue)>),
}

impl GapValue {
    pub(super) fn field(&self, name: &str) -> Option<&GapValue> {
        let GapValue::Record(fields) = self else { return None };
        fields.iter().find(|(field, _)| field == name).map(|(_, value)| value)
    }

    pub(super) fn as_str(&self) -> Option<&str> {
        if let GapValue::Atom(text) | GapValue::Text(text) = self { Some(text) } else { None }
    }

    pub(super) fn as_number(&self) -> Option<u64> {
        self.as_str()?.parse().ok()
    }

    pub(super) fn as_list(&self) -> Option<&[GapValue]> {
        if let GapValue::List(items) = self { Some(items) } else { None }
    }

    /// The names in a record of a finite set, in dense or sparse format, by number from 1.
    pub(super) fn names(&self) -> Option<Vec<&GapValue>> {
        let names = self.field("names")?.as_list()?;
        if self.field("format").and_then(GapValue::as_str) != Some("sparse") {
            return Some(names.iter().collect());
        }
        let mut numbered: Vec<_> = names
            .iter()
            .map(|entry| Some((entry.as_list()?.first()?.as_number()?, entry.as_list()?.get(1)?)))
            .collect::<Option<_>>()?;
        numbered.sort_by_key(|&(number, _)| number);
        (1..).zip(numbered).map(|(expected, (number, name))| (number == expected).then_some(name)).collect()
    }
}

impl Scanner<'_> {
    pub(super) fn identifier(&mut self) -> Result<String> {
        self.skip_space()?;
        self.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'.'))
    }

    pub(super) fn expect_assignment(&mut self) -> Result<()> {
        if self.eat(b':')? && self.eat(b'=')? { Ok(()) } else { Err(self.unexpected("`:=`")) }
    }

    /// A string, with GAP's escapes undone.
    pub(super) fn text(&mut self) -> Result<String> {
        self.expect(b'"')?;
        let mut bytes = Vec::new();
        loop {
            let byte = match self.string_byte()? {
                b'"' => return self.text_at(self.place(), &bytes),
                b'\\' => match self.string_byte()? {
                    b'n' => b'\n',
                    b't' => b'\t',
                    b'r' => b'\r',
                    first @ b'0'..=b'3' => [first, self.string_byte()?, self.string_byte()?]
                        .iter()
                        .try_fold(0, |code, digit| {
                            matches!(digit, b'0'..=b'7').then(|| 8 * code + (digit - b'0'))
                        })
                        .ok_or_else(|| self.error("expected three octal digits after `\\`"))?,
                    other => other,
                },
                other => other,
            };
            if bytes.len() == MAX_STRING {
                return Err(self.error(format!("this string is longer than the limit of {MAX_STRING} bytes")));
            }
            bytes.push(byte);
        }
    }

    fn string_byte(&mut self) -> Result<u8> {
        let byte = self.peek()?.filter(|&byte| byte != b'\n').ok_or_else(|| self.unexpected("`\"`"))?;
        self.bump();
        Ok(byte)
    }

    /// Reads `rec( … )`, calling `field` with each name to read its value.
    pub(super) fn record(&mut self, field: impl FnMut(&mut Self, &str) -> Result<()>) -> Result<()> {
        let place = self.skip_space().map(|_| self.place())?;
        ensure!(self.identifier()? == "rec", self.error_at(place, "expected a record, `rec(`"));
        self.fields(field)
    }

    /// Reads the `( … )` of a record.
    pub(super) fn fields(&mut self, mut field: impl FnMut(&mut Self, &str) -> Result<()>) -> Result<()> {
        self.expect(b'(')?;
        while !self.eat(b')')? {
            let name = self.identifier()?;
            ensure!(!name.is_empty(), self.unexpected("a field name or `)`"));
            self.expect_assignment()?;
            self.skip_space()?;
            field(self, &name)?;
            ensure!(self.eat(b',')? || self.peek()? == Some(b')'), self.unexpected("`,` or `)`"));
        }
        Ok(())
    }

    /// Reads `[ … ]`, calling `item` with each index to read that entry. Gaps are passed over.
    #[inline(always)]
    pub(super) fn list(&mut self, mut item: impl FnMut(&mut Self, u64) -> Result<()>) -> Result<()> {
        self.expect(b'[')?;
        for index in 0.. {
            if !matches!(self.skip_space()?, Some(b',' | b']')) {
                item(self, index)?;
            }
            if !self.eat(b',')? {
                break;
            }
        }
        if self.eat(b']')? { Ok(()) } else { Err(self.unexpected("`,` or `]`")) }
    }

    /// Passes over a value of any size.
    pub(super) fn skip_value(&mut self) -> Result<()> {
        let mut depth = 0u64;
        loop {
            match self.skip_space()? {
                None => return Err(self.unexpected("the rest of a value")),
                Some(b',' | b')' | b']') if depth == 0 => return Ok(()),
                Some(b'"') => _ = self.text()?,
                Some(byte) => {
                    depth = depth + u64::from(matches!(byte, b'(' | b'['))
                        - u64::from(matches!(byte, b')' | b']'));
                    self.bump();
                }
            }
        }
    }

    /// Reads a small value.
    pub(super) fn value(&mut self) -> Result<GapValue> {
        self.nested_value(0, &mut 0)
    }

    fn nested_value(&mut self, depth: usize, parts: &mut usize) -> Result<GapValue> {
        *parts += 1;
        ensure!(
            depth <= MAX_DEPTH && *parts <= MAX_PARTS,
            self.error(format!("this value passes the limit of {MAX_PARTS} parts or of {MAX_DEPTH} levels"))
        );
        match self.skip_space()? {
            Some(b'"') => return self.text().map(GapValue::Text),
            Some(b'[') => {
                let mut items = Vec::new();
                self.list(|scanner, index| {
                    items.resize_with((index as usize).min(MAX_PARTS), || GapValue::Atom(String::new()));
                    items.push(scanner.nested_value(depth + 1, parts)?);
                    Ok(())
                })?;
                return Ok(GapValue::List(items));
            }
            _ => {}
        }
        let mut atom = self.identifier()?;
        let mut open = 0;
        if atom == "rec" && self.skip_space()? == Some(b'(') {
            let mut fields = Vec::new();
            self.fields(|scanner, name| {
                scanner.nested_value(depth + 1, parts).map(|value| fields.push((name.into(), value)))
            })?;
            return Ok(GapValue::Record(fields));
        }
        while let Some(byte) =
            self.skip_space()?.filter(|&byte| open > 0 || !matches!(byte, b',' | b')' | b']' | b':'))
        {
            open += i64::from(byte == b'(') - i64::from(byte == b')');
            atom.extend((atom.len() < 4096).then_some(byte as char));
            self.bump();
        }
        Ok(GapValue::Atom(atom))
    }
}
