//! Guards and right sides as straight-line code.
//!
//! The values of the variables are on the stack, and each operation pushes one more node. An operand is a
//! position there, so a part that occurs twice is made once.

use std::ops::Range;

use super::Engine;
use super::calls::Group;
use super::shape::Shape;
use super::store::Node;
use crate::budget::Stop;
use crate::rewrite::pattern::Match;
use crate::rewrite::rule::{Right, Rule};
use crate::rewrite::tree::Subject;

pub type Operand = u32;

#[derive(Debug)]
pub struct Code<'p> {
    pub operations: Vec<Operation>,
    pub operands: Vec<Operand>,
    pub result: Outcome,
    /// The rule itself, if it has closures to call.
    pub rule: Option<Box<Rule<'p>>>,
}

/// How the code ends.
#[derive(Debug)]
pub enum Outcome {
    Node(Operand),
    /// A tail call, with some of [`Code::operands`] as its arguments.
    Call(Shape, Range<u32>),
}

pub enum Fired {
    /// The guard or a closure turned the match down.
    Declined,
    Node(Node),
    /// A call, whose arguments have taken the place of the match on the stack.
    Call(Shape),
}

#[derive(Debug)]
pub enum Operation {
    /// A node with some of [`Code::operands`] as its parts.
    Build(Shape, Range<u32>),
    /// A call of a [direct](super::direct) function, which is interned only if that is likely to pay.
    Delay(Shape, Range<u32>),
    /// The normal form of such a call.
    Call(Shape, Range<u32>),
    /// The rule is now sure to apply. It pushes nothing.
    Step,
    Constant(u32),
    Normalize(Operand),
    /// Moves a variable's value under the binders of the right side.
    Lift {
        value: Operand,
        by: u32,
    },
    /// Gives the value of `?f[x]` an argument.
    Instantiate {
        value: Operand,
        argument: Operand,
    },
    /// Turns the match down unless the two are equal, or unless they differ. It pushes nothing.
    Test {
        sides: [Operand; 2],
        wants_equal: bool,
    },
    /// Calls the rule's closures, which may turn the match down. It pushes a computed right side, if there is one.
    Closures,
}

impl Code<'_> {
    #[inline(always)]
    fn operands(&self, range: &Range<u32>) -> &[Operand] {
        &self.operands[range.start as usize..range.end as usize]
    }
}

impl<'p> Engine<'p> {
    /// What a rule makes of the values of its variables, which are on the stack from `values` on. Its match
    /// starts at `base`.
    #[inline(always)]
    pub(super) fn fire(
        &mut self,
        group: &Group<'p>,
        alternative: u32,
        values: usize,
        base: usize,
    ) -> Result<Fired, Stop> {
        let code = match group.code[alternative as usize].get() {
            Some(code) => code,
            None => self.compile_rule(group, alternative)?,
        };
        for operation in &code.operations {
            let node = match operation {
                Operation::Step => {
                    self.meter.spend(1)?;
                    continue;
                }
                Operation::Build(shape, parts) => self.build(*shape, code.operands(parts), values),
                Operation::Delay(shape, parts) => self.delay(*shape, code.operands(parts), values),
                Operation::Call(shape, parts) => {
                    let first = self.push_operands(code.operands(parts), values);
                    self.normalize_call(*shape, first)?
                }
                Operation::Constant(number) => self.constants[*number as usize],
                &Operation::Test { sides: [one, other], wants_equal } => {
                    let (one, other) =
                        (self.stack[values + one as usize], self.stack[values + other as usize]);
                    if self.is_same(one, other)? != wants_equal {
                        return Ok(Fired::Declined);
                    }
                    continue;
                }
                _ => match self.rare_operation(operation, code, values)? {
                    Some(node) => node,
                    None => return Ok(Fired::Declined),
                },
            };
            self.stack.push(node);
        }
        Ok(match &code.result {
            Outcome::Node(operand) => Fired::Node(self.stack[values + *operand as usize]),
            Outcome::Call(shape, arguments) => {
                let first = self.push_operands(code.operands(arguments), values);
                for number in 0..arguments.len() {
                    self.stack[base + number] = self.stack[first + number];
                }
                self.stack.truncate(base + arguments.len());
                Fired::Call(*shape)
            }
        })
    }

    /// Copies some nodes to the top of the stack, and returns where the first is.
    #[inline(always)]
    fn push_operands(&mut self, operands: &[Operand], values: usize) -> usize {
        let first = self.stack.len();
        for &operand in operands {
            self.stack.push(self.stack[values + operand as usize]);
        }
        first
    }

    #[inline(never)]
    fn build(&mut self, shape: Shape, parts: &[Operand], values: usize) -> Node {
        let value = |operand: Operand| self.stack[values + operand as usize];
        match *parts {
            [only] => self.store.intern(shape, &[value(only)], &self.shapes),
            [first, second] if shape != Shape::APPLY => {
                self.store.intern(shape, &[value(first), value(second)], &self.shapes)
            }
            _ => {
                let first = self.push_operands(parts, values);
                self.pop_node(shape, first)
            }
        }
    }

    #[inline(never)]
    fn delay(&mut self, shape: Shape, parts: &[Operand], values: usize) -> Node {
        let first = self.push_operands(parts, values);
        let node = self.memoized(shape, first);
        let node = node.unwrap_or_else(|| self.store.allocate(shape, &self.stack[first..], &self.shapes));
        self.stack.truncate(first);
        node
    }

    /// Kept out of line, so that the frame of a recursive call stays small.
    #[inline(never)]
    fn rare_operation(
        &mut self,
        operation: &Operation,
        code: &Code<'p>,
        values: usize,
    ) -> Result<Option<Node>, Stop> {
        let node = |operand: Operand| self.stack[values + operand as usize];
        match (operation, &code.rule) {
            (&Operation::Normalize(value), _) => self.normalize(node(value)).map(Some),
            (&Operation::Lift { value, by }, _) => self.lift(node(value), by).map(Some),
            (&Operation::Instantiate { value, argument }, _) => {
                self.instantiate(node(value), node(argument)).map(Some)
            }
            (_, Some(rule)) => self.call_closures(rule, values),
            _ => Ok(None),
        }
    }

    /// The computed right side, or for a rule that has none, any node.
    fn call_closures(&mut self, rule: &Rule<'p>, values: usize) -> Result<Option<Node>, Stop> {
        let count = rule.left.template.variables.len();
        let terms = (values..values + count).map(|value| self.export(self.stack[value]));
        let found = Match::new(&rule.left.template, &terms.collect::<Result<Vec<_>, _>>()?);
        if !rule.passes_conditions(&found) {
            return Ok(None);
        }
        match &rule.right {
            Right::Computed(compute) => compute(&found).map(|term| self.import(term)).transpose(),
            Right::Template(_) => Ok(self.stack.last().copied()),
        }
    }
}
