//! Input that is very deep, very long, garbled, or written for another interpreter.
//!
//! A test's thread has a small stack, so these sizes overflow it in any code that recurses without a guard.

use crate::common::run_with;
use lamnorm::bdd::{Formula, Manager, Order};
use lamnorm::session::{Engine, Options, Outcome, Repl, Transcript};
use lamnorm::{Format, Limits, Pool};
use proptest::prelude::*;

const MANY: usize = 40_000;

fn each(piece: impl Fn(usize) -> String) -> String {
    (0..MANY).map(piece).collect()
}

#[test]
fn nothing_is_too_deep_or_too_long() {
    let many = |text: &str| text.repeat(MANY);
    let closed = ")".repeat(MANY);
    for (source, size) in [
        (format!("{}x{closed}", many("(")), 1),
        (format!(r"{}(\y. y) x", many(r"\x. ")), MANY + 1),
        (format!(r"(\x. x) f{}", many(" a")), 2 * MANY + 1),
        (format!("{}y{closed}", many(r"(\x. x) (")), 1),
        (format!("{}y", many(r"(\x. x) ")), 1),
        (format!("{}x{}", many(r"(\x. "), many(") y")), 1),
        (format!("{}d0 = z\nd{MANY}", each(|n| format!("d{} = s d{n}\n", n + 1))), 2 * MANY + 1),
        (format!("{}d0 (\\d. ok)", each(|n| format!("d{n} = \\k. k d{}\n", (n + 1) % MANY))), 1),
        (format!(r"\a0. let {} in a{MANY}", each(|n| format!("a{} = s a{n};", n + 1))), 2 * MANY + 2),
        (format!("{}x", many("-- comment\n")), 1),
    ] {
        for engine in [Engine::Machine, Engine::Subst] {
            let (text, _) = run_with(source.as_str(), |options| {
                (options.engine, options.format) = (engine, Format::Size)
            });
            assert_eq!(text, size.to_string(), "{engine}: {}", &source[..30]);
        }
    }
}

#[test]
fn deep_terms_print_in_every_format() {
    let source = format!("{}x{}", r"\x. x (f (".repeat(MANY), ") (x x x x) (x x x x))".repeat(MANY));
    for format in [
        Format::Default,
        Format::Shared,
        Format::Value,
        Format::DeBruijn,
        Format::Json,
        Format::Latex,
        Format::Dot,
        Format::Svg,
    ] {
        assert_eq!(
            run_with(source.as_str(), |options| options.format = format).1,
            Outcome::Success,
            "{format}"
        );
    }
    let (_, outcome) =
        run_with(format!(r"(\y. {source}) x"), |options| (options.trace, options.eta) = (true, true));
    assert_eq!(outcome, Outcome::Success);
    Pool::scope(|pool| {
        let term = pool.parse(&source).unwrap();
        assert!(pool.parse(&format!("{term:?}")) == Ok(term));
    });
}

#[test]
fn a_large_numeral_is_not_written_out_unless_it_is_needed() {
    let (text, _) = run_with("import prelude; iszero 100000000; even 99999999; 1234567", |options| {
        options.format = Format::Value;
        options.limits = Limits::default().memory(200 << 20);
    });
    assert_eq!(text, "0\n0\n1234567");
}

#[test]
fn a_diagnostic_quotes_a_window_of_a_huge_line() {
    let error = Pool::scope(|pool| pool.parse(&format!("{0}@{0}", "é ".repeat(MANY))).unwrap_err());
    let place = &error.excerpts()[0];
    assert_eq!(
        (place.column, &place.text[place.range.clone()], place.text.chars().count()),
        (2 * MANY + 1, "@", 104)
    );
}

#[test]
fn other_interpreters_syntax_is_refused_with_advice() {
    let sources = [
        ":import std",
        ":load std",
        "#import combinators.lc",
        r"Y != \f. f",
        "let q ~= a in q",
        "1 + 2",
        "add 2 -1",
        "13b",
        "{- comment",
        ";; comment\nx",
        "let { a = b } in a",
        "^x. x",
        "fun x => x",
        r"\x : A. x",
        "a = x\na = y",
        "x\u{200b}y",
        "x’",
    ];
    insta::assert_snapshot!(
        sources
            .map(|source| format!("{source:?}\n    {}\n", run_with(source, |_| {}).0.replace('\n', " / ")))
            .concat()
    );
}

#[test]
fn bytes_that_are_not_text_name_their_cause() {
    let message = |bytes: &[u8]| run_with(bytes, |_| {}).0;
    assert!(message(b"\x7fELF\x02\x01\x01\x00").contains("binary file"));
    assert!(message(b"x\0 \0y\0").contains("UTF-16 with no byte-order mark"));
    assert!(message(b"\xebx. x").contains("the file has another encoding"));
}

