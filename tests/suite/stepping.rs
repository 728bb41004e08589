//! Single steps, traces and pictures.

use crate::common::naive::{Tree, closed_trees};
use crate::common::{reaching, run_with};
use lamnorm::session::Outcome;
use lamnorm::{Evaluation, Format, Limits, Pool, Printer, Reducer, Stepper, Term};
use proptest::prelude::*;

const EVALUATIONS: [Evaluation; 5] =
    [Evaluation::Normal, Evaluation::Applicative, Evaluation::Name, Evaluation::Value, Evaluation::Head];

/// The tree's text with binder names from a small set, which includes its free names. Some variables are
/// captured on the way, which only makes it another term, and reduction then sometimes has to rename.
fn with_clashing_names(tree: &Tree, scope: &mut Vec<&'static str>) -> String {
    match tree {
        Tree::Var(index) => scope[scope.len() - 1 - *index as usize].to_owned(),
        Tree::Free(name) => (*name).to_owned(),
        Tree::App(function, argument) => {
            format!("({} {})", with_clashing_names(function, scope), with_clashing_names(argument, scope))
        }
        Tree::Abs(body) => {
            scope.push(["a", "x", "x'", "y"][(scope.len() + body.size()) % 4]);
            let body = with_clashing_names(body, scope);
            format!("(\\{}. {body})", scope.pop().unwrap())
        }
    }
}

fn normal_form<'p>(pool: Pool<'p>, term: Term<'p>) -> Option<Term<'p>> {
    Reducer::new(pool).with_limits(Limits::default().steps(5000)).nf(pool.anonymous(term)).ok()
}

#[test]
fn steps_keep_the_normal_form_and_read_back() {
    reaching(600, 0.35, closed_trees(), |tree| {
        Pool::scope(|pool| {
            // The arguments have the names of the binders, so that substituting them has to rename.
            let text = format!("{} (a x x' y) (y x' x a)", with_clashing_names(&tree, &mut Vec::new()));
            let start = pool.parse_as_written(&text).unwrap();
            let Some(normal) = normal_form(pool, start) else { return false };
            let mut has_renamed = false;
            for evaluation in EVALUATIONS {
                let mut stepper = Stepper::new(pool).with_evaluation(evaluation);
                let mut term = start;
                for step in stepper
                    .steps(start)
                    .take(40)
                    .map(Result::unwrap)
                    .take_while(|step| step.term.size() < 2000_u32.into())
                {
                    term = step.term;
                    has_renamed |= !step.renamed.is_empty();
                    assert_eq!(
                        pool.parse_as_written(&Printer::default().as_written(term).unwrap()),
                        Ok(term)
                    );
                }
                if stepper.next_redex(term).unwrap().is_none() {
                    assert_eq!(normal_form(pool, term), Some(normal));
                    match evaluation {
                        Evaluation::Normal | Evaluation::Applicative => {
                            assert_eq!(pool.anonymous(term), normal)
                        }
                        Evaluation::Head => assert_eq!(
                            Reducer::new(pool).hnf(pool.anonymous(start)),
                            Ok(pool.anonymous(term))
                        ),
                        Evaluation::Name => assert_eq!(
                            Reducer::new(pool).whnf(pool.anonymous(start)),
                            Ok(pool.anonymous(term))
                        ),
                        _ => {}
                    }
                }
            }
            has_renamed
        })
    });
}

#[test]
fn normal_order_ends_at_the_normal_form() {
    reaching(600, 0.7, (closed_trees(), any::<bool>()), |(tree, eta)| {
        let Some(expected) = tree.nf() else { return false };
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let last =
                Stepper::new(pool).with_eta(eta).steps(term).last().map_or(term, |step| step.unwrap().term);
            assert_eq!(last, if eta { expected.eta() } else { expected }.intern(pool));
            last != term
        })
    });
}

