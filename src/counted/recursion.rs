//! Skipping the calls of a recursion, by [induction](super::induction).
//!
//! A *call* is any redex whose function has work left inside it. When calls of one shape follow each other with
//! steadily changing counts, `P(k)` is reduced with a *hole* standing for `P(k + 1)`. If that gives a context `C`
//! around the hole, and `k` is nowhere else, then `P(0)` is `(λh. C)ⁿ P(n)`. So a recursion becomes an iteration, and a
//! loop is the case in which `C` is the hole alone. Nothing here knows how the function finds itself, or how it tells
//! when to stop.

use num_bigint::BigInt;

use super::Counted;
use super::attempt::Ending;
use super::count::{Count, Unknown};
use super::forms::Whnf;
use super::induction::Template;
use super::store::{Node, Store, Times, Top};
use crate::budget::Stop;
use crate::memo::{Exact, Recursion, Table, fix};

/// A stride is given up after this many samples with no steady change. The first two may be left from other calls.
const SAMPLES_PER_STRIDE: u32 = 5;

/// Looking for laws in vain may take this much work, and one part in this many of all work.
const FREE_WASTE: u64 = 10_000;
const WORK_PER_WASTE: u64 = 4;

/// What has been seen of the calls of one shape. One in every `stride` is a sample.
#[derive(Debug, Default)]
pub struct Calls {
    /// The last sample, and how its counts differed from those of the one before.
    last: Option<Node>,
    rises: Option<Vec<BigInt>>,
    samples: u32,
    until_sample: u32,
    /// The strides that have led to no law.
    misses: u32,
}

impl Calls {
    /// The strides are 1, 2, 1, 3, 1, 4, …. So any period gets its turn, and ever fewer calls are looked at in vain.
    fn stride(&self) -> u32 {
        if self.misses.is_multiple_of(2) { 1 } else { self.misses / 2 + 2 }
    }

    fn after_miss(&self) -> Self {
        Self { misses: self.misses + 1, ..Self::default() }
    }
}

