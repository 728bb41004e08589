//! A term's steps so far, and the lines that show them.
//!
//! Each step is kept as its text, which reads back as the term. So a derivation needs no pool between steps.

use std::io;

use rustc_hash::FxHashMap;

use crate::budget::{Limits, Meter, Stop};
use crate::options::Options;
use crate::print::{Format, Marked, PrintError, Printer, latex_name};
use crate::report::console::Console;
use crate::report::{Outcome, Report};
use crate::step::{Evaluation, Reason, Redex, Step, Stepper};
use crate::term::Term;

/// The most steps that are shown at once, unless the step limit is set.
const USUAL_STEP_LIMIT: u64 = 10_000;

#[derive(Debug, Default)]
pub struct Derivation {
    lines: Vec<Line>,
    /// The first step at which each term was seen, by its text without binder names.
    seen: FxHashMap<String, usize>,
    bytes: usize,
}

#[derive(Debug)]
struct Line {
    text: String,
    /// How the step before became this one.
    note: String,
    /// An earlier step that has the same term.
    repeats: Option<usize>,
}

/// A derivation while its last term is in a pool.
pub struct Tracer<'a, 'p> {
    pub derivation: &'a mut Derivation,
    pub stepper: Stepper<'p>,
    pub term: Term<'p>,
    pub options: &'a Options,
    pub limits: Limits,
}

impl Derivation {
    /// The number of the last step. The term as given is step 0.
    pub fn steps(&self) -> usize {
        self.lines.len().saturating_sub(1)
    }

    pub fn last_text(&self) -> Option<&str> {
        self.lines.last().map(|line| line.text.as_str())
    }

    pub fn back(&mut self, steps: usize) {
        self.lines.truncate(self.steps().saturating_sub(steps) + 1);
        self.bytes = self.lines.iter().map(|line| 2 * line.text.capacity()).sum();
        self.seen.retain(|_, step| *step < self.lines.len());
    }
}

