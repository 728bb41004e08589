//! The grammar's actions. They resolve each name to its scope and write postfix code.

use std::cell::Cell;

use unicode_normalization::UnicodeNormalization;

use super::script::{Expression, Mention, Operation, Script, Statement};
use crate::rewrite::hole_name;
use crate::source::{Source, Span};

pub struct Builder<'s> {
    source: &'s Source,
    /// The bytes in use, for the token stream to check against the limit.
    footprint: &'s Cell<usize>,
    script: Script,
    scopes: Vec<Scope>,
    /// The innermost scope of each symbol.
    innermost: Vec<Option<u32>>,
    /// The first scope of each open list.
    lists: Vec<u32>,
    previous: Expression,
}

struct Scope {
    name: Mention,
    shadowed: Option<u32>,
    is_used: bool,
    /// The lengths of the script's operations and mentions when it opened.
    operation: usize,
    mention: usize,
}

impl<'s> Builder<'s> {
    pub fn new(source: &'s Source, footprint: &'s Cell<usize>) -> Self {
        let (script, scopes, innermost, lists, previous) = Default::default();
        Self { source, footprint, script, scopes, innermost, lists, previous }
    }

    pub fn finish(self) -> Script {
        self.script
    }

    pub fn statement(&mut self, statement: Statement) {
        self.script.statements.push(statement);
    }

    /// Everything written since the last expression.
    pub fn expression(&mut self, span: Span) -> Expression {
        self.previous = Expression {
            span,
            operations: (self.previous.operations.1, self.script.operations.len() as u32),
            mentions: (self.previous.mentions.1, self.script.mentions.len() as u32),
        };
        self.previous
    }

    pub fn mention(&mut self, span: Span) -> Mention {
        let name = self.source.slice(span);
        let symbol = if name.is_ascii() {
            self.script.intern(name)
        } else {
            self.script.intern(&name.nfc().collect::<String>())
        };
        self.innermost.resize(self.script.symbols.len(), None);
        Mention { symbol, span }
    }

    fn write(&mut self, operation: Operation) {
        self.script.operations.push(operation);
        if self.script.operations.len().is_multiple_of(256) {
            let scopes = self.scopes.len() * 4 * size_of::<Scope>();
            self.footprint.set(self.source.text.len() + self.script.footprint() + scopes);
        }
    }

    pub fn variable(&mut self, span: Span) {
        let mention = self.mention(span);
        match self.innermost[mention.symbol.0 as usize] {
            Some(scope) => {
                self.scopes[scope as usize].is_used = true;
                self.write(Operation::Local(scope));
            }
            None => {
                self.script.mentions.push(mention);
                self.write(Operation::Global(mention.symbol));
            }
        }
    }

    /// Writes a pattern variable that has no arguments.
    pub fn hole(&mut self, span: Span) {
        let hole = self.open_hole(span);
        self.close_hole(hole, 0);
    }

    /// Writes a pattern variable, and returns where its operation and its mention are.
    pub fn open_hole(&mut self, span: Span) -> (usize, usize) {
        let bracket = u32::from(self.source.slice(span).ends_with('['));
        self.variable(Span::new(span.start, span.end - bracket));
        (self.script.operations.len() - 1, self.script.mentions.len() - 1)
    }

    /// Gives a pattern variable its final name, now that its arguments are counted.
    pub fn close_hole(&mut self, (operation, mention): (usize, usize), arguments: usize) {
        let name = hole_name(&self.script.name(self.script.mentions[mention].symbol)[1..], arguments);
        let symbol = self.script.intern(&name);
        self.script.mentions[mention].symbol = symbol;
        self.script.operations[operation] = Operation::Global(symbol);
    }

    pub fn apply(&mut self) {
        self.write(Operation::Apply);
    }

    fn open(&mut self, name: Mention, is_visible: bool, operation: Operation) {
        self.innermost.resize(self.script.symbols.len(), None);
        let innermost = &mut self.innermost[name.symbol.0 as usize];
        let shadowed = if is_visible { innermost.replace(self.scopes.len() as u32) } else { *innermost };
        let (operation_count, mention) = (self.script.operations.len(), self.script.mentions.len());
        self.scopes.push(Scope { name, shadowed, is_used: !is_visible, operation: operation_count, mention });
        self.write(operation);
    }

    fn close(&mut self, operation: Operation) -> Scope {
        let scope = self.scopes.pop().expect("the grammar closes only what it opened");
        self.innermost[scope.name.symbol.0 as usize] = scope.shadowed;
        self.write(operation);
        scope
    }

    pub fn open_binder(&mut self, span: Span) {
        let name = self.mention(span);
        self.open(name, true, Operation::OpenBinder(name.symbol));
    }

    pub fn close_binders(&mut self, count: usize) {
        for _ in 0..count {
            let scope = self.close(Operation::CloseBinder);
            if !scope.is_used {
                self.note_run_together(&scope);
            }
        }
    }

    /// Notes `\xy. x`, whose writer probably meant two binders.
    fn note_run_together(&mut self, scope: &Scope) {
        let binder = self.script.name(scope.name.symbol);
        if binder.chars().nth(1).is_some() && binder.chars().all(char::is_alphabetic) {
            let mut body =
                self.script.mentions[scope.mention..].iter().take(16).map(|mention| mention.symbol);
            let found =
                body.find(|&symbol| self.script.name(symbol).chars().all(|letter| binder.contains(letter)));
            self.script.run_together.extend(found.map(|symbol| (scope.name, symbol)));
        }
    }

    pub fn open_let(&mut self, span: Span) {
        let name = self.mention(span);
        self.open(name, true, Operation::OpenLet { name: name.symbol, is_recursive: false });
    }

    /// Ends the value of the innermost `let`, which is recursive if its name has been used already.
    pub fn define_let(&mut self) {
        if let Some(scope) = self.scopes.last() {
            self.script.operations[scope.operation] =
                Operation::OpenLet { name: scope.name.symbol, is_recursive: scope.is_used };
        }
        self.write(Operation::DefineLet);
    }

    pub fn close_lets(&mut self, count: usize) {
        (0..count).for_each(|_| _ = self.close(Operation::CloseLet));
    }

    /// `[a, b]` is `\c n. c a (c b n)`, where no item can see `c` or `n`.
    pub fn open_list(&mut self) {
        let cons = self.scopes.len() as u32;
        self.lists.push(cons);
        for name in ["c", "n"] {
            let symbol = self.script.intern(name);
            self.open(Mention { symbol, span: Span::default() }, false, Operation::OpenBinder(symbol));
        }
        self.write(Operation::Local(cons));
    }

    /// Applies the `c` that was written ahead of the item, and writes one ahead of the next.
    pub fn list_item(&mut self) {
        self.apply();
        self.write(Operation::Local(self.lists.last().copied().unwrap_or_default()));
    }

    pub fn close_list(&mut self, items: usize) {
        // No item came after the last `c`, so `n` takes its place.
        self.script.operations.pop();
        let cons = self.lists.pop().unwrap_or_default();
        self.write(Operation::Local(cons + 1));
        (0..items).for_each(|_| self.apply());
        self.close_binders(2);
    }
}
