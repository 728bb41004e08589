//! How often a function is applied.

use num_bigint::BigUint;

use crate::budget::Stop;
use crate::term::MOST_DIGITS;

/// A natural number `c + a₀ k₀ + a₁ k₁ + …`. The unknowns `kᵢ` stand for any natural numbers, and occur only while a
/// step of an [induction](super::induction) is checked.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Count {
    pub constant: BigUint,
    /// The coefficients, of which the last is not zero.
    coefficients: Vec<BigUint>,
}

/// Every number of this many bits is within the limit on digits, and none that has two more.
pub const MOST_BITS: u64 = (MOST_DIGITS as f64 * std::f64::consts::LOG2_10) as u64;

impl<Number: Into<BigUint>> From<Number> for Count {
    fn from(number: Number) -> Self {
        Self { constant: number.into(), coefficients: Vec::new() }
    }
}

impl Count {
    /// The unknown with this number.
    pub fn unknown(number: usize) -> Self {
        let mut coefficients = vec![BigUint::ZERO; number];
        coefficients.push(1_u8.into());
        Self { constant: BigUint::ZERO, coefficients }
    }

    /// Its value, if it has no unknowns.
    pub fn known(&self) -> Option<&BigUint> {
        self.coefficients.is_empty().then_some(&self.constant)
    }

    pub fn is_zero(&self) -> bool {
        self.known() == Some(&BigUint::ZERO)
    }

    pub fn has_same_unknowns(&self, other: &Self) -> bool {
        self.coefficients == other.coefficients
    }

    pub fn plus(mut self, other: &Self) -> Self {
        self.constant += &other.constant;
        self.coefficients.resize(self.coefficients.len().max(other.coefficients.len()), BigUint::ZERO);
        self.coefficients.iter_mut().zip(&other.coefficients).for_each(|(sum, added)| *sum += added);
        self
    }

    /// The difference, if it is a natural number whatever the unknowns are.
    pub fn minus(&self, number: &BigUint) -> Option<Self> {
        (self.constant >= *number)
            .then(|| Self { constant: &self.constant - number, coefficients: self.coefficients.clone() })
    }

    /// `factor` must not be zero.
    pub fn scaled(&self, factor: &BigUint) -> Self {
        let coefficients = self.coefficients.iter().map(|coefficient| coefficient * factor).collect();
        Self { constant: &self.constant * factor, coefficients }
    }

    /// The product of two counts that are not zero, unless both have unknowns.
    pub fn times(&self, other: &Self) -> Option<Self> {
        match self.known() {
            Some(factor) => Some(other.scaled(factor)),
            None => Some(self.scaled(other.known()?)),
        }
    }

    /// The quotient and the remainder, unless the remainder depends on an unknown.
    pub fn divided(&self, divisor: u64) -> Option<(Self, Self)> {
        let exactly = |coefficient| (coefficient % divisor == BigUint::ZERO).then(|| coefficient / divisor);
        let coefficients = self.coefficients.iter().map(exactly).collect::<Option<_>>()?;
        Some((Self { constant: &self.constant / divisor, coefficients }, (&self.constant % divisor).into()))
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
        [&self.constant].into_iter().chain(&self.coefficients)
    }
}
