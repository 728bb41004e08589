//! Closures that are cut off below a depth, each kept once.

use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use crate::budget::{Meter, Stop};
use crate::memo::{Exact, Memoized, Metered, Recur, Table, fix};
use crate::term::{Index, Term, View};

/// A term with a closure for each of its loose indices, by its number among [`Closures`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Closure(pub u32);

impl Closure {
    /// Any variable that has no value, applied to any arguments.
    pub const NEUTRAL: Self = Self(u32::MAX);
}

/// The set of terms that occur in a closure at any depth, hashed to bits. Keeping it when the closure is cut tells
/// apart long chains that are alike at the top and end differently, such as `pred (pred …)` applied to different
/// functions.
type Fingerprint = u64;

/// Marks the key of a closure whose captures have been cut off. No closure has this number.
const CUT: u32 = u32::MAX - 1;

/// An estimate for an entry of [`Closures::terms`], with its hash, its index and its key's allocation.
const BYTES_PER_CLOSURE: usize = 64;
/// An entry of [`Closures::cuts`], rounded up for the table's own bytes.
const BYTES_PER_CUT: usize = 16;
/// An estimate for the reference counts of a list of indices, and the allocator's overhead.
const BYTES_PER_LIST: usize = 32;

/// The loose indices of terms, in increasing order.
#[derive(Debug, Default)]
pub struct LooseIndices<'p> {
    known: Exact<Term<'p>, Rc<[u32]>>,
    bytes: usize,
}

pub struct Closures<'a, 'p> {
    /// By the id of the term and then its captures, in the order of its loose indices. A closure that has been
    /// cut has [`CUT`] and its fingerprint in their place.
    terms: IndexMap<Box<[u32]>, (Term<'p>, Fingerprint), FxBuildHasher>,
    /// The terms that have a bit in fingerprints, if those are kept.
    fingerprinted: Option<IndexSet<Term<'p>, FxBuildHasher>>,
    cuts: FxHashMap<(Closure, u32), Closure>,
    /// The key that is being made.
    key: Vec<u32>,
    key_bytes: usize,
    loose: &'a mut LooseIndices<'p>,
    pub meter: &'a mut Meter,
}

impl Metered for Closures<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        self.meter
    }

    fn footprint(&self) -> usize {
        self.key_bytes
            + BYTES_PER_CLOSURE * self.terms.len()
            + BYTES_PER_CUT * self.cuts.capacity()
            + self.loose.known.footprint()
            + self.loose.bytes
    }
}

impl<'p> Memoized<Term<'p>> for Closures<'_, 'p> {
    type Value = Rc<[u32]>;
    const MAY_LOOP: bool = false;

    fn table(&mut self) -> &mut impl Table<Term<'p>, Rc<[u32]>> {
        &mut self.loose.known
    }

    fn body(&mut self, term: Term<'p>, loose: impl Recur<Self, Term<'p>>) -> Result<Rc<[u32]>, Stop> {
        let indices: Vec<u32> = match term.view() {
            _ if term.is_closed() => Vec::new(),
            View::Var(Index(index)) => vec![index],
            View::Abs(body) => loose(self, body)?.iter().filter_map(|index| index.checked_sub(1)).collect(),
            View::App(function, argument) => {
                let mut both = [loose(self, function)?, loose(self, argument)?].concat();
                both.sort_unstable();
                both.dedup();
                both
            }
            View::Free(_) => Vec::new(),
        };
        self.meter.spend(indices.len() as u64 / INDICES_PER_STEP)?;
        self.loose.bytes += BYTES_PER_LIST + size_of_val(&indices[..]);
        Ok(indices.into())
    }
}

/// Copying this many indices or captures counts as a step, so that a wide term cannot overrun its budget.
const INDICES_PER_STEP: u64 = 8;

impl<'a, 'p> Closures<'a, 'p> {
    pub fn new(keeps_fingerprints: bool, loose: &'a mut LooseIndices<'p>, meter: &'a mut Meter) -> Self {
        Self {
            terms: IndexMap::default(),
            fingerprinted: keeps_fingerprints.then(IndexSet::default),
            cuts: FxHashMap::default(),
            key: Vec::new(),
            key_bytes: 0,
            loose,
            meter,
        }
    }

