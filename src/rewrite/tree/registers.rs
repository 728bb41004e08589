//! The stack of registers that a match works in.

use std::ops::{Index, IndexMut};

/// The stack grows by this many slots at a time. `Vec` makes that take amortized constant time.
const GROWTH: usize = 256;

/// A stack whose slots above the top can be written too. Compiled code knows how many registers are in use, so it sets
/// the length only before it calls code that does not know.
#[derive(Debug)]
pub struct Registers<Node> {
    slots: Vec<Node>,
    len: usize,
}

impl<Node> Default for Registers<Node> {
    fn default() -> Self {
        Self { slots: Vec::new(), len: 0 }
    }
}

impl<Node: Copy> Registers<Node> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Every slot below `len` must have been written.
    #[inline(always)]
    pub fn set_len(&mut self, len: usize) {
        self.len = len;
    }

    /// Writes any slot, and leaves the length as it is.
    #[inline(always)]
    pub fn set(&mut self, position: usize, node: Node) {
        match self.slots.get_mut(position) {
            Some(slot) => *slot = node,
            None => self.grow(position, node),
        }
    }

    /// All the slots, of which there are at least `least`. New ones hold `filler`.
    #[inline(always)]
    pub fn slots_up_to(&mut self, least: usize, filler: Node) -> &mut [Node] {
        if self.slots.len() < least {
            self.grow(least, filler);
        }
        &mut self.slots
    }

    #[cold]
    fn grow(&mut self, position: usize, node: Node) {
        self.slots.resize(position + GROWTH, node);
    }

    #[inline(always)]
    pub fn push(&mut self, node: Node) {
        self.set(self.len, node);
        self.len += 1;
    }

    /// The nodes from `first` up to the top.
    #[inline(always)]
    pub fn above(&self, first: usize) -> &[Node] {
        self.slots.get(first..self.len).unwrap_or_default()
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.slots[..])
    }
}

impl<Node: Copy> Extend<Node> for Registers<Node> {
    fn extend<More: IntoIterator<Item = Node>>(&mut self, nodes: More) {
        nodes.into_iter().for_each(|node| self.push(node));
    }
}

impl<Node> Index<usize> for Registers<Node> {
    type Output = Node;

    #[inline(always)]
    fn index(&self, position: usize) -> &Node {
        &self.slots[position]
    }
}

impl<Node> IndexMut<usize> for Registers<Node> {
    #[inline(always)]
    fn index_mut(&mut self, position: usize) -> &mut Node {
        &mut self.slots[position]
    }
}