impl Counted<'_> {
    /// A term that is equal to `call` and has many calls fewer to make, if the calls before it suggest a law that holds.
    #[inline(never)]
    pub(super) fn skip_calls(&mut self, call: Node) -> Result<Option<Node>, Stop> {
        let began = self.store.work;
        let is_outermost = !self.epoch.is_in_proof();
        if is_outermost && self.wasted_on_calls > FREE_WASTE + began / WORK_PER_WASTE {
            return Ok(None);
        }
        let name = self.store.shape(call);
        let calls = self.calls.entry(name).or_default();
        if calls.until_sample > 0 {
            calls.until_sample -= 1;
            return Ok(None);
        }
        // The calls inside the proof are not to be skipped, or it could pass its hole.
        let mut calls = std::mem::replace(calls, Calls { until_sample: u32::MAX, ..Calls::default() });
        let later = self.sample(&mut calls, call);
        self.calls.insert(name, calls);
        if is_outermost && later == Ok(None) {
            self.wasted_on_calls += self.store.work - began;
        }
        later
    }

    fn sample(&mut self, calls: &mut Calls, call: Node) -> Result<Option<Node>, Stop> {
        calls.until_sample = calls.stride() - 1;
        let Some(earlier) = calls.last.replace(call).filter(|&earlier| earlier != call) else {
            return Ok(None);
        };
        let rises = self.rises([earlier, call])?;
        if rises.is_none() || rises != calls.rises {
            calls.rises = rises;
            calls.samples += 1;
            if calls.samples == SAMPLES_PER_STRIDE {
                *calls = calls.after_miss();
            }
            return Ok(None);
        }
        let later = match self.template([earlier, call])? {
            Some(template) => self.follow_calls(template)?,
            None => None,
        };
        *calls = if later.is_some() { Calls::default() } else { calls.after_miss() };
        Ok(later)
    }

    fn follow_calls(&mut self, template: Template) -> Result<Option<Node>, Stop> {
        let Template { term: call, unknown } = template;
        let Some(next) = self.instance(template, &Count::unknown(unknown).plus(&1_u8.into()))? else {
            return Ok(None);
        };
        // The hole is closed, so that substitution may pass it by. It takes the call's loose variables as arguments.
        let variables = self.store.loose_bound(call);
        let hole = self.store.make(Top::Free(u32::MAX - unknown.0.get()));
        let next_call = self.applied_to_variables(hole, variables)?;
        self.weak_heads.finish(Whnf(next), next_call);
        let Some(result) =
            self.attempt(call, Ending::Proof, |counted| counted.without(unknown, call, [next, next_call]))?
        else {
            return Ok(None);
        };
        let context = self.replaced(result, hole, &|store, depth| store.make(Top::Var(variables + depth)))?;
        if context == result {
            return Ok(None);
        }
        let Some(periods) = self.store.conditions.periods(unknown, None) else { return Ok(None) };
        let Some(end) = self.instance(template, &periods)? else { return Ok(None) };
        self.step()?;
        self.has_skipped_calls = true;
        self.store.count_as_skipped(&periods);
        if result == next_call {
            return Ok(Some(end));
        }
        let function = self.under_binders(context, variables + 1);
        let start = self.under_binders(end, variables);
        // An iteration that has no law is no better than the calls, which may yet have one with more arguments.
        let iteration = self.apply_from_inside(function, &periods, start)?;
        iteration.map(|iteration| self.applied_to_variables(iteration, variables)).transpose()
    }

    /// `term` reduced just so far that `unknown` is not in it, where `next` is to be read as `next_call`.
    fn without(&mut self, unknown: Unknown, term: Node, [next, next_call]: [Node; 2]) -> Result<Node, Stop> {
        Recursion::new(self, &mut Exact::default(), &mut |_| None, &|reduce, term| {
            reduce.state.check_deadlines()?;
            let term = reduce.state.replaced(term, next, &|_, _| next_call)?;
            match reduce.state.store.top(term) {
                _ if reduce.state.store.newest_unknown(term) != Some(unknown) => Ok(term),
                Top::Abs(body) => reduce.call(body).map(|body| reduce.state.store.make(Top::Abs(body))),
                Top::Run { function, times, argument } => {
                    let head = fix(reduce.state, Whnf(function))?;
                    if reduce.state.store.body(head).is_some() {
                        let reduct = reduce.state.head_step(term, head)?;
                        return reduce.call(reduct);
                    }
                    if reduce.state.store.count(times).slope(unknown).is_some() {
                        return Err(reduce.state.give_up(Ending::Attempt));
                    }
                    let function = reduce.call(head)?;
                    let argument = reduce.call(argument)?;
                    reduce.state.store.run(function, times, argument)
                }
                Top::Var(_) | Top::Free(_) => Ok(term),
            }
        })
        .call(term)
    }

    /// `term` with each `part` replaced by what `by` gives for the number of binders around it.
    fn replaced(
        &mut self,
        term: Node,
        part: Node,
        by: &dyn Fn(&mut Store, u32) -> Node,
    ) -> Result<Node, Stop> {
        // A node is younger than its parts.
        let shortcut = &mut |(term, _): (Node, u32)| (term < part).then_some(term);
        Recursion::new(self, &mut Exact::default(), shortcut, &|replace, (term, depth)| match replace
            .state
            .store
            .top(term)
        {
            _ if term == part => Ok(by(&mut replace.state.store, depth)),
            Top::Abs(body) => {
                replace.call((body, depth + 1)).map(|body| replace.state.store.make(Top::Abs(body)))
            }
            Top::Run { function, times, argument } => {
                let function = replace.call((function, depth))?;
                let argument = replace.call((argument, depth))?;
                replace.state.store.run(function, times, argument)
            }
            Top::Var(_) | Top::Free(_) => Ok(term),
        })
        .call((term, 0))
    }

    fn under_binders(&mut self, body: Node, binders: u32) -> Node {
        (0..binders).fold(body, |body, _| self.store.make(Top::Abs(body)))
    }

    fn applied_to_variables(&mut self, function: Node, variables: u32) -> Result<Node, Stop> {
        (0..variables).rev().try_fold(function, |function, index| {
            let variable = self.store.make(Top::Var(index));
            self.store.run(function, Times::ONCE, variable)
        })
    }
}
