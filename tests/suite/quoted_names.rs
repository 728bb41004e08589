//! Names in double quotes.

use crate::common::repl::{repl, say};
use crate::common::{run_with, traced_and_not, values};
use lamnorm::session::Notation;
use lamnorm::{Format, Pool, Printer};

#[test]
fn a_quoted_name_is_only_a_name() {
    for (source, expected) in [
        (
            r#""+" "a b" "3" "+3" "let" "x--y" "" "a\"b\\c" "\u{a}""#,
            r#""+" "a b" "3" "+3" "let" "x--y" "" "a\"b\\c" "\u{a}""#,
        ),
        (r#""f" "x?" "\u{61}""#, "f x? a"),
        (r#"(\"a b" "3". "3" "a b" 0) x y"#, "y x (λa b. b)"),
        (r#""+" = \m n. add m n; let "in" = "+" a in "in" b"#, "add a b"),
        (r#"rule "unit law": "+" "0" ?x => ?x; p ("+" "0" "1") ("+" 0 a)"#, r#"p "1" ("+" (λb c. c) a)"#),
        (r#"import integers; int? "+3" yes no"#, "no"),
        (r#"f import "a\"b""#, r#"f import "a\"b""#),
        (r#"(\x. x) import "a""#, "(import) a"),
        (r#"(import) "a b" c"#, r#"(import) "a b" c"#),
    ] {
        assert_eq!(values(source).lines().last(), Some(expected), "{source}");
    }
    assert_eq!(run_with(r#"(\x"ab". "ab" xy) u v"#, |options| options.letters = true).0, "v u y");
    let nameless = run_with(r#"(λ 0 "0") f"#, |options| {
        (options.notation, options.format) = (Some(Notation::DeBruijn), Format::DeBruijn)
    });
    assert_eq!(nameless.0, r#"f "0""#);
    for refused in [r#""a"#, r#""a\b""#, r#""\u{110000}""#, r#""\u{}""#, "\"a\nb\""] {
        assert!(run_with(refused, |_| {}).0.starts_with("test.lam:1:1: unexpected `\"`"), "{refused}");
    }
}

#[test]
fn a_path_is_no_quoted_name() {
    for import in [
        r#"import "no\file""#,
        "import\n  \"no\\file\"",
        r#"import {- c -} "no\file""#,
        r#"a; import {- c -} "nofile""#,
    ] {
        assert!(
            run_with(import, |_| {}).0.contains("cannot read no"),
            "{import}: {}",
            run_with(import, |_| {}).0
        );
    }
}

#[test]
fn the_shared_format_reads_back_and_display_does_not_quote() {
    for name in ["3", "a b", "x--y", "+", "+3", "let", "λ", "e\u{301}", "\r", "\"3\""] {
        let text = Pool::scope(|pool| {
            assert_eq!(pool.free(name).to_string(), name);
            Printer::new(Format::Shared).print(pool.app(pool.free("f"), pool.free(name))).unwrap()
        });
        Pool::scope(|pool| assert_eq!(pool.parse(&text), Ok(pool.app(pool.free("f"), pool.free(name)))));
    }
}

#[test]
fn steps_keep_the_quotes() {
    let source = r#""a b" = \"x y". "3" "x y" 2; rule r: "3" "+" ?n => "4" ?n; "a b" "+""#;
    for format in [Format::Named, Format::Shared, Format::Proof] {
        let (text, _) = run_with(source, |options| (options.trace, options.format) = (true, format));
        assert!(
            text.contains(r#""a b" "+""#) && text.contains(r#""3" "+" 2"#) && text.contains(r#""4" 2"#),
            "{text}"
        );
    }
    let (proof, _) = run_with(source, |options| options.format = Format::Proof);
    assert!(run_with(format!("{source}\n{proof}"), |_| {}).0.ends_with(": ok"), "{proof}");
    assert_eq!(traced_and_not(r#"(\x. x x) "1""#, |_| {}), "1 1");
}

#[test]
fn they_are_saved() {
    let mut repl = repl();
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("saved.lam");
    for line in [r#"f "a b" "3""#, "old = it", r#""a b" = new"#, &format!(":save {}", file.display())] {
        say(&mut repl, line);
    }
    let saved = std::fs::read_to_string(file).unwrap();
    assert_eq!(
        values(format!("{saved}\nold; \"a b\"")).lines().rev().take(2).collect::<Vec<_>>(),
        ["new", r#"f "a b'" "3""#]
    );
}
