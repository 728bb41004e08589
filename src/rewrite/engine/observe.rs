//! Reducing a subterm for a match that can tell its intermediate states apart, and must see each as a stepper does.
//!
//! A rule for `f (g ?x)` gets its chance at the moment when the argument of `f` becomes a call of `g`. A rule for
//! `f (\x. ?c)` gets its chance at the moment when the body stops using `x`. All reduction that cannot bring such a
//! moment is done at once, and is memoized.
//!
//! Rules need not be confluent, so a match may tell a term from its reduct. Only the terms concerned pay for that.
//!
//! | A match can see | So |
//! |---|---|
//! | A call that some pattern contains, or that a longer rule could take | Such a node is a barrier. Slots do not lead past it, and the collector keeps it. |
//! | Whether an argument of such a call is reduced yet | The collector replaces a reduced node by `(λx. x) reduct`, which frees as much. |
//! | The moment when a body stops using a pattern's binder | Single steps are taken in the one subterm that holds the last use. |
//! | An open term, which may reduce otherwise once its variables have values | It is never replaced by its reduct, except where the stepper reduces it in place. |

use super::Engine;
use super::store::{Node, flag};
use crate::budget::Stop;
use crate::memo::{Memoized, Recur, Table, deeper, fix};
use crate::rewrite::tree::Need;

/// What the matches that wait for a term can see of it.
#[derive(Clone, Copy, Debug, Default)]
pub struct Observer {
    /// The levels of the term in which a pattern may look for a call.
    depth: u32,
    /// Whether a match waits for the term to stop using a variable.
    watches_variables: bool,
}

/// A later state of a term, and how many levels down the last step to it was.
#[derive(Clone, Copy, Debug)]
pub struct Change {
    pub node: Node,
    pub level: u32,
}

/// The indices that point outside a node, as bits, or `None` if they are too great for that.
type Variables = Option<u64>;

/// The memoized call that finds the [`Variables`] of a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VariablesOf(Node);

impl Memoized<VariablesOf> for Engine<'_> {
    type Value = Variables;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<VariablesOf, Variables> {
        &mut self.variables
    }

    fn shortcut(&mut self, VariablesOf(node): VariablesOf) -> Option<Variables> {
        match self.store.loose_bound(node) {
            bound @ 0..=1 => Some(Some(bound.into())),
            bound => (bound > u64::BITS).then_some(None),
        }
    }

    fn body(
        &mut self,
        VariablesOf(node): VariablesOf,
        _: impl Recur<Self, VariablesOf>,
    ) -> Result<Variables, Stop> {
        if let Some(index) = self.shapes[self.store.shape(node)].key.as_variable() {
            return Ok(Some(1 << index));
        }
        let parts = self.store.parts(node, &self.shapes).collect();
        Ok(self.variables_of_all(parts)?.map(|variables| variables >> u32::from(self.is_lambda(node))))
    }
}

/// The memoized call that finds the next state of a watched call that shows in its top `depth` levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct NextSeen {
    node: Node,
    depth: u32,
    /// A collection moves nodes, so a call that it interrupts must not be found afterwards.
    collections: usize,
}

impl Memoized<NextSeen> for Engine<'_> {
    type Value = Change;
    const MAY_LOOP: bool = false;
    const IS_STEP: bool = false;

    fn table(&mut self) -> &mut impl Table<NextSeen, Change> {
        &mut self.seen_states
    }

    fn body(
        &mut self,
        NextSeen { node, depth, .. }: NextSeen,
        _: impl Recur<Self, NextSeen>,
    ) -> Result<Change, Stop> {
        self.step_until_seen(node, Observer { depth, watches_variables: false }, flag::WATCHED)
    }
}

