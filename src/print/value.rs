//! Terms as the numerals, booleans, lists and pairs that they encode.

use super::output::Output;
use super::{PrintError, Printer, Reading, named};
use crate::term::Term;

/// A comment spells out a list or a pair only up to this many bytes.
const LONGEST_COMMENT: usize = 20_000;
/// A comment gives at most this many defined names.
const MOST_NAMES: usize = 3;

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

pub fn write(term: Term<'_>, reading: Reading, output: &mut Output<'_>) -> Result<(), PrintError> {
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
            output.push(match reading {
                _ if truth => "true",
                Reading::Numeral => "0",
                Reading::Bool => "false",
                Reading::List => "[]",
            });
        } else if let Some(number) = term.as_numeral() {
            output.push_number(number);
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

/// What `term` is, as a value and as one of the definitions `names`.
pub fn meanings(term: Term<'_>, printer: &Printer, names: &[&str]) -> Result<Vec<String>, PrintError> {
    let mut meanings = Vec::new();
    if term.as_boolean() == Some(false) {
        meanings.extend(["0", "false", "[]"].map(String::from));
    } else if is_value(term) {
        let brief = printer.clone().cut_at(printer.cut_at.unwrap_or(usize::MAX).min(LONGEST_COMMENT));
        meanings.push(match brief.collect(|output| write(term, printer.reading, output)) {
            Err(PrintError::Cut) => {
                term.as_list().map_or("a pair".to_owned(), |items| format!("a list of {}", items.len()))
            }
            text => text?,
        });
    }
    let is_new = |name: &&&str| !meanings.iter().any(|meaning| meaning == *name);
    let names: Vec<String> = names.iter().filter(is_new).take(MOST_NAMES).map(ToString::to_string).collect();
    Ok([meanings, names].concat())
}
