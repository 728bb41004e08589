//! The operations on diagrams against truth tables, and the manager that owns them.

use crate::common::boolean::{badly_ordered, build, summary};
use lamnorm::bdd::{Bdd, Cube, Error, Formula, Manager, Memo, Operator, Order};
use lamnorm::{Limits, Monitor, Stop};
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
    #![proptest_config(crate::common::seeded(150))]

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
            let [(f, left), (g, right), (h, third), _] =
                choices.map(|choice| known[choice as usize % known.len()].clone());
            let set = choices[3] as usize % 64;
            let operator = Operator::all().nth(choices[3] as usize % 16).unwrap();
            let x = position(order[0]);
            let y = position(order[1]);
            match action {
                0 => known.push((
                    tables.tabulate(|row| operator.apply(holds(f, row), holds(g, row))),
                    left.meld(operator, &right)?,
                )),
                1 => known.push((f & g | !f & h, left.ite(&right, &third)?)),
                2 => known.push((tables.exists(f & g, set), left.and_exists(&right, names(set))?)),
                3 => known.push((!tables.exists(!f, set), left.forall(names(set))?)),
                4 => known.push((
                    tables.tabulate(|row| holds(f, with(with(row, x, holds(g, row)), y, holds(h, row)))),
                    left.compose_all([(order[0], right), (order[1], third)])?,
                )),
                5 => known.push((
                    tables.tabulate(|row| holds(f, with(row, x, true))),
                    left.restrict([(order[0], true)])?,
                )),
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
                _ => manager.set_memo(if set.is_multiple_of(2) { Memo::Drop } else { Memo::Keep }),
            }
            manager.check_invariants()?;
            for (table, function) in &known {
                prop_assert_eq!(&tables.diagram(*table), function);
            }
        }
        known.iter().for_each(|(table, function)| tables.check_questions(function, *table));
    }
}

#[test]
fn melding() {
    let manager = Manager::new();
    let a = manager.variable("a");
    let b = manager.variable("b");
    let diagrams = Operator::all().map(|operator| {
        let rows = [(false, false), (false, true), (true, false), (true, true)];
        let table: String = rows.iter().map(|&(a, b)| if operator.apply(a, b) { '1' } else { '0' }).collect();
        format!("{table}  {}\n", a.meld(operator, &b).unwrap())
    });
    let examples = [
        include_str!("../../examples/urquhart.bool"),
        include_str!("../../examples/pigeonhole.bool"),
        include_str!("../../examples/queens.bool"),
    ];
    let halves =
        ["x1 <-> x2 <-> x3 <-> x4 <-> x5 <-> x6 <-> x7 <-> x8", &examples[1].replace("housed ->", "")];
    let verdicts = examples.iter().chain(&halves).map(|text| summary(text) + "\n");
    insta::assert_snapshot!(diagrams.chain(verdicts).collect::<String>());
}

#[test]
fn the_manager_is_usable_after_each_limit() {
    let manager = Manager::new();
    let monitor = Monitor::default();
    monitor.cancel();
    for (limits, stop) in [
        (Limits::default().steps(1000), Stop::Steps),
        (Limits::default().memory(1 << 20), Stop::Memory),
        (Limits::default().time(std::time::Duration::ZERO), Stop::Time),
        (Limits::default().monitor(monitor), Stop::Cancelled),
    ] {
        manager.set_limits(limits);
        assert_eq!(build(&manager, &badly_ordered(24)), Err(Error::Stopped(stop)));
        assert!(manager.stats().steps > 0, "{stop:?} struck before any operation");
        manager.set_limits(Limits::default());
        assert_eq!(build(&manager, &badly_ordered(8)).unwrap().node_count(), 510);
        assert_eq!(manager.check_invariants(), Ok(()));
    }
}

#[test]
fn nodes_live_as_long_as_their_handles() {
    let manager = Manager::new();
    let kept = build(&manager, "x & y").unwrap();
    let dropped = build(&manager, &badly_ordered(10));
    manager.collect();
    assert!(manager.stored_nodes() > dropped.as_ref().unwrap().node_count());
    drop(dropped);
    manager.collect();
    assert_eq!((manager.stored_nodes(), kept.to_string()), (2, "ite(x, y, false)".to_owned()));
    assert_eq!(kept.and(&Manager::new().variable("x")), Err(Error::OtherManager));
}

#[test]
fn samples_are_uniform() {
    let manager = Manager::new();
    // One path has eight models and another one, and `hidden` gives some of them more ways to hold.
    let function = build(&manager, "a | b & c & (d & hidden | d & !b) | hidden & !b & !c & !d").unwrap();
    let chosen = ["d", "unknown", "a", "c", "b", "a"];
    assert!(function.support().contains(&"hidden".into()) && !manager.order().contains(&"unknown".into()));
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
fn sifting_keeps_an_adder_linear() {
    let manager = Manager::new();
    manager.set_automatic_sifting(true);
    let [a, b] =
        ["a", "b"].map(|name| Vec::from_iter((0..64).map(|bit| manager.variable(&format!("{name}{bit}")))));
    let declared = manager.order();
    let mut carry = manager.constant(false);
    let mut sums = Vec::new();
    for (a, b) in a.iter().zip(&b) {
        sums.push(a.xor(b).unwrap().xor(&carry).unwrap());
        carry = carry.ite(&a.or(b).unwrap(), &a.and(b).unwrap()).unwrap();
    }
    assert_ne!(manager.order(), declared, "automatic sifting did not run");
    manager.sift().unwrap();
    // With the lowest bits on top, the sums share nothing and have about 6,000 nodes.
    assert!(manager.stored_nodes() < 2_000, "{}", manager.stored_nodes());
}
