//! Weak head forms and normal forms, as in [`reduce`](crate::reduce), with `fⁿ x` in the place of an application.

use super::Counted;
use super::attempt::Ending;
use super::store::{Node, Top};
use crate::budget::Stop;
use crate::memo::{DenseKey, Memoized, Recur, Table, fix};

/// ```text
/// whnf(fⁿ x) = whnf(r)     if whnf(f) = λ b, where r is a reduct of (λ b)ⁿ x
/// whnf(fⁿ x) = whnf(f)ⁿ x  otherwise
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Whnf(pub Node);

impl Memoized<Whnf> for Counted<'_> {
    type Value = Node;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Whnf, Node> {
        &mut self.weak_heads
    }

    #[inline(always)]
    fn shortcut(&mut self, Whnf(term): Whnf) -> Option<Node> {
        self.known_normal_form(term).or(self.store.body(term).map(|_| term))
    }

    #[inline(always)]
    fn body(&mut self, Whnf(term): Whnf, whnf: impl Recur<Self, Whnf>) -> Result<Node, Stop> {
        let Top::Run { function, times, argument } = self.store.top(term) else { return Ok(term) };
        let head = whnf(self, Whnf(function))?;
        if self.store.body(head).is_none() {
            return self.store.run(head, times, argument);
        }
        let reduct = self.head_step(term, head)?;
        whnf(self, Whnf(reduct))
    }
}

/// ```text
/// nf(t) = nf(whnf(t))   if t is no weak head form
/// nf(λ b) = λ nf(b)
/// nf(fⁿ x) = nf(f)ⁿ nf(x)
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Nf(pub Node);

impl Memoized<Nf> for Counted<'_> {
    type Value = Node;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Nf, Node> {
        &mut self.normals
    }

    #[inline(always)]
    fn shortcut(&mut self, Nf(term): Nf) -> Option<Node> {
        self.store.is_normal(term).then_some(term)
    }

    #[inline(always)]
    fn body(&mut self, Nf(term): Nf, nf: impl Recur<Self, Nf>) -> Result<Node, Stop> {
        let head = fix(self, Whnf(term))?;
        match self.store.top(head) {
            _ if head != term && self.epoch.is_in_attempt() && self.is_writing_out(term, head) => {
                Err(self.give_up(Ending::Attempt))
            }
            _ if head != term => nf(self, Nf(head)),
            Top::Abs(body) => nf(self, Nf(body)).map(|body| self.store.make(Top::Abs(body))),
            Top::Run { function, times, argument } => {
                let function = nf(self, Nf(function))?;
                let argument = nf(self, Nf(argument))?;
                self.store.run(function, times, argument)
            }
            Top::Var(_) | Top::Free(_) => Ok(head),
        }
    }
}

impl DenseKey for Whnf {
    fn slot(&self) -> usize {
        self.0.slot()
    }
}

impl DenseKey for Nf {
    fn slot(&self) -> usize {
        self.0.slot()
    }
}
