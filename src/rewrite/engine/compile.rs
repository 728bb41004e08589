//! Compiling a rule's guard and right side to [code](super::code).

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::Engine;
use super::calls::Group;
use super::code::{Code, Ending, Operand, Operation};
use super::shape::Shape;
use super::store::{Node, flag};
use crate::budget::{Meter, Stop};
use crate::memo::{Metered, deeper};
use crate::rewrite::rule::Right;
use crate::rewrite::template::Template;
use crate::rewrite::tree::StateId;
use crate::term::{Id, Term, spine};

impl<'p> Engine<'p> {
    #[cold]
    pub(super) fn compile_rule<'g>(
        &mut self,
        group: &'g Group<'p>,
        leaf: StateId,
    ) -> Result<&'g Code<'p>, Stop> {
        let found = group.tree.found(leaf);
        let rule = self.rules.group(group.key)[found.alternative].clone();
        let variables =
            rule.left.template.variables.iter().copied().zip(found.values.iter().copied()).collect();
        let mut compiler = Compiler {
            is_eager: self.mode.is_innermost && !self.mode.is_weak,
            has_normal_values: self.mode.is_innermost && group.tree.is_simple,
            engine: self,
            operations: Vec::new(),
            operands: found.values.clone(),
            variables,
            matched: found.matched.iter().copied().collect(),
            next: found.used,
            made: FxHashMap::default(),
        };
        for test in &rule.guard {
            let [one, other] = &test.sides;
            let sides = [
                compiler.part(one, one.term, 0, Use::Normal)?,
                compiler.part(other, other.term, 0, Use::Normal)?,
            ];
            compiler.operations.push(Operation::Test { sides, wants_equal: test.wants_equal });
        }
        let computed = if rule.has_closures() {
            compiler.push(Operation::Closures(0..found.values.len() as u32))
        } else {
            0
        };
        let may_decline = !compiler.operations.is_empty();
        if may_decline {
            compiler.operations.push(Operation::Step);
        }
        let result = match &rule.right {
            Right::Template(right) => compiler.right_side(right)?,
            Right::Computed(_) => Ending::Node(computed),
        };
        let Compiler { operations, operands, .. } = compiler;
        let code = Code {
            operations,
            operands,
            result,
            steps: if may_decline { 0 } else { 1 },
            rule: rule.has_closures().then(|| Box::new(rule.clone())),
        };
        Ok(group.code[leaf as usize].get_or_init(|| Box::new(code)))
    }
}

/// An estimate for one compiled part: its entry in [`Compiler::made`], its operation and its operands.
const BYTES_PER_PART: usize = 64;

/// What is done with a part once it is made.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Use {
    /// It may never be reduced.
    Delayed,
    /// It is the right side, and its head is reduced next.
    Result,
    /// Its normal form is needed.
    Normal,
}

struct Compiler<'a, 'p> {
    engine: &'a mut Engine<'p>,
    operations: Vec<Operation>,
    operands: Vec<Operand>,
    /// Where the value of each variable is.
    variables: FxHashMap<&'p str, Operand>,
    /// Where the parts of the left side are.
    matched: FxHashMap<Id, Operand>,
    /// The operand that the next operation makes.
    next: Operand,
    /// By the part, the binders above it, and its use.
    made: FxHashMap<(Term<'p>, u32, Use), Operand>,
    /// Whether the arguments of a name that is reduced are sure to be normalized, so that none needs delaying.
    is_eager: bool,
    /// Whether the value of each variable is a part of a normal argument.
    has_normal_values: bool,
}

impl Metered for Compiler<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.engine.meter
    }

    fn footprint(&self) -> usize {
        self.engine.footprint() + BYTES_PER_PART * self.made.len()
    }
}

