//! Guards and right sides as straight-line code.
//!
//! The registers of the match are on the stack, and each operation pushes one more node. An operand is a
//! position there, so a part that occurs twice is made once.

use std::ops::Range;

use super::Engine;
use super::calls::Group;
use super::shape::Shape;
use super::store::Node;
use crate::budget::Stop;
use crate::rewrite::pattern::Match;
use crate::rewrite::rule::{Right, Rule};
use crate::rewrite::tree::{StateId, Subject};

pub type Operand = u32;

#[derive(Debug)]
pub struct Code<'p> {
    pub operations: Vec<Operation>,
    pub operands: Vec<Operand>,
    pub result: Ending,
    /// The steps spent on entry: one, or none if an [`Operation::Step`] spends that step after a guard.
    pub steps: u64,
    /// The rule itself, if it has closures to call.
    pub rule: Option<Box<Rule<'p>>>,
}

/// How the code ends.
#[derive(Debug)]
pub enum Ending {
    Node(Operand),
    /// A tail call, with some of [`Code::operands`] as its arguments.
    Call(Shape, Range<u32>),
    /// A call that is one part of a constructor, as in `S (plus ?m ?n)`. It runs as a tail call while the
    /// constructor waits. The operands are the constructor's other parts, and then the arguments.
    CallInside {
        callee: Shape,
        operands: Range<u32>,
        constructor: Shape,
        part: u32,
    },
}

pub enum Fired {
    /// The guard or a closure rejected the match.
    Declined,
    Node(Node),
    /// A call, whose arguments are on the stack from this place on. Any constructor around it is in
    /// [`Engine::waiting`].
    Call(Shape, usize),
}

#[derive(Debug)]
pub enum Operation {
    /// A node with some of [`Code::operands`] as its parts.
    Build(Shape, Range<u32>),
    /// A call of a [direct](super::direct) function, which is interned only if that is likely to pay.
    Delay(Shape, Range<u32>),
    /// The normal form of such a call.
    Call(Shape, Range<u32>),
    /// Spends the rule's step, once the guard and the closures have passed. It pushes nothing.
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
    /// Rejects the match unless the equality of the two sides is `wants_equal`. It pushes nothing.
    Test {
        sides: [Operand; 2],
        wants_equal: bool,
    },
    /// Calls the rule's closures, which may reject the match. It pushes a computed right side, if there is one.
    Closures(Range<u32>),
}

impl Code<'_> {
    #[inline(always)]
    fn operands(&self, range: &Range<u32>) -> &[Operand] {
        &self.operands[range.start as usize..range.end as usize]
    }
}

impl<'p> Engine<'p> {
    /// Runs the guard and right side of the rule that matched at `leaf`. The match's registers start at `base`.
    #[inline(always)]
    pub(super) fn fire(&mut self, group: &Group<'p>, leaf: StateId, base: usize) -> Result<Fired, Stop> {
        let code = match group.code[leaf as usize].get() {
            Some(code) => code,
            None => self.compile_rule(group, leaf)?,
        };
        self.meter.spend(code.steps)?;
        for operation in &code.operations {
            let node = match operation {
                Operation::Step => {
                    self.meter.spend(1)?;
                    continue;
                }
                Operation::Build(shape, parts) => self.build(*shape, code.operands(parts), base),
                Operation::Delay(shape, parts) => self.delay(*shape, code.operands(parts), base),
                Operation::Call(shape, parts) => {
                    let first = self.push_operands(code.operands(parts), base);
                    self.normalize_call(*shape, first)?
                }
                Operation::Constant(number) => self.constants[*number as usize],
                &Operation::Test { sides: [one, other], wants_equal } => {
                    let (one, other) = (self.stack[base + one as usize], self.stack[base + other as usize]);
                    if self.is_same(one, other)? != wants_equal {
                        return Ok(Fired::Declined);
                    }
                    continue;
                }
                _ => match self.rare_operation(operation, code, base)? {
                    Some(node) => node,
                    None => return Ok(Fired::Declined),
                },
            };
            self.stack.push(node);
        }
        Ok(match &code.result {
            Ending::Node(operand) => Fired::Node(self.stack[base + *operand as usize]),
            Ending::Call(shape, arguments) => {
                self.move_operands(code.operands(arguments), base);
                Fired::Call(*shape, base)
            }
            Ending::CallInside { callee, operands, constructor, part } => {
                self.move_operands(code.operands(operands), base);
                self.waiting.push((*constructor, *part));
                Fired::Call(*callee, base + self.shapes[*constructor].parts - 1)
            }
        })
    }

