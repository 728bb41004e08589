//! One statement: link it, reduce it, and report the result.

use std::cell::OnceCell;
use std::io;
use std::time::Instant;

use super::console::Console;
use super::link::Linker;
use super::module::Module;
use super::naming::{LARGEST_TERM, names_by_term};
use super::options::{Engine, Form, Options};
use super::report::{Outcome, Report, stats_line};
use crate::budget::{Limits, Stats, Stop};
use crate::machine::Machine;
use crate::print::{Format, Printer, Remarks};
use crate::reduce::Reducer;
use crate::source::{Diagnostic, Problem};
use crate::syntax::{Expression, Statement, Style};
use crate::term::{Pool, Term, TermMap};

pub struct Evaluator<'p, 'm> {
    pool: Pool<'p>,
    module: &'m Module,
    options: &'m Options,
    linker: Linker<'p, 'm>,
    names: OnceCell<TermMap<'p, Vec<&'m str>>>,
    module_bytes: usize,
    /// The nodes that reductions have added to the pool.
    leavings: usize,
    /// What the current statement may spend, and what it has spent.
    limits: Limits,
    stats: Stats,
}

impl<'p, 'm> Evaluator<'p, 'm> {
    pub fn new(pool: Pool<'p>, module: &'m Module, options: &'m Options) -> Self {
        let is_lazy = options.engine == Engine::Machine && options.form == Form::Nf;
        Self {
            pool,
            module,
            options,
            linker: Linker::new(pool, if is_lazy { Style::Lazy } else { Style::Substituted }),
            names: OnceCell::new(),
            module_bytes: module.footprint(),
            leavings: 0,
            limits: Limits::default(),
            stats: Stats::default(),
        }
    }

    /// Whether a new pool would be worth linking the definitions again.
    pub fn is_cluttered(&self) -> bool {
        let (nodes, bytes) = (self.pool.node_count(), self.pool.footprint());
        (2 * self.leavings > nodes && nodes > 1 << 16) || bytes > self.options.limits.memory / 8
    }

    pub fn run(&mut self, statement: Statement, console: &mut dyn Console) -> io::Result<Outcome> {
        let (left, right) = match statement {
            Statement::Import(..) | Statement::Definition(..) => return Ok(Outcome::Success),
            Statement::Term(term) => (term, None),
            Statement::Comparison(left, right) | Statement::Assertion(left, right) => (left, Some(right)),
        };
        let began = Instant::now();
        self.limits = self.options.limits.started().holding(self.module_bytes);
        self.stats = Stats::default();
        // Equality is of normal forms: two head forms can differ though their terms are equal.
        let form = if right.is_some() { Form::Nf } else { self.options.form };

        console.set_busy(true);
        let results = self
            .evaluate(left, form)
            .and_then(|left| Ok((left, right.map(|right| self.evaluate(right, form)).transpose()?)));
        console.set_busy(false);
        let elapsed = began.elapsed();

        let mut report = Report { options: self.options, steps: self.stats.steps, console };
        let outcome = match (results, statement) {
            (Err(stop), Statement::Assertion(left, right)) => {
                let diagnostic =
                    Diagnostic::new(Problem::Stopped(stop), "this assertion could not be decided");
                report.console.diagnostic(&diagnostic.at(&self.module.source, left.span.to(right.span), ""));
                report.stopped(stop, form)?
            }
            (Err(stop), _) => report.stopped(stop, form)?,
            (Ok((term, None)), _) => {
                let printer = self.options.printer(self.limits.holding(self.pool.footprint()));
                let remarks = Remarks { names: self.names_of(term), steps: self.stats.steps };
                report.printed(|sink| printer.write_result(term, remarks, sink))?
            }
            (Ok((one, Some(other))), Statement::Assertion(left, right)) => {
                self.assert([(left, one), (right, other)], report.console)
            }
            (Ok((one, Some(other))), _) => report.comparison(one == other)?,
        };
        if self.options.stats {
            let stats = self.stats.then(Stats { memory: self.pool.footprint(), ..Stats::default() });
            console.note(&stats_line(stats, self.pool.node_count(), elapsed));
        }
        Ok(outcome)
    }

    fn evaluate(&mut self, expression: Expression, form: Form) -> Result<Term<'p>, Stop> {
        let term = self.linker.link(self.module, expression, self.limits.without_steps())?;
        let nodes = self.pool.node_count();
        let result = self.reduce(term, form);
        self.leavings += self.pool.node_count() - nodes;
        result
    }

    fn reduce(&mut self, term: Term<'p>, form: Form) -> Result<Term<'p>, Stop> {
        let (pool, limits) = (self.pool, self.limits.holding(self.linker.footprint()));
        let reducer = || {
            let reducer =
                if self.options.engine == Engine::Plain { Reducer::plain(pool) } else { Reducer::new(pool) };
            reducer.with_limits(limits.clone())
        };
        let (result, stats) = if (self.options.engine, form) == (Engine::Machine, Form::Nf) {
            let mut machine = Machine::new(pool).with_limits(limits.clone());
            (machine.nf(term), machine.stats())
        } else {
            let mut reducer = reducer();
            let result = match form {
                Form::Nf => reducer.nf(term),
                Form::Hnf => reducer.hnf(term),
                Form::Whnf => reducer.whnf(term),
            };
            (result, reducer.stats())
        };
        self.stats = self.stats.then(stats);
        if self.options.eta { reducer().eta(result?) } else { result }
    }

    fn names_of(&self, term: Term<'p>) -> &[&'m str] {
        if self.options.format != Format::Default || term.capped_size() > LARGEST_TERM {
            return &[];
        }
        let names = self.names.get_or_init(|| names_by_term(self.pool, self.module, self.options.eta));
        names.get(&term).map_or(&[], Vec::as_slice)
    }

    fn assert(&self, sides: [(Expression, Term<'p>); 2], console: &mut dyn Console) -> Outcome {
        if sides[0].1 == sides[1].1 {
            return Outcome::Success;
        }
        let printer = Printer::new(Format::Value).ascii(self.options.ascii).reading(self.options.reading);
        let failure = Diagnostic::new(Problem::Assertion, "this assertion does not hold");
        console.diagnostic(&sides.into_iter().fold(failure, |diagnostic, (expression, term)| {
            diagnostic.at(&self.module.source, expression.span, format!("this is {}", printer.brief(term)))
        }));
        Outcome::AssertionFailed
    }
}
