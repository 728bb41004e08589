//! A reducer on plain trees that shares no code with the crate: the oracle of the property tests.

use lamnorm::{Index, Pool, Term, View};
use proptest::prelude::*;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Tree {
    Var(u32),
    Free(&'static str),
    Abs(Box<Tree>),
    App(Box<Tree>, Box<Tree>),
}

use Tree::{Abs, App, Free, Var};

const USUAL_STEPS: usize = 300;

pub fn abs(body: Tree) -> Tree {
    Abs(body.into())
}

pub fn app(function: Tree, argument: Tree) -> Tree {
    App(function.into(), argument.into())
}

/// Terms with loose indices, many redexes, and free names that a printer would like for its binders.
pub fn open_trees() -> impl Strategy<Value = Tree> {
    let leaf = prop_oneof![6 => (0..3_u32).prop_map(Var), 1 => prop::sample::select(vec!["a", "b", "T1"]).prop_map(Free)];
    leaf.prop_recursive(8, 60, 2, |inner| {
        prop_oneof![
            3 => inner.clone().prop_map(abs),
            3 => (inner.clone(), inner.clone()).prop_map(|(function, argument)| app(function, argument)),
            2 => (inner.clone(), inner.clone()).prop_map(|(body, argument)| app(abs(body), argument)),
            1 => inner.prop_map(|twin| app(twin.clone(), twin)),
        ]
    })
}

/// The same with no loose indices.
pub fn closed_trees() -> impl Strategy<Value = Tree> {
    open_trees().prop_map(|tree| (0..tree.loose_bound()).fold(tree, |body, _| abs(body)))
}

impl Tree {
    pub fn intern<'p>(&self, pool: Pool<'p>) -> Term<'p> {
        match self {
            Var(index) => pool.var(Index::new(*index).unwrap()),
            Free(name) => pool.free(name),
            Abs(body) => pool.abs(body.intern(pool)),
            App(function, argument) => pool.app(function.intern(pool), argument.intern(pool)),
        }
    }

    /// Every free name of `term` is taken to be `a`.
    pub fn of(term: Term<'_>) -> Self {
        match term.view() {
            View::Var(index) => Var(index.get()),
            View::Free(_) => Free("a"),
            View::Abs(body) => abs(Self::of(body)),
            View::App(function, argument) => app(Self::of(function), Self::of(argument)),
        }
    }

    pub fn size(&self) -> usize {
        match self {
            Var(_) | Free(_) => 1,
            Abs(body) => 1 + body.size(),
            App(function, argument) => 1 + function.size() + argument.size(),
        }
    }

    pub fn loose_bound(&self) -> u32 {
        match self {
            Var(index) => index + 1,
            Free(_) => 0,
            Abs(body) => body.loose_bound().saturating_sub(1),
            App(function, argument) => function.loose_bound().max(argument.loose_bound()),
        }
    }

    /// Replaces each variable by `replace(index, binders passed)`.
    pub fn map(&self, depth: u32, replace: &impl Fn(u32, u32) -> Self) -> Self {
        match self {
            Var(index) => replace(*index, depth),
            Free(_) => self.clone(),
            Abs(body) => abs(body.map(depth + 1, replace)),
            App(function, argument) => app(function.map(depth, replace), argument.map(depth, replace)),
        }
    }

    pub fn lift(&self, by: u32, cutoff: u32) -> Self {
        self.map(cutoff, &|index, depth| Var(if index < depth { index } else { index + by }))
    }

    pub fn subst(&self, target: u32, value: &Self) -> Self {
        self.map(target, &|index, depth| match index.cmp(&depth) {
            std::cmp::Ordering::Less => Var(index),
            std::cmp::Ordering::Equal => value.lift(depth, 0),
            std::cmp::Ordering::Greater => Var(index - 1),
        })
    }

    /// Contracts the leftmost outermost redex, looking in arguments and under binders only if told to.
    fn step(&self, in_arguments: bool, under_binders: bool) -> Option<Self> {
        let step = |tree: &Self| tree.step(in_arguments, under_binders);
        match self {
            Abs(body) if under_binders => step(body).map(abs),
            App(function, argument) => match &**function {
                Abs(body) => Some(body.subst(0, argument)),
                _ => step(function).map(|function| app(function, (**argument).clone())).or_else(|| {
                    in_arguments.then(|| step(argument))?.map(|argument| app((**function).clone(), argument))
                }),
            },
            _ => None,
        }
    }

    /// `None` if it takes over so many steps, or grows larger than five times that.
    fn reduce(&self, in_arguments: bool, under_binders: bool, steps: usize) -> Option<Self> {
        let mut tree = self.clone();
        for _ in 0..steps {
            match tree.step(in_arguments, under_binders) {
                None => return Some(tree),
                Some(next) if next.size() > 5 * steps => break,
                Some(next) => tree = next,
            }
        }
        None
    }

    pub fn nf(&self) -> Option<Self> {
        self.nf_within(USUAL_STEPS)
    }

    pub fn nf_within(&self, steps: usize) -> Option<Self> {
        self.reduce(true, true, steps)
    }

    pub fn hnf(&self) -> Option<Self> {
        self.reduce(false, true, USUAL_STEPS)
    }

    pub fn whnf(&self) -> Option<Self> {
        self.reduce(false, false, USUAL_STEPS)
    }

    pub fn eta(&self) -> Self {
        match self {
            Abs(body) => match body.eta() {
                // A function that does not use index 0 survives losing it and being lifted back.
                App(function, argument)
                    if *argument == Var(0) && function.subst(0, &Free("_")).lift(1, 0) == *function =>
                {
                    function.subst(0, &Free("_"))
                }
                body => abs(body),
            },
            App(function, argument) => app(function.eta(), argument.eta()),
            _ => self.clone(),
        }
    }
}
