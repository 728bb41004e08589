//! A reduction graph, for Graphviz.

use std::fmt::Write;

use super::rows::wrap;
use super::steps::StepWriter;
use crate::print::PrintError;
use crate::source::escape_for_dot;
use crate::step::{Graph, Reason};

/// The columns of one line of a node's label. Wider nodes would spread the graph too far.
const LABEL_WIDTH: usize = 48;

impl StepWriter<'_> {
    /// A normal form has a double border, the strategy's path is bold, and a dashed edge stands for what was cut.
    pub fn graph(&self, graph: &Graph<'_>) -> Result<String, PrintError> {
        let mut dot =
            "digraph reductions {\n  node [shape=box, style=rounded, fontname=monospace];\n".to_owned();
        let mut is_normal = vec![true; graph.terms.len()];
        for number in graph.edges.iter().map(|edge| edge.from).chain(graph.cut.iter().copied()) {
            is_normal[number] = false;
        }
        for (number, &term) in graph.terms.iter().enumerate() {
            let marked = self.marked(term, None)?;
            let lines: Vec<_> =
                wrap(&marked, LABEL_WIDTH).into_iter().map(|row| escape_for_dot(&marked.text[row])).collect();
            let border = if is_normal[number] { ", peripheries=2" } else { "" };
            _ = writeln!(dot, "  n{number} [label=\"{}\"{border}];", lines.join("\\n"));
        }
        for edge in &graph.edges {
            let style = if edge.is_taken { "style=bold, penwidth=2.5" } else { "color=gray45" };
            let label = match edge.reason {
                Reason::Beta => String::new(),
                _ => format!(", label=\" {}\"", escape_for_dot(&self.reason(&edge.reason))),
            };
            _ = writeln!(dot, "  n{} -> n{} [{style}{label}];", edge.from, edge.to);
        }
        for number in &graph.cut {
            _ = writeln!(
                dot,
                "  cut{number} [label=\"cut\", shape=plaintext]; n{number} -> cut{number} [style=dashed];"
            );
        }
        Ok(dot + "}")
    }
}
