//! The work beside a reduction that may show it to be in vain: a proof that it diverges, or the end of the comparison
//! that it is for.
//!
//! The prover gets a turn each time that a run has doubled. The turn's length follows from the run's steps and memory,
//! and not from the clock, so that a verdict is the same on every computer. Comparing two terms looks for normal forms
//! first, and its search among head forms gets the same turns.

use std::cell::RefCell;
use std::rc::Rc;

use super::equal::search;
use crate::budget::{Limits, Meter, Metered, Progress, Rival, Slice, Stop, Turn, Turns};
use crate::diverge::ProofSearch;
use crate::reduce::{Calculus, Form};
use crate::term::{Pool, Term};

/// The first turn comes after this many steps of a run, and each later one when the run has doubled.
const FIRST_TURN: u64 = 4096;

/// At each turn the prover gets a few steps, and a share that is meant to be about 1% of the run's time. That time is
/// estimated from the steps that the run has taken and the memory that it has filled, since the steps of a term that
/// grows for ever are far slower than others.
const LEAST_TURN: u64 = 32;
const STEPS_PER_PROVER_STEP: u64 = 2048;
const BYTES_PER_PROVER_STEP: usize = 4096;

/// The prover gets this many steps when a limit is about to be reported. A short turn comes first, since that is
/// enough for most terms, and gives each of the prover's depths a chance.
pub const LAST_TURN: u64 = 50_000;
const LAST_TURN_PER_SHORT_TURN: u64 = 32;

/// A comparison that is waiting for a normal form, and that a search among head forms may end sooner.
pub struct Question<'p> {
    pub terms: [Term<'p>; 2],
    pub eta: bool,
    /// Once this is known, the run ends with [`Stop::TurnOver`].
    pub is_equal: Option<bool>,
}

/// The rival of a reduction.
pub struct ProverTurns<'p> {
    pool: Pool<'p>,
    limits: Limits,
    proof: ProofSearch<'p>,
    question: Option<Rc<RefCell<Question<'p>>>>,
    /// The run's steps, and the bytes in use, when it began.
    first_step: u64,
    first_bytes: usize,
}

impl<'p> ProverTurns<'p> {
    /// The rival of a run that is to find this `form` of `term`.
    pub fn new(pool: Pool<'p>, form: Form, term: Term<'p>, limits: &Limits) -> Self {
        Self {
            pool,
            limits: limits.clone(),
            proof: ProofSearch::new(pool, form, term),
            question: None,
            first_step: 0,
            first_bytes: pool.footprint(),
        }
    }

    pub fn with_question(self, question: Option<&Rc<RefCell<Question<'p>>>>) -> Self {
        Self { question: question.cloned(), ..self }
    }

    /// Does `run`, which is to give this rival its turns. It also gets `last_steps` before a limit is reported.
    pub fn beside<Value>(
        self,
        last_steps: u64,
        run: impl FnOnce(Turns<'p>) -> Result<Value, Stop>,
    ) -> Result<Value, Stop> {
        let due = self.first_step.saturating_add(FIRST_TURN);
        let shared = Rc::new(RefCell::new(self));
        let result = run(Turns::new(&shared, due));
        if matches!(result, Err(Stop::Steps | Stop::Memory)) {
            for steps in [last_steps / LAST_TURN_PER_SHORT_TURN, last_steps] {
                if shared.borrow_mut().work(steps, 0)? {
                    return Err(Stop::TurnOver);
                }
            }
        }
        result
    }

    /// Gives so many `steps` to the proof and to the question, while the run holds `bytes`. Says whether the question
    /// is answered.
    fn work(&mut self, steps: u64, bytes: usize) -> Result<bool, Stop> {
        let slice = Slice::aside(steps).holding(bytes);
        if slice.run(&mut Meter::new(self.limits.clone()), |meter| self.proof.work(meter))? == Some(true) {
            return Err(Stop::Diverges);
        }
        let Some(mut question) = self.question.as_deref().map(RefCell::borrow_mut) else { return Ok(false) };
        match slice.within(&self.limits, |limits| search(self.pool, question.terms, question.eta, &limits).0)
        {
            Ok(difference) => question.is_equal = difference.map(|difference| difference.is_none()),
            Err(Stop::Undecided) => {}
            Err(stop) => return Err(stop),
        }
        Ok(question.is_equal.is_some())
    }
}

impl Rival for ProverTurns<'_> {
    fn take_turn(&mut self, run: Progress) -> Result<Turn, Stop> {
        let steps = run.work - self.first_step;
        let filled = (self.pool.footprint() + run.bytes).saturating_sub(self.first_bytes);
        let share = steps / STEPS_PER_PROVER_STEP + (filled / BYTES_PER_PROVER_STEP) as u64;
        if self.work(LEAST_TURN + share, run.bytes)? {
            return Ok(Turn::Kept);
        }
        Ok(Turn::Passed { until: run.work.saturating_add(steps), bytes: self.pool.footprint() })
    }
}

/// The head form of `term` by `calculus`, or `None` if it is proved to have none. The prover gets `last_steps`
/// before a limit is reported.
pub fn head_form<'p>(
    calculus: &mut Calculus<'p>,
    term: Term<'p>,
    last_steps: u64,
) -> Result<Option<Term<'p>>, Stop> {
    let prover = ProverTurns {
        first_step: calculus.meter.stats().steps,
        first_bytes: calculus.footprint(),
        ..ProverTurns::new(calculus.pool, Form::Hnf, term, calculus.meter.limits())
    };
    let head = prover.beside(last_steps, |turns| {
        calculus.turns = turns;
        let head = calculus.reduce(Form::Hnf, term);
        calculus.turns = Turns::default();
        head
    });
    match head {
        Err(stop) if stop.is_proof() => Ok(None),
        head => head.map(Some),
    }
}
