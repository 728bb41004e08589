//! A term's handle, its node, and the facts that the node caches.
//!
//! A node is 40 bytes in an arena. It caches its loose bound, its size, and whether it has a redex or a free name, so
//! most traversals stop early. An abstraction may carry its binder's name, which substitution passes along and only
//! stepping uses. An integer is a leaf whose name is marked as a literal, and so is a large numeral in an owned term or
//! a printer.

use std::cell::Cell;
use std::fmt;
use std::hash::{Hash, Hasher};

use crate::memo::DenseKey;

/// A de Bruijn index: the number of binders between a variable and its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Index(pub(crate) u32);

impl Index {
    /// The index with this value, if it is below 2³¹.
    pub const fn new(value: u32) -> Option<Self> {
        if value < 1 << 31 { Some(Self(value)) } else { None }
    }

    /// Its value, counted from 0.
    pub const fn get(self) -> u32 {
        self.0
    }
}

/// A term's number in its pool. Ids are dense, and a term's is greater than those of its subterms.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Id(pub(super) u32);

impl Id {
    /// Its value, fit to index an array.
    pub const fn get(self) -> usize {
        self.0 as usize
    }
}

/// An interned name, compared in constant time.
#[derive(Clone, Copy)]
pub struct Name<'p>(pub(super) &'p OwnedName);

/// A name outside any pool.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct OwnedName {
    pub text: Box<str>,
    /// Whether it stands for a number, and so differs from the variable with the same text. It is then an
    /// [integer](super::Pool::integer) if it has a sign, a [count](super::runs) if it has a `#`, and
    /// otherwise a [numeral](super::Pool::numeral_literal).
    pub is_literal: bool,
}

impl<'p> Name<'p> {
    /// Its text.
    pub fn as_str(self) -> &'p str {
        &self.0.text
    }

    pub(crate) fn as_owned(self) -> &'p OwnedName {
        self.0
    }
}

/// A term in a [`Pool`](super::Pool): a reference that is compared and hashed by identity.
#[derive(Clone, Copy)]
pub struct Term<'p>(pub(super) &'p Node<'p>);

/// The top of a term, to `match` on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View<'p> {
    /// A bound variable.
    Var(Index),
    /// A free variable, or an [integer](Term::as_integer).
    Free(Name<'p>),
    /// An abstraction, with its body.
    Abs(Term<'p>),
    /// An application of a function to an argument.
    App(Term<'p>, Term<'p>),
}

pub(super) struct Node<'p> {
    pub parts: Parts<'p>,
    /// The first node made with this one as its youngest child. Interning looks here before it hashes.
    pub first_parent: Cell<Option<Term<'p>>>,
    pub id: Id,
    pub facts: Facts,
}

/// Two variants fit in two words where four would take three, so [`Facts`] tells the rest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Parts<'p> {
    /// A free name, or else the bound variable whose index is one less than its loose bound.
    Leaf(Option<Name<'p>>),
    /// A function and its argument; or, in an abstraction, a leaf with the binder's name and the body.
    Pair(Term<'p>, Term<'p>),
}

/// What is known of a term without walking it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Facts {
    pub loose: u32,
    /// Nodes in the written-out tree, saturating.
    pub size: u32,
    /// The same without the closed subterms, which `lift` and `subst` do not enter.
    pub open_size: u16,
    pub is_abs: bool,
    flags: u8,
}

// What some subterm is. A term has the flags of all its parts.
const HAS_REDEX: u8 = 1;
const HAS_FREE: u8 = 2;
const HAS_HINT: u8 = 4;
const HAS_COUNT: u8 = 8;

impl Facts {
    pub fn named(name: &OwnedName) -> Self {
        let flags = if name.is_count() { HAS_COUNT } else { HAS_FREE };
        Self { loose: 0, size: 1, open_size: 0, is_abs: false, flags }
    }

    pub fn var(index: Index) -> Self {
        Self { loose: index.0 + 1, size: 1, open_size: 1, is_abs: false, flags: 0 }
    }

