//! Linked environments, for terms whose closures would have too many captures.
//!
//! A flat closure copies each variable that it uses, so n nested closures over n variables cost n². Such
//! a term is translated to an equal one in which every closure captures one variable: an environment,
//! itself a λ-term. That is a chain of cells `λk. k value parent ancestor`, whose ancestor links are
//! spaced as in Myers's random-access stack, so that any variable is a logarithmic number of links away.

use crate::budget::Stop;
use crate::memo::{Exact, Recursion};
use crate::reduce::Calculus;
use crate::term::{Index, Pool, Term, View};

/// The fields of a cell, by their index in a selector `λvalue parent ancestor. field`.
#[derive(Clone, Copy)]
enum Field {
    Ancestor,
    Parent,
    Value,
}

/// A term that is β-equal to the closed `whole`, and whose closures are all small.
pub fn translate<'p>(calculus: &mut Calculus<'p>, whole: Term<'p>) -> Result<Term<'p>, Stop> {
    let pool = calculus.pool;
    let var = |index| pool.var(Index(index));
    // A subterm under `depth` binders becomes a term whose only loose index is 0: the environment.
    let body = Recursion::new(
        calculus,
        &mut Exact::default(),
        &mut |(term, _): (Term<'p>, u32)| (term.is_closed() && term != whole).then_some(term),
        &|translate, (term, depth)| {
            Ok(match term.view() {
                View::Free(_) => term,
                View::Var(Index(index)) => {
                    select(pool, cell_at(pool, var(0), depth, depth - index), Field::Value)
                }
                View::App(function, argument) => {
                    pool.app(translate.call((function, depth))?, translate.call((argument, depth))?)
                }
                // λx. (λenvironment. body) (λk. k x outer ancestor)
                View::Abs(body) => {
                    let ancestor = cell_at(pool, var(2), depth, ancestor_depth(depth + 1));
                    let cell = pool.abs(pool.apply(var(0), [var(1), var(2), ancestor]));
                    pool.abs(pool.app(pool.abs(translate.call((body, depth + 1))?), cell))
                }
            })
        },
    )
    .call((whole, 0))?;
    // No variable is looked up in the empty environment, so any term can stand for it.
    Ok(pool.app(pool.abs(body), pool.boolean(false)))
}

/// The depth that the ancestor link of a cell at `depth` leads to. Write `depth` greedily as a sum of numbers
/// 2ᵏ - 1: the link spans the last of them.
fn ancestor_depth(depth: u32) -> u32 {
    let mut rest = depth;
    loop {
        let span = (1 << (rest + 1).ilog2()) - 1;
        if span == rest {
            return depth - span;
        }
        rest -= span;
    }
}

/// The cell at depth `target`, found from `cell`, which is at `depth`.
fn cell_at<'p>(pool: Pool<'p>, mut cell: Term<'p>, mut depth: u32, target: u32) -> Term<'p> {
    while depth > target {
        let ancestor = ancestor_depth(depth);
        let (field, next) =
            if ancestor >= target { (Field::Ancestor, ancestor) } else { (Field::Parent, depth - 1) };
        (cell, depth) = (select(pool, cell, field), next);
    }
    cell
}

fn select<'p>(pool: Pool<'p>, cell: Term<'p>, field: Field) -> Term<'p> {
    pool.app(cell, pool.abs(pool.abs(pool.abs(pool.var(Index(field as u32))))))
}
