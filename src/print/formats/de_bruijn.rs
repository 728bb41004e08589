//! Terms with indices in place of names.

use std::marker::PhantomData;

use super::{Names, Writer, named};
use crate::print::output::Output;
use crate::print::text::{self, Shape, Tree};
use crate::print::{PrintError, runs};
use crate::term::{Index, Term, View};

pub const WRITER: Writer =
    Writer::new(|term, output| runs::as_tree(term, output, &write)).names(Names::KeptButNumerals);

struct DeBruijn<'p>(PhantomData<Term<'p>>);

impl<'p> Tree for DeBruijn<'p> {
    type Node = (Term<'p>, u32);
    const NAMES_BINDERS: bool = false;

    fn shape(&self, node: Self::Node) -> Shape<Self::Node> {
        named::shape(node)
    }

    fn write_name(&mut self, (term, _): Self::Node, output: &mut Output<'_>) {
        match term.view() {
            View::Var(Index(index)) => output.push_number(index),
            View::Free(name) => output.push_free(name),
            View::Abs(_) | View::App(..) => {}
        }
    }
}

fn write(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    text::write(&mut DeBruijn(PhantomData), (term, 0), output)
}
