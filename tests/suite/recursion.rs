//! Recursion on numerals, whose calls the counted engine skips.

use lamnorm::session::Engine;
use lamnorm::{Form, Format, Limits, Machine, Normalizer, Pool, Stop};
use num_bigint::BigUint;
use proptest::prelude::*;
use proptest::sample::select;

use crate::common::naive::{Tree, closed_trees};
use crate::common::programs::with_prelude;
use crate::common::{reaching, run_with};

const DEFINITIONS: &str = r"
    true = \a b. a; false = \a b. b; pair = \a b k. k a b; turn = \rest other. other rest;
    succ = \n f x. f (n f x); add = \m n f x. m f (n f x); iszero = \n. n (\x. false) true;
    pred = \n f x. n (\g h. h (g f)) (\u. x) (\u. u); sub = \m n. n pred m;
    pair-pred = \n. n (\p. pair (p false) (succ (p false))) (pair 0 0) true;
    at-most = \m n. iszero (sub m n); leq = \m n. m turn (\u. true) (n turn (\u. false))";

/// Each is a function whose `BODY` has the parameters `m` and `a`, and calls `AGAIN`.
const FIXED_POINTS: &[(&str, &str)] = &[
    (r"let again = \m a. BODY in again", "again"),
    (r"(\f. (\x. f (x x)) (\x. f (x x))) (\again m a. BODY)", "again"),
    (r"(\x y. y (x x y)) (\x y. y (x x y)) (\again m a. BODY)", "again"),
    (r"(\f. (\x. f (\v. x x v)) (\x. f (\v. x x v))) (\again m a. BODY)", "again"),
    (r"(\self. self self) (\self m a. BODY)", "self self"),
];

/// When a recursion on `m` ends.
#[derive(Clone, Copy, Debug)]
enum End {
    /// `m` falls until it is at most the bound.
    Below,
    /// `m` falls until it is the bound, which it may step over.
    At,
    /// `m` rises from the bound until it is at least the number that the function was given.
    Above,
}

/// What is done to a number: to `a` before each call, or to the result after it.
#[derive(Clone, Copy, Debug)]
enum Change {
    Nothing,
    AddBefore(u32),
    AddAfter(u32),
    Subtract(u32),
}

impl Change {
    fn of(self, term: &str) -> String {
        match self {
            Self::Nothing => format!("({term})"),
            Self::AddBefore(amount) => format!("(add {amount} ({term}))"),
            Self::AddAfter(amount) => format!("(add ({term}) {amount})"),
            Self::Subtract(amount) => format!("(sub ({term}) {amount})"),
        }
    }

    fn repeated(self, times: &BigUint, number: BigUint) -> BigUint {
        match self {
            Self::Nothing => number,
            Self::AddBefore(amount) | Self::AddAfter(amount) => number + times * amount,
            Self::Subtract(amount) => difference(number, times * amount),
        }
    }
}

fn difference(one: BigUint, other: BigUint) -> BigUint {
    one.max(other.clone()) - other
}

#[derive(Clone, Debug)]
struct Recursion {
    fixed_point: (&'static str, &'static str),
    comparison: &'static str,
    predecessor: &'static str,
    end: End,
    bound: u32,
    step: u32,
    to_argument: Change,
    to_result: Change,
}

impl Recursion {
    fn applied_to(&self, number: &BigUint, argument: &BigUint) -> String {
        let Self { fixed_point: (function, again), comparison, predecessor, bound, step, .. } = self;
        let lower = format!("{step} {predecessor} m");
        let (test, next, first) = match self.end {
            End::Below => (format!("{comparison} m {bound}"), lower, number.to_string()),
            End::At => {
                (format!("{comparison} m {bound} ({comparison} {bound} m) false"), lower, number.to_string())
            }
            End::Above => (format!("{comparison} {number} m"), format!("add {step} m"), bound.to_string()),
        };
        let call = self.to_result.of(&format!("{again} ({next}) {}", self.to_argument.of("a")));
        let function = function.replace("BODY", &format!("{test} (add m a) {call}"));
        format!("let {DEFINITIONS} in ({function}) {first} {argument}")
    }

