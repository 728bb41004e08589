//! `--jobs`: statements on several threads, with their output in order.
//!
//! Each thread has its own pools. It claims the next statement and, under the same lock, queues a channel for
//! that statement's output. The caller's thread empties the channels in the order of the queue.

use std::io::{self, Write};
use std::sync::mpsc::{Receiver, SyncSender, sync_channel};
use std::sync::{Mutex, PoisonError};

use super::batch;
use crate::options::Options;
use crate::report::{Console, Outcome};
use crate::scope::Context;
use crate::source::Diagnostic;

/// How far threads may get ahead of the output: in statements, and in pieces of one statement's text. More keeps
/// threads busy behind a slow statement, but holds more text in memory.
const STATEMENTS_AHEAD: usize = 1024;
const PIECES_AHEAD: usize = 32;
/// Text is sent once this much has gathered, so that small writes do not each cost a message.
const PIECE_BYTES: usize = 64 << 10;

enum Message {
    Output(Vec<u8>),
    Diagnostic(Box<Diagnostic>),
    Note(String),
}

pub fn run(
    context: Context<'_>,
    options: &Options,
    threads: usize,
    console: &mut dyn Console,
) -> io::Result<Outcome> {
    let queries = Mutex::new(context.module.queries());
    std::thread::scope(|scope| {
        let (queue, channels) = sync_channel(STATEMENTS_AHEAD);
        let spawn = |queue: SyncSender<_>| {
            let claim = |relay: &mut Relay, queue: &SyncSender<_>| {
                *relay = Relay::default();
                let mut queries = queries.lock().unwrap_or_else(PoisonError::into_inner);
                let (statement, (sender, receiver)) = (queries.next()?, sync_channel(PIECES_AHEAD));
                relay.sender = Some(sender);
                queue.send(receiver).ok().map(|()| statement)
            };
            let work =
                move || batch::work(context, options, &mut Relay::default(), |relay| claim(relay, &queue));
            std::thread::Builder::new().spawn_scoped(scope, work)
        };
        // Only the first thread is required. If the system refuses a later one, fewer threads do the work.
        let first = spawn(queue.clone())?;
        let workers: Vec<_> = [first]
            .into_iter()
            .chain(std::iter::repeat_n(queue, threads - 1).map_while(|queue| spawn(queue).ok()))
            .collect();
        let shown = show(channels, console);
        if let (Err(_), Some(monitor)) = (&shown, &options.limits.monitor) {
            monitor.cancel();
        }
        let outcomes = workers
            .into_iter()
            .map(|worker| worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)));
        // A worker fails only when its channel is closed, and then `shown` has the error that caused that.
        let outcome = outcomes.filter_map(Result::ok).max();
        shown.map(|()| outcome.unwrap_or(Outcome::Success))
    })
}

fn show(channels: Receiver<Receiver<Message>>, console: &mut dyn Console) -> io::Result<()> {
    for channel in channels {
        console.set_busy(true);
        for message in channel {
            console.set_busy(false);
            match message {
                Message::Output(bytes) => console.write_all(&bytes).and_then(|()| console.flush())?,
                Message::Diagnostic(diagnostic) => console.diagnostic(&diagnostic),
                Message::Note(note) => console.note(&note),
            }
        }
        console.set_busy(false);
    }
    Ok(())
}

/// A worker's console, for the statement that it has claimed.
#[derive(Default)]
struct Relay {
    sender: Option<SyncSender<Message>>,
    buffer: Vec<u8>,
}

impl Relay {
    fn send(&self, message: Message) -> io::Result<()> {
        self.sender
            .as_ref()
            .and_then(|sender| sender.send(message).ok())
            .ok_or(io::ErrorKind::BrokenPipe.into())
    }
}

impl Write for Relay {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.buffer.extend(bytes);
        if self.buffer.len() >= PIECE_BYTES {
            self.flush()?;
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        let bytes = std::mem::take(&mut self.buffer);
        self.send(Message::Output(bytes))
    }
}

impl Console for Relay {
    fn diagnostic(&mut self, diagnostic: &Diagnostic) {
        _ = self.send(Message::Diagnostic(diagnostic.clone().into()));
    }

    fn note(&mut self, note: &str) {
        _ = self.send(Message::Note(note.to_owned()));
    }
}
