//! Terms outside any pool, for results that have to outlive theirs.

use super::{Index, OwnedName, Pool, Term, View, post_order};
use crate::budget::{Meter, Stop};

/// Some terms, as one graph with its sharing and its binder names. A free name stays a free name, whatever
/// is defined later. The order of the nodes follows from the terms alone, so equal terms are stored alike.
#[derive(Debug, Default, PartialEq, Eq, Hash)]
pub struct Stored {
    /// Each comes after its parts, and refers to them by position.
    pub nodes: Vec<StoredNode>,
    pub names: Vec<OwnedName>,
    roots: Vec<u32>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum StoredNode {
    Var(Index),
    Free { name: u32 },
    Abs { body: u32 },
    NamedAbs { name: u32, body: u32 },
    App { function: u32, argument: u32 },
}

impl Stored {
    pub fn new(roots: &[Term<'_>]) -> Self {
        let mut stored = Self::default();
        // The position in `nodes` of the term with each id.
        let mut positions = vec![0_u32; roots.iter().map(|root| root.id().get() + 1).max().unwrap_or(0)];
        for term in post_order(roots, |_| true) {
            positions[term.id().get()] = stored.nodes.len() as u32;
            stored.push(term, |part| positions[part.id().get()]);
        }
        stored.roots = roots.iter().map(|root| positions[root.id().get()]).collect();
        stored
    }

    fn push<'p>(&mut self, term: Term<'p>, position: impl Fn(Term<'p>) -> u32) {
        let name = self.names.len() as u32;
        let text = term.as_free().or(term.binder_name());
        self.names.extend(text.map(|text| text.as_owned().clone()));
        self.nodes.push(match term.view() {
            View::Var(index) => StoredNode::Var(index),
            View::Free(_) => StoredNode::Free { name },
            View::Abs(body) if text.is_some() => StoredNode::NamedAbs { name, body: position(body) },
            View::Abs(body) => StoredNode::Abs { body: position(body) },
            View::App(function, argument) => {
                StoredNode::App { function: position(function), argument: position(argument) }
            }
        });
    }

    /// The terms again, in order, with or without their binder names.
    pub fn restore_all<'p>(
        &self,
        pool: Pool<'p>,
        keeps_names: bool,
        meter: &mut Meter,
    ) -> Result<Vec<Term<'p>>, Stop> {
        self.restore_with(pool, keeps_names, meter, &mut |name| Ok(pool.named(name)))
    }

    /// The same, where `leaf` gives a closed term for each free name.
    pub fn restore_with<'p>(
        &self,
        pool: Pool<'p>,
        keeps_names: bool,
        meter: &mut Meter,
        leaf: &mut dyn FnMut(&OwnedName) -> Result<Term<'p>, Stop>,
    ) -> Result<Vec<Term<'p>>, Stop> {
        let mut terms = Vec::<Term<'p>>::with_capacity(self.nodes.len());
        for &node in &self.nodes {
            meter.tick(|| pool.footprint() + size_of_val(&terms[..]))?;
            let part = |position: u32| terms[position as usize];
            terms.push(match node {
                StoredNode::Var(index) => pool.var(index),
                StoredNode::Free { name } => leaf(&self.names[name as usize])?,
                StoredNode::NamedAbs { name, body } if keeps_names => {
                    pool.abs_named(&self.names[name as usize].text, part(body))
                }
                StoredNode::Abs { body } | StoredNode::NamedAbs { body, .. } => pool.abs(part(body)),
                StoredNode::App { function, argument } => pool.app(part(function), part(argument)),
            });
        }
        Ok(self.roots.iter().map(|&root| terms[root as usize]).collect())
    }

    /// The first term again, without binder names.
    pub fn restore<'p>(&self, pool: Pool<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        Ok(self.restore_all(pool, false, meter)?[0])
    }

    pub fn has_name(&self, name: &str) -> bool {
        self.names.iter().any(|known| *known.text == *name)
    }
}
