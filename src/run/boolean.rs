//! `lamnorm bdd`: a formula to its verdict, its count of models, or its diagram.

use std::io;
use std::time::Instant;

use crate::bdd::{Error, Formula, Manager, Order};
use crate::budget::{Limits, Stop};
use crate::options::Options;
use crate::report::{
    BddFormat, Console, Cost, Outcome, describe_diagram, describe_no_diagram, explain, refuse,
};
use crate::source::Input;

/// The options of `lamnorm bdd`. Start from `BddOptions::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct BddOptions {
    /// The variable order, if not the formula's usual one.
    pub order: Option<Order>,
    /// What to say.
    pub format: BddFormat,
    /// What the whole run may spend.
    pub limits: Limits,
    /// Whether to say what it spent.
    pub stats: bool,
}

impl From<&Options> for BddOptions {
    /// The options that apply to formulas too, with the default format.
    fn from(options: &Options) -> Self {
        Self { order: options.order, limits: options.limits.clone(), stats: options.stats, ..Self::default() }
    }
}

/// Reads a Boolean formula or a DIMACS file, and reports on it.
///
/// # Errors
/// Only if the console's output fails.
pub fn run_formula(input: Input, options: &BddOptions, console: &mut dyn Console) -> io::Result<Outcome> {
    let (began, limits) = (Instant::now(), options.limits.started());
    let general = Options { order: options.order, stats: options.stats, limits, ..Options::default() };
    match Formula::read(input, &general.limits) {
        Ok(formula) => decide(&formula, options.format, &general, began, console),
        Err(diagnostic) => Ok(refuse(&diagnostic, console)),
    }
}

/// Builds the diagram of a formula, whose reading `began` then, and reports on it.
pub fn decide(
    formula: &Formula,
    format: BddFormat,
    options: &Options,
    began: Instant,
    console: &mut dyn Console,
) -> io::Result<Outcome> {
    formula.warnings().iter().for_each(|warning| console.diagnostic(warning));
    let (manager, limits) = (Manager::new(), options.limits.started());
    manager.set_limits(limits.holding(formula.footprint()));
    console.set_busy(true);
    let built =
        formula.build_with_variables(&manager, options.order.unwrap_or(formula.usual_order()), &mut || {});
    let stats = manager.stats();
    let result = built.and_then(|built| describe_diagram(&built, format, limits.holding(stats.memory)));
    console.set_busy(false);

    let (text, outcome) = match result {
        Ok(text) => (text, Outcome::Success),
        Err(error) => {
            let stop = if let Error::Stopped(stop) = error { stop } else { Stop::Capacity };
            (describe_no_diagram(&explain(stop, options), format), Outcome::of(stop))
        }
    };
    writeln!(console, "{text}").and_then(|()| console.flush())?;
    if options.stats {
        console.note(&Cost { stats, nodes: manager.stored_nodes(), time: began.elapsed() }.to_string());
    }
    Ok(outcome)
}
