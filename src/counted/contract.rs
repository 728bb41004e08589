//! The step at the head of a term: β, or a shortcut for many β-steps.

use std::iter::successors;

use super::Counted;
use super::attempt::Ending;
use super::count::Count;
use super::forms::Whnf;
use super::iteration::Round;
use super::store::{Node, Times, Top};
use crate::budget::Stop;
use crate::memo::{Lookup, Table, fix};
use crate::reduce::Form;

/// A run of up to this many applications is unrolled, since looking for its law would take longer.
const SHORT_RUN: u32 = 4;

impl Counted<'_> {
    /// A reduct of the run `term`, or a term that is equal to one. Its function has the abstraction `head` as its weak
    /// head form.
    #[inline(never)]
    pub(super) fn head_step(&mut self, term: Node, head: Node) -> Result<Node, Stop> {
        let Top::Run { function, times, argument } = self.store.top(term) else { return Ok(term) };
        if times != Times::ONCE {
            return self.contract_run(head, times, argument);
        }
        // Normalizing early is what memoizes a recursion on values. An argument that is not copied can wait until it
        // is itself applied, which leaves alone the branch of a conditional that is not taken.
        let has_no_prospect =
            self.is_unrolled(function, head) || self.awaits_more(function, head, argument)?;
        let head = if has_no_prospect { head } else { self.normal_if_closed(head)? };
        if self.is_call(term, head)
            && let Some(later) = self.skip_calls(term)?
        {
            return Ok(later);
        }
        let is_copied = self.store.body(head).is_some_and(|body| self.store.repeats_index_0(body));
        let argument = if is_copied { self.normal_if_closed(argument)? } else { argument };
        self.beta(head, argument)
    }

    /// Whether `term`, whose function reduces to `head`, may be one of a long series of calls.
    fn is_call(&self, term: Node, head: Node) -> bool {
        self.store.has_long_run(term)
            && self.may_skip_calls
            && !self.store.is_normal(head)
            && self.store.shape_size(term) < u16::MAX
    }

    pub(super) fn beta(&mut self, function: Node, argument: Node) -> Result<Node, Stop> {
        let body = self.store.body(function).expect("every reduct of an abstraction is one");
        self.step()?;
        self.instantiate(body, argument)
    }

    fn normal_if_closed(&mut self, term: Node) -> Result<Node, Stop> {
        if self.store.loose_bound(term) == 0 { self.normal_if_quick(term) } else { Ok(term) }
    }

    /// Whether `function` is a long run that no shortcut has served, so that its weak head form `head` holds the rest.
    fn is_unrolled(&self, function: Node, head: Node) -> bool {
        matches!(self.store.top(function), Top::Run { times, .. } if times.is_long())
            && self.store.has_long_run(head)
            && !self.store.is_normal(head)
    }

    /// Whether normalizing `head`, the weak head form of `term`, would write a long run out as nested abstractions.
    /// That is for normal order to do, if it must.
    pub(super) fn is_writing_out(&self, term: Node, head: Node) -> bool {
        let function = |&term: &Node| match self.store.top(term) {
            Top::Run { function, times: Times::ONCE, .. } => Some(function),
            _ => None,
        };
        self.store.body(head).is_some()
            && successors(Some(term), function).last().is_some_and(|run| self.is_unrolled(run, head))
    }

    /// Whether `function` is a recursive function with only some of its arguments, and `argument` is one more that is
    /// closed. The longer call may have a normal form, and this one hardly.
    fn awaits_more(&mut self, function: Node, head: Node, argument: Node) -> Result<bool, Stop> {
        let Top::Run { function: called, .. } = self.store.top(function) else { return Ok(false) };
        // Two binders at once are more likely those of a result, such as a numeral.
        if self.takes_two(head) {
            return Ok(false);
        }
        let mut called = fix(self, Whnf(called))?;
        // A strict fixed point wraps the function as `λv. f v`. The call has been reduced, and so has `f`.
        if let Some(Top::Run { function: wrapped, times: Times::ONCE, argument }) =
            self.store.body(called).map(|body| self.store.top(body))
            && self.store.top(argument) == Top::Var(0)
            && let Lookup::Known(head) = self.weak_heads.lookup(Whnf(wrapped))
        {
            called = head;
        }
        Ok(self.takes_two(called)
            && self.store.loose_bound(argument) == 0
            && self.known_normal_form(called).is_none())
    }

    fn takes_two(&self, function: Node) -> bool {
        self.store.body(function).and_then(|body| self.store.body(body)).is_some()
    }

    /// A reduct of `functionⁿ argument`, where `function` is an abstraction and n is over 1.
    fn contract_run(&mut self, function: Node, times: Times, argument: Node) -> Result<Node, Stop> {
        let count = self.store.count(times);
        // Normalizing can hide a product as well as show one, so both forms of the function are tried.
        if let Some(product) = self.multiply(function, &count, argument)? {
            return Ok(product);
        }
        let function = self.normal_if_quick(function)?;
        if let Some(product) = self.multiply(function, &count, argument)? {
            return Ok(product);
        }
        if times.small().is_none_or(|times| times > SHORT_RUN)
            && let Some(result) = self.apply_from_inside(function, &count, argument)?
        {
            return Ok(result);
        }
        // A count that is zero where its unknowns are may be zero or not. Such a count occurs only in an attempt, which
        // then fails.
        let fewer = count.predecessor().ok_or_else(|| self.give_up(Ending::Attempt))?;
        let rest = self.store.counted_run(function, fewer, argument)?;
        self.beta(function, rest)
    }

    /// `(λy. gᵐ y)ⁿ x` reduces to `gᵐⁿ x`, which is multiplication. The identity is the case m = 0.
    fn multiply(&mut self, function: Node, count: &Count, argument: Node) -> Result<Option<Node>, Stop> {
        let product = match self.store.body(function).map(|body| self.store.top(body)) {
            Some(Top::Var(0)) => {
                self.store.count_as_skipped(count);
                argument
            }
            Some(Top::Run { function: inner, times, argument: bound })
                if self.store.top(bound) == Top::Var(0) =>
            {
                let Some(inner) = self.unbind(inner)? else { return Ok(None) };
                let Some(product) = count.times(&self.store.count(times)) else { return Ok(None) };
                self.store.count_as_skipped(&product);
                self.store.counted_run(inner, product, argument)?
            }
            _ => return Ok(None),
        };
        self.step().map(|()| Some(product))
    }

    /// Applies `function` to normal forms, starting with that of `argument`, so that an induction can skip most of the
    /// applications. If there are no normal forms to be had, weak head forms will do for a strict function.
    pub(super) fn apply_from_inside(
        &mut self,
        function: Node,
        count: &Count,
        argument: Node,
    ) -> Result<Option<Node>, Stop> {
        let iterate = |counted: &mut Self, form| {
            let start = counted.reduce_to(form, argument)?;
            counted.iterate(start, count.clone(), Round { function, form })
        };
        // What fails from one variable would fail from any other, and so with known counts.
        let is_variable = matches!(self.store.top(argument), Top::Var(_));
        let like_argument = if is_variable { self.store.make(Top::Var(0)) } else { argument };
        let like_count = if count.known().is_some() { 1_u8.into() } else { count.clone() };
        let key = self.store.counted_run(function, like_count, like_argument)?;
        match self.attempt(key, Ending::Attempt, |counted| iterate(counted, Form::Nf))? {
            // The run would have to be unrolled, into a function that is large and no quicker to apply.
            None if is_variable && self.epoch.is_in_attempt() => Err(self.give_up(Ending::Attempt)),
            None if self.is_strict(function) => iterate(self, Form::Whnf).map(Some),
            normal => Ok(normal),
        }
    }

    /// Whether `function` is `λy. y …`, whose result has no weak head form unless its argument has one.
    fn is_strict(&self, function: Node) -> bool {
        let mut head = self.store.body(function).map(|body| self.store.top(body));
        while let Some(Top::Run { function, .. }) = head {
            head = Some(self.store.top(function));
        }
        head == Some(Top::Var(0))
    }
}
