//! Skipping the rounds of `fⁿ x`, by [induction](super::induction).
//!
//! The law is that a period of rounds takes `P(k)` to `P(k + 1)`, or to `P(r (k + 1))`. A cycle is the case in which no
//! count changes. So one mechanism gives parity, powers and subtraction. Squaring a function would give only some of
//! them.

use std::rc::Rc;

use num_bigint::{BigInt, BigUint};

use super::Counted;
use super::attempt::Ending;
use super::count::{Count, MOST_BITS};
use super::forms::{Nf, Whnf};
use super::induction::Template;
use super::store::{Node, Times, Top};
use crate::budget::Stop;
use crate::memo::fix;
use crate::reduce::Form;

/// A law is guessed for this many periods from each checkpoint, since the shortest need not be the right one.
const GUESSES: u32 = 3;
/// An unknown number of rounds is given up if no law has shown itself in a stretch of this many.
const LONGEST_SEARCH: u64 = 32;
/// Values may grow for this many rounds before they settle on a shape.
const MOST_GROWING_ROUNDS: u32 = 3;

/// A round applies `function`, which is an abstraction, and reduces the result to `form`: a normal form, which only an
/// attempt may ask for, or a weak head form.
#[derive(Clone, Copy)]
pub struct Round {
    pub function: Node,
    pub form: Form,
}

/// So many rounds take `P(k)` to `P(ratio (k + 1))`.
#[derive(Debug)]
pub struct Law {
    template: Template,
    period: BigUint,
    ratio: BigUint,
}

/// A value of an iteration, and the rounds that are left to do from it.
#[derive(Clone)]
struct State {
    value: Node,
    rounds: Count,
}

/// Brent's method: each value is compared with a checkpoint, which moves up each time that the distance to it has
/// doubled.
struct Search {
    checkpoint: State,
    distance: u64,
    longest: u64,
    guesses: u32,
}

impl Search {
    fn from(state: &State) -> Self {
        Self { checkpoint: state.clone(), distance: 0, longest: 1, guesses: GUESSES }
    }
}

/// How the values have grown, with each count taken as 1.
#[derive(Default)]
struct Growth {
    largest: u16,
    last_gain: u16,
    /// The rounds in a row that have each given the largest value yet, and those that have gained as much as the one
    /// before.
    rounds: u32,
    steady_rounds: u32,
}

impl Growth {
    fn note(&mut self, size: u16) {
        let gain = size.saturating_sub(self.largest);
        self.rounds = if gain > 0 || size == u16::MAX { self.rounds + 1 } else { 0 };
        self.steady_rounds = if gain > 0 && gain == self.last_gain { self.steady_rounds + 1 } else { 0 };
        self.largest += gain;
        self.last_gain = gain;
    }
}

