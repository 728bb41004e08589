//! What a stepper does to a whole term at once, outside its count of steps: expanding and normalizing.

use std::rc::Rc;

use super::Stepper;
use super::big::LOOK_AHEAD_STEPS;
use super::expansion::Expansions;
use crate::budget::{Limits, Meter, Stop};
use crate::counted::CompactTerm;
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
            None => Rc::new(Expansions::new(
                &self.search,
                &self.preferred_names,
                &mut self.meter_without_steps(),
            )?),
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
    pub(super) fn named_normal_form(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        // Only substitution keeps names, and it is slow to give up on a term that has no normal form.
        let normal = self.normal_form(term)?;
        let expansions = self.expansions()?;
        let expanded = expansions.expand_with_runs(term, &mut self.meter_without_steps())?;
        if self.search.rules.may_rewrite(expanded)
            || expansions.has_recursion(expanded)
            || expansions.has_numeral(normal)
        {
            return Ok(normal);
        }
        let pool = self.search.calculus.pool;
        let substitute = |stepper: &mut Self| Calculus::new(pool, stepper.limits()).nf(expanded);
        // Substitution may need a step for each application of a run.
        let named = if expanded.has_runs() {
            self.soon(LOOK_AHEAD_STEPS, substitute)
        } else {
            substitute(self).map(Some)
        };
        match named {
            Err(Stop::Steps | Stop::Memory) => Ok(normal),
            named => Ok(named?.unwrap_or(normal)),
        }
    }

    /// The normal form of `term`, by the fastest engine that can take it. A long run has its count as a numeral's name.
    pub(super) fn normal_form(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let limits = self.limits();
        let pool = self.search.calculus.pool;
        let closed = self.close(term)?;
        if self.search.rules.may_rewrite(closed) {
            return self.search.rewriter(limits).nf(pool.anonymous(term));
        }
        let normal = Normalizer::new(pool).with_limits(limits).reduce_compactly(Form::Nf, closed)?;
        self.search.with_named_counts(normal)
    }

    /// Whether the expanded `target` is the [normal form](Self::normal_form) `normal`, however each spells its runs.
    pub(super) fn is_normal_form(&mut self, normal: Term<'p>, target: Term<'p>) -> Result<bool, Stop> {
        CompactTerm::from(self.close(normal)?).is_same(self.close(target)?.into(), &self.limits())
    }

    fn close(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.expansions()?.close(term, &mut self.meter_without_steps())
    }
}
