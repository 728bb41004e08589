//! The heap: one array of 32-bit words.
//!
//! ```text
//! | unused | static objects | old objects | young objects | free |
//! 0        FIRST_STATIC     statics_end   young           top    limit
//! ```
//!
//! An object is `[header, value, captures…]`. Its value is [`UNEVALUATED`], [`IN_PROGRESS`] (a blackhole), or an
//! object that is equal to it and further evaluated.

use super::code::{CodeId, FIRST_STATIC};
use super::program::Program;
use crate::budget::Stop;

/// An object's position in the heap, or else an [`Atom`].
pub type Ref = u32;

pub const HEADER_WORDS: usize = 2;
pub const UNEVALUATED: Ref = 0;
pub const IN_PROGRESS: Ref = 1;

/// Atoms are numbers past the end of any heap, so the bounds check of a read also tells them apart.
pub const FIRST_ATOM: Ref = 0xe800_0000;
const ATOMS_OF_A_KIND: u32 = 0x0800_0000;

/// A variable that evaluation cannot replace.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Atom {
    /// Stands for the binder at this depth, counted from the outside, while its body is read back.
    Level(u32),
    /// A free variable, by its position in [`Program::names`].
    Name(u32),
}

impl Atom {
    #[inline]
    pub fn encode(self) -> Result<Ref, Stop> {
        match self {
            Self::Level(number @ ..ATOMS_OF_A_KIND) => Ok(FIRST_ATOM + number),
            Self::Name(number @ ..ATOMS_OF_A_KIND) => Ok(FIRST_ATOM + ATOMS_OF_A_KIND + number),
            _ => Err(Stop::Capacity),
        }
    }

    #[inline]
    pub fn decode(object: Ref) -> Option<Self> {
        let number = object.checked_sub(FIRST_ATOM)?;
        Some(match number / ATOMS_OF_A_KIND {
            0 => Self::Level(number),
            _ => Self::Name(number - ATOMS_OF_A_KIND),
        })
    }
}

/// An object's code, and in the top bits what the [cache](super::cache) has noted about it.
#[derive(Clone, Copy)]
pub struct Header(pub u32);

impl Header {
    pub const MAX_CODES: usize = (1 << 26) - 1;
    /// Left by the collector in an object that has moved. The value word says where.
    pub const MOVED: u32 = u32::MAX;
    /// Set in a thunk that was asked for a second time before it had a value.
    pub const MERGED: u32 = 1 << 26;
    /// The bits from here up hold the logarithm of a thunk's cost.
    const COST_SHIFT: u32 = 27;

    #[inline]
    pub fn code(self) -> CodeId {
        self.0 & Self::MAX_CODES as u32
    }

    /// The steps that an evaluated thunk took, to within a factor of two, or 0 if that is not recorded.
    #[inline]
    pub fn cost(self) -> u32 {
        (1 << (self.0 >> Self::COST_SHIFT)) >> 1
    }

    #[inline]
    pub fn with_cost(self, steps: u32) -> Self {
        Self(self.code() | (steps.clamp(1, 1 << 30).ilog2() + 1) << Self::COST_SHIFT)
    }
}

#[derive(Debug)]
pub struct Heap {
    /// Longer than `limit` by the program's headroom, so one check of `top` covers a whole step.
    pub words: Vec<u32>,
    pub statics_end: Ref,
    pub young: Ref,
    pub top: usize,
    pub limit: usize,
    /// The old objects whose value is young. There is no other way for old to point at young.
    pub remembered: Vec<Ref>,
}

impl Heap {
    /// A heap with the program's static objects and no room to allocate.
    pub fn new(program: &Program<'_>) -> Self {
        let mut words = vec![0; FIRST_STATIC as usize];
        words.extend(program.statics.iter().flat_map(|&code| [code, UNEVALUATED]));
        let top = words.len();
        Self { words, statics_end: top as Ref, young: top as Ref, top, limit: top, remembered: Vec::new() }
    }

    pub fn set_limit(&mut self, limit: usize, headroom: usize) {
        self.limit = limit;
        self.words.resize(self.words.len().max(limit + headroom), 0);
    }

    /// Adds a small object outside the evaluator, which has left room for it.
    pub fn allocate(&mut self, object: &[u32]) -> Ref {
        self.words[self.top..][..object.len()].copy_from_slice(object);
        self.top += object.len();
        (self.top - object.len()) as Ref
    }

    /// Gives `object` its value, outside the evaluator.
    pub fn update(&mut self, object: Ref, value: Ref) {
        self.words[object as usize + 1] = value;
        self.remembered.extend((object < self.young).then_some(object));
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.words[..]) + size_of_val(&self.remembered[..])
    }
}

/// The furthest evaluated object that is known to equal `object`.
#[inline(always)]
pub fn resolve(words: &[u32], mut object: Ref) -> Ref {
    while let Some(&value) = words.get(object as usize + 1).filter(|&&value| value > IN_PROGRESS) {
        object = value;
    }
    object
}
