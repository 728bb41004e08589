//! How often a function is applied.

use num_bigint::{BigInt, BigUint, Sign};
use num_integer::Integer;

use crate::budget::Stop;
use crate::term::MOST_DIGITS;

/// The number of a period in an [induction](super::induction). An induction inside another has a newer one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Unknown(pub std::num::NonZeroU32);

/// A number `c + s₀ k₀ + s₁ k₁ + …`, which is the natural number `c` where the unknowns `kᵢ` are 0.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Count {
    pub constant: BigUint,
    /// From the oldest unknown to the newest. No slope is zero.
    slopes: Vec<(Unknown, BigInt)>,
}

/// Every number of this many bits is within the limit on digits, and none that has two more.
pub const MOST_BITS: u64 = (MOST_DIGITS as f64 * std::f64::consts::LOG2_10) as u64;

impl<Number: Into<BigUint>> From<Number> for Count {
    fn from(number: Number) -> Self {
        Self { constant: number.into(), slopes: Vec::new() }
    }
}

impl Count {
    pub fn unknown(unknown: Unknown) -> Self {
        Self { constant: BigUint::ZERO, slopes: vec![(unknown, 1.into())] }
    }

    /// Its value, if it has no unknowns.
    pub fn known(&self) -> Option<&BigUint> {
        self.slopes.is_empty().then_some(&self.constant)
    }

    pub fn is_zero(&self) -> bool {
        self.known() == Some(&BigUint::ZERO)
    }

    pub fn has_one_unknown(&self) -> bool {
        self.slopes.len() == 1
    }

    pub fn newest_unknown(&self) -> Option<Unknown> {
        self.slopes.last().map(|&(unknown, _)| unknown)
    }

    /// The slope of `unknown`, than which it has none newer.
    pub fn slope(&self, unknown: Unknown) -> Option<&BigInt> {
        self.slopes.last().filter(|(newest, _)| *newest == unknown).map(|(_, slope)| slope)
    }

    pub fn may_fall(&self) -> bool {
        self.slopes.iter().any(|(_, slope)| slope.sign() == Sign::Minus)
    }

    pub fn has_same_slopes(&self, other: &Self) -> bool {
        self.slopes == other.slopes
    }

    /// By how much it exceeds `other`, unless that depends on an unknown.
    pub fn excess(&self, other: &Self) -> Option<BigInt> {
        self.has_same_slopes(other)
            .then(|| BigInt::from(self.constant.clone()) - BigInt::from(other.constant.clone()))
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.constant += &other.constant;
        self.add_slopes(other, &1.into());
        self
    }

    pub fn minus(self, other: &Self) -> Option<Self> {
        self.plus_multiple(&(-1).into(), other)
    }

    /// `self + factor × other`, unless that is negative where the unknowns are 0.
    pub fn plus_multiple(mut self, factor: &BigInt, other: &Self) -> Option<Self> {
        let product = factor.magnitude() * &other.constant;
        match factor.sign() {
            Sign::Minus if product > self.constant => return None,
            Sign::Minus => self.constant -= product,
            Sign::NoSign | Sign::Plus => self.constant += product,
        }
        self.add_slopes(other, factor);
        Some(self)
    }

    fn add_slopes(&mut self, other: &Self, factor: &BigInt) {
        for (unknown, slope) in &other.slopes {
            match self.slopes.binary_search_by_key(unknown, |&(own, _)| own) {
                Ok(position) => self.slopes[position].1 += factor * slope,
                Err(position) => self.slopes.insert(position, (*unknown, factor * slope)),
            }
        }
        self.slopes.retain(|(_, slope)| slope.sign() != Sign::NoSign);
    }

    /// One less, unless it is 0 where the unknowns are.
    pub fn predecessor(mut self) -> Option<Self> {
        (self.constant != BigUint::ZERO).then(|| {
            self.constant -= 1_u8;
            self
        })
    }

    /// The count with `value` for `unknown`, than which it has none newer.
    pub fn at(mut self, unknown: Unknown, value: &Self) -> Option<Self> {
        match self.slopes.pop_if(|(newest, _)| *newest == unknown) {
            Some((_, slope)) => self.plus_multiple(&slope, value),
            None => Some(self),
        }
    }

    /// `factor` must not be zero.
    pub fn scaled(&self, factor: &BigUint) -> Self {
        let scale = |(unknown, slope): &(Unknown, BigInt)| (*unknown, slope * BigInt::from(factor.clone()));
        Self { constant: &self.constant * factor, slopes: self.slopes.iter().map(scale).collect() }
    }

    /// The product of two counts that are not zero, unless both have unknowns.
    pub fn times(&self, other: &Self) -> Option<Self> {
        match self.known() {
            Some(factor) => Some(other.scaled(factor)),
            None => Some(self.scaled(other.known()?)),
        }
    }

    /// The quotient and the remainder, unless the remainder depends on an unknown.
    pub fn divided(&self, divisor: &BigUint) -> Option<(Self, BigUint)> {
        let exactly = |(unknown, slope): &(Unknown, BigInt)| {
            let (quotient, remainder) = slope.magnitude().div_rem(divisor);
            (remainder == BigUint::ZERO).then(|| (*unknown, BigInt::from_biguint(slope.sign(), quotient)))
        };
        let slopes = self.slopes.iter().map(exactly).collect::<Option<_>>()?;
        let (constant, remainder) = self.constant.div_rem(divisor);
        Some((Self { constant, slopes }, remainder))
    }

    /// The bytes of its digits.
    pub fn footprint(&self) -> usize {
        self.numbers().map(|number| size_of::<BigUint>() + number.bits().div_ceil(8) as usize).sum()
    }

    pub fn check_digits(&self) -> Result<(), Stop> {
        let fits = |number: &BigUint| {
            number.bits() <= MOST_BITS
                || (number.bits() == MOST_BITS + 1 && *number < BigUint::from(10_u8).pow(MOST_DIGITS as u32))
        };
        if self.numbers().all(fits) { Ok(()) } else { Err(Stop::Count) }
    }

    fn numbers(&self) -> impl Iterator<Item = &BigUint> {
        [&self.constant].into_iter().chain(self.slopes.iter().map(|(_, slope)| slope.magnitude()))
    }
}
