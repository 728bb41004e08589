//! Binary lambda calculus: `00` is an abstraction, `01` an application, and i + 1 ones and a zero index i.

use super::code::Operation;
use super::script::{Expression, Script, Statement};
use crate::budget::{Limits, Meter, Stop};
use crate::source::{Diagnostic, Input, Problem, Source, Span, describe_character};

pub const PACKED: &str = "a .blc file holds only 0 and 1; a packed one is read with --from blc8";

/// Reads terms written in the characters `0` and `1`, one after another.
pub fn parse_text(source: &Source, limits: &Limits) -> Result<Script, Diagnostic> {
    let mut decoder = Decoder::new(limits, source.text.len());
    let mut rest = source.text.trim_start();
    while !rest.is_empty() {
        rest = decoder.term_of_text(source, rest)?.trim_start();
    }
    Ok(decoder.script)
}

/// Reads one such term. Also returns the text that follows it.
pub fn parse_first<'s>(source: &'s Source, limits: &Limits) -> Result<(Script, &'s str), Diagnostic> {
    let mut decoder = Decoder::new(limits, source.text.len());
    let rest = match source.text.trim_start() {
        "" => "",
        text => decoder.term_of_text(source, text)?,
    };
    Ok((decoder.script, rest.trim()))
}

/// Reads a term packed eight bits to a byte. Also returns the whole bytes that follow it.
pub fn parse_packed<'a>(input: &'a Input, limits: &Limits) -> Result<(Script, &'a [u8]), Diagnostic> {
    let mut decoder = Decoder::new(limits, input.bytes.len());
    let mut positions = 0..8 * input.bytes.len();
    let bits = positions.by_ref().map(|position| input.bytes[position / 8] << (position % 8) & 0x80 != 0);
    if input.bytes.is_empty() {
        return Ok((decoder.script, &[]));
    }
    match decoder.term(bits) {
        Ok(()) => Ok((decoder.script, &input.bytes[positions.start.div_ceil(8)..])),
        Err(fault) => {
            let (problem, message) = fault.describe();
            Err(Diagnostic::new(problem, format!("{}, bit {}: {message}", input.name, positions.start)))
        }
    }
}

/// Whether a word of a .lam file is more likely bits than a numeral. Every closed term starts with a 0.
pub fn looks_like_bits(word: &str) -> bool {
    word.len() > 1 && word.starts_with('0') && word.bytes().all(|digit| digit == b'0' || digit == b'1')
}

enum Fault {
    Truncated,
    Unbound,
    Stopped(Stop),
}

impl Fault {
    fn describe(self) -> (Problem, String) {
        match self {
            Self::Truncated => (Problem::Syntax, "the bits end in the middle of a term".to_owned()),
            Self::Unbound => {
                (Problem::Meaning, "this index is greater than the binders around it".to_owned())
            }
            Self::Stopped(stop) => (Problem::Stopped(stop), format!("stopped while reading: {stop}")),
        }
    }
}

/// The part that an unfinished term needs next.
enum Awaiting {
    Body,
    Function,
    Argument,
}

struct Decoder {
    script: Script,
    meter: Meter,
}

impl Decoder {
    fn new(limits: &Limits, input_bytes: usize) -> Self {
        Self { script: Script::default(), meter: Meter::new(limits.holding(input_bytes)) }
    }

    /// Reads a term from the start of `text`, which is the end of `source`, and returns what follows it.
    fn term_of_text<'s>(&mut self, source: &Source, text: &'s str) -> Result<&'s str, Diagnostic> {
        let mut characters = text.chars();
        let mut last = ' ';
        let bits =
            characters.by_ref().filter(|character| !character.is_whitespace()).map_while(|character| {
                last = character;
                character.to_digit(2).map(|bit| bit == 1)
            });
        let Err(fault) = self.term(bits) else { return Ok(characters.as_str()) };
        let end = source.text[..source.text.len() - characters.as_str().len()].trim_end().len();
        let ((problem, message), help) = match last {
            '0' | '1' => (fault.describe(), None),
            other if other.is_control() || other == char::REPLACEMENT_CHARACTER => {
                ((Problem::Syntax, describe_character(other).0), Some(PACKED))
            }
            other => ((Problem::Syntax, describe_character(other).0), Some("a .blc file holds only 0 and 1")),
        };
        Err(Diagnostic::new(problem, message)
            .at(source, Span::of(end - last.len_utf8()..end), "")
            .with_help(help))
    }

    fn term(&mut self, mut bits: impl Iterator<Item = bool>) -> Result<(), Fault> {
        let mut bit = || bits.next().ok_or(Fault::Truncated);
        let binder = self.script.intern("");
        let start = self.script.code.len() as u32;
        let operations = &mut self.script.code;
        let mut awaiting = Vec::new();
        let mut depth = 0_u32;
        loop {
            self.meter.tick(|| operations.len() + awaiting.len()).map_err(Fault::Stopped)?;
            if !bit()? {
                if bit()? {
                    awaiting.push(Awaiting::Function);
                } else {
                    awaiting.push(Awaiting::Body);
                    operations.push(Operation::OpenBinder(binder));
                    depth += 1;
                }
                continue;
            }
            let mut scope = depth.checked_sub(1).ok_or(Fault::Unbound)?;
            while bit()? {
                scope = scope.checked_sub(1).ok_or(Fault::Unbound)?;
            }
            operations.push(Operation::Local(scope));
            loop {
                match awaiting.pop() {
                    Some(Awaiting::Function) => break awaiting.push(Awaiting::Argument),
                    Some(Awaiting::Argument) => operations.push(Operation::Apply),
                    Some(Awaiting::Body) => {
                        operations.push(Operation::CloseBinder);
                        depth -= 1;
                    }
                    None => {
                        let end =
                            u32::try_from(operations.len()).map_err(|_| Fault::Stopped(Stop::Capacity))?;
                        let expression = Expression { operations: (start, end), ..Expression::default() };
                        self.script.statements.push(Statement::Term(expression));
                        return Ok(());
                    }
                }
            }
        }
    }
}
