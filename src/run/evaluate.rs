//! One statement: link it, reduce it, and report the result.

use std::cell::OnceCell;
use std::io;
use std::time::Instant;

use crate::budget::{Limits, Stats, Stop};
use crate::machine::Machine;
use crate::module::file::Module;
use crate::module::fold::fold;
use crate::module::link::Linker;
use crate::module::naming::{LARGEST_TERM, names_by_term};
use crate::module::rules::link_rules;
use crate::options::{Engine, Form, Options};
use crate::print::{Format, Printer, Remarks};
use crate::reduce::Reducer;
use crate::report::console::Console;
use crate::report::derivation::{Derivation, Tracer};
use crate::report::{Outcome, Report, stats_line};
use crate::rewrite::{Rewriter, Rules};
use crate::source::{Diagnostic, Problem};
use crate::syntax::{Expression, Statement, Style};
use crate::term::{Pool, Term, TermMap};

/// What a REPL remembers of the last statements.
#[derive(Debug, Default)]
pub struct Last {
    /// The text of the last term's result.
    pub result: Option<String>,
    pub stats: Option<String>,
}

pub struct Evaluator<'p, 'm> {
    pool: Pool<'p>,
    module: &'m Module,
    options: &'m Options,
    linker: Linker<'p, 'm>,
    rules: Option<Rules<'p>>,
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
        let is_lazy =
            options.engine == Engine::Machine && options.form == Form::Nf && module.rules().is_empty();
        Self {
            pool,
            module,
            options,
            linker: Linker::new(pool, if is_lazy { Style::Lazy } else { Style::Substituted }),
            rules: None,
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

    pub fn run(
        &mut self,
        statement: Statement,
        last: Option<&mut Last>,
        console: &mut dyn Console,
    ) -> io::Result<Outcome> {
        let began = Instant::now();
        self.limits = self.options.limits.started().holding(self.module_bytes);
        self.stats = Stats::default();
        let (outcome, result) = match statement {
            Statement::Import(..) | Statement::Definition(..) | Statement::Rule(..) => {
                return Ok(Outcome::Success);
            }
            Statement::Term(term) if self.options.trace => (self.trace(term, console)?, None),
            Statement::Term(term) => self.normalize(term, console)?,
            Statement::Comparison(left, right) => (self.compare([left, right], false, console)?, None),
            Statement::Assertion(left, right) => (self.compare([left, right], true, console)?, None),
        };
        let stats = self.stats.then(Stats { memory: self.pool.footprint(), ..Stats::default() });
        let (nodes, elapsed) = (self.pool.node_count(), began.elapsed());
        if self.options.stats {
            console.note(&stats_line(stats, nodes, elapsed));
        }
        if let Some(last) = last {
            last.stats = Some(stats_line(stats, nodes, elapsed));
            if let Some(result) = result {
                let limits = self.options.limits.holding(self.pool.footprint());
                last.result = Printer::new(Format::Shared).with_limits(limits).print(result).ok();
            }
        }
        Ok(outcome)
    }

    fn report<'a>(&'a self, console: &'a mut dyn Console) -> Report<'a> {
        Report { options: self.options, steps: self.stats.steps, console }
    }

    fn normalize(
        &mut self,
        expression: Expression,
        console: &mut dyn Console,
    ) -> io::Result<(Outcome, Option<Term<'p>>)> {
        console.set_busy(true);
        let result = self.evaluate(expression, self.options.form);
        console.set_busy(false);
        let outcome = match result {
            Ok(term) => {
                let printer = self.options.printer(self.limits.holding(self.pool.footprint()));
                let remarks = Remarks { names: self.names_of(term), steps: self.stats.steps };
                self.report(console).printed(|sink| printer.write_result(term, remarks, sink))?
            }
            Err(stop) => self.report(console).stopped(stop, self.options.form)?,
        };
        Ok((outcome, result.ok()))
    }

    fn trace(&mut self, expression: Expression, console: &mut dyn Console) -> io::Result<Outcome> {
        let (options, limits, mut derivation) = (self.options, self.limits.clone(), Derivation::default());
        let nodes = self.pool.node_count();
        let outcome = match fold(self.pool, self.module, expression, options, &limits) {
            Ok((term, stepper)) => {
                Tracer { derivation: &mut derivation, stepper, term, options, limits }.finish(true, console)
            }
            Err(stop) => self.report(console).stopped(stop, options.form),
        };
        self.leavings += self.pool.node_count() - nodes;
        self.stats.steps = derivation.steps() as u64;
        outcome
    }

    fn compare(
        &mut self,
        [left, right]: [Expression; 2],
        is_assertion: bool,
        console: &mut dyn Console,
    ) -> io::Result<Outcome> {
        console.set_busy(true);
        // Equality is of normal forms: two head forms can differ though their terms are equal.
        let results =
            self.evaluate(left, Form::Nf).and_then(|one| Ok((one, self.evaluate(right, Form::Nf)?)));
        console.set_busy(false);
        match results {
            Ok((one, other)) if is_assertion => Ok(self.assert([(left, one), (right, other)], console)),
            Ok((one, other)) => self.report(console).comparison(one == other),
            Err(stop) => {
                if is_assertion {
                    let diagnostic =
                        Diagnostic::new(Problem::Stopped(stop), "this assertion could not be decided");
                    console.diagnostic(&diagnostic.at(&self.module.source, left.span.to(right.span), ""));
                }
                self.report(console).stopped(stop, Form::Nf)
            }
        }
    }

    fn evaluate(&mut self, expression: Expression, form: Form) -> Result<Term<'p>, Stop> {
        let term = self.linker.link(self.module, expression, self.limits.without_steps())?;
        if self.rules.is_none() {
            let link = |module, side, _| self.linker.link(module, side, self.limits.without_steps());
            self.rules = Some(link_rules(self.pool, self.module, link)?);
        }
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
        let (result, stats) = if let Some(rules) = self.rules.clone().filter(|rules| rules.may_rewrite(term))
        {
            let mut rewriter = Rewriter::with_tables(pool, rules, self.options.engine != Engine::Plain)
                .with_limits(limits.clone());
            let result = match form {
                Form::Nf => rewriter.nf(term),
                Form::Hnf => rewriter.hnf(term),
                Form::Whnf => rewriter.whnf(term),
            };
            (result, rewriter.stats())
        } else if (self.options.engine, form) == (Engine::Machine, Form::Nf) {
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
