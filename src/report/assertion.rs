//! What is said of an assertion that does not hold.

use crate::options::Options;
use crate::print::{Format, Printer, Quoting};
use crate::source::{Diagnostic, Problem, Source, Span};
use crate::term::Term;

/// The characters that are quoted on each side of the place where two terms differ, so that both fit a line.
const WINDOW: usize = 24;

/// `normals` are those normal forms of the two sides that were found. `difference` is their Böhm trees down to
/// the first place where they differ.
pub fn failed_assertion(
    source: &Source,
    sides: [Span; 2],
    normals: [Option<Term<'_>>; 2],
    difference: Option<[Term<'_>; 2]>,
    options: &Options,
) -> Diagnostic {
    let printer = Printer::new(Format::Value)
        .knowing_runs()
        .quoting(Quoting::All)
        .ascii(options.ascii)
        .reading(options.reading);
    let mut diagnostic = Diagnostic::new(Problem::Assertion, "this assertion does not hold");
    for (span, normal) in sides.into_iter().zip(normals) {
        let label = normal.map(|normal| format!("this is {}", printer.brief(normal)));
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
        let (start, end) = (common.saturating_sub(WINDOW), text.len().min(common + WINDOW));
        let mark = |is_cut| if is_cut { "[…]" } else { "" };
        format!("{}{}{}", mark(start > 0), String::from_iter(&text[start..end]), mark(end < text.len()))
    });
    Some(format!("they first differ where the left is `{one}` and the right is `{other}`"))
}
