//! From clauses to their diagram.

use super::attempt::Attempt;
use super::plan::Plan;
use super::portfolio::build_component;
use super::simplify::{Simplified, simplify};
use super::{Clause, Cnf, Component, Literal};
use crate::bdd::formula::combine::{Combination, OnProgress};
use crate::bdd::formula::force::force_order;
use crate::bdd::formula::{Connective, VariableId, Variables};
use crate::bdd::nodes::Edge;
use crate::bdd::{Bdd, Error, Manager};
use crate::budget::holding;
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
        let mut simplified = manager.lend_meter(|meter| simplify(self, false, meter))?;
        simplified.clauses.extend(simplified.removed());
        let clauses = disjunctions(manager, variables, &simplified.clauses)?;
        drop(simplified);
        Combination::of_clauses(manager, clauses).finish(progress)
    }

    /// The diagram over variables with these `names`, which are new to `manager`. Each component gets its own order.
    ///
    /// Most of the variables that are hidden are quantified, and never declared. The caller must quantify the rest.
    pub fn diagram_by_components(
        &self,
        manager: &Manager,
        names: &Variables,
        mut is_hidden: Vec<bool>,
        ordering: &Ordering,
    ) -> Result<Bdd, Error> {
        let is_mostly_hidden = 2 * is_hidden.iter().filter(|&&is_hidden| is_hidden).count() > self.variables;
        let mut simplified = manager.lend_meter(|meter| simplify(self, is_mostly_hidden, meter))?;
        simplified.hide(&mut is_hidden);
        let removed = simplified.removed();
        let mut declarer = Declarer::new(manager, names, &simplified, &is_hidden);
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
        let mut waiting = components.iter().map(|component| component.cnf.footprint()).sum::<usize>();
        for Component { cnf, originals } in components {
            waiting -= cnf.footprint();
            let finished = manager.lend_meter(|meter| {
                let plan =
                    Plan::new(&cnf, originals.iter().map(|&variable| is_hidden[variable]).collect(), meter)?;
                holding(meter, plan.footprint() + waiting + declarer.footprint(), |meter| {
                    let mut order = match (&ordering.ranks[..], ordering.sifts) {
                        ([], false) => return build_component(&plan, meter),
                        ([], true) => plan.depth_first_order(),
                        _ => Vec::from_iter(0..cnf.variables),
                    };
                    order.sort_by_key(|&variable| ordering.ranks.get(originals[variable]));
                    let mut attempt = Attempt::new(&plan, &order, meter)?;
                    if ordering.sifts {
                        attempt.sift_as_it_grows();
                    }
                    attempt.advance(meter)
                })
            })?;
            let order = || finished.order.iter().map(|&variable| originals[variable]);
            order()
                .filter(|&variable| !is_hidden[variable])
                .try_for_each(|variable| declarer.declare(variable))?;
            let diagram =
                finished.copy_into(manager, &Vec::from_iter(order().map(|variable| &*names[variable])))?;
            let has_no_models = diagram.as_constant() == Some(false);
            operands.push(diagram);
            if has_no_models {
                break;
            }
        }
        let function = |variable: usize| {
            if is_hidden[variable] { Ok(manager.constant(true)) } else { manager.declare(&names[variable]) }
        };
        let variables: Vec<Bdd> = (0..names.len()).map(function).collect::<Result<_, _>>()?;
        let rest = Combination::of_clauses(manager, disjunctions(manager, &variables, &removed)?)
            .finish(&mut || {})?;
        Combination::new(manager, Connective::And, operands).finish(&mut || {})?.and(&rest)
    }
}

/// What the user has said of the order of the variables.
#[derive(Default)]
pub struct Ordering {
    /// The level of each variable. If it is empty, the builder chooses.
    pub ranks: Vec<usize>,
    pub sifts: bool,
}

/// Declares each variable, and directly below it the equivalent variables that it replaced, which cost least there.
struct Declarer<'a> {
    manager: &'a Manager,
    names: &'a Variables,
    replaced: Vec<Vec<VariableId>>,
    /// Whether each variable is to be declared with its component, or with another variable, or never.
    is_deferred: Vec<bool>,
}

impl<'a> Declarer<'a> {
    fn new(manager: &'a Manager, names: &'a Variables, simplified: &Simplified, is_hidden: &[bool]) -> Self {
        let mut replaced = vec![Vec::new(); names.len()];
        let mut is_deferred = is_hidden.to_vec();
        for (alias, original) in simplified.aliases.iter().rev() {
            replaced[original.variable()].push(alias.variable());
            is_deferred[alias.variable()] = true;
        }
        Self { manager, names, replaced, is_deferred }
    }

    fn footprint(&self) -> usize {
        size_of_val(&self.replaced[..])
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
