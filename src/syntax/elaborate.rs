//! Postfix code to terms.

use super::blc;
use super::code::Operation;
use super::script::{Expression, Mention, Script, Symbol};
use crate::budget::Stop;
use crate::memo::tick;
use crate::reduce::Calculus;
use crate::source::{Diagnostic, Problem, Source, unquote};
use crate::term::{Index, MOST_DIGITS, Pool, Term, numeral};

/// A larger numeral would take over 4 GB, so it is a run in every style.
const LARGEST_WRITTEN_OUT: u32 = 100_000_000;

/// The stacks start with this much room, so that a small term does not make them grow.
const USUAL_NESTING: usize = 16;

/// Which of several β-equal terms to make of an expression.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Style {
    /// Each `let` is replaced by its value. This is how shared output reads back as the same term.
    WrittenOut,
    /// The same, but a large numeral is a run, so that it is never written out unless that is needed.
    Substituted,
    /// A `let` whose value uses a bound variable is a redex, so that the machine evaluates it once.
    /// A large numeral is a run.
    Lazy,
    /// Binders keep their names, and each `let` is a redex.
    AsWritten,
}

impl Style {
    pub fn has_runs(self) -> bool {
        matches!(self, Self::Substituted | Self::Lazy)
    }
}

enum Binding<'p> {
    /// A binder that has `depth` binders around it.
    Variable { name: Symbol, depth: u32 },
    /// A `let` whose value is being read. If it is recursive, it is a binder meanwhile.
    Defining { name: Symbol, depth: u32, is_recursive: bool },
    /// A `let` to be replaced by its value, which was made under `depth` binders.
    Value { term: Term<'p>, depth: u32 },
}

/// Gives the term for a name that an expression does not bind, under a number of binders.
type Global<'a, 'p> = &'a mut dyn FnMut(&mut Calculus<'p>, Symbol, u32) -> Result<Term<'p>, Stop>;

/// The term of `expression`.
pub fn elaborate<'p>(
    calculus: &mut Calculus<'p>,
    script: &Script,
    expression: Expression,
    style: Style,
    global: Global<'_, 'p>,
) -> Result<Term<'p>, Stop> {
    const BALANCED: &str = "the builder writes balanced code";
    let pool = calculus.pool;
    let bind = |name, body| {
        // A step may have to add a prime to a binder's name, which a quoted one has no place for.
        let name = script.name(name);
        if style == Style::AsWritten && !name.starts_with('"') {
            pool.abs_named(name, body)
        } else {
            pool.abs(body)
        }
    };
    let mut terms = Vec::with_capacity(USUAL_NESTING);
    let mut bindings = Vec::with_capacity(USUAL_NESTING);
    let mut depth = 0;
    for operation in script.operations(expression) {
        tick(calculus, || size_of_val(&terms[..]) + size_of_val(&bindings[..]))?;
        let term = match operation {
            Operation::Local(scope) => match bindings[scope as usize] {
                Binding::Variable { depth: outer, .. } | Binding::Defining { depth: outer, .. } => {
                    pool.var(Index(depth - outer - 1))
                }
                Binding::Value { term, depth: outer } => calculus.lift(term, depth - outer)?,
            },
            Operation::Global(symbol) => global(calculus, symbol, depth)?,
            Operation::Apply => {
                let argument = terms.pop().expect(BALANCED);
                pool.app(terms.pop().expect(BALANCED), argument)
            }
            Operation::OpenBinder(name) => {
                bindings.push(Binding::Variable { name, depth });
                depth += 1;
                continue;
            }
            Operation::OpenLet { name, is_recursive } => {
                bindings.push(Binding::Defining { name, depth, is_recursive });
                depth += u32::from(is_recursive);
                continue;
            }
            Operation::DefineLet => {
                let Some(Binding::Defining { name, is_recursive, .. }) = bindings.pop() else {
                    unreachable!("{BALANCED}")
                };
                let mut term = terms.pop().expect(BALANCED);
                if is_recursive {
                    (term, depth) = (pool.app(pool.fixed_point(), bind(name, term)), depth - 1);
                }
                if matches!(style, Style::WrittenOut | Style::Substituted)
                    || (style == Style::Lazy && term.is_closed())
                {
                    bindings.push(Binding::Value { term, depth });
                    continue;
                }
                bindings.push(Binding::Variable { name, depth });
                depth += 1;
                term
            }
            Operation::CloseBinder | Operation::CloseLet => {
                let Some(Binding::Variable { name, .. }) = bindings.pop() else { continue };
                depth -= 1;
                let function = bind(name, terms.pop().expect(BALANCED));
                match operation {
                    Operation::CloseLet => pool.app(function, terms.pop().expect(BALANCED)),
                    _ => function,
                }
            }
        };
        terms.push(term);
    }
    Ok(terms.pop().expect(BALANCED))
}

/// The term for a name that is neither bound nor defined: a numeral, an integer, or a free variable.
pub fn undefined_name<'p>(calculus: &mut Calculus<'p>, name: &str, style: Style) -> Result<Term<'p>, Stop> {
    match numeral(name) {
        Some(value) if style.has_runs() || value > LARGEST_WRITTEN_OUT => {
            Ok(calculus.pool.compact_numeral(name))
        }
        Some(value) => calculus.pool.numeral_within(value, style == Style::AsWritten, &mut calculus.meter),
        None => Ok(calculus.pool.read_integer(name).unwrap_or_else(|| calculus.pool.free(&unquote(name)))),
    }
}

/// The integer or the free variable that a word is, for the steps of a derivation: a numeral stays a name, and
/// quotes stay on.
pub fn leaf<'p>(pool: Pool<'p>, word: &str) -> Term<'p> {
    pool.read_integer(word).unwrap_or_else(|| pool.free(word))
}

/// Refuses a numeral that has too many digits.
pub fn check_numeral(source: &Source, script: &Script, mention: &Mention) -> Result<(), Diagnostic> {
    let name = script.name(mention.symbol);
    if name.trim_start_matches('0').len() <= MOST_DIGITS || numeral(name).is_none() {
        return Ok(());
    }
    let help =
        blc::looks_like_bits(name).then_some("if this is binary lambda calculus, it is read by --from blc");
    Err(Diagnostic::new(Problem::Meaning, "this numeral is over the limit of a million digits")
        .at(source, mention.span, "")
        .with_help(help))
}
