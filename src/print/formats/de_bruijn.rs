//! The formats with indices in place of names.

use std::marker::PhantomData;

use super::named;
use crate::print::PrintError;
use crate::print::output::Output;
use crate::print::text::{self, Shape, Tree};
use crate::term::{Index, Term, View};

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

pub fn write_de_bruijn(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    text::write(&mut DeBruijn(PhantomData), (term, 0), output)
}

pub fn write_blc(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    if let Some(name) = term.free_names().first() {
        return Err(PrintError::FreeVariable(name.to_string()));
    }
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        output.tick()?;
        match term.view() {
            View::Var(Index(index)) => {
                output.push_repeated("1", index as usize);
                output.push("10");
            }
            View::Abs(body) => {
                output.push("00");
                pending.push(body);
            }
            View::App(function, argument) => {
                output.push("01");
                pending.extend([argument, function]);
            }
            View::Free(_) => {}
        }
    }
    Ok(())
}
