//! Arithmetic on integers, and the rules that do it.

use std::borrow::Cow;
use std::rc::Rc;

use num_bigint::{BigInt, Sign};
use num_integer::Integer as _;
use strum::IntoEnumIterator;

use super::pattern::Pattern;
use super::rule::{Right, Rule};
use super::rules::Rules;
use crate::term::Pool;

/// An integer. One that fits in a word is always [`Self::Small`], so that equal values are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Integer {
    Small(i64),
    Large(Rc<BigInt>),
}

impl From<BigInt> for Integer {
    fn from(value: BigInt) -> Self {
        i64::try_from(&value).map_or_else(|_| Self::Large(Rc::new(value)), Self::Small)
    }
}

impl Integer {
    pub fn value(&self) -> Cow<'_, BigInt> {
        match self {
            Self::Small(small) => Cow::Owned((*small).into()),
            Self::Large(large) => Cow::Borrowed(large),
        }
    }

    /// The bytes that its digits take on the heap.
    #[inline]
    pub fn footprint(&self) -> usize {
        match self {
            Self::Small(_) => 0,
            Self::Large(large) => size_of::<BigInt>() + (large.bits() / 8) as usize,
        }
    }
}

/// A function that `import integers` brings, by its name there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumIter, strum::EnumString, strum::IntoStaticStr)]
pub enum Operator {
    #[strum(serialize = "int-add")]
    Add,
    #[strum(serialize = "int-sub")]
    Subtract,
    #[strum(serialize = "int-mul")]
    Multiply,
    #[strum(serialize = "int-div")]
    Divide,
    #[strum(serialize = "int-mod")]
    Remainder,
    #[strum(serialize = "int-less")]
    Less,
    #[strum(serialize = "int-equal")]
    Equal,
    #[strum(serialize = "int?")]
    IsInteger,
}

/// The result of an [`Operator`].
pub enum Computed {
    Integer(Integer),
    Boolean(bool),
}

impl Operator {
    /// The result for the first and the last argument, each of which is `None` if it is not an integer.
    /// Gives `None` if the call stays as it is.
    #[inline]
    pub fn apply(self, first: Option<&Integer>, last: Option<&Integer>) -> Option<Computed> {
        if self == Self::IsInteger {
            return Some(Computed::Boolean(first.is_some()));
        }
        if let (&Integer::Small(first), &Integer::Small(last)) = (first?, last?)
            && let Some(computed) = self.on_words(first, last)
        {
            return Some(computed);
        }
        self.on_any(&first?.value(), &last?.value())
    }

    /// `None` if the result might not fit in a word, or there is none.
    #[inline(always)]
    pub fn on_words(self, first: i64, last: i64) -> Option<Computed> {
        let small = match self {
            Self::Add => first.checked_add(last),
            Self::Subtract => first.checked_sub(last),
            Self::Multiply => first.checked_mul(last),
            Self::Divide => (last > 0).then(|| first.div_euclid(last)),
            Self::Remainder => (last > 0).then(|| first.rem_euclid(last)),
            Self::Less => return Some(Computed::Boolean(first < last)),
            Self::Equal => return Some(Computed::Boolean(first == last)),
            Self::IsInteger => return Some(Computed::Boolean(true)),
        };
        Some(Computed::Integer(Integer::Small(small?)))
    }

    fn on_any(self, first: &BigInt, last: &BigInt) -> Option<Computed> {
        let value = match self {
            Self::Add => first + last,
            Self::Subtract => first - last,
            Self::Multiply => first * last,
            Self::Divide | Self::Remainder if last.sign() == Sign::NoSign => return None,
            Self::Divide => first.div_floor(last),
            Self::Remainder => first.mod_floor(last),
            Self::Less => return Some(Computed::Boolean(first < last)),
            Self::Equal => return Some(Computed::Boolean(first == last)),
            Self::IsInteger => return Some(Computed::Boolean(true)),
        };
        Some(Computed::Integer(value.into()))
    }

    /// The rule that rewrites its calls.
    pub fn rule(self, pool: Pool<'_>) -> Rule<'_> {
        let name = self.into();
        let variables = if self == Self::IsInteger { &["a"][..] } else { &["a", "b"] };
        let left = pool.apply(pool.free(name), variables.iter().map(|variable| pool.hole(variable, &[])));
        let rule =
            Pattern::new(pool, left).and_then(|left| Rule::with_right(name, left, Right::Arithmetic(self)));
        rule.expect("a name applied to variables is a left side")
    }
}

impl<'p> Rules<'p> {
    /// The rules for arithmetic on [integers](Pool::integer), which `import integers` brings to a file.
    ///
    /// `int-add`, `int-sub`, `int-mul`, `int-div` and `int-mod` give an integer. Division rounds down, and by zero it
    /// stays as it is. `int-less`, `int-equal` and `int?` give a [Church Boolean](Pool::boolean).
    ///
    /// ```
    /// use lamnorm::Pool;
    /// use lamnorm::rewrite::{Rewriter, Rule, Rules};
    ///
    /// Pool::scope(|pool| {
    ///     let mut rules = Rules::integers(pool);
    ///     rules.push(Rule::parse(pool, "rule done: gcd ?a +0 => ?a").unwrap());
    ///     rules.push(Rule::parse(pool, "rule step: gcd ?a ?b => gcd ?b (int-mod ?a ?b)").unwrap());
    ///     let gcd = Rewriter::new(pool, rules).nf(pool.parse("gcd +1071 +462").unwrap());
    ///     assert_eq!(gcd, Ok(pool.integer(21)));
    /// });
    /// ```
    pub fn integers(pool: Pool<'p>) -> Self {
        Operator::iter().map(|operator| operator.rule(pool)).collect()
    }
}
