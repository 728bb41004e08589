//! Rules at work: the orders, guards, limits and warnings.

use crate::common::{run_with, traced_and_not, values};
use lamnorm::rewrite::{Rewriter, Rule, Rules, Strategy};
use lamnorm::session::{Form, Outcome};
use lamnorm::{Format, Limits, Monitor, Pool, Runner, Stepper, Stop};

const OMEGA: &str = r"((\x. x x) (\x. x x))";

/// The result for `source`, which must be the one that a trace ends with.
fn result(source: &str, is_innermost: bool, eta: bool) -> String {
    traced_and_not(&source.replace('Ω', OMEGA), |options| {
        (options.innermost, options.eta) = (is_innermost, eta)
    })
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
fn a_comparison_leaves_the_values_of_variables_as_they_are() {
    let rules = "rule a: pick ?x ?x => ?x; rule b: use (box ?f) => ?f Z; rule c: test Z => zero; rule d: test ?n => other
rule e: wait (S ?n) => wait ?n; rule g: miss ?x ?x => same; rule h: miss ?x ?y => ?x
rule f: go ?f ?n | ?f != Z, wait ?n == wait Z => use (pick (box ?f) (box (\\x. test x)))\n";
    for term in [
        r"use (pick (box ((\y. y) (\x. test x))) (box (\x. test x)))",
        r"use (pick (box (\x. test x)) (box (\x. test ((\y. y) x))))",
        r"use (miss (box (\x. test x)) (box (\x. x)))",
    ] {
        assert_eq!(result(&format!("{rules}{term}"), false, false), "zero", "{term}");
    }
    for memory in [1 << 20, 2 << 20, 1 << 30] {
        let source = format!(r"{rules}go ((\y. y) (\x. test x)) (100 (100 S) Z)");
        assert_eq!(run_with(source, |options| options.limits = Limits::default().memory(memory)).0, "zero");
    }
}

#[test]
fn a_variable_under_a_binder_takes_the_first_reduct_that_fits() {
    let rules = r"rule a: f (\x. ?c) => pair ?c; rule b: k => A; rule c: h A => B; rule d: drop ?x ?y => ?y;";
    for (term, expected) in [
        (r"f (\x. (\y. k) x)", "pair k"),
        (r"f (\x. h (drop x k))", "pair (h k)"),
        (r"f (\x. p (drop x k) (h (drop x k)))", "pair (p k (h k))"),
        (r"f (\x. drop x ((\y. y y) (\y. y y)))", "pair ((λa. a a) (λa. a a))"),
    ] {
        assert_eq!(traced_and_not(&format!("{rules} {term}"), |options| options.form = Form::Whnf), expected);
    }
    let cycle = r"rule a: f (\x. ?c) => no; rule b: p ?x => q ?x; rule c: q ?x => p ?x; f (\x. p x)";
    assert!(run_with(cycle, |_| {}).0.starts_with("-- stopped: the rules loop"));
}

#[test]
fn with_eta_rules_do_not_tell_equal_terms_apart() {
    for (rules, terms, expected) in [
        (r"rule a: all (\x. P x) => U", ["all P", r"all (\y. P y)"], "U"),
        (r"rule a: d (\x. plus ?c x) => ?c", ["d (plus a)", r"d (\y. plus a y)"], "a"),
        (r"rule a: k h => yes; rule b: k ?x => no", ["k h", r"k (\y z. h y z)"], "yes"),
        (r"rule a: k h => yes; rule b: k (\x. ?f[x]) => ?f[a]", ["k g", r"k (\y. g y)"], "g a"),
        (r"rule a: k h => yes; rule b: k (\x. ?f[x]) => ?f[a]", ["k h", r"k (\y. h y)"], "yes"),
        (
            "rule a: eq ?x ?x => yes; rule b: eq ?_ ?_ => no",
            ["eq (p f) (p f)", r"eq (p f) (p (\y. f y))"],
            "yes",
        ),
        ("rule a: f ?x | ?x == g => yes; rule b: f ?x => no", ["f g", r"f (\y. g y)"], "yes"),
        ("rule a: k a => yes; rule b: k ?x => no", ["k 1", r"k (\y. y (Ω y))"], "no"),
    ] {
        for term in terms {
            assert_eq!(result(&format!("{rules}; {term}"), false, true), expected, "{rules}; {term}");
        }
    }
    let compare = |source: &str, eta| run_with(source, |options| options.eta = eta).0;
    let all = r"rule a: all (\x. P x) => U; all P == all (\y. P y)";
    assert_eq!([compare(all, true), compare(all, false)], ["true", "false"]);
    assert_eq!(compare(r"rule a: f a ?x => b; p (f a) == p (\y. f a y); f a == \y. c", true), "true\nfalse");
}

#[test]
fn head_first_tidies_a_constructor_before_it_is_taken_apart() {
    let rules = "rule dup: Cons ?x (Cons ?x ?l) => Cons ?x ?l; rule nil: len Nil => Z; rule cons: len (Cons ?x ?l) => S (len ?l)";
    let term = "len (Cons a (Cons a Nil))";
    for (is_head_first, expected) in [(false, "S (S Z)"), (true, "S Z")] {
        assert_eq!(
            traced_and_not(&format!("{rules}; {term}"), |options| options.head_first = is_head_first),
            expected
        );
        Pool::scope(|pool| {
            let rules = Rules::parse(pool, rules).unwrap();
            let term = pool.parse(term).unwrap();
            let runner = Runner::new(pool, rules.clone()).with_head_first(is_head_first);
            let mut stepper = Stepper::new(pool).with_rules(rules.clone()).with_head_first(is_head_first);
            let results = [
                Rewriter::new(pool, rules).with_head_first(is_head_first).nf(term).unwrap(),
                runner.run(term).term,
                runner.with_trace(true).run(term).term,
                stepper.steps(term).last().unwrap().unwrap().term,
            ];
            assert_eq!(results, [pool.parse(expected).unwrap(); 4]);
        });
    }
    let lazy =
        format!("rule a: first (Cons ?x ?_) ?_ => ?x; rule b: ones => Cons one ones; first ones {OMEGA}");
    assert_eq!(traced_and_not(&lazy, |options| options.head_first = true), "one");
}

#[test]
fn a_guard_binds_variables() {
    let halve = "rule none: halve Nil => Pair Nil Nil
rule split: halve (Cons ?x ?l) | Pair ?a ?b := halve ?l => Pair (Cons ?x ?b) ?a\n";
    for (source, expected) in [
        (
            format!("{halve}halve (Cons a (Cons b (Cons c Nil)))").as_str(),
            "Pair (Cons a (Cons c Nil)) (Cons b Nil)",
        ),
        (&format!("{halve}halve (Cons a stuck)"), "halve (Cons a stuck)"),
        (
            "rule a: f ?x | S ?n := ?x, ?n != Z, S ?m := ?n => ?m; rule b: f ?x => no; p (f Z) (f (S Z)) (f (2 S k))",
            "p no no k",
        ),
        (
            r"rule a: f ?x ?y | P ?x ?z := ?y => ?z; p (f a (P ((\u. u) a) b)) (f a (P c b))",
            "p b (f a (P c b))",
        ),
        (r"rule a: f ?g | \x. c ?h[x] := ?g => ?h[a]; f (\y. (\u. u) c (d y))", "d a"),
        (r"rule a: f ?x | ?y := let z := ?x in p z z => q ?y; \v. f v", "λa. q (p a a)"),
        ("rule a: f ?x | yes := ?x => one; p (f yes) (f no)", "p one (f no)"),
    ] {
        for is_innermost in [false, true] {
            assert_eq!(result(source, is_innermost, false), expected, "{source}");
        }
    }
    assert_eq!(result("rule a: f ?x | Cons ?h ?_ := ?x, ?y := Ω => ?h; f (Cons a Ω)", false, false), "a");
    assert_eq!(values("import prelude; rule a: f ?x | S ?n := g ?x => ?n; rule b: g ?x => S ?x; f a"), "a");
    for (rule, message) in [
        ("rule r: f ?x | ?y == a, ?y := b => c", "1:16: `?y` has no value"),
        ("rule r: f ?x | P ?y := ?y => c", "1:24: `?y` has no value"),
        ("rule r: f ?x | ?g a := ?x => c", "1:16: `?g` is at the head"),
        (r"rule r: f ?x | \v. ?x[v] := a => c", "`?x` must have the same number of arguments"),
        ("rule r: f ?x | ?x = a => c", "expected `==` or `!=`"),
    ] {
        assert!(run_with(rule, |_| {}).0.contains(message), "{rule}: {}", run_with(rule, |_| {}).0);
    }
}

#[test]
fn arguments_that_are_found_stuck_one_by_one_are_no_loop() {
    let source = "rule a: h ?x (k ?y) ?z | ?x == a => one; rule b: h (k ?y) ?x ?z | ?x == a => two
rule c: h ?x ?y (k ?z) | ?x == a => three; rule d: k a => b; h (k c) (k d) (k e)";
    assert_eq!(traced_and_not(source, |options| options.head_first = true), "h (k c) (k d) (k e)");
}

#[test]
fn equal_endless_terms_are_equal_whether_or_not_their_calls_were_interned() {
    let rules = "rule a: from ?n => Cons ?n (from (S ?n)); rule b: again ?n => Cons ?n (from (S ?n)); rule c: eq ?x ?x => yes";
    let (text, _) = run_with(format!("{rules}; eq (from Z) (again Z)"), |options| {
        options.engine = lamnorm::Engine::Plain;
        options.limits = Limits::default().steps(1000);
    });
    assert_eq!(text, "yes");
}

#[test]
fn a_guard_is_asked_again_once_the_arguments_are_normal() {
    let source = r"rule a: f ?g | ?g Z == other => passed; rule b: test Z => zero; rule c: test ?n => other; f (\x. test x)";
    assert_eq!(result(source, false, false), "passed");
}

#[test]
fn a_saved_rule_keeps_its_guard() {
    let rule = "rule r: f ?x | g ?x == a, P ?y ?_ := ?x, ?y != b => c\n";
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
    let deep = format!("{}?x{}", "(S ".repeat(MANY), ")".repeat(MANY));
    let wide = " a".repeat(MANY);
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
