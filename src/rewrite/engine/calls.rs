//! Applying rules to a call: running its decision trees, and reducing what they wait for.

use std::cell::OnceCell;
use std::rc::Rc;

use super::Engine;
use super::code::Code;
use super::forms::Next;
use super::shape::Shape;
use super::store::{Node, flag};
use crate::budget::Stop;
use crate::rewrite::tree::{Key, Need, Subject, Tree, Variable, Verdict};

/// The rules that can rewrite a call of one shape, from those with the most arguments to those with the fewest.
#[derive(Debug)]
pub struct Function<'p>(Vec<Group<'p>>);

/// The rules with one head and one number of arguments.
#[derive(Debug)]
pub struct Group<'p> {
    pub key: Key,
    pub tree: Rc<Tree>,
    /// The guard and the right side of each rule, compiled when it first matches.
    pub code: Vec<OnceCell<Code<'p>>>,
}

impl<'p> Engine<'p> {
    /// The step of the call at `place`, which is the top of the stack. With `sight`, a subterm that it waits for
    /// takes a [single step](super::single).
    #[inline(always)]
    pub(super) fn call(&mut self, place: usize, sight: Option<u32>) -> Result<Next, Stop> {
        let function = self.function(self.store.shape(self.stack[place]))?;
        let base = place + 1;
        for group in &function.0 {
            self.stack.truncate(base);
            self.push_parts_of(self.stack[place]);
            let arguments = group.key.parts() as usize;
            if self.mode.is_innermost
                && !self.stack[base..base + arguments]
                    .iter()
                    .all(|&argument| self.store.has(argument, flag::NORMAL))
            {
                return self.normalize_arguments(place, arguments);
            }
            self.stack.truncate(base + arguments);
            let mut state = Tree::START;
            loop {
                state = match group.tree.run(self, base, state)? {
                    Verdict::Mismatch => break,
                    Verdict::Match { alternative, values, otherwise } => {
                        if let Some(known) = self.known_by_values(place, arguments) {
                            return Ok(Next::Rebuilt(known));
                        }
                        match self.fire(group, alternative, values)? {
                            Some(reduct) => {
                                return Ok(Next::Reduct(self.apply_rest(reduct, place, arguments)));
                            }
                            None => otherwise,
                        }
                    }
                    Verdict::Blocked(blocked) if self.rebuilds || blocked.need == Need::Normal => {
                        return self.advance(place, &group.tree, blocked, sight);
                    }
                    Verdict::Blocked(blocked) => {
                        let (register, state) = (base + blocked.place.register as usize, blocked.state);
                        self.stack[register] = self.force(self.stack[register])?;
                        state
                    }
                };
            }
        }
        Ok(Next::Stuck)
    }

    #[inline(always)]
    fn function(&mut self, shape: Shape) -> Result<Rc<Function<'p>>, Stop> {
        match self.functions.get(shape.0 as usize) {
            Some(Some(function)) => Ok(Rc::clone(function)),
            _ => self.compile_function(shape),
        }
    }

    #[cold]
    fn compile_function(&mut self, shape: Shape) -> Result<Rc<Function<'p>>, Stop> {
        let (top, mut groups) = (&self.shapes[shape], Vec::new());
        if let Some(name) = top.name {
            for &arity in
                self.rules.signature.arities(name).iter().filter(|&&arity| arity as usize <= top.parts)
            {
                let key = Key::call(name, arity);
                let code = self.rules.group(key).iter().map(|_| OnceCell::new()).collect();
                groups.push(Group { key, tree: self.rules.tree(key, &mut self.meter)?, code });
            }
        }
        let function = Rc::new(Function(groups));
        self.functions.resize(self.functions.len().max(shape.0 as usize + 1), None);
        self.functions[shape.0 as usize] = Some(Rc::clone(&function));
        Ok(function)
    }

    /// The call at `place` with its first `count` arguments normalized. All its arguments are above it.
    #[inline(never)]
    fn normalize_arguments(&mut self, place: usize, count: usize) -> Result<Next, Stop> {
        let shape = self.store.shape(self.stack[place]);
        for argument in place + 1..place + 1 + count {
            self.stack[argument] = self.normalize(self.stack[argument])?;
        }
        Ok(Next::Rebuilt(self.pop_node(shape, place + 1)))
    }

    /// The call with the values that matching has found for its arguments, if that is another node. Going on
    /// with it memoizes the call on those values.
    #[inline(always)]
    fn known_by_values(&mut self, place: usize, count: usize) -> Option<Node> {
        let (call, values) = (self.stack[place], &self.stack[place + 1..place + 1 + count]);
        let parts = self.store.parts(call, &self.shapes);
        if parts.len() != count || parts.eq(values.iter().copied()) {
            return None;
        }
        Some(self.store.intern(self.store.shape(call), values, &self.shapes))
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
        Ok(one == other || (self.shapes.has_binder_names() && self.is_same_up_to_renaming(one, other)?))
    }

    fn abstracted(&mut self, node: Node, variable: &Variable) -> Result<Node, Stop> {
        let body = self.renumber(node, variable)?;
        Ok(variable
            .arguments
            .iter()
            .fold(body, |body, _| self.store.intern(Shape::LAMBDA, &[body], &self.shapes)))
    }
}
