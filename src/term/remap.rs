//! Rebuilding a term with some subterms replaced, in time linear in its graph.

use super::{Pool, Term, View};
use crate::budget::{Meter, Stop};
use crate::memo::{Exact, Memoized, Metered, Recur, Table, fix};

/// `term` with each outermost subterm replaced for which `replace(subterm, binders above it)` gives a term.
/// Returning the subterm itself is how to skip it.
pub fn remap<'p>(
    pool: Pool<'p>,
    meter: &mut Meter,
    term: Term<'p>,
    replace: impl FnMut(Term<'p>, u32) -> Option<Term<'p>>,
) -> Result<Term<'p>, Stop> {
    fix(&mut Remap { pool, meter, replace, done: Exact::default() }, (term, 0))
}

struct Remap<'a, 'p, Replace> {
    pool: Pool<'p>,
    meter: &'a mut Meter,
    replace: Replace,
    done: Exact<Place<'p>, Term<'p>>,
}

/// A subterm, and the number of binders above it.
type Place<'p> = (Term<'p>, u32);

impl<Replace> Metered for Remap<'_, '_, Replace> {
    fn meter(&mut self) -> &mut Meter {
        self.meter
    }

    fn footprint(&self) -> usize {
        self.pool.footprint() + self.done.footprint()
    }
}

impl<'p, Replace: FnMut(Term<'p>, u32) -> Option<Term<'p>>> Memoized<Place<'p>> for Remap<'_, 'p, Replace> {
    type Value = Term<'p>;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Place<'p>, Term<'p>> {
        &mut self.done
    }

    fn shortcut(&mut self, (term, depth): Place<'p>) -> Option<Term<'p>> {
        (self.replace)(term, depth).or((term.capped_size() == 1).then_some(term))
    }

    fn body(
        &mut self,
        (term, depth): Place<'p>,
        remap: impl Recur<Self, Place<'p>>,
    ) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        Ok(match term.view() {
            View::Abs(body) => pool.abs_like(term, remap(self, (body, depth + 1))?),
            View::App(function, argument) => {
                pool.app(remap(self, (function, depth))?, remap(self, (argument, depth))?)
            }
            View::Var(_) | View::Free(_) => term,
        })
    }
}
