//! Limits on a computation, and the meter that holds it to them.

use std::rc::Rc;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::time::Duration;

use crate::system::clock::Instant;

/// Why a computation ended with no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, thiserror::Error)]
#[non_exhaustive]
pub enum Stop {
    /// It needs its own result. For a reduction, this proves that the form asked for does not exist.
    #[error("the computation needs its own result")]
    Loop,
    /// It used up [`Limits::steps`].
    #[error("the step limit was reached")]
    Steps,
    /// It used up [`Limits::time`].
    #[error("the time limit was reached")]
    Time,
    /// It used up [`Limits::memory`].
    #[error("the memory limit was reached")]
    Memory,
    /// [`Monitor::cancel`] was called.
    #[error("interrupted")]
    Cancelled,
    /// An index or an address outgrew its 32 bits. No limit can be raised to get past this.
    #[error("the computation outgrew its 32-bit indices")]
    Capacity,
    /// The [`Prover`](crate::Prover) has shown that the form asked for does not exist. Only a
    /// [`Normalizer`](crate::Normalizer) ends in this way.
    #[error("the reduction is proved never to end")]
    Diverges,
    /// Two terms have no normal form, and neither a common reduct nor a difference was found.
    #[error("the terms have no normal form, and neither a common reduct nor a difference was found")]
    Undecided,
    /// One function is applied so often that the count has over a million digits. No limit can be raised to get past
    /// this.
    #[error("a count passed the limit of a million digits")]
    Count,
}

impl Stop {
    /// Whether it proves that a term, with no rules, does not have the form that was asked for.
    pub fn is_proof(self) -> bool {
        matches!(self, Self::Loop | Self::Diverges)
    }
}

/// Lets another thread watch a computation and cancel it. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<Signals>);

#[derive(Debug, Default)]
struct Signals {
    cancelled: AtomicBool,
    steps: AtomicU64,
}

impl Monitor {
    /// Makes every computation under this monitor end with [`Stop::Cancelled`], until [`Self::reset`].
    pub fn cancel(&self) {
        self.0.cancelled.store(true, Relaxed);
    }

    /// Whether [`Self::cancel`] has been called since the last reset.
    pub fn is_cancelled(&self) -> bool {
        self.0.cancelled.load(Relaxed)
    }

    /// Lets computations run again.
    pub fn reset(&self) {
        self.0.cancelled.store(false, Relaxed);
    }

    /// The steps that the running computation last reported.
    pub fn steps(&self) -> u64 {
        self.0.steps.load(Relaxed)
    }
}

/// What one call may spend. The default is 2 GiB of memory, with no bound on steps or time.
///
/// ```
/// use lamnorm::{Limits, Pool, Reducer, Stop};
///
/// Pool::scope(|pool| {
///     let growing = pool.parse(r"let up = \n. up (succ n) in up zero").unwrap();
///     let mut reducer = Reducer::new(pool).with_limits(Limits::default().steps(1000));
///     assert_eq!(reducer.nf(growing), Err(Stop::Steps));
/// });
/// ```
#[derive(Clone, Debug)]
pub struct Limits {
    pub(crate) steps: Option<u64>,
    pub(crate) time: Option<Duration>,
    pub(crate) memory: usize,
    pub(crate) monitor: Option<Monitor>,
    /// When the clock began, if several calls share one.
    started: Option<Instant>,
    /// Bytes that count against the limit and that the engine cannot see, such as the source text.
    held: usize,
}

/// Enough for fifty million nodes, and little enough that a runaway term leaves a laptop usable.
const DEFAULT_MEMORY: usize = 2 << 30;

impl Default for Limits {
    fn default() -> Self {
        Self { steps: None, time: None, memory: DEFAULT_MEMORY, monitor: None, started: None, held: 0 }
    }
}

impl Limits {
    /// Bounds the steps: β-reductions and rule firings for terms, computed calls otherwise.
    #[must_use]
    pub fn steps(self, steps: impl Into<Option<u64>>) -> Self {
        Self { steps: steps.into(), ..self }
    }

    /// Bounds the wall-clock time.
    #[must_use]
    pub fn time(self, time: impl Into<Option<Duration>>) -> Self {
        Self { time: time.into(), ..self }
    }

