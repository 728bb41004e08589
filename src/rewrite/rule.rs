//! A rule: a pattern, a guard, and a right side.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::pattern::{Match, Pattern, PatternError};
use super::rules::GuardContext;
use super::template::Template;
use super::tree::{Alternative, Signature};
use crate::budget::Stop;
use crate::term::{Pool, Term, TermSet, spine};

/// A pattern whose head is a free name, and what to put in its place.
///
/// A condition or a computed right side sees normalized values, so a rule that has one is strict in all
/// its variables. Either must depend on the match alone, since results are memoized.
///
/// ```
/// use lamnorm::Pool;
/// use lamnorm::rewrite::{Pattern, Rewriter, Rule, Rules};
///
/// Pool::scope(|pool| {
///     let x = pool.hole("x", &[]);
///     let keep = Rule::new(pool, "keep", pool.app(pool.free("small"), x), x)
///         .unwrap()
///         .when(|found| found.get("x").and_then(|x| x.as_numeral()).is_some_and(|x| x < 5));
///     let square = Rule::computed("square", Pattern::parse(pool, "square ?x").unwrap(), move |found| {
///         Some(pool.numeral(found.get("x")?.as_numeral()?.pow(2)))
///     });
///     let mut rewriter = Rewriter::new(pool, Rules::from_iter([keep, square.unwrap()]));
///     assert_eq!(rewriter.nf(pool.parse("small (square 2)").unwrap()), Ok(pool.numeral(4)));
/// });
/// ```
#[derive(Clone)]
pub struct Rule<'p> {
    pub(super) name: Rc<str>,
    pub(super) left: Pattern<'p>,
    /// The free variable that the left side applies, and the number of its arguments.
    pub(super) head: Term<'p>,
    pub(super) arity: u32,
    pub(super) guard: Vec<GuardTest<'p>>,
    conditions: Vec<Callback<'p, bool>>,
    pub(super) right: Right<'p>,
}

/// One test of a guard, which compares two normal forms.
#[derive(Clone)]
pub(super) struct GuardTest<'p> {
    pub sides: [Template<'p>; 2],
    pub wants_equal: bool,
}

type Callback<'p, Output> = Rc<dyn Fn(&Match<'p>) -> Output + 'p>;

#[derive(Clone)]
pub(super) enum Right<'p> {
    Template(Template<'p>),
    Computed(Callback<'p, Option<Term<'p>>>),
}

impl<'p> Rule<'p> {
    /// The rule `left => right`, whose variables are made by [`Pool::hole`].
    ///
    /// # Errors
    /// If `left` is not a pattern that starts with a free name, or `right` has a variable that it lacks.
    pub fn new(pool: Pool<'p>, name: &str, left: Term<'p>, right: Term<'p>) -> Result<Self, PatternError> {
        let (left, right) = (Pattern::new(pool, left)?, Template::new(right)?);
        let rule = Self::with_right(name, left, Right::Template(right.clone()))?;
        rule.check_variables(&right)?;
        Ok(rule)
    }

    /// Refuses a variable of `template` that the left side does not bind, or binds with another arity.
    fn check_variables(&self, template: &Template<'p>) -> Result<(), PatternError> {
        let bound: FxHashMap<_, _> = self.left.template.holes().map(|hole| (hole.name, hole.arity)).collect();
        for hole in template.holes() {
            match bound.get(hole.name).filter(|_| !hole.is_wildcard()) {
                None => return Err(PatternError::UnknownVariable(hole.name.to_owned())),
                Some(&arity) if arity != hole.arity => {
                    return Err(PatternError::ArityMismatch(hole.name.to_owned()));
                }
                Some(_) => {}
            }
        }
        Ok(())
    }

