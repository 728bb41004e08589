//! The line that each statement leaves on standard output.

use std::io::{self, Write};

use super::{Console, Outcome, explain};
use crate::budget::{Limits, Stop};
use crate::options::{Form, Options};
use crate::print::json::Record;
use crate::print::{Format, PrintError, Remarks};
use crate::term::Term;

/// What a statement came to.
pub enum Answer<'a, 'p> {
    /// A result, with the user's names for it and the prelude's.
    Term {
        term: Term<'p>,
        own_names: &'a [&'a str],
        prelude_names: &'a [&'a str],
    },
    Comparison(bool),
    /// This form of a term was not found.
    Stopped(Stop, Form),
    /// The rules came back to a term. That proves nothing of the term, which another order might normalize.
    RulesLoop,
}

/// Writes answers in the format of the options.
pub struct Report<'a> {
    pub options: &'a Options,
    /// The steps that the statement took.
    pub steps: u64,
    pub console: &'a mut dyn Console,
}

impl Report<'_> {
    /// `limits` are for printing a term.
    pub fn answer(&mut self, answer: Answer<'_, '_>, limits: Limits) -> io::Result<Outcome> {
        match answer {
            Answer::Term { term, own_names, prelude_names } => {
                let advice = self.options.cut_at.map(|_| self.options.advise("format named"));
                let remarks =
                    Remarks { own_names, prelude_names, named_format: advice.as_deref(), steps: self.steps };
                let mut sink = Tally { inner: self.console, has_written: false };
                let result = self.options.printer(limits).write_result(term, remarks, &mut sink);
                if result.is_err() && sink.has_written {
                    write!(self.console, "… ")?;
                }
                match result {
                    Ok(()) => self.line("").map(|()| Outcome::Success),
                    Err(error) => self.failed(error),
                }
            }
            Answer::Comparison(holds) => {
                let value = holds.to_string();
                match self.options.format {
                    Format::Json => {
                        self.json(Record { status: "ok", value: Some(value), ..Record::default() })?
                    }
                    _ => self.line(&value)?,
                }
                Ok(Outcome::Success)
            }
            Answer::Stopped(stop, form) => self.stopped(stop, form),
            Answer::RulesLoop => {
                self.comment(
                    "stopped",
                    "the rules loop: rewriting came back to a term that it was working on",
                )?;
                Ok(Outcome::NoResult)
            }
        }
    }

    /// Says why something was not printed, or not all of it.
    pub fn failed(&mut self, error: PrintError) -> io::Result<Outcome> {
        let reason = match error {
            PrintError::Io(error) => return Err(error),
            PrintError::Stopped(stop) => return self.stopped(stop, self.options.form),
            PrintError::TooLarge => format!("{error} (use {})", self.options.advise("format shared")),
            PrintError::FreeVariable(_) | PrintError::Cut => error.to_string(),
        };
        self.comment("stopped", &reason).map(|()| Outcome::NoResult)
    }

    fn stopped(&mut self, stop: Stop, form: Form) -> io::Result<Outcome> {
        const CYCLE: &str = "reduction came back to a term that it was already reducing";
        match (stop, form) {
            (Stop::Loop, Form::Nf) => self.comment("no normal form", CYCLE)?,
            (Stop::Loop, Form::Hnf) => {
                self.comment("no normal form", &format!("{CYCLE}, so there is no head form"))?
            }
            (Stop::Loop, Form::Whnf) => {
                self.comment("no normal form", &format!("{CYCLE}, so there is no weak head form"))?;
            }
            _ => self.comment("stopped", &explain(stop, self.options))?,
        }
        Ok(Outcome::of(stop))
    }

    /// Writes the comment that stands in the place of a missing result.
    pub fn comment(&mut self, status: &str, reason: &str) -> io::Result<()> {
        match self.options.format {
            Format::Json => self.json(Record { status, reason: Some(reason), ..Record::default() }),
            Format::Latex => self.line(&format!("% {status}: {reason}")),
            _ => self.line(&format!("-- {status}: {reason}")),
        }
    }

    fn json(&mut self, record: Record<'_>) -> io::Result<()> {
        self.line(&Record { steps: self.steps, ..record }.into_object().to_string())
    }

    fn line(&mut self, text: &str) -> io::Result<()> {
        writeln!(self.console, "{text}")?;
        self.console.flush()
    }
}

/// A writer that notes whether anything went through it.
struct Tally<'a> {
    inner: &'a mut dyn Write,
    has_written: bool,
}

impl Write for Tally<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_written |= !bytes.is_empty();
        self.inner.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
