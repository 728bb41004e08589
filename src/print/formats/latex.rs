//! A term as a formula of LaTeX. Its symbols come from the [spelling](crate::print::output::Spelling).

use super::{Comment, Names, Writer, named};
use crate::print::output::Output;
use crate::print::{PrintError, runs};
use crate::term::Term;

pub const WRITER: Writer = Writer::new(|term, output| runs::as_tree(term, output, &write))
    .comment(Comment::Percent)
    .names(Names::AsWritten);

fn write(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    output.push(r"\ensuremath{");
    named::write(term, output)?;
    output.push("}");
    Ok(())
}
