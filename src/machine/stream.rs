//! A term as a program from a stream to a stream, by the conventions of binary lambda calculus.
//!
//! A list is `λk. k head tail`, or `λx y. y` if it is empty. The bit 0 is `λx y. x`, and 1 is `λx y. y`.
//! A byte is a list of eight bits, the most significant first.

use std::io::{self, BufReader, Read, Write};

use super::Machine;
use super::code::{CodeId, INPUT, STUCK, static_object};
use super::compile::compile;
use super::heap::{Atom, HEADER_WORDS, Header, Heap, Ref, UNEVALUATED};
use super::runtime::{Evaluation, Host, Runtime};
use crate::budget::{Meter, Stop};
use crate::reduce::Calculus;
use crate::term::{Index, Pool, Term};

/// What one character of a program's input or output is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unit {
    /// A list of eight bits.
    #[default]
    Byte,
    /// One bit: on input the character's lowest, and on output `0` or `1`.
    Bit,
}

/// Why a program did not run to the end of its output.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum StreamError {
    /// The output goes on with something that is neither a pair nor the empty list.
    #[error("the output is not a list after {written} characters")]
    NotAList {
        /// The characters written before.
        written: u64,
    },
    /// An item of the output is not the [`Unit`] asked for.
    #[error("item {} of the output is not {}", written + 1, if *unit == Unit::Bit { "a bit" } else { "a list of eight bits" })]
    BadItem {
        /// The characters written before.
        written: u64,
        /// What it should have been.
        unit: Unit,
    },
    /// The program has an index with no binder.
    #[error("the program has an index with no binder")]
    NotClosed,
    /// A limit was met, or the output was proved never to go on.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// Reading the input failed.
    #[error("cannot read the input: {0}")]
    Read(io::Error),
    /// Writing the output failed.
    #[error("cannot write the output: {0}")]
    Write(io::Error),
}

impl<'p> Machine<'p> {
    /// Applies `program` to `input` as a list, and writes the list that results. Input is read only when the
    /// program needs it, and the output is flushed before each wait for input and during long computations.
    ///
    /// ```
    /// use lamnorm::{Machine, Pool, Unit};
    ///
    /// Pool::scope(|pool| {
    ///     let tail = pool.parse(r"\input. input (\head tail. tail)").unwrap();
    ///     let mut output = Vec::new();
    ///     Machine::new(pool).run(tail, Unit::Byte, &b"slam"[..], &mut output).unwrap();
    ///     assert_eq!(output, b"lam");
    /// });
    /// ```
    ///
    /// # Errors
    /// If the output is not a list of `unit`s, a limit is met, or a stream fails.
    pub fn run(
        &mut self,
        program: Term<'p>,
        unit: Unit,
        input: impl Read,
        output: impl Write,
    ) -> Result<(), StreamError> {
        if !program.is_closed() {
            return Err(StreamError::NotClosed);
        }
        let pool = self.pool;
        let limits = self.limits.started();
        let terms = statics(pool, program, unit);
        let program = compile(Calculus::new(pool, limits.clone()), &terms)?;
        // The constructor with two of its three arguments given.
        let pair = program.statics[PAIR] + 2;
        let mut runtime = Runtime::new(pool, program, Meter::new(limits));
        runtime.policy.is_streaming = true;
        let mut ports = Ports { input: BufReader::new(input), output, unit, pair, failure: None };
        let result = runtime.stream(&mut ports);
        self.stats = runtime.stats();
        ports.failure.map_or(result, Err).and(ports.output.flush().map_err(StreamError::Write))
    }
}

// The numbers of the static objects. The items follow, in the order of their values.
const PROGRAM: usize = 0;
const PAIR: usize = 1;
const EMPTY: usize = 2;
const FIRST_ITEM: usize = 3;

fn statics<'p>(pool: Pool<'p>, program: Term<'p>, unit: Unit) -> Vec<Term<'p>> {
    // Static terms must be distinct, and a redex around one makes it differ from any of the others.
    let distinct =
        |term, times| (0..times).fold(term, |term, _| pool.app(pool.abs(pool.var(Index(0))), term));
    let bit = |byte: u8, position: u8| pool.boolean(byte >> position & 1 == 0);
    let mut terms = vec![program, pool.pairing(), distinct(pool.boolean(false), 1)];
    match unit {
        Unit::Bit => terms.extend([bit(0, 0), bit(1, 0)]),
        Unit::Byte => terms.extend((0..=255).map(|byte| {
            (0..8).fold(pool.boolean(false), |rest, position| pool.pair(bit(byte, position), rest))
        })),
    }
    if terms[PAIR..].contains(&program) {
        terms[PROGRAM] = distinct(program, 2);
    }
    terms
}

struct Ports<Input, Output> {
    input: BufReader<Input>,
    output: Output,
    unit: Unit,
    pair: CodeId,
    /// Why the machine was told to stop.
    failure: Option<StreamError>,
}

