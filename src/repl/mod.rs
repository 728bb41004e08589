//! The REPL, with no terminal: lines go in, and results and messages go to a [`Console`].

mod commands;
mod files;
mod help;
mod scope;
mod settings;
mod stepping;

use std::io;
use std::sync::Arc;

use crate::module::file::Module;
use crate::module::hints;
use crate::module::load::{self, Loader};
use crate::options::{Notation, Options};
use crate::report::console::Console;
use crate::run::evaluate::Last;
use crate::run::{BddOptions, batch};
use crate::source::{Diagnostic, Input, Problem};
use crate::syntax::{self, Statement};
pub use help::Completion;
use scope::Scope;
use stepping::Stepping;

/// What messages call typed text.
const TYPED: &str = "<input>";

/// With more definitions than this, a new one is checked when it is first used and not when it is made.
const MOST_CHECKED_AT_ONCE: usize = 500;

/// What the REPL waits for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Prompt {
    /// A statement or a command.
    Ready,
    /// The same, and an empty line takes a step.
    Stepping,
    /// The rest of an unfinished one.
    Continuation,
    /// Nothing: the user has quit.
    Quit,
}

/// An interactive session.
///
/// ```
/// use lamnorm::session::{Options, Repl, Transcript};
///
/// let (mut repl, mut transcript) = (Repl::new(Options::default()), Transcript::default());
/// repl.feed("twice = \\f x. f (f x)\ntwice g y", &mut transcript).unwrap();
/// assert_eq!(transcript.text(), "g (g y)\n");
/// ```
#[derive(Debug)]
pub struct Repl {
    options: Options,
    bdd_options: BddOptions,
    scope: Scope,
    last: Last,
    stepping: Option<Stepping>,
    /// Input that is not finished yet.
    pending: String,
    /// The last input, if it made a definition that an indented line may go on with.
    definition: Option<String>,
    has_quit: bool,
}

/// Why a line was not carried out.
enum Failure {
    Refused(Diagnostic),
    Io(io::Error),
}

impl From<Diagnostic> for Failure {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Refused(diagnostic)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Io(error)
    }
}

fn refusal(message: impl Into<String>, help: impl Into<String>) -> Failure {
    Diagnostic::new(Problem::Meaning, message).with_help(Some(help)).into()
}

impl Repl {
    /// What to say to someone who has just started it.
    pub const GREETING: &str = concat!(
        "lamnorm ",
        env!("CARGO_PKG_VERSION"),
        ": type a term to see its normal form, or `name = term` to define a name.\n",
        "Try `(\\x. x x) (\\y. y)`, or `:step add 2 3` and then Enter for each step.\n",
        "`:help` lists the commands, and Ctrl-D leaves."
    );

    /// A session with nothing defined but the prelude, if the options ask for it.
    pub fn new(mut options: Options) -> Self {
        options.marks = true;
        let mut scope = Scope::default();
        options.prelude.then(load::prelude).into_iter().for_each(|prelude| scope.import(prelude));
        let (bdd_options, last, stepping, pending, definition) = Default::default();
        Self { options, bdd_options, scope, last, stepping, pending, definition, has_quit: false }
    }

    /// What it waits for.
    pub fn prompt(&self) -> Prompt {
        if self.has_quit {
            Prompt::Quit
        } else if !self.pending.is_empty() {
            Prompt::Continuation
        } else if self.stepping.is_some() {
            Prompt::Stepping
        } else {
            Prompt::Ready
        }
    }

    /// Takes a line, or several that were pasted at once. Whatever goes wrong, no definition is lost.
    ///
    /// # Errors
    /// Only if the console's output fails.
    pub fn feed(&mut self, text: &str, console: &mut dyn Console) -> io::Result<()> {
        let text = text.replace("\r\n", "\n").replace('\r', "\n");
        let mut lines = text.strip_suffix('\n').unwrap_or(&text).split('\n').peekable();
        while let Some(line) = lines.next().filter(|_| !self.has_quit) {
            let mut input = line.to_owned();
            if commands::is_command(line) {
                self.finish(console)?;
            } else {
                // Statements that come together are read together, as in a file.
                while let Some(more) = lines.next_if(|next| !commands::is_command(next)) {
                    input.extend(["\n", more]);
                }
            }
            let continued = self
                .definition
                .take()
                .filter(|definition| indentation(line).saturating_sub(indentation(definition)) > 1);
            let input = continued
                .map_or_else(|| std::mem::take(&mut self.pending), |definition| definition + "\n")
                + &input;
            match self.carry_out(&input, console) {
                Err(Failure::Refused(error)) if error.problem() == Problem::Unfinished => {
                    self.pending = input + "\n"
                }
                result => report(result, console)?,
            }
        }
        console.flush()
    }

