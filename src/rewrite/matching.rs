//! Matching a pattern against a term, which is reduced no further than the match needs.

use super::hole::{Hole, spine};
use super::pattern::{Match, Pattern};
use crate::budget::Stop;
use crate::memo::tick;
use crate::reduce::Calculus;
use crate::term::{Direction, Index, Position, Term, View, remap};

/// Why a match wants a subterm reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// To see what is at its head.
    Head,
    /// To see whether it really uses a binder that its pattern variable may not.
    Scope,
    /// To compare it with another, or to hand it to a closure.
    Normal,
}

/// The one who reduces subterms for a match.
pub trait Subjects<'p> {
    fn calculus(&mut self) -> &mut Calculus<'p>;

    /// `term`, reduced far enough for `need`; or `None` to give the match up until that has been done.
    fn reduce(&mut self, term: Term<'p>, need: Need) -> Result<Option<Term<'p>>, Stop>;
}

/// Takes terms as they are, except to compare them.
pub struct Syntactic<'a, 'p>(pub &'a mut Calculus<'p>);

impl<'p> Subjects<'p> for Syntactic<'_, 'p> {
    fn calculus(&mut self) -> &mut Calculus<'p> {
        self.0
    }

    fn reduce(&mut self, term: Term<'p>, need: Need) -> Result<Option<Term<'p>>, Stop> {
        Ok(Some(if need == Need::Normal { self.0.nf(term)? } else { term }))
    }
}

pub enum Verdict<Found> {
    Match(Found),
    Mismatch,
    /// The subterm here has to be reduced first.
    Blocked(Position, Need),
}

impl<Found> Verdict<Found> {
    pub fn into_match(self) -> Option<Found> {
        if let Self::Match(found) = self { Some(found) } else { None }
    }
}

/// A part of the pattern, and the subterm that it is to match.
#[derive(Clone, Copy)]
struct Pair<'p> {
    part: Term<'p>,
    subject: Term<'p>,
    /// The pattern's binders above it.
    depth: u32,
    /// Its last step in [`Matcher::trail`].
    step: Option<usize>,
}

/// What ends a match early.
enum Halt {
    Mismatch,
    Blocked(Option<usize>, Need),
    Stopped(Stop),
}

impl From<Stop> for Halt {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

struct Matcher<'a, 'p, Reducer> {
    pattern: &'a Pattern<'p>,
    subjects: &'a mut Reducer,
    /// Each step down that has been taken, with the one before it.
    trail: Vec<(Option<usize>, Direction)>,
}

impl<'p> Pattern<'p> {
    pub(super) fn against(
        &self,
        subjects: &mut impl Subjects<'p>,
        term: Term<'p>,
    ) -> Result<Verdict<Match<'p>>, Stop> {
        self.against_needing(subjects, term, false)
    }

    /// With `normal_values`, every variable's value is normalized.
    pub(super) fn against_needing(
        &self,
        subjects: &mut impl Subjects<'p>,
        term: Term<'p>,
        normal_values: bool,
    ) -> Result<Verdict<Match<'p>>, Stop> {
        let mut matcher = Matcher { pattern: self, subjects, trail: Vec::new() };
        // The fixed parts go first: they need less reduction, and they are what usually fails.
        match matcher.fixed_parts(term).and_then(|holes| matcher.variables(&holes, normal_values)) {
            Ok(found) => Ok(Verdict::Match(found)),
            Err(Halt::Mismatch) => Ok(Verdict::Mismatch),
            Err(Halt::Stopped(stop)) => Err(stop),
            Err(Halt::Blocked(last, need)) => {
                let steps = std::iter::successors(last, |&step| matcher.trail[step].0);
                let mut position: Position = steps.map(|step| matcher.trail[step].1).collect();
                position.0.reverse();
                Ok(Verdict::Blocked(position, need))
            }
        }
    }
}

