//! Binary lambda calculus, in the characters 0 and 1.

use super::Writer;
use crate::print::output::Output;
use crate::print::{PrintError, runs};
use crate::term::{Index, Term, View};

pub const WRITER: Writer = Writer::new(|term, output| runs::as_tree(term, output, &write));

fn write(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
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
