//! Diagrams against truth tables, and formulas against their known answers.

mod common;

use lamnorm::bdd::{Bdd, Error, Formula, Manager, Memo, Operator, Order};
use lamnorm::session::{BddFormat, BddOptions, Outcome, Transcript, run_formula};
use lamnorm::{Input, Limits, Monitor, Stop};
use proptest::prelude::*;

const NAMES: [&str; 6] = ["a", "b", "c", "d", "e", "f"];

/// Truth tables over the first few names. Bit `row` is the value when variable `i` is bit `i` of `row`.
struct Tables {
    manager: Manager,
    variables: usize,
}

impl Tables {
    fn new(variables: usize) -> Self {
        let manager = Manager::new();
        manager.reorder(&NAMES[..variables]).unwrap();
        Self { manager, variables }
    }

    fn tabulate(&self, value: impl Fn(usize) -> bool) -> u64 {
        (0..1 << self.variables).map(|row| u64::from(value(row)) << row).sum()
    }

    fn table(&self, function: &Bdd) -> u64 {
        self.tabulate(|row| function.evaluate(|name| holds(row as u64, position(name))))
    }

    fn diagram(&self, table: u64) -> Bdd {
        let mut layer: Vec<Bdd> =
            (0..1 << self.variables).map(|row| self.manager.constant(holds(table, row))).collect();
        for variable in NAMES[..self.variables].iter().map(|name| self.manager.variable(name)) {
            layer = layer.chunks(2).map(|pair| variable.ite(&pair[1], &pair[0]).unwrap()).collect();
        }
        layer.remove(0)
    }

    /// The table of `∃ variables. table`, where `variables` is a set of bits.
    fn exists(&self, table: u64, variables: usize) -> u64 {
        self.tabulate(|row| {
            (0..1 << self.variables).any(|other| (other ^ row) & !variables == 0 && holds(table, other))
        })
    }

    fn check_questions(&self, function: &Bdd, table: u64) {
        assert_eq!(self.table(function), table);
        assert_eq!(function.model_count().unwrap(), table.count_ones().into());
        let support = function.support().iter().map(|name| 1 << position(name)).sum::<usize>();
        assert_eq!(
            support,
            (0..self.variables)
                .map(|i| 1 << i)
                .filter(|&bit| self.exists(table, bit) != table)
                .sum::<usize>()
        );
        let cubes = function.cubes().map(|cube| {
            self.tabulate(|row| cube.iter().all(|(name, value)| holds(row as u64, position(name)) == *value))
        });
        // Adding the tables, rather than joining them, also shows that they are disjoint.
        assert_eq!(cubes.sum::<u64>(), table);
        assert_eq!(function.witness().is_some(), table != 0);
        assert_eq!(
            &Formula::parse(&function.to_string()).unwrap().build(&self.manager, Order::Input).unwrap(),
            function
        );
    }
}

fn holds(table: u64, row: usize) -> bool {
    table >> row & 1 == 1
}

fn position(name: &str) -> usize {
    NAMES.iter().position(|&known| known == name).unwrap()
}

fn names(set: usize) -> impl Iterator<Item = &'static str> {
    NAMES.into_iter().filter(move |name| holds(set as u64, position(name)))
}

fn with(row: usize, variable: usize, value: bool) -> usize {
    row & !(1 << variable) | usize::from(value) << variable
}

#[test]
fn every_operation_on_every_function_of_three_variables() {
    let tables = Tables::new(3);
    let all: Vec<(u64, Bdd)> = (0..256).map(|table| (table, tables.diagram(table))).collect();
    let of = |table: u64| Ok(all[table as usize & 255].1.clone());
    let projections: Vec<Vec<u64>> =
        (0..256).map(|table| (0..8).map(|set| tables.exists(table, set)).collect()).collect();
    let exists = |table: u64, set: usize| projections[table as usize & 255][set];
    for (f, left) in &all {
        tables.check_questions(left, *f);
        assert_eq!(Ok(!left), of(!f));
        for set in 0..8 {
            assert_eq!(left.exists(names(set)), of(exists(*f, set)));
            assert_eq!(left.forall(names(set)), of(!exists(!f, set)));
            for values in 0..8 {
                let fixed = names(set).map(|name| (name, holds(values as u64, position(name))));
                assert_eq!(
                    left.restrict(fixed),
                    of(tables.tabulate(|row| holds(*f, row & !set | values & set)))
                );
            }
        }
        for (g, right) in &all {
            for operator in Operator::all() {
                assert_eq!(
                    left.meld(operator, right),
                    of(tables.tabulate(|row| operator.apply(holds(*f, row), holds(*g, row))))
                );
            }
            for set in 0..8 {
                assert_eq!(left.and_exists(right, names(set)), of(exists(f & g, set)));
            }
            for (variable, name) in NAMES[..3].iter().enumerate() {
                assert_eq!(
                    left.compose(name, right),
                    of(tables.tabulate(|row| holds(*f, with(row, variable, holds(*g, row)))))
                );
            }
            for (h, otherwise) in &all {
                assert!(left.ite(right, otherwise).unwrap() == all[(f & g | !f & h) as usize].1);
            }
        }
    }
    assert_eq!(tables.manager.check_invariants(), Ok(()));
}

