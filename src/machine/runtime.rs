//! The state of one run, and what is done when evaluation pauses.

use super::cache::Cache;
use super::clock::{Clock, Nanoseconds};
use super::code::REGISTERS;
use super::evaluate::Pause;
use super::heap::{Heap, Ref};
use super::loops::LoopDetector;
use super::pacing::Pacing;
use super::policy::{Policy, Totals};
use super::program::Program;
use super::readback::Readback;
use super::stack::{MAX_HEIGHT, Stack};
use crate::budget::{Meter, Progress, Stats, Stop, Turns};
use crate::memo::Metered;
use crate::term::Pool;

/// The steps in a time slice, between two checks of the limits. The first is short, so that a small loop is seen at
/// once. The longest takes about a millisecond, so that an interrupt is prompt.
const FIRST_SLICE: u64 = 1 << 9;
const LONGEST_SLICE: u64 = 1 << 15;

/// The stack grows by one part in this many, and by at most 16 MB, so that it never far overshoots the memory limit.
const STACK_GROWTH: usize = 8;
const LARGEST_STACK_GROWTH: usize = 1 << 22;

/// The input and output of a running term.
pub(super) trait Host {
    /// Gives a value to the unread input `object`.
    fn read(&mut self, _object: Ref, _heap: &mut Heap) -> Result<(), Stop> {
        unreachable!("only a host that reads makes input")
    }

    /// Sends on the output so far. It is called after each time slice.
    fn flush(&mut self) -> Result<(), Stop> {
        Ok(())
    }
}

/// A term that is only being normalized has no input or output.
impl Host for () {}

pub enum Evaluation {
    Done(Ref),
    /// The turn has ended. Evaluation goes on from this object, with the stack as it is.
    Suspended(Ref),
}

pub(super) struct Runtime<'p> {
    pub pool: Pool<'p>,
    pub program: Program<'p>,
    pub heap: Heap,
    pub stack: Stack,
    pub cache: Cache,
    pub policy: Policy,
    pub pacing: Pacing,
    /// Where the collector copies to, kept to save allocating it each time.
    pub buffer: Vec<u32>,
    /// Objects that the caller of [`Self::whnf`] will want afterwards. The collector keeps them current.
    pub held: Vec<Ref>,
    pub readback: Readback<'p>,
    pub meter: Meter,
    pub turns: Turns<'p>,
    /// The steps that the evaluator may still take, out of `granted`.
    pub fuel: i64,
    granted: i64,
    slice: u64,
    /// The binders that reading back has gone under. They are not β-steps, but they are work.
    binders_entered: u64,
    pub clock: Clock,
    /// The time at which evaluation is suspended, for another engine to take its turn.
    pub turn_end: Nanoseconds,
    /// The size of the pool when the run began.
    first_node: u64,
}

impl<'p> Runtime<'p> {
    pub fn new(pool: Pool<'p>, program: Program<'p>, meter: Meter) -> Self {
        let mut runtime = Self {
            pool,
            heap: Heap::new(&program),
            program,
            stack: Stack::new(),
            cache: Cache::default(),
            policy: Policy::default(),
            pacing: Pacing::default(),
            buffer: Vec::new(),
            held: Vec::new(),
            readback: Readback::default(),
            meter,
            turns: Turns::default(),
            fuel: 0,
            granted: 0,
            slice: FIRST_SLICE,
            binders_entered: 0,
            clock: Clock::default(),
            turn_end: Nanoseconds::MAX,
            first_node: pool.node_count() as u64,
        };
        runtime.heap.set_limit(runtime.heap.top, runtime.program.headroom);
        runtime.review_cache();
        runtime.grant(FIRST_SLICE);
        runtime
    }

    /// Pushes an argument for the next [`Self::whnf`], which may be given up to `MAX_ARITY`, last first.
    pub fn push(&mut self, argument: Ref) {
        self.stack.words[self.stack.height] = argument;
        self.stack.height += 1;
    }

    /// Evaluates `object`, applied to the arguments pushed, to weak head form. Objects may move meanwhile.
    #[inline]
    pub fn whnf(&mut self, object: Ref, host: &mut impl Host) -> Result<Evaluation, Stop> {
        match self.run(object) {
            (value, Pause::Done) => Ok(Evaluation::Done(value)),
            (object, pause) => self.resume(object, pause, host),
        }
    }

