//! Choosing which calls to memoize.
//!
//! A call is memoized by being interned, which costs several times as much as a step. So each function has an
//! [`Account`], whose credit rises with hits and falls with misses. While it has credit, all the function's calls are
//! interned. Otherwise only a sample is, chosen by the hash of the arguments, so that a repeated computation soon
//! meets a sampled call again and earns credit.

use super::Engine;
use super::shape::Shape;
use super::store::Node;

/// One call in this many is interned by a function that has no credit. A denser sample finds repeats sooner, and
/// costs more where there are none.
const SAMPLE: u32 = 32;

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
    most_credit: u32,
    /// The calls that were not interned since the last trial.
    skipped: u32,
}

/// A hash of the arguments of a call. Only its top bits are well mixed.
#[inline(always)]
pub fn sample_key(arguments: &[Node]) -> u32 {
    /// 2³² divided by the golden ratio, which spreads neighbouring numbers most evenly.
    const MULTIPLIER: u32 = 0x9e37_79b9;
    arguments.iter().fold(0, |key, argument| key.wrapping_add(argument.address()).wrapping_mul(MULTIPLIER))
}

impl Account {
    /// With `is_plain` it never has credit, so only the sample is interned.
    pub fn new(is_plain: bool) -> Self {
        let most_credit = if is_plain { 0 } else { MOST_CREDIT };
        Self { credit: most_credit, most_credit, skipped: 0 }
    }

    /// Whether to intern the call that has this [`sample_key`].
    #[inline(always)]
    pub fn is_worth_interning(&mut self, key: u32) -> bool {
        if self.credit > 0 || key <= u32::MAX / SAMPLE {
            return true;
        }
        self.skipped += 1;
        if self.skipped < CALLS_BETWEEN_TRIALS {
            return false;
        }
        (self.credit, self.skipped) = (CREDIT_FOR_TRIAL.min(self.most_credit), 0);
        true
    }
}

impl Engine<'_> {
    /// The interned node for the call whose `count` arguments are on the stack from `base` on.
    #[inline(never)]
    pub(super) fn intern_call(&mut self, shape: Shape, base: usize, count: usize) -> Node {
        let words = self.store.words();
        self.stack.set_len(base + count);
        let node = self.pop_node(shape, base);
        let (is_new, account) = (self.store.words() > words, self.shapes.account_mut(shape));
        let credit = if is_new { account.credit.saturating_sub(1) } else { account.credit + CREDIT_FOR_HIT };
        account.credit = credit.min(account.most_credit);
        node
    }

    /// The same for a call whose arguments have been reduced, if it is worth memoizing on their values.
    #[inline(never)]
    pub(super) fn intern_again(&mut self, shape: Shape, base: usize) -> Option<Node> {
        let count = self.shapes[shape].parts;
        self.stack.set_len(base + count);
        let key = sample_key(self.stack.above(base));
        self.shapes.account_mut(shape).is_worth_interning(key).then(|| self.intern_call(shape, base, count))
    }
}
