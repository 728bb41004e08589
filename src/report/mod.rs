//! The line that each statement leaves on standard output, and how the run ends.

pub mod console;
pub mod derivation;

use std::io::{self, Write};
use std::time::Duration;

use crate::budget::{Limits, Stats, Stop};
use crate::options::{Form, Options, show_size};
use crate::print::{Format, PrintError};
use crate::report::console::Console;
use crate::source::{Diagnostic, Problem};

/// How a run ended. Of several outcomes, the greatest stands for them all.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Outcome {
    /// Every statement gave a result.
    Success,
    /// A term has no normal form, or met a limit.
    NoResult,
    /// An `assert` failed.
    AssertionFailed,
    /// The input was refused.
    BadInput,
    /// The run was cancelled.
    Interrupted,
}

impl Outcome {
    /// The command's exit code for it.
    pub fn exit_code(self) -> u8 {
        match self {
            Self::Success => 0,
            Self::AssertionFailed => 1,
            Self::BadInput => 2,
            Self::NoResult => 3,
            Self::Interrupted => 130,
        }
    }

    pub(crate) fn of(stop: Stop) -> Self {
        if stop == Stop::Cancelled { Self::Interrupted } else { Self::NoResult }
    }
}

/// Reports input that cannot be run.
pub fn refuse(diagnostic: &Diagnostic, console: &mut dyn Console) -> Outcome {
    console.diagnostic(diagnostic);
    match diagnostic.problem() {
        Problem::Stopped(stop) => Outcome::of(stop),
        _ => Outcome::BadInput,
    }
}

/// The limit that was met, and the flag that raises it.
pub fn explain(stop: Stop, limits: &Limits) -> String {
    let (limit, flag) = match (stop, limits.steps, limits.time) {
        (Stop::Steps, Some(steps), _) => (format!("limit of {steps} steps"), "--max-steps"),
        (Stop::Time, _, Some(time)) => (format!("time limit of {} s", time.as_secs_f64()), "--timeout"),
        (Stop::Memory, ..) => (format!("memory limit of {}", show_size(limits.memory)), "--max-memory"),
        _ => return stop.to_string(),
    };
    format!("reached the {limit} (raise it with {flag})")
}

pub fn stats_line(Stats { steps, hits, memory }: Stats, nodes: usize, time: Duration) -> String {
    format!(
        "steps: {steps}, nodes: {nodes}, memo hits: {hits}, time: {time:.1?}, memory: {}",
        show_size(memory)
    )
}

pub struct Report<'a> {
    pub options: &'a Options,
    pub steps: u64,
    pub console: &'a mut dyn Console,
}

impl Report<'_> {
    /// Ends the line that `print` writes, with the reason if it does not get to the end.
    pub fn printed(
        &mut self,
        print: impl FnOnce(&mut dyn Write) -> Result<(), PrintError>,
    ) -> io::Result<Outcome> {
        let mut sink = Tally { inner: self.console, has_written: false };
        let result = print(&mut sink);
        if result.is_err() && sink.has_written {
            write!(self.console, "… ")?;
        }
        match result {
            Ok(()) => self.line("").map(|()| Outcome::Success),
            Err(error) => self.failed(error),
        }
    }

    pub fn failed(&mut self, error: PrintError) -> io::Result<Outcome> {
        match error {
            PrintError::Io(error) => Err(error),
            PrintError::Stopped(stop) => self.stopped(stop, self.options.form),
            PrintError::TooLarge => {
                self.comment("stopped", &format!("{error} (use --format shared)")).map(|()| Outcome::NoResult)
            }
            PrintError::FreeVariable(_) | PrintError::Cut => {
                self.comment("stopped", &error.to_string()).map(|()| Outcome::NoResult)
            }
        }
    }

    pub fn comparison(&mut self, holds: bool) -> io::Result<Outcome> {
        match self.options.format {
            Format::Json => self.json("ok", &format!(r#""value":"{holds}""#))?,
            _ => self.line(&holds.to_string())?,
        }
        Ok(Outcome::Success)
    }

    pub fn stopped(&mut self, stop: Stop, form: Form) -> io::Result<Outcome> {
        const CYCLE: &str = "reduction came back to a term that it was already reducing";
        match (stop, form) {
            (Stop::Loop, Form::Nf) => self.comment("no normal form", CYCLE)?,
            (Stop::Loop, Form::Hnf) => {
                self.comment("no normal form", &format!("{CYCLE}, so there is no head form"))?
            }
            (Stop::Loop, Form::Whnf) => {
                self.comment("no normal form", &format!("{CYCLE}, so there is no weak head form"))?;
            }
            _ => self.comment("stopped", &explain(stop, &self.options.limits))?,
        }
        Ok(Outcome::of(stop))
    }

    /// What stands in the place of a missing result.
    pub fn comment(&mut self, status: &str, reason: &str) -> io::Result<()> {
        match self.options.format {
            Format::Json => {
                self.json(status, &format!(r#""value":null,"reason":{}"#, serde_json::Value::from(reason)))
            }
            Format::Latex => self.line(&format!("% {status}: {reason}")),
            _ => self.line(&format!("-- {status}: {reason}")),
        }
    }

    fn json(&mut self, status: &str, fields: &str) -> io::Result<()> {
        let steps = self.steps;
        self.line(&format!(
            r#"{{"status":"{status}","term":null,{fields},"size":null,"nodes":null,"steps":{steps}}}"#
        ))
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
