//! What the user can choose.

use std::num::NonZeroUsize;
use std::time::Duration;

use crate::budget::Limits;
use crate::print::{Format, Printer, Reading};
use crate::source::{Diagnostic, Input, Problem};
use crate::step::Evaluation;

/// How far to reduce.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Form {
    /// To normal form.
    #[default]
    Nf,
    /// To head normal form.
    Hnf,
    /// To weak head normal form.
    Whnf,
}

/// What finds normal forms. They all find the same ones.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The [`Machine`](crate::Machine). Head forms fall to `Subst`, which leaves arguments untouched.
    #[default]
    Machine,
    /// The memoizing [`Reducer`](crate::Reducer).
    Subst,
    /// The reducer with no tables.
    Plain,
}

/// How input is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Notation {
    /// The .lam language.
    Lam,
    /// Binary lambda calculus, in the characters 0 and 1.
    Blc,
    /// Binary lambda calculus, packed eight bits to a byte.
    Blc8,
}

impl Notation {
    /// The one that was `chosen`, or else the one that the extension names.
    pub(crate) fn of(input: &Input, chosen: Option<Self>) -> Self {
        chosen.or_else(|| input.extension()?.parse().ok()).unwrap_or(Self::Lam)
    }
}

/// The options of the command. Start from `Options::default()` and set fields.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How far to reduce.
    pub form: Form,
    /// Whether to η-reduce too.
    pub eta: bool,
    /// What reduces.
    pub engine: Engine,
    /// Whether to print every step of a term.
    pub trace: bool,
    /// Which redex a step takes, if not the usual one for the form.
    pub strategy: Option<Evaluation>,
    /// Whether steps show their next redex, and whether in colour or by a line under it.
    pub marks: bool,
    /// See [`Self::marks`].
    pub colour: bool,
    /// The number of threads, if more than one statement is to run at a time.
    pub jobs: Option<NonZeroUsize>,
    /// What each statement may spend.
    pub limits: Limits,
    /// How results are written.
    pub format: Format,
    /// What `λa b. b` is taken for.
    pub reading: Reading,
    /// Whether to write `\` for `λ`.
    pub ascii: bool,
    /// The length at which a result in the default format is cut short, for a terminal.
    pub cut_at: Option<usize>,
    /// Whether to say what each statement spent.
    pub stats: bool,
    /// How input is written, if its extension is not to decide.
    pub notation: Option<Notation>,
    /// Whether each letter is a name of its own.
    pub letters: bool,
    /// Whether the prelude is imported without being asked for.
    pub prelude: bool,
}

impl Options {
    pub(crate) fn evaluation(&self) -> Evaluation {
        self.strategy.unwrap_or(match self.form {
            Form::Nf => Evaluation::Normal,
            Form::Hnf => Evaluation::Head,
            Form::Whnf => Evaluation::Name,
        })
    }

    pub(crate) fn printer(&self, limits: Limits) -> Printer {
        let cut_at = self.cut_at.filter(|_| self.format == Format::Default);
        Printer::new(self.format).ascii(self.ascii).reading(self.reading).cut_at(cut_at).with_limits(limits)
    }
}

const UNITS: [(char, u32); 4] = [('T', 40), ('G', 30), ('M', 20), ('K', 10)];

/// Reads a number of bytes such as `500M` or `1.5G`. The units are powers of 1024.
///
/// # Errors
/// If `text` is not such a number, or is zero.
pub fn parse_size(text: &str) -> Result<usize, Diagnostic> {
    let capitals = text.trim().to_ascii_uppercase();
    let number = capitals.strip_suffix("IB").or(capitals.strip_suffix('B')).unwrap_or(&capitals);
    let (number, shift) = UNITS
        .iter()
        .find_map(|&(unit, shift)| Some((number.strip_suffix(unit)?, shift)))
        .unwrap_or((number, 0));
    match number.trim().parse::<f64>().map(|number| number * (1_u64 << shift) as f64) {
        Ok(bytes) if bytes >= 1.0 && bytes.is_finite() => Ok(bytes as usize),
        _ => Err(Diagnostic::new(Problem::Syntax, "expected a size such as 500M or 2G")),
    }
}

/// The shortest text for about this many bytes.
pub(crate) fn show_size(bytes: usize) -> String {
    let Some((unit, shift)) = UNITS.into_iter().find(|&(_, shift)| bytes as u64 >= 1 << shift) else {
        return format!("{bytes} bytes");
    };
    format!("{}{unit}", (bytes as f64 / (1_u64 << shift) as f64 * 10.0).round() / 10.0)
}

/// Reads a number of seconds such as `10` or `0.5`.
///
/// # Errors
/// If `text` is not a positive number.
pub fn parse_seconds(text: &str) -> Result<Duration, Diagnostic> {
    let seconds = text.trim().trim_end_matches('s').parse().ok().filter(|&seconds: &f64| seconds > 0.0);
    let time = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.ok_or_else(|| Diagnostic::new(Problem::Syntax, "expected a number of seconds such as 10 or 0.5"))
}
