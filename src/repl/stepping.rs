//! The commands that step through a term.

use std::sync::Arc;

use super::write::Shown;
use super::{Failure, Repl, refusal};
use crate::answer::Tracer;
use crate::budget::{Meter, Stop};
use crate::options::Options;
use crate::print::PrintError;
use crate::report::{Console, Report};
use crate::scope::{Scope, Typed};
use crate::source::abbreviate;
use crate::step::{Reason, Redex, StoredDerivation, whole_call};
use crate::term::{Pool, Stored, numeral};

/// The most steps that `:until` takes, unless the step limit is set. The name may never come up.
const USUAL_UNTIL_LIMIT: u64 = 10_000;

#[derive(Debug)]
pub struct Stepping {
    /// The definitions as they were when stepping began.
    scope: Scope,
    term: Typed,
    /// The steps so far, once the term has been shown.
    derivation: Option<StoredDerivation>,
    /// A derivation that has ended is kept, for `:back` and `:derivation`.
    has_ended: bool,
}

impl Stepping {
    /// Brings the derivation into a pool, and does `work` on it.
    pub fn with_tracer(
        &self,
        options: &Options,
        work: impl FnOnce(&mut Tracer<'_, '_>) -> Result<(), PrintError>,
    ) -> Result<(), PrintError> {
        let limits = options.limits.started();
        let expression = self.scope.declaration(&self.term).value();
        Pool::scope(|pool| {
            let context = self.scope.typed_context(&self.term);
            let mut tracer = Tracer::new(pool, context, expression, options, limits.clone())?;
            if let Some(stored) = &self.derivation {
                tracer.derivation = stored.restore(pool, &mut Meter::new(limits))?;
            }
            work(&mut tracer)
        })
    }
}

