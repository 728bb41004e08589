//! An attempt to build one component's diagram from one variable order. It has its own manager, and can be paused.

use std::rc::Rc;

use super::Cnf;
use super::build::disjunctions;
use crate::bdd::formula::VariableId;
use crate::bdd::formula::combine::Combination;
use crate::bdd::nodes::{Edge, Node};
use crate::bdd::{Bdd, Error, Manager};
use crate::budget::{Meter, Stop};
use crate::memo::tick;

/// A diagram with fewer nodes than this is quicker to build on than to sift.
const FIRST_SIFTING: usize = 1 << 17;
/// With more than this, sifting takes minutes, and a limit cannot end it without seconds of copying.
const LAST_SIFTING: usize = 1 << 20;
/// What sifting may spend for each node without a clear gain. It is enough to try a few variables.
const PATIENCE_PER_NODE: u64 = 16;

pub struct Attempt {
    manager: Manager,
    conjunction: Combination,
    /// The estimated size of the diagram in the order that the attempt began with.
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
                variables[variable] = manager.declare(&variable.to_string())?;
            }
            disjunctions(&manager, &variables, &cnf.clauses)
                .map(|clauses| Combination::of_clauses(&manager, clauses))
        })?;
        Ok(Self { manager, conjunction, estimate, sift_at: FIRST_SIFTING.max(2 * cnf.literals()) })
    }

    pub fn footprint(&self) -> usize {
        self.manager.footprint()
    }

    /// Conjoins clauses until none is left or `meter` stops the work.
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
        if self.sift_at < LAST_SIFTING && self.manager.stored_nodes() > 2 * self.sift_at {
            self.manager.collect();
            let before = self.manager.stored_nodes();
            if before > LAST_SIFTING {
                self.sift_at = before;
            } else if before > self.sift_at {
                self.manager.rearrange(|levels| levels.sift(PATIENCE_PER_NODE * before as u64))?;
                self.conjunction.sort();
                // Where the order is as good as sifting can make it, that is not tried again soon.
                let after = self.manager.stored_nodes();
                #[cfg(test)]
                tests::record_sifting(&self.manager, before);
                self.sift_at =
                    if after < before - before / 5 { FIRST_SIFTING.max(2 * after) } else { 16 * after };
            }
        }
        Ok(())
    }

    pub fn finish(self) -> ComponentDiagram {
        let Self { manager, conjunction, .. } = self;
        let number = |name: Rc<str>| name.parse().expect("a variable is named by its number");
        ComponentDiagram {
            order: manager.order().into_iter().map(number).collect(),
            diagram: conjunction.whole,
        }
    }
}

/// A component's diagram, still in the manager that built it.
pub struct ComponentDiagram {
    diagram: Bdd,
    /// The variable at each level.
    pub order: Vec<VariableId>,
}

impl ComponentDiagram {
    /// The same diagram in `manager`, which must have declared `names`, one for each level, in that order.
    pub fn copy_into(&self, manager: &Manager, names: &[&str]) -> Result<Bdd, Error> {
        self.diagram.manager.collect();
        let nodes = &self.diagram.manager.0.store.borrow().nodes.all;
        manager.operate(|store| {
            let levels: Vec<_> = names.iter().filter_map(|name| store.level_of(name)).collect();
            let mut copies = vec![Edge::TRUE];
            for &Node { level, low, high } in &nodes[1..] {
                tick(store, || size_of_val(&nodes[..]) + size_of_val(&copies[..]))?;
                let (low, high) = (low.copied(&copies), high.copied(&copies));
                copies.push(store.nodes.make(levels[level as usize], low, high));
            }
            Ok(self.diagram.edge().copied(&copies))
        })
    }
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use crate::bdd::{Formula, Manager, Order};

    thread_local! {
        /// The order after each sifting that removed nodes, with the variables named as DIMACS names them.
        static SIFTED_ORDERS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
    }

    pub fn record_sifting(manager: &Manager, nodes_before: usize) {
        if manager.stored_nodes() < nodes_before {
            let names =
                manager.order().into_iter().map(|name| format!("x{}", name.parse::<usize>().unwrap() + 1));
            SIFTED_ORDERS.with_borrow_mut(|orders| orders.push(Vec::from_iter(names).join(" ")));
        }
    }

    /// Every order of a grid is wide, so its diagram grows until it is sifted. A 15 × 15 grid is too small for that.
    #[test]
    fn a_diagram_that_is_sifted_on_the_way_keeps_its_count() {
        let (rows, columns) = (16, 15);
        let cells = rows * columns;
        let across = (1..=cells).filter(|cell| cell % columns != 0).map(|cell| (cell, cell + 1));
        let down = (1..=cells - columns).map(|cell| (cell, cell + columns));
        let clauses: Vec<_> = across.chain(down).map(|(one, other)| format!("-{one} -{other} 0\n")).collect();
        let formula =
            Formula::parse(&format!("p cnf {cells} {}\n{}", clauses.len(), clauses.concat())).unwrap();

        let manager = Manager::new();
        let diagram = formula.build(&manager, Order::Auto).unwrap();
        assert!(
            SIFTED_ORDERS.take().contains(&manager.order().join(" ")),
            "the winning attempt was not sifted"
        );
        assert_eq!(manager.check_invariants(), Ok(()));
        let count = diagram.model_count_over((1..=cells).map(|cell| format!("x{cell}"))).unwrap();
        // The ways to set cells with no two neighbours set, by the transfer-matrix method.
        assert_eq!(count.to_string(), "25354431010749357708347888948191177615467683");
    }
}
