//! The counted engine: memoized substitution in which an application carries a count.
//!
//! A *run* `fⁿ x` is one function applied n times in a row, as in the body of a Church numeral. Here it is one
//! [node](store), so arithmetic on numerals costs about what arithmetic on their counts does. The [equations](forms)
//! are those of normal order with a few [shortcuts](contract), each of which is a sequence of β-steps:
//!
//! | Shortcut | Gives |
//! |---|---|
//! | Runs of one function merge | Addition |
//! | `(λy. gᵐ y)ⁿ x` is `gᵐⁿ x` | Multiplication |
//! | A run is applied from the inside, and its rounds are skipped by [induction] | Powers, subtraction, parity |
//! | Head steps that count a run down are skipped by the same induction | Comparison, division |
//! | A closed term is normalized early, as an [attempt] | Recursion that is memoized on values |
//!
//! The engine knows no definition, by name or by shape.

mod attempt;
mod contract;
mod convert;
mod count;
mod forms;
mod induction;
mod store;
mod substitution;

use crate::budget::{Limits, Meter, Progress, Stop, Turns};
use crate::memo::{Dense, Exact, Lossy, Metered, Recursion, Table, fix};
use crate::term::{Pool, Term};
use attempt::{Ending, Epoch};
pub use convert::Spelling;
use forms::Nf;
use store::{Node, Store, Times, Top};
use substitution::Reindex;

/// A result of up to this many nodes is written out, which takes about a millisecond.
const MODEST_SIZE: u32 = 1 << 16;
/// The limits are checked, and the rival has a turn, each time that the work has grown by one part in this many. Longer
/// turns make better use of the processor's cache. They last from about a tenth of a millisecond to two.
const WORK_PER_TURN: u64 = 8;
const SHORTEST_TURN: u64 = 1 << 10;
const LONGEST_TURN: u64 = 1 << 14;
/// The table of substitutions starts small, since most runs are short, and may grow to about a hundred megabytes.
const FIRST_LINES: usize = 1 << 10;
const MOST_LINES: usize = 1 << 22;

pub struct Counted<'a> {
    store: Store,
    pub meter: Meter,
    reindexed: Lossy<Reindex, Node>,
    weak_heads: Dense<Node>,
    normals: Dense<Node>,
    epoch: Epoch,
    /// How many unknowns the inductions in progress have taken.
    unknowns: usize,
    turns: Turns<'a>,
    /// What is being given up, while [`Stop::TurnOver`] is on its way out.
    ending: Ending,
    /// The work at which the limits are next checked.
    next_check: u64,
}

impl<'a> Counted<'a> {
    pub fn new(limits: Limits) -> Self {
        let mut reindexed = Lossy::new(FIRST_LINES);
        reindexed.allow_growth(MOST_LINES);
        Self {
            store: Store::new(),
            meter: Meter::new(limits),
            reindexed,
            weak_heads: Dense::default(),
            normals: Dense::default(),
            epoch: Epoch::default(),
            unknowns: 0,
            turns: Turns::default(),
            ending: Ending::Attempt,
            next_check: SHORTEST_TURN,
        }
    }

    pub fn with_turns(self, turns: Turns<'a>) -> Self {
        Self { turns, ..self }
    }

