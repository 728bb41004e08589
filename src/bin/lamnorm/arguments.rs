//! The command line.

use std::io::{self, IsTerminal};
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::str::FromStr;
use std::time::Duration;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use clap::{Args, Parser, Subcommand};
use lamnorm::bdd::Order;
use lamnorm::session::{BddFormat, BddOptions, Engine, Form, Notation, Options, parse_seconds, parse_size};
use lamnorm::{Evaluation, Format, Limits, Monitor, Reading};
use strum::VariantNames;

use crate::terminal::has_colour;

const EXAMPLES: &str = "\
Examples:
  lamnorm file.lam                         the normal form of each term in the file
  lamnorm --prelude -e 'sort [2, 0, 1]'    the same for a term, with the built-in definitions
  lamnorm --prelude --trace -e 'S K K x'   every step
  lamnorm                                  the REPL
  lamnorm bdd -e 'a & b -> a'              decide a Boolean formula
  lamnorm run program.blc < input          run a term as a program

Exit codes:
  0 success    1 an assert failed    2 bad usage or input
  3 a term has no normal form or met a limit    130 interrupted";

/// A terminal shows about this many bytes of one result.
const TERMINAL_RESULT: usize = 4_000;

/// A fast normalizer for the untyped λ-calculus
#[derive(Parser)]
#[command(version, after_help = EXAMPLES, args_override_self = true, args_conflicts_with_subcommands = true, disable_help_subcommand = true)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Option<Command>,
    #[command(flatten)]
    pub normalize: Normalize,
}

#[derive(Subcommand)]
pub enum Command {
    /// Define and step through terms interactively; also what `lamnorm` alone does at a terminal
    Repl {
        /// Files to load first
        #[arg(value_name = "FILE")]
        files: Vec<PathBuf>,
        #[command(flatten)]
        settings: Settings,
    },
    /// Decide a Boolean formula or a DIMACS file, and count its models
    Bdd(Boolean),
    /// Run a term as a program from standard input to standard output, as binary lambda calculus does
    Run(Program),
    /// Print a completion script for a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
}

#[derive(Args)]
pub struct Program {
    /// A .lam, .blc or .blc8 file with one term
    pub file: PathBuf,
    /// Read and write one bit for each character, and not a list of eight
    #[arg(long)]
    pub bits: bool,
    /// Import the prelude
    #[arg(long)]
    prelude: bool,
    /// How the file is written [default: by its extension]
    #[arg(long, value_name = "NOTATION", value_parser = choice::<Notation>())]
    from: Option<Notation>,
    /// Report steps, nodes, memo hits, time and memory on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Args)]
pub struct Boolean {
    /// A formula or DIMACS CNF [default: standard input]
    pub file: Option<PathBuf>,
    /// A formula, such as 'a & b -> a'
    #[arg(short = 'e', long = "eval", conflicts_with = "file", allow_hyphen_values = true)]
    pub formula: Option<String>,
    /// The variable order [default: input for a formula, auto for DIMACS]
    #[arg(long, value_parser = choice::<Order>())]
    order: Option<Order>,
    /// What to print
    #[arg(long, default_value_t, value_parser = choice::<BddFormat>())]
    format: BddFormat,
    /// Report steps, nodes, memo hits, time and memory on standard error
    #[arg(long)]
    stats: bool,
    #[command(flatten)]
    budget: Budget,
}

#[derive(Args)]
pub struct Normalize {
    /// Files to run, each seeing the definitions of those before; `-` is standard input
    #[arg(value_name = "FILE")]
    pub files: Vec<PathBuf>,
    /// Statements to run after the files
    #[arg(short = 'e', long = "eval", value_name = "STATEMENTS", allow_hyphen_values = true)]
    pub statements: Vec<String>,
    #[command(flatten)]
    pub settings: Settings,
}

#[derive(Args)]
pub struct Settings {
    /// Import the prelude
    #[arg(long, help_heading = "Input")]
    prelude: bool,
    /// Start the REPL without the prelude
    #[arg(long, overrides_with = "prelude", help_heading = "Input")]
    pub no_prelude: bool,
    /// Read every letter as a variable, so that `\xy.yx` has two binders
    #[arg(long, help_heading = "Input")]
    letters: bool,
    /// How input is written [default: by its extension]
    #[arg(long, value_name = "NOTATION", value_parser = choice::<Notation>(), help_heading = "Input")]
    from: Option<Notation>,

