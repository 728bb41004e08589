//! A representation of the diagrams in which adjacent levels can be swapped, for reordering.
//!
//! A swap needs each level's nodes and each node's reference count, which no other operation should pay
//! for. So the live nodes are copied here, rearranged, and copied back. There is no global unique table: a
//! swap looks up nodes of one variable only, and builds a small table of those.

use super::nodes::{Edge, Level, Node, Nodes};
use super::store::Store;
use crate::budget::{Meter, Stop};
use crate::memo::Metered;

/// A variable, by its level before any swap. The `level` of a node here is one of these.
pub type Variable = Level;

/// An estimate for a node with its reference count, its entries in a row and in the table, and its copy at the end.
const BYTES_PER_NODE: usize = 48;
/// An estimate for a variable's row without its nodes, and for its entries in the other arrays.
const BYTES_PER_ROW: usize = 96;
/// The [effort](Levels::effort) between checks of the limits. Many swaps are quicker than reading the clock.
const EFFORT_PER_CHECK: u64 = 1 << 12;

#[derive(Clone, Copy)]
struct ReferenceCounted {
    node: Node,
    parents: u32,
}

pub struct Levels<'a> {
    meter: &'a mut Meter,
    /// The bytes in use apart from the nodes.
    held: usize,
    nodes: Vec<ReferenceCounted>,
    free: Vec<u32>,
    /// The nodes of each variable.
    rows: Vec<Vec<u32>>,
    /// The variable at each level, and the level of each variable.
    order: Vec<Variable>,
    levels: Vec<usize>,
    /// During a swap, the nodes of the upper variable that have a child of the lower one, and so are rewritten.
    crossing: Vec<u32>,
    /// During a swap, a unique table of the upper variable's other nodes, by open addressing. 0 is an empty slot.
    table: Vec<u32>,
    /// A measure of the work so far: the nodes that swaps have visited, plus one for each swap.
    effort: u64,
    next_check: u64,
    pub swaps: usize,
}

