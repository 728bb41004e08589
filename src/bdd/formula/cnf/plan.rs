//! What has to be computed for one component, whatever the order of its variables.

use super::definitions::{Step, recover};
use super::{Clause, Cnf};
use crate::bdd::formula::VariableId;
use crate::budget::{Meter, Stop};

pub struct Plan<'a> {
    pub cnf: &'a Cnf,
    /// Whether each variable is to be quantified, if it has no definition.
    pub is_hidden: Vec<bool>,
    pub is_defined: Vec<bool>,
    /// The clauses that use defined variables, and the definitions that they need.
    pub steps: Vec<Step>,
    /// The other clauses, unless those are all of `cnf`'s.
    plain: Option<Vec<Clause>>,
}

impl<'a> Plan<'a> {
    pub fn new(cnf: &'a Cnf, is_hidden: Vec<bool>, meter: &mut Meter) -> Result<Self, Stop> {
        let mut plan =
            Self { cnf, is_defined: vec![false; cnf.variables], is_hidden, steps: Vec::new(), plain: None };
        if !plan.is_hidden.contains(&true) {
            return Ok(plan);
        }
        let steps = recover(cnf, &plan.is_hidden, meter)?;
        steps.iter().filter_map(Step::defined).for_each(|literal| plan.is_defined[literal.variable()] = true);
        let mut is_needed = vec![false; cnf.variables];
        let plain = plan.plain.insert(Vec::new());
        for step in steps.into_iter().rev() {
            match step {
                Step::Require(clause)
                    if clause.iter().all(|literal| !plan.is_defined[literal.variable()]) =>
                {
                    plain.push(clause)
                }
                step if step.defined().is_none_or(|literal| is_needed[literal.variable()]) => {
                    step.inputs().for_each(|input| is_needed[input] = true);
                    plan.steps.push(step);
                }
                _ => {}
            }
        }
        plan.steps.reverse();
        Ok(plan)
    }

    pub fn plain_clauses(&self) -> &[Clause] {
        self.plain.as_ref().unwrap_or(&self.cnf.clauses)
    }

    /// Whether most of the variables have definitions.
    pub fn is_circuit(&self) -> bool {
        2 * self.is_defined.iter().filter(|&&is_defined| is_defined).count() > self.cnf.variables
    }

    pub fn footprint(&self) -> usize {
        self.cnf.footprint() * (1 + usize::from(self.plain.is_some()))
    }

    /// The variables that have no definition, as a depth-first walk of the circuit meets them, with the deepest input of
    /// each gate first. A new one goes just below the last one that the walk has passed, even if that was met long ago.
    /// So the two operands of an adder are interleaved, and each output lies beside the inputs of its own bit.
    pub fn depth_first_order(&self) -> Vec<VariableId> {
        enum Task {
            Enter(VariableId),
            Leave(VariableId),
        }
        let variables = self.cnf.variables;
        let mut depths = vec![0; variables];
        let mut gates = vec![None; variables];
        let mut roots: Vec<(usize, Vec<VariableId>)> = Vec::new();
        for step in &self.steps {
            let depth = 1 + step.inputs().map(|input| depths[input]).max().unwrap_or(0);
            match step.defined() {
                Some(literal) => {
                    (depths[literal.variable()], gates[literal.variable()]) = (depth, Some(step))
                }
                None => roots.push((depth, step.inputs().collect())),
            }
        }
        let plain = self
            .plain_clauses()
            .iter()
            .map(|clause| clause.iter().map(|literal| literal.variable()).collect());
        roots.extend(plain.map(|inputs| (0, inputs)));
        roots.sort_by_key(|&(depth, _)| std::cmp::Reverse(depth));

        // The order is a linked list, which starts at one more variable. `passed` has the last variable of each walk.
        let mut below = vec![None; variables + 1];
        let mut passed = vec![None; variables];
        let mut last = variables;
        let mut tasks = Vec::new();
        for (_, inputs) in roots {
            let enter = |tasks: &mut Vec<Task>, mut inputs: Vec<VariableId>| {
                inputs.sort_by_key(|&input| (depths[input], std::cmp::Reverse(input)));
                tasks.extend(inputs.into_iter().map(Task::Enter));
            };
            enter(&mut tasks, inputs);
            while let Some(task) = tasks.pop() {
                match task {
                    Task::Leave(gate) => passed[gate] = Some(last),
                    Task::Enter(variable) => match (passed[variable], gates[variable]) {
                        (Some(end), _) => last = end,
                        (None, Some(step)) => {
                            tasks.push(Task::Leave(variable));
                            enter(&mut tasks, step.inputs().collect());
                        }
                        (None, None) => {
                            below[variable] = below[last].replace(variable);
                            (passed[variable], last) = (Some(variable), variable);
                        }
                    },
                }
            }
        }
        let unmet = (0..variables).filter(|&variable| passed[variable].is_none());
        std::iter::successors(below[variables], |&variable| below[variable]).chain(unmet).collect()
    }
}
