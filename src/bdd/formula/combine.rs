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
    /// The variables to quantify, each with the level after which no operand has it. The lowest are last.
    quantified: Vec<(Level, String)>,
    /// The combination of the operands that have been joined so far.
    whole: Bdd,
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
        let mut operands: Vec<_> = operands.into_iter().map(|operand| (operand.level(), operand)).collect();
        operands.sort_by_key(|&(level, _)| level);
        Self {
            operator,
            grouping: Grouping::InTurn,
            operands,
            quantified: Vec::new(),
            whole: manager.constant(unit),
        }
    }

    pub fn of_clauses(manager: &Manager, clauses: Vec<Bdd>) -> Self {
        Self { grouping: Grouping::ByHalves, ..Self::new(manager, Connective::And, clauses) }
    }

    /// Makes a conjunction quantify each of these variables existentially, once the operands of its level are in.
    pub fn quantifying(self, mut quantified: Vec<(Level, String)>) -> Self {
        quantified.sort_by_key(|&(level, _)| level);
        Self { quantified, ..self }
    }

    /// Joins the operands that are left, one level at a time. If a limit stops it, it can be called again.
    pub fn finish(&mut self, progress: OnProgress<'_>) -> Result<Bdd, Error> {
        while let Some(group) = self.operands.chunk_by(|one, other| one.0 == other.0).next_back() {
            self.whole.manager().tick()?;
            let joined = self.join(group)?;
            let kept = self.quantified.partition_point(|&(level, _)| level < group[0].0);
            self.whole = match &self.quantified[kept..] {
                [] => self.whole.meld(self.operator, &joined)?,
                due => self.whole.and_exists(&joined, due.iter().map(|(_, name)| name))?,
            };
            self.quantified.truncate(kept);
            self.operands.truncate(self.operands.len() - group.len());
            progress();
        }
        Ok(self.whole.clone())
    }

    fn join(&self, group: &[(Level, Bdd)]) -> Result<Bdd, Error> {
        if let (Grouping::ByHalves, 3..) = (self.grouping, group.len()) {
            let (first, second) = group.split_at(group.len() / 2);
            return self.join(first)?.meld(self.operator, &self.join(second)?);
        }
        group[1..].iter().try_fold(group[0].1.clone(), |part, (_, operand)| part.meld(self.operator, operand))
    }
}
