//! `lift` and `subst`. Both recurse on the structure of a term, so neither can loop.

use std::hash::Hash;

use super::Calculus;
use crate::budget::{Progress, Stop};
use crate::memo::{Exact, Lookup, Memoized, Metered, Recur, Table, fix};
use crate::term::{Index, Term, View};

/// ```text
/// lift(i)   = i + by, if i ≥ cutoff
/// lift(λ t) = λ lift(t), with cutoff + 1
/// lift(t u) = lift(t) lift(u)
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Lift<'p> {
    pub term: Term<'p>,
    pub by: u32,
    pub cutoff: u32,
}

impl<'p> Memoized<Lift<'p>> for Calculus<'p> {
    type Value = Term<'p>;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Lift<'p>, Term<'p>> {
        &mut self.lifts
    }

    #[inline(always)]
    fn shortcut(&mut self, Lift { term, by, cutoff }: Lift<'p>) -> Option<Term<'p>> {
        match term.view() {
            _ if by == 0 || term.loose_bound() <= cutoff => Some(term),
            View::Var(Index(index)) => Some(self.pool.var(Index::new(index.checked_add(by)?)?)),
            _ => None,
        }
    }

    #[inline(always)]
    fn body(&mut self, call: Lift<'p>, lift: impl Recur<Self, Lift<'p>>) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        Ok(match call.term.view() {
            View::Abs(term) => {
                pool.abs_like(call.term, lift(self, Lift { term, cutoff: call.cutoff + 1, ..call })?)
            }
            View::App(function, argument) => pool.app(
                lift(self, Lift { term: function, ..call })?,
                lift(self, Lift { term: argument, ..call })?,
            ),
            // The shortcut answers for every leaf, unless its new index is too large.
            View::Var(_) | View::Free(_) => return Err(Stop::Capacity),
        })
    }
}

/// ```text
/// subst(i)   = value lifted by index, if i = index
/// subst(i)   = i - 1, if i > index
/// subst(λ t) = λ subst(t), with index + 1
/// subst(t u) = subst(t) subst(u)
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Subst<'p> {
    pub term: Term<'p>,
    pub index: u32,
    pub value: Term<'p>,
}

impl<'p> Memoized<Subst<'p>> for Calculus<'p> {
    type Value = Term<'p>;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Subst<'p>, Term<'p>> {
        &mut self.substitutions
    }

    #[inline(always)]
    fn shortcut(&mut self, Subst { term, index, value }: Subst<'p>) -> Option<Term<'p>> {
        match term.view() {
            _ if term.loose_bound() <= index => Some(term),
            View::Var(Index(outer)) if outer > index => Some(self.pool.var(Index(outer - 1))),
            View::Var(_) => self.shortcut(Lift { term: value, by: index, cutoff: 0 }),
            _ => None,
        }
    }

    #[inline(always)]
    fn body(&mut self, call: Subst<'p>, subst: impl Recur<Self, Subst<'p>>) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        Ok(match call.term.view() {
            View::Abs(term) => {
                pool.abs_like(call.term, subst(self, Subst { term, index: call.index + 1, ..call })?)
            }
            View::App(function, argument) => pool.app(
                subst(self, Subst { term: function, ..call })?,
                subst(self, Subst { term: argument, ..call })?,
            ),
            // The shortcut answers for every leaf but the variable that is being replaced.
            View::Var(_) | View::Free(_) => self.lift(call.value, call.index)?,
        })
    }
}

/// A table that leaves out the calls on small terms. Walking one again costs less than a cache miss in a
/// large table, and cannot cost more than its size.
#[derive(Debug)]
pub(super) struct LargeCalls<'p, Call>(pub Exact<Call, Term<'p>>);

/// A walk of this many nodes takes about as long as a lookup and an insertion that miss the processor's cache.
const SMALL: u16 = 32;

impl<Call> Default for LargeCalls<'_, Call> {
    fn default() -> Self {
        Self(Exact::default())
    }
}

impl<'p, Call: Copy + Hash + Eq + Into<Term<'p>>> Table<Call, Term<'p>> for LargeCalls<'p, Call> {
    #[inline(always)]
    fn lookup(&self, call: Call) -> Lookup<Term<'p>> {
        if call.into().open_size() > SMALL { self.0.lookup(call) } else { Lookup::Missing }
    }

    #[inline(always)]
    fn finish(&mut self, call: Call, result: Term<'p>) {
        if call.into().open_size() > SMALL {
            self.0.finish(call, result);
        }
    }

    fn footprint(&self) -> usize {
        self.0.footprint()
    }
}

impl<'p> From<Lift<'p>> for Term<'p> {
    fn from(call: Lift<'p>) -> Self {
        call.term
    }
}

impl<'p> From<Subst<'p>> for Term<'p> {
    fn from(call: Subst<'p>) -> Self {
        call.term
    }
}

impl<'p> Calculus<'p> {
    /// `term`, moved under `by` more binders.
    #[inline]
    pub fn lift(&mut self, term: Term<'p>, by: u32) -> Result<Term<'p>, Stop> {
        fix(self, Lift { term, by, cutoff: 0 })
    }

    /// `body` with `value` for its index 0.
    #[inline]
    pub fn instantiate(&mut self, body: Term<'p>, value: Term<'p>) -> Result<Term<'p>, Stop> {
        fix(self, Subst { term: body, index: 0, value })
    }

    /// One β-step: what `(λ body) argument` contracts to.
    #[inline]
    pub fn beta(&mut self, body: Term<'p>, argument: Term<'p>) -> Result<Term<'p>, Stop> {
        self.meter.spend(1)?;
        let work = self.meter.stats.steps;
        if self.turns.is_due(work) {
            let bytes = self.footprint() - self.pool.footprint() + self.meter.stack_bytes;
            self.turns.give(Progress { work, bytes, skipped: 0 })?;
        }
        self.instantiate(body, argument)
    }
}