impl Engine<'_> {
    fn variables_of_all(&mut self, nodes: Vec<Node>) -> Result<Variables, Stop> {
        let mut all = Some(0);
        for node in nodes {
            all = all.zip(fix(self, VariablesOf(node))?).map(|(all, more)| all | more);
        }
        Ok(all)
    }

    /// What is seen of a subterm that a node waits for, by the node's own match and by the `outer` observer of the node.
    /// The node's parts are on the stack from `base` on. `path` leads down from one of them: it has each subterm, and
    /// which part of its parent that is.
    pub(super) fn observer_of_blocker(
        &mut self,
        outer: Option<Observer>,
        peek_depth: u32,
        need: Need,
        (base, path): (usize, &[(Node, usize)]),
    ) -> Result<Observer, Stop> {
        let outer = outer.unwrap_or_default();
        let depth = outer.depth.max(peek_depth + 1).saturating_sub(path.len() as u32);
        let watches_variables =
            need == Need::Scope || (outer.watches_variables && self.may_hold_last_use(base, path)?);
        Ok(Observer { depth, watches_variables })
    }

    /// Whether the subterm at the end of `path` may have a variable that no other part of the node has.
    fn may_hold_last_use(&mut self, base: usize, path: &[(Node, usize)]) -> Result<bool, Stop> {
        let mut siblings = self.stack.above(base).to_vec();
        let mut others = Vec::new();
        for (depth, &(subterm, part)) in path.iter().enumerate() {
            siblings.swap_remove(part);
            others.append(&mut siblings);
            if depth + 1 < path.len() && self.is_lambda(subterm) {
                return Ok(true);
            }
            siblings.extend(self.store.parts(subterm, &self.shapes));
        }
        let own = fix(self, VariablesOf(path[path.len() - 1].0))?;
        let others = self.variables_of_all(others)?;
        Ok(own.zip(others).is_none_or(|(own, others)| own & !others != 0))
    }

    /// The next state of `node` that `observer` could tell from this one, or that has a flag of `stop`, or else its weak
    /// head form.
    pub(super) fn advance(&mut self, node: Node, observer: Observer, stop: u32) -> Result<Change, Stop> {
        let stop = if observer.depth > 0 { stop | flag::WATCHED } else { stop };
        if observer.watches_variables && self.store.loose_bound(node) > 0 {
            self.step_until_seen(node, observer, stop)
        } else if self.store.has(node, stop) {
            fix(self, NextSeen { node, depth: observer.depth, collections: self.collections })
        } else {
            Ok(Change { node: self.force_until(node, stop)?, level: 0 })
        }
    }

    /// Takes single steps, until one makes a change that `observer` can see.
    fn step_until_seen(&mut self, mut node: Node, observer: Observer, stop: u32) -> Result<Change, Stop> {
        let variables = fix(self, VariablesOf(node))?;
        let anchor = self.stack.len();
        // Brent's method finds a cycle: the anchor is the state after a number of rounds that is a power of two.
        let mut rounds = 0_u64;
        let mut returns = 0;
        self.stack.push(node);
        loop {
            node = deeper(self, |engine| engine.step(node, Some(observer)))?;
            let level = std::mem::take(&mut self.level_of_last_step);
            let is_in_view = level < observer.depth;
            let is_seen = if observer.watches_variables {
                // Where the variables are not known, any step may have dropped one.
                let may_have_dropped = variables.is_none() && node != self.stack[anchor];
                may_have_dropped
                    || fix(self, VariablesOf(node))? != variables
                    || (is_in_view && self.store.has(node, stop))
            } else {
                is_in_view
            };
            if is_seen || self.store.has(node, flag::HEAD_NORMAL) {
                self.stack.set_len(anchor);
                let level = if self.store.has(node, flag::HEAD_NORMAL) { 0 } else { level };
                return Ok(Change { node, level });
            }
            // A collection can make the anchor equal to the state after it, so one return proves nothing.
            returns += u8::from(node == self.stack[anchor]);
            if returns == 2 {
                return Err(Stop::Loop);
            }
            rounds += 1;
            if rounds.is_power_of_two() {
                (self.stack[anchor], returns) = (node, 0);
            }
        }
    }
}
