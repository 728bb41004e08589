//! Proof of a loop that involves no thunk, such as `(λx. x x) (λx. x x)`.
//!
//! Now and then the machine takes a few single steps, and looks at each. If one evaluation enters the same function
//! with the same arguments twice, a term has reduced to itself at the head, and it has no weak head form.
//!
//! The machine has two other proofs: a thunk needs its own value, or a value is met again while it is being read back.
//! Substitution proves different loops. It sees that `(λx. x x x) (λx. x x x)` needs its own head form, where the
//! machine only sees its stack grow.

use super::code::Code;
use super::heap::{Header, Heap, Ref, resolve};
use super::stack::{Frame, Stack};
use crate::budget::Stop;

/// Calls with more arguments than this are not worth copying.
const MAX_ARGUMENTS: usize = 64;

/// Single steps are slow, so they are one in this many. A longer run still gets more of them, for longer loops.
const STEPS_PER_WATCHED_STEP: u64 = 512;
/// Enough to go twice round the loop of a small term.
const LEAST_WATCHED_STEPS: u64 = 16;

#[derive(Default)]
pub struct LoopDetector {
    steps_left: u64,
    /// The base of the stack, and the thunk of the innermost frame, when the call was seen. A thunk is evaluated
    /// only once, so this names the evaluation.
    evaluation: Option<(usize, Ref)>,
    function: Ref,
    arguments: Vec<Ref>,
}

impl LoopDetector {
    /// Starts to watch single steps, a few for each time `slice` of ordinary ones.
    pub fn begin(&mut self, slice: u64) {
        self.steps_left = LEAST_WATCHED_STEPS + slice / STEPS_PER_WATCHED_STEP;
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
    pub fn observe(&mut self, object: Ref, codes: &[Code], heap: &Heap, stack: &Stack) -> Result<(), Stop> {
        self.steps_left -= 1;
        let object = resolve(&heap.words, object);
        let arity =
            heap.words.get(object as usize).map_or(0, |&header| codes[Header(header).code() as usize].arity);
        // Only calls are watched. A thunk that loops is caught as a blackhole.
        if !(1..=stack.pending().len()).contains(&arity.into()) || stack.pending().len() > MAX_ARGUMENTS {
            return Ok(());
        }
        let resolved = |&object: &Ref| resolve(&heap.words, object);
        let arguments = || stack.pending().iter().map(resolved);
        let evaluation = (stack.base, Frame::under(&stack.words, stack.base).thunk);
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
