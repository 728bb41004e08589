//! What names mean in the REPL: the same as for the command, and the same again once they are saved.

use std::path::Path;

use crate::common::naive::closed_trees;
use crate::common::repl::{repl, say};
use lamnorm::session::{Options, Repl, Session, Transcript};
use lamnorm::{Format, Input, Limits, Pool, Printer};
use proptest::prelude::*;
use proptest::sample::select;

/// `K` is the prelude's, and `free` is never defined.
const NAMES: &[&str] = &["a", "b", "c", "K", "free"];
const QUESTION: &str = "a; b; c; K; g (free a)";

fn options() -> Options {
    let mut options = Options::default();
    options.prelude = true;
    options.format = Format::Named;
    options.limits = Limits::default().steps(200);
    options
}

/// The results in a transcript. Notes are left out, and so is the reason why a term has no result.
fn results(transcript: &str) -> Vec<&str> {
    let is_note = |line: &&str| {
        ["loaded ", "saved ", "`", "this line", "-- it ", "the free"]
            .iter()
            .any(|note| line.starts_with(note))
    };
    let lines = transcript.lines().filter(|line| !is_note(line) && !line.contains("is not defined"));
    lines.map(|line| if line.starts_with("--") { "--" } else { line }).collect()
}

/// What the command says to `files`, and then to `text`.
fn command(files: &[&Path], text: &str) -> String {
    let mut session = Session::new(options());
    let mut transcript = Transcript::default();
    for input in files.iter().map(|file| Input::open(file).unwrap()).chain([Input::new("-e", text)]) {
        session.run(input, &mut transcript).unwrap();
    }
    transcript.text()
}

/// A value that shows where it was written, by `tag`, and that may go on over several lines.
fn value(tag: String) -> impl Strategy<Value = String> {
    let parts =
        prop::collection::vec((select(&[" ", " ", "\n ", " -- note\n\n\t"][..]), select(NAMES)), 0..3);
    parts.prop_map(move |parts| {
        parts.iter().fold(tag.clone(), |text, (space, name)| format!("{text}{space}{name}"))
    })
}

/// A file that defines some of the names, and may import those libraries whose number is below `libraries`.
fn file(tag: &'static str, libraries: usize) -> impl Strategy<Value = String> {
    let lines = (0..libraries).map(|number| format!("import \"library{number}.lam\"\n"));
    let lines: Vec<String> = lines.chain(["import prelude\n".to_owned()]).collect();
    let imports = prop::sample::subsequence(lines, 0..=libraries).prop_shuffle();
    let definition = |name: &'static str| {
        let written = (select(&["", "let "][..]), value(format!("{tag}_{name}")));
        prop::option::weighted(
            0.4,
            written.prop_map(move |(keyword, value)| format!("{keyword}{name} = {value}\n")),
        )
    };
    (imports, ["a", "b", "c", "K"].map(definition), value(format!("{tag}_term"))).prop_map(
        |(imports, definitions, term)| {
            imports.into_iter().chain(definitions.into_iter().flatten()).chain([term]).collect()
        },
    )
}

fn files() -> impl Strategy<Value = [String; 5]> {
    [
        file("l0", 0).boxed(),
        file("l1", 1).boxed(),
        file("f0", 2).boxed(),
        file("f1", 2).boxed(),
        file("f2", 2).boxed(),
    ]
}

fn write_files(texts: &[String; 5]) -> (tempfile::TempDir, [std::path::PathBuf; 3]) {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in ["library0", "library1", "file0", "file1", "file2"].iter().zip(texts) {
        std::fs::write(directory.path().join(name).with_extension("lam"), text).unwrap();
    }
    let paths = [0, 1, 2].map(|number| directory.path().join(format!("file{number}.lam")));
    (directory, paths)
}

/// A line for the REPL, in which `@` stands for the directory.
fn line() -> impl Strategy<Value = String> {
    prop_oneof![
        (select(&NAMES[..4]), value("typed".to_owned()))
            .prop_map(|(name, value)| format!("{name} = {value}")),
        (select(&NAMES[..4]), value("kept".to_owned()))
            .prop_map(|(name, value)| format!("{value}; {name} = t it")),
        (0..3).prop_map(|number| format!(":load @/file{number}.lam")),
        (0..2).prop_map(|number| format!("import \"@/library{number}.lam\"")),
        select(&[":load @/file0.lam\n:reload", "rule r: g (free ?x) => ?x a", QUESTION][..])
            .prop_map(String::from),
    ]
}

