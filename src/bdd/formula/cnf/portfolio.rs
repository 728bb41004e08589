//! Building a component with a portfolio of variable orders.
//!
//! No heuristic is best on every file, and an estimate can be far out. So FORCE's order and the best order by
//! separators take turns at building, and the first to finish wins. A turn is a time slice, counted in steps. Turns
//! double in length, and between them the search for a better order gets time in proportion. An easy component
//! ends in the first turn, with no search. Where the plan is a circuit, its own order joins in, both ways up.

use super::attempt::{Attempt, ComponentDiagram};
use super::dissect::dissect;
use super::graph::{Arrangement, PrimalGraph};
use super::plan::Plan;
use crate::bdd::Error;
use crate::bdd::formula::VariableId;
use crate::budget::{Meter, Slice, Stop, holding};

/// The steps of the first turn: enough for most components, which then need no search.
const FIRST_TURN: u64 = 1 << 18;
/// What the first turn gets besides for each literal, so that a large but easy component also ends in it.
const STEPS_PER_LITERAL: u64 = 8;
/// The attempt with the worse estimate gets turns that are this many times shorter. It goes on, as estimates err.
const WORSE_ESTIMATE_DIVISOR: u64 = 8;
/// The vertices that the search may visit for each step of a turn. This many take up to as long as the step.
const SEARCH_PER_STEP: u64 = 12;
/// What a dissection costs in the same measure, for each unit of [`PrimalGraph::size`].
const DISSECTION_EFFORT: u64 = 100;
/// On a larger graph one dissection would take seconds, and keep the attempts waiting.
const LARGEST_GRAPH: usize = 1 << 21;
/// A new order must divide the estimate by this much to replace an attempt, whose work so far is then lost.
const WORTH_RESTARTING: f64 = 1.5;
/// An estimate of the partitioner's memory, for each unit of [`PrimalGraph::size`].
const DISSECTION_BYTES: usize = 64;

/// Builds the component of `plan`, in the first order that finishes.
pub fn build_component(plan: &Plan<'_>, meter: &mut Meter) -> Result<ComponentDiagram, Error> {
    let mut turn = FIRST_TURN + STEPS_PER_LITERAL * plan.cnf.literals() as u64;
    let mut attempts = Vec::new();
    if plan.is_circuit() {
        let order = plan.depth_first_order();
        for order in [order.clone(), order.into_iter().rev().collect()] {
            attempts.push(Entry::new(plan, &order, Origin::Circuit, meter)?);
            if let Some(finished) = take_turn(attempts.len() - 1, &mut attempts, turn, meter)? {
                return Ok(finished);
            }
        }
    }
    let order = holding(meter, footprint(&attempts), |meter| plan.cnf.force_order(meter))?;
    attempts.push(Entry::new(plan, &order, Origin::Force, meter)?);
    if let Some(finished) = take_turn(attempts.len() - 1, &mut attempts, turn, meter)? {
        return Ok(finished);
    }
    let graph = holding(meter, footprint(&attempts), |meter| PrimalGraph::new(plan.cnf, meter))?;
    for entry in attempts.iter_mut().filter(|entry| entry.origin == Origin::Force) {
        entry.estimate = Some(Arrangement::new(&graph, graph.arrange(&order)).estimate());
    }
    let mut search = OrderSearch { graph: &graph, seed: 0, credit: 0, estimate: f64::INFINITY };
    holding(meter, graph.footprint(), |meter| {
        loop {
            turn *= 2;
            let effort = SEARCH_PER_STEP * turn;
            if let Some(order) = holding(meter, footprint(&attempts), |meter| search.improve(effort, meter))?
            {
                attempts.retain(|entry| entry.origin != Origin::Dissection);
                attempts.push(Entry {
                    estimate: Some(search.estimate),
                    ..Entry::new(plan, &order, Origin::Dissection, meter)?
                });
            }
            if let Some(finished) = take_turns(&mut attempts, turn, meter)? {
                return Ok(finished);
            }
        }
    })
}

/// Where an order came from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    Circuit,
    Force,
    Dissection,
}

struct Entry<'a> {
    attempt: Attempt<'a>,
    origin: Origin,
    /// The estimated size of the diagram. It is made from the clauses, and says nothing of a circuit's order.
    estimate: Option<f64>,
}

impl<'a> Entry<'a> {
    fn new(
        plan: &'a Plan<'a>,
        order: &[VariableId],
        origin: Origin,
        meter: &mut Meter,
    ) -> Result<Self, Error> {
        Ok(Self { attempt: Attempt::new(plan, order, meter)?, origin, estimate: None })
    }

    fn is_worse(&self, all: &[Self]) -> bool {
        all.iter()
            .filter_map(|other| other.estimate)
            .any(|other| self.estimate.is_some_and(|own| other < own))
    }
}

