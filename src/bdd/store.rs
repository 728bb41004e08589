//! The state that operations run in: nodes, variables, memo tables and the meter.

use std::rc::Rc;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::meld::{Ite, Meld};
use super::nodes::{Edge, Level, MAX_NODES, Nodes};
use super::quantify::{AndExists, Compose};
use crate::budget::{Limits, Meter};
use crate::memo::{Exact, Lossy, Metered, Table};
use crate::source::composed;

/// The memo tables start small, so that a new manager is cheap, and grow with the work.
const INITIAL_TABLE_LINES: usize = 1 << 8;
/// A memo table takes at most the memory limit divided by this, which leaves most of the memory to nodes.
const TABLE_MEMORY_DIVISOR: usize = 8;
/// An estimate for a variable's name, and its entry in a hash set.
pub const BYTES_PER_VARIABLE: usize = 80;

#[derive(Debug)]
pub struct Store {
    pub nodes: Nodes,
    /// The name of the variable at each level.
    pub variables: IndexSet<Rc<str>, FxBuildHasher>,
    /// The names that have uncomposed accents, by their [`composed`] forms.
    uncomposed: FxHashMap<Box<str>, Rc<str>>,
    pub meter: Meter,
    /// The bytes of the manager's roots, as of its last operation or tick.
    pub root_bytes: usize,
    // Keyed by edges, so all are cleared whenever nodes move.
    pub melds: Lossy<Meld, Edge>,
    pub ites: Lossy<Ite, Edge>,
    pub relational_products: Lossy<AndExists, Edge>,
    /// Valid only for the substitution under way, which is `replacements`. Its lowest level is `last_replaced`.
    pub compositions: Exact<Compose, Edge>,
    pub replacements: FxHashMap<Level, Edge>,
    pub last_replaced: Level,
}

impl Store {
    pub fn new() -> Self {
        Self {
            nodes: Nodes::new(),
            variables: IndexSet::default(),
            uncomposed: FxHashMap::default(),
            meter: Meter::new(Limits::default()),
            root_bytes: 0,
            melds: Lossy::new(INITIAL_TABLE_LINES),
            ites: Lossy::new(INITIAL_TABLE_LINES),
            relational_products: Lossy::new(INITIAL_TABLE_LINES),
            compositions: Exact::default(),
            replacements: FxHashMap::default(),
            last_replaced: 0,
        }
    }

    /// Names that differ only in how their accents are encoded are one variable.
    pub fn level_of(&self, name: &str) -> Option<Level> {
        let other_spelling = || {
            let name = composed(name);
            self.variables.get_index_of(self.uncomposed.get(&*name).map_or(&*name, |spelling| spelling))
        };
        self.variables.get_index_of(name).or_else(other_spelling).map(|level| level as Level)
    }

    /// Adds a variable that is new, at the bottom of the order.
    pub fn declare(&mut self, name: &str) -> Level {
        if composed(name) != name {
            self.uncomposed.insert(composed(name).into(), name.into());
        }
        self.variables.insert_full(name.into()).0 as Level
    }

    pub fn name_of(&self, edge: Edge) -> &Rc<str> {
        &self.variables[self.nodes.level(edge) as usize]
    }

    /// Lets the memo tables grow with the work of the coming operation.
    pub fn begin_operation(&mut self) {
        let most_lines = self.meter.limits().memory / TABLE_MEMORY_DIVISOR / size_of::<(Ite, Edge, u32)>();
        self.melds.allow_growth(most_lines);
        self.ites.allow_growth(most_lines);
        self.relational_products.allow_growth(most_lines);
    }

    /// Every table that outlives an operation must be cleared here, since its edges are stale once nodes move.
    pub fn clear_tables(&mut self) {
        self.melds.clear();
        self.ites.clear();
        self.relational_products.clear();
    }

    /// Clears the tables and gives their memory back.
    pub fn drop_tables(&mut self) {
        self.melds = Lossy::new(INITIAL_TABLE_LINES);
        self.ites = Lossy::new(INITIAL_TABLE_LINES);
        self.relational_products = Lossy::new(INITIAL_TABLE_LINES);
    }

    pub fn table_bytes(&self) -> usize {
        self.melds.footprint()
            + self.ites.footprint()
            + self.relational_products.footprint()
            + self.compositions.footprint()
    }
}

impl Metered for Store {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    fn footprint(&self) -> usize {
        // Running out of node indices is reported as running out of memory.
        if self.nodes.all.len() > MAX_NODES {
            return usize::MAX;
        }
        self.nodes.footprint()
            + self.table_bytes()
            + BYTES_PER_VARIABLE * self.variables.len()
            + self.root_bytes
    }
}
