//! Proving that a term has no normal form, or no head form.
//!
//! The term is evaluated over closures that are cut off below some depth. There are finitely many of those, so
//! the evaluation ends, and every real run is among the runs that it follows. If none of them gets to the form,
//! the term has none.
//!
//! Evaluation is by name, with one change. A variable does not capture its argument but an address, which is that
//! argument cut off below some depth, and a table lists every argument that has been given that address. Evaluating a
//! variable means evaluating each of those. There are finitely many addresses, so there are finitely many closures, and
//! the rules in [`analysis`] have a least fixpoint that can be computed.
//!
//! It is sound for this reason. Say that an abstract closure *stands for* a real one if they have the same term, and
//! for each variable, either both have no value for it or some argument listed at its address stands for the real
//! argument. The table only grows, so this stays true once it is. Take any finite normal-order evaluation of a real
//! closure, to a weak head form or on to the form that is wanted, and an abstract closure that stands for it and has
//! been asked about. By induction on that evaluation, each of its steps is matched by one of the rules, so the fixpoint
//! has a value that stands for the real value, or has the fact that the form is reached. Normal order finds a form
//! whenever there is one. So if the fixpoint lacks that fact for the whole term, the term has no such form.
//!
//! Nothing here depends on how addresses are chosen, which decides only how much is proved. Twelve choices are tried in
//! turn. Some also keep the set of terms that occur in the part that is cut off. That is what proves the factorial,
//! whose chains of `pred` look alike to any depth and differ only in the function at the bottom.

mod analysis;
mod closures;

use crate::budget::{Limits, Meter, Slice, Stop};
use crate::reduce::Form;
use crate::term::{Pool, Term};
use analysis::{Analysis, Precision};
use closures::LooseIndices;

/// The depths to try, in order, each with whether it keeps fingerprints. The first settles nine in ten small terms.
const PRECISIONS: [(u32, bool); 12] = [
    (1, false),
    (2, false),
    (1, true),
    (3, false),
    (2, true),
    (4, false),
    (3, true),
    (5, false),
    (6, false),
    (4, true),
    (8, false),
    (12, false),
];

/// The steps of the first round of [`Prover::proves_no`]. Rounds double, so a small start wastes little.
const FIRST_ROUND: u64 = 1 << 10;

/// An analysis is not started with fewer steps than this, since it could hardly finish.
const LEAST_STEPS: u64 = 16;

/// An analysis leaves the steps divided by this to the later precisions. A greater precision tells more closures
/// apart, which can make it the cheaper one.
const RESERVE_DIVISOR: u64 = 3;

/// Proves that terms diverge. It is sound but not complete: some divergent terms get no proof.
///
/// ```
/// use lamnorm::{Form, Pool, Prover};
///
/// Pool::scope(|pool| {
///     let prover = Prover::new(pool);
///     let counting = pool.parse("let from = \\n. cons n (from (succ n)) in from zero").unwrap();
///     assert_eq!(prover.proves_no(Form::Nf, counting), Ok(true));
///     assert_eq!(prover.proves_no(Form::Hnf, counting), Ok(false));
/// });
/// ```
#[derive(Clone, Debug)]
pub struct Prover<'p> {
    pool: Pool<'p>,
    limits: Limits,
}

impl<'p> Prover<'p> {
    /// A prover with the default [`Limits`].
    pub fn new(pool: Pool<'p>) -> Self {
        Self { pool, limits: Limits::default() }
    }

    /// Sets what each later call may spend. A step is one fact about a closure.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// Whether `term` is proved to have no such form. `false` means only that this method has no proof.
    /// The term may have free names and loose indices.
    ///
    /// # Errors
    /// The limit that was met before it could tell.
    pub fn proves_no(&self, form: Form, term: Term<'p>) -> Result<bool, Stop> {
        if form == Form::Unreduced {
            return Ok(false);
        }
        let mut meter = Meter::new(self.limits.clone());
        let mut search = ProofSearch::new(self.pool, form, term);
        let mut round = FIRST_ROUND;
        while !search.has_given_up() {
            let is_last = round >= meter.steps_left();
            if Slice::steps(round).run(&mut meter, |meter| search.work(meter))? == Some(true) {
                return Ok(true);
            }
            if is_last && !search.has_given_up() {
                return Err(Stop::Steps);
            }
            round = round.saturating_mul(2);
        }
        Ok(false)
    }
}

/// The search for one proof, which can be given its work a piece at a time.
#[derive(Debug)]
pub(crate) struct ProofSearch<'p> {
    pool: Pool<'p>,
    form: Form,
    term: Term<'p>,
    /// The precisions whose analysis has not yet run to its end.
    open: Vec<Precision>,
    loose: LooseIndices<'p>,
}

impl<'p> ProofSearch<'p> {
    pub fn new(pool: Pool<'p>, form: Form, term: Term<'p>) -> Self {
        let precisions =
            PRECISIONS.iter().map(|&(depth, keeps_fingerprints)| Precision { depth, keeps_fingerprints });
        let open = if term.is_normal() { Vec::new() } else { precisions.collect() };
        Self { pool, form, term, open, loose: LooseIndices::default() }
    }

    pub fn has_given_up(&self) -> bool {
        self.open.is_empty()
    }

    /// Looks for the proof with the steps that `meter` has left, and returns whether it has one. A precision that is not
    /// finished starts again the next time, so each piece of work should be larger than the last.
    pub fn work(&mut self, meter: &mut Meter) -> Result<bool, Stop> {
        if !self.open.is_empty() {
            self.term = self.pool.without_counts(self.term, meter)?;
        }
        let mut next = 0;
        while let Some(&precision) = self.open.get(next).filter(|_| meter.steps_left() >= LEAST_STEPS) {
            let share = meter.steps_left() - meter.steps_left() / RESERVE_DIVISOR;
            let may_reach_form = Slice::steps(share).holding(self.pool.footprint()).run(meter, |meter| {
                Analysis::new(self.form, precision, &mut self.loose, meter).may_reach_form(self.term)
            })?;
            match may_reach_form {
                Some(false) => return Ok(true),
                Some(true) => _ = self.open.remove(next),
                None => next += 1,
            }
        }
        Ok(false)
    }
}
