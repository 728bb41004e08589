//! Tromp's lambda diagrams.
//!
//! An abstraction is a bar over its body. A variable is a line down from its binder's bar, or from its name
//! if it is free. An application is a link from the leftmost line of the argument to that of the function.

use unicode_width::UnicodeWidthStr;

use super::PrintError;
use super::output::Output;
use crate::term::{Index, Term, View};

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

/// The leftmost line of a subterm, which is drawn once its lower end is known.
struct Line {
    column: usize,
    top: isize,
    /// The first row below the subterm.
    bottom: isize,
}

enum Task<'p> {
    /// A subterm under this many binders.
    Draw(Term<'p>, isize),
    /// The bar of a finished abstraction, at this row.
    Bar(isize),
    Link,
}

pub fn write(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let (x, y) = (|column: usize| column * COLUMN, |row: isize| row * ROW as isize);
    let (mut path, mut labels, mut label_height) = (String::new(), String::new(), 0);
    let (mut tasks, mut lines, mut columns) = (vec![Task::Draw(term, 0)], Vec::<Line>::new(), 0);
    while let Some(task) = tasks.pop() {
        output.held = path.len() + labels.len() + size_of_val(&tasks[..]) + size_of_val(&lines[..]);
        output.tick()?;
        match (task, &mut lines[..]) {
            (Task::Draw(term, depth), _) => match term.view() {
                View::Abs(body) => tasks.extend([Task::Bar(depth), Task::Draw(body, depth + 1)]),
                View::App(function, argument) => {
                    tasks.extend([Task::Link, Task::Draw(argument, depth), Task::Draw(function, depth)])
                }
                leaf => {
                    let top = if let View::Var(Index(index)) = leaf {
                        (depth - 1 - index as isize).max(-1)
                    } else {
                        -1
                    };
                    if let View::Free(name) = leaf {
                        let text = escape(name.as_str());
                        labels += &format!(
                            r#"<text transform="translate({} {}) rotate(-90)">{text}</text>"#,
                            x(columns) + TEXT_OFFSET,
                            y(-1) - LABEL_GAP
                        );
                        label_height =
                            label_height.max(ROW + CHARACTER_WIDTH * name.as_str().width() + TEXT_OFFSET);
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
    let (width, height) = (x(columns - 1) + 2 * MARGIN, y(bottom) as usize + label_height + 2 * MARGIN);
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
    output.push(r#"" fill="none" stroke="black" stroke-width="4" stroke-linecap="square"/></g></svg>"#);
    Ok(())
}

/// One document that has each of these diagrams under its caption.
pub fn stack(captions: &[String], diagrams: &[String]) -> String {
    let (mut parts, mut width, mut height) = (String::new(), 0, 0);
    for (caption, diagram) in captions.iter().zip(diagrams) {
        // A diagram's first two quoted numbers are its width and its height.
        let mut sizes = diagram.split('"').filter_map(|part| part.parse::<usize>().ok());
        height += 2 * MARGIN;
        parts += &format!(r#"<text x="{MARGIN}" y="{}">{}</text>"#, height - TEXT_OFFSET, escape(caption));
        parts += &format!(r#"<g transform="translate(0 {height})">{diagram}</g>"#);
        width = width.max(sizes.next().unwrap_or(0)).max(2 * MARGIN + CHARACTER_WIDTH * caption.width());
        height += sizes.next().unwrap_or(0);
    }
    let size = format!(r#"width="{width}" height="{height}" viewBox="0 0 {width} {height}""#);
    let background = r#"<rect width="100%" height="100%" fill="white"/>"#;
    let font = r#"font-family="monospace" font-size="13""#;
    format!(r#"<svg xmlns="http://www.w3.org/2000/svg" {size} {font}>{background}{parts}</svg>"#)
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}
