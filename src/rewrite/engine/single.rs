//! Reducing a subterm in its place, for matches that have to see each state of a term as a stepper does.
//!
//! A rule for `f (g ?x)` must get its chance at the moment when the argument of `f` becomes a call of `g`. So
//! that argument takes one step at a time, down to the depth that the patterns can see.

use super::Engine;
use super::forms::HeadStep;
use super::shape::Shape;
use super::store::{Node, flag};
use crate::budget::Stop;
use crate::memo::deeper;
use crate::rewrite::tree::{Blocked, Need, Tree};

impl Engine<'_> {
    /// The call at `place`, with the subterm that blocks its match reduced. If the call itself blocks an outer match,
    /// `visible_depth` is how many levels of the call the outer patterns can see.
    #[inline(never)]
    pub(super) fn reduce_blocker(
        &mut self,
        place: usize,
        tree: &Tree,
        blocked: Blocked,
        visible_depth: Option<u32>,
    ) -> Result<HeadStep, Stop> {
        let path = tree.path(&blocked);
        // The ancestors of the subterm wait on the stack.
        self.stack.truncate(place + 1);
        let mut subterm = self.stack[place];
        for &part in &path {
            self.stack.push(subterm);
            subterm = self.store.part(subterm, part as usize);
        }
        let visible_depth =
            visible_depth.unwrap_or(0).max(tree.peek_depth + 1).saturating_sub(path.len() as u32);
        let mut reduct = match blocked.need {
            Need::Normal => self.normalize(subterm)?,
            Need::Head if visible_depth == 0 => self.force(subterm)?,
            Need::Head => self.single_step(subterm, visible_depth)?,
        };
        for (depth, &part) in path.iter().enumerate().rev() {
            let (parent, first) = (self.stack[place + 1 + depth], self.stack.len());
            self.push_parts_of(parent);
            self.stack[first + part as usize] = reduct;
            reduct = self.pop_node(self.store.shape(parent), first);
        }
        Ok(HeadStep::Rebuilt(reduct))
    }

    /// `node` after one step at its head. Parts that lie more than `visible_depth` levels down are reduced all at once.
    fn single_step(&mut self, node: Node, visible_depth: u32) -> Result<Node, Stop> {
        if !self.store.has(node, flag::HAS_CALL) || self.store.has(node, flag::HEAD_NORMAL) {
            return self.force(node);
        }
        let place = self.stack.len();
        self.stack.push(node);
        let next = deeper(self, |engine| match engine.store.shape(node) {
            Shape::APPLY => engine.single_application(place, visible_depth),
            _ => engine.call(place, Some(visible_depth)),
        });
        let node = self.stack[place];
        self.stack.truncate(place);
        match next? {
            HeadStep::Stuck => Ok(self.mark_stuck(node)),
            HeadStep::Reduct(next) if next == node => Err(Stop::Loop),
            HeadStep::Reduct(next) | HeadStep::Rebuilt(next) => Ok(next),
        }
    }

    fn single_application(&mut self, place: usize, visible_depth: u32) -> Result<HeadStep, Stop> {
        let node = self.stack[place];
        let (function, argument) = (self.store.part(node, 0), self.store.part(node, 1));
        if self.shapes.is_lambda(self.store.shape(function)) {
            return self.beta(function, argument).map(HeadStep::Reduct);
        }
        if self.store.has(function, flag::HEAD_NORMAL) {
            return Ok(HeadStep::Stuck);
        }
        let function = if visible_depth > 1 {
            self.single_step(function, visible_depth - 1)
        } else {
            self.force_function(function)
        }?;
        Ok(HeadStep::Rebuilt(self.store.apply(
            function,
            self.store.part(self.stack[place], 1),
            &mut self.shapes,
        )))
    }
}
