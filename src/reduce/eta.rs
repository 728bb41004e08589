//! η-reduction: `λx. f x` is `f` when `f` does not mention `x`.

use super::{Calculus, Form};
use crate::budget::Stop;
use crate::memo::{DenseKey, Memoized, Recur, Table, fix};
use crate::term::{Index, Term, View};

/// Contracts every η-redex, from the leaves up, since an inner one can expose an outer one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Eta<'p>(pub Term<'p>);

impl DenseKey for Eta<'_> {
    fn slot(&self) -> usize {
        self.0.slot()
    }
}

impl<'p> Memoized<Eta<'p>> for Calculus<'p> {
    type Value = Term<'p>;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Eta<'p>, Term<'p>> {
        &mut self.etas
    }

    fn body(&mut self, Eta(term): Eta<'p>, eta: impl Recur<Self, Eta<'p>>) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        Ok(match term.view() {
            View::Abs(body) => {
                let term = pool.abs_like(term, eta(self, Eta(body))?);
                self.contract_eta(term)?.unwrap_or(term)
            }
            View::App(function, argument) => pool.app(eta(self, Eta(function))?, eta(self, Eta(argument))?),
            View::Var(_) | View::Free(_) => term,
        })
    }
}

/// Whether the loose index `index` occurs in `term`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Mentions<'p> {
    term: Term<'p>,
    index: u32,
}

impl<'p> Memoized<Mentions<'p>> for Calculus<'p> {
    type Value = bool;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Mentions<'p>, bool> {
        &mut self.mentions
    }

    fn shortcut(&mut self, Mentions { term, index }: Mentions<'p>) -> Option<bool> {
        (term.loose_bound() <= index + 1).then(|| term.loose_bound() == index + 1)
    }

    fn body(&mut self, call: Mentions<'p>, mentions: impl Recur<Self, Mentions<'p>>) -> Result<bool, Stop> {
        Ok(match call.term.view() {
            View::Abs(term) => mentions(self, Mentions { term, index: call.index + 1 })?,
            View::App(function, argument) => {
                mentions(self, Mentions { term: function, ..call })?
                    || mentions(self, Mentions { term: argument, ..call })?
            }
            leaf => leaf == View::Var(Index(call.index)),
        })
    }
}

impl<'p> Calculus<'p> {
    /// `term`, which has this `form`, with the η-redexes contracted that lie where that form has no β-redex.
    pub fn eta(&mut self, form: Form, mut term: Term<'p>) -> Result<Term<'p>, Stop> {
        let mut outer = Vec::new();
        match form {
            Form::Nf | Form::Unreduced => return fix(self, Eta(term)),
            Form::Whnf => return Ok(self.contract_eta(term)?.unwrap_or(term)),
            Form::Hnf => {}
        }
        while let Some(body) = term.body() {
            outer.push(term);
            term = body;
        }
        outer.into_iter().try_rfold(term, |body, abstraction| {
            let term = self.pool.abs_like(abstraction, body);
            Ok(self.contract_eta(term)?.unwrap_or(term))
        })
    }

    /// What `term` contracts to, if it is itself an η-redex.
    pub fn contract_eta(&mut self, term: Term<'p>) -> Result<Option<Term<'p>>, Stop> {
        // The argument of a run is not that of its outermost application.
        let body = term.body().filter(|body| body.as_run().is_none());
        let Some(View::App(function, argument)) = body.map(Term::view) else { return Ok(None) };
        if !argument.is_var(0) || fix(self, Mentions { term: function, index: 0 })? {
            return Ok(None);
        }
        // Index 0 does not occur, so any value will do: this only lowers the other indices.
        self.instantiate(function, argument).map(Some)
    }
}
