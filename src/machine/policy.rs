//! When the cache is on, and how large it is.
//!
//! A step costs ten to twenty times as much with the cache on, and the count of the steps that it saves is rough.
//! The count is too high when a hit is credited with work that call by need would have shared anyway. It is too low
//! when a hit shares a lazy structure, whose cost comes later: an exponential gain may show as one step saved for
//! each step taken. So no decision is final. The run alternates between *trials*, with the cache on, and *pauses*.
//!
//! - A trial lasts longer the more it saves.
//! - After a trial that gained, the cache gets about a third of the time, in trials that double. A pause ends early
//!   if output comes much more slowly in it, which is a measure that needs no count of savings.
//! - After a trial that did not gain, the cache gets a share that shrinks from a few percent.
//! - A modest gain does not count if a stream was written faster without the cache.

/// The steps of the first trial. Most terms end within it, and it takes a few milliseconds if it is wasted.
const SHORTEST_TRIAL: u64 = 1 << 16;
/// A trial is extended by this many times its planned length for each step that it saves per step taken.
const EXTENSION: f64 = 3.0;
/// A trial has gained if it saves this many steps for each one taken. Memoized recursion saves about one.
const LEAST_GAIN: f64 = 0.4;
/// A gain that pays for the cache's slower steps by itself, with no hidden savings.
const LARGE_GAIN: f64 = 4.0;

/// After a trial that gained, the steps of the pause for each step of the trial. That is twice the trial's time.
const PAUSE_PER_STEP: u64 = 32;
/// A trial longer than this has a cache that outgrows the processor's, so each of its steps costs more. The pause
/// after it is longer in proportion, by at most the factor.
const LONG_TRIAL: u64 = 1 << 18;
const LONGEST_PAUSE_FACTOR: u64 = 16;

/// After a trial that did not gain, the run grows to four times its length before the next, so that there are few
/// trials in all. The least pause keeps a short run from spending most of its time in them.
const IDLE_PAUSE_PER_STEP: u64 = 3;
const LEAST_IDLE_PAUSE: u64 = 8 * SHORTEST_TRIAL;
/// The next trial grows as the root of that pause, to find repetitions that lie far apart, and is at least a
/// thousandth of it.
const IDLE_TRIAL_PER_ROOT: u64 = 32;
const IDLE_PAUSE_PER_TRIAL: u64 = 1024;

/// How much slower a step is with the cache on. Output that takes this many times more steps without the cache
/// takes more time too.
const SLOWDOWN: f64 = 12.0;
/// Slow output is firm evidence that the cache pays, so the next trial is this much longer.
const GROWTH_AFTER_SLOWDOWN: u64 = 4;
/// A pause must write this many characters of a stream before its rate is trusted.
const STEADY_OUTPUT: u64 = 1 << 9;

/// The cache starts small, since a short run would spend longer clearing a large one than using it.
const FIRST_LINES: usize = 1 << 10;
/// The most lines for a trial with a modest gain, and for one with a large gain. More lines remember more, and
/// make each lookup a miss in the processor's cache.
const MODEST_LINES: usize = 1 << 20;
const MAX_LINES: usize = 1 << 22;
/// A line keeps objects alive, and enlarges the nursery. This bounds what it costs in all, with room to spare.
const BYTES_PER_LINE: usize = 512;

/// What a run, or a part of one, has done.
#[derive(Clone, Copy, Debug, Default)]
pub struct Totals {
    /// Its β-steps, and one for each other piece of work.
    pub steps: u64,
    /// The steps that hits have spared it.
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
    /// When the present trial or pause began.
    began: Totals,
    /// The least that the present or the next trial lasts.
    planned: u64,
    pause: Option<Pause>,
    /// Whether the output is a stream. The nodes of a term measure no progress, since sharing makes them fewer.
    pub is_streaming: bool,
    /// The output for each step in the last pause, if that was a steady stream, and otherwise 0.
    rate_without_cache: f64,
}

#[derive(Clone, Copy, Debug)]
struct Pause {
    length: u64,
    /// The output for each step in the trial before it, if that gained, and otherwise 0.
    rate_with_cache: f64,
}

impl Default for Policy {
    fn default() -> Self {
        Self {
            began: Totals::default(),
            planned: SHORTEST_TRIAL,
            pause: None,
            is_streaming: false,
            rate_without_cache: 0.0,
        }
    }
}

