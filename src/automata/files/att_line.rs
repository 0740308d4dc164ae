//! One line of AT&T text, cut into its fields.
//!
//! OpenFst and HFST part fields by any white space, and foma by tabs alone, so that its symbols may hold spaces. None of
//! them has comments, so `#` is a symbol wherever it could be one.

/// Where in the line something is wrong, and what.
pub(super) type Fault = (usize, &'static str);

const NO_WEIGHT: &str =
    "expected `source target label`, or a final state with no weight; the line may be truncated";

/// Why a line is more than an acceptor's edge.
pub(super) const NOT_AN_ACCEPTOR: &str =
    "this is a weight or a second label; only unweighted acceptors can be read";

/// Some bytes of a line, and where they start.
#[derive(Clone, Copy)]
pub(super) struct Field<'a> {
    pub(super) at: usize,
    pub(super) text: &'a [u8],
}

impl Field<'_> {
    /// Its value, if it is all digits and not too long.
    #[inline(always)]
    pub(super) fn number(self) -> Option<u64> {
        let digit = |value: u64, byte: &u8| {
            let digit = Some(byte.wrapping_sub(b'0')).filter(|&digit| digit < 10)?;
            value.checked_mul(10)?.checked_add(digit.into())
        };
        self.text.iter().try_fold(0, digit).filter(|&value| value != u64::MAX && !self.text.is_empty())
    }

    fn weight(self) -> Option<f64> {
        std::str::from_utf8(self.text).ok()?.parse().ok()
    }

    #[inline(always)]
    fn state(self) -> Result<u64, Fault> {
        let is_numeral = || self.text.iter().all(u8::is_ascii_digit);
        let problem =
            || if is_numeral() { "this number is too large" } else { "expected the number of a state" };
        self.number().ok_or_else(|| (self.at, problem()))
    }
}

/// What a line says.
pub(super) enum Line<'a> {
    /// A state, and whether it is final.
    State(u64, bool),
    /// An edge. A second label is given only if it differs from the first, or both are `0`.
    Edge { source: u64, target: u64, label: Field<'a>, second: Option<Field<'a>>, has_weight: bool },
}

/// The fields of a line that are still to come.
#[derive(Clone, Copy)]
struct Fields<'a> {
    line: &'a [u8],
    at: usize,
}

impl<'a> Iterator for Fields<'a> {
    type Item = Field<'a>;

    #[inline(always)]
    fn next(&mut self) -> Option<Field<'a>> {
        let is_space = |byte: &u8| matches!(byte, b' ' | b'\t');
        let at = self.at + self.line[self.at..].iter().position(|byte| !is_space(byte))?;
        self.at = self.line[at..].iter().position(is_space).map_or(self.line.len(), |length| at + length);
        Some(Field { at, text: &self.line[at..self.at] })
    }
}

impl<'a> Fields<'a> {
    /// Takes foma's symbol with a space in it: one that stands twice between tabs, or is nothing but spaces.
    #[inline(always)]
    fn spaced_symbol(&mut self) -> Option<Field<'a>> {
        let rest = self.line[self.at..].strip_prefix(b"\t").filter(|rest| rest.contains(&b' '))?;
        let mut columns = rest.split(|&byte| byte == b'\t');
        let text = columns.next().filter(|text| text.contains(&b' '))?;
        let copies = match columns.next() {
            Some(second) if second == text => 2,
            None if text.iter().all(|&byte| byte == b' ') => 1,
            _ => return None,
        };
        let at = self.at + 1;
        self.at += copies * (1 + text.len());
        Some(Field { at, text })
    }

    /// The next field, unless it starts a comment.
    #[inline(always)]
    fn before_a_comment(&mut self) -> Option<Field<'a>> {
        self.next().filter(|field| !field.text.starts_with(b"#"))
    }

    /// Whether the rest could not be a weight, so that the field before it is no label.
    fn is_prose(mut self) -> bool {
        self.next().is_some_and(|field| field.weight().is_none() || self.next().is_some())
    }
}

/// Reads a line that is not blank. If the labels are known to be `numbers`, none starts with `#`.
#[inline(always)]
pub(super) fn parse(line: &[u8], numbers: bool) -> Result<Line<'_>, Fault> {
    let mut fields = Fields { line, at: 0 };
    let source = fields.next().ok_or((0, NO_WEIGHT))?.state()?;
    let Some(after) = fields.before_a_comment() else { return Ok(Line::State(source, true)) };
    let spaced = fields.spaced_symbol();
    let label = spaced.or_else(|| if numbers { fields.before_a_comment() } else { fields.next() });
    let Some(label) = label.filter(|label| after.number().is_some() || !label.text.starts_with(b"#")) else {
        return match after.weight() {
            Some(0.0) => Ok(Line::State(source, true)),
            Some(f64::INFINITY) => Ok(Line::State(source, false)),
            _ => Err((after.at, NO_WEIGHT)),
        };
    };
    let target = after.state()?;
    let edge = |second, has_weight| Line::Edge { source, target, label, second, has_weight };
    let mut has_weight = false;
    let second = match if spaced.is_some() { None } else { fields.next() } {
        Some(second) if second.text == label.text => Some(second).filter(|_| label.text == b"0"),
        Some(second) if second.text.starts_with(b"#") && (numbers || fields.is_prose()) => {
            return Ok(edge(None, false));
        }
        Some(second) if second.text.contains(&b'.') && second.weight() == Some(0.0) => {
            has_weight = true;
            None
        }
        second => second,
    };
    while let Some(weight) = fields.before_a_comment() {
        if std::mem::replace(&mut has_weight, true) || weight.weight() != Some(0.0) {
            return Err((weight.at, NOT_AN_ACCEPTOR));
        }
    }
    Ok(edge(second, has_weight))
}
