//! One run of a term under rules, with a record of how it went.

use super::{Step, Stepper};
use crate::budget::{Limits, Stop};
use crate::rewrite::{Matching, Rewriter, Rules};
use crate::term::{Pool, Term, TermSet};

/// Normalizes a term by rules and β within limits, and can say which rule fired where.
///
/// ```
/// use lamnorm::rewrite::Rules;
/// use lamnorm::{Limits, Pool, Runner, Stop};
///
/// Pool::scope(|pool| {
///     let rules = Rules::parse(pool, "rule grow: f ?x => g (f (s ?x))").unwrap();
///     let runner = Runner::new(pool, rules).with_limits(Limits::default().steps(2)).with_trace(true);
///     let run = runner.run(pool.parse("f z").unwrap());
///     assert_eq!((run.term.to_string().as_str(), run.stop), ("g (g (f (s (s z))))", Some(Stop::Steps)));
///     let last = &run.trace[1].redex;
///     assert_eq!(format!("{} at {}", last.reason, last.position), "rule grow at argument");
/// });
/// ```
#[derive(Clone, Debug)]
pub struct Runner<'p> {
    pool: Pool<'p>,
    rules: Rules<'p>,
    limits: Limits,
    is_traced: bool,
    matching: Matching,
}

/// How a run went.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Run<'p> {
    /// The normal form. If the run stopped, this is the last term of the trace, or else the first term.
    pub term: Term<'p>,
    /// Why it stopped, if it did not reach the normal form.
    pub stop: Option<Stop>,
    /// Every step, if they were asked for.
    pub trace: Vec<Step<'p>>,
}

impl<'p> Runner<'p> {
    /// A runner with the default [`Limits`] and no trace.
    pub fn new(pool: Pool<'p>, rules: impl Into<Rules<'p>>) -> Self {
        Self {
            pool,
            rules: rules.into(),
            limits: Limits::default(),
            is_traced: false,
            matching: Matching::default(),
        }
    }

    /// Sets what a run may spend, and the [`Monitor`](crate::Monitor) that can cancel it.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Sets whether to record every step. A traced run contracts one redex at a time, so it gains nothing
    /// from sharing.
    #[must_use]
    pub fn with_trace(self, is_traced: bool) -> Self {
        Self { is_traced, ..self }
    }

    /// Sets whether a rule's arguments are [normalized first](Rewriter::with_innermost).
    #[must_use]
    pub fn with_innermost(self, is_innermost: bool) -> Self {
        Self { matching: Matching { is_innermost, ..self.matching }, ..self }
    }

    /// Sets whether a match looks only into [head forms](Rewriter::with_head_first).
    #[must_use]
    pub fn with_head_first(self, is_head_first: bool) -> Self {
        Self { matching: Matching { is_head_first, ..self.matching }, ..self }
    }

    /// Runs `term`.
    pub fn run(&self, term: Term<'p>) -> Run<'p> {
        let pool = self.pool;
        let rules = self.rules.clone();
        let limits = self.limits.clone();
        let mut run = Run { term, stop: None, trace: Vec::new() };
        if !self.is_traced {
            match Rewriter::new(pool, rules).with_matching(self.matching).with_limits(limits).nf(term) {
                Ok(normal) => run.term = normal,
                Err(stop) => run.stop = Some(stop),
            }
            return run;
        }
        let mut seen = TermSet::from_iter([term]);
        let mut stepper = Stepper::new(pool)
            .with_rules(rules)
            .with_limits(limits)
            .with_numerals(false)
            .with_innermost(self.matching.is_innermost)
            .with_head_first(self.matching.is_head_first);
        run.stop = stepper.steps(term).find_map(|step| match step {
            Ok(step) => {
                run.term = step.term;
                run.trace.push(step);
                (!seen.insert(run.term)).then_some(Stop::Loop)
            }
            Err(stop) => Some(stop),
        });
        run
    }
}
