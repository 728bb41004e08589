//! Races the release binary against its peers, whole process against whole process.
//!
//! `cargo bench --bench race [-- SECTION…]`, with the sections that `main` lists. It prints Markdown tables, and
//! fails if two runners disagree on an answer.

mod formulas;
mod measure;
mod outside;
mod peers;
mod rules;

use std::path::{Path, PathBuf};
use std::{env, fs};

use measure::{Runner, race};

const BENCHES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches");

/// An engine that takes longer than this is not the better of the two on any term of the race.
const TURNS_PATIENCE: std::time::Duration = std::time::Duration::from_secs(2);

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match &arguments[..] {
        [mode, file] if mode == peers::CRATE_MODE => return peers::normalize_with_crate(file.into()),
        [mode, file] if mode == peers::MACHINE_MODE => return peers::normalize_with_machine(file.as_ref()),
        _ => {}
    }
    let sections: [(&str, fn()); 12] = [
        ("terms", terms),
        ("steps", steps),
        ("arithmetic", arithmetic),
        ("turns", turns),
        ("binders", binders),
        ("programs", programs),
        ("engines", engines),
        ("growth", growth),
        ("rules", rules),
        ("bdd", bdd),
        ("jobs", jobs),
        ("outside", outside::race_programs),
    ];
    for (_, section) in sections
        .iter()
        .filter(|(name, _)| arguments.is_empty() || arguments.iter().any(|wanted| wanted == name))
    {
        section();
    }
}

/// Writes a file for a runner to read.
fn scratch(name: &str, text: &str) -> PathBuf {
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(name);
    fs::write(&path, text).expect("the target directory is writable");
    path
}

fn workload(name: &str) -> PathBuf {
    lam_file("workloads", name)
}

fn lam_file(folder: &str, name: &str) -> PathBuf {
    Path::new(BENCHES).join(folder).join(name).with_extension("lam")
}

/// The files of a folder in order, each with its name.
fn files_in(folder: &Path) -> Vec<(String, PathBuf)> {
    let paths = fs::read_dir(folder).expect("the folder is readable").flatten().map(|entry| entry.path());
    let mut files: Vec<_> =
        paths.map(|path| (path.file_stem().unwrap_or_default().display().to_string(), path)).collect();
    files.sort();
    files
}

fn read(file: &Path) -> String {
    fs::read_to_string(file).expect("the workload is readable")
}

fn lamnorm(options: &[&str], file: &Path) -> Option<Runner> {
    Some(Runner::new(env!("CARGO_BIN_EXE_lamnorm")).with(options).with(&[file]))
}

fn engine(name: &str, file: &Path) -> Option<Runner> {
    lamnorm(&["--format", "size", "--engine", name], file)
}

fn terms() {
    measure::heading(&["Workload", "lamnorm", "GHC", "`lambda_calculus`"]);
    for (name, file) in files_in(&Path::new(BENCHES).join("workloads")) {
        race(&name, &[engine("machine", &file), peers::ghc(&file), peers::the_crate(&file)]);
    }
}

/// The cost of a step, on terms in which the cache finds little.
fn steps() {
    measure::heading(&["Workload", "The machine alone", "GHC"]);
    for name in ["shift-20", "count-22", "subtract-3-16", "queens-8"] {
        let file = workload(name);
        if let Some(ghc) = peers::ghc(&file) {
            race(name, &[peers::machine_alone(&file), Some(ghc)]);
        }
    }
}

/// The definitions of each term, the term, and the format for its result.
fn arithmetic_table() -> Vec<(&'static str, String, &'static str)> {
    let mut rows = Vec::new();
    for definitions in ["textbook", "other", "recursion"] {
        for line in read(&lam_file("arithmetic", definitions).with_extension("tsv")).lines().skip(1) {
            rows.push((definitions, line.split('\t').next().unwrap_or_default().to_owned(), "value"));
        }
    }
    let cliffs = read(&lam_file("arithmetic", "cliffs"));
    rows.extend(cliffs.lines().skip(2).map(|term| ("textbook", term.to_owned(), "size")));
    rows
}

fn arithmetic() {
    measure::heading(&["Term", "Default", "`--engine counted`"]);
    for (definitions, term, format) in arithmetic_table() {
        let file = lam_file("arithmetic", definitions);
        let run = |engine| lamnorm(&["--format", format, "--engine", engine, "-e", &term], &file);
        race(&format!("`{term}`"), &[run("machine"), run("counted")]);
    }
}

/// The default beside each of the two engines that take turns in it.
fn turns() {
    measure::heading(&["Term", "Default", "The machine alone", "`--engine counted`", "Default ÷ the better"]);
    let row = |name: &str, file: &Path, term: &[&str]| {
        let run = |options: &[&str]| lamnorm(&[options, term].concat(), file);
        // The machine alone is only in the library, which takes one term.
        let linked =
            run(&["--form", "none", "--format", "shared", "--ascii"]).and_then(|runner| runner.answer());
        let alone = linked.and_then(|linked| peers::machine_alone(&scratch("linked.lam", &linked)));
        let runners = [run(&["--format", "size"]), alone, run(&["--format", "size", "--engine", "counted"])];
        measure::race_the_better(name, &runners.map(|runner| Some(runner?.with_patience(TURNS_PATIENCE))));
    };
    for (name, file) in files_in(&Path::new(BENCHES).join("workloads")) {
        row(&name, &file, &[]);
    }
    for (file, name, statement) in programs_table().filter(|(.., statement)| !statement.contains("==")) {
        row(&format!("{name}, {file}"), &lam_file("programs", file), &["-e", statement]);
    }
    for (definitions, term, _) in arithmetic_table() {
        row(&format!("`{term}`"), &lam_file("arithmetic", definitions), &["-e", &term]);
    }
}

