//! Whether one term reduces to another.
//!
//! By the standardization theorem, if some reduction leads there then one does that takes its head steps first,
//! and then reduces the parts on their own. So there is no need to try steps in every order. A chain of head
//! steps can be endless, so the chains are cut, and allowed to be longer in each round.

use rustc_hash::FxHashMap;

use super::{Evaluation, Reason, Redex, Stepper};
use crate::budget::{Meter, Stop};
use crate::memo::{Metered, deeper};
use crate::term::{Position, Term, TermSet, View};

impl<'p> Stepper<'p> {
    /// `target` has to be expanded.
    pub(super) fn reduces(&mut self, from: Term<'p>, target: Term<'p>) -> Result<bool, Stop> {
        let (pool, from) = (self.search.calculus.pool, self.expand(from)?);
        let (from, target, mut longest_chain) = (pool.anonymous(from), pool.anonymous(target), 4);
        loop {
            let mut search = BoundedSearch {
                stepper: self,
                longest_chain,
                has_cut_a_chain: false,
                known: FxHashMap::default(),
            };
            let is_found = search.reduces(from, target)?;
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
    known: FxHashMap<(Term<'p>, Term<'p>), bool>,
}

impl Metered for BoundedSearch<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        self.stepper.search.meter()
    }

    fn footprint(&self) -> usize {
        self.stepper.footprint() + 32 * self.known.capacity()
    }
}

impl<'p> BoundedSearch<'_, 'p> {
    fn reduces(&mut self, from: Term<'p>, target: Term<'p>) -> Result<bool, Stop> {
        if let Some(&known) = self.known.get(&(from, target)).or((from == target).then_some(&true)) {
            return Ok(known);
        }
        let (mut chain, mut seen, mut is_found) = (vec![from], TermSet::from_iter([from]), false);
        while let Some(term) = chain.pop() {
            is_found = deeper(self, |search| search.parts_reduce(term, target))?;
            let is_cut = !is_found && seen.len() > self.longest_chain;
            self.has_cut_a_chain |= is_cut;
            if is_found || is_cut {
                break;
            }
            chain.extend(self.head_reducts(term)?.into_iter().filter(|&reduct| seen.insert(reduct)));
        }
        self.known.insert((from, target), is_found);
        Ok(is_found)
    }

    fn parts_reduce(&mut self, term: Term<'p>, target: Term<'p>) -> Result<bool, Stop> {
        match (term.view(), target.view()) {
            (View::Abs(body), View::Abs(wanted)) => self.reduces(body, wanted),
            (View::App(function, argument), View::App(wanted_function, wanted_argument)) => {
                Ok(self.reduces(function, wanted_function)? && self.reduces(argument, wanted_argument)?)
            }
            (_, View::Free(_)) => {
                self.stepper.expansions()?.are_same(term, target, &mut self.stepper.meter_without_steps())
            }
            _ => Ok(term == target),
        }
    }

    /// What `term` becomes by its head step, and by each step that the whole of it can take.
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
