//! Reading a formula, and saying what is wrong with one.

use std::cell::Cell;

use lalrpop_util::ParseError;
use logos::Logos;

use super::actions::CircuitBuilder;
use super::lexer::Token;
use super::{Formula, grammar, warnings};
use crate::budget::{Limits, Meter};
use crate::source::{Diagnostic, Problem, Source, Span, abbreviate, describe_character};

/// An estimate for what the parser's stacks hold for each open parenthesis.
const BYTES_PER_PARENTHESIS: usize = 128;

pub fn parse(source: &Source, limits: &Limits) -> Result<Formula, Diagnostic> {
    let footprint = Cell::new(0);
    let mut meter = Meter::new(limits.holding(source.text.len()));
    let mut builder = CircuitBuilder::new(&footprint);
    let mut open = Vec::new();
    let tokens = Token::lexer(&source.text).spanned().map(|(token, range)| {
        let token = token.unwrap_or(Token::Invalid);
        let span = Span::of(range);
        match token {
            Token::OpenParenthesis => open.push(span),
            Token::CloseParenthesis => _ = open.pop(),
            _ => {}
        }
        meter
            .tick(|| footprint.get() + BYTES_PER_PARENTHESIS * open.len())
            .map(|()| (span.start, token, span.end))
    });
    let (token, span, expected) = match grammar::FormulaParser::new().parse(&mut builder, tokens) {
        Ok(root) => {
            let formula = builder.finish(root);
            return Ok(Formula { warnings: warnings::find(source, &formula.variables), ..formula });
        }
        Err(ParseError::User { error }) => return Err(Diagnostic::stopped(error, source)),
        Err(ParseError::UnrecognizedToken { token: (start, token, end), expected }) => {
            (Some(token), Span::new(start, end), expected)
        }
        Err(ParseError::ExtraToken { token: (start, token, end) }) => {
            (Some(token), Span::new(start, end), Vec::new())
        }
        Err(ParseError::UnrecognizedEof { location, expected }) => {
            (None, Span::new(location, location), expected)
        }
        Err(ParseError::InvalidToken { location }) => (None, Span::new(location, location), Vec::new()),
    };
    Err(explain(source, token, span, &expected, open.pop()))
}

fn explain(
    source: &Source,
    token: Option<Token<'_>>,
    span: Span,
    expected: &[String],
    open: Option<Span>,
) -> Diagnostic {
    const OPERATORS: &str = "the operators are `!`, `&`, `^`, `|`, `->` and `<->`";
    let expects = |terminal: &str| expected.iter().any(|quoted| quoted.trim_matches('"') == terminal);
    let found = source.slice(span);
    let (message, help) = match (token, open) {
        (None, Some(open)) if expects(")") => {
            return Diagnostic::new(Problem::Unfinished, "this `(` is never closed").at(source, open, "");
        }
        (Some(Token::OpenComment), _) => return Diagnostic::unclosed_comment(source, span.start),
        (Some(Token::Invalid), _) => {
            let (message, help) = describe_character(found.chars().next().unwrap_or_default());
            (message, help.or(Some(OPERATORS)))
        }
        (Some(Token::Bit), _) => {
            (format!("`{found}` is not a formula"), Some("the constants are `true` and `false`"))
        }
        _ => {
            let closers = [")", ",", "in", ".", "="]
                .into_iter()
                .filter(|closer| expects(closer))
                .map(|closer| format!("`{closer}`"));
            let wanted = if expects("true") {
                Some("a formula")
            } else if expects("name") {
                Some("a name")
            } else if expects("(") {
                Some("`(`")
            } else {
                expects("&").then_some("an operator")
            };
            let wanted: Vec<String> = wanted.map(String::from).into_iter().chain(closers).collect();
            let found = if token.is_some() {
                format!("`{}`", abbreviate(found))
            } else {
                "the end of the input".to_owned()
            };
            let is_operator = matches!(token, Some(Token::And | Token::Or | Token::Equals | Token::Name(_)));
            (format!("expected {}, found {found}", wanted.join(" or ")), is_operator.then_some(OPERATORS))
        }
    };
    let problem = if token.is_some() { Problem::Syntax } else { Problem::Unfinished };
    Diagnostic::new(problem, message).at(source, span, "").with_help(help)
}
