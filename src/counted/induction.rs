//! Skipping the rounds of an iteration, by guessing a law and proving it.
//!
//! When two values of an iteration differ only in their counts, the guess is that each further period changes those
//! counts in the same way. The later value is made a template `P(k)`, with an unknown `k` for the number of periods,
//! and one period is run on the template. If that gives `P(k + 1)`, or `P(r (k + 1))`, then it does so for every `k`,
//! and any number of periods has a closed form. A cycle is the case in which no count changes.
//!
//! Where some counts fall, a second unknown `j` stands for the periods that they have left, and the law is that
//! `P(k, j + 1)` gives `P(k + 1, j)`.
//!
//! So one mechanism gives cycles, powers, subtraction and division. Squaring a function would give only some of them.

use std::cell::RefCell;

use num_bigint::BigUint;

use super::Counted;
use super::attempt::Ending;
use super::count::{Count, MOST_BITS};
use super::store::{Node, Top};
use crate::budget::Stop;
use crate::memo::{Exact, Recursion};

/// One round of an iteration. It must give a reduct of what it stands for, whatever the unknowns are.
type Round<'a, State> = &'a dyn Fn(&mut State, Node) -> Result<Node, Stop>;

/// A law is guessed for this many periods from each checkpoint, since the shortest need not be the right one.
const GUESSES: u32 = 3;
/// A falling count is skipped only down to this, so that an induction inside a round has enough rounds to guess from.
const LEAST_COUNT: u32 = 16;
/// The rounds in which a countdown must show its law: enough for a period of three after an irregular start.
const COUNTDOWN_ROUNDS: usize = 6;

/// How a count differs between two values.
enum Change {
    Rise(BigUint),
    Fall(BigUint),
}

/// A law that has been guessed.
struct Law {
    /// Two values that are a period apart.
    values: [Node; 2],
    period: u64,
    /// By how much the first count that changes rises, if it does.
    first_rise: Option<BigUint>,
    /// The periods for which the counts that fall stay large enough, if there are any.
    most_periods: Option<BigUint>,
}

