//! Melding and if-then-else: Shannon expansion on the top variable of the operands.
//!
//! All sixteen operators are conjunction or exclusive or, up to negation, and share one table.

use super::nodes::Edge;
use super::operator::Operator;
use super::store::Store;
use crate::budget::Stop;
use crate::memo::{Memoized, Recur, Table, fix};

/// Negation is free, and up to negation every operator is one of these two. So they all share results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Basis {
    And,
    Xor,
}

/// ```text
/// f ◇ g = if x then f₁ ◇ g₁ else f₀ ◇ g₀,  where x is the top variable of the two
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Meld {
    basis: Basis,
    /// Both bases commute, so the operands are in order. A constant is then on the left.
    left: Edge,
    right: Edge,
}

impl std::hash::Hash for Meld {
    #[inline]
    fn hash<H: std::hash::Hasher>(&self, state: &mut H) {
        state.write_u64(
            (u64::from(self.left.0) << 32 | u64::from(self.right.0)).rotate_left(self.basis as u32),
        );
    }
}

impl Meld {
    #[inline]
    fn new(basis: Basis, one: Edge, other: Edge) -> Self {
        Self { basis, left: one.min(other), right: one.max(other) }
    }
}

impl Memoized<Meld> for Store {
    type Value = Edge;
    const MAY_LOOP: bool = false;

    #[inline]
    fn table(&mut self) -> &mut impl Table<Meld, Edge> {
        &mut self.melds
    }

    #[inline(always)]
    fn shortcut(&mut self, Meld { basis, left, right }: Meld) -> Option<Edge> {
        if left.index() != 0 && left.index() != right.index() {
            return None;
        }
        Some(match basis {
            Basis::And if left == Edge::TRUE || left == right => right,
            Basis::And => Edge::FALSE,
            Basis::Xor if left.index() == 0 => right.negated_if(left == Edge::TRUE),
            Basis::Xor => Edge::TRUE.negated_if(left == right),
        })
    }

    #[inline(always)]
    fn body(
        &mut self,
        Meld { basis, left, right }: Meld,
        meld: impl Recur<Self, Meld>,
    ) -> Result<Edge, Stop> {
        let level = self.nodes.level(left).min(self.nodes.level(right));
        let left = self.nodes.cofactors(left, level);
        let right = self.nodes.cofactors(right, level);
        let low = meld(self, Meld::new(basis, left.0, right.0))?;
        let high = meld(self, Meld::new(basis, left.1, right.1))?;
        Ok(self.nodes.make(level, low, high))
    }
}

/// `condition`, `then`, `otherwise`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Ite(pub Edge, pub Edge, pub Edge);

impl Memoized<Ite> for Store {
    type Value = Edge;
    const MAY_LOOP: bool = false;

    fn table(&mut self) -> &mut impl Table<Ite, Edge> {
        &mut self.ites
    }

    #[inline(always)]
    fn shortcut(&mut self, Ite(condition, then, otherwise): Ite) -> Option<Edge> {
        match (condition, then, otherwise) {
            (Edge::TRUE, ..) => Some(then),
            (Edge::FALSE, ..) => Some(otherwise),
            (_, Edge::TRUE, Edge::FALSE) => Some(condition),
            (_, Edge::FALSE, Edge::TRUE) => Some(!condition),
            _ => (then == otherwise).then_some(then),
        }
    }

    fn body(
        &mut self,
        Ite(condition, then, otherwise): Ite,
        ite: impl Recur<Self, Ite>,
    ) -> Result<Edge, Stop> {
        let operands = [condition, then, otherwise];
        let level = operands.map(|edge| self.nodes.level(edge)).into_iter().fold(u32::MAX, u32::min);
        let [condition, then, otherwise] = operands.map(|edge| self.nodes.cofactors(edge, level));
        let low = ite(self, Ite(condition.0, then.0, otherwise.0))?;
        let high = ite(self, Ite(condition.1, then.1, otherwise.1))?;
        Ok(self.nodes.make(level, low, high))
    }
}

impl Store {
    /// `left` and `right` under any of the sixteen operators.
    pub fn meld(&mut self, operator: Operator, left: Edge, right: Edge) -> Result<Edge, Stop> {
        let rows = [(false, false), (false, true), (true, false), (true, true)];
        let trues = rows.iter().filter(|row| operator.apply(row.0, row.1)).count();
        // One row that differs from the other three is a conjunction of literals.
        if let Some(odd) =
            rows.iter().find(|row| trues % 2 == 1 && operator.apply(row.0, row.1) == (trues == 1))
        {
            let call = Meld::new(Basis::And, left.negated_if(!odd.0), right.negated_if(!odd.1));
            return Ok(fix(self, call)?.negated_if(trues == 3));
        }
        // Any other operator is a constant, plus modulo 2 each operand that it depends on.
        let constant = operator.apply(false, false);
        let term = |operand, value: bool| if value == constant { Edge::FALSE } else { operand };
        let call = Meld::new(
            Basis::Xor,
            term(left, operator.apply(true, false)),
            term(right, operator.apply(false, true)),
        );
        Ok(fix(self, call)?.negated_if(constant))
    }

    #[inline]
    pub fn and(&mut self, left: Edge, right: Edge) -> Result<Edge, Stop> {
        fix(self, Meld::new(Basis::And, left, right))
    }
}
