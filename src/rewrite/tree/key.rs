//! What a tree branches on: the top of a term, where a name and its arguments count as one node.

use rustc_hash::FxHashMap;

use crate::term::{Direction, Index, Term, View};

/// A name that no rule rewrites takes up to this many arguments as one node. A wider node matches in fewer tests,
/// but is copied for each argument that is added.
const MOST_CONSTRUCTOR_ARGUMENTS: u32 = 16;

/// The id of a name and its number of arguments, or else a variable, an abstraction or an application, in one word.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Key(u64);

impl Key {
    const VARIABLE: u32 = u32::MAX - 2;
    /// An integer that no pattern has.
    pub const INTEGER: Self = Self::new(u32::MAX - 3, 0);
    pub const LAMBDA: Self = Self::new(u32::MAX - 1, 1);
    /// Any application that is not a name with its arguments.
    pub const APPLY: Self = Self::new(u32::MAX, 2);

    const fn new(high: u32, low: u32) -> Self {
        Self((high as u64) << 32 | low as u64)
    }

    pub fn call(name: Term<'_>, arguments: u32) -> Self {
        Self::new(name.id().get() as u32, arguments)
    }

    pub fn variable(index: u32) -> Self {
        Self::new(Self::VARIABLE, index)
    }

    #[inline]
    pub fn as_variable(self) -> Option<u32> {
        ((self.0 >> 32) as u32 == Self::VARIABLE).then_some(self.0 as u32)
    }

    /// The number of parts that such a term has.
    pub fn parts(self) -> u32 {
        if self.as_variable().is_some() { 0 } else { self.0 as u32 }
    }
}

/// Which names have rules, and for how many arguments.
#[derive(Clone, Debug, Default)]
pub struct Signature {
    /// By the id of the name, from the most arguments to the fewest.
    arities: FxHashMap<usize, Vec<u32>>,
    most_arguments: u32,
}

impl Signature {
    pub fn add(&mut self, name: Term<'_>, arguments: u32) {
        let arities = self.arities.entry(name.id().get()).or_default();
        if let Err(position) = arities.binary_search_by(|known| arguments.cmp(known)) {
            arities.insert(position, arguments);
        }
        self.most_arguments = self.most_arguments.max(arguments);
    }

    /// The numbers of arguments for which `name` has rules, from the most to the fewest.
    pub fn arities(&self, name: Term<'_>) -> &[u32] {
        self.arities.get(&name.id().get()).map_or(&[], Vec::as_slice)
    }

    /// The most arguments that `name` takes as one node. More are applied to that node.
    pub fn width(&self, name: Term<'_>) -> u32 {
        let constructor = if name.is_integer() || name.is_count() { 0 } else { MOST_CONSTRUCTOR_ARGUMENTS };
        self.arities(name).first().copied().unwrap_or(constructor)
    }

    /// Whether a rule may rewrite `name` with this many arguments, or with the first few of them.
    pub fn is_call(&self, name: Term<'_>, arguments: u32) -> bool {
        self.arities(name).last().is_some_and(|&fewest| fewest <= arguments)
    }

    /// The name and the number of its arguments, if `term` is one such node.
    pub fn as_call<'p>(&self, mut term: Term<'p>) -> Option<(Term<'p>, u32)> {
        for arguments in 0..=self.most_arguments.max(MOST_CONSTRUCTOR_ARGUMENTS) {
            match term.view() {
                View::App(function, _) => term = function,
                View::Free(_) => return (arguments <= self.width(term)).then_some((term, arguments)),
                View::Var(_) | View::Abs(_) => break,
            }
        }
        None
    }

    pub fn key(&self, term: Term<'_>) -> Key {
        match term.view() {
            View::Var(Index(index)) => Key::variable(index),
            View::Abs(_) => Key::LAMBDA,
            View::Free(_) | View::App(..) => {
                self.as_call(term).map_or(Key::APPLY, |(name, arguments)| Key::call(name, arguments))
            }
        }
    }

    /// Pushes the parts of `term`, from left to right.
    pub fn push_parts<'p>(&self, mut term: Term<'p>, parts: &mut Vec<Term<'p>>) {
        if self.as_call(term).is_none() {
            return parts.extend(term.children());
        }
        let first = parts.len();
        while let View::App(function, argument) = term.view() {
            parts.push(argument);
            term = function;
        }
        parts[first..].reverse();
    }

    /// The steps from `term` down to its part with this number.
    pub fn path_to_part(&self, term: Term<'_>, part: u32) -> Vec<Direction> {
        match (self.key(term), part) {
            (Key::LAMBDA, _) => vec![Direction::Body],
            (Key::APPLY, 0) => vec![Direction::Function],
            (key, _) => {
                let later_parts = (key.parts() - 1 - part) as usize;
                std::iter::repeat_n(Direction::Function, later_parts).chain([Direction::Argument]).collect()
            }
        }
    }

    /// Whether `term` is no redex at its head, whatever its parts reduce to.
    pub fn is_rigid(&self, term: Term<'_>) -> bool {
        let (head, arguments) = head_of(term);
        match head.view() {
            View::Abs(_) => arguments == 0,
            View::Free(_) => !head.is_count() && !self.is_call(head, arguments),
            View::Var(_) | View::App(..) => true,
        }
    }
}

/// What `term` applies, and to how many arguments.
pub fn head_of(mut term: Term<'_>) -> (Term<'_>, u32) {
    let mut arguments = 0;
    while let View::App(function, _) = term.view() {
        (term, arguments) = (function, arguments + 1);
    }
    (term, arguments)
}
