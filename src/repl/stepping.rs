//! `:step`, `:back`, `:continue`, `:redexes` and `:pick`.

use std::sync::Arc;

use super::{Failure, Repl, refusal};
use crate::module::file::Module;
use crate::module::fold::fold;
use crate::module::hints::hints;
use crate::options::Options;
use crate::print::PrintError;
use crate::report::Report;
use crate::report::console::Console;
use crate::report::derivation::{Derivation, Tracer};
use crate::source::abbreviate;
use crate::syntax::Statement;
use crate::term::Pool;

/// In a longer term, an underline is too far along to be followed.
const LONGEST_UNDERLINED: usize = 100;

#[derive(Debug)]
pub struct Stepping {
    derivation: Derivation,
    /// The definitions as they were when it began.
    imports: Vec<Arc<Module>>,
}

impl Repl {
    pub(super) fn start_stepping(&mut self, text: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let module = self.in_scope(self.read_term(text, self.options.letters)?)?;
        hints(&module).iter().for_each(|hint| console.diagnostic(hint));
        self.stepping = Some(Stepping { derivation: Derivation::default(), imports: module.imports.clone() });
        self.trace_in(&module, console, |tracer, console| tracer.show(console).map(drop))
    }

    pub(super) fn step(&mut self, count: usize, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, |tracer, console| {
            for taken in 0..count {
                match tracer.stepper.next_redex(tracer.term)? {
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
        self.stepping.iter_mut().for_each(|stepping| stepping.derivation.back(count));
        self.resume(console, |tracer, console| tracer.show(console).map(drop))
    }

    pub(super) fn continue_stepping(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, |tracer, console| {
            let is_finished = tracer.stepper.next_redex(tracer.term)?.is_none();
            Ok(tracer.finish(is_finished, console).map(drop)?)
        })
    }

    pub(super) fn redexes(&mut self, console: &mut dyn Console) -> Result<(), Failure> {
        self.resume(console, |tracer, console| {
            let (redexes, text) = (tracer.stepper.redexes(tracer.term)?, tracer.marked(None)?.plain());
            let width = unicode_width::UnicodeWidthStr::width(text.as_str());
            writeln!(console, "  {text}")?;
            for (number, redex) in (1..).zip(&redexes) {
                let (marked, reason) = (tracer.marked(Some(redex))?, tracer.reason(&redex.reason));
                match marked.underline().filter(|_| width <= LONGEST_UNDERLINED) {
                    Some(underline) => writeln!(console, "--{underline:width$}  {number}: {reason}")?,
                    None => writeln!(console, "-- {number}: {reason} at {}", abbreviate(marked.parts()[1]))?,
                }
            }
            if redexes.is_empty() {
                writeln!(console, "-- there is no redex")?;
            }
            Ok(())
        })
    }

    pub(super) fn pick(&mut self, number: usize, console: &mut dyn Console) -> Result<(), Failure> {
        let mut exists = true;
        self.resume(console, |tracer, console| {
            let redex = tracer.stepper.redexes(tracer.term)?.into_iter().nth(number.wrapping_sub(1));
            exists = redex.is_some();
            redex.map_or(Ok(()), |redex| tracer.take(redex).and_then(|()| tracer.show(console).map(drop)))
        })?;
        if exists {
            Ok(())
        } else {
            Err(refusal(format!("there is no redex {number}"), "`:redexes` numbers them"))
        }
    }

    /// Reads the last step back, and does `work` from there.
    fn resume(&mut self, console: &mut dyn Console, work: impl Work) -> Result<(), Failure> {
        let last = self
            .stepping
            .as_ref()
            .and_then(|stepping| Some((stepping.derivation.last_text()?, stepping.imports.clone())));
        let Some((text, imports)) = last else {
            return Err(refusal(
                "no term is being stepped through",
                "start with `:step TERM`, such as `:step add 2 3`",
            ));
        };
        let mut module = self.read_term(text, false)?;
        module.imports = imports;
        self.trace_in(&module, console, work)
    }

    /// Does `work` on the one term of `module`, which is the last step.
    fn trace_in(
        &mut self,
        module: &Module,
        console: &mut dyn Console,
        work: impl Work,
    ) -> Result<(), Failure> {
        let (Some(stepping), [Statement::Term(expression)]) =
            (&mut self.stepping, &module.script.statements[..])
        else {
            return Ok(());
        };
        let (options, limits) =
            (&Options { trace: false, ..self.options.clone() }, self.options.limits.started());
        let result = Pool::scope(|pool| {
            let (term, stepper) = fold(pool, module, *expression, options, &limits)?;
            let mut tracer = Tracer { derivation: &mut stepping.derivation, stepper, term, options, limits };
            tracer.begin().and_then(|()| work(&mut tracer, console))
        });
        if let Err(error) = result {
            Report { options, steps: stepping.derivation.steps() as u64, console }.failed(error)?;
        }
        Ok(())
    }
}

trait Work: FnOnce(&mut Tracer<'_, '_>, &mut dyn Console) -> Result<(), PrintError> {}

impl<Function: FnOnce(&mut Tracer<'_, '_>, &mut dyn Console) -> Result<(), PrintError>> Work for Function {}