    /// Leaves only these nodes on the stack from `base` on.
    #[inline(always)]
    fn move_operands(&mut self, operands: &[Operand], base: usize) {
        // There are at least as many registers as operands in all but rare rules.
        let registers = &mut self.stack[base..];
        match (operands, registers.len()) {
            (&[only], 1..) => registers[0] = registers[only as usize],
            (&[first, second], 2..) => {
                (registers[0], registers[1]) = (registers[first as usize], registers[second as usize])
            }
            (&[first, second, third], 3..) => {
                let nodes = [first, second, third].map(|operand| registers[operand as usize]);
                registers[..3].copy_from_slice(&nodes);
            }
            _ => {
                let first = self.push_operands(operands, base);
                self.stack.copy_within(first.., base);
            }
        }
        self.stack.truncate(base + operands.len());
    }

    /// Copies some nodes to the top of the stack, and returns where the first is.
    #[inline(always)]
    fn push_operands(&mut self, operands: &[Operand], base: usize) -> usize {
        let first = self.stack.len();
        for &operand in operands {
            self.stack.push(self.stack[base + operand as usize]);
        }
        first
    }

    #[inline(never)]
    fn build(&mut self, shape: Shape, parts: &[Operand], base: usize) -> Node {
        let value = |operand: Operand| self.stack[base + operand as usize];
        match *parts {
            [only] => self.store.intern(shape, &[value(only)], &self.shapes),
            [first, second] if shape != Shape::APPLY => {
                self.store.intern(shape, &[value(first), value(second)], &self.shapes)
            }
            _ => {
                let first = self.push_operands(parts, base);
                self.pop_node(shape, first)
            }
        }
    }

    #[inline(never)]
    fn delay(&mut self, shape: Shape, parts: &[Operand], base: usize) -> Node {
        let first = self.push_operands(parts, base);
        let node = self.intern_if_worthwhile(shape, first);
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
        base: usize,
    ) -> Result<Option<Node>, Stop> {
        let node = |operand: Operand| self.stack[base + operand as usize];
        match (operation, &code.rule) {
            (&Operation::Normalize(value), _) => self.normalize(node(value)).map(Some),
            (&Operation::Lift { value, by }, _) => self.lift(node(value), by).map(Some),
            (&Operation::Instantiate { value, argument }, _) => {
                self.instantiate(node(value), node(argument)).map(Some)
            }
            (Operation::Closures(variables), Some(rule)) => {
                self.call_closures(rule, code.operands(variables), base)
            }
            _ => Ok(None),
        }
    }

    /// `None` if a closure rejects the match. Otherwise the computed right side, or a placeholder if there is none.
    fn call_closures(
        &mut self,
        rule: &Rule<'p>,
        variables: &[Operand],
        base: usize,
    ) -> Result<Option<Node>, Stop> {
        let terms = variables.iter().map(|&variable| self.export(self.stack[base + variable as usize]));
        let found = Match::new(&rule.left.template, terms.collect::<Result<Vec<_>, _>>()?);
        if !rule.passes_conditions(&found) {
            return Ok(None);
        }
        match &rule.right {
            Right::Computed(compute) => compute(&found).map(|term| self.import(term)).transpose(),
            Right::Template(_) => Ok(self.stack.last().copied()),
        }
    }
}
