//! The variable order by recursive separators, or nested dissection.
//!
//! A separator is a small set of variables without which the clauses fall into independent parts. It goes on
//! top, and each part is ordered under it in the same way. A level then depends only on the separators above it.

use feral_metis::{CscPattern, MetisOptions, metis_order_full};
use petgraph::unionfind::UnionFind;

use super::graph::{Graph, Point};

/// Parts of up to this many points are ordered by least degree.
const SMALL_PART: u32 = 30;
/// Uneven parts are fine, if they make the separator smaller.
const IMBALANCE: f64 = 0.4;

/// The points of a connected `graph` from the top down. Each `seed` gives another line, and 1 gives the one by
/// least degree alone. There is none if the graph is too large for the partitioner.
pub fn dissect(graph: &Graph, seed: u64) -> Option<Vec<Point>> {
    let (mut starts, mut rows) = (vec![0], Vec::new());
    for row in &graph.neighbours {
        rows.extend(row.iter().map(|&point| point as i32));
        starts.push(i32::try_from(rows.len()).ok()?);
    }
    let nd_to_amd_switch = if seed == 1 { u32::MAX } else { SMALL_PART };
    let options =
        MetisOptions { seed, nd_to_amd_switch, max_imbalance: IMBALANCE, ..MetisOptions::default() };
    let pattern = CscPattern::new(graph.neighbours.len(), &starts, &rows)?;
    let (bottom_up, ..) = metis_order_full(&pattern, &options).ok()?;
    Some(top_down(&graph.neighbours, &Vec::from_iter(bottom_up.into_iter().map(|point| point as Point))))
}

/// Turns an order in which each point comes after the parts that it separates into one in which it comes
/// before them. Each part stays in one piece, and the largest goes last, where nothing else has to wait for it.
fn top_down(neighbours: &[Vec<Point>], bottom_up: &[Point]) -> Vec<Point> {
    let points = neighbours.len();
    let mut classes = UnionFind::new(points);
    // The top point of each class, once it has one.
    let mut tops: Vec<Option<Point>> = vec![None; points];
    let (mut parts, mut sizes) = (vec![Vec::new(); points], vec![1; points]);
    for &point in bottom_up {
        for &neighbour in &neighbours[point] {
            if let Some(top) = tops[classes.find_mut(neighbour)].filter(|&top| top != point) {
                parts[point].push(top);
                sizes[point] += sizes[top];
                classes.union(point, neighbour);
                tops[classes.find_mut(point)] = Some(point);
            }
        }
        tops[classes.find_mut(point)] = Some(point);
    }
    let (mut order, mut pending) = (Vec::new(), Vec::from_iter(bottom_up.last().copied()));
    while let Some(point) = pending.pop() {
        order.push(point);
        parts[point].sort_by_key(|&top| std::cmp::Reverse(sizes[top]));
        pending.extend(&parts[point]);
    }
    order
}
