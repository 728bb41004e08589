//! Standard output and standard error, as the session's console.

use std::io::{self, IsTerminal, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use lamnorm::session::{Console, Outcome};
use lamnorm::{Diagnostic, Monitor};

use crate::output::Output;
use crate::progress::Progress;
use crate::render::render;

pub struct Terminal {
    output: Output,
    progress: Option<Progress>,
    survives_interrupt: Arc<AtomicBool>,
}

/// Whether to write colour to `stream`.
pub fn has_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|value| value != "dumb")
}

impl Terminal {
    /// From now on Ctrl-C ends the process at once, and the results so far are kept.
    pub fn new(monitor: &Monitor) -> Self {
        let progress = io::stderr().is_terminal().then(|| Progress::start(monitor.clone()));
        let (output, survives_interrupt) = (Output::new(), Arc::<AtomicBool>::default());
        let results = output.clone();
        let (monitor, line, survives) = (monitor.clone(), progress.clone(), Arc::clone(&survives_interrupt));
        // With no handler the signal still ends the process, so failing to set one is no reason to stop.
        _ = ctrlc::set_handler(move || {
            if survives.load(Relaxed) {
                return monitor.cancel();
            }
            if let Some(line) = &line {
                line.set_busy(false);
            }
            results.flush_if_possible();
            std::process::exit(Outcome::Interrupted.exit_code().into());
        });
        Self { output, progress, survives_interrupt }
    }

    /// Does `work`, during which Ctrl-C only cancels the computation.
    pub fn uninterrupted<Value>(&mut self, work: impl FnOnce(&mut Self) -> Value) -> Value {
        self.survives_interrupt.store(true, Relaxed);
        let output = work(self);
        self.survives_interrupt.store(false, Relaxed);
        output
    }

    /// Flushes with no delay, as is needed before waiting for input or exiting.
    pub fn flush_now(&self) -> io::Result<()> {
        self.output.flush_now()
    }

    pub fn refuse(&mut self, diagnostic: &Diagnostic) -> Outcome {
        self.diagnostic(diagnostic);
        Outcome::BadInput
    }
}

impl Write for Terminal {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.output.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.output.flush()
    }
}

impl Console for Terminal {
    fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        self.note(&render(diagnostic, has_colour(&io::stderr())));
    }

    fn note(&mut self, note: &str) {
        // A failure of the output shows at its next write, and there is nowhere to report one of this.
        _ = self.flush_now();
        _ = writeln!(io::stderr(), "{note}");
    }

    fn set_busy(&mut self, is_busy: bool) {
        self.progress.iter().for_each(|progress| progress.set_busy(is_busy));
    }
}
