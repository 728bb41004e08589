//! Linking for the stepper: a defined name stays a name, until a step unfolds it.

use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use super::context::{Context, Declaration, Meaning};
use super::link::Linker;
use super::rules::{Side, link_rules};
use crate::budget::{Limits, Meter, Stop};
use crate::options::Options;
use crate::reduce::Calculus;
use crate::rewrite::Hole;
use crate::source::{spell, unquote};
use crate::step::{Evaluation, Stepper};
use crate::syntax::{Expression, Style, elaborate, leaf, undefined_name};
use crate::term::{Name, Pool, Term, TermMap, made_numeral, numeral, remap};

/// A result can be shown as the name of one of this many definitions, beside those that the term uses.
/// Each has to be linked before the first step.
const MOST_NAMES_FOR_RESULTS: usize = 1_000;

/// Which definitions a stepper must know so that it can fold its results, beside those that the terms use.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Folding {
    /// None, since no result is shown.
    Never,
    /// Those of numerals, so that no result is shown as a numeral that means something else.
    ToUsedNames,
    ToAnyName,
}

/// Makes terms whose names are all resolved in the context `shown_in`, so that each printed step reads back there.
pub struct StepLinker<'p, 'm> {
    pool: Pool<'p>,
    shown_in: Context<'m>,
    limits: Limits,
    /// Writes out the definitions that are shadowed or not visible in `shown_in`.
    inliner: Linker<'p, 'm>,
    /// The definitions whose names have been left in terms.
    kept: IndexSet<Declaration<'m>>,
    /// A free variable whose name is defined in `shown_in` is shown with another name.
    renamed_free: FxHashMap<&'p str, Term<'p>>,
}

impl<'p, 'm> StepLinker<'p, 'm> {
    pub fn new(pool: Pool<'p>, shown_in: Context<'m>, limits: &Limits) -> Self {
        let inliner = Linker::new(pool, Style::AsWritten);
        let limits = limits.without_steps();
        Self { pool, shown_in, limits, inliner, kept: IndexSet::new(), renamed_free: FxHashMap::default() }
    }

    /// The terms of `expressions`, and a stepper that knows every definition and rule that they can come to need.
    pub fn start(
        &mut self,
        expressions: &[Expression],
        folding: Folding,
        options: &Options,
    ) -> Result<(Vec<Term<'p>>, Stepper<'p>), Stop> {
        let pool = self.pool;
        let shown_in = self.shown_in;
        let terms = expressions
            .iter()
            .map(|&expression| self.link(shown_in, expression))
            .collect::<Result<_, _>>()?;
        let written = self.kept.len();
        if folding != Folding::Never {
            let most_others = if folding == Folding::ToAnyName { MOST_NAMES_FOR_RESULTS } else { 0 };
            let is_wanted =
                |number, found: Declaration<'_>| number < most_others || numeral(found.name()).is_some();
            let wanted =
                (0..).zip(shown_in.definitions()).filter(|&(number, found)| is_wanted(number, found));
            self.kept.extend(wanted.map(|(_, found)| found).filter(|&found| shown_in.sees(found)));
        }
        let mut patterns = Linker::new(pool, Style::WrittenOut);
        let rules = link_rules(pool, &self.shown_in.rules(), &mut |context, expression, side| match side {
            Side::Left => {
                let pattern = patterns.link(context, expression, self.limits.clone())?;
                self.rename_free(pattern)
            }
            Side::Right => self.link(context, expression),
        })?;
        let mut stepper = Stepper::new(pool)
            .with_eta(options.eta)
            .with_big_steps(options.big_steps)
            .with_rules(rules)
            .with_innermost(options.innermost)
            .with_head_first(options.head_first)
            .with_guard_steps(options.limits.steps);
        if options.strategy.is_some() || options.evaluation() != Evaluation::Normal {
            stepper = stepper.with_evaluation(options.evaluation());
        }
        let mut done = 0;
        while let Some(&definition) = self.kept.get_index(done) {
            stepper = stepper.define(definition.name(), self.link(definition.context, definition.value())?);
            done += 1;
        }
        // A result gets a name that the terms have, or else one of the user's own, before one from a library.
        let own = self.kept.iter().skip(written).filter(|found| found.context.module.as_library().is_none());
        let preferred = self.kept.iter().take(written).chain(own).map(|found| pool.free(found.name()));
        Ok((terms, stepper.with_preferred_names(preferred.collect()).with_limits(self.limits.clone())))
    }

    /// `term` as an ordinary term: definitions are written out, and free variables have their own names back.
    pub fn unfold(&self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.unfold_some(term, |_| true)
    }

    /// The same for the names that are `wanted` only.
    pub fn unfold_some(&self, term: Term<'p>, wanted: impl Fn(&str) -> bool) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        let mut values: TermMap<'p, Term<'p>> = self
            .renamed_free
            .iter()
            .filter(|(name, _)| wanted(name))
            .map(|(name, &renamed)| (renamed, pool.free(&unquote(name))))
            .collect();
        let mut linker = Linker::new(pool, Style::Lazy);
        for name in term.free_names().into_iter().filter(|name| wanted(name.as_str())) {
            let value = linker.link_name(self.shown_in, name.as_str(), self.limits.clone())?;
            values.entry(pool.named(name.as_owned())).or_insert(value);
        }
        self.replace_names(pool.anonymous(term), &values)
    }

    fn link(&mut self, context: Context<'m>, expression: Expression) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        let script = &context.module.script;
        let mut calculus = Calculus::new(pool, self.limits.clone());
        let term =
            elaborate(&mut calculus, script, expression, Style::AsWritten, &mut |calculus, symbol, _| {
                let name = script.name(symbol);
                match context.resolve(name) {
                    Meaning::Definition(definition) if self.shown_in.sees(definition) => {
                        self.kept.insert(definition);
                        Ok(pool.free(name))
                    }
                    Meaning::Free if self.shown_in.is_free(name) => Ok(leaf(pool, name)),
                    Meaning::Free if numeral(name).is_some() => {
                        undefined_name(calculus, name, Style::AsWritten)
                    }
                    // The name means something else in `shown_in`, so it cannot stay.
                    _ => {
                        let value = self.inliner.link_name(context, name, self.limits.clone())?;
                        self.rename_free(value)
                    }
                }
            })?;
        let is_defined = |name: &str| !self.shown_in.is_free(name);
        pool.with_counts_as(term, &mut calculus.meter, |count| {
            pool.free(&made_numeral(&count.to_string(), &is_defined))
        })
    }

    /// `term`, with its free variables spelled as in a text, and new names for those that are defined in `shown_in`.
    fn rename_free(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let mut values = TermMap::default();
        for variable in term.free_names().into_iter().filter(|name| !name.as_owned().is_literal) {
            let name = self.pool.name(&spell(variable.as_str())).as_str();
            let variable = self.pool.named(variable.as_owned());
            if Hole::named(variable.as_free().map_or("", Name::as_str)).is_some() {
                continue;
            }
            if self.shown_in.is_free(name) {
                values.insert(variable, self.pool.free(name));
                continue;
            }
            if !self.renamed_free.contains_key(name) {
                let is_taken =
                    |fresh: &str| self.renamed_free.values().any(|&taken| taken == self.pool.free(fresh));
                self.renamed_free.insert(name, self.pool.free(&self.shown_in.fresh_name(name, is_taken)));
            }
            values.insert(variable, self.renamed_free[name]);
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
