//! Whether one term leads to another in the way that somebody claims.
//!
//! `=*>` does not search the reduction graph, which grows exponentially. If the claimed term is a normal form, the fast
//! engine finds the real one, and otherwise [`reach`](super::reach) decides. A recursive name cannot be written out in
//! full, so terms are compared as the infinite trees that they unfold to.

use super::{Evaluation, Reason, Stepper};
use crate::budget::Stop;
use crate::term::{Term, TermSet};

/// How a term is claimed to lead to another. Each holds up to the names of binders, and each but the first two
/// looks through definitions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Relation {
    /// `=a>`: they differ only in the names of binders.
    Renaming,
    /// `=b>`: one β-step.
    Beta,
    /// `=d>`: they differ only in which definitions are written out.
    Definitions,
    /// `=e>`: one η-step.
    Eta,
    /// `=r>`: one rule fires.
    Rule,
    /// `=n>` and `=p>`: the next step in this order.
    Step(Evaluation),
    /// `=n*>` and `=p*>`: any number of steps in this order.
    Steps(Evaluation),
    /// `=*>`: any number of steps of β and of rules, in any order.
    Reduction,
    /// `=~>`: the second is the normal form of the first.
    NormalForm,
}

impl Reason<'_> {
    /// What a checked derivation claims of such a step.
    pub(crate) fn relation(&self) -> Relation {
        match self {
            Self::Beta => Relation::Beta,
            Self::Eta => Relation::Eta,
            Self::Unfold(_) => Relation::Definitions,
            Self::Rule(_) => Relation::Rule,
            Self::Call(_) | Self::Normalize => Relation::Reduction,
        }
    }
}

impl Relation {
    /// Whether one claim of it can cover any number of steps.
    pub(crate) fn stands_for_many(self) -> bool {
        matches!(self, Self::Steps(_) | Self::Reduction | Self::NormalForm)
    }
}

/// What [`Stepper::check`] found.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict<'p> {
    /// The claim is right.
    Holds,
    /// It is wrong. These are the terms that a single step can give, or else the term where many steps end.
    Fails(Vec<Term<'p>>),
}

