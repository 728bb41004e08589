//! Positions in a term: the path from its root to a subterm.

use std::fmt;

use super::{Pool, Term, View};

/// One step down a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, strum::Display)]
#[strum(serialize_all = "lowercase")]
pub enum Direction {
    /// Into the body of an abstraction.
    Body,
    /// Into the left of an application.
    Function,
    /// Into the right of an application.
    Argument,
}

/// The way from the root of a term to a subterm. Positions sort outermost first, and then left to right.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Position(pub(crate) Vec<Direction>);

impl Position {
    /// The steps from the root. The default position is the root itself, and has none.
    pub fn directions(&self) -> &[Direction] {
        &self.0
    }
}

impl FromIterator<Direction> for Position {
    fn from_iter<Directions: IntoIterator<Item = Direction>>(directions: Directions) -> Self {
        Self(directions.into_iter().collect())
    }
}

/// `root`, or the directions with dots between them.
impl fmt::Display for Position {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some((first, others)) = self.0.split_first() else { return formatter.write_str("root") };
        write!(formatter, "{first}")?;
        others.iter().try_for_each(|direction| write!(formatter, ".{direction}"))
    }
}

impl<'p> Term<'p> {
    pub(crate) fn child(self, direction: Direction) -> Option<Self> {
        match (self.view(), direction) {
            (View::Abs(child), Direction::Body)
            | (View::App(child, _), Direction::Function)
            | (View::App(_, child), Direction::Argument) => Some(child),
            _ => None,
        }
    }

    /// The subterm at `position`, if there is one. The binders above it show in it as loose indices.
    pub fn at(self, position: &Position) -> Option<Self> {
        position.0.iter().try_fold(self, |term, &direction| term.child(direction))
    }

    /// Every subterm of the written-out tree with its position, in order, starting with the term itself.
    pub fn subterms(self) -> impl Iterator<Item = (Position, Self)> {
        let mut walk = Walk::new(self);
        std::iter::from_fn(move || {
            let term = walk.next()?;
            walk.enter(term);
            Some((walk.position(), term))
        })
    }
}

/// A walk over a tree in the order of positions, which goes only into the subterms that it is told to.
pub(crate) struct Walk<'p> {
    path: Vec<Direction>,
    /// Each with the length of the path to its parent, and the step from there.
    pending: Vec<(Term<'p>, usize, Option<Direction>)>,
}

impl<'p> Walk<'p> {
    pub fn new(root: Term<'p>) -> Self {
        Self { path: Vec::new(), pending: vec![(root, 0, None)] }
    }

    pub fn next(&mut self) -> Option<Term<'p>> {
        let (term, length, direction) = self.pending.pop()?;
        self.path.truncate(length);
        self.path.extend(direction);
        Some(term)
    }

    /// Makes the children of `term`, which was the last one given, come next.
    pub fn enter(&mut self, term: Term<'p>) {
        for direction in [Direction::Argument, Direction::Function, Direction::Body] {
            self.pending.extend(term.child(direction).map(|child| (child, self.path.len(), Some(direction))));
        }
    }

    pub fn position(&self) -> Position {
        Position(self.path.clone())
    }
}

impl<'p> Pool<'p> {
    /// `term` with `replacement` at `position`, if it has that position. The replacement's loose indices
    /// refer to the binders above it, as those of the subterm that it replaces do.
    pub fn replace(self, term: Term<'p>, position: &Position, replacement: Term<'p>) -> Option<Term<'p>> {
        let mut ancestors = vec![term];
        for &direction in &position.0 {
            ancestors.push(ancestors.last()?.child(direction)?);
        }
        let steps = ancestors.into_iter().zip(&position.0).rev();
        Some(steps.fold(replacement, |child, (parent, direction)| match (parent.view(), direction) {
            (View::App(_, argument), Direction::Function) => self.app(child, argument),
            (View::App(function, _), _) => self.app(function, child),
            _ => self.abs_like(parent, child),
        }))
    }
}
