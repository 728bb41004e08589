//! An engine and the [prover](crate::Prover) together: forms, Böhm trees, and equality.

mod boehm;
mod equal;

use std::cell::RefCell;
use std::rc::Rc;

use crate::budget::{Limits, Meter, Rival, Slice, Stats, Stop};
use crate::counted::{self, Counted, Progress};
use crate::diverge::ProofSearch;
use crate::machine::Machine;
use crate::memo::Metered;
use crate::reduce::{Calculus, Form};
use crate::term::{Pool, Term};
pub(crate) use boehm::{BOTTOM, ELLIPSIS, boehm_tree};
pub(crate) use equal::Comparison;

/// What finds normal forms. They all find the same ones.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The [`Machine`], with turns for `Counted`. Head forms fall to `Subst`, which leaves arguments untouched.
    #[default]
    Machine,
    /// The memoizing [`Reducer`](crate::Reducer).
    Subst,
    /// The reducer with no tables.
    Plain,
    /// Memoized substitution in which an application carries a count, so that a Church numeral of any size is a few
    /// nodes. Head forms fall to `Subst`.
    Counted,
}

/// Starting the machine takes longer than reducing a term this small for this many steps.
const SMALL_TERM: u32 = 200;
const FEW_STEPS: u64 = 40;

/// The prover's first turn comes after this many steps of a run, and each later one when the run has doubled.
const FIRST_TURN: u64 = 4096;

/// At each turn the prover gets a few steps, and a share that is meant to be about 1% of the run's time. That time is
/// estimated from the steps that the run has taken and the memory that it has filled, since the steps of a term that
/// grows for ever are far slower than others. The clock would give another verdict on another computer.
const LEAST_TURN: u64 = 32;
const STEPS_PER_PROVER_STEP: u64 = 2048;
const BYTES_PER_PROVER_STEP: usize = 4096;

/// The prover gets this many steps when a limit is about to be reported. A short turn comes first, since that is
/// enough for most terms, and gives each of the prover's depths a chance.
const LAST_TURN: u64 = 50_000;
const LAST_TURN_PER_SHORT_TURN: u64 = 32;

/// Reduces terms, and tries meanwhile to prove that they diverge. This is what the command does.
///
/// The proof gets a small share of a run that goes on long, and a last try when the run meets its limit on steps
/// or on memory. It ends the run with [`Stop::Diverges`].
///
/// ```
/// use lamnorm::{Form, Normalizer, Pool, Stop};
///
/// Pool::scope(|pool| {
///     let mut normalizer = Normalizer::new(pool);
///     let [from, unrolled] = ["from z", "cons z (from (s z))"]
///         .map(|term| pool.parse(&format!("let from = \\n. cons n (from (s n)) in {term}")).unwrap());
///     assert_eq!(normalizer.reduce(Form::Nf, from), Err(Stop::Diverges));
///     assert_eq!(normalizer.boehm_tree(from, 2).unwrap().to_string(), "cons z (cons … …)");
///     assert_eq!(normalizer.equal(from, unrolled), Ok(true));
/// });
/// ```
#[derive(Debug)]
pub struct Normalizer<'p> {
    pool: Pool<'p>,
    engine: Engine,
    eta: bool,
    limits: Limits,
    stats: Stats,
    /// For small terms. It remembers no reduction, so the steps that a term takes depend on that term alone.
    quick: Calculus<'p>,
}

impl<'p> Normalizer<'p> {
    /// A normalizer on the machine, with the default [`Limits`].
    pub fn new(pool: Pool<'p>) -> Self {
        let quick = Calculus::without_reductions(pool);
        Self {
            pool,
            engine: Engine::Machine,
            eta: false,
            limits: Limits::default(),
            stats: Stats::default(),
            quick,
        }
    }

    /// Sets what finds normal forms.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Sets whether results are η-reduced, and terms are compared up to η.
    #[must_use]
    pub fn with_eta(self, eta: bool) -> Self {
        Self { eta, ..self }
    }

    /// Sets what each later call may spend.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// What the last call spent, apart from the prover.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    /// This form of `term`.
    ///
    /// # Errors
    /// [`Stop::Loop`] or [`Stop::Diverges`] if it is proved to have none, or the limit that was met.
    pub fn reduce(&mut self, form: Form, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.stats = Stats::default();
        let limits = self.limits.started();
        let result = self.reduce_beside(form, term, &limits, None)?;
        if form == Form::Nf { counted::write_out(self.pool, result, &limits) } else { Ok(result) }
    }

    /// The same, but long runs in a normal form may be [folded](counted::Spelling).
    pub(crate) fn reduce_folded(&mut self, form: Form, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.stats = Stats::default();
        self.reduce_beside(form, term, &self.limits.started(), None)
    }

