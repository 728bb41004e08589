//! One statement: link it, reduce it, and report the result.

use std::io;
use std::time::Instant;

use super::trace::Tracer;
use crate::budget::{Limits, Meter, Stats, Stop};
use crate::machine::Machine;
use crate::module::{Declaration, Linker, Names, Place, Side, link_rules};
use crate::options::{Engine, Form, Options};
use crate::print::{Format, Printer};
use crate::reduce::Reducer;
use crate::report::{Answer, Console, Cost, Outcome, Report};
use crate::rewrite::Rewriter;
use crate::source::{Diagnostic, Problem};
use crate::syntax::{Expression, Statement, Style};
use crate::term::{Pool, Term, TermSet};

/// How a statement went.
pub struct Evaluated<Result> {
    pub outcome: Outcome,
    /// The term that it ended at, if it was a term.
    pub result: Option<Result>,
    pub cost: Cost,
}

pub struct Evaluator<'p, 'm> {
    pool: Pool<'p>,
    place: Place<'m>,
    options: &'m Options,
    linker: Linker<'p, 'm>,
    written_rules: Vec<Declaration<'m>>,
    /// It keeps its compiled rules and its memo from one statement to the next.
    rewriter: Option<Rewriter<'p>>,
    /// Whether the current statement has gone to the rewriter.
    uses_rules: bool,
    names: Option<Names<'p, 'm>>,
    source_bytes: usize,
    /// The nodes that reductions have added to the pool.
    garbage: usize,
    /// What the current statement may spend, and what it has spent.
    limits: Limits,
    stats: Stats,
}

impl<'p, 'm> Evaluator<'p, 'm> {
    pub fn new(pool: Pool<'p>, place: Place<'m>, options: &'m Options) -> Self {
        let written_rules = place.rules();
        let is_lazy = options.engine == Engine::Machine && options.form == Form::Nf;
        Self {
            pool,
            place,
            options,
            linker: Linker::new(pool, if is_lazy { Style::Lazy } else { Style::Substituted }),
            written_rules,
            rewriter: None,
            uses_rules: false,
            names: None,
            source_bytes: place.footprint(),
            garbage: 0,
            limits: Limits::default(),
            stats: Stats::default(),
        }
    }

    /// Whether a new pool would be worth linking the definitions again.
    pub fn is_cluttered(&self) -> bool {
        let (nodes, bytes) = (self.pool.node_count(), self.pool.footprint());
        (2 * self.garbage > nodes && nodes > 1 << 16) || bytes > self.options.limits.memory / 8
    }

