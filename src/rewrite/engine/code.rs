//! Guards and right sides as straight-line code.
//!
//! The values of the variables are on the stack, and each operation pushes one more node. An operand is a
//! position there, so a part that occurs twice is made once.

use std::ops::Range;

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::Engine;
use super::calls::Group;
use super::shape::Shape;
use super::store::{Node, flag};
use crate::budget::{Meter, Stop};
use crate::memo::{Metered, deeper};
use crate::rewrite::hole::spine;
use crate::rewrite::pattern::Match;
use crate::rewrite::rule::{Right, Rule};
use crate::rewrite::template::Template;
use crate::rewrite::tree::Subject;
use crate::term::Term;

type Operand = u32;

#[derive(Debug, Default)]
pub struct Code<'p> {
    operations: Vec<Operation>,
    operands: Vec<Operand>,
    result: Operand,
    /// The rule itself, if it has closures to call.
    rule: Option<Rule<'p>>,
}

#[derive(Debug)]
enum Operation {
    /// A node with some of [`Code::operands`] as its parts, which is then normalized if it is `eager`.
    Build {
        shape: Shape,
        parts: Range<u32>,
        is_eager: bool,
    },
    Constant(u32),
    Normalize(Operand),
    /// Moves a variable's value under the binders of the right side.
    Lift {
        value: Operand,
        by: u32,
    },
    /// Gives the value of `?f[x]` an argument.
    Instantiate {
        value: Operand,
        argument: Operand,
    },
    /// Turns the match down unless the two are equal, or unless they differ. It pushes nothing.
    Test {
        sides: [Operand; 2],
        wants_equal: bool,
    },
    /// Calls the rule's closures, which may turn the match down. It pushes a computed right side, if there is one.
    Closures,
}

impl<'p> Engine<'p> {
    /// What a rule makes of the values of its variables, which are on the stack from `values` on. Gives `None`
    /// if its guard or a closure turns them down.
    #[inline(always)]
    pub(super) fn fire(
        &mut self,
        group: &Group<'p>,
        alternative: u32,
        values: usize,
    ) -> Result<Option<Node>, Stop> {
        let code = match group.code[alternative as usize].get() {
            Some(code) => code,
            None => self.compile_rule(group, alternative)?,
        };
        for operation in &code.operations {
            let node = match *operation {
                Operation::Build { shape, ref parts, is_eager } => {
                    let node =
                        self.build(shape, &code.operands[parts.start as usize..parts.end as usize], values);
                    if is_eager { self.normalize(node)? } else { node }
                }
                Operation::Constant(number) => self.constants[number as usize],
                Operation::Test { sides: [one, other], wants_equal } => {
                    let (one, other) =
                        (self.stack[values + one as usize], self.stack[values + other as usize]);
                    if self.is_same(one, other)? != wants_equal {
                        return Ok(None);
                    }
                    continue;
                }
                _ => match self.rare_operation(operation, code, values)? {
                    Some(node) => node,
                    None => return Ok(None),
                },
            };
            self.stack.push(node);
        }
        self.meter.spend(1)?;
        Ok(Some(self.stack[values + code.result as usize]))
    }

    #[inline(never)]
    fn build(&mut self, shape: Shape, parts: &[Operand], values: usize) -> Node {
        let value = |operand: Operand| self.stack[values + operand as usize];
        match *parts {
            [only] => self.store.intern(shape, &[value(only)], &self.shapes),
            [first, second] => self.store.rebuild(shape, &[value(first), value(second)], &mut self.shapes),
            _ => {
                let first = self.stack.len();
                for &operand in parts {
                    self.stack.push(self.stack[values + operand as usize]);
                }
                self.pop_node(shape, first)
            }
        }
    }

    /// Kept out of line, so that the frame of a recursive call stays small.
    #[inline(never)]
    fn rare_operation(
        &mut self,
        operation: &Operation,
        code: &Code<'p>,
        values: usize,
    ) -> Result<Option<Node>, Stop> {
        let node = |operand: Operand| self.stack[values + operand as usize];
        match (operation, &code.rule) {
            (&Operation::Normalize(value), _) => self.normalize(node(value)).map(Some),
            (&Operation::Lift { value, by }, _) => self.lift(node(value), by).map(Some),
            (&Operation::Instantiate { value, argument }, _) => {
                self.instantiate(node(value), node(argument)).map(Some)
            }
            (_, Some(rule)) => self.call_closures(rule, values),
            _ => Ok(None),
        }
    }

    /// The computed right side, or for a rule that has none, any node.
    fn call_closures(&mut self, rule: &Rule<'p>, values: usize) -> Result<Option<Node>, Stop> {
        let count = rule.left.template.variables.len();
        let terms = (values..values + count).map(|value| self.export(self.stack[value]));
        let found = Match::new(&rule.left.template, &terms.collect::<Result<Vec<_>, _>>()?);
        if !rule.passes_conditions(&found) {
            return Ok(None);
        }
        match &rule.right {
            Right::Computed(compute) => compute(&found).map(|term| self.import(term)).transpose(),
            Right::Template(_) => Ok(self.stack.last().copied()),
        }
    }

