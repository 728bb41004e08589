//! `--format type` and `--format ski`.

use std::collections::HashMap;

use crate::common::naive::{Tree, closed_trees};
use crate::common::{reaching, run_with};
use lamnorm::session::Outcome;
use lamnorm::{Form, Format, Limits, Pool, PrintError, Printer, Reducer, Stepper, Term, View};
use proptest::prelude::*;

#[derive(Clone, Debug, PartialEq)]
enum Type {
    Variable(usize),
    Arrow(Box<Type>, Box<Type>),
}

/// Inference as a textbook has it: on the tree, with a substitution and an occurs check.
#[derive(Default)]
struct Naive {
    values: Vec<Option<Type>>,
    free: Vec<(String, Type)>,
}

impl Naive {
    fn fresh(&mut self) -> Type {
        self.values.push(None);
        Type::Variable(self.values.len() - 1)
    }

    fn resolved(&self, given: &Type) -> Type {
        match given {
            Type::Variable(number) => {
                self.values[*number].as_ref().map_or(given.clone(), |value| self.resolved(value))
            }
            Type::Arrow(from, to) => Type::Arrow(self.resolved(from).into(), self.resolved(to).into()),
        }
    }

    fn unify(&mut self, one: &Type, other: &Type) -> Option<()> {
        fn occurs(number: usize, within: &Type) -> bool {
            match within {
                Type::Variable(other) => *other == number,
                Type::Arrow(from, to) => occurs(number, from) || occurs(number, to),
            }
        }
        match (self.resolved(one), self.resolved(other)) {
            (one, other) if one == other => Some(()),
            (Type::Variable(number), value) | (value, Type::Variable(number)) => {
                (!occurs(number, &value)).then(|| self.values[number] = Some(value))
            }
            (Type::Arrow(from, to), Type::Arrow(other_from, other_to)) => {
                self.unify(&from, &other_from).and_then(|()| self.unify(&to, &other_to))
            }
        }
    }

    fn infer(&mut self, term: Term<'_>, bound: &[Type]) -> Option<Type> {
        let fresh = self.fresh();
        Some(match term.view() {
            View::Var(index) => bound[bound.len() - 1 - index.get() as usize].clone(),
            View::Free(name) => {
                let known = self
                    .free
                    .iter()
                    .find(|(known, _)| known == name.as_str())
                    .map(|(_, known)| known.clone());
                self.free.extend(known.is_none().then(|| (name.to_string(), fresh.clone())));
                known.unwrap_or(fresh)
            }
            View::Abs(body) => {
                Type::Arrow(fresh.clone().into(), self.infer(body, &[bound, &[fresh]].concat())?.into())
            }
            View::App(function, argument) => {
                let function = self.infer(function, bound)?;
                let argument = self.infer(argument, bound)?;
                self.unify(&function, &Type::Arrow(argument.into(), fresh.clone().into())).map(|()| fresh)?
            }
        })
    }
}

/// The types of the free variables in order of appearance, and then that of the term under the name "".
fn naive_typing(term: Term<'_>) -> Option<Vec<(String, Type)>> {
    let mut naive = Naive::default();
    let result = (String::new(), naive.infer(term, &[])?);
    Some(
        naive
            .free
            .iter()
            .chain([&result])
            .map(|(name, found)| (name.clone(), naive.resolved(found)))
            .collect(),
    )
}

fn spelled(typing: &[(String, Type)]) -> String {
    fn spell(given: &Type, is_parameter: bool, names: &mut HashMap<usize, usize>) -> String {
        match given {
            Type::Variable(number) => {
                let count = names.len();
                let position = *names.entry(*number).or_insert(count);
                let round = Some(position / 26).filter(|&round| round > 0).map(|round| round.to_string());
                format!("{}{}", (b'a' + (position % 26) as u8) as char, round.unwrap_or_default())
            }
            Type::Arrow(..) if is_parameter => format!("({})", spell(given, false, names)),
            Type::Arrow(from, to) => format!("{} -> {}", spell(from, true, names), spell(to, false, names)),
        }
    }
    let ((_, result), free) = typing.split_last().unwrap();
    let mut names = HashMap::new();
    let free: Vec<_> =
        free.iter().map(|(name, found)| format!("{name} : {}", spell(found, false, &mut names))).collect();
    format!(
        "{}{}{}",
        free.join(", "),
        if free.is_empty() { "" } else { " ⊢ " },
        spell(result, false, &mut names)
    )
}

