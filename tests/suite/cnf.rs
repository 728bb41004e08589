//! CNF, which is simplified, split and ordered, against truth tables and against the same clauses built plainly.

use std::collections::BTreeSet;

use crate::common::boolean::{Clauses, dimacs, report};
use lamnorm::bdd::{Error, Formula, Manager, Order};
use lamnorm::{Limits, Stop};
use num_bigint::BigUint;
use proptest::prelude::*;

/// The same function as a formula, which is built gate by gate with no simplification.
fn infix(clauses: &Clauses) -> String {
    let literal = |&literal: &i32| format!(" | {}x{}", if literal < 0 { "!" } else { "" }, literal.abs());
    let clause = |clause: &Vec<i32>| format!(" & (false{})", clause.iter().map(literal).collect::<String>());
    format!("true{}", clauses.iter().map(clause).collect::<String>())
}

const VARIABLES: i32 = 11;

/// Mostly short clauses, some of them in pairs that make two literals equal, so that every rule has work.
fn clauses() -> impl Strategy<Value = Clauses> {
    let literal = || {
        (1..=VARIABLES, any::<bool>()).prop_map(|(variable, sign)| if sign { variable } else { -variable })
    };
    let some = prop_oneof![
        1 => prop::collection::vec(literal(), 1).prop_map(|clause| vec![clause]),
        12 => prop::collection::vec(literal(), 2..=4).prop_map(|clause| vec![clause]),
        1 => prop::collection::vec(literal(), 9..14).prop_map(|clause| vec![clause]),
        2 => (literal(), literal()).prop_map(|(one, other)| vec![vec![-one, other], vec![one, -other]]),
    ];
    prop::collection::vec(some, 0..30).prop_map(|groups| groups.concat())
}

proptest! {
    #![proptest_config(crate::common::seeded(500))]

    #[test]
    fn plain_and_projected_counts_are_those_of_the_truth_table(clauses in clauses(), shown in 0..1 << VARIABLES) {
        let holds = |row: i32, literal: i32| (row >> (literal.abs() - 1) & 1 == 1) == (literal > 0);
        let is_model = |row: &i32| clauses.iter().all(|clause| clause.iter().any(|&literal| holds(*row, literal)));
        let models: Vec<i32> = (0..1 << VARIABLES).filter(is_model).collect();
        let projected = models.iter().map(|row| row & shown).collect::<BTreeSet<_>>().len();
        let shown: Vec<i32> = (1..=VARIABLES).filter(|&variable| holds(shown, variable)).collect();

        let text = dimacs(VARIABLES, &clauses);
        let show = format!("c p show {}0\n", shown.iter().map(|variable| format!("{variable} ")).collect::<String>());
        for order in [Order::Auto, Order::Input, Order::Sift] {
            for (text, count) in [(text.clone(), models.len()), (text.clone() + &show, projected)] {
                let said = report("test", &text, |options| options.order = Some(order));
                prop_assert_eq!(said.lines().nth(1), Some(&*format!("models: {count}")));
            }
            let manager = Manager::new();
            let simplified = Formula::parse(&text)?.build(&manager, order)?;
            let plain = Formula::parse(&infix(&clauses))?.build(&manager, Order::Input)?;
            prop_assert_eq!(&simplified, &plain);
            manager.check_invariants()?;
        }
        let plain = Formula::parse(&infix(&clauses))?.build(&Manager::new(), Order::Input)?;
        let name = |variable: i32| format!("x{variable}");
        prop_assert_eq!(plain.model_count_over((1..=VARIABLES).map(name))?, models.len().into());
        prop_assert_eq!(plain.model_count_over(shown.into_iter().map(name))?, projected.into());
    }
}

fn count_within(limits: Limits, variables: i32, clauses: &Clauses, order: Order) -> Result<BigUint, Error> {
    let manager = Manager::new();
    manager.set_limits(limits);
    let diagram = Formula::parse(&dimacs(variables, clauses)).unwrap().build(&manager, order)?;
    assert_eq!(manager.check_invariants(), Ok(()));
    diagram.model_count_over((1..=variables).map(|variable| format!("x{variable}")))
}

fn steps(steps: u64) -> Limits {
    Limits::default().steps(steps)
}

/// A fixed shuffle of `1..prime`, so that the numbers give no hint of a good order.
fn scrambled(variable: i32, prime: i32) -> i32 {
    (0..5).fold(1, |power, _| power * variable % prime)
}

