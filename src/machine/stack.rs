//! The stacks of arguments that await a function, and of thunks that await their values.

use super::code::REGISTERS;
use super::heap::Ref;

/// A thunk under evaluation.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub thunk: Ref,
    /// The [`Stack::base`] of the evaluation that waits for it.
    pub base: u32,
    /// The time when it began, by the clock that [sharing](super::sharing) keeps.
    pub began: u32,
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
        self.frames[..self.old_frames].last().map_or(0, |frame| frame.base as usize)
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.arguments[..]) + size_of_val(&self.frames[..])
    }
}
