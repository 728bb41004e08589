//! Numerals of any size: the counted engine, its race with the machine, and results that are never written out.

use lamnorm::session::{Engine, Options, Outcome};
use lamnorm::{Form, Format, Limits, Machine, Normalizer, Pool, Stop};
use num_bigint::BigUint;
use proptest::prelude::*;

use crate::common::repl::{repl, say};
use crate::common::{reaching, run_with};

const TEXTBOOK: &str = include_str!("../../benches/arithmetic/textbook.lam");

/// What `source` prints beside the textbook's definitions, in so little memory that no long run can be written out.
fn shown(source: &str, choose: impl FnOnce(&mut Options)) -> String {
    let choose = |options: &mut Options| {
        options.limits = Limits::default().memory(64 << 20);
        choose(options);
    };
    run_with(format!("{TEXTBOOK}\n{source}"), choose).0
}

fn shown_as(format: Format, source: &str) -> String {
    shown(source, |options| options.format = format)
}

/// The number that the tables write as `text`, with `-`, `/`, `*`, `^` and `!` from loosest to tightest.
fn number(text: &str) -> BigUint {
    let operands = |operator| text.rsplit_once(operator).map(|(left, right)| (number(left), number(right)));
    let small = |number: BigUint| u32::try_from(number).unwrap();
    None.or_else(|| operands('-').map(|(left, right)| left - right))
        .or_else(|| operands('/').map(|(left, right)| left / right))
        .or_else(|| operands('*').map(|(left, right)| left * right))
        .or_else(|| operands('^').map(|(base, exponent)| base.pow(small(exponent))))
        .or_else(|| text.strip_suffix('!').map(|top| (1..=small(number(top))).map(BigUint::from).product()))
        .unwrap_or_else(|| text.trim().parse().unwrap())
}

#[test]
fn the_tables_of_arithmetic_have_their_values() {
    let other = include_str!("../../benches/arithmetic/other.lam");
    for (definitions, table, steps) in [
        (TEXTBOOK, include_str!("../../benches/arithmetic/textbook.tsv"), 200_000),
        (other, include_str!("../../benches/arithmetic/other.tsv"), 200_000),
        (
            include_str!("../../benches/arithmetic/recursion.lam"),
            include_str!("../../benches/arithmetic/recursion.tsv"),
            400_000,
        ),
    ] {
        for (term, value) in table.lines().skip(1).map(|row| row.split_once('\t').unwrap()) {
            let is_number = value.starts_with(|first: char| first.is_ascii_digit());
            let value = if is_number { number(value).to_string() } else { value.to_owned() };
            let (text, _) = run_with(format!("{definitions}\n{term}"), |options| {
                options.engine = Engine::Counted;
                options.format = Format::Value;
                options.reading = lamnorm::Reading::Bool;
                options.limits = Limits::default().steps(steps);
            });
            assert_eq!(text, value, "{term}");
        }
    }
}

#[test]
fn the_default_finishes_what_substitution_does() {
    let size = Format::Size;
    let by_default = |term| {
        shown(term, |options| (options.format, options.limits) = (size, Limits::default().steps(30_000_000)))
    };
    let cliffs: Vec<_> = include_str!("../../benches/arithmetic/cliffs.lam").lines().skip(2).collect();
    let (last, others) = cliffs.split_last().unwrap();
    for term in others {
        assert_eq!(
            by_default(term),
            shown(term, |options| (options.format, options.engine) = (size, Engine::Subst)),
            "{term}"
        );
    }
    // Substitution does not finish this one. Each of its functions takes false to the identity.
    assert_eq!(by_default(last), "2");
}

/// Terms over the prelude, each with its value.
fn arithmetic() -> impl Strategy<Value = (String, BigUint)> {
    let literal = prop_oneof![0..20_u128, 0..100_000_u128, any::<u128>()]
        .prop_map(|value| (value.to_string(), value.into()));
    literal.prop_recursive(3, 8, 2, |inner| {
        (inner.clone(), inner, 0..9, 2..40_u32).prop_map(
            |((left, m), (right, n), operation, small): ((String, BigUint), _, _, _)| {
                let (term, value) = match operation {
                    0 => (format!("add {left} {right}"), m + n),
                    1 => (format!("{left} succ {right}"), m + n),
                    2 => (format!("mul {left} {right}"), m * n),
                    3 => (format!("{left} (add {right}) {small}"), m * n + small),
                    4 => (format!("sub {left} {right}"), m.clone().max(n.clone()) - n),
                    5 => (format!("min {left} {right}"), m.min(n)),
                    6 => (format!("div {left} (succ {right})"), m / (n + 1_u8)),
                    7 => (format!("mod {left} {small}"), m % small),
                    _ => (
                        format!(r"{small} (\k. add {left} (mul 3 k)) 0"),
                        m * (BigUint::from(3_u8).pow(small) - 1_u8) / 2_u8,
                    ),
                };
                (format!("({term})"), value)
            },
        )
    })
}

