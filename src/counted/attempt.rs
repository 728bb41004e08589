//! Work that normal order would not do yet, and that may never end.
//!
//! Each *attempt* at such work has a small budget. An attempt on a closed term inside another has a budget of its own,
//! so a recursion on closed terms runs as if by value, while one that unfolds for ever under a binder soon fails.
//!
//! Reduction goes in *epochs*. In each, attempts may do only so much work in all, and so may normal order. The next
//! epoch starts again from the root with more of both, and keeps the normal forms that were found. So attempts cost at
//! most a constant factor, and one that failed for want of work gets another chance.
//!
//! What is normalized early is a closed function, or a closed argument that would be copied. An argument that is used
//! once may be a branch that is never taken. The restart matters because a term that was unrolled for want of work can
//! be exponentially slower.

use super::Counted;
use super::forms::Nf;
use super::store::Node;
use crate::budget::Stop;
use crate::memo::{Lookup, ShardedMap, Table, fix};

/// The work for attempts in the first epoch, which is a few milliseconds, and its growth from one epoch to the next.
/// With doubling, more of the time went to epochs that did not finish.
const FIRST_ALLOWANCE: u64 = 1 << 15;
const GROWTH: u64 = 4;
/// Normal order gets this fraction of the allowance. An epoch that succeeds seldom needs much of it.
const ALLOWANCE_PER_NORMAL_ORDER: u64 = 2;
/// An attempt's budget is this many times the root of the allowance, so that ever more attempts can fail in an epoch.
/// The first budget is enough for a predecessor, with its induction.
const BUDGET_PER_ROOT: u64 = 8;

/// An attempt that fails on a shared budget is charged this fraction of its work, so that a few such failures do not
/// doom the attempt around them.
const FAILURE_DISCOUNT: u64 = 4;

/// What the engine gives up when it cannot go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The innermost attempt, or outside of attempts the epoch.
    Attempt,
    /// The innermost proof by induction, with the attempts inside it.
    Proof,
    /// The whole run, since its rival has kept the turn.
    Run,
}

#[derive(Debug)]
pub struct Epoch {
    /// The work that attempts may do in all, and what those that have ended have done.
    allowance: u64,
    spent: u64,
    /// The work at which the attempts in progress have used up the allowance, if there are any.
    allowance_end: Option<u64>,
    /// The work at which the innermost attempt fails, or outside of attempts the epoch ends.
    deadline: u64,
    /// The keys of the attempts that have failed or are in progress.
    barred: ShardedMap<Node, ()>,
    has_overflowed: bool,
}

/// Before reduction begins there is no deadline.
impl Default for Epoch {
    fn default() -> Self {
        Self {
            allowance: 0,
            spent: 0,
            allowance_end: None,
            deadline: u64::MAX,
            barred: ShardedMap::default(),
            has_overflowed: false,
        }
    }
}

impl Epoch {
    /// The epoch after this one, which begins at this `work`.
    pub fn next(&self, work: u64) -> Self {
        let allowance = (GROWTH * self.allowance).max(FIRST_ALLOWANCE);
        Self { allowance, deadline: work + allowance / ALLOWANCE_PER_NORMAL_ORDER, ..Self::default() }
    }

    /// Whether a count was too large for an attempt, and normal order has had long enough to do without that count.
    pub fn needs_too_large_a_count(&self) -> bool {
        self.has_overflowed && self.allowance > FIRST_ALLOWANCE
    }

    /// Whether the innermost attempt has failed, or outside of attempts the epoch is over.
    #[inline]
    pub fn is_due(&self, work: u64) -> bool {
        work > self.deadline || self.allowance_end.is_some_and(|end| work > end)
    }

    /// What is left of the innermost attempt's budget at this `work`.
    pub fn budget_left(&self, work: u64) -> u64 {
        self.deadline.saturating_sub(work)
    }

    /// Gives the innermost attempt, if there is one, the `budget` that it had earlier.
    pub fn restore_budget(&mut self, work: u64, budget: u64) {
        if self.allowance_end.is_some() {
            self.deadline = work + budget;
        }
    }

    /// Takes `work` from the innermost attempt's budget, or from the share of normal order.
    pub fn charge(&mut self, work: u64) {
        self.deadline = self.deadline.saturating_sub(work);
    }

    pub fn footprint(&self) -> usize {
        self.barred.footprint()
    }
}

impl Counted<'_> {
    /// The signal that unwinds as far as `ending` says.
    pub(super) fn give_up(&mut self, ending: Ending) -> Stop {
        self.ending = ending;
        Stop::TurnOver
    }

    /// The normal form of `term`, if it is known and may stand for the term. One with a huge tree may not, since each
    /// substitution into it could cost more than reducing the term.
    #[inline(always)]
    pub(super) fn known_normal_form(&self, term: Node) -> Option<Node> {
        match self.normals.lookup(term) {
            _ if self.store.is_normal(term) => Some(term),
            Lookup::Known(normal) if self.store.shape_size(normal) < u16::MAX => Some(normal),
            _ => None,
        }
    }

    /// The normal form of `term` if an attempt finds it, and otherwise `term`.
    pub(super) fn normal_if_quick(&mut self, term: Node) -> Result<Node, Stop> {
        if !self.store.is_normal(term) && self.normals.lookup(term) == Lookup::Missing {
            self.attempt(term, |counted| fix(counted, Nf(term)))?;
        }
        Ok(self.known_normal_form(term).unwrap_or(term))
    }

    /// The result of `work`, if it comes within the budget. `key` names the attempt, which is not made again inside
    /// itself, nor in this epoch if it fails.
    pub(super) fn attempt(
        &mut self,
        key: Node,
        work: impl FnOnce(&mut Self) -> Result<Node, Stop>,
    ) -> Result<Option<Node>, Stop> {
        let began = self.store.work;
        let epoch = &mut self.epoch;
        if epoch.spent >= epoch.allowance || epoch.barred.get(&key).is_some() {
            return Ok(None);
        }
        let outer_deadline = epoch.deadline;
        let outer_end = epoch.allowance_end;
        let end = *epoch.allowance_end.get_or_insert(began + epoch.allowance - epoch.spent);
        // Under ever more binders, open terms never repeat. So they share the outer budget, and leave it half.
        let shares_budget = outer_end.is_some() && self.store.loose_bound(key) > 0;
        let budget = if shares_budget {
            epoch.budget_left(began) / 2
        } else {
            BUDGET_PER_ROOT * epoch.allowance.isqrt()
        };
        epoch.deadline = began + budget;
        epoch.barred.insert(key, ());

        let result = work(self);

        let now = self.store.work;
        let epoch = &mut self.epoch;
        let charged = match (shares_budget, &result) {
            (false, _) => 0,
            (true, Ok(_)) => now - began,
            (true, Err(_)) => (now - began) / FAILURE_DISCOUNT,
        };
        epoch.deadline = outer_deadline + (now - began - charged);
        epoch.allowance_end = outer_end;
        epoch.spent += if outer_end.is_none() { now - began } else { 0 };
        match result {
            Err(Stop::TurnOver) if self.ending == Ending::Attempt => {
                // Once the allowance is used up, the attempts around this one end too.
                if outer_end.is_some() && now > end { Err(Stop::TurnOver) } else { Ok(None) }
            }
            // A term in progress may be one that the caller is reducing, so a loop proves nothing here.
            Err(Stop::Loop) => Ok(None),
            Err(Stop::Count) => {
                epoch.has_overflowed = true;
                Ok(None)
            }
            result => {
                epoch.barred.remove(&key);
                result.map(Some)
            }
        }
    }
}
