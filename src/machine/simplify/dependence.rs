//! Which probes each object can reach.

use crate::machine::code::Code;
use crate::machine::heap::{Atom, HEADER_WORDS, Heap, Ref};

/// Probes are fresh, so only the objects made since the outermost attempt began can reach one. Those lie end to
/// end, and each captures only older ones, so one pass over them is enough.
#[derive(Default)]
pub struct Dependence {
    /// The number of the next probe. The cache may remember a probe, so none is used twice.
    pub next_probe: u32,
    first_object: usize,
    /// For the object at each word from `first_object`, the newest probe that it reaches.
    newest: Vec<Option<u32>>,
}

impl Dependence {
    /// Begins again, now that no probe can be reached on `heap`.
    pub fn restart(&mut self, heap: &Heap) {
        self.first_object = heap.top;
        self.newest.clear();
        self.newest.shrink_to(1 << 12);
    }

    /// Takes in the objects made since the last call.
    pub fn catch_up(&mut self, heap: &Heap, codes: &[Code]) {
        let mut at = self.first_object + self.newest.len();
        self.newest.resize(heap.top - self.first_object, None);
        while at < heap.top {
            let captures = heap.captures(codes, at as Ref);
            let newest = captures.iter().map(|&capture| self.newest_probe(capture)).max();
            self.newest[at - self.first_object] = newest.flatten();
            at += HEADER_WORDS + captures.len();
        }
    }

    /// Whether an attempt that is still open, or one inside it, has made `object`.
    pub fn is_new(&self, object: Ref) -> bool {
        object as usize >= self.first_object
    }

    pub fn newest_probe(&self, object: Ref) -> Option<u32> {
        match Atom::decode(object) {
            Some(Atom::Probe(number)) => Some(number),
            Some(_) => None,
            None => self.newest[(object as usize).checked_sub(self.first_object)?],
        }
    }

    pub fn footprint(&self) -> usize {
        self.newest.capacity() * size_of::<Option<u32>>()
    }
}