impl<'p, Reducer: Subjects<'p>> Matcher<'_, 'p, Reducer> {
    /// Compares everything but the variables, and returns those from left to right.
    fn fixed_parts(&mut self, term: Term<'p>) -> Result<Vec<(Hole<'p>, Pair<'p>)>, Halt> {
        let template = &self.pattern.template;
        let (mut pending, mut holes) =
            (vec![Pair { part: template.term, subject: term, depth: 0, step: None }], Vec::new());
        while let Some(mut pair) = pending.pop() {
            tick(self.subjects.calculus(), || size_of_val(&self.trail[..]))?;
            if let Some(hole) = template.hole_at(pair.part) {
                holes.push((hole, pair));
                continue;
            }
            if pair.part == pair.subject && !pair.part.has_free_names() {
                continue;
            }
            // The root is taken as it is, and the function of a reduced application is reduced already.
            if pair.step.is_some_and(|step| self.trail[step].1 != Direction::Function) {
                pair.subject = self.reduce(pair, Need::Head)?;
            }
            let mut descend = |part, subject, direction| {
                self.trail.push((pair.step, direction));
                let depth = pair.depth + u32::from(direction == Direction::Body);
                pending.push(Pair { part, subject, depth, step: Some(self.trail.len() - 1) });
            };
            match (pair.part.view(), pair.subject.view()) {
                (View::Abs(part), View::Abs(subject)) => descend(part, subject, Direction::Body),
                (View::App(function, argument), View::App(its_function, its_argument)) => {
                    descend(argument, its_argument, Direction::Argument);
                    descend(function, its_function, Direction::Function);
                }
                _ if pair.part == pair.subject => {}
                _ => return Err(Halt::Mismatch),
            }
        }
        Ok(holes)
    }

    fn variables(&mut self, holes: &[(Hole<'p>, Pair<'p>)], normal_values: bool) -> Result<Match<'p>, Halt> {
        let (mut found, mut firsts) = (Match::default(), Vec::new());
        for &(hole, pair) in holes.iter().filter(|(hole, _)| !hole.is_wildcard() || hole.arity > 0) {
            let value = match self.abstracted(pair, pair.subject)? {
                Some(value) => value,
                None => self.value(pair, Need::Scope)?,
            };
            match found.0.iter().position(|&(name, _)| name == hole.name) {
                _ if hole.is_wildcard() => {}
                None => {
                    found.0.push((hole.name, value));
                    firsts.push(pair);
                }
                Some(known) if found.0[known].1 == value => {}
                Some(known) => {
                    let pool = self.subjects.calculus().pool;
                    if pool.anonymous(self.value(firsts[known], Need::Normal)?)
                        != pool.anonymous(self.value(pair, Need::Normal)?)
                    {
                        return Err(Halt::Mismatch);
                    }
                }
            }
        }
        for ((_, value), pair) in found.0.iter_mut().zip(firsts).filter(|_| normal_values) {
            *value = self.value(pair, Need::Normal)?;
        }
        Ok(found)
    }

    fn reduce(&mut self, pair: Pair<'p>, need: Need) -> Result<Term<'p>, Halt> {
        self.subjects.reduce(pair.subject, need)?.ok_or(Halt::Blocked(pair.step, need))
    }

    /// The value of a variable, once its subterm is reduced.
    fn value(&mut self, pair: Pair<'p>, need: Need) -> Result<Term<'p>, Halt> {
        let subject = self.reduce(pair, need)?;
        self.abstracted(pair, subject)?.ok_or(Halt::Mismatch)
    }

    /// `subject` as a function of the variable's arguments, moved out from under the pattern's binders.
    /// `None` if it uses one of those that is not an argument.
    fn abstracted(&mut self, pair: Pair<'p>, subject: Term<'p>) -> Result<Option<Term<'p>>, Stop> {
        if pair.depth == 0 {
            return Ok(Some(subject));
        }
        let Calculus { pool, meter, .. } = self.subjects.calculus();
        let (pool, arguments, mut escapes) = (*pool, spine(pair.part).1, false);
        let arity = arguments.len() as u32;
        let body = remap(pool, meter, subject, |term, inner| match term.view() {
            _ if term.loose_bound() <= inner => Some(term),
            View::Var(Index(index)) if index - inner >= pair.depth => {
                Some(pool.var(Index(index - pair.depth + arity)))
            }
            View::Var(Index(index)) => {
                let position = arguments.iter().rev().position(|argument| argument.is_var(index - inner));
                escapes |= position.is_none();
                Some(pool.var(Index(inner + position.unwrap_or_default() as u32)))
            }
            _ => None,
        })?;
        Ok((!escapes).then(|| (0..arity).fold(body, |body, _| pool.abs(body))))
    }
}
