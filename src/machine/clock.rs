//! The time that a run has taken, estimated from its work. Only ratios matter, so it need not suit every computer.

pub type Nanoseconds = u64;

// What each kind of work takes, fitted to the terms and the programs of the race.
const CALL: Nanoseconds = 10;
const CALL_WITH_CACHE: Nanoseconds = 35;
/// A word that is allocated with the cache on stands for a lookup that missed.
const WORD_WITH_CACHE: Nanoseconds = 30;
const WORD_COPIED: Nanoseconds = 8;
const NODE_READ: Nanoseconds = 30;
/// A unit of the counted engine's work.
pub const COUNTED_WORK: Nanoseconds = 90;

/// Output repeats itself if under one node in this many is new, over a stretch of at least this many nodes.
const NODES_PER_NEW_NODE: u64 = 16;
const STRETCH: u64 = 1 << 13;
/// That is a sign only in an output of this many finished nodes, or this many in all. The second is larger, since a
/// numeral of a few hundred thousand is written out in less time than most programs take to compute it.
const MANY_FINISHED: u64 = 1 << 16;
const MANY_IN_ALL: u64 = 1 << 19;

#[derive(Debug, Default)]
pub struct Clock {
    work: Nanoseconds,
    /// The nodes read back, or the characters written.
    pub output: u64,
    /// The output and its new nodes, when the present stretch began.
    stretch_began: (u64, u64),
    /// Whether the machine has lately been writing out a long run, or reading the same values under other binders.
    pub is_repeating_output: bool,
}

impl Clock {
    #[inline]
    pub fn now(&self) -> Nanoseconds {
        self.work + self.output * NODE_READ
    }

    #[inline]
    pub fn count_calls(&mut self, calls: u64, words: usize, is_cached: bool) {
        self.work +=
            if is_cached { calls * CALL_WITH_CACHE + words as u64 * WORD_WITH_CACHE } else { calls * CALL };
    }

    pub fn count_copying(&mut self, words: usize) {
        self.work += words as u64 * WORD_COPIED;
    }

    /// `new_nodes` of the output so far were neither in the pool already nor part of a run. `unfinished` of its nodes
    /// wait for their parts.
    pub fn review_output(&mut self, new_nodes: u64, unfinished: u64) {
        let nodes = self.output - self.stretch_began.0;
        let new = new_nodes.saturating_sub(self.stretch_began.1);
        if nodes > STRETCH {
            let is_long = self.output > MANY_IN_ALL || self.output > unfinished + MANY_FINISHED;
            self.is_repeating_output = is_long && nodes > NODES_PER_NEW_NODE * new;
            self.stretch_began = (self.output, new_nodes);
        }
    }
}
