//! `lamnorm run`: a file's one term, as a program.

use std::io::{self, Read};
use std::time::Instant;

use crate::budget::Stop;
use crate::machine::{Machine, StreamError, Unit};
use crate::module::file::Module;
use crate::module::link::Linker;
use crate::module::load::{Loader, prelude};
use crate::options::{Notation, Options};
use crate::report::console::Console;
use crate::report::{Outcome, explain, refuse, stats_line};
use crate::source::{Diagnostic, Input, Problem, Source};
use crate::syntax::{Expression, Statement, Style, blc};
use crate::term::Pool;

/// Applies the term in `file` to `input`, and writes its output to the console as it comes.
/// Whatever follows the term in a binary file is read before `input`.
///
/// # Errors
/// Only if the console's output fails.
pub fn run_program(
    file: Input,
    unit: Unit,
    options: &Options,
    input: &mut dyn Read,
    console: &mut dyn Console,
) -> io::Result<Outcome> {
    let (began, limits) = (Instant::now(), options.limits.started());
    let loaded =
        load(file, options).and_then(|(module, first_input)| Ok((only_term(&module)?, module, first_input)));
    let (expression, module, first_input) = match loaded {
        Ok(loaded) => loaded,
        Err(diagnostic) => return Ok(refuse(&diagnostic, console)),
    };
    crate::module::hints::hints(&module).iter().for_each(|hint| console.diagnostic(hint));
    let result = Pool::scope(|pool| {
        let program = Linker::new(pool, Style::Lazy).link(&module, expression, limits.without_steps())?;
        let mut machine = Machine::new(pool).with_limits(limits.holding(module.footprint()));
        let result = machine.run(program, unit, first_input.chain(input), &mut *console);
        if options.stats {
            console.note(&stats_line(machine.stats(), pool.node_count(), began.elapsed()));
        }
        result
    });
    let (problem, message, help) = match result {
        Ok(()) => return Ok(Outcome::Success),
        Err(StreamError::Write(error)) => return Err(error),
        Err(StreamError::Stopped(Stop::Loop)) => {
            (Problem::Stopped(Stop::Loop), "the program loops, and will write no more".to_owned(), None)
        }
        Err(StreamError::Stopped(stop)) => {
            (Problem::Stopped(stop), format!("stopped: {}", explain(stop, &limits)), None)
        }
        Err(error @ StreamError::BadItem { unit, .. }) => {
            let help = if unit == Unit::Byte {
                "a program that writes bits needs --bits"
            } else {
                "a program that writes bytes needs no --bits"
            };
            (Problem::Meaning, error.to_string(), Some(help))
        }
        Err(error @ StreamError::NotAList { .. }) => (
            Problem::Meaning,
            error.to_string(),
            Some("a list here is `\\k. k head tail`, and ends in `\\x y. y`"),
        ),
        Err(error) => (Problem::File, error.to_string(), None),
    };
    Ok(refuse(&Diagnostic::new(problem, message).with_help(help), console))
}

/// The module, and the input that follows its term.
fn load(file: Input, options: &Options) -> Result<(Module, Vec<u8>), Diagnostic> {
    match Notation::of(&file, options.notation) {
        Notation::Lam => Ok((
            Loader::default().load(file, options.prelude.then(prelude).into_iter().collect(), options)?,
            Vec::new(),
        )),
        Notation::Blc => {
            let source = file.decode()?;
            let (script, rest) =
                blc::parse_first(&source, &options.limits).map(|(script, rest)| (script, rest.into()))?;
            Ok((Module::new(source, script, Vec::new())?, rest))
        }
        Notation::Blc8 => {
            let (script, rest) =
                blc::parse_packed(&file, &options.limits).map(|(script, rest)| (script, rest.into()))?;
            Ok((Module::new(Source::new(file.name, file.path, String::new()), script, Vec::new())?, rest))
        }
    }
}

fn only_term(module: &Module) -> Result<Expression, Diagnostic> {
    let refusal =
        |message: &str| Diagnostic::new(Problem::Meaning, format!("{} {message}", module.source.name));
    if let Some(rule) = module.rules().first() {
        return Err(refusal("has rules, which a program cannot use").at(
            &rule.module.source,
            rule.left.span,
            "",
        ));
    }
    let mut terms = module
        .script
        .statements
        .iter()
        .filter_map(|&statement| if let Statement::Term(term) = statement { Some(term) } else { None });
    match (terms.next(), terms.next()) {
        (Some(only), None) => Ok(only),
        (None, _) => Err(refusal("has no term to run")),
        (_, Some(second)) => {
            Err(refusal("has more than one term, and a program is one").at(&module.source, second.span, ""))
        }
    }
}
