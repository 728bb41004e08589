//! A term and the steps that it has taken, as data. Showing them is the job of `report`.

use super::{Reason, Redex, Step};
use crate::budget::{Meter, Stop};
use crate::term::{Pool, Position, Stored, Term, TermMap};

/// An estimate for a step's entries in `firsts` and `first_of`, with spare capacity.
const INDEX_BYTES_PER_STEP: usize = 48;

/// The terms are numbered from 0, which is the term as it was given. Step n leads to term n.
#[derive(Debug)]
pub struct Derivation<'p> {
    pool: Pool<'p>,
    start: Term<'p>,
    steps: Vec<Step<'p>>,
    /// For each term, the number of the first one that is the same up to renaming.
    firsts: Vec<usize>,
    /// The same numbers, by the term without its binder names.
    first_of: TermMap<'p, usize>,
    position_bytes: usize,
}

impl<'p> Derivation<'p> {
    pub fn new(pool: Pool<'p>, start: Term<'p>) -> Self {
        let first_of = TermMap::from_iter([(pool.anonymous(start), 0)]);
        Self { pool, start, steps: Vec::new(), firsts: vec![0], first_of, position_bytes: 0 }
    }

    pub fn steps(&self) -> &[Step<'p>] {
        &self.steps
    }

    pub fn term(&self, number: usize) -> Term<'p> {
        number.checked_sub(1).map_or(self.start, |step| self.steps[step].term)
    }

    /// The step that led to term `number`.
    pub fn step_to(&self, number: usize) -> Option<&Step<'p>> {
        self.steps.get(number.checked_sub(1)?)
    }

    /// The redex that was contracted in term `number`.
    pub fn redex_in(&self, number: usize) -> Option<&Redex<'p>> {
        self.steps.get(number).map(|step| &step.redex)
    }

    pub fn last(&self) -> Term<'p> {
        self.term(self.steps.len())
    }

    /// The number of the first term that term `number` repeats, if it repeats one.
    pub fn repeats(&self, number: usize) -> Option<usize> {
        Some(self.firsts[number]).filter(|&first| first < number)
    }

    /// Whether the last term has come before, at the number `since` or later.
    pub fn has_cycle_since(&self, since: usize) -> bool {
        let last = self.steps.len();
        self.repeats(last).is_some_and(|first| self.firsts[since..last].contains(&first))
    }

    pub fn push(&mut self, step: Step<'p>) {
        self.push_with_anonymous(self.pool.anonymous(step.term), step);
    }

    fn push_with_anonymous(&mut self, anonymous: Term<'p>, step: Step<'p>) {
        self.position_bytes += step.redex.position.directions().len();
        self.steps.push(step);
        self.firsts.push(*self.first_of.entry(anonymous).or_insert(self.steps.len()));
    }

    /// Undoes this many steps, or all if there are fewer.
    pub fn back(&mut self, count: usize) {
        let kept = self.steps.len().saturating_sub(count);
        self.steps.truncate(kept);
        self.firsts.truncate(kept + 1);
        self.first_of.retain(|_, first| *first <= kept);
    }

    /// The bytes that the derivation holds apart from the pool.
    pub fn footprint(&self) -> usize {
        self.position_bytes + self.steps.len() * (size_of::<Step<'_>>() + INDEX_BYTES_PER_STEP)
    }

    pub fn store(&self) -> StoredDerivation {
        let terms: Vec<_> = (0..=self.steps.len()).map(|number| self.term(number)).collect();
        let store = |Step { redex, renamed, .. }: &Step<'p>| StoredStep {
            position: redex.position.clone(),
            reason: match &redex.reason {
                Reason::Beta => StoredReason::Beta,
                Reason::Eta => StoredReason::Eta,
                Reason::Unfold(name) => StoredReason::Unfold(name.as_str().into()),
                Reason::Rule(name) => StoredReason::Rule((**name).into()),
                Reason::Call(name) => StoredReason::Call(name.as_str().into()),
                Reason::Normalize => StoredReason::Normalize,
            },
            renamed: renamed.clone(),
        };
        StoredDerivation { terms: Stored::new(&terms), steps: self.steps.iter().map(store).collect() }
    }
}

/// A derivation that belongs to no pool, as the REPL keeps it between commands.
#[derive(Debug)]
pub struct StoredDerivation {
    terms: Stored,
    steps: Vec<StoredStep>,
}

#[derive(Debug)]
struct StoredStep {
    position: Position,
    reason: StoredReason,
    renamed: Vec<(String, String)>,
}

#[derive(Debug)]
enum StoredReason {
    Beta,
    Eta,
    Unfold(Box<str>),
    Rule(Box<str>),
    Call(Box<str>),
    Normalize,
}

impl StoredDerivation {
    pub fn restore<'p>(&self, pool: Pool<'p>, meter: &mut Meter) -> Result<Derivation<'p>, Stop> {
        let terms = self.terms.restore_all(pool, true, meter)?;
        let anonymous = self.terms.restore_all(pool, false, meter)?;
        let mut derivation = Derivation::new(pool, terms[0]);
        for (number, step) in (1..).zip(&self.steps) {
            let reason = match &step.reason {
                StoredReason::Beta => Reason::Beta,
                StoredReason::Eta => Reason::Eta,
                StoredReason::Unfold(name) => Reason::Unfold(pool.name(name)),
                StoredReason::Rule(name) => Reason::Rule((**name).into()),
                StoredReason::Call(name) => Reason::Call(pool.name(name)),
                StoredReason::Normalize => Reason::Normalize,
            };
            let redex = Redex { position: step.position.clone(), reason };
            let step = Step { redex, term: terms[number], renamed: step.renamed.clone() };
            derivation.push_with_anonymous(anonymous[number], step);
        }
        Ok(derivation)
    }
}
