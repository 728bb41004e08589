//! Work that the machine must not repeat. Each limit is far below the steps that call by need would take.

use crate::common::naive::{closed_trees, open_trees};
use crate::common::{reaching, run_with};
use lamnorm::{Format, Limits, Machine, Pool, Reducer, Stop, Term};
use proptest::prelude::*;

fn value_within(steps: u64, source: &str) -> String {
    run_with(source, |options| {
        options.prelude = true;
        options.format = Format::Value;
        options.limits = Limits::default().steps(steps);
    })
    .0
}

#[test]
fn a_function_that_is_called_again_shares_the_work_in_its_body() {
    for (source, answer) in [
        (include_str!("../../benches/under-binders/factorial-100.lam"), "λa. a"),
        (include_str!("../../benches/under-binders/fibonacci-80.lam"), "λa. a"),
        (include_str!("../../benches/under-binders/tower-12-2-2.lam"), "λa. a"),
        (include_str!("../../benches/under-binders/tower-5-5-5.lam"), "λa. a"),
        (include_str!("../../benches/under-binders/swap-2-30.lam"), "yes"),
        (r"3 3 3 (\b x y. b y x) true yes no", "no"),
        (r"60 2 (\b x y. b y x) (f f) u v", "f f u v"),
        (r"3 3 3 flip f u v", "f v u"),
        (r"50 2 (\p k. p (\a b. k b a)) (pair u v) f", "f u v"),
        (r"200 (\n. add n n) 1 I u", "u"),
        (r"60 2 (map I) [u, v] f z", "f u (f v z)"),
        // 100¹⁰⁰ is 2 modulo 7.
        (r"pow 100 100 (\n a b c d e f g. n b c d e f g a) (\a b c d e f g. a) 0 1 2 3 4 5 6", "2"),
    ] {
        assert_eq!(value_within(30_000_000, source), answer, "{source}");
    }
}

#[test]
fn the_cache_comes_back_in_a_loop_that_allocates_nothing() {
    // The numeral outlasts the first trial. Then `f f f …` only moves arguments about, 2⁶⁴ times.
    let source = r"all (\f. 300 (300 f)) (64 (\f x. f f x) (\x. x) u)";
    let (text, outcome) = run_with(source, |options| {
        options.format = Format::Size;
        options.limits = Limits::default().steps(20_000_000);
    });
    assert_eq!(outcome, lamnorm::session::Outcome::Success, "{text}");
}

#[test]
fn simplifying_forces_nothing_that_is_not_needed() {
    // The function holds a term with no normal form, in one case under a binder and in one as an argument.
    assert_eq!(value_within(100_000, r"40 2 (\b x y. b y x) (\x y. x) u omega"), "u");
    assert_eq!(value_within(100_000, r"40 2 (\p k. p (\a b. k b a)) (pair u (omega w)) true"), "u");
    // The function is called while a thunk that it holds is being evaluated.
    let knot = r"let f = \x k. k (I (I (I (I x)))) (t x); t = f u (\a b. f a (\c d. f c (\e g. K e))) in t v";
    assert_eq!(value_within(100_000, &format!(r"(\u. {knot}) w")), "w");
}

#[test]
fn ordinary_programs_give_their_answers_without_exponential_work() {
    for row in include_str!("../../benches/programs/programs.tsv").lines().skip(1) {
        let [file, name, statement, answer] = row.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let definitions = match file {
            "church" => include_str!("../../benches/programs/church.lam"),
            _ => include_str!("../../benches/programs/scott.lam"),
        };
        assert_eq!(
            value_within(20_000_000, &format!("{definitions}\n{statement}")),
            answer,
            "{name}, {file}"
        );
    }
}

#[test]
fn the_prelude_compares_divides_and_sorts_in_linear_time() {
    let source = r"
        div 100000 7; mod 100000 7; eq (pow 2 16) (pow 4 8); lt (pow 2 16) (pow 4 8); leq 3 (pow 2 100)
        sort (map (\i. mod (mul i 37) 100) (range 100)) == range 100";
    assert_eq!(value_within(1_000_000, source), "14285\n5\ntrue\n0\ntrue\ntrue");
}

/// Functions whose compositions have small normal forms, large ones, or none, and ways to combine them.
const PARTS: [&str; 21] = [
    r"\x. x",
    r"\x y. x",
    r"\x y. y",
    r"\b x y. b y x",
    r"\b x y z. b y z x",
    r"\b. b (\x y. y) (\x y. x)",
    r"\f g x. f (g x)",
    r"\f g x. f x (g x)",
    r"\f x. f (f x)",
    r"\f x. f (f (f x))",
    r"\n f x. f (n f x)",
    r"\n f x. n (\g h. h (g f)) (\u. x) (\u. u)",
    r"\m n f x. m f (n f x)",
    r"\a b k. k a b",
    r"\c x r k. k x (r c)",
    r"\p k. p (\a b. k b a)",
    r"\l c n. l (\x r g. g x (r c)) (\g. n) (\x r. r)",
    r"\f. (\y z. z y) (f f)",
    r"\f. (\x. f (x x)) (\x. f (x x))",
    "free",
    "outer",
];

fn combinations() -> impl Strategy<Value = String> {
    let part = proptest::sample::select(&PARTS[..]).prop_map(|part| format!("({part})"));
    part.prop_recursive(4, 16, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(function, argument)| format!("({function} {argument})")),
            2 => (inner.clone(), inner.clone()).prop_map(|(f, g)| format!(r"(\x. {f} ({g} x))")),
            1 => inner.clone().prop_map(|body| format!(r"(\outer. {body})")),
            2 => (1..6, inner).prop_map(|(times, function)| format!("({times} 2 {function})")),
        ]
    })
}

