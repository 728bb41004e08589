//! Unifying Miller's patterns, by Nipkow's method. Two that have a common instance have a most general one.

use super::hole::{Hole, hole_name};
use crate::budget::Stop;
use crate::memo::tick;
use crate::reduce::Calculus;
use crate::term::{Index, Term, View, remap, spine};

/// A pattern variable with its arguments, which are distinct bound variables.
struct Flexible<'p> {
    hole: Hole<'p>,
    arguments: Vec<u32>,
}

impl<'p> Flexible<'p> {
    fn of(term: Term<'p>) -> Option<Self> {
        let (head, arguments) = spine(term);
        let hole = Hole::named(head.as_free()?.as_str()).filter(|hole| hole.arity == arguments.len())?;
        let index = |argument: Term<'p>| {
            if let View::Var(index) = argument.view() { Some(index.get()) } else { None }
        };
        Some(Self { hole, arguments: arguments.into_iter().map(index).collect::<Option<_>>()? })
    }

    /// The index that the argument `index` has in the body of the variable's value.
    fn parameter(&self, index: u32) -> Option<u32> {
        Some(self.arguments.iter().rev().position(|&argument| argument == index)? as u32)
    }
}

/// `whole` under the most general substitution that makes two patterns the same, if there is one. The patterns may lie
/// under the same binders, and must have no wildcard. A variable that has to drop arguments keeps its name.
pub fn unify<'p>(
    calculus: &mut Calculus<'p>,
    patterns: [Term<'p>; 2],
    mut whole: Term<'p>,
) -> Result<Option<Term<'p>>, Stop> {
    let mut equations = vec![patterns];
    while let Some([one, other]) = equations.pop() {
        tick(calculus, || size_of_val(&equations[..]))?;
        // Of two variables the second is replaced, so that the names in the first pattern stay.
        let solved = match (Flexible::of(one), Flexible::of(other), one.view(), other.view()) {
            _ if one == other => continue,
            (_, Some(flexible), ..) => solve(calculus, &flexible, one)?,
            (Some(flexible), ..) => solve(calculus, &flexible, other)?,
            (.., View::Abs(one), View::Abs(other)) => {
                equations.push([one, other]);
                continue;
            }
            (.., View::App(function, argument), View::App(other_function, other_argument)) => {
                equations.extend([[argument, other_argument], [function, other_function]]);
                continue;
            }
            _ => None,
        };
        let Some((hole, value)) = solved else { return Ok(None) };
        equations.push([one, other]);
        for term in equations.as_flattened_mut().iter_mut().chain([&mut whole]) {
            let variable = calculus.pool.free(&hole_name(hole.name, hole.arity));
            let replaced = remap(calculus.pool, &mut calculus.meter, *term, |part, _| {
                if part == variable { Some(value) } else { (!part.has_free_names()).then_some(part) }
            })?;
            *term = calculus.nf(replaced)?;
        }
    }
    Ok(Some(whole))
}

/// A variable and a value that it must have if `flexible` is to be the same as `term`, or `None` if it cannot be.
fn solve<'p>(
    calculus: &mut Calculus<'p>,
    flexible: &Flexible<'p>,
    term: Term<'p>,
) -> Result<Option<(Hole<'p>, Term<'p>)>, Stop> {
    let pool = calculus.pool;
    let abstracted = |body, hole: Hole<'p>| (hole, (0..hole.arity).fold(body, |body, _| pool.abs(body)));
    let pruned = |variable: &Flexible<'p>, keeps: &dyn Fn(usize) -> bool| {
        let arity = variable.hole.arity;
        let kept = (0..arity).filter(|&number| keeps(number));
        let kept: Vec<_> = kept.map(|number| pool.var(Index((arity - 1 - number) as u32))).collect();
        abstracted(pool.hole(variable.hole.name, &kept), variable.hole)
    };
    if let Some(same) = Flexible::of(term).filter(|same| same.hole == flexible.hole) {
        return Ok(Some(pruned(flexible, &|number| flexible.arguments[number] == same.arguments[number])));
    }
    let mut is_possible = true;
    let mut pruning = None;
    let body = remap(pool, &mut calculus.meter, term, |part, binders| {
        let is_allowed = |index: u32| index < binders || flexible.parameter(index - binders).is_some();
        match (Flexible::of(part), part.view()) {
            (Some(inner), _) if inner.hole == flexible.hole => is_possible = false,
            (Some(inner), _) if !inner.arguments.iter().copied().all(is_allowed) => {
                pruning = Some(pruned(&inner, &|number| is_allowed(inner.arguments[number])));
            }
            (_, View::Var(Index(index))) if index >= binders => match flexible.parameter(index - binders) {
                Some(parameter) => return Some(pool.var(Index(binders + parameter))),
                None => is_possible = false,
            },
            _ => return None,
        }
        Some(part)
    })?;
    Ok(is_possible.then(|| pruning.unwrap_or_else(|| abstracted(body, flexible.hole))))
}
