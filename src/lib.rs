//! A normalizer for the untyped λ-calculus, on hash-consed terms with memoized reduction.
//!
//! ```
//! use lamnorm::{Machine, Pool};
//!
//! Pool::scope(|pool| {
//!     let term = pool.parse(r"let twice = \f x. f (f x) in twice twice").unwrap();
//!     let normal = Machine::new(pool).nf(term).unwrap();
//!     assert_eq!(normal.to_string(), "λa b. a (a (a (a b)))");
//!     assert_eq!(normal.as_numeral(), Some(4));
//! });
//! ```

pub mod bdd;
mod budget;
mod invariant;
mod machine;
pub mod memo;
mod print;
mod reduce;
pub mod rewrite;
pub mod session;
mod source;
mod step;
mod syntax;
mod term;

pub use budget::{Limits, Monitor, Stats, Stop};
pub use invariant::BrokenInvariant;
pub use machine::{Machine, StreamError, Unit};
pub use print::{Format, PrintError, Printer, Reading};
pub use reduce::Reducer;
pub use source::{Diagnostic, Excerpt, Input, Problem};
pub use step::{Evaluation, Reason, Redex, Run, Runner, Step, Stepper};
pub use term::{Direction, Folded, Id, Index, Name, Pool, Position, Term, TermMap, TermSet, View};
