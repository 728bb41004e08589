//! A memoized fold, for analyses of a term.

use super::{Index, Name, Term, TermMap, View, post_order};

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
    /// linear in the graph, and nothing recurses, so no depth overflows the stack.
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
    pub fn fold<Value: Clone>(self, mut combine: impl FnMut(Folded<'p, Value>) -> Value) -> Value {
        let mut values = TermMap::<Value>::default();
        for term in post_order(&[self], |_| true) {
            let value = combine(match term.view() {
                View::Var(index) => Folded::Var(index),
                View::Free(name) => Folded::Free(name),
                View::Abs(body) => Folded::Abs(values[&body].clone()),
                View::App(function, argument) => {
                    Folded::App(values[&function].clone(), values[&argument].clone())
                }
            });
            values.insert(term, value);
        }
        values.remove(&self).expect("the walk ends at the root")
    }
}
