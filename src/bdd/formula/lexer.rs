//! The tokens of a Boolean formula.

use std::borrow::Cow;

use logos::{Filter, Lexer, Logos};

use crate::source::{comment_length, composed, finish_name, is_name_character};

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\n\x0b\x0c\p{Zs}]+")]
#[logos(skip(r"(--|#)[^\n]*", allow_greedy = true))]
pub enum Token<'s> {
    #[regex("<->|↔")]
    Iff,
    #[regex("->|→")]
    Implies,
    #[regex(r"\||∨")]
    Or,
    #[regex(r"\^|⊕")]
    Xor,
    #[regex("&|∧")]
    And,
    #[regex("!|¬|~")]
    Not,
    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[token(",")]
    Comma,
    #[token(".")]
    Dot,
    #[token(";")]
    Semicolon,
    #[token("=")]
    Equals,
    #[token("⊤")]
    True,
    #[token("⊥")]
    False,
    Ite,
    #[token("∃")]
    Exists,
    #[token("∀")]
    Forall,
    Let,
    In,
    /// Quotes allow any name. Inside them, two quotes stand for one.
    #[regex(r#"("[^"]*")+"#)]
    Name(&'s str),
    /// A bare `0` or `1` would look like a constant and be a variable, so it is refused.
    Bit,
    /// A comment that is never closed. The others are skipped.
    #[token("{-", comment)]
    OpenComment,
    /// Characters that make no token. Whatever may start a word comes here first, for [`word`] to decide.
    #[regex(r"[A-Za-z0-9_']+|[^\x00-\x7f]", word, priority = 0)]
    Invalid,
}

/// Reads the rest of a name or a keyword, after its first character or its first run of ASCII letters.
fn word<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Token<'s> {
    if !finish_name(lexer, is_name_character) {
        return Token::Invalid;
    }
    match lexer.slice() {
        "true" => Token::True,
        "false" => Token::False,
        "ite" => Token::Ite,
        "exists" => Token::Exists,
        "forall" => Token::Forall,
        "let" => Token::Let,
        "in" => Token::In,
        "0" | "1" => Token::Bit,
        name => Token::Name(name),
    }
}

fn comment<'s>(lexer: &mut Lexer<'s, Token<'s>>) -> Filter<Token<'s>> {
    let length = comment_length(lexer.remainder());
    lexer.bump(length.unwrap_or(lexer.remainder().len()));
    if length.is_some() { Filter::Skip } else { Filter::Emit(Token::OpenComment) }
}

/// Whether `name` is `true` or `false` if case is ignored. A name such as `True` is a variable.
pub fn is_miscased_constant(name: &str) -> bool {
    ["true", "false"].iter().any(|constant| name.eq_ignore_ascii_case(constant))
}

/// How a formula writes the variable `name`.
pub fn spell_name(name: &str) -> String {
    let is_bare = !name.starts_with('"') && Token::lexer(name).next() == Some(Ok(Token::Name(name)));
    if is_bare && !is_miscased_constant(name) {
        name.to_owned()
    } else {
        format!("\"{}\"", name.replace('"', "\"\""))
    }
}

/// The variable that a name token stands for.
pub fn read_name(token: &str) -> Cow<'_, str> {
    match token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(quoted) => composed(quoted).replace("\"\"", "\"").into(),
        None => composed(token),
    }
}
