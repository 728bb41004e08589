//! Models drawn uniformly at random.
//!
//! The models under each node are counted once. A random number below the total then picks one path: at each node,
//! the lower numbers belong to the false branch.

use std::fmt;
use std::rc::Rc;

use num_bigint::BigUint;

use super::nodes::Edge;
use super::{Bdd, Cube, Error};
use crate::budget::{Meter, Stop};

/// An estimate of what the allocator adds to the digits of a count.
const ALLOCATION_OVERHEAD: usize = 16;

/// The iterator of [`Bdd::samples`]. It has its own copy of the diagram, so the manager can be used while it runs.
pub struct Samples<Random> {
    /// The chosen variables from the root down, each with its place in a sample.
    variables: Vec<(Rc<str>, usize)>,
    /// The two terminals, false first, and then each node after its children.
    nodes: Vec<CountedNode>,
    root: usize,
    random: Random,
}

struct CountedNode {
    /// The position of its variable, which for a terminal is past the last.
    position: usize,
    children: [usize; 2],
    /// The node's models, over the variables from its own down.
    models: BigUint,
}

impl CountedNode {
    /// The node's models over the variables from `position` down.
    fn models_from(&self, position: usize) -> BigUint {
        &self.models << (self.position - position)
    }
}

impl Bdd {
    /// An endless supply of values for `names`, in that order, drawn uniformly from those that
    /// [`model_count_over`](Self::model_count_over) counts. It is empty if there are none.
    ///
    /// `random` must give 64 random bits at each call. The same bits give the same samples, in one variable order.
    ///
    /// ```
    /// use lamnorm::bdd::Manager;
    ///
    /// let manager = Manager::new();
    /// let either = manager.variable("a").xor(&manager.variable("b"))?;
    /// let mut state = 1_u64;
    /// let random = || {
    ///     state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
    ///     state.rotate_left(32)
    /// };
    /// for sample in either.samples(["a", "b"], random)?.take(10) {
    ///     assert_ne!(sample[0].1, sample[1].1);
    /// }
    /// # Ok::<(), lamnorm::bdd::Error>(())
    /// ```
    ///
    /// # Errors
    /// If a limit is met.
    pub fn samples<Random: FnMut() -> u64>(
        &self,
        names: impl IntoIterator<Item: AsRef<str>>,
        random: Random,
    ) -> Result<Samples<Random>, Error> {
        let names = self.manager.distinct(names);
        self.manager.batch(|| {
            let projection = self.project(&names)?;
            Ok(self.manager.lend_meter(|meter| Samples::new(&projection, names, random, meter))?)
        })
    }
}

impl<Random> Samples<Random> {
    /// `diagram` depends on no variables but `names`.
    fn new(diagram: &Bdd, names: Vec<Rc<str>>, random: Random, meter: &mut Meter) -> Result<Self, Stop> {
        let listing = diagram.listing(meter)?;
        let store = diagram.manager.0.store.borrow();

        // A name that the manager does not know goes last.
        let level_of = |name: &str| store.level_of(name).unwrap_or(u32::MAX);
        let mut variables: Vec<_> = names.into_iter().zip(0..).collect();
        variables.sort_by_cached_key(|(name, _)| level_of(name));
        let levels: Vec<_> = variables.iter().map(|(name, _)| level_of(name)).collect();

        let terminal =
            |models: u8| CountedNode { position: levels.len(), children: [0; 2], models: models.into() };
        let index = |edge: Edge| edge.as_constant().map_or_else(|| 2 + listing.position(edge), usize::from);
        let mut nodes = vec![terminal(0), terminal(1)];
        let mut bytes = listing.footprint();
        for edge in listing.edges() {
            let position = levels.partition_point(|&level| level < store.nodes.level(edge));
            let children = <[Edge; 2]>::from(store.nodes.branches(edge)).map(index);
            let models: BigUint = children.iter().map(|&child| nodes[child].models_from(position + 1)).sum();
            bytes += size_of::<CountedNode>() + ALLOCATION_OVERHEAD + models.bits() as usize / 8;
            meter.tick(|| bytes)?;
            nodes.push(CountedNode { position, children, models });
        }
        Ok(Self { variables, nodes, root: index(diagram.edge()), random })
    }
}

impl<Random: FnMut() -> u64> Iterator for Samples<Random> {
    type Item = Cube;

    fn next(&mut self) -> Option<Cube> {
        let mut node = &self.nodes[self.root];
        let total = Some(node.models_from(0)).filter(|total| total.bits() > 0)?;
        // With 128 bits to spare, the remainder is uniform to within 2⁻¹²⁸, and no draw has to be thrown away.
        let bytes: Vec<u8> =
            (0..total.bits().div_ceil(64) + 2).flat_map(|_| (self.random)().to_le_bytes()).collect();
        let mut rank = BigUint::from_bytes_le(&bytes) % total;

        let mut sample = Vec::with_capacity(self.variables.len());
        for (position, (name, place)) in self.variables.iter().enumerate() {
            let [low, high] = if node.position == position {
                node.children.map(|child| &self.nodes[child])
            } else {
                [node; 2]
            };
            let when_false = low.models_from(position + 1);
            let value = rank >= when_false;
            if value {
                rank -= when_false;
            }
            node = if value { high } else { low };
            sample.push((*place, (Rc::clone(name), value)));
        }
        sample.sort_unstable_by_key(|&(place, _)| place);
        Some(sample.into_iter().map(|(_, value)| value).collect())
    }
}

impl<Random> fmt::Debug for Samples<Random> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Samples").field("variables", &self.variables.len()).finish_non_exhaustive()
    }
}
