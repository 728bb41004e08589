//! `:step`, `:back`, `:continue`, `:redexes` and `:pick`.

use std::sync::Arc;

use super::{Failure, Repl, refusal};
use crate::budget::{Meter, Stop};
use crate::module::{Scope, Typed};
use crate::options::Options;
use crate::print::{Format, PrintError};
use crate::report::{Console, Report};
use crate::run::Tracer;
use crate::step::StoredDerivation;
use crate::term::{Pool, Stored};

#[derive(Debug)]
pub struct Stepping {
    /// The definitions as they were when it began.
    scope: Scope,
    term: Typed,
    /// The steps so far, once the term has been shown.
    derivation: Option<StoredDerivation>,
}

/// What a command does with the derivation.
type Work<'a> = &'a mut dyn FnMut(&mut Tracer<'_, '_>, &mut dyn Console) -> Result<(), PrintError>;

impl Repl {
    pub(super) fn start_stepping(&mut self, text: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let term = self.read_term(text, console)?;
        self.stepping = Some(Stepping { scope: self.session.scope.clone(), term, derivation: None });
        self.resume(console, &mut |tracer, console| tracer.show(console).map(drop))
    }

    pub(super) fn step(&mut self, count: usize, console: &mut dyn Console) -> Result<(), Failure> {
        let limit = self.session.options.limits.steps;
        self.resume(console, &mut |tracer, console| {
            for taken in 0..count {
                match tracer.next_redex()? {
                    Some(_) if limit == Some(taken as u64) => {
                        return tracer.show(console).and(Err(Stop::Steps.into()));
                    }
                    Some(redex) => tracer.take(redex)?,
                    None if taken == 0 => {
                        return Ok(writeln!(console, "-- no step is left; `:back` undoes one")?);
                    }
                    None => break,
                }
            }
            tracer.show(console).map(drop)
        })
    }

    pub(super) fn back(&mut self, count: usize, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, &mut |tracer, console| {
            tracer.derivation.back(count);
            tracer.show(console).map(drop)
        })
    }

    pub(super) fn continue_stepping(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, &mut |tracer, console| {
            let is_finished = tracer.next_redex()?.is_none();
            Ok(tracer.finish(is_finished, console).map(drop)?)
        })
    }

    pub(super) fn redexes(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, &mut |tracer, console| {
            let redexes = tracer.redexes()?;
            tracer.writer().redexes(tracer.derivation.last(), &redexes, console)
        })
    }

    pub(super) fn pick(&mut self, number: usize, console: &mut dyn Console) -> Result<(), Failure> {
        let mut is_missing = false;
        self.resume(console, &mut |tracer, console| {
            let redex = tracer.redexes()?.into_iter().nth(number.wrapping_sub(1));
            is_missing = redex.is_none();
            let Some(redex) = redex else { return Ok(()) };
            tracer.take(redex)?;
            tracer.show(console).map(drop)
        })?;
        if is_missing {
            return Err(refusal(format!("there is no redex {number}"), "`:redexes` numbers them"));
        }
        Ok(())
    }

    /// Brings the derivation into a pool, does `work` on it, and stores it again. Its last term becomes `it`.
    fn resume(&mut self, console: &mut dyn Console, work: Work<'_>) -> Result<(), Failure> {
        let Some(Stepping { scope, term, derivation }) = &mut self.stepping else {
            return Err(refusal(
                "no term is being stepped through",
                "start with `:step TERM`, such as `:step add 2 3`",
            ));
        };
        let options = &Options { format: Format::Default, ..self.session.options.clone() };
        let (limits, expression) = (options.limits.started(), scope.declaration(term).value());
        let result = Pool::scope(|pool| {
            let mut tracer = Tracer::new(pool, scope.typed_place(term), expression, options, limits.clone())?;
            if let Some(stored) = derivation {
                tracer.derivation = stored.restore(pool, &mut Meter::new(limits))?;
            }
            let result = work(&mut tracer, console);
            *derivation = Some(tracer.derivation.store());
            if let Some(last) = tracer.result() {
                self.it = Some(Arc::new(Stored::new(&[last])));
            }
            result
        });
        if let Err(error) = result {
            Report { options, steps: 0, console }.failed(error)?;
        }
        Ok(())
    }
}
