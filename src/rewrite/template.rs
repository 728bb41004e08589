//! Terms with pattern variables in them, and filling those in.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::hole::Hole;
use super::pattern::{Match, PatternError};
use crate::budget::Stop;
use crate::memo::{Exact, Recursion};
use crate::reduce::Calculus;
use crate::term::{Term, TermMap, View, post_order, spine};

#[derive(Clone, Debug)]
pub struct Template<'p> {
    pub term: Term<'p>,
    /// An entry for each subterm that contains a pattern variable.
    pub parts: Rc<TermMap<'p, Part<'p>>>,
    /// The names of the variables but the wildcard, numbered in order of first appearance.
    pub variables: Rc<IndexSet<&'p str, FxBuildHasher>>,
}

#[derive(Clone, Copy, Debug)]
pub enum Part<'p> {
    /// A pattern variable with this many of its arguments still to come.
    Hole { hole: Hole<'p>, missing: usize },
    /// An abstraction or an application that contains a pattern variable.
    Enclosing,
}

impl<'p> Template<'p> {
    pub fn new(term: Term<'p>) -> Result<Self, PatternError> {
        if !term.is_closed() {
            return Err(PatternError::LooseIndex);
        }
        let subterms: Vec<Term<'p>> = post_order(&[term], Term::has_free_names).collect();
        let holes = subterms.iter().filter_map(|subterm| Hole::named(subterm.as_free()?.as_str()));
        let variables = Rc::new(holes.filter(|hole| !hole.is_wildcard()).map(|hole| hole.name).collect());
        let mut parts = TermMap::default();
        for subterm in subterms {
            let function =
                if let View::App(function, _) = subterm.view() { parts.get(&function) } else { None };
            let part = match (subterm.as_free().and_then(|name| Hole::named(name.as_str())), function) {
                (Some(hole), _) => Some(Part::Hole { hole, missing: hole.arity }),
                (_, Some(&Part::Hole { hole, missing: missing @ 1.. })) => {
                    Some(Part::Hole { hole, missing: missing - 1 })
                }
                _ => subterm.children().any(|child| parts.contains_key(&child)).then_some(Part::Enclosing),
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

    /// The term with the values of `found` for its variables. A variable with no value stays as it is.
    pub fn fill(&self, calculus: &mut Calculus<'p>, found: &Match<'p>) -> Result<Term<'p>, Stop> {
        let pool = calculus.pool;
        Recursion::new(
            calculus,
            &mut Exact::default(),
            &mut |(part, _)| (!self.parts.contains_key(&part)).then_some(part),
            &|fill, (part, depth)| {
                if let Some(value) = self.hole_at(part).and_then(|hole| found.get(hole.name)) {
                    let mut value = fill.state.lift(value, depth)?;
                    for argument in spine(part).1 {
                        let argument = fill.call((argument, depth))?;
                        value = match value.body() {
                            Some(body) => fill.state.instantiate(body, argument)?,
                            None => pool.app(value, argument),
                        };
                    }
                    return Ok(value);
                }
                Ok(match part.view() {
                    View::Abs(body) => pool.abs_like(part, fill.call((body, depth + 1))?),
                    View::App(function, argument) => {
                        pool.app(fill.call((function, depth))?, fill.call((argument, depth))?)
                    }
                    View::Var(_) | View::Free(_) => part,
                })
            },
        )
        .call((self.term, 0))
    }
}
