//! What is said of a checked derivation that does not hold.

use super::steps::form_name;
use crate::options::Options;
use crate::print::{Format, Printer};
use crate::source::{Diagnostic, Problem, Source, Span};
use crate::step::{Evaluation, Relation};
use crate::syntax::{Claim, operator};
use crate::term::Term;

/// The most terms that a message lists, so that it stays readable when a term has many redexes.
const MOST_LISTED: usize = 3;
/// The size of the largest term that a message quotes whole: a few lines.
const LARGEST_QUOTED: u32 = 120;

pub struct Mistakes<'a> {
    pub source: &'a Source,
    /// The name of the derivation.
    pub title: &'a str,
    pub options: &'a Options,
}

impl Mistakes<'_> {
    /// `possible` is what the step can give, and `fitting` is a relation that would have held.
    pub fn wrong_step(&self, claim: &Claim, possible: &[Term<'_>], fitting: Option<Relation>) -> Diagnostic {
        let (from, to) = if claim.is_reversed {
            ("this term", "the term before")
        } else {
            ("the term before", "this term")
        };
        let reason = match (claim.relation, possible.is_empty()) {
            (Relation::Renaming, _) => "the terms differ in more than the names of binders".to_owned(),
            (Relation::Definitions, _) => "the terms differ even with all definitions written out".to_owned(),
            (Relation::Beta, true) => format!("{from} has no β-redex as it is written"),
            (Relation::Beta, false) => format!("no single β-step gives {to}"),
            (Relation::Eta, true) => format!("{from} has no η-redex"),
            (Relation::Eta, false) => format!("no single η-step gives {to}"),
            (Relation::Rule, true) => format!("no rule applies to {from}"),
            (Relation::Rule, false) => format!("no single rule gives {to}"),
            (Relation::Step(_), true) => format!("{from} has no step left"),
            (Relation::Step(order), false) => format!("the next step in {order} order does not give {to}"),
            (Relation::Steps(order), _) => format!("{order} order never comes to {to}"),
            (Relation::Reduction, _) => format!("{from} does not reduce to {to}"),
            (Relation::NormalForm, true) => format!("{from} has no normal form"),
            (Relation::NormalForm, false) => format!("{to} is not the normal form of {from}"),
        };
        let lead = match claim.relation {
            Relation::Steps(_) => "it ends at",
            Relation::Reduction | Relation::NormalForm => "the normal form is",
            _ => "the step can give",
        };
        let mut listed: Vec<String> =
            possible.iter().take(MOST_LISTED).map(|&term| self.quote(term)).collect();
        listed
            .extend((possible.len() > MOST_LISTED).then(|| format!("{} more", possible.len() - MOST_LISTED)));
        let possible = (!listed.is_empty()).then(|| format!("{lead} {}", listed.join(" or ")));
        let needs_unfolding =
            claim.relation == Relation::Beta && listed.is_empty() && fitting == Some(Relation::Reduction);
        let possible =
            possible.or(needs_unfolding.then(|| "write a definition out first, with `=d>`".to_owned()));
        let fitting =
            fitting.map(|relation| format!("`{}` would hold here", operator(relation, claim.is_reversed)));
        let help: Vec<String> = possible.into_iter().chain(fitting).collect();
        Diagnostic::new(Problem::Assertion, format!("`{}` has a wrong step", self.title))
            .at(self.source, claim.operator.to(claim.term.span), reason)
            .with_help((!help.is_empty()).then(|| help.join("; ")))
    }

    pub fn wrong_form(&self, span: Span, form: Evaluation, next: Option<Term<'_>>) -> Diagnostic {
        Diagnostic::new(Problem::Assertion, format!("`{}` claims a form too early", self.title))
            .at(self.source, span, format!("this is not in {}", form_name(form)))
            .with_help(next.map(|next| format!("it reduces to {}", self.quote(next))))
    }

    pub fn unfinished(&self, span: Span, next: Option<Term<'_>>) -> Diagnostic {
        let next = next.map_or(String::new(), |next| format!("it reduces to {}; ", self.quote(next)));
        Diagnostic::new(Problem::Assertion, format!("`{}` does not end in a normal form", self.title))
            .at(self.source, span, "this can be reduced further")
            .with_help(Some(format!("{next}`conf` in place of `eval` may end anywhere")))
    }

    fn quote(&self, term: Term<'_>) -> String {
        let printer = Printer::new(Format::Named).ascii(self.options.ascii);
        let whole = (term.capped_size() <= LARGEST_QUOTED).then(|| printer.as_written(term).ok()).flatten();
        format!("`{}`", whole.unwrap_or_else(|| printer.brief(term)))
    }
}
