//! Steps as a textbook writes them: a whole call at a time, with results folded back to names.
//!
//! A big step is a run of small steps. The code here only decides where that run ends. In normal order it may find the
//! end with a faster engine, since that order reaches any normal form that there is.
//!
//! So a poor choice can make a trace ugly, but never false. In normal order `fact 3` copies `fact (pred 3)` three
//! times, which no textbook shows. So when no strategy is chosen, arguments go first.

use super::{Evaluation, Reason, Redex, Stepper};
use crate::budget::{Slice, Stop};
use crate::memo::Metered;
use crate::reduce::{Calculus, Form};
use crate::term::{Direction, Position, Term, TermSet, spine};

/// A big step looks only this far ahead for a result, so that each step is quick. With none by then, it is smaller.
pub const LOOK_AHEAD_STEPS: u64 = 20_000;
/// The same bound where the small steps are taken one by one. Each of those costs as much as the term is deep.
const FOLLOWED_STEPS: u64 = 2_000;
/// The same bound on memory, for a term that grows fast.
const LOOK_AHEAD_BYTES: usize = 16 << 20;
/// A result whose tree has more nodes than this is too large to show as one step.
const LARGEST_RESULT: u32 = 100_000;
/// The usual fixed-point combinators call their argument within a tenth of this many steps.
const FIXED_POINT_STEPS: u64 = 100;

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
    /// The next big step. It starts where the next small step would. If no order was chosen, it may move into an
    /// argument there.
    pub(super) fn next_big(&mut self, root: Term<'p>) -> Result<Option<Redex<'p>>, Stop> {
        let mut term = root;
        let mut path = Vec::new();
        loop {
            let Some(small) = self.search.next_keeping_runs(term, self.evaluation, self.eta)? else {
                return Ok(None);
            };
            let Reason::Unfold(name) = &small.reason else {
                path.extend(small.position.directions());
                return Ok(Some(Redex { position: Position(path), ..small }));
            };
            let position = whole_call(&small.position);
            let whole = term.at(&position).unwrap_or(term);
            let call = Call::of(whole);
            path.extend(position.directions());
            // With no arguments, a name that has no step of its own is unfolded only for a rule or for η.
            if call.arguments.is_empty() && self.is_normal(whole)? {
                return Ok(Some(Redex { position: Position(path), ..small }));
            }
            if let Some(number) = self.argument_to_compute(&call)? {
                path.extend(std::iter::repeat_n(Direction::Function, call.arguments.len() - 1 - number));
                path.push(Direction::Argument);
                term = call.arguments[number];
                continue;
            }
            path.extend(std::iter::repeat_n(Direction::Function, self.later_arguments(&call)?));
            return Ok(Some(Redex { position: Position(path), reason: Reason::Call(*name) }));
        }
    }

    /// What the call at `position` in `root` becomes in one big step, if there is a call.
    pub(super) fn call(&mut self, root: Term<'p>, position: &Position) -> Result<Option<Term<'p>>, Stop> {
        let Some(term) = root.at(position) else { return Ok(None) };
        let pool = self.search.calculus.pool;
        let call = Call::of(term);
        let Some(name) = call.head.as_free().filter(|_| self.search.is_folded(call.head)) else {
            return Ok(None);
        };
        if let Some(result) = self.direct_result(&call)? {
            return Ok(Some(result));
        }
        let Some(value) = self.search.reduct(call.head, &Reason::Unfold(name))? else { return Ok(None) };
        let unfolded = pool.apply(value, call.arguments.iter().copied());
        let parameters = binder_count(value).min(call.arguments.len());
        // A rule around the call may take over as soon as it can match, so a chosen order has to see the whole term.
        match pool.replace(root, position, unfolded).filter(|_| self.is_order_chosen) {
            Some(root) => self.follow(&call, parameters, root, position),
            None => self.follow(&call, parameters, unfolded, &Position::default()),
        }
        .map(Some)
    }

    /// Takes the small steps of `call`, which is unfolded at `position` in `root`, and returns what it has become.
    ///
    /// The steps go on until the order leaves the call. They never hide a recursive call or the work in an argument, and if
    /// they come to that work or take too long, only those that give the call its `parameters` are kept.
    fn follow(
        &mut self,
        call: &Call<'p>,
        parameters: usize,
        mut root: Term<'p>,
        position: &Position,
    ) -> Result<Term<'p>, Stop> {
        let is_recursive = self.is_recursive_call(call)?;
        let unfinished = self.unfinished_arguments(call)?;
        let mut given_parameters = root.at(position).unwrap_or(root);
        let run = |stepper: &mut Self| {
            for taken in 0.. {
                let term = root.at(position).unwrap_or(root);
                if taken <= parameters {
                    given_parameters = term;
                }
                if taken > 0 && call.arguments.contains(&term) {
                    return Ok(Some(term));
                }
                let redex = stepper.search.next_keeping_runs(root, stepper.evaluation, false)?;
                let Some(redex) = redex.filter(|redex| is_within(&redex.position, position)) else {
                    return stepper.folded_if_finished(term).map(Some);
                };
                if is_recursive && matches!(redex.reason, Reason::Unfold(_)) {
                    return Ok(Some(term));
                }
                // A step works in an argument if it lies inside it, or applies it.
                let inside = &redex.position.directions()[position.directions().len()..];
                let mut subterms =
                    inside.iter().chain(&[Direction::Function]).scan(term, |outer, &direction| {
                        *outer = outer.child(direction)?;
                        Some(*outer)
                    });
                if subterms.any(|subterm| unfinished.contains(&subterm))
                    || term.capped_size() > LARGEST_RESULT
                {
                    break;
                }
                let Some(next) = stepper.contracted(root, &redex)? else { break };
                root = next;
            }
            Ok(None)
        };
        Ok(self.soon(FOLLOWED_STEPS, run)?.flatten().unwrap_or(given_parameters))
    }

    /// The normal form of `term`, folded back to names.
    pub(super) fn folded_normal_form(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let normal = self.named_normal_form(term)?;
        self.folded_if_finished(normal)
    }

    /// `result` folded back to names, unless the order would have to unfold one of them again.
    fn folded_if_finished(&mut self, result: Term<'p>) -> Result<Term<'p>, Stop> {
        let folded = self.expansions()?.fold_result(result, &mut self.meter_without_steps())?;
        Ok(if self.search.next_keeping_runs(folded, self.evaluation, false)?.is_none() {
            folded
        } else {
            result
        })
    }

    /// Where normal order takes a call without recursion, if it only picks one of its arguments or they are all values.
    fn direct_result(&mut self, call: &Call<'p>) -> Result<Option<Term<'p>>, Stop> {
        let may_leave_early = self.is_order_chosen && !self.search.rules.is_empty();
        if self.evaluation != Evaluation::Normal || may_leave_early || self.is_recursive_call(call)? {
            return Ok(None);
        }
        let pool = self.search.calculus.pool;
        let unfinished = self.unfinished_arguments(call)?;
        let stand_in = |(number, argument): (usize, &Term<'p>)| {
            if unfinished.contains(argument) { self.placeholder(number) } else { *argument }
        };
        let arguments: Vec<_> = call.arguments.iter().enumerate().map(stand_in).collect();
        let Some(result) = self.look_ahead(pool.apply(call.head, arguments.iter().copied()))? else {
            return Ok(None);
        };
        for (&given, &argument) in arguments.iter().zip(&call.arguments) {
            // An argument that only has the same normal form would be no reduct of the call.
            if self.expand(given)? == result {
                return Ok(Some(argument));
            }
        }
        unfinished.is_empty().then(|| self.folded_if_finished(result)).transpose()
    }

    /// A free variable that no term has. In a derivation, a name with a space in it is in quotes.
    fn placeholder(&self, number: usize) -> Term<'p> {
        self.search.calculus.pool.free(&format!("argument {number}"))
    }

    /// With no order chosen, the first argument that is not yet a value and is sure to become one, unless the call has
    /// a result without that. Computing such an argument before the call cannot lose a normal form.
    fn argument_to_compute(&mut self, call: &Call<'p>) -> Result<Option<usize>, Stop> {
        if self.is_order_chosen || self.direct_result(call)?.is_some() || self.may_rewrite(call.head) {
            return Ok(None);
        }
        for (number, &argument) in call.arguments.iter().enumerate() {
            if !self.is_value(argument)? && self.look_ahead(argument)?.is_some() {
                return Ok(Some(number));
            }
        }
        Ok(None)
    }

    /// How many arguments at the end of `call` are left for later steps. An order that reduces arguments first
    /// finishes `f a` before it starts on `b` in `f a b`.
    fn later_arguments(&mut self, call: &Call<'p>) -> Result<usize, Stop> {
        if matches!(self.evaluation, Evaluation::Applicative | Evaluation::Value) {
            for (number, &argument) in call.arguments.iter().enumerate() {
                if self.search.next_keeping_runs(argument, self.evaluation, false)?.is_some() {
                    return Ok(call.arguments.len() - number);
                }
            }
        }
        Ok(0)
    }

    fn unfinished_arguments(&mut self, call: &Call<'p>) -> Result<TermSet<'p>, Stop> {
        let mut unfinished = TermSet::default();
        for &argument in &call.arguments {
            if !self.is_value(argument)? {
                unfinished.insert(argument);
            }
        }
        Ok(unfinished)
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
        let pool = self.search.calculus.pool;
        Ok(term.is_normal()
            && !self.is_recursive(term)?
            && self.look_ahead(term)?.is_some_and(|normal| is_function(pool.anonymous(normal))))
    }

    fn is_normal(&mut self, term: Term<'p>) -> Result<bool, Stop> {
        Ok(self.search.next_keeping_runs(term, Evaluation::Normal, false)?.is_none())
    }

    /// Whether `call` recurs by its head, or by being given that head as in `f f 3`.
    fn is_recursive_call(&mut self, call: &Call<'p>) -> Result<bool, Stop> {
        let on_itself = self.search.calculus.pool.app(call.head, call.head);
        Ok(self.is_recursive(call.head)?
            || (call.arguments.first() == Some(&call.head)
                && !self.expansions()?.has_numeral(on_itself)
                && self.look_ahead(on_itself)?.is_none()))
    }

    /// Whether `term` uses a recursive name or a named fixed-point combinator, itself or through other names.
    fn is_recursive(&mut self, term: Term<'p>) -> Result<bool, Stop> {
        let expansions = self.expansions()?;
        let mut pending = vec![term];
        let mut seen = TermSet::default();
        while let Some(user) = pending.pop() {
            for name in user.distinct(Term::has_free_names).filter(|part| part.as_free().is_some()) {
                let Some(&value) = self.search.definitions.get(&name).filter(|_| seen.insert(name)) else {
                    continue;
                };
                if expansions.is_recursive(name) || self.is_fixed_point_combinator(name)? {
                    return Ok(true);
                }
                pending.push(value);
            }
        }
        Ok(false)
    }

    /// Whether `name` behaves as `Y` does: it calls its argument first of all, and has no normal form.
    fn is_fixed_point_combinator(&mut self, name: Term<'p>) -> Result<bool, Stop> {
        if let Some(&known) = self.fixed_point_combinators.get(&name) {
            return Ok(known);
        }
        let pool = self.search.calculus.pool;
        let function = self.placeholder(0);
        let call = pool.app(self.expand(name)?, function);
        let head_form = self.soon(FIXED_POINT_STEPS, |stepper| {
            Calculus::new(pool, stepper.limits()).reduce(Form::Whnf, call)
        })?;
        let calls_argument =
            head_form.and_then(Term::as_application).is_some_and(|(head, _)| head == function);
        let is_combinator = calls_argument && self.look_ahead(name)?.is_none();
        self.fixed_point_combinators.insert(name, is_combinator);
        Ok(is_combinator)
    }

    /// The normal form of `term`, if it is soon found.
    fn look_ahead(&mut self, term: Term<'p>) -> Result<Option<Term<'p>>, Stop> {
        if let Some(&known) = self.looked_ahead.get(&term) {
            return Ok(known);
        }
        let normal = self.soon(LOOK_AHEAD_STEPS, |stepper| stepper.named_normal_form(term))?;
        let normal = normal.filter(|normal| normal.capped_size() <= LARGEST_RESULT);
        self.looked_ahead.insert(term, normal);
        Ok(normal)
    }

    /// The result of `work`, or `None` if it has none within so many `steps`, which are not the user's.
    pub(super) fn soon<Value>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Result<Value, Stop>,
    ) -> Result<Option<Value>, Stop> {
        match Slice::aside(steps).memory(self.footprint() + LOOK_AHEAD_BYTES).run(self, work) {
            Err(Stop::Count | Stop::Loop | Stop::Diverges) => Ok(None),
            result => result,
        }
    }
}

fn is_within(inner: &Position, outer: &Position) -> bool {
    inner.directions().starts_with(outer.directions())
}

fn binder_count(term: Term<'_>) -> usize {
    std::iter::successors(term.body(), |body| body.body()).count()
}
