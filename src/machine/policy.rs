//! When the cache is on, and how large it is.
//!
//! While it pays, it grows with the run: if it is too small, work is repeated, the run gets longer, and so
//! it gets larger. When it does not pay it is switched off, and tried again each time the run has doubled,
//! for a fixed share of the run. So a term that never repeats itself loses a few percent, and one that
//! starts to repeat itself late is noticed in a later trial. A hit is credited only with its own thunk's steps,
//! so what is saved by sharing the rest of a lazy structure can go unseen.

const SHORTEST_TRIAL: u64 = 1 << 16;
/// A trial is this many times shorter than the run before it.
const TRIAL_SHARE: u64 = 32;
/// A step with the cache on costs a few with it off, so the cache pays if it saves this many for each.
const BREAK_EVEN: u64 = 4;

const FIRST_LINES: usize = 1 << 10;
/// The most lines for a cache that has not yet paid for itself, and for one that has.
const TRIAL_LINES: usize = 1 << 18;
const MAX_LINES: usize = 1 << 22;
/// A line keeps objects alive, and enlarges the nursery. This bounds what it costs in all, with room to spare.
const BYTES_PER_LINE: usize = 512;

#[derive(Debug)]
pub enum Policy {
    On {
        since: u64,
        /// The end of its trial.
        until: u64,
        /// The steps saved before it was switched on.
        saved_before: u64,
    },
    Off {
        until: u64,
    },
}

impl Policy {
    /// A trial that begins now.
    pub fn trial(steps: u64, saved: u64) -> Self {
        Self::On { since: steps, until: steps + trial_length(steps), saved_before: saved }
    }

    /// The lines that the cache should have, now that the run has taken `steps` and been spared `saved`.
    pub fn review(&mut self, steps: u64, saved: u64, memory_limit: usize) -> usize {
        // Savings come in bursts, with long stretches of new work between, so they are never written off.
        let pays = matches!(*self, Self::On { since, saved_before, .. } if saved - saved_before > BREAK_EVEN * (steps - since));
        match *self {
            Self::On { until, .. } if steps >= until && !pays => {
                *self = Self::Off { until: 2 * steps + 8 * SHORTEST_TRIAL }
            }
            Self::Off { until } if steps >= until => *self = Self::trial(steps, saved),
            _ => {}
        }
        let Self::On { since, .. } = *self else { return 0 };
        let most_lines = if pays { MAX_LINES } else { TRIAL_LINES };
        let lines = ((steps - since).min(most_lines as u64) as usize).next_power_of_two();
        lines.min(memory_limit / BYTES_PER_LINE).max(FIRST_LINES)
    }
}

fn trial_length(steps: u64) -> u64 {
    SHORTEST_TRIAL.max(steps / TRIAL_SHARE)
}
