//! A term in the combinators `S`, `K` and `I`, by bracket abstraction.
//!
//! ```text
//! [x] x     = I
//! [x] m     = K m                  if m does not use x
//! [x] (m x) = m                    if m does not use x
//! [x] (m n) = S ([x] m) ([x] n)
//! ```

use super::Writer;
use super::default::write_compactly;
use crate::budget::{Meter, Stop};
use crate::memo::{Exact, Memoized, Metered, Recur, Table, fix, tick};
use crate::print::output::Output;
use crate::print::{PrintError, runs};
use crate::term::{Index, Pool, Term, TermMap, View, post_order, remap};

pub const WRITER: Writer =
    Writer::new(|term, output| runs::shortened_above(runs::LARGEST_TRANSLATED, term, output, &write));

const COMBINATORS: [&str; 3] = ["S", "K", "I"];

/// The memoized call that takes the variable with index 0 out of a term that has no binders.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Abstract<'p>(Term<'p>);

/// What is left, with the other indices lowered by one.
#[derive(Clone, Copy)]
enum Abstracted<'p> {
    /// The term does not use the variable.
    Constant(Term<'p>),
    /// The term is this function applied to the variable.
    Function(Term<'p>),
}

/// A term with no binders, whose indices are all too high by `excess`. Lowering them at each binder that is not used
/// would take quadratic time.
#[derive(Clone, Copy)]
struct Translation<'p> {
    term: Term<'p>,
    excess: u32,
    /// It uses no index below this one, once lowered.
    first_used: u32,
}

struct Translator<'a, 'p> {
    pool: Pool<'p>,
    combinators: [Term<'p>; 3],
    meter: &'a mut Meter,
    known: Exact<Abstract<'p>, Abstracted<'p>>,
}

fn write(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    // It would read back as the combinator.
    if let Some(name) = term.free_names().iter().find(|name| COMBINATORS.contains(&name.as_str())) {
        return Err(PrintError::FreeVariable(name.to_string()));
    }
    Pool::scope(|pool| {
        let combinators = COMBINATORS.map(|name| pool.free(name));
        let mut translator =
            Translator { pool, combinators, meter: &mut output.meter, known: Exact::default() };
        let mut translated = TermMap::<Translation<'_>>::default();
        for part in post_order(&[term], |_| true) {
            tick(&mut translator, || translated.capacity() * size_of::<(Term<'_>, Translation<'_>)>())?;
            let translation = match part.view() {
                View::Var(index) => Translation { term: pool.var(index), excess: 0, first_used: index.0 },
                View::Free(name) => {
                    Translation { term: pool.named(name.as_owned()), excess: 0, first_used: u32::MAX }
                }
                View::App(function, argument) => {
                    translator.application(translated[&function], translated[&argument])?
                }
                View::Abs(body) => translator.abstraction(translated[&body])?,
            };
            translated.insert(part, translation);
        }
        let translation = translator.lowered(translated[&term])?;
        drop(translator);
        output.held += pool.footprint();
        write_compactly(translation, output)
    })
}

impl<'p> Translator<'_, 'p> {
    fn application(
        &mut self,
        function: Translation<'p>,
        argument: Translation<'p>,
    ) -> Result<Translation<'p>, Stop> {
        let first_used = function.first_used.min(argument.first_used);
        let (parts, excess) = match (function.term.is_closed(), argument.term.is_closed()) {
            (true, _) => ([function.term, argument.term], argument.excess),
            (_, true) => ([function.term, argument.term], function.excess),
            _ => ([self.lowered(function)?, self.lowered(argument)?], 0),
        };
        Ok(Translation { term: self.pool.app(parts[0], parts[1]), excess, first_used })
    }

    fn abstraction(&mut self, body: Translation<'p>) -> Result<Translation<'p>, Stop> {
        if let Some(first_used) = body.first_used.checked_sub(1) {
            let term = self.function(Abstracted::Constant(body.term));
            return Ok(Translation { term, excess: body.excess + 1, first_used });
        }
        let body = self.lowered(body)?;
        let abstracted = fix(self, Abstract(body))?;
        Ok(Translation { term: self.function(abstracted), excess: 0, first_used: 0 })
    }

    fn lowered(&mut self, Translation { term, excess, .. }: Translation<'p>) -> Result<Term<'p>, Stop> {
        let pool = self.pool;
        remap(pool, self.meter, term, |part, _| match part.view() {
            _ if excess == 0 || part.is_closed() => Some(part),
            View::Var(Index(index)) => Some(pool.var(Index(index - excess))),
            _ => None,
        })
    }

    fn function(&self, abstracted: Abstracted<'p>) -> Term<'p> {
        let [_, constant, _] = self.combinators;
        match abstracted {
            Abstracted::Constant(term) => self.pool.app(constant, term),
            Abstracted::Function(function) => function,
        }
    }
}

impl Metered for Translator<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        self.meter
    }

    fn footprint(&self) -> usize {
        self.pool.footprint() + self.known.footprint()
    }
}

impl<'p> Memoized<Abstract<'p>> for Translator<'_, 'p> {
    type Value = Abstracted<'p>;
    const MAY_LOOP: bool = false;

    fn table(&mut self) -> &mut impl Table<Abstract<'p>, Abstracted<'p>> {
        &mut self.known
    }

    fn shortcut(&mut self, Abstract(term): Abstract<'p>) -> Option<Abstracted<'p>> {
        term.is_closed().then_some(Abstracted::Constant(term))
    }

    fn body(
        &mut self,
        Abstract(term): Abstract<'p>,
        recur: impl Recur<Self, Abstract<'p>>,
    ) -> Result<Abstracted<'p>, Stop> {
        use Abstracted::{Constant, Function};
        let pool = self.pool;
        let [substitution, _, identity] = self.combinators;
        Ok(match term.view() {
            View::Var(Index(0)) => Function(identity),
            View::Var(Index(index)) => Constant(pool.var(Index(index - 1))),
            View::App(function, argument) => {
                match (recur(self, Abstract(function))?, recur(self, Abstract(argument))?) {
                    (Constant(function), Constant(argument)) => Constant(pool.app(function, argument)),
                    (Constant(function), _) if argument == pool.var(Index(0)) => Function(function),
                    (function, argument) => {
                        Function(pool.apply(substitution, [self.function(function), self.function(argument)]))
                    }
                }
            }
            View::Free(_) | View::Abs(_) => Constant(term),
        })
    }
}