impl Counted<'_> {
    /// The result of so many `rounds` from `value`.
    ///
    /// It gives up an attempt that would only write the run out, and a proof whose unknown number of rounds has no law.
    pub(super) fn iterate(&mut self, value: Node, rounds: Count, round: Round) -> Result<Node, Stop> {
        let is_from_variable = matches!(self.store.top(value), Top::Var(_));
        let is_long = self.store.times(rounds.clone())?.is_long();
        let mut state = State { value, rounds };
        let mut growth = Growth::default();
        let mut among_rounds = Search::from(&state);
        // A law that holds for a while may end where another begins, as when a remainder goes back to 0. The places where
        // laws end can have a law of their own.
        let mut among_ends = None::<Search>;
        while !state.rounds.is_zero() {
            let searched =
                among_ends.iter().fold(among_rounds.longest, |rounds, ends| rounds.max(ends.longest));
            let may_end = state.rounds.known().is_some() || searched < LONGEST_SEARCH;
            // Values that grow are no arithmetic, and the proof may do without them.
            let ending = if growth.rounds > 0 { Ending::Attempt } else { Ending::Proof };
            let rounds =
                state.rounds.predecessor().filter(|_| may_end).ok_or_else(|| self.give_up(ending))?;
            self.store.conditions.require(&rounds);

            let budget = self.epoch.budget_left(self.store.work);
            let reduct = self.beta(round.function, state.value)?;
            state = State { value: self.reduce_to(round.form, reduct)?, rounds };
            growth.note(self.store.shape_size(state.value));
            let is_writing_out = (is_from_variable && growth.rounds > MOST_GROWING_ROUNDS)
                || (is_long && growth.steady_rounds > MOST_GROWING_ROUNDS);
            if growth.rounds == 0 {
                // Only a value that keeps growing is a sign that the iteration is not worth doing early.
                self.epoch.restore_budget(self.store.work, budget);
            } else if is_writing_out && round.form == Form::Nf {
                return Err(self.give_up(Ending::Attempt));
            }

            let Some(end) = self.search(&mut among_rounds, &state, round)? else { continue };
            state = end;
            if let Some(search) = &mut among_ends {
                if let Some(later) = self.search(search, &state, round)? {
                    state = later;
                    among_ends = None;
                }
            } else {
                among_ends = Some(Search::from(&state));
            }
            among_rounds = Search::from(&state);
        }
        Ok(state.value)
    }

    pub(super) fn reduce_to(&mut self, form: Form, term: Node) -> Result<Node, Stop> {
        if form == Form::Nf { fix(self, Nf(term)) } else { fix(self, Whnf(term)) }
    }

    /// A later state, if a law leads on from `state`.
    fn search(&mut self, search: &mut Search, state: &State, round: Round) -> Result<Option<State>, Stop> {
        let earlier = search.checkpoint.value;
        if !state.rounds.is_zero()
            && (state.value == earlier
                || (search.guesses > 0 && self.store.may_be_alike(earlier, state.value)))
            && let Some(period) = search.checkpoint.rounds.excess(&state.rounds)
        {
            search.guesses = search.guesses.saturating_sub(1);
            if let Some(later) = self.skip(earlier, period.magnitude(), state, round)? {
                return Ok(Some(later));
            }
        }
        search.distance += 1;
        if search.distance == search.longest {
            *search = Search { longest: 2 * search.longest, ..Search::from(state) };
        }
        Ok(None)
    }

    /// The same, where `earlier` was the value a `period` ago.
    fn skip(
        &mut self,
        earlier: Node,
        period: &BigUint,
        state: &State,
        round: Round,
    ) -> Result<Option<State>, Stop> {
        let Some((wanted, rest)) =
            state.rounds.divided(period).filter(|(wanted, _)| wanted.constant != BigUint::ZERO)
        else {
            return Ok(None);
        };
        if earlier == state.value {
            self.store.conditions.require(&wanted);
            self.store.count_as_skipped(&state.rounds);
            return Ok(Some(State { value: earlier, rounds: rest.into() }));
        }
        let Some(law) = self.law([earlier, state.value], period, round)? else { return Ok(None) };
        let Some(periods) = self.store.conditions.periods(law.template.unknown, Some(&wanted)) else {
            return Ok(None);
        };
        let Some(done) = geometric_sum(&law.ratio, &periods)? else { return Ok(None) };
        self.step()?;
        let skipped = periods.scaled(period);
        self.store.count_as_skipped(&skipped);
        let rounds = state.rounds.clone().minus(&skipped);
        Ok(self.instance(law.template, &done)?.zip(rounds).map(|(value, rounds)| State { value, rounds }))
    }

    /// The law that two `values` suggest, if it can be proved. Arithmetic uses a few laws again and again, so they are
    /// kept.
    fn law(&mut self, values: [Node; 2], period: &BigUint, round: Round) -> Result<Option<Rc<Law>>, Stop> {
        let name = [round.function, values[0], values[1]];
        if let Some(law) = self.laws.get(&name).filter(|law| law.period == *period) {
            return Ok(Some(Rc::clone(law)));
        }
        let Some(template) = self.template(values)? else { return Ok(None) };
        let key = self.store.run(round.function, Times::ONCE, template.term)?;
        let next = self.attempt(key, Ending::Proof, |counted| {
            counted.iterate(template.term, period.clone().into(), round)
        })?;
        let Some(next) = next else { return Ok(None) };
        let Some(ratio) = self.ratio(template, values, next)? else { return Ok(None) };
        let law = Rc::new(Law { template, period: period.clone(), ratio });
        self.laws.insert(name, Rc::clone(&law));
        Ok(Some(law))
    }

    /// The `r` for which `next` is `P(r (k + 1))`, if there is one. `values` are `P(-1)` and `P(0)`.
    fn ratio(&mut self, template: Template, values: [Node; 2], next: Node) -> Result<Option<BigUint>, Stop> {
        let following = Count::unknown(template.unknown).plus(&1_u8.into());
        if self.instance(template, &following)? == Some(next) {
            return Ok(Some(1_u8.into()));
        }
        let Some(first) = self.instance(Template { term: next, ..template }, &Count::default())? else {
            return Ok(None);
        };
        let first_rise = |rises: Option<Vec<BigInt>>| rises?.first()?.to_biguint();
        let ratio = first_rise(self.rises([values[1], first])?).zip(first_rise(self.rises(values)?));
        let Some(ratio) = ratio.map(|(later, earlier)| later / earlier).filter(|ratio| *ratio > 1_u8.into())
        else {
            return Ok(None);
        };
        let holds = self.instance(template, &following.scaled(&ratio))? == Some(next)
            && !self.store.conditions.is_bounded(template.unknown);
        Ok(holds.then_some(ratio))
    }
}

/// `r + r² + … + rⁿ`, unless that is no linear function of the unknowns in `n`.
fn geometric_sum(r: &BigUint, n: &Count) -> Result<Option<Count>, Stop> {
    if *r == 1_u8.into() {
        return Ok(Some(n.clone()));
    }
    let Some(n) = n.known() else { return Ok(None) };
    let n =
        u32::try_from(n).ok().filter(|&n| u64::from(n) * (r.bits() - 1) <= MOST_BITS).ok_or(Stop::Count)?;
    Ok(Some(((r.pow(n) - 1_u8) * r / (r - 1_u8)).into()))
}