    /// The value by arithmetic, unless the recursion never ends.
    fn value(&self, number: &BigUint, argument: &BigUint) -> Option<BigUint> {
        let distance = difference(number.clone(), self.bound.into());
        let calls = match self.step {
            _ if distance == BigUint::ZERO => BigUint::ZERO,
            0 => return None,
            step => (distance + step - 1_u8) / step,
        };
        let last = match self.end {
            End::Below | End::At => difference(number.clone(), &calls * self.step),
            End::Above => &calls * self.step + self.bound,
        };
        let ends = !matches!(self.end, End::At) || last == self.bound.into();
        ends.then(|| {
            self.to_result.repeated(&calls, last + self.to_argument.repeated(&calls, argument.clone()))
        })
    }
}

fn recursions(largest: u32) -> impl Strategy<Value = Recursion> {
    let amounts = move || prop_oneof![1..4_u32, 1..=largest];
    let changes = || {
        prop_oneof![
            Just(Change::Nothing),
            amounts().prop_map(Change::AddBefore),
            amounts().prop_map(Change::AddAfter),
            amounts().prop_map(Change::Subtract)
        ]
    };
    let styles = (select(FIXED_POINTS), select(&["at-most", "leq"][..]), select(&["pred", "pair-pred"][..]));
    let ends = select(&[End::Below, End::Below, End::At, End::Above][..]);
    let steps = prop_oneof![1 => Just(0), 12 => amounts()];
    (styles, ends, prop_oneof![Just(0), amounts()], steps, changes(), changes()).prop_map(
        |((fixed_point, comparison, predecessor), end, bound, step, to_argument, to_result)| Recursion {
            fixed_point,
            comparison,
            predecessor,
            end,
            bound,
            step,
            to_argument,
            to_result,
        },
    )
}

fn counted_value(term: &str, steps: u64) -> String {
    let (text, _) = run_with(term, |options| {
        options.engine = Engine::Counted;
        options.format = Format::Value;
        options.limits = Limits::default().steps(steps);
    });
    text.lines().last().unwrap().to_owned()
}

/// No engine could make these calls one by one, so each value shows that they were skipped. A fifth of the cases never end.
/// With other seeds, a few in a thousand meet the gap of the next test.
#[test]
fn huge_recursions_have_the_values_of_integers() {
    let numbers = || any::<u64>().prop_map(|number| BigUint::from(number) + u64::MAX);
    let arguments = prop_oneof![(0..100_u32).prop_map(BigUint::from), numbers()];
    reaching(120, 0.75, (recursions(1000), numbers(), arguments), |(recursion, number, argument)| {
        let term = recursion.applied_to(&number, &argument);
        let Some(value) = recursion.value(&number, &argument) else {
            let text = counted_value(&term, 5000);
            assert!(text.starts_with("-- "), "{term} gave {text}");
            return false;
        };
        let text = counted_value(&term, 100_000);
        let is_reached = !text.starts_with("-- stopped: reached the limit");
        assert!(!is_reached || text == value.to_string(), "{term} gave {text}, and not {value}");
        is_reached
    });
}

#[test]
#[ignore = "a known gap: no law is found for this recursion"]
fn a_recursion_may_subtract_both_before_and_after_its_call() {
    let function = r"let again = \m a. leq 35557392932075828003 m (add m a) (sub (again (add 1 m) (sub a 1)) 378) in again";
    assert_eq!(
        counted_value(&format!("let {DEFINITIONS} in ({function}) 0 30733937845534973510"), 100_000),
        "0"
    );
}

