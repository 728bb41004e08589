//! Miller's higher-order patterns, and what matching one gives.

use std::cell::OnceCell;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::hole::Hole;
use super::template::{Part, Template};
use super::tree::{Alternative, MatchOutcome, Matching, PoolTerms, Registers, Signature, Tree};
use crate::budget::{Limits, Stop};
use crate::memo::{Metered, tick};
use crate::reduce::Calculus;
use crate::term::{Pool, Position, Term, TermSet, View, Walk, post_order, spine};

/// Why a pattern or a rule is refused. Each name is a pattern variable's, without its `?`.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum PatternError {
    /// A variable has no value: the left side of the rule lacks it, or it is the wildcard.
    #[error("`?{0}` has no value here, since the left side does not bind it")]
    UnknownVariable(String),
    /// A variable of a pattern is applied to an argument, or is the whole left side of a rule.
    #[error("`?{0}` is at the head, where a pattern needs a name")]
    VariableAtHead(String),
    /// A variable of a pattern has arguments that are not distinct bound variables.
    #[error("the arguments of `?{0}` must be distinct bound variables")]
    BadArguments(String),
    /// A variable has different numbers of arguments in different places.
    #[error("`?{0}` must have the same number of arguments everywhere")]
    ArityMismatch(String),
    /// The left side of a rule is not a free name applied to arguments.
    #[error("the left side must be a free name, or one applied to arguments")]
    NoHeadName,
    /// The left side of a rule has a redex, which is reduced before a rule could see it.
    #[error("the left side has a redex, so it could never match")]
    Redex,
    /// A pattern has a numeral that is too large to write out, as matching needs.
    #[error("a numeral in a pattern is over the limit of 100,000,000")]
    LargeNumeral,
    /// An index has no binder.
    #[error("an index has no binder")]
    LooseIndex,
    /// A limit was met.
    #[error(transparent)]
    Stopped(#[from] Stop),
}

/// A term with variables that stand for its parts.
///
/// `?x` matches any subterm that does not use the pattern's own binders. `?f[x, y]` may use the binders
/// that it lists, and its value is a function of them. `?_` matches anything. A variable that comes twice
/// matches subterms with the same normal form. Nothing else is reduced, and there is no η.
///
/// ```
/// use lamnorm::Pool;
/// use lamnorm::rewrite::Pattern;
///
/// Pool::scope(|pool| {
///     let pattern = Pattern::parse(pool, r"\x. plus ?f[x] ?c").unwrap();
///     let term = pool.parse(r"\y. plus (sin y) one").unwrap();
///     let found = pattern.matches(term).unwrap().unwrap();
///     assert_eq!(found.get("f").unwrap().to_string(), "λa. sin a");
///     assert_eq!(pattern.instantiate(&found), Ok(term));
///
///     // `?c` would let `y` escape.
///     assert_eq!(pattern.matches(pool.parse(r"\y. plus y y").unwrap()), Ok(None));
/// });
/// ```
#[derive(Clone, Debug)]
pub struct Pattern<'p> {
    pub(super) pool: Pool<'p>,
    pub(super) template: Template<'p>,
    /// Compiled when it is first matched by itself, and not as a part of a rule.
    tree: OnceCell<Rc<Tree>>,
    limits: Limits,
}

/// The values of a pattern's variables. Their loose indices refer to the binders above the matched term.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Match<'p>(pub(super) Vec<(&'p str, Term<'p>)>);

impl<'p> Match<'p> {
    /// `values` are those of the variables of `pattern`, in order.
    pub(super) fn new(pattern: &Template<'p>, values: impl IntoIterator<Item = Term<'p>>) -> Self {
        Self(pattern.variables.iter().copied().zip(values).collect())
    }

    /// The value of `?name`. That of `?name[x, y]` is an abstraction with two binders.
    pub fn get(&self, name: &str) -> Option<Term<'p>> {
        self.iter().find(|&(known, _)| known == name).map(|(_, value)| value)
    }

    /// Each variable's name and value, from left to right.
    pub fn iter(&self) -> impl Iterator<Item = (&'p str, Term<'p>)> {
        self.0.iter().copied()
    }
}

