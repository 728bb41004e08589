//! The variable order by recursive separators, or nested dissection.
//!
//! A separator is a small set of variables without which the clauses fall into independent parts. It goes on
//! top, and each part is ordered under it in the same way. A level then depends only on the separators above it.

use feral_metis::{CscPattern, MetisOptions, metis_order_full};
use petgraph::unionfind::UnionFind;

use super::graph::{PrimalGraph, Vertex};

/// Parts of up to this many vertices are ordered by minimum degree, which is cheaper than dissecting them.
const SMALL_PART: u32 = 30;
/// How uneven the parts may be. A small separator matters more here than balance.
const IMBALANCE: f64 = 0.4;
/// The seed that stands for the order by minimum degree alone, with no dissection.
const MINIMUM_DEGREE_SEED: u64 = 1;

/// The vertices of a connected `graph` from the top down. Each `seed` gives another order. There is none if the
/// graph is too large for the partitioner.
pub fn dissect(graph: &PrimalGraph, seed: u64) -> Option<Vec<Vertex>> {
    let (mut starts, mut rows) = (vec![0], Vec::new());
    for row in &graph.neighbours {
        rows.extend(row.iter().map(|&vertex| vertex as i32));
        starts.push(i32::try_from(rows.len()).ok()?);
    }
    let nd_to_amd_switch = if seed == MINIMUM_DEGREE_SEED { u32::MAX } else { SMALL_PART };
    let options =
        MetisOptions { seed, nd_to_amd_switch, max_imbalance: IMBALANCE, ..MetisOptions::default() };
    let pattern = CscPattern::new(graph.neighbours.len(), &starts, &rows)?;
    let (bottom_up, ..) = metis_order_full(&pattern, &options).ok()?;
    Some(top_down(&graph.neighbours, &Vec::from_iter(bottom_up.into_iter().map(|vertex| vertex as Vertex))))
}

/// Turns an elimination order into a pre-order of its elimination tree, so that each vertex comes before the parts
/// that it separates. The largest part goes last, so that its levels need remember nothing for the other parts.
fn top_down(neighbours: &[Vec<Vertex>], bottom_up: &[Vertex]) -> Vec<Vertex> {
    let vertices = neighbours.len();
    let mut classes = UnionFind::new(vertices);
    // The top vertex of each class, once it has one.
    let mut tops: Vec<Option<Vertex>> = vec![None; vertices];
    let (mut parts, mut sizes) = (vec![Vec::new(); vertices], vec![1; vertices]);
    for &vertex in bottom_up {
        for &neighbour in &neighbours[vertex] {
            if let Some(top) = tops[classes.find_mut(neighbour)].filter(|&top| top != vertex) {
                parts[vertex].push(top);
                sizes[vertex] += sizes[top];
                classes.union(vertex, neighbour);
                tops[classes.find_mut(vertex)] = Some(vertex);
            }
        }
        tops[classes.find_mut(vertex)] = Some(vertex);
    }
    let (mut order, mut pending) = (Vec::new(), Vec::from_iter(bottom_up.last().copied()));
    while let Some(vertex) = pending.pop() {
        order.push(vertex);
        parts[vertex].sort_by_key(|&top| std::cmp::Reverse(sizes[top]));
        pending.extend(&parts[vertex]);
    }
    order
}