/// The large argument makes even these few calls worth skipping.
#[test]
fn small_recursions_agree_with_the_naive_reducer() {
    reaching(25, 0.5, (recursions(2), 8..16_u32, 65..70_u32), |(recursion, number, argument)| {
        let term = recursion.applied_to(&number.into(), &argument.into());
        let value = recursion.value(&number.into(), &argument.into());
        Pool::scope(|pool| {
            let term = pool.parse(&term).unwrap();
            let value = value.map(|value| pool.numeral(value.try_into().unwrap()));
            let mut counted = Normalizer::new(pool)
                .with_engine(Engine::Counted)
                .with_limits(Limits::default().steps(20_000));
            assert_eq!(counted.reduce(Form::Nf, term).ok(), value);
            let naive = Tree::of(term).nf_within(4000);
            naive.inspect(|naive| assert_eq!(Some(naive.intern(pool)), value)).is_some()
        })
    });
}

/// Contexts and accumulators of any kind, under binders and with free names, where the machine is the judge.
#[test]
fn random_recursions_agree_with_the_machine() {
    let bodies = select(
        &[
            r"iszero m a (A (again (pred m) a))",
            r"iszero m a (again (pred m) (A a))",
            r"iszero m (B a) (A (again (pred (pred m)) (B a)))",
            r"iszero m a (A m (again (pred m) a))",
            r"iszero m a (A (again (pred m) a) (again (pred m) a))",
            r"iszero m a (\z. A z (again (pred m) a z))",
            r"iszero m a (y (again (pred m) (w a)))",
            r"m (\b. b false true) true (A (again (pred m) a)) (iszero m a (again (pred m) (B a)))",
            r"leq m 3 (A m) (again (sub m 3) a B)",
            r"at-most 150 m a (A (again (succ m) (B a)))",
        ][..],
    );
    let cases = (select(FIXED_POINTS), bodies, closed_trees(), closed_trees(), closed_trees(), 70..110_u32);
    reaching(300, 0.3, cases, |((function, again), body, one, other, argument, count)| {
        Pool::scope(|pool| {
            let [one, other, argument] =
                [one, other, argument].map(|tree| format!("({})", tree.intern(pool)));
            let body = body.replace("again", again).replace('A', &one).replace('B', &other);
            let text = format!(
                r"let {DEFINITIONS} in \y w. ({}) {count} {argument}",
                function.replace("BODY", &body)
            );
            let term = pool.parse(&text).unwrap();
            let limits = |steps| Limits::default().steps(steps).memory(32 << 20);
            let by_machine = Machine::new(pool).with_counting(false).with_limits(limits(300_000)).nf(term);
            let mut counted = Normalizer::new(pool).with_engine(Engine::Counted).with_limits(limits(20_000));
            match (by_machine, counted.reduce(Form::Nf, term)) {
                (Ok(expected), Ok(found)) => assert!(expected == found, "{text}"),
                (Ok(_), Err(Stop::Loop | Stop::Diverges)) | (Err(Stop::Loop), Ok(_)) => panic!("{text}"),
                _ => return false,
            }
            // A call takes over ten steps.
            counted.stats().steps < 5 * u64::from(count)
        })
    });
}

#[test]
fn division_finishes_for_divisors_of_any_size() {
    let definitions = r"quot = \m n. iszero (sub (succ m) n) 0 (succ (quot (sub m n) n))";
    let dividend = 10_u128.pow(20);
    for divisor in (1..70).chain((70..1000).step_by(31)).chain([1 << 16, 1 << 31, 1 << 40, dividend / 3]) {
        let terms = ["div", "quot", "mod"].map(|operation| format!("{operation} {dividend} {divisor}"));
        let (text, _) = with_prelude(&format!("{definitions}\n{}", terms.join("\n")), |options| {
            options.engine = Engine::Counted;
            options.format = Format::Value;
            options.limits = Limits::default().steps(100_000);
        });
        let quotient = dividend / divisor;
        assert_eq!(text, format!("{quotient}\n{quotient}\n{}", dividend % divisor), "by {divisor}");
    }
}

#[test]
fn a_loop_after_a_skipped_recursion_is_still_proved() {
    let source = r"down = \n. iszero n a (down (pred n)); f (down 100000000000000000000) omega";
    let (text, _) = with_prelude(source, |options| options.engine = Engine::Counted);
    assert!(text.starts_with("-- no normal form"), "{text}");
}
