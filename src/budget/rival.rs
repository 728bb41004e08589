//! Other work that takes turns with a run.
//!
//! A run is a deep recursion and cannot pause, so it calls its rival now and then. Turns are measured in work and never
//! by the clock, so that a run does the same on every computer.

use std::cell::RefCell;
use std::rc::Rc;

use super::Stop;

/// How far a run has come.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Progress {
    /// In the run's own units, each about a step or a node made.
    pub work: u64,
    /// What the run holds apart from the pool.
    pub bytes: usize,
    /// The applications that it has dealt with by counting them, and not one by one.
    pub skipped: u64,
}

/// What a rival says after its turn.
pub(crate) enum Turn {
    /// The run goes on until it has done this much work. Meanwhile the pool and the rival hold these bytes.
    Passed { until: u64, bytes: usize },
    /// The run is to end. Whoever started it asks the rival for the outcome.
    Kept,
}

pub(crate) trait Rival {
    /// Does the share of work that is due to it at this point of the run.
    fn take_turn(&mut self, run: Progress) -> Result<Turn, Stop>;
}

/// A run's side of taking turns. By default there is no rival.
#[derive(Clone)]
pub(crate) struct Turns<'a> {
    rival: Option<Rc<RefCell<dyn Rival + 'a>>>,
    due: u64,
    /// The bytes in use outside the run, as of the last turn.
    pub bytes: usize,
}

impl Default for Turns<'_> {
    fn default() -> Self {
        Self { rival: None, due: u64::MAX, bytes: 0 }
    }
}

impl<'a> Turns<'a> {
    /// The first turn of `rival` is `due` at this much work.
    pub fn new(rival: &Rc<RefCell<impl Rival + 'a>>, due: u64) -> Self {
        Self { rival: Some(Rc::clone(rival) as _), due, bytes: 0 }
    }

    #[inline]
    pub fn is_due(&self, work: u64) -> bool {
        work >= self.due
    }

    /// Gives the rival its turn. Fails with [`Stop::TurnOver`] if the rival keeps it.
    #[cold]
    pub fn give(&mut self, run: Progress) -> Result<(), Stop> {
        let Some(rival) = &self.rival else { return Ok(()) };
        let Turn::Passed { until, bytes } = rival.borrow_mut().take_turn(run)? else {
            return Err(Stop::TurnOver);
        };
        self.due = until;
        self.bytes = bytes;
        Ok(())
    }
}

impl std::fmt::Debug for Turns<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Turns").field("due", &self.due).finish_non_exhaustive()
    }
}