const LAM_PIECES: &[&str] = &[
    "\\",
    "λ",
    ".",
    "(",
    ")",
    "[",
    "]",
    ",",
    ";",
    "=",
    "==",
    "=>",
    ":",
    " ",
    " ",
    "\n",
    "\n  ",
    "x",
    "y",
    "f ",
    "xy",
    "2",
    "K ",
    "let ",
    " in ",
    "assert ",
    "import ",
    "prelude",
    "rule r: ",
    "?x",
    "?f[",
    "?_",
    "\"",
    "--",
    "é",
    "-",
    "'",
    "it",
    "{-",
    "-}",
    ";\n",
    "\\x.",
    "(\\x. x x)",
];
const COMMANDS: &[&str] = &[
    "",
    "",
    ":step ",
    ":step",
    ":back",
    ":pick 1",
    ":redexes",
    ":continue",
    ":trace ",
    ":hnf ",
    ":show ",
    ":bdd ",
    ":list",
    ":set letters on",
    ":set eta on",
    ":set strategy applicative",
    ":set format latex",
    ":set trace on",
    ":",
];
const FORMULA_PIECES: &[&str] = &[
    "a",
    "b",
    " ",
    "\n",
    "&",
    "|",
    "^",
    "!",
    "->",
    "<->",
    "(",
    ")",
    ",",
    ".",
    ";",
    "=",
    "ite(",
    "exists a",
    "forall b",
    "let ",
    " in ",
    "true",
    "\"",
    "p cnf 3 2\n",
    "1 ",
    "-2 ",
    "0\n",
    "c ",
    "%",
    "99999999999999999999 ",
    "é",
];

fn soup(pieces: &'static [&'static str]) -> impl Strategy<Value = String> {
    prop::collection::vec(prop::sample::select(pieces), 0..12).prop_map(|pieces| pieces.concat())
}

mod fuzzing {
    use super::*;

    proptest! {
        #![proptest_config(crate::common::seeded(3000))]

        #[test]
        fn any_text_gets_the_same_answer_from_each_engine(source in soup(LAM_PIECES), letters: bool) {
            let [machine, subst] = [Engine::Machine, Engine::Subst].map(|engine| run_with(source.as_str(), |options| {
                options.engine = engine;
                options.letters = letters;
                options.format = Format::Named;
                options.limits = Limits::default().steps(200).memory(8 << 20);
            }));
            prop_assert!(machine == subst || [&machine.0, &subst.0].iter().any(|text| text.contains("-- stopped")) || [machine.0, subst.0].iter().all(|text| text.contains("-- no normal form")));
        }

        #[test]
        fn no_line_costs_the_repl_a_definition(lines in prop::collection::vec((prop::sample::select(COMMANDS), soup(LAM_PIECES)), 1..8)) {
            let mut options = Options::default();
            let mut transcript = Transcript::default();
            options.prelude = true;
            options.limits = Limits::default().steps(30).memory(8 << 20);
            let mut repl = Repl::new(options);
            repl.feed("kept = safe\n:stats", &mut transcript)?;
            for (command, text) in lines {
                let line = if command.is_empty() || command.ends_with(' ') { format!("{command}{text}") } else { command.to_owned() };
                repl.complete(&line);
                repl.feed(&line, &mut transcript)?;
            }
            repl.cancel();
            repl.feed(":show kept", &mut transcript)?;
            prop_assert!(transcript.text().ends_with("kept = safe\n"), "{}", transcript.text());
        }

        #[test]
        fn any_formula_that_is_read_builds_under_each_order(text in soup(FORMULA_PIECES)) {
            if let Ok(formula) = Formula::parse(&text) {
                let manager = Manager::new();
                let diagram = formula.build(&manager, Order::Auto)?;
                prop_assert_eq!(&formula.build(&manager, Order::Sift)?, &diagram);
                prop_assert_eq!(Formula::parse(&format!("{diagram:#}"))?.build(&manager, Order::Input)?, diagram);
            }
        }
    }
}

#[cfg(feature = "cli")]
mod command {
    use crate::common::command::{directory, lamnorm, show, show_in};

    #[test]
    fn a_thousand_imports_in_a_chain() {
        let files: Vec<(String, String)> = (0..1000)
            .map(|n| (format!("{}.lam", n + 1), format!("import \"{n}.lam\"; d{} = s d{n}", n + 1)))
            .collect();
        let files: Vec<(&str, &str)> =
            files.iter().map(|(name, text)| (&**name, &**text)).chain([("0.lam", "d0 = z")]).collect();
        assert_eq!(
            show_in(directory(&files).path(), &["--format", "size", "1000.lam", "-e", "d1000; d0"], b""),
            "2001\n1\nexit 0\n"
        );
    }

    #[test]
    #[cfg(target_os = "linux")]
    fn a_full_disk_is_reported() {
        for arguments in
            [&["-e", "x"][..], &["bdd", "-e", "x"], &["--jobs", "2", "-e", "x; y"], &["completions", "bash"]]
        {
            let output = lamnorm()
                .args(arguments)
                .stdout(std::fs::File::create("/dev/full").unwrap())
                .output()
                .unwrap();
            assert_eq!(output.status.code(), Some(2));
            assert!(
                String::from_utf8_lossy(&output.stderr)
                    .starts_with("error: cannot write the output: No space left")
            );
        }
    }

    #[test]
    fn completions_know_the_options() {
        assert!(show(&["completions", "fish"], "").contains("max-memory"));
    }
}
