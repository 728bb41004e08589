//! Reduction whose steps are not shown: for guards, comparisons and big steps.

use super::expansion::LEAST_NAMED_NUMERAL;
use super::search::Search;
use crate::budget::{Limits, Stop};
use crate::counted::CompactTerm;
use crate::reduce::Form;
use crate::rewrite::{GuardContext, Rewriter, Rule};
use crate::term::{Term, made_numeral};

impl<'p> GuardContext<'p> for Search<'p> {
    fn reduce_guard(&mut self, form: Form, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let reduced = self.guard_rewriter().reduce(form, term)?;
        if reduced.has_runs() { self.with_named_counts(reduced.into()) } else { Ok(reduced) }
    }
}

impl<'p> Search<'p> {
    /// A term from an engine as a step shows it: a long run is `N f x`, where N is a name that no definition has.
    pub fn with_named_counts(&self, term: CompactTerm<'p>) -> Result<Term<'p>, Stop> {
        let pool = self.calculus.pool;
        let limits = self.calculus.meter.limits();
        let is_short = term.as_plain().is_some_and(|term| term.capped_size() < 2 * LEAST_NAMED_NUMERAL);
        if is_short || !self.has_numerals {
            return term.written_out(pool, limits);
        }
        let is_defined = |name: &str| self.definitions.contains_key(&pool.free(name));
        term.with_digits(pool, LEAST_NAMED_NUMERAL, limits, |digits| {
            pool.free(&made_numeral(digits, &is_defined))
        })
    }

    pub(super) fn guard_rewriter(&mut self) -> &mut Rewriter<'p> {
        let limits = self.calculus.meter.limits();
        self.rewriter(limits.clone().steps(limits.steps.or(self.guard_steps)))
    }

    /// A rewriter that knows the rules and the definitions.
    pub fn rewriter(&mut self, limits: Limits) -> &mut Rewriter<'p> {
        let pool = self.calculus.pool;
        let rewriter = self.rewriter.get_or_insert_with(|| {
            // To the rewriter, a definition is a rule with no arguments.
            let mut rules = self.rules.clone();
            rules.extend(
                self.definitions.iter().filter_map(|(&name, &value)| Rule::new(pool, "", name, value).ok()),
            );
            let mut rewriter = Rewriter::new(pool, rules).with_matching(self.matching);
            rewriter.mode.has_numerals = self.has_numerals;
            rewriter
        });
        rewriter.set_limits(limits);
        rewriter
    }
}
