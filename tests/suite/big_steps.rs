//! Big steps.

use crate::common::naive::closed_trees;
use crate::common::programs::{DECLARATIONS, EVALUATIONS, programs, with_prelude};
use crate::common::reaching;
use lamnorm::session::{Options, Outcome};
use lamnorm::{Evaluation, Format, Limits, Pool, Reason, Reducer, Relation, Stepper, Verdict};
use proptest::prelude::*;

const FACTORIAL: &str = r"fact = \n. if (iszero n) 1 (mul n (fact (pred n)))";

/// The checker is not trusted here: the reducer has to agree too.
#[test]
fn a_big_step_is_a_reduction() {
    let cases = (closed_trees(), prop::collection::vec(closed_trees(), 0..3));
    reaching(150, 0.6, cases, |(definition, arguments)| {
        Pool::scope(|pool| {
            let value = definition.intern(pool);
            let mut stepper = Stepper::new(pool).with_big_steps(true).define("d", value);
            let mut before = pool.apply(pool.free("d"), arguments.iter().map(|tree| tree.intern(pool)));
            let mut checker =
                Stepper::new(pool).define("d", value).with_limits(Limits::default().steps(100_000));
            let normal_form = |term| {
                let text = lamnorm::Printer::default().as_written(term).unwrap();
                let term = pool.substitute(pool.parse(&text).unwrap(), "d", value);
                Reducer::new(pool).with_limits(Limits::default().steps(2_000)).nf(term).ok()
            };
            let expected = normal_form(before);
            let mut has_called = false;
            for step in stepper
                .steps(before)
                .take(6)
                .map(Result::unwrap)
                .take_while(|step| step.term.size() < 500_u32.into())
            {
                assert_eq!(checker.check(before, Relation::Reduction, step.term), Ok(Verdict::Holds));
                assert!(expected.is_none() || normal_form(step.term) == expected);
                has_called |= matches!(step.redex.reason, Reason::Call(_));
                before = step.term;
            }
            has_called && expected.is_some()
        })
    });
}

#[test]
fn big_steps_of_factorial_fit_a_screen() {
    let (text, _) = with_prelude(&format!("{FACTORIAL}\nfact 3"), |options| {
        (options.trace, options.big_steps) = (true, true)
    });
    let terms: Vec<&str> = text.lines().filter_map(|line| line.split("  --").next()).collect();
    assert!(terms.len() <= 25 && terms.iter().all(|term| term.chars().count() <= 80), "{text}");
    assert_eq!((terms[4], terms[terms.len() - 1]), ("mul 3 (fact 2)", "6"));
}

#[test]
fn big_steps_tell_zero_from_false_and_stay_lazy() {
    for (term, last) in
        [("pred 1", "0"), ("eq 0 1", "false"), ("tail [1]", "nil"), ("fst (pair a omega)", "a")]
    {
        let (text, _) = with_prelude(term, |options| (options.trace, options.big_steps) = (true, true));
        assert!(text.lines().last().unwrap().starts_with(&format!("{last}  --")), "{text}");
    }
}

#[test]
fn a_big_step_does_not_pick_an_argument_that_is_only_equal_to_the_result() {
    let definition = r"d = \a b x. a b";
    let call = r"d (\x y. K (y y) x) (I 0)";
    let (proof, _) = with_prelude(&format!("{definition}\n{call}"), |options| {
        (options.format, options.big_steps) = (Format::Proof, true)
    });
    assert_eq!(with_prelude(&format!("{definition}\n{proof}"), |_| {}).0, "-- line-2: ok");
}

/// The terms of a trace of `term`, and whether it came to its end.
fn traced_terms(term: &str, choose: impl FnOnce(&mut Options)) -> (Vec<String>, bool) {
    let (text, outcome) = with_prelude(&format!("{DECLARATIONS}{term}"), |options| {
        options.trace = true;
        choose(options);
    });
    let lines = text.lines().filter(|line| !line.starts_with("--") && !line.starts_with("test.lam"));
    (lines.map(|line| line.split("  --").next().unwrap().to_owned()).collect(), outcome == Outcome::Success)
}

