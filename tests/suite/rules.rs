//! Rules at work: the two orders, guards, and the agreement of everything that applies them.

use crate::common::systems::{Kind, System, systems};
use crate::common::{reaching, run_with, values};
use lamnorm::rewrite::{Rewriter, Rule, Rules, Strategy};
use lamnorm::session::{Engine, Outcome};
use lamnorm::{Evaluation, Format, Limits, Monitor, Pool, Runner, Stepper, Stop, Term};
use proptest::prelude::*;

fn normal_form<'p>(
    pool: Pool<'p>,
    system: &System,
    is_innermost: bool,
    memory: usize,
) -> Result<Term<'p>, Stop> {
    let (rules, term) = system.intern(pool);
    Rewriter::new(pool, rules)
        .with_innermost(is_innermost)
        .with_limits(Limits::default().steps(2000).memory(memory))
        .nf(term)
}

/// The term where the stepper ends, unless that takes long.
fn last_step<'p>(
    pool: Pool<'p>,
    system: &System,
    is_innermost: bool,
    evaluation: Evaluation,
) -> Option<Term<'p>> {
    let (rules, mut term) = system.intern(pool);
    let limits = Limits::default().steps(150).memory(8 << 20);
    let mut stepper = Stepper::new(pool)
        .with_rules(rules)
        .with_innermost(is_innermost)
        .with_limits(limits)
        .with_evaluation(evaluation);
    for step in stepper.steps(term) {
        term = step.ok()?.term;
    }
    Some(term)
}

#[test]
fn the_normalizer_ends_where_the_stepper_does() {
    let cases = (prop_oneof![systems(Kind::Any), systems(Kind::Constructors)], any::<bool>());
    reaching(1500, 0.2, cases, |(system, is_innermost)| {
        Pool::scope(|pool| {
            let last = last_step(pool, &system, is_innermost, Evaluation::Normal);
            if let Some(expected) = last {
                assert_eq!(
                    normal_form(pool, &system, is_innermost, 64 << 20),
                    Ok(expected),
                    "{}",
                    system.describe()
                );
            }
            if let Some(expected) = last_step(pool, &system, is_innermost, Evaluation::Name) {
                let (rules, term) = system.intern(pool);
                assert_eq!(
                    Rewriter::new(pool, rules).with_innermost(is_innermost).whnf(term),
                    Ok(expected),
                    "{}",
                    system.describe()
                );
            }
            last.is_some_and(|last| last != system.term.intern(pool))
        })
    });
}

#[test]
fn both_agree_with_a_naive_rewriter() {
    reaching(1500, 0.2, (systems(Kind::Constructors), any::<bool>()), |(system, is_innermost)| {
        let Some(expected) = system.nf(is_innermost) else { return false };
        Pool::scope(|pool| {
            // Each reduces subterms in an order of its own, so one may go on for ever where the other ends.
            let found = [
                normal_form(pool, &system, is_innermost, 64 << 20).ok(),
                last_step(pool, &system, is_innermost, Evaluation::Normal),
            ];
            assert!(found[0].is_some() || !is_innermost, "{}", system.describe());
            for found in found.into_iter().flatten() {
                assert_eq!(found, expected.intern(pool), "{}", system.describe());
            }
            found.iter().all(Option::is_some) && expected != system.term
        })
    });
}

#[test]
fn the_two_orders_agree_where_rules_end_and_do_not_overlap() {
    reaching(1500, 0.5, systems(Kind::TerminatingAndDisjoint), |system| {
        Pool::scope(|pool| {
            let [lazy, innermost] =
                [false, true].map(|is_innermost| normal_form(pool, &system, is_innermost, 64 << 20));
            // The term may have redexes of its own, and so may not end.
            let Ok(expected) = innermost else { return false };
            assert_eq!(lazy, Ok(expected), "{}", system.describe());
            expected != system.term.intern(pool)
        })
    });
}

/// `plain` runs most calls with no node, as the others do only once memoizing has failed to pay.
#[test]
fn every_engine_gives_one_result() {
    let cases = (
        prop_oneof![systems(Kind::Constructors), systems(Kind::TerminatingAndDisjoint)],
        any::<bool>(),
        any::<bool>(),
    );
    reaching(1500, 0.7, cases, |(system, is_innermost, is_cramped)| {
        let [machine, plain] = [Engine::Machine, Engine::Plain].map(|engine| {
            run_with(system.describe(), |options| {
                (options.engine, options.innermost, options.format) = (engine, is_innermost, Format::Named);
                options.limits =
                    Limits::default().steps(2000).memory(if is_cramped { 1 << 10 } else { 64 << 20 });
            })
        });
        assert!(
            machine == plain || [&*machine.0, &plain.0].concat().contains("stopped"),
            "{}",
            system.describe()
        );
        machine.1 == Outcome::Success && plain.1 == Outcome::Success
    });
}

