//! Cache under binders: a function that is called again is replaced by its normal form.
//!
//! Call by need shares the value of a thunk, but does the work inside a function's body again at each call. So
//! the identity composed with itself n times over takes 2ⁿ steps to call, though it is only the identity.
//!
//! While the cache is on, the [calls](heat) of each closure are counted. A hot one is applied to fresh variables,
//! the probes, and the result is [read](mod@read) to normal form within a budget. Whatever does not
//! [depend](dependence) on a probe is left as it is, lazy and shared. If the normal form is much quicker to run,
//! it is [built](build) as a closure, and the old closure points to it as a thunk does to its value.

mod build;
mod dependence;
mod heat;
mod read;

use super::cache::MAX_CREDIT;
use super::evaluate::Pause;
use super::heap::{Header, Ref, UNEVALUATED, resolve};
use super::pacing::NURSERY;
use super::runtime::Runtime;
use super::stack::{FRAME_WORDS, Frame};
use crate::budget::Stop;
use crate::memo::deeper;
pub use build::Pieces;
pub use dependence::Dependence;
pub use heat::{Advice, Heat};

/// A normal form replaces a function only if the function took this many times its steps. A small gain is not
/// worth it: the form makes other thunks than the function did, so the cache no longer finds those that are known.
const LEAST_GAIN: i64 = 3;
/// A call of at most this many steps leaves too little to gain by splitting it.
const QUICK_CALL: i64 = 64;
/// Attempts give up before they hold more than about one part in this many of the memory limit.
const MEMORY_SHARE: usize = 16;

/// Why an attempt leaves a function as it was.
#[derive(Debug, PartialEq, Eq)]
enum Failure {
    /// The function is about as quick as its normal form, and that is small.
    QuickAlready,
    /// A later attempt may do better.
    GaveUp,
    Stopped(Stop),
}

impl From<Stop> for Failure {
    fn from(stop: Stop) -> Self {
        // The run itself may still fit.
        if matches!(stop, Stop::Memory | Stop::Capacity) { Self::GaveUp } else { Self::Stopped(stop) }
    }
}

impl Runtime<'_> {
    /// Tries to replace the hot `function` by its normal form in at most `most_steps`, and returns the steps that it
    /// took. No object moves meanwhile.
    pub(super) fn simplify(&mut self, function: Ref, most_steps: u64) -> Result<u64, Stop> {
        self.charge_fuel()?;
        if self.cache.heat.open_attempts == 0 {
            self.dependence.restart(&self.heap);
        }
        let header = Header(self.heap.words[function as usize]);
        let (budget, accounts) = self.cache.heat.open(header);
        let budget = budget.min(most_steps).min(self.meter.steps_left() / 8) as i64;
        let (began, saved) = (self.cache.clock(self.fuel), self.cache.saved);
        let (fuel, granted) = (self.fuel, self.granted);
        let (base, height, limit) = (self.stack.base, self.stack.height, self.heap.limit);

        // It is settled for now, so that it starts no attempt on itself.
        self.heap.words[function as usize] = header.settled(0).0;
        self.stack.begin(Frame::caller(base));
        let mut left = budget;
        let outcome = self.attempt(function, &mut left);
        self.abandon_down_to(height + FRAME_WORDS);

        // The run has not advanced, and a nursery that the attempt has overfilled is due to be collected.
        (self.stack.base, self.stack.height, self.fuel, self.granted) = (base, height, fuel, granted);
        self.cache.rewind(began, saved, self.fuel);
        self.heap.set_limit(limit.max(self.heap.top - 1), self.program.headroom);
        let spent = (budget - left) as u64;
        self.cache.heat.close(header, accounts, spent, outcome.is_ok());
        match outcome {
            Ok(simpler) => self.heap.update(function, simpler),
            Err(Failure::QuickAlready) => {}
            Err(Failure::GaveUp) => self.heap.words[function as usize] = header.0,
            Err(Failure::Stopped(stop)) => return Err(stop),
        }
        Ok(spent)
    }

    /// A quicker closure that equals `function`, if one is found with the steps that are `left`.
    fn attempt(&mut self, function: Ref, left: &mut i64) -> Result<Ref, Failure> {
        let budget = *left;
        let normal = read::read(self, function, left)?;
        // Both counts include one for each node.
        let (old_work, new_work) = (budget - *left, i64::from(normal.steps()) + normal.nodes.len() as i64);
        if old_work <= LEAST_GAIN * new_work {
            return Err(if old_work <= QUICK_CALL { Failure::QuickAlready } else { Failure::GaveUp });
        }
        let saving =
            normal.head_cost.saturating_sub(normal.nodes[0].binders.end.into()).min(MAX_CREDIT.into()) as u32;
        let simpler = self.build(&normal)?;
        if simpler == function {
            return Err(Failure::QuickAlready);
        }
        let header = &mut self.heap.words[simpler as usize];
        *header = Header(*header).settled(saving.max(Header(*header).saving())).0
            | if normal.is_strict() { Header::STRICT } else { 0 };
        Ok(simpler)
    }

    /// The weak head form of `object` applied to the stack, if it is found with the steps that are `left`.
    fn try_whnf(&mut self, mut object: Ref, left: &mut i64) -> Result<Ref, Failure> {
        while *left > 0 {
            let fuel = self.grant(self.slice.min(*left as u64));
            let pause;
            (object, pause) = self.run(object);
            *left -= fuel - self.fuel;
            self.charge_fuel()?;
            self.tick()?;
            match pause {
                Pause::Done => return Ok(object),
                Pause::OutOfFuel => self.check(0)?,
                Pause::StackFull => self.grow_stack()?,
                Pause::HeapFull => self.extend_nursery()?,
                Pause::Hot => self.simplify_inside(object, left)?,
                // The thunk in progress may be one that the run is evaluating, so this proves no loop.
                Pause::Loop | Pause::Input => break,
            }
        }
        Err(Failure::GaveUp)
    }

    /// Simplifies a function that an attempt has called.
    fn simplify_inside(&mut self, function: Ref, left: &mut i64) -> Result<(), Failure> {
        self.dependence.catch_up(&self.heap, &self.program.codes);
        if self.dependence.newest_probe(function).is_some() {
            // It will not outlive the attempt.
            self.heap.words[function as usize] = Header(self.heap.words[function as usize]).settled(0).0;
            return Ok(());
        }
        // Attempts can make functions without end, so those share the budget. Older ones have their own.
        let is_new = self.dependence.is_new(function);
        let most_steps = if is_new { (*left).max(0) as u64 } else { u64::MAX };
        let spent = deeper(self, |runtime| runtime.simplify(function, most_steps))?;
        *left -= if is_new { spent as i64 } else { 0 };
        let has_failed = resolve(&self.heap.words, function) == function;
        if has_failed && self.cache.heat.is_overdrawn() { Err(Failure::GaveUp) } else { Ok(()) }
    }

    fn extend_nursery(&mut self) -> Result<(), Failure> {
        if self.dependence.footprint() > self.meter.limits().memory / MEMORY_SHARE {
            return Err(Failure::GaveUp);
        }
        self.move_limit(self.heap.top + NURSERY / 16)?;
        self.dependence.catch_up(&self.heap, &self.program.codes);
        Ok(())
    }

    /// Pops the frames above `base`, and leaves their thunks to be evaluated again.
    fn abandon_down_to(&mut self, base: usize) {
        while self.stack.base > base {
            let frame = Frame::under(&self.stack.words, self.stack.base);
            if frame.is_update() {
                self.heap.words[frame.thunk as usize + 1] = UNEVALUATED;
            }
            self.stack.base = frame.base();
        }
    }
}
