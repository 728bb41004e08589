//! When the cache is on, and how large it is.
//!
//! A step with the cache on costs ten or twenty with it off, and the accounts of what it saves are rough. They
//! overstate it when a hit is credited with work that call by need would have shared anyway. They understate it
//! when a hit shares a lazy structure, whose cost comes later: one step saved for each one taken may be all that
//! shows of an exponential gain. So no verdict is final. The cache is on for spells, each of which lasts longer
//! the more it saves.
//!
//! After a spell that shows promise, the cache gets at first a third of the time, in spells that double. It comes back
//! sooner if the output slows down without it, which is a measure that needs no accounts. After a spell that shows
//! no promise, it gets a share that dwindles from a few percent. A modest gain is no promise if a stream was written
//! faster without the cache.

const SHORTEST_SPELL: u64 = 1 << 16;
/// A spell is extended by this many times its planned length for each step that it saves per step taken.
const EXTENSION: f64 = 3.0;
/// A spell shows promise if it saves this many steps for each one taken.
const PROMISE: f64 = 0.4;
/// After such a spell, the steps with the cache off for each one that it was on.
const REST: u64 = 32;
/// Longer spells than this are slower for each step, and their promise has come to nothing for longer. So the rests
/// after them are longer in proportion, up to a point.
const LONG_SPELL: u64 = 1 << 18;
const MOST_RESTS: u64 = 16;
/// A rest is cut short if a piece of output takes this many times the steps that it took in the spell.
const SLOWDOWN: f64 = 12.0;
/// A rest that wrote this many characters of a stream has shown its pace.
const STEADY_OUTPUT: u64 = 1 << 9;

const FIRST_LINES: usize = 1 << 10;
/// The most lines for a spell that saves under [`LARGE_GAIN`] steps for each, and for one that saves more.
const TRIAL_LINES: usize = 1 << 20;
const MAX_LINES: usize = 1 << 22;
const LARGE_GAIN: f64 = 4.0;
/// A line keeps objects alive, and enlarges the nursery. This bounds what it costs in all, with room to spare.
const BYTES_PER_LINE: usize = 512;

/// What a run, or a part of one, has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Its β-steps, and one for each other piece of work.
    pub steps: u64,
    /// The steps that hits and normal forms have spared it.
    pub saved: u64,
    /// The nodes read back, or the characters written.
    pub output: u64,
}

impl Totals {
    fn since(self, earlier: Self) -> Self {
        Self {
            steps: self.steps - earlier.steps,
            saved: self.saved - earlier.saved,
            output: self.output - earlier.output,
        }
    }

    fn per_step(self, amount: u64) -> f64 {
        amount as f64 / self.steps.max(1) as f64
    }
}

#[derive(Debug)]
pub struct Policy {
    /// When the present spell or rest began.
    began: Totals,
    /// The least that the present or the next spell lasts.
    planned: u64,
    rest: Option<Rest>,
    /// Whether the output is a stream. The nodes of a term are no such measure, since sharing makes them fewer.
    pub is_streaming: bool,
    /// The output for each step in the last rest, if that was a steady stream, and otherwise 0.
    pace_without: f64,
}

#[derive(Clone, Copy, Debug)]
struct Rest {
    length: u64,
    /// The output for each step in the spell before it, if that showed promise, and otherwise 0.
    pace: f64,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            began: Totals::default(),
            planned: SHORTEST_SPELL,
            rest: None,
            is_streaming: false,
            pace_without: 0.0,
        }
    }
}

impl Policy {
    /// The planned length of the present spell.
    pub fn planned(&self) -> u64 {
        self.planned
    }

    /// The lines that the cache should have now.
    pub fn review(&mut self, now: Totals, memory_limit: usize) -> usize {
        if let Some(Rest { length, pace }) = self.rest {
            let rested = now.since(self.began);
            // One piece is allowed for, since it may be nearly finished.
            let has_slowed =
                SLOWDOWN * rested.per_step(rested.output + 1) < pace && rested.steps > self.planned;
            if rested.steps < length && !has_slowed {
                return 0;
            }
            let is_steady = self.is_streaming && rested.output >= STEADY_OUTPUT;
            let pace_without = if is_steady { rested.per_step(rested.output) } else { 0.0 };
            let planned = self.planned * if has_slowed { 4 } else { 1 };
            *self = Self { began: now, planned, rest: None, pace_without, ..*self };
        }
        let spell = now.since(self.began);
        let gain = self.gain(spell);
        if spell.steps as f64 > self.planned as f64 * (1.0 + EXTENSION * gain) {
            self.begin_rest(now, spell);
            return 0;
        }
        let most_lines = if gain > LARGE_GAIN { MAX_LINES } else { TRIAL_LINES.min(self.planned as usize) };
        let lines = (spell.steps.min(most_lines as u64) as usize).next_power_of_two();
        lines.min(memory_limit / BYTES_PER_LINE).max(FIRST_LINES)
    }

    /// The steps saved for each one taken, unless the output shows that they have not paid.
    fn gain(&self, spell: Totals) -> f64 {
        let gain = spell.per_step(spell.saved);
        let is_slower = spell.per_step(spell.output) < SLOWDOWN * self.pace_without;
        if is_slower && gain < LARGE_GAIN { 0.0 } else { gain }
    }

    fn begin_rest(&mut self, now: Totals, spell: Totals) {
        let (planned, rest) = if self.gain(spell) >= PROMISE {
            let length = REST * spell.steps * (spell.steps / LONG_SPELL).clamp(1, MOST_RESTS);
            (2 * self.planned, Rest { length, pace: spell.per_step(spell.output) })
        } else {
            let length = 3 * now.steps + 8 * SHORTEST_SPELL;
            ((32 * length.isqrt()).max(length / 1024).max(SHORTEST_SPELL), Rest { length, pace: 0.0 })
        };
        *self = Self { began: now, planned, rest: Some(rest), ..*self };
    }
}
