//! Applying rules to a call: running its decision trees, and reducing what they wait for.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Engine;
use super::code::{Code, Fired};
use super::forms::HeadStep;
use super::shape::Shape;
use super::store::{Node, flag};
use crate::budget::Stop;
use crate::rewrite::tree::{Key, MatchOutcome, Need, Subject, Tree, Variable};

/// The rules that can rewrite a call of one shape, from those with the most arguments to those with the fewest.
#[derive(Debug)]
pub struct Function<'p> {
    groups: Vec<Group<'p>>,
    /// Whether its calls can be [run with no node](super::direct): all its rules take all the arguments, and
    /// the subterms that matching reduces need not be put back in the call.
    is_direct: bool,
}

impl<'p> Function<'p> {
    #[inline(always)]
    pub fn as_direct(&self) -> Option<&Group<'p>> {
        self.groups.first().filter(|_| self.is_direct)
    }
}

/// The rules with one head and one number of arguments.
#[derive(Debug)]
pub struct Group<'p> {
    pub key: Key,
    pub tree: Rc<Tree>,
    /// By the state of each leaf: its rule's guard and right side, compiled when a match first gets there.
    pub code: Vec<OnceCell<Box<Code<'p>>>>,
}

impl<'p> Engine<'p> {
    /// The next step of the call at `place`, which is the top of the stack. With `visible_depth`, a subterm that
    /// blocks the match takes only a [single step](super::single).
    #[inline(always)]
    pub(super) fn call(&mut self, place: usize, visible_depth: Option<u32>) -> Result<HeadStep, Stop> {
        let shape = self.store.shape(self.stack[place]);
        let function = self.function(shape)?;
        if !function.is_direct {
            return self.call_in_place(&function, place, visible_depth);
        }
        self.push_parts_of(self.stack[place]);
        if self.waits_for_arguments(place, self.stack.len() - place - 1) {
            return self.normalize_arguments(place, self.stack.len() - place - 1);
        }
        let (next, has_fired) = self.run_calls(shape, place + 1)?;
        Ok(if has_fired { HeadStep::Reduct(next) } else { HeadStep::Rebuilt(next) })
    }

    /// [`Self::call`] for a function that is not direct. Each subterm that is reduced goes back into the call, which
    /// is matched anew.
    #[inline(never)]
    fn call_in_place(
        &mut self,
        function: &Function<'p>,
        place: usize,
        visible_depth: Option<u32>,
    ) -> Result<HeadStep, Stop> {
        let (base, waiting) = (place + 1, self.waiting.len());
        for group in &function.groups {
            self.stack.truncate(base);
            self.push_parts_of(self.stack[place]);
            let arguments = group.key.parts() as usize;
            if self.waits_for_arguments(place, arguments) {
                return self.normalize_arguments(place, arguments);
            }
            self.stack.truncate(base + arguments);
            let mut state = Tree::START;
            let reduct = loop {
                match group.tree.run(self, base, state)? {
                    MatchOutcome::Mismatch => break None,
                    MatchOutcome::Blocked(blocked) => {
                        return self.reduce_blocker(place, &group.tree, blocked, visible_depth);
                    }
                    MatchOutcome::Match { leaf, otherwise } => match self.fire(group, leaf, base)? {
                        Fired::Declined => state = otherwise,
                        Fired::Node(node) => break Some(node),
                        Fired::Call(callee, first) => {
                            let call = self.pop_node(callee, first);
                            break Some(self.finish_waiting(call, waiting)?);
                        }
                    },
                }
            };
            if let Some(reduct) = reduct {
                return Ok(HeadStep::Reduct(self.apply_rest(reduct, place, arguments)));
            }
        }
        Ok(HeadStep::Stuck)
    }

    /// Whether the order is innermost and one of the first `count` arguments, which are above `place`, is not normal.
    #[inline(always)]
    fn waits_for_arguments(&self, place: usize, count: usize) -> bool {
        let is_normal = |&argument| self.store.has(argument, flag::NORMAL);
        self.mode.is_innermost && !self.stack[place + 1..place + 1 + count].iter().all(is_normal)
    }

