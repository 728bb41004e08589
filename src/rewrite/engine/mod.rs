//! The normalizer for rules: graph reduction on hash-consed nodes, where each node remembers its reduct.
//!
//! Equal calls are one node, so the memo slot that gives sharing in the lazy order is also the table that
//! memoizes a call on its arguments. [`forms`] has the equations, [`calls`] applies rules to a node, and
//! [`direct`] runs a call with no node where memoizing would not pay.
//!
//! The collector moves nodes. So a node that is needed after a call that may reduce is kept on the stack, and
//! read from there again.

mod calls;
mod code;
mod collect;
mod compile;
mod convert;
mod delegate;
mod direct;
mod forms;
mod shape;
mod single;
mod store;
mod substitute;

use std::rc::Rc;

use super::rules::Rules;
use crate::budget::{Meter, Stop};
use crate::memo::{Lossy, Metered, Table};
use crate::term::{Pool, Term};
use calls::Function;
use convert::{Exporter, Importer};
use shape::{Shape, Shapes};
use store::{Node, Store};
use substitute::Reindex;

/// How an engine reduces.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mode {
    pub is_innermost: bool,
    /// Whether the engine finds head forms, which must leave arguments untouched.
    pub is_weak: bool,
    /// Whether long stretches of β alone go to the machine.
    pub uses_machine: bool,
    /// Whether only a sample of the calls is memoized, even where memoizing all of them would pay.
    pub is_plain: bool,
    /// Whether a free name of digits stands for its numeral, as it does to a stepper.
    pub has_numerals: bool,
    /// Whether a normal form from the machine stays [folded](crate::counted::Spelling) if it is too large to write out.
    pub folds_huge_runs: bool,
}

#[derive(Debug)]
pub struct Engine<'p> {
    pool: Pool<'p>,
    rules: Rules<'p>,
    mode: Mode,
    /// Whether a node may not be replaced by its reduct. A head form must leave its arguments unreduced, and a
    /// pattern that contains a call can match a term and not its reduct.
    distinguishes_reducts: bool,
    /// Whether a reduced subterm is always put back in its term, and not only in a register. That matters
    /// where reduction can change what a term means to a later match.
    reduces_in_place: bool,
    pub meter: Meter,

    store: Store,
    /// An empty store for the next collection, whose memory is mapped already.
    spare: Store,
    shapes: Shapes<'p>,
    /// The roots of the collector: the registers of matches, and every node that a suspended caller still needs.
    stack: Vec<Node>,
    /// The parts of right sides that have no variable or call in them. They are roots too.
    constants: Vec<Node>,
    /// The calls whose memo slots have had a hit since the last collection.
    reused: Vec<Node>,
    /// The size of the store, in words, at which it is next collected.
    collect_at: usize,
    /// The size, in words, that the store may reach however little of it is live. See [`collect::NURSERY`].
    nursery: usize,
    /// The constructors that wait for the result of a call, each with the number of that part. Their other
    /// parts are on the stack.
    waiting: Vec<(Shape, u32)>,

    /// By shape, for the calls that have been made.
    functions: Vec<Option<Rc<Function<'p>>>>,
    substitutions: Lossy<Reindex, Node>,
    importer: Importer,
    exporter: Exporter<'p>,
    /// The β-steps left before the current term is handed to the machine, if it can be. See [`delegate`].
    fuel: Option<u64>,
    /// Whether a folded normal form has come from the machine. Equal normal forms may then be different nodes.
    has_folded_runs: bool,
}

impl<'p> Engine<'p> {
    pub fn new(pool: Pool<'p>, rules: Rules<'p>, mode: Mode) -> Self {
        let (mut has_call_in_pattern, mut has_binders) = (false, false);
        for rule in rules.iter() {
            has_call_in_pattern |= rule.has_call_in_pattern(&rules.signature);
            has_binders |= rule.left.template.term.distinct(|_| true).any(Term::is_abs);
        }
        let distinguishes_reducts = mode.is_weak || (has_call_in_pattern && !mode.is_innermost);
        Self {
            pool,
            mode,
            distinguishes_reducts,
            reduces_in_place: distinguishes_reducts || (has_binders && !mode.is_innermost),
            meter: Meter::default(),
            store: Store::default(),
            spare: Store::default(),
            shapes: Shapes::new(Rc::clone(&rules.signature)),
            rules,
            stack: Vec::new(),
            constants: Vec::new(),
            reused: Vec::new(),
            collect_at: 0,
            nursery: collect::FIRST_NURSERY,
            waiting: Vec::new(),
            functions: Vec::new(),
            substitutions: substitute::new_table(),
            importer: Importer::default(),
            exporter: Exporter::default(),
            fuel: None,
            has_folded_runs: false,
        }
    }

    pub fn nf(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.run(term, Self::normalize)
    }

    pub fn whnf(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.run(term, Self::force)
    }

    fn run(
        &mut self,
        term: Term<'p>,
        reduce: fn(&mut Self, Node) -> Result<Node, Stop>,
    ) -> Result<Term<'p>, Stop> {
        self.stack.clear();
        self.waiting.clear();
        self.fuel = None;
        if self.collect_at == 0 {
            self.plan_collection();
        }
        let node = self.import(term)?;
        let result = reduce(self, node)?;
        self.export(result)
    }

    /// Replaces the nodes on the stack from `first` on by the node of `shape` that has them as its parts.
    #[inline(always)]
    fn pop_node(&mut self, shape: Shape, first: usize) -> Node {
        let node = self.store.rebuild(shape, &self.stack[first..], &mut self.shapes);
        self.stack.truncate(first);
        node
    }

    #[inline(always)]
    fn push_parts_of(&mut self, node: Node) {
        self.store.push_parts(node, &self.shapes, &mut self.stack);
    }
}

impl Metered for Engine<'_> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    #[inline(never)]
    fn footprint(&self) -> usize {
        self.pool.footprint()
            + self.store.footprint()
            + self.spare.footprint()
            + size_of_val(&self.stack[..])
            + size_of_val(&self.reused[..])
            + size_of_val(&self.waiting[..])
            + self.substitutions.footprint()
            + self.importer.footprint()
            + self.exporter.footprint()
    }
}