    /// Bounds the bytes in nodes, tables and stacks, those left by earlier calls included.
    #[must_use]
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: bytes, ..self }
    }

    /// Reports progress to `monitor`, and stops when it is cancelled.
    #[must_use]
    pub fn monitor(self, monitor: Monitor) -> Self {
        Self { monitor: Some(monitor), ..self }
    }

    /// These limits with the clock running from now, for a task that takes several calls.
    pub(crate) fn started(&self) -> Self {
        Self { started: self.started.or_else(|| self.time.map(|_| Instant::now())), ..self.clone() }
    }

    /// These limits with `bytes` more already in use.
    pub(crate) fn holding(&self, bytes: usize) -> Self {
        Self { held: self.held + bytes, ..self.clone() }
    }

    pub(crate) fn held(&self) -> usize {
        self.held
    }

    /// These limits for work that is not reduction, and so takes no steps.
    pub(crate) fn without_steps(&self) -> Self {
        self.clone().steps(None)
    }
}

/// What a call spent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stats {
    /// Steps, as [`Limits::steps`] counts them.
    pub steps: u64,
    /// Results that were looked up and not computed again.
    pub hits: u64,
    /// The most bytes seen in use.
    pub memory: usize,
}

impl Stats {
    /// The cost of this call and then `next`.
    pub(crate) fn then(self, next: Self) -> Self {
        Self {
            steps: self.steps + next.steps,
            hits: self.hits + next.hits,
            memory: self.memory.max(next.memory),
        }
    }
}

/// Counts what a running call spends, and stops it at its [`Limits`].
#[derive(Debug)]
pub struct Meter {
    limits: Limits,
    deadline: Option<Instant>,
    max_steps: u64,
    pub(crate) stats: Stats,
    ticks: u32,
    pub(crate) stack_room: StackRoom,
    /// The bytes of stack that a deep recursion has allocated on the heap.
    pub(crate) stack_bytes: usize,
}

/// The addresses in the stack at which another level of a recursion is known to fit.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct StackRoom {
    lowest: usize,
    bytes: usize,
}

impl StackRoom {
    /// Stacks grow downward.
    pub fn below(address: usize, bytes: usize) -> Self {
        Self { lowest: address.saturating_sub(bytes), bytes: bytes + 1 }
    }

    pub fn is_empty(self) -> bool {
        self.bytes == 0
    }

    #[inline(always)]
    pub fn contains(self, address: usize) -> bool {
        address.wrapping_sub(self.lowest) < self.bytes
    }
}

/// Ticks between looks at the clock: rare enough to be free, and still far under a millisecond apart.
const TICKS_PER_CHECK: u32 = 1024;

/// How fast a recursion returns, as measured on deep substitutions.
const STACK_BYTES_PER_NANOSECOND: u64 = 3;

/// Below this many bytes, no structure can hold more nodes than 32 bits can number.
const ADDRESSABLE_BYTES: u64 = 128 << 30;

impl Default for Meter {
    fn default() -> Self {
        Self::new(Limits::default())
    }
}

impl Meter {
    /// Starts the clock.
    pub fn new(limits: Limits) -> Self {
        let deadline =
            limits.time.and_then(|time| limits.started.unwrap_or_else(Instant::now).checked_add(time));
        let max_steps = limits.steps.unwrap_or(u64::MAX);
        Self {
            limits,
            deadline,
            max_steps,
            stats: Stats::default(),
            ticks: 0,
            stack_room: StackRoom::default(),
            stack_bytes: 0,
        }
    }

    /// Runs `work` with no limits. It must be linear in what is already in memory, and unable to loop.
    pub(crate) fn unlimited<Output>(work: impl FnOnce(&mut Self) -> Result<Output, Stop>) -> Output {
        work(&mut Self::new(Limits::default().memory(usize::MAX)))
            .expect("nothing stops finite work that has no limits")
    }

    /// What has been spent so far.
    pub fn stats(&self) -> Stats {
        self.stats
    }

    pub(crate) fn limits(&self) -> &Limits {
        &self.limits
    }

    /// A meter for a part of this call that runs in other state. It goes on from this one, may take `steps` more,
    /// and counts `bytes` as in use. Its [`Self::stats`] are to be copied back.
    pub(crate) fn part(&self, steps: u64, bytes: usize) -> Self {
        let max_steps = self.stats.steps + steps.min(self.steps_left());
        Self { limits: self.limits.holding(bytes), max_steps, ..*self }
    }

