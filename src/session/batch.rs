//! The statements of a module, in order.

use std::io;

use super::console::Console;
use super::evaluate::{Evaluator, Last};
use super::module::Module;
use super::options::Options;
use super::report::Outcome;
use crate::term::Pool;

pub fn run(
    module: &Module,
    options: &Options,
    mut last: Option<&mut Last>,
    console: &mut dyn Console,
) -> io::Result<Outcome> {
    let mut statements = module.script.statements.iter().copied().peekable();
    let mut outcome = Outcome::Success;
    // Statements share a pool until it is full of their leavings. Then it is dropped, and the definitions
    // that later ones need are linked again in a new one.
    while statements.peek().is_some() && outcome != Outcome::Interrupted {
        Pool::scope(|pool| {
            let mut evaluator = Evaluator::new(pool, module, options);
            for statement in statements.by_ref() {
                outcome = outcome.max(evaluator.run(statement, last.as_deref_mut(), console)?);
                if evaluator.is_cluttered() || outcome == Outcome::Interrupted {
                    break;
                }
            }
            io::Result::Ok(())
        })?;
    }
    Ok(outcome)
}
