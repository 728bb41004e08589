//! Terms to text. What is printed depends on the term alone, and never on ids or on earlier work.
//!
//! Each output format is a variant of [`Format`] and an arm of `Printer::emit_as_spelled`, which calls the
//! format's module.

mod formats;
pub(crate) mod json;
mod latex;
mod output;
mod pattern;
mod runs;
mod text;
mod written;

use std::{fmt, io};

use crate::budget::{Limits, Stop};
use crate::counted::CompactTerm;
use crate::normalize::{BOTTOM, ELLIPSIS};
use crate::term::{Position, Term};
pub(crate) use formats::html;
use formats::{de_bruijn, dot, named, shared, simple_type, ski, svg, tree, value};
pub(crate) use latex::name as latex_name;
use output::Output;
pub(crate) use svg::{Stack as SvgStack, escape as escape_markup};
pub(crate) use written::Marked;

/// A way to write a term. The examples are of the numeral 2.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Format {
    /// `λa b. a (a b)  -- 2`: [`Named`](Self::Named), or [`Shared`](Self::Shared) for a huge tree with a
    /// small graph, and a comment that says what the term is.
    #[default]
    Default,
    /// `λa b. a (a b)`
    Named,
    /// Named, with repeated subterms bound by `let`. Its length follows the graph and not the tree.
    Shared,
    /// `2`. Booleans, lists and pairs are decoded too, and any other term is named.
    Value,
    /// `λ λ 1 (1 0)`
    DeBruijn,
    /// `0000011100111010`: binary lambda calculus.
    Blc,
    /// `7`: the nodes of the written-out tree.
    Size,
    /// An object with `status`, `term`, `value`, `size`, `nodes` and `steps`.
    Json,
    /// `\ensuremath{\lambda a\,b.\,a\;(a\;b)}`, which needs no package.
    Latex,
    /// The graph, with each distinct subterm once, for Graphviz.
    Dot,
    /// A Tromp diagram.
    Svg,
    /// The syntax tree, for Graphviz.
    Tree,
    /// Steps as a checked derivation. A term alone is [`Named`](Self::Named).
    Proof,
    /// The text and the Tromp diagram, as a `<figure>`. A [`Session`](crate::session::Session) puts a page around it.
    Html,
    /// `(a -> a) -> a -> a`: the principal simple type.
    Type,
    /// `S (S (K S) K) I`, which is equal to the term up to η.
    Ski,
}

/// What `λa b. b` is taken for, since it is zero, false and the empty list at once.
#[derive(
    Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "lowercase")]
#[non_exhaustive]
pub enum Reading {
    /// `0`
    #[default]
    Numeral,
    /// `false`
    Bool,
    /// `[]`
    List,
}

/// Why a term was not printed, or not all of it.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum PrintError {
    /// The format cannot share, and the tree is too large for it.
    #[error("the term has over 10^9 nodes when written out")]
    TooLarge,
    /// The format writes every application out, and one function is applied too often for that.
    #[error("the term applies one function too often to be written out")]
    LongRun,
    /// The format has no way to write this free variable.
    #[error("the term has the free variable `{0}`, which this format cannot write")]
    FreeVariable(String),
    /// The term has no simple type, since none solves this equation.
    #[error("a type would have to contain itself: {0}")]
    NoType(String),
    /// The term's type is too large to write.
    #[error("the type has over 10^9 nodes when written out")]
    LargeType,
    /// The text passed the length given to [`Printer::cut_at`].
    #[error("the text was cut short")]
    Cut,
    /// A limit was met.
    #[error(transparent)]
    Stopped(#[from] Stop),
    /// Writing failed.
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// The largest tree that a format without sharing writes. Its text takes gigabytes.
const MAX_TREE: u32 = 1_000_000_000;
/// The default format writes a tree of up to this many nodes in full, since that is easier to read than `let`s.
const LARGEST_UNSHARED: u32 = 100_000;
/// A larger tree is written with `let`s only if it has this many times the nodes of its graph, so that they pay.
const LEAST_SHARING_FACTOR: usize = 10;
/// The bytes of a term that a message quotes: about one line.
const BRIEF_BYTES: usize = 80;

/// Writes terms in a [`Format`].
///
/// ```
/// use lamnorm::{Format, Pool, Printer};
///
/// Pool::scope(|pool| {
///     let term = pool.parse(r"f (\x. x x) (\x. x x)").unwrap();
///     assert_eq!(Printer::new(Format::DeBruijn).ascii(true).print(term).unwrap(), r"f (\ 0 0) (\ 0 0)");
/// });
/// ```
#[derive(Clone, Debug, Default)]
pub struct Printer {
    format: Format,
    ascii: bool,
    reading: Reading,
    cut_at: Option<usize>,
    shortens_runs: bool,
    quoting: Quoting,
    limits: Limits,
}

/// Which names are written in quotes, if they would not read back without.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Quoting {
    #[default]
    None,
    All,
    /// All but the two that stand for the missing parts of a Böhm tree.
    OutsideBoehmTrees,
}

