//! The functions that handles refer to.
//!
//! A handle holds a slot here and not an edge, so that nodes can move while the handle lives. Each function has
//! one slot, and so handles are compared and hashed by slot.

use rustc_hash::FxHashMap;

use super::nodes::Edge;

pub type Slot = u32;

/// An estimate for a slot's entries in the arrays and in the hash map of [`Roots`], and for one handle.
const BYTES_PER_SLOT: usize = 56;

#[derive(Debug, Default)]
pub struct Roots {
    /// A free slot holds a constant.
    edges: Vec<Edge>,
    /// The reference count of each slot.
    handles: Vec<usize>,
    free: Vec<Slot>,
    slots: FxHashMap<Edge, Slot>,
}

impl Roots {
    pub fn edge(&self, slot: Slot) -> Edge {
        self.edges[slot as usize]
    }

    /// The slot for one more handle to `edge`.
    pub fn acquire(&mut self, edge: Edge) -> Slot {
        let slot = *self.slots.entry(edge).or_insert_with(|| {
            self.free.pop().unwrap_or_else(|| {
                self.edges.push(edge);
                self.handles.push(0);
                self.edges.len() as Slot - 1
            })
        });
        self.edges[slot as usize] = edge;
        self.handles[slot as usize] += 1;
        slot
    }

    pub fn release(&mut self, slot: Slot) {
        self.handles[slot as usize] -= 1;
        if self.handles[slot as usize] == 0 {
            self.slots.remove(&std::mem::replace(&mut self.edges[slot as usize], Edge::TRUE));
            self.free.push(slot);
        }
    }

    /// Lets `relocate` replace each edge by another for the same function.
    pub fn relocate<Output>(&mut self, relocate: impl FnOnce(&mut [Edge]) -> Output) -> Output {
        let output = relocate(&mut self.edges);
        self.slots = self.slots.values().map(|&slot| (self.edge(slot), slot)).collect();
        output
    }

    pub fn footprint(&self) -> usize {
        self.edges.len() * BYTES_PER_SLOT
    }
}
