//! The building of one component from one order, in a manager of its own, which can be paused.

use super::Cnf;
use super::build::disjunctions;
use crate::bdd::formula::combine::Combination;
use crate::bdd::formula::{Connective, VariableId};
use crate::bdd::{Bdd, Error, Manager};
use crate::budget::{Meter, Stop};

/// A diagram with fewer nodes than this is quicker to build on than to sift.
const FIRST_SIFTING: usize = 1 << 17;
/// What sifting may spend for each node without a clear gain. It is enough to try a few variables.
const PATIENCE_PER_NODE: u64 = 16;

pub struct Attempt {
    manager: Manager,
    conjunction: Combination,
    /// What its first order was expected to cost.
    pub estimate: f64,
    /// The live nodes at which it is next sifted.
    sift_at: usize,
}

impl Attempt {
    pub fn new(cnf: &Cnf, order: &[VariableId], estimate: f64, meter: &mut Meter) -> Result<Self, Error> {
        let manager = Manager::new();
        let mut variables = vec![manager.constant(true); cnf.variables];
        let conjunction = manager.metered_by(meter, || {
            for &variable in order {
                manager.tick()?;
                variables[variable] = manager.variable(&variable.to_string());
            }
            disjunctions(&manager, &variables, &cnf.clauses)
                .map(|clauses| Combination::new(&manager, Connective::And, clauses))
        })?;
        Ok(Self { manager, conjunction, estimate, sift_at: FIRST_SIFTING.max(2 * cnf.literals()) })
    }

    pub fn footprint(&self) -> usize {
        self.manager.footprint()
    }

    /// Goes on until it is done or `meter` stops it.
    pub fn advance(&mut self, meter: &mut Meter) -> Result<(), Error> {
        self.manager.clone().metered_by(meter, || {
            while !self.conjunction.is_done() {
                self.sift_if_grown()?;
                self.conjunction.step()?;
            }
            Ok(())
        })
    }

    fn sift_if_grown(&mut self) -> Result<(), Stop> {
        if self.manager.stored_nodes() > 2 * self.sift_at {
            self.manager.collect();
            let before = self.manager.stored_nodes();
            if before > self.sift_at {
                self.manager.rearrange(|levels| levels.sift(PATIENCE_PER_NODE * before as u64))?;
                self.conjunction.sort();
                // Where the order is as good as sifting can make it, that is not tried again soon.
                let after = self.manager.stored_nodes();
                self.sift_at =
                    if after < before - before / 5 { FIRST_SIFTING.max(2 * after) } else { 16 * after };
            }
        }
        Ok(())
    }

    /// Its diagram, and the variable at each level of that.
    pub fn into_result(self) -> (Bdd, Vec<VariableId>) {
        let order =
            self.manager.order().into_iter().map(|name| name.parse().expect("it is named by its number"));
        (self.conjunction.whole, order.collect())
    }
}
