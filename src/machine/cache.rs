//! Hash-consing of heap objects through a lossy cache: the machine's memoization.
//!
//! Two thunks with the same code and captures are one thunk, and so are evaluated once. Captures that differ may
//! come to have equal values, so an object is looked up again with those values as its key: a closure when it is
//! made, and a thunk when it is entered. A thunk is inserted once more when it has its own value.
//!
//! That turns some exponential terms linear, and slows down the terms that never repeat themselves. So each
//! thunk records the steps that it took, each hit counts those as saved, and a [policy](super::policy)
//! decides from the savings when the cache is on.

use std::ops::Range;

use super::code::{BLACKHOLE, Code};
use super::heap::{HEADER_WORDS, Header, IN_PROGRESS, Ref, UNEVALUATED, resolve};
use super::stack::Frame;

/// Savings compound exponentially. Capping each keeps the 32-bit clock meaningful.
const MAX_CREDIT: u32 = 1 << 20;
/// A thunk that took this many steps is inserted again, since the cache may have evicted it meanwhile.
const WORTH_REINSERTING: u32 = 8;

#[derive(Clone, Copy, Debug, Default)]
pub struct Line {
    hash: u32,
    /// 0 in an empty line.
    pub object: Ref,
}

#[derive(Debug, Default)]
pub struct Cache {
    /// Empty while the cache is off.
    pub lines: Vec<Line>,
    pub hits: u64,
    /// The steps that hits have saved.
    pub saved: u64,
    /// Steps taken plus steps saved, plus the fuel left.
    clock: u32,
}

impl Cache {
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

    /// Returns an earlier duplicate of the thunk at `new..*top` and frees the thunk, or else inserts it.
    #[inline(always)]
    pub fn intern_thunk(&mut self, words: &mut [u32], codes: &[Code], new: usize, top: &mut usize) -> Ref {
        let Some(duplicate) = self.find_or_insert(words, new, top) else { return new as Ref };
        self.note_hit(words, codes, duplicate as usize);
        duplicate
    }

    /// The same for a value, which also points to the same code over its captures' values.
    #[inline(always)]
    pub fn intern_value(&mut self, words: &mut [u32], new: usize, top: &mut usize) -> Ref {
        if let Some(duplicate) = self.find_or_insert(words, new, top) {
            return duplicate;
        }
        let copy = *top;
        if copy_resolved(words, new..copy, top) {
            words[new + 1] = self.find_or_insert(words, copy, top).unwrap_or(copy as Ref);
        }
        new as Ref
    }

    /// Points `thunk` to the same code over its captures' values, and says whether any had one.
    #[inline(always)]
    pub fn redirect(
        &mut self,
        words: &mut [u32],
        codes: &[Code],
        thunk: Range<usize>,
        top: &mut usize,
    ) -> bool {
        let at = thunk.start;
        let copy = *top;
        if !copy_resolved(words, thunk, top) {
            return false;
        }
        words[at + 1] = self.intern_thunk(words, codes, copy, top);
        true
    }

    /// Frees the object at `new..*top` and returns its duplicate, if the cache has one. Otherwise it inserts the
    /// object.
    #[inline(always)]
    fn find_or_insert(&mut self, words: &[u32], new: usize, top: &mut usize) -> Option<Ref> {
        let code = words[new];
        let captures = &words[new + HEADER_WORDS..*top];
        let hash = hash(code, captures);
        let is_equal = |line: &Line| {
            let old = line.object as usize;
            line.hash == hash
                && old != 0
                && Header(words[old]).code() == code
                && captures.iter().zip(&words[old + HEADER_WORDS..]).all(|(new, old)| new == old)
        };
        let [proven, recent] = self.pair_mut(hash);
        if !is_equal(proven) {
            if !is_equal(recent) {
                *if proven.object == 0 { proven } else { recent } = Line { hash, object: new as Ref };
                return None;
            }
            std::mem::swap(proven, recent);
        }
        let duplicate = proven.object;
        self.hits += 1;
        *top = new;
        Some(duplicate)
    }

