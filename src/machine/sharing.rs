//! Hash-consing of heap objects through a lossy cache: the machine's memoization.
//!
//! Two thunks with the same code and captures are one thunk, and so are evaluated once. That turns some
//! exponential terms linear, and slows down the terms that never repeat themselves. So the cache keeps
//! accounts: each thunk records the steps that it took, and each hit is credited with them. The cache
//! grows while it saves more steps than are taken, and is switched off when it does not. It is then tried
//! again whenever the run has doubled in length, for a fixed share of the run.

use super::code::{Code, HOLLOW};
use super::heap::{HEADER_WORDS, Header, IN_PROGRESS, Ref, UNEVALUATED, resolve};
use super::stack::Frame;

const FIRST_LINES: usize = 1 << 8;
/// The most lines for a cache that has not yet paid for itself.
const TRIAL_LINES: usize = 1 << 15;
const MAX_LINES: usize = 1 << 22;
const SHORTEST_TRIAL: u64 = 1 << 16;
/// A trial is this many times shorter than the run before it.
const TRIAL_SHARE: u64 = 64;
/// Savings compound exponentially. Capping each keeps the 32-bit clock meaningful.
const MAX_CREDIT: u32 = 1 << 20;
/// A thunk that took this many steps is put back in the cache, which may have lost it meanwhile.
const WORTH_KEEPING: u32 = 64;

#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    hash: u32,
    /// 0 in an empty line.
    pub object: Ref,
}

#[derive(Debug)]
pub struct Sharing {
    /// Empty while the cache is off.
    pub lines: Vec<Line>,
    pub hits: u64,
    /// Steps taken plus steps saved, plus the fuel left.
    clock: u32,
    /// The steps saved since step `counted_from`.
    saved: u64,
    counted_from: u64,
    /// The step at which the cache is switched on, or is switched off unless it pays first.
    switch_at: u64,
}

impl Sharing {
    pub fn new() -> Self {
        let lines = vec![Line::default(); FIRST_LINES];
        Self { lines, hits: 0, clock: 0, saved: 0, counted_from: 0, switch_at: SHORTEST_TRIAL }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        !self.lines.is_empty()
    }

    /// The steps that the run would have taken so far with no cache, modulo 2³².
    #[inline(always)]
    pub fn clock(&self, fuel: i64) -> u32 {
        self.clock.wrapping_sub(fuel as u32)
    }

    pub fn refuel(&mut self, added: i64) {
        self.clock = self.clock.wrapping_add(added as u32);
    }

    /// Returns an earlier twin of the object at `new..*top` and frees the object, or else files it.
    ///
    /// It is also looked up by the values of its captures. Either key alone misses too much: captures
    /// that differ may have equal values, and a twin may have been filed before they had any.
    #[inline(always)]
    pub fn intern(&mut self, words: &mut [u32], new: usize, top: &mut usize) -> Ref {
        let end = *top;
        if let Some(twin) = self.find_or_file(words, new, end) {
            *top = new;
            return twin;
        }
        if words[new + HEADER_WORDS..end].iter().any(|&capture| resolve(words, capture) != capture) {
            let copy_end = end + (end - new);
            (words[end], words[end + 1]) = (words[new], UNEVALUATED);
            for offset in HEADER_WORDS..end - new {
                words[end + offset] = resolve(words, words[new + offset]);
            }
            words[new + 1] = self.find_or_file(words, end, copy_end).unwrap_or_else(|| {
                *top = copy_end;
                end as Ref
            });
        }
        new as Ref
    }

    #[inline(always)]
    fn find_or_file(&mut self, words: &mut [u32], new: usize, end: usize) -> Option<Ref> {
        let (code, captures) = (words[new], &words[new + HEADER_WORDS..end]);
        let hash = hash(code, captures);
        let line = self.line_mut(hash);
        let old = line.object as usize;
        if line.hash == hash
            && old != 0
            && Header(words[old]).code() == code
            && captures.iter().zip(&words[old + HEADER_WORDS..]).all(|(new, old)| new == old)
        {
            self.note_hit(words, old);
            return Some(old as Ref);
        }
        *line = Line { hash, object: new as Ref };
        None
    }