impl<Input, Output> Ports<Input, Output> {
    fn fail(&mut self, failure: StreamError) -> Stop {
        self.failure = Some(failure);
        Stop::TurnOver
    }
}

impl<Input: Read, Output: Write> Host for Ports<Input, Output> {
    fn read(&mut self, object: Ref, heap: &mut Heap) -> Result<(), Stop> {
        if self.input.buffer().is_empty() {
            self.flush()?;
        }
        let next = self
            .input
            .by_ref()
            .bytes()
            .next()
            .transpose()
            .map_err(|error| self.fail(StreamError::Read(error)))?;
        let value = next.map_or(static_object(EMPTY), |byte| {
            let item =
                static_object(FIRST_ITEM + usize::from(if self.unit == Unit::Bit { byte & 1 } else { byte }));
            let rest = heap.allocate(&[INPUT, UNEVALUATED]);
            heap.allocate(&[self.pair, UNEVALUATED, rest, item])
        });
        heap.update(object, value);
        Ok(())
    }

    fn flush(&mut self) -> Result<(), Stop> {
        self.output.flush().map_err(|error| self.fail(StreamError::Write(error)))
    }
}

/// What a term does with two choices.
enum Choice {
    /// Takes the first, as the bit 0 does.
    First,
    /// Takes the second, as the bit 1 and the empty list do.
    Second,
    /// Applies the first to a head and a tail.
    Pair(Ref, Ref),
    Other,
}

impl Runtime<'_> {
    fn stream<Input: Read, Output: Write>(
        &mut self,
        ports: &mut Ports<Input, Output>,
    ) -> Result<(), StreamError> {
        let input = self.heap.allocate(&[INPUT, UNEVALUATED]);
        let mut list = self.choose(static_object(PROGRAM), Some(input), ports)?;
        for written in 0.. {
            let (item, rest) = match list {
                Choice::Pair(item, rest) => (item, rest),
                Choice::Second => break,
                Choice::First | Choice::Other => return Err(StreamError::NotAList { written }),
            };
            self.held.push(rest);
            let character = match ports.unit {
                Unit::Bit => self.bit(item, ports)?.map(|bit| b'0' + bit),
                Unit::Byte => self.byte(item, ports)?,
            };
            let character = character.ok_or(StreamError::BadItem { written, unit: ports.unit })?;
            ports.output.write_all(&[character]).map_err(StreamError::Write)?;
            self.clock.output += 1;
            self.tick()?;
            list = self.choose_held(ports)?;
        }
        Ok(self.charge_fuel()?)
    }

    fn bit(&mut self, object: Ref, host: &mut impl Host) -> Result<Option<u8>, Stop> {
        Ok(match self.choose(object, None, host)? {
            Choice::First => Some(0),
            Choice::Second => Some(1),
            Choice::Pair(..) | Choice::Other => None,
        })
    }

    fn byte(&mut self, object: Ref, host: &mut impl Host) -> Result<Option<u8>, Stop> {
        self.held.push(object);
        let mut byte = 0;
        for _ in 0..8 {
            let Choice::Pair(bit, rest) = self.choose_held(host)? else { return Ok(None) };
            self.held.push(rest);
            let Some(bit) = self.bit(bit, host)? else { return Ok(None) };
            byte = byte << 1 | bit;
        }
        Ok(matches!(self.choose_held(host)?, Choice::Second).then_some(byte))
    }

    fn choose_held(&mut self, host: &mut impl Host) -> Result<Choice, Stop> {
        let object = self.held.pop().expect("held by the caller");
        self.choose(object, None, host)
    }

    /// Applies `object` to `argument`, if there is one, and then to two atoms.
    fn choose(&mut self, object: Ref, argument: Option<Ref>, host: &mut impl Host) -> Result<Choice, Stop> {
        let first = Atom::Level(0).encode()?;
        let second = Atom::Level(1).encode()?;
        [second, first].into_iter().chain(argument).for_each(|argument| self.push(argument));
        self.credit_binders(2);
        let Evaluation::Done(value) = self.whnf(object, host)? else {
            unreachable!("a stream takes no turns")
        };
        let parts =
            |object: Ref| match self.heap.words.get(object as usize..object as usize + HEADER_WORDS + 2)? {
                &[header, _, function, argument] if Header(header).code() == STUCK => {
                    Some((function, argument))
                }
                _ => None,
            };
        let pair = |object| {
            parts(object).and_then(|(function, tail)| {
                Some((parts(function).filter(|parts| parts.0 == first)?.1, tail))
            })
        };
        // A pair leaves the second atom over, and a list cell `λc n. c head tail` uses it up.
        Ok(match pair(value).or_else(|| pair(parts(value)?.0)) {
            _ if value == first => Choice::First,
            _ if value == second => Choice::Second,
            Some((head, tail)) => Choice::Pair(head, tail),
            None => Choice::Other,
        })
    }
}
