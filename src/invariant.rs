//! What the checkers of hash-consed structures report.

/// An invariant of a pool or a manager that does not hold. Only a fault in this crate can cause one.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("broken invariant: {0}")]
pub struct BrokenInvariant(&'static str);

pub fn require(holds: bool, invariant: &'static str) -> Result<(), BrokenInvariant> {
    if holds { Ok(()) } else { Err(BrokenInvariant(invariant)) }
}
