//! Tab completion.

use strum::VariantArray;

use super::Repl;
use super::help::{Command, find};
use crate::options::Setting;

/// What could come at the cursor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Completion {
    /// One of these words, in place of the text from this byte on.
    Words(usize, Vec<String>),
    /// The path of a file.
    Path,
}

impl Repl {
    /// What could complete `line`, which ends at the cursor.
    pub fn complete(&mut self, line: &str) -> Completion {
        let is_in_word =
            |letter: char| (letter.is_alphanumeric() && letter != 'λ') || "_'-?".contains(letter);
        let before = line.trim_end_matches(is_in_word);
        let words: Vec<&str> = before.split_whitespace().collect();
        let command = words.first().and_then(|first| find(first.strip_prefix(':')?).ok());
        let names = Command::VARIANTS.iter().map(|command| command.name());
        let prompt = self.session.scope.prompt();
        let start = &line[before.len()..];
        let candidates: Vec<&str> = match (command, &words[..]) {
            (Some(Command::Help), _) => names.collect(),
            (Some(Command::Load | Command::Save | Command::Write), _) => return Completion::Path,
            (_, ["import", path, ..]) if path.starts_with('"') => return Completion::Path,
            (Some(Command::List), _) | (_, ["import"]) => vec!["prelude"],
            (Some(Command::Set), [_]) => Setting::all().iter().map(|setting| setting.name).collect(),
            (Some(Command::Set), [_, name, ..]) => {
                let values = Setting::named(name).map(Setting::values).into_iter().flatten();
                values.filter(|value| value.chars().all(|letter| !letter.is_uppercase())).collect()
            }
            _ => {
                let fitting = prompt.definitions().filter(|definition| definition.name().starts_with(start));
                fitting
                    .filter(|&definition| prompt.sees(definition))
                    .map(|definition| definition.name())
                    .collect()
            }
        };
        let mut fitting: Vec<String> =
            candidates.into_iter().filter(|word| word.starts_with(start)).map(String::from).collect();
        fitting.sort();
        Completion::Words(before.len(), fitting)
    }
}
