//! The line that shows that a long computation is still going, or how many of several files are done.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use indicatif::{HumanCount, ProgressBar, ProgressFinish};
use lamnorm::Monitor;

/// A shorter computation shows no line, which would only flicker.
const DELAY: Duration = Duration::from_secs(1);
/// Often enough for the line to look alive, and rare enough to cost nothing.
const REDRAW: Duration = Duration::from_millis(100);

#[derive(Clone)]
pub struct Progress(Arc<Mutex<State>>);

#[derive(Default)]
struct State {
    computation: Option<Computation>,
    /// The count of files, which is shown in place of any one computation.
    bar: Option<ProgressBar>,
}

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

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn set_busy(&self, is_busy: bool) {
        self.state().computation = is_busy.then(|| Computation { began: Instant::now(), line: None });
    }

    pub fn set_count(&self, done: usize, total: usize) {
        let new_bar = || ProgressBar::new(total as u64).with_finish(ProgressFinish::AndClear);
        self.state().bar.get_or_insert_with(new_bar).set_position(done as u64);
        if done == total {
            self.erase();
        }
    }

    pub fn bar(&self) -> Option<ProgressBar> {
        self.state().bar.clone()
    }

    pub fn erase(&self) {
        *self.state() = State::default();
    }

    fn draw(&self, steps: u64) {
        if let State { computation: Some(Computation { began, line }), bar: None } = &mut *self.state()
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
