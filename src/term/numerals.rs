//! Church numerals: written out, or folded into a term whose size follows their digits.

use num_bigint::BigUint;

use super::{Index, Pool, Term, View};
use crate::budget::{Meter, Stop};

/// The most decimal digits of a numeral or a count. Multiplying two such numbers still takes under a second.
pub const MOST_DIGITS: usize = 1_000_000;

/// The base of a folded numeral, and so the least number that is worth folding.
pub const LEAST_FOLDED: u32 = 256;

impl<'p> Pool<'p> {
    /// The numeral `\f x. f (f (… x))`. It takes a node for each `f`.
    pub fn numeral(self, value: u32) -> Term<'p> {
        let successor = self.var(Index(1));
        self.abs(self.abs((0..value).fold(self.var(Index(0)), |rest, _| self.app(successor, rest))))
    }

    /// The same for a numeral that a user wrote, which may be too large for the limits.
    pub(crate) fn numeral_within(self, value: u32, hints: bool, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        meter.spend(value.into())?;
        if value >= LEAST_FOLDED {
            // The pool may have its nodes already, so they are not added to what is there.
            meter.check(value as usize * Self::NODE_BYTES)?;
        }
        let successor = self.var(Index(1));
        let mut body = self.var(Index(0));
        for _ in 0..value {
            meter.tick(|| self.footprint())?;
            body = self.app(successor, body);
        }
        Ok(if hints { self.abs_named("f", self.abs_named("x", body)) } else { self.abs(self.abs(body)) })
    }

    /// The numeral with these decimal digits, folded unless it is so small that writing it out takes no time.
    pub(crate) fn lazy_numeral(self, digits: &str) -> Term<'p> {
        const LEAST_FOLDED_LITERAL: u32 = 4096;
        match numeral(digits) {
            Some(value @ ..LEAST_FOLDED_LITERAL) => self.numeral(value),
            _ => self.folded_numeral(&numeral_value(digits)),
        }
    }

    /// The numeral with these decimal digits, as one leaf unless it is small. No engine knows such a leaf: it is for terms
    /// that are only printed or stored.
    pub(crate) fn numeral_literal(self, digits: &str) -> Term<'p> {
        match numeral(digits) {
            Some(value @ ..LEAST_FOLDED) => self.numeral(value),
            _ => self.digits(digits.trim_start_matches('0')),
        }
    }

    /// The same leaf for a numeral of any size.
    pub(crate) fn digits(self, digits: &str) -> Term<'p> {
        self.intern_name(digits, true)
    }

    /// A term that reduces to the numeral, with four nodes for each digit in base 256: `\f x. high (256 f) (low f x)`.
    /// Every engine can run it as it is, and those that count [read it back](Term::as_folded_numeral).
    pub(crate) fn folded_numeral(self, value: &BigUint) -> Term<'p> {
        let mut digits = value.to_bytes_be();
        let f = self.var(Index(1));
        let x = self.var(Index(0));
        if digits.len() == 1 {
            digits.insert(0, 0);
        }
        let base = self.app(self.numeral(LEAST_FOLDED), f);
        let mut lows = [None; LEAST_FOLDED as usize];
        digits[1..].iter().fold(self.numeral(digits[0].into()), |high, &digit| {
            let low = lows[usize::from(digit)]
                .get_or_insert_with(|| self.apply(self.numeral(digit.into()), [f, x]));
            self.abs(self.abs(self.apply(high, [base, *low])))
        })
    }
}

impl<'p> Term<'p> {
    /// The number that this numeral stands for.
    pub fn as_numeral(self) -> Option<u32> {
        let mut rest = self.body()?.body()?;
        let mut value = 0;
        while let View::App(function, argument) = rest.view() {
            if !function.is_var(1) {
                return None;
            }
            (rest, value) = (argument, value + 1);
        }
        rest.is_var(0).then_some(value)
    }

    /// The digits, if this is a [numeral as one leaf](Pool::numeral_literal).
    pub(crate) fn as_digits(self) -> Option<&'p str> {
        Some(self.as_free().filter(|name| name.as_owned().is_literal && !self.is_integer())?.as_str())
    }

    /// The number that this [folded numeral](Pool::folded_numeral) stands for.
    pub(crate) fn as_folded_numeral(self) -> Option<BigUint> {
        let mut high = self;
        let mut digits = Vec::new();
        let mut known = super::TermMap::default();
        let mut value_of = |numeral: Self| *known.entry(numeral).or_insert_with(|| numeral.as_numeral());
        while let Some([rest, base, low]) = high.lowest_digit() {
            value_of(base).filter(|&base| base == LEAST_FOLDED)?;
            digits.push(u8::try_from(value_of(low)?).ok()?);
            high = rest;
        }
        if digits.is_empty() {
            return None;
        }
        digits.push(u8::try_from(value_of(high)?).ok()?);
        Some(BigUint::from_bytes_le(&digits))
    }

    /// `high`, `base` and `low`, if this is `\f x. high (base f) (low f x)`.
    fn lowest_digit(self) -> Option<[Self; 3]> {
        let parts = Self::as_application;
        let applied_to =
            |term, index| parts(term).filter(|(_, variable)| variable.is_var(index)).map(|parts| parts.0);
        let (function, low) = parts(self.body()?.body()?)?;
        let (high, base) = parts(function)?;
        Some([high, applied_to(base, 1)?, applied_to(applied_to(low, 0)?, 1)?])
    }

    pub(crate) fn has_folded_numeral(self) -> bool {
        let may_have = |term: Self| !term.is_normal() && term.capped_size() > 2 * LEAST_FOLDED;
        may_have(self) && self.distinct(may_have).any(|term| term.as_folded_numeral().is_some())
    }
}

/// The value of a name of digits, saturating.
pub fn numeral(name: &str) -> Option<u32> {
    (!name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| name.parse().unwrap_or(u32::MAX))
}

/// The exact value of a name of digits.
pub fn numeral_value(digits: &str) -> BigUint {
    /// Reading digit by digit is quadratic, so a longer number is read by halves.
    const FEW_DIGITS: usize = 2000;
    if digits.len() <= FEW_DIGITS {
        return digits.parse().unwrap_or_default();
    }
    let (high, low) = digits.split_at(digits.len() / 2);
    numeral_value(high.trim_start_matches('0')) * BigUint::from(10_u8).pow(low.len() as u32)
        + numeral_value(low)
}
