//! Expressions to terms, with each defined name replaced by its definition.
//!
//! Definitions that use each other become one fixed point, `Y (λgroup. tuple)`. The tuple is a balanced
//! tree of pairs, and a member of it is `group` applied to the booleans that lead to its leaf.

use indexmap::IndexSet;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::{Limits, Meter, Stop};
use crate::memo::Metered;
use crate::module::file::{Definition, Module};
use crate::reduce::Calculus;
use crate::syntax::{Expression, Style, elaborate, undefined_name};
use crate::term::{Index, Pool, Term};

pub struct Linker<'p, 'm> {
    calculus: Calculus<'p>,
    style: Style,
    linked: FxHashMap<Definition<'m>, Term<'p>>,
}

/// The definitions of one recursive group, in the order of their leaves.
type Group<'m> = IndexSet<Definition<'m>, FxBuildHasher>;

impl<'p, 'm> Linker<'p, 'm> {
    pub fn new(pool: Pool<'p>, style: Style) -> Self {
        Self { calculus: Calculus::new(pool, Limits::default()), style, linked: FxHashMap::default() }
    }

    /// The term of an expression in `module`. Only the definitions that it needs are looked at.
    pub fn link(
        &mut self,
        module: &'m Module,
        expression: Expression,
        limits: Limits,
    ) -> Result<Term<'p>, Stop> {
        self.calculus.meter = Meter::new(limits);
        for group in self.unlinked_groups(module, expression)? {
            self.link_group(&group)?;
        }
        self.elaborate(module, expression, &Group::default())
    }

    /// The bytes that it holds apart from the pool.
    pub fn footprint(&self) -> usize {
        self.calculus.footprint() - self.calculus.pool.footprint()
            + self.linked.capacity() * size_of::<(Definition<'_>, Term<'_>)>()
    }

    /// What `expression` needs and is not linked yet, each group after those that it uses.
    fn unlinked_groups(
        &mut self,
        module: &'m Module,
        expression: Expression,
    ) -> Result<Vec<Vec<Definition<'m>>>, Stop> {
        let unlinked =
            |module, expression| uses(module, expression).filter(|used| !self.linked.contains_key(used));
        let mut needed: Group<'m> = unlinked(module, expression).collect();
        let mut graph = DiGraph::<(), ()>::default();
        let mut user = 0;
        while let Some(&definition) = needed.get_index(user) {
            self.calculus.meter.tick(|| 200 * needed.len())?;
            for used in unlinked(definition.module, definition.value) {
                graph.extend_with_edges([(user as u32, needed.insert_full(used).0 as u32)]);
            }
            user += 1;
        }
        (graph.node_count()..needed.len()).for_each(|_| _ = graph.add_node(()));
        let members = |nodes: Vec<NodeIndex>| {
            let mut members: Vec<_> = nodes.into_iter().map(|node| needed[node.index()]).collect();
            // The order must not depend on which member happened to be asked for first.
            members.sort_by_key(|definition| definition.name());
            members
        };
        Ok(petgraph::algo::kosaraju_scc(&graph).into_iter().map(members).collect())
    }

    fn link_group(&mut self, members: &[Definition<'m>]) -> Result<(), Stop> {
        let pool = self.calculus.pool;
        if let &[only] = members
            && uses(only.module, only.value).all(|used| used != only)
        {
            let term = self.elaborate(only.module, only.value, &Group::default())?;
            self.linked.insert(only, term);
            return Ok(());
        }
        let group: Group<'m> = members.iter().copied().collect();
        let fixed = pool.app(pool.fixed_point(), pool.abs(self.tuple(&group, members)?));
        for (position, &definition) in members.iter().enumerate() {
            self.linked.insert(definition, select(pool, fixed, position, members.len()));
        }
        Ok(())
    }

    /// The tree of `members`, under the binder of the group.
    fn tuple(&mut self, group: &Group<'m>, members: &[Definition<'m>]) -> Result<Term<'p>, Stop> {
        if let [only] = members {
            return self.elaborate(only.module, only.value, group);
        }
        let (left, right) = members.split_at(members.len() / 2);
        let pool = self.calculus.pool;
        Ok(pool.apply(pool.pairing(), [self.tuple(group, left)?, self.tuple(group, right)?]))
    }

    /// The term of an expression whose definitions are linked, or are in `group`, which is index 0.
    fn elaborate(
        &mut self,
        module: &'m Module,
        expression: Expression,
        group: &Group<'m>,
    ) -> Result<Term<'p>, Stop> {
        let (pool, style) = (self.calculus.pool, self.style);
        elaborate(&mut self.calculus, &module.script, expression, style, |calculus, name, depth| {
            let Some(definition) = module.resolve(name) else { return undefined_name(calculus, name, style) };
            Ok(match group.get_index_of(&definition) {
                Some(position) => select(pool, pool.var(Index(depth)), position, group.len()),
                None => self.linked[&definition],
            })
        })
    }
}

/// The definitions that an expression names.
fn uses(module: &Module, expression: Expression) -> impl Iterator<Item = Definition<'_>> {
    module
        .script
        .mentions(expression)
        .iter()
        .filter_map(|mention| module.resolve(module.script.name(mention.symbol)))
}

/// The leaf at `position` of a `tuple` of `count` leaves.
fn select<'p>(pool: Pool<'p>, mut tuple: Term<'p>, mut position: usize, mut count: usize) -> Term<'p> {
    let (left, right) = (pool.boolean(true), pool.boolean(false));
    while count > 1 {
        let half = count / 2;
        tuple = pool.app(tuple, if position < half { left } else { right });
        (position, count) = if position < half { (position, half) } else { (position - half, count - half) };
    }
    tuple
}
