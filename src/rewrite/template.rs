//! Terms with pattern variables in them, and filling those in.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::hole::Hole;
use super::pattern::{Match, PatternError};
use crate::budget::Stop;
use crate::memo::deeper;
use crate::reduce::Calculus;
use crate::term::{Term, TermMap, View, spine};

#[derive(Clone, Debug)]
pub struct Template<'p> {
    pub term: Term<'p>,
    /// What each subterm that has a pattern variable in it is. The others are not here.
    pub parts: Rc<TermMap<'p, Part<'p>>>,
    /// The names of the variables but the wildcard, numbered in order of first appearance.
    pub variables: Rc<IndexSet<&'p str, FxBuildHasher>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Part<'p> {
    /// A pattern variable with this many of its arguments still to come.
    Hole { hole: Hole<'p>, missing: usize },
    /// An abstraction or an application around some.
    Around,
}

impl<'p> Template<'p> {
    pub fn new(term: Term<'p>) -> Result<Self, PatternError> {
        if !term.is_closed() {
            return Err(PatternError::LooseIndex);
        }
        let mut subterms: Vec<Term<'p>> = term.distinct(Term::has_free_names).collect();
        let holes = subterms.iter().filter_map(|subterm| Hole::named(subterm.as_free()?.as_str()));
        let variables = Rc::new(holes.filter(|hole| !hole.is_wildcard()).map(|hole| hole.name).collect());
        subterms.sort_unstable_by_key(|subterm| subterm.id());
        let mut parts = TermMap::default();
        for subterm in subterms {
            let function =
                if let View::App(function, _) = subterm.view() { parts.get(&function) } else { None };
            let part = match (subterm.as_free().and_then(|name| Hole::named(name.as_str())), function) {
                (Some(hole), _) => Some(Part::Hole { hole, missing: hole.arity }),
                (_, Some(&Part::Hole { hole, missing: missing @ 1.. })) => {
                    Some(Part::Hole { hole, missing: missing - 1 })
                }
                _ => subterm.children().any(|child| parts.contains_key(&child)).then_some(Part::Around),
            };
            parts.extend(part.map(|part| (subterm, part)));
        }
        Ok(Self { term, parts: parts.into(), variables })
    }

    /// The pattern variables, in order of first appearance.
    pub fn holes(&self) -> impl Iterator<Item = Hole<'p>> {
        let names = if self.parts.is_empty() { Vec::new() } else { self.term.free_names() };
        names.into_iter().filter_map(|name| Hole::named(name.as_str()))
    }

    /// The pattern variable that `subterm` is, with all its arguments.
    pub fn hole_at(&self, subterm: Term<'p>) -> Option<Hole<'p>> {
        if let Some(&Part::Hole { hole, missing: 0 }) = self.parts.get(&subterm) { Some(hole) } else { None }
    }

    /// The term with the values of `found` for its variables. One that has no value stays as it is.
    pub fn fill(&self, calculus: &mut Calculus<'p>, found: &Match<'p>) -> Result<Term<'p>, Stop> {
        self.fill_part(calculus, found, self.term, 0)
    }

    fn fill_part(
        &self,
        calculus: &mut Calculus<'p>,
        found: &Match<'p>,
        part: Term<'p>,
        depth: u32,
    ) -> Result<Term<'p>, Stop> {
        if !self.parts.contains_key(&part) {
            return Ok(part);
        }
        deeper(calculus, |calculus| {
            let pool = calculus.pool;
            if let Some(value) = self.hole_at(part).and_then(|hole| found.get(hole.name)) {
                let mut value = calculus.lift(value, depth)?;
                for argument in spine(part).1 {
                    let argument = self.fill_part(calculus, found, argument, depth)?;
                    value = match value.body() {
                        Some(body) => calculus.instantiate(body, argument)?,
                        None => pool.app(value, argument),
                    };
                }
                return Ok(value);
            }
            let mut fill = |part, depth| self.fill_part(calculus, found, part, depth);
            Ok(match part.view() {
                View::Abs(body) => pool.abs_like(part, fill(body, depth + 1)?),
                View::App(function, argument) => pool.app(fill(function, depth)?, fill(argument, depth)?),
                View::Var(_) | View::Free(_) => part,
            })
        })
    }
}
