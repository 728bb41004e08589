//! Iterations whose rounds the counted engine skips, against reducers that take each one.

use lamnorm::session::Engine;
use lamnorm::{Form, Limits, Machine, Normalizer, Pool, Reducer};
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::naive::{Tree, closed_trees, open_trees};
use crate::common::reaching;

const DEFINITIONS: &str = r"
    succ = \n f x. f (n f x); pred = \n f x. n (\g h. h (g f)) (\u. x) (\u. u); add = \m n f x. m f (n f x);
    true = \a b. a; false = \a b. b; pair = \a b k. k a b; turn = \rest other. other rest;
    cycle = pair true (pair false (pair 2 cycle))";

/// Compares the counted engine with the naive reducer on a term in which `N` stands for `count`. Gives whether a
/// shortcut was taken: whether `more` rounds take the engine fewer steps than there are rounds.
fn agrees_by_a_shortcut(template: &str, count: u32, more: u32) -> bool {
    Pool::scope(|pool| {
        let term = |count: u32| {
            pool.parse(&format!("let {DEFINITIONS} in {}", template.replace('N', &count.to_string())))
                .unwrap()
        };
        let Some(expected) = Tree::of(term(count)).nf_within(2500) else { return false };
        let mut counted =
            Normalizer::new(pool).with_engine(Engine::Counted).with_limits(Limits::default().steps(100_000));
        assert_eq!(
            counted.reduce(Form::Nf, term(count)),
            Ok(expected.intern(pool)),
            "{template} with {count}"
        );
        let steps = counted.stats().steps;
        // This many rounds are beyond the naive reducer.
        let expected = Machine::new(pool).with_counting(false).nf(term(count + more)).unwrap();
        assert_eq!(
            counted.reduce(Form::Nf, term(count + more)),
            Ok(expected),
            "{template} with {count} + {more}"
        );
        counted.stats().steps < steps + u64::from(more)
    })
}

/// `template` with each `A` and `B` replaced by one of `parts`, and `M` by a small numeral.
fn filled(template: &'static str, parts: &'static [&'static str]) -> impl Strategy<Value = String> {
    (select(parts), select(parts), 0..6_u8).prop_map(|(one, other, small)| {
        template
            .replace('A', &format!("({one})"))
            .replace('B', &format!("({other})"))
            .replace('M', &small.to_string())
    })
}

#[test]
fn products_cycles_and_rising_counts_agree_with_the_naive_reducer() {
    const RUNS: &[&str] = &["a", r"\y. y", r"\y. a (a y)", r"\y. b y", "2 a"];
    const FINITE: &[&str] =
        &[r"\b. b false true", r"\b x y. b y x", r"\b x y z. b y z x", r"\b. true", r"\b. b"];
    const RISING: &[&str] = &["succ", r"\n f x. n f (f x)", "add M", r"\n. n succ M", r"\n. n"];
    let templates = prop_oneof![
        filled(r"\b. N (\y. M A y) (N B b)", RUNS),
        filled(r"N (\b. A (B b)) true", FINITE),
        filled(r"N (\n. A (B n)) M", RISING),
        filled(r"N (\p. p (\m n. pair (A n) (B m))) (pair 0 M)", RISING),
        filled(r"N (\p. p false) cycle A", &["true", r"\x rest. rest true"]),
    ];
    reaching(100, 0.9, (templates, 5..30_u32), |(template, count)| {
        agrees_by_a_shortcut(&template, count, 600)
    });
}

#[test]
fn multiplying_counts_agree_with_the_naive_reducer() {
    const DOUBLING: &[&str] = &[r"\n. add n n", r"\n f. n (2 f)", r"\n. n succ n", r"\n. n (add 2) 1"];
    let templates = filled(r"N (\n. succ (A n)) 0", DOUBLING);
    reaching(12, 0.9, (templates, 5..7_u32), |(template, count)| agrees_by_a_shortcut(&template, count, 9));
}

#[test]
fn falling_counts_agree_with_the_naive_reducer() {
    let templates =
        filled(r"(\n. n A (add M n)) N", &["pred", r"\n. pred (pred (succ n))", r"\n. n (\x. pred n) 0"]);
    reaching(8, 0.7, (templates, 22..25_u32), |(template, count)| {
        agrees_by_a_shortcut(&template, count, 600)
    });
    let templates = prop_oneof![
        filled(r"add M N turn (\u. A) (add 2 N turn (\u. B))", &["true", "false", "a"]),
        filled(
            r"\f x. let round = succ M turn (\rest. f (round rest)) in round (N turn (\u. A))",
            &["x", "a x"]
        ),
    ];
    reaching(30, 0.8, (templates, 70..100_u32), |(template, count)| {
        agrees_by_a_shortcut(&template, count, 3000)
    });
}

#[test]
fn random_iterations_agree_with_substitution() {
    let counts = prop_oneof![5..12_u32, 65..120_u32];
    reaching(
        600,
        0.35,
        (closed_trees(), open_trees(), open_trees(), counts),
        |(function, start, last, count)| {
            Pool::scope(|pool| {
                let term =
                    pool.apply(pool.numeral(count), [&function, &start, &last].map(|tree| tree.intern(pool)));
                let limits = Limits::default().steps(1000).memory(1 << 20);
                let Ok(expected) = Reducer::new(pool).with_limits(limits).nf(term) else { return false };
                let mut counted = Normalizer::new(pool).with_engine(Engine::Counted);
                assert_eq!(counted.reduce(Form::Nf, term), Ok(expected));
                counted.stats().steps < count.into()
            })
        },
    );
}
