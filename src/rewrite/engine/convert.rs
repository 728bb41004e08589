//! A pool's terms to the rewriter's nodes, and back. Both ways remember their results until the next collection.

use rustc_hash::FxHashMap;

use super::Engine;
use super::shape::{Shape, Shapes};
use super::store::{Node, NodeMap, Store};
use crate::budget::{Meter, Stop};
use crate::memo::Metered;
use crate::term::{Index, Name, Pool, Term, numeral};

/// Converts the terms of one pool to nodes.
#[derive(Debug, Default)]
pub struct Importer {
    /// By the id of the term.
    nodes: NodeMap,
}

/// Where an importer puts nodes.
pub struct Destination<'a, 'p> {
    pub store: &'a mut Store,
    pub shapes: &'a mut Shapes<'p>,
    pub meter: &'a mut Meter,
    /// The bytes in use elsewhere.
    pub held: usize,
}

/// The top of a term, for an importer.
pub enum TopNode<'q> {
    /// A shape, whose parts have been pushed.
    Shape(Shape),
    /// The term stands for this other one.
    Abbreviation(Term<'q>),
}

impl Importer {
    /// The node for `root`. `split` gives the top of a term, and pushes its parts.
    pub fn import<'p, 'q>(
        &mut self,
        root: Term<'q>,
        to: Destination<'_, 'p>,
        mut split: impl FnMut(&mut Shapes<'p>, Term<'q>, &mut Vec<Term<'q>>) -> TopNode<'q>,
    ) -> Result<Node, Stop> {
        // No part has a greater id than the root.
        self.nodes.make_room(root.id().get());
        let mut pending = vec![root];
        let mut terms = Vec::new();
        let mut parts = Vec::new();
        while let Some(&term) = pending.last() {
            to.meter.tick(|| to.held + to.store.footprint() + size_of_val(&pending[..]))?;
            if self.nodes.get(term.id().get()).is_some() {
                pending.pop();
                continue;
            }
            if let Some(value) = term.as_integer() {
                self.nodes.insert(term.id().get(), to.store.integer(value.into(), to.shapes));
                continue;
            }
            terms.clear();
            let top = split(to.shapes, term, &mut terms);
            if let TopNode::Abbreviation(meant) = top {
                self.nodes.make_room(meant.id().get());
                terms.push(meant);
            }
            parts.clear();
            for &part in &terms {
                match self.nodes.get(part.id().get()) {
                    Some(node) => parts.push(node),
                    None => pending.push(part),
                }
            }
            if parts.len() == terms.len() {
                let node = match top {
                    TopNode::Shape(shape) => to.store.rebuild(shape, &parts, to.shapes),
                    TopNode::Abbreviation(_) => parts[0],
                };
                self.nodes.insert(term.id().get(), node);
            }
        }
        Ok(self.nodes.get(root.id().get()).expect("the root is finished last"))
    }

    pub fn footprint(&self) -> usize {
        self.nodes.footprint()
    }
}

/// Converts nodes to the terms of one pool.
#[derive(Debug, Default)]
pub struct Exporter<'q> {
    /// For each node's slot, one more than the position of its term, or 0.
    positions: Vec<u32>,
    terms: Vec<Term<'q>>,
}

impl<'q> Exporter<'q> {
    /// The term for `root`. `held` is the bytes in use apart from `pool` and the exporter.
    pub fn export(
        &mut self,
        root: Node,
        pool: Pool<'q>,
        (store, shapes): (&Store, &Shapes<'_>),
        meter: &mut Meter,
        held: usize,
    ) -> Result<Term<'q>, Stop> {
        if self.positions.is_empty() {
            // A zeroed array is mapped only as it is used, so a small term in a large store costs little.
            self.positions = vec![0; root.slot() + 1];
        }
        self.positions.resize(self.positions.len().max(root.slot() + 1), 0);
        let mut pending = vec![root];
        let mut names = FxHashMap::default();
        while let Some(&node) = pending.last() {
            meter.tick(|| held + pool.footprint() + self.footprint() + size_of_val(&pending[..]))?;
            if self.positions[node.slot()] != 0 {
                pending.pop();
                continue;
            }
            let waiting = pending.len();
            pending.extend(store.parts(node, shapes).filter(|part| self.positions[part.slot()] == 0));
            if pending.len() > waiting {
                continue;
            }
            pending.pop();
            let shape = store.shape(node);
            let mut parts = store.parts(node, shapes).map(|part| self.term(part));
            let term = match (shapes[shape].name.and_then(Term::as_free), shapes[shape].key.as_variable()) {
                _ if let Some(integer) = store.as_integer(node) => pool.integer(integer.value().into_owned()),
                (Some(name), _) => {
                    pool.apply(*names.entry(shape).or_insert_with(|| pool.named(name.as_owned())), parts)
                }
                (_, Some(index)) => pool.var(Index(index)),
                _ if shapes.is_lambda(shape) => pool
                    .abs_named(shapes[shape].binder.map_or("", Name::as_str), self.term(store.part(node, 0))),
                _ => pool.apply(self.term(store.part(node, 0)), parts.by_ref().skip(1)),
            };
            self.terms.push(term);
            self.positions[node.slot()] = self.terms.len() as u32;
        }
        Ok(self.term(root))
    }

    fn term(&self, node: Node) -> Term<'q> {
        self.terms[self.positions[node.slot()] as usize - 1]
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.positions[..]) + size_of_val(&self.terms[..])
    }
}

impl<'p> Engine<'p> {
    pub(super) fn import(&mut self, term: Term<'p>) -> Result<Node, Stop> {
        let pool = self.pool;
        let has_numerals = self.mode.has_numerals;
        let held = self.footprint() - self.store.footprint();
        let to =
            Destination { store: &mut self.store, shapes: &mut self.shapes, meter: &mut self.meter, held };
        self.importer.import(term, to, |shapes, term, parts| {
            let head =
                shapes.signature.as_call(term).and_then(|(name, _)| name.as_free()).filter(|_| has_numerals);
            match head.filter(|name| numeral(name.as_str()).is_some() && shapes.is_constructor(term)) {
                Some(digits) if term.as_free().is_some() => {
                    TopNode::Abbreviation(pool.compact_numeral(digits.as_str()))
                }
                Some(_) => {
                    parts.extend(term.children());
                    TopNode::Shape(Shape::APPLY)
                }
                None => {
                    shapes.signature.push_parts(term, parts);
                    TopNode::Shape(shapes.of(term))
                }
            }
        })
    }

    pub(super) fn export(&mut self, node: Node) -> Result<Term<'p>, Stop> {
        let held = self.store.footprint() + self.importer.footprint();
        self.exporter.export(node, self.pool, (&self.store, &self.shapes), &mut self.meter, held)
    }
}
