//! One statement: link it, reduce it, and report the result.

use std::io;

use super::derivation::check;
use super::reduction::{Reduction, linked_rewriter};
use super::tracer::Tracer;
use crate::budget::{Limits, Stats, Stop};
use crate::counted::CompactTerm;
use crate::normalize::Comparison;
use crate::options::{Engine, Form, Options};
use crate::print::Format;
use crate::report::{Answer, Console, Cost, Outcome, Report, Side, explain, failed_assertion};
use crate::scope::{Context, Linker, NamesOfTerm, ResultNames};
use crate::source::{Diagnostic, Problem};
use crate::syntax::{Expression, Statement, Style};
use crate::system::clock::Instant;
use crate::term::{Index, Pool, Term};

/// A pool of at most this many nodes is kept even if it is mostly garbage, since a new one means linking again.
const SMALL_POOL_NODES: usize = 1 << 14;
/// The same with rules. Their memo table goes with the pool, and is worth more than a small pool's speed.
const SMALL_POOL_NODES_WITH_RULES: usize = 1 << 20;
/// A pool is dropped once it takes the memory limit divided by this, so that the next statement has most of the limit.
const MEMORY_LIMIT_DIVISOR: usize = 8;

/// How a statement went.
pub struct Evaluated<Result> {
    pub outcome: Outcome,
    /// The resulting term, if the statement was a term.
    pub result: Option<Result>,
    /// What the statement spent. It is measured only for `--stats` and in the REPL.
    pub cost: Option<Cost>,
}

/// Runs statements of one context in one pool, so that they share its linked definitions and rules.
pub struct StatementRunner<'p, 'm> {
    pool: Pool<'p>,
    context: Context<'m>,
    options: &'m Options,
    linker: Linker<'p, 'm>,
    /// Made when the first statement needs it, since that links the rules.
    reduction: Option<Box<Reduction<'p>>>,
    names: Option<ResultNames<'p, 'm>>,
    source_bytes: usize,
    /// The nodes that only past statements needed.
    garbage: usize,
    /// What the current statement may spend, and what it has spent.
    limits: Limits,
    stats: Stats,
    uses_rules: bool,
}

impl<'p, 'm> StatementRunner<'p, 'm> {
    pub fn new(pool: Pool<'p>, context: Context<'m>, options: &'m Options) -> Self {
        let style = match options.engine {
            _ if options.form != Form::Nf || options.depth.is_some() => Style::Substituted,
            Engine::Machine | Engine::Counted => Style::Lazy,
            Engine::Subst | Engine::Plain => Style::WrittenOut,
        };
        Self {
            pool,
            context,
            options,
            linker: Linker::new(pool, style),
            reduction: None,
            names: None,
            source_bytes: context.footprint(),
            garbage: 0,
            limits: options.limits.clone(),
            stats: Stats::default(),
            uses_rules: false,
        }
    }

    /// Whether a new pool would be worth linking the definitions again.
    pub fn needs_new_pool(&self) -> bool {
        let nodes = self.pool.node_count();
        let small = if self.uses_rules { SMALL_POOL_NODES_WITH_RULES } else { SMALL_POOL_NODES };
        let is_mostly_garbage = 2 * self.garbage > nodes;
        (is_mostly_garbage && nodes > small)
            || self.pool.footprint() > self.options.limits.memory / MEMORY_LIMIT_DIVISOR
    }

