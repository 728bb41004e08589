//! Diagrams against truth tables, and formulas against their known answers.

mod common;

use common::boolean::{badly_ordered, report, summary};
use lamnorm::bdd::{Bdd, Cube, Error, Formula, Manager, Memo, Operator, Order};
use lamnorm::session::BddFormat;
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
        for set in 0..1 << self.variables {
            let projection = self.exists(table, !set);
            let models = projection.count_ones() >> (self.variables - names(set).count());
            assert_eq!(function.model_count_over(names(set)), Ok(models.into()));
            let mut samples = function.samples(names(set), random(table)).unwrap();
            let row =
                |sample: Cube| sample.iter().map(|(name, value)| usize::from(*value) << position(name)).sum();
            assert_eq!(
                samples.next().map(|sample| holds(projection, row(sample))),
                (table != 0).then_some(true)
            );
        }
        assert_eq!(
            &Formula::parse(&function.to_string()).unwrap().build(&self.manager, Order::Input).unwrap(),
            function
        );
    }
}

fn random(seed: u64) -> impl FnMut() -> u64 {
    let mut state = seed;
    move || {
        state = state.wrapping_mul(0x5851_f42d_4c95_7f2d).wrapping_add(1);
        (state ^ state >> 29).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(32)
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

fn build(manager: &Manager, text: &str) -> Result<Bdd, Error> {
    Formula::parse(text).unwrap().build(manager, Order::Input)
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
fn samples_are_uniform() {
    let manager = Manager::new();
    // One path has eight models and another one, and `hidden` gives some of them more ways to hold.
    let function = build(&manager, "a | b & c & (d & hidden | d & !b) | hidden & !b & !c & !d").unwrap();
    let chosen = ["d", "unknown", "a", "c", "b", "a"];
    let mut tally = std::collections::BTreeMap::<Cube, u32>::new();
    function
        .samples(chosen, random(1))
        .unwrap()
        .take(20_000)
        .for_each(|sample| *tally.entry(sample).or_default() += 1);
    assert_eq!((function.model_count_over(chosen), tally.len()), (Ok(20_u8.into()), 20));
    for (sample, times) in tally {
        assert!(sample.iter().map(|(name, _)| &**name).eq(chosen[..5].iter().copied()));
        // The mean is 1,000, and the deviation 31.
        assert!((880..1120).contains(&times), "{sample:?}: {times}");
    }
    let wide: Vec<String> = (0..300).map(|i| format!("v{i}")).collect();
    let sample =
        build(&manager, &wide.join(" | ")).unwrap().samples(&wide, random(2)).unwrap().next().unwrap();
    assert!(
        sample.chunks(100).all(|third| (30..70).contains(&third.iter().filter(|(_, value)| *value).count()))
    );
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
fn an_order_can_come_from_a_file() {
    let ordered = |text: &str, file: &str, order| {
        report("test", text, |options| {
            (options.order_file, options.order) = (Some(Input::new("order", file)), order);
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
    assert!(ordered("a", "a\nb\nc", None).starts_with("order:2:1: the formula does not use `b`"));
    let (apart, nodes) = ("a0\na1\na2\nb0\nb1\nb2", |text: String| text.matches("ite(").count());
    assert_eq!(nodes(ordered("a0 & b0 | a1 & b1 | a2 & b2", apart, None)), 11);
    assert_eq!(nodes(ordered("a0 & b0 | a1 & b1 | a2 & b2", apart, Some(Order::Sift))), 5);
}

#[test]
fn a_diagram_that_grows_large_draws_one_note() {
    let notes = |n, order, memory| {
        let text = report("test", &badly_ordered(n), |options| {
            (options.order, options.format) = (order, BddFormat::Verdict);
            options.limits = Limits::default().memory(memory);
        });
        text.matches("--order sift").count()
    };
    assert_eq!((notes(19, None, 1 << 30), notes(30, None, 1 << 20)), (1, 1));
    assert_eq!((notes(10, None, 1 << 30), notes(19, Some(Order::Sift), 1 << 30)), (0, 0));
}

#[test]
fn sifting_keeps_an_adder_linear() {
    let manager = Manager::new();
    manager.set_automatic_sifting(true);
    let [a, b] =
        ["a", "b"].map(|name| Vec::from_iter((0..64).map(|bit| manager.variable(&format!("{name}{bit}")))));
    let (mut carry, mut sums) = (manager.constant(false), Vec::new());
    for (a, b) in a.iter().zip(&b) {
        sums.push(a.xor(b).unwrap().xor(&carry).unwrap());
        carry = carry.ite(&a.or(b).unwrap(), &a.and(b).unwrap()).unwrap();
    }
    manager.sift().unwrap();
    // With the lowest bits on top, the sums share nothing and have about 6,000 nodes.
    assert!(manager.stored_nodes() < 2_000, "{}", manager.stored_nodes());
}

#[test]
fn operands_with_one_top_variable_are_joined_as_they_were_written() {
    // The pairs are exponential together, and each is absorbed by `top`, which comes first.
    let each = |term: &dyn Fn(usize) -> String| (0..64).map(term).collect::<Vec<_>>().join(" & ");
    let (order, pairs) = (each(&|i| format!("a{i}")), each(&|i| format!("(top | (a{i} <-> b{i}))")));
    let text = format!("let order = top & {order} in top & {pairs}");
    let manager = Manager::new();
    manager.set_limits(Limits::default().steps(10_000));
    assert_eq!(build(&manager, &text), Ok(manager.variable("top")));
}
