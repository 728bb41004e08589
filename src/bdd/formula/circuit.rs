//! A formula as a circuit of gates, and how its diagram is built.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::combine::{Combination, OnProgress};
use super::{VariableId, Variables};
use crate::bdd::{Bdd, Error, Manager};
use crate::budget::{Meter, Stop};

/// An estimate for one of [`Circuit::groups`], with a few members.
const BYTES_PER_GROUP: usize = 72;

#[derive(Clone, Debug, Default)]
pub struct Circuit {
    /// Each gate comes after its inputs.
    pub gates: Vec<Gate>,
    pub root: GateId,
}

/// A position in [`Circuit::gates`].
pub type GateId = usize;

#[derive(Clone, Debug)]
pub enum Gate {
    Constant(bool),
    Variable(VariableId),
    Not(GateId),
    /// Inputs joined by one connective, in the order in which the text would combine them.
    Chain(Connective, Vec<GateId>),
    Ite([GateId; 3]),
    Quantified(Quantifier, Vec<VariableId>, GateId),
    /// A use of a gate that `let` has named.
    Named(GateId),
}

/// The connectives that are associative and commutative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    And,
    Or,
    Xor,
    Iff,
}

#[derive(Clone, Copy, Debug)]
pub enum Quantifier {
    Exists,
    Forall,
}

impl Gate {
    fn inputs(&self) -> &[GateId] {
        match self {
            Self::Constant(_) | Self::Variable(_) => &[],
            Self::Not(input) | Self::Named(input) | Self::Quantified(_, _, input) => {
                std::slice::from_ref(input)
            }
            Self::Chain(_, inputs) => inputs,
            Self::Ite(inputs) => inputs,
        }
    }
}

impl Circuit {
    pub fn footprint(&self) -> usize {
        // Each gate is also an input of about one other.
        self.gates.len() * (size_of::<Gate>() + size_of::<GateId>())
    }

    /// The circuit's diagram. `variables` has the diagram of each of `names`.
    pub fn diagram(
        &self,
        manager: &Manager,
        names: &Variables,
        variables: &[Bdd],
        progress: OnProgress<'_>,
    ) -> Result<Bdd, Error> {
        self.evaluate(|gate, inputs| {
            manager.tick()?;
            progress();
            match gate {
                Gate::Constant(value) => Ok(manager.constant(*value)),
                Gate::Variable(variable) => Ok(variables[*variable].clone()),
                Gate::Named(_) => Ok(inputs[0].clone()),
                Gate::Not(_) => Ok(!&inputs[0]),
                Gate::Ite(_) => inputs[0].ite(&inputs[1], &inputs[2]),
                Gate::Chain(connective, _) => Combination::new(manager, *connective, inputs).finish(progress),
                Gate::Quantified(Quantifier::Exists, bound, _) => inputs[0].exists(named(names, bound)),
                Gate::Quantified(Quantifier::Forall, bound, _) => inputs[0].forall(named(names, bound)),
            }
        })
    }

    /// The root's value, where `apply` computes a gate's value from those of its inputs. A value is dropped after
    /// its last use, and a gate that the root does not need is skipped.
    fn evaluate(&self, mut apply: impl FnMut(&Gate, Vec<Bdd>) -> Result<Bdd, Error>) -> Result<Bdd, Error> {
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

    /// A variable that is quantified somewhere is free if it also reaches the root unquantified. The set of
    /// such variables at each gate is kept as the diagram of their conjunction, so that the sets share nodes.
    pub fn free_variables(&self, manager: &Manager, names: &Variables) -> Result<Vec<Rc<str>>, Error> {
        let mut bound = FxHashSet::<&str>::default();
        for gate in &self.gates {
            if let Gate::Quantified(_, variables, _) = gate {
                bound.extend(named(names, variables));
            }
        }
        if !bound.is_empty() {
            let escaping = self.evaluate(|gate, inputs| match gate {
                Gate::Variable(variable) if bound.contains(&*names[*variable]) => {
                    Ok(manager.variable(&names[*variable]))
                }
                Gate::Quantified(_, variables, _) => inputs[0].exists(named(names, variables)),
                _ => Combination::new(manager, Connective::And, inputs).finish(&mut || {}),
            })?;
            escaping.support().iter().for_each(|name| _ = bound.remove(&**name));
        }
        Ok(names.iter().filter(|name| !bound.contains(&***name)).map(|name| Rc::from(&**name)).collect())
    }

    /// The groups for [`force_order`](super::force::force_order).
    pub fn groups(&self, variables: usize, meter: &mut Meter) -> Result<Vec<Vec<usize>>, Stop> {
        let mut groups = Vec::new();
        let mut points = variables;
        let mut point_of = Vec::<Option<usize>>::new();
        // The root's group would span the whole formula in any order, so it is left out.
        for gate in &self.gates[..self.root] {
            meter.tick(|| size_of_val(&point_of[..]) + BYTES_PER_GROUP * groups.len())?;
            point_of.push(match *gate {
                Gate::Variable(variable) => Some(variable),
                Gate::Not(input) | Gate::Named(input) | Gate::Quantified(_, _, input) => point_of[input],
                _ => {
                    let inputs: Vec<usize> =
                        gate.inputs().iter().filter_map(|&input| point_of[input]).collect();
                    (!inputs.is_empty()).then(|| {
                        groups.push([inputs, vec![points]].concat());
                        points += 1;
                        points - 1
                    })
                }
            });
        }
        Ok(groups)
    }
}

fn named<'a>(names: &'a Variables, variables: &'a [VariableId]) -> impl Iterator<Item = &'a str> {
    variables.iter().map(|&variable| &*names[variable])
}
