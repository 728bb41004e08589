//! Where parentheses, spaces and dots go. Every textual format is a [`Tree`] written by [`write`].

use super::PrintError;
use super::output::Output;

/// The kind of a node, with its children.
pub enum Shape<Node> {
    Leaf,
    /// A binder, and its body.
    Abs(Node),
    App(Node, Node),
    /// A binding's value, and the tree that it is bound in.
    Let(Node, Node),
    /// A pattern variable with the items so far, and one more item in its brackets.
    Bracketed {
        before: Node,
        item: Node,
        is_first: bool,
        is_last: bool,
    },
}

/// A place in the text of a term.
pub enum Place {
    MarkStart,
    MarkEnd,
    /// A row may end here: after a binder, or before an argument.
    Break,
}

/// Something that can be written as a term. Nodes are written from left to right.
pub trait Tree {
    type Node: Copy;

    /// Whether binders have names, so that a run of them can share a lambda.
    const NAMES_BINDERS: bool = true;

    fn shape(&self, node: Self::Node) -> Shape<Self::Node>;

    /// Whether the tree wants to be told where this node's text starts and ends.
    fn is_marked(&self, _node: Self::Node) -> bool {
        false
    }

    /// Is told that the text has come to `place`.
    fn reach(&mut self, _place: Place, _output: &mut Output<'_>) {}

    /// Writes the name of a leaf, or the name that an abstraction or a `let` binds.
    fn write_name(&mut self, node: Self::Node, output: &mut Output<'_>);
}

enum Task<Node> {
    /// A node that needs no parentheses.
    Whole(Node),
    Argument(Node),
    /// What follows a binding: another binding, or `in` and the body.
    AfterBinding(Node),
    /// This many closing parentheses. They are counted so that a term nested to the right needs no stack.
    Close(usize),
    Text(&'static str),
    EndMark,
}

pub fn write<T: Tree>(tree: &mut T, root: T::Node, output: &mut Output<'_>) -> Result<(), PrintError> {
    let mut tasks = vec![Task::Whole(root)];
    while let Some(task) = tasks.pop() {
        let mut node = match task {
            Task::Whole(node) => node,
            Task::Argument(node) => {
                output.push(output.spelling.application);
                tree.reach(Place::Break, output);
                if !matches!(tree.shape(node), Shape::Leaf | Shape::Bracketed { .. }) {
                    open(&mut tasks, output);
                }
                node
            }
            Task::AfterBinding(node) => match tree.shape(node) {
                Shape::Let(value, rest) => {
                    output.push("; ");
                    begin_binding(tree, node, rest, &mut tasks, output);
                    value
                }
                _ => {
                    output.push(" in ");
                    node
                }
            },
            Task::Text(text) => {
                output.push(text);
                continue;
            }
            Task::EndMark => {
                tree.reach(Place::MarkEnd, output);
                continue;
            }
            Task::Close(count) => {
                output.push_repeated(")", count);
                continue;
            }
        };
        // Down the left edge of the node, leaving what is to its right as tasks.
        loop {
            output.tick()?;
            if tree.is_marked(node) {
                tree.reach(Place::MarkStart, output);
                tasks.push(Task::EndMark);
            }
            node = match tree.shape(node) {
                Shape::Leaf => break tree.write_name(node, output),
                Shape::Abs(body) => write_binders(tree, node, body, output)?,
                Shape::App(function, argument) => {
                    tasks.push(Task::Argument(argument));
                    if matches!(tree.shape(function), Shape::Abs(_) | Shape::Let(..)) {
                        open(&mut tasks, output);
                    }
                    function
                }
                Shape::Bracketed { before, item, is_first, is_last } => {
                    tasks.extend(is_last.then_some(Task::Text("]")));
                    tasks.extend([Task::Whole(item), Task::Text(if is_first { "[" } else { ", " })]);
                    before
                }
                Shape::Let(value, rest) => {
                    output.push("let ");
                    begin_binding(tree, node, rest, &mut tasks, output);
                    value
                }
            };
        }
    }
    Ok(())
}

fn open<Node>(tasks: &mut Vec<Task<Node>>, output: &mut Output<'_>) {
    output.push_char('(');
    match tasks.last_mut() {
        Some(Task::Close(count)) => *count += 1,
        _ => tasks.push(Task::Close(1)),
    }
}

fn begin_binding<T: Tree>(
    tree: &mut T,
    node: T::Node,
    rest: T::Node,
    tasks: &mut Vec<Task<T::Node>>,
    output: &mut Output<'_>,
) {
    tree.write_name(node, output);
    output.push(" = ");
    tasks.push(Task::AfterBinding(rest));
}

/// Writes a run of binders, and returns its body.
fn write_binders<T: Tree>(
    tree: &mut T,
    node: T::Node,
    mut body: T::Node,
    output: &mut Output<'_>,
) -> Result<T::Node, PrintError> {
    output.push(output.spelling.lambda);
    if !T::NAMES_BINDERS {
        output.push_char(' ');
        return Ok(body);
    }
    tree.write_name(node, output);
    while let Shape::Abs(inner) = tree.shape(body)
        && !tree.is_marked(body)
    {
        output.tick()?;
        output.push(output.spelling.between_binders);
        tree.reach(Place::Break, output);
        tree.write_name(body, output);
        body = inner;
    }
    output.push(output.spelling.dot);
    tree.reach(Place::Break, output);
    Ok(body)
}