    #[cold]
    fn compile_rule<'g>(&mut self, group: &'g Group<'p>, alternative: u32) -> Result<&'g Code<'p>, Stop> {
        let rule = self.rules.group(group.key)[alternative as usize].clone();
        let variables = &*rule.left.template.variables;
        let (next, is_eager) = (variables.len() as u32, self.mode.is_innermost && !self.mode.is_weak);
        let mut compiler = Compiler {
            engine: self,
            code: Code::default(),
            variables,
            next,
            made: FxHashMap::default(),
            is_eager,
        };
        for test in &rule.guard {
            let sides =
                [compiler.whole(&test.sides[0], Use::Normal)?, compiler.whole(&test.sides[1], Use::Normal)?];
            compiler.code.operations.push(Operation::Test { sides, wants_equal: test.wants_equal });
        }
        if rule.has_closures() {
            compiler.code.result = compiler.push(Operation::Closures);
            compiler.code.rule = Some(rule.clone());
        }
        if let Right::Template(right) = &rule.right {
            compiler.code.result = compiler.whole(right, Use::Result)?;
        }
        Ok(group.code[alternative as usize].get_or_init(|| compiler.code))
    }
}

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
    code: Code<'p>,
    variables: &'a IndexSet<&'p str, FxBuildHasher>,
    /// The operand that the next operation makes.
    next: Operand,
    /// By the part, the binders above it, and its use.
    made: FxHashMap<(Term<'p>, u32, Use), Operand>,
    /// Whether the arguments of a name that is reduced are sure to be normalized, so that none needs delaying.
    is_eager: bool,
}

impl Metered for Compiler<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        &mut self.engine.meter
    }

    fn footprint(&self) -> usize {
        self.engine.footprint() + 64 * self.made.len()
    }
}

impl<'p> Compiler<'_, 'p> {
    fn push(&mut self, operation: Operation) -> Operand {
        self.code.operations.push(operation);
        self.next += 1;
        self.next - 1
    }

    fn whole(&mut self, template: &Template<'p>, usage: Use) -> Result<Operand, Stop> {
        self.part(template, template.term, 0, usage)
    }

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
        let operand = deeper(self, |compiler| compiler.new_part(template, term, binders, usage))?;
        self.made.insert((term, binders, usage), operand);
        Ok(operand)
    }

    fn new_part(
        &mut self,
        template: &Template<'p>,
        term: Term<'p>,
        binders: u32,
        usage: Use,
    ) -> Result<Operand, Stop> {
        let (operand, is_normal) = if let Some(hole) = template.hole_at(term) {
            let mut value = self.variables.get_index_of(hole.name).unwrap_or_default() as Operand;
            if binders > 0 {
                value = self.push(Operation::Lift { value, by: binders });
            }
            for argument in spine(term).1 {
                let argument = self.part(template, argument, binders, Use::Delayed)?;
                value = self.push(Operation::Instantiate { value, argument });
            }
            // What a variable matches is a part of a normal argument. Moving it can give a new node, though.
            (
                value,
                self.engine.mode.is_innermost
                    && (value as usize) < self.variables.len()
                    && !self.engine.rebuilds,
            )
        } else if let Some(constant) = self.constant(template, term)? {
            self.engine.constants.push(constant);
            let number = self.engine.constants.len() as u32 - 1;
            (self.push(Operation::Constant(number)), self.engine.store.has(constant, flag::NORMAL))
        } else {
            return self.node(template, term, binders, usage);
        };
        Ok(if usage == Use::Normal && !is_normal {
            self.push(Operation::Normalize(operand))
        } else {
            operand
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

    fn node(
        &mut self,
        template: &Template<'p>,
        term: Term<'p>,
        binders: u32,
        usage: Use,
    ) -> Result<Operand, Stop> {
        let (signature, mut parts) = (self.engine.rules.signature.clone(), Vec::new());
        // To the signature a pattern variable is a name, but its value is known only when the rule fires.
        let call = signature.as_call(term).filter(|(name, _)| !template.parts.contains_key(name));
        let shape = match call {
            Some((name, arguments)) => self.engine.shapes.call(name, arguments),
            None if term.is_abs() => self.engine.shapes.lambda(term.binder_name()),
            None => Shape::APPLY,
        };
        match call {
            Some(_) => signature.push_parts(term, &mut parts),
            None => parts.extend(term.children()),
        }
        let is_strict = call.is_some_and(|(name, count)| {
            !signature.is_call(name, count) || signature.arities(name).contains(&count)
        });
        let use_of_parts =
            if self.is_eager && is_strict && usage != Use::Delayed { Use::Normal } else { Use::Delayed };
        let binders = binders + u32::from(term.is_abs());
        let operands = parts.into_iter().map(|part| self.part(template, part, binders, use_of_parts));
        let operands = operands.collect::<Result<Vec<_>, _>>()?;
        let first = self.code.operands.len() as u32;
        self.code.operands.extend(operands);
        let parts = first..self.code.operands.len() as u32;
        Ok(self.push(Operation::Build { shape, parts, is_eager: usage == Use::Normal }))
    }
}
