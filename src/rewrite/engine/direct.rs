//! Running a call from its arguments on the stack, with no node for it, and choosing which calls get one.
//!
//! A call is memoized by being interned, which costs several times as much as a step. So each function has an
//! [`Account`], whose credit rises with hits and falls with misses. While it has credit, all the function's calls are
//! interned. Otherwise only a sample is, chosen by the hash of the arguments, so that a repeated computation soon
//! meets a sampled call again and earns credit.

use super::Engine;
use super::code::Fired;
use super::shape::Shape;
use super::store::{Node, flag, hash_of};
use crate::budget::Stop;
use crate::memo::{deeper, tick};
use crate::rewrite::tree::{MatchOutcome, Tree};

/// One call in this many is interned by a function that has no credit. A denser sample finds repeats sooner, and
/// costs more where there are none.
const SAMPLE: u32 = 32;
/// The sample is chosen by the top bits of the hash, since the low bits choose the line of the store's table.
const SAMPLE_ROTATION: u32 = 8;

/// Interning a call costs 1, and finding it again earns this much. So one hit for this many misses breaks even.
const CREDIT_FOR_HIT: u32 = 8;
/// The cap bounds the interning that is wasted after a function's calls stop repeating.
const MOST_CREDIT: u32 = 4096;

/// After this many calls with no credit a function gets a little, so that a short loop is noticed too.
const CALLS_BETWEEN_TRIALS: u32 = 1 << 14;
/// A trial interns under 1% of the calls between trials.
const CREDIT_FOR_TRIAL: u32 = 128;

/// How well memoizing has paid for one function.
#[derive(Clone, Copy, Debug)]
pub struct Account {
    credit: u32,
    /// The calls that were not interned since the last trial.
    skipped: u32,
}

impl Default for Account {
    fn default() -> Self {
        Self { credit: MOST_CREDIT, skipped: 0 }
    }
}

impl Engine<'_> {
    /// The interned node for the call whose arguments are on the stack from `base` on, if it is worth one.
    /// In that case the arguments are popped.
    #[inline(always)]
    pub(super) fn intern_if_worthwhile(&mut self, shape: Shape, base: usize) -> Option<Node> {
        let account = self.shapes.account_mut(shape);
        let is_sampled =
            || hash_of(shape, &self.stack[base..]).rotate_left(SAMPLE_ROTATION).is_multiple_of(SAMPLE);
        if (account.credit == 0 || self.mode.is_plain) && !is_sampled() {
            account.skipped += 1;
            if account.skipped < CALLS_BETWEEN_TRIALS {
                return None;
            }
            *account = Account { credit: CREDIT_FOR_TRIAL, skipped: 0 };
        }
        Some(self.intern_call(shape, base))
    }

    #[inline(never)]
    fn intern_call(&mut self, shape: Shape, base: usize) -> Node {
        let words = self.store.words();
        let node = self.pop_node(shape, base);
        let (is_new, Account { credit, .. }) = (self.store.words() > words, self.shapes.account_mut(shape));
        *credit = if is_new { credit.saturating_sub(1) } else { (*credit + CREDIT_FOR_HIT).min(MOST_CREDIT) };
        node
    }

    /// The normal form of the call whose arguments are on the stack from `base` on. The arguments are popped.
    #[inline(always)]
    pub(super) fn normalize_call(&mut self, shape: Shape, base: usize) -> Result<Node, Stop> {
        let node = match self.intern_if_worthwhile(shape, base) {
            Some(node) => node,
            None => deeper(self, |engine| engine.run_calls(shape, base))?.0,
        };
        self.stack.truncate(base);
        if self.store.has(node, flag::NORMAL) { Ok(node) } else { self.normalize_out_of_line(node) }
    }

    #[inline(never)]
    fn normalize_out_of_line(&mut self, node: Node) -> Result<Node, Stop> {
        self.normalize(node)
    }

    #[inline(never)]
    fn force_out_of_line(&mut self, node: Node) -> Result<Node, Stop> {
        self.force(node)
    }

    /// Runs the call whose arguments are on the stack from `base` on, and the tail calls after it, until a call is
    /// stuck or is to be memoized, or a right side is not a call. Returns the node that was reached, and whether any
    /// rule fired on the way.
    #[inline(never)]
    pub(super) fn run_calls(&mut self, shape: Shape, base: usize) -> Result<(Node, bool), Stop> {
        let waiting = self.waiting.len();
        let (node, has_fired) = self.run_tail_calls(shape, base)?;
        Ok((
            if self.waiting.len() == waiting { node } else { self.finish_waiting(node, waiting)? },
            has_fired,
        ))
    }

    /// `node`, inside the constructors that wait for it. Those are all but the first `outer`.
    #[inline(never)]
    pub(super) fn finish_waiting(&mut self, mut node: Node, outer: usize) -> Result<Node, Stop> {
        if self.waiting.len() > outer {
            node = self.normalize(node)?;
        }
        while self.waiting.len() > outer
            && let Some((constructor, part)) = self.waiting.pop()
        {
            let first = self.stack.len() + 1 - self.shapes[constructor].parts;
            self.stack.insert(first + part as usize, node);
            node = self.pop_node(constructor, first);
            tick(self, || 0)?;
        }
        Ok(node)
    }

    /// The loop of [`Self::run_calls`]. It leaves on the stack only the parts of waiting constructors.
    #[inline(always)]
    fn run_tail_calls(&mut self, mut shape: Shape, mut base: usize) -> Result<(Node, bool), Stop> {
        let (mut function, mut has_fired) = (self.function(shape)?, false);
        'calls: loop {
            let Some(group) = function.as_direct() else {
                return Ok((self.pop_node(shape, base), has_fired));
            };
            self.collect_if_due()?;
            let (end, mut state, mut has_forced) = (self.stack.len(), Tree::START, false);
            let callee = loop {
                state = match group.tree.run(self, base, state)? {
                    MatchOutcome::Mismatch => return Ok((self.pop_stuck(shape, base, end), has_fired)),
                    MatchOutcome::Blocked(blocked) => {
                        let register = base + blocked.occurrence.register as usize;
                        self.stack[register] = self.force_out_of_line(self.stack[register])?;
                        has_forced |= register < end;
                        blocked.state
                    }
                    // The match has reduced an argument, and the call may be memoized on that value.
                    MatchOutcome::Match { .. } if has_forced => {
                        self.stack.truncate(end);
                        match self.intern_if_worthwhile(shape, base) {
                            Some(node) => return Ok((node, has_fired)),
                            None => continue 'calls,
                        }
                    }
                    MatchOutcome::Match { leaf, otherwise } => match self.fire(group, leaf, base)? {
                        Fired::Declined => otherwise,
                        Fired::Node(node) => {
                            self.stack.truncate(base);
                            return Ok((node, true));
                        }
                        Fired::Call(callee, first) => {
                            base = first;
                            break callee;
                        }
                    },
                };
            };
            has_fired = true;
            if let Some(node) = self.intern_if_worthwhile(callee, base) {
                return Ok((node, true));
            }
            if callee != shape {
                (shape, function) = (callee, self.function(callee)?);
            }
            tick(self, || 0)?;
        }
    }

    #[inline(never)]
    fn pop_stuck(&mut self, shape: Shape, base: usize, end: usize) -> Node {
        self.stack.truncate(end);
        let node = self.pop_node(shape, base);
        self.mark_stuck(node)
    }
}
