//! The primal graph, in which variables that share a clause are neighbours, and an estimate of a diagram's size.
//!
//! A variable is open at a level if it lies above the level and has a neighbour that does not. The level's nodes
//! differ only in what they remember of the open variables, so their number is exponential in how many are open.

use super::Cnf;
use crate::bdd::formula::VariableId;
use crate::budget::{Meter, Stop};

/// A variable or a long clause. The variables are numbered first.
pub type Vertex = usize;

/// A longer clause has too many pairs of variables, so it becomes a vertex with an edge to each.
const LONGEST_CLIQUE: usize = 8;
/// What one more open variable multiplies the nodes by. It is under 2 because the clauses correlate them.
const GROWTH: f64 = 1.5;
/// More open variables than this count as this many, which keeps the sums finite.
const MOST_OPEN: usize = 1_000;
/// Polishing ends after a pass that leaves more than this share of the estimate, since the next would gain little.
const SLIGHT_GAIN: f64 = 0.95;

pub struct PrimalGraph {
    variables: usize,
    pub neighbours: Vec<Vec<Vertex>>,
    /// The estimated nodes of a level, indexed by its number of open variables.
    widths: Vec<f64>,
}

impl PrimalGraph {
    pub fn new(cnf: &Cnf, meter: &mut Meter) -> Result<Self, Stop> {
        let mut neighbours = vec![Vec::new(); cnf.variables];
        let mut ends = 0;
        for clause in &cnf.clauses {
            ends += clause.len() * clause.len().min(LONGEST_CLIQUE);
            meter.tick(|| ends * size_of::<Vertex>())?;
            let variables = || clause.iter().map(|literal| literal.variable());
            if clause.len() <= LONGEST_CLIQUE {
                variables().for_each(|one| neighbours[one].extend(variables().filter(|&other| other != one)));
            } else {
                let vertex = neighbours.len();
                variables().for_each(|variable| neighbours[variable].push(vertex));
                neighbours.push(variables().collect());
            }
        }
        for row in &mut neighbours {
            meter.tick(|| ends * size_of::<Vertex>())?;
            row.sort_unstable();
            row.dedup();
            row.shrink_to_fit();
        }
        let widths =
            std::iter::successors(Some(1.0), |width| Some(width * GROWTH)).take(MOST_OPEN + 1).collect();
        Ok(Self { variables: cnf.variables, neighbours, widths })
    }

    /// The number of vertices, plus twice the number of edges.
    pub fn size(&self) -> usize {
        self.neighbours.iter().map(|row| 1 + row.len()).sum()
    }

    pub fn footprint(&self) -> usize {
        self.size() * size_of::<Vertex>() + size_of_val(&self.neighbours[..])
    }

    /// The vertices in the `order` of the variables, with each long clause just above its first variable.
    pub fn arrange(&self, order: &[VariableId]) -> Vec<Vertex> {
        let mut arrangement = Vec::new();
        let mut is_placed = vec![false; self.neighbours.len()];
        for &variable in order {
            let clauses = self.neighbours[variable].iter().filter(|&&vertex| vertex >= self.variables);
            arrangement.extend(clauses.filter(|&&clause| !std::mem::replace(&mut is_placed[clause], true)));
            arrangement.push(variable);
        }
        arrangement
    }

    pub fn order_of(&self, arrangement: &[Vertex]) -> Vec<VariableId> {
        arrangement.iter().copied().filter(|&vertex| vertex < self.variables).collect()
    }

    fn width(&self, open: usize) -> f64 {
        self.widths[open.min(MOST_OPEN)]
    }
}

/// A linear arrangement: an order of all the vertices of a graph.
pub struct Arrangement<'a> {
    graph: &'a PrimalGraph,
    pub vertices: Vec<Vertex>,
    levels: Vec<usize>,
    /// For each vertex, the lowest among itself and its neighbours. The vertex is open down to there.
    lowest: Vec<Vertex>,
    /// A measure of the work so far: the vertices visited.
    pub effort: u64,
}

