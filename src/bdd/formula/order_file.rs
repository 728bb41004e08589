//! A variable order from a file: one name a line, from the root down.

use indexmap::IndexSet;

use super::lexer::read_name;
use super::{Body, Formula, VariableId};
use crate::source::{Diagnostic, Input, Problem, abbreviate, composed};

impl Formula {
    /// The variables that `input` lists, and a warning if some lines name no variable of the formula.
    pub(crate) fn read_order(&self, input: Input) -> Result<(Vec<&str>, Option<Diagnostic>), Diagnostic> {
        let source = input.decode()?;
        let mut order = IndexSet::new();
        let mut first_unknown = None;
        let mut unknown = 0;
        for line in source.text.lines().map(str::trim).filter(|line| !line.is_empty()) {
            if let Some(variable) = self.variable_called(line) {
                order.insert(variable);
            } else {
                unknown += 1;
                first_unknown.get_or_insert(line);
            }
        }
        let warning = first_unknown.map(|line| {
            let message = format!("the formula does not use `{}`, so this line is ignored", abbreviate(line));
            let label =
                if unknown > 1 { format!("the first of {unknown} such lines") } else { String::new() };
            Diagnostic::new(Problem::Warning, message).at(&source, source.span_of(line), label)
        });
        Ok((order.into_iter().map(|variable| &*self.variables[variable]).collect(), warning))
    }

    /// A name may be bare or in quotes. A DIMACS variable also goes by its number.
    fn variable_called(&self, name: &str) -> Option<VariableId> {
        let by_number = || match &self.body {
            Body::Clauses { numbers, .. } => numbers.binary_search(&name.parse().ok()?).ok(),
            Body::Gates(_) => None,
        };
        let by_name = |name: &str| self.variables.get_index_of(name);
        by_name(&composed(name)).or_else(|| by_name(&read_name(name))).or_else(by_number)
    }
}
