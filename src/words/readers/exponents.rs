//! Integers as exponents: a number or a parameter, or in brackets any sum of products of powers of them.

use hashbrown::HashMap;

use super::MAX_LENGTH;
use super::lexer::TokenKind;
use super::tokens::Tokens;
use crate::error::{Error, Result, ensure};

/// Refuses a `^` after a power. Magma groups such a tower to the right, KBMAG to the left, and GAP not at all.
pub(super) fn refuse_tower(tokens: &Tokens) -> Result<()> {
    ensure!(!tokens.is_at('^'), tokens.error("a power of a power is ambiguous; write (x^m)^n or x^(m^n)"));
    Ok(())
}

/// Takes the exponent that is next, if it is an integer.
pub(super) fn integer(tokens: &mut Tokens, parameters: &HashMap<String, i64>) -> Result<Option<i64>> {
    let start = tokens.at;
    match (Evaluator { tokens, parameters }).signed(Evaluator::atom) {
        Ok(value) => Ok(Some(value)),
        Err(BadExponent::Fault(error)) => Err(error),
        Err(BadExponent::NotAnInteger) => {
            tokens.at = start;
            Ok(None)
        }
    }
}

enum BadExponent {
    NotAnInteger,
    Fault(Error),
}

type Evaluated = Result<i64, BadExponent>;

struct Evaluator<'a> {
    tokens: &'a mut Tokens,
    parameters: &'a HashMap<String, i64>,
}

impl Evaluator<'_> {
    fn exact(&self, result: Option<i64>) -> Evaluated {
        let problem =
            || format!("the exponent before this is not an integer within the limit of {MAX_LENGTH}");
        result.ok_or_else(|| BadExponent::Fault(self.tokens.error(problem())))
    }

    fn signed(&mut self, size: fn(&mut Self) -> Evaluated) -> Evaluated {
        let sign = if !self.tokens.eat('+') && self.tokens.eat('-') { -1 } else { 1 };
        let size = size(self)?;
        self.exact(size.checked_mul(sign))
    }

    fn atom(&mut self) -> Evaluated {
        let close = match self.tokens.next() {
            TokenKind::Number(number) => return self.exact(i64::try_from(number).ok()),
            TokenKind::Name(name) => {
                return self.parameters.get(&*name).copied().ok_or(BadExponent::NotAnInteger);
            }
            TokenKind::Symbol('(') => ')',
            TokenKind::Symbol('{') => '}',
            _ => return Err(BadExponent::NotAnInteger),
        };
        let sum = self.sum()?;
        if self.tokens.eat(close) { Ok(sum) } else { Err(BadExponent::NotAnInteger) }
    }

    fn power(&mut self) -> Evaluated {
        let base = self.atom()?;
        if !self.tokens.eat('^') {
            return Ok(base);
        }
        let exponent = self.signed(Self::atom)?;
        refuse_tower(self.tokens).map_err(BadExponent::Fault)?;
        self.exact(u32::try_from(exponent).ok().and_then(|exponent| base.checked_pow(exponent)))
    }

    fn sum(&mut self) -> Evaluated {
        let mut sum = 0i64;
        loop {
            let mut product = self.signed(Self::power)?;
            while self.tokens.eat('*') {
                let factor = self.signed(Self::power)?;
                product = self.exact(product.checked_mul(factor))?;
            }
            sum = self.exact(sum.checked_add(product))?;
            if !self.tokens.is_at('+') && !self.tokens.is_at('-') {
                return Ok(sum);
            }
        }
    }
}
