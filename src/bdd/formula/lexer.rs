//! The tokens of a Boolean formula.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\n\x0b\x0c\p{Zs}]+")]
#[logos(skip(r"(--|#)[^\n]*", allow_greedy = true))]
#[logos(subpattern letter = r"[\p{L}\p{M}\p{N}_']")]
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
    #[regex("true|⊤", priority = 10)]
    True,
    #[regex("false|⊥", priority = 10)]
    False,
    #[token("ite")]
    Ite,
    #[regex("exists|∃", priority = 10)]
    Exists,
    #[regex("forall|∀", priority = 10)]
    Forall,
    #[token("let")]
    Let,
    #[token("in")]
    In,
    /// Quotes allow any name. Inside them, two quotes stand for one.
    #[regex(r"(?&letter)+(-(?&letter)+)*\??")]
    #[regex(r#"("[^"]*")+"#)]
    Name(&'s str),
    /// A bare `0` or `1` would look like a constant and be a variable, so it is refused.
    #[regex("[01]", priority = 10)]
    Bit,
    Invalid,
}

/// How a formula writes the variable `name`.
pub fn spell_name(name: &str) -> String {
    let is_bare = !name.starts_with('"') && Token::lexer(name).next() == Some(Ok(Token::Name(name)));
    if is_bare && unicode_normalization::is_nfc(name) {
        name.to_owned()
    } else {
        format!("\"{}\"", name.replace('"', "\"\""))
    }
}

/// The variable that a name token stands for.
pub fn read_name(token: &str) -> std::borrow::Cow<'_, str> {
    match token.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')) {
        Some(quoted) => quoted.replace("\"\"", "\"").into(),
        None if token.is_ascii() => token.into(),
        None => unicode_normalization::UnicodeNormalization::nfc(token).collect::<String>().into(),
    }
}
