//! Weak head forms and normal forms, through the combinator. Its tables are the nodes' memo slots.
//!
//! ```text
//! whnf(f a…) = whnf(r)     if a rule rewrites f a… to r
//! whnf(t u)  = whnf(b[u])  if whnf(t) = λ b
//! whnf(t u)  = whnf(s u)   if whnf(t) = s otherwise
//! nf(t)      = whnf(t), with nf of each of its parts
//! ```
//!
//! A tail call is a loop: each term points to the next, so a long run needs no stack.

use super::Engine;
use super::shape::Shape;
use super::store::{Memo, Node, flag};
use crate::budget::Stop;
use crate::memo::{Lookup, Memoized, Recur, Table, fix, tick};

/// The weak head form of the node at this place on the stack. The place is updated to each reduct.
#[derive(Clone, Copy)]
struct Head(usize);

/// The normal form of the head normal node at this place on the stack.
#[derive(Clone, Copy)]
struct Normal(usize);

/// The result of one step at the head of a term.
pub enum HeadStep {
    /// No step applies.
    Stuck,
    Reduct(Node),
    /// The same term with some parts reduced, which may be the same node.
    Rebuilt(Node),
}

/// A call whose table is the memo slot of a node on the stack.
trait Slot: Copy {
    /// Whether the slot holds a normal form, and not just a reduct.
    const IS_NORMAL: bool;

    fn place(self) -> usize;
}

impl Slot for Head {
    const IS_NORMAL: bool = false;

    fn place(self) -> usize {
        self.0
    }
}

impl Slot for Normal {
    const IS_NORMAL: bool = true;

    fn place(self) -> usize {
        self.0
    }
}

impl<Call: Slot> Table<Call, Node> for Engine<'_> {
    #[inline(always)]
    fn lookup(&self, call: Call) -> Lookup<Node> {
        match self.store.memo(self.stack[call.place()]) {
            Memo::Empty => Lookup::Missing,
            Memo::InProgress => Lookup::InProgress,
            Memo::Known(result) => Lookup::Known(result),
        }
    }

    #[inline(always)]
    fn begin(&mut self, call: Call) {
        self.store.set_memo(self.stack[call.place()], Memo::InProgress);
    }

    fn abandon(&mut self, call: Call) {
        self.store.set_memo(self.stack[call.place()], Memo::Empty);
    }

    #[inline(always)]
    fn finish(&mut self, call: Call, result: Node) {
        self.remember(self.stack[call.place()], result, Call::IS_NORMAL);
    }

    fn footprint(&self) -> usize {
        0
    }
}

impl Memoized<Head> for Engine<'_> {
    type Value = Node;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Head, Node> {
        self
    }

    #[inline(always)]
    fn body(&mut self, Head(place): Head, _: impl Recur<Self, Head>) -> Result<Node, Stop> {
        loop {
            self.collect_if_due()?;
            let next = match self.store.shape(self.stack[place]) {
                Shape::APPLY => self.apply_head(place)?,
                _ => self.call(place, None)?,
            };
            self.stack.truncate(place + 1);
            let current = self.stack[place];
            let next = match next {
                HeadStep::Stuck => return Ok(self.mark_stuck(current)),
                HeadStep::Rebuilt(next) if next == current && !self.store.has(next, flag::HEAD_NORMAL) => {
                    continue;
                }
                HeadStep::Reduct(next) | HeadStep::Rebuilt(next) => self.resolve(next),
            };
            if self.store.has(current, flag::PARTIAL) {
                // The memo slot of a partial call holds only if no more arguments come, so no chain starts there.
                return self.force(next);
            }
            if self.store.has(next, flag::HEAD_NORMAL | flag::PARTIAL) {
                return Ok(next);
            }
            if self.store.memo(next) == Memo::InProgress {
                return Err(Stop::Loop);
            }
            self.remember(current, next, false);
            self.store.set_memo(next, Memo::InProgress);
            self.stack[place] = next;
            tick(self, || 0)?;
        }
    }
}

