//! Binder names that stay as they were written, unless that would capture a variable.
//!
//! The indices are always right, so capture is only a matter of how the term reads: a binder must not have
//! the name of something that its body uses from further out.

use std::borrow::Cow;

use indexmap::IndexSet;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::budget::{Meter, Stop};
use crate::memo::deeper;
use crate::reduce::Calculus;
use crate::term::{Index, Name, Term, View};

/// Renaming visits a subterm of more nodes than this only once in each scope, since its tree may be exponential in
/// its graph. Smaller ones are walked again, so that ordinary terms pay for no lookups.
const LARGEST_REVISITED: u32 = 1 << 16;

/// The name to show for each binder of the written-out tree, from left to right.
pub fn binder_names<'p>(term: Term<'p>, meter: &mut Meter) -> Result<Vec<Cow<'p, str>>, Stop> {
    Ok(choose_names(term, find_captures(term, u32::MAX, meter)?))
}

/// A name for each of `binders`, which are those of `term`. A name is borrowed if the binder keeps it.
fn choose_names<'p>(term: Term<'p>, binders: Vec<Binder<'p>>) -> Vec<Cow<'p, str>> {
    let written = term.distinct(Term::has_binder_names).filter_map(Term::binder_name);
    let taken: FxHashSet<&str> = written.chain(term.free_names()).map(Name::as_str).collect();
    // Nested binders of one stem must differ, and those side by side need not.
    let mut fresh = FxHashMap::<&str, (Vec<String>, usize)>::default();
    let name = |binder: Binder<'p>| match binder.name {
        Some(name) if !binder.captures => Cow::Borrowed(name.as_str()),
        name => {
            let stem = name.map_or("x", |name| stem(name.as_str()));
            let (names, tried) = fresh.entry(stem).or_default();
            while names.len() <= binder.rank {
                let candidate = variant(stem, *tried);
                if !taken.contains(candidate.as_str()) {
                    names.push(candidate);
                }
                *tried += 1;
            }
            Cow::Owned(names[binder.rank].clone())
        }
    };
    binders.into_iter().map(name).collect()
}

/// The name without what [`variant`] adds, so that variants of different stems are different.
fn stem(name: &str) -> &str {
    let stem = name
        .trim_end_matches(|last: char| last.is_ascii_digit() || "'?".contains(last))
        .trim_end_matches('-');
    if ["", "let", "in"].contains(&stem) { "x" } else { stem }
}

/// `x`, `x'`, `x''`, `x1`, `x2`, and so on.
fn variant(stem: &str, number: usize) -> String {
    /// More primes than this are hard to count.
    const MOST_PRIMES: usize = 2;
    if number <= MOST_PRIMES {
        format!("{stem}{}", "'".repeat(number))
    } else {
        format!("{stem}{}", number - MOST_PRIMES)
    }
}

/// A subterm, and the number of the innermost binder around it.
type Scoped<'p> = (Term<'p>, Option<usize>);

struct Binder<'p> {
    name: Option<Name<'p>>,
    /// Whether the binder would capture a variable if it kept its name.
    captures: bool,
    /// The number of binders around this one that have the same stem and need a new name too.
    rank: usize,
    parent: Option<usize>,
}

/// The binders of the written-out tree, from left to right. A subterm larger than `largest_revisited` is skipped
/// when it comes again under the same innermost binder.
fn find_captures<'p>(
    term: Term<'p>,
    largest_revisited: u32,
    meter: &mut Meter,
) -> Result<Vec<Binder<'p>>, Stop> {
    let mut binders = Vec::<Binder<'p>>::new();
    let mut seen = FxHashSet::default();
    // The binders around the current subterm, and for each name those that have it and capture nothing so far.
    let mut scope = Vec::<usize>::new();
    let mut by_name = FxHashMap::<Name<'p>, Vec<usize>>::default();
    // `None` closes a scope.
    let mut pending = vec![Some(term)];
    while let Some(next) = pending.pop() {
        // A vector that doubles has on average about half as much again as its length.
        meter.tick(|| {
            size_of_val(&binders[..]) * 3 / 2
                + size_of_val(&pending[..])
                + seen.capacity() * size_of::<Scoped<'_>>()
        })?;
        if let Some(term) = next
            && term.capped_size() > largest_revisited
            && !seen.insert((term, scope.last().copied()))
        {
            continue;
        }
        let (name, own) = match next.map(|term| (term, term.view())) {
            None => {
                if let Some(closed) = scope.pop()
                    && let Some(same_name) = binders[closed].name.and_then(|name| by_name.get_mut(&name))
                {
                    same_name.pop_if(|last| *last == closed);
                }
                continue;
            }
            Some((_, View::App(function, argument))) => {
                pending.extend([Some(argument), Some(function)]);
                continue;
            }
            Some((term, View::Abs(body))) => {
                if let Some(name) = term.binder_name() {
                    by_name.entry(name).or_default().push(binders.len());
                }
                binders.push(Binder {
                    name: term.binder_name(),
                    captures: false,
                    rank: 0,
                    parent: scope.last().copied(),
                });
                scope.push(binders.len() - 1);
                pending.extend([None, Some(body)]);
                continue;
            }
            Some((_, View::Free(name))) => (Some(name), None),
            Some((_, View::Var(Index(index)))) => {
                let own = scope.iter().nth_back(index as usize).copied();
                (own.filter(|&own| !binders[own].captures).and_then(|own| binders[own].name), own)
            }
        };
        // Every binder of this name between the variable and its own would capture it.
        while let Some(captor) =
            name.and_then(|name| by_name.get_mut(&name)?.pop_if(|last| Some(*last) != own))
        {
            binders[captor].captures = true;
        }
    }
    rank(&mut binders);
    Ok(binders)
}

