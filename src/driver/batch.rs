//! The statements of a module, in order.

use std::io;

use super::parallel;
use crate::answer::StatementRunner;
use crate::options::Options;
use crate::report::{Console, Outcome};
use crate::scope::Context;
use crate::syntax::Statement;
use crate::term::Pool;

pub fn run(context: Context<'_>, options: &Options, console: &mut dyn Console) -> io::Result<Outcome> {
    let mut queries = context.module.queries();
    let threads = queries.clone().take(options.jobs.map_or(1, usize::from)).count();
    if threads > 1 {
        return parallel::run(queries, threads, &options.limits, console, |relay, claim| {
            work(context, options, relay, claim)
        });
    }
    work(context, options, console, |_| queries.next())
}

/// Runs the statements that `next` gives, one after another.
fn work<Output: Console + ?Sized>(
    context: Context<'_>,
    options: &Options,
    mut console: &mut Output,
    mut next: impl FnMut(&mut Output) -> Option<Statement>,
) -> io::Result<Outcome> {
    let mut upcoming = next(console);
    let mut outcome = Outcome::Success;
    // Statements share a pool until it is mostly garbage. Then it is dropped, and the definitions
    // that later ones need are linked again in a new one.
    while upcoming.is_some() {
        Pool::scope(|pool| {
            let mut runner = StatementRunner::new(pool, context, options);
            while let Some(statement) = upcoming {
                outcome = outcome.max(runner.run(statement, &mut console)?.outcome);
                upcoming = if outcome == Outcome::Interrupted { None } else { next(console) };
                if runner.needs_new_pool() {
                    break;
                }
            }
            io::Result::Ok(())
        })?;
    }
    Ok(outcome)
}
