//! Questions about a function. The answers describe the textbook diagram, which has no negated edges.

use std::collections::BTreeSet;
use std::rc::Rc;

use super::Bdd;
use crate::budget::Stop;

/// Values for some variables, from the root down. The others may have any.
pub type Cube = Vec<(Rc<str>, bool)>;

impl Bdd {
    /// The function's value, if it depends on no variable.
    pub fn as_constant(&self) -> Option<bool> {
        self.edge().as_constant()
    }

    /// The top variable, and the cofactors for that variable false and true. A constant has none.
    pub fn branches(&self) -> Option<(Rc<str>, Self, Self)> {
        let store = self.manager.0.store.borrow();
        let edge = self.edge();
        let (low, high) = edge.as_constant().is_none().then(|| store.nodes.branches(edge))?;
        Some((Rc::clone(store.name_of(edge)), self.manager.handle(low), self.manager.handle(high)))
    }

    /// The decision nodes in the diagram, as drawn with two terminals and no negated edges.
    pub fn node_count(&self) -> usize {
        self.manager.0.store.borrow().nodes.under(self.edge()).count()
    }

    pub(super) fn node_count_within_limits(&self) -> Result<usize, Stop> {
        self.manager.lend_meter(|meter| {
            let store = self.manager.0.store.borrow();
            store.nodes.under(self.edge()).try_fold(0, |count, _| meter.tick(|| 0).map(|()| count + 1))
        })
    }

    /// The variables that the function depends on, from the root down.
    pub fn support(&self) -> Vec<Rc<str>> {
        let store = self.manager.0.store.borrow();
        let levels: BTreeSet<_> =
            store.nodes.under(self.edge()).map(|edge| store.nodes.level(edge)).collect();
        levels.into_iter().map(|level| Rc::clone(&store.variables[level as usize])).collect()
    }

    /// The function's value when each variable has the value that `value_of` gives for its name.
    pub fn evaluate(&self, mut value_of: impl FnMut(&str) -> bool) -> bool {
        let mut rest = self.clone();
        while let Some((name, low, high)) = rest.branches() {
            rest = if value_of(&name) { high } else { low };
        }
        rest.as_constant() == Some(true)
    }

    /// Values that make the function true, if there are any: the first of its [`cubes`](Self::cubes).
    pub fn witness(&self) -> Option<Cube> {
        self.cubes().next()
    }

    /// The diagram's paths to true, false branches first. Each model is in exactly one.
    pub fn cubes(&self) -> Cubes {
        Cubes { path: Vec::new(), untried: vec![(0, None, self.clone())] }
    }
}

/// The iterator of [`Bdd::cubes`]. It holds handles, so the manager can be used while it runs.
#[derive(Clone, Debug)]
pub struct Cubes {
    path: Cube,
    untried: Vec<Branch>,
}

/// A branch to visit: the length of the path above it, the assignment that selects it, and its cofactor.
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
