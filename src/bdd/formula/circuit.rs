//! From a formula's gates to its diagram.

use std::cmp::Reverse;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::{Connective, Formula, Gate, Order, Quantifier, VariableId};
use crate::bdd::{Bdd, Error, Manager, Operator};

/// A formula's diagram, and what its models range over.
pub struct Built {
    pub diagram: Bdd,
    /// The free variables, in input order.
    pub variables: Vec<Rc<str>>,
    /// The variables that are only declared.
    pub unused: u64,
}

impl Formula {
    /// Its diagram. Variables that `manager` has already keep their places, unless `order` sifts.
    /// The manager's limits hold for the whole of it.
    ///
    /// # Errors
    /// If a limit is met.
    pub fn build(&self, manager: &Manager, order: Order) -> Result<Bdd, Error> {
        Ok(self.build_with_variables(manager, order)?.diagram)
    }

    pub(crate) fn build_with_variables(&self, manager: &Manager, order: Order) -> Result<Built, Error> {
        manager.batch(|| {
            let variables =
                self.declare(manager, if order == Order::Sift { self.usual_order() } else { order })?;
            let evaluate =
                || self.evaluate(|gate, inputs| self.function_of(manager, &variables, gate, inputs));
            let diagram = if order == Order::Sift { manager.sifting(evaluate)? } else { evaluate()? };
            Ok(Built { diagram, variables: self.free_variables(manager, &variables)?, unused: self.unused })
        })
    }

    fn declare(&self, manager: &Manager, order: Order) -> Result<Vec<Bdd>, Error> {
        let declare = |name: &str| manager.tick().map(|()| manager.variable(name));
        if order == Order::Auto {
            let order = self.force_order(&mut manager.0.store.borrow_mut().meter)?;
            order.into_iter().try_for_each(|variable| declare(&self.variables[variable]).map(drop))?;
        }
        Ok(self.variables.iter().map(|name| declare(name)).collect::<Result<_, _>>()?)
    }

    /// The root's value, where `apply` gives a gate's from its inputs'. Each is dropped after its last use,
    /// and a gate that the root does not need is skipped.
    fn evaluate(&self, apply: impl Fn(&Gate, Vec<Bdd>) -> Result<Bdd, Error>) -> Result<Bdd, Error> {
        let mut uses = vec![0_usize; self.gates.len()];
        uses[self.root] = 1;
        for (id, gate) in self.gates.iter().enumerate().rev() {
            if uses[id] > 0 {
                gate.inputs().iter().for_each(|&input| uses[input] += 1);
            }
        }
        let mut values: Vec<Option<Bdd>> = Vec::with_capacity(self.root);
        for (id, gate) in self.gates.iter().enumerate() {
            if uses[id] == 0 {
                values.push(None);
                continue;
            }
            let inputs = gate.inputs().iter().filter_map(|&input| {
                uses[input] -= 1;
                if uses[input] == 0 { values[input].take() } else { values[input].clone() }
            });
            let value = apply(gate, inputs.collect())?;
            values.push(Some(value));
        }
        Ok(values.swap_remove(self.root).expect("the root is used"))
    }

    fn function_of(
        &self,
        manager: &Manager,
        variables: &[Bdd],
        gate: &Gate,
        inputs: Vec<Bdd>,
    ) -> Result<Bdd, Error> {
        manager.tick()?;
        match gate {
            Gate::Constant(value) => Ok(manager.constant(*value)),
            Gate::Variable(variable) => Ok(variables[*variable].clone()),
            Gate::Named(_) => Ok(inputs[0].clone()),
            Gate::Not(_) => Ok(!&inputs[0]),
            Gate::Ite(_) => inputs[0].ite(&inputs[1], &inputs[2]),
            Gate::Chain(connective, _) => combine(manager, *connective, inputs),
            Gate::Quantified(Quantifier::Exists, bound, _) => inputs[0].exists(self.names(bound)),
            Gate::Quantified(Quantifier::Forall, bound, _) => inputs[0].forall(self.names(bound)),
        }
    }

    fn names(&self, variables: &[VariableId]) -> impl Iterator<Item = &str> {
        variables.iter().map(|&variable| &*self.variables[variable])
    }

    /// A variable that is quantified somewhere is free if it also reaches the root unquantified. The sets of
    /// those that reach each gate are kept as conjunctions, which share their structure.
    fn free_variables(&self, manager: &Manager, variables: &[Bdd]) -> Result<Vec<Rc<str>>, Error> {
        let mut bound = FxHashSet::<&str>::default();
        for gate in &self.gates {
            if let Gate::Quantified(_, variables, _) = gate {
                bound.extend(self.names(variables));
            }
        }
        if !bound.is_empty() {
            let escaping = self.evaluate(|gate, inputs| match gate {
                Gate::Variable(variable) if bound.contains(&*self.variables[*variable]) => {
                    Ok(variables[*variable].clone())
                }
                Gate::Quantified(_, variables, _) => inputs[0].exists(self.names(variables)),
                _ => combine(manager, Connective::And, inputs),
            })?;
            escaping.support().iter().for_each(|name| _ = bound.remove(&**name));
        }
        Ok(self
            .variables
            .iter()
            .filter(|name| !bound.contains(&***name))
            .map(|name| Rc::from(&**name))
            .collect())
    }
}

/// Joins operands from the bottom of the order up, so that each step leaves what is built below it alone.
/// Those with the same top variable are joined first, so that the rest is walked once for each level.
fn combine(manager: &Manager, connective: Connective, mut operands: Vec<Bdd>) -> Result<Bdd, Error> {
    let (operator, unit) = match connective {
        Connective::And => (Operator::AND, true),
        Connective::Or => (Operator::OR, false),
        Connective::Xor => (Operator::XOR, false),
        Connective::Iff => (Operator::IFF, true),
    };
    operands.sort_by_cached_key(|operand| Reverse(operand.level()));
    let levels: Vec<_> = operands.iter().map(Bdd::level).collect();
    let (mut operands, mut whole) = (operands.into_iter(), manager.constant(unit));
    for level in levels.chunk_by(PartialEq::eq) {
        manager.tick()?;
        let mut group = operands.by_ref().take(level.len());
        if let Some(first) = group.next() {
            whole = whole
                .meld(operator, &group.try_fold(first, |group, operand| group.meld(operator, &operand))?)?;
        }
    }
    Ok(whole)
}
