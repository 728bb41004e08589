//! A result as a line of JSON.

use super::default::{is_better_shared, write_compactly};
use super::{Names, Writer, value};
use crate::counted::CompactTerm;
use crate::print::json::Record;
use crate::print::output::Output;
use crate::print::{PrintError, runs};
use crate::term::Term;

pub const WRITER: Writer = Writer::new(write).names(Names::Kept);

fn write(term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let size = term.size(&mut output.meter)?;
    let is_shortened = runs::is_shortened(runs::LARGEST_FOR_PIPE, term, output)?;
    let write = |term: Term<'_>, output: &mut Output<'_>| {
        let printer = output.printer;
        let is_numeral = term.as_numeral().is_some() || term.as_digits().is_some();
        let has_value = is_numeral || (value::is_value(term) && !is_better_shared(term));
        let record = Record {
            status: "ok",
            term: Some(printer.collect(|output| write_compactly(term, output))?),
            value: has_value.then(|| printer.collect(|output| value::write(term, output))).transpose()?,
            reason: None,
            size: Some(size.clone()),
            nodes: (!is_shortened).then(|| term.node_count()),
            steps: output.remarks.steps,
        };
        output.push(&record.into_object().to_string());
        Ok(())
    };
    if is_shortened { runs::shortened(term, output, &write) } else { runs::as_graph(term, output, &write) }
}
