//! The owner of diagrams: its settings, and when it collects and reorders.

use std::cell::{Cell, RefCell};
use std::fmt;
use std::rc::Rc;

use indexmap::IndexSet;

use super::levels::Levels;
use super::nodes::{Edge, Level};
use super::roots::Roots;
use super::store::Store;
use super::{Bdd, Error};
use crate::budget::{Limits, Meter, Stats, Stop, holding};
use crate::memo::{Metered, tick};

/// The fewest new nodes that start a garbage collection. Collecting also clears the memo tables, so it should be rare.
const FIRST_COLLECTION: usize = 1 << 16;
/// The fewest live nodes that start automatic sifting. A smaller diagram is cheap to work on in any order.
const FIRST_SIFTING: usize = 1 << 12;
/// In pacing the collector, clearing or rebuilding this many bytes of tables counts as visiting one node.
const TABLE_BYTES_PER_VISIT: usize = 64;
/// The room that a collection keeps for new nodes is not counted, so it is at most the memory limit divided by this.
const SPARE_MEMORY_DIVISOR: usize = 32;
/// An operation that ran out of memory is retried if older garbage was over one in this many of the nodes that it
/// made. With less gained, the retry would probably fail too.
const RETRY_DIVISOR: usize = 4;

/// How long the results inside an operation are remembered.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Memo {
    /// Across operations, until nodes are next collected or reordered.
    #[default]
    Keep,
    /// To the end of the operation, when the tables' memory is given back.
    Drop,
}

/// The owner of variables and nodes. Clones are the same manager, which lives as long as any diagram of it.
///
/// A variable is known by its name. A new one goes last in the order, furthest from the root.
#[derive(Clone)]
pub struct Manager(pub(super) Rc<ManagerState>);

pub(super) struct ManagerState {
    pub store: RefCell<Store>,
    pub roots: RefCell<Roots>,
    memo: Cell<Memo>,
    /// The numbers of nodes at which the next collection, and the next sifting if any, are due.
    collect_at: Cell<usize>,
    sift_at: Cell<Option<usize>>,
    /// Whether operations are sharing one budget.
    is_in_batch: Cell<bool>,
}

impl Default for Manager {
    fn default() -> Self {
        Self::new()
    }
}

impl Manager {
    /// A manager with no variables and the default [`Limits`].
    pub fn new() -> Self {
        Self(Rc::new(ManagerState {
            store: RefCell::new(Store::new()),
            roots: RefCell::default(),
            memo: Cell::default(),
            collect_at: Cell::new(FIRST_COLLECTION),
            sift_at: Cell::new(None),
            is_in_batch: Cell::new(false),
        }))
    }

    /// Sets what each later operation may spend. A step is one call that the memo tables do not answer.
    pub fn set_limits(&self, limits: Limits) {
        self.0.store.borrow_mut().meter = Meter::new(limits);
    }

    /// Sets how long results are remembered.
    pub fn set_memo(&self, memo: Memo) {
        self.0.memo.set(memo);
    }

    /// Sets whether to [sift](Self::sift) between operations, each time the live nodes have doubled.
    pub fn set_automatic_sifting(&self, is_on: bool) {
        self.0.sift_at.set(is_on.then_some(FIRST_SIFTING));
    }

    /// The function that is always `value`.
    pub fn constant(&self, value: bool) -> Bdd {
        self.handle(Edge::FALSE.negated_if(value))
    }

    /// The function that is the variable `name`, which is declared if it is new.
    pub fn variable(&self, name: &str) -> Bdd {
        let mut store = self.0.store.borrow_mut();
        let level = store.level_of(name).unwrap_or_else(|| store.declare(name));
        self.handle(store.nodes.make(level, Edge::FALSE, Edge::TRUE))
    }

    /// The names of the variables, from the root down.
    pub fn order(&self) -> Vec<Rc<str>> {
        self.0.store.borrow().variables.iter().cloned().collect()
    }

    /// The nodes in memory, live or not. A function and its negation share theirs.
    pub fn stored_nodes(&self) -> usize {
        self.0.store.borrow().nodes.all.len() - 1
    }

    /// What the last operation spent.
    pub fn stats(&self) -> Stats {
        let store = self.0.store.borrow();
        store.meter.stats().then(Stats { memory: store.footprint(), ..Stats::default() })
    }

    /// Frees the nodes that no handle reaches. The manager also does this by itself as garbage accumulates.
    pub fn collect(&self) {
        let store = &mut *self.0.store.borrow_mut();
        let roots = &mut *self.0.roots.borrow_mut();
        let spare_bytes = store.meter.limits().memory / SPARE_MEMORY_DIVISOR;
        roots.relocate(|roots| store.nodes.collect(roots, spare_bytes));
        store.clear_tables();
        // The next collection waits for as many new nodes as this one visited, so the amortized cost is constant.
        let visited =
            2 * store.nodes.all.len() + (store.table_bytes() + roots.footprint()) / TABLE_BYTES_PER_VISIT;
        self.0.collect_at.set(visited + FIRST_COLLECTION);
    }

    /// Looks for an order with fewer nodes, by Rudell's sifting. Every handle keeps its meaning.
    ///
    /// # Errors
    /// If a limit is met. The order is then the one that the search had reached.
    pub fn sift(&self) -> Result<(), Error> {
        self.begin();
        Ok(self.rearrange(|levels| levels.sift())?)
    }

