//! An attempt to build one component's diagram from one variable order. It has its own manager, and can be paused.

use std::rc::Rc;

use super::Literal;
use super::build::disjunctions;
use super::definitions::Step;
use super::plan::Plan;
use crate::bdd::formula::combine::Combination;
use crate::bdd::formula::{Connective, VariableId};
use crate::bdd::nodes::{Edge, Level, Node};
use crate::bdd::{Bdd, Error, Manager};
use crate::budget::Meter;
use crate::memo::tick;

/// It computes the plan's steps in turn, and then conjoins the clauses.
pub struct Attempt<'a> {
    plan: &'a Plan<'a>,
    manager: Manager,
    /// The function of each variable, up to the last step that uses it.
    functions: Vec<Bdd>,
    last_uses: Vec<usize>,
    steps_done: usize,
    /// The diagram of each required clause so far.
    required: Vec<Bdd>,
    conjunction: Option<Combination>,
}

impl<'a> Attempt<'a> {
    pub fn new(plan: &'a Plan<'a>, order: &[VariableId], meter: &mut Meter) -> Result<Self, Error> {
        let manager = Manager::new();
        let mut functions = vec![manager.constant(true); plan.cnf.variables];
        let mut last_uses = vec![0; plan.cnf.variables];
        manager.metered_by(meter, || {
            let mut inputs = order.iter().filter(|&&variable| !plan.is_defined[variable]);
            inputs.try_for_each(|&variable| {
                manager.declare(&variable.to_string()).map(|function| functions[variable] = function)
            })
        })?;
        for (number, step) in plan.steps.iter().enumerate() {
            step.inputs().for_each(|input| last_uses[input] = number);
        }
        Ok(Self {
            plan,
            manager,
            functions,
            last_uses,
            steps_done: 0,
            required: Vec::new(),
            conjunction: None,
        })
    }

    /// Makes the manager sift whenever its diagrams have doubled.
    pub fn sift_as_it_grows(&self) {
        self.manager.set_automatic_sifting(true);
    }

    pub fn footprint(&self) -> usize {
        self.manager.footprint() + size_of_val(&self.functions[..]) + size_of_val(&self.last_uses[..])
    }

    /// Works until the diagram is built or `meter` stops it.
    pub fn advance(&mut self, meter: &mut Meter) -> Result<ComponentDiagram, Error> {
        self.manager.clone().metered_by(meter, || {
            while let Some(step) = self.plan.steps.get(self.steps_done) {
                self.take(step)?;
                self.steps_done += 1;
            }
            let conjunction = match self.conjunction.take() {
                Some(begun) => begun,
                None => self.begin_conjunction()?,
            };
            let diagram = self.conjunction.insert(conjunction).finish(&mut || {})?;
            let number = |name: Rc<str>| name.parse().expect("a variable is named by its number");
            Ok(ComponentDiagram { order: self.manager.order().into_iter().map(number).collect(), diagram })
        })
    }

    fn take(&mut self, step: &Step) -> Result<(), Error> {
        let function = |literal: &Literal| {
            let function = &self.functions[literal.variable()];
            if literal.is_positive() { function.clone() } else { !function }
        };
        let joined =
            |connective, operands| Combination::new(&self.manager, connective, operands).finish(&mut || {});
        let of_literals =
            |connective, literals: &[Literal]| joined(connective, literals.iter().map(function).collect());
        let result = match step {
            Step::Forced(_, clauses) => {
                let clauses = clauses.iter().map(|clause| of_literals(Connective::Or, clause));
                !joined(Connective::And, clauses.collect::<Result<_, _>>()?)?
            }
            Step::Parity(_, literals) => of_literals(Connective::Xor, literals)?,
            Step::Require(clause) => of_literals(Connective::Or, clause)?,
        };
        match step.defined() {
            Some(literal) => {
                self.functions[literal.variable()] = if literal.is_positive() { result } else { !result }
            }
            None => self.required.push(result),
        }
        for input in step
            .inputs()
            .filter(|&input| self.plan.is_defined[input] && self.last_uses[input] == self.steps_done)
        {
            self.functions[input] = self.manager.constant(true);
        }
        Ok(())
    }

    /// The conjunction goes up the order, so a hidden variable is done with at the highest clause that depends on it.
    fn begin_conjunction(&mut self) -> Result<Combination, Error> {
        let plan = self.plan;
        let mut highest = vec![Level::MAX; self.functions.len()];
        let mut operands = disjunctions(&self.manager, &self.functions, plan.plain_clauses())?;
        for clause in plan.plain_clauses() {
            let variables = || clause.iter().map(|literal| literal.variable());
            let top =
                variables().map(|variable| self.functions[variable].level()).min().unwrap_or(Level::MAX);
            variables().for_each(|variable| highest[variable] = highest[variable].min(top));
        }
        let mut required = self.required.iter().rev().map(Bdd::level);
        for step in plan.steps.iter().rev() {
            let top = step.defined().map(|literal| highest[literal.variable()]).or_else(|| required.next());
            step.inputs().for_each(|input| highest[input] = highest[input].min(top.unwrap_or(Level::MAX)));
        }
        let hidden =
            (0..highest.len()).filter(|&variable| plan.is_hidden[variable] && !plan.is_defined[variable]);
        let quantified = hidden.map(|variable| (highest[variable], variable.to_string())).collect();
        operands.append(&mut self.required);
        self.functions = Vec::new();
        Ok(Combination::of_clauses(&self.manager, operands).quantifying(quantified))
    }
}

/// A component's diagram, still in the manager that built it.
pub struct ComponentDiagram {
    diagram: Bdd,
    /// The variable at each level.
    pub order: Vec<VariableId>,
}

impl ComponentDiagram {
    /// The same diagram in `manager`. `names` has one for each level, and `manager` must have declared in that order
    /// those that the diagram depends on.
    pub fn copy_into(&self, manager: &Manager, names: &[&str]) -> Result<Bdd, Error> {
        self.diagram.manager.collect();
        self.diagram.manager.0.store.borrow_mut().drop_tables();
        let source = self.diagram.manager.0.store.borrow();
        manager.operate(|store| {
            let levels: Vec<_> =
                names.iter().map(|name| store.level_of(name).unwrap_or(Level::MAX)).collect();
            let mut copies = vec![Edge::TRUE];
            for &Node { level, low, high } in &source.nodes.all[1..] {
                tick(store, || source.nodes.footprint() + size_of_val(&copies[..]))?;
                let low = low.copied(&copies);
                let high = high.copied(&copies);
                copies.push(store.nodes.make(levels[level as usize], low, high));
            }
            Ok(self.diagram.edge().copied(&copies))
        })
    }
}