fn footprint(attempts: &[Entry<'_>]) -> usize {
    attempts.iter().map(|entry| entry.attempt.footprint()).sum()
}

/// Gives each attempt one turn of at most `turn` steps, the newest first, and returns the diagram if one finishes.
fn take_turns(
    attempts: &mut Vec<Entry<'_>>,
    turn: u64,
    meter: &mut Meter,
) -> Result<Option<ComponentDiagram>, Error> {
    for position in (0..attempts.len()).rev() {
        let steps = if attempts[position].is_worse(attempts) { turn / WORSE_ESTIMATE_DIVISOR } else { turn };
        let finished = take_turn(position, attempts, steps, meter)?;
        if finished.is_some() {
            return Ok(finished);
        }
    }
    if attempts.is_empty() { Err(Stop::Memory.into()) } else { Ok(None) }
}

/// Runs one attempt for at most `steps`. If memory runs out, the attempt with the worse estimate is dropped, or else
/// the largest.
fn take_turn(
    position: usize,
    attempts: &mut Vec<Entry<'_>>,
    steps: u64,
    meter: &mut Meter,
) -> Result<Option<ComponentDiagram>, Error> {
    let others = footprint(attempts) - attempts[position].attempt.footprint();
    match Slice::steps(steps).holding(others).run(meter, |meter| attempts[position].attempt.advance(meter)) {
        Err(Error::Stopped(Stop::Memory)) => {
            let rank = |&position: &usize| {
                (attempts[position].is_worse(attempts), attempts[position].attempt.footprint())
            };
            attempts.remove((0..attempts.len()).max_by_key(rank).unwrap_or(position));
            Ok(None)
        }
        result => result,
    }
}

/// Dissects with one seed after another, and polishes each arrangement.
struct OrderSearch<'a> {
    graph: &'a PrimalGraph,
    seed: u64,
    /// The effort that the search has been given and has not spent. A dissection can overdraw it.
    credit: i64,
    /// The estimate of the last order that the search returned.
    estimate: f64,
}

impl OrderSearch<'_> {
    /// Searches on with this much `effort`, and returns an order if it finds one that is much better.
    fn improve(&mut self, effort: u64, meter: &mut Meter) -> Result<Option<Vec<VariableId>>, Stop> {
        let size = self.graph.size();
        let mut best = None;
        let mut threshold = self.estimate / WORTH_RESTARTING;
        self.credit += effort as i64;
        while self.credit > 0 && size <= LARGEST_GRAPH {
            meter.check(DISSECTION_BYTES * size)?;
            let Some(vertices) = dissect(self.graph, self.seed, meter)? else { break };
            let mut arrangement = Arrangement::new(self.graph, vertices);
            arrangement.polish(effort, meter)?;
            self.credit -= (DISSECTION_EFFORT * size as u64 + arrangement.effort) as i64;
            self.seed += 1;
            let estimate = arrangement.estimate();
            if estimate < threshold {
                (threshold, self.estimate) = (estimate, estimate);
                best = Some(self.graph.order_of(&arrangement.vertices));
            }
        }
        Ok(best)
    }
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::bdd::formula::cnf::{Cnf, Literal};
    use crate::budget::{Limits, Monitor};

    const VARIABLES: usize = 200;
    const TURN: u64 = 10_000;

    /// Clauses so sparse and random that no order is good.
    fn hard_clauses() -> Cnf {
        let literal = |i: u64| Literal::new(((i + 1).pow(5) % 1093) as usize % VARIABLES, i % 3 != 1);
        let mut clauses: Vec<_> = (0..360).map(|i| Vec::from_iter((3 * i..3 * i + 3).map(literal))).collect();
        clauses.retain(|clause| (0..3).all(|i| clause[i].variable() != clause[(i + 1) % 3].variable()));
        Cnf { variables: VARIABLES, clauses }
    }

    /// Two attempts that have each been paused.
    fn attempts_under_way<'a>(plan: &'a Plan<'a>) -> Vec<Entry<'a>> {
        let meter = &mut Meter::default();
        let orders = [(1.0, Vec::from_iter(0..VARIABLES)), (2.0, Vec::from_iter((0..VARIABLES).rev()))];
        let mut attempts = Vec::from(orders.map(|(estimate, order)| Entry {
            estimate: Some(estimate),
            ..Entry::new(plan, &order, Origin::Force, meter).unwrap()
        }));
        assert!(take_turns(&mut attempts, TURN, meter).unwrap().is_none());
        assert_eq!(meter.stats.steps, TURN + TURN / WORSE_ESTIMATE_DIVISOR);
        attempts
    }

    /// The limits apply only once the attempts are under way, so a timeout of zero strikes there on any machine.
    #[test]
    fn each_limit_stops_attempts_that_are_under_way() {
        let monitor = Monitor::default();
        monitor.cancel();
        let cnf = hard_clauses();
        let plan = Plan::new(&cnf, vec![false; VARIABLES], &mut Meter::default()).unwrap();
        for (limits, stop, attempts_left) in [
            (Limits::default().steps(3 * TURN), Stop::Steps, 2),
            (Limits::default().memory(1 << 20), Stop::Memory, 0),
            (Limits::default().time(Duration::ZERO), Stop::Time, 2),
            (Limits::default().monitor(monitor), Stop::Cancelled, 2),
        ] {
            let mut attempts = attempts_under_way(&plan);
            let mut meter = Meter::new(limits);
            let error = (0..8).find_map(|round| take_turns(&mut attempts, TURN << round, &mut meter).err());
            assert_eq!(error, Some(Error::Stopped(stop)));
            assert!(meter.stats.steps > 0, "{stop:?} struck before any step");
            // Memory ends the build only when every attempt has been dropped.
            assert_eq!(attempts.len(), attempts_left, "{stop:?}");
        }
    }
}
