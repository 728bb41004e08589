//! A checker of the pool's invariants, for tests.

use rustc_hash::FxHashSet;

use super::node::{Facts, Parts};
use super::{Pool, Term, TermSet, View};
use crate::invariant::{BrokenInvariant, require};

impl<'p> Pool<'p> {
    /// Checks every node: no two are alike, ids are dense and grow upward, and cached facts are true.
    ///
    /// # Errors
    /// The first invariant found broken.
    pub fn check_invariants(self) -> Result<(), BrokenInvariant> {
        let terms = self.findable_terms();
        require(terms.len() == self.node_count(), "interning can find every node")?;
        let mut shapes = FxHashSet::default();
        let mut ids = FxHashSet::default();
        for term in terms {
            let parts = term.0.parts;
            let facts = term.0.facts;
            require(shapes.insert((parts, facts.is_abs, facts.loose)), "sharing is maximal")?;
            require(
                term.id().get() < self.node_count() && ids.insert(term.id()),
                "ids are dense and unique",
            )?;
            if let Parts::Pair(left, right) = parts {
                require(left.id().max(right.id()) < term.id(), "a term is younger than its parts")?;
            }
            require(facts == facts_from_parts(term), "cached facts follow from the parts")?;
        }
        Ok(())
    }

    /// The terms in the tables, and the chains of first parents above them.
    fn findable_terms(self) -> TermSet<'p> {
        let store = self.0;
        let mut in_tables: Vec<Term<'p>> =
            store.near_variables.iter().filter_map(|near| near.get()).collect();
        in_tables.extend(store.far_variables.borrow().iter().map(|(_, term)| term));
        in_tables.extend(store.free_variables.borrow().iter().map(|(_, term)| term));
        in_tables.extend(store.literals.borrow().iter().map(|(_, term)| term));
        in_tables.extend(store.abstractions.borrow().iter().map(|(_, term)| term));
        in_tables.extend(store.applications.borrow().iter().map(|(_, term)| term));
        let ancestry = |term| std::iter::successors(Some(term), |term: &Term<'p>| term.0.first_parent.get());
        in_tables.into_iter().flat_map(ancestry).collect()
    }
}

fn facts_from_parts(term: Term<'_>) -> Facts {
    match term.view() {
        View::Var(index) => Facts::var(index),
        View::Free(name) => Facts::named(name.as_owned()),
        View::Abs(body) => {
            let has_hint = matches!(term.0.parts, Parts::Pair(binder, _) if binder.has_free_names());
            Facts::abs(has_hint, body.0.facts)
        }
        View::App(function, argument) => Facts::app(function.0.facts, argument.0.facts),
    }
}
