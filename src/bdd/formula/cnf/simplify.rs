//! Fewer and shorter clauses for the same function.
//!
//! Every rule keeps the models as they are, so the diagram is that of the file. The gain is that variables which
//! only seemed to interact no longer do.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::propagate::{Conflict, Propagator};
use super::{Clause, Cnf, Literal, count_literals};
use crate::budget::{Meter, Stop};

/// The total [effort](Propagator::effort) that probing may spend. Unbounded, it can take quadratic time.
const MOST_PROBING_EFFORT: u64 = 30_000_000;
/// A pass of probing gives up after this much effort with no gain, since many files have nothing to find.
const LEAST_PATIENCE: u64 = 1_000_000;
/// On a large file the patience is this much for each literal, so that a pass can get from one gain to the next.
const PATIENCE_PER_LITERAL: u64 = 4;
/// A round can expose more to simplify, but each goes over the whole formula.
const MOST_ROUNDS: usize = 8;
/// A round that leaves at least this percentage of the literals is the last, since the next would gain little.
const SLIGHT_GAIN_PERCENT: usize = 99;
/// An estimate of the working memory, in copies of the formula: the clauses, their watches and the implications.
pub const WORKING_COPIES: usize = 4;

/// A formula as the conjunction of unit clauses, equivalences and the remaining clauses.
#[derive(Default)]
pub struct Simplified {
    is_contradictory: bool,
    units: Vec<Literal>,
    /// Pairs of equivalent literals. The second has replaced the first.
    pub aliases: Vec<(Literal, Literal)>,
    /// The remaining clauses, which have none of the variables that are fixed or replaced.
    pub clauses: Vec<Clause>,
}

impl Simplified {
    /// Drops what is said of hidden variables that are fixed or replaced. One that has replaced a shown one is now shown.
    pub fn hide(&mut self, is_hidden: &mut [bool]) {
        for (alias, original) in &self.aliases {
            is_hidden[original.variable()] &= is_hidden[alias.variable()];
        }
        self.aliases.retain(|(alias, _)| !is_hidden[alias.variable()]);
        self.units.retain(|unit| !is_hidden[unit.variable()]);
    }

    /// The units, the equivalences and any contradiction as clauses. With `clauses`, they make the whole formula.
    pub fn removed(&self) -> Vec<Clause> {
        let equalities = self.aliases.iter().flat_map(|&(one, other)| [vec![!one, other], vec![one, !other]]);
        let contradiction = self.is_contradictory.then(Clause::new);
        self.units.iter().map(|&unit| vec![unit]).chain(equalities).chain(contradiction).collect()
    }
}

/// `clause` with its literals sorted and distinct, unless it is a tautology.
pub fn normalized(mut clause: Clause) -> Option<Clause> {
    clause.sort_unstable();
    clause.dedup();
    clause.windows(2).all(|pair| pair[0] != !pair[1]).then_some(clause)
}

enum Halt {
    Unsatisfiable,
    Stopped(Stop),
}

impl From<Conflict> for Halt {
    fn from(_: Conflict) -> Self {
        Self::Unsatisfiable
    }
}

struct Simplifier<'a> {
    cnf: &'a Cnf,
    meter: &'a mut Meter,
    /// The bytes that the work takes, which hardly change.
    footprint: usize,
    effort_left: u64,
    patience: u64,
    keeps_gates: bool,
    result: Simplified,
}

/// With `keeps_gates` a clause that the others imply is only shortened, since a gate that has lost one cannot be
/// [recovered](super::definitions).
pub fn simplify(cnf: &Cnf, keeps_gates: bool, meter: &mut Meter) -> Result<Simplified, Stop> {
    let footprint = WORKING_COPIES * cnf.footprint();
    meter.check(footprint)?;
    let patience = LEAST_PATIENCE.max(PATIENCE_PER_LITERAL * cnf.literals() as u64);
    let result = Simplified { clauses: cnf.clauses.clone(), ..Simplified::default() };
    let mut simplifier =
        Simplifier { cnf, meter, footprint, effort_left: MOST_PROBING_EFFORT, patience, keeps_gates, result };
    match simplifier.run() {
        Ok(()) => Ok(simplifier.result),
        Err(Halt::Unsatisfiable) => Ok(Simplified { is_contradictory: true, ..Simplified::default() }),
        Err(Halt::Stopped(stop)) => Err(stop),
    }
}