    /// How far to reduce
    #[arg(long, default_value_t, value_parser = choice::<Form>(), help_heading = "Reduction")]
    form: Form,
    /// Also η-reduce
    #[arg(long, help_heading = "Reduction")]
    eta: bool,
    /// What reduces: the lazy machine, memoized substitution, or plain substitution
    #[arg(long, default_value_t, value_parser = choice::<Engine>(), help_heading = "Reduction")]
    engine: Engine,

    /// Print every step [default limit: 10000 steps]
    #[arg(long, help_heading = "Reduction")]
    trace: bool,
    /// Which redex each step takes; outside the REPL it implies --trace [default: normal]
    #[arg(long, value_parser = choice::<Evaluation>(), help_heading = "Reduction")]
    pub strategy: Option<Evaluation>,
    /// Normalize this many terms at a time; the output keeps its order
    #[arg(short, long, value_name = "N", help_heading = "Reduction")]
    jobs: Option<NonZeroUsize>,

    /// How results are written
    #[arg(long, default_value_t, value_parser = choice::<Format>(), help_heading = "Output")]
    format: Format,
    /// What `λa b. b` is, as a value
    #[arg(long = "as", value_name = "KIND", default_value_t, value_parser = choice::<Reading>(), help_heading = "Output")]
    reading: Reading,
    /// Write `\` for `λ`
    #[arg(long, help_heading = "Output")]
    ascii: bool,
    /// Report steps, nodes, memo hits, time and memory on standard error
    #[arg(long, help_heading = "Output")]
    stats: bool,

    #[command(flatten)]
    budget: Budget,
}

#[derive(Args)]
#[command(next_help_heading = "Limits")]
pub struct Budget {
    /// Stop after this many steps
    #[arg(long, value_name = "N")]
    max_steps: Option<u64>,
    /// Stop after this long
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    timeout: Option<Duration>,
    /// Stop at this much memory
    #[arg(long, value_name = "SIZE", default_value = "2G", value_parser = parse_size)]
    max_memory: usize,
}

/// A parser of one of the library's enums, which lists its choices in help and in errors.
fn choice<Choice>() -> impl TypedValueParser<Value = Choice>
where
    Choice: VariantNames + FromStr<Err = strum::ParseError> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(Choice::VARIANTS).try_map(|name| name.parse())
}

impl Budget {
    pub fn limits(&self, monitor: &Monitor) -> Limits {
        Limits::default()
            .steps(self.max_steps)
            .time(self.timeout)
            .memory(self.max_memory)
            .monitor(monitor.clone())
    }
}

impl Normalize {
    /// Whether no input is named.
    pub fn is_empty(&self) -> bool {
        self.files.is_empty() && self.statements.is_empty()
    }
}

impl Program {
    pub fn options(&self, monitor: &Monitor) -> Options {
        let mut options = Options::default();
        options.prelude = self.prelude;
        options.notation = self.from;
        options.stats = self.stats;
        options.limits = self.budget.limits(monitor);
        options
    }
}

impl Boolean {
    pub fn options(&self, monitor: &Monitor) -> BddOptions {
        let mut options = BddOptions::default();
        options.order = self.order;
        options.format = self.format;
        options.stats = self.stats;
        options.limits = self.budget.limits(monitor);
        options
    }
}

impl Settings {
    pub fn options(&self, monitor: &Monitor) -> Options {
        let is_terminal = io::stdout().is_terminal();
        let mut options = Options::default();
        options.prelude = self.prelude;
        options.letters = self.letters;
        options.notation = self.from;
        options.form = self.form;
        options.trace = self.trace;
        options.strategy = self.strategy;
        options.jobs = self.jobs;
        options.marks = is_terminal;
        options.colour = has_colour(&io::stdout());
        options.eta = self.eta;
        options.engine = self.engine;
        options.format = self.format;
        options.reading = self.reading;
        options.ascii = self.ascii;
        options.stats = self.stats;
        options.limits = self.budget.limits(monitor);
        options.cut_at = is_terminal.then_some(TERMINAL_RESULT);
        options
    }
}
