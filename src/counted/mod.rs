//! The counted engine: memoized substitution in which an application carries a count.
//!
//! A *run* `fⁿ x` is one function applied n times in a row, as in the body of a Church numeral. Here it is one
//! [node](store), so arithmetic on numerals costs about what arithmetic on their counts does. The [equations](forms)
//! are those of normal order with a few [shortcuts](contract), each of which gives a β-equal term:
//!
//! | Shortcut | Gives |
//! |---|---|
//! | Runs of one function merge | Addition |
//! | `(λy. gᵐ y)ⁿ x` is `gᵐⁿ x` | Multiplication |
//! | A run is applied from the inside, and its rounds are skipped by [induction](iteration) | Powers, subtraction, parity |
//! | Calls whose counts change steadily are skipped by the same [induction](recursion) | Recursion, comparison, division |
//! | A closed term is normalized early, as an [attempt] | Recursion that is memoized on values |
//!
//! The engine knows no definition, by name or by shape.
//!
//! Its store is its own, and is freed with the run. Since equal terms have one normal form, only speed and termination
//! are at stake in its heuristics. Its result is a [`CompactTerm`], in which the long runs are still counts.

mod attempt;
mod compact;
mod conditions;
mod contract;
mod convert;
mod count;
mod epoch;
mod forms;
mod induction;
mod iteration;
mod recursion;
mod store;
mod substitution;

use std::rc::Rc;

use crate::budget::{Limits, Meter, Progress, Stop, Turns};
use crate::memo::{Dense, Lossy, Metered, ShardedMap, Table, fix};
use crate::term::{Pool, Term, folding_size, least_count};
use attempt::Ending;
pub use compact::CompactTerm;
pub use convert::Spelling;
use epoch::Epoch;
use forms::Nf;
use iteration::Law;
use recursion::Calls;
use store::{Node, Shape, Store};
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
    /// The laws of iterations, by the function and the two values that suggested each.
    laws: ShardedMap<[Node; 3], Rc<Law>>,
    calls: ShardedMap<Shape, Calls>,
    wasted_on_calls: u64,
    may_skip_calls: bool,
    has_skipped_calls: bool,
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
            laws: ShardedMap::default(),
            calls: ShardedMap::default(),
            wasted_on_calls: 0,
            may_skip_calls: true,
            has_skipped_calls: false,
            turns: Turns::default(),
            ending: Ending::Attempt,
            next_check: SHORTEST_TURN,
        }
    }

    pub fn with_turns(self, turns: Turns<'a>) -> Self {
        Self { turns, ..self }
    }

    /// The normal form of `term`.
    pub fn normalize<'p>(&mut self, pool: Pool<'p>, term: Term<'p>) -> Result<CompactTerm<'p>, Stop> {
        let root = self.import_reduct(term)?;
        loop {
            self.epoch = self.epoch.next(self.store.work);
            self.calls.clear();
            match fix(self, Nf(root)) {
                Err(Stop::TurnOver) if self.ending == Ending::Attempt => {
                    if self.epoch.needs_too_large_a_count() {
                        return Err(Stop::Count);
                    }
                    self.weak_heads = Dense::default();
                }
                // A skip of calls gives an equal term but no reduct, so coming back to a term after one proves nothing.
                // The normal forms that were found stay right.
                Err(Stop::Loop) if self.has_skipped_calls && self.may_skip_calls => {
                    self.may_skip_calls = false;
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

    fn export_result<'p>(&mut self, normal: Node, pool: Pool<'p>) -> Result<CompactTerm<'p>, Stop> {
        let term = self.export(normal, pool, Spelling::RunsFrom(least_count()))?;
        if term.has_runs() && term.size_within(&mut self.meter)? <= folding_size(MODEST_SIZE).into() {
            return Ok(self.export(normal, pool, Spelling::WrittenOut)?.into());
        }
        Ok(term.into())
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
        let Store { work, skipped, .. } = self.store;
        let bytes = self.footprint() - self.turns.bytes + self.meter.stack_bytes;
        self.next_check = work + (work / WORK_PER_TURN).clamp(SHORTEST_TURN, LONGEST_TURN);
        if self.turns.is_due(work) {
            self.turns.give(Progress { work, bytes, skipped }).inspect_err(|_| self.ending = Ending::Run)?;
        }
        self.meter.check(self.footprint())
    }

    /// Counts a β-step or a shortcut.
    fn step(&mut self) -> Result<(), Stop> {
        self.store.work += 1;
        self.check_deadlines()?;
        self.meter.spend(1)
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
            + self.calls.footprint()
            + self.laws.footprint()
            + self.laws.len() * size_of::<Law>()
            + dense.iter().sum::<usize>()
    }
}
