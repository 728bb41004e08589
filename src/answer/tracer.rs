//! Taking the steps of a derivation and showing them, for `--trace` and for the REPL's stepping.

use std::io;

use crate::budget::{Limits, Meter, Slice, Stop};
use crate::diverge::Prover;
use crate::memo::Metered;
use crate::options::{Form, Options};
use crate::print::{Format, Names, PrintError};
use crate::report::{Answer, Console, Outcome, Report, StepWriter};
use crate::scope::{Context, Folding, StepLinker};
use crate::step::{Derivation, Evaluation, Reason, Redex, Stepper};
use crate::syntax::Expression;
use crate::term::{Pool, Position, Term};

/// The most steps that are shown at once, unless the step limit is set. Without it a trace could print for ever.
const USUAL_STEP_LIMIT: u64 = 10_000;

/// The most edges of a graph, unless the step limit is set. Graphviz cannot make many more readable.
const USUAL_EDGE_LIMIT: u64 = 200;

/// What the prover may spend when a trace meets its step limit. More would prove more, but delay the report.
const PROVER_STEPS: u64 = 100_000;

/// A derivation in progress, with the stepper that extends it.
pub struct Tracer<'p, 'm> {
    pub derivation: Derivation<'p>,
    pool: Pool<'p>,
    stepper: Stepper<'p>,
    linker: StepLinker<'p, 'm>,
    /// Whether a rule could apply to some term of the derivation.
    has_rules: bool,
    options: &'m Options,
    limits: Limits,
    /// The name of the derivation as a proof. It comes from where the term is, so that no two in a file share one.
    title: String,
}

/// Why a run of steps ended, if it met no limit.
enum End {
    Finished,
    /// The last term is the one with this number again.
    Cycle(usize),
    /// The user declined to see more steps.
    Paused,
}

impl<'p, 'm> Tracer<'p, 'm> {
    /// A derivation that starts at `expression`, and has no steps yet.
    pub fn new(
        pool: Pool<'p>,
        context: Context<'m>,
        expression: Expression,
        options: &'m Options,
        limits: Limits,
    ) -> Result<Self, Stop> {
        let mut linker = StepLinker::new(pool, context, &limits);
        let folding = if options.big_steps { Folding::ToAnyName } else { Folding::ToUsedNames };
        let (terms, stepper) = linker.start(&[expression], folding, options)?;
        let start = terms[0];
        let (line, line_start) = context.module.source.line_at(expression.span.start);
        let title = match expression.span.start - line_start {
            0 => format!("line-{line}"),
            column => format!("line-{line}-{}", column + 1),
        };
        let has_rules = stepper.may_rewrite(start);
        Ok(Self {
            derivation: Derivation::new(pool, start),
            pool,
            stepper,
            linker,
            has_rules,
            options,
            limits,
            title,
        })
    }

