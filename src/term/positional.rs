//! Numerals in positional notation: plain λ-terms, with a few nodes for each digit, that reduce to a numeral.
//!
//! They are for code that knows no [counts](super::runs): the machine, the prover, and callers of the public API.

use num_bigint::BigUint;

use super::{Index, Pool, Term, TermMap};
use crate::budget::{Meter, Stop};

const BASE: u32 = 256;

impl<'p> Pool<'p> {
    /// `\f x. high (256 f) (low f x)`, where `high` is written in the same way.
    pub(crate) fn positional_numeral(self, value: &BigUint) -> Term<'p> {
        let digits = value.to_bytes_be();
        let f = self.var(Index(1));
        let x = self.var(Index(0));
        let base = self.app(self.numeral(BASE), f);
        let mut lows = [None; BASE as usize];
        digits[1..].iter().fold(self.numeral(digits[0].into()), |high, &digit| {
            let low = lows[usize::from(digit)]
                .get_or_insert_with(|| self.apply(self.numeral(digit.into()), [f, x]));
            self.abs(self.abs(self.apply(high, [base, *low])))
        })
    }

    /// A term with no counts that reduces to `term`.
    pub(crate) fn without_counts(self, term: Term<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        self.with_counts_as(term, meter, |count| self.positional_numeral(count))
    }
}

impl Term<'_> {
    /// The number for which [`Pool::positional_numeral`] gives this term, if that has two digits or more.
    pub(crate) fn as_positional_numeral(self) -> Option<BigUint> {
        let mut high = self;
        let mut digits = Vec::new();
        let mut known = TermMap::default();
        let mut value_of = |numeral: Self| *known.entry(numeral).or_insert_with(|| numeral.as_numeral());
        while let Some([rest, base, low]) = high.lowest_digit() {
            value_of(base).filter(|&base| base == BASE)?;
            digits.push(u8::try_from(value_of(low)?).ok()?);
            high = rest;
        }
        if digits.is_empty() {
            return None;
        }
        digits.push(u8::try_from(value_of(high)?).ok().filter(|&digit| digit > 0)?);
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
}
