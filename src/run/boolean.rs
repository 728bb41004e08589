//! `lamnorm bdd`: a formula to its verdict, its count of models, or its diagram.

use std::fmt::{self, Write as _};
use std::io;
use std::time::Instant;

use rustc_hash::FxHashMap;

use crate::bdd::{Bdd, Built, Error, Formula, Listing, Manager, Order};
use crate::budget::{Limits, Meter, Stop};
use crate::report::console::Console;
use crate::report::{Outcome, explain, refuse, stats_line};
use crate::source::Input;

/// A count is written as `N * 2^K` when this many unused variables would add their digits to it.
const MOST_UNUSED_SPELLED: u64 = 1_000_000;

/// What to say of a formula.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum BddFormat {
    /// The verdict, the models, the nodes, and a satisfying and a falsifying assignment.
    #[default]
    Default,
    /// `tautology`, `satisfiable` or `unsatisfiable`.
    Verdict,
    /// The default, as one JSON object.
    Json,
    /// The diagram, for Graphviz.
    Dot,
    /// The diagram, as a formula that reads back.
    Formula,
}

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

/// Reads a Boolean formula or a DIMACS file, and reports on it.
///
/// # Errors
/// Only if the console's output fails.
pub fn run_formula(input: Input, options: &BddOptions, console: &mut dyn Console) -> io::Result<Outcome> {
    let (began, limits) = (Instant::now(), options.limits.started());
    let formula = match Formula::read(input, &limits) {
        Ok(formula) => formula,
        Err(diagnostic) => return Ok(refuse(&diagnostic, console)),
    };
    formula.warnings().iter().for_each(|warning| console.diagnostic(warning));
    let manager = Manager::new();
    manager.set_limits(limits.holding(formula.footprint()));
    console.set_busy(true);
    let built = formula.build_with_variables(&manager, options.order.unwrap_or(formula.usual_order()));
    let stats = manager.stats();
    let mut text = Text { text: String::new(), meter: Meter::new(limits.holding(stats.memory)), stop: None };
    let result = built.and_then(|built| describe(&built, options.format, &mut text));
    console.set_busy(false);

    let outcome = match result {
        Ok(()) => writeln!(console, "{}", text.text).map(|()| Outcome::Success),
        Err(error) => {
            let stop = if let Error::Stopped(stop) = error { stop } else { Stop::Capacity };
            let reason = explain(stop, &limits);
            match options.format {
                BddFormat::Json => {
                    writeln!(console, "{}", serde_json::json!({ "status": "stopped", "reason": reason }))
                }
                _ => writeln!(console, "-- stopped: {reason}"),
            }
            .map(|()| Outcome::of(stop))
        }
    };
    console.flush()?;
    if options.stats {
        console.note(&stats_line(stats, manager.stored_nodes(), began.elapsed()));
    }
    outcome
}

/// A report being written, within the limits.
struct Text {
    text: String,
    meter: Meter,
    stop: Option<Stop>,
}

impl Text {
    fn listing<'a>(&mut self, diagram: &'a Bdd) -> Result<Listing<'a>, Stop> {
        let listing = diagram.listing(&mut self.meter)?;
        self.meter = Meter::new(self.meter.limits().holding(listing.footprint()));
        Ok(listing)
    }
}

impl fmt::Write for Text {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.text.push_str(more);
        self.stop = self.meter.tick(|| self.text.len()).err();
        if self.stop.is_some() { Err(fmt::Error) } else { Ok(()) }
    }
}

fn describe(built: &Built, format: BddFormat, text: &mut Text) -> Result<(), Error> {
    let diagram = &built.diagram;
    let verdict = diagram
        .as_constant()
        .map_or("satisfiable", |value| if value { "tautology" } else { "unsatisfiable" });
    let assignments =
        || [("satisfying", assignment(built, diagram)), ("falsifying", assignment(built, &!diagram))];
    let written = match format {
        BddFormat::Verdict => text.write_str(verdict),
        BddFormat::Dot => text.listing(diagram)?.write_dot(text),
        BddFormat::Formula => {
            let free: rustc_hash::FxHashSet<_> = built.variables.iter().collect();
            let mut order = diagram.manager().order();
            order.retain(|name| free.contains(name));
            text.listing(diagram)?.write_formula(&order, text)
        }
        BddFormat::Default => {
            let mut lines =
                vec![format!("{verdict}\nmodels: {}\nnodes: {}", models(built)?, diagram.node_count())];
            for (label, values) in assignments() {
                let values = values.map(|values| {
                    values.iter().map(|&(name, value)| format!(" {name}={}", u8::from(value))).collect()
                });
                lines.extend(values.map(|values: String| format!("{label}:{values}")));
            }
            text.write_str(&lines.join("\n"))
        }
        BddFormat::Json => {
            let mut object = serde_json::json!({ "status": "ok", "verdict": verdict, "models": models(built)?, "nodes": diagram.node_count() });
            for (label, values) in assignments() {
                object[label] = values.map_or(serde_json::Value::Null, serde_json::Value::from_iter);
            }
            write!(text, "{object}")
        }
    };
    written.map_err(|fmt::Error| text.stop.unwrap_or(Stop::Memory).into())
}

/// The exact number of models over the free and the declared variables.
fn models(built: &Built) -> Result<String, Error> {
    let bound = built.diagram.manager().order().len() - built.variables.len();
    let count = built.diagram.model_count()? >> bound;
    Ok(match built.unused {
        _ if count.bits() == 0 => count.to_string(),
        unused @ ..=MOST_UNUSED_SPELLED => (count << unused).to_string(),
        unused => format!("{count} * 2^{unused}"),
    })
}

/// Values for all the free variables that make `function` true. Those that do not matter are false.
fn assignment<'a>(built: &'a Built, function: &Bdd) -> Option<Vec<(&'a str, bool)>> {
    let values: FxHashMap<_, _> = function.witness()?.into_iter().collect();
    Some(built.variables.iter().map(|name| (&**name, values.get(name) == Some(&true))).collect())
}
