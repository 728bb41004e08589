//! Reduction one step at a time, as a person would do it.

mod advice;
mod big;
mod check;
mod derivation;
mod expansion;
mod graph;
mod hidden;
mod naming;
mod reach;
mod runner;
mod search;
mod whole;

use std::fmt;
use std::rc::Rc;

use crate::budget::{Limits, Meter, Stop};
use crate::memo::{Metered, tick};
use crate::reduce::Form;
use crate::rewrite::Rules;
use crate::term::{Name, Pool, Position, Term, TermMap, Walk, post_order};
pub(crate) use advice::{Difference, Route};
pub(crate) use big::whole_call;
pub use check::{Relation, Verdict};
pub(crate) use derivation::{Derivation, StoredDerivation};
use expansion::Expansions;
pub use graph::{Edge, Graph};
pub(crate) use naming::binder_names;
pub use runner::{Run, Runner};
use search::Search;

/// Which redex is contracted next.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, Hash, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Evaluation {
    /// Normal order: the leftmost outermost. It finds the normal form if there is one.
    #[default]
    Normal,
    /// Applicative order: the leftmost innermost.
    Applicative,
    /// Call by name: the head redex, and none under a binder.
    Name,
    /// Call by value: the leftmost innermost that is not under a binder.
    Value,
    /// Head reduction: the head redex, under binders too.
    Head,
}

impl Evaluation {
    pub(crate) fn reaches_normal_form(self) -> bool {
        self.form() == Form::Nf
    }

    /// A form that a term must have for this order to end.
    pub(crate) fn form(self) -> Form {
        match self {
            Self::Normal | Self::Applicative => Form::Nf,
            Self::Head => Form::Hnf,
            Self::Name | Self::Value => Form::Whnf,
        }
    }
}

/// What a step does.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reason<'p> {
    /// `(\x. body) argument` becomes the body, with the argument for `x`.
    Beta,
    /// `\x. f x` becomes `f`.
    Eta,
    /// A defined name or a numeral becomes what it stands for.
    Unfold(Name<'p>),
    /// The rule with this name fires.
    Rule(Rc<str>),
    /// A [big step](Stepper::with_big_steps): the whole call of this name or numeral.
    Call(Name<'p>),
    /// Any subterm becomes its normal form. It is only taken when it is asked for.
    Normalize,
}

impl fmt::Display for Reason<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Beta => write!(formatter, "β"),
            Self::Eta => write!(formatter, "η"),
            Self::Unfold(name) => write!(formatter, "unfold {name}"),
            Self::Rule(name) => write!(formatter, "rule {name}"),
            Self::Call(name) => write!(formatter, "{name}"),
            Self::Normalize => write!(formatter, "normalize"),
        }
    }
}

/// A step that a term can take.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Redex<'p> {
    /// Where it is.
    pub position: Position,
    /// What it does.
    pub reason: Reason<'p>,
}

/// A step that has been taken.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<'p> {
    /// What was contracted, in the term before.
    pub redex: Redex<'p>,
    /// The term after.
    pub term: Term<'p>,
    /// The old and the new name of each binder that had to be renamed to avoid capture.
    pub renamed: Vec<(String, String)>,
}

/// Finds redexes and contracts them.
///
/// Each method fails with the [`Stop`] that ended it. The limits hold for one call, or for all the steps
/// of one [`steps`](Self::steps).
///
/// ```
/// use lamnorm::{Pool, Printer, Stepper};
///
/// Pool::scope(|pool| {
///     let mut stepper = Stepper::new(pool).define("K", pool.parse_as_written(r"\x y. x").unwrap());
///     let lines = stepper.steps(pool.parse_as_written("K y").unwrap()).map(|step| {
///         let step = step.unwrap();
///         format!("{} by {}", Printer::default().as_written(step.term).unwrap(), step.redex.reason)
///     });
///     assert!(lines.eq(["(λx y. x) y by unfold K", "λy'. y by β"]));
/// });
/// ```
#[derive(Debug)]
pub struct Stepper<'p> {
    search: Search<'p>,
    evaluation: Evaluation,
    /// Whether the caller has asked for that order, so that big steps have to keep to it.
    is_order_chosen: bool,
    eta: bool,
    takes_big_steps: bool,
    /// Made when they are first needed.
    expansions: Option<Rc<Expansions<'p>>>,
    /// The normal forms that big steps have looked ahead for, with `None` where none was found soon.
    looked_ahead: TermMap<'p, Option<Term<'p>>>,
    /// Whether each name that big steps have asked about is one.
    fixed_point_combinators: TermMap<'p, bool>,
    /// The names that a result gets if it can, best first.
    preferred_names: Vec<Term<'p>>,
}

