//! Other work that takes turns with a run.

use std::rc::Rc;

use super::Stop;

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
