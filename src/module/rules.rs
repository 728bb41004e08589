//! The rules that hold in a module.

use indexmap::IndexMap;

use crate::budget::{Limits, Stop};
use crate::module::file::Module;
use crate::module::link::Linker;
use crate::rewrite::{PatternError, Rule, Rules};
use crate::source::Diagnostic;
use crate::syntax::{Expression, Statement, Style, explain_rule};
use crate::term::{Pool, Term};

/// A rule as it is written.
#[derive(Clone, Copy)]
pub struct Written<'m> {
    pub module: &'m Module,
    pub name: &'m str,
    pub left: Expression,
    pub right: Expression,
}

impl Module {
    pub fn own_rules(&self) -> impl Iterator<Item = Written<'_>> {
        self.script.statements.iter().filter_map(|&statement| match statement {
            Statement::Rule(name, left, right) => {
                Some(Written { module: self, name: self.script.name(name.symbol), left, right })
            }
            _ => None,
        })
    }

    /// The imported rules and then its own. A later rule takes the place of an earlier one of its name.
    pub fn rules(&self) -> Vec<Written<'_>> {
        let modules: Vec<&Self> = [self].into_iter().chain(self.imported()).collect();
        let all = modules.into_iter().rev().flat_map(Self::own_rules);
        all.map(|rule| (rule.name, rule)).collect::<IndexMap<_, _>>().into_values().collect()
    }

    /// Refuses the first of its own rules that is bad.
    pub fn check_rules(&self, limits: &Limits) -> Result<(), Diagnostic> {
        Pool::scope(|pool| {
            let mut linker = Linker::new(pool, Style::Substituted);
            self.own_rules().try_for_each(|rule| {
                let linked =
                    rule.link(pool, |module, side, _| linker.link(module, side, limits.without_steps()));
                linked.map(drop).map_err(|error| {
                    explain_rule(&error, &self.source, &self.script, [rule.left, rule.right])
                })
            })
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Side {
    Left,
    Right,
}

impl<'m> Written<'m> {
    fn link<'p>(
        self,
        pool: Pool<'p>,
        mut link: impl FnMut(&'m Module, Expression, Side) -> Result<Term<'p>, Stop>,
    ) -> Result<Rule<'p>, PatternError> {
        Rule::new(
            pool,
            self.name,
            link(self.module, self.left, Side::Left)?,
            link(self.module, self.right, Side::Right)?,
        )
    }
}

/// The rules of `module`, which were checked when it was loaded, with `link` making each side's term.
pub fn link_rules<'p, 'm>(
    pool: Pool<'p>,
    module: &'m Module,
    mut link: impl FnMut(&'m Module, Expression, Side) -> Result<Term<'p>, Stop>,
) -> Result<Rules<'p>, Stop> {
    let linked = module.rules().into_iter().filter_map(|rule| match rule.link(pool, &mut link) {
        Err(PatternError::Stopped(stop)) => Some(Err(stop)),
        rule => rule.ok().map(Ok),
    });
    linked.collect()
}