impl<'p> Compiler<'_, 'p> {
    fn push(&mut self, operation: Operation) -> Operand {
        self.operations.push(operation);
        self.next += 1;
        self.next - 1
    }

    fn right_side(&mut self, template: &Template<'p>) -> Result<Ending, Stop> {
        match self.call_shape(template, template.term) {
            Some(shape) if self.is_direct(shape) => {
                Ok(Ending::Call(shape, self.parts(template, template.term, 0, Use::Result)?))
            }
            _ => {
                let result = self.part(template, template.term, 0, Use::Result)?;
                Ok(self.as_call_inside(result).unwrap_or(Ending::Node(result)))
            }
        }
    }

    /// If the last two operations make a call and then the constructor `result` around it, replaces them by an ending.
    fn as_call_inside(&mut self, result: Operand) -> Option<Ending> {
        let [.., Operation::Call(callee, arguments), Operation::Build(constructor, parts)] =
            &self.operations[..]
        else {
            return None;
        };
        let listed = |range: &Range<u32>| &self.operands[range.start as usize..range.end as usize];
        let (callee, constructor, call) = (*callee, *constructor, self.next - 2);
        let part = listed(parts).iter().position(|&operand| operand == call)? as u32;
        let others: Vec<Operand> = listed(parts).iter().copied().filter(|&operand| operand != call).collect();
        let is_rigid = self.engine.shapes[constructor].flags & flag::HEAD_NORMAL != 0;
        if result != call + 1 || others.len() + 1 != parts.len() || !is_rigid {
            return None;
        }
        let (first, arguments) = (self.operands.len() as u32, listed(arguments).to_vec());
        self.operands.extend(others.into_iter().chain(arguments));
        self.operations.truncate(self.operations.len() - 2);
        Some(Ending::CallInside { callee, operands: first..self.operands.len() as u32, constructor, part })
    }

    /// The operand that holds `term`. Each part is compiled once, so the code is linear in the template's graph.
    fn part(
        &mut self,
        template: &Template<'p>,
        term: Term<'p>,
        binders: u32,
        usage: Use,
    ) -> Result<Operand, Stop> {
        if let Some(&known) = self.made.get(&(term, binders, usage)) {
            return Ok(known);
        }
        let (mut operand, is_normal) =
            deeper(self, |compiler| compiler.new_part(template, term, binders, usage))?;
        if usage == Use::Normal && !is_normal {
            operand = self.push(Operation::Normalize(operand));
        }
        self.made.insert((term, binders, usage), operand);
        Ok(operand)
    }

    /// Emits the operations for `term`. Returns its operand, and whether that is sure to be normal.
    fn new_part(
        &mut self,
        template: &Template<'p>,
        term: Term<'p>,
        binders: u32,
        usage: Use,
    ) -> Result<(Operand, bool), Stop> {
        if let Some(hole) = template.hole_at(term) {
            let mut value = self.variables[hole.name];
            if binders > 0 {
                value = self.push(Operation::Lift { value, by: binders });
            }
            for argument in spine(term).1 {
                let argument = self.part(template, argument, binders, Use::Delayed)?;
                value = self.push(Operation::Instantiate { value, argument });
            }
            return Ok((value, self.has_normal_values && value == self.variables[hole.name]));
        }
        if let Some(&register) = self.matched.get(&term.id()).filter(|_| binders == 0) {
            return Ok((register, self.has_normal_values));
        }
        if let Some(constant) = self.constant(template, term)? {
            self.engine.constants.push(constant);
            let number = self.engine.constants.len() as u32 - 1;
            return Ok((
                self.push(Operation::Constant(number)),
                self.engine.store.has(constant, flag::NORMAL),
            ));
        }
        let call = self.call_shape(template, term);
        let lambda = term.is_abs().then(|| self.engine.shapes.lambda(term.binder_name()));
        let shape = call.or(lambda).unwrap_or(Shape::APPLY);
        let parts = self.parts(template, term, binders, usage)?;
        Ok(match (self.is_direct(shape), usage) {
            (true, Use::Normal) => (self.push(Operation::Call(shape, parts)), true),
            (true, _) if !self.is_eager => (self.push(Operation::Delay(shape, parts)), false),
            _ => (self.push(Operation::Build(shape, parts)), false),
        })
    }

    /// The node for `term`, if it has no variable and no call. A call is not kept, since what it reduces to could
    /// then never be collected.
    fn constant(&mut self, template: &Template<'p>, term: Term<'p>) -> Result<Option<Node>, Stop> {
        if template.parts.contains_key(&term) {
            return Ok(None);
        }
        let node = self.engine.import(term)?;
        Ok(Some(node).filter(|&node| !self.engine.store.has(node, flag::HAS_CALL)))
    }

    /// The shape of `term`, if it is a name with its arguments. To the signature a pattern variable is a name
    /// too, but its value is known only when the rule fires.
    fn call_shape(&mut self, template: &Template<'p>, term: Term<'p>) -> Option<Shape> {
        let shapes = &mut self.engine.shapes;
        let (name, arguments) =
            shapes.signature.as_call(term).filter(|(name, _)| !template.parts.contains_key(name))?;
        Some(shapes.call(name, arguments))
    }

    /// Whether all the rules for this shape take exactly its arguments, and its calls need no node.
    fn is_direct(&self, shape: Shape) -> bool {
        let (shapes, info) = (&self.engine.shapes, &self.engine.shapes[shape]);
        !self.engine.reduces_in_place
            && info.name.is_some_and(|name| shapes.signature.arities(name) == [info.parts as u32])
    }

    /// Makes the parts of `term`, and returns where they are listed.
    fn parts(
        &mut self,
        template: &Template<'p>,
        term: Term<'p>,
        binders: u32,
        usage: Use,
    ) -> Result<Range<u32>, Stop> {
        let (is_call, mut parts) = (self.call_shape(template, term).is_some(), Vec::new());
        let signature = &self.engine.shapes.signature;
        if is_call {
            signature.push_parts(term, &mut parts);
        } else {
            parts.extend(term.children());
        }
        // A rule for fewer arguments might drop the others.
        let is_strict =
            |(name, count)| !signature.is_call(name, count) || signature.arities(name).contains(&count);
        let is_needed = self.is_eager
            && usage != Use::Delayed
            && is_call
            && signature.as_call(term).is_some_and(is_strict);
        let (usage, binders) =
            (if is_needed { Use::Normal } else { Use::Delayed }, binders + u32::from(term.is_abs()));
        let operands = parts.into_iter().map(|part| self.part(template, part, binders, usage));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let first = self.operands.len() as u32;
        self.operands.extend(operands);
        Ok(first..self.operands.len() as u32)
    }
}
