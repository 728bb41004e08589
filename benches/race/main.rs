//! Races the release binary against its peers, whole process against whole process.
//!
//! `cargo bench --bench race [-- SECTION…]`, where the sections are `terms`, `engines`, `growth`, `rules`,
//! `bdd` and `jobs`. It prints Markdown tables, and fails if two runners disagree on an answer.

mod formulas;
mod measure;
mod peers;
mod rules;

use std::path::{Path, PathBuf};
use std::{env, fs};

use measure::{Runner, race};

const WORKLOADS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/workloads");

fn main() {
    let arguments: Vec<String> = env::args().skip(1).filter(|argument| argument != "--bench").collect();
    if let [mode, file] = &arguments[..]
        && mode == peers::CRATE_MODE
    {
        return peers::normalize_with_crate(file.into());
    }
    let sections: [(&str, fn()); 6] = [
        ("terms", terms),
        ("engines", engines),
        ("growth", growth),
        ("rules", rules),
        ("bdd", bdd),
        ("jobs", jobs),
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
    Path::new(WORKLOADS).join(name).with_extension("lam")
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
    let mut files: Vec<PathBuf> =
        fs::read_dir(WORKLOADS).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
    files.sort();
    for file in files {
        let name = file.file_stem().unwrap_or_default().to_string_lossy();
        race(&name, &[engine("machine", &file), peers::ghc(&file), peers::the_crate(&file)]);
    }
}

fn engines() {
    measure::heading(&["Workload", "`subst`", "`plain`", "`machine`"]);
    for name in ["quicksort-6", "quicksort-60", "queens-8"] {
        race(
            name,
            &["subst", "plain", "machine"].map(|name_of_engine| engine(name_of_engine, &workload(name))),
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
    for name in ["sieve", "insertion-sort", "reverse", "countdown", "fibonacci", "binary-power"] {
        let file =
            Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/rules").join(name).with_extension("lam");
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
        let (infix, postfix) =
            (scratch("formula.bool", &formula.infix), scratch("formula.postfix", &formula.numbered()));
        let ours = lamnorm(&["bdd"], &infix).map(|runner| runner.answering(formulas::answer));
        race(name, &[ours, buddy.clone().map(|buddy| buddy.with(&sizes).with(&[postfix]))]);
    }
}

fn jobs() {
    measure::heading(&["File", "`--jobs 2`", "`--jobs 1`"]);
    let file = scratch("many.lam", &read(&workload("queens-8")).repeat(40));
    race("queens-8, 40 times", &["2", "1"].map(|jobs| lamnorm(&["--format", "size", "--jobs", jobs], &file)));
}
