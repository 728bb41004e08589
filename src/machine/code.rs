//! The machine's program: one piece of code for each distinct abstraction and delayed application.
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

use super::demand::Demands;
use super::evaluate::{SPARE_WORDS, Step, input, step_for, stuck};
use super::heap::{HEADER_WORDS, Ref};
use crate::term::Term;

/// A position in [`Program::codes`].
pub type CodeId = u32;

/// In a [`Body`]: a [`Ref`] that never moves, or a number below [`REGISTERS`]. Those count the arguments, last first,
/// and then the captures; from [`SELF_REGISTER`] up they are registers.
pub type Operand = u32;

/// In a [`Code`], which loads its constants into registers, every operand is a register.
pub type Register = u8;

pub const CHUNK: usize = 4;
pub type Chunk<Item> = [Item; CHUNK];
/// The objects that a [`Code`] can describe without its listing.
pub const INLINE_MAKES: usize = 2;

pub const MAX_ARITY: u32 = 16;
const INERT: u8 = u8::MAX;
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
/// A thunk under evaluation whose captures have been let go.
pub const HOLLOW: CodeId = 1;
/// The part of a program's input that has not been read yet.
pub const INPUT: CodeId = 2;
/// The thunk `t = f t`, for the `f` that it captures.
const KNOT: CodeId = 3;
/// The fixed-point combinator. It ties a knot where the λ-term would unfold a new copy for each call.
pub const FIXED_POINT: CodeId = 4;

/// An object to make, with at most a chunk of captures.
#[derive(Clone, Copy, Debug, Default)]
pub struct Make {
    pub code: CodeId,
    pub captures: Chunk<Register>,
}

/// It fills one cache line.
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
    /// Whether it only applies an argument to what it already has, so that no call of it could be quicker.
    pub is_minimal: bool,
    pub demands: Demands,
    pub push_count: u8,
    /// Where its [`Listing`] is in [`Program::listings`].
    listing: u32,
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

#[derive(Debug)]
pub struct Program<'p> {
    /// A code of arity n is followed by its n - 1 partial applications. They share its body, and differ
    /// only in finding its first arguments among their captures.
    pub codes: Vec<Code>,
    pub listings: Vec<u32>,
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
        let inert = |step, captures| Code {
            step,
            arity: INERT,
            captures,
            steps: 0,
            head: 0,
            is_minimal: true,
            demands: Demands::default(),
            push_count: 0,
            listing: 0,
            constants: Chunk::default(),
            makes: Default::default(),
            ends: [0; INLINE_MAKES],
            pushes: Chunk::default(),
        };
        let codes = vec![inert(stuck::<false>, 2), inert(stuck::<false>, 0), inert(input, 0)];
        let mut program = Self {
            codes,
            // The codes that are not run share an empty listing.
            listings: vec![0],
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
        let id = self.codes.len() as CodeId;
        for given in 0..body.arity.max(1) {
            let code = self.assemble(body, given);
            self.codes.push(code);
        }
        id
    }

    /// Puts `body` in the place of the one that has this `id`. It must take and capture the same.
    pub fn replace(&mut self, id: CodeId, body: &Body) {
        for given in 0..body.arity.max(1) {
            self.codes[(id + given) as usize] = self.assemble(body, given);
        }
    }

    /// The code of `body` once it has been `given` some of its arguments.
    fn assemble(&mut self, body: &Body, given: u32) -> Code {
        let (arity, constants) = (body.arity - given, body.constants());
        let register = |&operand: &Operand| match constants.iter().position(|&constant| constant == operand) {
            Some(position) => constant_register(position) as Register,
            None if operand < SELF_REGISTER => (operand + MAX_ARITY - arity) as Register,
            None => operand as Register,
        };
        let chunk = |operands: &[Operand]| first_chunk(operands.iter().map(register));
        let pack = |operands: &[Operand]| u32::from_le_bytes(chunk(operands));

        let listing = self.listings.len() as u32;
        self.listings.push(u32::from_le_bytes([constants.len() as u8, body.objects().count() as u8, 0, 0]));
        self.listings.extend(&constants);
        for (code, captures) in body.objects() {
            self.listings.extend([code, captures.len() as u32]);
            self.listings.extend(captures.chunks(CHUNK).map(pack));
        }
        self.listings.extend(body.pushes.chunks(CHUNK).map(pack));
        // An object is as long as its description. Sharing may make each one again, and also the thunk that
        // a step enters or updates.
        self.headroom = self.headroom.max(2 * body.makes.len() + SPARE_WORDS);

        Code {
            step: step_for(body, given, constants.len()),
            arity: arity as u8,
            captures: (body.captures + given) as u8,
            steps: (body.steps - given) as u8,
            head: register(&body.head),
            is_minimal: body.makes.is_empty() && body.steps == body.arity && body.head < arity,
            demands: Demands::of(body, &self.codes, |operand| register(&operand)),
            push_count: body.pushes.len() as u8,
            listing,
            constants: first_chunk(constants.iter().copied()),
            makes: first_chunk(
                body.objects().map(|(code, captures)| Make { code, captures: chunk(captures) }),
            ),
            ends: first_chunk(body.objects().scan(0, |end, (_, captures)| {
                *end += HEADER_WORDS + captures.len();
                Some(*end as u8)
            })),
            pushes: chunk(&body.pushes),
        }
    }

    /// The constants of `code`, and the codes of the objects that it makes.
    pub fn references(&self, code: CodeId) -> (&[Ref], impl Iterator<Item = CodeId>) {
        let mut listing = Listing::of(&self.codes[code as usize], &self.listings);
        let (constants, makes) = listing.begin();
        (constants, (0..makes).map(move |_| listing.make().0))
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.codes[..]) + size_of_val(&self.listings[..]) + size_of_val(&self.statics[..])
    }
}

/// The first items, padded with defaults.
fn first_chunk<Item: Default, const LENGTH: usize>(mut items: impl Iterator<Item = Item>) -> [Item; LENGTH] {
    std::array::from_fn(|_| items.next().unwrap_or_default())
}

impl Body {
    /// The distinct operands that are not in registers.
    fn constants(&self) -> Vec<Ref> {
        let operands =
            self.objects().flat_map(|(_, captures)| captures).chain(&self.pushes).chain([&self.head]);
        let mut constants = Vec::new();
        for &operand in operands.filter(|&&operand| operand >= FIRST_STATIC) {
            if !constants.contains(&operand) {
                constants.push(operand);
            }
        }
        constants
    }

    /// The register of an object of `code` with these captures. A body makes each such object once.
    pub fn make(&mut self, code: CodeId, captures: &[Operand]) -> Operand {
        let known = self.objects().position(|object| object == (code, captures));
        let local = known.unwrap_or_else(|| {
            self.makes.extend([code, captures.len() as u32].iter().chain(captures));
            self.objects().count() - 1
        });
        FIRST_LOCAL + local as Operand
    }

    /// The code and the captures of each object that it makes.
    pub fn objects(&self) -> impl Iterator<Item = (CodeId, &[Operand])> {
        let mut rest = &self.makes[..];
        std::iter::from_fn(move || {
            let &[code, count] = rest.split_off(..2)? else { return None };
            Some((code, rest.split_off(..count as usize)?))
        })
    }
}
