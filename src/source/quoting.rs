//! Names in double quotes, which is how the .lam language writes a name that would be read as something else.
//!
//! Each name has one spelling: itself if that reads back as the name, and otherwise its quoted form. Definitions, rules,
//! messages and steps know a name by that spelling, so `"3"` is never taken for `3`. A pool's ordinary terms have the
//! name itself.

use std::borrow::Cow;

use super::words::{composed, is_name_character, word_length};

/// Whether a name of the .lam language may hold this character without quotes.
#[inline]
pub(crate) fn is_letter(character: char) -> bool {
    is_name_character(character) && !matches!(character, 'λ' | '𝛌' | '𝜆' | '𝝀' | '𝝺' | '𝞴')
}

/// The spelling of `name`.
pub(crate) fn spell(name: &str) -> Cow<'_, str> {
    let word = name.strip_suffix('?').unwrap_or(name);
    let is_word = !word.is_empty() && word_length(word, is_letter) == word.len() && composed(word) == word;
    if is_word && !matches!(name, "let" | "in") && !name.bytes().all(|byte| byte.is_ascii_digit()) {
        return name.into();
    }
    let mut quoted = String::from('"');
    for character in name.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            // Reading a file would change these.
            _ if character.is_control() || matches!(character, '\u{feff}' | '\u{2028}' | '\u{2029}') => {
                quoted.extend(character.escape_unicode());
            }
            _ => quoted.push(character),
        }
    }
    (quoted + "\"").into()
}

/// The name that a word stands for.
pub(crate) fn unquote(word: &str) -> Cow<'_, str> {
    read_quoted(word).map_or(word.into(), |(name, _)| name.into())
}

/// The name in the quotes that `text` starts with, and their length in bytes. Gives `None` if they are not closed on
/// their line, or have a bad escape.
pub(crate) fn read_quoted(text: &str) -> Option<(String, usize)> {
    let mut rest = text.strip_prefix('"')?.chars();
    let mut name = String::new();
    loop {
        name.push(match rest.next().filter(|&character| character != '\n')? {
            '"' => return Some((name, text.len() - rest.as_str().len())),
            '\\' => match rest.next()? {
                escaped @ ('"' | '\\') => escaped,
                'u' => {
                    let inside = rest.as_str().strip_prefix('{')?;
                    let after = inside.trim_start_matches(|digit: char| digit.is_ascii_hexdigit());
                    rest = after.strip_prefix('}')?.chars();
                    char::from_u32(u32::from_str_radix(&inside[..inside.len() - after.len()], 16).ok()?)?
                }
                _ => return None,
            },
            character => character,
        });
    }
}
