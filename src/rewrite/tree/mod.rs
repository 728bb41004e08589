//! Patterns compiled to decision trees. This is the only matcher: the normalizer, the stepper, strategies and
//! single patterns all run it, each on its own kind of [`Subject`].
//!
//! A tree looks at subterms that are held in numbered registers. It reduces nothing. Where it needs a subterm
//! reduced it says so, and its caller decides how: all at once, or by one visible step.

mod compile;
mod key;
mod terms;
mod variables;

use std::hash::Hash;
use std::ops::{ControlFlow, Range};

use crate::budget::Stop;
use crate::memo::Metered;
use crate::term::Id;
pub use compile::Alternative;
pub use key::{Key, Signature};
pub use terms::{MatchContext, PoolTerms};
pub use variables::Variable;

/// A test with more edges than this is searched by bisection. For so few, a scan costs less.
const MOST_SCANNED_EDGES: usize = 8;

/// How far a subterm has to be reduced.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Need {
    /// To weak head form, to see what is at its head.
    Head,
    /// To normal form, to compare it with another or to hand it to a closure.
    Normal,
}

/// Terms that a tree can look at, in a stack of registers.
pub trait Subject: Metered {
    type Node: Copy + Eq + Hash;

    /// Whether terms are matched as they stand, and reduced only to be compared or handed to a closure.
    const IS_SYNTACTIC: bool = false;

    fn registers(&mut self) -> &mut Vec<Self::Node>;

    fn key(&self, node: Self::Node) -> Key;

    /// Pushes the parts of `node` onto the registers, from left to right.
    fn push_parts(&mut self, node: Self::Node);

    fn loose_bound(&self, node: Self::Node) -> u32;

    /// `node` as far reduced as `need` asks, or `None` if that is still to be done.
    fn reduced(&mut self, node: Self::Node, need: Need) -> Result<Option<Self::Node>, Stop>;

    /// Whether `node` is known, with nothing reduced, to keep its head under every reduction.
    fn is_rigid(&self, node: Self::Node) -> bool;

    /// Whether `node` starts with a name that only abbreviates another term.
    fn is_folded(&self, _node: Self::Node) -> bool {
        false
    }

    /// `node` as a function of the arguments of `variable`, moved out from under the pattern's binders.
    fn abstracted(&mut self, node: Self::Node, variable: &Variable) -> Result<Self::Node, Stop>;

    /// Whether two nodes are the same up to renaming.
    fn is_same(&mut self, one: Self::Node, other: Self::Node) -> Result<bool, Stop>;
}

/// A state of a tree, by its position in [`Tree::states`].
pub type StateId = u32;

#[derive(Debug, Default)]
pub struct Tree {
    states: Vec<State>,
    /// The edges of each test, sorted by key.
    edges: Vec<(Key, StateId)>,
    variables: Vec<Variable>,
    /// For each subterm that a register can hold: its parent here, and which part of that it is.
    origins: Vec<(Option<u32>, u32)>,
    /// How deep the patterns go, if one of them looks at a call that could itself be rewritten. Otherwise 0.
    pub peek_depth: u32,
    /// Whether all the leaves are simple, so that a match is blocked only on the head form of a register.
    pub is_simple: bool,
}

#[derive(Clone, Debug)]
enum State {
    /// Branches on the weak head form of a subterm.
    Switch(Test),
    /// Branches on a subterm as it stands, so that a rule for `f (g ?x)` goes before the rules for `g`.
    /// If the subterm has no edge and could still be reduced, the match goes on at `undecided`.
    Peek {
        test: Test,
        undecided: StateId,
    },
    /// The fixed parts of a pattern have all matched.
    Leaf(Leaf),
    Fail,
}

#[derive(Clone, Debug)]
struct Test {
    occurrence: Occurrence,
    /// The registers in use. The parts of the subterm go after them.
    used: u32,
    edges: Range<u32>,
    default: StateId,
}

#[derive(Clone, Debug)]
struct Leaf {
    alternative: u32,
    used: u32,
    variables: Range<u32>,
    matched: Box<[(Id, u32)]>,
    /// Whether each variable occurs once, under no binder, and is taken as it stands.
    is_simple: bool,
    needs_normal_values: bool,
    otherwise: StateId,
}

/// A subterm: the register that holds it, and its entry in [`Tree::origins`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Occurrence {
    pub register: u32,
    origin: u32,
}

pub enum MatchOutcome {
    /// The pattern of this leaf matches. If its rule does not apply after all, the match goes on at `otherwise`.
    Match {
        leaf: StateId,
        otherwise: StateId,
    },
    Mismatch,
    /// A subterm has to be reduced first.
    Blocked(Blocked),
}

pub struct Found<'a> {
    /// The number of the pattern that matches.
    pub alternative: usize,
    /// The register that holds the value of each of its variables, and the number of registers in use.
    pub values: Vec<u32>,
    pub used: u32,
    /// The registers that hold what some other parts of the pattern match, by the id of the part. A right side
    /// that repeats such a part need not make it again.
    pub matched: &'a [(Id, u32)],
}

pub struct Blocked {
    pub occurrence: Occurrence,
    /// The path from `occurrence` to the subterm, if that lies deeper than the pattern goes.
    inner: Vec<u32>,
    pub need: Need,
    /// Where the match can go on, once the register holds the reduced subterm.
    pub state: StateId,
}

