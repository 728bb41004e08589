//! DIMACS CNF, as it is found in collections and not only as it is specified.

mod names;

use num_bigint::BigUint;

use super::cnf::{BYTES_PER_CLAUSE, Cnf, Literal};
use super::{BYTES_PER_VARIABLE, Body, CountedNames, Formula, Variables};
use crate::budget::{Limits, Meter, Stop};
use crate::source::{Diagnostic, Problem, Source, Span, abbreviate, composed, describe_character};
use names::NameComments;

/// A literal is held three times: as it was read, in the list of variable numbers, and in its clause.
const BYTES_PER_LITERAL: usize = size_of::<isize>() + size_of::<usize>() + size_of::<Literal>();
/// The estimate for a literal before the clauses are made, which includes a share of its clause.
const BYTES_PER_UNGROUPED_LITERAL: usize = 32;
/// An estimate for a shown variable, which gets a name even if no clause uses it.
const BYTES_PER_SHOWN: usize = 4 * size_of::<(usize, &str)>();
/// With more unused variables than this, no list of the models could end, so they get no names.
const MOST_UNUSED_NAMED: u64 = 1 << 10;
/// The bits of the largest multiplier. Reading a longer one would be slow, and could not be interrupted.
const MOST_MULTIPLIER_BITS: usize = 1 << 20;

pub fn has_header(text: &str) -> bool {
    text.contains("cnf") && text.lines().any(|line| line.split_whitespace().take(2).eq(["p", "cnf"]))
}

pub fn parse(source: &Source, limits: &Limits) -> Result<Formula, Diagnostic> {
    let mut reader = DimacsReader {
        source,
        meter: Meter::new(limits.holding(source.text.len())),
        header: None,
        names: NameComments::default(),
        literals: Vec::new(),
        shown: None,
        weights: None,
        projection: None,
        multiplier: None,
        lines: ClauseLines::default(),
        warnings: Vec::new(),
    };
    for line in source.text.lines().map(str::trim) {
        reader.tick().map_err(|stop| Diagnostic::stopped(stop, source))?;
        match line.chars().next() {
            // SATLIB's files end with a line `%` and a line `0`, which is not an empty clause.
            Some('%') => break,
            Some('c' | 'C') => reader.comment(line),
            Some('p') => reader.header(line)?,
            _ => reader.clauses(line)?,
        }
    }
    if reader.header.is_none() && reader.literals.is_empty() {
        return Err(Diagnostic::new(
            Problem::Syntax,
            format!("{} has no header and no clauses", source.name),
        ));
    }
    for &(number, word) in reader.shown.iter().flatten() {
        reader.check_declared(number, word)?;
    }
    reader.finish().map_err(|stop| Diagnostic::stopped(stop, source))
}

struct Header {
    span: Span,
    variables: u64,
    clauses: u64,
}

/// How the clauses are laid out, which can explain a wrong count of them.
#[derive(Default)]
struct ClauseLines<'s> {
    count: u64,
    /// The first line that does not end in 0, and the first 0 that ends an empty clause.
    unended: Option<&'s str>,
    lone_zero: Option<&'s str>,
}

struct DimacsReader<'s> {
    source: &'s Source,
    meter: Meter,
    header: Option<Header>,
    names: NameComments<'s>,
    /// As they are in the file, with a 0 after each clause.
    literals: Vec<isize>,
    /// The variables that models are to be counted over, each with its text in the source.
    shown: Option<Vec<(usize, &'s str)>>,
    /// The first comment that asks for a weighted count.
    weights: Option<&'s str>,
    /// The first line that says that the count is projected.
    projection: Option<&'s str>,
    multiplier: Option<BigUint>,
    lines: ClauseLines<'s>,
    warnings: Vec<Diagnostic>,
}

