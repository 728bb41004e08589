//! The type of a result, whose long runs need not be written out.

use num_bigint::BigUint;

use super::{Counted, Spelling};
use crate::budget::{Limits, Meter, Stop};
use crate::term::{Name, Pool, Term, View};

/// A term that may hold [runs](crate::term::Run). It answers every question as the written-out term would.
///
/// It has no `==`, since one term has many spellings: see [`Self::is_same`].
#[derive(Clone, Copy, Debug)]
pub struct CompactTerm<'p>(Term<'p>);

impl<'p> From<Term<'p>> for CompactTerm<'p> {
    fn from(term: Term<'p>) -> Self {
        Self(term)
    }
}

impl<'p> CompactTerm<'p> {
    /// The term, if it has no runs.
    pub fn as_plain(self) -> Option<Term<'p>> {
        (!self.0.has_runs()).then_some(self.0)
    }

    /// The term as it is spelled, to be stored or given to an engine.
    pub fn with_runs(self) -> Term<'p> {
        self.0
    }

    /// The nodes of the written-out tree.
    pub fn size(self, meter: &mut Meter) -> Result<BigUint, Stop> {
        self.0.size_within(meter)
    }

    /// The sum of the `weight` of each node of the written-out tree. All applications must have one weight.
    pub fn sum(self, meter: &mut Meter, weight: impl Fn(View<'p>) -> u64) -> Result<BigUint, Stop> {
        self.0.sum_within(meter, |_| None, weight)
    }

    /// Its free variables and literals.
    pub fn free_names(self) -> impl Iterator<Item = Name<'p>> {
        self.0.free_names().into_iter().filter(|name| name.as_owned().as_count().is_none())
    }

    /// Whether it has no β-redex.
    pub fn is_normal(self) -> bool {
        let repeats_abstraction = |part: Term<'p>| part.as_run().is_some_and(|run| run.function.is_abs());
        self.0.is_normal()
            || !(self.0.has_written_redex() || self.0.distinct(Term::has_runs).any(repeats_abstraction))
    }

    /// Whether the two are one term.
    pub fn is_same(self, other: Self, limits: &Limits) -> Result<bool, Stop> {
        if self.0 == other.0 || !(self.0.has_runs() || other.0.has_runs()) {
            return Ok(self.0 == other.0);
        }
        let mut counted = Counted::new(limits.clone());
        Ok(counted.import(self.0)? == counted.import(other.0)?)
    }

    /// The written-out term. One that cannot fit in memory is refused before any of it is written.
    pub fn written_out(self, pool: Pool<'p>, limits: &Limits) -> Result<Term<'p>, Stop> {
        self.as_plain().map_or_else(|| self.spelled(pool, Spelling::WrittenOut, limits), Ok)
    }

    /// The term in `pool`, which may be another, in a spelling that does not depend on the one that it has.
    pub fn spelled<'q>(self, pool: Pool<'q>, spelling: Spelling, limits: &Limits) -> Result<Term<'q>, Stop> {
        let mut counted = Counted::new(limits.clone());
        let root = counted.import(self.0)?;
        counted.export(root, pool, spelling)
    }

    /// The term with no runs in `pool`, where each run of at least `least` is `N f x` and `numeral` gives the leaf for N.
    pub fn with_digits<'q>(
        self,
        pool: Pool<'q>,
        least: u32,
        limits: &Limits,
        numeral: impl Fn(&str) -> Term<'q>,
    ) -> Result<Term<'q>, Stop> {
        let term = self.spelled(pool, Spelling::RunsFrom(least), limits)?;
        pool.with_counts_as(term, &mut Meter::new(limits.clone()), |count| numeral(&count.to_string()))
    }
}
