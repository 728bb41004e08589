//! Boolean formulas: how they are read and ordered, and what is said of them.

use crate::common::boolean::{badly_ordered, build, report, summary};
use lamnorm::bdd::{Error, Formula, Manager, Order};
use lamnorm::session::BddFormat;
use lamnorm::{Input, Limits, Stop};

#[test]
fn formats() {
    let formats =
        [BddFormat::Default, BddFormat::Verdict, BddFormat::Json, BddFormat::Dot, BddFormat::Formula];
    insta::assert_snapshot!(
        formats
            .map(|format| report("test", r#"n1 ^ "in" & c | z & !z"#, |options| options.format = format))
            .join("\n")
    );
}

#[test]
fn precedence_and_scope() {
    let manager = Manager::new();
    for (text, meaning) in [
        ("a <-> b -> c -> d | e ^ f & !g", "a <-> (b -> (c -> (d | (e ^ (f & (!g))))))"),
        ("a ↔ b → c ∨ d ⊕ e ∧ ¬f ∧ ~g", "a <-> b -> c | d ^ e & !f & !g"),
        ("a & exists b c. b & !c -> d # comment\n & e", "a"),
        ("forall a. ite(a, b, c)", "b & c"),
        ("let a = b | c; b = !a in a & (let a = d in a) & !b & a", "(b | c) & d"),
        ("let t = a & b in exists a. t", "b"),
        ("let a = false in exists a. a", "true"),
    ] {
        assert_eq!(build(&manager, text).unwrap(), build(&manager, meaning).unwrap(), "{text}");
    }
    assert_eq!(summary("exists a. a & b | c & !c"), "satisfiable; models: 2; nodes: 1");
    assert_eq!(summary("a | exists a. a & b"), "satisfiable; models: 3; nodes: 2");
}

#[test]
fn a_printed_formula_reads_back_as_the_same_diagram() {
    let print = |text: &str| report("test", text, |options| options.format = BddFormat::Formula);
    let text = include_str!("../../examples/queens.bool");
    assert!(print(text).contains("ite("), "no diagram was printed");
    assert_eq!(print(&print(text)), print(text));
    assert_eq!(summary(&print(text)), summary(text));
}

#[test]
fn bad_input_is_refused_with_its_place() {
    let texts = [
        "a & (b | c",
        "a &",
        "a b",
        "a && b",
        "a + b",
        "a & 1",
        "ite(a, b)",
        "",
        "p cnf 2 1\n1 x 0",
        "p cnf 2 1\n1 3 0",
        "p cnf two 1",
    ];
    assert!(texts.iter().all(|text| Formula::parse(text).is_err()));
    insta::assert_snapshot!(texts.map(|text| format!("{text:?}: {}\n", summary(text))).concat());
}

#[test]
fn deep_formulas_need_no_deep_stack() {
    let names = || (0..50_000).map(|i| format!("v{i}"));
    let left = names().collect::<Vec<_>>().join(" & ");
    let right = names().collect::<Vec<_>>().join(" & (") + &")".repeat(49_999);
    let check = move || {
        for text in [format!("({left}) & !(v0 & !v49999)"), right] {
            assert_eq!(summary(&text), "satisfiable; models: 1; nodes: 50000");
            assert_eq!(
                report("test", &text, |options| options.format = BddFormat::Formula).lines().count(),
                50_000
            );
        }
    };
    // This is about ten bytes for each level, which no recursion fits in.
    std::thread::Builder::new().stack_size(512 << 10).spawn(check).unwrap().join().unwrap();
}

#[test]
fn operands_with_one_top_variable_are_joined_as_they_were_written() {
    // The pairs are exponential together, and each is absorbed by `top`, which comes first.
    let each = |term: &dyn Fn(usize) -> String| (0..64).map(term).collect::<Vec<_>>().join(" & ");
    let order = each(&|i| format!("a{i}"));
    let pairs = each(&|i| format!("(top | (a{i} <-> b{i}))"));
    let text = format!("let order = top & {order} in top & {pairs}");
    let manager = Manager::new();
    manager.set_limits(Limits::default().steps(10_000));
    assert_eq!(build(&manager, &text), Ok(manager.variable("top")));
    assert_eq!(build(&manager, &format!("{pairs} & top")), Err(Error::Stopped(Stop::Steps)));
}

#[test]
fn text_that_was_meant_otherwise_draws_a_warning() {
    let warnings = |text| {
        let formula = Formula::parse(text).unwrap();
        formula.warnings().iter().map(|warning| warning.message().to_owned()).collect::<Vec<_>>().join("; ")
    };
    for text in ["(a & b) --> a", "a\n  --> b", "a # a", "a # b", "on & off # !(on | x1)"] {
        assert!(warnings(text).contains("starts a comment"), "{text}");
    }
    for text in ["a & FALSE", "a | True"] {
        assert!(warnings(text).contains("is a variable, and not a constant"), "{text}");
    }
    for text in
        ["a # first", "a # a is set", "# a\na", "a\n# & b", "a -- a", r#""TRUE""#, "let True = true in True"]
    {
        assert_eq!(warnings(text), "", "{text}");
    }
    assert_eq!(Manager::new().variable("True").to_string(), r#""True""#);
}

#[test]
fn names_that_would_run_together_are_quoted() {
    assert!(report("test", r#""a b" & "c=1" & d"#, |_| {}).contains(r#"satisfying: "a b"=1 "c=1"=1 d=1"#));
}

#[test]
fn accents_make_one_variable_however_they_are_encoded() {
    assert_eq!(summary("\"e\u{301}\" ^ é ^ e\u{301} ^ \"é\""), "unsatisfiable; models: 0; nodes: 0");
    let manager = Manager::new();
    let variable = manager.variable("e\u{301}");
    assert_eq!(build(&manager, &variable.to_string()), Ok(manager.variable("é")));
    assert_eq!(variable.model_count_over(["é", "e\u{301}"]), Ok(1_u8.into()));
    assert_eq!(manager.order().concat(), "e\u{301}");
}

#[test]
fn heuristics_mend_a_bad_order() {
    let formula = Formula::parse(&badly_ordered(13)).unwrap();
    let nodes = |order| formula.build(&Manager::new(), order).unwrap().node_count();
    assert_eq!((nodes(Order::Input), nodes(Order::Sift)), (16382, 26));
    assert!(nodes(Order::Auto) < 200);
}

#[test]
fn an_order_can_come_from_a_file() {
    let ordered = |text: &str, file: &str, order| {
        report("test", text, |options| {
            options.order_file = Some(Input::new("order", file));
            options.order = order;
            options.format = BddFormat::Formula;
        })
    };
    assert!(
        ordered(r#"a & "b c" & d & e"#, "d\r\n\n b c\n\"d\"\n", None)
            .starts_with(r#"let n0 = d & "b c" & a & e in"#)
    );
    assert!(
        ordered("c 1 one\np cnf 3 1\n1 2 3 0", "3\none\nx2", None).starts_with("let n0 = x3 & one & x2 in")
    );
    assert!(ordered(r#"a & "b c" & d & e"#, "", None).starts_with(r#"let n0 = a & "b c" & d & e in"#));
    assert!(ordered("a", "a\nb\nc", None).starts_with("order:2:1: the formula does not use `b`"));
    let apart = "a0\na1\na2\nb0\nb1\nb2";
    let nodes = |text: String| text.matches("ite(").count();
    assert_eq!(nodes(ordered("a0 & b0 | a1 & b1 | a2 & b2", apart, None)), 11);
    assert_eq!(nodes(ordered("a0 & b0 | a1 & b1 | a2 & b2", apart, Some(Order::Sift))), 5);
}

#[test]
fn a_diagram_that_grows_large_draws_one_note() {
    let notes = |n, order, memory| {
        let text = report("test", &badly_ordered(n), |options| {
            options.order = order;
            options.format = BddFormat::Verdict;
            options.limits = Limits::default().memory(memory);
        });
        (text.matches("--order sift").count(), text.contains("reached the memory limit"))
    };
    // One diagram draws the note while it grows, and the other only when it meets the limit.
    assert_eq!((notes(19, None, 1 << 30), notes(30, None, 1 << 20)), ((1, false), (1, true)));
    assert_eq!((notes(10, None, 1 << 30), notes(19, Some(Order::Sift), 1 << 30)), ((0, false), (0, false)));
}