/// With no memory to spare, the store is collected whenever it has grown by half.
#[test]
fn collecting_changes_no_result() {
    let cases = (prop_oneof![systems(Kind::Any), systems(Kind::Constructors)], any::<bool>());
    reaching(1500, 0.2, cases, |(system, is_innermost)| {
        Pool::scope(|pool| {
            match [64 << 20, 1].map(|memory| normal_form(pool, &system, is_innermost, memory)) {
                [_, Err(Stop::Memory | Stop::Steps)] | [Err(Stop::Memory | Stop::Steps), _] => false,
                [roomy, cramped] => {
                    assert_eq!(roomy, cramped, "{}", system.describe());
                    cramped.is_ok_and(|normal| normal != system.term.intern(pool))
                }
            }
        })
    });
}

const OMEGA: &str = r"((\x. x x) (\x. x x))";

/// The result for `source`, which must be the one that a trace ends with.
fn result(source: &str, is_innermost: bool, eta: bool) -> String {
    let [direct, traced] = [false, true].map(|trace| {
        let (text, _) = run_with(source.replace('Ω', OMEGA), |options| {
            (options.trace, options.innermost, options.eta, options.format) =
                (trace, is_innermost, eta, Format::Named);
        });
        text.lines().last().unwrap().split("  --").next().unwrap().to_owned()
    });
    assert_eq!(direct, traced, "{source}");
    direct
}

#[test]
fn the_lazy_order_reduces_only_what_the_rules_need() {
    for (source, expected) in [
        ("rule a: f a b => one; rule b: f ?x c => two; f Ω c", "two"),
        ("rule a: f k a b => one; rule b: f j ?_ ?_ => no; rule c: f ?_ ?_ c => two; f k Ω c", "two"),
        ("rule a: f (p a b) => one; rule b: f (p ?x c) => two; f (p Ω c)", "two"),
        (
            r"rule o: ones => cons a ones; rule k: q (\x. ?c) => const; rule h: q (\x. cons x ?t[x]) => uses; q (\x. cons x ones)",
            "uses",
        ),
        (r"rule k: q (\x. ?c) => const; rule h: q ?_ => uses; q (\x. p (Ω x) x)", "uses"),
        (r"rule k: q (\x. ?c) => const; q (\x. p Ω ((\y. k) x))", "const"),
        ("rule o: ones => cons a ones; rule s: eq ?x ?x => yes; rule d: eq ?_ ?_ => no; eq ones nil", "no"),
    ] {
        assert_eq!(result(source, false, false), expected, "{source}");
    }
}

#[test]
fn the_outermost_redex_goes_first() {
    let repeat =
        "rule c: hd (cons ?x ?_) => first; rule a: hd (rep ?x) => ?x; rule b: rep ?x => cons ?x (rep ?x);";
    let integers = "rule s: S (P ?x) => ?x; rule a: f (S Z) => one; rule b: f (S ?n) => more;";
    for (source, expected) in [
        ("rule a: f (g ?x) => outer; rule b: g ?x => inner; f (g c)", "outer"),
        (r"rule a: f (p (g ?x)) => outer; rule b: g ?x => inner; rule c: h => g c; f ((\y. p y) h)", "outer"),
        ("rule a: f (g a) => one; rule b: f (g ?x) => two; rule c: g ?x => k; f (g b)", "two"),
        ("rule a: f (g a) => one; rule b: g ?x => k; d = a; f (g d)", "one"),
        ("rule a: f (g a) => one; rule b: g ?x => k; f (g Ω)", "f k"),
        (&format!("{repeat} hd (rep c)"), "c"),
        (&format!(r"{repeat} hd ((\x. rep x) c)"), "c"),
        (&format!(r"{integers} f (S ((\x. x) Z))"), "one"),
        (r"rule a: f ?x b => two; rule b: f ?x => one; g = \x. f x; g a b", "two"),
        (
            r"rule a: f ?x b => two; rule b: f ?x => one; (\p. k (p b) (p c) p) ((\x. f x) a)",
            "k two (one c) one",
        ),
    ] {
        assert_eq!(result(source, false, false), expected, "{source}");
    }
    assert_eq!(result("rule a: f (g ?x) => outer; rule b: g ?x => inner; f (g c)", true, false), "f inner");
    assert_eq!(result(r"rule r: f g => \y. h y; rule s: k h => yes; k (f (\x. g x))", false, true), "yes");
}

