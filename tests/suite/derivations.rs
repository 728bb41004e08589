//! Checked derivations, big steps and reduction graphs.

use crate::common::naive::{Tree, closed_trees};
use crate::common::repl::{repl, say};
use crate::common::{reaching, run_with};
use lamnorm::session::{Options, Outcome, Prompt};
use lamnorm::{Evaluation, Format, Limits, Pool, Reason, Reducer, Relation, Stepper, Term, TermSet, Verdict};
use proptest::prelude::*;

const FACTORIAL: &str = r"fact = \n. if (iszero n) 1 (mul n (fact (pred n)))";

const EVALUATIONS: [Evaluation; 5] =
    [Evaluation::Normal, Evaluation::Applicative, Evaluation::Name, Evaluation::Value, Evaluation::Head];

fn with_prelude(source: &str, choose: impl FnOnce(&mut Options)) -> (String, Outcome) {
    run_with(source, |options| {
        options.prelude = true;
        choose(options);
    })
}

/// Programs over the prelude, with a recursive definition, a rule, binders and free names.
fn programs() -> impl Strategy<Value = String> {
    let words = "0 1 2 true false I K S succ pred add mul iszero if pair fst not omega twin down a x";
    let word = prop::sample::select(words.split(' ').collect::<Vec<_>>()).prop_map(str::to_owned);
    word.prop_recursive(4, 12, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(function, argument)| format!("{function} ({argument})")),
            1 => (inner.clone(), inner.clone(), inner.clone())
                .prop_map(|(head, one, two)| format!("{head} ({one}) ({two})")),
            1 => inner.prop_map(|body| format!(r"(\x. {body})")),
        ]
    })
}

const DECLARATIONS: &str = "down = \\n. iszero n a (down (pred n))\nrule twin: twin ?x => p ?x ?x\n";

fn tree_text(tree: &Tree) -> String {
    Pool::scope(|pool| tree.intern(pool).to_string())
}

/// The terms within three β-steps of `start`, found by trying every redex.
fn near_reducts<'p>(pool: Pool<'p>, start: Term<'p>) -> TermSet<'p> {
    let (mut stepper, mut found) = (Stepper::new(pool), TermSet::from_iter([start]));
    for _ in 0..3 {
        for term in found.clone().into_iter().filter(|term| term.size() < 60_u32.into()) {
            for redex in stepper.redexes(term).unwrap() {
                found.insert(pool.anonymous(stepper.contract(term, redex).unwrap().unwrap().term));
            }
        }
    }
    found
}

#[test]
fn a_trace_as_a_proof_holds() {
    let cases = (
        prop_oneof![programs(), closed_trees().prop_map(|tree| tree_text(&tree))],
        any::<bool>(),
        any::<bool>(),
    );
    reaching(150, 0.6, cases, |(term, big_steps, eta)| {
        let mut has_steps = false;
        for evaluation in EVALUATIONS {
            let (proof, _) = with_prelude(&format!("{DECLARATIONS}{term}"), |options| {
                (options.format, options.strategy, options.big_steps, options.eta) =
                    (Format::Proof, Some(evaluation), big_steps, eta);
                options.limits = Limits::default().steps(12);
            });
            // Warnings about the random term come before the proof.
            let proof = &proof[proof.find("eval line-3 :").or(proof.find("conf line-3 :")).expect(&proof)..];
            let (verdict, outcome) = with_prelude(&format!("{DECLARATIONS}{proof}"), |_| {});
            assert!(outcome == Outcome::Success && verdict.ends_with("-- line-3: ok"), "{proof}\n{verdict}");
            has_steps |= proof.lines().any(|line| line.trim_start().starts_with('='));
        }
        has_steps
    });
}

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
            let (expected, mut has_called) = (normal_form(before), false);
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
fn the_search_agrees_with_trying_every_redex() {
    reaching(150, 0.6, closed_trees(), |tree| {
        Pool::scope(|pool| {
            let start = tree.intern(pool);
            let mut stepper = Stepper::new(pool).with_limits(Limits::default().steps(2_000));
            let mut has_tried_the_way_back = false;
            for reduct in near_reducts(pool, start) {
                assert_eq!(stepper.check(start, Relation::Reduction, reduct), Ok(Verdict::Holds));
                // The way back exists only if the reduct's whole graph has it.
                let Ok(graph) = stepper.graph(reduct, 20) else { continue };
                if graph.cut.is_empty() {
                    let comes_back = graph
                        .terms
                        .iter()
                        .any(|&term| stepper.check(term, Relation::Definitions, start) == Ok(Verdict::Holds));
                    assert_eq!(
                        stepper.check(reduct, Relation::Reduction, start).unwrap() == Verdict::Holds,
                        comes_back
                    );
                    has_tried_the_way_back |= reduct != start;
                }
            }
            has_tried_the_way_back
        })
    });
}

