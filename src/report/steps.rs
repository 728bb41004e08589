//! The terms of a derivation, one to a line, with what led to each.

use std::io;

use unicode_width::UnicodeWidthStr;

use super::Console;
use crate::budget::Limits;
use crate::options::Options;
use crate::print::json::Object;
use crate::print::{Format, Marked, PrintError, Printer, latex_name};
use crate::source::abbreviate;
use crate::step::{Derivation, Evaluation, Reason, Redex, Step};
use crate::term::Term;

/// In a longer term, an underline is too far along to be followed.
const LONGEST_UNDERLINED: usize = 100;

pub struct StepWriter<'a> {
    pub options: &'a Options,
    /// For printing one term.
    pub limits: Limits,
}

impl StepWriter<'_> {
    /// Writes what comes before the first line.
    pub fn begin(&self, console: &mut dyn Console) -> io::Result<()> {
        if self.options.format == Format::Latex { writeln!(console, r"\begin{{eqnarray*}}") } else { Ok(()) }
    }

    /// Writes what comes after the last line.
    pub fn end(&self, console: &mut dyn Console) -> io::Result<()> {
        if self.options.format == Format::Latex { writeln!(console, "\n\\end{{eqnarray*}}") } else { Ok(()) }
    }

    /// Writes the last term of `derivation`, whose `next` redex is marked if the format can do that.
    pub fn last<'p>(
        &self,
        derivation: &Derivation<'p>,
        next: Option<&Redex<'p>>,
        console: &mut dyn Console,
    ) -> Result<(), PrintError> {
        let (term, step, number) = (derivation.last(), derivation.steps().last(), derivation.steps().len());
        let comment = || self.comment(derivation, next.is_none());
        let printer = self.printer(self.options.format);
        match self.options.format {
            Format::Default | Format::Named => self.text(&self.marked(term, next)?, &comment()?, console)?,
            Format::Latex => {
                let (arrow, formula) =
                    (step.map(latex_arrow), printer.marked(term, next.map(|next| &next.position))?);
                let line_break = if number == 0 { "" } else { " \\\\\n" };
                write!(console, "{line_break}  & {} & {}", arrow.unwrap_or_default(), formula.0)?;
            }
            Format::Json => {
                let object = Object::default()
                    .field("by", step.map(|step| self.describe(step)).unwrap_or_default())
                    .field("status", if next.is_some() { "step" } else { "ok" })
                    .field("steps", number)
                    .field("term", self.marked(term, None)?.plain());
                writeln!(console, "{object}")?;
            }
            Format::Dot | Format::Svg => writeln!(console, "{}", printer.print(term)?)?,
            _ => writeln!(console, "{}  -- {}", printer.print(term)?, comment()?)?,
        }
        Ok(console.flush()?)
    }

    /// Writes `term`, and under it each of its `redexes` with a number.
    pub fn redexes<'p>(
        &self,
        term: Term<'p>,
        redexes: &[Redex<'p>],
        console: &mut dyn Console,
    ) -> Result<(), PrintError> {
        let text = self.marked(term, None)?.plain();
        let width = text.width();
        writeln!(console, "  {text}")?;
        for (number, redex) in (1..).zip(redexes) {
            let (marked, reason) = (self.marked(term, Some(redex))?, self.reason(&redex.reason));
            match marked.underline().filter(|_| width <= LONGEST_UNDERLINED) {
                Some(underline) => writeln!(console, "--{underline:width$}  {number}: {reason}")?,
                None => writeln!(console, "-- {number}: {reason} at {}", abbreviate(marked.parts()[1]))?,
            }
        }
        if redexes.is_empty() {
            writeln!(console, "-- there is no redex")?;
        }
        Ok(())
    }

    fn text(&self, term: &Marked, comment: &str, console: &mut dyn Console) -> io::Result<()> {
        if !self.options.marks {
            writeln!(console, "{}  -- {comment}", term.plain())
        } else if self.options.colour {
            writeln!(console, "  {}  \u{1b}[2m-- {comment}\u{1b}[0m", term.coloured())
        } else {
            writeln!(console, "  {}  -- {comment}", term.plain())?;
            // The underline is a comment too, so everything shown still reads back.
            term.underline().map_or(Ok(()), |underline| writeln!(console, "--{underline}"))
        }
    }

    fn printer(&self, format: Format) -> Printer {
        Printer::new(format).ascii(self.options.ascii).with_limits(self.limits.clone())
    }

    fn marked<'p>(&self, term: Term<'p>, redex: Option<&Redex<'p>>) -> Result<Marked, PrintError> {
        self.printer(Format::Named).marked(term, redex.map(|redex| &redex.position))
    }

    /// The comment on the last term: its number, what led to it, and what has come of it.
    fn comment(&self, derivation: &Derivation<'_>, is_finished: bool) -> Result<String, PrintError> {
        let number = derivation.steps().len();
        let cause = derivation.steps().last().map_or("start".to_owned(), |step| self.describe(step));
        let mut comment = format!("{number}: {cause}");
        if let Some(earlier) = derivation.repeats(number) {
            comment += &format!("; a cycle, back to step {earlier}");
        }
        if is_finished {
            comment += match self.options.evaluation() {
                Evaluation::Normal | Evaluation::Applicative => "; normal form",
                Evaluation::Head => "; head normal form",
                Evaluation::Name => "; weak head normal form",
                Evaluation::Value => "; weak normal form",
            };
            let meanings = self.printer(Format::Named).meanings(derivation.last())?;
            if !meanings.is_empty() {
                comment += &format!(": {}", meanings.join(", "));
            }
        }
        Ok(comment)
    }

    fn describe(&self, step: &Step<'_>) -> String {
        let renamings = step.renamed.iter().map(|(old, new)| format!(", renaming {old} to {new}"));
        [self.reason(&step.redex.reason)].into_iter().chain(renamings).collect()
    }

    fn reason(&self, reason: &Reason<'_>) -> String {
        match reason {
            Reason::Beta if self.options.ascii => "beta".to_owned(),
            Reason::Eta if self.options.ascii => "eta".to_owned(),
            _ => reason.to_string(),
        }
    }
}

/// The relation that `step` is, with its reason and its renamings as a subscript.
fn latex_arrow(step: &Step<'_>) -> String {
    let math = |name: &str| latex_name(name).unwrap_or_else(|| name.to_owned());
    let renamings: String =
        step.renamed.iter().map(|(old, new)| format!(r",\ {}\mapsto {}", math(old), math(new))).collect();
    match &step.redex.reason {
        Reason::Beta => format!(r"\to_{{\beta{renamings}}}"),
        Reason::Eta => format!(r"\to_{{\eta{renamings}}}"),
        Reason::Unfold(name) => format!("=_{{{}{renamings}}}", math(name.as_str())),
        Reason::Rule(name) => format!(r"\to_{{{}{renamings}}}", math(name)),
    }
}
