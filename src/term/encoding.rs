//! Church encodings: booleans, pairs, lists, and recursion.

use super::{Index, Pool, Term, View};

impl<'p> Pool<'p> {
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

    /// A balanced tree of pairs with these leaves, of which there must be some.
    pub(crate) fn tuple(self, leaves: &[Term<'p>]) -> Term<'p> {
        if let [only] = leaves {
            return *only;
        }
        let (left, right) = leaves.split_at(leaves.len() / 2);
        self.apply(self.pairing(), [self.tuple(left), self.tuple(right)])
    }

    /// The leaf at `position` of a `tuple` of `count` leaves: the tuple applied to the booleans that lead there.
    pub(crate) fn select(self, mut tuple: Term<'p>, mut position: usize, mut count: usize) -> Term<'p> {
        while count > 1 {
            let half = count / 2;
            tuple = self.app(tuple, self.boolean(position < half));
            (position, count) =
                if position < half { (position, half) } else { (position - half, count - half) };
        }
        tuple
    }

    /// The tuple of definitions that use each other. In each of `values`, index 0 is that tuple.
    pub(crate) fn recursive_group(self, values: &[Term<'p>]) -> Term<'p> {
        self.app(self.fixed_point(), self.abs(self.tuple(values)))
    }

    /// Curry's fixed-point combinator `\f. (\x. f (x x)) (\x. f (x x))`, which recursive definitions use.
    pub(crate) fn fixed_point(self) -> Term<'p> {
        let x = self.var(Index(0));
        let f = self.var(Index(1));
        let half = self.abs(self.app(f, self.app(x, x)));
        self.abs(self.app(half, half))
    }
}

impl<'p> Term<'p> {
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
        let mut rest = self.body()?.body()?;
        let mut items = Vec::new();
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