/// Each big step arrives at a later term of the small trace, and the two traces end together.
fn big_steps_are_runs_of(evaluation: Evaluation) {
    reaching(150, 0.3, programs(), |term| {
        let trace = |big_steps, limit| {
            traced_terms(&term, |options| {
                options.strategy = Some(evaluation);
                options.big_steps = big_steps;
                options.limits = Limits::default().steps(limit);
            })
        };
        let (small, small_ends) = trace(false, 80);
        let (big, big_ends) = trace(true, 80);
        if !small_ends {
            // A trace that stops short of the limit has met a cycle, so no big step may leave it.
            assert!(small.len() > 80 || !big_ends, "{term}: {big:#?}");
            return false;
        }
        assert!(big_ends && big.len() <= small.len(), "{term}: {big:#?}");
        let are_same = |one: &str, other: &str| {
            let (verdict, _) = with_prelude(&format!("{DECLARATIONS}conf same: {one} =d> {other}"), |_| {});
            verdict.ends_with("-- same: ok")
        };
        let mut later = small.iter();
        for shown in &big {
            assert!(later.any(|small| are_same(small, shown)), "{shown} is no term of {small:#?}");
        }
        assert!(are_same(&small[small.len() - 1], &big[big.len() - 1]), "{term}: {big:#?}");
        big.len() < small.len()
    });
}

#[test]
fn big_steps_keep_to_normal_order() {
    big_steps_are_runs_of(Evaluation::Normal);
}

#[test]
fn big_steps_keep_to_applicative_order() {
    big_steps_are_runs_of(Evaluation::Applicative);
}

#[test]
fn big_steps_keep_to_call_by_name() {
    big_steps_are_runs_of(Evaluation::Name);
}

#[test]
fn big_steps_keep_to_call_by_value() {
    big_steps_are_runs_of(Evaluation::Value);
}

#[test]
fn big_steps_keep_to_head_reduction() {
    big_steps_are_runs_of(Evaluation::Head);
}

#[test]
fn big_steps_loop_where_the_order_does() {
    for evaluation in EVALUATIONS {
        let (terms, has_ended) = traced_terms("K a omega", |options| {
            (options.strategy, options.big_steps) = (Some(evaluation), true)
        });
        let is_eager = matches!(evaluation, Evaluation::Applicative | Evaluation::Value);
        assert_eq!(
            (has_ended, terms[1].as_str()),
            if is_eager { (false, "(λy. a) omega") } else { (true, "a") }
        );
    }
}

#[test]
fn big_steps_show_recursion_through_any_fixed_point_combinator() {
    let definitions = r"G = \f n. iszero n 1 (mul n (f (pred n))); named = Y G; A = \x f. f (x x f); Turing = A A;
        F = \f n. iszero n 1 (mul n (f f (pred n)));";
    for call in ["Y G 3", "fix G 3", "strict-fix G 3", "Turing G 3", "named 3", "F F 3"] {
        let (terms, _) = traced_terms(&format!("{definitions} {call}"), |options| options.big_steps = true);
        assert_eq!(terms[terms.len() - 3..], ["mul 3 (mul 2 1)", "mul 3 2", "6"], "{call}");
        assert!(terms.len() < 30, "{terms:#?}");
    }
    // A recursive `let` has no name to show.
    assert_eq!(traced_terms("div 6 2", |options| options.big_steps = true).0, ["div 6 2", "3"]);
}

#[test]
fn a_result_gets_the_name_that_the_user_knows_it_by() {
    for (source, result) in [
        ("I K", "K"),
        ("I const", "const"),
        ("pair K I", "λk. k K I"),
        ("iszero 0", "true"),
        (r"TWO = \f x. f (f x); add 1 1", "TWO"),
        ("n = 2; add 1 1", "2"),
        ("2 = other; add 1 1", "λf x. f (f x)"),
        ("c = g b; c (g b a)", "g b (g b a)"),
    ] {
        let (terms, has_ended) = traced_terms(source, |options| options.big_steps = true);
        assert_eq!((terms.last().unwrap().as_str(), has_ended), (result, true), "{source}");
    }
}