impl Levels<'_> {
    /// Applies `moves` to a store that has no dead nodes. Whatever they return, the store is left valid.
    pub fn rearrange(
        store: &mut Store,
        roots: &mut [Edge],
        moves: impl FnOnce(&mut Levels<'_>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let variables = store.variables.len();
        let held = store.footprint().saturating_sub(store.nodes.footprint()) + BYTES_PER_ROW * variables;
        store.meter.check(held + store.nodes.all.len() * BYTES_PER_NODE)?;
        let all = std::mem::replace(&mut store.nodes, Nodes::new()).all;
        let mut levels = Levels {
            meter: &mut store.meter,
            held,
            nodes: all.into_iter().map(|node| ReferenceCounted { node, parents: 0 }).collect(),
            free: Vec::new(),
            rows: vec![Vec::new(); variables],
            order: (0..variables as Level).collect(),
            levels: (0..variables).collect(),
            crossing: Vec::new(),
            table: Vec::new(),
            effort: 0,
            next_check: 0,
            swaps: 0,
        };
        roots.iter().for_each(|&root| levels.add_parent(root));
        for index in 1..levels.nodes.len() {
            let Node { level, low, high } = levels.nodes[index].node;
            levels.rows[level as usize].push(index as u32);
            levels.add_parent(low);
            levels.add_parent(high);
        }

        let result = moves(&mut levels);

        let mut copies = vec![Edge::TRUE; levels.nodes.len()];
        for (level, &variable) in levels.order.iter().enumerate().rev() {
            for &index in &levels.rows[variable as usize] {
                let Node { low, high, .. } = levels.nodes[index as usize].node;
                copies[index as usize] =
                    store.nodes.make(level as Level, low.copied(&copies), high.copied(&copies));
            }
        }
        roots.iter_mut().for_each(|root| *root = root.copied(&copies));
        store.variables =
            levels.order.iter().map(|&variable| store.variables[variable as usize].clone()).collect();
        result
    }

    /// The variables from the root down.
    pub fn order(&self) -> &[Variable] {
        &self.order
    }

    pub fn level_of(&self, variable: Variable) -> usize {
        self.levels[variable as usize]
    }

    /// The nodes that test `variable`.
    pub fn width(&self, variable: Variable) -> usize {
        self.rows[variable as usize].len()
    }

    pub fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// Moves `variable` to level `target`.
    pub fn shift(&mut self, variable: Variable, target: usize) -> Result<(), Stop> {
        while self.level_of(variable) != target {
            self.step(variable, target)?;
        }
        Ok(())
    }

    /// Moves `variable` one level toward `target`, which must differ from its level.
    pub fn step(&mut self, variable: Variable, target: usize) -> Result<(), Stop> {
        if self.effort >= self.next_check {
            self.next_check = self.effort + EFFORT_PER_CHECK;
            self.meter.check(self.held + self.nodes.len() * BYTES_PER_NODE)?;
        }
        let level = self.level_of(variable);
        self.swap(if level < target { level } else { level - 1 });
        Ok(())
    }

    /// Swaps the variables at `level` and just below. Each node keeps its index and its function.
    fn swap(&mut self, level: usize) {
        let upper = self.order[level];
        let lower = self.order[level + 1];
        self.order.swap(level, level + 1);
        self.levels.swap(upper as usize, lower as usize);
        self.swaps += 1;
        let Self { nodes, rows, crossing, .. } = self;
        self.effort += 1 + rows[upper as usize].len() as u64;

        let tests_lower = |edge: Edge| nodes[edge.index()].node.level == lower;
        crossing.clear();
        rows[upper as usize].retain(|&index| {
            let Node { low, high, .. } = nodes[index as usize].node;
            let crosses = tests_lower(low) | tests_lower(high);
            if crosses {
                crossing.push(index);
            }
            !crosses
        });
        if !crossing.is_empty() {
            self.rewrite_crossing(upper, lower);
            self.free_unreferenced(lower);
            self.rows[lower as usize].extend(&self.crossing);
        }
    }

    /// Makes each crossing node test `lower` first, and then `upper` in its children.
    fn rewrite_crossing(&mut self, upper: Variable, lower: Variable) {
        let most_nodes = self.width(upper) + 2 * self.crossing.len();
        self.effort += (most_nodes + self.width(lower)) as u64;
        self.table.clear();
        self.table.resize((2 * most_nodes).next_power_of_two(), 0);
        for &index in &self.rows[upper as usize] {
            let slot = self.slot_of(self.nodes[index as usize].node);
            self.table[slot] = index;
        }
        for position in 0..self.crossing.len() {
            let index = self.crossing[position] as usize;
            let Node { low, high, .. } = self.nodes[index].node;
            let [when_low, when_high] = [low, high].map(|edge| {
                let child = &mut self.nodes[edge.index()];
                child.parents -= 1;
                child.node.cofactors(edge, lower)
            });
            let low = self.make(upper, when_low.0, when_high.0);
            let high = self.make(upper, when_low.1, when_high.1);
            self.nodes[index].node = Node { level: lower, low, high };
            self.add_parent(low);
            self.add_parent(high);
        }
    }

    /// Freeing never cascades, since the swap has just given new parents to the children of each freed node.
    fn free_unreferenced(&mut self, variable: Variable) {
        let Self { nodes, rows, free, .. } = self;
        rows[variable as usize].retain(|&index| {
            let ReferenceCounted { node, parents } = nodes[index as usize];
            if parents == 0 {
                free.push(index);
                nodes[node.low.index()].parents -= 1;
                nodes[node.high.index()].parents -= 1;
            }
            parents > 0
        });
    }

    /// The slot of the table that has `node`, or else the empty one where it belongs.
    #[inline(always)]
    fn slot_of(&self, node: Node) -> usize {
        let mut slot = (node.hash() >> 32) as usize;
        loop {
            slot &= self.table.len() - 1;
            if self.table[slot] == 0 || self.nodes[self.table[slot] as usize].node == node {
                return slot;
            }
            slot += 1;
        }
    }

    #[inline(always)]
    fn make(&mut self, variable: Variable, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let (node, negate) = Node::canonical(variable, low, high);
        let slot = self.slot_of(node);
        if self.table[slot] == 0 {
            let counted = ReferenceCounted { node, parents: 0 };
            let index = self.free.pop().unwrap_or_else(|| {
                self.nodes.push(counted);
                self.nodes.len() as u32 - 1
            });
            (self.nodes[index as usize], self.table[slot]) = (counted, index);
            self.rows[variable as usize].push(index);
            self.add_parent(node.low);
            self.add_parent(node.high);
        }
        Edge::to(self.table[slot] as usize).negated_if(negate)
    }

    #[inline(always)]
    fn add_parent(&mut self, edge: Edge) {
        self.nodes[edge.index()].parents += 1;
    }
}
