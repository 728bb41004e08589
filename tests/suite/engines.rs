//! The engines on real programs, and on terms with no normal form.

use crate::common::{run_with, values};
use lamnorm::session::{Engine, Outcome};
use lamnorm::{Form, Format, Limits, Machine, Normalizer, Pool, Printer, Reducer, Stop};

#[test]
fn quicksort() {
    Pool::scope(|pool| {
        let term = pool.parse(include_str!("../../benches/workloads/quicksort-6.lam")).unwrap();
        let mut reducer = Reducer::new(pool);
        let sorted = reducer.nf(term).unwrap();
        let counts = format!(
            "nodes: {}\nmemo entries: {}\n{:?}",
            pool.node_count(),
            reducer.memo_entries(),
            reducer.stats().steps
        );
        let list = Printer::new(Format::Value).print(sorted).unwrap();
        insta::assert_snapshot!(format!("{sorted}\n{list}\n{counts} steps"));
        assert_eq!(Ok(sorted), pool.parse("[0, 1, 2, 3, 4, 5]"));
        assert_eq!(Machine::new(pool).with_counting(false).nf(term), Ok(sorted));
        assert_eq!(pool.check_invariants(), Ok(()));
    });
}

#[test]
fn workloads_have_their_known_answers() {
    assert_eq!(values(include_str!("../../benches/workloads/ackermann-3-8.lam")), "2045");
    assert_eq!(values(include_str!("../../benches/workloads/fac-9.lam")), "362880");
    assert_eq!(values(include_str!("../../benches/workloads/queens-8.lam")), "92");
    assert_eq!(values(include_str!("../../benches/workloads/not-2-24.lam")), "true");
    // Fibonacci n is even just when 3 divides n, and 200 choose 100 is even.
    assert_eq!(values(include_str!("../../benches/workloads/fib-parity-80.lam")), "true");
    assert_eq!(values(include_str!("../../benches/workloads/paths-100.lam")), "0");
    assert_eq!(
        values(include_str!("../../benches/workloads/quicksort-20.lam")),
        format!("{:?}", Vec::from_iter(0..20))
    );
    assert_eq!(
        values(include_str!("../../benches/workloads/quicksort-60.lam")),
        format!("{:?}", Vec::from_iter(0..60))
    );
}

#[test]
fn a_long_loop_runs_in_little_memory() {
    let counter = include_str!("../../benches/workloads/shift-20.lam").replace("(20 ", "(17 ");
    let (text, _) = run_with(counter, |options| options.limits = Limits::default().memory(8 << 20));
    assert_eq!(text, "λa b. a  -- true");
}

#[test]
fn a_closed_stream_is_not_kept_once_it_is_passed() {
    let source = r"
        down = \bits k end. bits end (\b r. b (k (\n c. c (\t f. f) r)) (down r (\s. k (\n c. c (\t f. t) s)) end))
        go = \counter stream. down counter (\next. stream (\x xs. go next xs)) done
        from = \n k. k n (from n)
        go (17 (\r n c. c (\t f. t) r) (\n c. n)) (from item)";
    assert_eq!(run_with(source, |options| options.limits = Limits::default().memory(8 << 20)).0, "done");
}

#[test]
fn a_huge_tree_prints_small_and_reads_back() {
    Pool::scope(|pool| {
        let tree = Machine::new(pool)
            .with_counting(false)
            .nf(pool.parse(include_str!("../../benches/workloads/tree-60.lam")).unwrap())
            .unwrap();
        assert_eq!(tree.size(), ((1_u64 << 62) - 1).into());
        let text = Printer::default().print(tree).unwrap();
        assert!(text.len() < 2000);
        assert_eq!(pool.parse(&text), Ok(tree));
    });
}

#[test]
fn loops_are_proved() {
    for engine in [Engine::Machine, Engine::Subst] {
        for term in [
            r"(\x. x x) (\x. x x)",
            r"x = x; x",
            r"\y. y ((\x. (\z. z) (x x)) (\x. (\z. z) (x x)))",
            "ones = f ones; ones",
            r"f = \x. g x; g = \x. f x; f a",
        ] {
            let (text, outcome) = run_with(format!("{term}; next"), |options| options.engine = engine);
            assert!(
                text.starts_with("-- no normal form") && text.ends_with("\nnext"),
                "{engine} {term}: {text}"
            );
            assert_eq!(outcome, Outcome::NoResult);
        }
    }
}

#[test]
fn growing_terms_meet_the_memory_limit() {
    let growing = r"(\x. x x x) (\x. x x x)";
    Pool::scope(|pool| {
        let limits = Limits::default().memory(16 << 20);
        let [growing, counting] =
            [growing, r"let up = \n. up (s n) in up z"].map(|term| pool.parse(term).unwrap());
        for stop in [
            Machine::new(pool).with_counting(false).with_limits(limits.clone()).nf(growing),
            Machine::new(pool).with_counting(false).with_limits(limits.clone()).nf(counting),
            Reducer::plain(pool).with_limits(limits.clone()).nf(growing),
            Reducer::new(pool).with_limits(limits.clone()).nf(counting),
        ] {
            assert_eq!(stop, Err(Stop::Memory));
        }
    });
    // Substitution meets the whole term again as the function of its reduct, which is a proof.
    Pool::scope(|pool| assert_eq!(Reducer::new(pool).nf(pool.parse(growing).unwrap()), Err(Stop::Loop)));
}

