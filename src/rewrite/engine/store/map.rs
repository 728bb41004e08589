//! What the collector and the importer remember of each node or term.

use super::Node;

/// A map from small numbers to nodes, in an array that the system gives zeroed and maps only as it is used.
#[derive(Debug, Default)]
pub struct NodeMap(Vec<u32>);

impl NodeMap {
    pub fn with_slots(slots: usize) -> Self {
        Self(vec![0; slots])
    }

    #[inline]
    pub fn get(&self, slot: usize) -> Option<Node> {
        self.0.get(slot).copied().map(Node).filter(|&node| node != Node::NONE)
    }

    #[inline]
    pub fn insert(&mut self, slot: usize, node: Node) {
        self.0[slot] = node.0;
    }

    /// Lets the map hold any number up to `slot`.
    pub fn make_room(&mut self, slot: usize) {
        // Resizing an empty map would write every slot.
        if self.0.is_empty() {
            self.0 = vec![0; slot + 1];
        }
        self.0.resize(self.0.len().max(slot + 1), 0);
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.0[..])
    }
}