    pub fn next_redex(&mut self) -> Result<Option<Redex<'p>>, Stop> {
        self.stepper.next_redex(self.derivation.last())
    }

    pub fn redexes(&mut self) -> Result<Vec<Redex<'p>>, Stop> {
        self.stepper.redexes(self.derivation.last())
    }

    /// Contracts `redex` in the last term, and records the step.
    pub fn take(&mut self, redex: Redex<'p>) -> Result<(), Stop> {
        if let Some(step) = self.stepper.contract(self.derivation.last(), redex)? {
            self.derivation.push(step);
        }
        Meter::new(self.limits.clone()).check(self.footprint())
    }

    /// The last term with its defined names written out, unless that meets a limit.
    pub fn result(&self) -> Option<Term<'p>> {
        self.linker.unfold(self.derivation.last()).ok()
    }

    fn footprint(&self) -> usize {
        self.derivation.footprint() + self.stepper.footprint()
    }

    pub fn writer(&self) -> StepWriter<'_> {
        StepWriter {
            options: self.options,
            limits: self.limits.holding(self.footprint()),
            title: &self.title,
        }
    }

    /// Shows the last term, and returns the redex that comes next.
    pub fn show(&mut self, console: &mut dyn Console) -> Result<Option<Redex<'p>>, PrintError> {
        self.show_from(self.derivation.steps().len(), console)
    }

    /// As [`Self::show`], for every term from the one with the number `first`.
    pub fn show_from(
        &mut self,
        first: usize,
        console: &mut dyn Console,
    ) -> Result<Option<Redex<'p>>, PrintError> {
        let next = self.next_redex()?;
        // These formats would take a defined name for a free variable.
        if self.options.format.writer().names == Names::WrittenOut {
            for number in first..=self.derivation.steps().len() {
                let term = self.linker.unfold(self.derivation.term(number))?;
                let is_finished = self.derivation.redex_in(number).or(next.as_ref()).is_none();
                let writer = self.writer();
                writer.unfolded(term, &writer.comment(&self.derivation, number, is_finished)?, console)?;
            }
        } else {
            self.writer().write(&self.derivation, first, next.as_ref(), console)?;
        }
        Ok(next)
    }

    /// Shows the first term as it was written. In a tree, its next redex is marked.
    pub fn show_unreduced(&mut self, console: &mut dyn Console) -> Result<Outcome, PrintError> {
        let next = if self.options.format == Format::Tree { self.next_redex()? } else { None };
        let printer = self.options.printer(self.limits.clone());
        let term = self.derivation.term(0);
        match self.options.format {
            Format::Tree => {
                writeln!(console, "{}", printer.tree(term, next.as_ref().map(|next| &next.position))?)?
            }
            Format::Latex => writeln!(console, r"\ensuremath{{{}}}", printer.as_written(term)?)?,
            _ => writeln!(console, "{}", printer.as_written(term)?)?,
        }
        Ok(console.flush().map(|()| Outcome::Success)?)
    }

    /// Shows every way to reduce the first term.
    pub fn show_graph(&mut self, console: &mut dyn Console) -> Result<Outcome, PrintError> {
        let mut options = self.options.clone();
        let most_edges = usize::try_from(*options.limits.steps.get_or_insert(USUAL_EDGE_LIMIT));
        let graph = self.stepper.graph(self.derivation.term(0), most_edges.unwrap_or(usize::MAX))?;
        writeln!(console, "{}", self.writer().graph(&graph)?)?;
        if graph.cut.is_empty() {
            return Ok(console.flush().map(|()| Outcome::Success)?);
        }
        Ok(Report { options: &options, steps: graph.edges.len() as u64, console }
            .failed(Stop::Steps.into())?)
    }

    /// Takes and shows every step to the end. With `shows_first`, the term that it starts from is shown too.
    pub fn finish(&mut self, shows_first: bool, console: &mut dyn Console) -> io::Result<Outcome> {
        let mut options = self.options.clone();
        let limit = *options.limits.steps.get_or_insert(USUAL_STEP_LIMIT);
        let first = self.derivation.steps().len() + usize::from(!shows_first);
        let mut result = self.run(shows_first, limit, console);
        if self.writer().writes_document() && first <= self.derivation.steps().len() {
            // The steps so far are worth having even when the time is up.
            self.limits = options.limits.started();
            let next = match self.next_redex() {
                Ok(next) => next,
                Err(_) => Some(Redex { position: Position::default(), reason: Reason::Normalize }),
            };
            result = self.writer().write(&self.derivation, first, next.as_ref(), console).and(result);
        }
        let last = self.derivation.steps().len();
        let form = options.evaluation().form();
        let is_limited = matches!(result, Err(PrintError::Stopped(Stop::Steps)));
        let diverges = is_limited && !self.has_rules && self.is_proved_to_lack(form);
        let mut report = Report { options: &options, steps: last as u64, console };
        match result {
            _ if diverges => report.answer(Answer::Stopped(Stop::Diverges, form), self.limits.clone()),
            Ok(End::Finished | End::Paused) => report.console.flush().map(|()| Outcome::Success),
            Ok(End::Cycle(earlier)) => {
                let cycle = format!("a cycle: step {last} is step {earlier} again");
                // Normal order finds a normal form if there is one. A cycle in another order proves nothing.
                match options.evaluation() {
                    _ if self.has_rules => report.comment("stopped", &format!("the rules loop: {cycle}"))?,
                    Evaluation::Normal => report.comment("no normal form", &cycle)?,
                    _ => report.comment("stopped", &format!("{cycle}, so this strategy never ends"))?,
                }
                Ok(Outcome::NoResult)
            }
            Err(PrintError::Stopped(Stop::Loop)) if self.has_rules => {
                report.answer(Answer::RulesLoop, self.limits.clone())
            }
            Err(error) => report.failed(error),
        }
    }

    /// Whether the prover shows that the first term has no `form`. That says more than reporting the step limit.
    fn is_proved_to_lack(&self, form: Form) -> bool {
        let proof = Slice::aside(PROVER_STEPS).within(&self.limits, |limits| {
            Prover::new(self.pool)
                .with_limits(limits)
                .proves_no(form, self.linker.unfold(self.derivation.term(0))?)
        });
        proof == Ok(Some(true))
    }

    /// Takes the steps, and shows each as it comes unless the format needs them all first.
    fn run(&mut self, shows_first: bool, limit: u64, console: &mut dyn Console) -> Result<End, PrintError> {
        let first = self.derivation.steps().len();
        let shows_each = !self.writer().writes_document();
        let mut next = if shows_first && shows_each { self.show(console)? } else { self.next_redex()? };
        while let Some(redex) = next {
            if (self.derivation.steps().len() - first) as u64 >= limit {
                return Err(Stop::Steps.into());
            }
            if self.options.is_repl && !console.wants_more() {
                return Ok(End::Paused);
            }
            self.take(redex)?;
            next = if shows_each { self.show(console)? } else { self.next_redex()? };
            // Earlier steps may have been picked by hand, so only a cycle since then is the strategy's own.
            if self.derivation.has_cycle_since(first)
                && let Some(earlier) = self.derivation.repeats(self.derivation.steps().len())
            {
                return Ok(End::Cycle(earlier));
            }
        }
        Ok(End::Finished)
    }
}
