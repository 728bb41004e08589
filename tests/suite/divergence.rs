//! Proofs of divergence, Böhm trees, and equality. A false proof is the worst fault that there can be.

use crate::common::naive::{Tree, abs, app, closed_trees, open_trees};
use crate::common::repl::{repl, say};
use crate::common::{reaching, run_with};
use lamnorm::session::{Options, Outcome};
use lamnorm::{
    Engine, Form, Format, Limits, Machine, Normalizer, Pool, Prover, Reducer, Stepper, Stop, Term,
};
use proptest::prelude::*;
use proptest::sample::Index as Choice;

/// Random terms seldom diverge, so these apply a term to itself or take its fixed point.
fn often_divergent_trees() -> impl Strategy<Value = Tree> {
    let twice = || app(Tree::Var(0), Tree::Var(0));
    (open_trees(), open_trees(), 0..4).prop_map(move |(one, other, kind)| match kind {
        0 => one,
        1 => app(abs(one.clone()), abs(one)),
        2 => app(app(abs(twice()), abs(one)), other),
        _ => app(app(abs(twice()), abs(app(abs(one), twice()))), other),
    })
}

fn small_limits() -> Limits {
    Limits::default().steps(3000).memory(16 << 20)
}

/// `term` after steps at the chosen redexes.
fn some_reduct<'p>(pool: Pool<'p>, mut term: Term<'p>, choices: &[Choice]) -> Term<'p> {
    let mut stepper = Stepper::new(pool);
    for choice in choices {
        let redexes = stepper.redexes(term).unwrap();
        if redexes.is_empty() || term.size() > 2000_u32.into() {
            break;
        }
        term = stepper.contract(term, choice.get(&redexes).clone()).unwrap().unwrap().term;
    }
    term
}

#[test]
fn no_term_that_has_a_form_is_proved_to_lack_it() {
    reaching(1000, 0.6, often_divergent_trees(), |tree| {
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let prover = Prover::new(pool).with_limits(Limits::default().steps(20_000));
            let mut reducer = Reducer::new(pool).with_limits(small_limits());
            let machine = Machine::new(pool).with_limits(small_limits().steps(100_000)).nf(term);
            let mut has_asked = false;
            for (form, found) in [
                (Form::Whnf, reducer.whnf(term)),
                (Form::Hnf, reducer.hnf(term)),
                (Form::Nf, machine.or(reducer.nf(term))),
            ] {
                assert!(found.is_err() || prover.proves_no(form, term) != Ok(true), "{form} of {term}");
                has_asked |= found.is_ok();
            }
            // The prover does not analyse a term that is normal already.
            has_asked && !term.is_normal()
        })
    });
}

#[test]
fn equality_never_contradicts_normal_forms() {
    let cases = (often_divergent_trees(), often_divergent_trees(), any::<bool>());
    reaching(1000, 0.4, cases, |(one, other, eta)| {
        Pool::scope(|pool| {
            let terms = [one.intern(pool), other.intern(pool)];
            let mut reducer = Reducer::new(pool).with_limits(small_limits());
            let normals = terms.map(|term| {
                reducer.nf(term).and_then(|normal| if eta { reducer.eta(normal) } else { Ok(normal) })
            });
            let mut normalizer = Normalizer::new(pool).with_eta(eta).with_limits(small_limits());
            // Beside a part with no normal form, only the search among head forms can compare them.
            let omega = pool.parse(r"(\x. x x) (\x. x x)").unwrap();
            let [left, right] = terms.map(|term| pool.apply(pool.free("p"), [omega, term]));
            let verdicts = [normalizer.equal(terms[0], terms[1]), normalizer.equal(left, right)];
            for is_equal in verdicts.into_iter().flatten() {
                match normals {
                    [Ok(one), Ok(other)] => assert_eq!(is_equal, one == other, "{terms:?}"),
                    [Ok(_), Err(Stop::Loop)] | [Err(Stop::Loop), Ok(_)] => assert!(!is_equal, "{terms:?}"),
                    _ => {}
                }
            }
            verdicts.iter().all(Result::is_ok) && normals.iter().all(Result::is_ok)
        })
    });
}

#[test]
fn two_reducts_of_one_term_never_differ() {
    let cases = (
        often_divergent_trees(),
        [prop::collection::vec(any::<Choice>(), 0..5), prop::collection::vec(any::<Choice>(), 0..5)],
        any::<bool>(),
    );
    reaching(1000, 0.5, cases, |(tree, ways, eta)| {
        Pool::scope(|pool| {
            let [one, other] = ways.map(|way| some_reduct(pool, tree.intern(pool), &way));
            let mut normalizer = Normalizer::new(pool).with_eta(eta).with_limits(small_limits());
            assert_ne!(normalizer.equal(one, other), Ok(false), "{one} and {other}");
            assert!(!matches!(normalizer.difference(one, other), Ok(Some(_))), "{one} and {other}");
            one != other
        })
    });
}

#[test]
fn a_deep_enough_boehm_tree_is_the_normal_form() {
    reaching(1000, 0.6, closed_trees(), |tree| {
        let Some(normal) = tree.nf() else { return false };
        Pool::scope(|pool| {
            assert_eq!(Normalizer::new(pool).boehm_tree(tree.intern(pool), 2000), Ok(normal.intern(pool)))
        });
        normal != tree
    });
}

const RECURSIONS: &str = r"import prelude
fib = \n. leq n 1 n (add (fib (pred n)) (fib (pred (pred n))))
gcd = \a b. iszero b a (gcd b (mod a b))
size = \l. isnil l 0 (succ (size (tail l)))
fact = \n. iszero n 1 (mul n (fact (pred n)))
up = \n. up (succ n)
from = \n. cons n (from (succ n))
turing = (\x y. y (x x y)) (\x y. y (x x y))
";

