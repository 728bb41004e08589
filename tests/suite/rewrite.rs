//! Patterns, rules, strategies, and the ways to take a term apart.

use crate::common::naive::{closed_trees, open_trees};
use crate::common::{reaching, run_with, values};
use lamnorm::rewrite::{Pattern, PatternError, Rewriter, Rule, Rules, Strategy};
use lamnorm::session::{Engine, Form};
use lamnorm::{
    Direction, Folded, Index, Limits, Pool, Position, Reason, Reducer, Runner, Stepper, Stop, Term, View,
};
use proptest::prelude::*;
use proptest::sample::Index as Choice;

const PEANO: &str = "
    rule plus-zero: plus Z ?n => ?n
    rule plus-succ: plus (S ?m) ?n => S (plus ?m ?n)
    rule same: eq ?x ?x => yes
    rule differ: eq ?_ ?_ => no
";

fn binders_above(position: &Position) -> u32 {
    position.directions().iter().filter(|&&direction| direction == Direction::Body).count() as u32
}

/// Whether a hole at `position` would be applied to something, which no pattern allows.
fn is_function(position: &Position) -> bool {
    position.directions().last() == Some(&Direction::Function)
}

/// The pattern is the term with some subterms made holes, each allowed a random set of binders.
#[test]
fn instantiating_a_match_gives_the_term_back() {
    let cases = (closed_trees(), prop::collection::vec(any::<(Choice, u8)>(), 1..4));
    reaching(1000, 0.3, cases, |(tree, holes)| {
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let mut places: Vec<(Position, u8)> = Vec::new();
            let candidates: Vec<Position> = term
                .subterms()
                .map(|(position, _)| position)
                .filter(|position| !is_function(position))
                .collect();
            for (choice, allowed) in holes {
                let position = choice.get(&candidates);
                let overlaps = |(other, _): &(Position, u8)| {
                    other.directions().iter().zip(position.directions()).all(|(one, other)| one == other)
                };
                if !places.iter().any(overlaps) {
                    places.push((position.clone(), allowed));
                }
            }
            let mut shape = term;
            let mut should_match = true;
            for (number, (position, allowed)) in places.iter().enumerate() {
                let is_allowed = |index: u32| allowed >> (index % 8) & 1 == 1;
                let arguments = (0..binders_above(position))
                    .filter(|&index| is_allowed(index))
                    .map(|index| pool.var(Index::new(index).unwrap()));
                shape = pool
                    .replace(
                        shape,
                        position,
                        pool.hole(&format!("h{number}"), &arguments.collect::<Vec<_>>()),
                    )
                    .unwrap();
                should_match &=
                    term.at(position).unwrap().subterms().all(|(inner, leaf)| match leaf.view() {
                        View::Var(index) => {
                            index.get().checked_sub(binders_above(&inner)).is_none_or(is_allowed)
                        }
                        _ => true,
                    });
            }
            let pattern = Pattern::new(pool, shape).unwrap();
            let found = pattern.matches(term).unwrap();
            assert_eq!(found.is_some(), should_match, "{shape} against {term}");
            if let Some(found) = found {
                assert!(found.iter().all(|(_, value)| value.is_closed()));
                assert_eq!(pattern.instantiate(&found), Ok(term));
            }
            should_match && places.iter().any(|(position, _)| binders_above(position) > 0)
        })
    });
}

#[test]
fn a_search_finds_matches_under_binders() {
    reaching(1000, 0.3, open_trees(), |tree| {
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let pattern = Pattern::parse(pool, r"(\x. ?body[x]) ?argument").unwrap();
            let found = pattern.search(term).unwrap();
            let is_redex = |subterm: Term<'_>| match subterm.view() {
                View::App(function, _) => matches!(function.view(), View::Abs(_)),
                _ => false,
            };
            assert!(
                found.iter().map(|(position, _)| position.clone()).eq(term
                    .subterms()
                    .filter(|(_, subterm)| is_redex(*subterm))
                    .map(|(position, _)| position))
            );
            for (position, values) in &found {
                assert_eq!(pattern.instantiate(values).ok(), term.at(position));
            }
            found.iter().any(|(position, _)| binders_above(position) > 0)
        })
    });
}

#[test]
fn with_no_rules_everything_agrees_with_nf() {
    reaching(1000, 0.6, open_trees(), |tree| {
        let Some(expected) = tree.nf() else { return false };
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let expected = expected.intern(pool);
            let mut rewriter = Rewriter::new(pool, Rules::default());
            assert_eq!(rewriter.nf(term), Ok(expected));
            assert_eq!(
                (rewriter.hnf(term), rewriter.whnf(term)),
                (Reducer::new(pool).hnf(term), Reducer::new(pool).whnf(term))
            );
            assert_eq!(Strategy::beta().outermost().apply(pool, term, Limits::default()), Ok(Some(expected)));
            term != expected
        })
    });
}

