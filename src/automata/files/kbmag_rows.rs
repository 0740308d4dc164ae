//! The quick way through a sparse table in KBMAG's format, on all threads.
//!
//! It takes only *plain* rows, as programs write them: pairs of numbers in range, with white space between them. Whatever else
//! comes is left to the reader that can say what it means, or what is wrong with it.

use super::scanner::Scanner;
use crate::engine::{Engine, Layout};
use crate::error::Result;
use crate::store::Reservation;

/// The memory for a byte of text: itself, and its share of an edge or a row in a growing list.
const MEMORY_PER_BYTE: usize = 8;

/// The value and length of the digits that start a word, if there are any. They are all taken at once, without branches.
#[inline(always)]
fn leading_number(word: &[u8; 8]) -> Option<(u64, usize)> {
    const ONES: u64 = u64::MAX / 255;
    let digits = u64::from_le_bytes(*word) ^ (ONES * u64::from(b'0'));
    // The top bit of the first byte that is over 9. Its carry only spoils those after it.
    let length = ((digits.wrapping_add(ONES * 0x76) | digits) & (ONES * 0x80)).trailing_zeros() / 8;
    let digits = digits.checked_shl(64 - 8 * length)?;
    let tens = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let thousands = (tens * 100 + (tens >> 16)) & 0x0000_ffff_0000_ffff;
    Some(((thousands * 10_000 + (thousands >> 32)) & 0xffff_ffff, length as usize))
}

/// The packed edge of the plain pair that starts some text, and the text after it.
#[inline(always)]
pub(super) fn plain_pair(text: &[u8], layout: Layout, states: u64) -> Option<(u64, &[u8])> {
    let mut rest = text.strip_prefix(b"[")?;
    let mut number = |bound: u64, after: u8| {
        let (value, length) = leading_number(rest.first_chunk()?)?;
        let (&next, tail) = rest[length..].split_first()?;
        rest = tail;
        Some(value.wrapping_sub(1)).filter(|&index| index < bound && next == after)
    };
    let letter = number(layout.letters.into(), b',')?;
    let target = number(states, b']')?;
    Some((layout.edge(letter as u32, target), rest))
}

/// The text after any spaces and line breaks, which it counts.
#[inline(always)]
fn after_space<'a>(mut text: &'a [u8], lines: &mut u64) -> &'a [u8] {
    loop {
        text = match text {
            [b' ' | b'\t', rest @ ..] => rest,
            [b'\n', rest @ ..] | [b'\r', b'\n', rest @ ..] => {
                *lines += 1;
                rest
            }
            _ => return text,
        }
    }
}

/// The plain rows at the start of a piece of text.
#[derive(Default)]
struct ParsedText {
    edges: Vec<u64>,
    /// The end of each row's edges.
    ends: Vec<usize>,
    /// The bytes up to the end of the last row, and the line breaks among them.
    length: usize,
    lines: u64,
}

impl ParsedText {
    /// Reads rows with commas between them, until one ends at `end` or the next is not plain, which gives `None`.
    fn read(&mut self, text: &[u8], end: usize, layout: Layout, states: u64) -> Option<()> {
        let mut rest = text;
        let mut lines = 0;
        let mut row = Vec::new();
        while self.length < end {
            rest = after_space(after_space(rest, &mut lines).strip_prefix(b"[")?, &mut lines);
            row.clear();
            let mut has_more = !rest.starts_with(b"]");
            while has_more {
                let (edge, after) = plain_pair(rest, layout, states)?;
                row.push(edge);
                has_more = after.starts_with(b",");
                rest = after_space(&after[usize::from(has_more)..], &mut lines);
            }
            rest = rest.strip_prefix(b"]")?;
            layout.sort(&mut row);
            self.edges.extend(&row);
            self.ends.push(self.edges.len());
            self.length = text.len() - rest.len();
            self.lines = lines;
            rest = rest.strip_prefix(b",")?;
        }
        Some(())
    }
}

/// The reader of plain rows.
pub(super) struct PlainRows<'a> {
    engine: &'a Engine,
    layout: Layout,
    states: u64,
    /// The bytes that are read at once, and the offset in the file before which none are tried.
    window: usize,
    next_try: u64,
    _memory: Reservation,
}

impl<'a> PlainRows<'a> {
    /// For a table whose number of states is `states`.
    pub(super) fn new(engine: &'a Engine, layout: Layout, states: u64) -> Result<PlainRows<'a>> {
        let window = (engine.available() / 16 / MEMORY_PER_BYTE).min(engine.threads << 20);
        let memory = engine.reserve(window * MEMORY_PER_BYTE, "the buffers of a file")?;
        Ok(PlainRows { engine, layout, states, window, next_try: 0, _memory: memory })
    }

    /// Takes up to `most` plain rows, but not the comma after the last, and gives `visit` the edges of each. Returns their number.
    pub(super) fn take(
        &mut self,
        scanner: &mut Scanner,
        most: u64,
        mut visit: impl FnMut(&[u64]) -> Result<()>,
    ) -> Result<u64> {
        let offset = scanner.offset();
        if offset < self.next_try {
            return Ok(0);
        }
        let text = scanner.ahead(self.window)?;
        let text = &text[..text.len().min(self.window)];
        // These are guesses at the commas between rows. One is right if the piece before it ends there.
        let comma_after = |at: usize| Some(at + text[at..].windows(3).position(|it| it == b"]],")? + 2);
        let count = 2 * self.engine.threads;
        let mut ends = Vec::from_iter((1..count).filter_map(|piece| comma_after(text.len() * piece / count)));
        ends.push(text.len());
        ends.dedup();
        let starts = [0].into_iter().chain(ends.iter().map(|end| end + 1));
        let pieces = self.engine.run(starts.zip(&ends), |(start, &end)| {
            let mut piece = ParsedText::default();
            piece.read(&text[start..], end.saturating_sub(start), self.layout, self.states);
            Ok((start, piece))
        })?;

        let mut rows = 0;
        let mut length = 0;
        let mut lines = 0;
        for (start, piece) in pieces {
            let follows = start == 0 || (rows > 0 && start == length + 1);
            if !follows || piece.ends.is_empty() || rows + piece.ends.len() as u64 > most {
                break;
            }
            let starts = [0].iter().chain(&piece.ends);
            starts.zip(&piece.ends).try_for_each(|(&start, &end)| visit(&piece.edges[start..end]))?;
            rows += piece.ends.len() as u64;
            length = start + piece.length;
            lines += piece.lines;
        }
        if 2 * length < text.len() {
            self.next_try = offset + text.len() as u64;
        }
        scanner.advance_over_lines(length, lines);
        Ok(rows)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::Random;

    #[test]
    fn digits_end_at_any_other_byte() {
        let random = &mut Random::new(0, 0);
        for (length, after) in (0..=8).flat_map(|length| (0..=u8::MAX).map(move |after| (length, after))) {
            let mut word = [(); 8].map(|()| b'0' + random.below(10) as u8);
            word[length..].iter_mut().step_by(2).for_each(|byte| *byte = after);
            let digits =
                String::from_iter(word.iter().take_while(|it| it.is_ascii_digit()).map(|&it| char::from(it)));
            assert_eq!(leading_number(&word), digits.parse().ok().map(|value| (value, digits.len())));
        }
    }
}