    /// A rule whose right side is what `compute` returns. It does not apply where that is `None`.
    ///
    /// # Errors
    /// If `left` does not start with a free name, or has a redex.
    pub fn computed(
        name: &str,
        left: Pattern<'p>,
        compute: impl Fn(&Match<'p>) -> Option<Term<'p>> + 'p,
    ) -> Result<Self, PatternError> {
        Self::with_right(name, left, Right::Computed(Rc::new(compute)))
    }

    fn with_right(name: &str, left: Pattern<'p>, right: Right<'p>) -> Result<Self, PatternError> {
        let term = left.template.term;
        if let Some(hole) = left.template.hole_at(term) {
            return Err(PatternError::VariableAtHead(hole.name.to_owned()));
        }
        let (head, arguments) = spine(term);
        if head.as_free().is_none() {
            return Err(PatternError::NoHeadName);
        }
        if !term.is_normal() {
            return Err(PatternError::Redex);
        }
        let arity = arguments.len() as u32;
        Ok(Self { name: name.into(), left, head, arity, guard: Vec::new(), conditions: Vec::new(), right })
    }

    /// The same rule with the test `one == other` at the end of its guard. It compares normal forms under
    /// all the rules, and evaluates no variable that it does not use.
    ///
    /// # Errors
    /// If a side has a variable that the left side lacks.
    pub fn if_equal(self, one: Term<'p>, other: Term<'p>) -> Result<Self, PatternError> {
        self.with_test([one, other], true)
    }

    /// The same for the test `one != other`.
    ///
    /// # Errors
    /// If a side has a variable that the left side lacks.
    pub fn if_different(self, one: Term<'p>, other: Term<'p>) -> Result<Self, PatternError> {
        self.with_test([one, other], false)
    }

    pub(crate) fn with_test(
        mut self,
        [one, other]: [Term<'p>; 2],
        wants_equal: bool,
    ) -> Result<Self, PatternError> {
        let sides = [Template::new(one)?, Template::new(other)?];
        sides.iter().try_for_each(|side| self.check_variables(side))?;
        self.guard.push(GuardTest { sides, wants_equal });
        Ok(self)
    }

    /// The same rule, for only the matches that pass `condition`.
    #[must_use]
    pub fn when(mut self, condition: impl Fn(&Match<'p>) -> bool + 'p) -> Self {
        self.conditions.push(Rc::new(condition));
        self
    }

    /// Its name.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub(super) fn has_closures(&self) -> bool {
        !self.conditions.is_empty() || matches!(self.right, Right::Computed(_))
    }

    pub(super) fn passes_conditions(&self, found: &Match<'p>) -> bool {
        self.conditions.iter().all(|condition| condition(found))
    }

    pub(super) fn alternative(&self) -> Alternative<'_, 'p> {
        let is_conditional = self.has_closures() || !self.guard.is_empty();
        Alternative { pattern: &self.left.template, is_conditional, needs_normal_values: self.has_closures() }
    }

    /// Whether an argument of the left side contains a call, which rules could rewrite too.
    pub(super) fn has_call_in_pattern(&self, signature: &Signature) -> bool {
        let (mut pending, mut seen) = (spine(self.left.template.term).1, TermSet::default());
        while let Some(part) = pending.pop() {
            if signature.as_call(part).is_some_and(|(name, arguments)| signature.is_call(name, arguments)) {
                return true;
            }
            if part.has_free_names() && seen.insert(part) {
                signature.push_parts(part, &mut pending);
            }
        }
        false
    }

    /// The right side for a match, unless the guard or a closure rejects the match.
    pub(super) fn reduct(
        &self,
        reducer: &mut impl GuardContext<'p>,
        found: &Match<'p>,
    ) -> Result<Option<Term<'p>>, Stop> {
        for GuardTest { sides, wants_equal } in &self.guard {
            let mut normalize = |side: &Template<'p>| {
                let term = side.fill(reducer.calculus(), found)?;
                let normal = reducer.normalize_guard(term)?;
                Ok::<_, Stop>(reducer.calculus().pool.anonymous(normal))
            };
            if (normalize(&sides[0])? == normalize(&sides[1])?) != *wants_equal {
                return Ok(None);
            }
        }
        match &self.right {
            _ if !self.passes_conditions(found) => Ok(None),
            Right::Template(right) => right.fill(reducer.calculus(), found).map(Some),
            Right::Computed(compute) => Ok(compute(found)),
        }
    }
}

impl fmt::Debug for Rule<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Rule")
            .field("name", &self.name)
            .field("left", &self.left.template.term)
            .finish_non_exhaustive()
    }
}
