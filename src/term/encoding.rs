//! Church encodings: numerals, booleans, pairs, lists, and recursion.

use super::{Index, Pool, Term, View};
use crate::budget::{Meter, Stop};

impl<'p> Pool<'p> {
    /// The numeral `\f x. f (f (… x))`. It takes a node for each `f`.
    pub fn numeral(self, value: u32) -> Term<'p> {
        let successor = self.var(Index(1));
        self.abs(self.abs((0..value).fold(self.var(Index(0)), |rest, _| self.app(successor, rest))))
    }

    /// The same for a numeral that a user wrote, which may be too large for the limits.
    pub(crate) fn numeral_within(self, value: u32, hints: bool, meter: &mut Meter) -> Result<Term<'p>, Stop> {
        meter.spend(value.into())?;
        let (successor, mut body) = (self.var(Index(1)), self.var(Index(0)));
        for _ in 0..value {
            meter.tick(|| self.footprint())?;
            body = self.app(successor, body);
        }
        Ok(if hints { self.abs_named("f", self.abs_named("x", body)) } else { self.abs(self.abs(body)) })
    }

    /// A term for a numeral whose size follows its digits: `\f x. high (BASE f) (low f x)`.
    pub(crate) fn positional_numeral(self, value: u32) -> Term<'p> {
        // Large enough that a numeral has few digits, and small enough that writing a digit out is instant.
        const BASE: u32 = 1024;
        if value < 4 * BASE {
            return self.numeral(value);
        }
        let (f, x) = (self.var(Index(1)), self.var(Index(0)));
        let arguments = [self.app(self.numeral(BASE), f), self.apply(self.numeral(value % BASE), [f, x])];
        self.abs(self.abs(self.apply(self.positional_numeral(value / BASE), arguments)))
    }

    /// `\t f. t` or `\t f. f`.
    pub fn boolean(self, value: bool) -> Term<'p> {
        self.abs(self.abs(self.var(Index(value.into()))))
    }

    /// `\k. k first second`
    pub fn pair(self, first: Term<'p>, second: Term<'p>) -> Term<'p> {
        self.abs(self.apply(self.var(Index(0)), [self.under(1, first), self.under(1, second)]))
    }

    /// `\c n. c first (c second (… n))`
    pub fn list(self, items: impl IntoIterator<Item = Term<'p>>) -> Term<'p> {
        let items: Vec<_> = items.into_iter().map(|item| self.under(2, item)).collect();
        let cons = |rest, item| self.apply(self.var(Index(1)), [item, rest]);
        self.abs(self.abs(items.into_iter().rfold(self.var(Index(0)), cons)))
    }

    /// `\first second k. k first second`
    pub(crate) fn pairing(self) -> Term<'p> {
        let [k, second, first] = [0, 1, 2].map(|index| self.var(Index(index)));
        self.abs(self.abs(self.abs(self.apply(k, [first, second]))))
    }

    /// Curry's fixed-point combinator `\f. (\x. f (x x)) (\x. f (x x))`, which recursive definitions use.
    pub(crate) fn fixed_point(self) -> Term<'p> {
        let (x, f) = (self.var(Index(0)), self.var(Index(1)));
        let half = self.abs(self.app(f, self.app(x, x)));
        self.abs(self.app(half, half))
    }
}

impl<'p> Term<'p> {
    /// The number that this numeral stands for.
    pub fn as_numeral(self) -> Option<u32> {
        let (mut rest, mut value) = (self.body()?.body()?, 0);
        while let View::App(function, argument) = rest.view() {
            if !function.is_var(1) {
                return None;
            }
            (rest, value) = (argument, value + 1);
        }
        rest.is_var(0).then_some(value)
    }

    /// The truth value that this boolean stands for.
    pub fn as_boolean(self) -> Option<bool> {
        let choice = self.body()?.body()?;
        (choice.is_var(0) || choice.is_var(1)).then(|| choice.is_var(1))
    }

    /// The parts of `\k. k first second`, if they are closed.
    pub fn as_pair(self) -> Option<(Self, Self)> {
        self.body()?.arguments_of_var(0).filter(|(first, second)| first.is_closed() && second.is_closed())
    }

    /// The items of `\c n. c first (c second (… n))`, if they are closed.
    pub fn as_list(self) -> Option<Vec<Self>> {
        let (mut rest, mut items) = (self.body()?.body()?, Vec::new());
        while !rest.is_var(0) {
            let (item, tail) = rest.arguments_of_var(1).filter(|(item, _)| item.is_closed())?;
            items.push(item);
            rest = tail;
        }
        Some(items)
    }

    /// The body, if this is an abstraction.
    #[inline]
    pub(crate) fn body(self) -> Option<Self> {
        if let View::Abs(body) = self.view() { Some(body) } else { None }
    }

    #[inline]
    pub(crate) fn is_var(self, index: u32) -> bool {
        self.view() == View::Var(Index(index))
    }

    /// `first` and `second`, if this is the variable `index` applied to them.
    fn arguments_of_var(self, index: u32) -> Option<(Self, Self)> {
        let View::App(function, second) = self.view() else { return None };
        let View::App(head, first) = function.view() else { return None };
        head.is_var(index).then_some((first, second))
    }
}

/// The value of a name of digits, saturating.
pub(crate) fn numeral(name: &str) -> Option<u32> {
    (!name.is_empty() && name.bytes().all(|byte| byte.is_ascii_digit()))
        .then(|| name.parse().unwrap_or(u32::MAX))
}
