//! The format for people: a term with names, or with `let`s if those pay, and a comment that says what it is.

use super::{Names, Writer, named, shared, value};
use crate::counted::CompactTerm;
use crate::print::output::Output;
use crate::print::{MAX_TREE, PrintError, cut_note, runs};
use crate::term::Term;

pub const WRITER: Writer = Writer::new(write).names(Names::AsWritten);

/// A tree of up to this many nodes is written in full, since that is easier to read than `let`s.
const LARGEST_UNSHARED: u32 = 100_000;
/// A larger tree is written with `let`s only if it has this many times the nodes of its graph, so that they pay.
const LEAST_SHARING_FACTOR: usize = 10;

fn write(term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let (is_cut, mut comment) = write_without_comment(term, output)?;
    if is_cut {
        comment.push(output.remarks.cut_note.map_or_else(|| cut_note("--format named"), str::to_owned));
    }
    if !comment.is_empty() {
        output.push("  -- ");
        output.push(&comment.join(", "));
    }
    Ok(())
}

/// Returns whether the text was cut, and what the term is.
pub fn write_without_comment(
    term: CompactTerm<'_>,
    output: &mut Output<'_>,
) -> Result<(bool, Vec<String>), PrintError> {
    runs::shortened_above(runs::largest_for_reader(output), term, output, &|term, output| {
        let is_cut = match write_compactly(term, output) {
            Ok(()) => false,
            Err(PrintError::Cut) => true,
            Err(error) => return Err(error),
        };
        let meanings = value::meanings(term, output.printer, output.remarks)?;
        if is_cut {
            output.push("…");
        }
        Ok((is_cut, meanings))
    })
}

pub fn is_better_shared(term: Term<'_>) -> bool {
    let size = term.capped_size();
    size > MAX_TREE || (size > LARGEST_UNSHARED && size as usize >= LEAST_SHARING_FACTOR * term.node_count())
}

pub fn write_compactly(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    if is_better_shared(term) { shared::write(term, output) } else { named::write(term, output) }
}