#[test]
fn guards_compare_normal_forms_from_left_to_right() {
    let insert = "        import prelude
        rule less: insert ?x (Cons ?y ?l) | lt ?x ?y == true => Cons ?x (Cons ?y ?l)
        rule more: insert ?x (Cons ?y ?l) => Cons ?y (insert ?x ?l)
        rule last: insert ?x Nil => Cons ?x Nil\n";
    for is_innermost in [false, true] {
        let result = |source: &str| result(source, is_innermost, false);
        assert_eq!(
            result(&format!(
                "{insert} rule l: last (Cons ?_ (Cons ?y ?_)) | ?y == 3 => three; last (insert 3 (Cons 1 Nil))"
            )),
            "three"
        );
        assert_eq!(result("rule r: f ?x | ?x != a, Ω == b => one; rule s: f ?x => two; f a"), "two");
        assert_eq!(result(r"rule r: f ?x | ?x ≠ (\y. y) => one; rule s: f ?x => two; f (\z. z)"), "two");
    }
    assert_eq!(result("rule r: f ?x ?y | ?x == a => one; f a Ω", false, false), "one");
    assert_eq!(result(r"rule r: f ?x => (\y. one) Ω; (\y. f a) (f Ω)", true, false), "one");
    assert!(
        run_with("rule r: f ?x | ?y == a => b", |_| {}).0.starts_with("test.lam:1:16: `?y` has no value")
    );
    assert!(run_with("rule r: f ?x | ?x => b", |_| {}).0.contains("expected `==` or `!=`"));

    Pool::scope(|pool| {
        let rules = Rules::parse(pool, "rule r: f ?x | g ?x == a => b; rule s: g c => a").unwrap();
        let apply =
            |term| Strategy::rules(rules.clone()).apply(pool, pool.parse(term).unwrap(), Limits::default());
        assert_eq!([apply("f c"), apply("f d")], [Ok(Some(pool.free("b"))), Ok(None)]);
    });
}

#[test]
fn a_saved_rule_keeps_its_guard() {
    let rule = "rule r: f ?x | g ?x == a, ?x != b => c\n";
    assert_eq!(
        crate::common::repl::say(&mut crate::common::repl::repl(), &format!("{rule}:list")),
        format!("import prelude\n{rule}")
    );
}

#[test]
fn a_loop_of_the_rules_is_no_theorem_about_the_term() {
    for source in [
        "rule r: f ?x => f ?x; f a",
        "rule o: ones => cons a ones; ones",
        "rule r: f ?x | f ?x == a => b; f c",
    ] {
        for is_innermost in [false, true] {
            let (text, outcome) = run_with(source, |options| options.innermost = is_innermost);
            assert!(
                outcome == Outcome::NoResult && text.starts_with("-- stopped: the rules loop"),
                "{source}: {text}"
            );
        }
    }
    assert!(run_with(format!("rule r: f => a; {OMEGA}"), |_| {}).0.starts_with("-- no normal form"));
}

/// Each would take millions of steps, or more memory than it is given, if it were done naively.
#[test]
fn work_is_shared_and_garbage_is_freed() {
    let within = |source: &str, is_innermost, limits: Limits| {
        run_with(source, |options| {
            (options.innermost, options.limits, options.format) = (is_innermost, limits, Format::Value)
        })
        .0
    };
    let tree = "rule a: t Z ?x => ?x; rule b: t (S ?n) ?x => both (t ?n (p ?x)) (t ?n (q ?x))
rule p: p ?x => ?x; rule q: q ?x => ?x; rule c: both ok ok => ok; t (20 S Z) ok";
    assert_eq!(within(tree, true, Limits::default().steps(1000)), "ok");

    let church = "import prelude; rule r: f ?x => g ?x; f (even (pow 2 40)); even (pow 2 40) (f a) (f b)";
    let countdown =
        "rule one: dec (I E) => E; rule odd: dec (I ?x) => O ?x; rule even: dec (O ?x) => I (dec ?x)
rule zero: count E => done; rule more: count ?n => count (dec ?n); count (17 O (I E))";
    for is_innermost in [false, true] {
        assert_eq!(within(church, is_innermost, Limits::default().steps(100_000)), "g (λa b. a)\ng a");
        assert_eq!(within(countdown, is_innermost, Limits::default().memory(2 << 20)), "done");
    }
    let stream = "rule one: dec (I E) => E; rule odd: dec (I ?x) => O ?x; rule even: dec (O ?x) => I (dec ?x)
rule none: down E => nil; rule some: down ?n => cons ?n (down (dec ?n))
rule end: drain nil => done; rule skip: drain (cons ?_ ?l) => drain ?l; drain (down (17 O (I E)))";
    assert_eq!(within(stream, false, Limits::default().memory(2 << 20)), "done");
}

