//! `:set`: the command's options, changed in a running session.

use std::str::FromStr;

use strum::VariantNames;

use super::help::nearest;
use super::{Failure, Repl, refusal};
use crate::bdd::Order;
use crate::module::load;
use crate::options::{Engine, Form, Notation, parse_seconds, parse_size, show_size};
use crate::print::{Format, Reading};
use crate::report::console::Console;
use crate::source::abbreviate;
use crate::step::Evaluation;

const SWITCH: &[&str] = &["on", "off"];

/// Each setting, with the values that it takes.
pub const SETTINGS: [(&str, &[&str]); 17] = [
    ("strategy", Evaluation::VARIANTS),
    ("form", Form::VARIANTS),
    ("eta", SWITCH),
    ("engine", Engine::VARIANTS),
    ("trace", SWITCH),
    ("format", Format::VARIANTS),
    ("as", Reading::VARIANTS),
    ("ascii", SWITCH),
    ("stats", SWITCH),
    ("letters", SWITCH),
    ("prelude", SWITCH),
    ("from", &["lam", "blc", "blc8", "none"]),
    ("order", &["input", "auto", "sift", "none"]),
    ("jobs", &["N"]),
    ("max-steps", &["N", "none"]),
    ("timeout", &["SECONDS", "none"]),
    ("max-memory", &["SIZE"]),
];

impl Repl {
    pub(super) fn set(&mut self, argument: &str, console: &mut dyn Console) -> Result<(), Failure> {
        if argument.is_empty() {
            return Ok(SETTINGS
                .iter()
                .try_for_each(|(name, _)| writeln!(console, "{name:12}{}", self.setting(name)))?);
        }
        let (name, value) = argument
            .trim_start_matches('-')
            .split_once([' ', '\t', '='])
            .unwrap_or((argument.trim_start_matches('-'), ""));
        let Some((_, values)) = SETTINGS.iter().find(|(known, _)| *known == name) else {
            let nearest = nearest(name, SETTINGS.iter().map(|(name, _)| *name));
            return Err(refusal(
                format!("there is no setting `{}`", abbreviate(name)),
                format!("did you mean `{nearest}`? `:set` lists them all"),
            ));
        };
        self.change(name, value.trim()).ok_or_else(|| {
            refusal(
                format!("`{name}` stays {}", self.setting(name)),
                format!("it can be {}", values.join(" | ")),
            )
        })
    }

    /// `None` if `value` is not one for this setting.
    fn change(&mut self, name: &str, value: &str) -> Option<()> {
        fn optional<Value>(value: &str, parse: impl FnOnce(&str) -> Option<Value>) -> Option<Option<Value>> {
            if matches!(value, "none" | "off") { Some(None) } else { parse(value).map(Some) }
        }
        let switch = match value {
            "on" | "true" | "yes" | "" => Some(true),
            "off" | "false" | "no" => Some(false),
            _ => None,
        };
        let options = &mut self.options;
        match name {
            "strategy" => options.strategy = Some(value.parse().ok()?),
            "form" => options.form = value.parse().ok()?,
            "eta" => options.eta = switch?,
            "engine" => options.engine = value.parse().ok()?,
            "trace" => options.trace = switch?,
            "format" => options.format = value.parse().ok()?,
            "as" => options.reading = value.parse().ok()?,
            "ascii" => options.ascii = switch?,
            "stats" => options.stats = switch?,
            "letters" => options.letters = switch?,
            "prelude" => {
                options.prelude = switch?;
                if options.prelude { self.scope.import(load::prelude()) } else { self.scope.drop_prelude() }
            }
            "from" => options.notation = optional(value, |value| Notation::from_str(value).ok())?,
            "order" => self.bdd_options.order = optional(value, |value| Order::from_str(value).ok())?,
            "jobs" => options.jobs = Some(value.parse().ok()?),
            "max-steps" => options.limits.steps = optional(value, |value| value.parse().ok())?,
            "timeout" => options.limits.time = optional(value, |value| parse_seconds(value).ok())?,
            _ => options.limits.memory = parse_size(value).ok()?,
        }
        Some(())
    }

    fn setting(&self, name: &str) -> String {
        fn optional(value: Option<impl ToString>) -> String {
            value.map_or("none".to_owned(), |value| value.to_string())
        }
        let (options, switch) = (&self.options, |is_on: bool| SWITCH[usize::from(!is_on)].to_owned());
        match name {
            "strategy" => options.evaluation().to_string(),
            "form" => options.form.to_string(),
            "eta" => switch(options.eta),
            "engine" => options.engine.to_string(),
            "trace" => switch(options.trace),
            "format" => options.format.to_string(),
            "as" => options.reading.to_string(),
            "ascii" => switch(options.ascii),
            "stats" => switch(options.stats),
            "letters" => switch(options.letters),
            "prelude" => switch(options.prelude),
            "from" => optional(options.notation),
            "order" => optional(self.bdd_options.order),
            "jobs" => options.jobs.map_or(1, usize::from).to_string(),
            "max-steps" => optional(options.limits.steps),
            "timeout" => optional(options.limits.time.map(|time| time.as_secs_f64())),
            _ => show_size(options.limits.memory),
        }
    }
}