fn binders() {
    measure::heading(&["Workload", "`machine`", "`subst`"]);
    for (name, file) in files_in(&Path::new(BENCHES).join("under-binders")) {
        race(&name, &[engine("machine", &file), engine("subst", &file)]);
    }
}

/// The file, the name and the statement of each program.
fn programs_table() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    include_str!("../programs/programs.tsv").lines().skip(1).map(|row| {
        let [file, name, statement, _] = row.split('\t').collect::<Vec<_>>()[..] else { panic!("{row}") };
        (file, name, statement)
    })
}

fn programs() {
    measure::heading(&["Program", "`machine`", "`subst`"]);
    for (file, name, statement) in programs_table() {
        let run = |engine| {
            lamnorm(&["--format", "size", "--engine", engine, "-e", statement], &lam_file("programs", file))
        };
        race(&format!("{name}, {file}"), &[run("machine"), run("subst")]);
    }
}

fn engines() {
    measure::heading(&["Workload", "`machine`", "`subst`", "`plain`"]);
    for name in ["quicksort-6", "quicksort-60", "queens-8"] {
        race(
            name,
            &["machine", "subst", "plain"].map(|name_of_engine| engine(name_of_engine, &workload(name))),
        );
    }
}

fn growth() {
    measure::heading(&["Workload", "Size n", "Size 10 n"]);
    let resized = |name: &str, from: &str, to: &str| read(&workload(name)).replace(from, to);
    let sort = |count: usize| {
        let definitions = read(&workload("quicksort-60"));
        let items: Vec<String> = (0..count).map(|item| (item * 7919 % count).to_string()).collect();
        format!(
            "{}\nin quicksortByHead [{}]",
            definitions.split("\nin ").next().unwrap_or_default(),
            items.join(", ")
        )
    };
    let peano = |count: usize| {
        format!(
            "rule z: plus Z ?n => ?n; rule s: plus (S ?m) ?n => S (plus ?m ?n); plus ({count} S Z) ({count} S Z)"
        )
    };
    for (name, texts) in [
        ("numeral, 500,000", [resized("nat-5m", "(mul 10 10)) 5", "10) 5"), read(&workload("nat-5m"))]),
        ("Fibonacci parity, 8,000", ["(8000 ", "(80000 "].map(|size| resized("fib-parity-80", "(80 ", size))),
        ("paths, 100 by 100", ["(100 ", "(1000 "].map(|size| resized("paths-100", "(100 ", size))),
        ("quicksort, 20", [sort(20), sort(200)]),
        ("Peano addition by rules, 10,000", [peano(10_000), peano(100_000)]),
    ] {
        let runners = [("small.lam", &texts[0]), ("large.lam", &texts[1])]
            .map(|(file, text)| engine("machine", &scratch(file, text)));
        measure::compare(name, &runners);
    }
}

fn rules() {
    measure::heading(&["Rules", "`--innermost`", "lazy", "Maude"]);
    for name in ["sieve", "insertion-sort", "reverse", "countdown", "fibonacci", "binary-power", "gcd-sum"] {
        let file = lam_file("rules", name);
        let ours = |options: &[&str]| lamnorm(options, &file).map(|runner| runner.answering(rules::answer));
        race(
            name,
            &[ours(&["--format", "named", "--innermost"]), ours(&["--format", "named"]), rules::maude(&file)],
        );
    }
}

fn bdd() {
    measure::heading(&["Formula", "lamnorm", "BuDDy, tuned"]);
    let buddy = peers::buddy();
    // BuDDy's node table and cache, as powers of two, are the best that were found for each.
    for (name, formula, sizes) in [
        ("urquhart 4378", formulas::urquhart(4378), ["16", "14"]),
        ("pigeon 13", formulas::pigeon(13), ["22", "20"]),
        ("queens 11", formulas::queens(11), ["22", "16"]),
    ] {
        let infix = scratch("formula.bool", &formula.infix);
        let postfix = scratch("formula.postfix", &formula.numbered());
        let ours = lamnorm(&["bdd"], &infix).map(|runner| runner.answering(formulas::answer));
        race(name, &[ours, buddy.clone().map(|buddy| buddy.with(&sizes).with(&[postfix]))]);
    }
}

fn jobs() {
    measure::heading(&["File", "`--jobs 2`", "`--jobs 1`"]);
    let file = scratch("many.lam", &read(&workload("queens-8")).repeat(40));
    race("queens-8, 40 times", &["2", "1"].map(|jobs| lamnorm(&["--format", "size", "--jobs", jobs], &file)));
}
