//! The REPL's input: a line editor at a terminal, and plain lines from a pipe.

use std::borrow::Cow;
use std::cell::RefCell;
use std::io::{self, BufRead, BufReader};
use std::path::PathBuf;

use lamnorm::Monitor;
use lamnorm::session::{Completion, Prompt, Repl};
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::error::ReadlineError;
use rustyline::highlight::{CmdKind, Highlighter, MatchingBracketHighlighter};
use rustyline::{ColorMode, CompletionType, Config, Context, Editor};

use crate::terminal::{Terminal, has_colour};

/// A statement's continuation lines are seen only if they are in this buffer already, so it is large.
const PIPE_BUFFER_BYTES: usize = 1 << 20;
/// The history is loaded at each start, so its length is bounded.
const HISTORY_ENTRIES: usize = 2000;

pub fn read_pipe(mut repl: Repl, monitor: &Monitor, terminal: &mut Terminal) -> io::Result<()> {
    let mut input = BufReader::with_capacity(PIPE_BUFFER_BYTES, io::stdin().lock());
    while repl.prompt() != Prompt::Quit {
        if input.buffer().is_empty() {
            terminal.flush_now()?;
        }
        let mut lines = Vec::new();
        // A read error counts as the end of the input.
        while input.read_until(b'\n', &mut lines).is_ok_and(|length| length > 0) {
            // Continuation lines that have arrived already are read with their statement, so that its first
            // line is not run alone. Waiting for them would hang a program that waits for each answer.
            if indentation(input.buffer()) <= indentation(&lines) {
                break;
            }
        }
        if lines.is_empty() {
            break;
        }
        monitor.reset();
        terminal.cancel_on_interrupt(|terminal| repl.feed(&String::from_utf8_lossy(&lines), terminal))?;
    }
    repl.finish(terminal)
}

/// The spaces and tabs before the first word of `text`, or 0 if its first line is blank.
fn indentation(text: &[u8]) -> usize {
    let word = text.iter().position(|byte| !b" \t".contains(byte));
    word.filter(|&word| !text[word].is_ascii_whitespace()).unwrap_or(0)
}

pub fn read_terminal(mut repl: Repl, monitor: &Monitor, terminal: &mut Terminal) -> io::Result<()> {
    repl.warn_before_quitting();
    let repl = RefCell::new(repl);
    let mut editor = editor(&repl).map_err(io::Error::other)?;
    // History is a convenience, so a place where it cannot be kept is no error.
    let history = history_file();
    if let Some(file) = &history {
        _ = editor.load_history(file);
    }
    terminal.cancel_on_interrupt(|terminal| {
        let mut entry = String::new();
        loop {
            let prompt = match repl.borrow().prompt() {
                Prompt::Quit => return Ok(()),
                Prompt::Continuation => ".. ",
                Prompt::Stepping => "step> ",
                _ => "λ> ",
            };
            terminal.flush_now()?;
            match editor.readline(prompt) {
                Ok(line) => {
                    monitor.reset();
                    terminal.start_page();
                    repl.borrow_mut().feed(&line, terminal)?;
                    entry.extend([&line, "\n"]);
                }
                Err(ReadlineError::Interrupted) => repl.borrow_mut().cancel(),
                Err(ReadlineError::Eof) => repl.borrow_mut().quit(terminal)?,
                Err(ReadlineError::Io(error)) if error.kind() == io::ErrorKind::InvalidData => {
                    terminal.fail("that line is not valid UTF-8");
                }
                Err(error) => return Err(io::Error::other(error)),
            }
            if repl.borrow().prompt() != Prompt::Continuation {
                _ = editor.add_history_entry(std::mem::take(&mut entry).trim_end());
                if let Some(file) = &history {
                    _ = editor.append_history(file);
                }
            }
        }
    })
}

fn editor(repl: &RefCell<Repl>) -> rustyline::Result<Editor<Helper<'_>, rustyline::history::FileHistory>> {
    let colour = if has_colour(&io::stdout()) { ColorMode::Enabled } else { ColorMode::Disabled };
    let config = Config::builder()
        .completion_type(CompletionType::List)
        .color_mode(colour)
        .max_history_size(HISTORY_ENTRIES)?;
    let mut editor = Editor::with_config(config.build())?;
    editor.set_helper(Some(Helper {
        repl,
        paths: FilenameCompleter::new(),
        brackets: MatchingBracketHighlighter::new(),
    }));
    Ok(editor)
}

fn history_file() -> Option<PathBuf> {
    let directory = dirs::state_dir().or_else(dirs::data_local_dir)?.join("lamnorm");
    std::fs::create_dir_all(&directory).ok()?;
    Some(directory.join("history"))
}

struct Helper<'a> {
    repl: &'a RefCell<Repl>,
    paths: FilenameCompleter,
    brackets: MatchingBracketHighlighter,
}

impl Completer for Helper<'_> {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context<'_>,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        match self.repl.borrow_mut().complete(&line[..cursor]) {
            Completion::Words(start, words) => Ok((
                start,
                words.into_iter().map(|word| Pair { display: word.clone(), replacement: word }).collect(),
            )),
            _ => self.paths.complete(line, cursor, context),
        }
    }
}

impl Highlighter for Helper<'_> {
    fn highlight<'l>(&self, line: &'l str, cursor: usize) -> Cow<'l, str> {
        self.brackets.highlight(line, cursor)
    }

    fn highlight_char(&self, line: &str, cursor: usize, kind: CmdKind) -> bool {
        self.brackets.highlight_char(line, cursor, kind)
    }
}

impl rustyline::hint::Hinter for Helper<'_> {
    type Hint = String;
}

impl rustyline::validate::Validator for Helper<'_> {}

impl rustyline::Helper for Helper<'_> {}
