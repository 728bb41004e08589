//! The stack: arguments that await a function, with a frame under those of each evaluation.
//!
//! ```text
//! | frame | arguments | frame | arguments | registers of the running step |
//!                             base        height
//! ```

use super::code::{FIRST_CAPTURE, REGISTERS};
use super::heap::Ref;

/// A frame holds a height in one word.
pub const MAX_HEIGHT: usize = u32::MAX as usize;
pub const FRAME_WORDS: usize = 3;

/// What waits for the value being computed.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// The thunk to update with the value. It is 0 if the caller of the evaluator waits.
    pub thunk: Ref,
    /// The [`Stack::base`] of the evaluation that wants the thunk.
    pub base: u32,
    /// The time when it began, by the clock that the [cache](super::cache) keeps.
    pub began: u32,
}

impl Frame {
    /// Stands for the time in a frame that began while the cache was off.
    pub const UNTIMED: u32 = 0;

    #[inline(always)]
    pub fn evaluating(thunk: Ref, base: usize, began: u32) -> Self {
        Self { thunk, base: base as u32, began }
    }

    /// The frame under the arguments that begin at `base`.
    #[inline(always)]
    pub fn under(words: &[u32], base: usize) -> Self {
        let at = (base - FRAME_WORDS) as u32 as usize;
        let frame = &words[at..at + FRAME_WORDS];
        Self { thunk: frame[0], base: frame[1], began: frame[2] }
    }

    #[inline(always)]
    pub fn words(self) -> [u32; FRAME_WORDS] {
        [self.thunk, self.base, self.began]
    }

    #[inline(always)]
    pub fn is_caller(self) -> bool {
        self.thunk == 0
    }
}

#[derive(Debug)]
pub struct Stack {
    /// Only `..height` is in use. The next argument is on top.
    pub words: Vec<u32>,
    pub height: usize,
    /// The arguments from here up belong to the innermost evaluation.
    pub base: usize,
    /// The lowest base since the last collection. Nothing under it is young.
    pub old: usize,
}

impl Stack {
    pub fn new() -> Self {
        // The registers begin below the top, so the bottom of the stack is padded. Zeros are the caller's frame.
        let base = FIRST_CAPTURE + FRAME_WORDS;
        Self { words: vec![0; 2 * REGISTERS], height: base, base, old: 0 }
    }

    /// The arguments of the innermost evaluation, last first.
    pub fn pending(&self) -> &[Ref] {
        &self.words[self.base..self.height]
    }

    /// Calls `visit` on each reference from `floor` up, which is the base of some evaluation or else 0.
    #[inline]
    pub fn for_each_root<Error>(
        &mut self,
        floor: usize,
        mut visit: impl FnMut(&mut Ref) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let mut base = self.base;
        let mut height = self.height;
        loop {
            self.words[base..height].iter_mut().try_for_each(&mut visit)?;
            let outer = Frame::under(&self.words, base).base as usize;
            if base <= floor || outer == 0 {
                return Ok(());
            }
            (base, height) = (outer, base - FRAME_WORDS);
            visit(&mut self.words[height])?;
        }
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.words[..])
    }
}
