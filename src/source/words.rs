//! Names and block comments, which .lam files and Boolean formulas write alike.
//!
//! The lexers call these functions because a regular expression cannot count nested comments, and because
//! one that lists Unicode's letters becomes so much code that it doubles the time to compile this crate.

use std::borrow::Cow;

use logos::{Lexer, Logos};
use unicode_normalization::UnicodeNormalization;
use unicode_normalization::char::is_combining_mark;

/// Whether a name may hold this character: a letter, a mark or a number in Unicode's sense, `_` or `'`.
#[inline]
pub(crate) fn is_name_character(character: char) -> bool {
    match character {
        '\0'..='\x7f' => character.is_ascii_alphanumeric() || character == '_' || character == '\'',
        // Letters in circles and squares are symbols, though Rust calls them alphabetic.
        '\u{24b6}'..='\u{24e9}' | '\u{1f130}'..='\u{1f189}' => false,
        _ => character.is_alphanumeric() || is_combining_mark(character),
    }
}

/// The length in bytes of the word that `text` starts with: runs of letters, joined by single hyphens.
#[inline]
pub(crate) fn word_length(text: &str, is_letter: impl Fn(char) -> bool) -> usize {
    let mut length = 0;
    for (offset, character) in text.char_indices() {
        if is_letter(character) {
            length = offset + character.len_utf8();
        } else if character != '-' || offset != length || offset == 0 {
            break;
        }
    }
    length
}

/// Extends the lexer's token to the whole name that it starts, which is a word and perhaps a final `?`.
/// Returns whether the token does start a name.
#[inline(always)]
pub(crate) fn finish_name<'s, Token: Logos<'s, Source = str>>(
    lexer: &mut Lexer<'s, Token>,
    is_letter: impl Fn(char) -> bool,
) -> bool {
    let start = lexer.span().start;
    let end = lexer.span().end;
    let bytes = lexer.source().as_bytes();
    // Nearly every name is one run of ASCII letters, which the lexer has read already.
    if bytes[start].is_ascii() && !matches!(bytes.get(end), Some(b'-' | b'?' | 0x80..)) {
        return true;
    }
    let word_end = start + word_length(&lexer.source()[start..], is_letter);
    if word_end > start {
        lexer.bump(word_end - end + usize::from(bytes.get(word_end) == Some(&b'?')));
    }
    word_end > start
}

/// The length in bytes of the rest of a comment, whose `{-` comes just before `text`. Comments nest.
/// Gives `None` if it is never closed.
pub(crate) fn comment_length(text: &str) -> Option<usize> {
    let mut length = 0;
    let mut depth = 1_usize;
    while depth > 0 {
        (length, depth) = match text.as_bytes().get(length..length + 2)? {
            b"{-" => (length + 2, depth + 1),
            b"-}" => (length + 2, depth - 1),
            _ => (length + 1, depth),
        };
    }
    Some(length)
}

/// `name` with its accents composed (Unicode's NFC), so that names which look the same are the same.
#[inline]
pub(crate) fn composed(name: &str) -> Cow<'_, str> {
    if name.is_ascii() { name.into() } else { name.nfc().collect::<String>().into() }
}
