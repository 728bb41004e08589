//! `:write`: what was last shown, made again in the current format and put in a file.

use std::io;
use std::path::Path;
use std::sync::Arc;

use super::backup::Destination;
use super::stepping::Stepping;
use super::{Failure, Repl, refusal};
use crate::answer::{Request, Workspace};
use crate::driver::respond;
use crate::options::{Options, Showing};
use crate::print::Format;
use crate::report::{Console, Outcome, Remark, Report, Transcript};
use crate::scope::{Scope, Typed};
use crate::term::{Pool, Stored};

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
        if options.showing() != Showing::Result || options.depth.is_some() {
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
        let Some(shown) = &self.shown else {
            return Err(refusal(
                "nothing has been shown yet",
                "`:write` is for a result, a derivation or a graph",
            ));
        };
        let (what, options) = match shown {
            Shown::Result(_) => ("result", current),
            Shown::Term(term) => {
                let (.., past) = &**term;
                let Options { format, reading, ascii, marks, colour, cut_at, stats, limits, .. } = current;
                let options =
                    Options { format, reading, ascii, marks, colour, cut_at, stats, limits, ..past.clone() };
                let what = match past.showing() {
                    Showing::Graph => "graph",
                    Showing::Steps => "derivation",
                    Showing::Result | Showing::Unreduced => "result",
                };
                (what, options)
            }
            Shown::Steps | Shown::PastSteps(_) => ("derivation", current),
        };
        let mut transcript = Transcript::default();
        console.set_busy(true);
        let obstacle = Report::whole(&options, &mut transcript, |report| self.show_again(shown, report));
        console.set_busy(false);
        if let Some(remark) = obstacle? {
            return Err(refusal(
                format!("the {what} cannot be written as `{}`", options.format),
                remark.to_string(),
            ));
        }
        console.note(&format!("wrote the {what} {}", destination.write(&transcript.text())?));
        Ok(())
    }

    /// Returns what has kept it from being shown, if anything.
    fn show_again(&self, shown: &Shown, report: &mut Report<'_>) -> io::Result<Option<Remark>> {
        let options = report.options;
        let mut ask = |context, request| {
            Pool::scope(|pool| {
                io::Result::Ok(respond(&mut Workspace::new(pool, context, options), request, report)?.outcome)
            })
        };
        let stepping = match shown {
            Shown::Result(result) => {
                ask(self.session.scope.prompt(), Request::Recall(result))?;
                return Ok(report.remark.take());
            }
            Shown::Term(term) => {
                let (scope, term, _) = &**term;
                let outcome = ask(scope.typed_context(term), Request::Statement(term.parsed()))?;
                // A derivation that loops, or a graph that is cut, says so itself.
                return Ok(report.remark.take().filter(|_| outcome == Outcome::Interrupted));
            }
            Shown::Steps => self.stepping.as_ref(),
            Shown::PastSteps(stepping) => Some(&**stepping),
        };
        let written = stepping
            .map_or(Ok(()), |stepping| stepping.with_tracer(options, |tracer| report.steps_from(tracer, 0)));
        report.outcome_of(written)?;
        Ok(report.remark.take())
    }
}
