//! What the commands are called, what `:help` says of them, and completion.

use strum::VariantArray;

use super::settings::SETTINGS;
use super::{Failure, Repl, refusal};
use crate::source::abbreviate;

/// In the order of `:help`. A prefix stands for the first command that it fits.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::VariantArray, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Command {
    Step,
    Back,
    Continue,
    Redexes,
    Pick,
    Trace,
    Help,
    Hnf,
    Whnf,
    Set,
    Load,
    Reload,
    Save,
    List,
    Show,
    Reset,
    Bdd,
    Stats,
    Quit,
}

impl Command {
    fn name(self) -> &'static str {
        self.into()
    }

    /// Examples of it, each with what it does.
    fn examples(self) -> &'static [(&'static str, &'static str)] {
        match self {
            Self::Step => &[
                (":step add 2 3", "start stepping through a term"),
                (":step 4", "take four steps; Enter takes one"),
            ],
            Self::Back => &[(":back 2", "undo two steps, or one with no number")],
            Self::Continue => &[(":continue", "take the steps that are left")],
            Self::Redexes => &[(":redexes", "number every step that the term can take")],
            Self::Pick => &[(":pick 2", "take the one with this number")],
            Self::Trace => &[(":trace S K K x", "show every step at once")],
            Self::Help => &[(":help set", "explain one command, or all with no name")],
            Self::Hnf => &[(":hnf succ (succ 0)", "reduce to head normal form")],
            Self::Whnf => &[(":whnf K (I x)", "reduce to weak head normal form")],
            Self::Set => &[(":set strategy value", "change a setting, or list them with no name")],
            Self::Load => &[(":load lists.lam", "run a file, and keep its definitions")],
            Self::Reload => &[(":reload", "read the loaded and imported files again")],
            Self::Save => &[(":save mine.lam", "write the definitions to a file")],
            Self::List => &[(":list", "show the definitions; `:list prelude` shows the prelude")],
            Self::Show => &[(":show pred", "show one definition")],
            Self::Reset => &[(":reset", "forget the definitions")],
            Self::Bdd => &[(":bdd a & b -> a", "decide a Boolean formula")],
            Self::Stats => &[(":stats", "say what the last term cost")],
            Self::Quit => &[(":quit", "leave")],
        }
    }

    pub(super) fn misuse(self, wanted: &str) -> Failure {
        let example = self.examples().last().map_or("", |(example, _)| example);
        refusal(format!("`:{}` takes {wanted}", self.name()), format!("for example `{example}`"))
    }
}

/// The one of `known` that is most like `name`.
pub fn nearest<'a>(name: &str, known: impl Iterator<Item = &'a str>) -> &'a str {
    let name = abbreviate(name);
    let likeness = |known: &&str| strsim::normalized_damerau_levenshtein(&name, known);
    known.max_by(|one, other| likeness(one).total_cmp(&likeness(other))).unwrap_or_default()
}

pub fn find(name: &str) -> Result<Command, Failure> {
    let commands = || Command::VARIANTS.iter().copied();
    let name = match name {
        "" | "?" => "help",
        "exit" => "quit",
        "r" => "reload",
        _ => name,
    };
    // `:reset` loses work, so it has to be spelled out.
    let fits = |command: &Command| command.name().starts_with(name) && *command != Command::Reset;
    commands().find(|command| command.name() == name).or_else(|| commands().find(fits)).ok_or_else(|| {
        let nearest = nearest(name, commands().map(Command::name));
        refusal(
            format!("there is no command `:{}`", abbreviate(name)),
            format!("did you mean `:{nearest}`? `:help` lists them all"),
        )
    })
}

const STATEMENTS: [(&str, &str); 5] = [
    (r"(\x y. x) a b", "a term: show its normal form, which is then `it`"),
    (r"twice = \f x. f (f x)", "a definition"),
    ("twice == 2", "a comparison"),
    ("rule dup: d ?x => p ?x ?x", "a rewrite rule"),
    ("", ""),
];

/// The help on `topic`, or on everything if that is empty.
pub fn text(topic: &str) -> Result<String, Failure> {
    let only = (!topic.is_empty()).then(|| find(topic.trim_start_matches(':'))).transpose()?;
    let commands = Command::VARIANTS.iter().filter(|&&command| only.is_none_or(|only| only == command));
    let rows =
        STATEMENTS.iter().filter(|_| only.is_none()).chain(commands.flat_map(|command| command.examples()));
    let mut lines: Vec<String> =
        rows.map(|(example, meaning)| format!("{example:27}{meaning}").trim_end().to_owned()).collect();
    if only == Some(Command::Set) {
        lines.extend(SETTINGS.iter().map(|(name, values)| format!("  {name:12}{}", values.join(" | "))));
    }
    Ok(lines.join("\n"))
}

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
        let module = self.scope.module(&self.options.limits).ok();
        let candidates: Vec<&str> = match (command, &words[..]) {
            (Some(Command::Help), _) => names.collect(),
            (Some(Command::Load | Command::Save), _) => return Completion::Path,
            (_, ["import", path, ..]) if path.starts_with('"') => return Completion::Path,
            (Some(Command::List), _) | (_, ["import"]) => vec!["prelude"],
            (Some(Command::Set), [_]) => SETTINGS.iter().map(|(name, _)| *name).collect(),
            (Some(Command::Set), [_, name, ..]) => {
                let values = SETTINGS
                    .iter()
                    .filter(|(known, _)| known == name)
                    .flat_map(|(_, values)| values.iter().copied());
                values.filter(|value| value.chars().all(|letter| !letter.is_uppercase())).collect()
            }
            _ => module
                .iter()
                .flat_map(|module| module.visible())
                .map(|definition| definition.name())
                .collect(),
        };
        let mut fitting: Vec<String> = candidates
            .into_iter()
            .filter(|word| word.starts_with(&line[before.len()..]))
            .map(String::from)
            .collect();
        fitting.sort();
        Completion::Words(before.len(), fitting)
    }
}