proptest! {
    #![proptest_config(crate::common::seeded(150))]

    #[test]
    fn loaded_files_mean_what_they_mean_to_the_command(texts in files(), order in prop::collection::vec(0..3_usize, 1..5)) {
        let (_directory, paths) = write_files(&texts);
        let paths: Vec<&Path> = order.iter().map(|&number| &*paths[number]).collect();
        let expected = command(&paths, QUESTION);
        let mut repl = Repl::new(options());
        let loads: String = paths.iter().map(|path| format!(":load {}\n", path.display())).collect();
        let said = say(&mut repl, &format!("{loads}{QUESTION}"));
        prop_assert_eq!(results(&said), results(&expected));

        let reloaded = say(&mut repl, &format!(":reload\n{QUESTION}"));
        prop_assert!(results(&reloaded).iter().rev().take(5).eq(results(&expected).iter().rev().take(5)));
    }

    #[test]
    fn a_file_typed_line_by_line_means_what_the_file_does(text in file("f", 0)) {
        let mut repl = Repl::new(options());
        for line in text.lines() {
            say(&mut repl, line);
        }
        let said = say(&mut repl, QUESTION);
        let expected = command(&[], &format!("{text}\n{QUESTION}"));
        prop_assert_eq!(&results(&said)[..], &results(&expected)[1..]);
    }

    #[test]
    fn a_saved_file_means_what_the_session_did(texts in files(), lines in prop::collection::vec(line(), 1..8)) {
        let (directory, _) = write_files(&texts);
        let mut repl = Repl::new(options());
        let saved = directory.path().join("saved.lam");
        for line in lines {
            say(&mut repl, &line.replace('@', directory.path().to_str().unwrap()));
        }
        let expected = say(&mut repl, QUESTION);
        let notes = say(&mut repl, &format!(":save {}", saved.display()));
        // A free variable is given primes where the file defines its name, and a note says so.
        let found = command(&[&saved], QUESTION);
        prop_assert!(notes.contains("the free variable") || !found.contains('\''));
        let text = std::fs::read_to_string(&saved).unwrap();
        let without_binders = |text: &str| results(text).join("\n").replace('\'', "");
        prop_assert_eq!(without_binders(&found).contains('λ'), without_binders(&expected).contains('λ'));
        if !notes.contains("the free variable") || !expected.contains('λ') {
            prop_assert_eq!(without_binders(&found), without_binders(&expected), "{}", text);
        }
    }

    #[test]
    fn it_keeps_its_free_variables(tree in closed_trees()) {
        let Some(normal) = tree.nf() else { return Ok(()) };
        let print = |tree: &crate::common::naive::Tree| Pool::scope(|pool| Printer::new(Format::Named).print(tree.intern(pool)).unwrap());
        let mut repl = Repl::new(Options::default());
        say(&mut repl, &format!(":set format named\n{}\n:stats\nkept = it\nunder = \\a b. it", print(&tree)));
        say(&mut repl, "a = wrong; b = wrong; T1 = wrong");
        let expected = format!("{}\n", print(&normal));
        for question in ["it", "kept", "under p q"] {
            prop_assert_eq!(&say(&mut repl, question), &expected);
        }
        say(&mut repl, ":step under p q\n:continue");
        prop_assert_eq!(say(&mut repl, "it"), expected);
    }
}

#[test]
fn it_is_the_last_result_for_good() {
    let last = |lines: &str| {
        let mut repl = repl();
        say(&mut repl, ":set format value");
        lines.lines().map(|line| say(&mut repl, line)).last().unwrap()
    };
    assert_eq!(last("f y\nz = it\nf = K\nz"), "f y\n");
    assert_eq!(last("x y\nx = it\nx"), "x y\n");
    assert_eq!(last("7\nadd 1 2; three = it\nthree"), "3\n");
    assert_eq!(last("7\nit; succ it; succ it"), "7\n8\n9\n");
    assert_eq!(last("7\n:trace add 1 2\nit"), "3\n");
    assert_eq!(last("n = 2\n:step K n x\n:continue\nn = 5\nit"), "2\n");
    assert_eq!(last("7\nit = succ it\n1\nit"), "8\n");
    assert_eq!(
        last("f\ng it\n x"),
        "this line continues the statement above, as it would in a file\ng f x\n"
    );
    assert_eq!(last("y\nrule r: f ?x => it\nz\nf a"), "y\n");
    assert!(last("z = it").contains("no result yet") && last("z = it\n:list") == "import prelude\n");
}

#[test]
fn only_a_typed_definition_reaches_into_older_ones() {
    let directory = tempfile::tempdir().unwrap();
    let load = |name: &str, text: &str| {
        std::fs::write(directory.path().join(name), text).unwrap();
        format!(":load {}\n", directory.path().join(name).display())
    };
    let a = load("a.lam", "x = one; y = x");
    let b = load("b.lam", "import prelude; x = two; t = theirs; late = here");
    let mut repl = Repl::new(options());
    say(&mut repl, "t = mine; K = my-K; u = t late");
    assert!(say(&mut repl, &format!("{a}{b}")).ends_with("b.lam, replacing what was typed for `t`\n"));
    assert_eq!(say(&mut repl, "x; y; t; u; K"), "two\none\ntheirs\nmine here\nmy-K\n");
    assert_eq!(
        say(&mut repl, "x = three; t = again; pred = other; y; u; sub 1 1"),
        "three\nagain here\nλa b. b\n"
    );
}

#[test]
fn a_comment_follows_each_change_of_a_definition() {
    let mut repl = repl();
    assert_eq!(say(&mut repl, "a = p; b = a; p"), "p  -- a, b\n");
    assert_eq!(say(&mut repl, "a = q; p; q"), "p\nq  -- a, b\n");
    assert_eq!(say(&mut repl, "c = q; d = q; q; no = 0; 0"), "q  -- a, b, c\nλa b. b  -- no, 0, false\n");
    assert_eq!(
        say(&mut repl, "i = I; j = 1; k = 1; l = 1; I; 1"),
        "λa. a  -- i, I, id\nλa b. a b  -- j, k, 1\n"
    );
}
