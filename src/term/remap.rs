//! Rebuilding a term with some subterms replaced, in time linear in its graph.

use super::{Pool, Term, View};
use crate::budget::{Meter, Stop};
use crate::memo::{BorrowedMeter, Exact, Recursion};

/// `term` with each outermost subterm replaced for which `replace(subterm, binders above it)` gives a term.
/// Returning the subterm itself is how to skip it.
pub fn remap<'p>(
    pool: Pool<'p>,
    meter: &mut Meter,
    term: Term<'p>,
    mut replace: impl FnMut(Term<'p>, u32) -> Option<Term<'p>>,
) -> Result<Term<'p>, Stop> {
    Recursion::new(
        &mut BorrowedMeter::new(meter, || pool.footprint()),
        &mut Exact::default(),
        &mut |(term, depth)| replace(term, depth).or((term.capped_size() == 1).then_some(term)),
        &|remap, (term, depth)| {
            Ok(match term.view() {
                View::Abs(body) => pool.abs_like(term, remap.call((body, depth + 1))?),
                View::App(function, argument) => {
                    pool.app(remap.call((function, depth))?, remap.call((argument, depth))?)
                }
                View::Var(_) | View::Free(_) => term,
            })
        },
    )
    .call((term, 0))
}
