//! Terms with the names that the user gave their binders, and perhaps one subterm marked.

use std::borrow::Cow;
use std::ops::Range;

use super::PrintError;
use super::named::leading_keyword;
use super::output::Output;
use super::text::{self, Place, Shape, Tree};
use crate::step::binder_names;
use crate::term::{Direction, Index, Position, Term, View};

pub fn write(term: Term<'_>, mark: Option<&Position>, output: &mut Output<'_>) -> Result<Places, PrintError> {
    let names = binder_names(term, &mut output.meter)?.into_iter();
    output.held += size_of_val(names.as_slice());
    let mut tree = Written {
        names,
        scope: Vec::new(),
        mark: mark.map_or(&[], Position::directions),
        keyword: leading_keyword(term),
        places: Places::default(),
    };
    text::write(&mut tree, Node { term, depth: 0, toward_mark: mark.map(|_| 0) }, output)?;
    Ok(tree.places)
}

struct Written<'a, 'p> {
    /// The names of the binders still to come, and of those around the node being written.
    names: std::vec::IntoIter<Cow<'p, str>>,
    scope: Vec<Cow<'p, str>>,
    mark: &'a [Direction],
    keyword: Option<Term<'p>>,
    places: Places,
}

/// The fields of a [`Marked`] that are offsets in its text.
#[derive(Default)]
pub struct Places {
    pub mark: Range<usize>,
    pub breaks: Vec<usize>,
}

#[derive(Clone, Copy)]
struct Node<'p> {
    term: Term<'p>,
    depth: u32,
    /// The steps taken toward the mark, if this is on the way to it.
    toward_mark: Option<usize>,
}

impl<'p> Tree for Written<'_, 'p> {
    type Node = Node<'p>;

    fn shape(&self, node: Node<'p>) -> Shape<Node<'p>> {
        let child = |term, direction| Node {
            term,
            depth: node.depth + u32::from(direction == Direction::Body),
            toward_mark: node
                .toward_mark
                .filter(|&taken| self.mark.get(taken) == Some(&direction))
                .map(|taken| taken + 1),
        };
        match node.term.view() {
            View::Var(_) | View::Free(_) => Shape::Leaf,
            View::Abs(body) => Shape::Abs(child(body, Direction::Body)),
            View::App(function, argument) => {
                Shape::App(child(function, Direction::Function), child(argument, Direction::Argument))
            }
        }
    }

    fn is_marked(&self, node: Node<'p>) -> bool {
        node.toward_mark == Some(self.mark.len())
    }

    fn reach(&mut self, place: Place, output: &mut Output<'_>) {
        match place {
            Place::MarkStart => self.places.mark.start = output.offset(),
            Place::MarkEnd => self.places.mark.end = output.offset(),
            Place::Break => {
                self.places.breaks.push(output.offset());
                output.held += size_of::<usize>();
            }
        }
    }

    fn write_name(&mut self, Node { term, depth, .. }: Node<'p>, output: &mut Output<'_>) {
        match term.view() {
            View::Free(name) if self.keyword == Some(term) => output.push(&format!("({name})")),
            View::Free(name) if term.is_integer() => output.push_free(name),
            View::Free(name) => output.push_name(name.as_str()),
            View::Var(Index(index)) if index < depth => {
                output.push_name(&self.scope[(depth - 1 - index) as usize])
            }
            View::Var(Index(index)) => output.push_name(&format!("↑{}", index - depth)),
            View::Abs(_) | View::App(..) => {
                self.scope.truncate(depth as usize);
                self.scope.extend(self.names.next().inspect(|name| output.push_name(name)));
            }
        }
    }
}

/// The text of a term, in which one subterm may be marked.
pub struct Marked {
    pub text: String,
    /// The bytes of that subterm. It is empty if there is none.
    pub mark: Range<usize>,
    /// The offsets at which a new row may start, each just after a space.
    pub breaks: Vec<usize>,
}

impl Marked {
    /// The text before the mark, in it, and after it.
    pub fn parts(&self) -> [&str; 3] {
        let Range { start, end } = self.mark;
        [&self.text[..start], &self.text[start..end], &self.text[end..]]
    }

    /// The bytes from each break to the next.
    pub fn pieces(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [0].into_iter().chain(self.breaks.iter().copied());
        let ends = self.breaks.iter().copied().chain([self.text.len()]);
        starts.zip(ends).map(|(start, end)| start..end)
    }
}