impl<'a> Arrangement<'a> {
    pub fn new(graph: &'a PrimalGraph, vertices: Vec<Vertex>) -> Self {
        let mut arrangement =
            Self { graph, levels: vec![0; vertices.len()], vertices, lowest: Vec::new(), effort: 0 };
        arrangement.renumber(0);
        arrangement.lowest =
            (0..arrangement.vertices.len()).map(|vertex| arrangement.lowest_without(vertex, None)).collect();
        arrangement
    }

    /// A rough count of the diagram's nodes, fit only to compare two arrangements.
    pub fn estimate(&self) -> f64 {
        self.open_at_each_level().into_iter().map(|open| self.graph.width(open)).sum()
    }

    /// Moves one vertex at a time to where the estimate is least, as sifting does with real nodes.
    pub fn polish(&mut self, most_effort: u64, meter: &mut Meter) -> Result<(), Stop> {
        loop {
            let before = self.estimate();
            for vertex in self.vertices.clone() {
                if self.effort > most_effort {
                    return Ok(());
                }
                meter.check(0)?;
                self.move_to_best(vertex);
            }
            if self.estimate() > SLIGHT_GAIN * before {
                return Ok(());
            }
        }
    }

    fn move_to_best(&mut self, moved: Vertex) {
        let start = self.levels[moved];
        let neighbours = &self.graph.neighbours[moved];
        self.vertices.remove(start);
        self.renumber(start);
        // The neighbours that stay open from each level on, if `moved` is below it.
        let mut kept_open = vec![0; self.vertices.len() + 1];
        for &neighbour in neighbours {
            if self.lowest[neighbour] == moved {
                self.lowest[neighbour] = self.lowest_without(neighbour, Some(moved));
            }
            kept_open[self.levels[self.lowest[neighbour]] + 1] += 1;
        }
        let last = neighbours.iter().map(|&neighbour| self.levels[neighbour]).max().unwrap_or(0);

        // The cost of putting `moved` at a level is its width there, plus the change in the widths of those above.
        let mut kept = 0;
        let mut change = 0.0;
        let mut best = (f64::INFINITY, start);
        for (level, open) in self.open_at_each_level().into_iter().enumerate() {
            kept += kept_open[level];
            let own = self.graph.width(open + kept);
            if change + own < best.0 || (change + own == best.0 && level == start) {
                best = (change + own, level);
            }
            change += own - self.graph.width(open + usize::from(level <= last));
        }

        self.vertices.insert(best.1, moved);
        self.renumber(best.1);
        self.lowest[moved] = self.lowest_without(moved, None);
        for &neighbour in neighbours {
            if self.levels[self.lowest[neighbour]] < best.1 {
                self.lowest[neighbour] = moved;
            }
        }
        self.effort += self.vertices.len() as u64;
    }

    /// The number of open vertices at each level, and at one more level under the last.
    fn open_at_each_level(&self) -> Vec<usize> {
        let mut closing = vec![0; self.vertices.len()];
        self.vertices.iter().for_each(|&vertex| closing[self.levels[self.lowest[vertex]]] += 1);
        let below = closing.into_iter().scan(0, |open, closed| {
            *open = *open + 1 - closed;
            Some(*open)
        });
        std::iter::once(0).chain(below).collect()
    }

    fn lowest_without(&mut self, vertex: Vertex, absent: Option<Vertex>) -> Vertex {
        let neighbours = &self.graph.neighbours[vertex];
        self.effort += neighbours.len() as u64;
        let present = neighbours.iter().copied().filter(|&neighbour| Some(neighbour) != absent);
        present.chain([vertex]).max_by_key(|&vertex| self.levels[vertex]).unwrap_or(vertex)
    }

    fn renumber(&mut self, from: usize) {
        self.vertices.iter().enumerate().skip(from).for_each(|(level, &vertex)| self.levels[vertex] = level);
    }
}
