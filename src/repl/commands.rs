//! The commands that start with a colon.

use std::path::Path;

use super::help::{self, Command};
use super::{Failure, Repl, TYPED, refusal};
use crate::bdd::Formula;
use crate::module::file::Module;
use crate::module::hints::near_miss;
use crate::module::load;
use crate::options::{Form, Options};
use crate::report::console::Console;
use crate::run::{BddOptions, run_formula};
use crate::source::{Diagnostic, Input, Problem, abbreviate};
use crate::syntax::Statement;

pub fn is_command(line: &str) -> bool {
    line.trim_start().starts_with(':') && !line.trim_start().starts_with(":=")
}

impl Repl {
    pub(super) fn command(&mut self, line: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let (name, argument) = line[1..].split_once(char::is_whitespace).unwrap_or((&line[1..], ""));
        let (command, argument) = (help::find(name)?, argument.trim());
        let count = || match argument {
            "" => Ok(1),
            _ => argument.parse().map_err(|_| command.misuse("a number")),
        };
        let needed = |what| if argument.is_empty() { Err(command.misuse(what)) } else { Ok(argument) };
        let path = || needed("a file").map(|path| Path::new(path.trim_matches('"')));
        match command {
            Command::Step if argument.is_empty() || (self.stepping.is_some() && count().is_ok()) => {
                self.step(count()?, console)
            }
            Command::Step => self.start_stepping(argument, console),
            Command::Back => self.back(count()?, console),
            Command::Pick => self.pick(needed("a number").and_then(|_| count())?, console),
            Command::Trace => self.evaluate(needed("a term")?, |options| options.trace = true, console),
            Command::Hnf => self.evaluate(needed("a term")?, |options| options.form = Form::Hnf, console),
            Command::Whnf => self.evaluate(needed("a term")?, |options| options.form = Form::Whnf, console),
            Command::Set => self.set(argument, console),
            Command::Load => self.load_file(path()?, console),
            Command::Save => self.save(path()?, console),
            Command::Show => self.show(needed("a name")?, console),
            Command::List => self.list(argument, console),
            Command::Help => Ok(writeln!(console, "{}", help::text(argument)?)?),
            Command::Bdd => {
                let input = Input::new(TYPED, needed("a formula")?);
                let options = BddOptions {
                    limits: self.options.limits.clone(),
                    stats: self.options.stats,
                    ..self.bdd_options.clone()
                };
                match Formula::read(input.clone(), &options.limits) {
                    Err(error) if error.problem() == Problem::Unfinished => Err(error.into()),
                    _ => Ok(run_formula(input, &options, console).map(drop)?),
                }
            }
            _ if !argument.is_empty() => Err(command.misuse("nothing after it")),
            Command::Continue => self.continue_stepping(console),
            Command::Redexes => self.redexes(console),
            Command::Reload => self.reload(console),
            Command::Stats => Ok(writeln!(
                console,
                "{}",
                self.last.stats.as_deref().unwrap_or("-- nothing has been evaluated yet")
            )?),
            Command::Reset => {
                *self = Self { bdd_options: self.bdd_options.clone(), ..Self::new(self.options.clone()) };
                Ok(())
            }
            Command::Quit => {
                self.has_quit = true;
                Ok(())
            }
        }
    }

    /// Reads `text`, which must be one term.
    pub(super) fn read_term(&self, text: &str, letters: bool) -> Result<Module, Failure> {
        let module = self.read(text, letters)?;
        match module.script.statements[..] {
            [Statement::Term(_)] => Ok(module),
            _ => Err(Diagnostic::new(Problem::Syntax, "expected one term").into()),
        }
    }

    fn evaluate(
        &mut self,
        text: &str,
        change: impl FnOnce(&mut Options),
        console: &mut dyn Console,
    ) -> Result<(), Failure> {
        let mut options = self.options.clone();
        change(&mut options);
        self.run(self.read_term(text, options.letters)?, &options, console)
    }

    fn list(&self, what: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let text = match what {
            "" => self.scope.text(&std::env::current_dir().unwrap_or_default()),
            "prelude" => load::prelude().source.text.clone(),
            _ => return Err(Command::List.misuse("nothing after it, or `prelude`")),
        };
        Ok(write!(console, "{text}")?)
    }

    fn show(&mut self, name: &str, console: &mut dyn Console) -> Result<(), Failure> {
        let module = self.scope.module(&self.options.limits)?;
        let rule = module.rules().into_iter().find(|rule| rule.name == name);
        match (module.resolve(name), rule, &self.last.result) {
            (Some(definition), ..) => {
                writeln!(console, "{name} = {}", definition.module.source.slice(definition.value.span))?
            }
            (_, Some(rule), _) => writeln!(
                console,
                "rule {name}: {}",
                rule.module.source.slice(rule.left.span.to(rule.right.span))
            )?,
            (.., Some(result)) if name == "it" => writeln!(console, "it = {result}")?,
            _ => {
                let near = near_miss(name, module.visible().map(|definition| definition.name()));
                let help =
                    near.map_or("`:list` shows what is".to_owned(), |near| format!("did you mean `{near}`?"));
                return Err(refusal(format!("`{}` is not defined", abbreviate(name)), help));
            }
        }
        Ok(())
    }
}