    #[inline(always)]
    pub(super) fn function(&mut self, shape: Shape) -> Result<Rc<Function<'p>>, Stop> {
        match self.functions.get(shape.0 as usize) {
            Some(Some(function)) => Ok(Rc::clone(function)),
            _ => self.compile_function(shape),
        }
    }

    #[cold]
    fn compile_function(&mut self, shape: Shape) -> Result<Rc<Function<'p>>, Stop> {
        let (info, mut groups) = (&self.shapes[shape], Vec::new());
        if let Some(name) = info.name {
            for &arity in
                self.rules.signature.arities(name).iter().filter(|&&arity| arity as usize <= info.parts)
            {
                let key = Key::call(name, arity);
                let tree = self.rules.tree(key, &mut self.meter)?;
                groups.push(Group {
                    key,
                    code: (0..tree.state_count()).map(|_| OnceCell::new()).collect(),
                    tree,
                });
            }
        }
        let is_direct = match &groups[..] {
            [only] if !self.reduces_in_place && only.key == info.key => {
                self.mode.is_innermost || only.tree.is_simple
            }
            _ => false,
        };
        let function = Rc::new(Function { groups, is_direct });
        self.functions.resize(self.functions.len().max(shape.0 as usize + 1), None);
        self.functions[shape.0 as usize] = Some(Rc::clone(&function));
        Ok(function)
    }

    /// The call at `place` with its first `count` arguments normalized. All its arguments are above it.
    #[inline(never)]
    fn normalize_arguments(&mut self, place: usize, count: usize) -> Result<HeadStep, Stop> {
        let shape = self.store.shape(self.stack[place]);
        for argument in place + 1..place + 1 + count {
            self.stack[argument] = self.normalize(self.stack[argument])?;
        }
        Ok(HeadStep::Rebuilt(self.pop_node(shape, place + 1)))
    }

    /// `reduct`, applied to the arguments of the call at `place` that come after the first `used`.
    #[inline(always)]
    fn apply_rest(&mut self, mut reduct: Node, place: usize, used: usize) -> Node {
        let call = self.stack[place];
        for number in used..self.shapes[self.store.shape(call)].parts {
            reduct = self.store.apply(reduct, self.store.part(call, number), &mut self.shapes);
        }
        reduct
    }
}

impl Subject for Engine<'_> {
    type Node = Node;

    #[inline(always)]
    fn registers(&mut self) -> &mut Vec<Node> {
        &mut self.stack
    }

    #[inline(always)]
    fn key(&self, node: Node) -> Key {
        self.shapes[self.store.shape(node)].key
    }

    #[inline(always)]
    fn push_parts(&mut self, node: Node) {
        self.push_parts_of(node);
    }

    fn loose_bound(&self, node: Node) -> u32 {
        self.store.loose_bound(node)
    }

    #[inline(always)]
    fn reduced(&mut self, node: Node, need: Need) -> Result<Option<Node>, Stop> {
        let wanted = if need == Need::Head { flag::HEAD_NORMAL } else { flag::NORMAL };
        Ok(self.store.has(node, wanted).then_some(node))
    }

    fn is_rigid(&self, mut node: Node) -> bool {
        while self.store.shape(node) == Shape::APPLY {
            node = self.store.part(node, 0);
            if self.shapes.is_lambda(self.store.shape(node)) {
                return false;
            }
        }
        self.shapes[self.store.shape(node)].flags & flag::HEAD_NORMAL != 0
    }

    #[inline(always)]
    fn is_same(&mut self, one: Node, other: Node) -> Result<bool, Stop> {
        let has_spellings = self.shapes.has_binder_names() || self.has_folded_runs;
        Ok(one == other || (has_spellings && self.is_same_however_spelled(one, other)?))
    }

    fn abstracted(&mut self, node: Node, variable: &Variable) -> Result<Node, Stop> {
        let body = self.renumber(node, variable)?;
        Ok(variable
            .arguments
            .iter()
            .fold(body, |body, _| self.store.intern(Shape::LAMBDA, &[body], &self.shapes)))
    }
}
