//! Running the commands that start with a colon. Their names and help are in [`help`].

use std::path::{Path, PathBuf};

use indexmap::IndexSet;

use super::help::{self, Command};
use super::{Failure, Repl, TYPED, refusal};
use crate::bdd::{Formula, Manager};
use crate::driver::decide;
use crate::lint::near_miss;
use crate::options::{Form, Options};
use crate::report::{BddFormat, Console};
use crate::scope::{Context, Flattener, IT, Library, check_rules};
use crate::source::{Input, abbreviate, read_quoted};
use crate::syntax::without_comments;
use crate::system::clock::Instant;
use crate::system::files::{exists, expand_home, identify};

pub fn is_command(line: &str) -> bool {
    line.trim_start().starts_with(':') && !line.trim_start().starts_with(":=")
}

impl Repl {
    pub(super) fn command(&mut self, line: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let (name, text) = line[1..].split_once(char::is_whitespace).unwrap_or((&line[1..], ""));
        let command = help::find(name)?;
        let text = text.trim();
        let argument = match command {
            // In a flag or a path, `--` and `#` can be a part of a word.
            Command::Set | Command::Load | Command::Save | Command::Write | Command::Forget => {
                before_comment(text)
            }
            _ => without_comments(text),
        };
        let count = || match argument {
            "" => Ok(1),
            _ if argument.bytes().all(|digit| digit.is_ascii_digit()) => {
                Ok(argument.parse().unwrap_or(usize::MAX))
            }
            _ => argument.parse().map_err(|_| command.misuse("a number")),
        };
        let needed = |what| if argument.is_empty() { Err(command.misuse(what)) } else { Ok(argument) };
        let path = || needed("a file").map(|_| path_in(text));
        match command {
            Command::Step if argument.is_empty() || (self.stepping.is_some() && count().is_ok()) => {
                self.step(count()?, console)
            }
            Command::Step => self.start_stepping(argument, console),
            Command::Over => self.over((!argument.is_empty()).then(count).transpose()?, console),
            Command::Until => self.until(needed("a name")?, console),
            Command::Graph => self.evaluate(needed("a term")?, |options| options.graph = true, console),
            Command::Forget => self.forget(needed("a name or a file")?, &path_in(text)),
            Command::Write => self.write(&path()?, console),
            Command::Back | Command::Undo => self.back(count()?, console),
            Command::Pick => self.pick(needed("a number").and_then(|_| count())?, console),
            Command::Trace => self.evaluate(needed("a term")?, |options| options.trace = true, console),
            Command::Hnf => self.evaluate(needed("a term")?, |options| aim_at(Form::Hnf, options), console),
            Command::Whnf => self.evaluate(needed("a term")?, |options| aim_at(Form::Whnf, options), console),
            Command::Set => self.set(argument, console),
            Command::Load => self.load_file(&path()?, console),
            Command::Save => self.save(&path()?, console),
            Command::Show => words(needed("a name")?).try_for_each(|name| self.show(name, console)),
            Command::List => self.list(argument, console),
            Command::Help => Ok(writeln!(console, "{}", help::text(argument)?)?),
            Command::Bdd => {
                let began = Instant::now();
                let options = &self.session.options;
                let formula =
                    Formula::read(Input::new(TYPED, needed("a formula").map(|_| text)?), &options.limits)?;
                Ok(decide(&formula, &Manager::new(), BddFormat::Default, options, began, console)
                    .map(drop)?)
            }
            // The commands below this arm take no argument.
            _ if !argument.is_empty() => Err(command.misuse("nothing after it")),
            Command::Continue => self.continue_stepping(console),
            Command::Derivation => self.derivation(console),
            Command::Done => self.stop_stepping(),
            Command::Redexes => self.redexes(console),
            Command::Reload => self.reload(console),
            Command::Stats => Ok(match self.cost {
                Some(cost) => writeln!(console, "{cost}"),
                None => writeln!(console, "-- nothing has been evaluated yet"),
            }?),
            Command::Reset => {
                let warns_before_quitting = self.warns_before_quitting;
                *self = Self { warns_before_quitting, ..Self::new(self.session.options.clone()) };
                Ok(())
            }
            Command::Quit => Ok(self.quit(console)?),
        }
    }

    /// Answers the term `text`, with the options changed for it alone.
    fn evaluate(
        &mut self,
        text: &str,
        change: fn(&mut Options),
        console: &mut dyn Console,
    ) -> Result<(), Failure> {
        let mut options = self.session.options.clone();
        change(&mut options);
        let term = self.read_term(text, console)?;
        Ok(self.answer(&term, &options, console).map(drop)?)
    }

