//! The handle, and the operations that make one function from others.

use std::hash::{Hash, Hasher};
use std::ops::Not;

use super::meld::Ite;
use super::nodes::{Edge, Level};
use super::roots::Slot;
use super::{Error, Manager, Operator};
use crate::memo::fix;

/// A Boolean function. Equivalent functions of one [`Manager`] are equal, and compare in constant time.
///
/// An operation fails if it meets the manager's limits, or if its operands have different managers.
/// Where it takes names, one that the manager does not know is a variable that nothing depends on.
#[derive(PartialEq, Eq)]
pub struct Bdd {
    pub(super) slot: Slot,
    pub(super) manager: Manager,
}

impl Bdd {
    /// The manager that owns the diagram.
    pub fn manager(&self) -> &Manager {
        &self.manager
    }

    /// The edge is valid only until the next garbage collection or reordering.
    pub(super) fn edge(&self) -> Edge {
        self.manager.0.roots.borrow().edge(self.slot)
    }

    pub(super) fn level(&self) -> Level {
        self.manager.0.store.borrow().nodes.level(self.edge())
    }

    fn check_manager(&self, other: &Self) -> Result<(), Error> {
        if self.manager == other.manager { Ok(()) } else { Err(Error::OtherManager) }
    }

    /// `self` and `other` under any binary operator. Melding is also known as `apply`.
    pub fn meld(&self, operator: Operator, other: &Self) -> Result<Self, Error> {
        self.check_manager(other)?;
        self.manager.operate(|store| store.meld(operator, self.edge(), other.edge()))
    }

    /// `self & other`
    pub fn and(&self, other: &Self) -> Result<Self, Error> {
        self.meld(Operator::AND, other)
    }

    /// `self | other`
    pub fn or(&self, other: &Self) -> Result<Self, Error> {
        self.meld(Operator::OR, other)
    }

    /// `self ^ other`
    pub fn xor(&self, other: &Self) -> Result<Self, Error> {
        self.meld(Operator::XOR, other)
    }

    /// `self <-> other`
    pub fn iff(&self, other: &Self) -> Result<Self, Error> {
        self.meld(Operator::IFF, other)
    }

    /// `self -> other`
    pub fn implies(&self, other: &Self) -> Result<Self, Error> {
        self.meld(Operator::IMPLIES, other)
    }

    /// `then` where `self` holds, and `otherwise` elsewhere.
    pub fn ite(&self, then: &Self, otherwise: &Self) -> Result<Self, Error> {
        self.check_manager(then).and(self.check_manager(otherwise))?;
        self.manager.operate(|store| fix(store, Ite(self.edge(), then.edge(), otherwise.edge())))
    }

    /// Whether `self` holds for some values of the variables `names`.
    pub fn exists(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self, Error> {
        self.and_exists(&self.manager.constant(true), names)
    }

    /// Whether `self` holds for all values of the variables `names`.
    pub fn forall(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<Self, Error> {
        Ok(!(!self).exists(names)?)
    }

    /// `self.and(other)?.exists(names)`, without building the conjunction: the relational product.
    pub fn and_exists(
        &self,
        other: &Self,
        names: impl IntoIterator<Item: AsRef<str>>,
    ) -> Result<Self, Error> {
        self.check_manager(other)?;
        let names: Vec<String> = names.into_iter().map(|name| name.as_ref().to_owned()).collect();
        self.manager.operate(|store| store.and_exists(self.edge(), other.edge(), &names))
    }

    /// `self` with these variables fixed.
    pub fn restrict(&self, values: impl IntoIterator<Item = (impl AsRef<str>, bool)>) -> Result<Self, Error> {
        self.compose_all(values.into_iter().map(|(name, value)| (name, self.manager.constant(value))))
    }

    /// `self` with `replacement` in place of the variable `name`.
    pub fn compose(&self, name: &str, replacement: &Self) -> Result<Self, Error> {
        self.compose_all([(name, replacement.clone())])
    }

    /// `self` with functions in place of several variables at once, so that it can swap two of them.
    pub fn compose_all(
        &self,
        replacements: impl IntoIterator<Item = (impl AsRef<str>, Self)>,
    ) -> Result<Self, Error> {
        let replacements: Vec<_> =
            replacements.into_iter().map(|(name, function)| (name.as_ref().to_owned(), function)).collect();
        replacements.iter().try_for_each(|(_, function)| self.check_manager(function))?;
        let edges = || replacements.iter().map(|(name, function)| (name.as_str(), function.edge()));
        self.manager.operate(|store| store.compose(self.edge(), edges()))
    }
}

/// Takes constant time, and cannot fail.
impl Not for &Bdd {
    type Output = Bdd;

    fn not(self) -> Bdd {
        self.manager.handle(!self.edge())
    }
}

impl Not for Bdd {
    type Output = Self;

    fn not(self) -> Self {
        !&self
    }
}

impl Clone for Bdd {
    fn clone(&self) -> Self {
        self.manager.handle(self.edge())
    }
}

impl Drop for Bdd {
    fn drop(&mut self) {
        self.manager.0.roots.borrow_mut().release(self.slot);
    }
}

impl Hash for Bdd {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.slot.hash(state);
    }
}
