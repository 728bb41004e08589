//! Guessing a law from two terms, and proving it for all that follow.
//!
//! When two terms of a computation differ only in their counts, the guess is that each further *period* changes those
//! counts in the same way. The later term is made a *template* `P(k)`, with an unknown `k` for the number of periods, and
//! one period is run on the template. If that leads to `P(k + 1)`, then it does so for every `k` that meets the
//! [conditions](super::conditions) of the run, and any number of such periods has a closed form.
//!
//! The terms are the values of an [iteration](super::iteration), or the calls of a [recursion](super::recursion).

use std::cell::RefCell;

use num_bigint::BigInt;

use super::Counted;
use super::count::{Count, Unknown};
use super::store::{Node, Top};
use crate::budget::Stop;
use crate::memo::{Exact, Recursion};

/// A law that could hold for only so many periods is not worth proving.
const FEW_PERIODS: u32 = 6;

/// `P(k)`.
#[derive(Clone, Copy, Debug)]
pub struct Template {
    pub term: Node,
    pub unknown: Unknown,
}

impl Counted<'_> {
    /// By how much each count rises from one term to the other, if the terms differ in nothing else.
    pub(super) fn rises(&mut self, terms: [Node; 2]) -> Result<Option<Vec<BigInt>>, Stop> {
        let rises = RefCell::new(Vec::new());
        let common = self.with_counts(terms, &|before, after| {
            rises.borrow_mut().push(after.excess(&before)?);
            Some(after)
        })?;
        Ok(common.map(|_| rises.into_inner()))
    }

    /// The template whose `P(-1)` and `P(0)` are `terms`, if those differ only in their counts.
    pub(super) fn template(&mut self, terms: [Node; 2]) -> Result<Option<Template>, Stop> {
        let unknown = self.store.conditions.new_unknown()?;
        let periods = Count::unknown(unknown);
        let term = self.with_counts(terms, &|before, after| {
            let rise = after.excess(&before)?;
            after.plus_multiple(&rise, &periods)
        })?;
        let is_worth_proving = !self.store.conditions.ends_within(unknown, FEW_PERIODS);
        Ok(term.filter(|_| is_worth_proving).map(|term| Template { term, unknown }))
    }

    /// `P(periods)`, unless a count in it would be negative.
    pub(super) fn instance(&mut self, template: Template, periods: &Count) -> Result<Option<Node>, Stop> {
        Recursion::new(self, &mut Exact::default(), &mut |_| None, &|instance, term| match instance
            .state
            .store
            .top(term)
        {
            _ if instance.state.store.newest_unknown(term) != Some(template.unknown) => Ok(Some(term)),
            Top::Abs(body) => Ok(instance.call(body)?.map(|body| instance.state.store.make(Top::Abs(body)))),
            Top::Run { function, times, argument } => {
                let Some(function) = instance.call(function)? else { return Ok(None) };
                let Some(argument) = instance.call(argument)? else { return Ok(None) };
                let store = &mut instance.state.store;
                let count = store.count(times).at(template.unknown, periods);
                count.map(|count| store.counted_run(function, count, argument)).transpose()
            }
            Top::Var(_) | Top::Free(_) => Ok(Some(term)),
        })
        .call(template.term)
    }

    /// The term that two `terms` have in common, with `choose` of their counts wherever those differ. There is none
    /// if they differ otherwise, or if `choose` gives none.
    fn with_counts(
        &mut self,
        terms: [Node; 2],
        choose: &dyn Fn(Count, Count) -> Option<Count>,
    ) -> Result<Option<Node>, Stop> {
        let shortcut = &mut |[one, other]: [Node; 2]| (one == other).then_some(Some(one));
        Recursion::new(self, &mut Exact::default(), shortcut, &|merge, terms| {
            merge.state.store.work += 1;
            match terms.map(|term| merge.state.store.top(term)) {
                [Top::Abs(one), Top::Abs(other)] => {
                    Ok(merge.call([one, other])?.map(|body| merge.state.store.make(Top::Abs(body))))
                }
                [
                    Top::Run { function: f, times: m, argument: x },
                    Top::Run { function: g, times: n, argument: y },
                ] => {
                    let Some(function) = merge.call([f, g])? else { return Ok(None) };
                    let Some(argument) = merge.call([x, y])? else { return Ok(None) };
                    let store = &mut merge.state.store;
                    if m == n {
                        return store.run(function, n, argument).map(Some);
                    }
                    let count = choose(store.count(m), store.count(n));
                    count.map(|count| store.counted_run(function, count, argument)).transpose()
                }
                _ => Ok(None),
            }
        })
        .call(terms)
    }
}
