//! Whether one term reduces to another.
//!
//! By the standardization theorem, if some reduction leads there then one does that takes its head steps first,
//! and then reduces the parts on their own. So there is no need to try steps in every order. A chain of head
//! steps can be endless, so the chains are cut, and allowed to be longer in each round.

use super::{Evaluation, Reason, Redex, Stepper};
use crate::budget::{Meter, Slice, Stop};
use crate::memo::{Exact, Memoized, Metered, Recur, Table, fix};
use crate::term::{Position, Term, TermSet, View};

/// The first round follows this many head steps. It is short, so that little is spent on a chain with no end.
const FIRST_LONGEST_CHAIN: usize = 4;
/// An engine takes about this many steps in the time of one step of a chain.
const STEPS_PER_HEAD_STEP: u64 = 1_000;

impl<'p> Stepper<'p> {
    /// Whether `from` reduces to `target`, which has to be expanded.
    pub(super) fn reduces(&mut self, from: Term<'p>, target: Term<'p>) -> Result<bool, Stop> {
        let pool = self.search.calculus.pool;
        let from = self.expand(from)?;
        let from = pool.anonymous(from);
        let target = pool.anonymous(target);
        let mut longest_chain = FIRST_LONGEST_CHAIN;
        loop {
            let mut search = BoundedSearch {
                stepper: self,
                longest_chain,
                has_cut_a_chain: false,
                known: Exact::default(),
            };
            let is_found = fix(&mut search, Reduces(from, target))?;
            if is_found || !search.has_cut_a_chain {
                return Ok(is_found);
            }
            longest_chain *= 2;
        }
    }
}

/// One search, which follows each chain of head steps only so far.
struct BoundedSearch<'a, 'p> {
    stepper: &'a mut Stepper<'p>,
    longest_chain: usize,
    has_cut_a_chain: bool,
    known: Exact<Reduces<'p>, bool>,
}

/// Whether the first term reduces to the second.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Reduces<'p>(Term<'p>, Term<'p>);

impl Metered for BoundedSearch<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        self.stepper.search.meter()
    }

    fn footprint(&self) -> usize {
        self.stepper.footprint() + self.known.footprint()
    }
}

impl<'p> Memoized<Reduces<'p>> for BoundedSearch<'_, 'p> {
    type Value = bool;
    // Each recursive call has a smaller target.
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Reduces<'p>, bool> {
        &mut self.known
    }

    fn shortcut(&mut self, Reduces(from, target): Reduces<'p>) -> Option<bool> {
        (from == target).then_some(true)
    }

    fn body(
        &mut self,
        Reduces(from, target): Reduces<'p>,
        _: impl Recur<Self, Reduces<'p>>,
    ) -> Result<bool, Stop> {
        if let Some(reduces) = self.by_normal_form(from, target)? {
            return Ok(reduces);
        }
        let mut chain = vec![from];
        let mut seen = TermSet::from_iter([from]);
        while let Some(term) = chain.pop() {
            if self.parts_reduce(term, target)? {
                return Ok(true);
            }
            if seen.len() > self.longest_chain {
                self.has_cut_a_chain = true;
                break;
            }
            chain.extend(self.head_reducts(term)?.into_iter().filter(|&reduct| seen.insert(reduct)));
        }
        Ok(false)
    }
}

impl<'p> BoundedSearch<'_, 'p> {
    /// Whether `from` reduces to a normal form with a large numeral in it, which no chain of head steps would reach.
    /// Gives `None` if the search has to go on.
    fn by_normal_form(&mut self, from: Term<'p>, target: Term<'p>) -> Result<Option<bool>, Stop> {
        let stepper = &mut *self.stepper;
        if !stepper.expansions()?.has_numeral(target) || !stepper.is_finished(target, Evaluation::Normal)? {
            return Ok(None);
        }
        let slice = Slice::steps(STEPS_PER_HEAD_STEP * self.longest_chain as u64);
        let reduces = match slice.run(stepper, |stepper| stepper.normal_form(from)) {
            Ok(Some(normal)) => stepper.is_normal_form(normal, target)?,
            Ok(None) => {
                self.has_cut_a_chain = true;
                return Ok(Some(false));
            }
            Err(stop) if stop.is_proof() => false,
            Err(stop) => return Err(stop),
        };
        // With rules, another order may come to another normal form.
        Ok((reduces || !stepper.may_rewrite(from)).then_some(reduces))
    }

    /// Whether `term` has the top of `target`, and each of its parts reduces to the same part of `target`.
    fn parts_reduce(&mut self, term: Term<'p>, target: Term<'p>) -> Result<bool, Stop> {
        match (term.view(), target.view()) {
            (View::Abs(body), View::Abs(wanted)) => fix(self, Reduces(body, wanted)),
            (View::App(function, argument), View::App(wanted_function, wanted_argument)) => {
                Ok(fix(self, Reduces(function, wanted_function))?
                    && fix(self, Reduces(argument, wanted_argument))?)
            }
            (_, View::Free(_)) => {
                self.stepper.expansions()?.are_same(term, target, &mut self.stepper.meter_without_steps())
            }
            _ => Ok(term == target),
        }
    }

    /// What `term` becomes by its head step, and by each step that it can take at its root.
    fn head_reducts(&mut self, term: Term<'p>) -> Result<Vec<Term<'p>>, Stop> {
        let stepper = &mut *self.stepper;
        let at_root = stepper.search.reasons(term, false)?.into_iter();
        let mut redexes: Vec<_> =
            at_root.map(|reason| Redex { position: Position::default(), reason }).collect();
        let head = stepper.search.next(term, Evaluation::Name, false)?;
        redexes.extend(head.filter(|head| !redexes.contains(head)));
        let mut reducts = Vec::new();
        for redex in redexes {
            let Some(mut reduct) = stepper.contracted(term, &redex)? else { continue };
            if redex.reason != Reason::Beta {
                reduct = stepper.search.calculus.pool.anonymous(stepper.expand(reduct)?);
            }
            reducts.push(reduct);
        }
        Ok(reducts)
    }
}
