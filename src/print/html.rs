//! A term as a part of a web page: its text, and its Tromp diagram. `report` puts the page around it.

use super::output::Output;
use super::svg::escape;
use super::{Format, PrintError, Printer, Remarks};
use crate::term::{Position, Term};

/// A larger diagram is a grey smear on any screen.
const LARGEST_DRAWN: u32 = 3_000;
/// The text of a result is cut after about this many bytes, which is several screens.
const LONGEST_TEXT: usize = 20_000;
const CUT_NOTE: &str = "cut short for the page; the format `named` has all of it";

/// A result, with the comment that the default format gives it.
pub fn write(
    printer: &Printer,
    term: Term<'_>,
    remarks: Remarks<'_>,
    output: &mut Output<'_>,
) -> Result<(), PrintError> {
    let plain = Printer { format: Format::Default, ..printer.clone() }.cut_at(LONGEST_TEXT);
    let remarks = Remarks { cut_note: Some(CUT_NOTE), ..remarks };
    let mut text = Vec::new();
    plain.write_result(term, remarks, &mut text)?;
    output.push(&figure(printer, &escape(&String::from_utf8_lossy(&text)), term, None)?);
    Ok(())
}

/// A term of a derivation, with its names as they were written and its redex marked.
pub fn step(printer: &Printer, term: Term<'_>, mark: Option<&Position>) -> Result<String, PrintError> {
    let text = if term.capped_size() > LARGEST_DRAWN {
        escape(&Printer { format: Format::Named, ..printer.clone() }.brief(term))
    } else {
        match (Printer { format: Format::Named, ..printer.clone() }).marked(term, mark)?.parts().map(escape) {
            [before, marked, after] if !marked.is_empty() => format!("{before}<mark>{marked}</mark>{after}"),
            parts => parts.concat(),
        }
    };
    figure(printer, &text, term, mark)
}

fn figure(
    printer: &Printer,
    text: &str,
    term: Term<'_>,
    mark: Option<&Position>,
) -> Result<String, PrintError> {
    let diagram = if term.capped_size() > LARGEST_DRAWN || (printer.knows_runs && term.has_folded_numeral()) {
        r#"<p class="note">This term is too large to draw.</p>"#.to_owned()
    } else {
        Printer { format: Format::Svg, ..printer.clone() }.marked(term, mark)?.0
    };
    Ok(format!(r#"<figure><pre>{text}</pre><div class="diagram">{diagram}</div></figure>"#))
}
