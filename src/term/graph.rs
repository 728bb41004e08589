//! Questions about a term that take time linear in its graph, however large its tree.

use num_bigint::BigUint;

use super::{Name, Term, TermMap, TermSet, View};
use crate::budget::{Meter, Stop};

impl<'p> Term<'p> {
    /// The immediate subterms, left to right.
    pub(crate) fn children(self) -> impl DoubleEndedIterator<Item = Self> {
        match self.view() {
            View::Var(_) | View::Free(_) => [None, None],
            View::Abs(body) => [Some(body), None],
            View::App(function, argument) => [Some(function), Some(argument)],
        }
        .into_iter()
        .flatten()
    }

    /// Each distinct subterm once, in order of first appearance, leaving out those that `enter` refuses
    /// and whatever is reached only through them.
    pub(crate) fn distinct(self, enter: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        let mut seen = Seen::below(self);
        let mut pending = vec![self];
        std::iter::from_fn(move || {
            loop {
                let term = pending.pop()?;
                if enter(term) && seen.insert(term) {
                    pending.extend(term.children().rev());
                    return Some(term);
                }
            }
        })
    }

    /// The number of distinct subterms: the size of the term as a graph.
    pub fn node_count(self) -> usize {
        self.distinct(|_| true).count()
    }

    /// The names of the free variables, in order of first appearance.
    pub fn free_names(self) -> Vec<Name<'p>> {
        self.distinct(Self::has_free_names).filter_map(Self::as_free).collect()
    }

    /// The number of variables, abstractions and applications in the written-out tree.
    pub fn size(self) -> BigUint {
        Meter::unlimited(|meter| self.size_within(meter))
    }

    pub(crate) fn size_within(self, meter: &mut Meter) -> Result<BigUint, Stop> {
        let mut large: Vec<Self> = self.distinct(|term| term.capped_size() == u32::MAX).collect();
        large.sort_unstable_by_key(|term| term.id());
        // Sizes can have as many digits as the graph has nodes, so each is dropped after its last use.
        let mut last_parent = TermMap::default();
        for &parent in &large {
            meter.tick(|| 48 * large.len())?;
            last_parent.extend(parent.children().map(|child| (child, parent)));
        }
        let mut sizes = TermMap::<BigUint>::default();
        for term in large {
            let mut size = BigUint::from(1_u8);
            for child in term.children() {
                match sizes.get(&child) {
                    Some(known) => size += known,
                    None => size += child.capped_size(),
                }
            }
            for child in term.children().filter(|child| last_parent[child] == term) {
                sizes.remove(&child);
            }
            meter.tick(|| 48 * last_parent.len() + sizes.len() * (size.bits() as usize / 8 + 64))?;
            sizes.insert(term, size);
        }
        Ok(sizes.remove(&self).unwrap_or_else(|| self.capped_size().into()))
    }
}

/// A set of subterms of one term, in whichever form is cheaper to set up.
pub(crate) enum Seen<'p> {
    Few(TermSet<'p>),
    ById(Vec<u64>),
}

impl<'p> Seen<'p> {
    pub fn below(root: Term<'p>) -> Self {
        let words = root.id().get() / 64 + 1;
        if (root.capped_size() as usize) < words / 64 {
            Self::Few(<_>::default())
        } else {
            Self::ById(vec![0; words])
        }
    }

    pub fn contains(&self, term: Term<'p>) -> bool {
        match self {
            Self::Few(terms) => terms.contains(&term),
            Self::ById(words) => words[term.id().get() / 64] >> (term.id().get() % 64) & 1 == 1,
        }
    }

    /// Whether `term` is new to the set.
    pub fn insert(&mut self, term: Term<'p>) -> bool {
        match self {
            Self::Few(terms) => terms.insert(term),
            Self::ById(words) => {
                let (word, bit) = (&mut words[term.id().get() / 64], 1 << (term.id().get() % 64));
                std::mem::replace(word, *word | bit) & bit == 0
            }
        }
    }
}

/// The function that a term applies, and its arguments in order.
pub fn spine(mut term: Term<'_>) -> (Term<'_>, Vec<Term<'_>>) {
    let mut arguments = Vec::new();
    while let View::App(function, argument) = term.view() {
        arguments.push(argument);
        term = function;
    }
    arguments.reverse();
    (term, arguments)
}
