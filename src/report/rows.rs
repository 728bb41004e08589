//! A term that is broken into rows to fit a terminal, with carets under parts of it.

use std::ops::Range;

use unicode_width::UnicodeWidthStr;

use crate::print::Marked;

const FIRST_INDENT: &str = "  ";
const LATER_INDENT: &str = "    ";

/// The byte range of each row of `term`. A piece that is wider than `width` is left whole.
pub fn wrap(term: &Marked, width: usize) -> Vec<Range<usize>> {
    let mut rows = Vec::new();
    let mut start = 0;
    let mut columns = 0;
    for piece in term.pieces() {
        let text = &term.text[piece.clone()];
        if columns > 0 && columns + text.trim_end().width() > width {
            rows.push(start..piece.start - 1);
            start = piece.start;
            columns = 0;
        }
        columns += text.width();
    }
    rows.push(start..term.text.len());
    rows
}

/// One row of a term. Later rows are indented further than the first, so that they read back as one statement.
pub struct Row<'a> {
    text: &'a str,
    bytes: Range<usize>,
}

impl<'a> Row<'a> {
    pub fn all(term: &'a Marked, width: usize) -> Vec<Self> {
        wrap(term, width.saturating_sub(LATER_INDENT.len()))
            .into_iter()
            .map(|bytes| Self { text: &term.text, bytes })
            .collect()
    }

    pub fn has(&self, offset: usize) -> bool {
        self.bytes.contains(&offset)
    }

    /// The row's text before the bytes `mark` of the whole term, in them, and after them.
    pub fn parts(&self, mark: &Range<usize>) -> [String; 3] {
        let Range { start, end } = self.bytes;
        let from = mark.start.clamp(start, end);
        let to = mark.end.clamp(start, end);
        let indent = if start == 0 { FIRST_INDENT } else { LATER_INDENT };
        [
            format!("{indent}{}", &self.text[start..from]),
            self.text[from..to].into(),
            self.text[to..end].into(),
        ]
    }

    pub fn plain(&self) -> String {
        self.parts(&(0..0)).concat()
    }

    pub fn coloured(&self, mark: &Range<usize>) -> String {
        match self.parts(mark) {
            [before, marked, after] if !marked.is_empty() => {
                format!("{before}\u{1b}[4;36m{marked}\u{1b}[0m{after}")
            }
            parts => parts.concat(),
        }
    }

    /// A line with carets under this row's share of `mark`, if it has one. It is a comment, and so reads back.
    pub fn underline(&self, mark: &Range<usize>) -> Option<String> {
        let [before, marked, _] = self.parts(mark);
        (!marked.is_empty()).then(|| format!("{:1$}{2}", "--", before.width(), "^".repeat(marked.width())))
    }

    /// The underline of `mark` with a label, within `width` columns. The label goes after the carets if it fits, or
    /// else before them, or else the carets are cut short.
    pub fn labelled(&self, mark: &Range<usize>, label: &str, width: usize) -> String {
        let line = self.underline(mark).unwrap_or_default();
        let room = width.saturating_sub(label.width() + 2);
        let first_caret = line.find('^').unwrap_or(0);
        let whole = self.plain().width();
        if line.len() <= room {
            format!("{line:0$}  {label}", whole.min(room))
        } else if first_caret > label.width() + 4 {
            let padding = " ".repeat(first_caret - label.width() - 3);
            format!("--{padding}{label} {}", &line[first_caret..])
        } else {
            format!("{}  {label}", &line[..room.max(first_caret + 1).min(line.len())])
        }
    }
}
