//! The number of nodes in a term's written-out tree.

use super::{Names, Writer};
use crate::counted::CompactTerm;
use crate::print::PrintError;
use crate::print::output::Output;

pub const WRITER: Writer = Writer::new(write).names(Names::Kept);

fn write(term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let size = term.size(&mut output.meter)?;
    output.push(&size.to_string());
    Ok(())
}
