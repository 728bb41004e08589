//! Steps as a textbook writes them: a whole call at a time, with results folded back to names.

use super::{Evaluation, Reason, Redex, Stepper};
use crate::budget::Stop;
use crate::term::{Direction, Position, Term, spine};

/// A big step looks only this far ahead for a result, so that each step is quick. With none by then, it is smaller.
const LOOK_AHEAD_STEPS: u64 = 20_000;
/// The same bound on memory, for a term that grows fast.
const LOOK_AHEAD_BYTES: usize = 16 << 20;
/// A result whose tree has more nodes than this is too large to show as one step.
const LARGEST_RESULT: u32 = 100_000;

/// An application whose head is a defined name or a numeral.
struct Call<'p> {
    head: Term<'p>,
    arguments: Vec<Term<'p>>,
}

impl<'p> Call<'p> {
    fn of(term: Term<'p>) -> Self {
        let (head, arguments) = spine(term);
        Self { head, arguments }
    }
}

/// The position of the longest application that has the subterm at `position` at its head.
pub fn whole_call(position: &Position) -> Position {
    let directions = position.directions();
    let length = directions.iter().rposition(|&direction| direction != Direction::Function);
    directions[..length.map_or(0, |last| last + 1)].iter().copied().collect()
}

impl<'p> Stepper<'p> {
    /// The next big step. It starts where the next small step would, and may move into an argument there.
    pub(super) fn next_big(&mut self, root: Term<'p>) -> Result<Option<Redex<'p>>, Stop> {
        let (mut term, mut path) = (root, Vec::new());
        loop {
            let Some(small) = self.search.next(term, self.evaluation, self.eta)? else { return Ok(None) };
            let (Reason::Unfold(name), position) = (&small.reason, whole_call(&small.position)) else {
                path.extend(small.position.directions());
                return Ok(Some(Redex { position: Position(path), ..small }));
            };
            let whole = term.at(&position).unwrap_or(term);
            let call = Call::of(whole);
            path.extend(position.directions());
            // With no arguments, a name that has no step of its own is unfolded only for a rule or for η.
            if call.arguments.is_empty() && self.is_normal(whole)? {
                return Ok(Some(Redex { position: Position(path), ..small }));
            }
            if self.direct_result(&call)?.is_none() {
                if let Some(extra) = self.extra_arguments(&call)? {
                    path.extend(std::iter::repeat_n(Direction::Function, extra));
                } else if let Some(number) = self.argument_to_compute(&call)? {
                    path.extend(std::iter::repeat_n(Direction::Function, call.arguments.len() - 1 - number));
                    path.push(Direction::Argument);
                    term = call.arguments[number];
                    continue;
                }
            }
            return Ok(Some(Redex { position: Position(path), reason: Reason::Call(*name) }));
        }
    }

    /// What the call `term` becomes in one big step, if it is a call.
    pub(super) fn call(&mut self, term: Term<'p>) -> Result<Option<Term<'p>>, Stop> {
        let call = Call::of(term);
        let Some(name) = call.head.as_free() else { return Ok(None) };
        let Some(mut result) = self.search.reduct(call.head, &Reason::Unfold(name))? else { return Ok(None) };
        if let Some(result) = self.direct_result(&call)? {
            return Ok(Some(result));
        }
        let (calculus, mut parameters) = (&mut self.search.calculus, binder_count(result));
        for argument in call.arguments {
            result = match result.body().filter(|_| parameters > 0) {
                Some(body) => calculus.instantiate(body, argument)?,
                None => calculus.pool.app(result, argument),
            };
            parameters = parameters.saturating_sub(1);
        }
        Ok(Some(result))
    }

    /// The normal form of `term`, folded back to names.
    pub(super) fn folded_normal_form(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let normal = self.named_normal_form(term, self.limits())?;
        self.expansions()?.fold_result(normal, &mut self.meter_without_steps())
    }

    /// The result of a call without recursion, if it only picks one of its arguments or they are all values.
    fn direct_result(&mut self, call: &Call<'p>) -> Result<Option<Term<'p>>, Stop> {
        let (pool, expansions) = (self.search.calculus.pool, self.expansions()?);
        if expansions.has_recursion(self.expand(call.head)?) {
            return Ok(None);
        }
        // No name in a source has a space, so these stand for the arguments that are still to be computed.
        let placeholder = |number: usize| pool.free(&format!("argument {number}"));
        let mut arguments = call.arguments.clone();
        for (number, argument) in arguments.iter_mut().enumerate() {
            if !self.is_value(*argument)? {
                *argument = placeholder(number);
            }
        }
        let Some(result) = self.look_ahead(pool.apply(call.head, arguments.iter().copied()))? else {
            return Ok(None);
        };
        if arguments == call.arguments {
            return expansions.fold_result(result, &mut self.meter_without_steps()).map(Some);
        }
        for (&given, &argument) in arguments.iter().zip(&call.arguments) {
            // An argument that only has the same normal form would be no reduct of the call.
            if self.expand(given)? == result {
                return Ok(Some(argument));
            }
        }
        Ok(None)
    }

    /// How many arguments `call` has beyond its parameters, if it goes straight to a result without them.
    fn extra_arguments(&mut self, call: &Call<'p>) -> Result<Option<usize>, Stop> {
        let count = binder_count(self.expand(call.head)?);
        if count == 0 || count >= call.arguments.len() {
            return Ok(None);
        }
        let shorter = Call { head: call.head, arguments: call.arguments[..count].to_vec() };
        Ok(self.direct_result(&shorter)?.map(|_| call.arguments.len() - count))
    }

    /// The first argument that is not yet a value and is sure to become one. Computing such an argument
    /// before the call cannot lose a normal form.
    fn argument_to_compute(&mut self, call: &Call<'p>) -> Result<Option<usize>, Stop> {
        if self.evaluation != Evaluation::Normal || self.may_rewrite(call.head) {
            return Ok(None);
        }
        for (number, &argument) in call.arguments.iter().enumerate() {
            if !self.is_value(argument)? && self.look_ahead(argument)?.is_some() {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// A value is a normal form, or a function such as `add 2`, which reads better as it is than normalized.
    fn is_value(&mut self, term: Term<'p>) -> Result<bool, Stop> {
        if self.is_normal(term)? {
            return Ok(true);
        }
        let is_function = |normal: Term<'p>| {
            let is_data = normal.as_numeral().is_some() || normal.as_boolean().is_some();
            normal.is_abs() && !is_data && normal.as_pair().is_none() && normal.as_list().is_none()
        };
        let (pool, expanded) = (self.search.calculus.pool, self.expand(term)?);
        Ok(!self.expansions()?.has_recursion(expanded)
            && self.look_ahead(term)?.is_some_and(|normal| is_function(pool.anonymous(normal))))
    }

    fn is_normal(&mut self, term: Term<'p>) -> Result<bool, Stop> {
        Ok(self.search.next(term, Evaluation::Normal, false)?.is_none())
    }

    /// The normal form of `term`, if it is soon found.
    fn look_ahead(&mut self, term: Term<'p>) -> Result<Option<Term<'p>>, Stop> {
        if let Some(&known) = self.looked_ahead.get(&term) {
            return Ok(known);
        }
        let mut limits = self.limits().steps(LOOK_AHEAD_STEPS);
        limits.memory = limits.memory.min(self.footprint() + LOOK_AHEAD_BYTES);
        let normal = match self.named_normal_form(term, limits) {
            Err(Stop::Steps | Stop::Memory | Stop::Count | Stop::Loop | Stop::Diverges) => None,
            Err(stop) => return Err(stop),
            // A long run that is no numeral is still a call, `N f x`, and would be its own next step.
            Ok(normal) if self.expansions()?.has_numeral(normal) && !self.is_normal(normal)? => None,
            Ok(normal) => Some(normal).filter(|normal| normal.capped_size() <= LARGEST_RESULT),
        };
        self.looked_ahead.insert(term, normal);
        Ok(normal)
    }
}

fn binder_count(term: Term<'_>) -> usize {
    std::iter::successors(term.body(), |body| body.body()).count()
}
