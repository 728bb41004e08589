//! Finding the next redex, and what one contracts to.

use super::expansion::LEAST_NAMED_NUMERAL;
use super::{Evaluation, Reason, Redex};
use crate::budget::{Limits, Meter, Stop};
use crate::memo::{Exact, Memoized, Metered, Recur, Table, fix};
use crate::reduce::Calculus;
use crate::rewrite::{Firing, MatchContext, Matching, Need, Rewriter, Rules};
use crate::term::{Direction, Pool, Position, Term, TermMap, View, numeral, spine};

/// The rules and definitions of a stepper, and the memoized search for redexes under them.
#[derive(Debug)]
pub struct Search<'p> {
    pub calculus: Calculus<'p>,
    pub rules: Rules<'p>,
    /// The value of each defined name.
    pub definitions: TermMap<'p, Term<'p>>,
    pub has_numerals: bool,
    pub matching: Matching,
    /// The most steps that one side of a guard may take, where the limits leave steps uncounted.
    pub guard_steps: Option<u64>,
    /// Reduces for guards, comparisons and big steps, whose inner steps are no part of the term's.
    pub(super) rewriter: Option<Rewriter<'p>>,
    routes: Exact<NextRedex<'p>, Option<Route<'p>>>,
}

/// What counts as a step, and where to look for one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Mode {
    evaluation: Evaluation,
    eta: bool,
    /// Whether every defined name is unfolded, as when a rule has to see through it.
    unfolds_all: bool,
    /// Whether `N f x`, for a large numeral, counts as the run that it stands for, so that N is not unfolded.
    keeps_runs: bool,
}

/// The memoized call that finds the route to the next redex of a term, if it has one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct NextRedex<'p>(Term<'p>, Mode);

/// Where the next redex of a term is.
#[derive(Clone, Debug)]
enum Route<'p> {
    /// The term itself is the redex.
    Here(Reason<'p>),
    /// It is the next redex of this child.
    Down(Direction, Mode),
    /// It is the next redex of a deeper subterm, such as one that a rule waits for.
    Inside(Position, Mode),
}

impl Mode {
    fn for_need(need: Need) -> Self {
        let evaluation = if need == Need::Normal { Evaluation::Normal } else { Evaluation::Name };
        Self { evaluation, eta: false, unfolds_all: true, keeps_runs: false }
    }
}

impl Metered for Search<'_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.calculus.meter
    }

    fn footprint(&self) -> usize {
        self.calculus.footprint()
            + self.routes.footprint()
            + self.rewriter.as_ref().map_or(0, Rewriter::footprint)
    }
}

impl<'p> Memoized<NextRedex<'p>> for Search<'p> {
    type Value = Option<Route<'p>>;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<NextRedex<'p>, Self::Value> {
        &mut self.routes
    }

    fn shortcut(&mut self, NextRedex(term, mode): NextRedex<'p>) -> Option<Self::Value> {
        (term.is_normal() && !term.has_free_names() && !mode.eta).then_some(None)
    }

    fn body(
        &mut self,
        NextRedex(term, mode): NextRedex<'p>,
        _: impl Recur<Self, NextRedex<'p>>,
    ) -> Result<Self::Value, Stop> {
        use Direction::{Argument, Body, Function};
        use Evaluation::{Applicative, Head, Name, Normal, Value};
        if mode.keeps_runs && self.is_run(term) {
            return self.inside_run(term, mode);
        }
        // `None` stands for the term itself.
        let places: &[Option<Direction>] = match mode.evaluation {
            Normal => &[None, Some(Body), Some(Function), Some(Argument)],
            Applicative => &[Some(Body), Some(Function), Some(Argument), None],
            Name => &[None, Some(Function)],
            Value => &[Some(Function), Some(Argument), None],
            Head => &[None, Some(Body), Some(Function)],
        };
        for &place in places {
            let route = match place {
                None => self.here(term, mode)?,
                Some(direction) => self.down(term, direction, mode)?,
            };
            if route.is_some() {
                return Ok(route);
            }
        }
        Ok(None)
    }
}

impl<'p> Search<'p> {
    pub fn new(pool: Pool<'p>) -> Self {
        let calculus = Calculus::new(pool, Limits::default());
        Self {
            calculus,
            rules: Rules::default(),
            definitions: TermMap::default(),
            has_numerals: true,
            matching: Matching::default(),
            guard_steps: None,
            rewriter: None,
            routes: Exact::default(),
        }
    }

    /// Forgets what was found under other rules or definitions.
    pub fn forget(&mut self) {
        self.routes.clear();
        self.rewriter = None;
    }

    pub fn check(&mut self) -> Result<(), Stop> {
        self.calculus.meter.check(self.footprint())
    }

