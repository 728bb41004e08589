//! The operations that remove variables: quantification and composition.

use super::meld::Ite;
use super::nodes::{Edge, Level};
use super::store::Store;
use crate::budget::Stop;
use crate::memo::{Memoized, Recur, Table, fix};

/// `∃ variables. left ∧ right`, without building the conjunction. `variables` is their conjunction.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct AndExists {
    left: Edge,
    right: Edge,
    variables: Edge,
}

impl Memoized<AndExists> for Store {
    type Value = Edge;
    const MAY_LOOP: bool = false;

    fn table(&mut self) -> &mut impl Table<AndExists, Edge> {
        &mut self.relational_products
    }

    fn shortcut(&mut self, AndExists { left, right, .. }: AndExists) -> Option<Edge> {
        if left == Edge::FALSE || right == Edge::FALSE || left == !right {
            return Some(Edge::FALSE);
        }
        (left == Edge::TRUE && right == Edge::TRUE).then_some(Edge::TRUE)
    }

    fn body(&mut self, call: AndExists, and_exists: impl Recur<Self, AndExists>) -> Result<Edge, Stop> {
        let AndExists { left, right, mut variables } = call;
        let level = self.nodes.level(left).min(self.nodes.level(right));
        while self.nodes.level(variables) < level {
            variables = self.nodes.branches(variables).1;
        }
        if variables == Edge::TRUE {
            return self.and(left, right);
        }
        let left = self.nodes.cofactors(left, level);
        let right = self.nodes.cofactors(right, level);
        let is_quantified = self.nodes.level(variables) == level;
        let variables = self.nodes.cofactors(variables, level).1;
        let low = and_exists(self, AndExists { left: left.0, right: right.0, variables })?;
        if is_quantified && low == Edge::TRUE {
            return Ok(low);
        }
        let high = and_exists(self, AndExists { left: left.1, right: right.1, variables })?;
        Ok(if is_quantified { !self.and(!low, !high)? } else { self.nodes.make(level, low, high) })
    }
}

/// A function with [`Store::replacements`] in place of its variables, all at once.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Compose(Edge);

impl Memoized<Compose> for Store {
    type Value = Edge;
    const MAY_LOOP: bool = false;

    fn table(&mut self) -> &mut impl Table<Compose, Edge> {
        &mut self.compositions
    }

    fn shortcut(&mut self, Compose(edge): Compose) -> Option<Edge> {
        (self.nodes.level(edge) > self.last_replaced).then_some(edge)
    }

    fn body(&mut self, Compose(edge): Compose, compose: impl Recur<Self, Compose>) -> Result<Edge, Stop> {
        let level = self.nodes.level(edge);
        let (low, high) = self.nodes.branches(edge);
        let condition = match self.replacements.get(&level) {
            Some(&Edge::TRUE) => return compose(self, Compose(high)),
            Some(&Edge::FALSE) => return compose(self, Compose(low)),
            Some(&replacement) => replacement,
            None => self.nodes.make(level, Edge::FALSE, Edge::TRUE),
        };
        let call = Ite(condition, compose(self, Compose(high))?, compose(self, Compose(low))?);
        fix(self, call)
    }
}

impl Store {
    /// Undeclared names are ignored, since no function depends on them.
    pub fn and_exists(&mut self, left: Edge, right: Edge, names: &[impl AsRef<str>]) -> Result<Edge, Stop> {
        let mut levels: Vec<Level> = names.iter().filter_map(|name| self.level_of(name.as_ref())).collect();
        levels.sort_unstable();
        levels.dedup();
        let variables =
            levels.iter().rfold(Edge::TRUE, |below, &level| self.nodes.make(level, Edge::FALSE, below));
        fix(self, AndExists { left, right, variables })
    }

    pub fn compose<'a>(
        &mut self,
        edge: Edge,
        replacements: impl Iterator<Item = (&'a str, Edge)>,
    ) -> Result<Edge, Stop> {
        self.replacements =
            replacements.filter_map(|(name, edge)| Some((self.level_of(name)?, edge))).collect();
        self.last_replaced = self.replacements.keys().copied().max().unwrap_or(0);
        let result = fix(self, Compose(edge));
        self.compositions.clear();
        result
    }
}
