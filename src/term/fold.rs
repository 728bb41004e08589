//! A memoized fold, for analyses of a term.

use super::{Index, Name, Term, View};
use crate::budget::Meter;
use crate::memo::{Exact, memoize};

/// The top of a term, with the results for its parts in their place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Folded<'p, Value> {
    /// A bound variable.
    Var(Index),
    /// A free variable.
    Free(Name<'p>),
    /// An abstraction, with the result for its body.
    Abs(Value),
    /// An application, with the results for its function and its argument.
    App(Value, Value),
}

impl<'p> Term<'p> {
    /// Computes a value from the leaves up. `combine` runs once for each distinct subterm, so the time is
    /// linear in the graph, and no depth overflows the stack.
    ///
    /// ```
    /// use lamnorm::{Folded, Pool};
    ///
    /// Pool::scope(|pool| {
    ///     let tree = (0..60).fold(pool.free("leaf"), |tree, _| pool.app(tree, tree));
    ///     let leaves = tree.fold(|top| match top {
    ///         Folded::App(left, right) => left + right,
    ///         Folded::Abs(body) => body,
    ///         Folded::Var(_) | Folded::Free(_) => 1_u64,
    ///     });
    ///     assert_eq!(leaves, 1 << 60);
    /// });
    /// ```
    pub fn fold<Value: Clone>(self, combine: impl FnMut(Folded<'p, Value>) -> Value) -> Value {
        let combine = std::cell::RefCell::new(combine);
        let body = |fold: &mut dyn FnMut(Self) -> _, term: Self| {
            let top = match term.view() {
                View::Var(index) => Folded::Var(index),
                View::Free(name) => Folded::Free(name),
                View::Abs(body) => Folded::Abs(fold(body)?),
                View::App(function, argument) => Folded::App(fold(function)?, fold(argument)?),
            };
            Ok(combine.borrow_mut()(top))
        };
        Meter::unlimited(|meter| memoize(&mut Exact::default(), meter.limits().clone(), self, body))
    }
}
