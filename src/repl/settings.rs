//! `:set`: the command's options, changed in a running session.

use super::help::suggestion;
use super::{Failure, Repl, refusal};
use crate::options::Setting;
use crate::report::Console;
use crate::source::abbreviate;

impl Repl {
    /// Lists the settings, shows one, or changes one.
    pub(super) fn set(&mut self, argument: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let options = &mut self.session.options;
        let words = argument.trim_start_matches('-');
        let (name, value) = words.split_once([' ', '\t', '=']).unwrap_or((words, ""));
        let settings = match Setting::named(name) {
            Some(setting) => std::slice::from_ref(setting),
            None if argument.is_empty() => Setting::all(),
            None => {
                let suggestion = suggestion(name, "", Setting::all().iter().map(|setting| setting.name));
                let message = format!("there is no setting `{}`", abbreviate(name));
                return Err(refusal(message, format!("{suggestion}`:set` lists them all")));
            }
        };
        match value.trim_start_matches([' ', '\t', '=']) {
            // Written as a flag, a switch does what the flag does.
            "" if argument.starts_with('-') && settings[0].value_name.is_none() => {
                settings[0].set(options, "on")?
            }
            "" => {
                for setting in settings {
                    writeln!(console, "{:12}{}", setting.name, setting.get(options))?;
                }
                return Ok(());
            }
            value => settings[0].set(options, value)?,
        }
        if name == "prelude" {
            self.session.scope.set_prelude(options.prelude);
        } else if name == "strategy" && options.strategy.is_some() && !options.trace {
            console.note(
                "a strategy is for `:step` and `:trace`; a term by itself is still reduced in normal order",
            );
        }
        Ok(())
    }
}
