//! Pattern variables as terms.
//!
//! `?f[x, y]` is the free variable `?f/2` applied to `x` and `y`. No name in a term that was read from text
//! has that form, and the count tells `?f[x] y` from `?f[x, y]`.

use crate::term::{Pool, Term};

pub fn hole_name(name: &str, arguments: usize) -> String {
    format!("?{name}/{arguments}")
}

/// A pattern variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hole<'a> {
    pub name: &'a str,
    pub arity: usize,
}

impl<'a> Hole<'a> {
    pub fn named(free_name: &'a str) -> Option<Self> {
        let (name, arity) = free_name.strip_prefix('?')?.rsplit_once('/')?;
        Some(Self { name, arity: arity.parse().ok()? })
    }

    pub fn is_wildcard(self) -> bool {
        self.name == "_"
    }
}

impl<'p> Pool<'p> {
    /// The pattern variable `?name[arguments]`, for building a [`Pattern`](super::Pattern) or a
    /// [`Rule`](super::Rule). The name `_` is the wildcard.
    pub fn hole(self, name: &str, arguments: &[Term<'p>]) -> Term<'p> {
        self.apply(self.free(&hole_name(name, arguments.len())), arguments.iter().copied())
    }
}