#[test]
fn a_traced_run_ends_where_an_untraced_one_does() {
    reaching(1000, 0.03, open_trees(), |tree| {
        Pool::scope(|pool| {
            let text = r"rule one: a (b ?x) => ?x; rule two: a ?x ?x => b;
                rule three: b (\x. ?c) ?y => ?y ?c; rule four: T1 ?x => ?x";
            let runner = Runner::new(pool, Rules::parse(pool, text).unwrap())
                .with_limits(Limits::default().steps(100).memory(8 << 20));
            let term = pool.apply(pool.free("a"), [tree.intern(pool)]);
            let quick = runner.run(term);
            let traced = runner.with_trace(true).run(term);
            if quick.stop.or(traced.stop).is_some() {
                return false;
            }
            assert_eq!(quick.term, traced.term, "{term}");
            traced.trace.iter().any(|step| matches!(step.redex.reason, Reason::Rule(_)))
        })
    });
}

#[test]
fn names_do_what_indices_do() {
    reaching(1000, 0.1, (open_trees(), open_trees()), |(tree, value)| {
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let value = value.intern(pool);
            let function = pool.lambda("a", term);
            assert!(function.free_names().iter().all(|name| name.as_str() != "a"));
            let View::Abs(body) = function.view() else { panic!("{function}") };
            assert_eq!(Reducer::new(pool).subst(body, 0, value), Ok(pool.substitute(term, "a", value)));
            let (name, opened) = pool.open(function, "b").unwrap();
            assert_eq!(pool.lambda(name.as_str(), opened), function);
            let size = term.fold(|top| match top {
                Folded::Abs(body) => 1 + body,
                Folded::App(function, argument) => 1 + function + argument,
                _ => 1,
            });
            assert_eq!((size, term.subterms().count()), (tree.size(), tree.size()));
            term.free_names().iter().any(|name| name.as_str() == "a")
        })
    });
}

#[test]
fn encodings_decode() {
    Pool::scope(|pool| {
        let three = pool.numeral(3);
        let yes = pool.boolean(true);
        assert_eq!(
            (three.as_numeral(), yes.as_boolean(), yes.as_numeral(), three.as_list()),
            (Some(3), Some(true), None, None)
        );
        assert_eq!(pool.pair(three, yes).as_pair(), Some((three, yes)));
        assert_eq!(pool.list([three, yes]).as_list(), Some(vec![three, yes]));
        let outer = pool.var(Index::new(0).unwrap());
        assert_eq!(Ok(pool.abs(pool.list([pool.pair(outer, yes)]))), pool.parse(r"\x. [\k. k x (\t f. t)]"));
        let mut reducer = Reducer::new(pool);
        let identity = pool.parse(r"\x. x").unwrap();
        assert_eq!(
            (
                reducer.beta_equal(identity, pool.numeral(1)),
                reducer.beta_eta_equal(identity, pool.numeral(1))
            ),
            (Ok(false), Ok(true))
        );
    });
}

#[test]
fn rules_in_a_file() {
    let run = |term: &str| values(format!("{PEANO}\n    {term}"));
    assert_eq!(run("plus (2 S Z) (S Z)"), "S (S (S Z))");
    assert_eq!(run(r"eq (plus Z a) ((\x. x) a); eq a b; \x. eq x x"), "yes\nno\nλa. yes");
    assert_eq!(run(r"(\p. p Z) plus; 2 2"), "plus Z\n4");
    // Only as much is reduced as a match needs.
    assert_eq!(run(r"rule is: nonzero (S ?_) => yes; nonzero (plus (S Z) ((\x. x x) (\x. x x)))"), "yes");
    assert_eq!(
        run(r"rule c: constant (\x. ?c) => ?c; constant (\x. (\y. k) x); constant (\x. x)"),
        "k\nconstant (λa. a)"
    );
    assert_eq!(run("rule short: f ?x => inner; rule long: f ?x ?y => outer; f a b"), "outer");
    assert_eq!(run("rule spin: f ?x => g ?x; import prelude; plus (S Z) (I Z)"), "S Z");
    for engine in [Engine::Machine, Engine::Subst, Engine::Plain] {
        let (text, _) = run_with(format!("{PEANO}    plus (S Z) Z"), |options| {
            (options.engine, options.form) = (engine, Form::Whnf)
        });
        assert_eq!(text, "S (plus Z Z)");
    }
    assert!(run_with("rule spin: f ?x => f ?x; f a", |_| {}).0.starts_with("-- stopped: the rules loop"));
}

