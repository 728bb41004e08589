//! Finding an order in which a component can be built.
//!
//! No heuristic is best on every file, and an estimate can be far out. So FORCE's order and the best order by
//! separators take turns at building, and the first to finish wins. The turns double in length, and between them
//! the search for a better order gets time in proportion. An easy component ends in the first turn, with no search.

use super::Cnf;
use super::attempt::{Attempt, ComponentDiagram};
use super::dissect::dissect;
use super::graph::{Arrangement, PrimalGraph};
use crate::bdd::Error;
use crate::bdd::formula::VariableId;
use crate::budget::{Meter, Stop};

/// The steps of the first turn, besides a few for each literal.
const FIRST_TURN: u64 = 1 << 18;
const STEPS_PER_LITERAL: u64 = 8;
/// The attempt with the worse estimate gets turns that are this many times shorter.
const WORSE_ESTIMATE_DIVISOR: u64 = 8;
/// The points that the search may look at for each step of a turn. This many take up to as long as the step.
const SEARCH_PER_STEP: u64 = 12;
/// What a dissection costs in the same measure, for each point and edge.
const DISSECTION_EFFORT: u64 = 100;
/// The partitioner cannot be interrupted, and on a larger graph it would take seconds.
const LARGEST_GRAPH: usize = 1 << 21;
/// An attempt is given up for a new order if that divides the estimate by this much.
const WORTH_RESTARTING: f64 = 1.5;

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
        let held = |attempts: &[Option<Attempt>]| attempts.iter().flatten().map(Attempt::footprint).sum();
        if let Some(order) = search.improve(SEARCH_PER_STEP * turn, &mut meter.part(0, held(&attempts)))? {
            attempts[1] = Some(Attempt::new(cnf, &order, search.estimate, meter)?);
        }
        let best = attempts.iter().flatten().map(|attempt| attempt.estimate).fold(f64::INFINITY, f64::min);
        for position in [1, 0] {
            let Some(mut attempt) = attempts[position].take() else { continue };
            let steps = if attempt.estimate > best { turn / WORSE_ESTIMATE_DIVISOR } else { turn };
            match take_turn(&mut attempt, steps, held(&attempts), meter)? {
                TurnOutcome::Finished => return Ok(attempt.finish()),
                TurnOutcome::Paused => attempts[position] = Some(attempt),
                // The memory goes to the likelier of the two.
                TurnOutcome::OutOfMemory if attempt.estimate > best => {}
                TurnOutcome::OutOfMemory if attempts[1 - position].take().is_some() => {
                    attempts[position] = Some(attempt)
                }
                TurnOutcome::OutOfMemory => return Err(Stop::Memory.into()),
            }
        }
    }
}

#[derive(PartialEq, Eq)]
enum TurnOutcome {
    Finished,
    Paused,
    OutOfMemory,
}

/// Gives `attempt` some `steps`, while others hold `bytes`.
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

/// Dissects with one seed after another, and polishes each line.
struct OrderSearch<'a> {
    graph: &'a PrimalGraph,
    seed: u64,
    /// The effort that it has been given and has not spent.
    credit: i64,
    /// That of the last order that it returned.
    estimate: f64,
}

impl OrderSearch<'_> {
    /// Searches on with this much `effort`, and returns an order if it finds one that is much better.
    fn improve(&mut self, effort: u64, meter: &mut Meter) -> Result<Option<Vec<VariableId>>, Stop> {
        let (size, mut best) = (self.graph.size(), None);
        let mut threshold = self.estimate / WORTH_RESTARTING;
        self.credit += effort as i64;
        while self.credit > 0 && size <= LARGEST_GRAPH {
            meter.check(64 * size)?;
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