fn counted_value(term: &str) -> String {
    shown(term, |options| {
        options.format = Format::Value;
        options.engine = Engine::Counted;
        options.limits = Limits::default().steps(50_000);
    })
}

#[test]
fn huge_results_are_those_of_integers() {
    reaching(150, 0.3, arithmetic(), |(term, value)| {
        assert_eq!(counted_value(&term), value.to_string(), "{term}");
        value.bits() > 64
    });
}

#[test]
fn huge_quotients_and_differences_can_be_applied() {
    let huge = BigUint::from(10_u8).pow(38) + 12_345_u32;
    for (term, value) in [
        (format!("mod (sub {huge} 13) 23"), (&huge - 13_u8) % 23_u8),
        (format!("div (div {huge} 88590) 24792"), &huge / 88_590_u32 / 24_792_u32),
        ("div (div 68714 5) 5".to_owned(), 2748_u32.into()),
        (format!("div {huge} (succ 43930) succ 15"), &huge / 43_931_u32 + 15_u8),
    ] {
        assert_eq!(counted_value(&term), value.to_string(), "{term}");
    }
}

#[test]
fn a_huge_result_has_a_short_spelling_that_reads_back() {
    for (term, short) in [
        ("fact 20", "2432902008176640000"),
        (r"\f. g (pow 2 40 (f 3) f)", "λa. g (1099511627776 (a (λb c. b (b (b c)))) a)"),
        ("pow 2 40 f (pow 2 40 g x) y", "1099511627776 f (1099511627776 g x) y"),
        ("pair (fact 20) 300", "λa. a 2432902008176640000 300"),
    ] {
        assert_eq!(shown_as(Format::Shared, term), short);
        assert_eq!(
            shown_as(Format::Shared, &format!("({term}) == ({short}); {short}")),
            format!("true\n{short}")
        );
    }
    assert_eq!(
        shown_as(Format::Default, "[fact 20]"),
        "λa b. a 2432902008176640000 b  -- [2432902008176640000]"
    );
    assert_eq!(shown_as(Format::Size, "fact 20"), "4865804016353280003");
    assert_eq!(shown_as(Format::Value, "100000000; [fact 10, 3]"), "100000000\n[3628800, 3]");
    let json = shown_as(Format::Json, "pow 10 9");
    assert!(
        json.contains(r#""term":"1000000000","value":"1000000000","size":2000000003,"nodes":null"#),
        "{json}"
    );
    for format in [Format::Named, Format::DeBruijn, Format::Blc, Format::Dot, Format::Tree, Format::Latex] {
        assert!(
            shown_as(format, "fact 12").ends_with("too often to be written out (use --format value)"),
            "{format}"
        );
    }
    let reduced = shown(r"\f x. pow 2 100 (\y. f y) x; \x. pow 2 100 f x", |options| options.eta = true);
    assert_eq!(reduced, "1267650600228229401496703205376\nλa. 1267650600228229401496703205376 f a");
}

#[test]
fn a_smaller_result_is_written_out_except_at_a_terminal() {
    for format in [Format::Default, Format::Value, Format::Shared, Format::DeBruijn, Format::Size] {
        let by = |engine| {
            shown(r"pair (mul 200 200) (\x. mul 20 20 f x)", |options| {
                (options.format, options.engine) = (format, engine)
            })
        };
        assert!(
            by(Engine::Counted) == by(Engine::Subst) && by(Engine::Machine) == by(Engine::Subst),
            "{format}"
        );
    }
    for engine in [Engine::Machine, Engine::Subst] {
        let text = shown("fact 6; 100 f x; fact 3", |options| {
            (options.cut_at, options.engine) = (Some(2000), engine)
        });
        assert_eq!(text, "720\n100 f x\nλa b. a (a (a (a (a (a b)))))  -- 6");
    }
}

#[test]
fn huge_results_are_compared_checked_and_rewritten() {
    assert_eq!(
        shown_as(Format::Default, "fact 20 == mul 20 (fact 19); fact 20 == succ (fact 20)"),
        "true\nfalse"
    );
    // The machine writes the first out, and the counted engine folds the second.
    assert_eq!(
        shown_as(
            Format::Default,
            &format!(r"(\f x. {}x{}) == mul 200 200", "f (".repeat(40_000), ")".repeat(40_000))
        ),
        "true"
    );
    let failed = run_with(format!("{TEXTBOOK}\nassert fact 20 == pow 2 64"), |_| {});
    assert_eq!(failed.1, Outcome::AssertionFailed);

    let checked = |claim: &str| shown_as(Format::Default, &format!("conf claim: {claim}"));
    assert_eq!(checked("fact 20 =~> 2432902008176640000 =d> 02432902008176640000"), "-- claim: ok");
    assert_eq!(checked("pow 2 40 f x =~> 1099511627776 f x"), "-- claim: ok");
    assert_eq!(checked("pair (succ 40000) (I a) =*> pair 40001 (I a)").lines().last(), Some("-- claim: ok"));
    assert!(checked("fact 20 =~> 2432902008176640001").contains("the normal form is `2432902008176640000`"));
    let steps = shown("pow (mul 100 100) 5", |options| (options.big_steps, options.trace) = (true, true));
    assert!(steps.ends_with("\n100000000000000000000  -- 2: pow; normal form"), "{steps}");

    let rules = "rule wrap: wrap ?x => box ?x; rule same: same ?x ?x => yes; rule peel: peel (f ?x) => ?x";
    for (term, result) in [
        ("wrap (fact 20)", "box 2432902008176640000"),
        ("wrap (even (fact 20))", "box (λa b. a)"),
        ("same (fact 20) (mul 20 (fact 19))", "yes"),
        (
            "same (succ (fact 20) f x) (f (wrap (fact 20) (K (fact 20 f x))))",
            "same (2432902008176640001 f x) (f (box 2432902008176640000 (λa. 2432902008176640000 f x)))",
        ),
        ("same (pow 2 40 f x) (pow 2 41 f x)", "same (1099511627776 f x) (2199023255552 f x)"),
        ("peel (pow 2 40 f x)", "1099511627775 f x"),
    ] {
        let text = shown_as(Format::Named, &format!("{rules}; ({term}) == ({result})"));
        assert_eq!(text, "true", "{term}");
    }
    assert_eq!(shown_as(Format::Shared, &format!("{rules}; peel (pow 2 40 f x)")), "1099511627775 f x");
}

#[test]
fn the_last_result_may_be_huge_and_is_saved() {
    let mut repl = repl();
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("saved.lam");
    assert_eq!(say(&mut repl, "pow 2 70"), "1180591620717411303424\n");
    say(&mut repl, "large = succ it");
    say(&mut repl, &format!(":save {}", file.display()));
    let saved = std::fs::read_to_string(file).unwrap();
    assert_eq!(run_with(format!("{saved}\nlarge"), |_| {}).0, "1180591620717411303425");
}

#[test]
fn a_count_past_the_limit_is_refused_unless_it_is_not_needed() {
    for term in ["9 9 9 9", "pow 2 4000000", "pow 10 1000000"] {
        for engine in [Engine::Machine, Engine::Counted] {
            let text = shown(term, |options| {
                (options.engine, options.limits) = (engine, Limits::default().memory(24 << 20))
            });
            assert_eq!(
                text, "-- stopped: a count passed the limit of a million digits",
                "{term} by {engine}"
            );
        }
    }
    assert_eq!(shown_as(Format::Value, "K 1 (9 9 9 9); 22 2 2 I 2; iszero (pow 2 4000000) 1 3"), "1\n2\n3");
    let (text, outcome) = run_with("7".repeat(1_000_001), |_| {});
    assert!(outcome == Outcome::BadInput && text.contains("over the limit of a million digits"));
    let digits = "1234567890".repeat(900) + &"0".repeat(3000) + "5";
    assert_eq!(shown_as(Format::Value, &digits), digits);
}

#[test]
fn the_library_writes_results_out_or_refuses_at_once() {
    Pool::scope(|pool| {
        let [tower, modest, huge] =
            [r"5 5 5 (\x. x) y", "17 2", "10 10"].map(|term| pool.parse(term).unwrap());
        assert_eq!(Machine::new(pool).nf(tower), Ok(pool.free("y")));
        assert_eq!(Machine::new(pool).nf(modest), Ok(pool.numeral(1 << 17)));
        assert_eq!(Normalizer::new(pool).reduce(Form::Nf, huge), Err(Stop::Memory));
        assert!(pool.node_count() < 1 << 18);
        let alone =
            Machine::new(pool).with_counting(false).with_limits(Limits::default().steps(100_000)).nf(tower);
        assert_eq!(alone, Err(Stop::Steps));
    });
}

#[test]
fn the_counted_engine_keeps_to_each_limit() {
    Pool::scope(|pool| {
        let long = pool.parse(include_str!("../../benches/workloads/shift-20.lam")).unwrap();
        let monitor = lamnorm::Monitor::default();
        monitor.cancel();
        for (limits, stop) in [
            (Limits::default().steps(5000), Stop::Steps),
            (Limits::default().memory(2 << 20), Stop::Memory),
            (Limits::default().time(std::time::Duration::ZERO), Stop::Time),
            (Limits::default().monitor(monitor), Stop::Cancelled),
        ] {
            let mut counted = Normalizer::new(pool).with_engine(Engine::Counted).with_limits(limits);
            assert_eq!(counted.reduce(Form::Nf, long), Err(stop));
        }
    });
}