fn is_instance(special: &Type, general: &Type, values: &mut HashMap<usize, Type>) -> bool {
    match (special, general) {
        (_, Type::Variable(number)) => values.entry(*number).or_insert(special.clone()) == special,
        (Type::Arrow(from, to), Type::Arrow(general_from, general_to)) => {
            is_instance(from, general_from, values) && is_instance(to, general_to, values)
        }
        _ => false,
    }
}

/// Terms whose variables are mostly used once, so that many have a type. Some have a subterm twice.
fn typable_trees() -> impl Strategy<Value = String> {
    let word =
        prop::sample::select(vec!["x", "y", "z", "f", r"(\x. x)", r"(\x y. x)", r"(\f x y. f y x)", "2"])
            .prop_map(str::to_owned);
    word.prop_recursive(4, 10, 2, |inner| {
        prop_oneof![
            3 => (inner.clone(), inner.clone()).prop_map(|(function, argument)| format!("{function} ({argument})")),
            2 => (prop::sample::select(vec!["x", "y", "z"]), inner.clone()).prop_map(|(name, body)| format!(r"(\{name}. {body})")),
            1 => inner.prop_map(|part| format!(r"(\k. k (\u v. u ({part}) v) (\u v. u ({part}) v))")),
        ]
    })
}

#[test]
fn a_type_agrees_with_naive_inference_and_is_kept_by_reduction() {
    let text = |tree: Tree| Pool::scope(|pool| tree.intern(pool).to_string());
    reaching(800, 0.2, prop_oneof![3 => typable_trees(), 1 => closed_trees().prop_map(text)], |text| {
        Pool::scope(|pool| {
            let checked_typing = |term| {
                let typing = naive_typing(term);
                match Printer::new(Format::Type).print(term) {
                    Err(PrintError::NoType(_)) => assert_eq!(typing, None, "{term}"),
                    printed => assert_eq!(printed.ok(), typing.as_deref().map(spelled), "{term}"),
                }
                typing
            };
            let term = pool.parse(&text).unwrap();
            let mut stepper = Stepper::new(pool);
            let Some(before) = checked_typing(term) else { return false };
            let redexes = stepper.redexes(term).unwrap();
            for redex in redexes.iter().cloned() {
                // A reduct has every type that the term has, and its principal one may be more general.
                let after =
                    checked_typing(stepper.contract(term, redex).unwrap().unwrap().term).expect(&text);
                let mut values = HashMap::new();
                let type_before = |name: &str| &before.iter().find(|(known, _)| known == name).unwrap().1;
                assert!(
                    after.iter().all(|(name, general)| is_instance(type_before(name), general, &mut values)),
                    "{text}"
                );
            }
            !redexes.is_empty()
        })
    });
}

#[test]
fn types_are_written_as_the_manual_says() {
    let typed = |source: &str, form| {
        run_with(source, |options| {
            (options.format, options.form, options.prelude) = (Format::Type, form, true)
        })
    };
    for (source, expected) in [
        ("1", "(a -> b) -> a -> b"),
        ("f x", "f : a -> b, x : a ⊢ b"),
        ("pow 10 100", "(a -> a) -> a -> a"),
        ("pow 10 100 (g y) x", "g : a -> b -> b, y : a, x : b ⊢ b"),
        (r"60 (\t. node t t) leaf", "node : a -> a -> a, leaf : a ⊢ a"),
        ("K a omega", "a : a ⊢ a"),
    ] {
        assert_eq!(typed(source, Form::Nf), (expected.to_owned(), Outcome::Success));
    }
    let untyped = "-- no simple type: a type would have to contain itself: a = a -> b".to_owned();
    assert_eq!(typed(r"K a (\x. x x)", Form::Unreduced), (untyped, Outcome::NoResult));
    // Its type has a small graph and a huge tree.
    let doubling = format!(r"\x. {}x{}", r"(\y k. k y y) (".repeat(40), ")".repeat(40));
    assert!(typed(&doubling, Form::Unreduced).0.contains("the type has over 10^9 nodes"));
}