    /// Deals with each pause of the evaluator, and resumes it, until it has a value.
    #[cold]
    fn resume(&mut self, mut object: Ref, mut pause: Pause, host: &mut dyn Host) -> Result<Evaluation, Stop> {
        let mut detector = LoopDetector::default();
        loop {
            match pause {
                Pause::Done if detector.is_watching() => {
                    self.charge_fuel()?;
                    self.grant(self.slice);
                    return Ok(Evaluation::Done(object));
                }
                Pause::Done => return Ok(Evaluation::Done(object)),
                Pause::Loop => return Err(Stop::Loop),
                Pause::Input => host.read(object, &mut self.heap)?,
                Pause::StackFull => self.grow_stack()?,
                Pause::HeapFull => {
                    detector.forget();
                    object = self.make_room(object)?;
                }
                Pause::OutOfFuel => {
                    self.charge_fuel()?;
                    if !detector.is_watching() {
                        self.check(0)?;
                        host.flush()?;
                        // A loop that allocates little may never fill the nursery, where the other reviews are.
                        if self.slice == LONGEST_SLICE {
                            self.review_cache();
                        }
                        self.slice = LONGEST_SLICE.min(2 * self.slice);
                        detector.begin(self.slice);
                    }
                    detector.observe(object, &self.program.codes, &self.heap, &self.stack)?;
                    self.grant(if detector.is_watching() { 1 } else { self.slice });
                    if !detector.is_watching() && self.clock.now() > self.turn_end {
                        return Ok(Evaluation::Suspended(object));
                    }
                }
            }
            (object, pause) = self.run(object);
        }
    }

    /// Gives the evaluator `steps` of fuel, or just enough to pass the step limit.
    fn grant(&mut self, steps: u64) {
        let steps = steps.min(self.meter.steps_left().saturating_add(1)) as i64;
        self.cache.refuel(steps - self.fuel);
        (self.fuel, self.granted) = (steps, steps);
    }

    /// Adds the fuel for going under `binders`, which the evaluator cannot tell from β-steps.
    pub fn credit_binders(&mut self, binders: u32) {
        self.fuel += i64::from(binders);
        self.binders_entered += u64::from(binders);
    }

    fn fuel_used(&self) -> u64 {
        (self.granted - self.fuel).max(0) as u64
    }

    /// Charges the meter for the fuel used.
    pub fn charge_fuel(&mut self) -> Result<(), Stop> {
        let fuel_used = self.fuel_used();
        self.granted -= fuel_used as i64;
        self.meter.spend(fuel_used)
    }

    pub fn review_cache(&mut self) {
        let steps = self.meter.stats().steps + self.binders_entered + self.clock.output;
        let totals = Totals { steps, saved: self.cache.saved, output: self.clock.output };
        self.cache.resize(self.policy.review(totals, self.meter.limits().memory));
    }

    fn grow_stack(&mut self) -> Result<(), Stop> {
        let length = self.stack.words.len();
        let more = (length / STACK_GROWTH).clamp(4 * REGISTERS, LARGEST_STACK_GROWTH);
        if length + more > MAX_HEIGHT {
            return Err(Stop::Capacity);
        }
        self.check(more * size_of::<Ref>())?;
        self.stack.words.resize(length + more, 0);
        Ok(())
    }

    /// Counts a small piece of work outside the evaluator, and now and then checks the limits.
    #[inline]
    pub fn tick(&mut self) -> Result<(), Stop> {
        if self.meter.is_due() { self.check(0) } else { Ok(()) }
    }

    /// Checks the limits, as if `more` bytes were already allocated.
    pub fn check(&mut self, more: usize) -> Result<(), Stop> {
        // Reading back an endless term can be all the work that a run does, so its binders and nodes count too.
        let work = self.meter.stats.steps + self.binders_entered + self.new_nodes();
        let footprint = self.footprint();
        if self.turns.is_due(work) {
            self.turns.give(Progress { work, bytes: footprint - self.pool.footprint(), skipped: 0 })?;
        }
        self.meter.check(footprint + more)
    }

    /// The nodes that the run has added to the pool.
    pub fn new_nodes(&self) -> u64 {
        self.pool.node_count() as u64 - self.first_node
    }

    pub fn stats(&self) -> Stats {
        let stats = self.meter.stats();
        Stats {
            steps: stats.steps + self.fuel_used(),
            hits: stats.hits + self.cache.hits,
            memory: stats.memory.max(self.footprint()),
        }
    }
}

impl Metered for Runtime<'_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    fn footprint(&self) -> usize {
        self.pool.footprint()
            + self.program.footprint()
            + self.heap.footprint()
            + self.stack.footprint()
            + self.cache.footprint()
            + self.buffer.capacity() * size_of::<u32>()
            + self.readback.footprint()
            + size_of_val(&self.held[..])
    }
}
