//! What is said of an assertion that does not hold.

use crate::counted::CompactTerm;
use crate::options::Options;
use crate::print::{Format, Printer, Quoting};
use crate::source::{Diagnostic, Problem, Source, Span};
use crate::term::Term;

/// The characters that are quoted on each side of the place where two terms differ, so that both fit a line.
const WINDOW: usize = 24;

/// One side of an assertion.
pub struct Side<'a, 'p> {
    pub span: Span,
    /// Its normal form, if that was found.
    pub normal: Option<CompactTerm<'p>>,
    /// The user's names for that normal form.
    pub names: Vec<&'a str>,
}

/// `difference` is the Böhm trees of the sides, down to the first place where they differ. `is_defined` tells which
/// words the user has given a meaning of their own.
pub fn failed_assertion(
    source: &Source,
    sides: [Side<'_, '_>; 2],
    difference: Option<[Term<'_>; 2]>,
    is_defined: &dyn Fn(&str) -> bool,
    options: &Options,
) -> Diagnostic {
    let printer = |format| {
        Printer::new(format)
            .shortening_runs()
            .quoting(Quoting::All)
            .ascii(options.ascii)
            .reading(options.reading)
    };
    let mut diagnostic = Diagnostic::new(Problem::Assertion, "this assertion does not hold");
    for Side { span, normal, names } in sides {
        let name = names.iter().find(|&&name| name != source.slice(span));
        let label = normal.map(|normal| {
            let value = printer(Format::Value).brief(normal);
            // `λa b. b` has three readings, and a file that names it has chosen its own.
            let is_unclear = (!names.is_empty()
                && normal.as_plain().and_then(Term::as_boolean) == Some(false)
                && !names.contains(&&*value))
                || value
                    .split(|next: char| !next.is_ascii_digit())
                    .any(|digits| !names.contains(&digits) && is_defined(digits));
            let value = if is_unclear { printer(Format::Named).brief(normal) } else { value };
            match name.filter(|&&name| name != value) {
                Some(name) => format!("this is {name}: {value}"),
                None => format!("this is {value}"),
            }
        });
        diagnostic = diagnostic.at(source, span, label.unwrap_or_default());
    }
    diagnostic.with_help(difference.and_then(|trees| describe_difference(trees, options)))
}

fn describe_difference(trees: [Term<'_>; 2], options: &Options) -> Option<String> {
    let print = |tree| {
        Some(Printer::new(Format::Named).ascii(options.ascii).print(tree).ok()?.chars().collect::<Vec<_>>())
    };
    let texts = [print(trees[0])?, print(trees[1])?];
    let common = texts[0].iter().zip(&texts[1]).take_while(|(one, other)| one == other).count();
    let [one, other] = texts.map(|text| {
        let start = common.saturating_sub(WINDOW);
        let end = text.len().min(common + WINDOW);
        let mark = |is_cut| if is_cut { "[…]" } else { "" };
        format!("{}{}{}", mark(start > 0), String::from_iter(&text[start..end]), mark(end < text.len()))
    });
    Some(format!("they first differ where the left is `{one}` and the right is `{other}`"))
}