#[test]
fn bad_rules_are_refused_with_their_place() {
    let rules = [
        "rule r: f ?x => ?y",
        "rule r: f ?_ => ?_",
        "rule r: ?f x => x",
        "rule r: ?x => a",
        "rule r: g (?f a) => a",
        r"rule r: f (\x. ?g[x, x]) => a",
        "rule r: f ?g[a] => a",
        r"rule r: f (\x. ?g[x]) => ?g",
        r"rule r: \x. f x => f",
        r"f = \x. x; rule r: f ?x => a",
        r"rule r: f ((\x. x) a) => a",
        "rule r: f => a; rule r: g => a",
        "rule r: f ?x",
        "f ?x",
    ];
    insta::assert_snapshot!(rules.map(|rule| format!("{rule}\n    {}\n", run_with(rule, |_| {}).0)).concat());
    Pool::scope(|pool| {
        let refused = Rule::new(pool, "r", pool.free("f"), pool.hole("x", &[]));
        assert_eq!(refused.unwrap_err(), PatternError::UnknownVariable("x".to_owned()));
    });
}

#[test]
fn changing_the_rules_gives_no_stale_answer() {
    Pool::scope(|pool| {
        let mut rules = Rules::parse(pool, "rule one: a => b").unwrap();
        let term = pool.free("a");
        let mut before = Rewriter::new(pool, rules.clone());
        assert_eq!(before.nf(term), Ok(pool.free("b")));
        rules.push(Rule::parse(pool, "rule two: b => c").unwrap());
        assert_eq!(
            (Rewriter::new(pool, rules).nf(term), before.nf(term)),
            (Ok(pool.free("c")), Ok(pool.free("b")))
        );
    });
}

#[test]
fn strategies() {
    Pool::scope(|pool| {
        let rule = |text: &str| Strategy::rules(Rule::parse(pool, &format!("rule r: {text}")).unwrap());
        let apply = |strategy, term| {
            let result =
                Strategy::apply(&strategy, pool, pool.parse(term).unwrap(), Limits::default().steps(100));
            result
                .map(|term| term.map_or("fails".to_owned(), |term| term.to_string()))
                .unwrap_or_else(|stop| format!("{stop:?}"))
        };
        let peel = || rule("f ?x => ?x");
        let ab = || rule("a => b");
        let bc = || rule("b => c");
        assert_eq!([apply(ab().then(bc()), "a"), apply(bc().then(ab()), "b")], ["c", "fails"]);
        assert_eq!(
            [apply(bc().or_else(ab()), "a"), apply(ab().or_else(bc()), "c"), apply(ab().attempt(), "c")],
            ["b", "fails", "c"]
        );
        assert_eq!(
            [apply(peel().repeat(), "f (f (g (f a)))"), apply(peel().attempt().repeat(), "f a")],
            ["g (f a)", "a"]
        );
        assert_eq!(
            [apply(peel().top_down(), "f (f (f a))"), apply(peel().bottom_up(), "f (f (f a))")],
            ["f a", "a"]
        );
        let lazy = || rule("first ?x ?y => ?x").or_else(rule("grow ?x => grow (s ?x)"));
        assert_eq!(
            [
                apply(lazy().outermost(), "g (first a (grow z))"),
                apply(lazy().innermost(), "g (first a (grow z))")
            ],
            ["g a", "Steps"]
        );
        assert_eq!(apply(ab().or_else(rule("b => a")).repeat(), "a"), format!("{:?}", Stop::Loop));
    });
}

/// Each would take longer than the limit on steps allows, by many orders of magnitude, with no memoization.
#[test]
fn work_follows_the_graph() {
    let parity = "
        rule zero: odd Z => no;  rule one: odd (S Z) => yes
        rule more: odd (S (S ?n)) => xor (odd (S ?n)) (odd ?n)
        rule same: xor ?a ?a => no;  rule differ: xor ?a ?b => yes
        odd (80 S Z); odd (81 S Z)";
    assert_eq!(run_with(parity, |options| options.limits = Limits::default().steps(1000)).0, "yes\nno");
    Pool::scope(|pool| {
        let tree =
            |leaf| (0..60).fold(pool.free(leaf), |tree, _| pool.apply(pool.free("node"), [tree, tree]));
        let rule = Rule::parse(pool, "rule fall: leaf => twig").unwrap();
        let limits = Limits::default().steps(10);
        assert_eq!(
            Rewriter::new(pool, rule.clone()).with_limits(limits.clone()).nf(tree("leaf")),
            Ok(tree("twig"))
        );
        assert_eq!(
            Strategy::rules(rule).outermost().apply(pool, tree("leaf"), limits),
            Ok(Some(tree("twig")))
        );
        assert_eq!(Pattern::parse(pool, "twig").unwrap().search(tree("leaf")), Ok(Vec::new()));

        let peano = |count| (0..count).fold(pool.free("Z"), |rest, _| pool.app(pool.free("S"), rest));
        let mut rewriter = Rewriter::new(pool, Rules::parse(pool, PEANO).unwrap());
        assert_eq!(
            rewriter.nf(pool.apply(pool.free("plus"), [peano(50_000), peano(50_000)])),
            Ok(peano(100_000))
        );
        assert_eq!(rewriter.stats().steps, 50_001);
    });
}

