//! Reading a function to normal form, as far as it depends on its arguments.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::Failure;
use crate::machine::code::STUCK;
use crate::machine::heap::{Atom, Header, Ref, resolve};
use crate::machine::runtime::Runtime;
use crate::memo::tick;

/// Bound variables, as a bit for the level of each.
pub type Variables = u128;

/// What reading a node costs, in steps.
const NODE_COST: i64 = 1;
/// What a node takes in all the lists that hold it, with room for them to double.
const NODE_BYTES: usize = 192;

/// A tree of head forms. The first is the root, and each comes before its arguments.
pub struct Normal {
    pub nodes: Vec<Node>,
    /// The steps that the root took, with those that other normal forms saved. A call is sure to need no more than the root.
    pub head_cost: u64,
}

/// `λ…. head arguments…`
#[derive(Clone)]
pub struct Node {
    /// The levels of its binders.
    pub binders: Range<u32>,
    pub head: Head,
    /// Positions in [`Normal::nodes`], last argument first.
    pub arguments: Range<usize>,
    /// The variables that it uses and does not bind.
    pub free: Variables,
}

#[derive(Clone, Copy)]
pub enum Head {
    /// The variable of the binder at this level.
    Bound(u32),
    /// An object that depends on no probe.
    Captured(Ref),
}

impl Node {
    /// Whether it is only its head.
    pub fn is_leaf(&self) -> bool {
        self.binders.is_empty() && self.arguments.is_empty()
    }
}

impl Normal {
    /// The β-steps of a call that needs all of it, once it is [built](super::build).
    pub fn steps(&self) -> u32 {
        let pieces = self.nodes.iter().filter(|node| !node.is_leaf());
        pieces.map(|node| node.free.count_ones() + node.binders.len() as u32).sum()
    }

    /// Whether it is a function of one argument that evaluates it.
    pub fn is_strict(&self) -> bool {
        self.nodes[0].binders.len() == 1 && matches!(self.nodes[0].head, Head::Bound(_))
    }

    fn find_free_variables(&mut self) {
        for position in (0..self.nodes.len()).rev() {
            let Node { binders, head, arguments, .. } = self.nodes[position].clone();
            let own = if let Head::Bound(level) = head { 1 << level } else { 0 };
            let used = self.nodes[arguments].iter().fold(own, |used, argument| used | argument.free);
            self.nodes[position].free = used & ((1 << binders.start) - 1);
        }
    }
}

/// An object that is still to be read.
#[derive(Clone, Copy)]
struct Place {
    object: Ref,
    depth: u32,
    /// The innermost function around it, and the first probe that was given to that.
    function: Ref,
    first_argument: u32,
}

struct Reader<'a, 'p> {
    runtime: &'a mut Runtime<'p>,
    left: &'a mut i64,
    /// The probes before this one belong to other attempts, and count as free variables.
    first_probe: u32,
    /// The probes that it has used, in order, each with the level of its binder.
    levels: Vec<(u32, u32)>,
    places: Vec<Place>,
    applications: FxHashSet<Ref>,
    /// The applications that do not use the arguments of the innermost function around them, and those functions.
    invariants: FxHashSet<Ref>,
    around_invariants: Vec<Ref>,
}

/// Reads `function` with the steps that are `left`.
///
/// It gives up if the function shares an application that its normal form would evaluate more than once, since
/// that could be any amount of work. Such an application is met twice, or is captured by an inner function.
pub fn read(runtime: &mut Runtime<'_>, function: Ref, left: &mut i64) -> Result<Normal, Failure> {
    let mut reader = Reader {
        first_probe: runtime.dependence.next_probe,
        runtime,
        left,
        levels: Vec::new(),
        places: vec![Place { object: function, depth: 0, function, first_argument: 0 }],
        applications: FxHashSet::default(),
        invariants: FxHashSet::default(),
        around_invariants: Vec::new(),
    };
    reader.runtime.dependence.catch_up(&reader.runtime.heap, &reader.runtime.program.codes);
    let (budget, saved) = (*reader.left, reader.runtime.cache.heat.saved());
    let root = reader.node(reader.places[0])?;
    let head_cost = (budget - *reader.left) as u64 + reader.runtime.cache.heat.saved() - saved;
    let mut normal = Normal { nodes: vec![root], head_cost };
    while let Some(&place) = reader.places.get(normal.nodes.len()) {
        normal.nodes.push(reader.node(place)?);
        tick(reader.runtime, || NODE_BYTES * reader.places.len())?;
    }
    reader.refuse_captured_invariants()?;
    normal.find_free_variables();
    Ok(normal)
}