#[test]
fn satisfied_clauses_do_not_join_independent_ones() {
    let satisfied = (0..400).map(|i| vec![1, 2 + i, 2 + (i * i * 7 + 3) % 400]);
    let implications = (0..200).map(|i| vec![-(2 + i), 202 + i]);
    let mut clauses: Clauses = satisfied.chain(implications).collect();
    // Until a unit clause satisfies them, they do join the others, and the steps are too few.
    assert_eq!(count_within(steps(10_000), 401, &clauses, Order::Auto), Err(Error::Stopped(Stop::Steps)));
    clauses.insert(0, vec![1]);
    assert_eq!(count_within(steps(10_000), 401, &clauses, Order::Auto), Ok(BigUint::from(3_u8).pow(200)));
}

/// A feature tree: each variable of 1 to 1,092 implies its parent, and has up to three children.
fn tree() -> (Clauses, BigUint) {
    let clauses = (2..=1092).map(|child| vec![-scrambled(child, 1093), scrambled((child + 1) / 3, 1093)]);
    // A subtree is off, or its root is on with any choice under each child.
    let mut models = vec![BigUint::from(1_u8); 3 * 1093];
    for root in (1..=1092).rev() {
        models[root] = models[3 * root - 1..=3 * root + 1].iter().product::<BigUint>() + 1_u8;
    }
    (clauses.collect(), models.swap_remove(1))
}

#[test]
fn separators_order_what_force_cannot() {
    let (mut clauses, models) = tree();
    // This long clause rules out one model: the one in which everything is on.
    clauses.push((365..=1092).map(|leaf| -scrambled(leaf, 1093)).collect());
    let models = models - 1_u8;
    assert_eq!(count_within(steps(1_000_000), 1092, &clauses, Order::Auto), Ok(models));
    // A manager that has one of the variables already leaves the order to FORCE.
    let manager = Manager::new();
    manager.set_limits(steps(1_000_000));
    manager.variable("x1");
    let by_force = Formula::parse(&dimacs(1092, &clauses)).unwrap().build(&manager, Order::Auto);
    assert_eq!(by_force.err(), Some(Error::Stopped(Stop::Steps)));
}

/// The public API cannot make a timeout strike during the attempts on every machine. A unit test in
/// `src/bdd/formula/cnf/portfolio.rs` does that.
#[test]
fn the_limits_hold_across_attempts() {
    // Sparse and random, so that no order is good.
    let literal = |i: i32| scrambled(i % 1092 + 1, 1093) % 200 + 1;
    let clauses = (0..360).map(|i| vec![literal(3 * i), -literal(3 * i + 1), literal(3 * i + 2)]).collect();
    let formula = Formula::parse(&dimacs(200, &clauses)).unwrap();
    let steps_until = |limits, stop| {
        let manager = Manager::new();
        manager.set_limits(limits);
        assert_eq!(formula.build(&manager, Order::Auto), Err(Error::Stopped(stop)));
        // Attempts have managers of their own, so this one has only variables until an attempt finishes.
        assert!(manager.stored_nodes() <= manager.order().len());
        manager.stats().steps
    };
    assert_eq!(steps_until(steps(1_500_000), Stop::Steps), 1_500_000);
    // FORCE's first turn, which it takes alone, has under 300,000 steps.
    assert!(steps_until(Limits::default().memory(6 << 20), Stop::Memory) > 300_000);
    // A deadline that has passed already stops the work that comes before the attempts.
    assert_eq!(steps_until(Limits::default().time(std::time::Duration::ZERO), Stop::Time), 0);
}

#[test]
fn variables_that_a_manager_has_keep_their_places() {
    let order_after = |declared: &[&str]| {
        let manager = Manager::new();
        manager.reorder(declared).unwrap();
        for text in ["p cnf 5 2\n4 5 0\n-4 -5 0", "p cnf 3 2\n1 2 0\n2 3 0"] {
            Formula::parse(text).unwrap().build(&manager, Order::Auto).unwrap();
        }
        manager.order().join(" ")
    };
    assert_eq!(order_after(&[]), "x4 x5 x1 x2 x3");
    assert_eq!(order_after(&["x3", "other", "x1"]), "x3 other x1 x4 x5 x2");
}

#[test]
fn a_long_chain_and_a_long_clause_fit_a_small_stack() {
    let chain: Clauses = (1..20_000).map(|i| vec![-i, i + 1]).collect();
    let clause: Clauses = (2..=20_000).map(|i| vec![-i]).chain([(1..=20_000).collect()]).collect();
    let count =
        move || [chain, clause].map(|clauses| count_within(Limits::default(), 20_000, &clauses, Order::Auto));
    let counts = std::thread::Builder::new().stack_size(512 << 10).spawn(count).unwrap().join().unwrap();
    assert_eq!(counts, [Ok(20_001_u32.into()), Ok(1_u8.into())]);
}