fn answer(statement: &str, choose: impl FnOnce(&mut Options)) -> (String, Outcome) {
    run_with(format!("{RECURSIONS}{statement}"), |options| {
        options.format = Format::Named;
        options.limits = Limits::default().steps(5000).memory(64 << 20);
        choose(options);
    })
}

#[test]
fn ordinary_recursions_are_proved_to_have_no_normal_form() {
    for engine in [Engine::Machine, Engine::Subst, Engine::Plain] {
        for term in ["fib", "gcd", "size", "fact", "up 0", "from 0", "sort", "div 3 0"] {
            let (text, outcome) = answer(term, |options| options.engine = engine);
            assert!(
                outcome == Outcome::NoResult && text.starts_with("-- no normal form"),
                "{engine} {term}: {text}"
            );
            assert!(text.ends_with("--depth N shows how it begins"));
        }
    }
    // With no limit to meet, the proof comes from the prover's share of the run.
    assert!(answer("fact", |options| options.limits = Limits::default()).0.starts_with("-- no normal form"));
    assert!(answer("up 0", |options| options.form = Form::Whnf).0.ends_with("so there is no weak head form"));
    assert!(answer(r"\x. up x", |options| options.form = Form::Hnf).0.ends_with("so there is no head form"));
    let (trace, _) =
        answer("up 0", |options| (options.trace, options.limits) = (true, Limits::default().steps(9)));
    assert!(trace.lines().last().unwrap().starts_with("-- no normal form"), "{trace}");
}

#[test]
fn the_engines_by_themselves_keep_their_stops() {
    Pool::scope(|pool| {
        let term = pool.parse(r"let up = \n. up (s n) in up z").unwrap();
        assert_eq!(Machine::new(pool).with_limits(small_limits()).nf(term), Err(Stop::Steps));
        assert_eq!(Reducer::new(pool).with_limits(small_limits()).nf(term), Err(Stop::Steps));
        assert_eq!(
            Normalizer::new(pool).with_limits(small_limits()).reduce(Form::Nf, term),
            Err(Stop::Diverges)
        );
    });
}

#[test]
fn terms_with_no_normal_form_are_compared() {
    for (comparison, expected) in [
        ("fact == fact", "true"),
        ("Y f == f (Y f)", "true"),
        (r"fact == \n. iszero n 1 (mul n (fact (pred n)))", "true"),
        ("from (I 0) == from 0", "true"),
        ("omega (I a) == K omega b a", "true"),
        ("omega == I", "false"),
        ("fact == fib", "false"),
        ("from 0 == from 1", "false"),
        (r"x omega == x (\y. y (Y f))", "false"),
        (r"\x. Y f x == Y f", "false"),
    ] {
        assert_eq!(answer(comparison, |_| {}).0, expected, "{comparison}");
    }
    assert_eq!(answer(r"(\x. Y f x) == f (Y f)", |options| options.eta = true).0, "true");
    // Each pair has one Böhm tree, and is not convertible.
    for comparison in ["Y == turing", "omega == up 0", r"omega == \x. omega"] {
        let (text, outcome) = answer(comparison, |_| {});
        assert!(outcome == Outcome::NoResult && text.starts_with("-- stopped"), "{comparison}: {text}");
    }
}

#[test]
fn a_failed_assertion_shows_where_its_sides_differ() {
    let (text, outcome) = answer("assert Y (f a) == f a (f b (Y f))", |_| {});
    assert_eq!(outcome, Outcome::AssertionFailed);
    assert!(text.ends_with("where the left is `f … (f a …)` and the right is `f … (f b …)`)"), "{text}");
}

#[test]
fn boehm_trees() {
    let tree = |term: &str, depth, ascii| {
        answer(term, |options| (options.depth, options.ascii) = (Some(depth), ascii))
    };
    assert_eq!(tree("Y f", 3, false), ("f (f (f …))".to_owned(), Outcome::Success));
    assert_eq!(tree(r"\x. x (up 0) (x x)", 2, false).0, "λa. a ⊥ (a …)");
    assert_eq!(tree(r"\x. x omega (x x)", 2, true).0, r"\a. a _|_ (a ...)");
    assert_eq!(tree("rule r: ones => c omega ones; ones", 2, false).0, "c ⊥ (c … …)");
    assert_eq!(tree("omega", 0, false).0, "…");
    assert_eq!(tree("Y f", 50_000, false).0.matches('f').count(), 50_000);
    assert!(say(&mut repl(), "Y f").ends_with("-- it begins: f (f (f (f …)))\n"));
}

#[test]
fn a_huge_numeral_hides_no_loop_and_no_difference() {
    let shown = |source: &str| {
        crate::common::programs::with_prelude(source, |options| {
            options.limits = Limits::default().steps(50_000_000)
        })
        .0
    };
    assert!(shown("1000000000000 f omega").starts_with("-- no normal form"));
    assert_eq!(shown("pair 1000000000000 omega == pair 1000000000001 omega"), "false");
    assert_eq!(shown("pair (succ 1000000000000) omega == pair 1000000000001 omega"), "true");
}

#[test]
fn a_difference_deep_in_a_wide_tree_is_found() {
    Pool::scope(|pool| {
        let tree = |leaf| pool.parse(&format!(r"200 (\r p. n (r (a p)) (r (b p))) (\p. p) {leaf}")).unwrap();
        let mut normalizer = Normalizer::new(pool).with_limits(Limits::default().steps(100_000));
        assert!(normalizer.difference(tree("x"), tree("y")).unwrap().is_some());
    });
}
