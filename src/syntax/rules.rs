//! Patterns and rules from text, and where in the text a bad one goes wrong.

use super::script::{Expression, Mention, Script, Statement};
use super::{Dialect, Style, for_caller, parse, parse_term, standalone};
use crate::budget::Limits;
use crate::rewrite::{Hole, Pattern, PatternError, Rule, Rules};
use crate::source::{Diagnostic, Problem, Source};
use crate::term::{Pool, Term};

impl<'p> Pattern<'p> {
    /// Reads a term in which `?x` and `?f[x, y]` are variables.
    ///
    /// # Errors
    /// If the text is not a Miller pattern.
    pub fn parse(pool: Pool<'p>, text: &str) -> Result<Self, Diagnostic> {
        let source = Source::from_text(text)?;
        let (script, expression) = parse_term(&source, Dialect { is_pattern: true, ..Dialect::default() })?;
        let term = standalone(pool, &source, &script, expression, Style::WrittenOut)?;
        Self::new(pool, term)
            .map_err(|error| explain_rule(&error, &source, &script, Statement::Term(expression)))
    }
}

impl<'p> Rule<'p> {
    /// Reads one statement `rule name: left => right`.
    ///
    /// # Errors
    /// If the text is not one good rule.
    pub fn parse(pool: Pool<'p>, text: &str) -> Result<Self, Diagnostic> {
        let only = <[Self; 1]>::try_from(parse_rules(pool, text)?).map(|[rule]| rule);
        only.map_err(|_| Diagnostic::new(Problem::Syntax, "expected one rule"))
    }
}

impl<'p> Rules<'p> {
    /// Reads statements `rule name: left => right`.
    ///
    /// # Errors
    /// At the first statement that is not a good rule.
    pub fn parse(pool: Pool<'p>, text: &str) -> Result<Self, Diagnostic> {
        Ok(parse_rules(pool, text)?.into_iter().collect())
    }
}

fn parse_rules<'p>(pool: Pool<'p>, text: &str) -> Result<Vec<Rule<'p>>, Diagnostic> {
    let source = Source::from_text(text)?;
    let script = parse(&source, Dialect::default(), &Limits::default())?;
    let term = |expression| standalone(pool, &source, &script, expression, Style::WrittenOut);
    let rule = |&statement: &Statement| match statement {
        Statement::Rule(..) => {
            let is_pattern =
                |side: Expression| script.patterns(statement).any(|pattern| pattern.span == side.span);
            let side =
                |side| term(side).map(|term| if is_pattern(side) { term } else { for_caller(pool, term) });
            let terms = script.expressions(statement).map(side).collect::<Result<Vec<_>, _>>()?;
            make_rule(pool, &script, statement, &terms)
                .map_err(|error| explain_rule(&error, &source, &script, statement))
        }
        other => Err(Diagnostic::new(Problem::Syntax, "expected a rule: `rule name: left => right`").at(
            &source,
            other.span(),
            "",
        )),
    };
    script.statements.iter().map(rule).collect()
}

/// Makes the rule of `statement` from the terms of its [expressions](Script::expressions).
pub fn make_rule<'p>(
    pool: Pool<'p>,
    script: &Script,
    statement: Statement,
    terms: &[Term<'p>],
) -> Result<Rule<'p>, PatternError> {
    let (Some(name), [left, tests @ .., right]) = (statement.name(), terms) else {
        return Err(PatternError::NoHeadName);
    };
    let kinds = script.guard(statement).iter().map(|test| test.kind);
    Rule::guarded(
        pool,
        script.name(name.symbol),
        *left,
        kinds.zip(tests.as_chunks().0.iter().copied()),
        *right,
    )
}

/// A diagnostic for `error` that points at the faulty part of a rule or a pattern.
pub fn explain_rule(
    error: &PatternError,
    source: &Source,
    script: &Script,
    statement: Statement,
) -> Diagnostic {
    let left = script.expressions(statement).next().unwrap_or_default();
    let patterns: Vec<Expression> = script.patterns(statement).skip(1).chain([left]).collect();
    let is_in_pattern = |mention: &Mention| {
        patterns.iter().any(|pattern| (pattern.span.start..pattern.span.end).contains(&mention.span.start))
    };
    let all = script.mentions_in(statement);
    let (in_patterns, elsewhere): (Vec<Mention>, Vec<Mention>) = all.iter().copied().partition(is_in_pattern);
    let uses = |mentions: &[Mention], name: &String| {
        let holes = mentions
            .iter()
            .filter_map(|mention| Some((Hole::named(script.name(mention.symbol))?, mention.span)));
        holes.filter(|(hole, _)| hole.name == name).collect::<Vec<_>>()
    };
    let (culprit, help) = match error {
        PatternError::Stopped(stop) => return Diagnostic::stopped(*stop, source),
        PatternError::UnknownVariable(name) => (uses(&elsewhere, name).first().copied(), None),
        PatternError::BadArguments(name) => {
            (uses(&in_patterns, name).first().copied(), Some("as in `\\x y. ?f[x, y]`"))
        }
        PatternError::VariableAtHead(name) => (
            uses(&in_patterns, name).first().copied(),
            Some("to let a variable mention the bound `x`, write `?f[x]`"),
        ),
        PatternError::ArityMismatch(name) => {
            let all = uses(all, name);
            (all.iter().find(|(hole, _)| hole.arity != all[0].0.arity).copied(), None)
        }
        PatternError::LargeNumeral => {
            (None, Some("a guard can test for it, as in `f ?n | ?n == 1000000000 => …`"))
        }
        _ => (None, Some("a defined name stands for its definition, and rules rewrite only free names")),
    };
    let span = culprit.map_or(left.span, |(_, span)| span);
    Diagnostic::new(Problem::Meaning, error.to_string()).at(source, span, "").with_help(help)
}
