//! What [attempts](super::attempt) may spend.
//!
//! Reduction goes in *epochs*. In each, attempts may do only so much work in all, and so may normal order. The next
//! epoch starts again from the root with more of both, and keeps the normal forms that were found. So attempts cost at
//! most a constant factor, and one that failed for want of work gets another chance. That matters, because a term that
//! was unrolled instead can be exponentially slower.
//!
//! Each attempt has a small budget. One on a closed term inside another has a budget of its own, so a recursion on closed
//! terms runs as if by value, while one that unfolds for ever under a binder soon fails.
//!
//! A recursion makes the same attempts in each call, with other counts. So after attempts on one shape have failed, the
//! next has to wait, ever longer, and what they waste is a shrinking share of the work.

use super::store::{Node, Shape};
use crate::memo::ShardedMap;

/// The work for attempts in the first epoch, which is a few milliseconds, and its growth from one epoch to the next.
/// With doubling, more of the time went to epochs that did not finish.
const FIRST_ALLOWANCE: u64 = 1 << 15;
const GROWTH: u64 = 4;
/// Normal order gets this fraction of the allowance. An epoch that succeeds seldom needs much of it.
const ALLOWANCE_PER_NORMAL_ORDER: u64 = 2;
/// An attempt's budget is this many times the root of the allowance, so that ever more attempts can fail in an epoch.
/// The first budget is enough for a predecessor, with its induction.
const BUDGET_PER_ROOT: u64 = 8;
/// A proof pays for all the attempts inside it, so it gets this many budgets.
const BUDGETS_PER_PROOF: u64 = 2;
/// An attempt that fails on a shared budget is charged this fraction of its work, so that a few such failures do not
/// doom the attempt around them.
const FAILURE_DISCOUNT: u64 = 4;

/// What an epoch needs to know of an attempt.
#[derive(Clone, Copy)]
pub struct Attempt {
    /// It is not made again inside itself, nor in this epoch if it fails.
    pub key: Node,
    pub kind: Kind,
    pub is_open: bool,
    pub is_proof: bool,
}

/// Attempts of one kind are likely to fare alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Kind {
    pub shape: Shape,
    pub has_unknowns: bool,
}

/// The bounds on the innermost attempt, or outside of attempts on normal order.
#[derive(Clone, Copy, Debug)]
struct Bounds {
    /// The work at which the attempt fails, or the epoch ends.
    deadline: u64,
    /// The work at which the attempts in progress have used up the allowance, if there are any.
    allowance_end: Option<u64>,
    is_in_proof: bool,
}

/// An attempt in progress.
pub struct Begun {
    attempt: Attempt,
    at: u64,
    outer: Bounds,
    shares_budget: bool,
}

/// The attempts of one kind that have failed in a row.
#[derive(Debug, Default)]
struct Setback {
    failures: u64,
    /// The work at which the next may be made.
    until: u64,
}

#[derive(Debug)]
pub struct Epoch {
    /// The work that attempts may do in all, and what those that have ended have done.
    allowance: u64,
    spent: u64,
    bounds: Bounds,
    /// The keys of the attempts that have failed or are in progress.
    barred: ShardedMap<Node, ()>,
    setbacks: ShardedMap<Kind, Setback>,
    pub has_overflowed: bool,
}

/// Before reduction begins there is no deadline.
impl Default for Epoch {
    fn default() -> Self {
        Self {
            allowance: 0,
            spent: 0,
            bounds: Bounds { deadline: u64::MAX, allowance_end: None, is_in_proof: false },
            barred: ShardedMap::default(),
            setbacks: ShardedMap::default(),
            has_overflowed: false,
        }
    }
}

impl Epoch {
    /// The epoch after this one, which begins at this `work`.
    pub fn next(&self, work: u64) -> Self {
        let mut next = Self { allowance: (GROWTH * self.allowance).max(FIRST_ALLOWANCE), ..Self::default() };
        next.bounds.deadline = work + next.allowance / ALLOWANCE_PER_NORMAL_ORDER;
        next
    }

