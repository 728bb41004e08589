//! What a stepper does to a whole term at once, outside its count of steps: expanding and normalizing.

use std::rc::Rc;

use super::Stepper;
use super::expansion::Expansions;
use crate::budget::{Limits, Meter, Stop};
use crate::normalize::Normalizer;
use crate::reduce::{Calculus, Form};
use crate::term::Term;

impl<'p> Stepper<'p> {
    /// A meter for work that does not count against the limit on steps.
    pub(super) fn meter_without_steps(&self) -> Meter {
        Meter::new(self.search.calculus.meter.limits().without_steps())
    }

    pub(super) fn expansions(&mut self) -> Result<Rc<Expansions<'p>>, Stop> {
        let expansions = match self.expansions.take() {
            Some(known) => known,
            None => Rc::new(Expansions::new(&self.search, &mut self.meter_without_steps())?),
        };
        Ok(Rc::clone(self.expansions.insert(expansions)))
    }

    pub(super) fn expand(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        if term.has_free_names() {
            self.expansions()?.expand(term, &mut self.meter_without_steps())
        } else {
            Ok(term)
        }
    }

    pub(super) fn limits(&self) -> Limits {
        self.search.calculus.meter.limits().clone()
    }

    /// The normal form of `term`. Where β alone finds it, its binders keep their names.
    pub(super) fn named_normal_form(&mut self, term: Term<'p>, limits: Limits) -> Result<Term<'p>, Stop> {
        // Only substitution keeps names, and it is slow to give up on a term that has no normal form.
        let (normal, expanded) = (self.normal_form(term, limits.clone())?, self.expand(term)?);
        if !self.needs_only_beta(expanded)? {
            return Ok(normal);
        }
        match Calculus::new(self.search.calculus.pool, limits).nf(expanded) {
            Err(Stop::Steps | Stop::Memory) => Ok(normal),
            named => named,
        }
    }

    /// The normal form of `term`, by the fastest engine that can take it.
    pub(super) fn normal_form(&mut self, term: Term<'p>, limits: Limits) -> Result<Term<'p>, Stop> {
        let (pool, expanded) = (self.search.calculus.pool, self.expand(term)?);
        if expanded.is_closed() && self.needs_only_beta(expanded)? {
            Normalizer::new(pool).with_limits(limits).reduce(Form::Nf, pool.anonymous(expanded))
        } else {
            self.search.normalize(pool.anonymous(term), limits)
        }
    }

    fn needs_only_beta(&mut self, expanded: Term<'p>) -> Result<bool, Stop> {
        Ok(!self.search.rules.may_rewrite(expanded) && !self.expansions()?.has_recursion(expanded))
    }
}
