//! Counting models.

use std::collections::BTreeMap;
use std::rc::Rc;

use num_bigint::BigUint;
use rustc_hash::FxHashSet;

use super::nodes::Edge;
use super::{Bdd, Error};
use crate::memo::tick;

/// An estimate for an entry of the frontier without its digits. A B-tree's nodes may be half empty.
const BYTES_PER_FRONTIER_ENTRY: usize = 100;

impl Bdd {
    /// The number of assignments to all the manager's variables that make the function true.
    ///
    /// # Errors
    /// If a limit is met.
    pub fn model_count(&self) -> Result<BigUint, Error> {
        self.manager.begin();
        let store = &mut *self.manager.0.store.borrow_mut();
        // Each node passes the fraction of all assignments that reach it to its children, parents first. So only
        // the frontier is held, which matters when a count has as many bits as there are variables.
        let mut frontier = BTreeMap::from([(self.edge(), Fraction { count: 1_u8.into(), halvings: 0 })]);
        while let Some((edge, mut fraction)) = frontier.pop_last() {
            if edge == Edge::TRUE {
                return Ok(fraction.count << (store.variables.len() - fraction.halvings));
            }
            tick(store, || frontier.len() * (BYTES_PER_FRONTIER_ENTRY + fraction.count.bits() as usize / 8))?;
            fraction.halvings += 1;
            for child in <[Edge; 2]>::from(store.nodes.branches(edge)) {
                if child != Edge::FALSE && edge != Edge::FALSE {
                    frontier.entry(child).or_default().add(&fraction);
                }
            }
        }
        Ok(BigUint::ZERO)
    }

    /// The number of assignments to `names` that make the function true for some values of the other variables.
    ///
    /// ```
    /// use lamnorm::bdd::Manager;
    ///
    /// let manager = Manager::new();
    /// let [a, b, _unrelated] = ["a", "b", "c"].map(|name| manager.variable(name));
    /// assert_eq!(a.or(&b)?.model_count()?, 6_u8.into());
    /// assert_eq!(a.or(&b)?.model_count_over(["a", "b"])?, 3_u8.into());
    /// assert_eq!(a.or(&b)?.model_count_over(["a"])?, 2_u8.into());
    /// # Ok::<(), lamnorm::bdd::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a limit is met.
    pub fn model_count_over(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<BigUint, Error> {
        let names = self.manager.distinct(names);
        let count = self.manager.batch(|| self.project(&names)?.model_count())?;
        Ok(count << names.len() >> self.manager.0.store.borrow().variables.len())
    }

    /// The projection onto `names`: every other variable is existentially quantified.
    pub(super) fn project(&self, names: &[Rc<str>]) -> Result<Self, Error> {
        let kept: FxHashSet<_> = names.iter().collect();
        self.exists(self.manager.order().iter().filter(|name| !kept.contains(name)))
    }
}

/// The fraction `count / 2^halvings`.
#[derive(Default)]
struct Fraction {
    count: BigUint,
    halvings: usize,
}

impl Fraction {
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
