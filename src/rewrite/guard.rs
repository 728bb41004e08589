//! The tests of a guard.
//!
//! A test `pattern := term` needs no matcher of its own. It becomes a rule with a name that no text can have, whose
//! left side is the pattern and whose right side lists the pattern's variables. The test reduces a call of that rule.

use rustc_hash::FxHashMap;

use super::hole::Hole;
use super::pattern::{Match, Pattern, PatternError};
use super::rule::Rule;
use super::template::Template;
use super::tree::MatchContext;
use crate::budget::Stop;
use crate::reduce::Form;
use crate::term::{Index, Pool, Term, spine};

/// The constructor of a list of values. With no arguments it is the empty list.
const VALUES: &str = "?values";

/// What a test asks of its two sides.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TestKind {
    Equal,
    Different,
    /// The first is a pattern that matches the second.
    Binds,
}

impl TestKind {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "==",
            Self::Different => "!=",
            Self::Binds => ":=",
        }
    }
}

#[derive(Clone)]
pub struct GuardTest<'p> {
    pub kind: TestKind,
    pub sides: [Template<'p>; 2],
    /// Present exactly if the test binds.
    pub binding: Option<Box<Binding<'p>>>,
}

#[derive(Clone)]
pub struct Binding<'p> {
    pub rule: Rule<'p>,
    /// The call of `rule`. Before the term, it passes the pattern's variables that have a value already.
    pub call: Template<'p>,
    /// The other variables of the pattern, in the order in which `rule` lists their values.
    pub variables: Vec<Hole<'p>>,
}

/// Reduces the terms of guards, for rules that are applied to a pool's terms.
pub trait GuardContext<'p>: MatchContext<'p> {
    fn reduce_guard(&mut self, form: Form, term: Term<'p>) -> Result<Term<'p>, Stop>;
}

/// The variables that have a value at some point of a rule, each with its number of arguments.
pub struct BoundVariables<'p>(FxHashMap<&'p str, usize>);

impl<'p> BoundVariables<'p> {
    pub fn new(holes: impl Iterator<Item = Hole<'p>>) -> Self {
        Self(holes.filter(|hole| !hole.is_wildcard()).map(|hole| (hole.name, hole.arity)).collect())
    }

    /// Refuses a variable that has no value, or has one with another arity.
    pub fn check(&self, holes: impl IntoIterator<Item = Hole<'p>>) -> Result<(), PatternError> {
        holes.into_iter().try_for_each(|hole| match self.0.get(hole.name) {
            None => Err(PatternError::UnknownVariable(hole.name.to_owned())),
            Some(&arity) if arity != hole.arity => Err(PatternError::ArityMismatch(hole.name.to_owned())),
            Some(_) => Ok(()),
        })
    }
}

impl<'p> GuardTest<'p> {
    /// A test that comes where `bound` have values. Those that it binds are added to them.
    pub fn new(
        pool: Pool<'p>,
        kind: TestKind,
        [one, other]: [Term<'p>; 2],
        bound: &mut BoundVariables<'p>,
    ) -> Result<Self, PatternError> {
        let sides = [Template::new(one)?, Template::new(other)?];
        if kind != TestKind::Binds {
            bound.check(sides.iter().flat_map(Template::holes))?;
            return Ok(Self { kind, sides, binding: None });
        }
        bound.check(sides[1].holes())?;
        let pattern = Pattern::new(pool, one)?.template;
        let named = pattern.holes().filter(|hole| !hole.is_wildcard());
        let (known, variables): (Vec<_>, Vec<_>) = named.partition(|hole| bound.0.contains_key(hole.name));
        bound.check(known.iter().copied())?;
        bound.0.extend(variables.iter().map(|hole| (hole.name, hole.arity)));

        let passed = pool.apply(pool.free(VALUES), known.iter().map(|&hole| value_of(pool, hole)));
        // Tests that have one name have the same rule.
        let name = pool.free(&format!("?match {}", pool.app(passed, pattern.term).id().get()));
        let call = |last| pool.app(pool.apply(name, spine(passed).1), last);
        let list = |rest, &hole| pool.apply(pool.free(VALUES), [value_of(pool, hole), rest]);
        let rule = Rule::new(pool, "", call(pattern.term), variables.iter().rfold(pool.free(VALUES), list))?;
        let binding = Binding { rule, call: Template::new(call(other))?, variables };
        Ok(Self { kind, sides, binding: Some(Box::new(binding)) })
    }

    /// Whether the test passes for `found`. The variables that it binds are added there.
    pub fn passes(&self, reducer: &mut impl GuardContext<'p>, found: &mut Match<'p>) -> Result<bool, Stop> {
        let mut reduce = |form, side: &Template<'p>| {
            let term = side.fill(reducer.calculus(), found)?;
            reducer.reduce_guard(form, term)
        };
        let Some(binding) = &self.binding else {
            let one = reduce(Form::Nf, &self.sides[0])?;
            let other = reduce(Form::Nf, &self.sides[1])?;
            return Ok(reducer.are_equal(one, other)? == (self.kind == TestKind::Equal));
        };
        let (head, mut list) = spine(reduce(Form::Whnf, &binding.call)?);
        if head == binding.rule.head {
            return Ok(false);
        }
        for hole in &binding.variables {
            let [value, rest] = list[..] else { return Ok(false) };
            found.0.push((hole.name, value));
            list = spine(rest).1;
        }
        Ok(true)
    }
}

/// The value of a variable, as a term: `?x`, or `\x y. ?f[x, y]`.
pub fn value_of<'p>(pool: Pool<'p>, hole: Hole<'_>) -> Term<'p> {
    let arguments: Vec<Term<'p>> = (0..hole.arity as u32).rev().map(|index| pool.var(Index(index))).collect();
    arguments.iter().fold(pool.hole(hole.name, &arguments), |body, _| pool.abs(body))
}
