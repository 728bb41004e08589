//! The tokens of the .lam language.

use logos::Logos;

#[derive(Logos, Clone, Copy, Debug, PartialEq, Eq)]
#[logos(skip r"[\t\x0b\x0c\p{Zs}]+")]
#[logos(skip(r"(--|#)[^\n]*", allow_greedy = true))]
#[logos(subpattern letter = r"[[\p{L}\p{M}\p{N}_']--[λ𝛌𝜆𝝀𝝺𝞴]]")]
pub enum Token {
    #[regex(r"[\\λ𝛌𝜆𝝀𝝺𝞴]")]
    Lambda,
    #[token(".")]
    #[token("->")]
    #[token("→")]
    Dot,
    #[token("(")]
    OpenParenthesis,
    #[token(")")]
    CloseParenthesis,
    #[token("[")]
    OpenBracket,
    #[token("]")]
    CloseBracket,
    #[token(",")]
    Comma,
    #[token(";")]
    Semicolon,
    #[token("=")]
    #[token(":=")]
    #[token("≔")]
    Equals,
    #[token("==")]
    Compare,
    #[token("let")]
    Let,
    #[token("in")]
    In,
    #[regex(r"(?&letter)+(-(?&letter)+)*\??")]
    Name,
    #[regex(r#""[^"\n]*""#)]
    String,
    #[token("\n")]
    LineBreak,

    // The rest are made by `layout`.
    /// A name that a lambda binds.
    Binder,
    Import,
    Assert,
    /// The end of a statement.
    End,
    /// Characters that make no token.
    Invalid,
}
