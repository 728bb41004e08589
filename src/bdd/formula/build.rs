//! From a formula to its diagram, in the order that is asked for.

use super::cnf::Ordering;
use super::combine::OnProgress;
use super::force::force_order;
use super::{Body, Formula, Order};
use crate::bdd::{Bdd, Error, Manager};

impl Formula {
    /// The formula's diagram. Variables that `manager` has already keep their places, unless `order` sifts.
    /// The manager's limits hold for the build as a whole.
    ///
    /// # Errors
    /// If a limit is met.
    pub fn build(&self, manager: &Manager, order: Order) -> Result<Bdd, Error> {
        manager.batch(|| self.diagram(manager, order, &mut || {}))
    }

    pub(super) fn diagram(
        &self,
        manager: &Manager,
        order: Order,
        progress: OnProgress<'_>,
    ) -> Result<Bdd, Error> {
        let is_new = |name: &str| manager.0.store.borrow().level_of(name).is_none();
        match &self.body {
            _ if order == Order::Sift => {
                manager.sifting(|| self.diagram(manager, self.usual_order(), progress))
            }
            Body::Clauses { cnf, .. }
                if order == Order::Auto && self.variables.iter().all(|name| is_new(name)) =>
            {
                cnf.diagram_by_components(
                    manager,
                    &self.variables,
                    vec![false; cnf.variables],
                    &Ordering::default(),
                )
            }
            Body::Clauses { cnf, .. } => cnf.diagram(manager, &self.declare(manager, order)?, progress),
            Body::Gates(circuit) => {
                circuit.diagram(manager, &self.variables, &self.declare(manager, order)?, progress)
            }
        }
    }

    /// Declares the variables that are new, and returns all of them in input order.
    fn declare(&self, manager: &Manager, order: Order) -> Result<Vec<Bdd>, Error> {
        if order == Order::Auto {
            let order = manager.lend_meter(|meter| match &self.body {
                Body::Gates(circuit) => {
                    force_order(self.variables.len(), &circuit.groups(self.variables.len(), meter)?, meter)
                }
                Body::Clauses { cnf, .. } => cnf.force_order(meter),
            })?;
            order
                .into_iter()
                .try_for_each(|variable| manager.declare(&self.variables[variable]).map(drop))?;
        }
        Ok(self.variables.iter().map(|name| manager.declare(name)).collect::<Result<_, _>>()?)
    }
}