impl Blocked {
    #[inline]
    fn on_head(occurrence: Occurrence, state: StateId) -> Self {
        Self { occurrence, inner: Vec::new(), need: Need::Head, state }
    }
}

impl Tree {
    const FAIL: StateId = 0;
    pub const START: StateId = 1;

    /// Matches the terms in the registers from `base` on, starting in `state`.
    #[inline(always)]
    pub fn run<Nodes: Subject>(
        &self,
        subject: &mut Nodes,
        base: usize,
        mut state: StateId,
    ) -> Result<MatchOutcome, Stop> {
        loop {
            // Most states are switches, and a loop of their own predicts better than one jump among all kinds.
            while let State::Switch(test) = &self.states[state as usize] {
                let node = subject.registers()[base + test.occurrence.register as usize];
                if subject.reduced(node, Need::Head)?.is_none() {
                    return Ok(MatchOutcome::Blocked(Blocked::on_head(test.occurrence, state)));
                }
                state = self.follow(test, node, subject, base).unwrap_or(test.default);
            }
            if let State::Leaf(leaf @ Leaf { is_simple: true, .. }) = &self.states[state as usize] {
                subject.registers().truncate(base + leaf.used as usize);
                return Ok(MatchOutcome::Match { leaf: state, otherwise: leaf.otherwise });
            }
            state = match self.rare_state(subject, base, state)? {
                ControlFlow::Continue(next) => next,
                ControlFlow::Break(verdict) => return Ok(verdict),
            };
        }
    }

    #[inline(never)]
    fn rare_state<Nodes: Subject>(
        &self,
        subject: &mut Nodes,
        base: usize,
        state: StateId,
    ) -> Result<ControlFlow<MatchOutcome, StateId>, Stop> {
        Ok(match &self.states[state as usize] {
            State::Peek { test, undecided } => {
                let node = subject.registers()[base + test.occurrence.register as usize];
                if subject.is_folded(node) {
                    return Ok(ControlFlow::Break(MatchOutcome::Blocked(Blocked::on_head(
                        test.occurrence,
                        state,
                    ))));
                }
                let next = self.follow(test, node, subject, base);
                ControlFlow::Continue(
                    next.unwrap_or_else(|| if subject.is_rigid(node) { test.default } else { *undecided }),
                )
            }
            State::Leaf(leaf) => {
                subject.registers().truncate(base + leaf.used as usize);
                match self.bind(leaf, state, subject, base)? {
                    MatchOutcome::Mismatch => ControlFlow::Continue(leaf.otherwise),
                    verdict => ControlFlow::Break(verdict),
                }
            }
            State::Switch(_) => ControlFlow::Continue(state),
            State::Fail => ControlFlow::Break(MatchOutcome::Mismatch),
        })
    }

    /// What a match at `leaf` has found.
    pub fn found(&self, leaf: StateId) -> Found<'_> {
        let State::Leaf(leaf) = &self.states[leaf as usize] else { unreachable!("a match ends at a leaf") };
        let variables = self.variables_of(leaf);
        if leaf.is_simple {
            let values = variables.iter().map(|variable| variable.occurrence.register).collect();
            return Found {
                alternative: leaf.alternative as usize,
                values,
                used: leaf.used,
                matched: &leaf.matched,
            };
        }
        let used = leaf.used + variables.last().and_then(|last| last.number).map_or(0, |last| last + 1);
        Found {
            alternative: leaf.alternative as usize,
            values: (leaf.used..used).collect(),
            used,
            matched: &[],
        }
    }

    pub fn state_count(&self) -> usize {
        self.states.len()
    }

    /// Takes the edge for `node`, if there is one, and loads its parts.
    #[inline(always)]
    fn follow<Nodes: Subject>(
        &self,
        test: &Test,
        node: Nodes::Node,
        subject: &mut Nodes,
        base: usize,
    ) -> Option<StateId> {
        let (edges, key) =
            (&self.edges[test.edges.start as usize..test.edges.end as usize], subject.key(node));
        let edge = if edges.len() <= MOST_SCANNED_EDGES {
            edges.iter().position(|edge| edge.0 == key)?
        } else {
            edges.binary_search_by_key(&key, |edge| edge.0).ok()?
        };
        subject.registers().truncate(base + test.used as usize);
        subject.push_parts(node);
        Some(edges[edge].1)
    }

    #[inline]
    fn variables_of(&self, leaf: &Leaf) -> &[Variable] {
        &self.variables[leaf.variables.start as usize..leaf.variables.end as usize]
    }

    /// The path to the subterm that blocks a match: the number of a first register, and then of each part.
    pub fn path(&self, blocked: &Blocked) -> Vec<u32> {
        let origins =
            std::iter::successors(Some(blocked.occurrence.origin), |&origin| self.origins[origin as usize].0);
        let mut path: Vec<u32> = origins.map(|origin| self.origins[origin as usize].1).collect();
        path.reverse();
        path.extend(&blocked.inner);
        path
    }

    /// The numbers of the patterns that some term could get to, with repeats.
    pub fn reachable(&self) -> impl Iterator<Item = u32> {
        self.states
            .iter()
            .filter_map(|state| if let State::Leaf(leaf) = state { Some(leaf.alternative) } else { None })
    }

    pub fn footprint(&self) -> usize {
        size_of_val(&self.states[..])
            + size_of_val(&self.edges[..])
            + size_of_val(&self.variables[..])
            + size_of_val(&self.origins[..])
    }
}
