//! The statements of a module, in order.

use std::io;

use super::parallel;
use crate::module::file::Module;
use crate::options::Options;
use crate::report::Outcome;
use crate::report::console::Console;
use crate::run::evaluate::{Evaluator, Last};
use crate::syntax::Statement;
use crate::term::Pool;

pub fn run(
    module: &Module,
    options: &Options,
    last: Option<&mut Last>,
    console: &mut dyn Console,
) -> io::Result<Outcome> {
    let mut queries = module.script.statements.iter().copied().filter(|statement| statement.is_query());
    let threads = queries.clone().take(options.jobs.map_or(1, usize::from)).count();
    if threads > 1 && last.is_none() {
        return parallel::run(module, options, threads, console);
    }
    work(module, options, last, console, |_| queries.next())
}

/// Runs the statements that `next` gives, one after another.
pub fn work<Output: Console + ?Sized>(
    module: &Module,
    options: &Options,
    mut last: Option<&mut Last>,
    mut console: &mut Output,
    mut next: impl FnMut(&mut Output) -> Option<Statement>,
) -> io::Result<Outcome> {
    let mut upcoming = next(console);
    let mut outcome = Outcome::Success;
    // Statements share a pool until it is full of their leavings. Then it is dropped, and the definitions
    // that later ones need are linked again in a new one.
    while upcoming.is_some() {
        Pool::scope(|pool| {
            let mut evaluator = Evaluator::new(pool, module, options);
            while let Some(statement) = upcoming {
                outcome = outcome.max(evaluator.run(statement, last.as_deref_mut(), &mut console)?);
                upcoming = if outcome == Outcome::Interrupted { None } else { next(console) };
                if evaluator.is_cluttered() {
                    break;
                }
            }
            io::Result::Ok(())
        })?;
    }
    Ok(outcome)
}
