//! Patterns and rules from text, and where in the text a bad one goes wrong.

use super::script::{Expression, Script, Statement};
use super::{Dialect, Style, parse, parse_term, standalone};
use crate::budget::Limits;
use crate::rewrite::{Hole, Pattern, PatternError, Rule, Rules};
use crate::source::{Diagnostic, Problem, Source};
use crate::term::Pool;

impl<'p> Pattern<'p> {
    /// Reads a term in which `?x` and `?f[x, y]` are variables.
    ///
    /// # Errors
    /// If the text is not a Miller pattern.
    pub fn parse(pool: Pool<'p>, text: &str) -> Result<Self, Diagnostic> {
        let source = Source::from_text(text)?;
        let (script, expression) = parse_term(&source, Dialect { is_pattern: true, ..Dialect::default() })?;
        let term = standalone(pool, &source, &script, expression, Style::Substituted)?;
        Self::new(pool, term)
            .map_err(|error| explain_rule(&error, &source, &script, [expression, expression]))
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
    let term = |expression| standalone(pool, &source, &script, expression, Style::Substituted);
    let rule = |&statement: &Statement| match statement {
        Statement::Rule(name, left, right) => {
            Rule::new(pool, script.name(name.symbol), term(left)?, term(right)?)
                .map_err(|error| explain_rule(&error, &source, &script, [left, right]))
        }
        other => Err(Diagnostic::new(Problem::Syntax, "expected a rule: `rule name: left => right`").at(
            &source,
            other.span(),
            "",
        )),
    };
    script.statements.iter().map(rule).collect()
}

/// `error`, at the place in the two sides of a rule that it is about.
pub fn explain_rule(
    error: &PatternError,
    source: &Source,
    script: &Script,
    [left, right]: [Expression; 2],
) -> Diagnostic {
    let uses = |side, name: &String| {
        let holes = script
            .mentions(side)
            .iter()
            .filter_map(|mention| Some((Hole::named(script.name(mention.symbol))?, mention.span)));
        holes.filter(|(hole, _)| hole.name == name).collect::<Vec<_>>()
    };
    let (place, help) = match error {
        PatternError::Stopped(stop) => return Diagnostic::stopped(*stop, source),
        PatternError::UnknownVariable(name) => (uses(right, name).first().copied(), None),
        PatternError::BadArguments(name) => {
            (uses(left, name).first().copied(), Some("as in `\\x y. ?f[x, y]`"))
        }
        PatternError::VariableAtHead(name) => (
            uses(left, name).first().copied(),
            Some("to let a variable mention the bound `x`, write `?f[x]`"),
        ),
        PatternError::ArityMismatch(name) => {
            let all = [uses(left, name), uses(right, name)].concat();
            (all.iter().find(|(hole, _)| hole.arity != all[0].0.arity).copied(), None)
        }
        _ => (None, Some("a defined name stands for its definition, and rules rewrite only free names")),
    };
    let span = place.map_or(left.span, |(_, span)| span);
    Diagnostic::new(Problem::Meaning, error.to_string()).at(source, span, "").with_help(help)
}
