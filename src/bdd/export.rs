//! Diagrams as text: a formula that reads back, and a drawing for Graphviz.

use std::fmt::{self, Write};

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::Bdd;
use super::formula::spell_name;
use super::nodes::Edge;
use crate::budget::{Meter, Stop};
use crate::source::escape_for_dot;

/// An estimate for an edge in an `IndexSet`: its entry, its hash and its slot, with room to grow.
const BYTES_PER_LISTED_NODE: usize = 40;

/// A formula with one `let` for each node, so its size is linear in the diagram's. It reads back as the same
/// function. With `{:#}` it starts by naming all the manager's variables, to read back in the same order too.
impl fmt::Display for Bdd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = if formatter.alternate() { self.manager.order() } else { Vec::new() };
        Meter::unlimited(|meter| self.listing(meter)).write_formula(&names, formatter)
    }
}

impl fmt::Debug for Bdd {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "{self}")
    }
}

/// A diagram's nodes in post-order, which does not depend on where the nodes are stored.
pub struct Listing<'a> {
    diagram: &'a Bdd,
    nodes: IndexSet<Edge, FxBuildHasher>,
}

impl Bdd {
    /// The diagram in Graphviz's DOT language. A dashed edge is taken when its variable is false.
    pub fn to_dot(&self) -> String {
        let listing = Meter::unlimited(|meter| self.listing(meter));
        fmt::from_fn(|formatter| listing.write_dot(formatter)).to_string()
    }

    pub(crate) fn listing(&self, meter: &mut Meter) -> Result<Listing<'_>, Stop> {
        let store = self.manager.0.store.borrow();
        let mut nodes = IndexSet::default();
        let mut pending = vec![(self.edge(), false)];
        while let Some((edge, is_expanded)) = pending.pop() {
            meter.tick(|| BYTES_PER_LISTED_NODE * nodes.len())?;
            if is_expanded {
                nodes.insert(edge);
            } else if edge.as_constant().is_none() && !nodes.contains(&edge) {
                let (low, high) = store.nodes.branches(edge);
                pending.extend([(edge, true), (high, false), (low, false)]);
            }
        }
        Ok(Listing { diagram: self, nodes })
    }
}

impl Listing<'_> {
    pub fn footprint(&self) -> usize {
        BYTES_PER_LISTED_NODE * self.nodes.len()
    }

    pub(super) fn edges(&self) -> impl Iterator<Item = Edge> {
        self.nodes.iter().copied()
    }

    /// The position of `edge` among [`Self::edges`]. It must not be a constant.
    pub(super) fn position(&self, edge: Edge) -> usize {
        self.nodes.get_index_of(&edge).unwrap_or_default()
    }

    /// Writes the formula, after an unused binding that mentions `variables` in order.
    pub fn write_formula(&self, variables: &[impl AsRef<str>], out: &mut dyn Write) -> fmt::Result {
        let store = self.diagram.manager.0.store.borrow();
        let mut prefix = String::from("n");
        let is_numbered = |name: &str, prefix: &str| {
            name.strip_prefix(prefix).is_some_and(|rest| rest.parse::<usize>().is_ok())
        };
        while store.variables.iter().any(|name| is_numbered(name, &prefix)) {
            prefix.push('_');
        }
        let name = |edge: Edge| match (edge.as_constant(), store.nodes.branches(edge)) {
            (Some(value), _) => value.to_string(),
            (_, (Edge::FALSE, Edge::TRUE)) => spell_name(store.name_of(edge)),
            (_, (Edge::TRUE, Edge::FALSE)) => format!("!{}", spell_name(store.name_of(edge))),
            _ => format!("{prefix}{}", self.position(edge) + 1),
        };
        let test = |edge: Edge| {
            let (low, high) = store.nodes.branches(edge);
            let is_literal = low.as_constant().and(high.as_constant()).is_some();
            (!is_literal)
                .then(|| format!("ite({}, {}, {})", spell_name(store.name_of(edge)), name(high), name(low)))
        };
        if !variables.is_empty() {
            let spelled: Vec<String> = variables.iter().map(|name| spell_name(name.as_ref())).collect();
            writeln!(out, "let {prefix}0 = {} in  -- the variables, in order", spelled.join(" & "))?;
        }
        for edge in self.edges().filter(|&edge| edge != self.diagram.edge()) {
            test(edge).iter().try_for_each(|test| writeln!(out, "let {} = {test} in", name(edge)))?;
        }
        out.write_str(&test(self.diagram.edge()).unwrap_or_else(|| name(self.diagram.edge())))
    }

    pub fn write_dot(&self, out: &mut dyn Write) -> fmt::Result {
        let store = self.diagram.manager.0.store.borrow();
        let id = |edge: Edge| match edge.as_constant() {
            Some(value) => u8::from(value).to_string(),
            None => format!("n{}", self.position(edge) + 1),
        };
        writeln!(out, "digraph bdd {{")?;
        for value in [false, true].into_iter().filter(|&value| self.diagram.as_constant() != Some(!value)) {
            writeln!(out, "  {} [shape=box];", u8::from(value))?;
        }
        let mut top_down: Vec<Edge> = self.edges().collect();
        top_down.sort_by_key(|&edge| store.nodes.level(edge));
        for row in top_down.chunk_by(|&one, &other| store.nodes.level(one) == store.nodes.level(other)) {
            let label = escape_for_dot(store.name_of(row[0]));
            write!(out, "  {{ rank=same; node [label=\"{label}\"];")?;
            row.iter().try_for_each(|&edge| write!(out, " {};", id(edge)))?;
            writeln!(out, " }}")?;
        }
        for &edge in &top_down {
            let (low, high) = store.nodes.branches(edge);
            writeln!(out, "  {0} -> {1} [style=dashed]; {0} -> {2};", id(edge), id(low), id(high))?;
        }
        write!(out, "}}")
    }
}