    /// Whether a count was too large for an attempt, and normal order has had long enough to do without that count.
    pub fn needs_too_large_a_count(&self) -> bool {
        self.has_overflowed && self.allowance > FIRST_ALLOWANCE
    }

    /// Whether the innermost attempt has failed, or outside of attempts the epoch is over.
    #[inline]
    pub fn is_due(&self, work: u64) -> bool {
        work > self.bounds.deadline || self.has_used_allowance(work)
    }

    /// Whether the attempts in progress have used up the allowance, so that all of them have to end.
    #[inline]
    pub fn has_used_allowance(&self, work: u64) -> bool {
        self.bounds.allowance_end.is_some_and(|end| work > end)
    }

    pub fn is_in_proof(&self) -> bool {
        self.bounds.is_in_proof
    }

    pub fn is_in_attempt(&self) -> bool {
        self.bounds.allowance_end.is_some()
    }

    /// What is left of the innermost attempt's budget at this `work`.
    pub fn budget_left(&self, work: u64) -> u64 {
        self.bounds.deadline.saturating_sub(work)
    }

    /// Gives the innermost attempt, if there is one, the `budget` that it had earlier.
    pub fn restore_budget(&mut self, work: u64, budget: u64) {
        if self.is_in_attempt() {
            self.bounds.deadline = work + budget;
        }
    }

    /// Begins `attempt` at this `work`, if it may be made.
    pub fn begin(&mut self, attempt: Attempt, work: u64) -> Option<Begun> {
        let outer = self.bounds;
        let left = self.allowance.saturating_sub(self.spent);
        // With the allowance gone, a proof is still worth making, at the expense of normal order.
        let is_overdrawn = left == 0 && !self.is_in_attempt();
        if (is_overdrawn && !attempt.is_proof)
            || self.setbacks.get(&attempt.kind).is_some_and(|setback| work < setback.until)
            || self.barred.get(&attempt.key).is_some()
        {
            return None;
        }
        let own =
            BUDGET_PER_ROOT * self.allowance.isqrt() * if attempt.is_proof { BUDGETS_PER_PROOF } else { 1 };
        let shared = if attempt.is_open && !attempt.is_proof && self.is_in_attempt() {
            // Under ever more binders, open terms never repeat. So they share the outer budget, and leave it half.
            Some(self.budget_left(work) / 2)
        } else {
            outer.is_in_proof.then(|| self.budget_left(work))
        };
        let allowed = if attempt.is_proof { left.max(own) } else { left };
        self.bounds = Bounds {
            deadline: work + shared.unwrap_or(own),
            allowance_end: outer.allowance_end.or(Some(work + allowed)),
            is_in_proof: outer.is_in_proof || attempt.is_proof,
        };
        self.barred.insert(attempt.key, ());
        Some(Begun { attempt, at: work, outer, shares_budget: shared.is_some() })
    }

    /// Ends the innermost attempt at this `work`.
    pub fn end(
        &mut self,
        Begun { attempt, at, outer, shares_budget }: Begun,
        work: u64,
        has_succeeded: bool,
    ) {
        let cost = work - at;
        let is_outermost = outer.allowance_end.is_none();
        let charged = match (shares_budget, has_succeeded) {
            (true, false) if !attempt.is_proof => cost / FAILURE_DISCOUNT,
            (true, _) => cost,
            (false, _) if is_outermost && self.spent >= self.allowance => cost,
            (false, _) => 0,
        };
        self.bounds = Bounds { deadline: outer.deadline + (cost - charged), ..outer };
        self.spent += if is_outermost { cost } else { 0 };
        if has_succeeded {
            self.barred.remove(&attempt.key);
            self.setbacks.remove(&attempt.kind);
        } else {
            let setback = self.setbacks.entry(attempt.kind).or_default();
            *setback = Setback { failures: setback.failures + 1, until: work + setback.failures * cost };
        }
    }

    pub fn footprint(&self) -> usize {
        self.barred.footprint() + self.setbacks.footprint()
    }
}
