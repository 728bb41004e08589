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
    #[token(":")]
    Colon,
    #[token("=>")]
    #[token("⇒")]
    Arrow,
    /// A pattern variable.
    #[regex(r"\?(?&letter)+(-(?&letter)+)*")]
    Hole,
    /// A pattern variable, and the bracket before its arguments.
    #[regex(r"\?(?&letter)+(-(?&letter)+)*\[")]
    OpenHole,
    #[token("\n")]
    LineBreak,

    // The rest are made by `layout`.
    /// A name that a lambda binds.
    Binder,
    Import,
    Assert,
    Rule,
    /// The end of a statement.
    End,
    /// Characters that make no token.
    Invalid,
}
