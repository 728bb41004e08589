//! How long an editor waits for the diagnostics of a file of 2,000 definitions, from sending an edit to reading them.

use std::io::BufReader;
use std::process::{Command, Stdio};
use std::time::Instant;

use lsp_server::{Message, Notification, Request};
use serde_json::json;

const DEFINITIONS: usize = 2_000;
const EDITS: usize = 50;

fn main() {
    let mut server = Command::new(env!("CARGO_BIN_EXE_lamnorm"))
        .arg("lsp")
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = server.stdin.take().unwrap();
    let mut output = BufReader::new(server.stdout.take().unwrap());
    Message::from(Request::new(1.into(), "initialize".into(), json!({}))).write(&mut input).unwrap();

    let definition = |number| format!("name{number} = \\f x. add (name{} f) (mul 2 x)\n", number / 2);
    // The last term runs until its limit, so most edits have to cancel it.
    let file = format!(
        "import prelude\n{}20 9 (\\x. s (t x)) z\n",
        String::from_iter((0..DEFINITIONS).map(definition))
    );
    let mut times = [Vec::new(), Vec::new()];
    for version in 0..2 * EDITS {
        let errors = version % 2;
        let document = json!({"uri": "untitled:large", "version": version, "text": file});
        let text = format!("{file}{}", if errors == 1 { "broken = (\\x." } else { "" });
        let method = if version == 0 { "textDocument/didOpen" } else { "textDocument/didChange" };
        let edit = Notification::new(
            method.into(),
            json!({"textDocument": document, "contentChanges": [{"text": text}]}),
        );
        let began = Instant::now();
        Message::from(edit).write(&mut input).unwrap();
        let published = loop {
            match Message::read(&mut output).unwrap().unwrap() {
                Message::Notification(note) if note.params["version"] == version => break note.params,
                _ => {}
            }
        };
        times[errors].push(began.elapsed());
        assert_eq!(published["diagnostics"].as_array().unwrap().len(), errors);
    }
    for (kind, mut times) in ["that mends the file", "with a syntax error"].into_iter().zip(times) {
        times.sort();
        println!("an edit {kind}: median {:.1?}, slowest {:.1?}", times[EDITS / 2], times[EDITS - 1]);
    }
    drop(input);
    server.wait().unwrap();
}
