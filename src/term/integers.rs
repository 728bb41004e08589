//! Integers. Each is a leaf whose name is its sign and its digits, so code that knows nothing of them takes it for a
//! free variable.

use num_bigint::{BigInt, Sign};

use super::numerals::{numeral, numeral_value};
use super::{Pool, Term};

impl<'p> Pool<'p> {
    /// The integer `value`, as `+7` and `-7` are read. [`Rules::integers`](crate::rewrite::Rules::integers) has
    /// the arithmetic.
    ///
    /// ```
    /// lamnorm::Pool::scope(|pool| {
    ///     assert_eq!(pool.parse("-007"), Ok(pool.integer(-7)));
    ///     assert_eq!(pool.integer(0).to_string(), "+0");
    ///     assert_eq!(pool.integer(7).as_integer(), Some(7.into()));
    ///     assert_eq!(pool.numeral(7).as_integer(), None);
    /// });
    /// ```
    pub fn integer(self, value: impl Into<BigInt>) -> Term<'p> {
        self.intern_name(&format!("{:+}", value.into()), true)
    }

    /// The integer that `word` is, if it is a sign and digits.
    pub(crate) fn read_integer(self, word: &str) -> Option<Term<'p>> {
        let (sign, digits) = word.split_at_checked(1).filter(|_| is_integer(word))?;
        Some(match digits.trim_start_matches('0') {
            "" => self.integer(0),
            digits => self.intern_name(&format!("{sign}{digits}"), true),
        })
    }
}

impl Term<'_> {
    /// The value, if this is an [integer](Pool::integer).
    pub fn as_integer(self) -> Option<BigInt> {
        let (sign, digits) = self.as_free().filter(|_| self.is_integer())?.as_str().split_at(1);
        Some(BigInt::from_biguint(if sign == "-" { Sign::Minus } else { Sign::Plus }, numeral_value(digits)))
    }

    pub(crate) fn is_integer(self) -> bool {
        self.as_free().is_some_and(|name| name.as_owned().is_literal && name.as_str().starts_with(['+', '-']))
    }
}

/// Whether `word` is read as an integer.
pub fn is_integer(word: &str) -> bool {
    word.strip_prefix(['+', '-']).and_then(numeral).is_some()
}