/// Forty levels of `p t t` around `leaf`: a graph of 80 nodes, and a tree of 2⁴⁰ leaves.
fn doubled<'p>(pool: Pool<'p>, leaf: Term<'p>) -> Term<'p> {
    (0..40).fold(leaf, |tree, _| pool.apply(pool.free("p"), [tree, tree]))
}

/// Enough for the graph of [`doubled`]. A walk over its tree fails, where it would otherwise hang.
fn graph_limits() -> Limits {
    Limits::default().memory(32 << 20).time(std::time::Duration::from_secs(60))
}

// These compare with `assert!`, since `assert_eq!` would print the trees.
#[test]
fn a_right_side_and_a_guard_are_filled_as_graphs() {
    Pool::scope(|pool| {
        let f = pool.free("f");
        let a = pool.free("a");
        let x = pool.hole("x", &[]);
        let term = pool.app(f, a);
        let expected = doubled(pool, a);
        let rule = Rule::new(pool, "double", pool.app(f, x), doubled(pool, x)).unwrap();
        for rule in [rule.clone(), rule.if_equal(doubled(pool, x), expected).unwrap()] {
            assert!(Strategy::rules(rule.clone()).apply(pool, term, graph_limits()) == Ok(Some(expected)));
            for is_innermost in [false, true] {
                let rewriter = Rewriter::new(pool, rule.clone()).with_limits(graph_limits());
                assert!(rewriter.with_innermost(is_innermost).nf(term) == Ok(expected));
            }
            let mut stepper = Stepper::new(pool).with_rules(rule).with_limits(graph_limits());
            assert!(stepper.steps(term).map(|step| step.unwrap().term).eq([expected]));
            assert_eq!(stepper.redexes(expected), Ok(Vec::new()));
            assert!(stepper.graph(term, 10).unwrap().terms == [term, expected]);
        }
    });
}

#[test]
fn a_step_renames_binders_in_a_graph() {
    Pool::scope(|pool| {
        let f = pool.free("f");
        let x = pool.hole("x", &[]);
        let term = |text| pool.parse_as_written(text).unwrap();
        let rule = Rule::new(pool, "double", pool.app(f, x), doubled(pool, x)).unwrap();
        let mut stepper = Stepper::new(pool).with_rules(rule).with_limits(graph_limits());
        let step = stepper.steps(term(r"f (\y. y)")).next().unwrap().unwrap();
        assert!(step.term == doubled(pool, term(r"\y. y")) && step.renamed.is_empty());

        // Each copy of the binder would capture `y`, and the binder after them keeps its own name.
        let start = term(r"(\x. hole) y (\z. z)");
        let position: Position =
            [Direction::Function, Direction::Function, Direction::Body].into_iter().collect();
        let constant = term(r"\x y. x").at(&[Direction::Body].into_iter().collect()).unwrap();
        let start = pool.replace(start, &position, doubled(pool, constant)).unwrap();
        let step = stepper.steps(start).next().unwrap().unwrap();
        assert!(step.term == pool.app(doubled(pool, term(r"\y'. y")), term(r"\z. z")));
        assert_eq!(step.renamed, [("y".to_owned(), "y'".to_owned())]);
    });
}

/// A decision tree has a test for each position of a pattern, so only matching follows the pattern's tree.
#[test]
fn a_pattern_with_shared_parts_is_instantiated_as_a_graph_and_matched_within_the_limits() {
    Pool::scope(|pool| {
        let a = pool.free("a");
        let x = pool.hole("x", &[]);
        let pattern =
            Pattern::new(pool, doubled(pool, x)).unwrap().with_limits(Limits::default().memory(1 << 20));
        let found = Pattern::new(pool, x).unwrap().matches(a).unwrap().unwrap();
        assert!(pattern.instantiate(&found) == Ok(doubled(pool, a)));
        assert!(pattern.matches(doubled(pool, a)) == Err(Stop::Memory));
    });
}