    #[inline]
    pub fn abs(has_hint: bool, body: Self) -> Self {
        Self {
            loose: body.loose.saturating_sub(1),
            size: body.size.saturating_add(1),
            open_size: if body.loose > 1 { body.open_size.saturating_add(1) } else { 0 },
            is_abs: true,
            flags: body.flags | if has_hint { HAS_HINT } else { 0 },
        }
    }

    #[inline]
    pub fn app(function: Self, argument: Self) -> Self {
        let loose = function.loose.max(argument.loose);
        Self {
            loose,
            size: function.size.saturating_add(argument.size).saturating_add(1),
            open_size: function
                .open_size
                .saturating_add(argument.open_size)
                .saturating_add((loose > 0).into()),
            is_abs: false,
            flags: function.flags | argument.flags | if function.is_abs { HAS_REDEX } else { 0 },
        }
    }
}

impl<'p> Term<'p> {
    /// The top of the term.
    #[inline]
    pub fn view(self) -> View<'p> {
        match self.0.parts {
            Parts::Pair(_, body) if self.0.facts.is_abs => View::Abs(body),
            Parts::Pair(function, argument) => View::App(function, argument),
            Parts::Leaf(Some(name)) => View::Free(name),
            Parts::Leaf(None) => View::Var(Index(self.0.facts.loose - 1)),
        }
    }

    /// Its number in the pool.
    #[inline]
    pub fn id(self) -> Id {
        self.0.id
    }

    /// One more than the greatest index that points outside the term, or 0 if none does.
    #[inline]
    pub fn loose_bound(self) -> u32 {
        self.0.facts.loose
    }

    /// Whether every index has its binder inside the term. It may still have free names.
    #[inline]
    pub fn is_closed(self) -> bool {
        self.0.facts.loose == 0
    }

    /// Whether the term has no β-redex.
    #[inline]
    pub fn is_normal(self) -> bool {
        self.0.facts.flags & (HAS_REDEX | HAS_COUNT) == 0
    }

    /// Whether some abstraction in it is applied, other than by a [run](super::runs).
    pub(crate) fn has_written_redex(self) -> bool {
        self.0.facts.flags & HAS_REDEX != 0
    }

    /// Whether it has a [count](super::runs).
    #[inline]
    pub(crate) fn has_runs(self) -> bool {
        self.0.facts.flags & HAS_COUNT != 0
    }

    /// What this abstraction's binder was called, if it was [read as written](super::Pool::parse_as_written).
    pub fn binder_name(self) -> Option<Name<'p>> {
        match self.0.parts {
            Parts::Pair(binder, _) if self.is_abs() => binder.as_free(),
            _ => None,
        }
    }

    /// The name, if this is a free variable.
    #[inline]
    pub fn as_free(self) -> Option<Name<'p>> {
        if let Parts::Leaf(name) = self.0.parts { name } else { None }
    }

    #[inline]
    pub(crate) fn has_binder_names(self) -> bool {
        self.0.facts.flags & HAS_HINT != 0
    }

    #[inline]
    pub(crate) fn is_abs(self) -> bool {
        self.0.facts.is_abs
    }

    #[inline]
    pub(crate) fn has_free_names(self) -> bool {
        self.0.facts.flags & HAS_FREE != 0
    }

    /// The most nodes that `lift` or `subst` visits in it, saturating at a few thousand.
    #[inline]
    pub(crate) fn open_size(self) -> u16 {
        self.0.facts.open_size
    }

    /// The size of the written-out tree, or `u32::MAX` if it is at least that.
    #[inline]
    pub(crate) fn capped_size(self) -> u32 {
        self.0.facts.size
    }
}

impl PartialEq for Term<'_> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Term<'_> {}

impl Hash for Term<'_> {
    /// Hashes the id and not the address, so that maps iterate in the same order on every run.
    #[inline]
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.id().hash(state);
    }
}

impl DenseKey for Term<'_> {
    #[inline]
    fn slot(&self) -> usize {
        self.id().get()
    }
}

impl PartialEq for Name<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.0, other.0)
    }
}

impl Eq for Name<'_> {}

impl Hash for Name<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        std::ptr::hash(self.0, state);
    }
}

impl fmt::Display for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}

impl fmt::Debug for Name<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_str().fmt(formatter)
    }
}