#[test]
fn every_redex_keeps_the_normal_form() {
    reaching(600, 0.4, closed_trees(), |tree| {
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let mut stepper = Stepper::new(pool);
            let redexes = stepper.redexes(term).unwrap();
            assert_eq!(redexes.first(), stepper.next_redex(term).unwrap().as_ref());
            let has_choice = redexes.len() > 1;
            let normal = tree.nf();
            for redex in redexes {
                let next = stepper.contract(term, redex).unwrap().unwrap().term;
                if let Some(normal) = &normal {
                    assert_eq!(normal_form(pool, next), Some(normal.intern(pool)));
                }
            }
            has_choice && normal.is_some()
        })
    });
}

fn trace(source: &str, evaluation: Evaluation, format: Format) -> String {
    let (text, outcome) = run_with(source, |options| {
        options.trace = true;
        options.prelude = true;
        options.strategy = Some(evaluation);
        options.format = format;
        options.limits = Limits::default().steps(400);
    });
    format!("{text}\n{}", if outcome == Outcome::Success { String::new() } else { format!("{outcome:?}\n") })
}

#[test]
fn traces() {
    let each = EVALUATIONS.map(|evaluation| {
        format!("{evaluation}\n{}", trace(r"K (\y. I y (I y)) (I z)", evaluation, Format::Default))
    });
    let others = [
        (r"(\x y. x y) y; (\n 2. n 2) 2", Evaluation::Normal),
        ("omega", Evaluation::Normal),
        ("K I omega", Evaluation::Value),
        (r"let a = f x in a a", Evaluation::Normal),
        (r"last = \l. l (\x r. r x last); last (\k. k a (\x r. x))", Evaluation::Normal),
        (
            "rule zero: plus Z ?n => ?n; rule succ: plus (S ?m) ?n => S (plus ?m ?n); one = S Z; plus (I one) Z",
            Evaluation::Normal,
        ),
    ];
    let others = others
        .map(|(source, evaluation)| format!("{source}\n{}", trace(source, evaluation, Format::Default)));
    insta::assert_snapshot!([&each[..], &others].concat().join("\n"));
}

#[test]
fn each_line_of_a_trace_reads_back_beside_the_same_definitions() {
    // `pred` and `0` mean one thing here and another in the prelude.
    let definitions = r"pred = other; 0 = naught; fact = \n. iszero n 1 (mul n (fact (sub n 1)));";
    let steps = trace(&format!("{definitions} div (fact 1) 1"), Evaluation::Normal, Format::Default);
    assert!(steps.ends_with("normal form: 1\n") && steps.contains("unfold fact"), "{steps}");
    let (results, _) = run_with(format!("{definitions}\n{steps}"), |options| {
        (options.prelude, options.format) = (true, Format::Value)
    });
    assert_eq!(results, vec!["1"; steps.lines().count()].join("\n"));
}

#[test]
fn a_trace_has_a_limit_of_its_own() {
    let (text, _) =
        run_with(r"14 2 (\x. x) z", |options| (options.trace, options.format) = (true, Format::Size));
    assert!(text.ends_with("-- stopped: reached the limit of 10000 steps (raise it with --max-steps)"));
}

#[test]
fn pictures() {
    let source = r"\x. x x_1 (x x_1) (α2' nil? 名)";
    let pictures = [Format::Latex, Format::Dot, Format::Svg]
        .map(|format| run_with(source, |options| options.format = format).0);
    let traces = [Format::Latex, Format::Json].map(|format| trace("K y", Evaluation::Normal, format));
    insta::assert_snapshot!([&pictures[..], &traces].concat().join("\n\n"));
    Pool::scope(|pool| {
        let print = |format| Printer::new(format).print(pool.free("<\"a&\\")).unwrap();
        assert!(
            print(Format::Svg).contains(">&lt;\"a&amp;\\</text>")
                && print(Format::Dot).contains(r#"label="<\"a&amp;\\""#)
        );
    });
}