#[test]
fn the_ski_form_reads_back_equal_up_to_eta() {
    reaching(600, 0.3, closed_trees(), |tree| {
        Pool::scope(|pool| {
            let term = tree.intern(pool);
            let text = Printer::new(Format::Ski).print(term).unwrap();
            assert!(!text.contains('λ'), "{text}");
            let combinators = [("S", r"\x y z. x z (y z)"), ("K", r"\x y. x"), ("I", r"\x. x")];
            let defined = |term, (name, value)| pool.substitute(term, name, pool.parse(value).unwrap());
            let read_back = combinators.into_iter().fold(pool.parse(&text).unwrap(), defined);
            let Some(expected) = tree.nf() else { return false };
            let mut reducer = Reducer::new(pool).with_limits(Limits::default().steps(1_000_000));
            assert_eq!(
                reducer.nf(read_back).and_then(|normal| reducer.eta(normal)),
                Ok(expected.eta().intern(pool)),
                "{text}"
            );
            text.contains('S')
        })
    });
}

#[test]
fn a_huge_term_has_a_short_ski_form_and_a_free_combinator_has_none() {
    let in_format = |source: &str, format| {
        run_with(source, |options| (options.format, options.prelude) = (format, true)).0
    };
    assert_eq!(in_format(r"2; \x y. y x; \x. f x x", Format::Ski), "S (S (K S) K) I\nS (K (S I)) K\nS f I");
    for source in [r"\leaf. 60 (\t. node t t) leaf", "pow 7 20"] {
        let text = in_format(source, Format::Ski);
        assert!(text.len() < 100_000 && !text.contains('λ'), "{source}");
    }
    let tree = r"\leaf. 60 (\t. node t t) leaf";
    assert_eq!(
        in_format(&format!("({}) == {tree}", in_format(tree, Format::Ski)), Format::Default).lines().last(),
        Some("true")
    );
    assert!(run_with(r"\x. K", |options| options.format = Format::Ski).0.contains("the free variable `K`"));
}

#[test]
fn a_trace_takes_no_defined_name_for_a_free_variable() {
    for (format, first, last) in
        [(Format::Type, "a -> a", "a -> a"), (Format::Ski, "I I", "I"), (Format::Blc, "0100100010", "0010")]
    {
        let (text, outcome) = run_with("I I", |options| {
            (options.format, options.trace, options.prelude) = (format, true, true)
        });
        let expected = format!("{first}  -- 0: start\n{first}  -- 1: unfold I\n{last}  -- 2: β; normal form");
        assert_eq!((text, outcome), (expected, Outcome::Success));
    }
}

#[test]
fn each_missing_part_of_a_boehm_tree_has_a_type_of_its_own() {
    let typed = run_with("f omega omega (g (g a))", |options| {
        (options.format, options.depth, options.prelude) = (Format::Type, Some(2), true)
    });
    assert_eq!(typed.0, "f : a -> b -> c -> d, g : e -> c ⊢ d");
}

#[test]
fn no_depth_overflows_the_stack() {
    let work = || {
        Pool::scope(|pool| {
            let numeral = pool.numeral(200_000);
            let binders = (0..200_000).fold(pool.free("a"), |body, _| pool.abs(body));
            let lengths =
                |format| [numeral, binders].map(|term| Printer::new(format).print(term).unwrap().len());
            assert!(
                lengths(Format::Type)[0] == "(a -> a) -> a -> a".len() && lengths(Format::Ski)[1] > 200_000
            );
        })
    };
    std::thread::Builder::new().stack_size(256 << 10).spawn(work).unwrap().join().unwrap();
}

#[test]
fn unused_binders_are_translated_in_linear_space() {
    let binders: String = (0..10_000).map(|number| format!(" x{number}")).collect();
    let (text, _) = crate::common::run_with(format!(r"\{binders}. x0"), |options| {
        options.format = lamnorm::Format::Ski;
        options.limits = lamnorm::Limits::default().memory(32 << 20);
    });
    assert_eq!(text, format!("{}S (K K) K{}", "S (K K) (".repeat(9997), ")".repeat(9997)));
}