impl Counted<'_> {
    /// The result of so many `rounds` from `value`. Values are compared by Brent's method: with a checkpoint that
    /// moves up each time that the distance to it has doubled.
    ///
    /// If the rounds are an unknown number and have no law, it gives up the proof that they are part of.
    pub(super) fn iterate(
        &mut self,
        mut value: Node,
        mut rounds: Count,
        round: Round<'_, Self>,
    ) -> Result<Node, Stop> {
        let mut checkpoint = value;
        let mut period = 0;
        let mut longest = 1;
        let mut guesses = GUESSES;
        let mut largest_shape = 0;
        while !rounds.is_zero() {
            let may_end = rounds.known().is_some() || longest < LEAST_COUNT.into();
            rounds =
                rounds.minus(&1_u8.into()).filter(|_| may_end).ok_or_else(|| self.give_up(Ending::Proof))?;
            let budget = self.epoch.budget_left(self.store.work);
            (value, period) = (round(self, value)?, period + 1);
            let shape = self.store.shape_size(value);
            // Only a value that keeps growing is a sign that the iteration is not worth doing early.
            if shape <= largest_shape && shape < u16::MAX {
                self.epoch.restore_budget(self.store.work, budget);
            }
            largest_shape = largest_shape.max(shape);
            if value == checkpoint || (guesses > 0 && self.store.may_be_alike(checkpoint, value)) {
                guesses = guesses.saturating_sub(1);
                if let Some(skipped) = self.skip([checkpoint, value], period, &rounds, round)? {
                    (value, rounds) = skipped;
                    (checkpoint, period, longest, guesses) = (value, 0, 1, GUESSES);
                }
            }
            if period == longest {
                (checkpoint, period, longest, guesses) = (value, 0, 2 * longest, GUESSES);
            }
        }
        Ok(value)
    }

    /// A later value, and the `rounds` that are then left, if a law leads on from `values`.
    fn skip(
        &mut self,
        values: [Node; 2],
        period: u64,
        rounds: &Count,
        round: Round<'_, Self>,
    ) -> Result<Option<(Node, Count)>, Stop> {
        let Some((mut periods, mut rest)) = rounds.divided(period).filter(|(periods, _)| !periods.is_zero())
        else {
            return Ok(None);
        };
        if values[0] == values[1] {
            return Ok(Some((values[1], rest)));
        }
        let Some(law) = self.guess(values, period)? else { return Ok(None) };
        if let Some(most) = &law.most_periods {
            let Some(wanted) = periods.known() else { return Ok(None) };
            let skipped = wanted.min(most).clone();
            rest = rest.plus(&((wanted - &skipped) * period).into());
            periods = skipped.into();
        }
        Ok(self.follow(&law, &periods, round)?.map(|value| (value, rest)))
    }

    /// A later value of an iteration that goes on until some count runs out, if an attempt called `key` finds one.
    pub(super) fn count_down(
        &mut self,
        key: Node,
        start: Node,
        round: Round<'_, Self>,
    ) -> Result<Option<Node>, Stop> {
        let began = self.store.work;
        let mut has_law = false;
        let later = self.attempt(key, |counted| {
            let mut values = vec![start];
            let budget = counted.epoch.budget_left(counted.store.work);
            for last in 0..COUNTDOWN_ROUNDS {
                let value = round(counted, values[last])?;
                counted.epoch.restore_budget(counted.store.work, budget);
                for (period, &earlier) in (1..).zip(values.iter().rev()) {
                    if counted.store.may_be_alike(earlier, value)
                        && earlier != value
                        && let Some(law) = counted.guess([earlier, value], period)?
                        && let Some(periods) = law.most_periods.clone()
                        && let Some(later) = counted.follow(&law, &periods.into(), round)?
                    {
                        has_law = true;
                        return Ok(later);
                    }
                }
                values.push(value);
            }
            Ok(values[COUNTDOWN_ROUNDS])
        })?;
        // With no law these were ordinary steps, which must not be free to the caller.
        if !has_law {
            self.epoch.charge(self.store.work - began);
            self.check_deadlines()?;
        }
        Ok(later.filter(|&later| later != start))
    }

    /// The law that two `values` suggest, if they differ only in counts, and it could hold for another period.
    fn guess(&mut self, values: [Node; 2], period: u64) -> Result<Option<Law>, Stop> {
        let changes = RefCell::new(Vec::new());
        let common = self.with_counts(values, &|before, after| {
            changes.borrow_mut().push((after.minus(&LEAST_COUNT.into()), Change::between(before, after)?));
            Some(after.clone())
        })?;
        let mut first_rise = None;
        let mut most_periods = None::<BigUint>;
        for (room, change) in changes.into_inner() {
            match change {
                Change::Rise(rise) => _ = first_rise.get_or_insert(rise),
                Change::Fall(fall) => {
                    let periods = room.unwrap_or_default().constant / fall;
                    most_periods = most_periods.into_iter().chain([periods]).min();
                }
            }
        }
        let is_usable = common.is_some() && most_periods != Some(BigUint::ZERO);
        Ok(is_usable.then_some(Law { values, period, first_rise, most_periods }))
    }

    /// The value after so many more `periods`, if `law` can be proved.
    fn follow(&mut self, law: &Law, periods: &Count, round: Round<'_, Self>) -> Result<Option<Node>, Stop> {
        let Some(ratio) = self.prove(law, round)? else { return Ok(None) };
        let Some(done) = geometric_sum(&ratio, periods)? else { return Ok(None) };
        let left = law.most_periods.as_ref().map_or(BigUint::ZERO, |most| most - &periods.constant);
        self.step()?;
        self.template(law, &done, &left.into())
    }

    /// The `r` for which a period takes `P(k, j + 1)` to `P(r (k + 1), j)`, if there is one.
    fn prove(&mut self, law: &Law, round: Round<'_, Self>) -> Result<Option<BigUint>, Stop> {
        // The unknowns of the proofs that are in progress have lower numbers, so these two are fresh.
        let done = Count::unknown(self.unknowns);
        let left = Count::unknown(self.unknowns + 1);
        let one = Count::from(1_u8);
        let Some(general) = self.template(law, &done, &left.clone().plus(&one))? else { return Ok(None) };
        self.unknowns += 2;
        let next = self
            .attempt(general, |counted| (0..law.period).try_fold(general, |value, _| round(counted, value)));
        self.unknowns -= 2;
        let next = match next {
            Ok(Some(next)) => next,
            Ok(None) => return Ok(None),
            Err(Stop::TurnOver) if self.ending == Ending::Proof => return Ok(None),
            Err(stop) => return Err(stop),
        };
        let ratio = match (&law.first_rise, &law.most_periods) {
            (Some(rise), None) => self.first_rise([general, next])? / rise,
            _ => 1_u8.into(),
        };
        let holds = ratio > BigUint::ZERO
            && self.template(law, &done.plus(&one).scaled(&ratio), &left)? == Some(next);
        Ok(holds.then_some(ratio))
    }

    /// `P(done, left)`.
    fn template(&mut self, law: &Law, done: &Count, left: &Count) -> Result<Option<Node>, Stop> {
        self.with_counts(law.values, &|before, after| {
            Some(match Change::between(before, after)? {
                Change::Rise(rise) => done.scaled(&rise).plus(after),
                Change::Fall(fall) => {
                    left.scaled(&fall).plus(&after.minus(&(law.most_periods.as_ref()? * fall))?)
                }
            })
        })
    }

    /// By how much the first count that differs has risen where the unknowns are 0, or else 0.
    fn first_rise(&mut self, values: [Node; 2]) -> Result<BigUint, Stop> {
        let rise = RefCell::default();
        self.with_counts(values, &|before, after| {
            *rise.borrow_mut() = after.minus(&before.constant).unwrap_or_default().constant;
            None
        })?;
        Ok(rise.into_inner())
    }

    /// The term that two `values` have in common, with `choose` of their counts wherever those differ. There is none
    /// if they differ otherwise, or if `choose` gives none.
    fn with_counts(
        &mut self,
        values: [Node; 2],
        choose: &dyn Fn(&Count, &Count) -> Option<Count>,
    ) -> Result<Option<Node>, Stop> {
        let shortcut = &mut |[one, other]: [Node; 2]| (one == other).then_some(Some(one));
        Recursion::new(self, &mut Exact::default(), shortcut, &|merge, values| {
            merge.state.store.work += 1;
            match values.map(|value| merge.state.store.top(value)) {
                [Top::Abs(one), Top::Abs(other)] => {
                    Ok(merge.call([one, other])?.map(|body| merge.state.store.make(Top::Abs(body))))
                }
                [
                    Top::Run { function: f, times: m, argument: x },
                    Top::Run { function: g, times: n, argument: y },
                ] => {
                    let Some(function) = merge.call([f, g])? else { return Ok(None) };
                    let Some(argument) = merge.call([x, y])? else { return Ok(None) };
                    let store = &mut merge.state.store;
                    let count =
                        if m == n { Some(store.count(n)) } else { choose(&store.count(m), &store.count(n)) };
                    count.map(|count| store.counted_run(function, count, argument)).transpose()
                }
                _ => Ok(None),
            }
        })
        .call(values)
    }
}

impl Change {
    fn between(before: &Count, after: &Count) -> Option<Self> {
        before.has_same_unknowns(after).then(|| match (&before.constant, &after.constant) {
            (before, after) if before < after => Self::Rise(after - before),
            (before, after) => Self::Fall(before - after),
        })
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
