//! Warnings for a formula that parses, but perhaps not as its writer meant.

use logos::Logos;

use super::Variables;
use super::lexer::{Token, is_miscased_constant};
use crate::source::{Diagnostic, Problem, Source, Span};

/// The first warning of each kind for `source`, which is a formula over `variables`.
pub fn find(source: &Source, variables: &Variables) -> Vec<Diagnostic> {
    let text = &source.text;
    if !text.contains('#') && !text.contains("--") && !variables.iter().any(|name| is_miscased_constant(name))
    {
        return Vec::new();
    }
    let mut constant = None;
    let mut comment = None;
    let mut tokens = Token::lexer(text);
    while let Some(token) = tokens.next() {
        if constant.is_none()
            && let Ok(Token::Name(name)) = token
            && is_miscased_constant(name)
            && variables.contains(name)
        {
            let help =
                format!("write `{}` for the constant, or \"{name}\" for a variable", name.to_lowercase());
            let message = format!("`{name}` is a variable, and not a constant");
            constant = Some(warning(source, Span::of(tokens.span()), message, help));
        }
        if comment.is_none() {
            comment = operator_taken_for_a_comment(source, tokens.remainder(), variables);
        }
    }
    constant.into_iter().chain(comment).collect()
}

fn warning(source: &Source, span: Span, message: String, help: String) -> Diagnostic {
    Diagnostic::new(Problem::Warning, message).at(source, span, "").with_help(Some(help))
}

/// A warning if `rest`, which follows a token, begins with a comment that looks like more of the formula.
fn operator_taken_for_a_comment(source: &Source, rest: &str, variables: &Variables) -> Option<Diagnostic> {
    let comment = rest.trim_start();
    if !comment.starts_with(['#', '-']) {
        return None;
    }
    let is_on_the_same_line = !rest[..rest.len() - comment.len()].contains('\n');
    let line = comment.lines().next()?;
    let (marker, help) = if line.starts_with("-->") {
        ("-->", "implication is `->`")
    } else if is_on_the_same_line && looks_like_a_formula(line.strip_prefix('#')?, variables) {
        ("#", "exclusive or is `^`, and a comment that starts with `-- ` draws no warning")
    } else {
        return None;
    };
    let message = format!("`{marker}` starts a comment, so the rest of the line is ignored");
    Some(warning(source, source.span_of(line), message, help.to_owned()))
}

/// Whether operands and operators alternate in `text`, and each name is a variable or as short as one.
fn looks_like_a_formula(text: &str, variables: &Variables) -> bool {
    let is_short =
        |name: &str| name.trim_end_matches(|last: char| !last.is_alphabetic()).chars().count() == 1;
    let mut wants_operand = true;
    for token in Token::lexer(text) {
        wants_operand = match (token, wants_operand) {
            (Ok(Token::Name(name)), true) if variables.contains(name) || is_short(name) => false,
            (Ok(Token::True | Token::False), true) | (Ok(Token::CloseParenthesis), false) => false,
            (Ok(Token::Not | Token::OpenParenthesis), true) => true,
            (Ok(Token::And | Token::Or | Token::Xor | Token::Implies | Token::Iff), false) => true,
            _ => return false,
        };
    }
    !wants_operand
}
