//! Tromp's lambda diagrams.
//!
//! An abstraction is a bar over its body. A variable is a line down from its binder's bar, or from its name
//! if it is free. An application is a link from the leftmost line of the argument to that of the function.

use unicode_width::UnicodeWidthStr;

use super::{Comment, Names, Writer};
use crate::print::output::Output;
use crate::print::{PrintError, runs};
use crate::source::visible;
use crate::term::{Direction, Index, Position, Term, View};

pub const WRITER: Writer = Writer::new(|term, output| {
    runs::as_tree(term, output, &|term, output| write(term, None, output).map(drop))
})
.comment(Comment::Xml)
.names(Names::Kept);

/// The pixels from one column or row to the next.
const COLUMN: usize = 16;
const ROW: usize = 10;
/// The blank pixels around a diagram.
const MARGIN: usize = 12;
/// The pixels by which an abstraction's bar passes its outermost variables, so that a bar over one is visible.
const OVERHANG: usize = 4;
/// About the width of a character in the 13-pixel monospace font.
const CHARACTER_WIDTH: usize = 8;
/// The pixels from the middle of a line of text to its baseline, and around a label.
const TEXT_OFFSET: usize = 4;
/// The pixels between the top of a free variable's line and its name.
const LABEL_GAP: isize = 6;

/// The colour of a marked subterm. It is dark enough to be read as text on white.
const MARK_COLOUR: &str = "#c2410c";
/// The pixels from one row of text to the next.
const TEXT_ROW: usize = 18;

/// The leftmost line of a subterm, which is drawn once its lower end is known.
struct Line {
    column: usize,
    top: isize,
    /// The first row below the subterm.
    bottom: isize,
}

enum Task<'a, 'p> {
    /// A subterm under this many binders, with the way from it to the mark if that is inside it.
    Draw(Term<'p>, isize, Option<&'a [Direction]>),
    /// The end of the marked subterm, which began when the path had this length.
    EndMark(usize),
    /// The bar of a finished abstraction, at this row.
    Bar(isize),
    Link,
}

/// The size of a picture, in pixels.
#[derive(Clone, Copy, Debug)]
pub struct Size {
    width: usize,
    height: usize,
}

/// A diagram as a document of its own.
#[derive(Debug)]
pub struct Picture {
    pub svg: String,
    pub size: Size,
}