impl Reader<'_, '_> {
    fn node(&mut self, mut place: Place) -> Result<Node, Failure> {
        *self.left -= NODE_COST;
        let (outer_depth, mut value) = (place.depth, resolve(&self.runtime.heap.words, place.object));
        if self.newest_probe(value).is_some() {
            value = self.whnf(value)?;
        }
        while let Some(arity) = self.arity(value)
            && (place.depth == 0 || self.newest_probe(value).is_some())
        {
            let first_argument = self.push_probes(place.depth..place.depth + arity)?;
            place = Place { depth: place.depth + arity, function: value, first_argument, ..place };
            value = self.whnf(value)?;
        }
        let first = self.places.len();
        let head = self.spine(value, place)?;
        Ok(Node { binders: outer_depth..place.depth, head, arguments: first..self.places.len(), free: 0 })
    }

    /// Leaves the arguments of `value` to be read, and returns its head.
    fn spine(&mut self, mut value: Ref, place: Place) -> Result<Head, Failure> {
        while let Some(probe) = self.newest_probe(value) {
            let &[function, argument] = self.runtime.heap.captures(&self.runtime.program.codes, value) else {
                let position = self.levels.partition_point(|&(earlier, _)| earlier < probe);
                return Ok(Head::Bound(self.levels[position].1));
            };
            if !self.applications.insert(value) {
                return Err(Failure::GaveUp);
            }
            if probe < place.first_argument {
                self.invariants.insert(value);
                self.around_invariants.push(place.function);
            }
            self.places.push(Place { object: argument, ..place });
            value = function;
        }
        Ok(Head::Captured(value))
    }

    fn refuse_captured_invariants(&mut self) -> Result<(), Failure> {
        let mut seen = FxHashSet::default();
        while let Some(object) = self.around_invariants.pop() {
            let object = resolve(&self.runtime.heap.words, object);
            if self.invariants.contains(&object) {
                return Err(Failure::GaveUp);
            }
            if self.newest_probe(object).is_some() && seen.insert(object) {
                *self.left -= NODE_COST;
                self.around_invariants
                    .extend(self.runtime.heap.captures(&self.runtime.program.codes, object));
            }
        }
        Ok(())
    }

    /// Pushes a new probe for each of `levels`, and returns the first.
    fn push_probes(&mut self, levels: Range<u32>) -> Result<u32, Failure> {
        if levels.end >= Variables::BITS {
            return Err(Failure::GaveUp);
        }
        let first = self.runtime.dependence.next_probe;
        let probes = first..first + levels.len() as u32;
        for probe in probes.clone().rev() {
            self.runtime.push(Atom::Probe(probe).encode()?);
        }
        self.runtime.dependence.next_probe = probes.end;
        self.levels.extend(probes.zip(levels));
        Ok(first)
    }

    fn whnf(&mut self, object: Ref) -> Result<Ref, Failure> {
        let value = self.runtime.try_whnf(object, self.left)?;
        self.runtime.dependence.catch_up(&self.runtime.heap, &self.runtime.program.codes);
        Ok(value)
    }

    /// The arguments that `value` takes, if it is a function.
    fn arity(&self, value: Ref) -> Option<u32> {
        let code = Header(*self.runtime.heap.words.get(value as usize)?).code();
        (code != STUCK).then(|| self.runtime.program.codes[code as usize].arity.into())
    }

    fn newest_probe(&self, object: Ref) -> Option<u32> {
        self.runtime.dependence.newest_probe(object).filter(|&probe| probe >= self.first_probe)
    }
}
