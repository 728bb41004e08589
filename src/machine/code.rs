//! The machine's program: one piece of code for each distinct abstraction and delayed application.
//!
//! Entering an object loads its arguments and captures into registers, makes the objects that its body
//! needs, pushes the body's arguments, and enters the body's head:
//!
//! ```text
//! λx y. f (g x) y     registers  0: y   1: x   2: f   3: g
//!                     make       r = «0 1»[g, x]
//!                     push       y, r
//!                     enter      f
//! ```

use super::heap::{HEADER_WORDS, Ref};
use crate::term::Term;

/// A position in [`Program::codes`].
pub type CodeId = u32;

/// A register if it is below [`REGISTERS`], and otherwise a [`Ref`] that never moves.
pub type Operand = u32;

pub const MAX_ARITY: u32 = 32;
pub const MAX_CAPTURES: u32 = 256;
pub const MAX_PUSHES: usize = 32;
/// Holds the object being run.
pub const SELF_REGISTER: Operand = MAX_ARITY + MAX_CAPTURES;
/// The objects that a body makes go to the registers from here on.
pub const FIRST_LOCAL: Operand = SELF_REGISTER + 1;
pub const REGISTERS: usize = 512;

/// Closed terms are static objects, which lie just above the numbers of the registers.
pub const FIRST_STATIC: Ref = REGISTERS as Ref;
/// The static object of the whole term.
pub const ENTRY: Ref = FIRST_STATIC;

/// A variable applied to an argument, or such an application applied to one more. It captures the two.
pub const STUCK: CodeId = 0;
/// A thunk under evaluation whose captures have been let go.
pub const HOLLOW: CodeId = 1;
/// The thunk `t = f t`, for the `f` that it captures.
const KNOT: CodeId = 2;
/// The fixed-point combinator. It ties a knot where the λ-term would unfold a new copy for each call.
pub const FIXED_POINT: CodeId = 3;

#[derive(Clone, Copy, Debug, Default)]
pub struct Code {
    /// The arguments that it takes: 0 for a thunk, and more than any stack holds for what is not run.
    pub arity: u32,
    pub captures: u32,
    /// The β-steps that one run stands for.
    pub steps: u32,
    /// `words[makes..pushes]` lists the objects to make, each as its code, its count, and that many
    /// operands. `words[pushes..end]` lists the operands to push, last argument first.
    pub makes: u32,
    pub pushes: u32,
    pub end: u32,
    pub head: Operand,
}

#[derive(Debug)]
pub struct Program<'p> {
    /// A code of arity n is followed by its n - 1 partial applications. They share its body, and differ
    /// only in finding its first arguments among their captures.
    pub codes: Vec<Code>,
    pub words: Vec<u32>,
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
    pub makes: Vec<u32>,
    pub pushes: Vec<Operand>,
    pub head: Operand,
}

impl Program<'_> {
    pub fn new() -> Self {
        let inert = |captures| Code { arity: u32::MAX, captures, ..Code::default() };
        let codes = vec![inert(2), inert(0)];
        let mut program =
            Self { codes, words: Vec::new(), statics: Vec::new(), names: Vec::new(), headroom: 0 };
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
        let (id, makes) = (self.codes.len() as CodeId, self.words.len() as u32);
        self.words.extend(&body.makes);
        let pushes = self.words.len() as u32;
        self.words.extend(&body.pushes);
        let end = self.words.len() as u32;
        self.codes.extend((0..body.arity.max(1)).map(|given| Code {
            arity: body.arity - given,
            captures: body.captures + given,
            steps: body.steps - given,
            makes,
            pushes,
            end,
            head: body.head,
        }));
        // An object is as long as its description. Sharing may make each one twice, under two keys.
        let partial_application = HEADER_WORDS + (body.captures + body.arity) as usize;
        self.headroom = self.headroom.max(2 * body.makes.len().max(partial_application + HEADER_WORDS));
        id
    }

    /// Calls `on_code` with each code that `code` makes, and `on_operand` with each of its operands.
    pub fn visit(&self, code: CodeId, mut on_code: impl FnMut(CodeId), mut on_operand: impl FnMut(Operand)) {
        let Code { makes, pushes, end, head, .. } = self.codes[code as usize];
        let mut makes = &self.words[makes as usize..pushes as usize];
        while let [inner, count, rest @ ..] = makes {
            let (captures, others) = rest.split_at(*count as usize);
            on_code(*inner);
            captures.iter().copied().for_each(&mut on_operand);
            makes = others;
        }
        self.words[pushes as usize..end as usize].iter().copied().chain([head]).for_each(on_operand);
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.codes[..]) + size_of_val(&self.words[..]) + size_of_val(&self.statics[..])
    }
}
