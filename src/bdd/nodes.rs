//! The array of nodes, and the table that keeps them unique.
//!
//! A node is always younger, and so later in the array, than its children. Most nodes come directly after
//! their younger child. Those are found there and are not in the table at all, which spares most new nodes
//! a cache miss.
//!
//! A node is 12 bytes, with negation on the edges. Marking is one pass down the array, and compacting is one pass up.
//! Nodes move only between operations, so melding counts no references.

use std::ops::Not;

/// A variable's position in the order, counted from the root.
pub type Level = u32;

/// A function: a node's index, and in the lowest bit whether to negate it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge(pub u32);

impl Edge {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    #[inline]
    pub fn to(index: usize) -> Self {
        Self((index as u32) << 1)
    }

    #[inline]
    pub fn index(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn negated_if(self, negate: bool) -> Self {
        Self(self.0 ^ u32::from(negate))
    }

    /// The same function among other nodes, where `copies` has an edge for the node at each index.
    #[inline]
    pub fn copied(self, copies: &[Self]) -> Self {
        copies[self.index()].negated_if(self.is_negated())
    }

    pub fn as_constant(self) -> Option<bool> {
        (self.index() == 0).then_some(self == Self::TRUE)
    }
}

impl Not for Edge {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        self.negated_if(true)
    }
}

/// A test of one variable. `high` is never negated, so a function and its negation have one node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    pub level: Level,
    pub low: Edge,
    pub high: Edge,
}

impl Node {
    pub const TERMINAL: Self = Self { level: Level::MAX, low: Edge::TRUE, high: Edge::TRUE };

    /// The node for a test with different branches, and whether the edge to it must be negated.
    #[inline]
    pub fn canonical(level: Level, low: Edge, high: Edge) -> (Self, bool) {
        let negate = high.is_negated();
        (Self { level, low: low.negated_if(negate), high: high.negated_if(negate) }, negate)
    }

    /// See [`Nodes::cofactors`]. `edge` leads to this node.
    #[inline]
    pub fn cofactors(self, edge: Edge, level: Level) -> (Edge, Edge) {
        let negate = edge.is_negated();
        if self.level == level {
            (self.low.negated_if(negate), self.high.negated_if(negate))
        } else {
            (edge, edge)
        }
    }

    /// The index that this node has if it directly follows its younger child.
    #[inline]
    fn home(self) -> usize {
        self.low.max(self.high).index() + 1
    }

    #[inline]
    pub fn hash(self) -> u64 {
        let children = u64::from(self.low.0) << 32 | u64::from(self.high.0);
        let product = u128::from(children ^ u64::from(self.level).wrapping_mul(0x2545_f491_4f6c_dd1d))
            * 0x9e37_79b9_7f4a_7c15;
        (product >> 64) as u64 ^ product as u64
    }
}

/// Edges have 31 bits for an index. This leaves room for the nodes made between two checks.
pub const MAX_NODES: usize = 1 << 30;
/// The smallest table, so that a small diagram does not rebuild it again and again.
const FIRST_SLOTS: usize = 1 << 10;

#[derive(Debug)]
pub struct Nodes {
    pub all: Vec<Node>,
    /// Open addressing. A slot is 0, or an index with some bits of the node's hash in the bits above it.
    slots: Vec<u32>,
    index_mask: u32,
    /// The nodes that may still be filed before the table is five eighths full, and is rebuilt.
    room: usize,
}

impl Nodes {
    pub fn new() -> Self {
        let mut nodes = Self { all: vec![Node::TERMINAL], slots: Vec::new(), index_mask: 0, room: 0 };
        nodes.refile();
        nodes
    }

    #[inline]
    pub fn level(&self, edge: Edge) -> Level {
        self.all[edge.index()].level
    }

    /// What `edge` is when the variable at `level`, which is not below its top, is false and is true.
    #[inline]
    pub fn cofactors(&self, edge: Edge, level: Level) -> (Edge, Edge) {
        self.all[edge.index()].cofactors(edge, level)
    }

    /// The cofactors of `edge` by its top variable.
    pub fn branches(&self, edge: Edge) -> (Edge, Edge) {
        self.cofactors(edge, self.level(edge))
    }

    /// The functions under `root` that are not constant, each once. One node can be two of them.
    pub fn under(&self, root: Edge) -> impl Iterator<Item = Edge> {
        let mut seen = [Marks::new(root.index()), Marks::new(root.index())];
        let mut pending = vec![root];
        std::iter::from_fn(move || {
            loop {
                let edge = pending.pop()?;
                let seen = &mut seen[usize::from(edge.is_negated())];
                if edge.as_constant().is_none() && !seen.has(edge.index()) {
                    seen.mark(edge);
                    pending.extend(<[Edge; 2]>::from(self.branches(edge)));
                    return Some(edge);
                }
            }
        })
    }

