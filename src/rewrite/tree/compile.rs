//! Building a decision tree from patterns in order, by Maranget's method.
//!
//! Each state has the rows that can still match. It tests a subterm that the first row needs, and of those the
//! one that the longest run of rows needs. So a lazy match reduces first what every remaining rule has to see.

use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use super::key::{Key, Signature};
use super::{Leaf, Matching, Need, Occurrence, Origin, State, StateId, Test, Tree, Variable};
use crate::budget::{Meter, Stop};
use crate::rewrite::template::Template;
use crate::term::{Id, Term, View, spine};

/// Of a row's remaining parts, this many are candidates for the next test. Trying all of them would take
/// quadratic time for a wide pattern.
const MOST_CANDIDATES: usize = 32;

/// A row that does not care about a subterm is copied to each edge of its test, which can make a tree
/// exponential. Beyond this many copies for each pattern, such rows wait until the others have failed.
const COPIES_PER_PATTERN: usize = 32;
/// Every tree gets these copies too, so that a small set of patterns seldom runs out.
const COPIES_PER_TREE: usize = 1024;

/// One of the patterns that a tree chooses between.
pub struct Alternative<'a, 'p> {
    pub pattern: &'a Template<'p>,
    /// Whether a match can still be rejected, by a guard or a closure.
    pub is_conditional: bool,
    /// How far the value of each variable has to be reduced.
    pub need: Option<Need>,
}

/// A pattern, with what is left to test of it.
#[derive(Clone)]
struct Row<'p> {
    alternative: u32,
    /// From right to left.
    parts: Vec<Subpattern<'p>>,
    holes: Vec<Subpattern<'p>>,
    /// The parts whose tops have matched, outside any binder.
    matched: Vec<(Id, u32)>,
}

/// A part of a pattern, and the subterm that it is to match.
#[derive(Clone, Copy)]
struct Subpattern<'p> {
    term: Term<'p>,
    occurrence: Occurrence,
    /// The pattern's binders above this part.
    binders: u32,
    /// The level of this part in the pattern, from 1.
    depth: u32,
}

/// A state that is still to be built.
struct Task<'p> {
    state: StateId,
    rows: Vec<Row<'p>>,
    context: Context,
}

#[derive(Clone, Copy)]
struct Context {
    used: u32,
    /// Where to go when no row is left.
    fail: StateId,
    /// Below a [`State::Peek`], where to go if it would take reduction to tell.
    undecided: Option<StateId>,
}

struct Compiler<'a, 'p> {
    tree: Tree,
    alternatives: &'a [Alternative<'a, 'p>],
    signature: &'a Signature,
    matching: Matching,
    tasks: Vec<Task<'p>>,
    copies_left: usize,
    depth: u32,
}

impl Tree {
    /// With `arguments` the patterns are calls of one name, and that many arguments are in the first registers, of
    /// which the patterns may take fewer. Otherwise the first register holds the whole term.
    pub fn new<'p>(
        alternatives: &[Alternative<'_, 'p>],
        arguments: Option<u32>,
        (signature, matching): (&Signature, Matching),
        meter: &mut Meter,
    ) -> Result<Self, Stop> {
        let tree = Self { states: vec![State::Fail], is_up_to_eta: matching.is_up_to_eta, ..Self::default() };
        let copies_left = COPIES_PER_TREE + COPIES_PER_PATTERN * alternatives.len();
        let mut compiler =
            Compiler { tree, alternatives, signature, matching, tasks: Vec::new(), copies_left, depth: 0 };
        let roots = |pattern: Term<'p>| if arguments.is_some() { spine(pattern).1 } else { vec![pattern] };
        let used = arguments.unwrap_or(1);
        let occurrences = compiler.occurrences(None, 0, used);
        let row = |(alternative, Alternative { pattern, .. }): (u32, &Alternative<'_, 'p>)| {
            let mut row = Row { alternative, parts: Vec::new(), holes: Vec::new(), matched: Vec::new() };
            compiler.add_parts(&mut row, 0, &roots(pattern.term), &occurrences, (0, 1));
            row
        };
        let rows = (0..).zip(alternatives).map(row).collect();
        compiler.plan(rows, Context { used, fail: Self::FAIL, undecided: None });

        while let Some(Task { state, rows, context }) = compiler.tasks.pop() {
            meter.tick(|| compiler.tree.footprint() + size_of_val(&compiler.tasks[..]))?;
            compiler.tree.states[state as usize] = compiler.build(rows, context);
        }
        let peeks = compiler.tree.states.iter().any(|state| matches!(state, State::Peek { .. }));
        Ok(Self { peek_depth: if peeks { compiler.depth } else { 0 }, ..compiler.tree })
    }
}

