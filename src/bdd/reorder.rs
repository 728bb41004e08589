//! Changing the variable order, by swapping neighbouring levels.
//!
//! A swap needs each level's nodes and each node's count of parents, which no other operation should pay
//! for. So the live nodes are copied to a form that has them, rearranged there, and copied back.

use rustc_hash::FxHashMap;

use super::nodes::{Edge, Level, Node, Nodes};
use super::store::Store;
use crate::budget::{Meter, Stop};

/// A variable, by its level before any swap. The `level` of a node here is one of these.
type Variable = Level;

/// Sifting moves only the variables with the most nodes, and gives up after this many swaps.
const MOST_VARIABLES: usize = 1_000;
const MOST_SWAPS: usize = 2_000_000;
/// A node with its count, and its entry in a table that may be half empty.
const BYTES_PER_NODE: usize = 64;

pub struct Levels<'a> {
    meter: &'a mut Meter,
    nodes: Vec<Node>,
    parents: Vec<u32>,
    free: Vec<usize>,
    /// The nodes of each variable, by their children.
    tables: Vec<FxHashMap<(Edge, Edge), usize>>,
    /// The variable at each level, and the level of each variable.
    order: Vec<Variable>,
    levels: Vec<usize>,
    swaps: usize,
}

impl Levels<'_> {
    /// Applies `moves` to a store that has no dead nodes. Whatever they return, the store is left valid.
    pub fn rearrange(
        store: &mut Store,
        roots: &mut [Edge],
        moves: impl FnOnce(&mut Levels<'_>) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (count, variables) = (store.nodes.all.len(), store.variables.len());
        store.meter.check(count * BYTES_PER_NODE)?;
        let mut levels = Levels {
            meter: &mut store.meter,
            nodes: std::mem::replace(&mut store.nodes, Nodes::new()).all,
            parents: vec![0; count],
            free: Vec::new(),
            tables: vec![FxHashMap::default(); variables],
            order: (0..variables as Level).collect(),
            levels: (0..variables).collect(),
            swaps: 0,
        };
        roots.iter().for_each(|&root| levels.adopt(root));
        (1..count).for_each(|index| levels.link(index));

        let result = moves(&mut levels);

        let mut copies = vec![Edge::TRUE; levels.nodes.len()];
        let copy = |copies: &[Edge], edge: Edge| copies[edge.index()].negated_if(edge.is_negated());
        for (level, &variable) in levels.order.iter().enumerate().rev() {
            for (&(low, high), &index) in &levels.tables[variable as usize] {
                copies[index] = store.nodes.make(level as Level, copy(&copies, low), copy(&copies, high));
            }
        }
        roots.iter_mut().for_each(|root| *root = copy(&copies, *root));
        store.variables =
            levels.order.iter().map(|&variable| store.variables[variable as usize].clone()).collect();
        result
    }

    /// Puts `variables` at the top, in order.
    pub fn raise(&mut self, variables: &[Variable]) -> Result<(), Stop> {
        let mut top = 0;
        for &variable in variables {
            if self.levels[variable as usize] >= top {
                self.shift(variable, top, |_, _| true)?;
                top += 1;
            }
        }
        Ok(())
    }

    /// Tries each variable at every level that does not enlarge the diagrams much, and leaves it at the best.
    pub fn sift(&mut self) -> Result<(), Stop> {
        let mut variables = self.order.clone();
        variables.retain(|&variable| !self.tables[variable as usize].is_empty());
        variables.sort_by_key(|&variable| std::cmp::Reverse(self.tables[variable as usize].len()));
        for &variable in variables.iter().take(MOST_VARIABLES) {
            let (start, last) = (self.levels[variable as usize], self.order.len() - 1);
            let (mut fewest, mut best) = (self.size(), start);
            for end in if 2 * start < last { [0, last] } else { [last, 0] } {
                self.shift(variable, start, |_, _| true)?;
                self.shift(variable, end, |size, level| {
                    if size < fewest {
                        (fewest, best) = (size, level);
                    }
                    size <= fewest + fewest / 5
                })?;
            }
            self.shift(variable, best, |_, _| true)?;
            if self.swaps > MOST_SWAPS {
                break;
            }
        }
        Ok(())
    }

    fn size(&self) -> usize {
        self.nodes.len() - self.free.len()
    }

    /// Moves `variable` toward level `target`, for as long as `go_on(nodes, level)` allows.
    fn shift(
        &mut self,
        variable: Variable,
        target: usize,
        mut go_on: impl FnMut(usize, usize) -> bool,
    ) -> Result<(), Stop> {
        loop {
            let level = self.levels[variable as usize];
            if !go_on(self.size(), level) || level == target {
                return Ok(());
            }
            self.meter.check(self.nodes.len() * BYTES_PER_NODE)?;
            self.swap(if level < target { level } else { level - 1 });
        }
    }

    /// Swaps the variables at `level` and just below. Each node keeps its index and its function.
    fn swap(&mut self, level: usize) {
        let (upper, lower) = (self.order[level], self.order[level + 1]);
        let tests_lower = |edge: Edge| self.nodes[edge.index()].level == lower;
        let crossing =
            self.tables[upper as usize].extract_if(|&(low, high), _| tests_lower(low) || tests_lower(high));
        for ((low, high), index) in crossing.collect::<Vec<_>>() {
            let [when_low, when_high] =
                [low, high].map(|edge| self.nodes[edge.index()].cofactors(edge, lower));
            let new_low = self.make(upper, when_low.0, when_high.0);
            let new_high = self.make(upper, when_low.1, when_high.1);
            self.nodes[index] = Node { level: lower, low: new_low, high: new_high };
            self.link(index);
            self.release(low);
            self.release(high);
        }
        let table = &mut self.tables[upper as usize];
        table.shrink_to(2 * table.len());
        self.order.swap(level, level + 1);
        self.levels.swap(upper as usize, lower as usize);
        self.swaps += 1;
    }

    fn make(&mut self, variable: Variable, low: Edge, high: Edge) -> Edge {
        if low == high {
            return low;
        }
        let (node, negate) = Node::canonical(variable, low, high);
        let known = self.tables[variable as usize].get(&(node.low, node.high)).copied();
        let index = known.unwrap_or_else(|| {
            let index = self.free.pop().unwrap_or_else(|| {
                self.nodes.push(node);
                self.parents.push(0);
                self.nodes.len() - 1
            });
            self.nodes[index] = node;
            self.link(index);
            index
        });
        Edge::to(index).negated_if(negate)
    }

    /// Files a node, and counts it as a parent of its children.
    fn link(&mut self, index: usize) {
        let Node { level, low, high } = self.nodes[index];
        self.tables[level as usize].insert((low, high), index);
        self.adopt(low);
        self.adopt(high);
    }

    fn adopt(&mut self, edge: Edge) {
        self.parents[edge.index()] += 1;
    }

    /// A node that a swap orphans has children that the swap has just adopted, so this goes no deeper.
    fn release(&mut self, edge: Edge) {
        let index = edge.index();
        self.parents[index] -= 1;
        if index != 0 && self.parents[index] == 0 {
            let Node { level, low, high } = self.nodes[index];
            self.tables[level as usize].remove(&(low, high));
            self.free.push(index);
            self.parents[low.index()] -= 1;
            self.parents[high.index()] -= 1;
        }
    }
}
