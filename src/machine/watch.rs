//! Proof of a loop that involves no thunk, such as `(λx. x x) (λx. x x)`.
//!
//! Now and then the machine takes single steps under watch. If one evaluation enters the same function with
//! the same arguments twice, a term has reduced to itself at the head, and it has no weak head form.

use super::heap::{Heap, Ref, resolve};
use super::stack::Stack;
use crate::budget::Stop;

/// Calls with more arguments than this are not worth copying.
const MAX_ARGUMENTS: usize = 64;

#[derive(Default)]
pub struct Watch {
    steps_left: u64,
    /// The number of frames, and the thunk of the innermost, when the call was seen. A thunk is evaluated
    /// only once, so this names the evaluation.
    evaluation: Option<(usize, Option<Ref>)>,
    function: Ref,
    arguments: Vec<Ref>,
}

impl Watch {
    /// Begins a watch that is short beside the `slice` of steps that follows it.
    pub fn begin(&mut self, slice: u64) {
        self.steps_left = 16 + slice / 512;
        self.forget();
    }

    pub fn is_watching(&self) -> bool {
        self.steps_left > 0
    }

    /// Forgets the call seen, as is needed when objects move.
    pub fn forget(&mut self) {
        self.evaluation = None;
    }

    /// Looks at the machine as it is about to enter `object`.
    pub fn observe(&mut self, object: Ref, is_thunk: bool, heap: &Heap, stack: &Stack) -> Result<(), Stop> {
        self.steps_left -= 1;
        // A thunk is rightly entered again after it was postponed. One that loops is caught by its mark.
        if is_thunk || stack.pending().len() > MAX_ARGUMENTS {
            return Ok(());
        }
        let resolved = |&object: &Ref| resolve(&heap.words, object);
        let arguments = || stack.pending().iter().map(resolved);
        let evaluation = (stack.frames.len(), stack.frames.last().map(|frame| frame.thunk));
        match self.evaluation {
            Some(seen)
                if seen == evaluation
                    && object == self.function
                    && arguments().eq(self.arguments.iter().map(resolved)) =>
            {
                return Err(Stop::Loop);
            }
            Some(seen) if seen == evaluation || seen.0 < evaluation.0 => {}
            _ => {
                (self.evaluation, self.function) = (Some(evaluation), object);
                self.arguments.clear();
                self.arguments.extend(arguments());
            }
        }
        Ok(())
    }
}
