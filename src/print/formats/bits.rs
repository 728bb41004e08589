//! The length of a term in binary lambda calculus, found without writing it out.

use super::Writer;
use crate::counted::CompactTerm;
use crate::print::PrintError;
use crate::print::output::Output;
use crate::term::{Index, View};

pub const WRITER: Writer = Writer::new(write);

fn write(term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    if let Some(name) = term.free_names().next() {
        return Err(PrintError::FreeVariable(name.to_string()));
    }
    // Each node has two bits, and a variable has its index in unary as well.
    let bits = term.sum(&mut output.meter, |node| match node {
        View::Var(Index(index)) => 2 + u64::from(index),
        _ => 2,
    })?;
    output.push(&bits.to_string());
    Ok(())
}