impl<'p> Stepper<'p> {
    /// Whether `from` leads to `to` by `relation`, whatever the stepper's own order is.
    ///
    /// ```
    /// use lamnorm::{Pool, Relation, Stepper, Verdict};
    ///
    /// Pool::scope(|pool| {
    ///     let term = |text| pool.parse_as_written(text).unwrap();
    ///     let mut stepper = Stepper::new(pool);
    ///     let start = term(r"(\x y. x) a b");
    ///     assert_eq!(stepper.check(start, Relation::Reduction, term("a")), Ok(Verdict::Holds));
    ///     let possible = vec![term(r"(\y. a) b")];
    ///     assert_eq!(stepper.check(start, Relation::Beta, term("a")), Ok(Verdict::Fails(possible)));
    /// });
    /// ```
    pub fn check(&mut self, from: Term<'p>, relation: Relation, to: Term<'p>) -> Result<Verdict<'p>, Stop> {
        self.search.calculus.meter.restart();
        let pool = self.search.calculus.pool;
        let target = self.expand(to)?;
        let (holds, possible) = match relation {
            Relation::Renaming => (pool.anonymous(from) == pool.anonymous(to), Vec::new()),
            Relation::Definitions => (self.is_same(from, target)?, Vec::new()),
            Relation::Beta => {
                let reducts = self.reducts(from, relation)?;
                let to = pool.anonymous(to);
                (reducts.iter().any(|&reduct| pool.anonymous(reduct) == to), reducts)
            }
            Relation::Eta | Relation::Rule => {
                let expanded = self.expand(from)?;
                let reducts = [self.reducts(from, relation)?, self.reducts(expanded, relation)?].concat();
                (self.has_same(&reducts, target)?, reducts)
            }
            Relation::Step(evaluation) => {
                let reducts = Vec::from_iter(self.step_through_names(from, evaluation)?);
                (self.has_same(&reducts, target)?, reducts)
            }
            Relation::Steps(evaluation) => self.passes_through(from, evaluation, target)?,
            Relation::Reduction
                if self.may_rewrite(from) || !self.is_finished(target, Evaluation::Normal)? =>
            {
                (self.reduces(from, target)?, Vec::new())
            }
            Relation::Reduction | Relation::NormalForm => match self.normal_form(from) {
                Ok(normal) => {
                    (self.is_same(normal, target)? || self.is_normal_form(normal, target)?, vec![normal])
                }
                Err(stop) if stop.is_proof() => (false, Vec::new()),
                Err(stop) => return Err(stop),
            },
        };
        if holds {
            return Ok(Verdict::Holds);
        }
        let expansions = self.expansions()?;
        let mut seen = TermSet::default();
        let mut shown = Vec::new();
        for term in possible {
            let term = match relation {
                Relation::Beta => term,
                Relation::Reduction | Relation::NormalForm => {
                    expansions.fold_result(term, &mut self.meter_without_steps())?
                }
                _ => expansions.fold(term, &mut self.meter_without_steps())?,
            };
            if seen.insert(pool.anonymous(term)) {
                shown.push(term);
            }
        }
        Ok(Verdict::Fails(shown))
    }

    /// Whether `evaluation` has no step to take in `term`.
    pub(crate) fn is_finished(&mut self, term: Term<'p>, evaluation: Evaluation) -> Result<bool, Stop> {
        let expanded = self.expand(term)?;
        Ok(self.search.next_keeping_runs(expanded, evaluation, false)?.is_none())
    }

    /// What `term` becomes by the next step in this order that is more than an unfolding, folded for showing.
    pub(crate) fn next_term(
        &mut self,
        term: Term<'p>,
        evaluation: Evaluation,
    ) -> Result<Option<Term<'p>>, Stop> {
        let redex = self.search.next(term, evaluation, false)?;
        if let Some(redex) = redex.filter(|redex| !matches!(redex.reason, Reason::Unfold(_))) {
            return self.contracted(term, &redex);
        }
        let Some(next) = self.step_through_names(term, evaluation)? else { return Ok(None) };
        self.expansions()?.fold(next, &mut self.meter_without_steps()).map(Some)
    }

    pub(super) fn is_same(&mut self, term: Term<'p>, expanded: Term<'p>) -> Result<bool, Stop> {
        let term = self.expand(term)?;
        self.expansions()?.are_same(term, expanded, &mut self.meter_without_steps())
    }

    fn has_same(&mut self, terms: &[Term<'p>], expanded: Term<'p>) -> Result<bool, Stop> {
        terms.iter().try_fold(false, |has_same, &term| Ok(has_same || self.is_same(term, expanded)?))
    }

    /// The results of all the single steps of `term` that are of the kind that `relation` names.
    fn reducts(&mut self, term: Term<'p>, relation: Relation) -> Result<Vec<Term<'p>>, Stop> {
        let mut reducts = Vec::new();
        for redex in self.all_redexes(term, relation == Relation::Eta)? {
            if let (Reason::Beta, Relation::Beta)
            | (Reason::Eta, Relation::Eta)
            | (Reason::Rule(_), Relation::Rule) = (&redex.reason, relation)
            {
                reducts.extend(self.take(term, redex)?.map(|step| step.term));
            }
        }
        Ok(reducts)
    }

    /// `term` after the next step in this order that is not an unfolding.
    pub(super) fn step_through_names(
        &mut self,
        mut term: Term<'p>,
        evaluation: Evaluation,
    ) -> Result<Option<Term<'p>>, Stop> {
        loop {
            term = self.expand(term)?;
            let Some(redex) = self.search.next(term, evaluation, false)? else { return Ok(None) };
            let is_unfolding = matches!(redex.reason, Reason::Unfold(_));
            match self.contracted(term, &redex)? {
                Some(unfolded) if is_unfolding => term = unfolded,
                next => return Ok(next),
            }
        }
    }

    /// Whether the steps from `term` pass through `target`, and if not then the term that they end at.
    fn passes_through(
        &mut self,
        mut term: Term<'p>,
        evaluation: Evaluation,
        target: Term<'p>,
    ) -> Result<(bool, Vec<Term<'p>>), Stop> {
        let mut seen = TermSet::default();
        while seen.insert(term) {
            if self.is_same(term, target)? {
                return Ok((true, Vec::new()));
            }
            match self.step_through_names(term, evaluation)? {
                Some(next) => term = next,
                None => return Ok((false, vec![term])),
            }
        }
        Ok((false, Vec::new()))
    }
}
