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
    Recursion::new(
        &mut BorrowedMeter::new(&mut Meter::new(limits), || 0),
        table,
        &mut |_| None,
        &|recursion, call| {
            recursion.state.meter().spend(1)?;
            body(&mut |inner| recursion.call(inner), call)
        },
    )
    .call(call)
}

/// A memoized closure that is part of a larger computation, and so borrows that computation's `state` and its
/// meter. Its calls are not steps.
pub(crate) struct Recursion<'a, State, Storage, Call, Value> {
    pub state: &'a mut State,
    table: &'a mut Storage,
    shortcut: &'a mut dyn FnMut(Call) -> Option<Value>,
    body: &'a dyn Fn(&mut Self, Call) -> Result<Value, Stop>,
}

impl<'a, State: Metered, Storage: Table<Call, Value>, Call: Copy, Value: Clone>
    Recursion<'a, State, Storage, Call, Value>
{
    /// `shortcut` and `body` have the jobs that they have in [`Memoized`].
    pub fn new(
        state: &'a mut State,
        table: &'a mut Storage,
        shortcut: &'a mut dyn FnMut(Call) -> Option<Value>,
        body: &'a dyn Fn(&mut Self, Call) -> Result<Value, Stop>,
    ) -> Self {
        Self { state, table, shortcut, body }
    }

    pub fn call(&mut self, call: Call) -> Result<Value, Stop> {
        fix(self, call)
    }
}

impl<State: Metered, Storage: Table<Call, Value>, Call, Value> Metered
    for Recursion<'_, State, Storage, Call, Value>
{
    fn meter(&mut self) -> &mut Meter {
        self.state.meter()
    }

    fn footprint(&self) -> usize {
        self.state.footprint() + self.table.footprint()
    }
}

impl<State: Metered, Storage: Table<Call, Value>, Call: Copy, Value: Clone> Memoized<Call>
    for Recursion<'_, State, Storage, Call, Value>
{
    type Value = Value;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Call, Value> {
        self.table
    }

    fn shortcut(&mut self, call: Call) -> Option<Value> {
        (self.shortcut)(call)
    }

    fn body(&mut self, call: Call, _: impl Recur<Self, Call>) -> Result<Value, Stop> {
        (self.body)(self, call)
    }
}

/// The state of a computation that needs only its caller's meter, and a way to count the bytes in use.
pub(crate) struct BorrowedMeter<'a, Footprint> {
    meter: &'a mut Meter,
    footprint: Footprint,
}

impl<'a, Footprint: Fn() -> usize> BorrowedMeter<'a, Footprint> {
    pub fn new(meter: &'a mut Meter, footprint: Footprint) -> Self {
        Self { meter, footprint }
    }
}

impl<Footprint: Fn() -> usize> Metered for BorrowedMeter<'_, Footprint> {
    fn meter(&mut self) -> &mut Meter {
        self.meter
    }

    fn footprint(&self) -> usize {
        (self.footprint)()
    }
}
