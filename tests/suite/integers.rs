//! Integers: how they are written, their arithmetic, and what it costs.

use crate::common::repl::{repl, say};
use crate::common::{reaching, run_with, traced_and_not, values};
use lamnorm::rewrite::{Rewriter, Rules, Strategy};
use lamnorm::{Format, Limits, Pool, Stop};
use num_bigint::BigInt;
use proptest::prelude::{Strategy as _, any, prop};

#[test]
fn an_integer_has_a_sign_and_is_no_name() {
    assert_eq!(values("+007; -0; (\\x. f x -12) +3; [+1, -2]"), "+7\n+0\nf +3 -12\n[+1, -2]");
    assert_eq!(values("+7 == +07; +1 == 1; +1 == -1; (\\a-1. a-1) b"), "true\nfalse\nfalse\nb");
    for refused in
        ["n+1", "(f x)-1", "+2x", "\\+1. x", "+1 = a", "rule r: +1 => a", "rule r: +1 ?x => a", "+ 1"]
    {
        assert!(run_with(refused, |_| {}).0.starts_with("test.lam:1:"), "{refused}");
    }
    for trace in [false, true] {
        let (text, _) =
            run_with("f -1 +20", |options| (options.format, options.trace) = (Format::Latex, trace));
        assert!(text.contains(r"f\;{-1}\;{+20}"), "{text}");
    }
    let long = format!("-{}", "123456789".repeat(1000));
    assert_eq!(values(format!("import integers; int-sub +0 (int-mul {long} -1)")), long);
    Pool::scope(|pool| {
        assert_eq!((pool.free("+1").as_integer(), pool.parse_as_written("+1")), (None, Ok(pool.integer(1))));
        let mut rewriter = Rewriter::new(pool, Rules::integers(pool));
        assert_eq!(rewriter.nf(pool.app(pool.free("int?"), pool.free("+1"))), Ok(pool.boolean(false)));
        pool.check_invariants().unwrap();
    });
}

#[test]
fn arithmetic_in_each_order() {
    let gcd = "rule done: gcd ?a +0 => ?a; rule step: gcd ?a ?b => gcd ?b (int-mod ?a ?b);";
    let big = "rule big: f +18446744073709551616 => big; rule other: f ?n => other;";
    for (source, expected) in [
        (format!("{gcd} gcd +1071 +462").as_str(), "+21"),
        (&format!("{big} p (f (int-mul +4294967296 +4294967296)) (f +1)"), "p big other"),
        ("p (int-div -7 +2) (int-mod -7 +2) (int-div +7 -2) (int-mod +7 -2)", "p -4 +1 -4 -1"),
        ("p (int-div +1 +0) (int-mod +1 (int-sub +1 +1))", "p (int-div +1 +0) (int-mod +1 +0)"),
        (
            r"p (int-add x (int-add +1 +1)) (int-less 1 +1) (int-add +1)",
            "p (int-add x +2) (int-less (λa b. a b) +1) (int-add +1)",
        ),
        ("p (int-less -1 +0 yes no) (int-equal +1 +2 yes no)", "p yes no"),
        (
            r"p (int? (int-add +1 +1) yes no) (int? x yes no) (int? 0 yes no) (int? (+1 x) yes no)",
            "p yes no no no",
        ),
        ("rule r: sign ?n | int-less ?n +0 == true => minus; p (sign -1) (sign +1)", "p minus (sign +1)"),
        ("rule r: int-add ?x +0 => ?x; p (int-add x +0) (int-add +2 +0)", "p x +2"),
        ("fact = \\n. int-equal n +0 +1 (int-mul n (fact (int-sub n +1))); fact +4", "+24"),
        // The machine and the counted engine carry integers through.
        ("import prelude; int-add (pow 2 40 I +1) (even (pow 2 40) +2 +3)", "+3"),
    ] {
        for order in 0..3 {
            let source = format!("import integers; {source}");
            let choose = |options: &mut lamnorm::session::Options| {
                (options.innermost, options.head_first) = (order == 1, order == 2)
            };
            let result = if source.contains("pow") {
                run_with(source.clone(), choose).0
            } else {
                traced_and_not(&source, choose)
            };
            assert_eq!(result, expected, "{source}");
        }
    }
}

