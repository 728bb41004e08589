//! Definitions written out in full, and terms folded back to their names.

use indexmap::IndexSet;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::search::Search;
use crate::budget::{Meter, Stop};
use crate::term::{Index, Name, Pool, Term, TermMap, TermSet, View, least_count, numeral, remap};

/// An estimate for a pair of terms in a hash set that may be half empty.
const BYTES_PER_PAIR: usize = 32;

/// A numeral from this size up stays a name. Below it, a numeral is small enough to be the result of a big step.
pub const LEAST_NAMED_NUMERAL: u32 = 1 << 15;

/// What the defined names stand for. A recursive name has no end when it is written out, so it stays a name, as a
/// large numeral does.
#[derive(Debug)]
pub struct Expansions<'p> {
    pool: Pool<'p>,
    has_numerals: bool,
    /// The value of each name, with the names that are not recursive written out in it.
    values: TermMap<'p, Term<'p>>,
    recursive: TermSet<'p>,
    /// The name of each value, both with its binders' names and without them.
    names: TermMap<'p, Term<'p>>,
    /// The names that are shown in place of a numeral of the same value, as `TWO` is in a file that writes it out.
    before_numerals: TermSet<'p>,
}

impl<'p> Expansions<'p> {
    pub fn new(search: &Search<'p>, preferred: &[Term<'p>], meter: &mut Meter) -> Result<Self, Stop> {
        let pool = search.calculus.pool;
        let mut uses = DiGraph::<Term<'p>, ()>::new();
        let nodes: TermMap<'p, _> =
            search.definitions.keys().map(|&name| (name, uses.add_node(name))).collect();
        for (name, value) in &search.definitions {
            for used in value.free_names().into_iter().filter_map(|used| nodes.get(&pool.free(used.as_str())))
            {
                uses.add_edge(nodes[name], *used, ());
            }
        }
        let mut expansions = Self {
            pool,
            has_numerals: search.has_numerals,
            values: Default::default(),
            recursive: Default::default(),
            names: Default::default(),
            before_numerals: TermSet::default(),
        };
        // Each group comes after the groups that it uses.
        for group in kosaraju_scc(&uses) {
            if group.len() > 1 || uses.contains_edge(group[0], group[0]) {
                expansions.recursive.extend(group.iter().map(|&node| uses[node]));
            }
            for name in group.into_iter().map(|node| uses[node]) {
                let value = expansions.expand(search.definitions[&name], meter)?;
                expansions.values.insert(name, value);
            }
        }
        expansions.choose_names(search, preferred);
        Ok(expansions)
    }

    /// Of several names for one value, the first of the `preferred` ones wins. Among the others an alias such as
    /// `const = K` loses, and then the longest wins, since `true` says more than `K`.
    fn choose_names(&mut self, search: &Search<'p>, preferred: &[Term<'p>]) {
        let rank: TermMap<'p, usize> = preferred.iter().rev().copied().zip(1..).collect();
        let mut named: Vec<_> =
            self.values.iter().filter(|(name, _)| !self.recursive.contains(name)).collect();
        let is_alias =
            |name: &Term<'p>| search.definitions.get(name).is_none_or(|value| value.as_free().is_some());
        self.before_numerals.extend(preferred.iter().filter(|name| !is_alias(name)));
        named.sort_by_key(|&(name, _)| {
            let text = name.as_free().map_or("", Name::as_str);
            (rank.get(name), !is_alias(name), text.len(), text)
        });
        for (&name, &value) in named.into_iter().filter(|(_, value)| value.as_free().is_none()) {
            self.names.extend([(value, name), (self.pool.anonymous(value), name)]);
        }
    }

    /// `term` with its names written out, apart from the recursive ones and the large numerals.
    pub fn expand(&self, term: Term<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        self.expand_below(LEAST_NAMED_NUMERAL, term, meter)
    }

    /// The same for an engine: each numeral that takes time to write out is a run, and none stays a name.
    pub fn expand_with_runs(&self, term: Term<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        let expanded = self.expand_below(least_count(), term, meter)?;
        remap(self.pool, meter, expanded, |part, _| match self.digits(part) {
            Some(digits) => Some(self.pool.compact_numeral(digits)),
            None => (!part.has_free_names()).then_some(part),
        })
    }

    fn expand_below(&self, least_named: u32, term: Term<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        let mut values = TermMap::default();
        for free in term.distinct(Term::has_free_names).filter(|part| part.as_free().is_some()) {
            match (self.values.get(&free), self.digits(free).and_then(numeral)) {
                (Some(&value), _) if !self.recursive.contains(&free) => values.insert(free, value),
                (_, Some(number)) if number < least_named => {
                    values.insert(free, self.pool.numeral_within(number, true, meter)?)
                }
                _ => None,
            };
        }
        remap(self.pool, meter, term, |part, _| {
            values.get(&part).copied().or((!part.has_free_names()).then_some(part))
        })
    }

    /// The digits of `term`, if it is a name that stands for a numeral.
    fn digits(&self, term: Term<'p>) -> Option<&'p str> {
        let name = term.as_free()?.as_str();
        (self.has_numerals && numeral(name).is_some() && !self.values.contains_key(&term)).then_some(name)
    }

    /// Whether an expanded term has a large numeral in it.
    pub fn has_numeral(&self, expanded: Term<'p>) -> bool {
        expanded.distinct(Term::has_free_names).any(|part| self.digits(part).is_some())
    }

    /// `term` as the engines take it: with no defined name, and with its recursive names as one fixed point.
    pub fn close(&self, term: Term<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        let expanded = self.expand_with_runs(term, meter)?;
        let recursive_in =
            |term: Term<'p>| term.distinct(Term::has_free_names).filter(|part| self.recursive.contains(part));
        let pool = self.pool;
        let mut group = IndexSet::<_, FxBuildHasher>::from_iter(recursive_in(expanded));
        let mut next = 0;
        while let Some(name) = group.get_index(next) {
            group.extend(recursive_in(self.values[name]));
            next += 1;
        }
        let mut close = |term, tuple: &dyn Fn(u32) -> Term<'p>| {
            remap(pool, meter, pool.anonymous(term), |part, depth| match group.get_index_of(&part) {
                Some(position) => Some(pool.select(tuple(depth), position, group.len())),
                None if part.has_free_names() => self.digits(part).map(|digits| pool.compact_numeral(digits)),
                None => Some(part),
            })
        };
        let values: Vec<_> = group
            .iter()
            .map(|name| close(self.values[name], &|depth| pool.var(Index(depth))))
            .collect::<Result<_, _>>()?;
        close(expanded, &|_| pool.recursive_group(&values))
    }

    pub fn is_recursive(&self, name: Term<'p>) -> bool {
        self.recursive.contains(&name)
    }

    /// Whether an expanded term still has a defined name in it.
    pub fn has_recursion(&self, expanded: Term<'p>) -> bool {
        expanded.free_names().iter().any(|name| self.recursive.contains(&self.pool.free(name.as_str())))
    }

    /// `term` with numerals and names in place of the parts that are their values.
    ///
    /// Zero, false and the empty list are one term, so the names of its binders say which one a part is.
    pub fn fold(&self, term: Term<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        let number = |part: Term<'p>| {
            let has_numerals_binder = part.binder_name().is_none_or(|name| name.as_str() == "f");
            let name = self.pool.free(&part.as_numeral().filter(|_| has_numerals_binder)?.to_string());
            self.digits(name).map(|_| name)
        };
        remap(self.pool, meter, term, |part, _| {
            let name = self.names.get(&part).copied();
            name.filter(|name| self.before_numerals.contains(name)).or_else(|| number(part)).or(name)
        })
    }

    /// [`Self::fold`] for a result, which gets a name even if its binders are not those of the definition.
    pub fn fold_result(&self, term: Term<'p>, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        let folded = self.fold(term, meter)?;
        if folded.as_free().is_some() {
            return Ok(folded);
        }
        let whole = self.fold(self.pool.anonymous(term), meter)?;
        Ok(if whole.as_free().is_some() { whole } else { folded })
    }

    /// Whether two expanded terms are the same, up to renaming, when recursive names unfold for ever.
    pub fn are_same(&self, one: Term<'p>, other: Term<'p>, meter: &mut Meter) -> Result<bool, Stop> {
        // The comparison is coinductive: a pair that comes again counts as equal. There are finitely many pairs.
        let mut pending = vec![(one, other)];
        let mut seen = FxHashSet::default();
        while let Some((one, other)) = pending.pop() {
            meter.tick(|| BYTES_PER_PAIR * seen.len())?;
            let one = self.unfold_top(one);
            let other = self.unfold_top(other);
            match (one.view(), other.view()) {
                _ if one == other || !seen.insert((one, other)) => {}
                (View::Abs(_), View::Abs(_)) | (View::App(..), View::App(..)) => {
                    pending.extend(one.children().zip(other.children()));
                }
                _ if self.are_same_numeral(one, other) || self.are_same_numeral(other, one) => {}
                _ => return Ok(false),
            }
        }
        Ok(true)
    }

    /// Whether `name` stands for a numeral that `other` is too, by name or written out.
    fn are_same_numeral(&self, name: Term<'p>, other: Term<'p>) -> bool {
        let written = other.as_numeral().map(|number| number.to_string());
        let digits = [self.digits(name), self.digits(other).or(written.as_deref())];
        matches!(digits, [Some(one), Some(other)] if one.trim_start_matches('0') == other.trim_start_matches('0'))
    }

    /// The value of `term` if it is a name. Names that only stand for each other all give the same one of them.
    fn unfold_top(&self, mut term: Term<'p>) -> Term<'p> {
        let mut names = Vec::new();
        while let Some(&value) = self.values.get(&term) {
            if let Some(start) = names.iter().position(|&name| name == term) {
                return names.drain(start..).min_by_key(|name: &Term<'p>| name.id()).unwrap_or(term);
            }
            names.push(term);
            term = value;
        }
        term
    }
}
