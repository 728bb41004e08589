//! Many operands under one connective.

use super::Connective;
use crate::bdd::nodes::Level;
use crate::bdd::{Bdd, Error, Manager, Operator};

/// A callback that runs now and then while a diagram is built, when no operation is under way.
pub type OnProgress<'a> = &'a mut dyn FnMut();

/// Joins operands from the bottom of the order up, so that a step mostly adds nodes above those already built.
/// Operands with the same top variable are joined first, so that the result so far is walked once for each level.
pub struct Combination {
    operator: Operator,
    grouping: Grouping,
    /// The operands that are left, each with the level of its top variable. The lowest are last.
    operands: Vec<(Level, Bdd)>,
    /// The combination of the operands that have been joined so far.
    pub whole: Bdd,
}

/// How the operands with one top variable are joined.
#[derive(Clone, Copy)]
enum Grouping {
    /// From the first to the last. A formula's writer chose that sequence, and each operand may prune the next.
    InTurn,
    /// As a balanced tree. Clauses are small and many, and this avoids walking a large diagram again for each.
    ByHalves,
}

impl Combination {
    pub fn new(manager: &Manager, connective: Connective, operands: Vec<Bdd>) -> Self {
        let (operator, unit) = match connective {
            Connective::And => (Operator::AND, true),
            Connective::Or => (Operator::OR, false),
            Connective::Xor => (Operator::XOR, false),
            Connective::Iff => (Operator::IFF, true),
        };
        let operands = operands.into_iter().map(|operand| (0, operand)).collect();
        let mut combination =
            Self { operator, grouping: Grouping::InTurn, operands, whole: manager.constant(unit) };
        combination.sort();
        combination
    }

    pub fn of_clauses(manager: &Manager, clauses: Vec<Bdd>) -> Self {
        Self { grouping: Grouping::ByHalves, ..Self::new(manager, Connective::And, clauses) }
    }

    /// Sorts the operands by their top variables, which is needed again after a reordering.
    pub fn sort(&mut self) {
        self.operands.iter_mut().for_each(|(level, operand)| *level = operand.level());
        self.operands.sort_by_key(|&(level, _)| level);
    }

    pub fn is_done(&self) -> bool {
        self.operands.is_empty()
    }

    /// Joins the operands of the lowest remaining level. A step that fails can be tried again.
    pub fn step(&mut self) -> Result<(), Error> {
        self.whole.manager().tick()?;
        let Some(group) = self.operands.chunk_by(|one, other| one.0 == other.0).next_back() else {
            return Ok(());
        };
        self.whole = self.whole.meld(self.operator, &self.join(group)?)?;
        self.operands.truncate(self.operands.len() - group.len());
        Ok(())
    }

    fn join(&self, group: &[(Level, Bdd)]) -> Result<Bdd, Error> {
        if let (Grouping::ByHalves, 3..) = (self.grouping, group.len()) {
            let (first, second) = group.split_at(group.len() / 2);
            return self.join(first)?.meld(self.operator, &self.join(second)?);
        }
        group[1..].iter().try_fold(group[0].1.clone(), |part, (_, operand)| part.meld(self.operator, operand))
    }

    pub fn finish(mut self, progress: OnProgress<'_>) -> Result<Bdd, Error> {
        while !self.is_done() {
            self.step()?;
            progress();
        }
        Ok(self.whole)
    }
}