    /// The function that is `low` when the variable at `level` is false, and `high` when it is true.
    #[inline]
    pub fn make(&mut self, level: Level, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let (node, negate) = Node::canonical(level, low, high);
        let index = match self.all.get(node.home()) {
            None => self.push(node),
            Some(&neighbour) if neighbour == node => node.home(),
            Some(_) => self.find_or_file(node),
        };
        Edge::to(index).negated_if(negate)
    }

    #[inline]
    fn push(&mut self, node: Node) -> usize {
        self.all.push(node);
        self.all.len() - 1
    }

    #[inline(never)]
    fn find_or_file(&mut self, node: Node) -> usize {
        if self.room == 0 || self.all.len() > self.index_mask as usize {
            self.refile();
        }
        self.find(node).unwrap_or_else(|(slot, tag)| {
            self.slots[slot] = tag | self.all.len() as u32;
            self.room -= 1;
            self.push(node)
        })
    }

    /// The index of a filed node, or else the slot and the tag to file it with.
    #[inline(always)]
    fn find(&self, node: Node) -> Result<usize, (usize, u32)> {
        let hash = node.hash();
        let tag = hash as u32 & !self.index_mask;
        let mut slot = (hash >> 32) as usize;
        loop {
            slot &= self.slots.len() - 1;
            match self.slots[slot] {
                0 => return Err((slot, tag)),
                entry if entry & !self.index_mask == tag && self.all[(entry ^ tag) as usize] == node => {
                    return Ok((entry ^ tag) as usize);
                }
                _ => slot += 1,
            }
        }
    }

    /// Whether [`Self::make`] would find the node at `index`.
    pub fn is_findable(&self, index: usize) -> bool {
        let node = self.all[index];
        node.home() == index || self.find(node) == Ok(index)
    }

    /// Builds the table anew, at most a third full.
    #[cold]
    fn refile(&mut self) {
        let is_filed = |&index: &usize| self.all[index].home() != index;
        let filed = (1..self.all.len()).filter(is_filed).count();
        let slots = (3 * filed).next_power_of_two().max(FIRST_SLOTS);
        self.slots.clear();
        self.slots.shrink_to(slots);
        self.slots.resize(slots, 0);
        // The mask leaves room for the array to grow fourfold. The bits above it are for the tag.
        self.index_mask =
            u32::try_from((4 * self.all.len().max(slots)).next_power_of_two() - 1).unwrap_or(u32::MAX);
        self.room = slots / 8 * 5 - filed;
        for index in (1..self.all.len()).filter(is_filed) {
            if let Err((slot, tag)) = self.find(self.all[index]) {
                self.slots[slot] = tag | index as u32;
            }
        }
    }

    /// Drops the nodes that `roots` do not reach, slides the others together, and updates `roots`.
    /// Children come before parents, so marking is one pass down the array and sliding is one pass up.
    pub fn collect(&mut self, roots: &mut [Edge], spare_bytes: usize) {
        let mut live = Marks::new(self.all.len());
        roots.iter().chain([&Edge::TRUE]).for_each(|&root| live.mark(root));
        for (index, node) in self.all.iter().enumerate().rev() {
            if live.has(index) {
                live.mark(node.low);
                live.mark(node.high);
            }
        }
        let moved = live.ranks();
        let mut kept = 0;
        for index in (0..self.all.len()).filter(|&index| live.has(index)) {
            let Node { level, low, high } = self.all[index];
            self.all[kept] = Node { level, low: moved(low), high: moved(high) };
            kept += 1;
        }
        self.all.truncate(kept);
        // Some capacity is kept, since the array will grow again.
        self.all.shrink_to(kept + (7 * kept).min(spare_bytes / size_of::<Node>()));
        roots.iter_mut().for_each(|root| *root = moved(*root));
        self.refile();
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.all[..]) + size_of_val(&self.slots[..])
    }
}

/// A bit for each node.
struct Marks(Vec<u64>);

impl Marks {
    fn new(nodes: usize) -> Self {
        Self(vec![0; nodes / 64 + 1])
    }

    fn mark(&mut self, edge: Edge) {
        self.0[edge.index() / 64] |= 1 << (edge.index() % 64);
    }

    fn has(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Renumbers an edge by how many marked nodes come before its own.
    fn ranks(&self) -> impl Fn(Edge) -> Edge {
        let totals =
            self.0.iter().scan(0, |total, word| Some(std::mem::replace(total, *total + word.count_ones())));
        let before: Vec<u32> = totals.collect();
        move |edge| {
            let word = edge.index() / 64;
            let bit = edge.index() % 64;
            let rank = before[word] + (self.0[word] & ((1 << bit) - 1)).count_ones();
            Edge::to(rank as usize).negated_if(edge.is_negated())
        }
    }
}
