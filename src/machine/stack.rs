//! The stacks of arguments that await a function, and of thunks that await their values.

use super::code::REGISTERS;
use super::heap::Ref;

/// The greatest height, which leaves a frame one bit to spare.
pub const MAX_HEIGHT: usize = (1 << 31) - 1;
const POSTPONED: u32 = 1 << 31;

/// A thunk that waits for the value being computed: to be updated with it, or to be entered after it.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub thunk: Ref,
    base: u32,
    /// The time when it began, by the clock that [sharing](super::sharing) keeps.
    pub began: u32,
}

impl Frame {
    #[inline(always)]
    pub fn evaluating(thunk: Ref, base: usize, began: u32) -> Self {
        Self { thunk, base: base as u32, began }
    }

    pub fn postponed(thunk: Ref, base: usize) -> Self {
        Self { thunk, base: base as u32 | POSTPONED, began: 0 }
    }

    /// The [`Stack::base`] of the evaluation that wants the thunk.
    #[inline(always)]
    pub fn base(self) -> usize {
        (self.base & !POSTPONED) as usize
    }

    #[inline(always)]
    pub fn is_postponed(self) -> bool {
        self.base & POSTPONED != 0
    }
}

#[derive(Debug)]
pub struct Stack {
    /// Only `..height` is in use. The next argument is on top, and a step uses what lies above as registers.
    pub arguments: Vec<Ref>,
    pub height: usize,
    /// The arguments from here up belong to the innermost evaluation.
    pub base: usize,
    pub frames: Vec<Frame>,
    /// This many frames have stayed since the last collection, so they hold nothing young.
    pub old_frames: usize,
}

impl Stack {
    pub fn new() -> Self {
        Self { arguments: vec![0; 2 * REGISTERS], height: 0, base: 0, frames: Vec::new(), old_frames: 0 }
    }

    /// The arguments of the innermost evaluation, last first.
    pub fn pending(&self) -> &[Ref] {
        &self.arguments[self.base..self.height]
    }

    /// This many arguments lie under the old frames, and so are not young either.
    pub fn old_arguments(&self) -> usize {
        self.frames[..self.old_frames].last().map_or(0, |frame| frame.base())
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.arguments[..]) + size_of_val(&self.frames[..])
    }
}
