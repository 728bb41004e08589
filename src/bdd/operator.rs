//! The sixteen binary Boolean operators.

/// A binary Boolean operator, as its truth table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Operator(u8);

impl Operator {
    /// `a & b`
    pub const AND: Self = Self(0b1000);
    /// `a | b`
    pub const OR: Self = Self(0b1110);
    /// `a ^ b`
    pub const XOR: Self = Self(0b0110);
    /// `a <-> b`
    pub const IFF: Self = Self(0b1001);
    /// `a -> b`
    pub const IMPLIES: Self = Self(0b1011);
    /// `!(a & b)`
    pub const NAND: Self = Self(0b0111);
    /// `!(a | b)`
    pub const NOR: Self = Self(0b0001);

    /// The operator that computes `function`.
    pub fn from_fn(function: impl Fn(bool, bool) -> bool) -> Self {
        Self((0..4).map(|row| u8::from(function(row & 2 != 0, row & 1 != 0)) << row).sum())
    }

    /// All sixteen, from the constant false to the constant true.
    pub fn all() -> impl Iterator<Item = Self> {
        (0..16).map(Self)
    }

    /// The operator's value on two truth values.
    pub fn apply(self, left: bool, right: bool) -> bool {
        self.0 >> (2 * u8::from(left) + u8::from(right)) & 1 == 1
    }
}