impl<'p> Stepper<'p> {
    /// A stepper in normal order, with no η, definitions or rules.
    pub fn new(pool: Pool<'p>) -> Self {
        Self {
            search: Search::new(pool),
            evaluation: Evaluation::Normal,
            is_order_chosen: false,
            eta: false,
            takes_big_steps: false,
            expansions: None,
            looked_ahead: TermMap::default(),
            fixed_point_combinators: TermMap::default(),
            preferred_names: Vec::new(),
        }
    }

    /// Sets whether a call of a definition is one step. One that has no recursion and is given values goes
    /// straight to its result, which is folded back to a numeral or a name if it has one.
    ///
    /// After [`Self::with_evaluation`], each big step is a run of that order's small steps. Without it the order is
    /// normal, except that an argument which is sure to have a normal form is computed before its call.
    #[must_use]
    pub fn with_big_steps(self, takes_big_steps: bool) -> Self {
        Self { takes_big_steps, ..self }
    }

    /// Sets which redex is next.
    #[must_use]
    pub fn with_evaluation(self, evaluation: Evaluation) -> Self {
        Self { evaluation, is_order_chosen: true, ..self }
    }

    /// Sets whether η-redexes are contracted too, once no other step is left. Rules then match up to η.
    #[must_use]
    pub fn with_eta(mut self, eta: bool) -> Self {
        self.search.matching.is_up_to_eta = eta;
        self.forget();
        Self { eta, ..self }
    }

    /// Sets whether a free name of digits is a numeral that is not yet unfolded, as
    /// [`Pool::parse_as_written`] leaves them. The default is `true`.
    #[must_use]
    pub fn with_numerals(mut self, has_numerals: bool) -> Self {
        self.search.has_numerals = has_numerals;
        self.forget();
        self
    }

    /// Sets the rules. A rule firing is a step like any other.
    #[must_use]
    pub fn with_rules(mut self, rules: impl Into<Rules<'p>>) -> Self {
        self.search.rules = rules.into();
        self.forget();
        self
    }

    /// Sets whether a rule waits until its arguments are normal. β is not affected.
    #[must_use]
    pub fn with_innermost(mut self, is_innermost: bool) -> Self {
        self.search.matching.is_innermost = is_innermost;
        self.forget();
        self
    }

    /// Sets whether a match looks only into [head forms](crate::rewrite::Rewriter::with_head_first).
    #[must_use]
    pub fn with_head_first(mut self, is_head_first: bool) -> Self {
        self.search.matching.is_head_first = is_head_first;
        self.forget();
        self
    }

    pub(crate) fn with_preferred_names(self, preferred_names: Vec<Term<'p>>) -> Self {
        Self { preferred_names, expansions: None, ..self }
    }

    pub(crate) fn with_guard_steps(mut self, steps: Option<u64>) -> Self {
        self.search.guard_steps = steps;
        self
    }

    /// Sets what each later call may spend.
    #[must_use]
    pub fn with_limits(mut self, limits: Limits) -> Self {
        self.search.calculus.meter = Meter::new(limits);
        self
    }

    /// Makes the free name `name` stand for the closed term `value`, which may use it. The name is unfolded
    /// when it is applied, or when its value has a step to take.
    #[must_use]
    pub fn define(mut self, name: &str, value: Term<'p>) -> Self {
        self.search.definitions.insert(self.search.calculus.pool.free(name), value);
        self.forget();
        self
    }

