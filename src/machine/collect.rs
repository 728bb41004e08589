//! The garbage collector: generational, copying and sliding.
//!
//! A collection copies the live objects above some boundary to a buffer, and then back to the boundary.
//! The boundary is the start of the nursery for a minor collection, and the end of the static objects for a
//! major one. References to evaluated thunks are replaced by their values on the way.

use super::cache::Line;
use super::code::{BLACKHOLE, CHUNK, CodeId, FIRST_STATIC};
use super::heap::{FIRST_ATOM, HEADER_WORDS, Header, IN_PROGRESS, Ref, UNEVALUATED};
use super::pacing::{NURSERY, SMALLEST_NURSERY};
use super::program::Program;
use super::runtime::Runtime;
use crate::budget::{Meter, Stop};
use crate::memo::Metered;

/// The cache is reviewed each time that the nursery fills, so with the cache on the nursery starts small again.
const FIRST_NURSERY_WITH_CACHE: usize = NURSERY / 4;
/// Tracing a code costs about as much as copying this many words.
const WORDS_PER_CODE: usize = 4;
/// The copy buffer is kept between collections, unless a large one has grown it past this.
const KEPT_BUFFER: usize = 4 * NURSERY;

impl Runtime<'_> {
    /// Makes room in the nursery, and returns where `object` is afterwards.
    pub(super) fn make_room(&mut self, mut object: Ref) -> Result<Ref, Stop> {
        self.charge_fuel()?;
        self.review_cache();
        let used = self.heap.top - self.heap.young as usize;
        // The nursery grows in place, so that a small term touches little memory, and a short trial of the
        // cache is reviewed in time.
        let is_nearly_full_size = used + used / 4 >= self.nursery();
        let size = if !is_nearly_full_size {
            self.nursery().min(used + used.min(NURSERY) + SMALLEST_NURSERY)
        } else {
            self.collect(&mut object)?;
            if self.cache.is_on() { self.nursery().min(FIRST_NURSERY_WITH_CACHE) } else { self.nursery() }
        };
        self.move_limit(self.heap.young as usize + size)?;
        Ok(object)
    }

    /// Lets the nursery reach `limit`.
    fn move_limit(&mut self, limit: usize) -> Result<(), Stop> {
        let length = limit + self.program.headroom;
        if length >= FIRST_ATOM as usize {
            return Err(Stop::Capacity);
        }
        if let Some(more @ 1..) = length.checked_sub(self.heap.words.len()) {
            self.check(more * size_of::<u32>())?;
        }
        self.heap.set_limit(limit, self.program.headroom);
        Ok(())
    }

    fn nursery(&self) -> usize {
        self.pacing.nursery(self.cache.lines.len(), self.meter.limits().memory)
    }

    #[inline(never)]
    fn collect(&mut self, object: &mut Ref) -> Result<(), Stop> {
        let footprint = self.footprint();
        let Self { program, heap, stack, cache, pacing, buffer, held, readback, meter, .. } = self;
        let used = heap.top - heap.young as usize;
        let is_major = pacing.wants_major((heap.young - heap.statics_end) as usize);
        let boundary = if is_major { heap.statics_end } else { heap.young };
        let mut copier = Copier {
            program,
            words: &mut heap.words,
            boundary,
            copies: std::mem::take(buffer),
            statics: is_major.then(|| Statics::new(program)),
            keeps_keys: cache.is_on(),
        };

        let floor = if is_major { 0 } else { stack.old };
        let roots = stack.height - floor + held.len();
        let mut forward = |root: &mut Ref| {
            *root = copier.forward(*root);
            meter.tick(|| footprint + copier.footprint())
        };
        stack.for_each_root(floor, &mut forward)?;
        held.iter_mut().chain([object]).try_for_each(forward)?;
        for thunk in heap.remembered.drain(..).filter(|_| !is_major) {
            copier.forward_value(thunk);
        }
        let mut cached = Vec::new();
        // Backwards, so that the first line of each pair is inserted last and is first again.
        for line in cache.lines.iter_mut().rev().filter(|line| line.object >= boundary) {
            meter.tick(|| footprint + copier.footprint())?;
            cached.extend(copier.keep_cached(std::mem::take::<Line>(line).object));
        }
        copier.scan(meter, footprint)?;
        readback.relocate(|value| copier.relocated(value));

        let Copier { mut copies, statics, .. } = copier;
        heap.top = boundary as usize + copies.len();
        // Cached thunks that have two lines are copied twice, so the copies can outgrow the originals.
        heap.words.resize(heap.words.len().max(heap.top), 0);
        heap.words[boundary as usize..heap.top].copy_from_slice(&copies);
        heap.young = heap.top as Ref;
        stack.old = stack.base;
        // A key is made of addresses, and they have changed.
        cached.into_iter().for_each(|object| cache.insert(&heap.words, &program.codes, object));

        if let Some(statics) = statics {
            statics.reset_unreached(program, &mut heap.words);
            pacing.note_major(
                copies.len(),
                roots + WORDS_PER_CODE * program.codes.len(),
                meter.limits().memory,
            );
        }
        if !cache.is_on() {
            pacing.note_survival(used, copies.len(), is_major);
        }
        pacing.roots = readback.entries() + held.len() + stack.height - stack.old;
        self.clock.count_copying(copies.len());
        copies.clear();
        copies.shrink_to(KEPT_BUFFER);
        *buffer = copies;
        Ok(())
    }
}

struct Copier<'a, 'p> {
    program: &'a Program<'p>,
    words: &'a mut [u32],
    boundary: Ref,
    copies: Vec<u32>,
    /// Present in a major collection.
    statics: Option<Statics>,
    /// Whether a thunk under evaluation keeps its captures, which only the cache still needs.
    keeps_keys: bool,
}

