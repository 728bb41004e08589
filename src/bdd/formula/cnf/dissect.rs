//! The variable order by recursive separators, or nested dissection.
//!
//! A separator is a small set of variables without which the clauses fall into independent parts. It goes on
//! top, and each part is ordered under it in the same way. A level then depends only on the separators above it.

use feral_metis::{CscPattern, MetisOptions, metis_order_full};
use petgraph::unionfind::UnionFind;

use super::graph::{PrimalGraph, Vertex};
use crate::budget::{Meter, Stop};
use crate::system::threads::wait_for;

/// Parts of up to this many vertices are ordered by minimum degree, which is cheaper than dissecting them.
const SMALL_PART: u32 = 30;
/// How uneven the parts may be. A small separator matters more here than balance.
const IMBALANCE: f64 = 0.4;
/// The seed that stands for the order by minimum degree alone, with no dissection.
const MINIMUM_DEGREE_SEED: u64 = 1;
/// A vertex is dense if it has this many times the square root of the number of vertices as neighbours, which is the
/// usual test in orderings of sparse matrices.
const DENSE_FACTOR: usize = 10;
/// The stack of a main thread, which is what the partitioner is written for.
const PARTITIONER_STACK: usize = 8 << 20;

/// The vertices of a connected `graph` from the top down. Each `seed` gives another order. There is none if the
/// partitioner fails.
pub fn dissect(graph: &PrimalGraph, seed: u64, meter: &mut Meter) -> Result<Option<Vec<Vertex>>, Stop> {
    // The partitioner is quadratic in a vertex's degree. A dense one belongs at the top anyway.
    let most_neighbours = DENSE_FACTOR * graph.neighbours.len().isqrt();
    let (sparse, dense): (Vec<Vertex>, Vec<Vertex>) =
        (0..graph.neighbours.len()).partition(|&vertex| graph.neighbours[vertex].len() <= most_neighbours);
    let mut starts = vec![0];
    let mut rows = Vec::new();
    for &vertex in &sparse {
        rows.extend(
            graph.neighbours[vertex]
                .iter()
                .filter_map(|other| Some(sparse.binary_search(other).ok()? as i32)),
        );
        starts.push(rows.len() as i32);
    }
    let nd_to_amd_switch = if seed == MINIMUM_DEGREE_SEED { u32::MAX } else { SMALL_PART };
    let options =
        MetisOptions { seed, nd_to_amd_switch, max_imbalance: IMBALANCE, ..MetisOptions::default() };
    let partition =
        move || Some(metis_order_full(&CscPattern::new(starts.len() - 1, &starts, &rows)?, &options).ok()?.0);
    // With no thread there is no order, and the other orders go on alone.
    let order = wait_for(PARTITIONER_STACK, partition, || meter.check(0))?.flatten();
    Ok(order.map(|order| {
        let bottom_up = order.into_iter().map(|position| sparse[position as usize]).chain(dense);
        top_down(&graph.neighbours, &Vec::from_iter(bottom_up))
    }))
}

/// Turns an elimination order into a pre-order of its elimination tree, so that each vertex comes before the parts
/// that it separates. The largest part goes last, so that its levels need remember nothing for the other parts.
fn top_down(neighbours: &[Vec<Vertex>], bottom_up: &[Vertex]) -> Vec<Vertex> {
    let vertices = neighbours.len();
    let mut classes = UnionFind::new(vertices);
    // The top vertex of each class, once it has one.
    let mut tops: Vec<Option<Vertex>> = vec![None; vertices];
    let mut parts = vec![Vec::new(); vertices];
    let mut sizes = vec![1; vertices];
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
    let mut order = Vec::new();
    let mut pending = Vec::from_iter(bottom_up.last().copied());
    while let Some(vertex) = pending.pop() {
        order.push(vertex);
        parts[vertex].sort_by_key(|&top| std::cmp::Reverse(sizes[top]));
        pending.extend(&parts[vertex]);
    }
    order
}