impl<'p> Pattern<'p> {
    /// The pattern that `term` is, where its variables are made by [`Pool::hole`].
    ///
    /// # Errors
    /// If it is not a Miller pattern.
    pub fn new(pool: Pool<'p>, term: Term<'p>) -> Result<Self, PatternError> {
        if term.has_runs() {
            return Err(PatternError::LargeNumeral);
        }
        let template = Template::new(pool.anonymous(term))?;
        let mut arities = FxHashMap::default();
        for Hole { name, arity } in template.holes().filter(|hole| !hole.is_wildcard()) {
            if *arities.entry(name).or_insert(arity) != arity {
                return Err(PatternError::ArityMismatch(name.to_owned()));
            }
        }
        for part in template.term.distinct(|part| template.parts.contains_key(&part)) {
            if let Some(hole) = template.hole_at(part) {
                let mut seen = TermSet::default();
                let is_new_variable =
                    |argument: Term<'p>| matches!(argument.view(), View::Var(_)) && seen.insert(argument);
                if !spine(part).1.into_iter().all(is_new_variable) {
                    return Err(PatternError::BadArguments(hole.name.to_owned()));
                }
            } else if let (Part::Enclosing, View::App(function, _)) = (template.parts[&part], part.view())
                && let Some(hole) = template.hole_at(function)
            {
                return Err(PatternError::VariableAtHead(hole.name.to_owned()));
            }
        }
        Ok(Self { pool, template, tree: OnceCell::new(), limits: Limits::default() })
    }

    /// Sets what each later call may spend.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    fn calculus(&self) -> Calculus<'p> {
        Calculus::new(self.pool, self.limits.clone())
    }

    pub(super) fn against(
        &self,
        calculus: &mut Calculus<'p>,
        term: Term<'p>,
    ) -> Result<Option<Match<'p>>, Stop> {
        let signature = &Signature::default();
        let tree = match self.tree.get() {
            Some(tree) => tree,
            None => {
                let only = Alternative { pattern: &self.template, is_conditional: false, need: None };
                let tree = Tree::new(&[only], None, (signature, Matching::default()), &mut calculus.meter)?;
                self.tree.get_or_init(|| Rc::new(tree))
            }
        };
        let mut terms = PoolTerms { reducer: calculus, signature, registers: Registers::default() };
        terms.registers.push(term);
        Ok(match tree.run(&mut terms, Tree::START)? {
            MatchOutcome::Match(leaf) => Some(Match::new(
                &self.template,
                tree.found(leaf).values.iter().map(|&value| terms.registers[value as usize]),
            )),
            MatchOutcome::Mismatch | MatchOutcome::Blocked(_) => None,
        })
    }

    /// The match of the whole of `term`, if there is one.
    ///
    /// # Errors
    /// If a limit is met, or a repeated variable's subterms differ and one has no normal form.
    pub fn matches(&self, term: Term<'p>) -> Result<Option<Match<'p>>, Stop> {
        self.against(&mut self.calculus(), term)
    }

    /// Every position in `term` where it matches, outermost first.
    ///
    /// # Errors
    /// As for [`Self::matches`].
    pub fn search(&self, term: Term<'p>) -> Result<Vec<(Position, Match<'p>)>, Stop> {
        let mut calculus = self.calculus();
        let mut with_match = TermSet::default();
        // The subterms that have a match somewhere in them are found first, so that the others are passed over.
        for subterm in post_order(&[term], |_| true) {
            tick(&mut calculus, || with_match.capacity() * size_of::<Term<'_>>())?;
            if subterm.children().any(|child| with_match.contains(&child))
                || self.against(&mut calculus, subterm)?.is_some()
            {
                with_match.insert(subterm);
            }
        }
        let mut walk = Walk::new(term);
        let mut found = Vec::new();
        let mut found_bytes = 0;
        while let Some(subterm) = walk.next() {
            if !with_match.contains(&subterm) {
                continue;
            }
            if let Some(values) = self.against(&mut calculus, subterm)? {
                let position = walk.position();
                // A vector that grows holds up to twice its length.
                found_bytes += position.directions().len()
                    + size_of_val(&values.0[..])
                    + 2 * size_of::<(Position, Match<'_>)>();
                calculus.meter.check(calculus.footprint() + found_bytes)?;
                found.push((position, values));
            }
            walk.enter(subterm);
        }
        Ok(found)
    }

    /// The pattern with the values of `found` for its variables.
    ///
    /// # Errors
    /// If a variable has no value, or a limit is met.
    pub fn instantiate(&self, found: &Match<'p>) -> Result<Term<'p>, PatternError> {
        match self.template.holes().find(|hole| found.get(hole.name).is_none()) {
            Some(hole) => Err(PatternError::UnknownVariable(hole.name.to_owned())),
            None => Ok(self.template.fill(&mut self.calculus(), found)?),
        }
    }
}
