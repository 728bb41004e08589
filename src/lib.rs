//! A normalizer and rewriter for the untyped λ-calculus, on hash-consed terms with memoized reduction.
//!
//! Terms live in a [`Pool`], which keeps one copy of each. So they are `Copy`, compare in constant time up to
//! renaming, and any function of them can be memoized.
//!
//! ```
//! use lamnorm::rewrite::{Rewriter, Rules};
//! use lamnorm::{Format, Limits, Machine, Pool, Printer, Stepper, Stop, View};
//!
//! Pool::scope(|pool| {
//!     // Read a term, or build one with named binders.
//!     let twice = pool.parse(r"\f x. f (f x)")?;
//!     let double = pool.lambda("n", pool.apply(pool.free("plus"), [pool.free("n"); 2]));
//!     let term = pool.apply(twice, [double, pool.parse("S Z")?]);
//!
//!     // Normalize it, and take the result apart.
//!     let normal = Machine::new(pool).nf(term)?;
//!     assert_eq!(normal.to_string(), "plus (plus (S Z) (S Z)) (plus (S Z) (S Z))");
//!     let View::App(_, half) = normal.view() else { unreachable!() };
//!     assert_eq!(half, pool.parse("plus (S Z) (S Z)")?);
//!
//!     // Or take one step at a time.
//!     assert_eq!(Stepper::new(pool).steps(term).count(), 5);
//!
//!     // Give the free names a meaning by rules.
//!     let rules = Rules::parse(pool, "
//!         rule zero: plus Z ?n => ?n
//!         rule succ: plus (S ?m) ?n => S (plus ?m ?n)
//!     ")?;
//!     let four = Rewriter::new(pool, rules).nf(term)?;
//!     assert_eq!(four.to_string(), "S (S (S (S Z)))");
//!
//!     // Print in another format.
//!     let numeral = pool.lambda("S", pool.lambda("Z", four));
//!     assert_eq!(Printer::new(Format::Value).print(numeral)?, "4");
//!
//!     // Every engine runs within limits, and says why it stopped.
//!     let mut machine = Machine::new(pool).with_limits(Limits::default().steps(10_000));
//!     assert_eq!(machine.nf(pool.parse(r"(\x. x x) (\x. x x)")?), Err(Stop::Loop));
//!     assert_eq!(machine.nf(pool.parse(r"(\x. x x x) (\x. x x x)")?), Err(Stop::Steps));
//!     Ok::<(), Box<dyn std::error::Error>>(())
//! })
//! .unwrap();
//! ```
//!
//! | To | Use |
//! |---|---|
//! | Reduce, compare or unfold terms that may diverge | [`Normalizer`], [`Prover`] |
//! | Find a normal form quickly, or run a term as a program | [`Machine`] |
//! | Lift, substitute, find head forms, compare up to β or βη | [`Reducer`] |
//! | Take single steps, check a derivation, or list every reduction | [`Stepper`] |
//! | Match patterns and apply rules | [`rewrite`], [`Runner`] |
//! | Memoize a function of your own | [`Term::fold`], [`memo`] |
//! | Work with Boolean functions | [`bdd`] |
//! | Run whole files, or embed the REPL | [`session`] |
//!
//! The library never prints or exits, and no depth of term overflows the stack. The default feature `cli`
//! is only for the command: with `default-features = false` no terminal crate is built.

pub mod bdd;
mod budget;
mod counted;
mod diverge;
mod driver;
mod invariant;
mod lint;
mod machine;
pub mod memo;
mod normalize;
mod options;
mod print;
mod reduce;
mod repl;
mod report;
pub mod rewrite;
mod scope;
pub mod session;
mod source;
mod step;
mod syntax;
mod term;

pub use budget::{Limits, Monitor, Stats, Stop};
pub use diverge::Prover;
pub use invariant::BrokenInvariant;
pub use machine::{Machine, StreamError, Unit};
pub use normalize::{Engine, Normalizer};
pub use print::{Format, PrintError, Printer, Reading};
pub use reduce::{Form, Reducer};
pub use source::{Diagnostic, Excerpt, Input, Problem};
pub use step::{Edge, Evaluation, Graph, Reason, Redex, Relation, Run, Runner, Step, Stepper, Verdict};
pub use term::{Direction, Folded, Id, Index, Name, Pool, Position, Term, TermMap, TermSet, View};

/// Runs the Rust examples in the manual as tests.
#[cfg(doctest)]
#[doc = concat!(
    include_str!("../README.md"),
    include_str!("../docs/rewriting.md"),
    include_str!("../docs/bdd.md")
)]
struct Manual;
