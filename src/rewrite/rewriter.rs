//! Normal forms under rules and β together, outermost first.

use super::matching::{Need, Subjects};
use super::rule::Rules;
use crate::budget::{Limits, Meter, Stats, Stop};
use crate::memo::{Dense, DenseKey, Memoized, Metered, Recur, Table, fix};
use crate::reduce::Calculus;
use crate::term::{Pool, Term, View};

/// Normalizes by rules and β, and remembers every result. Its rules never change, so none goes stale.
///
/// The outermost redex goes first, and a subterm is reduced as far as a rule needs to tell whether it
/// matches. Each method fails with the [`Stop`] that ended it, and the rewriter stays usable.
#[derive(Debug)]
pub struct Rewriter<'p>(State<'p>);

#[derive(Debug)]
struct State<'p> {
    calculus: Calculus<'p>,
    rules: Rules<'p>,
    forms: Option<Dense<Term<'p>>>,
}

#[derive(Clone, Copy)]
enum Form {
    WeakHead,
    Head,
    Normal,
}

/// ```text
/// whnf(t)   = whnf(r)     if a rule rewrites the whole of t to r
/// whnf(t u) = whnf(b[u])  if whnf(t) = λ b
/// whnf(t u) = whnf(s u)   if whnf(t) = s, and s is not t
/// ```
/// The other forms follow from it as they do with no rules.
#[derive(Clone, Copy)]
struct Reduce<'p>(Form, Term<'p>);

impl DenseKey for Reduce<'_> {
    fn slot(&self) -> usize {
        3 * self.1.slot() + self.0 as usize
    }
}

impl Metered for State<'_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.calculus.meter
    }

    fn footprint(&self) -> usize {
        self.calculus.footprint() + Table::<Reduce<'_>, _>::footprint(&self.forms)
    }
}

impl<'p> Memoized<Reduce<'p>> for State<'p> {
    type Value = Term<'p>;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Reduce<'p>, Term<'p>> {
        &mut self.forms
    }

    fn shortcut(&mut self, Reduce(_, term): Reduce<'p>) -> Option<Term<'p>> {
        (term.is_normal() && !term.has_free_names()).then_some(term)
    }

    fn body(
        &mut self,
        Reduce(form, term): Reduce<'p>,
        reduce: impl Recur<Self, Reduce<'p>>,
    ) -> Result<Term<'p>, Stop> {
        let pool = self.calculus.pool;
        if let Form::WeakHead = form {
            return self.head_step(term)?.map_or(Ok(term), |next| reduce(self, Reduce(form, next)));
        }
        let head = reduce(self, Reduce(Form::WeakHead, term))?;
        Ok(match (head.view(), form) {
            (View::Abs(body), _) => pool.abs_like(head, reduce(self, Reduce(form, body))?),
            (View::App(function, argument), Form::Normal) => {
                pool.app(reduce(self, Reduce(form, function))?, reduce(self, Reduce(form, argument))?)
            }
            _ => head,
        })
    }
}

impl<'p> State<'p> {
    /// A term that is nearer to its weak head form than `term`, unless that is one.
    fn head_step(&mut self, term: Term<'p>) -> Result<Option<Term<'p>>, Stop> {
        if let Some(reduct) = self.rules.clone().fire(self, term)? {
            return Ok(Some(reduct));
        }
        let View::App(function, argument) = term.view() else { return Ok(None) };
        let head = fix(self, Reduce(Form::WeakHead, function))?;
        match head.body() {
            Some(body) => self.calculus.beta(body, argument).map(Some),
            None => Ok((head != function).then(|| self.calculus.pool.app(head, argument))),
        }
    }
}

impl<'p> Subjects<'p> for State<'p> {
    fn calculus(&mut self) -> &mut Calculus<'p> {
        &mut self.calculus
    }

    fn reduce(&mut self, term: Term<'p>, need: Need) -> Result<Option<Term<'p>>, Stop> {
        fix(self, Reduce(if need == Need::Head { Form::WeakHead } else { Form::Normal }, term)).map(Some)
    }
}

impl<'p> Rewriter<'p> {
    /// A rewriter with the default [`Limits`].
    pub fn new(pool: Pool<'p>, rules: impl Into<Rules<'p>>) -> Self {
        Self::with_tables(pool, rules.into(), true)
    }

    pub(crate) fn with_tables(pool: Pool<'p>, rules: Rules<'p>, memoize: bool) -> Self {
        let calculus = Calculus::with_tables(pool, Limits::default(), memoize);
        Self(State { calculus, rules, forms: memoize.then(Dense::default) })
    }

    /// Sets what each later call may spend.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.0.calculus.meter = Meter::new(limits);
        self
    }

    /// The form in which no rule and no β-step applies anywhere.
    pub fn nf(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.run(Form::Normal, term)
    }

    /// The form in which none applies at the head, under any binders.
    pub fn hnf(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.run(Form::Head, term)
    }

    /// The form that is an abstraction, or in which none applies at the head.
    pub fn whnf(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.run(Form::WeakHead, term)
    }

    /// What the last call spent.
    pub fn stats(&self) -> Stats {
        self.0.calculus.meter.stats()
    }

    fn run(&mut self, form: Form, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.0.calculus.meter.restart();
        fix(&mut self.0, Reduce(form, term))
    }
}
