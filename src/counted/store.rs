//! Hash-consed terms in which every application carries a count.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::conditions::Conditions;
use super::count::{Count, Unknown};
use crate::budget::Stop;
use crate::memo::{DenseKey, ShardedMap};
use crate::term::OwnedName;

/// A term, by its position in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(u32);

impl DenseKey for Node {
    #[inline]
    fn slot(&self) -> usize {
        self.0 as usize
    }
}

/// A small count itself, or else the position of a count in the store.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Times(u32);

impl Times {
    pub const ONCE: Self = Self(1);
    const LONGEST_SHORT: u32 = 64;
    const FIRST_STORED: u32 = 1 << 31;

    /// Whether counting down from it one by one would take longer than looking for a law.
    #[inline]
    pub fn is_long(self) -> bool {
        self.0 > Self::LONGEST_SHORT
    }

    #[inline]
    pub fn small(self) -> Option<u32> {
        (self.0 < Self::FIRST_STORED).then_some(self.0)
    }
}

/// A hash of a term that leaves its counts out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Shape(u32);

impl Shape {
    #[inline]
    fn of(kind: u32, parts: [u32; 2]) -> Self {
        const ODD: u64 = 0x9e37_79b9_7f4a_7c15;
        let product =
            (u64::from(parts[0]) << 32 | u64::from(parts[1])).wrapping_add(kind.into()).wrapping_mul(ODD);
        Self(((product ^ product >> 29).wrapping_mul(ODD) >> 32) as u32)
    }
}

/// The top of a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Top {
    Var(u32),
    /// A free variable, by its position in [`Store::names`].
    Free(u32),
    Abs(Node),
    /// `function (function (… argument))`. The argument is never a run of the same function, so that each term has
    /// one node.
    Run {
        function: Node,
        times: Times,
        argument: Node,
    },
}

#[derive(Clone, Copy, Debug)]
struct Entry {
    top: Top,
    /// As in a pool, the first node made with this one as its younger part. It is the node itself until there is one.
    first_parent: Node,
    loose: u32,
    shape: Shape,
    newest_unknown: Option<Unknown>,
    size: u16,
    /// A bit for each of the nearest loose indices that occurs, and for each that occurs more than once.
    used: u16,
    repeated: u16,
    is_normal: bool,
    has_long_run: bool,
}

/// Arithmetic on this many bytes of a count takes about as long as making a node.
const BYTES_PER_WORK: usize = 128;

/// The variables below this are the first nodes, so they are found with no hashing.
const NEAR_VARIABLES: u32 = 32;

#[derive(Debug, Default)]
pub struct Store {
    entries: Vec<Entry>,
    others: ShardedMap<Top, Node>,
    counts: IndexSet<Count, FxBuildHasher>,
    count_bytes: usize,
    pub conditions: Conditions,
    /// The applications that shortcuts have dealt with all at once, where another engine takes a step or more for each.
    pub skipped: u64,
    pub names: IndexSet<OwnedName, FxBuildHasher>,
    /// The nodes asked for so far, and the arithmetic done. Budgets and shares are measured in this.
    pub work: u64,
}

impl Store {
    pub fn new() -> Self {
        let mut store = Self::default();
        (0..NEAR_VARIABLES).for_each(|index| store.push(Top::Var(index), Node(index)));
        store
    }

    #[inline]
    pub fn top(&self, node: Node) -> Top {
        self.entries[node.slot()].top
    }

    #[inline]
    pub fn body(&self, node: Node) -> Option<Node> {
        if let Top::Abs(body) = self.top(node) { Some(body) } else { None }
    }

    /// One more than the greatest index that points outside the term.
    #[inline]
    pub fn loose_bound(&self, node: Node) -> u32 {
        self.entries[node.slot()].loose
    }

    /// The nodes in its tree if every count were 1, saturating.
    #[inline]
    pub fn shape_size(&self, node: Node) -> u16 {
        self.entries[node.slot()].size
    }

    #[inline]
    pub fn shape(&self, node: Node) -> Shape {
        self.entries[node.slot()].shape
    }

    #[inline]
    pub fn newest_unknown(&self, node: Node) -> Option<Unknown> {
        self.entries[node.slot()].newest_unknown
    }

    /// Whether two terms seem to differ only in their counts. Huge trees are not worth comparing further.
    pub fn may_be_alike(&self, one: Node, other: Node) -> bool {
        self.shape(one) == self.shape(other) && self.shape_size(one) < u16::MAX
    }

    /// Whether index 0 is seen to occur more than once. Occurrences under many binders are missed.
    #[inline]
    pub fn repeats_index_0(&self, node: Node) -> bool {
        self.entries[node.slot()].repeated & 1 == 1
    }

    #[inline]
    pub fn has_long_run(&self, node: Node) -> bool {
        self.entries[node.slot()].has_long_run
    }

    #[inline]
    pub fn is_normal(&self, node: Node) -> bool {
        self.entries[node.slot()].is_normal
    }

