//! The combinator for a function written as a closure.

use super::{Memoized, Meter, Metered, Recur, Table, fix};
use crate::budget::{Limits, Stop};

/// Answers `call` by an open-recursive closure, whose first argument makes the recursive calls.
///
/// ```
/// use lamnorm::Limits;
/// use lamnorm::memo::{Exact, memoize};
///
/// let mut table = Exact::default();
/// let fibonacci = memoize(&mut table, Limits::default(), 90, |fibonacci, n: u64| {
///     Ok(if n < 2 { n } else { fibonacci(n - 1)? + fibonacci(n - 2)? })
/// });
/// assert_eq!(fibonacci, Ok(2_880_067_194_370_816_120));
/// ```
///
/// # Errors
/// As for [`fix`].
pub fn memoize<Call: Copy, Value: Clone>(
    table: &mut impl Table<Call, Value>,
    limits: Limits,
    call: Call,
    body: impl Fn(&mut dyn FnMut(Call) -> Result<Value, Stop>, Call) -> Result<Value, Stop>,
) -> Result<Value, Stop> {
    fix(&mut Closure { table, body: &body, meter: Meter::new(limits) }, call)
}

type Body<'a, Call, Value> =
    dyn Fn(&mut dyn FnMut(Call) -> Result<Value, Stop>, Call) -> Result<Value, Stop> + 'a;

struct Closure<'a, Call, Value, Storage> {
    table: &'a mut Storage,
    body: &'a Body<'a, Call, Value>,
    meter: Meter,
}

impl<Call, Value, Storage: Table<Call, Value>> Metered for Closure<'_, Call, Value, Storage> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.meter
    }

    fn footprint(&self) -> usize {
        self.table.footprint()
    }
}

impl<Call: Copy, Value: Clone, Storage: Table<Call, Value>> Memoized<Call>
    for Closure<'_, Call, Value, Storage>
{
    type Value = Value;

    fn table(&mut self) -> &mut impl Table<Call, Value> {
        self.table
    }

    fn body(&mut self, call: Call, recur: impl Recur<Self, Call>) -> Result<Value, Stop> {
        (self.body)(&mut |inner| recur(self, inner), call)
    }
}
