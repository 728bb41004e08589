//! The command, the REPL, the language server and `Evaluator` give one answer.
#![cfg(all(unix, feature = "cli"))]

use std::cell::RefCell;

use lamnorm::{Evaluator, Limits, OwnedTerm, Stop};
use proptest::prelude::*;

use crate::common::command::show;
use crate::common::editor::{Client, column};
use crate::common::programs::{DECLARATIONS, programs};
use crate::common::reaching;
use crate::common::repl::{repl, say};

const STEPS: &str = "300";
/// The editor has the short spelling for a term whose text is longer, as a terminal does.
const LONGEST_IN_EDITOR: usize = 160;

/// What is said of a missing result, without the advice, which names a flag or a setting.
fn without_advice(line: &str) -> &str {
    if line.starts_with("-- ") { line.split([';', '(']).next().unwrap().trim_end() } else { line }
}

/// The line that the command and the REPL print for `statement`, and the editor shows.
fn shown(statement: &str, editor: &mut Client) -> String {
    let program = format!("import prelude\n{DECLARATIONS}{statement}");
    let by_command = show(&["--max-steps", STEPS, "-"], &program);
    let line = without_advice(by_command.lines().next().unwrap());

    let mut repl = repl();
    say(&mut repl, &format!(":set max-steps {STEPS}"));
    say(&mut repl, DECLARATIONS);
    let by_repl = say(&mut repl, statement);
    assert_eq!(without_advice(by_repl.lines().next().unwrap()), line, "{statement}");

    editor.edit("a.lam", &program);
    let hints = column(&editor.ask("inlayHint", "a.lam", (0, 0)), "tooltip");
    if line.len() <= LONGEST_IN_EDITOR {
        assert_eq!(without_advice(&hints[0]), line, "{statement}");
    }
    line.to_owned()
}

fn evaluator() -> Evaluator {
    let mut evaluator = Evaluator::new().with_limits(Limits::default().steps(STEPS.parse::<u64>().unwrap()));
    evaluator.load(&format!("import prelude\n{DECLARATIONS}")).unwrap();
    evaluator
}

fn assert_says(line: &str, stop: Stop) {
    let is_said = match stop {
        Stop::Steps => line.starts_with("-- stopped: reached the limit of"),
        Stop::Loop => line.contains("came back to a term"),
        Stop::Diverges => line.contains("proved to go on for ever"),
        _ => false,
    };
    assert!(is_said, "{line} is not {stop:?}");
}

#[test]
fn every_front_end_finds_the_same_result() {
    let editor = RefCell::new(Client::new(&[], &["--max-steps", STEPS]));
    reaching(120, 0.6, programs(), |term| {
        let line = shown(&term, &mut editor.borrow_mut());
        let result = evaluator().normalize(&term.parse().unwrap());
        match &result {
            Ok(normal) => assert_eq!(line.parse::<OwnedTerm>().as_ref(), Ok(normal), "{term}"),
            Err(stop) => assert_says(&line, *stop),
        }
        result.is_ok()
    });
}

#[test]
fn every_front_end_gives_the_same_reason_for_no_result() {
    let editor = RefCell::new(Client::new(&[], &["--max-steps", STEPS]));
    let endless =
        prop::sample::select(vec!["omega", "Y", "Y succ", "down (pow 9 9)", r"(\x. x x x) (\x. x x x)"]);
    reaching(40, 0.7, (endless, programs()), |(endless, term)| {
        let term = format!("f ({endless} ({term}))");
        let line = shown(&term, &mut editor.borrow_mut());
        evaluator().normalize(&term.parse().unwrap()).inspect_err(|&stop| assert_says(&line, stop)).is_err()
    });
}

#[test]
fn every_front_end_compares_alike() {
    let editor = RefCell::new(Client::new(&[], &["--max-steps", STEPS]));
    let pairs =
        prop_oneof![(programs(), programs()), programs().prop_map(|term| (format!("I ({term})"), term))];
    reaching(80, 0.3, pairs, |(left, right)| {
        let line = shown(&format!("({left}) == ({right})"), &mut editor.borrow_mut());
        match evaluator().equal(&left.parse().unwrap(), &right.parse().unwrap()) {
            Ok(is_equal) => assert_eq!(line, is_equal.to_string(), "{left} == {right}"),
            Err(stop) => assert_says(&line, stop),
        }
        line == "true"
    });
}
