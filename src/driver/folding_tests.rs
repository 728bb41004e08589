//! No answer depends on the size from which runs are held as counts. Only a test inside the crate can change that size.

use std::cell::Cell;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};
use strum::VariantNames;

use super::Session;
use crate::answer::{Finding, Request, Workspace};
use crate::budget::Limits;
use crate::options::{Engine, Form, Options};
use crate::print::Format;
use crate::report::Transcript;
use crate::source::Input;
use crate::term::{FOLDING_SIZE, Pool};

const RULES: &str =
    "rule peel: peel (f ?x) => ?x; rule same: same ?x ?x => yes; rule six: six 6 => yes; seven = 7\n";

/// Terms that have a normal form, most of them with runs in it.
fn terms() -> impl Strategy<Value = String> {
    let literal = (0..9_u32).prop_map(|value| value.to_string());
    let number = literal.prop_recursive(2, 4, 2, |inner| {
        let operation = select(&["add", "mul", "sub", "max", "K"][..]);
        (operation, inner.clone(), inner)
            .prop_map(|(operation, left, right)| format!("({operation} {left} {right})"))
    });
    let shapes = [
        "M",
        "M f x",
        "M f",
        r"\y. M y (N f y)",
        r"\g y. M g (N g y)",
        "M (N f) x",
        "pair M (N g x)",
        "[M, N]",
        "iszero M",
        r"M (\y. f y) x",
        "M (f N) x",
        r"\g y. 0 (M g) (N g y)",
        "peel (M f x)",
        "same (M f x) (f (N f x))",
        "six M",
    ];
    (select(shapes.to_vec()), number.clone(), number)
        .prop_map(|(shape, one, other)| shape.replace('M', &one).replace('N', &other))
}

fn options() -> impl Strategy<Value = Options> {
    let forms = select(&[Form::Nf, Form::Nf, Form::Nf, Form::Hnf, Form::Whnf, Form::Unreduced][..]);
    let engines = select(&[Engine::Counted, Engine::Counted, Engine::Machine, Engine::Subst][..]);
    (forms, engines, any::<bool>(), any::<bool>()).prop_map(|(form, engine, eta, is_terminal)| Options {
        form,
        engine,
        eta,
        cut_at: is_terminal.then_some(2000),
        prelude: true,
        limits: Limits::default().steps(1_000_000),
        ..Options::default()
    })
}

fn folding_from<Output>(size: Option<u32>, work: impl FnOnce() -> Output) -> Output {
    FOLDING_SIZE.set(size);
    let output = work();
    FOLDING_SIZE.set(None);
    output
}

/// What `statements` print, but for the count of steps in JSON, which is a statistic.
fn printed(statements: &str, options: &Options) -> String {
    let mut transcript = Transcript::default();
    Session::new(options.clone())
        .run(Input::new("test", format!("{RULES}{statements}")), &mut transcript)
        .unwrap();
    Vec::from_iter(transcript.text().lines().filter_map(|line| line.split(r#","steps":"#).next())).join("\n")
}

fn result_has_runs(term: &str, options: &Options) -> bool {
    let mut session = Session::new(options.clone());
    let layer = session.add(Input::new("test", format!("{RULES}{term}"))).unwrap();
    let context = session.scope.layer_context(&session.scope.layers()[layer]);
    let request = Request::Statement(context.module.queries().next().unwrap());
    Pool::scope(|pool| {
        let finding = Workspace::new(pool, context, options).answer(request).finding;
        matches!(finding, Finding::Term(result, _) if result.as_plain().is_none())
    })
}

/// Runs `property` on terms, options and a small folding size. A third of the results must have runs at that size.
fn for_small_sizes(cases: u32, property: impl Fn([&str; 2], &Options, Option<u32>)) {
    let config =
        Config { cases, rng_seed: RngSeed::Fixed(1936), failure_persistence: None, ..Config::default() };
    let config = contextualize_config(config);
    let least = config.cases / 3;
    let with_runs = Cell::new(0);
    let outcome = TestRunner::new(config).run(
        &(terms(), terms(), options(), 2..5_u32),
        |(term, other, options, size)| {
            property([&term, &other], &options, Some(size));
            with_runs.update(|count| {
                count + u32::from(folding_from(Some(size), || result_has_runs(&term, &options)))
            });
            Ok(())
        },
    );
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(with_runs.get() >= least, "{} results had runs, and {least} should", with_runs.get());
}

#[test]
fn no_format_or_form_depends_on_the_folding_size() {
    for_small_sizes(120, |[term, _], options, size| {
        // The next test has proofs.
        for format in Format::VARIANTS
            .iter()
            .map(|name| name.parse().unwrap())
            .filter(|&format| format != Format::Proof)
        {
            let options = Options { format, ..options.clone() };
            assert_eq!(
                folding_from(size, || printed(term, &options)),
                printed(term, &options),
                "{term} as {format}"
            );
        }
        let options = Options { depth: Some(5), ..options.clone() };
        assert_eq!(
            folding_from(size, || printed(term, &options)),
            printed(term, &options),
            "the tree of {term}"
        );
    });
}

#[test]
fn no_check_depends_on_the_folding_size() {
    for_small_sizes(120, |[term, other], options, size| {
        let normal = printed(term, &Options { form: Form::Nf, format: Format::Named, ..options.clone() });
        let checks = format!(
            "({term}) == ({other})\n({term}) == ({normal})\nassert ({term}) == ({other})\n\
             eval a: {term} =~> {normal}\nconf b: {term} =~> {other}\nconf c: {term} =d> {other}"
        );
        let verdicts = || {
            let text = printed(&checks, options);
            let is_verdict = |line: &&str| {
                line.starts_with("-- ") || line.starts_with("error") || ["true", "false"].contains(line)
            };
            Vec::from_iter(text.lines().filter(is_verdict).map(str::to_owned))
        };
        assert_eq!(folding_from(size, verdicts), verdicts(), "{checks}");

        // Big steps name a long run by its digits, so their text depends on the size. They hold at any other.
        let proving = Options { form: Form::Nf, format: Format::Proof, big_steps: true, ..options.clone() };
        let proof = folding_from(size, || printed(term, &proving));
        for checking_size in [size, None] {
            assert_eq!(folding_from(checking_size, || printed(&proof, options)), "-- line-2: ok", "{proof}");
        }
    });
}
