//! The machine's program: one piece of code for each distinct abstraction and delayed application.
//!
//! Entering an object finds its arguments on the stack, and uses the stack above them as registers. It loads
//! its captures there, makes the objects that its body needs, replaces its arguments with the body's, and
//! enters the body's head:
//!
//! ```text
//! λx y. f (g x) y     registers  0: y   1: x   2: f   3: g
//!                     make       r = «0 1»[g, x]
//!                     push       y, r
//!                     enter      f
//! ```
//!
//! Nearly every such list is short, and a loop over it would cost more than its work. So each is stored
//! as one padded [`Chunk`] that is always run whole, and an overflow that seldom is.

use std::rc::Rc;

use super::demand::Demands;
use super::heap::{HEADER_WORDS, Ref};
use crate::term::Term;

/// A position in [`Program::codes`].
pub type CodeId = u32;

/// In a [`Body`]: a register if it is below [`REGISTERS`], and otherwise a [`Ref`] that never moves.
pub type Operand = u32;

/// In a [`Code`], which loads its constants into registers, every operand is a register.
pub type Register = u8;

pub const CHUNK: usize = 4;
pub type Chunk<Item> = [Item; CHUNK];

pub const MAX_ARITY: u32 = 16;
pub const MAX_CAPTURES: u32 = 160;
pub const MAX_PUSHES: usize = 16;
/// The most operands that one body compiles before its head. Each is at most one constant or one object.
pub const MAX_OPERANDS: usize = 64;

// After the arguments and the captures come the object being run, and the objects that the body makes.
// The constants count down from the last chunk to meet them.
pub const SELF_REGISTER: Operand = MAX_ARITY + MAX_CAPTURES;
pub const FIRST_LOCAL: Operand = SELF_REGISTER + 1;
pub const REGISTERS: usize = 1 << Register::BITS;

/// The register of a body's constant at `position`.
pub const fn constant_register(position: usize) -> usize {
    if position < CHUNK { REGISTERS - CHUNK + position } else { REGISTERS - 1 - position }
}

/// Closed terms are static objects, which lie just above the numbers of the registers.
pub const FIRST_STATIC: Ref = REGISTERS as Ref;

/// The static object with this number. The first ones are the terms that were given to the compiler.
pub const fn static_object(number: usize) -> Ref {
    FIRST_STATIC + (number * HEADER_WORDS) as Ref
}

/// A variable applied to an argument, or such an application applied to one more. It captures the two.
pub const STUCK: CodeId = 0;
/// A thunk under evaluation whose captures have been let go.
pub const HOLLOW: CodeId = 1;
/// The part of a program's input that has not been read yet.
pub const INPUT: CodeId = 2;
/// The thunk `t = f t`, for the `f` that it captures.
const KNOT: CodeId = 3;
/// The fixed-point combinator. It ties a knot where the λ-term would unfold a new copy for each call.
pub const FIXED_POINT: CodeId = 4;

/// A short list: its first chunk, and where the other items are in [`Program::overflow`].
#[derive(Clone, Copy, Debug, Default)]
pub struct List<Item> {
    pub first: Chunk<Item>,
    pub count: u8,
    others: u32,
}

impl<Item> List<Item> {
    pub fn others<'a>(&self, overflow: &'a [u32]) -> &'a [u32] {
        &overflow[self.others as usize..][..usize::from(self.count).saturating_sub(CHUNK)]
    }
}

/// An object to make.
#[derive(Clone, Copy, Debug)]
pub struct Make {
    pub code: CodeId,
    pub register: Register,
    pub captures: List<Register>,
}

#[derive(Clone, Debug, Default)]
pub struct Code {
    /// The arguments that it takes: 0 for a thunk, and more than any stack holds for what is not run.
    pub arity: u32,
    pub captures: u8,
    /// The β-steps that one run stands for.
    pub steps: u8,
    pub head: Register,
    pub demands: Demands,
    pub constants: List<Ref>,
    pub makes: Rc<[Make]>,
    /// Last argument first.
    pub pushes: List<Register>,
}