    /// The two lines for `hash`. A new object takes the second, and moves to the first when it is found again. Most
    /// objects never are, and would otherwise evict those that are.
    #[inline(always)]
    fn pair_mut(&mut self, hash: u32) -> &mut [Line; 2] {
        let pairs = self.lines.as_chunks_mut().0;
        let position = (u64::from(hash) * pairs.len() as u64) >> 32;
        &mut pairs[position as usize]
    }

    /// Gives `line` the first place of its pair, and moves what was there to the second.
    #[inline(always)]
    fn put(&mut self, line: Line) {
        let [proven, recent] = self.pair_mut(line.hash);
        if proven.hash != line.hash && proven.object != 0 {
            *recent = *proven;
        }
        *proven = line;
    }

    /// Inserts an object that is already on the heap.
    #[inline]
    pub fn insert(&mut self, words: &[u32], codes: &[Code], object: Ref) {
        let code = Header(words[object as usize]).code();
        if code != BLACKHOLE {
            let captures = &words[object as usize + HEADER_WORDS..][..codes[code as usize].captures as usize];
            let hash = hash(code, captures);
            self.put(Line { hash, object });
        }
    }

    /// Counts the cost of `thunk` as saved, or marks it to be counted once it is known.
    #[inline(always)]
    fn note_hit(&mut self, words: &mut [u32], codes: &[Code], mut thunk: usize) {
        let cost = loop {
            let Some([header, value]) = words.get_mut(thunk..thunk + HEADER_WORDS) else { return };
            if codes[Header(*header).code() as usize].arity > 0 {
                return;
            }
            if *value <= IN_PROGRESS {
                *header |= Header::MERGED;
                return;
            }
            match Header(*header).cost() {
                0 => thunk = *value as usize,
                cost => break cost,
            }
        };
        self.credit(cost);
    }

    /// Records what the thunk of `frame` cost, now that it has its value.
    #[inline(always)]
    pub fn note_evaluated(
        &mut self,
        words: &mut [u32],
        codes: &[Code],
        frame: Frame,
        fuel: i64,
        top: &mut usize,
    ) {
        if frame.began == Frame::UNTIMED {
            return;
        }
        let at = frame.thunk as usize;
        let cost = self.clock(fuel).wrapping_sub(frame.began);
        let header = Header(words[at]);
        words[at] = header.with_cost(cost).0;
        if header.0 & Header::MERGED != 0 {
            self.credit(cost);
        }
        if cost >= WORTH_REINSERTING {
            self.insert(words, codes, frame.thunk);
            let end = at + HEADER_WORDS + usize::from(codes[header.code() as usize].captures);
            let copy = *top;
            if copy_resolved(words, at..end, top) {
                (words[copy], words[copy + 1]) = (words[at], words[at + 1]);
                self.insert(words, codes, copy as Ref);
            }
        }
    }

    #[inline(always)]
    fn credit(&mut self, steps: u32) {
        let steps = steps.min(MAX_CREDIT);
        self.saved += u64::from(steps);
        self.clock = self.clock.wrapping_add(steps);
    }

    /// Gives the cache this many lines. None switches it off.
    pub fn resize(&mut self, lines: usize) {
        if lines != self.lines.len() {
            let old = std::mem::replace(&mut self.lines, vec![Line::default(); lines]);
            // Backwards, so that the first line of each pair is put last and is first again.
            for line in old.into_iter().rev().filter(|line| line.object != 0 && lines > 0) {
                self.put(line);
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

/// Allocates an unevaluated copy of `object` over its captures' values, unless none of them has one.
#[inline(always)]
fn copy_resolved(words: &mut [u32], object: Range<usize>, top: &mut usize) -> bool {
    let captures = object.start + HEADER_WORDS..object.end;
    if words[captures.clone()].iter().all(|&capture| resolve(words, capture) == capture) {
        return false;
    }
    (words[*top], words[*top + 1]) = (Header(words[object.start]).code(), UNEVALUATED);
    *top += HEADER_WORDS;
    for capture in captures {
        words[*top] = resolve(words, words[capture]);
        *top += 1;
    }
    true
}
