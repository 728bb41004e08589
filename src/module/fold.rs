//! Expressions to terms for stepping, in which defined names stay names.

use indexmap::IndexSet;

use crate::budget::{Limits, Stop};
use crate::module::file::{Definition, Module};
use crate::module::link::Linker;
use crate::module::rules::{Side, link_rules};
use crate::options::Options;
use crate::reduce::Calculus;
use crate::step::Stepper;
use crate::syntax::{Expression, Style, elaborate, undefined_name};
use crate::term::{Pool, Term, numeral};

/// The term of `expression`, and a stepper that knows every definition and rule that it can come to need.
pub fn fold<'p>(
    pool: Pool<'p>,
    module: &Module,
    expression: Expression,
    options: &Options,
    limits: &Limits,
) -> Result<(Term<'p>, Stepper<'p>), Stop> {
    let mut folder = Folder {
        top: module,
        calculus: Calculus::new(pool, limits.without_steps()),
        hidden: Linker::new(pool, Style::AsWritten),
        needed: IndexSet::new(),
    };
    let term = folder.fold(module, expression)?;
    let mut patterns = Linker::new(pool, Style::Substituted);
    let rules = link_rules(pool, module, |module, expression, side| match side {
        Side::Left => patterns.link(module, expression, limits.without_steps()),
        Side::Right => folder.fold(module, expression),
    })?;
    let mut stepper =
        Stepper::new(pool).with_evaluation(options.evaluation()).with_eta(options.eta).with_rules(rules);
    let mut done = 0;
    while let Some(&definition) = folder.needed.get_index(done) {
        stepper = stepper.define(definition.name(), folder.fold(definition.module, definition.value)?);
        done += 1;
    }
    Ok((term, stepper.with_limits(limits.without_steps())))
}

struct Folder<'p, 'm> {
    /// Where the steps are to read back.
    top: &'m Module,
    calculus: Calculus<'p>,
    hidden: Linker<'p, 'm>,
    needed: IndexSet<Definition<'m>>,
}

impl<'p, 'm> Folder<'p, 'm> {
    fn fold(&mut self, module: &'m Module, expression: Expression) -> Result<Term<'p>, Stop> {
        elaborate(&mut self.calculus, &module.script, expression, Style::AsWritten, |calculus, name, _| {
            // An imported definition may use a name that means something else at the top. It cannot stay.
            match (module.resolve(name), self.top.resolve(name)) {
                (here, there) if here == there => {
                    self.needed.extend(here);
                    Ok(calculus.pool.free(name))
                }
                (Some(hidden), _) => {
                    self.hidden.link(hidden.module, hidden.value, calculus.meter.limits().clone())
                }
                (None, _) if numeral(name).is_some() => undefined_name(calculus, name, Style::AsWritten),
                (None, _) => {
                    let mut free = format!("{name}'");
                    while self.top.resolve(&free).is_some() {
                        free.push('\'');
                    }
                    Ok(calculus.pool.free(&free))
                }
            }
        })
    }
}