#[derive(Debug)]
pub struct Program<'p> {
    /// A code of arity n is followed by its n - 1 partial applications. They share its body, and differ
    /// only in finding its first arguments among their captures.
    pub codes: Vec<Code>,
    made: usize,
    pub overflow: Vec<u32>,
    /// The code of each static object.
    pub statics: Vec<CodeId>,
    /// The free variables, by the number in their atom.
    pub names: Vec<Term<'p>>,
    /// The most heap words that one step can need.
    pub headroom: usize,
}

/// A code, before it has a place in the program.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Body {
    pub arity: u32,
    pub captures: u32,
    pub steps: u32,
    /// Each object as its code, its count of captures, and that many operands.
    pub makes: Vec<u32>,
    pub pushes: Vec<Operand>,
    pub head: Operand,
}

impl Program<'_> {
    pub fn new() -> Self {
        let inert = |captures| Code { arity: u32::MAX, captures, ..Code::default() };
        let codes = vec![inert(2), inert(0), inert(0)];
        let mut program = Self {
            codes,
            made: 0,
            overflow: Vec::new(),
            statics: Vec::new(),
            names: Vec::new(),
            headroom: 0,
        };
        program.add(&Body { captures: 1, steps: 1, pushes: vec![SELF_REGISTER], head: 0, ..Body::default() });
        program.add(&Body {
            arity: 1,
            steps: 1,
            makes: vec![KNOT, 1, 0],
            head: FIRST_LOCAL,
            ..Body::default()
        });
        program
    }

    pub fn add(&mut self, body: &Body) -> CodeId {
        let operands =
            body.objects().flat_map(|(_, captures)| captures).chain(&body.pushes).chain([&body.head]);
        let mut constants = Vec::new();
        for &operand in operands.filter(|&&operand| operand >= FIRST_STATIC) {
            if !constants.contains(&operand) {
                constants.push(operand);
            }
        }
        let register = |&operand: &Operand| match constants.iter().position(|&constant| constant == operand) {
            Some(position) => constant_register(position) as u32,
            None => operand,
        };
        let makes = body.objects().zip(FIRST_LOCAL..).map(|((code, captures), local)| Make {
            code,
            register: local as Register,
            captures: self.list(captures.iter().map(register), |register| register as Register),
        });
        let whole = Code {
            arity: body.arity,
            captures: body.captures as u8,
            steps: body.steps as u8,
            head: register(&body.head) as Register,
            makes: makes.collect(),
            demands: Demands::of(body, &self.codes, |operand| register(&operand) as Register),
            constants: self.list(constants.iter().copied(), |constant| constant),
            pushes: self.list(body.pushes.iter().map(register), |register| register as Register),
        };
        self.made += whole.makes.len() + 1;
        let id = self.codes.len() as CodeId;
        self.codes.extend((0..body.arity.max(1)).map(|given| Code {
            arity: whole.arity - given,
            captures: whole.captures + given as u8,
            steps: whole.steps - given as u8,
            ..whole.clone()
        }));
        // An object is as long as its description. Sharing may make each one again, and also the thunk that
        // a step enters or updates.
        self.headroom = self.headroom.max(2 * body.makes.len() + 4 * REGISTERS);
        id
    }

    fn list<Item: Default>(
        &mut self,
        mut items: impl ExactSizeIterator<Item = u32>,
        narrow: fn(u32) -> Item,
    ) -> List<Item> {
        let (count, others) = (items.len() as u8, self.overflow.len() as u32);
        let first = std::array::from_fn(|_| items.next().map(narrow).unwrap_or_default());
        self.overflow.extend(items);
        List { first, count, others }
    }

    /// The constants of `code`, and perhaps some zeros of padding.
    pub fn constants_of(&self, code: CodeId) -> impl Iterator<Item = Ref> {
        let constants = &self.codes[code as usize].constants;
        constants.first.iter().chain(constants.others(&self.overflow)).copied()
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.codes[..])
            + self.made * size_of::<Make>()
            + size_of_val(&self.overflow[..])
            + size_of_val(&self.statics[..])
    }
}

impl Body {
    /// The code and the captures of each object that it makes.
    pub fn objects(&self) -> impl Iterator<Item = (CodeId, &[Operand])> {
        let mut rest = &self.makes[..];
        std::iter::from_fn(move || {
            let &[code, count] = rest.split_off(..2)? else { return None };
            Some((code, rest.split_off(..count as usize)?))
        })
    }
}
