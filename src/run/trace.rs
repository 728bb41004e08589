//! Taking the steps of a derivation and showing them, for `--trace` and for the REPL's stepping.

use std::io;

use crate::budget::{Limits, Meter, Stop};
use crate::diverge::Prover;
use crate::module::{Folding, Place};
use crate::options::{Form, Options};
use crate::print::PrintError;
use crate::report::{Answer, Console, Outcome, Report, StepWriter};
use crate::step::{Derivation, Evaluation, Redex, Stepper};
use crate::syntax::Expression;
use crate::term::{Pool, Term};

/// The most steps that are shown at once, unless the step limit is set.
const USUAL_STEP_LIMIT: u64 = 10_000;

const PROVER_STEPS: u64 = 100_000;

pub struct Tracer<'p, 'm> {
    pub derivation: Derivation<'p>,
    pool: Pool<'p>,
    stepper: Stepper<'p>,
    folding: Folding<'p, 'm>,
    /// Whether a rule could apply to some term of the derivation.
    has_rules: bool,
    options: &'m Options,
    limits: Limits,
}

impl<'p, 'm> Tracer<'p, 'm> {
    /// A derivation that starts at `expression`, and has no steps yet.
    pub fn new(
        pool: Pool<'p>,
        place: Place<'m>,
        expression: Expression,
        options: &'m Options,
        limits: Limits,
    ) -> Result<Self, Stop> {
        let mut folding = Folding::new(pool, place, &limits);
        let (start, stepper) = folding.start(expression, options)?;
        let has_rules = stepper.may_rewrite(start);
        Ok(Self {
            derivation: Derivation::new(pool, start),
            pool,
            stepper,
            folding,
            has_rules,
            options,
            limits,
        })
    }

    pub fn next_redex(&mut self) -> Result<Option<Redex<'p>>, Stop> {
        self.stepper.next_redex(self.derivation.last())
    }

    pub fn redexes(&mut self) -> Result<Vec<Redex<'p>>, Stop> {
        self.stepper.redexes(self.derivation.last())
    }

    /// Contracts `redex` in the last term, and records the step.
    pub fn take(&mut self, redex: Redex<'p>) -> Result<(), Stop> {
        if let Some(step) = self.stepper.contract(self.derivation.last(), redex)? {
            self.derivation.push(step);
        }
        Meter::new(self.limits.clone()).check(self.footprint())
    }

    /// The last term with its folded names written out, unless that meets a limit.
    pub fn result(&self) -> Option<Term<'p>> {
        self.folding.unfold(self.derivation.last()).ok()
    }

    fn footprint(&self) -> usize {
        self.derivation.footprint() + self.stepper.footprint()
    }

    pub fn writer(&self) -> StepWriter<'m> {
        StepWriter { options: self.options, limits: self.limits.holding(self.footprint()) }
    }

    /// Shows the last term, and returns the redex that comes next.
    pub fn show(&mut self, console: &mut dyn Console) -> Result<Option<Redex<'p>>, PrintError> {
        let next = self.next_redex()?;
        self.writer().last(&self.derivation, next.as_ref(), console)?;
        Ok(next)
    }

    /// Takes and shows every step to the end. With `shows_first`, the term that it starts from is shown too.
    pub fn finish(&mut self, shows_first: bool, console: &mut dyn Console) -> io::Result<Outcome> {
        let mut options = self.options.clone();
        let limit = *options.limits.steps.get_or_insert(USUAL_STEP_LIMIT);
        self.writer().begin(console)?;
        let result = self.run(shows_first, limit, console);
        self.writer().end(console)?;
        let (last, form) = (self.derivation.steps().len(), options.evaluation().form());
        let is_limited = matches!(result, Err(PrintError::Stopped(Stop::Steps)));
        let diverges = is_limited && !self.has_rules && self.is_proved_to_lack(form);
        let mut report = Report { options: &options, steps: last as u64, console };
        match result {
            _ if diverges => report.answer(Answer::Stopped(Stop::Diverges, form), self.limits.clone()),
            Ok(None) => report.console.flush().map(|()| Outcome::Success),
            Ok(Some(earlier)) => {
                let cycle = format!("a cycle: step {last} is step {earlier} again");
                // Normal order finds a normal form if there is one. Another order may only be unlucky.
                match options.evaluation() {
                    _ if self.has_rules => report.comment("stopped", &format!("the rules loop: {cycle}"))?,
                    Evaluation::Normal => report.comment("no normal form", &cycle)?,
                    _ => report.comment("stopped", &format!("{cycle}, so this strategy never ends"))?,
                }
                Ok(Outcome::NoResult)
            }
            Err(PrintError::Stopped(Stop::Loop)) if self.has_rules => {
                report.answer(Answer::RulesLoop, self.limits.clone())
            }
            Err(error) => report.failed(error),
        }
    }

    /// The prover's last try, before the limit on steps is reported.
    fn is_proved_to_lack(&self, form: Form) -> bool {
        let prover = Prover::new(self.pool).with_limits(self.limits.clone().steps(PROVER_STEPS));
        self.folding.unfold(self.derivation.term(0)).and_then(|term| prover.proves_no(form, term)) == Ok(true)
    }

    /// Returns the number of the term that the last one repeats, if it ends in a cycle.
    fn run(
        &mut self,
        shows_first: bool,
        limit: u64,
        console: &mut dyn Console,
    ) -> Result<Option<usize>, PrintError> {
        let first = self.derivation.steps().len();
        let mut next = if shows_first { self.show(console)? } else { self.next_redex()? };
        while let Some(redex) = next {
            if (self.derivation.steps().len() - first) as u64 >= limit {
                return Err(Stop::Steps.into());
            }
            self.take(redex)?;
            next = self.show(console)?;
            // Earlier steps may have been picked by hand, so only a cycle since then is the strategy's own.
            if self.derivation.has_cycle_since(first) {
                return Ok(self.derivation.repeats(self.derivation.steps().len()));
            }
        }
        Ok(None)
    }
}
