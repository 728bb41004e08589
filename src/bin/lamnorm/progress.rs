//! The line that shows that a long computation is still going.

use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressFinish};
use lamnorm::Monitor;

/// A shorter computation shows no line, which would only flicker.
const DELAY: Duration = Duration::from_secs(1);
/// Often enough for the line to look alive, and rare enough to cost nothing.
const REDRAW: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Progress(Arc<Mutex<Option<Computation>>>);

struct Computation {
    began: Instant,
    /// Dropping the bar erases it from the terminal.
    line: Option<ProgressBar>,
}

impl Progress {
    /// Starts the thread that draws.
    pub fn start(monitor: Monitor) -> Self {
        let progress = Self(Arc::default());
        let drawer = progress.clone();
        std::thread::spawn(move || {
            loop {
                std::thread::sleep(REDRAW);
                drawer.draw(monitor.steps());
            }
        });
        progress
    }

    pub fn set_busy(&self, is_busy: bool) {
        let computation = is_busy.then(|| Computation { began: Instant::now(), line: None });
        *self.0.lock().unwrap_or_else(PoisonError::into_inner) = computation;
    }

    fn draw(&self, steps: u64) {
        if let Some(Computation { began, line }) = &mut *self.0.lock().unwrap_or_else(PoisonError::into_inner)
            && began.elapsed() >= DELAY
        {
            let line =
                line.get_or_insert_with(|| ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear));
            line.set_message(format!(
                "{} steps in {} s; Ctrl-C stops",
                HumanCount(steps),
                began.elapsed().as_secs()
            ));
            line.tick();
        }
    }
}
