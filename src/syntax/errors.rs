//! Parse errors, in a user's words.

use lalrpop_util::ParseError;

use super::layout::Layout;
use super::lexer::Token;
use crate::budget::Stop;
use crate::source::{Diagnostic, Problem, Source, Span, abbreviate, describe_character};

pub fn explain(error: ParseError<u32, Token, Stop>, source: &Source, layout: &Layout<'_>) -> Diagnostic {
    let ((start, token, end), expected) = match error {
        ParseError::User { error } => return Diagnostic::stopped(error, source),
        ParseError::UnrecognizedToken { token, expected } => (token, expected),
        ParseError::ExtraToken { token } => (token, Vec::new()),
        ParseError::UnrecognizedEof { location, expected } => ((location, Token::End, location), expected),
        ParseError::InvalidToken { location } => ((location, Token::Invalid, location), Vec::new()),
    };
    let mistake = Mistake { source, token, span: Span::new(start, end), expected };
    match (token, layout.open.last()) {
        (Token::Invalid, _) => mistake.bad_character(),
        (_, Some(&(opener, span))) if mistake.leaves_open(opener) => mistake.unclosed(opener, span),
        _ => mistake.unexpected(),
    }
}

struct Mistake<'a> {
    source: &'a Source,
    token: Token,
    span: Span,
    /// The grammar's names for the tokens that could have come, each in quotes.
    expected: Vec<String>,
}

impl Mistake<'_> {
    fn expects(&self, terminal: &str) -> bool {
        self.expected.iter().any(|quoted| quoted.trim_matches('"') == terminal)
    }

    /// A statement that is not complete can end only with the text, so more text might complete it.
    fn problem(&self) -> Problem {
        if self.span.start == self.span.end { Problem::Unfinished } else { Problem::Syntax }
    }

    fn starts_line(&self) -> bool {
        self.source
            .slice(Span::new(self.source.line_at(self.span.start).1, self.span.start))
            .trim()
            .is_empty()
    }

    fn found(&self) -> String {
        match self.source.slice(self.span) {
            "" => "the end of the input".to_owned(),
            text => format!("`{}`", abbreviate(text)),
        }
    }

    fn bad_character(&self) -> Diagnostic {
        let rest = &self.source.text[self.span.start as usize..];
        let character = rest.chars().next().unwrap_or_default();
        let (message, advice) = describe_character(character);
        let span = Span::new(self.span.start, self.span.start + character.len_utf8() as u32);
        Diagnostic::new(Problem::Syntax, message)
            .at(self.source, span, "")
            .with_help(advice.or(foreign_syntax(rest)))
    }

    /// Whether a whole term has been read, and the token cannot belong inside `opener`.
    fn leaves_open(&self, opener: Token) -> bool {
        use Token::{CloseBracket, CloseParenthesis, Compare, End, Equals, In, Let, Semicolon};
        match opener {
            Let => {
                matches!(self.token, End | Compare | CloseParenthesis | CloseBracket) && self.expects("in")
            }
            _ => {
                matches!(
                    self.token,
                    End | Semicolon | In | Equals | Compare | CloseParenthesis | CloseBracket
                ) && (self.expects(")") || self.expects("]"))
            }
        }
    }

    fn unclosed(&self, opener: Token, span: Span) -> Diagnostic {
        let (message, closer, help) = match opener {
            Token::Let => {
                ("this `let` has no `in`", "in", Some("a definition needs no `let`: `name = term`"))
            }
            Token::OpenBracket => ("this `[` is never closed", "]", None),
            _ => ("this `(` is never closed", ")", None),
        };
        let diagnostic = Diagnostic::new(self.problem(), message).at(self.source, span, "").with_help(help);
        diagnostic.at(self.source, self.span, format!("expected `{closer}` before {}", self.found()))
    }

    fn unexpected(&self) -> Diagnostic {
        let wanted = if self.expects("(") && self.expects("end") {
            "an argument or the end of the statement"
        } else if self.expects("(") && self.expects("in") {
            "an argument, `;` or `in`"
        } else if self.expects("(") && self.expects(")") {
            "an argument or `)`"
        } else if self.expects("(") && self.expects(",") {
            "an argument, `,` or `]`"
        } else if self.expects("(") && self.expects("=>") {
            "an argument or `=>`"
        } else if self.expects("(") {
            "a term"
        } else if self.expects("binder") {
            "a name to bind"
        } else if self.expects("name") {
            "a name"
        } else if self.expects("=>") {
            "`=>`"
        } else if self.expects("=") {
            "`=`"
        } else {
            "the end of the statement"
        };
        let message = match self.token {
            Token::CloseParenthesis | Token::CloseBracket if self.expects("end") => {
                format!("this {} closes nothing", self.found())
            }
            _ => format!("expected {wanted}, found {}", self.found()),
        };
        Diagnostic::new(self.problem(), message).at(self.source, self.span, "").with_help(self.advice())
    }

    fn advice(&self) -> Option<&'static str> {
        const PARAMETERS: &str = "parameters go after a lambda: `f = \\x y. body`";
        Some(match self.token {
            Token::Equals if self.expects("in") => "the bindings of a `let` are separated by `;`",
            Token::Equals if self.expects("==") => {
                "a definition is one name, `=` and a term, as in `f = \\x y. body`; to compare, write `==`"
            }
            Token::Equals if self.expects("end") => "an indented line continues the statement above it",
            Token::Name if self.expects("=") => PARAMETERS,
            Token::Let | Token::In if self.expects("binder") => "`let` and `in` cannot be names",
            Token::Dot => "a dot follows a lambda and its binders: `\\x y. body`",
            Token::Comma if !self.expects("]") => {
                "binders and arguments are separated by spaces: `\\x y. f x y`"
            }
            Token::Arrow => "a lambda is `\\x. body`, and a rule is `rule name: left => right`",
            Token::Colon if self.starts_line() => {
                "a file has no commands: a term is printed by being written, and a library is read by \
                 `import prelude` or `import \"file.lam\"`"
            }
            Token::Colon => "there are no types, and a rule is `rule name: left => right`",
            Token::String => "there are no strings, apart from the path in `import \"file.lam\"`",
            _ => return None,
        })
    }
}

/// How this language writes what another one's `text` starts with.
fn foreign_syntax(text: &str) -> Option<&'static str> {
    const COMMENTS: [&str; 7] = ["//", "/*", "{-", "%", ";;", "||", "*)"];
    Some(match text.chars().next()? {
        _ if COMMENTS.iter().any(|start| text.starts_with(start)) => "a comment starts with `--` or `#`",
        '!' | '~' if text[1..].starts_with('=') => "every definition is lazy, and is written `name = term`",
        '-' if text[1..].starts_with(|digit: char| digit.is_ascii_digit()) => {
            "numerals are Church's, and none is negative"
        }
        '^' | '/' => "a lambda is written `\\x. body` or `λx. body`",
        '{' | '}' => "terms are grouped with `(` and `)`",
        '?' => "a pattern variable belongs in a rule: `rule name: f ?x => ?x`",
        '"' => "this path has no closing quote",
        symbol if symbol.is_ascii_punctuation() => {
            "there are no operators: a function comes first, as in `add 1 2`"
        }
        _ => return None,
    })
}
