//! The command among other programs: signals, and documents that others have to read.
#![cfg(feature = "cli")]

use crate::common::command::show;

#[test]
#[cfg(unix)]
fn an_ignored_interrupt_stays_ignored() {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};

    // The first result shows that the command is running, and the second statement outlasts the signal.
    let script = r#"trap '' INT; exec "$0" --stats --max-steps 20000000 -e 'a; 60 9 (\x. s (t x)) z'"#;
    let mut child = Command::new("sh")
        .args(["-c", script, env!("CARGO_BIN_EXE_lamnorm")])
        .stdout(Stdio::null())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut messages = BufReader::new(child.stderr.take().unwrap());
    messages.read_line(&mut String::new()).unwrap();
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
}

#[test]
fn a_control_character_in_a_name_is_shown_in_a_picture() {
    let drawn = |format, term| show(&["--format", format, "-e", term], "");
    let svg = drawn("svg", r#""a\u{a}b"; x"#);
    assert!(
        svg.contains(r">a\u{a}b</text>") && svg.ends_with("</svg>\nexit 0\n") && svg.lines().count() == 2,
        "{svg}"
    );
    for format in ["dot", "tree"] {
        assert!(drawn(format, r#""a\u{1}b""#).contains(r#"label="a\\u{1}b""#), "{format}");
    }
}

#[test]
fn a_sign_in_a_name_is_itself_in_latex() {
    let formula = show(&["--format", "latex", "-e", r##""+" "#" "a<b""##], "");
    assert_eq!(formula, "\\ensuremath{{+}\\;\\#\\;\\mathit{a{<}b}}\nexit 0\n");
}

#[test]
fn a_formula_quotes_names_as_the_manual_says() {
    let shown = show(&["bdd", "-e", r#""a""b" & "c d\e""#], "");
    assert!(shown.contains(r#"satisfying: "a""b"=1 "c d\e"=1"#), "{shown}");
}

#[test]
fn a_misspelled_multiplier_counts() {
    let shown = show(&["bdd"], "p cnf 1 1\nc MUST MUTIPLY BY 2**3\n1 0\n");
    assert!(shown.contains("models: 8\n"), "{shown}");
}

#[test]
fn the_head_forms_of_a_boehm_tree_share_one_step_limit() {
    let shown =
        show(&["--max-steps", "100", "--depth", "5000", "-e", "rule r: s ?x => c (s (g ?x)); s a"], "");
    assert_eq!(shown, "-- stopped: reached the limit of 100 steps (raise it with --max-steps)\nexit 3\n");
}
