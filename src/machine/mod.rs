//! The fast engine: call-by-need evaluation in which equal thunks are one thunk.
//!
//! A term is [compiled](compile) to [code] over flat closures, [evaluated](evaluate) on a [heap] with a
//! [collector](collect), and [read back](readback) into the pool. Objects are allocated through a
//! [cache](cache) for as long as that pays, which memoizes reduction with no `lift` and no `subst`.
//! Meanwhile a function that is called again is [simplified](simplify), which shares the work in its body.

mod body;
mod cache;
mod code;
mod collect;
mod compile;
mod evaluate;
mod heap;
mod inline;
mod linked;
mod loops;
mod pacing;
mod policy;
mod program;
mod readback;
mod runtime;
mod simplify;
mod stack;
mod stream;
mod strictness;

use crate::budget::{Limits, Meter, Rival, Stats, Stop};
use crate::reduce::Calculus;
use crate::term::{Pool, Term};
use runtime::Runtime;
pub use stream::{StreamError, Unit};

/// Finds normal forms by lazy evaluation. It gives what [`Reducer::nf`](crate::Reducer::nf) gives, and on
/// most terms far sooner. Nothing but the result outlives a call.
///
/// ```
/// use lamnorm::{Machine, Pool};
///
/// Pool::scope(|pool| {
///     let power = pool.parse("10 2").unwrap();
///     assert_eq!(Machine::new(pool).nf(power).unwrap().as_numeral(), Some(1024));
/// });
/// ```
#[derive(Debug)]
pub struct Machine<'p> {
    pool: Pool<'p>,
    limits: Limits,
    stats: Stats,
}

impl<'p> Machine<'p> {
    /// A machine with the default [`Limits`].
    pub fn new(pool: Pool<'p>) -> Self {
        Self { pool, limits: Limits::default(), stats: Stats::default() }
    }

    /// Sets what each later call may spend.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The β-normal form of `term`, which may have free names and loose indices.
    ///
    /// # Errors
    /// [`Stop::Loop`] if the term is proved to have none, or the limit that was met.
    pub fn nf(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.nf_beside(term, Rival::default())
    }

    pub(crate) fn nf_beside(&mut self, term: Term<'p>, rival: Rival<'p>) -> Result<Term<'p>, Stop> {
        self.stats = Stats::default();
        if term.is_normal() {
            return Ok(term);
        }
        // The machine runs closed terms, so loose indices get binders that the result then sheds.
        let (pool, loose) = (self.pool, term.loose_bound());
        let limits = self.limits.started();
        let mut meter = Meter::new(limits.clone());
        let closed =
            (0..loose).try_fold(term, |body, _| meter.tick(|| pool.footprint()).map(|()| pool.abs(body)))?;
        let program = compile::compile(Calculus::new(pool, limits), &[closed])?;
        let mut runtime = Runtime::new(pool, program, meter);
        runtime.rival = rival;
        let normal = runtime.read_back(code::static_object(0));
        self.stats = runtime.stats();
        Ok((0..loose).fold(normal?, |term, _| term.body().unwrap_or(term)))
    }

    /// What the last call spent.
    pub fn stats(&self) -> Stats {
        self.stats
    }
}