    /// Moves these variables to the top of the order, in this order. Unknown names are declared.
    ///
    /// # Errors
    /// If a limit is met. The order is then somewhere in between.
    pub fn reorder(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Result<(), Error> {
        let tops: Vec<Level> = names.into_iter().map(|name| self.variable(name.as_ref()).level()).collect();
        self.begin();
        Ok(self.rearrange(|levels| levels.raise(&tops))?)
    }

    fn rearrange(&self, moves: impl FnOnce(&mut Levels<'_>) -> Result<(), Stop>) -> Result<(), Stop> {
        self.collect();
        let store = &mut *self.0.store.borrow_mut();
        self.0.roots.borrow_mut().relocate(|roots| Levels::rearrange(store, roots, moves))
    }

    /// Each of `names` once, spelled as it was declared.
    pub(super) fn distinct(&self, names: impl IntoIterator<Item: AsRef<str>>) -> Vec<Rc<str>> {
        let declared = |name: &str| {
            let store = self.0.store.borrow();
            store
                .level_of(name)
                .map_or_else(|| name.into(), |level| Rc::clone(&store.variables[level as usize]))
        };
        Vec::from_iter(names.into_iter().map(|name| declared(name.as_ref())).collect::<IndexSet<_>>())
    }

    pub(super) fn handle(&self, edge: Edge) -> Bdd {
        Bdd { manager: self.clone(), slot: self.0.roots.borrow_mut().acquire(edge) }
    }

    /// Starts the meter for an operation, unless it is part of a batch.
    pub(super) fn begin(&self) {
        if !self.0.is_in_batch.get() {
            self.0.store.borrow_mut().meter.restart();
        }
    }

    /// Counts a piece of work that may compute nothing, and now and then checks the limits.
    pub(super) fn tick(&self) -> Result<(), Stop> {
        let store = &mut *self.0.store.borrow_mut();
        store.root_bytes = self.0.roots.borrow().footprint();
        tick(store, || 0)
    }

    /// [`Self::variable`] within the limits, for a formula that may have millions.
    pub(super) fn declare(&self, name: &str) -> Result<Bdd, Stop> {
        self.tick().map(|()| self.variable(name))
    }

    /// Runs `operations` as a batch: together they get the budget of a single operation.
    pub(crate) fn batch<Output>(&self, operations: impl FnOnce() -> Output) -> Output {
        self.begin();
        let was_in_batch = self.0.is_in_batch.replace(true);
        let output = operations();
        self.0.is_in_batch.set(was_in_batch);
        output
    }

    /// Runs `operations` on `meter`, in the place of the manager's own.
    pub(super) fn metered_by<Output>(
        &self,
        meter: &mut Meter,
        operations: impl FnOnce() -> Output,
    ) -> Output {
        self.batch(|| {
            std::mem::swap(meter, &mut self.0.store.borrow_mut().meter);
            let output = operations();
            std::mem::swap(meter, &mut self.0.store.borrow_mut().meter);
            output
        })
    }

    /// Lends the rest of the present budget to `work`, which must not use this manager.
    pub(super) fn lend_meter<Output>(&self, work: impl FnOnce(&mut Meter) -> Output) -> Output {
        let footprint = self.footprint();
        let mut meter = std::mem::take(&mut self.0.store.borrow_mut().meter);
        let output = holding(&mut meter, footprint, work);
        self.0.store.borrow_mut().meter = meter;
        output
    }

    /// Does `work` in a new manager, on `meter`.
    pub(super) fn in_scratch<Output>(meter: &mut Meter, work: impl FnOnce(&Self) -> Output) -> Output {
        let own = Self::new();
        own.metered_by(meter, || work(&own))
    }

    pub(crate) fn footprint(&self) -> usize {
        self.0.store.borrow().footprint()
    }

    /// Runs `operations` with automatic sifting, and sifts once more at the end.
    pub(super) fn sifting(&self, operations: impl FnOnce() -> Result<Bdd, Error>) -> Result<Bdd, Error> {
        let setting = self.0.sift_at.replace(Some(FIRST_SIFTING));
        let result = operations();
        self.0.sift_at.set(setting);
        result.and_then(|diagram| self.sift().map(|()| diagram))
    }

    /// Runs one operation. Nodes move only between operations, so `operation` need not protect its intermediate
    /// results. It must read its operands' edges from their handles each time, since a collection may come first.
    pub(super) fn operate(&self, operation: impl Fn(&mut Store) -> Result<Edge, Stop>) -> Result<Bdd, Error> {
        self.begin();
        self.collect_and_sift_if_due()?;
        let attempt = || {
            let store = &mut *self.0.store.borrow_mut();
            store.root_bytes = self.0.roots.borrow().footprint();
            store.begin_operation();
            operation(store)
        };
        let nodes_before = self.stored_nodes();
        let mut result = attempt();
        if result == Err(Stop::Memory) {
            // If it was earlier garbage that filled the memory, a second try has room.
            let nodes_made = self.stored_nodes() - nodes_before;
            self.collect();
            if nodes_before - self.stored_nodes() > nodes_made / RETRY_DIVISOR {
                result = attempt();
            }
        }
        if result == Err(Stop::Memory) || self.0.memo.get() == Memo::Drop {
            self.0.store.borrow_mut().drop_tables();
        }
        Ok(self.handle(result?))
    }

    fn collect_and_sift_if_due(&self) -> Result<(), Stop> {
        let sift_at = self.0.sift_at.get().unwrap_or(usize::MAX);
        if self.stored_nodes() > self.0.collect_at.get().min(sift_at.saturating_mul(2)) {
            self.collect();
            if self.stored_nodes() > sift_at {
                self.rearrange(|levels| levels.sift())?;
                self.0.sift_at.set(Some(FIRST_SIFTING.max(2 * self.stored_nodes())));
            }
        }
        Ok(())
    }
}

impl PartialEq for Manager {
    fn eq(&self, other: &Self) -> bool {
        Rc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Manager {}

impl fmt::Debug for Manager {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Manager").field("stored_nodes", &self.stored_nodes()).finish_non_exhaustive()
    }
}
