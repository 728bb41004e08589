//! `lamnorm lsp`: a language server, as one more client of the scopes, the diagnostics and the stepper.
//!
//! One thread reads messages. The other answers them, and evaluates one statement at a time while none is waiting.
//!
//! That lets an edit cancel the statement. Each edit has the whole buffer read again, by a `Session` whose loader
//! prefers open buffers. That takes a few milliseconds, so nothing is incremental.

mod actions;
mod document;
mod messages;
mod names;
mod places;
mod results;

use std::io::{self, BufRead, Write};
use std::sync::mpsc::TryRecvError;
use std::time::Duration;

use indexmap::IndexMap;
use lsp_server::{ErrorCode, Message, Notification, Request, Response};
use serde_json::{Value, json};

use crate::budget::Monitor;
use crate::options::Options;
use crate::report::Outcome;
use crate::scope::Loader;
use document::Document;
use messages::Incoming;

/// What one statement may spend, unless the user says otherwise. A request can wait behind one, so the time is short.
const USUAL_STEP_LIMIT: u64 = 1_000_000;
const USUAL_TIME_LIMIT: Duration = Duration::from_millis(500);
const USUAL_MEMORY_LIMIT: usize = 256 << 20;

/// The options that [`serve`] is meant to start from, which have small limits.
pub fn server_options() -> Options {
    let mut options = Options::default();
    options.limits = options.limits.steps(USUAL_STEP_LIMIT).time(USUAL_TIME_LIMIT).memory(USUAL_MEMORY_LIMIT);
    options
}