/// The normal form, if substitution finds a small one. The machine may walk a result as a tree, where substitution
/// shares parts that differ only in their depth.
fn by_substitution<'p>(pool: Pool<'p>, term: Term<'p>) -> Option<Term<'p>> {
    let normal = Reducer::new(pool).with_limits(Limits::default().steps(20_000).memory(8 << 20)).nf(term);
    normal.ok().filter(|normal| normal.size() < 20_000_u32.into())
}

/// The machine must reach `normal`, both with room and with so little memory that it collects often. Gives the
/// steps that it took with room.
fn agree<'p>(pool: Pool<'p>, term: Term<'p>, normal: Term<'p>) -> u64 {
    let [_, steps] = [256 << 10, 1 << 30].map(|spare| {
        let limits = Limits::default().steps(20_000_000).memory(pool.footprint() + spare);
        let mut machine = Machine::new(pool).with_counting(false).with_limits(limits);
        match machine.nf(term) {
            Err(Stop::Memory) if spare < 1 << 30 => {}
            result => assert_eq!(result, Ok(normal)),
        }
        machine.stats().steps
    });
    steps
}

/// Whether the term had a normal form to check.
fn check<'p>(pool: Pool<'p>, term: Term<'p>) -> bool {
    by_substitution(pool, term).map(|normal| agree(pool, term, normal)).is_some()
}

/// Reading this back outlasts the cache's first trial.
const LARGE_NUMERAL: &str = r"\f. 300 (300 f)";
/// The cache is then off for at least this many steps.
const STEPS_WITH_THE_CACHE_OFF: u64 = 3 << 17;

#[test]
fn the_cache_is_off_after_a_large_numeral() {
    Pool::scope(|pool| {
        let steps = |source: &str| {
            let mut machine = Machine::new(pool).with_counting(false);
            machine.nf(pool.parse(source).unwrap()).unwrap();
            machine.stats().steps
        };
        // Call by need takes exponentially many steps on this.
        let repetitive = include_str!("../../benches/workloads/fib-parity-80.lam");
        assert!(steps(repetitive) < 2000);
        assert!(steps(&format!("all ({LARGE_NUMERAL}) ({repetitive})")) > STEPS_WITH_THE_CACHE_OFF);
    });
}

/// Other step functions run while the cache is off. Gives the number of terms that had a normal form to check, or 0 if
/// they took so long that the cache may have come back.
fn check_with_the_cache_off(sources: impl Iterator<Item = String>) -> usize {
    Pool::scope(|pool| {
        let terms = sources.map(|source| pool.parse(&source).unwrap());
        let known = terms.filter_map(|term| Some((term, by_substitution(pool, term)?)));
        let numeral = (pool.parse(LARGE_NUMERAL).unwrap(), pool.numeral(90_000));
        let (terms, normals): (Vec<_>, Vec<_>) = [numeral].into_iter().chain(known).unzip();
        let checked = terms.len() - 1;
        let steps = agree(pool, pool.apply(pool.free("all"), terms), pool.apply(pool.free("all"), normals));
        if steps < STEPS_WITH_THE_CACHE_OFF { checked } else { 0 }
    })
}

#[test]
fn the_machine_agrees_with_subst_on_combined_functions() {
    reaching(400, 0.3, (combinations(), combinations(), 1..9), |(function, start, doublings)| {
        Pool::scope(|pool| {
            check(pool, pool.parse(&format!(r"\outer. {doublings} 2 {function} {start}")).unwrap())
        })
    });
}

#[test]
fn the_machine_agrees_with_subst_on_towers() {
    reaching(400, 0.3, (closed_trees(), open_trees(), 1..9_u32), |(function, start, doublings)| {
        Pool::scope(|pool| {
            let arguments = [pool.numeral(2), function.intern(pool), start.intern(pool)];
            check(pool, pool.apply(pool.numeral(doublings), arguments))
        })
    });
}

#[test]
fn the_machine_agrees_with_subst_once_the_cache_is_off() {
    reaching(40, 0.7, proptest::collection::vec((combinations(), combinations(), 1..6), 20), |calls| {
        let sources = calls.iter().map(|(function, start, times)| {
            format!(r"\outer. (\twice. both (twice one two) (twice two one)) ({times} {function} {start})")
        });
        check_with_the_cache_off(sources) >= 5
    });
}

#[test]
fn chains_of_negations_keep_their_parity_once_the_cache_is_off() {
    let checked = check_with_the_cache_off((0..12).chain([255, 256, 257, 600]).map(|times| {
        format!(r"\b. (\chain. chain (chain one two) (chain three four)) ({times} (\b x y. b y x) b)")
    }));
    assert_eq!(checked, 16);
}

#[test]
fn functions_that_return_cells_agree_once_the_cache_is_off() {
    let cells = [r"(\y. pair x y) (r f)", r"(\y. pair y r) (f x g)", r"(\y. cons y r) (f x g r)"];
    let checked = check_with_the_cache_off(cells.into_iter().map(|cell| {
        let constructors = r"pair = \a b k. k a b; cons = \a b n c. c a b";
        format!(
            r"let {constructors} in \f g. 2 (\use. use) (\stage. stage one two three four) (\x r. {cell})"
        )
    }));
    assert_eq!(checked, cells.len());
}