/// The subterm at `mark` is drawn in colour.
pub fn write(term: Term<'_>, mark: Option<&Position>, output: &mut Output<'_>) -> Result<Size, PrintError> {
    let x = |column: usize| column * COLUMN;
    let y = |row: isize| row * ROW as isize;
    let mut path = String::new();
    let mut labels = String::new();
    let mut label_height = 0;
    let mut tasks = vec![Task::Draw(term, 0, mark.map(Position::directions))];
    let mut marked = String::new();
    let mut lines = Vec::<Line>::new();
    let mut columns = 0;
    while let Some(task) = tasks.pop() {
        output.held = path.len() + labels.len() + size_of_val(&tasks[..]) + size_of_val(&lines[..]);
        output.tick()?;
        match (task, &mut lines[..]) {
            (Task::Draw(term, depth, Some([])), _) => {
                labels += &format!(r#"<g class="redex" fill="{MARK_COLOUR}">"#);
                tasks.extend([Task::EndMark(path.len()), Task::Draw(term, depth, None)]);
            }
            (Task::EndMark(start), [.., Line { column, top, bottom }]) => {
                labels += "</g>";
                marked = path.split_off(start) + &format!("M{} {}V{}", x(*column), y(*top), y(*bottom));
            }
            (Task::Draw(term, depth, way), _) => match term.view() {
                View::Abs(body) => tasks
                    .extend([Task::Bar(depth), Task::Draw(body, depth + 1, follow(way, Direction::Body))]),
                View::App(function, argument) => tasks.extend([
                    Task::Link,
                    Task::Draw(argument, depth, follow(way, Direction::Argument)),
                    Task::Draw(function, depth, follow(way, Direction::Function)),
                ]),
                leaf => {
                    let top = if let View::Var(Index(index)) = leaf {
                        (depth - 1 - index as isize).max(-1)
                    } else {
                        -1
                    };
                    if let View::Free(name) = leaf {
                        let name = visible(name.as_str());
                        let text = escape(&name);
                        labels += &format!(
                            r#"<text transform="translate({} {}) rotate(-90)">{text}</text>"#,
                            x(columns) + TEXT_OFFSET,
                            y(-1) - LABEL_GAP
                        );
                        label_height = label_height.max(ROW + CHARACTER_WIDTH * name.width() + TEXT_OFFSET);
                    }
                    lines.push(Line { column: columns, top, bottom: depth });
                    columns += 1;
                }
            },
            (Task::Bar(row), [.., body]) => {
                path += &format!(
                    "M{} {}h{}",
                    x(body.column) as isize - OVERHANG as isize,
                    y(row),
                    x(columns - 1 - body.column) + 2 * OVERHANG
                )
            }
            (Task::Link, [.., function, argument]) => {
                let row = function.bottom.max(argument.bottom);
                path +=
                    &format!("M{} {}V{}H{}", x(argument.column), y(argument.top), y(row), x(function.column));
                function.bottom = row + 1;
                lines.pop();
            }
            _ => {}
        }
    }
    let Line { top, bottom, .. } = lines[0];
    let width = x(columns - 1) + 2 * MARGIN;
    let height = y(bottom) as usize + label_height + 2 * MARGIN;
    output.push(&format!(
        r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}">"#
    ));
    output.push(&format!(
        r#"<rect width="100%" height="100%" fill="white"/><g transform="translate({MARGIN} {})" "#,
        MARGIN + label_height
    ));
    output.push(&format!(
        r#"font-family="monospace" font-size="13">{labels}<path d="M0 {}V{}"#,
        y(top),
        y(bottom)
    ));
    output.push(&path);
    let stroke =
        |colour| format!(r#"" fill="none" stroke="{colour}" stroke-width="4" stroke-linecap="square"/>"#);
    output.push(&stroke("black"));
    if !marked.is_empty() {
        output.push(&format!(r#"<path class="redex" d="{marked}{}"#, stroke(MARK_COLOUR)));
    }
    output.push("</g></svg>");
    Ok(Size { width, height })
}

/// The rest of `way`, if it starts in this direction.
fn follow(way: Option<&[Direction]>, direction: Direction) -> Option<&[Direction]> {
    way?.strip_prefix(&[direction])
}

/// Rows of text and diagrams, one under another, that become one document.
#[derive(Default)]
pub struct Stack {
    parts: String,
    width: usize,
    height: usize,
}

impl Stack {
    /// Adds a row, given as the text before its mark, in it, and after it.
    pub fn row(&mut self, parts: [&str; 3]) {
        let [before, marked, after] = parts.map(escape);
        let marked = if marked.is_empty() {
            marked
        } else {
            format!(r#"<tspan fill="{MARK_COLOUR}" text-decoration="underline">{marked}</tspan>"#)
        };
        self.height += TEXT_ROW;
        self.width = self.width.max(2 * MARGIN + CHARACTER_WIDTH * parts.concat().width());
        self.parts += &format!(
            r#"<text x="{MARGIN}" y="{}" xml:space="preserve">{before}{marked}{after}</text>"#,
            self.height
        );
    }

    pub fn picture(&mut self, Picture { svg, size }: &Picture) {
        self.parts += &format!(r#"<g transform="translate(0 {})">{svg}</g>"#, self.height + TEXT_OFFSET);
        self.width = self.width.max(size.width);
        self.height += TEXT_OFFSET + size.height;
    }

    pub fn footprint(&self) -> usize {
        self.parts.len()
    }

    pub fn finish(self) -> Picture {
        let Self { ref parts, width, .. } = self;
        let height = self.height + TEXT_OFFSET;
        let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
        let background = r#"<rect width="100%" height="100%" fill="white"/>"#;
        let font = r#"font-family="monospace" font-size="13""#;
        let svg =
            format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{background}{parts}</svg>"#);
        Picture { svg, size: Size { width, height } }
    }
}

/// `text` as the content of an element, in XML or HTML.
pub fn escape(text: &str) -> String {
    // XML has no way to write a control character.
    let is_forbidden =
        |next: char| (next.is_control() && !"\t\n".contains(next)) || matches!(next, '\u{fffe}' | '\u{ffff}');
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(is_forbidden, "\u{fffd}")
}