    /// The folded normal form of `term`.
    pub fn normalize<'p>(&mut self, pool: Pool<'p>, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let root = self.import(term)?;
        loop {
            self.epoch = self.epoch.next(self.store.work);
            match fix(self, Nf(root)) {
                Err(Stop::TurnOver) if self.ending == Ending::Attempt => {
                    if self.epoch.needs_too_large_a_count() {
                        return Err(Stop::Count);
                    }
                    self.weak_heads = Dense::default();
                }
                normal => {
                    // What follows is no part of the race, and has no deadline.
                    self.turns = Turns::default();
                    self.epoch = Epoch::default();
                    return self.export_result(normal?, pool);
                }
            }
        }
    }

    fn export_result<'p>(&mut self, normal: Node, pool: Pool<'p>) -> Result<Term<'p>, Stop> {
        let is_modest = self.size(normal)? <= MODEST_SIZE.into();
        self.export(normal, pool, if is_modest { Spelling::WrittenOut } else { Spelling::Folded })
    }

    /// Gives up an epoch or an attempt that is over. Now and then it checks the limits.
    #[inline]
    fn check_deadlines(&mut self) -> Result<(), Stop> {
        if self.store.work > self.next_check {
            self.check_limits()?;
        }
        if self.epoch.is_due(self.store.work) { Err(self.give_up(Ending::Attempt)) } else { Ok(()) }
    }

    #[cold]
    fn check_limits(&mut self) -> Result<(), Stop> {
        let Store { work, last_growth, .. } = self.store;
        let bytes = self.footprint() - self.turns.bytes + self.meter.stack_bytes;
        self.next_check = work + (work / WORK_PER_TURN).clamp(SHORTEST_TURN, LONGEST_TURN);
        if self.turns.is_due(work) {
            self.turns
                .give(Progress { work, bytes, last_growth })
                .inspect_err(|_| self.ending = Ending::Run)?;
        }
        self.meter.check(self.footprint())
    }

    /// Counts a β-step or a shortcut.
    fn step(&mut self) -> Result<(), Stop> {
        self.store.work += 1;
        self.check_deadlines()?;
        self.meter.spend(1)
    }

    /// `root` with every η-redex contracted.
    fn eta(&mut self, root: Node) -> Result<Node, Stop> {
        Recursion::new(self, &mut Exact::default(), &mut |_| None, &|eta, node| match eta
            .state
            .store
            .top(node)
        {
            Top::Var(_) | Top::Free(_) => Ok(node),
            Top::Abs(body) => {
                let body = eta.call(body)?;
                let counted = &mut *eta.state;
                if let Top::Run { function, times: Times::ONCE, argument } = counted.store.top(body)
                    && counted.store.top(argument) == Top::Var(0)
                    && let Some(function) = counted.unbind(function)?
                {
                    return Ok(function);
                }
                Ok(counted.store.make(Top::Abs(body)))
            }
            Top::Run { function, times, argument } => {
                let function = eta.call(function)?;
                let argument = eta.call(argument)?;
                eta.state.store.run(function, times, argument)
            }
        })
        .call(root)
    }
}

impl Metered for Counted<'_> {
    #[inline]
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    fn footprint(&self) -> usize {
        let dense = [&self.weak_heads, &self.normals].map(Table::<Node, _>::footprint);
        self.turns.bytes
            + self.store.footprint()
            + self.reindexed.footprint()
            + self.epoch.footprint()
            + dense.iter().sum::<usize>()
    }
}

/// `term` with its runs in another spelling.
pub fn respell<'p>(
    pool: Pool<'p>,
    term: Term<'p>,
    spelling: Spelling,
    limits: &Limits,
) -> Result<Term<'p>, Stop> {
    let mut counted = Counted::new(limits.clone());
    let root = counted.import(term)?;
    counted.export(root, pool, spelling)
}

/// A normal form in the one spelling that this engine gives it, whichever engine has found it.
pub fn in_usual_spelling<'p>(pool: Pool<'p>, normal: Term<'p>, limits: &Limits) -> Result<Term<'p>, Stop> {
    if normal.is_normal() && normal.capped_size() <= MODEST_SIZE {
        return Ok(normal);
    }
    let mut counted = Counted::new(limits.clone());
    let root = counted.import(normal)?;
    counted.export_result(root, pool)
}

/// The normal form that a folded one stands for.
pub fn write_out<'p>(pool: Pool<'p>, term: Term<'p>, limits: &Limits) -> Result<Term<'p>, Stop> {
    if term.has_folded_numeral() { respell(pool, term, Spelling::WrittenOut, limits) } else { Ok(term) }
}

/// Whether two terms are the same once their runs are written out.
pub fn are_same([one, other]: [Term<'_>; 2], limits: &Limits) -> Result<bool, Stop> {
    if one == other || !(one.has_folded_numeral() || other.has_folded_numeral()) {
        return Ok(one == other);
    }
    let mut counted = Counted::new(limits.clone());
    Ok(counted.import(one)? == counted.import(other)?)
}

/// The η-normal form of a term that may have folded runs.
pub fn eta<'p>(pool: Pool<'p>, term: Term<'p>, limits: &Limits) -> Result<Term<'p>, Stop> {
    if !term.has_folded_numeral() {
        return crate::reduce::Reducer::new(pool).with_limits(limits.clone()).eta(term);
    }
    let mut counted = Counted::new(limits.clone());
    let root = counted.import(term)?;
    let contracted = counted.eta(root)?;
    counted.export_result(contracted, pool)
}