impl<'p> Tracer<'_, 'p> {
    fn printer(&self, format: Format) -> Printer {
        Printer::new(format).ascii(self.options.ascii).with_limits(self.limits.holding(self.footprint()))
    }

    fn footprint(&self) -> usize {
        self.derivation.bytes + self.stepper.footprint()
    }

    /// Records the term as the first step, if there is none yet.
    pub fn begin(&mut self) -> Result<(), PrintError> {
        if self.derivation.lines.is_empty() { self.record(self.term, String::new()) } else { Ok(()) }
    }

    fn record(&mut self, term: Term<'p>, note: String) -> Result<(), PrintError> {
        let text = self.printer(Format::Named).as_written(term)?;
        let nameless = self.printer(Format::Named).ascii(true).print(term)?;
        self.derivation.bytes += text.capacity() + nameless.capacity();
        Meter::new(self.limits.clone()).check(self.footprint() + 4 * text.len())?;
        let Derivation { lines, seen, .. } = &mut *self.derivation;
        let first = *seen.entry(nameless).or_insert(lines.len());
        lines.push(Line { text, note, repeats: (first < lines.len()).then_some(first) });
        self.term = term;
        Ok(())
    }

    /// Contracts `redex` and records the step.
    pub fn take(&mut self, redex: Redex<'p>) -> Result<(), PrintError> {
        let Some(step) = self.stepper.contract(self.term, redex)? else { return Ok(()) };
        self.record(step.term, self.note(&step))
    }

    pub fn reason(&self, reason: &Reason<'_>) -> String {
        match reason {
            Reason::Beta if self.options.ascii => "beta".to_owned(),
            Reason::Eta if self.options.ascii => "eta".to_owned(),
            _ => reason.to_string(),
        }
    }

    fn note(&self, step: &Step<'p>) -> String {
        if self.options.format == Format::Latex && self.options.trace {
            let math = |name: &str| latex_name(name).unwrap_or_else(|| name.to_owned());
            let renamings: String = step
                .renamed
                .iter()
                .map(|(old, new)| format!(r",\ {}\mapsto {}", math(old), math(new)))
                .collect();
            return match &step.redex.reason {
                Reason::Beta => format!(r"\to_{{\beta{renamings}}}"),
                Reason::Eta => format!(r"\to_{{\eta{renamings}}}"),
                Reason::Unfold(name) => format!("=_{{{}{renamings}}}", math(name.as_str())),
                Reason::Rule(name) => format!(r"\to_{{{}{renamings}}}", math(name)),
            };
        }
        let renamings = step.renamed.iter().map(|(old, new)| format!(", renaming {old} to {new}"));
        [self.reason(&step.redex.reason)].into_iter().chain(renamings).collect()
    }

    /// The term's text, with `redex` marked.
    pub fn marked(&self, redex: Option<&Redex<'p>>) -> Result<Marked, PrintError> {
        self.printer(Format::Named).marked(self.term, redex.map(|redex| &redex.position))
    }

    /// The comment on the last step: its number, what happened, and what has come of it.
    fn comment(&self, is_finished: bool) -> Result<String, PrintError> {
        let Some(line) = self.derivation.lines.last() else { return Ok(String::new()) };
        let mut comment = format!(
            "{}: {}",
            self.derivation.steps(),
            if line.note.is_empty() { "start" } else { &line.note }
        );
        comment.extend(line.repeats.map(|step| format!("; a cycle, back to step {step}")));
        if is_finished {
            comment += match self.options.evaluation() {
                Evaluation::Normal | Evaluation::Applicative => "; normal form",
                Evaluation::Head => "; head normal form",
                Evaluation::Name => "; weak head normal form",
                Evaluation::Value => "; weak normal form",
            };
            let meanings = self.printer(Format::Named).meanings(self.term)?;
            comment.extend((!meanings.is_empty()).then(|| format!(": {}", meanings.join(", "))));
        }
        Ok(comment)
    }

    /// Shows the last step as text, and returns the redex that comes next.
    pub fn show(&mut self, console: &mut dyn Console) -> Result<Option<Redex<'p>>, PrintError> {
        let next = self.stepper.next_redex(self.term)?;
        let (text, comment) = (self.marked(next.as_ref())?, self.comment(next.is_none())?);
        if !self.options.marks {
            writeln!(console, "{}  -- {comment}", text.plain())?;
        } else if self.options.colour {
            writeln!(console, "  {}  \u{1b}[2m-- {comment}\u{1b}[0m", text.coloured())?;
        } else {
            // The underline is a comment too, so everything shown still reads back.
            writeln!(console, "  {}  -- {comment}", text.plain())?;
            text.underline().iter().try_for_each(|underline| writeln!(console, "--{underline}"))?;
        }
        console.flush()?;
        Ok(next)
    }

    /// Shows the last step in the format of the options, and returns the redex that comes next.
    fn show_in_format(&mut self, console: &mut dyn Console) -> Result<Option<Redex<'p>>, PrintError> {
        let format = self.options.format;
        if !self.options.trace || matches!(format, Format::Default | Format::Named) {
            return self.show(console);
        }
        let next = self.stepper.next_redex(self.term)?;
        let (step, printer) = (self.derivation.steps(), self.printer(format));
        let Some(Line { text, note, .. }) = self.derivation.lines.last() else { return Ok(next) };
        match format {
            Format::Latex => {
                let term = printer.marked(self.term, next.as_ref().map(|redex| &redex.position))?.0;
                write!(console, "{}  & {note} & {term}", if step == 0 { "" } else { " \\\\\n" })?;
            }
            Format::Json => {
                let status = if next.is_some() { "step" } else { "ok" };
                writeln!(
                    console,
                    "{}",
                    serde_json::json!({ "status": status, "steps": step, "term": text, "by": note })
                )?;
            }
            Format::Dot | Format::Svg => writeln!(console, "{}", printer.print(self.term)?)?,
            _ => writeln!(console, "{}  -- {}", printer.print(self.term)?, self.comment(next.is_none())?)?,
        }
        Ok(next)
    }

    /// Shows every step to the end, the last one taken included if `shows_first`.
    pub fn finish(&mut self, shows_first: bool, console: &mut dyn Console) -> io::Result<Outcome> {
        let mut options = self.options.clone();
        let limit = *options.limits.steps.get_or_insert(USUAL_STEP_LIMIT);
        let is_latex = options.trace && options.format == Format::Latex;
        if is_latex {
            writeln!(console, r"\begin{{eqnarray*}}")?;
        }
        let result = self.run(shows_first, limit, console);
        if is_latex {
            writeln!(console, "\n\\end{{eqnarray*}}")?;
        }
        let mut report = Report { options: &options, steps: self.derivation.steps() as u64, console };
        match result {
            Ok(None) => report.console.flush().map(|()| Outcome::Success),
            Ok(Some(earlier)) => {
                let cycle = format!("a cycle: step {} is step {earlier} again", self.derivation.steps());
                // Normal order finds a normal form if there is one. Another order may only be unlucky.
                match options.evaluation() {
                    Evaluation::Normal => report.comment("no normal form", &cycle)?,
                    _ => report.comment("stopped", &format!("{cycle}, so this strategy never ends"))?,
                }
                Ok(Outcome::NoResult)
            }
            Err(error) => report.failed(error),
        }
    }

    /// Returns the step that the last one repeats, if it ends in a cycle.
    fn run(
        &mut self,
        shows_first: bool,
        limit: u64,
        console: &mut dyn Console,
    ) -> Result<Option<usize>, PrintError> {
        self.begin()?;
        let first = self.derivation.steps();
        let mut next =
            if shows_first { self.show_in_format(console)? } else { self.stepper.next_redex(self.term)? };
        while let Some(redex) = next {
            if (self.derivation.steps() - first) as u64 >= limit {
                return Err(Stop::Steps.into());
            }
            self.take(redex)?;
            next = self.show_in_format(console)?;
            // Only a cycle that was made here is sure to be the strategy's own. One that is, but began
            // earlier, comes round again.
            let lines = &self.derivation.lines;
            let repeats = lines.last().and_then(|line| line.repeats);
            if let Some(earlier) = repeats
                && lines[first..lines.len() - 1]
                    .iter()
                    .zip(first..)
                    .any(|(line, step)| line.repeats.unwrap_or(step) == earlier)
            {
                return Ok(repeats);
            }
        }
        Ok(None)
    }
}