    /// Goes on with the same call under limits that differ only in the bytes that are held elsewhere.
    pub(crate) fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
    }

    /// Begins a new call under the same limits.
    pub(crate) fn restart(&mut self) {
        *self = Self::new(self.limits.clone());
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: u64) -> Result<(), Stop> {
        if steps > self.steps_left() {
            return Err(Stop::Steps);
        }
        self.stats.steps += steps;
        Ok(())
    }

    /// Counts steps that have been taken already. If they are too many, it counts those that were allowed.
    #[inline]
    pub(crate) fn spend_all_allowed(&mut self, steps: u64) -> Result<(), Stop> {
        self.spend(steps).inspect_err(|_| self.stats.steps = self.max_steps)
    }

    #[inline]
    pub(crate) fn steps_left(&self) -> u64 {
        self.max_steps - self.stats.steps
    }

    /// Counts a small piece of work, and says whether a [`Self::check`] is due.
    #[inline]
    pub(crate) fn is_due(&mut self) -> bool {
        self.ticks = self.ticks.wrapping_add(1);
        self.ticks.is_multiple_of(TICKS_PER_CHECK)
    }

    /// Counts a small piece of work, and now and then checks the limits.
    #[inline]
    pub(crate) fn tick(&mut self, footprint: impl FnOnce() -> usize) -> Result<(), Stop> {
        if self.is_due() { self.check(footprint()) } else { Ok(()) }
    }

    /// Checks cancellation, the clock, and that `footprint` bytes are within the limit.
    #[cold]
    pub(crate) fn check(&mut self, footprint: usize) -> Result<(), Stop> {
        if let Some(monitor) = &self.limits.monitor {
            monitor.0.steps.store(self.stats.steps, Relaxed);
            if monitor.is_cancelled() {
                return Err(Stop::Cancelled);
            }
        }
        // A deep recursion takes a while to return from, so it stops that much sooner.
        let unwinding = Duration::from_nanos(self.stack_bytes as u64 / STACK_BYTES_PER_NANOSECOND);
        if self.deadline.is_some_and(|deadline| Instant::now() + unwinding >= deadline) {
            return Err(Stop::Time);
        }
        let bytes = footprint.saturating_add(self.stack_bytes + self.limits.held);
        if bytes > self.limits.memory {
            return Err(Stop::Memory);
        }
        if bytes as u64 > ADDRESSABLE_BYTES {
            return Err(Stop::Capacity);
        }
        self.stats.memory = self.stats.memory.max(bytes);
        Ok(())
    }
}

/// Other work that gets a turn each time that a run has doubled in length, and that can end the run.
#[derive(Clone)]
pub(crate) struct Rival<'a> {
    /// It is given the steps that the run has taken, and the bytes that the run holds.
    turn: Option<Rc<RivalTurn<'a>>>,
    /// The count of steps at which the run began, and at which the next turn is due.
    start: u64,
    due: u64,
}

type RivalTurn<'a> = dyn Fn(u64, usize) -> Result<(), Stop> + 'a;

impl Default for Rival<'_> {
    fn default() -> Self {
        Self { turn: None, start: 0, due: u64::MAX }
    }
}

impl<'a> Rival<'a> {
    pub fn new(first_turn: u64, turn: impl Fn(u64, usize) -> Result<(), Stop> + 'a) -> Self {
        Self { turn: Some(Rc::new(turn)), start: 0, due: first_turn }
    }

    /// The same for a run that begins when `steps` have been counted already.
    pub fn after(self, steps: u64) -> Self {
        Self { start: steps, due: self.due.saturating_add(steps), ..self }
    }

    #[inline]
    pub fn is_due(&self, steps: u64) -> bool {
        steps >= self.due
    }

    #[cold]
    pub fn take_turn(&mut self, steps: u64, held: usize) -> Result<(), Stop> {
        self.due = steps.saturating_add(steps - self.start);
        self.turn.as_ref().map_or(Ok(()), |turn| turn(steps - self.start, held))
    }
}

impl std::fmt::Debug for Rival<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Rival").field("due", &self.due).finish_non_exhaustive()
    }
}
