//! What a release wrote opens in every later one. The files in `data/format-1` are never written again.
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
