//! What only the crate itself can ask of the engine: a collection at every step.

#[path = "../../../tests/suite/common/tangled.rs"]
mod tangled;

use std::cell::Cell;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed, TestRunner, contextualize_config};

use super::{Engine, Mode};
use crate::budget::{Limits, Meter};
use crate::rewrite::{Matching, Rules};
use crate::term::Pool;

#[test]
fn collecting_at_every_step_changes_no_result() {
    let config = Config {
        cases: 3000,
        rng_seed: RngSeed::Fixed(1936),
        failure_persistence: None,
        ..Config::default()
    };
    let config = contextualize_config(config);
    let reached = Cell::new(0);
    let cases = (tangled::tangled_systems(), 0..5_u8, [(); 3].map(|()| prop::bool::weighted(0.25)));
    let outcome =
        TestRunner::new(config.clone()).run(&cases, |(system, order, [is_weak, is_up_to_eta, is_plain])| {
            Pool::scope(|pool| {
                let mut rules = Rules::integers(pool);
                let term = pool.parse(&system.term).unwrap();
                rules.extend(Rules::parse(pool, &system.rules()).unwrap());
                let matching = Matching { is_innermost: order == 0, is_head_first: order == 1, is_up_to_eta };
                let mode = Mode { matching, is_weak, is_plain, uses_machine: !is_weak, ..Mode::default() };
                let run = |collects_always, steps| {
                    let mut engine = Engine::new(pool, rules.clone(), Mode { collects_always, ..mode });
                    engine.meter = Meter::new(Limits::default().steps(steps).memory(1 << 20));
                    (if is_weak { engine.whnf(term) } else { engine.nf(term) }, engine.collections)
                };
                let (Ok(expected), _) = run(false, 200) else { return };
                // A collection forgets calls, so this may take more steps.
                let (found, collections) = run(true, 100_000);
                assert_eq!(found, Ok(expected), "{}{}\n{mode:?}", system.rules(), system.term);
                reached.update(|reached| reached + u32::from(expected != term && collections > 3));
            });
            Ok(())
        });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(5 * reached.get() > config.cases, "only {} cases were collected often", reached.get());
}