impl<'s> DimacsReader<'s> {
    fn error(&self, part: &str, message: String) -> Diagnostic {
        Diagnostic::new(Problem::Syntax, message).at(self.source, self.source.span_of(part), "")
    }

    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.warnings.push(Diagnostic::new(Problem::Warning, message).at(self.source, span, ""));
    }

    fn tick(&mut self) -> Result<(), Stop> {
        let shown = BYTES_PER_SHOWN * self.shown.as_ref().map_or(0, Vec::len);
        self.meter.tick(|| BYTES_PER_UNGROUPED_LITERAL * self.literals.len() + self.names.footprint() + shown)
    }

    fn comment(&mut self, line: &'s str) {
        let is_number = |word: &str| word.parse::<f64>().is_ok();
        let words: Vec<&str> = line.split_whitespace().take(5).collect();
        if let [_, "t", "pmc" | "pwmc" | "wpmc", ..] = words[..] {
            self.projection.get_or_insert(line);
        }
        // Older versions of Arjun leave a letter out.
        if let [_, "MUST", "MULTIPLY" | "MUTIPLY", "BY", factor] = words[..] {
            return self.multiply(factor);
        }
        match words[..words.len().min(3)] {
            [_, "p", "show"] => self.show(line, 3),
            [_, "ind", first] if is_number(first) => self.show(line, 2),
            [_, "p", "weight"] | [_, "t", "wmc" | "pwmc" | "wpmc"] => _ = self.weights.get_or_insert(line),
            [_, "w" | "weight" | "weights", first] if is_number(first) => {
                _ = self.weights.get_or_insert(line)
            }
            ["c", ..] => self.names.read(&line[1..], !self.literals.is_empty()),
            _ => {}
        }
    }

    /// Reads the factor that the Arjun preprocessor has taken out of the count: `1024`, `1024/1` or `2**10`.
    fn multiply(&mut self, factor: &str) {
        let value = match factor.strip_prefix("2**") {
            Some(bits) => bits
                .parse()
                .ok()
                .filter(|&bits| bits <= MOST_MULTIPLIER_BITS)
                .map(|bits: usize| BigUint::from(1_u8) << bits),
            None if factor.len() > MOST_MULTIPLIER_BITS / 3 => None,
            None => factor.strip_suffix("/1").unwrap_or(factor).parse().ok(),
        };
        let product =
            value.map(|value| self.multiplier.iter().fold(value, |product, earlier| product * earlier));
        match product.filter(|product| product.bits() <= 2 * MOST_MULTIPLIER_BITS as u64) {
            Some(product) => self.multiplier = Some(product),
            None => self.warn(
                self.source.span_of(factor),
                "this is no whole number of a usable size, so the count is not multiplied by it",
            ),
        }
    }

    /// Reads the variables that follow the first `keywords` words of `line`.
    fn show(&mut self, line: &'s str, keywords: usize) {
        for word in line.split_whitespace().skip(keywords) {
            match word.parse() {
                Ok(0) => break,
                Ok(number) => self.shown.get_or_insert_default().push((number, word)),
                Err(_) if self.warnings.is_empty() => {
                    let message =
                        format!("`{}` is not a variable, so it is not counted over", abbreviate(word));
                    self.warn(self.source.span_of(word), message);
                }
                Err(_) => {}
            }
        }
        self.shown.get_or_insert_default();
    }

    fn header(&mut self, line: &'s str) -> Result<(), Diagnostic> {
        if self.header.is_some() || !self.literals.is_empty() {
            return Err(self.error(line, "the header must come once, before the clauses".to_owned()));
        }
        // The projected track of the counting competition adds the number of shown variables.
        if let ["p", "cnf", variables, clauses, ref shown @ ..] =
            line.split_whitespace().take(6).collect::<Vec<_>>()[..]
            && (shown.is_empty() || matches!(shown, [count] if count.parse::<u64>().is_ok()))
            && let (Ok(variables), Ok(clauses)) = (variables.parse(), clauses.parse())
        {
            self.header = Some(Header { span: self.source.span_of(line), variables, clauses });
            self.projection = self.projection.or(shown.iter().any(|&count| count != "0").then_some(line));
            return Ok(());
        }
        Err(self.error(line, "expected a header `p cnf VARIABLES CLAUSES`".to_owned()))
    }

    fn clauses(&mut self, line: &'s str) -> Result<(), Diagnostic> {
        let before = self.literals.len();
        line.split_whitespace().take_while(|&word| word != "c").try_for_each(|word| self.literal(word))?;
        self.lines.count += u64::from(self.literals.len() > before);
        if self.literals[before..].last().is_some_and(|&last| last != 0) {
            self.lines.unended.get_or_insert(line);
        }
        Ok(())
    }

    fn literal(&mut self, word: &'s str) -> Result<(), Diagnostic> {
        self.tick().map_err(|stop| Diagnostic::stopped(stop, self.source))?;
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
        if literal == 0 && self.literals.last().is_none_or(|&last| last == 0) {
            self.lines.lone_zero.get_or_insert(word);
        }
        self.literals.push(literal);
        self.check_declared(literal.unsigned_abs(), word)
    }

    fn check_declared(&self, number: usize, word: &str) -> Result<(), Diagnostic> {
        let Some(header) = self.header.as_ref().filter(|header| number as u64 > header.variables) else {
            return Ok(());
        };
        let error = self.error(word, format!("there is no variable {number}"));
        Err(error.at(self.source, header.span, format!("the header declares {}", header.variables)))
    }

    fn finish(mut self) -> Result<Formula, Stop> {
        let numbers = sorted_variables(self.literals.iter().map(|literal| literal.unsigned_abs()));
        let mut cnf = Cnf { variables: numbers.len(), clauses: Vec::new() };
        for clause in self.literals.split_inclusive(|&literal| literal == 0) {
            self.meter
                .tick(|| BYTES_PER_LITERAL * self.literals.len() + BYTES_PER_CLAUSE * cnf.clauses.len())?;
            let renumbered = clause.iter().filter(|&&literal| literal != 0).map(|&literal| {
                Literal::new(numbers.partition_point(|&number| number < literal.unsigned_abs()), literal > 0)
            });
            cnf.clauses.push(renumbered.collect());
        }
        let unused = self.check_header(&numbers, cnf.clauses.len() as u64) - numbers.len() as u64;
        if let Some(line) = self.weights {
            self.warn(self.source.span_of(line), "weights are ignored, so each model counts as one");
        }
        if let (Some(line), None) = (self.projection, &self.shown) {
            let message = "this asks for a projected count, but no `c p show` line follows, so every variable is counted";
            self.warn(self.source.span_of(line), message);
        }
        let shown =
            self.shown.as_ref().map(|shown| sorted_variables(shown.iter().map(|&(number, _)| number)));
        let all = (1..=MOST_UNUSED_NAMED)
            .contains(&unused)
            .then(|| Vec::from_iter(1..=numbers.len() + unused as usize));
        let (variables, names) = self.name_variables(&numbers, shown.or(all), cnf.footprint())?;
        let (counted, declared) = if self.shown.is_some() { (names, None) } else { (None, names) };
        Ok(Formula {
            body: Body::Clauses { cnf, numbers },
            variables,
            unused,
            counted,
            declared,
            multiplier: self.multiplier,
            warnings: self.warnings,
        })
    }

    /// Warns of a header that is wrong or missing, and returns the number of declared variables.
    fn check_header(&mut self, numbers: &[usize], found: u64) -> u64 {
        let is_explained = self.explain_layout(found);
        let Some(Header { span, variables, clauses }) = self.header else {
            let name = &self.source.name;
            let variables = numbers.last().map_or(0, |&last| last as u64);
            let message =
                format!("{name} has no `p cnf` header, so it is taken to have {variables} variables");
            self.warnings.push(Diagnostic::new(Problem::Warning, message));
            return variables;
        };
        if clauses != found && !is_explained {
            self.warn(span, format!("the header promises {clauses} clauses, and the file has {found}"));
        }
        variables
    }

    /// Warns of a missing or a stray 0, unless the header agrees with the clauses as they were read. Returns whether
    /// that accounts for the header's count.
    fn explain_layout(&mut self, found: u64) -> bool {
        let promised = self.header.as_ref().map(|header| header.clauses);
        let ClauseLines { count, unended, lone_zero } = &self.lines;
        let (place, message, is_explained) = match (*lone_zero, *unended) {
            _ if promised == Some(found) => return true,
            (_, Some(line))
                if *count > found && (promised == Some(*count) || !self.literals.contains(&0)) =>
            {
                (line, "this line lacks its 0, so it is one clause with the next", promised == Some(*count))
            }
            (Some(zero), _) => {
                (zero, "this 0 is an empty clause, so the formula has no models", promised == Some(found - 1))
            }
            _ => return false,
        };
        self.warn(self.source.span_of(place), message);
        is_explained
    }

    /// Distinct names for the variables with these `numbers`, and the names of those that are `counted`.
    fn name_variables(
        &mut self,
        numbers: &[usize],
        counted: Option<Vec<usize>>,
        held: usize,
    ) -> Result<(Variables, Option<CountedNames>), Stop> {
        let given = self.names.by_number();
        let mut variables = Variables::default();
        let mut add = |number: usize| {
            self.meter.tick(|| held + BYTES_PER_VARIABLE * variables.len())?;
            let mut name =
                given.get(&number).map_or_else(|| format!("x{number}"), |name| composed(name).into());
            while !variables.insert(name.as_str().into()) {
                name = format!("{name}_{number}");
            }
            Ok(variables.len() - 1)
        };
        numbers.iter().try_for_each(|&number| add(number).map(drop))?;
        // A variable that no clause uses is named only to be counted.
        let position = |number| numbers.binary_search(&number).or_else(|_| add(number));
        let positions =
            counted.map(|counted| counted.into_iter().map(position).collect::<Result<Vec<_>, Stop>>());
        let counted =
            positions.transpose()?.map(|shown| shown.iter().map(|&at| variables[at].clone()).collect());
        variables.truncate(numbers.len());
        Ok((variables, counted))
    }
}

/// The distinct variables among `numbers`.
fn sorted_variables(numbers: impl Iterator<Item = usize>) -> Vec<usize> {
    let mut numbers: Vec<usize> = numbers.filter(|&number| number != 0).collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers.shrink_to_fit();
    numbers
}
