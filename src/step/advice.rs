//! What helps somebody whose claim is wrong: where two terms differ, and how far apart they are.

use rustc_hash::FxHashSet;

use super::{Evaluation, Reason, Stepper};
use crate::budget::Stop;
use crate::term::{Direction, Position, Term, View};

/// The shortest reduction is looked for among this many steps, which is enough for a slip of a few.
const MOST_EDGES: usize = 1_000;
/// Comparing the parts of a term at each level is quadratic, so a larger term gets no advice.
const LARGEST_COMPARED: u32 = 10_000;

/// Two terms, with as many names unfolded as it takes to show that they differ at `position`.
pub struct Difference<'p> {
    pub terms: [Term<'p>; 2],
    pub position: Position,
}

/// A reduction of several steps.
#[derive(Clone, Copy)]
pub struct Route<'p> {
    pub steps: usize,
    /// The term after the first of them.
    pub first: Term<'p>,
}

impl<'p> Stepper<'p> {
    /// The first place where two terms differ. With `unfolds`, a name is the same as its definition.
    pub(crate) fn difference(
        &mut self,
        mut terms: [Term<'p>; 2],
        unfolds: bool,
    ) -> Result<Difference<'p>, Stop> {
        let pool = self.search.calculus.pool;
        let mut position = Position::default();
        let mut seen = FxHashSet::default();
        loop {
            let [one, other] = terms.map(|term| term.at(&position).unwrap_or(term));
            if terms.iter().any(|term| term.capped_size() > LARGEST_COMPARED) {
                return Err(Stop::Memory);
            }
            // Recursive names bring the same two parts back.
            if !seen.insert((one, other)) {
                break;
            }
            let (side, name) = match (one.view(), other.view()) {
                (View::Free(name), View::Abs(_) | View::App(..)) if unfolds => (0, name),
                (View::Abs(_) | View::App(..), View::Free(name)) if unfolds => (1, name),
                (View::Abs(_), View::Abs(_)) | (View::App(..), View::App(..)) => {
                    let Some(direction) = self.differing_child([one, other], unfolds)? else { break };
                    position.0.push(direction);
                    continue;
                }
                _ => break,
            };
            let value = self.search.reduct([one, other][side], &Reason::Unfold(name))?;
            let Some(unfolded) = value.and_then(|value| pool.replace(terms[side], &position, value)) else {
                break;
            };
            terms[side] = unfolded;
        }
        Ok(Difference { terms, position })
    }

    fn differing_child(
        &mut self,
        [one, other]: [Term<'p>; 2],
        unfolds: bool,
    ) -> Result<Option<Direction>, Stop> {
        let pool = self.search.calculus.pool;
        for direction in [Direction::Body, Direction::Function, Direction::Argument] {
            let (Some(one), Some(other)) = (one.child(direction), other.child(direction)) else { continue };
            let is_same = if unfolds {
                let other = self.expand(other)?;
                self.is_same(one, other)?
            } else {
                pool.anonymous(one) == pool.anonymous(other)
            };
            if !is_same {
                return Ok(Some(direction));
            }
        }
        Ok(None)
    }

    /// A reduction from one term to another, with definitions written out: the shortest if that is soon found, and
    /// otherwise that of normal order.
    pub(crate) fn route(&mut self, from: Term<'p>, to: Term<'p>) -> Result<Option<Route<'p>>, Stop> {
        let graph = self.graph(from, MOST_EDGES)?;
        let target = self.expand(to)?;
        // The graph is found breadth first, so the first edge into a term ends a shortest way to it.
        let mut routes: Vec<Option<Route<'p>>> = vec![None; graph.terms.len()];
        for edge in graph.edges.iter().filter(|edge| edge.to > edge.from) {
            if routes[edge.to].is_some() {
                continue;
            }
            let term = graph.terms[edge.to];
            let steps = usize::from(!matches!(edge.reason, Reason::Unfold(_)));
            let route = match routes[edge.from] {
                Some(before) if before.steps > 0 => Route { steps: before.steps + steps, ..before },
                _ => Route { steps, first: term },
            };
            if self.is_same(term, target)? {
                return Ok(Some(route));
            }
            routes[edge.to] = Some(route);
        }
        self.search.calculus.meter.restart();
        let Some(first) = self.next_term(from, Evaluation::Normal)? else { return Ok(None) };
        let mut term = first;
        let mut steps = 1;
        while !self.is_same(term, target)? {
            let Some(next) = self.step_through_names(term, Evaluation::Normal)? else { return Ok(None) };
            (term, steps) = (next, steps + 1);
        }
        Ok(Some(Route { steps, first }))
    }
}
