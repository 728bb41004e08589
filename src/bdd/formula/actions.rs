//! The grammar's actions. They resolve names, and gather each run of one connective into a chain.

use std::borrow::Cow;
use std::cell::Cell;

use rustc_hash::FxHashMap;

use super::lexer::read_name;
use super::{
    BYTES_PER_VARIABLE, Body, Circuit, Connective, Formula, Gate, GateId, Quantifier, VariableId, Variables,
};

/// An estimate for an open scope: its entries in `scopes` and in `lets`, with room to grow.
const BYTES_PER_SCOPE: usize = 128;

pub struct CircuitBuilder<'s> {
    circuit: Circuit,
    variables: Variables,
    /// The bytes in use, for the token stream to check against the limit.
    footprint: &'s Cell<usize>,
    /// The gate that each name is bound to by a `let` in scope.
    lets: FxHashMap<Cow<'s, str>, GateId>,
    /// The names bound in the open scopes, each with the `let` that it shadows.
    scopes: Vec<(Cow<'s, str>, Option<GateId>)>,
}

impl<'s> CircuitBuilder<'s> {
    pub fn new(footprint: &'s Cell<usize>) -> Self {
        Self {
            circuit: Circuit::default(),
            variables: Variables::default(),
            footprint,
            lets: FxHashMap::default(),
            scopes: Vec::new(),
        }
    }

    pub(super) fn add(&mut self, gate: Gate) -> GateId {
        let names = BYTES_PER_VARIABLE * self.variables.len() + BYTES_PER_SCOPE * self.scopes.len();
        self.footprint.set(self.circuit.footprint() + names);
        self.circuit.gates.push(gate);
        self.circuit.gates.len() - 1
    }

    pub fn finish(self, root: GateId) -> Formula {
        Formula {
            body: Body::Gates(Circuit { root, ..self.circuit }),
            variables: self.variables,
            ..Formula::default()
        }
    }

    fn variable(&mut self, name: &str) -> VariableId {
        let variables = &mut self.variables;
        variables.get_index_of(name).unwrap_or_else(|| variables.insert_full(name.into()).0)
    }

    pub fn mention(&mut self, token: &str) -> GateId {
        let name = read_name(token);
        let gate = match self.lets.get(&name) {
            Some(&value) => Gate::Named(value),
            None => Gate::Variable(self.variable(&name)),
        };
        self.add(gate)
    }

    /// If either side is a chain of this connective, the longer chain gets the other side as one input. That flattens
    /// nesting to the left or the right, and keeps any other grouping that the writer chose.
    pub(super) fn join(&mut self, connective: Connective, left: GateId, right: GateId) -> GateId {
        let length = |gate: GateId| match &self.circuit.gates[gate] {
            Gate::Chain(its, inputs) if *its == connective => inputs.len(),
            _ => 0,
        };
        let (longer, other) = if length(right) > length(left) { (right, left) } else { (left, right) };
        let mut inputs = match &mut self.circuit.gates[longer] {
            Gate::Chain(its, inputs) if *its == connective => std::mem::take(inputs),
            _ => vec![longer],
        };
        inputs.push(other);
        self.add(Gate::Chain(connective, inputs))
    }

    pub fn implies(&mut self, premise: GateId, conclusion: GateId) -> GateId {
        let denied = self.add(Gate::Not(premise));
        self.join(Connective::Or, denied, conclusion)
    }

    pub fn open_binder(&mut self, token: &'s str) {
        let name = read_name(token);
        let hidden = self.lets.remove(&name);
        self.variable(&name);
        self.scopes.push((name, hidden));
    }

    pub fn open_let(&mut self, token: &'s str, value: GateId) {
        let name = read_name(token);
        let hidden = self.lets.insert(name.clone(), value);
        self.scopes.push((name, hidden));
    }

    /// Closes `count` scopes, and returns their names.
    fn close(&mut self, count: usize) -> Vec<Cow<'s, str>> {
        let closed = self.scopes.drain(self.scopes.len() - count..).rev().map(|(name, hidden)| {
            match hidden {
                Some(value) => self.lets.insert(name.clone(), value),
                None => self.lets.remove(&name),
            };
            name
        });
        closed.collect()
    }

    pub(super) fn quantify(&mut self, quantifier: Quantifier, count: usize, body: GateId) -> GateId {
        let variables = self.close(count).iter().map(|name| self.variable(name)).collect();
        self.add(Gate::Quantified(quantifier, variables, body))
    }

    pub fn close_lets(&mut self, count: usize, body: GateId) -> GateId {
        self.close(count);
        body
    }
}
