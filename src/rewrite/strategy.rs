//! Strategies: where rules are applied, in what order, and how often.

use rustc_hash::FxHashMap;

use super::guard::GuardContext;
use super::rewriter::Rewriter;
use super::rules::{Firing, Rules};
use super::tree::{MatchContext, Need};
use crate::budget::{Limits, Meter, Stop};
use crate::memo::{Exact, Memoized, Metered, Recur, Table, fix};
use crate::reduce::{Calculus, Form};
use crate::term::{Pool, Term, View};

/// A way to transform a term, which either succeeds with a term or fails.
///
/// Rules here match as a [`Pattern`](super::Pattern) does, with nothing reduced for them, though a guard is
/// normalized by the rules that it came with. Each part of a strategy is memoized, so a traversal is linear in the
/// term's graph.
///
/// ```
/// use lamnorm::rewrite::{Rules, Strategy};
/// use lamnorm::{Limits, Pool};
///
/// Pool::scope(|pool| {
///     // This rule would never stop by itself. One pass applies it once at each place.
///     let swap = Strategy::rules(Rules::parse(pool, "rule swap: node ?l ?r => node ?r ?l").unwrap());
///     let tree = pool.parse("node (node a b) c").unwrap();
///     let mirrored = swap.bottom_up().apply(pool, tree, Limits::default());
///     assert_eq!(mirrored.unwrap().unwrap().to_string(), "node c (node b a)");
/// });
/// ```
#[derive(Clone, Debug)]
pub struct Strategy<'p> {
    /// In postfix order, so the last is the whole. A part's only or second operand is just before it.
    parts: Vec<Combinator<'p>>,
}

#[derive(Clone, Debug)]
enum Combinator<'p> {
    Rules(Rules<'p>),
    Beta,
    /// This and `Choice` hold the distance back to their first operand.
    Sequence(usize),
    Choice(usize),
    Try,
    Repeat,
    TopDown,
    BottomUp,
    Innermost,
    /// Applies its operand at each outermost place where the operand changes the term. Fails if there is none.
    AtOutermost,
}

impl<'p> Strategy<'p> {
    /// Applies the first rule that matches the whole term. Fails if none does.
    pub fn rules(rules: impl Into<Rules<'p>>) -> Self {
        Self { parts: vec![Combinator::Rules(rules.into())] }
    }

    /// Contracts the whole term. Fails if it is not a β-redex.
    pub fn beta() -> Self {
        Self { parts: vec![Combinator::Beta] }
    }

    /// Sequence: this, and then `next` on its result. Fails if either does.
    #[must_use]
    pub fn then(self, next: Self) -> Self {
        self.join(next, Combinator::Sequence)
    }

    /// Choice: this, or `other` if this fails.
    #[must_use]
    pub fn or_else(self, other: Self) -> Self {
        self.join(other, Combinator::Choice)
    }

    /// Try: this, or the term unchanged if this fails.
    #[must_use]
    pub fn attempt(self) -> Self {
        self.wrap(Combinator::Try)
    }

    /// This, again and again, until it fails or changes nothing. Never fails.
    #[must_use]
    pub fn repeat(self) -> Self {
        self.wrap(Combinator::Repeat)
    }

    /// Tries this on the term, and then in the same way on the parts of the result. Never fails.
    #[must_use]
    pub fn top_down(self) -> Self {
        self.wrap(Combinator::TopDown)
    }

    /// Tries this in the same way on the parts of the term, and then on the whole. Never fails.
    #[must_use]
    pub fn bottom_up(self) -> Self {
        self.wrap(Combinator::BottomUp)
    }

    /// Applies this at innermost places, until it changes nothing anywhere. Never fails.
    #[must_use]
    pub fn innermost(self) -> Self {
        self.wrap(Combinator::Innermost)
    }

    /// Applies this at all outermost places, round after round, until it changes nothing. Never fails.
    #[must_use]
    pub fn outermost(self) -> Self {
        self.wrap(Combinator::AtOutermost).repeat()
    }

    fn wrap(mut self, part: Combinator<'p>) -> Self {
        self.parts.push(part);
        self
    }

    fn join(mut self, second: Self, part: fn(usize) -> Combinator<'p>) -> Self {
        let distance = second.parts.len() + 1;
        self.parts.extend(second.parts);
        self.wrap(part(distance))
    }

    /// The result for `term`, or `None` if the strategy fails.
    ///
    /// # Errors
    /// [`Stop::Loop`] if it comes back to a term that it is working on, or the limit that was met.
    pub fn apply(&self, pool: Pool<'p>, term: Term<'p>, limits: Limits) -> Result<Option<Term<'p>>, Stop> {
        let calculus = Calculus::new(pool, limits.started());
        let mut interpreter = Interpreter {
            parts: &self.parts,
            calculus,
            results: Exact::default(),
            guards: FxHashMap::default(),
        };
        fix(&mut interpreter, (self.parts.len() - 1, term))
    }
}