    pub fn next(
        &mut self,
        term: Term<'p>,
        evaluation: Evaluation,
        eta: bool,
    ) -> Result<Option<Redex<'p>>, Stop> {
        self.next_in(term, Mode { evaluation, eta, unfolds_all: false, keeps_runs: false })
    }

    /// The same, but a long run `N f x` is as finished as the term that it stands for.
    pub fn next_keeping_runs(
        &mut self,
        term: Term<'p>,
        evaluation: Evaluation,
        eta: bool,
    ) -> Result<Option<Redex<'p>>, Stop> {
        self.next_in(term, Mode { evaluation, eta, unfolds_all: false, keeps_runs: true })
    }

    /// An η-step comes only when no other is left.
    fn next_in(&mut self, term: Term<'p>, mode: Mode) -> Result<Option<Redex<'p>>, Stop> {
        match self.follow(term, Mode { eta: false, ..mode })? {
            None if mode.eta => self.follow(term, mode),
            redex => Ok(redex),
        }
    }

    /// Whether `term` is `N f x` for a large numeral, where no step can apply `f`.
    fn is_run(&self, term: Term<'p>) -> bool {
        let Some((numeral, function)) = term.child(Direction::Function).and_then(Term::as_application) else {
            return false;
        };
        let is_large = |number| number >= LEAST_NAMED_NUMERAL && !self.definitions.contains_key(&numeral);
        let is_inert =
            |head: Term<'p>| !head.is_abs() && !self.is_folded(head) && !self.rules.may_rewrite(head);
        self.numeral(numeral).is_some_and(is_large) && is_inert(spine(function).0)
    }

    /// The route into the function or the argument of a [run](Self::is_run).
    fn inside_run(&mut self, run: Term<'p>, mode: Mode) -> Result<Option<Route<'p>>, Stop> {
        if matches!(mode.evaluation, Evaluation::Name | Evaluation::Head) {
            return Ok(None);
        }
        for path in [&[Direction::Function, Direction::Argument][..], &[Direction::Argument]] {
            let position: Position = path.iter().copied().collect();
            if let Some(part) = run.at(&position)
                && fix(self, NextRedex(part, mode))?.is_some()
            {
                return Ok(Some(Route::Inside(position, mode)));
            }
        }
        Ok(None)
    }

    fn follow(&mut self, root: Term<'p>, mode: Mode) -> Result<Option<Redex<'p>>, Stop> {
        let mut next = NextRedex(root, mode);
        let mut position = Position::default();
        loop {
            let (child, mode) = match fix(self, next)? {
                None => return Ok(None),
                Some(Route::Here(reason)) => return Ok(Some(Redex { position, reason })),
                Some(Route::Down(direction, mode)) => {
                    position.0.push(direction);
                    (next.0.child(direction), mode)
                }
                Some(Route::Inside(inner, mode)) => {
                    position.0.extend(inner.directions());
                    (next.0.at(&inner), mode)
                }
            };
            let Some(child) = child else { return Ok(None) };
            next = NextRedex(child, mode);
        }
    }

    fn down(&mut self, term: Term<'p>, direction: Direction, mode: Mode) -> Result<Option<Route<'p>>, Stop> {
        // A folded function is unfolded as a step of its application, at the point where β would come.
        let child =
            term.child(direction).filter(|&child| direction != Direction::Function || !self.is_folded(child));
        let Some(child) = child else { return Ok(None) };
        Ok(fix(self, NextRedex(child, mode))?.map(|_| Route::Down(direction, mode)))
    }

    /// The step at the root of `term`, or the route to a subterm that has to be reduced for that step.
    fn here(&mut self, term: Term<'p>, mode: Mode) -> Result<Option<Route<'p>>, Stop> {
        match term.view() {
            View::App(function, _) if function.is_abs() => return Ok(Some(Route::Here(Reason::Beta))),
            View::App(function, _) if self.is_folded(function) => {
                return Ok(Some(Route::Down(Direction::Function, Mode { unfolds_all: true, ..mode })));
            }
            View::Free(name) if self.is_folded(term) => {
                return Ok(self.must_unfold(term, mode)?.then_some(Route::Here(Reason::Unfold(name))));
            }
            View::Abs(body) if mode.keeps_runs && self.is_run(body) => return Ok(None),
            View::Abs(_) if mode.eta => {
                return Ok(self.calculus.contract_eta(term)?.map(|_| Route::Here(Reason::Eta)));
            }
            _ => {}
        }
        if self.matching.is_innermost
            && let Some(route) = self.argument_to_normalize(term, mode)?
        {
            return Ok(Some(route));
        }
        Ok(match self.rules.clone().fire(self, term)? {
            Firing::Fires(name, _) => Some(Route::Here(Reason::Rule(name))),
            Firing::Blocked(position, need) => Some(Route::Inside(position, Mode::for_need(need))),
            Firing::Stuck => None,
        })
    }

    /// The route into the leftmost argument of `term` that is not normal, if `term` has rules to match.
    fn argument_to_normalize(&mut self, term: Term<'p>, mode: Mode) -> Result<Option<Route<'p>>, Stop> {
        if !self.rules.has_group_for(term) {
            return Ok(None);
        }
        let mode = Mode { evaluation: Evaluation::Normal, eta: false, ..mode };
        for (later, argument) in spine(term).1.into_iter().rev().enumerate().rev() {
            if fix(self, NextRedex(argument, mode))?.is_some() {
                let position = std::iter::repeat_n(Direction::Function, later).chain([Direction::Argument]);
                return Ok(Some(Route::Inside(position.collect(), mode)));
            }
        }
        Ok(None)
    }

    pub fn is_folded(&self, term: Term<'p>) -> bool {
        self.definitions.contains_key(&term) || self.numeral(term).is_some()
    }

    fn numeral(&self, term: Term<'p>) -> Option<u32> {
        numeral(term.as_free()?.as_str()).filter(|_| self.has_numerals)
    }

    /// Whether a folded name has to be unfolded though it is not applied.
    fn must_unfold(&mut self, name: Term<'p>, mode: Mode) -> Result<bool, Stop> {
        match self.definitions.get(&name) {
            _ if mode.unfolds_all => Ok(true),
            // The numeral 1 is the only one with an η-redex.
            None => Ok(mode.eta && self.numeral(name) == Some(1)),
            Some(&value) => match fix(self, NextRedex(value, mode)) {
                // A definition that comes back to itself unfolds for ever.
                Err(Stop::Loop) => Ok(true),
                route => Ok(route?.is_some()),
            },
        }
    }

    /// Every step that `term` can take at its root.
    pub fn reasons(&mut self, term: Term<'p>, eta: bool) -> Result<Vec<Reason<'p>>, Stop> {
        Ok(match term.view() {
            View::App(function, _) if function.is_abs() => vec![Reason::Beta],
            View::Free(name) if self.is_folded(term) => vec![Reason::Unfold(name)],
            View::Abs(_) if eta => {
                self.calculus.contract_eta(term)?.map(|_| Reason::Eta).into_iter().collect()
            }
            _ => self.firings(term)?.into_iter().map(|(reason, _)| reason).collect(),
        })
    }

    fn firings(&mut self, term: Term<'p>) -> Result<Vec<(Reason<'p>, Term<'p>)>, Stop> {
        let firing = |firing| {
            if let Firing::Fires(name, reduct) = firing { Some((Reason::Rule(name), reduct)) } else { None }
        };
        Ok(self.rules.clone().fire_each(self, term)?.into_iter().filter_map(firing).collect())
    }

    /// What `term` contracts to for this reason, if it is such a redex.
    pub fn reduct(&mut self, term: Term<'p>, reason: &Reason<'p>) -> Result<Option<Term<'p>>, Stop> {
        match (reason, term.view()) {
            (Reason::Beta, View::App(function, argument)) => {
                function.body().map(|body| self.calculus.instantiate(body, argument)).transpose()
            }
            (Reason::Eta, _) => self.calculus.contract_eta(term),
            (Reason::Unfold(name), View::Free(found)) if *name == found => {
                match self.definitions.get(&term) {
                    Some(&value) => Ok(Some(value)),
                    None => {
                        let mut meter = Meter::new(self.calculus.meter.limits().without_steps());
                        self.numeral(term)
                            .map(|value| self.calculus.pool.numeral_within(value, true, &mut meter))
                            .transpose()
                    }
                }
            }
            (Reason::Rule(wanted), _) => match self.rules.clone().fire(self, term)? {
                Firing::Fires(name, reduct) if name == *wanted => Ok(Some(reduct)),
                // A user may pick a rule that is not the first to match.
                _ => Ok(self
                    .firings(term)?
                    .into_iter()
                    .find(|firing| firing.0 == *reason)
                    .map(|(_, reduct)| reduct)),
            },
            _ => Ok(None),
        }
    }
}

/// Where a match needs a subterm reduced, that subterm's step is the next one. Only a comparison takes hidden steps,
/// since it must leave the terms as they are.
impl<'p> MatchContext<'p> for Search<'p> {
    const IS_SYNTACTIC: bool = false;

    fn calculus(&mut self) -> &mut Calculus<'p> {
        &mut self.calculus
    }

    fn matching(&self) -> Matching {
        self.matching
    }

    fn are_equal(&mut self, one: Term<'p>, other: Term<'p>) -> Result<bool, Stop> {
        let [one, other] = [one, other].map(|term| self.calculus.pool.anonymous(term));
        Ok(one == other || self.guard_rewriter().equal(one, other)?)
    }

    fn eta_converted(&mut self, term: Term<'p>) -> Result<Term<'p>, Stop> {
        self.guard_rewriter().eta_converted(term)
    }

    fn reduced(&mut self, term: Term<'p>, need: Need) -> Result<Option<Term<'p>>, Stop> {
        Ok(fix(self, NextRedex(term, Mode::for_need(need)))?.is_none().then_some(term))
    }

    fn is_folded(&self, name: Term<'p>) -> bool {
        Search::is_folded(self, name)
    }
}