    /// Every step that `term` can take, whatever the order of evaluation, outermost first.
    pub fn redexes(&mut self, term: Term<'p>) -> Result<Vec<Redex<'p>>, Stop> {
        self.search.calculus.meter.restart();
        self.all_redexes(term, self.eta)
    }

    fn all_redexes(&mut self, term: Term<'p>, eta: bool) -> Result<Vec<Redex<'p>>, Stop> {
        // The subterms that contain a redex are found first, each with the steps at its root. The walk over the tree,
        // which may be exponential in the graph, then passes over the others.
        let mut with_redex = TermMap::default();
        let mut bytes = 0;
        for subterm in post_order(&[term], |subterm| eta || subterm.has_free_names() || !subterm.is_normal())
        {
            let reasons = self.search.reasons(subterm, eta)?;
            if !reasons.is_empty() || subterm.children().any(|child| with_redex.contains_key(&child)) {
                bytes += size_of::<(Term<'_>, Vec<Reason<'_>>)>() + size_of_val(&reasons[..]);
                with_redex.insert(subterm, reasons);
            }
            tick(&mut self.search, || bytes)?;
        }
        let mut walk = Walk::new(term);
        let mut redexes = Vec::new();
        while let Some(subterm) = walk.next() {
            let Some(reasons) = with_redex.get(&subterm) else { continue };
            for reason in reasons {
                let position = walk.position();
                bytes += size_of::<Redex<'_>>() + position.directions().len();
                redexes.push(Redex { position, reason: reason.clone() });
            }
            tick(&mut self.search, || bytes)?;
            walk.enter(subterm);
        }
        Ok(redexes)
    }

    /// The redex that the order of evaluation takes next, or `None` if it is finished with `term`.
    pub fn next_redex(&mut self, term: Term<'p>) -> Result<Option<Redex<'p>>, Stop> {
        self.search.calculus.meter.restart();
        self.next(term)
    }

    /// Contracts one redex of `term`. Gives `None` if `term` does not have it.
    pub fn contract(&mut self, term: Term<'p>, redex: Redex<'p>) -> Result<Option<Step<'p>>, Stop> {
        self.search.calculus.meter.restart();
        self.take(term, redex)
    }

    /// The steps from `term`, until none is left or one fails.
    pub fn steps(&mut self, term: Term<'p>) -> impl Iterator<Item = Result<Step<'p>, Stop>> {
        self.search.calculus.meter.restart();
        let mut current = Some(term);
        std::iter::from_fn(move || {
            let term = current.take()?;
            let redex = self.next(term).transpose()?;
            let step = redex.and_then(|redex| self.take(term, redex)).transpose()?;
            current = step.as_ref().ok().map(|step| step.term);
            Some(step)
        })
    }

    /// Whether `term`, or any definition, has a name that some rule rewrites.
    pub(crate) fn may_rewrite(&self, term: Term<'p>) -> bool {
        let mut terms = self.search.definitions.values().copied().chain([term]);
        terms.any(|term| self.search.rules.may_rewrite(term))
    }

    /// Forgets what was found under other rules or definitions.
    fn forget(&mut self) {
        self.search.forget();
        self.expansions = None;
        self.looked_ahead.clear();
        self.fixed_point_combinators.clear();
    }

    fn next(&mut self, term: Term<'p>) -> Result<Option<Redex<'p>>, Stop> {
        if self.takes_big_steps {
            self.next_big(term)
        } else {
            self.search.next(term, self.evaluation, self.eta)
        }
    }

    fn take(&mut self, term: Term<'p>, redex: Redex<'p>) -> Result<Option<Step<'p>>, Stop> {
        let Some(term) = self.contracted(term, &redex)? else { return Ok(None) };
        let (term, renamed) = naming::avoid_capture(&mut self.search.calculus, term)?;
        Ok(Some(Step { redex, term, renamed }))
    }

    /// `term` after the step, with no binder renamed.
    fn contracted(&mut self, term: Term<'p>, redex: &Redex<'p>) -> Result<Option<Term<'p>>, Stop> {
        let Some(subterm) = term.at(&redex.position) else { return Ok(None) };
        self.search.calculus.meter.spend(1)?;
        self.search.check()?;
        let reduct = match redex.reason {
            Reason::Call(_) => self.call(term, &redex.position)?,
            Reason::Normalize => Some(self.folded_normal_form(subterm)?),
            _ => self.search.reduct(subterm, &redex.reason)?,
        };
        Ok(reduct.and_then(|reduct| self.search.calculus.pool.replace(term, &redex.position, reduct)))
    }
}

impl Metered for Stepper<'_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.search.calculus.meter
    }

    fn footprint(&self) -> usize {
        self.search.footprint()
    }
}
