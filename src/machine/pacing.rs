//! When to collect, and how much.

/// Words in the usual nursery, which is meant to stay in the processor's second-level cache.
pub const NURSERY: usize = 1 << 17;
/// It doubles up to this many times while much of it survives, as the stages of a long pipeline do.
const MOST_DOUBLINGS: u32 = 4;
/// With the cache on, the nursery holds about as many objects as the cache has lines.
const NURSERY_PER_LINE: usize = 4;

#[derive(Debug, Default)]
pub struct Pacing {
    /// The roots that every collection must visit. The nursery grows with them, which keeps them cheap.
    pub roots: usize,
    doublings: u32,
    /// The old objects are collected too once they take more words than this.
    old_allowance: usize,
    /// What the last collection of each kind cost, in words.
    minor_work: usize,
    major_work: usize,
}

impl Pacing {
    /// The words to allocate between two collections.
    pub fn nursery(&self, cache_lines: usize, memory_limit: usize) -> usize {
        let usual = (NURSERY << self.doublings).min(memory_limit / 64).max(1024);
        usual.max(NURSERY_PER_LINE * cache_lines).max(2 * self.roots)
    }

    /// A minor collection can cost more than a major one: a dead old cell of a lazy list keeps all the young
    /// cells after it.
    pub fn wants_major(&self, old_words: usize) -> bool {
        old_words > self.old_allowance || self.minor_work > self.major_work
    }

    /// Notes a major collection that kept `live` words, and visited `others` in roots and code.
    pub fn note_major(&mut self, live: usize, others: usize, memory_limit: usize) {
        self.major_work = live + others;
        let is_roomy = 16 * size_of::<u32>() * self.major_work < memory_limit;
        self.old_allowance =
            live + if is_roomy { 3 * self.major_work } else { self.major_work / 2 } + NURSERY / 8;
        // This fades, so that a minor collection is tried again.
        self.minor_work -= self.minor_work / 4;
    }

    /// Notes that a collection copied `kept` words after `used` were allocated.
    pub fn note_survival(&mut self, used: usize, kept: usize, is_major: bool) {
        if !is_major {
            self.minor_work = kept;
        }
        if self.minor_work.min(self.major_work) > used / 8 {
            self.doublings = MOST_DOUBLINGS.min(self.doublings + 1);
        } else if kept < used / 64 {
            self.doublings = self.doublings.saturating_sub(1);
        }
    }
}
