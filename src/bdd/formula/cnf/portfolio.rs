//! Building a component with a portfolio of variable orders.
//!
//! No heuristic is best on every file, and an estimate can be far out. So FORCE's order and the best order by
//! separators take turns at building, and the first to finish wins. A turn is a time slice, counted in steps. Turns
//! double in length, and between them the search for a better order gets time in proportion. An easy component
//! ends in the first turn, with no search.

use super::Cnf;
use super::attempt::{Attempt, ComponentDiagram};
use super::dissect::dissect;
use super::graph::{Arrangement, PrimalGraph};
use crate::bdd::Error;
use crate::bdd::formula::VariableId;
use crate::budget::{Meter, Stop};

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
/// The partitioner cannot be interrupted, and on a larger graph it would take seconds.
const LARGEST_GRAPH: usize = 1 << 21;
/// A new order must divide the estimate by this much to replace an attempt, whose work so far is then lost.
const WORTH_RESTARTING: f64 = 1.5;
/// An estimate of the partitioner's memory, for each unit of [`PrimalGraph::size`].
const DISSECTION_BYTES: usize = 64;

/// Builds `cnf`, which must be connected.
pub fn build_component(cnf: &Cnf, meter: &mut Meter) -> Result<ComponentDiagram, Error> {
    let mut turn = FIRST_TURN + STEPS_PER_LITERAL * cnf.literals() as u64;
    let order = cnf.force_order(meter)?;
    let mut by_force = Attempt::new(cnf, &order, 0.0, meter)?;
    if take_turn(&mut by_force, turn, 0, meter)? == TurnOutcome::Finished {
        return Ok(by_force.finish());
    }
    let graph = PrimalGraph::new(cnf, meter)?;
    by_force.estimate = Arrangement::new(&graph, graph.arrange(&order)).estimate();
    let mut search = OrderSearch { graph: &graph, seed: 0, credit: 0, estimate: f64::INFINITY };
    let mut attempts = [Some(by_force), None];
    loop {
        turn *= 2;
        if let Some(order) =
            search.improve(SEARCH_PER_STEP * turn, &mut meter.part(0, footprint(&attempts)))?
        {
            attempts[1] = Some(Attempt::new(cnf, &order, search.estimate, meter)?);
        }
        if let Some(finished) = take_turns(&mut attempts, turn, meter)? {
            return Ok(finished);
        }
    }
}

/// The attempt from FORCE's order, and the one from the best dissection so far.
type Attempts = [Option<Attempt>; 2];

fn footprint(attempts: &Attempts) -> usize {
    attempts.iter().flatten().map(Attempt::footprint).sum()
}

/// Gives each attempt one turn of at most `turn` steps, and returns the diagram if one finishes.
fn take_turns(
    attempts: &mut Attempts,
    turn: u64,
    meter: &mut Meter,
) -> Result<Option<ComponentDiagram>, Error> {
    let best = attempts.iter().flatten().map(|attempt| attempt.estimate).fold(f64::INFINITY, f64::min);
    for position in [1, 0] {
        let Some(mut attempt) = attempts[position].take() else { continue };
        let steps = if attempt.estimate > best { turn / WORSE_ESTIMATE_DIVISOR } else { turn };
        match take_turn(&mut attempt, steps, footprint(attempts), meter)? {
            TurnOutcome::Finished => return Ok(Some(attempt.finish())),
            TurnOutcome::Paused => attempts[position] = Some(attempt),
            // When memory runs out, the attempt with the worse estimate is dropped.
            TurnOutcome::OutOfMemory if attempt.estimate > best => {}
            TurnOutcome::OutOfMemory if attempts[1 - position].is_some() => {
                attempts[1 - position] = None;
                attempts[position] = Some(attempt);
            }
            TurnOutcome::OutOfMemory => return Err(Stop::Memory.into()),
        }
    }
    Ok(None)
}

#[derive(PartialEq, Eq)]
enum TurnOutcome {
    Finished,
    Paused,
    OutOfMemory,
}

/// Runs `attempt` for at most `steps`, while the other attempt holds `bytes`.
fn take_turn(
    attempt: &mut Attempt,
    steps: u64,
    bytes: usize,
    meter: &mut Meter,
) -> Result<TurnOutcome, Error> {
    let mut part = meter.part(steps, bytes);
    let result = attempt.advance(&mut part);
    meter.stats = part.stats;
    match result {
        Ok(()) => Ok(TurnOutcome::Finished),
        Err(Error::Stopped(Stop::Steps)) if meter.steps_left() > 0 => Ok(TurnOutcome::Paused),
        Err(Error::Stopped(Stop::Memory)) => Ok(TurnOutcome::OutOfMemory),
        Err(error) => Err(error),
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
        let (size, mut best) = (self.graph.size(), None);
        let mut threshold = self.estimate / WORTH_RESTARTING;
        self.credit += effort as i64;
        while self.credit > 0 && size <= LARGEST_GRAPH {
            meter.check(DISSECTION_BYTES * size)?;
            let Some(vertices) = dissect(self.graph, self.seed) else { break };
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
    use crate::bdd::formula::cnf::Literal;
    use crate::budget::{Limits, Monitor};

    const VARIABLES: usize = 200;
    const TURN: u64 = 10_000;

    /// Two attempts that have each been paused, on clauses so sparse and random that no order is good.
    fn attempts_under_way() -> Attempts {
        let literal = |i: u64| Literal::new(((i + 1).pow(5) % 1093) as usize % VARIABLES, i % 3 != 1);
        let mut clauses: Vec<_> = (0..360).map(|i| Vec::from_iter((3 * i..3 * i + 3).map(literal))).collect();
        clauses.retain(|clause| (0..3).all(|i| clause[i].variable() != clause[(i + 1) % 3].variable()));
        let (cnf, meter) = (Cnf { variables: VARIABLES, clauses }, &mut Meter::default());
        let orders = [(1.0, Vec::from_iter(0..VARIABLES)), (2.0, Vec::from_iter((0..VARIABLES).rev()))];
        let mut attempts = orders.map(|(estimate, order)| Attempt::new(&cnf, &order, estimate, meter).ok());
        assert!(take_turns(&mut attempts, TURN, meter).unwrap().is_none());
        assert_eq!(meter.stats.steps, TURN + TURN / WORSE_ESTIMATE_DIVISOR);
        attempts
    }

    /// The limits apply only once the attempts are under way, so a timeout of zero strikes there on any machine.
    #[test]
    fn each_limit_stops_attempts_that_are_under_way() {
        let monitor = Monitor::default();
        monitor.cancel();
        for (limits, stop, attempts_left) in [
            (Limits::default().steps(3 * TURN), Stop::Steps, 1),
            (Limits::default().memory(1 << 20), Stop::Memory, 0),
            (Limits::default().time(Duration::ZERO), Stop::Time, 1),
            (Limits::default().monitor(monitor), Stop::Cancelled, 1),
        ] {
            let (mut attempts, mut meter) = (attempts_under_way(), Meter::new(limits));
            let error = (0..8).find_map(|round| take_turns(&mut attempts, TURN << round, &mut meter).err());
            assert_eq!(error, Some(Error::Stopped(stop)));
            assert!(meter.stats.steps > 0, "{stop:?} struck before any step");
            // The attempt that was stopped is gone. Memory ends the build only when the other has been dropped too.
            assert_eq!(attempts.iter().flatten().count(), attempts_left, "{stop:?}");
        }
    }
}