    /// The same within `limits`. `other` gets a turn whenever the prover does.
    fn reduce_beside(
        &mut self,
        form: Form,
        term: Term<'p>,
        limits: &Limits,
        other: Option<Turn<'p>>,
    ) -> Result<Term<'p>, Stop> {
        let result = match self.reduce_if_small(form, term, limits) {
            Some(normal) => normal,
            None => self.race(form, term, limits, other)?,
        };
        if self.eta { counted::eta(self.pool, result, limits) } else { Ok(result) }
    }

    fn reduce_if_small(&mut self, form: Form, term: Term<'p>, limits: &Limits) -> Option<Term<'p>> {
        if term.is_normal() {
            return Some(term);
        }
        if (self.engine, form) != (Engine::Machine, Form::Nf)
            || term.capped_size() > SMALL_TERM
            || term.has_binder_names()
        {
            return None;
        }
        self.quick.meter = Meter::new(limits.clone());
        let normal = Slice::steps(FEW_STEPS).run(&mut self.quick, |quick| quick.nf(term)).ok()??;
        self.stats = self.stats.then(self.quick.meter.stats());
        Some(normal)
    }

    fn race(
        &mut self,
        form: Form,
        term: Term<'p>,
        limits: &Limits,
        other: Option<Turn<'p>>,
    ) -> Result<Term<'p>, Stop> {
        let turn = prover_turn(self.pool, form, term, limits, other);
        let mut rival = rival(&turn, self.pool.footprint());
        let (result, stats) = match (self.engine, form) {
            (Engine::Machine, Form::Nf) => {
                let mut machine = Machine::new(self.pool);
                (machine.folded_nf(term, rival, limits), machine.stats())
            }
            (Engine::Counted, Form::Nf) => {
                let mut prover = |progress: Progress| {
                    if rival.is_due(progress.work) {
                        rival.take_turn(progress.work, self.pool.footprint() + progress.bytes)?;
                    }
                    Ok(self.pool.footprint())
                };
                let mut counted = Counted::new(limits.clone()).with_rival(&mut prover);
                (counted.normalize(self.pool, term), counted.meter.stats())
            }
            _ => {
                let mut calculus =
                    Calculus::with_tables(self.pool, limits.clone(), self.engine != Engine::Plain);
                calculus.rival = rival;
                (calculus.reduce(form, term), calculus.meter.stats())
            }
        };
        self.stats = self.stats.then(stats);
        last_turn(result, &turn, LAST_TURN)
    }
}

/// Work beside a run, given the steps that it may take and the bytes that the run holds. It can end the run.
type Turn<'p> = Rc<dyn Fn(u64, usize) -> Result<(), Stop> + 'p>;

fn prover_turn<'p>(
    pool: Pool<'p>,
    form: Form,
    term: Term<'p>,
    limits: &Limits,
    other: Option<Turn<'p>>,
) -> Turn<'p> {
    let attempt = RefCell::new(ProofSearch::new(pool, form, term));
    let limits = limits.clone();
    Rc::new(move |steps, held| {
        let slice = Slice::aside(steps).holding(held.saturating_sub(pool.footprint()));
        if slice.run(&mut Meter::new(limits.clone()), |meter| attempt.borrow_mut().work(meter))? == Some(true)
        {
            return Err(Stop::Diverges);
        }
        other.as_ref().map_or(Ok(()), |other| other(steps, held))
    })
}

/// Gives `turn` its share of a run that starts now, with `bytes_before` in use.
fn rival<'p>(turn: &Turn<'p>, bytes_before: usize) -> Rival<'p> {
    let turn = Rc::clone(turn);
    Rival::new(FIRST_TURN, move |steps, held| {
        let for_memory = held.saturating_sub(bytes_before) / BYTES_PER_PROVER_STEP;
        turn(LEAST_TURN + steps / STEPS_PER_PROVER_STEP + for_memory as u64, held)
    })
}

/// Gives `turn` this many steps before a limit is reported.
fn last_turn<'p>(result: Result<Term<'p>, Stop>, turn: &Turn<'p>, steps: u64) -> Result<Term<'p>, Stop> {
    match result {
        Err(stop @ (Stop::Steps | Stop::Memory)) => {
            turn(steps / LAST_TURN_PER_SHORT_TURN, 0).and_then(|()| turn(steps, 0)).and(Err(stop))
        }
        result => result,
    }
}

/// The head form of `term` by `calculus`, or `None` if it is proved to have none. The prover gets `last_steps`
/// before a limit is reported.
fn head_form<'p>(
    calculus: &mut Calculus<'p>,
    term: Term<'p>,
    last_steps: u64,
) -> Result<Option<Term<'p>>, Stop> {
    let turn = prover_turn(calculus.pool, Form::Hnf, term, calculus.meter.limits(), None);
    calculus.rival = rival(&turn, calculus.footprint()).after(calculus.meter.stats().steps);
    let result = calculus.reduce(Form::Hnf, term);
    calculus.rival = Rival::default();
    match last_turn(result, &turn, last_steps) {
        Err(stop) if stop.is_proof() => Ok(None),
        result => result.map(Some),
    }
}