    /// `function` applied so many times to `argument`. Runs of one function merge, which is addition.
    #[inline]
    pub fn run(&mut self, function: Node, times: Times, argument: Node) -> Result<Node, Stop> {
        Ok(match self.top(argument) {
            _ if times == Times(0) => argument,
            Top::Run { function: same, times: more, argument } if same == function => {
                self.skipped += u64::from(times.0.min(more.0) - 1);
                let times = match times.0.saturating_add(more.0) {
                    sum @ ..Times::FIRST_STORED => Times(sum),
                    _ => self.times(self.count(times).plus(&self.count(more)))?,
                };
                self.make(Top::Run { function, times, argument })
            }
            _ => self.make(Top::Run { function, times, argument }),
        })
    }

    pub fn count_as_skipped(&mut self, count: &Count) {
        // What a proof skips is counted when its law is used.
        self.skipped += count.known().map_or(0, |count| count.try_into().unwrap_or(u32::MAX).into());
    }

    pub fn counted_run(&mut self, function: Node, count: Count, argument: Node) -> Result<Node, Stop> {
        let times = self.times(count)?;
        self.run(function, times, argument)
    }

    /// The numeral `λf x. fⁿ x`.
    pub fn numeral(&mut self, times: Times) -> Result<Node, Stop> {
        let [x, f] = [0, 1].map(|index| self.make(Top::Var(index)));
        let run = self.run(f, times, x)?;
        let inner = self.make(Top::Abs(run));
        Ok(self.make(Top::Abs(inner)))
    }

    /// The node with this top. A run is made by [`Self::run`].
    #[inline]
    pub fn make(&mut self, top: Top) -> Node {
        self.work += 1;
        let new = Node(self.entries.len() as u32);
        let younger = match top {
            Top::Var(index @ ..NEAR_VARIABLES) => return Node(index),
            Top::Var(_) | Top::Free(_) => None,
            Top::Abs(body) => Some(body),
            Top::Run { function, argument, .. } => Some(function.max(argument)),
        };
        let node = match younger.map(|younger| (younger, self.entries[younger.slot()].first_parent)) {
            Some((younger, parent)) if parent == younger => {
                self.entries[younger.slot()].first_parent = new;
                new
            }
            Some((_, parent)) if self.top(parent) == top => parent,
            _ => *self.others.entry(top).or_insert(new),
        };
        if node == new {
            self.push(top, new);
        }
        node
    }

    fn push(&mut self, top: Top, new: Node) {
        let entry = |node: Node| &self.entries[node.slot()];
        let leaf = Entry {
            top,
            first_parent: new,
            loose: 0,
            shape: Shape::default(),
            newest_unknown: None,
            size: 1,
            used: 0,
            repeated: 0,
            is_normal: true,
            has_long_run: false,
        };
        self.entries.push(match top {
            Top::Var(index) => Entry {
                loose: index + 1,
                shape: Shape::of(1, [index, 0]),
                used: 1_u16.unbounded_shl(index),
                ..leaf
            },
            Top::Free(name) => Entry { shape: Shape::of(2, [name, 0]), ..leaf },
            Top::Abs(body) => Entry {
                loose: entry(body).loose.saturating_sub(1),
                shape: Shape::of(3, [entry(body).shape.0, 0]),
                newest_unknown: entry(body).newest_unknown,
                size: entry(body).size.saturating_add(1),
                used: entry(body).used >> 1,
                repeated: entry(body).repeated >> 1,
                is_normal: entry(body).is_normal,
                has_long_run: entry(body).has_long_run,
                ..leaf
            },
            Top::Run { function, times, argument } => {
                let function = entry(function);
                let argument = entry(argument);
                let own_unknown = self.stored(times).and_then(Count::newest_unknown);
                let used_again = if times == Times::ONCE { argument.used } else { u16::MAX };
                Entry {
                    loose: function.loose.max(argument.loose),
                    shape: Shape::of(4, [function.shape.0, argument.shape.0]),
                    newest_unknown: function.newest_unknown.max(argument.newest_unknown).max(own_unknown),
                    size: function.size.saturating_add(argument.size).saturating_add(1),
                    used: function.used | argument.used,
                    repeated: function.repeated | argument.repeated | function.used & used_again,
                    is_normal: function.is_normal
                        && argument.is_normal
                        && !matches!(function.top, Top::Abs(_)),
                    has_long_run: times.is_long() || function.has_long_run || argument.has_long_run,
                    ..leaf
                }
            }
        });
    }

    pub fn count(&self, times: Times) -> Count {
        self.stored(times).map_or_else(|| times.0.into(), Count::clone)
    }

    #[inline]
    fn stored(&self, times: Times) -> Option<&Count> {
        Some(&self.counts[times.0.checked_sub(Times::FIRST_STORED)? as usize])
    }

    pub fn times(&mut self, count: Count) -> Result<Times, Stop> {
        if let Some(small @ ..Times::FIRST_STORED) = count.known().and_then(|known| known.try_into().ok()) {
            return Ok(Times(small));
        }
        let bytes = count.footprint();
        self.work += 1 + (bytes / BYTES_PER_WORK) as u64;
        count.check_digits()?;
        let (position, is_new) = self.counts.insert_full(count);
        if is_new {
            self.count_bytes += bytes + size_of::<Count>();
            self.conditions.require(&self.counts[position]);
        }
        Ok(Times(Times::FIRST_STORED + position as u32))
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.entries[..])
            + self.others.footprint()
            + self.count_bytes
            + self.conditions.footprint()
    }
}