#[test]
fn each_operator_takes_what_it_should_and_no_more() {
    let declarations = "loop = \\x. f (loop x)\nalias = alias\nrule one: g ?x => h ?x\nrule two: g a => b\n";
    let cases = [
        (r"\x. x =a> \y. y", r"I =a> \y. y"),
        (r"(\x. x) ((\y. y y) a) =b> (\x. x) (a a)", r"I a =b> a"),
        (r"(\x y. x) y =b> \z. y", r"(\x y. x) y =b> \y. y"),
        (r"K 1 =d> (\x y. x) (\f x. f x)", r"I a =d> a"),
        (r"loop =d> \y. f ((\x. f (loop x)) y)", r"alias =d> a"),
        (r"1 =e> I", r"\x. x x =e> x"),
        (r"g a =r> b", r"g (g c) =r> h (h c)"),
        (r"K (I a) =n> \y. I a", r"K (I a) =n> K a"),
        (r"K (I a) =p> K a", r"K (I a) =p> \y. I a"),
        (r"K a omega =n*> a", r"K a omega =p*> a"),
        (r"I (I a) =p*> I (I a)", r"p (I a) (I b) =n*> p (I a) b"),
        (r"p omega (add 2 3) =*> p omega 5", r"p omega (add 2 3) =*> p omega 6"),
        (r"p (Y f) (I a) =*> p (Y f) a", r"a =*> I a"),
        (r"loop a =*> f (f (loop a))", r"omega =*> a"),
        (r"g (I a) =*> h a", r"g c =*> b"),
        (r"mul 2 3 =~> 6", r"mul 2 3 =~> add 3 3"),
        (r"a <b= (\x. x) a", r"(\x. x) a <b= a"),
        (r"a <n*= K a b", r"a <p= K a b"),
        (r"K omega =n:w> \y. omega", r"K omega =n:h> \y. omega"),
        (r"I (a omega) =n:h> a omega", r"I (a omega) =n:w> a omega"),
        (r"I a =n:s> a", r"I (\x. I x) =n:s> \x. I x"),
    ];
    for (right, wrong) in cases {
        let (text, outcome) =
            with_prelude(&format!("{declarations}conf no: {wrong}\nconf yes: {right}"), |_| {});
        assert!(text.ends_with("-- no: wrong\n-- yes: ok"), "{text}");
        assert_eq!(outcome, Outcome::AssertionFailed);
    }
}

#[test]
fn a_search_with_no_end_is_undecided() {
    let (text, outcome) = with_prelude("conf grows: (\\x. x x x) (\\x. x x x) =*> I a", |options| {
        options.limits = Limits::default().steps(300)
    });
    assert!(text.contains("could not be checked") && text.ends_with("-- grows: undecided"), "{text}");
    assert_eq!(outcome, Outcome::NoResult);
}

#[test]
fn only_eval_has_to_end_in_a_normal_form() {
    let (text, _) = with_prelude("eval early: I (I a) =n> I a\nconf fine: I (I a) =n> I a", |_| {});
    assert!(text.contains("does not end in a normal form") && text.ends_with("-- fine: ok"), "{text}");
}

#[test]
fn layout_is_free_and_the_keywords_are_still_names() {
    let source = "let i = \\x -> x\neval one :\ni a\n=d>\n(\\x -> x) a\n=b> a\n  let j = i\n  conf two : j\neval x\nconf";
    assert_eq!(run_with(source, |_| {}).0, "-- one: ok\n-- two: ok\neval x\nconf");
    assert_eq!(run_with("eval a: x\nconf a: x", |_| {}).1, Outcome::BadInput);
}

#[test]
fn slips_in_a_derivation_are_explained() {
    for (source, advice) in [
        ("eval x: a =q> b", "a step is one of"),
        ("eval: a", "needs a name"),
        ("a =b> b", "starts with `eval"),
    ] {
        assert!(run_with(source, |_| {}).0.contains(advice), "{source}");
    }
}