proptest! {
    #![proptest_config(common::seeded(150))]

    #[test]
    fn operations_survive_collections_and_reorderings(
        seeds: [u64; 3],
        program in prop::collection::vec((0..10_u8, any::<[u8; 4]>(), Just(NAMES).prop_shuffle()), 1..25),
    ) {
        let tables = Tables::new(6);
        let manager = &tables.manager;
        let sparse = [seeds[0], seeds[1] & seeds[1] << 8, tables.exists(seeds[2] & seeds[0] & seeds[1], 5)];
        let mut known: Vec<(u64, Bdd)> = sparse.map(|table| (table, tables.diagram(table))).into();
        for (action, choices, order) in program {
            let [(f, left), (g, right), (h, third), _] = choices.map(|choice| known[choice as usize % known.len()].clone());
            let (set, operator) = (choices[3] as usize % 64, Operator::all().nth(choices[3] as usize % 16).unwrap());
            let (x, y) = (position(order[0]), position(order[1]));
            match action {
                0 => known.push((tables.tabulate(|row| operator.apply(holds(f, row), holds(g, row))), left.meld(operator, &right)?)),
                1 => known.push((f & g | !f & h, left.ite(&right, &third)?)),
                2 => known.push((tables.exists(f & g, set), left.and_exists(&right, names(set))?)),
                3 => known.push((!tables.exists(!f, set), left.forall(names(set))?)),
                4 => known.push((
                    tables.tabulate(|row| holds(f, with(with(row, x, holds(g, row)), y, holds(h, row)))),
                    left.compose_all([(order[0], right), (order[1], third)])?,
                )),
                5 => known.push((tables.tabulate(|row| holds(f, with(row, x, true))), left.restrict([(order[0], true)])?)),
                6 => {
                    known.truncate(3);
                    manager.collect();
                }
                7 => {
                    manager.reorder(order)?;
                    prop_assert!(manager.order().iter().map(|name| &**name).eq(order));
                }
                8 => {
                    manager.collect();
                    let before = manager.stored_nodes();
                    manager.sift()?;
                    prop_assert!(manager.stored_nodes() <= before);
                }
                _ => manager.set_memo(if set % 2 == 0 { Memo::Drop } else { Memo::Keep }),
            }
            manager.check_invariants()?;
            for (table, function) in &known {
                prop_assert_eq!(&tables.diagram(*table), function);
            }
        }
        known.iter().for_each(|(table, function)| tables.check_questions(function, *table));
    }
}

fn report(name: &str, text: &str, choose: impl FnOnce(&mut BddOptions)) -> String {
    let (mut options, mut transcript) = (BddOptions::default(), Transcript::default());
    choose(&mut options);
    let outcome = run_formula(Input::new(name, text), &options, &mut transcript).unwrap();
    format!(
        "{}{}",
        transcript.text(),
        if outcome == Outcome::Success { String::new() } else { format!("{outcome:?}\n") }
    )
}

/// The verdict, the models and the nodes.
fn summary(text: &str) -> String {
    report("test", text, |_| {})
        .lines()
        .filter(|line| !line.contains("fying:"))
        .collect::<Vec<_>>()
        .join("; ")
}

fn build(manager: &Manager, text: &str) -> Result<Bdd, Error> {
    Formula::parse(text).unwrap().build(manager, Order::Input)
}

