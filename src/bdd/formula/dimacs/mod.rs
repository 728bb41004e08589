//! DIMACS CNF, as it is found in collections and not only as it is specified.

use rustc_hash::FxHashMap;

use super::{Connective, Formula, Gate, GateId};
use crate::budget::{Limits, Meter, Stop};
use crate::source::{Diagnostic, Problem, Source, Span, abbreviate, describe_character};

pub fn has_header(text: &str) -> bool {
    text.contains("cnf") && text.lines().any(|line| line.split_whitespace().take(2).eq(["p", "cnf"]))
}

pub fn parse(source: &Source, limits: &Limits) -> Result<Formula, Diagnostic> {
    let mut reader = Reader {
        source,
        meter: Meter::new(limits.holding(source.text.len())),
        formula: Formula { is_dimacs: true, ..Formula::default() },
        header: None,
        names: FxHashMap::default(),
        clauses: Vec::new(),
        literals: Vec::new(),
    };
    for line in source.text.lines().map(str::trim) {
        match line.chars().next() {
            // SATLIB's files end with a line `%` and a line `0`, which is not an empty clause.
            Some('%') => break,
            Some('c' | 'C') => reader.comment(line),
            Some('p') => reader.header(line)?,
            _ => line
                .split_whitespace()
                .take_while(|&word| word != "c")
                .try_for_each(|word| reader.literal(word))?,
        }
    }
    if reader.header.is_none() && reader.formula.gates.is_empty() {
        return Err(Diagnostic::new(
            Problem::Syntax,
            format!("{} has no header and no clauses", source.name),
        ));
    }
    reader.finish().map_err(|stop| Diagnostic::stopped(stop, source))
}

struct Header {
    span: Span,
    variables: u64,
    clauses: u64,
}

struct Reader<'s> {
    source: &'s Source,
    meter: Meter,
    /// Until the end, a variable's gate holds its number in the file.
    formula: Formula,
    header: Option<Header>,
    names: FxHashMap<usize, &'s str>,
    clauses: Vec<GateId>,
    /// The clause being read.
    literals: Vec<GateId>,
}

impl<'s> Reader<'s> {
    /// Where a slice of the source lies in it.
    fn span(&self, part: &str) -> Span {
        let start = part.as_ptr().addr() - self.source.text.as_ptr().addr();
        Span::of(start..start + part.len())
    }

    fn error(&self, part: &str, message: String) -> Diagnostic {
        Diagnostic::new(Problem::Syntax, message).at(self.source, self.span(part), "")
    }

    /// `c 12 Name` names a variable.
    fn comment(&mut self, line: &'s str) {
        if let ["c", number, name] = line.split_whitespace().take(4).collect::<Vec<_>>()[..]
            && let Ok(number) = number.parse()
            && !name.contains(char::REPLACEMENT_CHARACTER)
        {
            self.names.insert(number, name);
        }
    }

    fn header(&mut self, line: &str) -> Result<(), Diagnostic> {
        if self.header.is_some() || !self.formula.gates.is_empty() {
            return Err(self.error(line, "the header must come once, before the clauses".to_owned()));
        }
        if let ["p", "cnf", variables, clauses] = line.split_whitespace().take(5).collect::<Vec<_>>()[..]
            && let (Ok(variables), Ok(clauses)) = (variables.parse(), clauses.parse())
        {
            self.header = Some(Header { span: self.span(line), variables, clauses });
            return Ok(());
        }
        Err(self.error(line, "expected a header `p cnf VARIABLES CLAUSES`".to_owned()))
    }

    fn literal(&mut self, word: &str) -> Result<(), Diagnostic> {
        self.meter
            .tick(|| self.formula.footprint())
            .map_err(|stop| Diagnostic::stopped(stop, self.source))?;
        let Ok(literal) = word.parse::<isize>() else {
            let help = word
                .chars()
                .find(|character| !character.is_ascii_graphic())
                .and_then(|odd| describe_character(odd).1);
            let message = format!(
                "expected a literal such as 3 or -3, or the 0 that ends a clause, found `{}`",
                abbreviate(word)
            );
            return Err(self.error(word, message).with_help(help));
        };
        let number = literal.unsigned_abs();
        if let Some(header) = self.header.as_ref().filter(|header| number as u64 > header.variables) {
            let error = self.error(word, format!("there is no variable {number}"));
            return Err(error.at(
                self.source,
                header.span,
                format!("the header declares {}", header.variables),
            ));
        }
        if literal == 0 {
            self.end_clause();
        } else {
            let variable = self.formula.add(Gate::Variable(number));
            self.literals.push(if literal < 0 { self.formula.add(Gate::Not(variable)) } else { variable });
        }
        Ok(())
    }

    fn end_clause(&mut self) {
        self.clauses.push(self.formula.add(Gate::Chain(Connective::Or, std::mem::take(&mut self.literals))));
    }

    fn finish(mut self) -> Result<Formula, Stop> {
        if !self.literals.is_empty() {
            self.end_clause();
        }
        let numbers = self.name_variables()?;
        let found = self.clauses.len() as u64;
        let declared = self
            .header
            .as_ref()
            .map_or(numbers.last().map_or(0, |&last| last as u64), |header| header.variables);
        let warning = |message| Diagnostic::new(Problem::Warning, message);
        self.formula.warnings.extend(match self.header {
            Some(Header { clauses, .. }) if clauses == found => None,
            Some(Header { clauses, span, .. }) => {
                Some(warning(format!("the header promises {clauses} clauses, and the file has {found}")).at(
                    self.source,
                    span,
                    "",
                ))
            }
            None => Some(warning(format!(
                "{} has no `p cnf` header, so it is taken to have {declared} variables",
                self.source.name
            ))),
        });
        self.formula.unused = declared - numbers.len() as u64;
        self.formula.root = self.formula.add(Gate::Chain(Connective::And, self.clauses));
        Ok(self.formula)
    }

    /// Declares the variables that occur, and returns their numbers in order.
    fn name_variables(&mut self) -> Result<Vec<usize>, Stop> {
        let number = |gate: &Gate| if let Gate::Variable(number) = *gate { Some(number) } else { None };
        let mut numbers: Vec<usize> = self.formula.gates.iter().filter_map(number).collect();
        numbers.sort_unstable();
        numbers.dedup();
        for number in &numbers {
            self.meter.tick(|| self.formula.footprint())?;
            let mut name = self.names.get(number).map_or_else(|| format!("x{number}"), ToString::to_string);
            while !self.formula.variables.insert(name.as_str().into()) {
                name = format!("{name}_{number}");
            }
        }
        let footprint = self.formula.footprint();
        for gate in &mut self.formula.gates {
            self.meter.tick(|| footprint)?;
            if let Gate::Variable(variable) = gate {
                *variable = numbers.partition_point(|number| number < variable);
            }
        }
        Ok(numbers)
    }
}