impl Simplifier<'_> {
    fn run(&mut self) -> Result<(), Halt> {
        self.propagate(false)?;
        for _ in 0..MOST_ROUNDS {
            let before = count_literals(&self.result.clauses);
            self.replace_equivalent_literals()?;
            self.propagate(true)?;
            if 100 * count_literals(&self.result.clauses) >= SLIGHT_GAIN_PERCENT * before {
                break;
            }
        }
        Ok(())
    }

    fn tick(&mut self) -> Result<(), Halt> {
        self.meter.tick(|| self.footprint).map_err(Halt::Stopped)
    }

    /// Moves the literals that must be true to the units. If `is_probing`, also probes literals and clauses.
    fn propagate(&mut self, is_probing: bool) -> Result<(), Halt> {
        let mut propagator = Propagator::new(self.cnf.variables);
        let mut clauses = std::mem::take(&mut self.result.clauses);
        // The longest are tried first, since they are the best to be rid of.
        clauses.sort_by_key(|clause| std::cmp::Reverse(clause.len()));
        for clause in clauses.into_iter().filter_map(normalized) {
            self.tick()?;
            propagator.add(clause)?;
        }
        if is_probing {
            propagator.effort = 0;
            self.probe_failed_literals(&mut propagator)?;
            self.shorten_clauses(&mut propagator)?;
            self.effort_left = self.effort_left.saturating_sub(propagator.effort);
        }
        for number in 0..propagator.count() {
            let Some(mut clause) = propagator.take(number) else { continue };
            if !clause.iter().any(|&literal| propagator.holds(literal)) {
                clause.retain(|&literal| !propagator.holds(!literal));
                clause.sort_unstable();
                self.result.clauses.push(clause);
            }
        }
        self.result.clauses.sort_unstable();
        self.result.clauses.dedup();
        self.result.units.append(&mut propagator.trail);
        Ok(())
    }

    /// Failed-literal probing: a literal that leads to a conflict is false. Half the effort is left for the clauses.
    fn probe_failed_literals(&mut self, propagator: &mut Propagator) -> Result<(), Halt> {
        let mut last_gain = propagator.effort;
        for literal in (0..2 * self.cnf.variables).map(Literal::from_index) {
            if propagator.effort > (last_gain + self.patience).min(self.effort_left / 2) {
                break;
            }
            self.tick()?;
            let known = propagator.trail.len();
            let is_refuted = propagator.assume(literal).is_err();
            propagator.backtrack(known);
            if is_refuted && !propagator.holds(!literal) {
                propagator.assume(!literal)?;
                last_gain = propagator.effort;
            }
        }
        Ok(())
    }

    /// Vivification: assumes each clause false, one literal at a time. A conflict shows that the other clauses imply
    /// the clause. A literal that is false before it is assumed so can be dropped.
    fn shorten_clauses(&mut self, propagator: &mut Propagator) -> Result<(), Halt> {
        let mut last_gain = propagator.effort;
        for number in 0..propagator.count() {
            if propagator.effort > (last_gain + self.patience).min(self.effort_left) {
                break;
            }
            self.tick()?;
            let Some(mut clause) = propagator.take(number) else { continue };
            let known = propagator.trail.len();
            let length = clause.len();
            let mut is_implied = false;
            clause.retain(|&literal| {
                let is_needed = !is_implied && !propagator.holds(!literal);
                is_implied = is_implied || propagator.assume(!literal).is_err();
                is_needed
            });
            propagator.backtrack(known);
            let is_dropped = is_implied && !self.keeps_gates;
            if is_dropped || (!is_implied && clause.len() < length) {
                last_gain = propagator.effort;
            }
            if !is_dropped {
                propagator.add(clause)?;
            }
        }
        Ok(())
    }

    /// Literals that imply each other through binary clauses are equivalent. The first of them replaces the others.
    fn replace_equivalent_literals(&mut self) -> Result<(), Halt> {
        let implications = self.result.clauses.iter().filter_map(|clause| clause[..].try_into().ok());
        let edge = |from: Literal, to: Literal| (from.index() as u32, to.index() as u32);
        let graph = DiGraph::<(), ()>::from_edges(
            implications.flat_map(|[one, other]: [Literal; 2]| [edge(!one, other), edge(!other, one)]),
        );
        let mut replacements: Vec<_> = (0..2 * self.cnf.variables).map(Literal::from_index).collect();
        for mut class in kosaraju_scc(&graph) {
            self.tick()?;
            class.sort_unstable();
            let first = Literal::from_index(class[0].index());
            for literal in class[1..].iter().map(|node| Literal::from_index(node.index())) {
                if literal == !first {
                    return Err(Halt::Unsatisfiable);
                }
                replacements[literal.index()] = first;
                // The negations form a class too, which says the same.
                self.result.aliases.extend(literal.is_positive().then_some((literal, first)));
            }
        }
        self.result.clauses.iter_mut().flatten().for_each(|literal| *literal = replacements[literal.index()]);
        Ok(())
    }
}
