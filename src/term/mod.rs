//! Hash-consed de Bruijn terms, and the pool that owns them.
//!
//! A [`Pool`] keeps one copy of each distinct term. So two terms are equal up to renaming exactly when
//! their handles are equal, and any function of a term can be memoized on the handle.

mod check;
mod encoding;
mod graph;
mod node;
mod pool;

pub(crate) use graph::Seen;
pub use node::{Id, Index, Name, Term, View};
pub use pool::Pool;

/// A hash map keyed by term. Hashing and comparing a key take constant time.
pub type TermMap<'p, Value> = rustc_hash::FxHashMap<Term<'p>, Value>;

/// A hash set of terms. Hashing and comparing a member take constant time.
pub type TermSet<'p> = rustc_hash::FxHashSet<Term<'p>>;
