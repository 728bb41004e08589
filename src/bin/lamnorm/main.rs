//! The `lamnorm` command. It reads arguments and talks to the terminal; the library does the rest.

mod allocator;
mod arguments;
mod editor;
mod progress;
mod render;
mod terminal;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};
use lamnorm::session::{Console, Outcome, Repl, Session, run_formula, run_program};
use lamnorm::{Diagnostic, Input, Monitor, Unit};

use arguments::{Arguments, Boolean, Command, Normalize, Program, Settings};
use terminal::Terminal;

fn main() -> ExitCode {
    let arguments = Arguments::parse();
    let monitor = Monitor::default();
    let mut terminal = Terminal::new(&monitor);
    let result = match &arguments.command {
        None if arguments.normalize.is_empty() && io::stdin().is_terminal() => {
            converse(&[], &arguments.normalize.settings, &monitor, &mut terminal)
        }
        Some(Command::Repl { files, settings }) => converse(files, settings, &monitor, &mut terminal),
        None => normalize(&arguments.normalize, &monitor, &mut terminal),
        Some(Command::Run(arguments)) => execute(arguments, &monitor, &mut terminal),
        Some(Command::Completions { shell }) => complete(*shell, &mut terminal),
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
    let is_command = |file: &&PathBuf| !file.exists() && Arguments::command().find_subcommand(file).is_some();
    if let Some(command) = arguments.files.first().filter(is_command) {
        terminal
            .note(&format!("error: options go after the command: `lamnorm {} [OPTIONS]`", command.display()));
        return Ok(Outcome::BadInput);
    }
    let mut options = arguments.settings.options(monitor);
    options.trace |= options.strategy.is_some();
    let mut session = Session::new(options);
    let files =
        arguments.files.iter().map(|path| open(path)).chain(arguments.is_empty().then(|| open("-".as_ref())));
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

fn converse(
    files: &[PathBuf],
    settings: &Settings,
    monitor: &Monitor,
    terminal: &mut Terminal,
) -> io::Result<Outcome> {
    let mut options = settings.options(monitor);
    options.prelude = !settings.no_prelude;
    let (mut repl, is_interactive) = (Repl::new(options), io::stdin().is_terminal());
    if is_interactive {
        writeln!(terminal, "{}", Repl::GREETING).and_then(|()| terminal.flush())?;
    }
    terminal.uninterrupted(|terminal| files.iter().try_for_each(|file| repl.load(file, terminal)))?;
    let read = if is_interactive { editor::read_terminal } else { editor::read_pipe };
    read(repl, monitor, terminal).map(|()| Outcome::Success)
}

fn decide(arguments: &Boolean, monitor: &Monitor, terminal: &mut Terminal) -> io::Result<Outcome> {
    let input = match &arguments.formula {
        Some(text) => Ok(Input::new("<command line>", text.as_str())),
        None => open(arguments.file.as_deref().unwrap_or("-".as_ref())),
    };
    match input {
        Ok(input) => run_formula(input, &arguments.options(monitor), terminal),
        Err(diagnostic) => Ok(terminal.refuse(&diagnostic)),
    }
}

fn execute(arguments: &Program, monitor: &Monitor, terminal: &mut Terminal) -> io::Result<Outcome> {
    let unit = if arguments.bits { Unit::Bit } else { Unit::Byte };
    match open(&arguments.file) {
        Ok(file) => run_program(file, unit, &arguments.options(monitor), &mut io::stdin().lock(), terminal),
        Err(diagnostic) => Ok(terminal.refuse(&diagnostic)),
    }
}

fn complete(shell: clap_complete::Shell, terminal: &mut Terminal) -> io::Result<Outcome> {
    // The generator panics if a write fails, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "lamnorm", &mut script);
    terminal.write_all(&script).and_then(|()| terminal.flush()).map(|()| Outcome::Success)
}

fn open(path: &Path) -> Result<Input, Diagnostic> {
    if path.as_os_str() == "-" {
        Input::read("<standard input>", io::stdin().lock())
    } else {
        Input::open(path)
    }
}
