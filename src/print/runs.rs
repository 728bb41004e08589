//! Long runs of one function, in their short spelling: a numeral as its digits, and any other as `N f x`.
//!
//! The term is copied to a scratch pool in the spelling that suits the format and the term's size, and is then printed
//! as any other.

use std::iter::successors;

use super::output::Output;
use super::{Format, MAX_TREE, PrintError, Printer, Remarks};
use crate::budget::Stop;
use crate::counted::{Counted, Spelling};
use crate::term::{Pool, Term, TermSet};

/// The largest tree whose runs are written out for a pipe, which is a few hundred megabytes of text.
const LARGEST_FOR_PIPE: u32 = 100_000_000;
/// The same where the text is cut for a terminal: about four rows.
const LARGEST_FOR_TERMINAL: u32 = 160;
/// A shorter run can be counted at a glance.
const LEAST_SHORTENED: u32 = 10;

fn largest_written_out(printer: &Printer) -> u32 {
    let is_for_people = printer.cut_at.is_some() && matches!(printer.format, Format::Default | Format::Value);
    if is_for_people { LARGEST_FOR_TERMINAL } else { LARGEST_FOR_PIPE }
}

fn has_short_spelling(format: Format) -> bool {
    matches!(format, Format::Default | Format::Shared | Format::Json | Format::Value)
}

/// Whether `term` has folded runs, or written ones that are to be shortened.
pub fn need_respelling(printer: &Printer, term: Term<'_>) -> bool {
    let is_long_run = |term| {
        let inner =
            |&(function, argument): &_| Term::as_application(argument).filter(|inner| inner.0 == function);
        successors(Term::as_application(term), inner).nth(LEAST_SHORTENED as usize - 1).is_some()
    };
    let is_large = has_short_spelling(printer.format) && term.capped_size() > largest_written_out(printer);
    term.has_folded_numeral() || (is_large && term.distinct(|_| true).any(is_long_run))
}

pub fn write(
    printer: &Printer,
    term: Term<'_>,
    remarks: Remarks<'_>,
    output: &mut Output<'_>,
) -> Result<(), PrintError> {
    let mut counted = Counted::new(printer.limits.clone());
    let root = counted.import(term)?;
    let size = counted.size(root)?;
    let is_large = size > largest_written_out(printer).into();
    Pool::scope(|scratch| {
        let mut spelled = |spelling| counted.export(root, scratch, spelling);
        let term = match printer.format {
            Format::Size => {
                output.push(&size.to_string());
                return Ok(());
            }
            Format::Json if is_large => {
                let nodes = (!term.has_folded_numeral()).then(|| term.node_count());
                let short = spelled(Spelling::Digits(LEAST_SHORTENED))?;
                return printer.write_json(short, size, nodes, remarks.steps, output);
            }
            format if is_large && has_short_spelling(format) => spelled(Spelling::Digits(LEAST_SHORTENED))?,
            Format::Value => match spelled(Spelling::Digits(LEAST_SHORTENED))? {
                short if has_only_values(short) => short,
                _ => spelled(Spelling::WrittenOut)?,
            },
            format if format != Format::Dot && size > MAX_TREE.into() => return Err(PrintError::LongRun),
            _ => match spelled(Spelling::WrittenOut) {
                Err(Stop::Memory) if is_large => return Err(PrintError::LongRun),
                written => written?,
            },
        };
        printer.emit_as_spelled(term, remarks, output)
    })
}

/// Whether [`Format::Value`] writes `term` with no λ, and so writes the same in either spelling.
fn has_only_values(term: Term<'_>) -> bool {
    let mut pending = vec![term];
    let mut seen = TermSet::default();
    while let Some(term) = pending.pop() {
        let is_leaf = term.as_free().is_some() || term.as_numeral().is_some() || term.as_boolean().is_some();
        if !is_leaf && seen.insert(term) {
            let Some(parts) =
                term.as_pair().map(|(first, second)| vec![first, second]).or_else(|| term.as_list())
            else {
                return false;
            };
            pending.extend(parts);
        }
    }
    true
}