/// What a command does with the derivation.
type Work<'a> = &'a mut dyn FnMut(&mut Tracer<'_, '_>, &mut Report<'_>) -> Result<(), PrintError>;

impl Repl {
    /// Whether a term is being stepped through, and has a step left.
    pub(super) fn has_step(&self) -> bool {
        self.stepping.as_ref().is_some_and(|stepping| !stepping.has_ended)
    }

    pub(super) fn stop_stepping(&mut self) -> Result<(), Failure> {
        let stepping = self.stepping.take().ok_or_else(not_stepping)?;
        if matches!(self.shown, Some(Shown::Steps)) {
            self.shown = Some(Shown::PastSteps(Box::new(stepping)));
        }
        Ok(())
    }

    pub(super) fn start_stepping(&mut self, text: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let term = self.read_term(text, console)?;
        self.stepping =
            Some(Stepping { scope: self.session.scope.clone(), term, derivation: None, has_ended: false });
        self.resume(console, &mut |tracer, report| report.last_step(tracer))
    }

    pub(super) fn step(&mut self, count: usize, console: &mut dyn Console) -> Result<(), Failure> {
        let limit = self.session.options.limits.steps;
        self.resume(console, &mut |tracer, report| {
            for taken in 0..count {
                match tracer.next_redex()? {
                    Some(_) if limit == Some(taken as u64) => {
                        return report.last_step(tracer).and(Err(Stop::Steps.into()));
                    }
                    Some(redex) => tracer.take(redex)?,
                    None if taken == 0 => {
                        return Ok(writeln!(report.console, "-- no step is left; `:back` undoes one")?);
                    }
                    None => break,
                }
            }
            report.last_step(tracer)
        })
    }

    pub(super) fn back(&mut self, count: usize, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, &mut |tracer, report| {
            tracer.derivation.back(count);
            report.last_step(tracer)
        })
    }

    pub(super) fn continue_stepping(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, &mut |tracer, report| {
            let is_finished = tracer.next_redex()?.is_none();
            Ok(report.run_to_end(tracer, is_finished).map(drop)?)
        })
    }

    pub(super) fn redexes(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        let mut count = 0;
        self.resume(console, &mut |tracer, report| {
            count = report.redexes(tracer)?;
            Ok(())
        })?;
        self.listed_redexes = count;
        Ok(())
    }

    pub(super) fn derivation(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, &mut |tracer, report| report.steps_from(tracer, 0))
    }

    pub(super) fn pick(&mut self, number: usize, console: &mut dyn Console) -> Result<(), Failure> {
        self.take_chosen(Some(number), |redex| redex, console)
    }

    /// Normalizes the whole call at the redex with this number, or else at the next one.
    pub(super) fn over(&mut self, number: Option<usize>, console: &mut dyn Console) -> Result<(), Failure> {
        self.take_chosen(
            number,
            |redex| Redex { position: whole_call(&redex.position), reason: Reason::Normalize },
            console,
        )
    }

    fn take_chosen(
        &mut self,
        number: Option<usize>,
        change: for<'p> fn(Redex<'p>) -> Redex<'p>,
        console: &mut dyn Console,
    ) -> Result<(), Failure> {
        let mut is_missing = false;
        self.resume(console, &mut |tracer, report| {
            let redex = match number {
                Some(number) => tracer.redexes()?.into_iter().nth(number.wrapping_sub(1)),
                None => tracer.next_redex()?,
            };
            is_missing = redex.is_none();
            let Some(redex) = redex else { return Ok(()) };
            tracer.take(change(redex))?;
            report.last_step(tracer)
        })?;
        match number {
            _ if !is_missing => Ok(()),
            Some(number) => Err(refusal(format!("there is no redex {number}"), "`:redexes` numbers them")),
            None => Err(refusal("no step is left", "`:back` undoes one")),
        }
    }

    /// Takes at least one step, and goes on until the next one would unfold `name` or fire a rule of that name.
    pub(super) fn until(&mut self, name: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let prompt = self.stepping.as_ref().ok_or_else(not_stepping)?.scope.prompt();
        if prompt.is_free(name)
            && numeral(name).is_none()
            && prompt.rules().iter().all(|rule| rule.name() != name)
        {
            return Err(refusal(format!("`{}` is not defined", abbreviate(name)), "`:list` shows what is"));
        }
        let limit = self.session.options.limits.steps.unwrap_or(USUAL_UNTIL_LIMIT);
        self.resume(console, &mut |tracer, report| {
            let mut taken = 0;
            let remark = loop {
                let Some(redex) = tracer.next_redex()? else { break Some("the steps ended".to_owned()) };
                let is_named = match &redex.reason {
                    Reason::Unfold(found) | Reason::Call(found) => found.as_str() == name,
                    Reason::Rule(found) => **found == *name,
                    _ => false,
                };
                if is_named && taken > 0 {
                    break None;
                } else if taken == limit {
                    break Some(format!("{limit} steps went by"));
                }
                tracer.take(redex)?;
                taken += 1;
            };
            report.last_step(tracer)?;
            Ok(remark
                .map_or(Ok(()), |remark| writeln!(report.console, "-- {remark} before `{name}` came up"))?)
        })
    }

    /// Does `work` on the derivation, and stores it again. Its last term becomes `it`.
    fn resume(&mut self, console: &mut dyn Console, work: Work<'_>) -> Result<(), Failure> {
        let stepping = self.stepping.as_mut().ok_or_else(not_stepping)?;
        let options = &self.session.options;
        let mut after = None;
        let mut report = Report::new(options, console);
        let result = stepping.with_tracer(options, |tracer| {
            let result = work(tracer, &mut report);
            after = Some((tracer.next_redex() == Ok(None), tracer.derivation.store()));
            if let Some(last) = tracer.result() {
                self.it = Some(Arc::new(Stored::new(&[last])));
            }
            result
        });
        if let Some((has_ended, derivation)) = after {
            stepping.has_ended = has_ended;
            stepping.derivation = Some(derivation);
        }
        self.shown = Some(Shown::Steps);
        report.outcome_of(result)?;
        Ok(report.document.write(options, report.console)?)
    }
}

fn not_stepping() -> Failure {
    refusal("no term is being stepped through", "start with `:step TERM`, such as `:step add 2 3`")
}
