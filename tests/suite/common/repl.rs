//! Talking to a REPL.

use lamnorm::session::{Options, Repl, Transcript};

/// A REPL with the prelude, as the command starts it.
pub fn repl() -> Repl {
    let mut options = Options::default();
    options.prelude = true;
    Repl::new(options)
}

/// What `repl` says to `text`.
pub fn say(repl: &mut Repl, text: &str) -> String {
    let mut transcript = Transcript::default();
    repl.feed(text, &mut transcript).unwrap();
    transcript.text()
}
