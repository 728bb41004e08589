//! The steps of a checked derivation, and the operators that they are written with.

use super::script::Expression;
use crate::source::Span;
use crate::step::{Evaluation, Relation};

/// What stands between the ends of each operator, as `n*` does in `=n*>`.
const LETTERS: [(&str, Relation); 11] = [
    ("a", Relation::Renaming),
    ("b", Relation::Beta),
    ("d", Relation::Definitions),
    ("e", Relation::Eta),
    ("r", Relation::Rule),
    ("n", Relation::Step(Evaluation::Normal)),
    ("p", Relation::Step(Evaluation::Applicative)),
    ("*", Relation::Reduction),
    ("n*", Relation::Steps(Evaluation::Normal)),
    ("p*", Relation::Steps(Evaluation::Applicative)),
    ("~", Relation::NormalForm),
];

/// One step of a checked derivation: an operator, and the term after it.
#[derive(Clone, Copy, Debug)]
pub struct Claim {
    pub operator: Span,
    pub relation: Relation,
    /// Whether the step goes from this term to the one before.
    pub is_reversed: bool,
    /// The strategy for which the term is claimed to be in normal form, by a suffix such as `:w`.
    pub form: Option<Evaluation>,
    pub term: Expression,
}

impl Claim {
    /// `text` is the text at `operator`, which the lexer has checked.
    pub(super) fn new(text: &str, operator: Span, term: Expression) -> Self {
        let inside = &text[1..text.len() - 1];
        let (letters, form) = inside.split_once(':').unwrap_or((inside, ""));
        let relation =
            LETTERS.iter().find(|entry| entry.0 == letters).map_or(Relation::Reduction, |entry| entry.1);
        let form = match form {
            "s" => Some(Evaluation::Normal),
            "w" => Some(Evaluation::Value),
            "h" => Some(Evaluation::Head),
            _ => None,
        };
        Self { operator, relation, is_reversed: text.starts_with('<'), form, term }
    }
}

/// How `relation` is written.
pub fn operator(relation: Relation, is_reversed: bool) -> String {
    let letters = LETTERS.iter().find(|entry| entry.1 == relation).map_or("*", |entry| entry.0);
    if is_reversed { format!("<{letters}=") } else { format!("={letters}>") }
}
