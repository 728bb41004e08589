//! Questions about a function. They see the textbook diagram, which has no negated edges.

use std::collections::{BTreeMap, BTreeSet};
use std::rc::Rc;

use num_bigint::BigUint;

use super::nodes::Edge;
use super::{Bdd, Error};
use crate::memo::tick;

/// Values for some variables, from the root down. The others may have any.
pub type Cube = Vec<(Rc<str>, bool)>;

impl Bdd {
    /// Its value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<bool> {
        self.edge().as_constant()
    }

    /// Its top variable, and what it is when that is false and when it is true. A constant has none.
    pub fn branches(&self) -> Option<(Rc<str>, Self, Self)> {
        let (store, edge) = (self.manager.0.store.borrow(), self.edge());
        let (low, high) = edge.as_constant().is_none().then(|| store.nodes.branches(edge))?;
        Some((Rc::clone(store.name_of(edge)), self.manager.handle(low), self.manager.handle(high)))
    }

    /// The decision nodes in its diagram, as drawn with two terminals and no negated edges.
    pub fn node_count(&self) -> usize {
        self.manager.0.store.borrow().nodes.under(self.edge()).count()
    }

    /// The variables that it depends on, from the root down.
    pub fn support(&self) -> Vec<Rc<str>> {
        let store = self.manager.0.store.borrow();
        let levels: BTreeSet<_> =
            store.nodes.under(self.edge()).map(|edge| store.nodes.level(edge)).collect();
        levels.into_iter().map(|level| Rc::clone(&store.variables[level as usize])).collect()
    }

    /// Its value when each variable has the value that `value_of` gives for its name.
    pub fn evaluate(&self, mut value_of: impl FnMut(&str) -> bool) -> bool {
        let mut rest = self.clone();
        while let Some((name, low, high)) = rest.branches() {
            rest = if value_of(&name) { high } else { low };
        }
        rest.as_constant() == Some(true)
    }

    /// Values that make it true, if there are any: the first of its [`cubes`](Self::cubes).
    pub fn witness(&self) -> Option<Cube> {
        self.cubes().next()
    }

    /// Its paths to true, false branches first. Each model is in exactly one.
    pub fn cubes(&self) -> Cubes {
        Cubes { path: Vec::new(), untried: vec![(0, None, self.clone())] }
    }

    /// The number of assignments to all the manager's variables that make it true.
    ///
    /// # Errors
    /// If a limit is met.
    pub fn model_count(&self) -> Result<BigUint, Error> {
        self.manager.begin();
        let store = &mut *self.manager.0.store.borrow_mut();
        // The share of all assignments that reaches each node flows down, youngest node first. So only the
        // frontier is held, which matters when a count has as many bits as there are variables.
        let mut frontier = BTreeMap::from([(self.edge(), Share { count: 1_u8.into(), halvings: 0 })]);
        while let Some((edge, mut share)) = frontier.pop_last() {
            if edge == Edge::TRUE {
                return Ok(share.count << (store.variables.len() - share.halvings));
            }
            tick(store, || frontier.len() * (100 + share.count.bits() as usize / 8))?;
            share.halvings += 1;
            for child in <[Edge; 2]>::from(store.nodes.branches(edge)) {
                if child != Edge::FALSE && edge != Edge::FALSE {
                    frontier.entry(child).or_default().add(&share);
                }
            }
        }
        Ok(BigUint::ZERO)
    }
}

/// The fraction `count / 2^halvings`.
#[derive(Default)]
struct Share {
    count: BigUint,
    halvings: usize,
}

impl Share {
    fn add(&mut self, other: &Self) {
        if other.halvings >= self.halvings {
            self.count <<= other.halvings - self.halvings;
            self.count += &other.count;
            self.halvings = other.halvings;
        } else {
            self.count += &other.count << (self.halvings - other.halvings);
        }
    }
}

/// The iterator of [`Bdd::cubes`]. It holds handles, so the manager can be used while it runs.
#[derive(Clone, Debug)]
pub struct Cubes {
    path: Cube,
    untried: Vec<Branch>,
}

/// How much of the path leads to a branch, the choice that takes it, and what is left of the function.
type Branch = (usize, Option<(Rc<str>, bool)>, Bdd);

impl Iterator for Cubes {
    type Item = Cube;

    fn next(&mut self) -> Option<Cube> {
        loop {
            let (length, choice, rest) = self.untried.pop()?;
            self.path.truncate(length);
            self.path.extend(choice);
            match rest.branches() {
                Some((name, low, high)) => {
                    let branch = |value, rest| (self.path.len(), Some((Rc::clone(&name), value)), rest);
                    self.untried.extend([branch(true, high), branch(false, low)]);
                }
                None if rest.as_constant() == Some(true) => return Some(self.path.clone()),
                None => {}
            }
        }
    }
}
