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

/// The length in bytes of the quoted path that `text` starts with, if it is closed on its line.
pub fn path_length(text: &str) -> Option<usize> {
    /// The text after the quoted part that `text` starts with.
    fn after_part(text: &str) -> Option<&str> {
        let inside = text.strip_prefix('"')?;
        inside[inside.find(['"', '\n'])?..].strip_prefix('"')
    }
    fn after_byte(text: &str) -> Option<&str> {
        let (digits, rest) = text.strip_prefix(r"\x")?.split_at_checked(2)?;
        digits.bytes().all(|digit| digit.is_ascii_hexdigit()).then_some(rest)
    }
    let after_more = |rest: &&'_ str| {
        let after_bytes = std::iter::successors(after_byte(rest), |rest| after_byte(rest)).last()?;
        Some(after_part(after_bytes)?.len())
    };
    let mut rest = after_part(text)?;
    while let Some(left) = after_more(&rest) {
        rest = &rest[rest.len() - left..];
    }
    Some(text.len() - rest.len())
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
