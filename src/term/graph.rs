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

    pub(crate) fn as_application(self) -> Option<(Self, Self)> {
        if let View::App(function, argument) = self.view() { Some((function, argument)) } else { None }
    }

    /// The function that the term applies, which is no application, and its arguments in order.
    ///
    /// ```
    /// lamnorm::Pool::scope(|pool| {
    ///     let [f, a, b] = ["f", "a", "b"].map(|name| pool.free(name));
    ///     assert_eq!(pool.apply(f, [a, b]).spine(), (f, vec![a, b]));
    ///     assert_eq!(f.spine(), (f, vec![]));
    /// });
    /// ```
    pub fn spine(self) -> (Self, Vec<Self>) {
        spine(self)
    }

    /// Each distinct subterm once, in order of first appearance, leaving out those that `enter` refuses
    /// and whatever is reached only through them. Unlike [`post_order`], it holds no memory for a long chain.
    pub(crate) fn distinct(self, enter: impl Fn(Self) -> bool) -> impl Iterator<Item = Self> {
        let mut seen = Seen::below(&[self]);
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
        let known = |term: Self| Some(term.capped_size()).filter(|&size| size < u32::MAX && !term.has_runs());
        self.sum_within(meter, known, |_| 1)
    }

    /// The sum of the `weight` of each node in the written-out tree, where all applications have one weight. `known` may
    /// give the sum for a subterm.
    pub(crate) fn sum_within(
        self,
        meter: &mut Meter,
        known: impl Fn(Self) -> Option<u32>,
        weight: impl Fn(View<'p>) -> u64,
    ) -> Result<BigUint, Stop> {
        /// A subterm's place in the list, and its entry in a map that may be half empty.
        const BYTES_PER_SUBTERM: usize = 48;
        let mut unknown = Vec::new();
        // Sums can have as many digits as the graph has nodes, so each is dropped after its last use.
        let mut last_parent = TermMap::default();
        for parent in post_order(&[self], |term| known(term).is_none()) {
            meter.tick(|| BYTES_PER_SUBTERM * unknown.len())?;
            unknown.push(parent);
            last_parent.extend(parent.children().map(|child| (child, parent)));
        }
        let mut sums = TermMap::<BigUint>::default();
        let mut digit_bytes = 0;
        let bytes_of = |sum: &BigUint| sum.bits() as usize / 8;
        for term in unknown {
            let plus = |total: BigUint, part: Self| match sums.get(&part) {
                Some(sum) => total + sum,
                None => total + known(part).unwrap_or_default(),
            };
            let own = weight(term.view());
            let sum = match term.view() {
                _ if term.is_count() => term.count_value(),
                // A run has `count` applications and functions. The last application is the parent of this term.
                View::App(count, function) if count.is_count() => {
                    &sums[&count] * plus(own.into(), function) - own
                }
                _ => term.children().fold(own.into(), plus),
            };
            for child in term.children().filter(|child| last_parent[child] == term) {
                digit_bytes -= sums.remove(&child).as_ref().map_or(0, bytes_of);
            }
            digit_bytes += bytes_of(&sum);
            let footprint = BYTES_PER_SUBTERM * (last_parent.len() + sums.len()) + digit_bytes;
            if term.has_runs() {
                meter.check(footprint)?
            } else {
                meter.tick(|| footprint)?
            }
            sums.insert(term, sum);
        }
        Ok(sums.remove(&self).unwrap_or_else(|| known(self).unwrap_or_default().into()))
    }
}

/// The walk that computes from the leaves up: each distinct subterm once, after its own subterms, and otherwise left
/// to right. It leaves out those that `enter` refuses, and whatever is reached only through them.
pub(crate) fn post_order<'p, Enter: Fn(Term<'p>) -> bool>(
    roots: &[Term<'p>],
    enter: Enter,
) -> impl Iterator<Item = Term<'p>> + use<'p, Enter> {
    let mut seen = Seen::below(roots);
    // Each with whether its children are finished.
    let mut pending: Vec<_> = roots.iter().rev().map(|&root| (root, false)).collect();
    std::iter::from_fn(move || {
        loop {
            let (term, is_ready) = pending.pop()?;
            if is_ready {
                return Some(term);
            }
            if enter(term) && seen.insert(term) {
                pending.push((term, true));
                pending.extend(term.children().rev().map(|child| (child, false)));
            }
        }
    })
}

/// A set of subterms of some terms, in whichever form is cheaper to set up.
pub(crate) enum Seen<'p> {
    Few(TermSet<'p>),
    ById(Vec<u64>),
}

impl<'p> Seen<'p> {
    pub fn below(roots: &[Term<'p>]) -> Self {
        /// Inserting in a hash set takes about as long as clearing this many words.
        const WORDS_PER_INSERT: usize = 64;
        let words = roots.iter().map(|root| root.id().get() / 64 + 1).max().unwrap_or(0);
        if roots.iter().map(|root| root.capped_size() as usize).sum::<usize>() < words / WORDS_PER_INSERT {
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
                let word = &mut words[term.id().get() / 64];
                let bit = 1 << (term.id().get() % 64);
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
