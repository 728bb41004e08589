//! What `lamnorm bdd` says of a diagram.

use std::fmt::{self, Write as _};

use rustc_hash::FxHashMap;

use crate::bdd::{Bdd, Built, Error, Listing, spell_name};
use crate::budget::{Limits, Meter, Stop};
use crate::print::json::Object;

/// A count is written as `N * 2^K` above this many unused variables, each of which doubles it. There may be billions.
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

/// The whole report, which is made within `limits`.
pub fn describe_diagram(built: &Built<'_>, format: BddFormat, limits: Limits) -> Result<String, Error> {
    let mut text = LimitedText { text: String::new(), meter: Meter::new(limits), stop: None };
    describe(built, format, &mut text).map(|()| text.text)
}

/// What stands in the place of a report that was not finished.
pub fn describe_no_diagram(reason: &str, format: BddFormat) -> String {
    match format {
        BddFormat::Json => Object::default().field("reason", reason).field("status", "stopped").to_string(),
        _ => format!("-- stopped: {reason}"),
    }
}

/// A report being written, within the limits.
struct LimitedText {
    text: String,
    meter: Meter,
    stop: Option<Stop>,
}

impl LimitedText {
    fn listing<'a>(&mut self, diagram: &'a Bdd) -> Result<Listing<'a>, Stop> {
        let listing = diagram.listing(&mut self.meter)?;
        self.meter = Meter::new(self.meter.limits().holding(listing.footprint()));
        Ok(listing)
    }
}

impl fmt::Write for LimitedText {
    fn write_str(&mut self, more: &str) -> fmt::Result {
        self.text.push_str(more);
        self.stop = self.meter.tick(|| self.text.len()).err();
        if self.stop.is_some() { Err(fmt::Error) } else { Ok(()) }
    }
}

fn describe(built: &Built<'_>, format: BddFormat, text: &mut LimitedText) -> Result<(), Error> {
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
                    values
                        .iter()
                        .map(|&(name, value)| format!(" {}={}", quote_if_ambiguous(name), u8::from(value)))
                        .collect()
                });
                lines.extend(values.map(|values: String| format!("{label}:{values}")));
            }
            text.write_str(&lines.join("\n"))
        }
        BddFormat::Json => {
            let [satisfying, falsifying] =
                assignments().map(|(_, values)| values.map(serde_json::Value::from_iter));
            let object = Object::default()
                .field("falsifying", falsifying)
                .field("models", models(built)?)
                .field("nodes", diagram.node_count())
                .field("satisfying", satisfying)
                .field("status", "ok")
                .field("verdict", verdict);
            write!(text, "{object}")
        }
    };
    written.map_err(|fmt::Error| text.stop.unwrap_or(Stop::Memory).into())
}

/// The exact number of models, over the variables that the file asks for, or else the free and the declared ones.
fn models(built: &Built<'_>) -> Result<String, Error> {
    if let Some(counted) = built.counted {
        return Ok(built.diagram.model_count_over(counted)?.to_string());
    }
    let bound = built.diagram.manager().order().len() - built.variables.len();
    let count = built.diagram.model_count()? >> bound;
    Ok(match built.unused {
        _ if count.bits() == 0 => count.to_string(),
        unused @ ..=MOST_UNUSED_SPELLED => (count << unused).to_string(),
        unused => format!("{count} * 2^{unused}"),
    })
}

/// Values for all the free variables that make `function` true. Those that do not matter are false.
fn assignment<'a>(built: &'a Built<'_>, function: &Bdd) -> Option<Vec<(&'a str, bool)>> {
    let values: FxHashMap<_, _> = function.witness()?.into_iter().collect();
    Some(built.variables.iter().map(|name| (&**name, values.get(name) == Some(&true))).collect())
}

/// `name`, in quotes if a list of `name=value` could otherwise be read in two ways.
fn quote_if_ambiguous(name: &str) -> String {
    let is_unclear =
        |character: char| character.is_whitespace() || character.is_control() || "=\"".contains(character);
    if name.is_empty() || name.contains(is_unclear) { spell_name(name) } else { name.to_owned() }
}
