//! Reading the client's messages, and getting past those that are damaged.

use std::io::{self, BufRead, Read, Write};
use std::sync::mpsc::{Receiver, channel};

use lsp_server::{ErrorCode, Message, Notification};
use serde_json::json;

use crate::budget::Monitor;
use crate::source::abbreviate;
use crate::system::threads::in_background;

/// `lsp-server` allocates whatever length a header claims, so a longer one than this is refused first.
const LONGEST_MESSAGE: usize = 256 << 20;

pub enum Incoming {
    Message(Message),
    Unreadable(String),
}

pub fn cancels_evaluation(note: &Notification) -> bool {
    matches!(note.method.as_str(), "textDocument/didChange" | "textDocument/didClose" | "exit")
}

/// The messages of `input`. An edit cancels `monitor` as soon as it is read.
pub fn read_in_background(
    mut input: impl BufRead + Send + 'static,
    monitor: Monitor,
) -> io::Result<Receiver<Incoming>> {
    let (sender, receiver) = channel();
    in_background(move || {
        while let Some(incoming) = read(&mut input) {
            if matches!(&incoming, Incoming::Message(Message::Notification(note)) if cancels_evaluation(note))
            {
                monitor.cancel();
            }
            if sender.send(incoming).is_err() {
                break;
            }
        }
    })?;
    Ok(receiver)
}

/// The next message. Whatever comes before a length is skipped, so that a bad message costs no later one.
fn read(input: &mut impl BufRead) -> Option<Incoming> {
    let mut length = None;
    let mut line = Vec::new();
    while length.is_none() || !line.trim_ascii().is_empty() {
        line.clear();
        input.read_until(b'\n', &mut line).ok().filter(|&bytes| bytes > 0)?;
        if let Some((_, value)) = String::from_utf8_lossy(&line).to_lowercase().rsplit_once("content-length:")
        {
            length = Some(value.trim().parse::<usize>().ok().filter(|&length| length <= LONGEST_MESSAGE));
        }
    }
    let Some(length) = length.flatten() else {
        return Some(Incoming::Unreadable("the length is no usable number".to_owned()));
    };
    match Message::read(&mut format!("Content-Length: {length}\r\n\r\n").as_bytes().chain(input)) {
        Err(error) if error.kind() == io::ErrorKind::InvalidData => {
            Some(Incoming::Unreadable(abbreviate(&error.to_string())))
        }
        message => message.ok()?.map(Incoming::Message),
    }
}

/// The answer to a message that could not be read. Its id is null, which `lsp-server` has no way to say.
pub fn write_parse_error(reason: &str, output: &mut dyn Write) -> io::Result<()> {
    let error = json!({"code": ErrorCode::ParseError as i32, "message": reason});
    let text = json!({"jsonrpc": "2.0", "id": null, "error": error}).to_string();
    write!(output, "Content-Length: {}\r\n\r\n{text}", text.len())?;
    output.flush()
}
