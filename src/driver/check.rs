//! Checking a derivation that somebody has written.

use std::io;
use std::time::Duration;

use crate::budget::{Limits, Stop};
use crate::options::Options;
use crate::report::{Console, Mistakes, Outcome, Report, explain};
use crate::scope::{Context, Folding, StepLinker};
use crate::source::{Diagnostic, Problem, Span};
use crate::step::{Evaluation, Relation, Stepper, Verdict};
use crate::syntax::{Claim, Mention, Statement};
use crate::term::{Pool, Term};

/// A wrong claim can start an endless search, so there are limits even if the user has set none. The steps are
/// for one claim, and the time is for the whole derivation.
const USUAL_STEP_LIMIT: u64 = 1_000_000;
const USUAL_TIME_LIMIT: Duration = Duration::from_secs(10);

/// The most steps that are spent on finding the operator that a wrong step should have had. It is only
/// advice, so it gets far less than the check.
const ADVICE_STEPS: u64 = 10_000;

/// Checks the derivation `statement`, and reports that it holds or else its first mistake.
pub fn check<'p>(
    pool: Pool<'p>,
    context: Context<'_>,
    (name, statement): (Mention, Statement),
    options: &Options,
    limits: &Limits,
    console: &mut dyn Console,
) -> io::Result<Outcome> {
    let mut options = options.clone();
    let limits = limits.clone().steps(*options.limits.steps.get_or_insert(USUAL_STEP_LIMIT));
    let limits = limits.time(*options.limits.time.get_or_insert(USUAL_TIME_LIMIT)).started();
    let (source, title) = (&context.module.source, context.module.script.name(name.symbol));
    let mut checker =
        Checker { mistakes: Mistakes { source, title, options: &options }, limits, at: name.span };
    console.set_busy(true);
    let result = checker.first_mistake(pool, context, statement);
    console.set_busy(false);
    let (status, outcome) = match result {
        Ok(None) => ("ok", Outcome::Success),
        Ok(Some(mistake)) => {
            console.diagnostic(&mistake);
            ("wrong", Outcome::AssertionFailed)
        }
        Err(stop) => {
            let message = format!("a step of `{title}` could not be checked");
            let diagnostic = Diagnostic::new(Problem::Stopped(stop), message);
            console.diagnostic(&diagnostic.at(source, checker.at, explain(stop, &options)));
            ("undecided", Outcome::of(stop))
        }
    };
    Report { options: &options, steps: 0, console }.checked(title, status).map(|()| outcome)
}

struct Checker<'a> {
    mistakes: Mistakes<'a>,
    limits: Limits,
    /// The text that is being checked, for the message if a limit is met.
    at: Span,
}

impl Checker<'_> {
    fn first_mistake(
        &mut self,
        pool: Pool<'_>,
        context: Context<'_>,
        statement: Statement,
    ) -> Result<Option<Diagnostic>, Stop> {
        let script = &context.module.script;
        let expressions: Vec<_> = script.expressions(statement).collect();
        let (terms, stepper) = StepLinker::new(pool, context, &self.limits).start(
            &expressions,
            Folding::Never,
            self.mistakes.options,
        )?;
        let mut stepper = stepper.with_limits(self.limits.clone());
        for (claim, pair) in script.claims(statement).iter().zip(terms.windows(2)) {
            self.at = claim.operator.to(claim.term.span);
            let [from, to] = if claim.is_reversed { [pair[1], pair[0]] } else { [pair[0], pair[1]] };
            if let Verdict::Fails(possible) = stepper.check(from, claim.relation, to)? {
                let fitting = self.fitting_relation(stepper, claim, from, to);
                return Ok(Some(self.mistakes.wrong_step(claim, &possible, fitting)));
            }
            if let Some(form) = claim.form
                && !stepper.is_finished(pair[1], form)?
            {
                let next = next_term(&mut stepper, pair[1], form);
                return Ok(Some(self.mistakes.wrong_form(self.at, form, next)));
            }
        }
        let (Statement::Derivation { last, needs_normal_form: true, .. }, Some(&term)) =
            (statement, terms.last())
        else {
            return Ok(None);
        };
        if stepper.is_finished(term, Evaluation::Normal)? {
            return Ok(None);
        }
        Ok(Some(self.mistakes.unfinished(last.span, next_term(&mut stepper, term, Evaluation::Normal))))
    }

    /// Another relation that does lead from one term to the other, if one is soon found.
    fn fitting_relation<'p>(
        &self,
        stepper: Stepper<'p>,
        claim: &Claim,
        from: Term<'p>,
        to: Term<'p>,
    ) -> Option<Relation> {
        use Relation::{Beta, Definitions, Eta, Reduction, Renaming, Rule};
        let mut stepper = stepper.with_limits(self.limits.clone().steps(ADVICE_STEPS));
        [Renaming, Beta, Definitions, Eta, Rule, Reduction].into_iter().find(|&relation| {
            relation != claim.relation && stepper.check(from, relation, to) == Ok(Verdict::Holds)
        })
    }
}

/// What `term` reduces to, for a message. A term that only comes back to itself would explain nothing.
fn next_term<'p>(stepper: &mut Stepper<'p>, term: Term<'p>, evaluation: Evaluation) -> Option<Term<'p>> {
    stepper.next_term(term, evaluation).ok()?.filter(|&next| next != term)
}
