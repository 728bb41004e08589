//! A term as a part of a web page: its text, and its Tromp diagram. `report` puts the page around it.

use super::svg::{Picture, escape};
use super::{Comment, Names, Writer};
use crate::counted::CompactTerm;
use crate::print::output::Output;
use crate::print::{Format, PrintError, Printer, Remarks, runs};
use crate::term::{Position, Term};

pub const WRITER: Writer = Writer::new(write).comment(Comment::Html).names(Names::Kept);

/// A larger diagram is a grey smear on any screen.
const LARGEST_DRAWN: u32 = 3_000;
/// The text of a result is cut after about this many bytes, which is several screens.
const LONGEST_TEXT: usize = 20_000;
const CUT_NOTE: &str = "cut short for the page; the format `named` has all of it";

/// A result, with the comment that the default format gives it.
fn write(term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let printer = output.printer;
    let plain = Printer { format: Format::Default, ..printer.clone() }.cut_at(LONGEST_TEXT);
    let text = escape(&plain.print_result(term, Remarks { cut_note: Some(CUT_NOTE), ..output.remarks })?);
    let is_drawn = !runs::is_larger_than(LARGEST_DRAWN, term, output)?;
    let diagram = is_drawn.then(|| printer.picture(term, None)).transpose()?;
    output.push(&figure(&text, diagram));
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
    let draw = || printer.picture(term.into(), mark);
    let diagram = (term.capped_size() <= LARGEST_DRAWN).then(draw).transpose()?;
    Ok(figure(&text, diagram))
}

fn figure(text: &str, diagram: Option<Picture>) -> String {
    let diagram = diagram
        .map_or_else(|| Comment::Html.around("This term is too large to draw."), |picture| picture.svg);
    format!(r#"<figure><pre>{text}</pre><div class="diagram">{diagram}</div></figure>"#)
}
