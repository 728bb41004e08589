//! The collector. It interns what is reachable in a new store, so that nodes stay unique.
//!
//! A closed node that has been reduced is replaced by its reduct, which frees whatever only its parts held.
//! A call that nothing points to is kept if its memo slot has had a hit since the last collection.

use std::ops::RangeInclusive;

use super::Engine;
use super::convert::{Exporter, Importer};
use super::shape::Shapes;
use super::store::{Memo, Node, NodeMap, Store, flag};
use crate::budget::{Meter, Stop};
use crate::memo::Metered;

/// The store is not collected before it has this many words. A small one stays in the processor's cache, and a
/// large one keeps memoized calls for longer, so the size follows how many of those calls are reused.
pub const NURSERY: RangeInclusive<usize> = 1 << 17..=1 << 22;
/// Two halvings above the least, so that the size can adapt in either direction.
pub const FIRST_NURSERY: usize = 4 * *NURSERY.start();
/// The nursery doubles if at least one call was reused for this many words of the store, and otherwise halves.
const WORDS_PER_REUSED_CALL: usize = 512;

/// The store may grow to this many times what survived a collection. More would mean less copying and more memory.
const GROWTH: usize = 4;

/// About the most bytes that a word of the store costs during a collection, with its tables and its copy.
const PEAK_BYTES_PER_WORD: usize = 16;

impl Engine<'_> {
    #[inline(always)]
    pub(super) fn collect_if_due(&mut self) -> Result<(), Stop> {
        if self.store.words() < self.collect_at { Ok(()) } else { self.collect() }
    }

    pub(super) fn plan_collection(&mut self) {
        let (live, affordable) =
            (self.store.words() + self.stack.len(), self.meter.limits().memory / PEAK_BYTES_PER_WORD);
        // Even near the memory limit the store may grow by half, or collecting would take quadratic time.
        let least = live + live / 2;
        self.collect_at = (GROWTH * live).max(self.nursery).min(affordable).max(least);
    }

    /// If the collection meets a limit, the old store stays as it was.
    #[cold]
    fn collect(&mut self) -> Result<(), Stop> {
        let held = self.footprint();
        let mut copier = Copier {
            copies: NodeMap::with_slots(self.store.slots()),
            visiting: vec![false; self.store.slots()],
            old: &mut self.store,
            new: std::mem::take(&mut self.spare),
            shapes: &mut self.shapes,
            meter: &mut self.meter,
            held,
            skips_to_reducts: !self.distinguishes_reducts,
            with_memo: Vec::new(),
            pending: Vec::new(),
            parts: Vec::new(),
        };
        let stack = copier.copy_roots(&self.stack)?;
        let constants = copier.copy_roots(&self.constants)?;
        copier.copy_reused(&self.reused)?;
        let new = copier.finish()?;
        let old = std::mem::replace(&mut self.store, new);
        (self.stack, self.constants) = (stack, constants);
        let pays = WORDS_PER_REUSED_CALL * self.reused.len() >= old.words();
        self.nursery =
            if pays { 2 * self.nursery } else { self.nursery / 2 }.clamp(*NURSERY.start(), *NURSERY.end());
        if (self.nursery..2 * self.nursery).contains(&old.words()) {
            self.spare = old.cleared();
        }

        self.reused.clear();
        self.substitutions.clear();
        (self.importer, self.exporter) = (Importer::default(), Exporter::default());
        self.plan_collection();
        Ok(())
    }
}

struct Copier<'a, 'p> {
    old: &'a mut Store,
    new: Store,
    shapes: &'a mut Shapes<'p>,
    meter: &'a mut Meter,
    /// The bytes in use apart from the copy.
    held: usize,
    skips_to_reducts: bool,
    /// By the slot of an old node: its copy, and whether its parts are being copied.
    copies: NodeMap,
    visiting: Vec<bool>,
    /// The old nodes that have been copied without their memo slots.
    with_memo: Vec<Node>,
    pending: Vec<Node>,
    parts: Vec<Node>,
}

impl Copier<'_, '_> {
    fn copy_roots(&mut self, roots: &[Node]) -> Result<Vec<Node>, Stop> {
        let copy = |&root| {
            let root = self.representative(root);
            self.copy(root)
        };
        roots.iter().map(copy).collect()
    }

    /// Keeps the reused calls whose arguments and results are normal. Any other could hold on to an endless stream.
    fn copy_reused(&mut self, reused: &[Node]) -> Result<(), Stop> {
        for &call in reused {
            let result = self.old.resolve(call);
            if self.old.parts(call, self.shapes).chain([result]).all(|node| self.old.has(node, flag::NORMAL))
            {
                self.copy(call)?;
            }
        }
        Ok(())
    }

    /// The node to copy in the place of `node`: its latest reduct, with two exceptions. An open node stays, since a
    /// later rule may have applied only because a variable had no value yet. So does a node that is a part of its own
    /// reduct, as with `ones => cons a ones`.
    #[inline]
    fn representative(&mut self, node: Node) -> Node {
        if !self.skips_to_reducts || self.old.loose_bound(node) > 0 {
            return node;
        }
        let reduct = self.old.resolve(node);
        if self.visiting[reduct.slot()] { node } else { reduct }
    }

    fn copy(&mut self, root: Node) -> Result<Node, Stop> {
        self.pending.push(root);
        while let Some(&node) = self.pending.last() {
            if self.copies.get(node.slot()).is_some() {
                self.pending.pop();
                continue;
            }
            self.meter.tick(|| self.held + self.new.footprint() + self.copies.footprint())?;
            self.visiting[node.slot()] = true;
            self.parts.clear();
            let (shape, waiting) = (self.old.shape(node), self.pending.len());
            for number in 0..self.shapes[shape].parts {
                let part = self.representative(self.old.part(node, number));
                match self.copies.get(part.slot()) {
                    Some(copy) => self.parts.push(copy),
                    None => self.pending.push(part),
                }
            }
            if self.pending.len() == waiting {
                let copy = self.new.rebuild(shape, &self.parts, self.shapes);
                self.new.add_flags(copy, self.old.flags(node) & (flag::HEAD_NORMAL | flag::NORMAL));
                self.copies.insert(node.slot(), copy);
                self.visiting[node.slot()] = false;
                match self.old.memo(node) {
                    Memo::Empty => {}
                    Memo::InProgress => self.new.set_memo(copy, Memo::InProgress),
                    Memo::Known(_) => self.with_memo.push(node),
                }
            }
        }
        Ok(self.copies.get(root.slot()).expect("the root is finished last"))
    }

    /// Fills in the memo slots, and gives the new store.
    fn finish(mut self) -> Result<Store, Stop> {
        const EVALUATED: u32 = flag::HEAD_NORMAL | flag::PARTIAL;
        while let Some(node) = self.with_memo.pop() {
            let Memo::Known(result) = self.old.memo(node) else { continue };
            let result = self.old.resolve(result);
            let (copy, result) = (self.copy(node)?, self.copy(result)?);
            // Two nodes can have one copy. Then its slot may be taken, or be for another form, or start a cycle.
            let result = self.new.resolve(result);
            let is_alike = self.old.flags(node) & EVALUATED == self.new.flags(copy) & EVALUATED;
            if result != copy && is_alike && self.new.memo(copy) == Memo::Empty {
                self.new.set_memo(copy, Memo::Known(result));
            }
        }
        Ok(self.new)
    }
}
