//! Unit propagation: the literals that must be true once some are assumed.
//!
//! A clause watches its first two literals, and is looked at only when one of them turns false.

use super::{Clause, Literal};

/// The assumptions falsify a clause.
#[derive(Debug)]
pub struct Conflict;

struct Watched {
    /// Empty while the clause is taken out.
    literals: Clause,
    /// Where the last search for a literal to watch ended. Resuming there avoids quadratic time on a long clause.
    resume: usize,
}

pub struct Propagator {
    clauses: Vec<Watched>,
    /// The clauses that watch each literal. A list may still have clauses that were taken out.
    watchers: Vec<Vec<usize>>,
    is_true: Vec<bool>,
    /// The true literals, in the order that they became so.
    pub trail: Vec<Literal>,
    /// The literals and clauses looked at so far.
    pub effort: u64,
}

impl Propagator {
    pub fn new(variables: usize) -> Self {
        Self {
            clauses: Vec::new(),
            watchers: vec![Vec::new(); 2 * variables],
            is_true: vec![false; 2 * variables],
            trail: Vec::new(),
            effort: 0,
        }
    }

    pub fn holds(&self, literal: Literal) -> bool {
        self.is_true[literal.index()]
    }

    /// Adds a clause of distinct literals, while nothing is assumed.
    pub fn add(&mut self, mut literals: Clause) -> Result<(), Conflict> {
        if literals.iter().any(|&literal| self.holds(literal)) {
            return Ok(());
        }
        literals.retain(|&literal| !self.holds(!literal));
        match literals[..] {
            [] => Err(Conflict),
            [unit] => self.assume(unit),
            [first, second, ..] => {
                self.watchers[first.index()].push(self.clauses.len());
                self.watchers[second.index()].push(self.clauses.len());
                self.clauses.push(Watched { literals, resume: 0 });
                Ok(())
            }
        }
    }

    /// How many clauses were ever added. Clauses are numbered from 0 in that order.
    pub fn count(&self) -> usize {
        self.clauses.len()
    }

    /// Takes out the clause with this `number`, if it is still there.
    pub fn take(&mut self, number: usize) -> Option<Clause> {
        Some(std::mem::take(&mut self.clauses[number].literals)).filter(|literals| !literals.is_empty())
    }

    /// Makes `literal` true, and propagates. After a conflict, the caller must [backtrack](Self::backtrack).
    pub fn assume(&mut self, literal: Literal) -> Result<(), Conflict> {
        let mut next = self.trail.len();
        self.set(literal)?;
        while let Some(&literal) = self.trail.get(next) {
            let mut watchers = std::mem::take(&mut self.watchers[(!literal).index()]);
            let mut result = Ok(());
            watchers.retain(|&number| result.is_err() || self.still_watches(number, !literal, &mut result));
            self.watchers[(!literal).index()] = watchers;
            result?;
            next += 1;
        }
        Ok(())
    }

    /// Forgets all but the first `length` literals of the trail.
    pub fn backtrack(&mut self, length: usize) {
        self.trail.drain(length..).for_each(|literal| self.is_true[literal.index()] = false);
    }

    fn set(&mut self, literal: Literal) -> Result<(), Conflict> {
        if self.holds(!literal) {
            return Err(Conflict);
        }
        if !std::mem::replace(&mut self.is_true[literal.index()], true) {
            self.trail.push(literal);
        }
        Ok(())
    }

    /// Moves a clause's watch from `falsified` to another literal. If there is none, the watch stays and the other
    /// watched literal is implied, which may put a conflict in `result`.
    fn still_watches(
        &mut self,
        number: usize,
        falsified: Literal,
        result: &mut Result<(), Conflict>,
    ) -> bool {
        self.effort += 1;
        let Watched { literals, resume } = &mut self.clauses[number];
        let [first, second, rest @ ..] = &mut literals[..] else { return false };
        if *first == falsified {
            std::mem::swap(first, second);
        }
        let other = *first;
        if self.is_true[other.index()] {
            return true;
        }
        for position in (*resume..rest.len()).chain(0..*resume) {
            self.effort += 1;
            if !self.is_true[(!rest[position]).index()] {
                std::mem::swap(second, &mut rest[position]);
                self.watchers[second.index()].push(number);
                *resume = position;
                return false;
            }
        }
        *result = self.set(other);
        true
    }
}