/// More variables than a flat closure holds, more binders than one code takes, and more arguments than
/// one code pushes.
#[test]
fn wide_terms_agree_with_subst() {
    let each = |template: &str| (0..700).map(|n| template.replace('N', &n.to_string())).collect::<String>();
    let nested = each("(\\xN. f ");
    let closed = ")".repeat(700);
    for source in [
        format!("{nested}((\\y. y) g {}){closed}", each("xN ")),
        format!("(\\{}. g {}) {}", each("xN "), each("(xN xN) "), each("aN ")),
        format!("\\z. {}[{}z]{closed}", each("(\\xN. (\\k. k) z "), each("xN, ")),
    ] {
        Pool::scope(|pool| {
            let term = pool.parse(&source).unwrap();
            assert_eq!(
                Machine::new(pool).with_counting(false).nf(term).unwrap(),
                Reducer::new(pool).nf(term).unwrap()
            );
        });
    }
}

#[test]
fn a_strict_function_is_memoized_on_its_argument_and_no_other_is_hurried() {
    let run = |term: &str| {
        let choose = |options: &mut lamnorm::session::Options| {
            options.prelude = true;
            options.format = Format::Value;
            options.limits = Limits::default().steps(1_000_000);
        };
        run_with(term, choose).0
    };
    assert_eq!(run("60 2 not true; 41 3 not true"), "true\n0");
    assert_eq!(run(r"\w. 5 2 (\b. w) (omega w) w"), "λa. a a");
    assert_eq!(run(r"\w. 3 2 (\b. I (K w b)) (omega w)"), "λa. a");
}

/// Numerals and lists in a lazy language save their work in bursts, far apart.
#[test]
fn the_cache_stays_on_between_its_savings() {
    let ackermann = include_str!("../../benches/workloads/ackermann-3-8.lam").replace("(8 S", "(11 S");
    let (text, _) = run_with(ackermann, |options| {
        (options.format, options.limits) = (Format::Value, Limits::default().steps(20_000_000))
    });
    assert_eq!(text, "16381");
}

/// The loop detector looks at a few steps, so this tries every alignment of those with the postponed calls.
#[test]
fn a_call_that_waits_for_its_argument_is_no_loop() {
    Pool::scope(|pool| {
        let function = pool.parse(r"\x. (\u. a) (\u. a) (\y. y) ((\y. y) (\y. y) ((\y. y) x))").unwrap();
        for times in 100..400 {
            let term = pool.lambda("z", pool.apply(pool.numeral(times), [function, pool.free("z")]));
            assert_eq!(Machine::new(pool).with_counting(false).nf(term), Reducer::new(pool).nf(term));
        }
    });
}

/// The machine's steps call each other in a chain. This run keeps going long after the cache is off, with no
/// pause for the heap or the stack, so its chains have their full length. `.ci/run` also runs it unoptimized.
#[test]
fn a_chain_of_steps_fits_a_small_stack() {
    let run = || {
        Pool::scope(|pool| {
            let term = pool
                .parse(include_str!("../../benches/workloads/shift-20.lam").replace("(20 ", "(14 ").as_str());
            let mut machine = Machine::new(pool).with_counting(false);
            (machine.nf(term.unwrap()).unwrap().as_boolean(), machine.stats().steps)
        })
    };
    let (answer, steps) =
        std::thread::Builder::new().stack_size(192 << 10).spawn(run).unwrap().join().unwrap();
    assert!(answer == Some(true) && steps > 500_000, "{answer:?} in {steps} steps");
}

#[test]
fn the_provers_share_does_not_depend_on_the_clock() {
    let factorial = r"let pred = \n f x. n (\g h. h (g f)) (\u. x) (\u. u)
        in let fact = \n. n (\x a b. b) (\a b. a) 1 (\f. n (fact (pred n) f)) in fact";
    let run = || {
        Pool::scope(|pool| {
            let mut normalizer = Normalizer::new(pool);
            (normalizer.reduce(Form::Nf, pool.parse(factorial).unwrap()).err(), normalizer.stats().steps)
        })
    };
    let alone = run();
    // The proof takes several turns, and threads that compete for the processor slow each other down.
    assert!(alone.0 == Some(Stop::Diverges) && alone.1 > 4096, "{alone:?}");
    for thread in [(); 6].map(|()| std::thread::spawn(run)) {
        assert_eq!(thread.join().unwrap(), alone);
    }
}

#[test]
fn the_statistics_are_those_of_the_last_call() {
    Pool::scope(|pool| {
        let [long, one, other] = ["10 2", r"(\x. x) a", "b"].map(|term| pool.parse(term).unwrap());
        let mut used = Normalizer::new(pool);
        let mut fresh = Normalizer::new(pool);
        used.reduce(Form::Nf, long).unwrap();
        assert_eq!(used.difference(one, other), fresh.difference(one, other));
        // One pair of terms, and one β-step.
        assert_eq!((used.stats().steps, fresh.stats().steps), (2, 2));
    });
}
