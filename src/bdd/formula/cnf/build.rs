//! From clauses to their diagram.

use super::portfolio::build_component;
use super::simplify::{Simplified, simplify};
use super::{Clause, Cnf, Literal};
use crate::bdd::formula::combine::{Combination, OnProgress};
use crate::bdd::formula::force::force_order;
use crate::bdd::formula::{Connective, VariableId, Variables};
use crate::bdd::nodes::Edge;
use crate::bdd::{Bdd, Error, Manager};
use crate::budget::{Meter, Stop};

impl Cnf {
    pub fn force_order(&self, meter: &mut Meter) -> Result<Vec<VariableId>, Stop> {
        let group = |(clause, point): (&Clause, usize)| {
            clause.iter().map(|literal| literal.variable()).chain([point]).collect()
        };
        let groups: Vec<Vec<usize>> = self
            .clauses
            .iter()
            .filter(|clause| !clause.is_empty())
            .zip(self.variables..)
            .map(group)
            .collect();
        force_order(self.variables, &groups, meter)
    }

    /// The diagram of the clauses over `variables`, which have their order already.
    pub fn diagram(
        &self,
        manager: &Manager,
        variables: &[Bdd],
        progress: OnProgress<'_>,
    ) -> Result<Bdd, Error> {
        let mut simplified = manager.lend_meter(|meter| simplify(self, meter))?;
        simplified.clauses.extend(simplified.removed());
        let clauses = disjunctions(manager, variables, &simplified.clauses)?;
        Combination::of_clauses(manager, clauses).finish(progress)
    }

    /// The diagram over variables with these `names`, which are new to `manager`. Each component gets its own order.
    pub fn diagram_in_any_order(&self, manager: &Manager, names: &Variables) -> Result<Bdd, Error> {
        let mut simplified = manager.lend_meter(|meter| simplify(self, meter))?;
        let removed = simplified.removed();
        let mut declarer = Declarer::new(manager, names, &simplified);
        let mut components =
            Cnf { variables: self.variables, clauses: std::mem::take(&mut simplified.clauses) }
                .into_components();
        // A conjunction copies what lies above and shares what lies below, so the largest goes last.
        components.sort_by_key(|component| component.cnf.variables);
        components
            .iter()
            .flat_map(|component| &component.originals)
            .for_each(|&variable| declarer.is_deferred[variable] = true);
        declarer.declare_undeferred()?;

        let mut operands = Vec::new();
        for component in components {
            let finished = manager.lend_meter(|meter| build_component(&component.cnf, meter))?;
            let order = || finished.order.iter().map(|&variable| component.originals[variable]);
            order().try_for_each(|variable| declarer.declare(variable))?;
            let diagram =
                finished.copy_into(manager, &Vec::from_iter(order().map(|variable| &*names[variable])))?;
            let has_no_models = diagram.as_constant() == Some(false);
            operands.push(diagram);
            if has_no_models {
                break;
            }
        }
        let variables: Vec<Bdd> = names.iter().map(|name| manager.declare(name)).collect::<Result<_, _>>()?;
        let rest = Combination::of_clauses(manager, disjunctions(manager, &variables, &removed)?)
            .finish(&mut || {})?;
        Combination::new(manager, Connective::And, operands).finish(&mut || {})?.and(&rest)
    }
}

/// Declares each variable, and directly below it the equivalent variables that it replaced, which cost least there.
struct Declarer<'a> {
    manager: &'a Manager,
    names: &'a Variables,
    replaced: Vec<Vec<VariableId>>,
    /// Whether each variable is to be declared with its component, or with another variable.
    is_deferred: Vec<bool>,
}

impl<'a> Declarer<'a> {
    fn new(manager: &'a Manager, names: &'a Variables, simplified: &Simplified) -> Self {
        let (mut replaced, mut is_deferred) = (vec![Vec::new(); names.len()], vec![false; names.len()]);
        for (alias, original) in simplified.aliases.iter().rev() {
            replaced[original.variable()].push(alias.variable());
            is_deferred[alias.variable()] = true;
        }
        Self { manager, names, replaced, is_deferred }
    }

    fn declare(&self, variable: VariableId) -> Result<(), Stop> {
        let mut pending = vec![variable];
        while let Some(variable) = pending.pop() {
            self.manager.declare(&self.names[variable])?;
            pending.extend(&self.replaced[variable]);
        }
        Ok(())
    }

    fn declare_undeferred(&self) -> Result<(), Stop> {
        (0..self.names.len())
            .filter(|&variable| !self.is_deferred[variable])
            .try_for_each(|variable| self.declare(variable))
    }
}

/// The diagram of each clause, whose variables must be distinct. The result is sorted by lowest variable.
pub fn disjunctions(manager: &Manager, variables: &[Bdd], clauses: &[Clause]) -> Result<Vec<Bdd>, Error> {
    let level = |literal: &Literal| variables[literal.variable()].level();
    let mut clauses: Vec<&Clause> = clauses.iter().collect();
    clauses.sort_by_cached_key(|clause| clause.iter().map(level).max());
    let disjunction = |clause: &Clause| {
        manager.tick()?;
        let mut tests: Vec<_> =
            clause.iter().map(|literal| (level(literal), literal.is_positive())).collect();
        tests.sort_unstable();
        let nodes = &mut manager.0.store.borrow_mut().nodes;
        Ok(manager.handle(tests.into_iter().rfold(Edge::FALSE, |rest, (level, is_positive)| {
            if is_positive {
                nodes.make(level, rest, Edge::TRUE)
            } else {
                nodes.make(level, Edge::TRUE, rest)
            }
        })))
    };
    clauses.into_iter().map(disjunction).collect()
}