impl Quoting {
    /// Whether `name` stands for a missing part of a Böhm tree, and is no variable.
    fn is_missing_part(self, name: &str) -> bool {
        matches!((self, name), (Self::OutsideBoehmTrees, BOTTOM | ELLIPSIS))
    }
}

/// Facts about a result that are not in the term, for the formats that report them.
#[derive(Clone, Copy, Default)]
pub(crate) struct Remarks<'a> {
    /// The user's definitions that are equal to the result, and the prelude's.
    pub own_names: &'a [&'a str],
    pub prelude_names: &'a [&'a str],
    /// What to say of a text that is cut, if not [`cut_note`] for the flag.
    pub cut_note: Option<&'a str>,
    pub steps: u64,
    /// Which words the user has defined, where the text may be read back.
    pub is_defined: Option<&'a dyn Fn(&str) -> bool>,
}

impl Printer {
    /// A printer of `format`.
    pub fn new(format: Format) -> Self {
        Self {
            format,
            quoting: if format == Format::Shared { Quoting::All } else { Quoting::None },
            ..Self::default()
        }
    }

    /// Whether to write `\` for `λ`.
    #[must_use]
    pub fn ascii(self, ascii: bool) -> Self {
        Self { ascii, ..self }
    }

    /// What [`Format::Value`] makes of `λa b. b`.
    #[must_use]
    pub fn reading(self, reading: Reading) -> Self {
        Self { reading, ..self }
    }

    /// Ends the text once it has about this many bytes. The default format says so in its comment, and the
    /// others fail with [`PrintError::Cut`].
    #[must_use]
    pub fn cut_at(self, bytes: impl Into<Option<usize>>) -> Self {
        Self { cut_at: bytes.into(), ..self }
    }

    /// Lets it write a large term in the [short spelling](runs).
    pub(crate) fn shortening_runs(self) -> Self {
        Self { shortens_runs: true, ..self }
    }

    pub(crate) fn quoting(self, quoting: Quoting) -> Self {
        Self { quoting, ..self }
    }

    /// Sets the time and the memory that printing one term may take.
    #[must_use]
    pub fn with_limits(self, limits: Limits) -> Self {
        Self { limits, ..self }
    }

    /// The text of `term`.
    ///
    /// # Errors
    /// If the format cannot write it, or a limit is met.
    pub fn print(&self, term: Term<'_>) -> Result<String, PrintError> {
        self.print_result(term.into(), Remarks::default())
    }

    /// Writes the text of `term` as it is made, with no line break after it.
    ///
    /// # Errors
    /// As for [`Self::print`], or if writing fails.
    pub fn write(&self, term: Term<'_>, sink: &mut dyn io::Write) -> Result<(), PrintError> {
        self.write_result(term.into(), Remarks::default(), sink)
    }

    /// The text of a result.
    pub(crate) fn print_result(
        &self,
        term: CompactTerm<'_>,
        remarks: Remarks<'_>,
    ) -> Result<String, PrintError> {
        let mut output = Output::new(self, remarks, None);
        self.emit(term, &mut output)?;
        output.finish()
    }

    pub(crate) fn write_result(
        &self,
        term: CompactTerm<'_>,
        remarks: Remarks<'_>,
        sink: &mut dyn io::Write,
    ) -> Result<(), PrintError> {
        let mut output = Output::new(self, remarks, Some(sink));
        let result = self.emit(term, &mut output);
        output.finish()?;
        result
    }

    /// The text of `term` with the binder names that it was [written](crate::Pool::parse_as_written) with.
    /// It is LaTeX for math mode or a syntax tree if that is the format, and otherwise reads back as the term.
    ///
    /// # Errors
    /// If the term is too large, or a limit is met.
    pub fn as_written(&self, term: Term<'_>) -> Result<String, PrintError> {
        let format = if self.format == Format::Svg { Format::Named } else { self.format };
        Ok(Self { format, ..self.clone() }.marked(term, None)?.0)
    }