/// The state of one [`Strategy::apply`].
struct Interpreter<'a, 'p> {
    parts: &'a [Combinator<'p>],
    calculus: Calculus<'p>,
    results: Exact<Call<'p>, Option<Term<'p>>>,
    /// By the number of a part that has rules: the rewriter that normalizes their guards.
    guards: FxHashMap<usize, Rewriter<'p>>,
}

/// Matches terms as they stand, and has a rewriter for guards.
pub(super) struct SyntacticContext<'a, 'p> {
    pub calculus: &'a mut Calculus<'p>,
    pub guards: &'a mut Rewriter<'p>,
}

impl Metered for SyntacticContext<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.calculus.meter
    }

    fn footprint(&self) -> usize {
        self.calculus.footprint() + self.guards.footprint()
    }
}

impl<'p> MatchContext<'p> for SyntacticContext<'_, 'p> {
    const IS_SYNTACTIC: bool = true;

    fn calculus(&mut self) -> &mut Calculus<'p> {
        self.calculus
    }

    fn reduced(&mut self, term: Term<'p>, need: Need) -> Result<Option<Term<'p>>, Stop> {
        self.calculus.reduced(term, need)
    }
}

impl<'p> GuardContext<'p> for SyntacticContext<'_, 'p> {
    fn reduce_guard(&mut self, form: Form, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.guards.reduce_on(&mut self.calculus.meter, form, term)
    }
}

/// A part of the strategy, and the term to apply it to.
type Call<'p> = (usize, Term<'p>);

impl Metered for Interpreter<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.calculus.meter
    }

    fn footprint(&self) -> usize {
        self.calculus.footprint() + self.results.footprint()
    }
}

impl<'p> Memoized<Call<'p>> for Interpreter<'_, 'p> {
    type Value = Option<Term<'p>>;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<Call<'p>, Self::Value> {
        &mut self.results
    }

    fn body(
        &mut self,
        (this, term): Call<'p>,
        apply: impl Recur<Self, Call<'p>>,
    ) -> Result<Self::Value, Stop> {
        let operand = this.saturating_sub(1);
        let changed = |interpreter: &mut Self, term| {
            Ok(apply(interpreter, (operand, term))?.filter(|&next| next != term))
        };
        Ok(match self.parts[this] {
            Combinator::Rules(ref rules) => {
                let guards = self
                    .guards
                    .entry(this)
                    .or_insert_with(|| Rewriter::new(self.calculus.pool, rules.clone()));
                match rules.fire(&mut SyntacticContext { calculus: &mut self.calculus, guards }, term)? {
                    Firing::Fires(_, reduct) => {
                        self.calculus.meter.spend(1)?;
                        Some(reduct)
                    }
                    Firing::Blocked(..) | Firing::Stuck => None,
                }
            }
            Combinator::Beta => match term.view() {
                View::App(function, argument) => {
                    function.body().map(|body| self.calculus.beta(body, argument)).transpose()?
                }
                _ => None,
            },
            Combinator::Sequence(first) => match apply(self, (this - first, term))? {
                Some(middle) => apply(self, (operand, middle))?,
                None => None,
            },
            Combinator::Choice(first) => match apply(self, (this - first, term))? {
                None => apply(self, (operand, term))?,
                success => success,
            },
            Combinator::Try => apply(self, (operand, term))?.or(Some(term)),
            Combinator::Repeat => {
                changed(self, term)?.map_or(Ok(Some(term)), |next| apply(self, (this, next)))?
            }
            Combinator::TopDown => {
                let top = apply(self, (operand, term))?.unwrap_or(term);
                Some(self.on_children(this, top)?)
            }
            Combinator::BottomUp => {
                let rebuilt = self.on_children(this, term)?;
                apply(self, (operand, rebuilt))?.or(Some(rebuilt))
            }
            Combinator::Innermost => {
                let rebuilt = self.on_children(this, term)?;
                changed(self, rebuilt)?.map_or(Ok(Some(rebuilt)), |next| apply(self, (this, next)))?
            }
            Combinator::AtOutermost => match changed(self, term)? {
                None => Some(self.on_children(this, term)?).filter(|&rebuilt| rebuilt != term),
                success => success,
            },
        })
    }
}

impl<'p> Interpreter<'_, 'p> {
    /// `term`, with `part` tried on each of its children.
    fn on_children(&mut self, part: usize, term: Term<'p>) -> Result<Term<'p>, Stop> {
        let pool = self.calculus.pool;
        let mut attempt = |child| Ok::<_, Stop>(fix(self, (part, child))?.unwrap_or(child));
        Ok(match term.view() {
            View::Abs(body) => pool.abs_like(term, attempt(body)?),
            View::App(function, argument) => pool.app(attempt(function)?, attempt(argument)?),
            View::Var(_) | View::Free(_) => term,
        })
    }
}