impl<'p> Compiler<'_, 'p> {
    /// The state that chooses among `rows`. It is built later, so that no depth of pattern needs a deep stack.
    fn plan(&mut self, rows: Vec<Row<'p>>, context: Context) -> StateId {
        if rows.is_empty() {
            return context.fail;
        }
        let state = self.tree.states.len() as StateId;
        self.tree.states.push(State::Fail);
        self.tasks.push(Task { state, rows, context });
        state
    }

    fn build(&mut self, mut rows: Vec<Row<'p>>, context: Context) -> State {
        let Some(occurrence) = choose(&rows) else {
            let first = rows.remove(0);
            return self.leaf(first, rows, context);
        };
        // The leading rows that need a call here. They peek first, since reducing the subterm could rewrite the call.
        let leading = rows.iter().map_while(|row| Some((row, row.part_at(occurrence)?)));
        let calls = leading.filter(|(_, part)| self.matching.peeks() && !self.signature.is_rigid(part.term));
        let calls: Vec<Row<'p>> = calls.map(|(row, _)| row.clone()).collect();
        match context.undecided {
            Some(undecided) => State::Peek { test: self.test(rows, occurrence, context), undecided },
            None if calls.is_empty() => State::Switch(self.test(rows, occurrence, context)),
            None => {
                let switch = State::Switch(self.test(rows, occurrence, context));
                let undecided = self.tree.states.len() as StateId;
                self.tree.states.push(switch);
                let context = Context { fail: undecided, undecided: Some(undecided), ..context };
                State::Peek { test: self.test(calls, occurrence, context), undecided }
            }
        }
    }

    fn test(&mut self, mut rows: Vec<Row<'p>>, occurrence: Occurrence, mut context: Context) -> Test {
        // Up to η a subterm can match both an abstraction and a name, so the two kinds of rows take turns.
        if self.matching.is_up_to_eta && context.undecided.is_none() {
            let wants_abstraction = |row: &Row<'p>| row.part_at(occurrence).map(|part| part.term.is_abs());
            let other_kind = wants_abstraction(&rows[0]).map(|is_abstraction| !is_abstraction);
            let alike = rows.iter().take_while(|row| wants_abstraction(row) != other_kind).count();
            context.fail = self.plan(rows.split_off(alike), context);
        }
        let key_of =
            |row: &Row<'p>| row.part_at(occurrence).map(|part| (self.signature.key(part.term), part.term));
        let mut edges: IndexMap<Key, (Term<'p>, Vec<Row<'p>>), FxBuildHasher> =
            rows.iter().filter_map(key_of).map(|(key, term)| (key, (term, Vec::new()))).collect();
        let indifferent = rows.iter().filter(|row| row.part_at(occurrence).is_none()).count();
        match self.copies_left.checked_sub(indifferent * edges.len()) {
            Some(left) => self.copies_left = left,
            None => {
                let later =
                    rows.split_off(rows.iter().take_while(|row| row.part_at(occurrence).is_some()).count());
                context.fail = self.plan(later, context);
            }
        }

        // A peek that fails at a call proves nothing, since the call may yet become something else.
        let is_tentative = |term| context.undecided.is_some() && !self.signature.is_rigid(term);
        let mut default = Vec::new();
        for row in rows {
            match row.part_at(occurrence) {
                Some(part) if !is_tentative(part.term) || default.is_empty() => {
                    edges[&self.signature.key(part.term)].1.push(row);
                }
                Some(_) => {}
                None => {
                    for (_, rows) in edges.values_mut().filter(|(term, _)| !is_tentative(*term)) {
                        rows.push(row.clone());
                    }
                    default.push(row);
                }
            }
        }

        let first = self.tree.edges.len();
        for (key, (term, mut rows)) in edges {
            let occurrences = self.occurrences(Some(occurrence), context.used, key.parts());
            for row in &mut rows {
                self.descend(row, occurrence, &occurrences);
            }
            let fail = context.undecided.filter(|_| !self.signature.is_rigid(term)).unwrap_or(context.fail);
            let state = self.plan(rows, Context { used: context.used + key.parts(), fail, ..context });
            self.tree.edges.push((key, state));
        }
        self.tree.edges[first..].sort_unstable();
        let edges = first as u32..self.tree.edges.len() as u32;
        Test { occurrence, used: context.used, edges, default: self.plan(default, context) }
    }

    /// The places of the `count` parts of a subterm, in the registers from `first` on.
    fn occurrences(&mut self, parent: Option<Occurrence>, first: u32, count: u32) -> Vec<Occurrence> {
        let origin = self.tree.origins.len() as u32;
        self.tree.origins.extend((0..count).map(|part| Origin { parent, part }));
        (0..count).map(|part| Occurrence { register: first + part, origin: origin + part }).collect()
    }

    /// Replaces the subpattern of `row` at `occurrence`, whose top has matched, by its parts.
    fn descend(&mut self, row: &mut Row<'p>, occurrence: Occurrence, occurrences: &[Occurrence]) {
        let Some(position) = row.parts.iter().rposition(|part| part.occurrence == occurrence) else { return };
        let Subpattern { term, binders, depth, .. } = row.parts.remove(position);
        let mut parts = Vec::new();
        if binders == 0 {
            row.matched.push((term.id(), occurrence.register));
        }
        self.signature.push_parts(term, &mut parts);
        self.add_parts(row, position, &parts, occurrences, (binders + u32::from(term.is_abs()), depth + 1));
    }

    fn add_parts(
        &mut self,
        row: &mut Row<'p>,
        position: usize,
        terms: &[Term<'p>],
        occurrences: &[Occurrence],
        (binders, depth): (u32, u32),
    ) {
        let pattern = self.alternatives[row.alternative as usize].pattern;
        let parts = terms.iter().zip(occurrences).map(|(&term, &occurrence)| Subpattern {
            term,
            occurrence,
            binders,
            depth,
        });
        row.holes.extend(parts.clone().filter(|part| pattern.hole_at(part.term).is_some()));
        row.parts.splice(position..position, parts.rev().filter(|part| pattern.hole_at(part.term).is_none()));
        self.depth = self.depth.max(depth);
    }

    fn leaf(&mut self, row: Row<'p>, others: Vec<Row<'p>>, context: Context) -> State {
        let Alternative { pattern, is_conditional, need } = self.alternatives[row.alternative as usize];
        let numbers = &pattern.variables;
        let variable = |part: &Subpattern<'p>| {
            let hole = pattern.hole_at(part.term).filter(|hole| !hole.is_wildcard() || hole.arity > 0)?;
            let index =
                |argument: Term<'p>| if let View::Var(index) = argument.view() { index.get() } else { 0 };
            let arguments = spine(part.term).1.into_iter().map(index).collect();
            let number = numbers.get_index_of(hole.name).map(|number| number as u32);
            Some(Variable { number, occurrence: part.occurrence, binders: part.binders, arguments })
        };
        let mut variables: Vec<Variable> = row.holes.iter().filter_map(variable).collect();
        variables.sort_unstable_by_key(|variable| (variable.number, variable.occurrence.register));

        let is_linear =
            variables.iter().filter(|variable| variable.number.is_some()).count() == numbers.len();
        let is_sure = is_linear && !is_conditional && variables.iter().all(Variable::may_use_every_binder);
        let is_simple = is_linear && need.is_none() && variables.iter().all(|variable| variable.binders == 0);
        let first = self.tree.variables.len() as u32;
        self.tree.variables.extend(variables);
        State::Leaf(Leaf {
            alternative: row.alternative,
            used: context.used,
            variables: first..self.tree.variables.len() as u32,
            matched: row.matched.into(),
            is_simple,
            need,
            otherwise: if is_sure { Tree::FAIL } else { self.plan(others, context) },
        })
    }
}

impl<'p> Row<'p> {
    fn part_at(&self, occurrence: Occurrence) -> Option<Subpattern<'p>> {
        self.parts.iter().rev().find(|part| part.occurrence == occurrence).copied()
    }
}

/// The subterm to test next, unless the first row has matched already.
fn choose(rows: &[Row<'_>]) -> Option<Occurrence> {
    let rows_that_need = |occurrence| rows.iter().take_while(|row| row.part_at(occurrence).is_some()).count();
    let mut best = None::<(Occurrence, usize)>;
    for part in rows.first()?.parts.iter().rev().take(MOST_CANDIDATES) {
        let count = rows_that_need(part.occurrence);
        if best.is_none_or(|(_, most)| count > most) {
            best = Some((part.occurrence, count));
        }
        if count == rows.len() {
            break;
        }
    }
    best.map(|(occurrence, _)| occurrence)
}