#[test]
fn a_typed_derivation_ends_at_an_empty_line() {
    let mut repl = repl();
    for line in ["eval mine :", "I a", "=d> (\\x. x) a", "  =b> a"] {
        assert_eq!((say(&mut repl, line).as_str(), repl.prompt()), ("", Prompt::Continuation));
    }
    assert_eq!(say(&mut repl, ""), "-- mine: ok\n");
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
    let (definition, call) = (r"d = \a b x. a b", r"d (\x y. K (y y) x) (I 0)");
    let (proof, _) = with_prelude(&format!("{definition}\n{call}"), |options| {
        (options.format, options.big_steps) = (Format::Proof, true)
    });
    assert_eq!(with_prelude(&format!("{definition}\n{proof}"), |_| {}).0, "-- line-2: ok");
}

#[test]
fn a_graph_has_a_node_for_each_term_and_an_edge_for_each_redex() {
    for (term, nodes, edges, bold) in
        [("f (I a) (I b) (I c)", 8, 12, 3), ("omega", 1, 1, 1), ("I (I a)", 3, 3, 2)]
    {
        let (dot, _) = with_prelude(term, |options| options.graph = true);
        let counts = ["[label=", " -> ", "bold"].map(|mark| dot.matches(mark).count());
        assert_eq!(counts, [nodes, edges, bold], "{dot}");
        assert_eq!(dot.contains("peripheries"), term != "omega");
    }
    let (dot, outcome) =
        with_prelude("Y f", |options| (options.graph, options.limits) = (true, Limits::default().steps(4)));
    assert!(
        dot.contains("style=dashed") && !dot.contains("peripheries") && dot.contains("\n// stopped"),
        "{dot}"
    );
    assert_eq!(outcome, Outcome::NoResult);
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
                (options.strategy, options.big_steps) = (Some(evaluation), big_steps);
                options.limits = Limits::default().steps(limit);
            })
        };
        let ((small, small_ends), (big, big_ends)) = (trace(false, 80), trace(true, 80));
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

#[test]
fn a_wrong_step_is_explained_in_the_names_of_its_file() {
    let definitions = "FALSE = \\x y. y\nTRUE = \\x y. x\n4 = other\nloop = f loop a\nloop' = f loop' b\n";
    for (steps, advice) in [
        (
            r"not true =d> (\b. b true true) true",
            "has `false` where this term has `true`, at the `_` in `(λb. b _ true) true`",
        ),
        (
            r"\x y. f x =a> \y x. f x",
            "has `x` where this term has `x` of another binder, at the `_` in `λy x. f _`",
        ),
        ("loop =d> f loop' a", "has `loop` where this term has `loop'`, at the `_` in `f _ a`"),
        (r"(\x. x) FALSE =~> \x y. x", "the normal form is `FALSE`"),
        (r"not TRUE =*> a", "the normal form is `FALSE`"),
        ("add 2 2 =~> 5", "the normal form is `λa b. a (a (a (a b)))`"),
        (r"(\x y z. x) a b c =b> a", "(it takes 3 steps, and the first gives `(λy z. a) b c`)"),
        (r"a <b= (\x. x) ((\y. a) omega)", "(it takes 2 steps, and the first gives `(λy. a) omega`)"),
        ("I a =b> a", "(write a definition out first, with `=d>`; then it takes one step)"),
        ("pow 2 3 =b> 8", "then it takes 18 steps"),
        ("mul 3 3 =n> 9", "it takes more than one step"),
    ] {
        let (text, _) = with_prelude(&format!("{definitions}conf a: {steps}"), |_| {});
        assert!(text.contains(advice) && !text.contains("`=*>`"), "{text}");
    }
}

#[test]
fn a_textbook_arrow_gets_its_operator_and_an_open_bracket_its_place() {
    for (arrow, step) in [
        ("→β", "=b>"),
        ("->", "=b>"),
        ("→_β", "=b>"),
        ("=β>", "=b>"),
        ("↠β", "=*>"),
        ("→*", "=*>"),
        ("=α", "=a>"),
        ("→η", "=e>"),
    ] {
        let (text, _) = run_with(format!("eval a:\n  (\\x. x) y\n  {arrow} y"), |_| {});
        assert!(text.starts_with("test.lam:3:3: ") && text.contains(&format!("written `{step}`")), "{text}");
    }
    for rest in [
        "=b> y\n  =b> y",
        "\neval b: y",
        "\nlet B = c\nlet C = d\neval b: y",
        "\nlet B = c",
        "\nrule r: f => g",
    ] {
        let (text, _) = run_with(format!("eval a:\n  y\n  =d> (\\x. x y\n  {rest}"), |_| {});
        assert!(text.starts_with("test.lam:3:7: this `(` is never closed"), "{text}");
    }
}
