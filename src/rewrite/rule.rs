//! Rules, and sets of them indexed by head.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::hole::spine;
use super::matching::{Subjects, Verdict};
use super::pattern::{Match, Pattern, PatternError};
use super::template::Template;
use crate::budget::Stop;
use crate::term::{Name, Pool, Term, View};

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
    name: Rc<str>,
    left: Pattern<'p>,
    head: Name<'p>,
    arity: usize,
    conditions: Vec<Closure<'p, bool>>,
    right: Right<'p>,
}

type Closure<'p, Output> = Rc<dyn Fn(&Match<'p>) -> Output + 'p>;

#[derive(Clone)]
enum Right<'p> {
    Template(Template<'p>),
    Computed(Closure<'p, Option<Term<'p>>>),
}

impl<'p> Rule<'p> {
    /// The rule `left => right`, whose variables are made by [`Pool::hole`].
    ///
    /// # Errors
    /// If `left` is not a pattern that starts with a free name, or `right` has a variable that it lacks.
    pub fn new(pool: Pool<'p>, name: &str, left: Term<'p>, right: Term<'p>) -> Result<Self, PatternError> {
        let rule = Self::with_right(name, Pattern::new(pool, left)?, Right::Template(Template::new(right)?))?;
        let Right::Template(right) = &rule.right else { return Ok(rule) };
        let bound: FxHashMap<_, _> = rule.left.template.holes().map(|hole| (hole.name, hole.arity)).collect();
        for hole in right.holes() {
            match bound.get(hole.name).filter(|_| !hole.is_wildcard()) {
                None => return Err(PatternError::UnknownVariable(hole.name.to_owned())),
                Some(&arity) if arity != hole.arity => {
                    return Err(PatternError::ArityMismatch(hole.name.to_owned()));
                }
                Some(_) => {}
            }
        }
        Ok(rule)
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
        let head = head.as_free().ok_or(PatternError::NoHeadName)?;
        if !term.is_normal() {
            return Err(PatternError::Redex);
        }
        Ok(Self { name: name.into(), left, head, arity: arguments.len(), conditions: Vec::new(), right })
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

    fn apply(&self, subjects: &mut impl Subjects<'p>, term: Term<'p>) -> Result<Verdict<Term<'p>>, Stop> {
        let has_closure = !self.conditions.is_empty() || matches!(self.right, Right::Computed(_));
        Ok(match self.left.against_needing(subjects, term, has_closure)? {
            Verdict::Match(found) if self.conditions.iter().all(|condition| condition(&found)) => {
                match &self.right {
                    Right::Template(right) => Verdict::Match(right.fill(subjects.calculus(), &found)?),
                    Right::Computed(compute) => compute(&found).map_or(Verdict::Mismatch, Verdict::Match),
                }
            }
            Verdict::Match(_) | Verdict::Mismatch => Verdict::Mismatch,
            Verdict::Blocked(position, need) => Verdict::Blocked(position, need),
        })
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

/// Rules in order, indexed by head. Of those that match a term, the first is used. Cloning is cheap.
#[derive(Clone, Debug, Default)]
pub struct Rules<'p> {
    /// By the name at the head, and the number of its arguments.
    index: Rc<FxHashMap<(Name<'p>, usize), Vec<Rule<'p>>>>,
    most_arguments: usize,
}

impl<'p> Rules<'p> {
    /// Adds a rule after the others. Clones made earlier do not have it.
    pub fn push(&mut self, rule: Rule<'p>) {
        self.most_arguments = self.most_arguments.max(rule.arity);
        Rc::make_mut(&mut self.index).entry((rule.head, rule.arity)).or_default().push(rule);
    }

    /// Whether `term` has a name that some rule rewrites. If not, reduction will never bring one.
    pub(crate) fn may_rewrite(&self, term: Term<'p>) -> bool {
        let is_head = |name| (0..=self.most_arguments).any(|arity| self.index.contains_key(&(name, arity)));
        !self.index.is_empty() && term.free_names().into_iter().any(is_head)
    }

    fn candidates(&self, mut term: Term<'p>) -> &[Rule<'p>] {
        for arity in 0..=self.most_arguments {
            match term.view() {
                View::App(function, _) => term = function,
                View::Free(head) => return self.index.get(&(head, arity)).map_or(&[], Vec::as_slice),
                View::Var(_) | View::Abs(_) => break,
            }
        }
        &[]
    }

    /// The verdict of each rule that has the head of `term`, in order.
    pub(crate) fn verdicts(
        &self,
        subjects: &mut impl Subjects<'p>,
        term: Term<'p>,
    ) -> impl Iterator<Item = Result<(&Rc<str>, Verdict<Term<'p>>), Stop>> {
        self.candidates(term).iter().map(move |rule| Ok((&rule.name, rule.apply(subjects, term)?)))
    }

    /// What the first rule that matches the whole of `term` makes of it. That counts as a step.
    pub(super) fn fire(
        &self,
        subjects: &mut impl Subjects<'p>,
        term: Term<'p>,
    ) -> Result<Option<Term<'p>>, Stop> {
        let reduct = self
            .verdicts(subjects, term)
            .find_map(|verdict| verdict.map(|(_, verdict)| verdict.into_match()).transpose());
        reduct.map(|reduct| subjects.calculus().meter.spend(1).and(reduct)).transpose()
    }
}

impl<'p> Extend<Rule<'p>> for Rules<'p> {
    fn extend<More: IntoIterator<Item = Rule<'p>>>(&mut self, rules: More) {
        rules.into_iter().for_each(|rule| self.push(rule));
    }
}

impl<'p> FromIterator<Rule<'p>> for Rules<'p> {
    fn from_iter<All: IntoIterator<Item = Rule<'p>>>(all: All) -> Self {
        let mut rules = Self::default();
        rules.extend(all);
        rules
    }
}

impl<'p> From<Rule<'p>> for Rules<'p> {
    fn from(rule: Rule<'p>) -> Self {
        Self::from_iter([rule])
    }
}
