//! `lift` and `subst`, by the equations of [`reduce`](crate::reduce). A run of any length is one node to them.

use super::Counted;
use super::store::{Node, Top};
use crate::budget::Stop;
use crate::memo::{Memoized, Recur, Table, fix};

/// A change to the loose indices of `term` from `index` up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Reindex {
    term: Node,
    index: u32,
    change: Change,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Change {
    Lift(u32),
    Substitute(Node),
}

/// A term of up to this many nodes is walked again, which costs less than a lookup.
const SMALL: u16 = 24;

impl Memoized<Reindex> for Counted<'_> {
    type Value = Node;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Reindex, Node> {
        &mut self.reindexed
    }

    #[inline(always)]
    fn body(&mut self, call: Reindex, _: impl Recur<Self, Reindex>) -> Result<Node, Stop> {
        self.check_deadlines()?;
        self.reindex_parts(call)
    }
}

impl Counted<'_> {
    #[inline(always)]
    fn reindex(&mut self, call: Reindex) -> Result<Node, Stop> {
        if self.store.loose_bound(call.term) <= call.index {
            Ok(call.term)
        } else if self.store.shape_size(call.term) <= SMALL {
            self.reindex_parts(call)
        } else {
            fix(self, call)
        }
    }

    fn reindex_parts(&mut self, call: Reindex) -> Result<Node, Stop> {
        let top = match (self.store.top(call.term), call.change) {
            (Top::Var(index), Change::Lift(by)) => Top::Var(index.checked_add(by).ok_or(Stop::Capacity)?),
            (Top::Var(index), Change::Substitute(value)) if index == call.index => {
                return self.lift(value, index);
            }
            (Top::Var(index), Change::Substitute(_)) => Top::Var(index - 1),
            (Top::Abs(term), _) => Top::Abs(self.reindex(Reindex { term, index: call.index + 1, ..call })?),
            (Top::Run { function, times, argument }, _) => {
                let function = self.reindex(Reindex { term: function, ..call })?;
                let argument = self.reindex(Reindex { term: argument, ..call })?;
                return self.store.run(function, times, argument);
            }
            (Top::Free(_), _) => return Ok(call.term),
        };
        Ok(self.store.make(top))
    }

    fn lift(&mut self, term: Node, by: u32) -> Result<Node, Stop> {
        if by == 0 { Ok(term) } else { self.reindex(Reindex { term, index: 0, change: Change::Lift(by) }) }
    }

    /// `body` with `value` for its index 0.
    pub(super) fn instantiate(&mut self, body: Node, value: Node) -> Result<Node, Stop> {
        self.reindex(Reindex { term: body, index: 0, change: Change::Substitute(value) })
    }

    /// `term` taken out from under a binder, unless it uses that binder.
    pub(super) fn unbind(&mut self, term: Node) -> Result<Option<Node>, Stop> {
        let any = self.store.make(Top::Var(0));
        let lowered = self.instantiate(term, any)?;
        Ok((self.lift(lowered, 1)? == term).then_some(lowered))
    }
}