impl Policy {
    /// The lines that the cache should have now. With none it is off.
    pub fn review(&mut self, now: Totals, memory_limit: usize) -> usize {
        if let Some(Pause { length, rate_with_cache }) = self.pause {
            let paused = now.since(self.began);
            // One more piece of output is allowed for, since it may be nearly finished.
            let has_slowed = SLOWDOWN * paused.per_step(paused.output + 1) < rate_with_cache
                && paused.steps > self.planned;
            if paused.steps < length && !has_slowed {
                return 0;
            }
            let is_steady = self.is_streaming && paused.output >= STEADY_OUTPUT;
            let rate_without_cache = if is_steady { paused.per_step(paused.output) } else { 0.0 };
            let planned = self.planned * if has_slowed { GROWTH_AFTER_SLOWDOWN } else { 1 };
            *self = Self { began: now, planned, pause: None, rate_without_cache, ..*self };
        }
        let trial = now.since(self.began);
        let gain = self.gain(trial);
        if trial.steps as f64 > self.planned as f64 * (1.0 + EXTENSION * gain) {
            self.begin_pause(now, trial);
            return 0;
        }
        let most_lines = if gain > LARGE_GAIN { MAX_LINES } else { MODEST_LINES.min(self.planned as usize) };
        let lines = (trial.steps.min(most_lines as u64) as usize).next_power_of_two();
        lines.min(memory_limit / BYTES_PER_LINE).max(FIRST_LINES)
    }

    /// The steps saved for each one taken, unless the output shows that they have not paid.
    fn gain(&self, trial: Totals) -> f64 {
        let gain = trial.per_step(trial.saved);
        let is_slower = trial.per_step(trial.output) < SLOWDOWN * self.rate_without_cache;
        if is_slower && gain < LARGE_GAIN { 0.0 } else { gain }
    }

    fn begin_pause(&mut self, now: Totals, trial: Totals) {
        let (planned, pause) = if self.gain(trial) >= LEAST_GAIN {
            let length =
                PAUSE_PER_STEP * trial.steps * (trial.steps / LONG_TRIAL).clamp(1, LONGEST_PAUSE_FACTOR);
            (2 * self.planned, Pause { length, rate_with_cache: trial.per_step(trial.output) })
        } else {
            let length = IDLE_PAUSE_PER_STEP * now.steps + LEAST_IDLE_PAUSE;
            let planned = (IDLE_TRIAL_PER_ROOT * length.isqrt()).max(length / IDLE_PAUSE_PER_TRIAL);
            (planned.max(SHORTEST_TRIAL), Pause { length, rate_with_cache: 0.0 })
        };
        *self = Self { began: now, planned, pause: Some(pause), ..*self };
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The steps between two reviews.
    const STRIDE: u64 = 1 << 12;

    /// The share of `steps` for which the cache is on, in a run that saves `saved` steps in each stride with the
    /// cache on, and that writes `output` in each stride with the cache off and on.
    fn share_on(is_streaming: bool, steps: u64, saved: u64, output: [u64; 2]) -> f64 {
        let mut policy = Policy { is_streaming, ..Policy::default() };
        let mut now = Totals::default();
        let mut on = 0;
        while now.steps < steps {
            let is_on = policy.review(now, usize::MAX) > 0;
            now.steps += STRIDE;
            now.output += output[usize::from(is_on)];
            if is_on {
                (on, now.saved) = (on + STRIDE, now.saved + saved);
            }
        }
        on as f64 / steps as f64
    }

    #[test]
    fn a_cache_that_saves_nothing_gets_a_shrinking_share_but_is_always_tried_again() {
        let [short, long] = [1 << 24, 1 << 30].map(|steps| share_on(false, steps, 0, [0, 0]));
        assert!(short < 0.03 && long < short / 5.0, "{short} {long}");
        assert!(long * (1 << 30) as f64 > 2.0 * short * (1 << 24) as f64);
    }

    #[test]
    fn the_more_the_cache_saves_the_longer_it_is_on() {
        let shares = [0, STRIDE, 1000 * STRIDE].map(|saved| share_on(false, 1 << 27, saved, [0, 0]));
        assert!(2.0 * shares[0] < shares[1] && shares[1] < 0.1 && shares[2] == 1.0, "{shares:?}");
    }

    #[test]
    fn a_pause_ends_early_if_the_output_slows_down() {
        let [steady, slowed] = [100, 0].map(|without| share_on(false, 1 << 27, STRIDE, [without, 100]));
        assert!(steady < 0.1 && slowed > 0.5, "{steady} {slowed}");
    }

    #[test]
    fn a_modest_gain_does_not_count_if_a_stream_is_as_fast_without_it() {
        let [term, stream] =
            [false, true].map(|is_streaming| share_on(is_streaming, 1 << 28, STRIDE, [10, 10]));
        assert!(2.0 * stream < term, "{stream} {term}");
    }

    #[test]
    fn the_cache_stays_within_the_memory_limit() {
        let gaining = Totals { steps: 1 << 23, saved: 1 << 30, output: 0 };
        assert_eq!(Policy::default().review(gaining, usize::MAX), MAX_LINES);
        assert_eq!(Policy::default().review(gaining, 8 << 20), (8 << 20) / BYTES_PER_LINE);
    }
}
