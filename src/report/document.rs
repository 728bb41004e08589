//! The formats in which a whole run is one document, however many statements it has.

use std::io::{self, Write};

use super::Console;
use crate::options::Options;
use crate::print::{Format, SvgStack};
use crate::source::Diagnostic;

const PAGE: &str = include_str!("page.html");

/// Does `work` on a console that joins what it writes into one document, if the format needs that.
pub fn as_one_document<Value>(
    options: &Options,
    console: &mut dyn Console,
    work: impl FnOnce(&mut dyn Console) -> io::Result<Value>,
) -> io::Result<Value> {
    if options.graph || !matches!(options.format, Format::Svg | Format::Html) {
        return work(console);
    }
    let mut gatherer = Gatherer { console, bytes: Vec::new() };
    let value = work(&mut gatherer)?;
    let text = String::from_utf8_lossy(&gatherer.bytes);
    let document = match options.format {
        _ if text.is_empty() => String::new(),
        Format::Html => PAGE.replacen("<!-- results -->\n", &text, 1),
        _ => joined_svg(&text),
    };
    gatherer.console.write_all(document.as_bytes())?;
    gatherer.console.flush().map(|()| value)
}

/// One picture for these lines, each of which is a picture, a comment, or the answer to a comparison.
fn joined_svg(text: &str) -> String {
    let comment = |line: &'_ str| Some(line.strip_prefix("<!-- ")?.strip_suffix(" -->")?.to_owned());
    let is_picture = |line: &&str| line.starts_with("<svg ");
    // Comments may stand beside a document.
    match text.lines().filter(|line| comment(line).is_none()).take(2).collect::<Vec<_>>()[..] {
        [] => return text.to_owned(),
        [only] if is_picture(&only) => return text.to_owned(),
        _ => {}
    }
    let mut stack = SvgStack::default();
    for line in text.lines() {
        if is_picture(&line) {
            let mut sizes = line.split('"').filter_map(|part| part.parse::<usize>().ok());
            let size =
                crate::print::Size { width: sizes.next().unwrap_or(0), height: sizes.next().unwrap_or(0) };
            stack.picture(&crate::print::Picture { svg: line.to_owned(), size });
        } else {
            stack.row([comment(line).as_deref().unwrap_or(line), "", ""]);
        }
    }
    stack.finish().svg + "\n"
}

/// A console that holds the results back, and passes everything else on.
struct Gatherer<'a> {
    console: &'a mut dyn Console,
    bytes: Vec<u8>,
}

impl Write for Gatherer<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Console for Gatherer<'_> {
    fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        self.console.diagnostic(diagnostic);
    }

    fn note(&mut self, note: &str) {
        self.console.note(note);
    }

    fn set_busy(&mut self, is_busy: bool) {
        self.console.set_busy(is_busy);
    }
}