impl Memoized<Normal> for Engine<'_> {
    type Value = Node;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Normal, Node> {
        self
    }

    #[inline(always)]
    fn body(&mut self, Normal(place): Normal, _: impl Recur<Self, Normal>) -> Result<Node, Stop> {
        self.push_parts_at(place);
        for part in place + 1..self.stack.len() {
            self.stack[part] = self.normalize(self.stack[part])?;
        }
        Ok(self.pop_normal(place))
    }
}

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn normalize(&mut self, node: Node) -> Result<Node, Stop> {
        if self.store.has(node, flag::NORMAL) {
            return Ok(node);
        }
        let head = self.begin_normalizing(node)?;
        if self.store.has(head, flag::NORMAL) { Ok(head) } else { self.on_stack(head, Normal) }
    }

    /// The weak head form, or the normal form if the machine finds it. This and the other parts of normalizing
    /// are out of line, so that each level of a deep term takes little stack.
    #[inline(never)]
    fn begin_normalizing(&mut self, node: Node) -> Result<Node, Stop> {
        if self.may_delegate(node) { self.normalize_with_machine(node) } else { self.force(node) }
    }

    #[inline(never)]
    fn push_parts_at(&mut self, place: usize) {
        self.push_parts_of(self.stack[place]);
    }

    /// The weak head form.
    #[inline(always)]
    pub(super) fn force(&mut self, node: Node) -> Result<Node, Stop> {
        let head = self.force_function(node)?;
        if self.store.has(head, flag::HEAD_NORMAL) { Ok(head) } else { self.on_stack(head, Head) }
    }

    /// The weak head form of a term that is applied to more arguments. Reduction stops at a partial call, since a
    /// rule for more arguments may then match.
    #[inline(always)]
    pub(super) fn force_function(&mut self, node: Node) -> Result<Node, Stop> {
        let node = self.resolve(node);
        if self.store.has(node, flag::HEAD_NORMAL | flag::PARTIAL) {
            Ok(node)
        } else if self.may_delegate(node) && !self.distinguishes_reducts {
            self.force_with_machine(node)
        } else {
            self.on_stack(node, Head)
        }
    }

    #[inline(always)]
    fn on_stack<Call: Copy>(&mut self, node: Node, call: fn(usize) -> Call) -> Result<Node, Stop>
    where
        Self: Memoized<Call, Value = Node>,
    {
        let place = self.stack.len();
        self.stack.push(node);
        let result = fix(self, call(place));
        self.stack.truncate(place);
        result
    }

    /// The latest reduct of `node` that is known.
    #[inline(always)]
    fn resolve(&mut self, node: Node) -> Node {
        let reduct = self.store.resolve(node);
        if reduct != node {
            self.meter.stats.hits += 1;
            if !self.store.has(node, flag::REUSED) {
                self.store.add_flags(node, flag::REUSED);
                self.reused.push(node);
            }
        }
        reduct
    }

    #[inline(always)]
    fn remember(&mut self, node: Node, result: Node, is_normal: bool) {
        // A collection can merge a call in progress with one that is known to be stuck. Its slot is then for
        // a normal form only.
        let fits = result != node && is_normal == self.store.has(node, flag::HEAD_NORMAL);
        self.store.set_memo(node, if fits { Memo::Known(result) } else { Memo::Empty });
    }

    /// Records that nothing reduces at the head of `node`, and returns the interned node that is equal to it.
    #[inline(never)]
    pub(super) fn mark_stuck(&mut self, node: Node) -> Node {
        let first = self.stack.len();
        self.push_parts_of(node);
        let node = self.pop_node(self.store.shape(node), first);
        let is_normal = self.store.parts(node, &self.shapes).all(|part| self.store.has(part, flag::NORMAL));
        self.store.add_flags(node, flag::HEAD_NORMAL | if is_normal { flag::NORMAL } else { 0 });
        node
    }

    /// The node at `place` with the normal parts that are above it on the stack.
    #[inline(never)]
    fn pop_normal(&mut self, place: usize) -> Node {
        let normal = self.pop_node(self.store.shape(self.stack[place]), place + 1);
        self.store.add_flags(normal, flag::HEAD_NORMAL | flag::NORMAL);
        normal
    }

    /// The step of the application at `place`, whose function is not a name with room for its argument.
    #[inline(never)]
    fn apply_head(&mut self, place: usize) -> Result<HeadStep, Stop> {
        let node = self.stack[place];
        let (function, argument) = (self.store.part(node, 0), self.store.part(node, 1));
        self.stack.push(argument);
        let function = self.force_function(function)?;
        let argument = self.stack[place + 1];
        if self.shapes.is_lambda(self.store.shape(function)) {
            return self.beta(function, argument).map(HeadStep::Reduct);
        }
        let rebuilt = self.store.apply(function, argument, &mut self.shapes);
        if self.store.shape(rebuilt) == Shape::APPLY {
            self.mark_stuck(rebuilt);
        }
        Ok(HeadStep::Rebuilt(rebuilt))
    }
}
