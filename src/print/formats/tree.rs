//! The syntax tree of a term, for Graphviz, with the names that its binders were written with.

use super::{Comment, Names, Writer};
use crate::print::output::Output;
use crate::print::{PrintError, runs};
use crate::source::escape_for_dot;
use crate::step::binder_names;
use crate::term::{Direction, Index, Position, Term, View};

pub const WRITER: Writer =
    Writer::new(|term, output| runs::as_tree(term, output, &|term, output| write(term, None, output)))
        .comment(Comment::Slashes)
        .names(Names::AsWritten);

/// The subterm at `mark` is filled with colour.
pub fn write(root: Term<'_>, mark: Option<&Position>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let mut names = binder_names(root, &mut output.meter)?.into_iter();
    let mut scope = Vec::new();
    output.push("digraph tree { ordering=out; ranksep=0.3; edge [arrowhead=none];");
    output.push(" node [shape=plaintext, width=0.4, height=0.3, margin=0.04];");
    // Each node comes with its parent, its depth in binders, and the rest of the path to the mark if it is on that.
    let mut pending = vec![(root, None, 0, mark.map(Position::directions))];
    let mut number = 0_usize;
    while let Some((term, parent, depth, path)) = pending.pop() {
        output.tick()?;
        scope.truncate(depth);
        let label = match term.view() {
            View::Abs(_) => {
                scope.extend(names.next());
                format!("{}{}", output.spelling.lambda, scope.last().map_or("", |name| name))
            }
            View::App(..) => "@".to_owned(),
            View::Var(Index(index)) => match scope.iter().nth_back(index as usize) {
                Some(name) => name.to_string(),
                None => format!("↑{}", index as usize - depth),
            },
            View::Free(name) => name.to_string(),
        };
        let fill = if path == Some(&[]) { ", style=filled, fillcolor=lightblue" } else { "" };
        output.push(&format!(" n{number} [label=\"{}\"{fill}];", escape_for_dot(&label)));
        if let Some(parent) = parent {
            output.push(&format!(" n{parent} -> n{number};"));
        }
        for direction in [Direction::Argument, Direction::Function, Direction::Body] {
            let path = path
                .and_then(|path| if path.is_empty() { Some(path) } else { path.strip_prefix(&[direction]) });
            pending.extend(term.child(direction).map(|child| (child, Some(number), scope.len(), path)));
        }
        number += 1;
    }
    output.push(" }");
    Ok(())
}
