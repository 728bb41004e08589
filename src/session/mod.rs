//! Sources to outcomes: definitions, imports, and what each statement prints. It knows no terminal.
//!
//! ```
//! use lamnorm::Input;
//! use lamnorm::session::{Options, Outcome, Session, Transcript};
//!
//! let mut transcript = Transcript::default();
//! let input = Input::new("example", "import prelude; add 1 2");
//! let outcome = Session::new(Options::default()).run(input, &mut transcript).unwrap();
//! assert_eq!(outcome, Outcome::Success);
//! assert_eq!(transcript.text(), "λa b. a (a (a b))  -- 3\n");
//! ```

mod batch;
mod boolean;
mod console;
mod derivation;
mod evaluate;
mod fold;
mod hints;
mod link;
mod load;
mod module;
mod naming;
mod options;
mod parallel;
mod program;
mod repl;
mod report;
mod rules;

use std::io;
use std::sync::Arc;

use crate::source::Input;
pub use boolean::{BddFormat, BddOptions, run_formula};
pub use console::{Console, Transcript};
use load::Loader;
use module::Module;
pub use options::{Engine, Form, Notation, Options, parse_seconds, parse_size};
pub use program::run_program;
pub use repl::{Completion, Prompt, Repl};
pub use report::Outcome;

/// Runs sources one after another. Each sees the definitions of those before it, as if it imported them.
#[derive(Debug)]
pub struct Session {
    options: Options,
    loader: Loader,
    previous: Option<Arc<Module>>,
}

impl Session {
    /// A session in which nothing is defined yet.
    pub fn new(options: Options) -> Self {
        Self { options, loader: Loader::default(), previous: None }
    }

    /// Reads `input` and runs its statements. If it cannot be read, none of them runs.
    ///
    /// # Errors
    /// Only if the console's output fails. Everything else goes to the console, and into the outcome.
    pub fn run(&mut self, input: Input, console: &mut dyn Console) -> io::Result<Outcome> {
        let imports = match &self.previous {
            Some(previous) => vec![Arc::clone(previous)],
            None => self.options.prelude.then(load::prelude).into_iter().collect(),
        };
        let module = match self.loader.load(input, imports, &self.options) {
            Ok(module) => module,
            Err(diagnostic) => return Ok(report::refuse(&diagnostic, console)),
        };
        hints::hints(&module).iter().for_each(|hint| console.diagnostic(hint));
        let outcome = batch::run(&module, &self.options, None, console);
        self.previous = Some(Arc::new(module));
        outcome
    }
}
