//! The path in an `import` statement.
//!
//! Inside quotes every character stands for itself, even a backslash. A byte that quotes cannot hold goes between
//! two quoted parts, as `\x` and two hexadecimal digits: `"a"\x22"b.lam"` is the path `a"b.lam`.

use std::path::{Path, PathBuf};

use crate::source::Source;

/// The text that [`unquote_path`] reads as `path`.
pub fn quote_path(path: &Path) -> String {
    let escaped = |bytes: &[u8]| bytes.iter().map(|byte| format!(r#""\x{byte:02x}""#)).collect::<String>();
    let mut inside = String::new();
    for chunk in path.as_os_str().as_encoded_bytes().utf8_chunks() {
        for character in chunk.valid().chars() {
            if fits_in_quotes(character) {
                inside.push(character);
            } else {
                inside += &escaped(character.to_string().as_bytes());
            }
        }
        inside += &escaped(chunk.invalid());
    }
    format!("\"{inside}\"")
}

/// Besides what ends a string, this rules out what decoding a file changes, such as a carriage return.
fn fits_in_quotes(character: char) -> bool {
    let quoted = format!("\"{character}\"");
    !matches!(character, '"' | '\n') && Source::from_text(&quoted).is_ok_and(|source| source.text == quoted)
}

/// The path that a string token stands for.
pub fn unquote_path(token: &str) -> PathBuf {
    let mut bytes = Vec::new();
    // The parts lie outside and inside quotes by turns.
    for [outside, inside] in token.split('"').collect::<Vec<_>>().as_chunks().0 {
        bytes.extend(outside.split(r"\x").filter_map(|digits| u8::from_str_radix(digits, 16).ok()));
        bytes.extend(inside.bytes());
    }
    path_of_bytes(bytes)
}

#[cfg(unix)]
fn path_of_bytes(bytes: Vec<u8>) -> PathBuf {
    use std::os::unix::ffi::OsStringExt;
    std::ffi::OsString::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn path_of_bytes(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}
