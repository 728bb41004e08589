//! For how many periods a law holds.
//!
//! A proof runs one period with an unknown in its counts, and takes each turn that the period takes where the unknown is
//! 0. It relies on one thing only: that each count which it makes is a natural number. So a count that may fall is a
//! *condition*, and the law holds for the periods in which all of its conditions do.
//!
//! A condition belongs to its newest unknown, and is never taken back. So it still stands when a memoized result that
//! relied on it is used again.

use std::num::NonZeroU32;

use num_bigint::{BigUint, Sign};

use super::count::{Count, Unknown};
use crate::budget::Stop;

#[derive(Debug, Default)]
pub struct Conditions {
    /// For each unknown, the least count of each set of slopes.
    of_unknown: Vec<Vec<Count>>,
    bytes: usize,
}

impl Conditions {
    pub fn new_unknown(&mut self) -> Result<Unknown, Stop> {
        self.of_unknown.push(Vec::new());
        self.bytes += size_of::<Vec<Count>>();
        u32::try_from(self.of_unknown.len()).ok().and_then(NonZeroU32::new).map(Unknown).ok_or(Stop::Capacity)
    }

    /// Notes that `count` must not be negative.
    pub fn require(&mut self, count: &Count) {
        let Some(unknown) = count.newest_unknown().filter(|_| count.may_fall()) else { return };
        let conditions = &mut self.of_unknown[slot(unknown)];
        match conditions.iter_mut().find(|known| known.has_same_slopes(count)) {
            Some(known) if known.constant <= count.constant => {}
            Some(known) => known.constant.clone_from(&count.constant),
            None => {
                self.bytes += size_of::<Count>() + count.footprint();
                conditions.push(count.clone());
            }
        }
    }

    /// Whether some period breaks a condition on `unknown`.
    pub fn is_bounded(&self, unknown: Unknown) -> bool {
        self.of_unknown[slot(unknown)].iter().any(|condition| fall(condition, unknown).is_some())
    }

    /// Whether a condition on `unknown` is broken within so many `periods`, whatever the older unknowns are.
    pub fn ends_within(&self, unknown: Unknown, periods: u32) -> bool {
        self.of_unknown[slot(unknown)].iter().any(|condition| {
            condition.has_one_unknown()
                && fall(condition, unknown).is_some_and(|fall| fall * periods > condition.constant)
        })
    }

    /// As many periods as meet the conditions on `unknown`, and no more than are `wanted`. That may depend on older
    /// unknowns, which then get the conditions under which it is right.
    ///
    /// There is no answer if it would be 0, infinite, or no linear function of the older unknowns.
    pub fn periods(&mut self, unknown: Unknown, wanted: Option<&Count>) -> Option<Count> {
        let conditions = self.of_unknown[slot(unknown)].clone();
        let first = Count::default();
        let bounds = conditions.iter().filter_map(|condition| Some((condition, fall(condition, unknown)?)));
        let tightest = bounds
            .map(|(condition, fall)| (&condition.constant / fall, condition, fall))
            .filter(|(last, ..)| wanted.is_none_or(|wanted| last + 1_u8 < wanted.constant))
            .min_by(|one, other| one.0.cmp(&other.0));
        let last = match tightest {
            Some((_, condition, fall)) => condition.clone().at(unknown, &first)?.divided(fall)?.0,
            None => wanted?.clone().predecessor()?,
        };
        let periods = last.clone().plus(&1_u8.into());
        self.require(&last);
        if let Some(wanted) = wanted {
            self.require(&wanted.clone().minus(&periods)?);
        }
        // A linear function is least at one end of a range.
        for condition in conditions {
            let end = if fall(&condition, unknown).is_some() { &last } else { &first };
            self.require(&condition.at(unknown, end)?);
        }
        Some(periods)
    }

    pub fn footprint(&self) -> usize {
        self.bytes
    }
}

fn slot(unknown: Unknown) -> usize {
    unknown.0.get() as usize - 1
}

/// By how much `count` falls in each period, if it does.
fn fall(count: &Count, unknown: Unknown) -> Option<&BigUint> {
    count.slope(unknown).filter(|slope| slope.sign() == Sign::Minus).map(|slope| slope.magnitude())
}
