//! Linked environments, for terms whose closures would have too many captures.
//!
//! A flat closure copies each variable that it uses, so n nested closures over n variables cost n². Such
//! a term is translated to an equal one in which every closure captures one variable: an environment,
//! itself a λ-term. That is a chain of cells `λk. k value parent ancestor`, whose ancestor links are
//! spaced as in Myers's random-access stack, so that any variable is a logarithmic number of links away.

use crate::budget::{Meter, Stop};
use crate::memo::{Exact, Memoized, Metered, Recur, Table, fix};
use crate::reduce::Calculus;
use crate::term::{Index, Pool, Term, View};

/// A term that is β-equal to the closed `term`, and whose closures are all small.
pub fn translate<'p>(calculus: &mut Calculus<'p>, term: Term<'p>) -> Result<Term<'p>, Stop> {
    let pool = calculus.pool;
    let mut translator = Translator { calculus, ancestors: vec![0], translated: Exact::default() };
    let body = translator.body(Translate { term, depth: 0 }, fix)?;
    // No variable is looked up in the empty environment, so any term can stand for it.
    Ok(pool.app(pool.abs(body), pool.boolean(false)))
}

struct Translator<'a, 'p> {
    calculus: &'a mut Calculus<'p>,
    /// The depth of the ancestor of the cell at each depth.
    ancestors: Vec<u32>,
    translated: Exact<Translate<'p>, Term<'p>>,
}

/// `term`, under `depth` binders, as a term whose only loose index is 0: the environment.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Translate<'p> {
    term: Term<'p>,
    depth: u32,
}

/// The fields of a cell, by their index in a selector `λvalue parent ancestor. field`.
#[derive(Clone, Copy)]
enum Field {
    Ancestor,
    Parent,
    Value,
}

impl Metered for Translator<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.calculus.meter
    }

    fn footprint(&self) -> usize {
        self.calculus.footprint() + self.translated.footprint()
    }
}

impl<'p> Memoized<Translate<'p>> for Translator<'_, 'p> {
    type Value = Term<'p>;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Translate<'p>, Term<'p>> {
        &mut self.translated
    }

    fn shortcut(&mut self, Translate { term, .. }: Translate<'p>) -> Option<Term<'p>> {
        term.is_closed().then_some(term)
    }

    fn body(
        &mut self,
        call: Translate<'p>,
        translate: impl Recur<Self, Translate<'p>>,
    ) -> Result<Term<'p>, Stop> {
        let (pool, depth) = (self.calculus.pool, call.depth);
        let var = |index| pool.var(Index(index));
        Ok(match call.term.view() {
            View::Free(_) => call.term,
            View::Var(Index(index)) => select(pool, self.cell(var(0), depth, depth - index), Field::Value),
            View::App(function, argument) => pool.app(
                translate(self, Translate { term: function, depth })?,
                translate(self, Translate { term: argument, depth })?,
            ),
            // λx. (λenvironment. body) (λk. k x outer ancestor)
            View::Abs(body) => {
                let ancestor_depth = self.ancestor(depth + 1);
                let ancestor = self.cell(var(2), depth, ancestor_depth);
                let cell = pool.abs(pool.apply(var(0), [var(1), var(2), ancestor]));
                let body = translate(self, Translate { term: body, depth: depth + 1 })?;
                pool.abs(pool.app(pool.abs(body), cell))
            }
        })
    }
}

impl<'p> Translator<'_, 'p> {
    /// A link spans two equal links of its parent and one more, if it can, and otherwise one cell.
    fn ancestor(&mut self, depth: u32) -> u32 {
        if depth as usize == self.ancestors.len() {
            let parent = depth - 1;
            let near = self.ancestors[parent as usize];
            let far = self.ancestors[near as usize];
            self.ancestors.push(if parent - near == near - far { far } else { parent });
        }
        self.ancestors[depth as usize]
    }

    /// The cell at depth `target`, found from `cell`, which is at `depth`.
    fn cell(&self, mut cell: Term<'p>, mut depth: u32, target: u32) -> Term<'p> {
        while depth > target {
            let ancestor = self.ancestors[depth as usize];
            let (field, next) =
                if ancestor >= target { (Field::Ancestor, ancestor) } else { (Field::Parent, depth - 1) };
            (cell, depth) = (select(self.calculus.pool, cell, field), next);
        }
        cell
    }
}

fn select<'p>(pool: Pool<'p>, cell: Term<'p>, field: Field) -> Term<'p> {
    pool.app(cell, pool.abs(pool.abs(pool.abs(pool.var(Index(field as u32))))))
}
