//! Decision trees, guards and right sides as instructions.
//!
//! A call has a frame of registers on the stack: its arguments, then the parts that its match has looked into, then
//! what its guard and right side have made so far. An operand is a position in that frame, so a part that occurs
//! twice is made once.

use std::rc::Rc;

use super::shape::Shape;
use super::store::Node;
use crate::rewrite::arithmetic::Operator;
use crate::rewrite::rule::Rule;
use crate::rewrite::tree::{Key, Tree};

pub type Operand = u32;
/// A position in [`Program::code`].
pub type Address = u32;

/// The code of the functions that have been called so far.
#[derive(Debug, Default)]
pub struct Program<'p> {
    pub code: Vec<Instruction>,
    /// The edges that do not fit in their [`Switch`]. Those of each are sorted by shape.
    pub edges: Vec<Edge>,
    /// The lists of operands that are too long for an instruction.
    pub operands: Vec<Operand>,
    pub groups: Vec<Rc<Group>>,
    /// The rules that have closures to call.
    pub closures: Vec<Rc<Rule<'p>>>,
    /// The parts of right sides that have no variable or call in them. They are roots of the collector.
    pub constants: Vec<Node>,
}

/// The rules with one head and one number of arguments, as they are tried on the calls of one shape.
#[derive(Debug)]
pub struct Group {
    pub key: Key,
    pub shape: Shape,
    pub tree: Rc<Tree>,
    /// Each state of the tree has one instruction, in order from here.
    pub states: Address,
    /// The greatest [`Tree::peek_depth`] among the groups for this shape.
    pub peek_depth: u32,
}

#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub shape: Shape,
    pub parts: u32,
    pub target: Address,
}

/// A test of the tree whose edges are all constructors.
#[derive(Clone, Copy, Debug)]
pub struct Switch {
    pub subterm: Operand,
    /// The parts of the subterm go to the registers from here on.
    pub to: Operand,
    /// The first edges, with copies of one to fill the array, and the range of the others in [`Program::edges`].
    pub edges: [Edge; 3],
    pub other_edges: (u32, u32),
    pub default: Address,
    pub group: u32,
}

/// The states of a tree, and then the code of a rule. An instruction with a `to` puts its result in that register, which
/// is the first that is not in use.
#[derive(Clone, Copy, Debug)]
#[repr(u8)]
pub enum Instruction {
    Switch(Switch),
    /// A leaf that has no more to test. It spends the rule's step, unless a guard comes first.
    Fire {
        shape: Shape,
        code: Address,
        steps: u8,
    },
    /// Any other state, which the tree runs itself. A leaf goes on at `fire`, once a match has got there.
    Match {
        group: u32,
        fire: Option<Address>,
    },
    /// No rule of this group applies, and the next group starts here.
    Jump(Address),
    /// No rule applies.
    Stuck(Shape),
    /// Arithmetic on the arguments as they are. If they are not ready, the tree starts at `otherwise`.
    Arithmetic {
        operator: Operator,
        arguments: u32,
        otherwise: Address,
    },

    Build {
        to: Operand,
        shape: Shape,
        parts: Operands,
    },
    /// A call that may never be reduced. It is interned only if that is likely to pay.
    Delay {
        to: Operand,
        shape: Shape,
        arguments: Operands,
    },
    /// A tail call, or else the normal form of a call. `unused` has a bit for each of the first registers that is not
    /// read after it.
    Call {
        to: Operand,
        shape: Shape,
        arguments: Operands,
        is_tail: bool,
        unused: u32,
    },
    Return(Operand),
    /// Goes to the state `otherwise` if the operation rejects the match.
    Other {
        to: Operand,
        operation: Operation,
        otherwise: Address,
    },
}

/// The work that is too rare or too slow to gain from an instruction of its own.
#[derive(Clone, Copy, Debug)]
pub enum Operation {
    /// Spends the rule's step, once the guard and the closures have passed. It has no result.
    Step,
    Constant(u32),
    /// Rejects the match unless the equality of two normal forms is `wants_equal`. It has no result.
    Compare {
        sides: [Operand; 2],
        wants_equal: bool,
    },
    /// Spends a step and does arithmetic, or else rejects the match.
    Compute {
        operator: Operator,
        operands: [Operand; 2],
    },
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
    /// Reduces the call of a [binding](crate::rewrite::guard), and pushes the values that it lists.
    Bind {
        call: Operand,
        count: u32,
    },
    /// Calls the closures of one of [`Program::closures`], and pushes its right side if that is computed.
    Closures {
        rule: u32,
        values: Operands,
    },
}

/// A list of operands. If it is longer than `inline`, then `inline[0]` is its position in [`Program::operands`].
#[derive(Clone, Copy, Debug)]
pub struct Operands {
    pub count: u32,
    pub inline: [Operand; 3],
}

impl Program<'_> {
    pub fn next_address(&self) -> Address {
        self.code.len() as Address
    }

    #[inline(always)]
    pub fn find_edge<'a>(&'a self, switch: &'a Switch, shape: Shape) -> Option<&'a Edge> {
        switch.edges.iter().find(|edge| edge.shape == shape).or_else(|| {
            let others = &self.edges[switch.other_edges.0 as usize..switch.other_edges.1 as usize];
            Some(&others[others.binary_search_by_key(&shape, |edge| edge.shape).ok()?])
        })
    }

    pub fn add_operands(&mut self, operands: &[Operand]) -> Operands {
        let mut inline = [self.operands.len() as u32; 3];
        match inline.get_mut(..operands.len()) {
            Some(room) => room.copy_from_slice(operands),
            None => self.operands.extend(operands),
        }
        Operands { count: operands.len() as u32, inline }
    }

    pub fn operands<'a>(&'a self, operands: &'a Operands) -> &'a [Operand] {
        let count = operands.count as usize;
        operands.inline.get(..count).unwrap_or_else(|| &self.operands[operands.inline[0] as usize..][..count])
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.code[..]) + size_of_val(&self.edges[..]) + size_of_val(&self.operands[..])
    }
}