/// Speaks the Language Server Protocol until the client says `exit` or `input` ends. The outcome is a success if the
/// client has asked to shut down first.
///
/// # Errors
/// If `output` fails, or no thread can be started to read `input`.
pub fn serve(
    input: impl BufRead + Send + 'static,
    output: &mut dyn Write,
    options: &Options,
) -> io::Result<Outcome> {
    let mut options = options.clone();
    let monitor = Monitor::default();
    options.limits = options.limits.monitor(monitor.clone());
    let incoming = messages::read_in_background(input, monitor.clone())?;
    let mut server = Server {
        output,
        options,
        documents: IndexMap::new(),
        phase: Phase::New,
        can_refresh_hints: false,
        requests_sent: 0,
    };
    loop {
        let next = match incoming.try_recv() {
            Err(TryRecvError::Empty) if server.work()? => continue,
            Err(_) => incoming.recv().ok(),
            Ok(next) => Some(next),
        };
        match next {
            Some(Incoming::Message(Message::Request(request))) => server.answer(request)?,
            Some(Incoming::Message(Message::Notification(note))) if note.method != "exit" => {
                if messages::cancels_evaluation(&note) {
                    monitor.reset();
                }
                server.notice(&note)?;
            }
            Some(Incoming::Message(Message::Response(_))) => {}
            Some(Incoming::Unreadable(reason)) => messages::write_parse_error(&reason, server.output)?,
            _ if server.phase == Phase::ShutDown => return Ok(Outcome::Success),
            // The protocol asks for the exit code 1.
            _ => return Ok(Outcome::AssertionFailed),
        }
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Phase {
    New,
    Running,
    ShutDown,
}

struct Server<'a> {
    output: &'a mut dyn Write,
    options: Options,
    /// The open documents by their URIs, with the last one edited first.
    documents: IndexMap<String, Document>,
    phase: Phase,
    can_refresh_hints: bool,
    requests_sent: i32,
}

type Refusal = (ErrorCode, &'static str);

impl Server<'_> {
    fn send(&mut self, message: impl Into<Message>) -> io::Result<()> {
        message.into().write(&mut self.output)
    }

    fn answer(&mut self, Request { id, method, params }: Request) -> io::Result<()> {
        let result = match (self.phase, method.as_str()) {
            (Phase::New, "initialize") => Ok(self.initialize(&params)),
            (Phase::New, _) => Err((ErrorCode::ServerNotInitialized, "`initialize` comes first")),
            (Phase::ShutDown, _) | (_, "initialize") => {
                Err((ErrorCode::InvalidRequest, "this request comes too late"))
            }
            (_, "shutdown") => {
                self.phase = Phase::ShutDown;
                self.documents = IndexMap::new();
                Ok(Value::Null)
            }
            _ => self.answer_about_document(&method, &params),
        };
        self.send(match result {
            Ok(value) => Response::new_ok(id, value),
            Err((code, reason)) => Response::new_err(id, code as i32, reason.to_owned()),
        })
    }

    fn initialize(&mut self, params: &Value) -> Value {
        self.phase = Phase::Running;
        self.can_refresh_hints = params["capabilities"]["workspace"]["inlayHint"]["refreshSupport"] == true;
        json!({
            "serverInfo": {"name": "lamnorm", "version": env!("CARGO_PKG_VERSION")},
            "capabilities": {
                "textDocumentSync": {"openClose": true, "change": 1, "save": true},
                "hoverProvider": true,
                "inlayHintProvider": true,
                "definitionProvider": true,
                "referencesProvider": true,
                "documentSymbolProvider": true,
                "workspaceSymbolProvider": true,
                "completionProvider": {},
                "codeActionProvider": true,
            },
        })
    }

    fn answer_about_document(&mut self, method: &str, params: &Value) -> Result<Value, Refusal> {
        type Feature = fn(&mut Server<'_>, usize, &Value) -> Option<Value>;
        let feature: Feature = match method {
            "textDocument/hover" => results::hover,
            "textDocument/inlayHint" => results::inlay_hints,
            "textDocument/definition" => names::definition,
            "textDocument/references" => names::references,
            "textDocument/documentSymbol" => names::symbols,
            "textDocument/completion" => names::completion,
            "textDocument/codeAction" => actions::next_step,
            "workspace/symbol" => {
                while self.read_one() {}
                return Ok(names::all_symbols(self, params["query"].as_str().unwrap_or_default()));
            }
            _ => return Err((ErrorCode::MethodNotFound, "lamnorm does not have this feature")),
        };
        let uri = params["textDocument"]["uri"]
            .as_str()
            .ok_or((ErrorCode::InvalidParams, "no document is named"))?;
        while self.read_one() {}
        Ok(self
            .documents
            .get_index_of(uri)
            .and_then(|number| feature(self, number, params))
            .unwrap_or_default())
    }

    fn notice(&mut self, Notification { method, params }: &Notification) -> io::Result<()> {
        let document = &params["textDocument"];
        let is_running = self.phase == Phase::Running;
        let Some(uri) = document["uri"].as_str().filter(|_| is_running) else { return Ok(()) };
        let last_change = params["contentChanges"].as_array().and_then(|changes| changes.last());
        match (method.as_str(), last_change.unwrap_or(document)["text"].as_str()) {
            ("textDocument/didOpen" | "textDocument/didChange", Some(text)) => {
                let mut edited = self.documents.shift_remove(uri).unwrap_or_else(|| Document::new(uri));
                edited.edit(text, document["version"].as_i64());
                self.documents.shift_insert(0, uri.to_owned(), edited);
            }
            ("textDocument/didClose", _) => {
                self.documents.shift_remove(uri);
                self.publish(json!({"uri": uri, "diagnostics": []}))?;
            }
            ("textDocument/didSave", _) => {}
            _ => return Ok(()),
        }
        self.documents.values_mut().for_each(Document::notice_other_edit);
        Ok(())
    }

    fn publish(&mut self, params: Value) -> io::Result<()> {
        self.send(Notification::new("textDocument/publishDiagnostics".to_owned(), params))
    }

    /// Reads one document that has changed, if there is one.
    fn read_one(&mut self) -> bool {
        let Some(number) = self.documents.values().position(Document::needs_reading) else { return false };
        let loader = Loader::with_buffers(self.documents.values().filter_map(Document::buffer).collect());
        self.documents[number].read(loader, &self.options);
        true
    }

    /// Does one small piece of what is left to do, and returns whether there was any.
    fn work(&mut self) -> io::Result<bool> {
        if let Some(params) = self.documents.values_mut().find_map(Document::diagnostics_if_due) {
            self.publish(params)?;
        } else if !self.read_one()
            && !self.documents.values_mut().any(|document| document.evaluate_one(&self.options))
        {
            let owes_hints = self
                .documents
                .values_mut()
                .fold(false, |owes, document| owes | std::mem::take(&mut document.owes_hints));
            if owes_hints && self.can_refresh_hints {
                self.requests_sent = self.requests_sent.wrapping_add(1);
                self.send(Request::new(
                    self.requests_sent.into(),
                    "workspace/inlayHint/refresh".to_owned(),
                    Value::Null,
                ))?;
            }
            return Ok(false);
        }
        Ok(true)
    }
}