    pub fn run(
        &mut self,
        statement: Statement,
        console: &mut dyn Console,
    ) -> io::Result<Evaluated<Term<'p>>> {
        let began = Instant::now();
        self.limits = self.options.limits.started().holding(self.source_bytes);
        (self.stats, self.uses_rules) = (Stats::default(), false);
        let (outcome, result) = match statement {
            Statement::Import(..) | Statement::Definition(..) | Statement::Rule(..) => {
                (Outcome::Success, None)
            }
            Statement::Term(term) if self.options.trace => self.trace(term, console)?,
            Statement::Term(term) => self.normalize(term, console)?,
            Statement::Comparison(left, right) => (self.compare([left, right], false, console)?, None),
            Statement::Assertion(left, right) => (self.compare([left, right], true, console)?, None),
        };
        let stats = self.stats.then(Stats { memory: self.pool.footprint(), ..Stats::default() });
        let cost = Cost { stats, nodes: self.pool.node_count(), time: began.elapsed() };
        if self.options.stats {
            console.note(&cost.to_string());
        }
        Ok(Evaluated { outcome, result, cost })
    }

    fn report(&self, answer: Answer<'_, 'p>, console: &mut dyn Console) -> io::Result<Outcome> {
        Report { options: self.options, steps: self.stats.steps, console }
            .answer(answer, self.limits.holding(self.pool.footprint()))
    }

    fn normalize(
        &mut self,
        expression: Expression,
        console: &mut dyn Console,
    ) -> io::Result<(Outcome, Option<Term<'p>>)> {
        console.set_busy(true);
        let result = self.evaluate(expression, self.options.form);
        console.set_busy(false);
        let term = match result {
            Ok(term) => term,
            Err(stop) => return Ok((self.report(self.stopped(stop, self.options.form), console)?, None)),
        };
        let mut names = Default::default();
        if self.options.format == Format::Default && Names::may_name(term) {
            names = self
                .names
                .get_or_insert_with(|| Names::new(self.pool, self.place, self.options.eta))
                .of(term);
        }
        let answer = Answer::Term { term, own_names: &names.own, prelude_names: &names.prelude };
        Ok((self.report(answer, console)?, Some(term)))
    }

    fn trace(
        &mut self,
        expression: Expression,
        console: &mut dyn Console,
    ) -> io::Result<(Outcome, Option<Term<'p>>)> {
        let (nodes, options) = (self.pool.node_count(), self.options);
        let traced = match Tracer::new(self.pool, self.place, expression, options, self.limits.clone()) {
            Ok(mut tracer) => {
                let outcome = tracer.finish(true, console)?;
                self.stats.steps = tracer.derivation.steps().len() as u64;
                // Only a REPL has a use for the last term.
                (outcome, if options.is_repl { tracer.result() } else { None })
            }
            Err(stop) => (self.report(Answer::Stopped(stop, options.form), console)?, None),
        };
        self.garbage += self.pool.node_count() - nodes;
        Ok(traced)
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
            Ok((one, other)) => self.report(Answer::Comparison(one == other), console),
            Err(stop) => {
                if is_assertion {
                    let diagnostic =
                        Diagnostic::new(Problem::Stopped(stop), "this assertion could not be decided");
                    console.diagnostic(&diagnostic.at(
                        &self.place.module.source,
                        left.span.to(right.span),
                        "",
                    ));
                }
                self.report(self.stopped(stop, Form::Nf), console)
            }
        }
    }

    fn evaluate(&mut self, expression: Expression, form: Form) -> Result<Term<'p>, Stop> {
        let term = self.linker.link(self.place, expression, self.limits.without_steps())?;
        if self.rewriter.is_none() {
            let mut linker = Linker::new(self.pool, Style::Substituted);
            let mut link = |place, expression, side| match side {
                Side::Left => linker.link(place, expression, self.limits.without_steps()),
                Side::Right => self.linker.link(place, expression, self.limits.without_steps()),
            };
            let rules = link_rules(self.pool, &self.written_rules, &mut link)?;
            let mut rewriter = Rewriter::new(self.pool, rules).with_innermost(self.options.innermost);
            rewriter.mode.uses_machine = self.options.engine == Engine::Machine;
            rewriter.mode.is_plain = self.options.engine == Engine::Plain;
            self.rewriter = Some(rewriter);
        }
        let nodes = self.pool.node_count();
        let result = self.reduce(term, form);
        self.garbage += self.pool.node_count() - nodes;
        result
    }

    fn reduce(&mut self, mut term: Term<'p>, form: Form) -> Result<Term<'p>, Stop> {
        let (mut seen, mut rounds) = (TermSet::default(), Meter::new(self.limits.clone()));
        loop {
            let reduced = self.reduce_without_eta(term, form)?;
            term = if self.options.eta { self.reducer().eta(reduced)? } else { reduced };
            // An η-step can make a rule match, though it never makes a β-redex.
            if term == reduced || !self.uses_rules {
                return Ok(term);
            }
            if !seen.insert(term) {
                return Err(Stop::Loop);
            }
            rounds.spend(1).and_then(|()| rounds.check(self.pool.footprint()))?;
        }
    }

    fn reduce_without_eta(&mut self, term: Term<'p>, form: Form) -> Result<Term<'p>, Stop> {
        let limits = self.limits.holding(self.linker.footprint());
        let (result, stats) =
            match self.rewriter.as_mut().filter(|rewriter| rewriter.rules().may_rewrite(term)) {
                Some(rewriter) => {
                    rewriter.set_limits(limits);
                    self.uses_rules = true;
                    let result = match form {
                        Form::Nf => rewriter.nf(term),
                        Form::Hnf => rewriter.hnf(term),
                        Form::Whnf => rewriter.whnf(term),
                    };
                    (result, rewriter.stats())
                }
                None if (self.options.engine, form) == (Engine::Machine, Form::Nf) => {
                    let mut machine = Machine::new(self.pool).with_limits(limits);
                    (machine.nf(term), machine.stats())
                }
                None => {
                    let mut reducer = self.reducer();
                    let result = match form {
                        Form::Nf => reducer.nf(term),
                        Form::Hnf => reducer.hnf(term),
                        Form::Whnf => reducer.whnf(term),
                    };
                    (result, reducer.stats())
                }
            };
        self.stats = self.stats.then(stats);
        result
    }

    fn reducer(&self) -> Reducer<'p> {
        let reducer = if self.options.engine == Engine::Plain {
            Reducer::plain(self.pool)
        } else {
            Reducer::new(self.pool)
        };
        reducer.with_limits(self.limits.holding(self.linker.footprint()))
    }

    /// The answer for a reduction that ended with `stop`.
    fn stopped(&self, stop: Stop, form: Form) -> Answer<'static, 'p> {
        if stop == Stop::Loop && self.uses_rules { Answer::RulesLoop } else { Answer::Stopped(stop, form) }
    }

    fn assert(&self, sides: [(Expression, Term<'p>); 2], console: &mut dyn Console) -> Outcome {
        if sides[0].1 == sides[1].1 {
            return Outcome::Success;
        }
        let printer = Printer::new(Format::Value).ascii(self.options.ascii).reading(self.options.reading);
        let failure = Diagnostic::new(Problem::Assertion, "this assertion does not hold");
        console.diagnostic(&sides.into_iter().fold(failure, |diagnostic, (expression, term)| {
            diagnostic.at(
                &self.place.module.source,
                expression.span,
                format!("this is {}", printer.brief(term)),
            )
        }));
        Outcome::AssertionFailed
    }
}
