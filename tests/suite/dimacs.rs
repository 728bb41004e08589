//! Reading DIMACS, and its dialects.

use crate::common::boolean::{report, summary};
use lamnorm::bdd::Formula;
use lamnorm::{Input, Limits};

#[test]
fn dimacs_as_it_comes() {
    assert_eq!(
        summary("c x\np  cnf 3 2\n 1 -2\nc inside\n0 2 -2 0\n%\n0\n"),
        "satisfiable; models: 6; nodes: 2"
    );
    assert_eq!(summary("p cnf 2 2\r\n1 0\r\n2"), "satisfiable; models: 1; nodes: 2");
    assert_eq!(summary("p cnf 1 1\n0\n"), "unsatisfiable; models: 0; nodes: 0");
    assert_eq!(
        summary("p cnf 4000000000 1\n7 3999999999 0\n"),
        "satisfiable; models: 3 * 2^3999999998; nodes: 2"
    );
    assert!(
        report("test", "c 1 Red\nc 2 Red\np cnf 3 1\n1 2 3 0", |_| {})
            .ends_with("falsifying: Red=0 Red_2=0 x3=0\n")
    );
    assert_eq!(
        summary("p cnf 1 5\n1 0"),
        "test:1:1: the header promises 5 clauses, and the file has 1; satisfiable; models: 1; nodes: 1"
    );
}

#[test]
fn dimacs_with_no_header_needs_a_clause() {
    let directory = tempfile::tempdir().unwrap();
    let read = |text: &str| {
        std::fs::write(directory.path().join("bare.cnf"), text).unwrap();
        Formula::read(Input::open(directory.path().join("bare.cnf")).unwrap(), &Limits::default())
    };
    assert!(read("1 -3 0").unwrap().warnings()[0].message().ends_with("taken to have 3 variables"));
    assert!(read("c nothing").unwrap_err().message().ends_with("has no header and no clauses"));
}

#[test]
fn models_are_counted_over_the_variables_that_are_shown() {
    assert_eq!(summary("p cnf 5 1\n1 2 3 0"), "satisfiable; models: 28; nodes: 3");
    for (shown, models) in [
        ("c p show 1 0", 2),
        ("c ind 1 0", 2),
        ("c  p  show 1 2", 4),
        ("c ind 1 0\nc ind 2 3 1 0", 7),
        // No clause uses variable 4 or 5.
        ("c p show 1 4 0", 4),
        ("c p show 0", 1),
        ("c ind is short for independent", 28),
    ] {
        for text in [format!("p cnf 5 1\n{shown}\n1 2 3 0"), format!("{shown}\np cnf 5 1\n1 2 3 0\n")] {
            assert_eq!(summary(&text), format!("satisfiable; models: {models}; nodes: 3"), "{text}");
        }
    }
    assert_eq!(summary("p cnf 1 2\nc p show 0\n1 0 -1 0"), "unsatisfiable; models: 0; nodes: 0");
    // The name of variable 1 must not make it stand for the unused variable 2.
    assert_eq!(summary("c 1 x2\np cnf 2 1\nc p show 2 0\n1 0"), "satisfiable; models: 2; nodes: 1");
    assert!(summary("c p show 4 0\np cnf 3 1\n1 0").contains("there is no variable 4"));
    assert!(summary("c p show 1 -2 0\np cnf 3 1\n1 0").contains("`-2` is not a variable"));

    let formula = Formula::parse("c 2 b\np cnf 3 1\nc ind 3 2 0\n1 2 0").unwrap();
    assert!(formula.counted_variables().unwrap().eq(["b", "x3"]));
    assert!(Formula::parse("p cnf 1 0").unwrap().counted_variables().is_none());
}

#[test]
fn weights_are_not_ignored_in_silence() {
    for weights in
        ["c p weight 1 0.3 0\nc p weight -1 0.7 0", "c t wmc", "c weights 0.3 0.7 1 1 1 1", "c w 1 0.3"]
    {
        assert_eq!(
            summary(&format!("p cnf 3 1\n{weights}\n1 2 3 0")),
            "test:2:1: weights are ignored, so each model counts as one; satisfiable; models: 7; nodes: 3"
        );
    }
}