impl Copier<'_, '_> {
    /// Where `object`, or its value, will be after the collection.
    #[inline(always)]
    fn forward(&mut self, mut object: Ref) -> Ref {
        while (self.boundary..FIRST_ATOM).contains(&object) {
            let at = object as usize;
            match (self.words[at], self.words[at + 1]) {
                (Header::MOVED, copy) => return copy,
                (_, UNEVALUATED | IN_PROGRESS) => {
                    let copy = self.copy(at);
                    (self.words[at], self.words[at + 1]) = (Header::MOVED, copy);
                    return copy;
                }
                (_, value) => object = value,
            }
        }
        if let Some(statics) = &mut self.statics {
            statics.reach_object(object);
        }
        object
    }

    #[inline(always)]
    fn copy(&mut self, at: usize) -> Ref {
        let copy = self.boundary + self.copies.len() as Ref;
        if self.words[at + 1] == IN_PROGRESS && !self.keeps_keys {
            self.copies.extend([BLACKHOLE, IN_PROGRESS]);
        } else {
            // A whole chunk is quicker to copy than a slice of any length, so the excess is copied and cut off.
            let size = HEADER_WORDS
                + usize::from(self.program.codes[Header(self.words[at]).code() as usize].captures);
            let end = self.copies.len() + size;
            if size <= HEADER_WORDS + CHUNK {
                self.copies.extend_from_slice(&self.words[at..at + HEADER_WORDS + CHUNK]);
                self.copies.truncate(end);
            } else {
                self.copies.extend_from_slice(&self.words[at..at + size]);
            }
        }
        copy
    }

    /// Forwards the value of an object that does not move.
    fn forward_value(&mut self, thunk: Ref) {
        self.words[thunk as usize + 1] = self.forward(self.words[thunk as usize + 1]);
    }

    /// Keeps an object for the cache. An evaluated thunk stays whole, since it is the record of a result.
    fn keep_cached(&mut self, object: Ref) -> Option<Ref> {
        match (self.words[object as usize], self.words[object as usize + 1]) {
            (Header::MOVED, _) | (_, UNEVALUATED | IN_PROGRESS) => Some(self.forward(object)),
            (header, _) => (Header(header).cost() > 0).then(|| self.copy(object as usize)),
        }
    }

    /// Forwards what the copies refer to, and what that refers to, until nothing new is reached.
    fn scan(&mut self, meter: &mut Meter, footprint: usize) -> Result<(), Stop> {
        let mut at = 0;
        loop {
            while let Some(&[header, value]) = self.copies.get(at..at + HEADER_WORDS) {
                meter.tick(|| footprint + self.footprint())?;
                let code = Header(header).code();
                let end = at + HEADER_WORDS + self.program.codes[code as usize].captures as usize;
                let first = if value > IN_PROGRESS { at + 1 } else { at + HEADER_WORDS };
                for field in first..end {
                    self.copies[field] = self.forward(self.copies[field]);
                }
                if let (Some(statics), UNEVALUATED) = (&mut self.statics, value) {
                    statics.reach_code(self.program, code);
                }
                at = end;
            }
            let Some(statics) = &mut self.statics else { return Ok(()) };
            let Some(object) = statics.unscanned.pop() else { return Ok(()) };
            match self.words[object as usize + 1] {
                UNEVALUATED => statics.reach_code(self.program, Header(self.words[object as usize]).code()),
                IN_PROGRESS => {}
                _ => self.forward_value(object),
            }
        }
    }

    /// Where a value is now, if it has survived.
    fn relocated(&self, value: Ref) -> Option<Ref> {
        if value < self.boundary {
            return Some(value);
        }
        (self.words[value as usize] == Header::MOVED).then(|| self.words[value as usize + 1])
    }

    fn footprint(&self) -> usize {
        size_of_val(&self.copies[..])
    }
}

/// Which static objects can still be reached, from the heap or from code that can still run. Without
/// this, a closed term whose value is an endless list would keep all of that list alive.
struct Statics {
    reached_objects: Vec<bool>,
    reached_codes: Vec<bool>,
    unscanned: Vec<Ref>,
}

impl Statics {
    fn new(program: &Program<'_>) -> Self {
        Self {
            reached_objects: vec![false; program.statics.len()],
            reached_codes: vec![false; program.codes.len()],
            unscanned: Vec::new(),
        }
    }

    /// Takes any reference, and ignores those that are not static objects.
    #[inline]
    fn reach_object(&mut self, object: Ref) {
        let number = object.wrapping_sub(FIRST_STATIC) as usize / HEADER_WORDS;
        if let Some(reached @ false) = self.reached_objects.get_mut(number) {
            *reached = true;
            self.unscanned.push(object);
        }
    }

    #[inline(always)]
    fn reach_code(&mut self, program: &Program<'_>, code: CodeId) {
        if !self.reached_codes[code as usize] {
            self.reach_new_code(program, code);
        }
    }

    #[cold]
    fn reach_new_code(&mut self, program: &Program<'_>, code: CodeId) {
        let mut codes = vec![code];
        while let Some(code) = codes.pop() {
            if !std::mem::replace(&mut self.reached_codes[code as usize], true) {
                let (constants, made) = program.references(code);
                codes.extend(made);
                constants.iter().for_each(|&constant| self.reach_object(constant));
            }
        }
    }

    fn reset_unreached(self, program: &Program<'_>, words: &mut [u32]) {
        let objects = words[FIRST_STATIC as usize..].chunks_exact_mut(HEADER_WORDS);
        for ((object, &code), reached) in objects.zip(&program.statics).zip(self.reached_objects) {
            if !reached {
                object.copy_from_slice(&[code, UNEVALUATED]);
            }
        }
    }
}