/// Sets [`Binder::rank`] for each binder that needs a new name.
fn rank(binders: &mut [Binder<'_>]) {
    let mut scope = Vec::<(usize, Option<&str>)>::new();
    let mut renamed = FxHashMap::<&str, usize>::default();
    for (number, binder) in binders.iter_mut().enumerate() {
        while let Some((_, stem)) = scope.pop_if(|(open, _)| Some(*open) != binder.parent) {
            if let Some(stem) = stem {
                *renamed.entry(stem).or_default() -= 1;
            }
        }
        let stem = binder.name.map_or(Some("x"), |name| binder.captures.then(|| stem(name.as_str())));
        if let Some(count) = stem.map(|stem| renamed.entry(stem).or_default()) {
            (binder.rank, *count) = (*count, *count + 1);
        }
        scope.push((number, stem));
    }
}

/// The old and the new name of a binder.
type Renaming = (String, String);

/// `term` with the binders that would capture a variable renamed, and what was renamed.
pub fn avoid_capture<'p>(
    calculus: &mut Calculus<'p>,
    term: Term<'p>,
) -> Result<(Term<'p>, Vec<Renaming>), Stop> {
    if !term.has_binder_names() {
        return Ok((term, Vec::new()));
    }
    let names = choose_names(term, find_captures(term, LARGEST_REVISITED, &mut calculus.meter)?);
    if names.iter().all(|name| matches!(name, Cow::Borrowed(_))) {
        return Ok((term, Vec::new()));
    }
    let mut renamer = Renamer { names, next: 0, renamed: IndexSet::new(), done: FxHashMap::default() };
    let term = renamer.rename(calculus, (term, None))?;
    Ok((term, renamer.renamed.into_iter().collect()))
}

/// Gives binders their names. It has to skip the subterms that [`find_captures`] skips, to number binders alike.
struct Renamer<'p> {
    names: Vec<Cow<'p, str>>,
    /// The number of the next binder.
    next: usize,
    renamed: IndexSet<Renaming>,
    /// The results for subterms larger than [`LARGEST_REVISITED`].
    done: FxHashMap<Scoped<'p>, Term<'p>>,
}

impl<'p> Renamer<'p> {
    fn rename(&mut self, calculus: &mut Calculus<'p>, (term, scope): Scoped<'p>) -> Result<Term<'p>, Stop> {
        let pool = calculus.pool;
        let is_large = term.capped_size() > LARGEST_REVISITED;
        if is_large && let Some(&known) = self.done.get(&(term, scope)) {
            return Ok(known);
        }
        let result = deeper(calculus, |calculus| {
            Ok(match term.view() {
                View::Abs(body) => {
                    let binder = self.next;
                    let name = std::mem::take(&mut self.names[self.next]);
                    self.next += 1;
                    if let Some(old) = term.binder_name().filter(|old| old.as_str() != name) {
                        self.renamed.insert((old.to_string(), name.to_string()));
                    }
                    pool.abs_named(&name, self.rename(calculus, (body, Some(binder)))?)
                }
                View::App(function, argument) => pool.app(
                    self.rename(calculus, (function, scope))?,
                    self.rename(calculus, (argument, scope))?,
                ),
                View::Var(_) | View::Free(_) => term,
            })
        })?;
        if is_large {
            self.done.insert((term, scope), result);
        }
        Ok(result)
    }
}