    /// Removes the file at `path`, or else each name and file in `list`. If one of them is refused, none is removed.
    fn forget(&mut self, list: &str, path: &Path) -> Result<(), Failure> {
        let mut scope = self.session.scope.clone();
        let is_one_path = words(list).nth(1).is_some() && scope.forget_file(&identify(path));
        for name in words(list).filter(|_| !is_one_path).collect::<IndexSet<_>>() {
            if !scope.forget(name) && !scope.forget_file(&identify(&path_in(name))) {
                return Err(cannot_forget(name, scope.prompt()));
            }
        }
        // A rule's left side may have needed the definition.
        check_rules(&scope.prompt().rules(), &self.session.options.limits)?;
        self.session.scope = scope;
        Ok(())
    }

    fn list(&self, what: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let text = match what {
            "" => self.flattened(&identify(Path::new(".")), console)?.0,
            "prelude" => Library::Prelude.module().source.text.clone(),
            _ => return Err(Command::List.misuse("nothing after it, or `prelude`")),
        };
        Ok(write!(console, "{text}")?)
    }

    fn show(&self, name: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let prompt = self.session.scope.prompt();
        let mut flattener = Flattener::new(&self.session.scope, &self.session.options.limits);
        let rules = prompt.rules().into_iter().filter(|rule| rule.name() == name);
        let declarations: Vec<_> = prompt.definition(name).into_iter().chain(rules).collect();
        match &self.it {
            _ if !declarations.is_empty() => {}
            Some(result) if name == IT => writeln!(console, "{IT} = {}", flattener.result(result)?)?,
            _ => {
                let near = near_miss(name, prompt.definitions().map(|definition| definition.name()));
                let help =
                    near.map_or("`:list` shows what is".to_owned(), |near| format!("did you mean `{near}`?"));
                return Err(refusal(format!("`{}` is not defined", abbreviate(name)), help));
            }
        }
        for declaration in declarations {
            write!(console, "{}", flattener.line(name, declaration)?)?;
        }
        Ok(())
    }
}

fn cannot_forget(name: &str, prompt: Context<'_>) -> Failure {
    let short = abbreviate(name);
    let declaration =
        prompt.definition(name).or_else(|| prompt.rules().into_iter().find(|rule| rule.name() == name));
    match declaration.map(|found| found.context.module) {
        Some(file) if file.is_library(Library::Prelude) => {
            refusal(format!("`{short}` is in the prelude"), "`:set prelude off` drops all of that")
        }
        Some(file) => refusal(
            format!("`{short}` comes from {}", file.source.name),
            "`:forget FILE` drops all of a file",
        ),
        None => refusal(
            format!("there is no definition, rule or loaded file `{short}`"),
            "`:list` shows what there is",
        ),
    }
}

/// The words of `text`. One in quotes may have spaces in it.
fn words(mut text: &str) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        text = text.trim_start();
        let length = read_quoted(text).map(|(_, length)| length).or(text.find(char::is_whitespace));
        let word;
        (word, text) = text.split_at(length.unwrap_or(text.len()));
        Some(word).filter(|word| !word.is_empty())
    })
}

/// Makes a trace, too, stop at `form`, whatever strategy has been set.
fn aim_at(form: Form, options: &mut Options) {
    options.form = form;
    options.strategy = None;
    options.depth = None;
}

/// `text` up to a comment, which here cannot start inside a word.
fn before_comment(text: &str) -> &str {
    let starts_comment = |&at: &usize| {
        let word = text[at..].split_whitespace().next().unwrap_or_default();
        word == "--" || word.starts_with("{-") || (at > 0 && word.starts_with('#'))
    };
    let mut starts = [0].into_iter().chain(text.match_indices([' ', '\t']).map(|(at, _)| at));
    starts.find(starts_comment).map_or(text, |at| text[..at].trim_end())
}

/// The path that a command is given. It may be in quotes, and a comment may follow it.
fn path_in(text: &str) -> PathBuf {
    let quoted = text.strip_prefix('"').and_then(|rest| rest.split_once('"')).map(|(path, _)| path);
    let bare =
        if exists(Path::new(text)) == Some(true) { text } else { before_comment(text).trim_matches('"') };
    expand_home(Path::new(""), Path::new(quoted.unwrap_or(bare)))
}
