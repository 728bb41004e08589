//! A checker of the manager's invariants, for tests.

use rustc_hash::FxHashSet;

use super::Manager;
use crate::invariant::{BrokenInvariant, require};

impl Manager {
    /// Checks every node: the diagrams are reduced, ordered and unique.
    ///
    /// # Errors
    /// The first invariant found broken.
    pub fn check_invariants(&self) -> Result<(), BrokenInvariant> {
        let store = self.0.store.borrow();
        let nodes = &store.nodes;
        let mut seen = FxHashSet::default();
        for (index, &node) in nodes.all.iter().enumerate().skip(1) {
            require(node.low != node.high, "no node has equal children")?;
            require(!node.high.is_negated(), "no high edge is negated")?;
            require(node.low.max(node.high).index() < index, "a node is younger than its children")?;
            require(node.level < nodes.level(node.low).min(nodes.level(node.high)), "levels grow downward")?;
            require((node.level as usize) < store.variables.len(), "each level has a variable")?;
            require(seen.insert(node), "no two nodes are alike")?;
            require(nodes.is_findable(index), "each node can be found")?;
        }
        Ok(())
    }
}
