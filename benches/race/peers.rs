//! Preparing each peer. Compiling is not timed.

use std::path::{Path, PathBuf};
use std::process::Command;

use lambda_calculus::{NOR, Term as Tree};
use lamnorm::{Machine, Pool, Term, View};

use crate::measure::Runner;
use crate::{read, scratch};

/// The argument that makes this program the `lambda_calculus` crate's runner.
pub const CRATE_MODE: &str = "--normalize-with-crate";
/// The argument that makes it run the machine with no counted engine, which the command has no flag for.
pub const MACHINE_MODE: &str = "--normalize-with-machine";

/// The workload with each `let` as a redex, so that a peer shares what the file shares.
fn term_of<'p>(pool: Pool<'p>, file: &Path) -> Term<'p> {
    let term = pool.parse_as_written(&read(file)).expect("the workload is one term");
    term.free_names().into_iter().fold(term, |term, name| {
        pool.substitute(
            term,
            name.as_str(),
            pool.numeral(name.as_str().parse().expect("only numerals are free")),
        )
    })
}

/// The executable that `compiler` makes of `source`, if the compiler is there and succeeds.
fn compiled(compiler: &str, source: &Path, options: &[&str]) -> Option<Runner> {
    let executable = source.with_extension("bin");
    let output = Command::new(compiler).arg(source).args(options).arg("-o").arg(&executable).output().ok()?;
    output.status.success().then(|| Runner::new(executable))
}

pub fn buddy() -> Option<Runner> {
    compiled("cc", &scratch("buddy.c", include_str!("buddy.c")), &["-O2", "-lbdd"])
}

/// The term as higher-order abstract syntax, compiled by GHC and read back as a tree.
pub fn ghc(file: &Path) -> Option<Runner> {
    fn haskell(term: Term<'_>, depth: u32) -> String {
        match term.view() {
            View::Var(index) => format!("x{}", depth - 1 - index.get()),
            View::Free(name) => unreachable!("{name} is free"),
            View::Abs(body) => format!("(Closure (\\x{depth} -> {}))", haskell(body, depth + 1)),
            View::App(function, argument) => {
                let operator = if function == argument { "#!" } else { "#" };
                format!("({} {operator} {})", haskell(function, depth), haskell(argument, depth))
            }
        }
    }
    let program = Pool::scope(|pool| {
        format!("{}term = {}\n", include_str!("Driver.hs"), haskell(pool.anonymous(term_of(pool, file)), 0))
    });
    let source = scratch(&format!("{}.hs", file.file_stem()?.display()), &program);
    Some(compiled("ghc", &source, &["-O2", "-rtsopts"])?.with(&["+RTS", "-A64m", "-M8g"]))
}

pub fn machine_alone(file: &Path) -> Option<Runner> {
    Some(Runner::new(std::env::current_exe().ok()?).with(&[MACHINE_MODE]).with(&[file]))
}

pub fn normalize_with_machine(file: &Path) {
    Pool::scope(|pool| {
        let term = pool.parse(&read(file)).expect("the workload is one term");
        println!(
            "{}",
            Machine::new(pool).with_counting(false).nf(term).expect("it has a normal form").size()
        );
    });
}

pub fn the_crate(file: &Path) -> Option<Runner> {
    Some(Runner::new(std::env::current_exe().ok()?).with(&[CRATE_MODE]).with(&[file]))
}

pub fn normalize_with_crate(file: PathBuf) {
    fn tree(term: Term<'_>) -> Tree {
        match term.view() {
            View::Var(index) => Tree::Var(index.get() as usize + 1),
            View::Free(name) => unreachable!("{name} is free"),
            View::Abs(body) => lambda_calculus::abs(tree(body)),
            View::App(function, argument) => lambda_calculus::app(tree(function), tree(argument)),
        }
    }
    fn size(tree: &Tree) -> u64 {
        match tree {
            Tree::Var(_) => 1,
            Tree::Abs(body) => 1 + size(body),
            Tree::App(parts) => 1 + size(&parts.0) + size(&parts.1),
        }
    }
    let normalize = move || {
        let mut term = Pool::scope(|pool| tree(term_of(pool, &file)));
        term.reduce(NOR, 0);
        println!("{}", size(&term));
        // Freeing the tree is no part of normalizing it.
        std::process::exit(0);
    };
    // The crate recurses on the depth of the term.
    _ = std::thread::Builder::new().stack_size(4 << 30).spawn(normalize).map(std::thread::JoinHandle::join);
}