    #[inline(always)]
    fn line_mut(&mut self, hash: u32) -> &mut Line {
        let line = (u64::from(hash) * self.lines.len() as u64) >> 32;
        &mut self.lines[line as usize]
    }

    /// Files an object that is already on the heap.
    #[inline]
    pub fn file(&mut self, words: &[u32], codes: &[Code], object: Ref) {
        let code = Header(words[object as usize]).code();
        if code != HOLLOW {
            let captures = &words[object as usize + HEADER_WORDS..][..codes[code as usize].captures as usize];
            let hash = hash(code, captures);
            *self.line_mut(hash) = Line { hash, object };
        }
    }

    #[inline(always)]
    fn note_hit(&mut self, words: &mut [u32], mut object: usize) {
        self.hits += 1;
        while let Some([header, value]) = words.get_mut(object..object + HEADER_WORDS) {
            if Header(*header).cost() > 0 {
                return self.credit(Header(*header).cost());
            }
            if *value <= IN_PROGRESS {
                *header |= Header::MERGED;
                return;
            }
            object = *value as usize;
        }
    }

    #[inline(always)]
    pub fn note_evaluated(&mut self, words: &mut [u32], codes: &[Code], frame: Frame, fuel: i64) {
        let (header, cost) =
            (Header(words[frame.thunk as usize]), self.clock(fuel).wrapping_sub(frame.began));
        words[frame.thunk as usize] = header.with_cost(cost).0;
        if header.0 & Header::MERGED != 0 {
            self.credit(cost);
        }
        if cost >= WORTH_KEEPING {
            self.file(words, codes, frame.thunk);
        }
    }

    #[inline(always)]
    fn credit(&mut self, steps: u32) {
        let steps = steps.min(MAX_CREDIT);
        self.saved += u64::from(steps);
        self.clock = self.clock.wrapping_add(steps);
    }

    /// Settles the accounts at step `steps`, and grows, drops or restarts the cache.
    pub fn review(&mut self, steps: u64, memory_limit: usize) {
        let trial = SHORTEST_TRIAL.max(steps / TRIAL_SHARE);
        let pays = self.saved > steps - self.counted_from;
        let lines = match self.lines.len() {
            0 if steps < self.switch_at => 0,
            0 => {
                (self.saved, self.counted_from, self.switch_at) = (0, steps, steps + trial);
                TRIAL_LINES
            }
            lines if pays => {
                (self.saved, self.counted_from, self.switch_at) = (0, steps, steps + 4 * trial);
                // A line holds on to objects, and enlarges the nursery, by many times its own size.
                (4 * lines).min(MAX_LINES).min(memory_limit / 512).max(lines)
            }
            lines if steps < self.switch_at => (4 * lines).min(TRIAL_LINES).max(lines),
            _ => {
                self.switch_at = 2 * steps + 16 * SHORTEST_TRIAL;
                0
            }
        };
        self.resize(lines);
    }

    fn resize(&mut self, lines: usize) {
        if lines != self.lines.len() {
            let old = std::mem::replace(&mut self.lines, vec![Line::default(); lines]);
            for line in old.into_iter().filter(|line| line.object != 0 && lines > 0) {
                *self.line_mut(line.hash) = line;
            }
        }
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.lines[..])
    }
}

#[inline(always)]
fn hash(code: u32, captures: &[Ref]) -> u32 {
    const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
    let mix = |hash: u64, &word: &u32| (hash.rotate_left(29) ^ u64::from(word)).wrapping_mul(GOLDEN_RATIO);
    (captures.iter().fold(mix(0, &code), mix) >> 32) as u32
}