    pub fn run(
        &mut self,
        statement: Statement,
        console: &mut dyn Console,
    ) -> io::Result<Evaluated<Term<'p>>> {
        let began = (self.options.stats || self.options.is_repl).then(Instant::now);
        self.limits = self.options.limits.started().holding(self.source_bytes);
        self.stats = Stats::default();
        self.uses_rules = false;
        if statement.is_query() && !matches!(statement, Statement::Assertion(..)) {
            Report { options: self.options, steps: 0, console }
                .heading(self.context.module.source.slice(statement.span()))?;
        }
        let (outcome, result) = match statement {
            Statement::Import(..) | Statement::Definition(..) | Statement::Rule(..) => {
                (Outcome::Success, None)
            }
            Statement::Derivation { name, .. } => {
                let nodes = self.pool.node_count();
                let outcome =
                    check(self.pool, self.context, (name, statement), self.options, &self.limits, console)?;
                self.garbage += self.pool.node_count() - nodes;
                (outcome, None)
            }
            Statement::Term(term) if self.options.keeps_names() => self.trace(term, console)?,
            Statement::Term(term) => self.normalize(term, console)?,
            Statement::Comparison(left, right) => (self.compare([left, right], false, console)?, None),
            Statement::Assertion(left, right) => (self.compare([left, right], true, console)?, None),
        };
        let cost = began.map(|began| {
            let stats = self.stats.then(Stats { memory: self.pool.footprint(), ..Stats::default() });
            Cost { stats, nodes: self.pool.node_count(), time: began.elapsed() }
        });
        if let Some(cost) = cost.filter(|_| self.options.stats) {
            console.note(&cost.to_string());
        }
        Ok(Evaluated { outcome, result, cost })
    }

    fn report(&self, answer: Answer<'_, 'p>, console: &mut dyn Console) -> io::Result<Outcome> {
        let answer = match answer {
            Answer::Stopped(Stop::Loop, _) | Answer::Endless(Stop::Loop) if self.uses_rules => {
                Answer::RulesLoop
            }
            answer => answer,
        };
        Report { options: self.options, steps: self.stats.steps, console }
            .answer(answer, self.limits.holding(self.pool.footprint()))
    }

    /// Links `expressions`, and does `work` on their terms.
    fn evaluate<const COUNT: usize, Output>(
        &mut self,
        expressions: [Expression; COUNT],
        console: &mut dyn Console,
        work: impl FnOnce(&mut Reduction<'p>, [Term<'p>; COUNT]) -> Output,
    ) -> Result<([Term<'p>; COUNT], Output), Stop> {
        console.set_busy(true);
        let result = self.link(expressions).map(|(terms, mut reduction)| {
            let nodes = self.pool.node_count();
            reduction.begin(&terms, self.limits.holding(self.linker.footprint()));
            let output = work(&mut reduction, terms);
            self.stats = reduction.stats;
            self.uses_rules = reduction.uses_rules;
            self.garbage += self.pool.node_count() - nodes + self.linker.take_own_nodes();
            self.reduction = Some(reduction);
            (terms, output)
        });
        console.set_busy(false);
        result
    }

    fn link<const COUNT: usize>(
        &mut self,
        expressions: [Expression; COUNT],
    ) -> Result<([Term<'p>; COUNT], Box<Reduction<'p>>), Stop> {
        let limits = self.limits.without_steps();
        if self.reduction.is_none() {
            let rewriter = linked_rewriter(self.context, &mut self.linker, self.options, &limits)?;
            self.linker.take_own_nodes();
            self.reduction = Some(Box::new(Reduction::new(self.pool, rewriter, self.options)));
        }
        let mut terms = [self.pool.var(Index(0)); COUNT];
        for (term, expression) in terms.iter_mut().zip(expressions) {
            *term = self.linker.link(self.context, expression, limits.clone())?;
        }
        Ok((terms, self.reduction.take().expect("it has just been made")))
    }

    fn normalize(
        &mut self,
        expression: Expression,
        console: &mut dyn Console,
    ) -> io::Result<(Outcome, Option<Term<'p>>)> {
        let Options { form, depth, .. } = *self.options;
        let evaluated = self.evaluate([expression], console, |reduction, [term]| match depth {
            Some(depth) => reduction.boehm_tree(term, depth).map(CompactTerm::from),
            None if form == Form::Unreduced => Ok(term.into()),
            None => reduction.reduce(form, term),
        });
        let term = match evaluated {
            Ok((_, Ok(term))) => term,
            Ok(([term], Err(stop))) if form == Form::Nf && depth.is_none() => {
                return Ok((self.endless(term, stop, console)?, None));
            }
            Ok((_, Err(stop))) | Err(stop) => {
                return Ok((self.report(Answer::Stopped(stop, form), console)?, None));
            }
        };
        // A Böhm tree that is cut off is no reduct of the term, so it does not become the last result.
        Ok((self.show(term, console)?, Some(term.with_runs()).filter(|_| depth.is_none())))
    }

    /// Writes `term` as a result.
    pub fn show(&mut self, term: CompactTerm<'p>, console: &mut dyn Console) -> io::Result<Outcome> {
        let names =
            if self.options.format == Format::Default { self.names_of(term) } else { NamesOfTerm::default() };
        let is_defined = &|name: &str| !self.context.is_free(name);
        self.report(
            Answer::Term { term, own_names: &names.own, prelude_names: &names.prelude, is_defined },
            console,
        )
    }

    /// The definitions whose normal form is `term`.
    fn names_of(&mut self, term: CompactTerm<'p>) -> NamesOfTerm<'m> {
        let Some(term) = ResultNames::to_name(self.pool, term) else { return NamesOfTerm::default() };
        self.names.get_or_insert_with(|| ResultNames::new(self.pool, self.context, self.options.eta)).of(term)
    }

    /// Reports that `term` has no result. A REPL also shows the top of its Böhm tree.
    fn endless(&mut self, term: Term<'p>, stop: Stop, console: &mut dyn Console) -> io::Result<Outcome> {
        let outcome = self.report(Answer::Endless(stop), console)?;
        if self.options.is_repl
            && let Some(reduction) = &mut self.reduction
            && let Some(tree) = reduction.beginning(term, &self.options.limits.started())
        {
            Report { options: self.options, steps: 0, console }.beginning(tree)?;
        }
        Ok(outcome)
    }

    fn trace(
        &mut self,
        expression: Expression,
        console: &mut dyn Console,
    ) -> io::Result<(Outcome, Option<Term<'p>>)> {
        let nodes = self.pool.node_count();
        let options = self.options;
        let traced = match Tracer::new(self.pool, self.context, expression, options, self.limits.clone()) {
            Ok(mut tracer) => {
                let shown = if options.graph {
                    tracer.show_graph(console)
                } else if options.trace || options.format == Format::Proof {
                    Ok(tracer.finish(true, console)?)
                } else {
                    tracer.show_unreduced(console)
                };
                let outcome = shown.or_else(|error| Report { options, steps: 0, console }.failed(error))?;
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
        sides: [Expression; 2],
        is_assertion: bool,
        console: &mut dyn Console,
    ) -> io::Result<Outcome> {
        let source = &self.context.module.source;
        match self.evaluate(sides, console, Reduction::compare) {
            Ok((_, Ok(comparison))) if !is_assertion => {
                self.report(Answer::Comparison(comparison.is_equal), console)
            }
            Ok((_, Ok(Comparison { is_equal: true, .. }))) => Ok(Outcome::Success),
            Ok((terms, Ok(Comparison { normals, .. }))) => {
                let reduced = [0, 1].map(|side| normals[side].map_or(terms[side], CompactTerm::with_runs));
                let difference =
                    self.reduction.as_mut().and_then(|reduction| reduction.difference(reduced, &self.limits));
                let context = self.context;
                let options = self.options;
                let sides = [0, 1].map(|side| Side {
                    span: sides[side].span,
                    normal: normals[side],
                    names: normals[side].map(|normal| self.names_of(normal).own).unwrap_or_default(),
                });
                let is_defined = |name: &str| !context.is_free(name);
                console.diagnostic(&failed_assertion(source, sides, difference, &is_defined, options));
                Ok(Outcome::AssertionFailed)
            }
            Ok((_, Err(stop))) | Err(stop) => {
                if is_assertion {
                    let diagnostic =
                        Diagnostic::new(Problem::Stopped(stop), "this assertion could not be decided");
                    console.diagnostic(&diagnostic.at(
                        source,
                        sides[0].span.to(sides[1].span),
                        explain(stop, self.options),
                    ));
                }
                self.report(Answer::Stopped(stop, Form::Nf), console)
            }
        }
    }
}