/// The reference divides towards zero, and corrects that by the definition of rounding down.
#[test]
fn arithmetic_is_right_around_the_size_of_a_word() {
    let near = |(bits, offset, is_negative): (usize, i8, bool)| {
        (BigInt::from(if is_negative { -1 } else { 1 }) << bits) + offset % 3
    };
    let integers = || {
        (prop::sample::select(vec![0, 3, 31, 32, 62, 63, 64, 200]), any::<i8>(), any::<bool>()).prop_map(near)
    };
    reaching(500, 0.3, (integers(), integers()), |(a, b)| {
        Pool::scope(|pool| {
            let call = |name| pool.apply(pool.free(name), [&a, &b].map(|value| pool.integer(value.clone())));
            let quotient = (b != BigInt::ZERO).then(|| {
                let is_rounded_up = &a % &b != BigInt::ZERO && (a < BigInt::ZERO) != (b < BigInt::ZERO);
                &a / &b - u8::from(is_rounded_up)
            });
            let mut rewriter = Rewriter::new(pool, Rules::integers(pool));
            for (name, expected) in [
                ("int-add", Some(pool.integer(&a + &b))),
                ("int-sub", Some(pool.integer(&a - &b))),
                ("int-mul", Some(pool.integer(&a * &b))),
                ("int-div", quotient.clone().map(|quotient| pool.integer(quotient))),
                ("int-mod", quotient.map(|quotient| pool.integer(&a - quotient * &b))),
                ("int-less", Some(pool.boolean(a < b))),
                ("int-equal", Some(pool.boolean(a == b))),
            ] {
                assert_eq!(rewriter.nf(call(name)), Ok(expected.unwrap_or(call(name))));
                assert_eq!(
                    Strategy::rules(Rules::integers(pool)).apply(pool, call(name), Limits::default()),
                    Ok(expected)
                );
            }
        });
        i64::try_from(&a).is_ok() && i64::try_from(&b).is_ok()
    });
}

#[test]
fn a_loop_with_an_accumulator_runs_in_constant_space() {
    let rules = "rule done: sum +0 ?total => ?total; rule step: sum ?n ?total => sum (int-sub ?n +1) (int-add ?total ?n)";
    let lambda = r"sum = \n total. int-equal n +0 total (sum (int-sub n +1) (int-add total n))";
    let watched = format!("{rules}; rule idle: idle (sum ?_ ?_) => E");
    for (definition, is_innermost) in [(rules, false), (rules, true), (lambda, false), (&watched, false)] {
        let (text, _) = run_with(format!("import integers; {definition}; sum +100000 +0"), |options| {
            options.innermost = is_innermost;
            options.limits = Limits::default().memory(16 << 20);
        });
        assert_eq!(text, "+5000050000", "{definition}");
    }
}

#[test]
fn a_number_that_keeps_growing_meets_the_memory_limit() {
    Pool::scope(|pool| {
        let mut rules = Rules::integers(pool);
        rules.extend(Rules::parse(pool, "rule grow: f ?n => f (int-mul ?n ?n)").unwrap());
        let mut rewriter =
            Rewriter::new(pool, rules).with_innermost(true).with_limits(Limits::default().memory(200_000));
        assert_eq!(rewriter.nf(pool.parse("f +3").unwrap()), Err(Stop::Memory));
    });
}

#[test]
fn integers_outlive_their_pool_and_are_saved() {
    let mut first = repl();
    let directory = tempfile::tempdir().unwrap();
    let file = directory.path().join("saved.lam");
    let said =
        say(&mut first, &format!("import integers\nint-mul +6 -7\nanswer = it\n:save {}", file.display()));
    assert!(said.starts_with("-42\n"), "{said}");
    let saved = std::fs::read_to_string(file).unwrap();
    assert_eq!(
        run_with(format!("{saved}\nint-sub +0 answer"), |options| options.format = Format::Shared).0,
        "+42"
    );
}
