//! The statements that a later line can still continue.
//!
//! In a file, whether a statement has ended depends on what follows: an indented line continues it, and an `in`
//! turns `let a = b` into the start of a term. The REPL cannot wait for that, so it runs each statement as soon
//! as it is complete. If a later line does continue it, the statement is withdrawn and read again with that line.

use std::sync::Arc;

use crate::scope::{Module, Undo};
use crate::syntax::{Dialect, extents, unmatched};
use crate::term::Stored;

/// The last statement, and those before it back to the first `let` that has no `in`.
#[derive(Debug, Default)]
pub struct Recent {
    statements: Vec<RecentStatement>,
    /// Whether an indented line may continue the last statement, and if so that statement's dialect.
    open: Option<Dialect>,
}

#[derive(Debug)]
struct RecentStatement {
    /// With the indentation of its first line, and any `;` after it.
    text: String,
    is_bare_let: bool,
    effect: Effect,
}

/// What a statement did, so that it can be undone.
#[derive(Debug)]
pub enum Effect {
    Imported,
    Declared(Undo),
    /// An assertion or a derivation was checked, and kept for `:save`.
    Checked,
    /// The statement was evaluated. This is what `it` stood for before.
    Answered(Option<Arc<Stored>>),
}

impl Recent {
    /// The number of the first statement that `text` continues, if there is one.
    pub fn continued_by(&self, text: &str) -> Option<usize> {
        if let Some(outer_lets) = unmatched(text).ins.checked_sub(1) {
            let lets = self.statements.iter().enumerate().filter(|(_, statement)| statement.is_bare_let);
            return lets.map(|(number, _)| number).nth_back(outer_lets);
        }
        let last = self.statements.len().checked_sub(1)?;
        let dialect = self.open?;
        let first = *extents(&self.joined(last, text), dialect).first()?;
        (first.span.end as usize > self.statements[last].text.len()).then_some(last)
    }

    /// The statements from the one with this number on, and then `text`.
    pub fn joined(&self, first: usize, text: &str) -> String {
        self.statements[first..].iter().flat_map(|statement| [&statement.text, "\n"]).chain([text]).collect()
    }

    /// Forgets the statements from the one with this number on, and returns what they did.
    pub fn withdraw(&mut self, first: usize) -> impl Iterator<Item = Effect> {
        self.statements.drain(first..).map(|statement| statement.effect)
    }

    /// Keeps an indented line from continuing the last statement, because other input has come between them.
    pub fn close(&mut self) {
        self.open = None;
    }

    /// Adds the statements of `module`, which had these effects.
    pub fn record(&mut self, module: &Module, effects: Vec<Effect>) {
        let dialect = module.script.dialect;
        for (extent, effect) in extents(&module.source.text, dialect).into_iter().zip(effects) {
            if self.statements.first().is_some_and(|first| !first.is_bare_let) {
                self.statements.clear();
            }
            let indent = " ".repeat(extent.indent as usize);
            let end = if extent.has_semicolon { ";" } else { "" };
            let text = format!("{indent}{}{end}", module.source.slice(extent.span));
            self.statements.push(RecentStatement { text, is_bare_let: extent.is_bare_let, effect });
            self.open = Some(dialect);
        }
    }
}
