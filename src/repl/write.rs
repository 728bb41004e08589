//! `:write`: what was last shown, made again in the current format and put in a file.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::backup::Destination;
use super::stepping::Stepping;
use super::{Failure, Repl, refusal};
use crate::driver::{answer, show_result};
use crate::options::Options;
use crate::print::Format;
use crate::report::{Capture, Console, Outcome, Report, as_one_document};
use crate::scope::{Scope, Typed};
use crate::term::Stored;

#[derive(Debug)]
pub enum Shown {
    /// A result, which may have taken long to find.
    Result(Arc<Stored>),
    /// A term that is run again, as it was: for a trace, a graph or a Böhm tree, or to be shown unreduced.
    Term(Box<(Scope, Typed, Options)>),
    /// The derivation that is being stepped through.
    Steps,
    /// The same, after `:done`.
    PastSteps(Box<Stepping>),
}

impl Shown {
    /// What running `term` under `options` has shown, if anything.
    pub fn of(scope: &Scope, term: &Typed, options: &Options, result: Option<Arc<Stored>>) -> Option<Self> {
        if options.keeps_names() || options.depth.is_some() {
            let mut options = options.clone();
            options.trace |= options.format == Format::Proof;
            Some(Self::Term(Box::new((scope.clone(), term.clone(), options))))
        } else {
            result.map(Self::Result)
        }
    }
}

impl Repl {
    pub(super) fn write(&mut self, path: &Path, console: &mut dyn Console) -> Result<(), Failure> {
        let destination = Destination::new(path, &self.session.scope)?;
        let current = Options {
            marks: false,
            colour: false,
            cut_at: None,
            stats: false,
            ..self.session.options.clone()
        };
        let mut capture = Capture::default();
        console.set_busy(true);
        let shown = self.show_again(&current, &mut capture);
        console.set_busy(false);
        let text = capture.text();
        match shown? {
            None => Err(refusal(
                "nothing has been shown yet",
                "`:write` is for a result, a derivation or a graph",
            )),
            Some((what, false)) => Err(refusal(
                format!("the {what} cannot be written as `{}`", current.format),
                text.lines().last().unwrap_or_default(),
            )),
            Some((what, true)) => {
                console.note(&format!("wrote the {what} {}", destination.write(&text)?));
                Ok(())
            }
        }
    }

    /// Returns what kind of thing was last shown, and whether it could be shown with the format of `current`.
    fn show_again(
        &self,
        current: &Options,
        console: &mut dyn Console,
    ) -> io::Result<Option<(&'static str, bool)>> {
        let stepping = match &self.shown {
            Some(Shown::Result(result)) => {
                let prompt = self.session.scope.prompt();
                let outcome = as_one_document(current, console, |console| {
                    show_result(prompt, result, current, console)
                })?;
                return Ok(Some(("result", outcome == Outcome::Success)));
            }
            Some(Shown::Term(shown)) => {
                let (scope, term, past) = &**shown;
                let Options { format, reading, ascii, marks, colour, cut_at, stats, .. } = *current;
                let limits = current.limits.clone();
                let options =
                    Options { format, reading, ascii, marks, colour, cut_at, stats, limits, ..past.clone() };
                let evaluated =
                    as_one_document(&options, console, |console| answer(scope, term, &options, console))?;
                let what = if past.graph {
                    "graph"
                } else if past.trace {
                    "derivation"
                } else {
                    "result"
                };
                // A derivation that loops, or a graph that is cut, says so itself.
                return Ok(Some((what, evaluated.outcome != Outcome::Interrupted)));
            }
            Some(Shown::Steps) => self.stepping.as_ref(),
            Some(Shown::PastSteps(stepping)) => Some(&**stepping),
            None => None,
        };
        let Some(stepping) = stepping else { return Ok(None) };
        as_one_document(current, console, |console| {
            let shown = stepping.with_tracer(current, |tracer| tracer.show_from(0, console).map(drop));
            let is_shown = shown.is_ok();
            shown.or_else(|error| Report { options: current, steps: 0, console }.failed(error).map(drop))?;
            Ok(Some(("derivation", is_shown)))
        })
    }
}
