//! What a release wrote opens in every later one. The files in `data/format-*` are never written again.
#![cfg(feature = "cli")]

use crate::common::command::show;

#[test]
fn a_saved_session_of_format_1() {
    let terms = "quad 2; four; five; twice succ 0; d a; w a b";
    let shown = show(&["--format", "value", "tests/data/format-1/saved.lam", "-e", terms], "");
    assert_eq!(shown, "8\n4\n5\n2\np a a\nb a\nexit 0\n");
}

#[test]
fn terms_of_format_1() {
    for file in ["named.lam", "shared.lam", "term.blc"] {
        let shown = show(&["--format", "debruijn", &format!("tests/data/format-1/{file}")], "");
        assert_eq!(shown, "λ 0 (λ λ 1 (0 2 2 2)) (λ λ 1 (0 2 2 2))\nexit 0\n", "{file}");
    }
}

#[test]
fn a_formula_of_format_1() {
    let expected = show(&["bdd", "-e", r#"(a ^ "b c") & (d -> a)"#], "");
    assert!(expected.contains("models: 3\n"));
    assert_eq!(show(&["bdd", "tests/data/format-1/formula.bool"], ""), expected);
}

#[test]
fn guarded_rules_of_format_2() {
    let terms =
        r"eq (I a) a; eq a b; pick a b; pick Z b; pick a a; body (\x. g x x); body (\x. x); twice g a";
    let shown = show(&["--format", "named", "tests/data/format-2/saved.lam", "-e", terms], "");
    assert_eq!(shown, "yes\nno\na\npick Z b\npick a a\ng b b\nbody (λa. a)\ng (g a)\nexit 0\n");
}

#[test]
fn a_derivation_of_format_2() {
    let derivation = include_str!("../data/format-2/derivation.lam");
    let check = |rule: &str| show(&["--prelude", "-e", &format!("{rule}\n{derivation}")], "");
    assert_eq!(check("rule dup: d ?x => p ?x ?x"), "-- line-1-28: ok\nexit 0\n");
    assert!(check("rule dup: d ?x => q ?x ?x").starts_with("-- line-1-28: wrong\n"));
}

#[test]
fn de_bruijn_text_of_format_2() {
    let shown = show(&["--from", "debruijn", "--format", "named", "tests/data/format-2/debruijn.lam"], "");
    assert_eq!(shown, "λa. a (λb c. b (c a a a)) free\nexit 0\n");
}

/// The program reads order files and writes none, so `ordered.bool` records what the release made of `order.txt`.
#[test]
fn a_variable_order_of_format_2() {
    let formula = r#"(a1 | a2) & (a1 & "b 1" | a2 & b2)"#;
    let diagram = |input: &[&str]| show(&[&["bdd", "--format", "formula"], input].concat(), "");
    let ordered = diagram(&["--order-file", "tests/data/format-2/order.txt", "-e", formula]);
    assert!(ordered.starts_with(r#"let n0 = a1 & "b 1" & a2 & b2 in"#), "{ordered}");
    assert_ne!(diagram(&["-e", formula]), ordered);
    assert_eq!(diagram(&["tests/data/format-2/ordered.bool"]), ordered);
}

#[test]
fn a_saved_session_of_format_3() {
    let terms = r#""two words" y; minus; first (I (two a b)); large == pow 2 70"#;
    let shown = show(&["--format", "named", "tests/data/format-3/saved.lam", "-e", terms], "");
    assert_eq!(shown, "-- one: ok\n\"a\\\"b\" y\n-5\na\ntrue\nexit 0\n");
}

#[test]
fn the_short_spelling_of_format_3() {
    let shown = show(&["--format", "size", "tests/data/format-3/short.lam"], "");
    let power = 1_u128 << 64;
    assert_eq!(shown, format!("{}\n{}\nexit 0\n", 2 * power + 19, 2 * power + 1));
}

#[test]
fn a_grading_template_of_format_3() {
    let shown = show(&["grade", "tests/data/format-3/template.lc", "tests/data/format-3/submission.lc"], "");
    assert_eq!(shown, "tests/data/format-3/submission.lc: 5/5\nexit 0\n");
}
