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

/// The name to show for each binder of the written-out tree, from left to right.
pub fn binder_names<'p>(term: Term<'p>, meter: &mut Meter) -> Result<Vec<Cow<'p, str>>, Stop> {
    let binders = find_captures(term, meter)?;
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
    Ok(binders.into_iter().map(name).collect())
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

struct Binder<'p> {
    name: Option<Name<'p>>,
    /// Whether the binder would capture a variable if it kept its name.
    captures: bool,
    /// The number of binders around this one that have the same stem and need a new name too.
    rank: usize,
    parent: Option<usize>,
}

/// The binders of the written-out tree, from left to right.
fn find_captures<'p>(term: Term<'p>, meter: &mut Meter) -> Result<Vec<Binder<'p>>, Stop> {
    let mut binders = Vec::<Binder<'p>>::new();
    // The binders around the current subterm, and for each name those that have it and capture nothing so far.
    let (mut scope, mut by_name) = (Vec::<usize>::new(), FxHashMap::<Name<'p>, Vec<usize>>::default());
    // `None` closes a scope.
    let mut pending = vec![Some(term)];
    while let Some(next) = pending.pop() {
        // A vector that doubles has on average about half as much again as its length.
        meter.tick(|| size_of_val(&binders[..]) * 3 / 2 + size_of_val(&pending[..]))?;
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
    let (mut scope, mut renamed) = (Vec::<(usize, Option<&str>)>::new(), FxHashMap::<&str, usize>::default());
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
    let (mut names, mut renamed) = (binder_names(term, &mut calculus.meter)?.into_iter(), IndexSet::new());
    if names.as_slice().iter().all(|name| matches!(name, Cow::Borrowed(_))) {
        return Ok((term, Vec::new()));
    }
    let term = rename(calculus, term, &mut |abstraction| {
        let name = names.next().unwrap_or_default();
        if let Some(old) = abstraction.binder_name().filter(|old| old.as_str() != name) {
            renamed.insert((old.to_string(), name.to_string()));
        }
        name
    })?;
    Ok((term, renamed.into_iter().collect()))
}

fn rename<'p>(
    calculus: &mut Calculus<'p>,
    term: Term<'p>,
    name_of: &mut impl FnMut(Term<'p>) -> Cow<'p, str>,
) -> Result<Term<'p>, Stop> {
    let pool = calculus.pool;
    deeper(calculus, |calculus| {
        Ok(match term.view() {
            View::Abs(body) => pool.abs_named(&name_of(term), rename(calculus, body, name_of)?),
            View::App(function, argument) => {
                pool.app(rename(calculus, function, name_of)?, rename(calculus, argument, name_of)?)
            }
            View::Var(_) | View::Free(_) => term,
        })
    })
}