    /// Says that no more input will come for what is unfinished, so that it is reported.
    ///
    /// # Errors
    /// Only if the console's output fails.
    pub fn finish(&mut self, console: &mut dyn Console) -> io::Result<()> {
        let input = std::mem::take(&mut self.pending);
        if input.is_empty() { Ok(()) } else { report(self.carry_out(&input, console), console) }
    }

    /// Drops what is unfinished.
    pub fn cancel(&mut self) {
        self.pending.clear();
    }

    fn carry_out(&mut self, input: &str, console: &mut dyn Console) -> Result<(), Failure> {
        if commands::is_command(input) {
            return self.command(input.trim(), console);
        }
        if input.trim().is_empty() {
            return if self.stepping.is_some() { self.step(1, console) } else { Ok(()) };
        }
        let module = self.read(input, self.options.letters)?;
        let ends_in_definition =
            matches!(module.script.statements[..], [Statement::Definition(..) | Statement::Rule(..)]);
        self.run(module, &self.options.clone(), console)?;
        self.definition = ends_in_definition.then(|| input.to_owned());
        Ok(())
    }

    /// Reads typed statements, with their own imports and no others. Files are read afresh each time.
    fn read(&self, text: &str, letters: bool) -> Result<Module, Diagnostic> {
        let options = Options { letters, notation: Some(Notation::Lam), ..self.options.clone() };
        let module = Loader::default().load(Input::new(TYPED, text), Vec::new(), &options);
        // Typing more cannot complete a file that is imported.
        module.map_err(|error| {
            if error.excerpts().iter().all(|place| place.file == TYPED) { error } else { error.finished() }
        })
    }

    /// Takes in the definitions of `module`, and then runs its other statements.
    fn run(&mut self, module: Module, options: &Options, console: &mut dyn Console) -> Result<(), Failure> {
        // A rule is checked at once, however many definitions there are.
        let needs_scope =
            |statement: &Statement| !matches!(statement, Statement::Definition(..) | Statement::Import(..));
        let (letters, it) = (options.letters, self.last.result.as_deref());
        if self.scope.entry_count() > MOST_CHECKED_AT_ONCE
            && !module.script.statements.iter().any(needs_scope)
        {
            self.scope.absorb(&module, letters, it);
            return Ok(());
        }
        if !module.imports.is_empty() || module.source.path.is_some() || module.declares_anything() {
            let mut scope = self.scope.clone();
            scope.absorb(&module, letters, it);
            scope.module(&options.limits)?;
            self.scope = scope;
        }
        let module = self.in_scope(module)?;
        hints::hints(&module).iter().for_each(|hint| console.diagnostic(hint));
        // Only what is typed becomes `it`.
        let last = module.source.path.is_none().then_some(&mut self.last);
        batch::run(&module, options, last, console)?;
        Ok(())
    }

    /// `module`, seeing the session's definitions and `it`.
    fn in_scope(&mut self, mut module: Module) -> Result<Module, Diagnostic> {
        module.imports.clear();
        if let Some(result) = self.last.result.as_ref().filter(|_| module.script.symbol("it").is_some()) {
            let it =
                Module::of_text("<last result>", format!("it = {result}"), Vec::new(), &self.options.limits)?;
            module.imports.push(Arc::new(it));
        }
        module.imports.push(self.scope.module(&self.options.limits)?);
        Ok(module)
    }
}

/// The width of the first line's indentation, or 0 if there is nothing after it.
fn indentation(text: &str) -> u32 {
    syntax::extents(text, syntax::Dialect::default()).first().map_or(0, |first| first.indent)
}

fn report(result: Result<(), Failure>, console: &mut dyn Console) -> io::Result<()> {
    match result {
        Ok(()) => {}
        Err(Failure::Refused(diagnostic)) => console.diagnostic(&diagnostic),
        Err(Failure::Io(error)) => return Err(error),
    }
    Ok(())
}
