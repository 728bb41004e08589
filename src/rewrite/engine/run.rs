//! Running the [code](super::code) of a call, from its arguments on the stack.
//!
//! A call that is not memoized needs no node. A tail call takes over its caller's frame, and any other gets a frame
//! above it, so neither uses the thread's stack.

use super::Engine;
use super::code::{Address, Instruction, Operand, Operands, Operation};
use super::observe::Observer;
use super::sampling::sample_key;
use super::shape::Shape;
use super::store::{Node, flag};
use crate::budget::Stop;
use crate::memo::{Metered, tick};
use crate::rewrite::arithmetic::{Computed, Integer, Operator};
use crate::rewrite::pattern::Match;
use crate::rewrite::rule::Right;
use crate::rewrite::tree::Subject;

/// How a call goes on.
#[derive(Clone, Copy)]
pub enum Flow {
    GoTo(Address),
    /// It has become this node.
    Node(Node),
}

/// A caller that waits for the normal form of a call.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    /// Where its registers start.
    pub base: u32,
    /// Its [`Instruction::Call`].
    pub call: Address,
}

impl Engine<'_> {
    /// Reduces the call whose arguments are on the stack from `base` on, until it is stuck, or is to be memoized, or
    /// is no call. An `observer` stops it at the first change. Pops the arguments, and gives the node that it reached.
    #[inline(always)]
    pub(super) fn call(
        &mut self,
        shape: Shape,
        base: usize,
        observer: Option<Observer>,
    ) -> Result<Node, Stop> {
        let outer = self.frames.len();
        let result = self.run(shape, base, observer, outer);
        self.frames.truncate(outer);
        self.stack.set_len(base);
        result
    }

    /// The first `outer` frames belong to other calls of this function.
    ///
    /// Each phase of a call has a loop of its own, which chooses among at most three instructions. One jump through a table
    /// of all the instructions is badly predicted, and takes twice as long.
    #[inline(never)]
    fn run(
        &mut self,
        shape: Shape,
        mut base: usize,
        observer: Option<Observer>,
        outer: usize,
    ) -> Result<Node, Stop> {
        let has_new_arguments = self.mode.matching.is_innermost && self.normalize_arguments(shape, base)?;
        let entry = self.enter(shape, base, self.stack.len() - base)?;
        let mut flow = self.find_rule(entry, base, observer, has_new_arguments)?;
        loop {
            let mut next = match flow {
                Flow::GoTo(address) => address,
                Flow::Node(node) if self.frames.len() == outer => return Ok(node),
                Flow::Node(node) => self.resume(node, &mut base)?,
            };
            let state = loop {
                let at = |operand: Operand| base + operand as usize;
                match self.program.code[next as usize] {
                    Instruction::Build { to, shape, parts } => {
                        let node = self.build(shape, parts, base, at(to));
                        self.stack.set(at(to), node);
                        next += 1;
                    }
                    Instruction::Call { to, shape, arguments, is_tail, .. } => {
                        let (callee, count) = (if is_tail { base } else { at(to) }, arguments.count as usize);
                        let key = self.gather(arguments, base, callee, at(to));
                        if !is_tail {
                            self.frames.push(Frame {
                                base: u32::try_from(base).or(Err(Stop::Capacity))?,
                                call: next,
                            });
                        }
                        base = callee;
                        if self.shapes.account_mut(shape).is_worth_interning(key)
                            || (observer.is_some() && self.frames.len() == outer)
                        {
                            break Flow::Node(self.intern_call(shape, base, count));
                        }
                        break Flow::GoTo(self.enter(shape, base, count)?);
                    }
                    Instruction::Return(operand) => {
                        let node = self.stack[at(operand)];
                        if self.frames.len() == outer {
                            return Ok(node);
                        }
                        next = self.resume(node, &mut base)?;
                    }
                    _ => match self.execute(next, base)? {
                        None => next += 1,
                        Some(otherwise) => break Flow::GoTo(otherwise),
                    },
                }
            };
            flow = match state {
                Flow::GoTo(state) => {
                    self.find_rule(state, base, observer.filter(|_| self.frames.len() == outer), false)?
                }
                Flow::Node(_) => state,
            };
        }
    }

    /// Runs a decision tree from the state at `next`, up to the code of a rule that matches. `has_new_arguments` says
    /// whether an argument has been reduced, so that the call may now be found by its value.
    #[inline(always)]
    fn find_rule(
        &mut self,
        mut next: Address,
        base: usize,
        observer: Option<Observer>,
        mut has_new_arguments: bool,
    ) -> Result<Flow, Stop> {
        loop {
            match &self.program.code[next as usize] {
                Instruction::Switch(switch) => {
                    let node = self.stack[base + switch.subterm as usize];
                    if let Some(edge) = self.program.find_edge(switch, self.store.shape(node)) {
                        self.store.copy_parts(
                            node,
                            edge.parts as usize,
                            &mut self.stack,
                            base + switch.to as usize,
                        );
                        next = edge.target;
                        continue;
                    }
                    if self.store.has(node, flag::HEAD_NORMAL) {
                        next = switch.default;
                        continue;
                    }
                }
                &Instruction::Fire { shape, code, steps } => {
                    if has_new_arguments && let Some(call) = self.intern_again(shape, base) {
                        return Ok(Flow::Node(call));
                    }
                    return self.meter.spend(steps.into()).map(|()| Flow::GoTo(code));
                }
                _ => {}
            }
            let (flow, has_reduced_argument) = self.match_state(next, base, observer)?;
            let Flow::GoTo(state) = flow else { return Ok(flow) };
            (next, has_new_arguments) = (state, has_new_arguments || has_reduced_argument);
        }
    }

    /// Hands the normal form of `result` to the caller that waits for it. Returns where that goes on, and sets `base` to
    /// its frame.
    #[inline(always)]
    fn resume(&mut self, mut result: Node, base: &mut usize) -> Result<Address, Stop> {
        if !self.store.has(result, flag::NORMAL) {
            self.stack.set_len(*base);
            result = self.normalize_out_of_line(result)?;
        }
        tick(self, || 0)?;
        self.stack.set(*base, result);
        let caller = self.frames.pop().expect("a call has pushed its frame");
        *base = caller.base as usize;
        Ok(caller.call + 1)
    }

    /// Executes one of the rarer instructions of a rule. If that rejects the match, returns the state to go on from.
    #[inline(never)]
    fn execute(&mut self, address: Address, base: usize) -> Result<Option<Address>, Stop> {
        let at = |operand: Operand| base + operand as usize;
        let instruction = &self.program.code[address as usize];
        if let &Instruction::Delay { to, shape, arguments } = instruction {
            let node = self.delay(shape, arguments, base, at(to))?;
            self.stack.set(at(to), node);
            return Ok(None);
        }
        let &Instruction::Other { to, operation, otherwise } = instruction else { return Ok(None) };
        self.stack.set_len(at(to));
        Ok((!self.operate(operation, base)?).then_some(otherwise))
    }

    /// Where the code for a call starts. Its `count` arguments are the last registers in use.
    #[inline(always)]
    fn enter(&mut self, shape: Shape, base: usize, count: usize) -> Result<Address, Stop> {
        self.stack.set_len(base + count);
        self.collect_if_due()?;
        tick(self, || 0)?;
        match self.shapes[shape].entry {
            Some(entry) => Ok(entry),
            None => self.compile_function(shape),
        }
    }

    /// Normalizes the arguments that the rules for a call take. Returns whether any needed it.
    #[inline(never)]
    fn normalize_arguments(&mut self, shape: Shape, base: usize) -> Result<bool, Stop> {
        let mut has_reduced = false;
        for argument in base..base + self.shapes[shape].matched_parts {
            has_reduced |= !self.store.has(self.stack[argument], flag::NORMAL);
            self.normalize_register(argument)?;
        }
        Ok(has_reduced)
    }

    #[inline(never)]
    fn normalize_out_of_line(&mut self, node: Node) -> Result<Node, Stop> {
        self.normalize(node)
    }

    /// Copies operands of the frame at `base` to the stack from `to` on, and returns their [`sample_key`]. The slots from
    /// `free` on are not in use.
    #[inline(always)]
    fn gather(&mut self, operands: Operands, base: usize, to: usize, free: usize) -> u32 {
        // Loops over so few items cost more than the work.
        match operands.count {
            1 => self.gather_few::<1>(operands, base, to),
            2 => self.gather_few::<2>(operands, base, to),
            3 => self.gather_few::<3>(operands, base, to),
            _ => self.gather_any(operands, base, to, free),
        }
    }

    #[inline(always)]
    fn gather_few<const COUNT: usize>(&mut self, operands: Operands, base: usize, to: usize) -> u32 {
        let nodes: [Node; COUNT] =
            std::array::from_fn(|number| self.stack[base + operands.inline[number] as usize]);
        self.stack.set_all(to, nodes);
        sample_key(&nodes)
    }

    #[inline(never)]
    fn gather_any(&mut self, operands: Operands, base: usize, to: usize, free: usize) -> u32 {
        self.stack.set_len(free);
        for &operand in self.program.operands(&operands) {
            self.stack.push(self.stack[base + operand as usize]);
        }
        let key = sample_key(self.stack.above(free));
        for number in 0..operands.count as usize {
            self.stack[to + number] = self.stack[free + number];
        }
        key
    }

    #[inline(always)]
    fn build(&mut self, shape: Shape, parts: Operands, base: usize, free: usize) -> Node {
        let part = |number: usize| self.stack[base + parts.inline[number] as usize];
        match parts.count {
            1 => self.store.intern(shape, &[part(0)], &self.shapes),
            2 if shape != Shape::APPLY => self.store.intern(shape, &[part(0), part(1)], &self.shapes),
            _ => self.build_any(shape, parts, base, free),
        }
    }

    #[inline(never)]
    fn build_any(&mut self, shape: Shape, parts: Operands, base: usize, free: usize) -> Node {
        self.gather(parts, base, free, free);
        self.stack.set_len(free + parts.count as usize);
        self.pop_node(shape, free)
    }

    #[inline(always)]
    fn delay(&mut self, shape: Shape, arguments: Operands, base: usize, free: usize) -> Result<Node, Stop> {
        let (key, count) = (self.gather(arguments, base, free, free), arguments.count as usize);
        // Arithmetic on words takes less time than a node for it does.
        if let Some(operator) = self.shapes[shape].operator.filter(|_| !self.tells_reducts_apart) {
            let operands = [self.stack[free], self.stack[free + count - 1]];
            if operands
                .iter()
                .all(|&operand| matches!(self.store.as_integer(operand), Some(Integer::Small(_))))
                && let Some(result) = self.compute(operator, operands)?
            {
                return Ok(result);
            }
        }
        if self.shapes.account_mut(shape).is_worth_interning(key) {
            return Ok(self.intern_call(shape, free, count));
        }
        self.stack.set_len(free + count);
        Ok(self.store.allocate(shape, self.stack.above(free), &self.shapes))
    }

    /// The result of arithmetic, if its operands are head normal and allow one.
    #[inline(never)]
    pub(super) fn compute(&mut self, operator: Operator, operands: [Node; 2]) -> Result<Option<Node>, Stop> {
        let [first, last] = operands.map(|operand| self.store.as_integer(operand));
        let bytes: usize = [first, last].into_iter().flatten().map(|integer| integer.footprint()).sum();
        // One operation on long numbers can take as long as any number of steps.
        if bytes > 0 {
            self.meter.check(self.footprint() + bytes)?;
        }
        let computed = operator.apply(first, last).filter(|_| self.store.has(operands[0], flag::HEAD_NORMAL));
        let Some(computed) = computed else { return Ok(None) };
        self.meter.spend(1)?;
        Ok(Some(match computed {
            Computed::Integer(integer) => self.store.integer(integer, &self.shapes),
            Computed::Boolean(truth) => self.program.constants[usize::from(truth)],
        }))
    }

    /// Pushes the results of `operation`. Returns `false` if it rejects the match.
    #[inline(always)]
    fn operate(&mut self, operation: Operation, base: usize) -> Result<bool, Stop> {
        let node = |operand: Operand| self.stack[base + operand as usize];
        let result = match operation {
            Operation::Step => return self.meter.spend(1).map(|()| true),
            Operation::Constant(number) => self.program.constants[number as usize],
            Operation::Compare { sides: [one, other], wants_equal } => {
                return Ok(self.are_equal(node(one), node(other))? == wants_equal);
            }
            Operation::Compute { operator, operands } => match self.compute(operator, operands.map(node))? {
                Some(result) => result,
                None => return Ok(false),
            },
            Operation::Normalize(value) => self.normalize(node(value))?,
            Operation::Lift { value, by } => self.lift(node(value), by)?,
            Operation::Instantiate { value, argument } => self.instantiate(node(value), node(argument))?,
            Operation::Bind { call, count } => return self.bind(node(call), count),
            Operation::Closures { rule, values } => return self.call_closures(rule, values, base),
        };
        self.stack.push(result);
        Ok(true)
    }

    fn bind(&mut self, call: Node, count: u32) -> Result<bool, Stop> {
        let mut list = self.force(call)?;
        // A call that does not match stays a call.
        if self.shapes[self.store.shape(list)].flags & flag::HAS_CALL != 0 {
            return Ok(false);
        }
        for _ in 0..count {
            self.stack.push(self.store.part(list, 0));
            list = self.store.part(list, 1);
        }
        Ok(true)
    }

    fn call_closures(&mut self, rule: u32, values: Operands, base: usize) -> Result<bool, Stop> {
        let rule = std::rc::Rc::clone(&self.program.closures[rule as usize]);
        let values = self.program.operands(&values).to_vec();
        let terms = values.into_iter().map(|value| self.export(self.stack[base + value as usize]));
        let found = Match::new(&rule.left.template, terms.collect::<Result<Vec<_>, _>>()?);
        if !rule.passes_conditions(&found) {
            return Ok(false);
        }
        let Right::Computed(compute) = &rule.right else { return Ok(true) };
        let right = compute(&found).map(|term| self.import(term)).transpose()?;
        self.stack.extend(right);
        Ok(right.is_some())
    }
}
