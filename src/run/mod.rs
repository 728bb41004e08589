//! Running statements.

pub mod batch;
mod boolean;
pub mod evaluate;
mod parallel;
mod program;

use std::io;
use std::sync::Arc;

use crate::module::file::Module;
use crate::module::hints;
use crate::module::load::{self, Loader};
use crate::options::Options;
use crate::report::console::Console;
use crate::report::{self, Outcome};
use crate::source::Input;
pub use boolean::{BddFormat, BddOptions, run_formula};
pub use program::run_program;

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