/// `a0 & b0 | a1 & b1 | …` with all the a's first in the order, where it has 2ⁿ⁺¹ - 2 nodes and not 2n.
fn badly_ordered(n: usize) -> String {
    let each = |term: &dyn Fn(usize) -> String| (0..n).map(term).collect::<Vec<_>>().join(" | ");
    format!("let order = {} in {}", each(&|i| format!("a{i}")), each(&|i| format!("a{i} & b{i}")))
}

#[test]
fn melding() {
    let manager = Manager::new();
    let (a, b) = (manager.variable("a"), manager.variable("b"));
    let diagrams = Operator::all().map(|operator| {
        let rows = [(false, false), (false, true), (true, false), (true, true)];
        let table: String = rows.iter().map(|&(a, b)| if operator.apply(a, b) { '1' } else { '0' }).collect();
        format!("{table}  {}\n", a.meld(operator, &b).unwrap())
    });
    let examples = [
        include_str!("../examples/urquhart.bool"),
        include_str!("../examples/pigeonhole.bool"),
        include_str!("../examples/queens.bool"),
    ];
    let halves =
        ["x1 <-> x2 <-> x3 <-> x4 <-> x5 <-> x6 <-> x7 <-> x8", &examples[1].replace("housed ->", "")];
    let verdicts = examples.iter().chain(&halves).map(|text| summary(text) + "\n");
    insta::assert_snapshot!(diagrams.chain(verdicts).collect::<String>());
}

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
        assert_eq!(build(&manager, text), build(&manager, meaning), "{text}");
    }
    assert_eq!(summary("exists a. a & b | c & !c"), "satisfiable; models: 2; nodes: 1");
    assert_eq!(summary("a | exists a. a & b"), "satisfiable; models: 3; nodes: 2");
}

#[test]
fn a_printed_formula_reads_back_as_the_same_diagram() {
    let print = |text: &str| report("test", text, |options| options.format = BddFormat::Formula);
    let text = include_str!("../examples/queens.bool");
    assert_eq!(print(&print(text)), print(text));
    assert_eq!(summary(&print(text)), summary(text));
}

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
    insta::assert_snapshot!(texts.map(|text| format!("{text:?}: {}\n", summary(text))).concat());
}

#[test]
fn heuristics_mend_a_bad_order() {
    let formula = Formula::parse(&badly_ordered(13)).unwrap();
    let nodes = |order| formula.build(&Manager::new(), order).unwrap().node_count();
    assert_eq!((nodes(Order::Input), nodes(Order::Sift)), (16382, 26));
    assert!(nodes(Order::Auto) < 200);
}

#[test]
fn the_manager_is_usable_after_each_limit() {
    let (manager, monitor) = (Manager::new(), Monitor::default());
    monitor.cancel();
    for (limits, stop) in [
        (Limits::default().steps(1000), Stop::Steps),
        (Limits::default().memory(1 << 20), Stop::Memory),
        (Limits::default().time(std::time::Duration::ZERO), Stop::Time),
        (Limits::default().monitor(monitor), Stop::Cancelled),
    ] {
        manager.set_limits(limits);
        assert_eq!(build(&manager, &badly_ordered(24)), Err(Error::Stopped(stop)));
        manager.set_limits(Limits::default());
        assert_eq!(build(&manager, &badly_ordered(8)).unwrap().node_count(), 510);
        assert_eq!(manager.check_invariants(), Ok(()));
    }
}

#[test]
fn nodes_live_as_long_as_their_handles() {
    let manager = Manager::new();
    let (kept, dropped) = (build(&manager, "x & y").unwrap(), build(&manager, &badly_ordered(10)));
    drop(dropped);
    manager.collect();
    assert_eq!((manager.stored_nodes(), kept.to_string()), (2, "ite(x, y, false)".to_owned()));
    assert_eq!(kept.and(&Manager::new().variable("x")), Err(Error::OtherManager));
}

#[test]
fn deep_formulas_need_no_deep_stack() {
    let names = || (0..50_000).map(|i| format!("v{i}"));
    let left = names().collect::<Vec<_>>().join(" & ");
    let right = names().collect::<Vec<_>>().join(" & (") + &")".repeat(49_999);
    for text in [format!("({left}) & !(v0 & !v49999)"), right] {
        assert_eq!(summary(&text), "satisfiable; models: 1; nodes: 50000");
        assert_eq!(
            report("test", &text, |options| options.format = BddFormat::Formula).lines().count(),
            50_000
        );
    }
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
