//! Terms as the numerals, booleans, lists and pairs that they encode.

use indexmap::IndexSet;

use super::{Names, Writer, named};
use crate::counted::CompactTerm;
use crate::print::output::Output;
use crate::print::{MAX_TREE, PrintError, Printer, Reading, Remarks, runs};
use crate::term::{Term, TermSet};

pub const WRITER: Writer = Writer::new(write_result).names(Names::Kept);

/// A comment spells out a list or a pair only up to this many bytes. A longer one is summarized.
const LONGEST_COMMENT: usize = 20_000;
/// A comment gives at most this many meanings, so that it stays short when many names are equal.
const MOST_MEANINGS: usize = 3;

pub fn is_value(term: Term<'_>) -> bool {
    term.as_numeral().is_some()
        || term.as_boolean().is_some()
        || term.as_pair().is_some()
        || term.as_list().is_some()
}

enum Task<'p> {
    Term(Term<'p>),
    Text(&'static str),
}

fn write_result(term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let write_tree = |term: Term<'_>, output: &mut Output<'_>| match term.capped_size() {
        ..=MAX_TREE => write(term, output),
        _ => Err(PrintError::TooLarge),
    };
    if runs::is_shortened(runs::largest_for_reader(output), term, output)? {
        return runs::shortened(term, output, &write_tree);
    }
    if term.as_plain().is_some() {
        return runs::as_graph(term, output, &write_tree);
    }
    // A numeral is its digits in either spelling, and need not be written out for that.
    runs::shortened(term, output, &|short, output| {
        if has_only_values(short) { write(short, output) } else { runs::as_graph(term, output, &write_tree) }
    })
}

/// Whether `term` is written with no λ.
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

pub fn write(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let mut tasks = vec![Task::Term(term)];
    while let Some(task) = tasks.pop() {
        output.tick()?;
        let term = match task {
            Task::Term(term) => term,
            Task::Text(text) => {
                output.push(text);
                continue;
            }
        };
        if let Some(truth) = term.as_boolean() {
            output.push(if truth { "true" } else { spell_false(output.printer.reading) });
        } else if let Some(number) = term.as_numeral() {
            output.push_number(number);
        } else if let Some(digits) = term.as_digits() {
            output.push(digits.trim_start_matches('0'));
        } else if let Some((first, second)) = term.as_pair() {
            output.push("(");
            tasks.extend([Task::Text(")"), Task::Term(second), Task::Text(", "), Task::Term(first)]);
        } else if let Some(items) = term.as_list() {
            output.push("[");
            tasks.push(Task::Text("]"));
            tasks.extend(
                items.into_iter().rev().flat_map(|item| [Task::Text(", "), Task::Term(item)]).skip(1),
            );
        } else {
            named::write(term, output)?;
        }
    }
    Ok(())
}

/// What `term` is: by the user's names for it, as a value, and by the prelude's names.
pub fn meanings(term: Term<'_>, printer: &Printer, remarks: Remarks<'_>) -> Result<Vec<String>, PrintError> {
    let mut values = Vec::new();
    if term.as_boolean() == Some(false) {
        let readings = [printer.reading, Reading::Numeral, Reading::Bool, Reading::List];
        values.extend(readings.map(|reading| spell_false(reading).to_owned()));
    } else if is_value(term) {
        let brief = printer.clone().cut_at(printer.cut_at.unwrap_or(usize::MAX).min(LONGEST_COMMENT));
        values.push(match brief.collect(|output| write(term, output)) {
            Err(PrintError::Cut) => {
                term.as_list().map_or("a pair".to_owned(), |items| format!("a list of {}", items.len()))
            }
            text => text?,
        });
    }
    // However many names the term has, one place is left for its value.
    let own_names = remarks.own_names.iter().take(MOST_MEANINGS - values.len().min(1));
    let mut meanings: IndexSet<String> = own_names.map(ToString::to_string).collect();
    meanings.extend(values);
    meanings.extend(remarks.prelude_names.iter().map(ToString::to_string));
    Ok(meanings.into_iter().take(MOST_MEANINGS).collect())
}

fn spell_false(reading: Reading) -> &'static str {
    match reading {
        Reading::Numeral => "0",
        Reading::Bool => "false",
        Reading::List => "[]",
    }
}
