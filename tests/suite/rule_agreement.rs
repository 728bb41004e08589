//! Everything that applies rules agrees: the normalizer, the stepper, a naive rewriter, and each engine.

use crate::common::systems::{Kind, System, systems};
use crate::common::tangled::{Tangled, tangled_systems};
use crate::common::{reaching, run_with};
use lamnorm::rewrite::{Rewriter, Rules};
use lamnorm::session::{Engine, Form, Options, Outcome};
use lamnorm::{Evaluation, Format, Limits, Pool, Reason, Reducer, Step, Stepper, Stop, Term};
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
                options.engine = engine;
                options.innermost = is_innermost;
                options.format = Format::Named;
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

fn stepper<'p>(pool: Pool<'p>, rules: &str, options: &Options) -> Stepper<'p> {
    let mut all = Rules::integers(pool);
    all.extend(Rules::parse(pool, rules).unwrap());
    let evaluation = match options.form {
        Form::Nf => Evaluation::Normal,
        Form::Hnf => Evaluation::Head,
        _ => Evaluation::Name,
    };
    Stepper::new(pool)
        .with_rules(all)
        .with_innermost(options.innermost)
        .with_head_first(options.head_first)
        .with_eta(options.eta)
        .with_evaluation(evaluation)
        .with_limits(Limits::default().steps(150).memory(8 << 20))
}

/// Whether a rule fires only because a step inside its call has changed the verdict of its guard. Then the rules give
/// the guard two answers, and the manual does not promise that a run without a trace asks it at the same moment.
fn has_guard_with_two_answers<'p>(
    pool: Pool<'p>,
    system: &Tangled,
    options: &Options,
    steps: &[Step<'p>],
) -> bool {
    let terms: Vec<_> =
        [pool.parse(&system.term).unwrap()].into_iter().chain(steps.iter().map(|step| step.term)).collect();
    steps.windows(2).zip(terms).any(|(pair, before)| {
        let inner = pair[0].redex.position.directions();
        let outer = &pair[1].redex;
        let Reason::Rule(name) = &outer.reason else { return false };
        let rules = system.rules();
        let Some((left, _)) =
            rules.lines().find_map(|rule| rule.strip_prefix(&format!("rule {name}:"))?.split_once('|'))
        else {
            return false;
        };
        let unguarded =
            format!("{}\nrule {name}: {left} => A", rules.replace(&format!("rule {name}:"), "rule guarded:"));
        inner.len() > outer.position.directions().len()
            && inner.starts_with(outer.position.directions())
            && stepper(pool, &unguarded, options)
                .contract(before, outer.clone())
                .is_ok_and(|step| step.is_some())
    })
}

#[test]
fn the_untraced_result_is_the_traces_under_every_option() {
    let forms = prop::sample::select(vec![Form::Nf, Form::Nf, Form::Hnf, Form::Whnf]);
    let engines = prop::sample::select(vec![Engine::Machine, Engine::Plain]);
    let cases = (tangled_systems(), forms, 0..5_u8, prop::bool::weighted(0.25), engines);
    reaching(3000, 0.35, cases, |(system, form, order, eta, engine)| {
        let mut options = Options::default();
        options.form = form;
        options.innermost = order == 0;
        options.head_first = order == 1;
        options.eta = eta;
        options.engine = engine;
        options.format = Format::Named;
        options.limits = Limits::default().steps(100_000);
        Pool::scope(|pool| {
            let term = pool.parse(&system.term).unwrap();
            let Ok(steps) =
                stepper(pool, &system.rules(), &options).steps(term).collect::<Result<Vec<_>, _>>()
            else {
                return false;
            };
            let last = steps.last().map_or(term, |step| step.term);
            // A trace to a head form takes η-steps only at the head.
            if eta && Reducer::new(pool).eta(last) != Ok(last) {
                return false;
            }
            let source = format!("import integers\n{}{}", system.rules(), system.term);
            let (text, _) = run_with(source.clone(), |chosen| *chosen = options.clone());
            let is_same = pool.parse(text.lines().last().unwrap()) == Ok(pool.anonymous(last));
            assert!(
                is_same || has_guard_with_two_answers(pool, &system, &options, &steps),
                "{source}\n{form} order {order} eta {eta} {engine}\ntraced: {last}\nuntraced: {text}"
            );
            is_same && steps.iter().any(|step| matches!(step.redex.reason, Reason::Rule(_)))
        })
    });
}
