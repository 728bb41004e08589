//! Running the binary.

use std::io::Write;
use std::path::Path;
use std::process::{Command, Stdio};

pub fn lamnorm() -> Command {
    Command::new(env!("CARGO_BIN_EXE_lamnorm"))
}

/// Runs it in `directory` with `input`, and shows its output, its messages and its exit code.
pub fn show_in(directory: &Path, arguments: &[&str], input: &[u8]) -> String {
    let mut command = lamnorm();
    command
        .args(arguments)
        .current_dir(directory)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    // It may exit without reading.
    _ = child.stdin.take().unwrap().write_all(input);
    let output = child.wait_with_output().unwrap();
    let results = String::from_utf8_lossy(&output.stdout);
    let messages = String::from_utf8_lossy(&output.stderr);
    let messages: String = messages.lines().map(|line| format!("2> {line}\n")).collect();
    format!("{results}{messages}exit {}\n", output.status.code().unwrap())
}

pub fn show(arguments: &[&str], input: &str) -> String {
    show_in(Path::new(env!("CARGO_MANIFEST_DIR")), arguments, input.as_bytes())
}

/// A directory that holds these files, until it is dropped.
pub fn directory(files: &[(&str, &str)]) -> tempfile::TempDir {
    let directory = tempfile::tempdir().unwrap();
    for (name, text) in files {
        let path = directory.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, text).unwrap();
    }
    directory
}