#[test]
fn comments_name_variables_and_prose_does_not() {
    for (comments, names) in [
        ("c 1 Web Shop\nc 2$ aux\nc 3 CONFIG_KILL bool", r#""Web Shop"=0 aux=0 CONFIG_KILL=0"#),
        ("c 1 ROOT nonbool \"a b\"\nc 2 shopping cart", r#"ROOT=0 "shopping cart"=0 x3=0"#),
        ("c 1 Memory\nc 2 2048\nc 3 Disk", r#"Memory=0 2048=0 Disk=0"#),
        ("c 1 e\u{301}\nc 2 é", "é=0 é_2=0 x3=0"),
        ("c 3 variables\nc 1 clause", "x1=0 x2=0 x3=0"),
        ("c 1 clause\nc 2 literals, 3 variables", "x1=0 x2=0 x3=0"),
        ("c 1 2\nc 2 -3 0\nc 3 colours on a grid", "x1=0 x2=0 x3=0"),
        ("c 3 BN nodes, and 0 added", "x1=0 x2=0 x3=0"),
        ("c 1 Clause is redundant\nc 3 XOR gates", "x1=0 x2=0 x3=0"),
        ("c 1 Nodes and edges\nc 2 Colour", r#""Nodes and edges"=0 Colour=0 x3=0"#),
        ("c 1 Red\nc 1 2", "Red=0 x2=0 x3=0"),
    ] {
        let text = report("test", &format!("{comments}\np cnf 3 1\n1 2 3 0"), |_| {});
        assert_eq!(text.lines().last(), Some(&*format!("falsifying: {names}")), "{comments}");
    }
    assert!(
        report("test", "p cnf 2 2\n1 2 0\nc 2 Each row\nc 1 late\n1 2 0", |_| {}).ends_with("late=0 x2=0\n")
    );
}

#[test]
fn another_format_is_named() {
    let files: [(&[u8], &str); 14] = [
        (b"p wcnf 2 1\nw 1 0.3 0\n1 2 0\n", "weighted model counting"),
        (b"p wcnf 2 1 9\n9 1 2 0\n", "WCNF"),
        (b"c new style\nh 1 2 0\n3 -1 0\n", "WCNF"),
        (b"p cnf 2 1\na 1 0\ne 2 0\n1 2 0\n", "QDIMACS"),
        (b"p cnf 2 1\nx1 2 0\n", "XOR clauses"),
        (b"p cnf 2 1\nx -1 2 0\n", "XOR clauses"),
        (b"p cnf 2 1\nw 1 0.3\n1 2 0\n", "weighted CNF"),
        (b"p pcnf 2 1 1\nvp 1 0\n1 2 0\n", "PCNF"),
        (b"aag 3 2 0 1 1\n2\n4\n6\n6 2 4\n", "AIGER"),
        (b"aig 3 2 0 1 1\n6\n\x02\x02", "binary AIGER"),
        (b"# c17\nINPUT(1)\nOUTPUT(2)\n2 = NOT(1)\n", "BENCH"),
        (b".model top\n.inputs a\n.end\n", "BLIF"),
        (b"\x1f\x8b\x08\0\0\0", "gzip"),
        (b"\xfd7zXZ\0\0", "xz"),
    ];
    for (bytes, format) in files {
        let refusal = Formula::read(Input::new("test", bytes), &Limits::default()).unwrap_err();
        assert!(refusal.message().contains(format), "{refusal}");
    }
    assert!(summary("a & b\nx1 2").contains("expected an operator"));
}

#[test]
fn the_counting_competitions_headers_and_a_preprocessors_factor_are_read() {
    assert_eq!(summary("p cnf 3 1 1\nc p show 1 0\n1 2 0"), "satisfiable; models: 2; nodes: 2");
    for start in ["c t pmc\np cnf 3 1", "p cnf 3 1 2"] {
        let said = summary(&format!("{start}\n1 2 0"));
        assert!(
            said.starts_with("test:1:1: this asks for a projected count") && said.contains("models: 6"),
            "{said}"
        );
    }
    assert_eq!(summary("c t pmc\np cnf 2 1\n1 2 0\nc p show 1 0"), "satisfiable; models: 2; nodes: 2");
    for factor in ["1024 0", "1024", "1024/1 0", "2**10", "2 0\nc MUST MULTIPLY BY 512 0"] {
        assert_eq!(
            summary(&format!("p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY {factor}")),
            "the count is multiplied by 1024, as the file asks; satisfiable; models: 3072; nodes: 2"
        );
    }
    for factor in ["0.5", "2**99999999999"] {
        let said = summary(&format!("p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY {factor} 0"));
        assert!(
            said.starts_with("test:3:20: this is no whole number") && said.contains("models: 3;"),
            "{said}"
        );
    }
}

#[test]
fn a_missing_or_a_stray_zero_is_pointed_at() {
    for (text, warning) in [
        (
            "p cnf 2 2\n1 2\n-1 -2",
            "test:2:1: this line lacks its 0, so it is one clause with the next; tautology",
        ),
        (
            "p cnf 2 3\n1 0\n1 2\n-2 0",
            "test:3:1: this line lacks its 0, so it is one clause with the next; satisfiable",
        ),
        (
            "p cnf 2 1\n1 2 0\n0",
            "test:3:1: this 0 is an empty clause, so the formula has no models; unsatisfiable",
        ),
        (
            "p cnf 2 1\n1 2 0 0",
            "test:2:7: this 0 is an empty clause, so the formula has no models; unsatisfiable",
        ),
        ("p cnf 2 1\n1\n2 0", "satisfiable"),
    ] {
        assert!(summary(text).starts_with(warning), "{}", summary(text));
    }
}
