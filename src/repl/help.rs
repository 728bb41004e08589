//! What the commands are called, and what `:help` says of them.

use std::cmp::Reverse;

use strum::VariantArray;

use super::{Failure, refusal};
use crate::options::Setting;
use crate::source::abbreviate;

/// A word of at least this many bytes is still recognizable after two edits. A shorter one is allowed one.
const TWO_EDITS_FROM: usize = 7;
/// A word of at least this many bytes is taken for a name that contains it. A shorter one is in too many names.
const SHORTEST_PART: usize = 4;

/// The commands, which `Repl::command` runs. An abbreviation means the first that it fits, so a new one goes last.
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
    Over,
    Until,
    Undo,
    Derivation,
    Done,
    Graph,
    Forget,
    Write,
}

impl Command {
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// The command's section of `:help`: stepping comes first, and `:reset` and `:quit` come last.
    fn part(self) -> u8 {
        use Command::{
            Back, Continue, Derivation, Done, Graph, Over, Pick, Quit, Redexes, Step, Trace, Undo, Until,
        };
        match self {
            Step | Back | Continue | Redexes | Pick | Over | Until | Undo | Derivation | Done => 0,
            Trace | Graph => 1,
            Self::Reset | Quit => 3,
            _ => 2,
        }
    }

    /// Examples of the command, each with what it does.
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
            Self::Save => &[(":save mine.lam", "write the definitions and checks to a file")],
            Self::List => &[(":list", "show the definitions; `:list prelude` shows the prelude")],
            Self::Show => &[(":show pred", "show one definition")],
            Self::Reset => &[(":reset", "forget the definitions")],
            Self::Bdd => &[(":bdd a & b -> a", "decide a Boolean formula")],
            Self::Stats => &[(":stats", "say what the last term cost")],
            Self::Quit => &[(":quit", "leave")],
            Self::Over => &[(":over", "normalize the marked call, or the one at redex N")],
            Self::Until => &[(":until add", "step until this name is about to be unfolded")],
            Self::Undo => &[(":undo", "the same as `:back`")],
            Self::Derivation => &[(":derivation", "show the steps so far, in the current format")],
            Self::Done => &[(":done", "leave stepping")],
            Self::Graph => &[(":graph I (I x)", "every way to reduce a term, for Graphviz")],
            Self::Forget => &[(":forget twice", "remove definitions, rules or loaded files")],
            Self::Write => {
                &[(":write steps.txt", "write what was last shown to a file, in the current format")]
            }
        }
    }

    pub(super) fn misuse(self, wanted: &str) -> Failure {
        let example = self.examples().last().map_or("", |(example, _)| example);
        refusal(format!("`:{}` takes {wanted}", self.name()), format!("for example `{example}`"))
    }
}

/// The question "did you mean …?" for the one of `known` that `name` is a typo for, or else nothing.
pub fn suggestion<'a>(name: &str, prefix: &str, known: impl Iterator<Item = &'a str>) -> String {
    let name = abbreviate(name).to_lowercase();
    let most_edits = if name.len() >= TWO_EDITS_FROM { 2 } else { 1 };
    let edits = |known: &&str| {
        if name.len() >= SHORTEST_PART && known.contains(&name) {
            1
        } else {
            strsim::osa_distance(&name, known)
        }
    };
    let nearest = known
        .min_by_key(|known| (edits(known), Reverse(known.len())))
        .filter(|nearest| edits(nearest) <= most_edits);
    nearest.map_or(String::new(), |nearest| format!("did you mean `{prefix}{nearest}`? "))
}

pub fn find(name: &str) -> Result<Command, Failure> {
    let commands = || Command::VARIANTS.iter().copied();
    let name = match name {
        "" | "?" => "help",
        "exit" => "quit",
        "r" => "reload",
        _ => name,
    };
    // These two lose work, so they have to be spelled out.
    let fits = |command: &Command| {
        command.name().starts_with(name) && !matches!(command, Command::Reset | Command::Forget)
    };
    commands().find(|command| command.name() == name).or_else(|| commands().find(fits)).ok_or_else(|| {
        let suggestion = suggestion(name, ":", commands().map(Command::name));
        refusal(
            format!("there is no command `:{}`", abbreviate(name)),
            format!("{suggestion}`:help` lists them all"),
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
    let mut commands = only.map_or(Command::VARIANTS.to_vec(), |only| vec![only]);
    commands.sort_by_key(|command| command.part());
    let rows = STATEMENTS
        .iter()
        .filter(|_| only.is_none())
        .chain(commands.iter().flat_map(|command| command.examples()));
    let mut lines: Vec<String> =
        rows.map(|(example, meaning)| format!("{example:27}{meaning}").trim_end().to_owned()).collect();
    if only == Some(Command::Set) {
        lines.extend(
            Setting::all()
                .iter()
                .map(|setting| format!("  {:12}{}", setting.name, setting.values().join(" | "))),
        );
    }
    Ok(lines.join("\n"))
}
