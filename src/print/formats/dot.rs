//! The graph of a term, for Graphviz. A subterm that is shared has several arrows into it.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::{Comment, Names, Writer};
use crate::print::output::Output;
use crate::print::{PrintError, runs};
use crate::source::escape_for_dot;
use crate::term::{Index, Term, View};

pub const WRITER: Writer = Writer::new(|term, output| runs::as_graph(term, output, &write))
    .comment(Comment::Slashes)
    .names(Names::Kept);

/// An estimate for a term in an `IndexSet`: its entry, its hash and its slot, with room to grow.
const BYTES_PER_NODE: usize = 40;

fn write(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let mut nodes = IndexSet::<_, FxBuildHasher>::from_iter([term]);
    output.push(
        "digraph term { ordering=out; node [shape=circle, margin=0.03, width=0.35]; edge [arrowsize=0.6];",
    );
    let mut number = 0;
    while let Some(&term) = nodes.get_index(number) {
        output.held = BYTES_PER_NODE * nodes.len();
        output.tick()?;
        let (label, shape) = match term.view() {
            View::Abs(_) => (output.spelling.lambda.to_owned(), ""),
            View::App(..) => ("@".to_owned(), ""),
            View::Var(Index(index)) => (index.to_string(), ", shape=box"),
            View::Free(name) => (name.to_string(), ", shape=box, style=rounded"),
        };
        output.push(&format!(" n{number} [label=\"{}\"{shape}];", escape_for_dot(&label)));
        let ports: &[&str] = if term.is_abs() { &["s"] } else { &["sw", "se"] };
        for (child, port) in term.children().zip(ports) {
            output.push(&format!(" n{number}:{port} -> n{};", nodes.insert_full(child).0));
        }
        number += 1;
    }
    output.push(" }");
    Ok(())
}
