//! The memo slots of nodes, and the chains of reducts that they form.

use super::{MEMO, Node, Shapes, Store, flag};

/// What a memo slot holds: a reduct of the node until that is head normal, and from then on its normal form.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Memo {
    Empty,
    InProgress,
    Known(Node),
}

impl Store {
    #[inline]
    pub fn memo(&self, node: Node) -> Memo {
        match self.word(node, MEMO) {
            0 => Memo::Empty,
            1 => Memo::InProgress,
            known => Memo::Known(Node(known)),
        }
    }

    #[inline]
    pub fn set_memo(&mut self, node: Node, memo: Memo) {
        *self.word_mut(node, MEMO) = match memo {
            Memo::Empty => 0,
            Memo::InProgress => 1,
            Memo::Known(known) => known.0,
        };
    }

    /// Fills the memo slot of `node`, whose reduction was in progress.
    #[inline(always)]
    pub fn remember(&mut self, node: Node, result: Node, is_normal: bool) {
        // A collection can merge a call in progress with one that is known to be stuck, whose slot is for a normal form.
        // And the slots beyond a barrier may lead back here.
        let fits = is_normal == self.has(node, flag::HEAD_NORMAL) && self.resolve(result, 0) != node;
        self.set_memo(node, if fits { Memo::Known(result) } else { Memo::Empty });
    }

    /// Records that nothing reduces at the head of `node`, which is interned.
    pub fn mark_stuck(&mut self, node: Node, shapes: &Shapes<'_>) {
        if self.reduct(node, 0).is_some() {
            self.set_memo(node, Memo::Empty);
        }
        let is_normal = self.parts(node, shapes).all(|part| self.has(part, flag::NORMAL));
        self.add_flags(node, flag::HEAD_NORMAL | if is_normal { flag::NORMAL } else { 0 });
    }

    /// The latest reduct of `node` that is known, or the first on the way there that has a flag of `stop`.
    #[inline(always)]
    pub fn resolve(&mut self, node: Node, stop: u32) -> Node {
        let Some(next) = self.reduct(node, stop) else { return node };
        if self.reduct(next, stop).is_none() { next } else { self.resolve_chain(node, stop) }
    }

    #[inline(always)]
    fn reduct(&self, node: Node, stop: u32) -> Option<Node> {
        match self.memo(node) {
            Memo::Known(reduct) if !self.has(node, flag::HEAD_NORMAL | stop) => Some(reduct),
            _ => None,
        }
    }

    #[inline(never)]
    fn resolve_chain(&mut self, mut node: Node, stop: u32) -> Node {
        while self.reduct(node, stop).is_some() {
            node = self.later_reduct(node);
        }
        node
    }

    /// Follows the memo slots from `node` as far as every reader of its own slot would, and shortens that chain.
    ///
    /// A match may look for watched calls, and a function that is applied stops at a partial call. So the slot of a
    /// node leads past only the kinds of barrier that the node is itself.
    pub fn later_reduct(&mut self, mut node: Node) -> Node {
        let stop_for = |store: &Self, node| flag::BARRIER & !store.flags(node);
        let stop = stop_for(self, node);
        let last = std::iter::successors(Some(node), |&node| self.reduct(node, stop)).last().unwrap_or(node);
        while let Some(next) = self.reduct(node, stop) {
            if stop_for(self, node) == stop {
                self.set_memo(node, Memo::Known(last));
            }
            node = next;
        }
        last
    }
}
