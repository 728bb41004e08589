//! The machine's code: one piece for each distinct abstraction and delayed application.
//!
//! Entering an object finds its arguments on the stack, and uses the stack above them as registers. It loads
//! its captures there, makes the objects that its body needs, replaces its arguments with the body's, and
//! enters the body's head:
//!
//! ```text
//! λx y. f (g x) y     registers  y, x, and above the top of the stack f, g
//!                     make       r = «0 1»[g, x]
//!                     push       y, r
//!                     enter      f
//! ```
//!
//! Every code has a [`Listing`] of those steps. Nearly all listings are so short that a loop would cost more
//! than its work, so a code also has their beginnings inline, padded to a fixed length.

use super::body::Operand;
use super::evaluate::Step;
use super::heap::{HEADER_WORDS, Ref};

/// A position in [`Program::codes`](super::program::Program::codes).
pub type CodeId = u32;

/// In a [`Code`], which loads its constants into registers, every operand is a register.
pub type Register = u8;

/// Lists of registers are copied this many at a time. Four fit in a word, and few bodies have more.
pub const CHUNK: usize = 4;
pub type Chunk<Item> = [Item; CHUNK];
/// The objects that a [`Code`] can describe without its listing.
pub const INLINE_MAKES: usize = 2;

// A body with more arguments, operands or pushes than these is split in two. They are as large as lets all of one
// step fit in the registers that a byte can number.
pub const MAX_ARITY: u32 = 16;
pub const MAX_CAPTURES: u32 = 144;
pub const MAX_PUSHES: usize = 16;
/// The most operands that one body compiles before its head. Each is at most one constant or one object.
pub const MAX_OPERANDS: usize = 64;

// The arguments end where the captures begin, at the top of the stack. Then come the object being run, and the
// objects that the body makes. The constants count down from the last chunk to meet them.
pub const FIRST_CAPTURE: usize = MAX_ARITY as usize;
pub const SELF_REGISTER: Operand = 2 * MAX_ARITY + MAX_CAPTURES;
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
/// A thunk under evaluation whose captures the collector has freed.
pub const BLACKHOLE: CodeId = 1;
/// The part of a program's input that has not been read yet.
pub const INPUT: CodeId = 2;
/// The thunk `t = f t`, for the `f` that it captures.
pub const KNOT: CodeId = 3;
/// The fixed-point combinator. It ties a knot where the λ-term would unfold a new copy for each call.
pub const FIXED_POINT: CodeId = 4;

/// The arity of an object that has no body to run.
pub const INERT: u8 = u8::MAX;

/// An object to make, with at most a chunk of captures.
#[derive(Clone, Copy, Debug, Default)]
pub struct Make {
    pub code: CodeId,
    pub captures: Chunk<Register>,
}

/// What an object does when it is entered. It fills one line of the processor's cache.
#[derive(Clone, Copy, Debug)]
#[repr(align(64))]
pub struct Code {
    /// What runs it while the cache is off.
    pub step: Step,
    /// The arguments that it takes: 0 for a thunk, and [`INERT`] for what has no body.
    pub arity: u8,
    pub captures: u8,
    /// The β-steps that one run stands for.
    pub steps: u8,
    pub head: Register,
    /// Whether it only applies an argument to its captures, in order.
    pub is_constructor: bool,
    pub push_count: u8,
    /// Where its [`Listing`] is among those of the program.
    pub listing: u32,
    // The beginning of each list, which for a small code is all of it.
    pub constants: Chunk<Ref>,
    pub makes: [Make; INLINE_MAKES],
    /// Where each of `makes` ends, in words from the start of the first.
    pub ends: [u8; INLINE_MAKES],
    /// Last argument first.
    pub pushes: Chunk<Register>,
}

/// What is left to read of a code's three lists: its constants, the objects that it makes, and its pushes.
/// Registers are packed a chunk to a word.
pub struct Listing<'a>(&'a [u32]);

impl<'a> Listing<'a> {
    #[inline(always)]
    pub fn of(code: &Code, listings: &'a [u32]) -> Self {
        Self(&listings[code.listing as usize..])
    }

    #[inline(always)]
    fn take(&mut self, count: usize) -> &'a [u32] {
        self.0.split_off(..count).expect("a listing is read in the order that it was written")
    }

    /// The constants, and the number of objects to make.
    #[inline(always)]
    pub fn begin(&mut self) -> (&'a [Ref], usize) {
        let [constants, makes, ..] = self.take(1)[0].to_le_bytes();
        (self.take(constants.into()), makes.into())
    }

    /// The code of the next object, its count of captures, and their registers.
    #[inline(always)]
    pub fn make(&mut self) -> (CodeId, usize, &'a [u32]) {
        let description = self.take(2);
        (description[0], description[1] as usize, self.registers(description[1] as usize))
    }

    #[inline(always)]
    pub fn registers(&mut self, count: usize) -> &'a [u32] {
        self.take(count.div_ceil(CHUNK))
    }
}