    /// The same or a Tromp diagram, with the subterm at `mark` marked.
    pub(crate) fn marked(&self, term: Term<'_>, mark: Option<&Position>) -> Result<Marked, PrintError> {
        if term.capped_size() > MAX_TREE {
            return Err(PrintError::TooLarge);
        }
        let write = match self.format {
            Format::Tree => tree::write,
            Format::Svg => svg::write,
            _ => written::write,
        };
        self.clone().cut_at(None).collect(|output| write(term, mark, output)).map(Marked)
    }

    /// What `term` is as a value, as the default format's comment would say it.
    pub(crate) fn meanings(&self, term: Term<'_>) -> Result<Vec<String>, PrintError> {
        value::meanings(term, self, Remarks::default())
    }

    /// The start of the text of `term`, for a message to quote.
    pub(crate) fn brief<'p>(&self, term: impl Into<CompactTerm<'p>>) -> String {
        let mut text = Vec::new();
        let is_whole =
            self.clone().cut_at(BRIEF_BYTES).write_result(term.into(), Remarks::default(), &mut text).is_ok();
        format!("{}{}", String::from_utf8_lossy(&text), if is_whole { "" } else { "…" })
    }

    fn collect(
        &self,
        emit: impl FnOnce(&mut Output<'_>) -> Result<(), PrintError>,
    ) -> Result<String, PrintError> {
        let mut output = Output::new(self, Remarks::default(), None);
        emit(&mut output)?;
        output.finish()
    }

    fn emit(&self, term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
        match self.format {
            Format::Default => {
                runs::shortened_above(runs::largest_for_reader(output), term, output, &write_default)
            }
            Format::Shared => runs::shortened_above(runs::LARGEST_FOR_PIPE, term, output, &shared::write),
            Format::Size => {
                let size = term.size(&mut output.meter)?;
                output.push(&size.to_string());
                Ok(())
            }
            Format::Json => json::write(term, output),
            Format::Dot => runs::as_graph(term, output, &dot::write),
            Format::Html => html::write(term, output),
            Format::Type => simple_type::write(term, output),
            Format::Ski => runs::shortened_above(runs::LARGEST_TRANSLATED, term, output, &ski::write),
            Format::Named | Format::Proof => runs::as_tree(term, output, &named::write),
            Format::Tree => runs::as_tree(term, output, &|term, output| tree::write(term, None, output)),
            Format::Value => value::write_result(term, output),
            Format::DeBruijn => runs::as_tree(term, output, &de_bruijn::write_de_bruijn),
            Format::Svg => runs::as_tree(term, output, &|term, output| svg::write(term, None, output)),
            Format::Latex => runs::as_tree(term, output, &|term, output| {
                output.push(r"\ensuremath{");
                named::write(term, output)?;
                output.push("}");
                Ok(())
            }),
            Format::Blc => runs::as_tree(term, output, &de_bruijn::write_blc),
        }
    }
}

fn write_default(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let is_cut = match write_compactly(term, output) {
        Ok(()) => false,
        Err(PrintError::Cut) => true,
        Err(error) => return Err(error),
    };
    let mut meanings = value::meanings(term, output.printer, output.remarks)?;
    if is_cut {
        output.push("…");
        meanings.push(output.remarks.cut_note.map_or_else(|| cut_note("--format named"), str::to_owned));
    }
    if !meanings.is_empty() {
        output.push("  -- ");
        output.push(&meanings.join(", "));
    }
    Ok(())
}

/// What is said of a text that is cut for a terminal. `named` is how the user asks for [`Format::Named`].
pub(crate) fn cut_note(named: &str) -> String {
    format!("cut short for the terminal; a pipe or {named} gets all of it")
}

fn is_better_shared(term: Term<'_>) -> bool {
    let size = term.capped_size();
    size > MAX_TREE || (size > LARGEST_UNSHARED && size as usize >= LEAST_SHARING_FACTOR * term.node_count())
}

fn write_compactly(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    if is_better_shared(term) { shared::write(term, output) } else { named::write(term, output) }
}

/// [`Format::Default`] without its comment. The text of a closed term parses back to the same term.
impl fmt::Display for Term<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        // Formatting has no way to fail but a panic, so an error is written in the place of the text.
        let text = Printer::default().collect(|output| write_compactly(*self, output));
        formatter.pad(&text.unwrap_or_else(|error| format!("<{error}>")))
    }
}

impl fmt::Debug for Term<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}
