//! Expressions to terms for stepping, in which defined names stay names.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::context::{Declaration, Meaning, Place};
use super::link::Linker;
use super::rules::{Side, link_rules};
use crate::budget::{Limits, Meter, Stop};
use crate::options::Options;
use crate::reduce::Calculus;
use crate::step::Stepper;
use crate::syntax::{Expression, Style, elaborate, undefined_name};
use crate::term::{Pool, Term, TermMap, numeral, remap};

/// A big step's result can fold back to one of this many definitions, beside those that the term uses.
const MOST_NAMES_FOR_RESULTS: usize = 1_000;

/// Makes terms whose names mean what they mean at one place, so that each step reads back there.
pub struct Folding<'p, 'm> {
    pool: Pool<'p>,
    top: Place<'m>,
    limits: Limits,
    /// Writes out the definitions that have no name at `top`.
    hidden: Linker<'p, 'm>,
    /// The definitions whose names have been left in terms.
    folded: IndexSet<Declaration<'m>>,
    /// A free variable whose name is defined at `top` is shown with another name.
    stand_ins: FxHashMap<&'p str, Term<'p>>,
}

impl<'p, 'm> Folding<'p, 'm> {
    pub fn new(pool: Pool<'p>, top: Place<'m>, limits: &Limits) -> Self {
        let (hidden, limits) = (Linker::new(pool, Style::AsWritten), limits.without_steps());
        Self { pool, top, limits, hidden, folded: IndexSet::new(), stand_ins: FxHashMap::default() }
    }

    /// The terms of `expressions`, and a stepper that knows every definition and rule that they can come to need.
    pub fn start(
        &mut self,
        expressions: &[Expression],
        options: &Options,
    ) -> Result<(Vec<Term<'p>>, Stepper<'p>), Stop> {
        let (pool, top) = (self.pool, self.top);
        let terms =
            expressions.iter().map(|&expression| self.fold(top, expression)).collect::<Result<_, _>>()?;
        if options.big_steps {
            self.folded
                .extend(top.definitions().filter(|&found| top.sees(found)).take(MOST_NAMES_FOR_RESULTS));
        }
        let mut patterns = Linker::new(pool, Style::Substituted);
        let rules = link_rules(pool, &self.top.rules(), &mut |place, expression, side| match side {
            Side::Left => {
                let pattern = patterns.link(place, expression, self.limits.clone())?;
                self.with_stand_ins(pattern)
            }
            Side::Right => self.fold(place, expression),
        })?;
        let mut stepper = Stepper::new(pool)
            .with_evaluation(options.evaluation())
            .with_eta(options.eta)
            .with_big_steps(options.big_steps)
            .with_rules(rules)
            .with_innermost(options.innermost)
            .with_guard_steps(options.limits.steps);
        let mut done = 0;
        while let Some(&definition) = self.folded.get_index(done) {
            stepper = stepper.define(definition.name(), self.fold(definition.place, definition.value())?);
            done += 1;
        }
        Ok((terms, stepper.with_limits(self.limits.clone())))
    }

    /// The ordinary term that a folded one stands for.
    pub fn unfold(&self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        let mut values: TermMap<'p, Term<'p>> =
            self.stand_ins.iter().map(|(name, &stand_in)| (stand_in, pool.free(name))).collect();
        let mut linker = Linker::new(pool, Style::Lazy);
        for name in term.free_names() {
            let value = linker.link_name(self.top, name.as_str(), self.limits.clone())?;
            values.entry(pool.free(name.as_str())).or_insert(value);
        }
        self.replace_names(pool.anonymous(term), &values)
    }

    fn fold(&mut self, place: Place<'m>, expression: Expression) -> Result<Term<'p>, Stop> {
        let (pool, script) = (self.pool, &place.module.script);
        let mut calculus = Calculus::new(pool, self.limits.clone());
        elaborate(&mut calculus, script, expression, Style::AsWritten, &mut |calculus, symbol, _| {
            let name = script.name(symbol);
            match place.resolve(name) {
                Meaning::Definition(definition) if self.top.sees(definition) => {
                    self.folded.insert(definition);
                    Ok(pool.free(name))
                }
                Meaning::Free if self.top.is_free(name) => Ok(pool.free(name)),
                Meaning::Free if numeral(name).is_some() => undefined_name(calculus, name, Style::AsWritten),
                // The name means something else at the top, so it cannot stay.
                _ => {
                    let value = self.hidden.link_name(place, name, self.limits.clone())?;
                    self.with_stand_ins(value)
                }
            }
        })
    }

    /// `term`, with its free variables kept apart from the names that are defined at the top.
    fn with_stand_ins(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let mut values = TermMap::default();
        for name in term.free_names().into_iter().map(|name| name.as_str()) {
            if self.top.is_free(name) {
                continue;
            }
            if !self.stand_ins.contains_key(name) {
                let is_taken =
                    |fresh: &str| self.stand_ins.values().any(|&taken| taken == self.pool.free(fresh));
                self.stand_ins.insert(name, self.pool.free(&self.top.fresh_name(name, is_taken)));
            }
            values.insert(self.pool.free(name), self.stand_ins[name]);
        }
        self.replace_names(term, &values)
    }

    /// `term`, with closed terms in place of some free variables.
    fn replace_names(&self, term: Term<'p>, values: &TermMap<'p, Term<'p>>) -> Result<Term<'p>, Stop> {
        remap(self.pool, &mut Meter::new(self.limits.clone()), term, |part, _| {
            values.get(&part).copied().or((!part.has_free_names()).then_some(part))
        })
    }
}