    pub fn len(&self) -> usize {
        self.terms.len()
    }

    pub fn term(&self, closure: Closure) -> Term<'p> {
        self.terms[closure.0 as usize].0
    }

    fn fingerprint(&self, closure: Closure) -> Fingerprint {
        self.terms.get_index(closure.0 as usize).map_or(0, |(_, &(_, fingerprint))| fingerprint)
    }

    fn captures(&self, closure: Closure) -> &[u32] {
        match self.terms.get_index(closure.0 as usize).map(|(key, _)| &key[1..]) {
            None | Some([CUT, ..]) => &[],
            Some(captures) => captures,
        }
    }

    /// What the closure of a variable captures.
    pub fn only_capture(&self, variable: Closure) -> Closure {
        Closure(self.captures(variable)[0])
    }

    /// The closure of `term` with the captures that are in `key`, after its first word.
    fn intern(&mut self, term: Term<'p>) -> Result<Closure, Stop> {
        self.meter.spend(self.key.len() as u64 / INDICES_PER_STEP)?;
        self.key[0] = term.id().get() as u32;
        let number = self.terms.get_index_of(&self.key[..]).unwrap_or_else(|| {
            self.key_bytes += size_of_val(&self.key[..]);
            let fingerprint = match self.key[1..] {
                [CUT, low, high] => Fingerprint::from(high) << 32 | Fingerprint::from(low),
                ref captures => captures
                    .iter()
                    .fold(0, |fingerprint, &capture| fingerprint | self.fingerprint(Closure(capture))),
            };
            self.terms.insert_full(self.key[..].into(), (term, fingerprint)).0
        });
        Ok(Closure(number as u32))
    }

    /// `term`, with no value for any of its loose indices.
    pub fn root(&mut self, term: Term<'p>) -> Result<Closure, Stop> {
        self.key = vec![Closure::NEUTRAL.0; 1 + fix(self, term)?.len()];
        self.intern(term)
    }

    /// The closure of `part`, which is a child of the term of `whole`. If that is an abstraction, `argument` is
    /// what its variable captures.
    pub fn part(
        &mut self,
        whole: Closure,
        part: Term<'p>,
        argument: Option<Closure>,
    ) -> Result<Closure, Stop> {
        let mut key = std::mem::take(&mut self.key);
        key.clear();
        key.push(0);
        if !part.is_closed() {
            let outer = fix(self, self.term(whole))?;
            let inner = fix(self, part)?;
            let capture = |index| self.captures(whole)[outer.partition_point(|&known| known < index)];
            key.extend(inner.iter().map(|&index| match argument {
                Some(argument) if index == 0 => argument.0,
                Some(_) => capture(index - 1),
                None => capture(index),
            }));
        }
        self.key = key;
        self.intern(part)
    }

    /// Gives the term of `closure`, which is about to be captured, a bit in fingerprints.
    pub fn note_captured(&mut self, closure: Closure) {
        if let Some(fingerprinted) = &mut self.fingerprinted {
            let (term, fingerprint) = &mut self.terms[closure.0 as usize];
            *fingerprint |= 1 << (fingerprinted.insert_full(*term).0 % Fingerprint::BITS as usize);
        }
    }

    /// `closure` without the captures that lie more than `depth` levels down.
    pub fn cut(&mut self, closure: Closure, depth: u32) -> Result<Closure, Stop> {
        if closure == Closure::NEUTRAL || self.captures(closure).is_empty() {
            return Ok(closure);
        }
        if let Some(&known) = self.cuts.get(&(closure, depth)) {
            return Ok(known);
        }
        let mut key = vec![0];
        if let Some(lower) = depth.checked_sub(1) {
            for number in 0..self.captures(closure).len() {
                key.push(self.cut(Closure(self.captures(closure)[number]), lower)?.0);
            }
        } else {
            let fingerprint = self.fingerprint(closure);
            key.extend([CUT, fingerprint as u32, (fingerprint >> 32) as u32]);
        }
        self.key = key;
        self.meter.spend(1)?;
        let cut = self.intern(self.term(closure))?;
        self.cuts.insert((closure, depth), cut);
        Ok(cut)
    }
}
