//! Standard output, on which each result appears at once, or a moment later if many come together.
//!
//! A system call for each of a million small results would take longer than finding them. So in a burst of
//! flushes, the later ones are left to a background thread, which flushes soon whatever the computation is doing.

use std::io::{self, BufWriter, Stdout, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::thread::{self, Thread};
use std::time::{Duration, Instant};

/// This many flushes of a burst are done at once, so that a short run starts no thread.
const EAGER_FLUSHES: u32 = 64;
/// How long the background thread waits for more results. It is too short for a reader to notice.
const DELAY: Duration = Duration::from_millis(2);
/// Flushes within this time of the first count as one burst. Slower results are each flushed at once.
const BURST: Duration = Duration::from_millis(20);
/// How long Ctrl-C waits for the last flush, which a full pipe could block for ever.
const EXIT_WAIT: Duration = Duration::from_millis(20);
/// The usual capacity of a pipe on Linux, so that one system call can fill it.
const BUFFER_BYTES: usize = 64 << 10;

#[derive(Clone)]
pub struct BufferedStdout(Arc<Mutex<State>>);

struct State {
    buffer: BufWriter<Stdout>,
    /// When the current burst of flushes began, and how many it has had.
    burst: (Instant, u32),
    flusher: Option<Thread>,
    is_flush_due: bool,
}

impl BufferedStdout {
    pub fn new() -> Self {
        let buffer = BufWriter::with_capacity(BUFFER_BYTES, io::stdout());
        Self(Arc::new(Mutex::new(State {
            buffer,
            burst: (Instant::now(), 0),
            flusher: None,
            is_flush_due: false,
        })))
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn flush_now(&self) -> io::Result<()> {
        let mut state = self.state();
        state.is_flush_due = false;
        state.buffer.flush()
    }

    /// Flushes unless a write is stuck on a full pipe, for a process that is about to exit.
    pub fn flush_if_possible(&self) {
        let output = self.clone();
        let (sender, receiver) = std::sync::mpsc::channel();
        _ = thread::Builder::new().spawn(move || sender.send(output.flush_now()));
        _ = receiver.recv_timeout(EXIT_WAIT);
    }

    fn start_flusher(&self) -> Option<Thread> {
        let output = self.clone();
        let flusher = thread::Builder::new().spawn(move || {
            loop {
                thread::park();
                thread::sleep(DELAY);
                // What cannot be written stays in the buffer, so a later flush reports the failure.
                _ = output.flush_now();
            }
        });
        flusher.ok().map(|handle| handle.thread().clone())
    }
}

impl Write for BufferedStdout {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.state().buffer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        let mut state = self.state();
        if state.is_flush_due {
            return Ok(());
        }
        let (began, count) = state.burst;
        state.burst = if began.elapsed() < BURST { (began, count + 1) } else { (Instant::now(), 1) };
        if state.burst.1 > EAGER_FLUSHES && state.flusher.is_none() {
            state.flusher = self.start_flusher();
        }
        match &state.flusher {
            Some(flusher) if state.burst.1 > EAGER_FLUSHES => {
                flusher.unpark();
                state.is_flush_due = true;
                Ok(())
            }
            _ => state.buffer.flush(),
        }
    }
}
