//! The `lamnorm` command. It reads arguments and talks to the terminal; the library does the rest.

mod allocator;
mod arguments;
mod progress;
mod render;
mod terminal;

use std::io::{self, IsTerminal};
use std::process::ExitCode;

use clap::Parser;
use lamnorm::session::{Console, Outcome, Session, run_formula};
use lamnorm::{Diagnostic, Input, Monitor};

use arguments::{Arguments, Boolean, Command, Normalize};
use terminal::Terminal;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let monitor = Monitor::default();
    let mut terminal = Terminal::new(&monitor);
    let result = match &arguments.command {
        None => normalize(&arguments.normalize, &monitor, &mut terminal),
        Some(Command::Bdd(arguments)) => decide(arguments, &monitor, &mut terminal),
    };
    match result {
        Ok(outcome) => outcome.exit_code().into(),
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => ExitCode::SUCCESS,
        Err(error) => {
            terminal.note(&format!("error: cannot write the output: {error}"));
            Outcome::BadInput.exit_code().into()
        }
    }
}

fn normalize(arguments: &Normalize, monitor: &Monitor, terminal: &mut Terminal) -> io::Result<Outcome> {
    terminal.exit_on_interrupt();
    let mut session = Session::new(arguments.settings.options(monitor, io::stdout().is_terminal()));
    let is_implicit = arguments.files.is_empty() && arguments.statements.is_empty();
    let files = arguments.files.iter().map(|path| open(path)).chain(is_implicit.then(|| open("-".as_ref())));
    let statements = arguments.statements.iter().map(|text| Ok(Input::new("<command line>", text.as_str())));
    let mut outcome = Outcome::Success;
    for input in files.chain(statements) {
        outcome = outcome.max(match input {
            Ok(input) => session.run(input, terminal)?,
            Err(diagnostic) => terminal.refuse(&diagnostic),
        });
        if outcome >= Outcome::BadInput {
            break;
        }
    }
    Ok(outcome)
}

fn decide(arguments: &Boolean, monitor: &Monitor, terminal: &mut Terminal) -> io::Result<Outcome> {
    terminal.exit_on_interrupt();
    let input = match &arguments.formula {
        Some(text) => Ok(Input::new("<command line>", text.as_str())),
        None => open(arguments.file.as_deref().unwrap_or("-".as_ref())),
    };
    match input {
        Ok(input) => run_formula(input, &arguments.options(monitor), terminal),
        Err(diagnostic) => Ok(terminal.refuse(&diagnostic)),
    }
}

fn open(path: &std::path::Path) -> Result<Input, Diagnostic> {
    if path.as_os_str() == "-" {
        Input::read("<standard input>", io::stdin().lock())
    } else {
        Input::open(path)
    }
}