#[test]
fn a_rewriter_remembers_from_one_call_to_the_next() {
    Pool::scope(|pool| {
        let rules =
            Rules::parse(pool, "rule z: double Z => Z; rule s: double (S ?n) => S (S (double ?n))").unwrap();
        let mut rewriter = Rewriter::new(pool, rules);
        let steps = ["double (S (S Z))", "double (S (S (S Z)))"].map(|term| {
            rewriter.nf(pool.parse(term).unwrap()).unwrap();
            rewriter.stats().steps
        });
        assert_eq!(steps, [3, 1]);
        let term = pool.parse_as_written(r"\mine. double (S mine)").unwrap();
        assert_eq!(rewriter.nf(term), Ok(pool.parse_as_written(r"\mine. S (S (double mine))").unwrap()));
    });
}

#[test]
fn limits_hold_in_both_orders() {
    Pool::scope(|pool| {
        let rules = Rules::parse(
            pool,
            "rule wide: f ?x => f (s ?x); rule deep: g ?x => f (g (s ?x)); rule done: f z => z",
        )
        .unwrap();
        let cancelled = Monitor::default();
        cancelled.cancel();
        for (is_innermost, term) in [(false, "f a"), (true, "f a"), (true, "g a")] {
            let stop = |limits| {
                Runner::new(pool, rules.clone())
                    .with_innermost(is_innermost)
                    .with_limits(limits)
                    .run(pool.parse(term).unwrap())
                    .stop
            };
            assert_eq!(stop(Limits::default().steps(5000)), Some(Stop::Steps));
            assert_eq!(stop(Limits::default().memory(8 << 20)), Some(Stop::Memory));
            assert_eq!(stop(Limits::default().time(std::time::Duration::ZERO)), Some(Stop::Time));
            assert_eq!(stop(Limits::default().monitor(cancelled.clone())), Some(Stop::Cancelled));
        }
    });
}

#[test]
fn no_rule_is_too_deep_too_wide_or_too_many() {
    const MANY: usize = 20_000;
    let (deep, wide) = (format!("{}?x{}", "(S ".repeat(MANY), ")".repeat(MANY)), " a".repeat(MANY));
    assert_eq!(
        values(format!("rule r: f {deep} => g {deep}; rule s: g {deep} => ?x; f ({MANY} S done)")),
        "done"
    );
    assert_eq!(
        values(format!("rule r: f{wide} => g (P{wide}); rule s: g (P{wide}) => done; f{wide}")),
        "done"
    );
    // Each rule looks at another argument, which would make a plain decision tree exponential.
    Pool::scope(|pool| {
        let row = |rule: usize| {
            (0..80).map(move |column| if column / 2 == rule { pool.free("a") } else { pool.hole("_", &[]) })
        };
        let rule = |number| {
            Rule::new(pool, "r", pool.apply(pool.free("f"), row(number)), pool.numeral(number as u32))
                .unwrap()
        };
        let arguments =
            (0..80).map(|column| pool.free(if column % 2 == 0 || column > 70 { "a" } else { "b" }));
        let normal = Rewriter::new(pool, (0..40).map(rule).collect::<Rules<'_>>())
            .nf(pool.apply(pool.free("f"), arguments));
        assert_eq!(normal, Ok(pool.numeral(35)));
    });
}

#[test]
#[cfg(feature = "cli")]
fn imports_and_warnings() {
    use crate::common::command::{directory, show_in};
    let files = directory(&[
        ("plus.lam", "rule base: plus Z ?n => ?n; rule step: plus (S ?m) ?n => S (plus ?m ?n)"),
        ("half.lam", "rule base: half Z => Z; rule step: half (S (S ?n)) => S (half ?n)"),
    ]);
    let run = |text: &str| show_in(files.path(), &["-e", text], b"");
    let both = r#"import "plus.lam"; import "half.lam";"#;
    assert_eq!(run(&format!("{both} half (plus (S Z) (S Z))")), "S Z\nexit 0\n");
    assert_eq!(run(r#"import "plus.lam"; rule base: plus Z ?n => mine; plus (S Z) Z"#), "S mine\nexit 0\n");
    for (source, warning) in [
        (r#"import "plus.lam"; import prelude"#, "this import defines `S`"),
        (r#"import "plus.lam"; rule one: plus (S Z) ?n => no"#, "`one` never applies"),
        ("rule a: eq ?x ?x => yes; rule b: eq ?x ?x => no", "`b` never applies"),
        ("rule r: f ?x => a if p ?x; f c", "not a condition"),
        ("import prelude; rule r: f ?x => g (h ?x) when p ?x", "not a condition"),
    ] {
        assert!(run(source).contains(warning), "{source}: {}", run(source));
    }
    for clean in [
        r#"import prelude; import "plus.lam""#,
        "rule a: f ?x | ?x == a => b; rule b: f ?x => if ?x (g if a) b; rule c: eq ?x ?x => a; rule d: eq ?_ ?_ => b",
    ] {
        assert_eq!(run(clean), "exit 0\n");
    }
}
