//! The line that each statement leaves on standard output.

use std::io::{self, Write};

use super::{Console, Outcome, explain};
use crate::budget::{Limits, Stop};
use crate::counted::CompactTerm;
use crate::normalize::{BOTTOM, ELLIPSIS};
use crate::options::{Form, Options};
use crate::print::json::Record;
use crate::print::{Comment, Format, PrintError, Printer, Remarks, cut_note, escape_markup};
use crate::term::Term;

/// The result of a statement, or the reason that it has none.
pub enum Answer<'a, 'p> {
    /// A result, with the user's names for it and the prelude's.
    Term {
        term: CompactTerm<'p>,
        own_names: &'a [&'a str],
        prelude_names: &'a [&'a str],
        is_defined: &'a dyn Fn(&str) -> bool,
    },
    Comparison(bool),
    /// This form of a term was not found.
    Stopped(Stop, Form),
    /// A statement that is a term reached no normal form, and its Böhm tree could show more.
    Endless(Stop),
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
            Answer::Term { term, own_names, prelude_names, is_defined } => {
                let note = self.options.cut_at.map(|_| cut_note(&self.options.advise("format named")));
                let remarks = Remarks {
                    own_names,
                    prelude_names,
                    cut_note: note.as_deref(),
                    steps: self.steps,
                    is_defined: Some(is_defined),
                };
                let mut sink = WriteDetector { inner: self.console, has_written: false };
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
                    Format::Html => self.line(&format!("<pre>{value}</pre>"))?,
                    _ => self.line(&value)?,
                }
                Ok(Outcome::Success)
            }
            Answer::Stopped(stop, form) => self.stopped(stop, form, ""),
            Answer::Endless(stop) => {
                let is_advised =
                    !matches!(stop, Stop::Cancelled | Stop::Count) && self.options.format != Format::Json;
                let advice = format!("; {} shows how it begins", self.options.advise("depth N"));
                self.stopped(stop, Form::Nf, if is_advised { &advice } else { "" })
            }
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
            PrintError::Stopped(stop) => return self.stopped(stop, self.options.form, ""),
            PrintError::TooLarge => format!("{error} (use {})", self.options.advise("format shared")),
            PrintError::LongRun => format!("{error} (use {})", self.options.advise("format value")),
            PrintError::NoType(_) => {
                return self.comment("no simple type", &error.to_string()).map(|()| Outcome::NoResult);
            }
            PrintError::FreeVariable(_) | PrintError::LargeType | PrintError::Cut => error.to_string(),
        };
        self.comment("stopped", &reason).map(|()| Outcome::NoResult)
    }

    fn stopped(&mut self, stop: Stop, form: Form, advice: &str) -> io::Result<Outcome> {
        let cause = match stop {
            Stop::Loop => "reduction came back to a term that it was already reducing",
            Stop::Diverges => "reduction is proved to go on for ever",
            _ => {
                self.comment("stopped", &format!("{}{advice}", explain(stop, self.options)))?;
                return Ok(Outcome::of(stop));
            }
        };
        let consequence = match form {
            Form::Nf | Form::Unreduced => "",
            Form::Hnf => ", so there is no head form",
            Form::Whnf => ", so there is no weak head form",
        };
        self.comment("no normal form", &format!("{cause}{consequence}{advice}"))?;
        Ok(Outcome::NoResult)
    }

    /// Shows the first part of the Böhm tree of a term that has no result.
    pub fn beginning(&mut self, tree: Term<'_>) -> io::Result<()> {
        match (self.options.format, tree.as_free().map(|name| name.as_str())) {
            (Format::Json, _) | (_, Some(ELLIPSIS)) => Ok(()),
            (_, Some(BOTTOM)) => self.comment("it never begins", "it has no head form"),
            _ => {
                self.comment("it begins", &Printer::new(Format::Named).ascii(self.options.ascii).brief(tree))
            }
        }
    }

    /// Writes the comment that stands in the place of a missing result.
    pub fn comment(&mut self, status: &str, reason: &str) -> io::Result<()> {
        match self.options.format {
            Format::Json => self.json(Record { status, reason: Some(reason), ..Record::default() }),
            format => {
                let comment = if self.options.graph { Comment::Slashes } else { format.writer().comment };
                self.line(&comment.around(&format!("{status}: {reason}")))
            }
        }
    }

    /// On a page, a result stands under the text of its statement.
    pub fn heading(&mut self, statement: &str) -> io::Result<()> {
        /// The bytes of a statement that are shown, which is a screenful.
        const LONGEST: usize = 2_000;
        if self.options.format != Format::Html || self.options.graph {
            return Ok(());
        }
        let end = statement.floor_char_boundary(LONGEST);
        self.line(&format!(
            "<h2>{}{}</h2>",
            escape_markup(&statement[..end]),
            if end < statement.len() { "…" } else { "" }
        ))
    }

    /// Says how the checked derivation called `title` went.
    pub fn checked(&mut self, title: &str, status: &str) -> io::Result<()> {
        match self.options.format {
            Format::Json => self.json(Record { status, value: Some(title.to_owned()), ..Record::default() }),
            _ => self.comment(title, status),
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
struct WriteDetector<'a> {
    inner: &'a mut dyn Write,
    has_written: bool,
}

impl Write for WriteDetector<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.has_written |= !bytes.is_empty();
        self.inner.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.inner.flush()
    }
}
