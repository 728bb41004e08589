//! The principal simple type of a term, by unification.
//!
//! A subterm that occurs several times is inferred once, by itself, and each occurrence gets a copy of that typing. So the
//! time is linear in the term's graph while the typings stay small. Unification allows cycles, and one search for a
//! cycle at the end does the work of every occurs check.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::shared::repeated_subterms;
use super::{Writer, named};
use crate::budget::{Meter, Stop};
use crate::counted::{CompactTerm, Spelling};
use crate::memo::{Metered, deeper, tick};
use crate::print::output::Output;
use crate::print::{MAX_TREE, PrintError, Quoting, runs};
use crate::source::abbreviate;
use crate::term::{Index, Name, Pool, Seen, Term, TermMap, View};

pub const WRITER: Writer = Writer::new(write);

/// The nodes of a cyclic type that a message spells out.
const LARGEST_QUOTED: usize = 40;

/// A position in [`Inference::types`].
type TypeId = usize;

#[derive(Clone, Copy)]
enum Type {
    Variable,
    Arrow(TypeId, TypeId),
    /// It has been unified with this one.
    Same(TypeId),
}

/// A variable that a subterm does not bind.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Outer<'p> {
    Free(Name<'p>),
    Loose(u32),
}

/// The types of a subterm's variables: its own binders, innermost last, and the others in order of appearance.
#[derive(Clone, Default)]
struct Environment<'p> {
    bound: Vec<TypeId>,
    outer: IndexMap<Outer<'p>, TypeId, FxBuildHasher>,
}

struct Inference<'a, 'p> {
    meter: &'a mut Meter,
    types: Vec<Type>,
    repeated: Option<Seen<'p>>,
    quoting: Quoting,
    /// The principal typing of each repeated subterm. Only its copies are unified with anything.
    typings: TermMap<'p, (Environment<'p>, TypeId)>,
}

fn write(term: CompactTerm<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    // In a normal form a run repeats a function whose head is a variable, and that has the same type each time.
    if !(term.is_normal() && runs::is_shortened(runs::LARGEST_TRANSLATED, term, output)?) {
        return runs::as_graph(term, output, &write_typing);
    }
    Pool::scope(|scratch| {
        write_typing(term.spelled(scratch, Spelling::RunsFrom(2), output.meter.limits())?, output)
    })
}

fn write_typing(term: Term<'_>, output: &mut Output<'_>) -> Result<(), PrintError> {
    let mut meter = Meter::new(output.meter.limits().clone());
    let mut environment = Environment::default();
    let repeated = repeated_subterms(term, &mut meter)?;
    let mut inference = Inference {
        meter: &mut meter,
        types: Vec::new(),
        repeated,
        quoting: output.quoting,
        typings: TermMap::default(),
    };
    let result = inference.infer_anew(term, &mut environment)?;
    let sizes = inference.sizes()?;
    let mut names = IndexSet::default();
    if environment.outer.values().chain([&result]).any(|&id| sizes[inference.find(id)] > MAX_TREE) {
        return Err(PrintError::LargeType);
    }
    output.held += inference.footprint();
    for (number, (&variable, &id)) in environment.outer.iter().enumerate() {
        output.push(if number == 0 { "" } else { ", " });
        match variable {
            Outer::Free(name) => output.push_free(name),
            Outer::Loose(index) => output.push(&format!("↑{index}")),
        }
        output.push(" : ");
        inference.spell(id, None, &mut names, &mut |text| output.tick().map(|()| output.push(text)))?;
    }
    if !environment.outer.is_empty() {
        output.push(output.spelling.turnstile);
    }
    inference.spell(result, None, &mut names, &mut |text| output.tick().map(|()| output.push(text)))
}

impl Metered for Inference<'_, '_> {
    fn meter(&mut self) -> &mut Meter {
        self.meter
    }

    fn footprint(&self) -> usize {
        // The tables of a copy, of the search for a cycle and of the typings are about as large again.
        2 * size_of_val(&self.types[..])
            + self.typings.len() * size_of::<(Term<'_>, Environment<'_>, TypeId)>()
    }
}

impl<'p> Inference<'_, 'p> {
    fn infer(&mut self, term: Term<'p>, environment: &mut Environment<'p>) -> Result<TypeId, Stop> {
        if !self.repeated.as_ref().is_some_and(|repeated| repeated.contains(term)) {
            return self.infer_anew(term, environment);
        }
        if !self.typings.contains_key(&term) {
            let mut own = Environment::default();
            let result = self.infer_anew(term, &mut own)?;
            self.typings.insert(term, (own, result));
        }
        let (own, result) = self.typings[&term].clone();
        let mut copies = FxHashMap::default();
        for (variable, id) in own.outer {
            let here = self.type_of(variable, environment);
            let copy = self.copy(id, &mut copies)?;
            self.unify(here, copy)?;
        }
        self.copy(result, &mut copies)
    }

    fn infer_anew(&mut self, term: Term<'p>, environment: &mut Environment<'p>) -> Result<TypeId, Stop> {
        deeper(self, |inference| match term.view() {
            View::Var(Index(index)) => Ok(inference.type_of(Outer::Loose(index), environment)),
            View::Free(name) if inference.quoting.is_missing_part(name.as_str()) => {
                Ok(inference.add(Type::Variable))
            }
            // All the numerals from 2 up have one type.
            View::Free(_) if term.is_count() => {
                let item = inference.add(Type::Variable);
                let function = inference.add(Type::Arrow(item, item));
                Ok(inference.add(Type::Arrow(function, function)))
            }
            View::Free(name) => Ok(inference.type_of(Outer::Free(name), environment)),
            View::Abs(body) => {
                let parameter = inference.add(Type::Variable);
                environment.bound.push(parameter);
                let result = inference.infer(body, environment)?;
                environment.bound.pop();
                Ok(inference.add(Type::Arrow(parameter, result)))
            }
            View::App(function, argument) => {
                let function = inference.infer(function, environment)?;
                let argument = inference.infer(argument, environment)?;
                let result = inference.add(Type::Variable);
                let wanted = inference.add(Type::Arrow(argument, result));
                inference.unify(function, wanted).map(|()| result)
            }
        })
    }

    fn type_of(&mut self, variable: Outer<'p>, environment: &mut Environment<'p>) -> TypeId {
        let variable = match variable {
            Outer::Loose(index) => match environment.bound.iter().nth_back(index as usize) {
                Some(&id) => return id,
                None => Outer::Loose(index - environment.bound.len() as u32),
            },
            free => free,
        };
        *environment.outer.entry(variable).or_insert_with(|| self.add(Type::Variable))
    }

    fn add(&mut self, new: Type) -> TypeId {
        self.types.push(new);
        self.types.len() - 1
    }

    /// The type that stands for all those that `id` has been unified with. It halves the path to that.
    fn find(&mut self, mut id: TypeId) -> TypeId {
        while let Type::Same(next) = self.types[id] {
            if let further @ Type::Same(_) = self.types[next] {
                self.types[id] = further;
            }
            id = next;
        }
        id
    }

    fn unify(&mut self, one: TypeId, other: TypeId) -> Result<(), Stop> {
        let mut pending = vec![(one, other)];
        while let Some((one, other)) = pending.pop() {
            tick(self, || 0)?;
            let one = self.find(one);
            let other = self.find(other);
            match (self.types[one], self.types[other]) {
                _ if one == other => {}
                (Type::Arrow(from, to), Type::Arrow(other_from, other_to)) => {
                    self.types[other] = Type::Same(one);
                    pending.extend([(from, other_from), (to, other_to)]);
                }
                (_, Type::Variable) => self.types[other] = Type::Same(one),
                _ => self.types[one] = Type::Same(other),
            }
        }
        Ok(())
    }

    /// The type with new variables. `copies` has the parts that are copied already.
    fn copy(&mut self, id: TypeId, copies: &mut FxHashMap<TypeId, TypeId>) -> Result<TypeId, Stop> {
        let id = self.find(id);
        if let Some(&copy) = copies.get(&id) {
            return Ok(copy);
        }
        let copy = self.add(Type::Variable);
        copies.insert(id, copy);
        if let Type::Arrow(from, to) = self.types[id] {
            self.types[copy] = deeper(self, |inference| {
                Ok(Type::Arrow(inference.copy(from, copies)?, inference.copy(to, copies)?))
            })?;
        }
        Ok(copy)
    }

    /// The size of each type as a tree, up to a cap. It fails if some type contains itself.
    fn sizes(&mut self) -> Result<Vec<u32>, PrintError> {
        let mut sizes = vec![0_u32; self.types.len()];
        let mut is_entered = vec![false; self.types.len()];
        for root in 0..self.types.len() {
            let mut pending = vec![(self.find(root), false)];
            while let Some((id, has_sized_parts)) = pending.pop() {
                tick(self, || size_of_val(&pending[..]))?;
                let Type::Arrow(from, to) = self.types[id] else {
                    sizes[id] = 1;
                    continue;
                };
                let parts = [self.find(from), self.find(to)];
                if has_sized_parts {
                    sizes[id] = sizes[parts[0]].saturating_add(sizes[parts[1]]).saturating_add(1);
                } else if !std::mem::replace(&mut is_entered[id], true) {
                    pending.extend([(id, true), (parts[0], false), (parts[1], false)]);
                } else if sizes[id] == 0 {
                    return Err(PrintError::NoType(self.equation(id)));
                }
            }
        }
        Ok(sizes)
    }

    /// The equation that the type `cyclic` would have to solve, such as `a = a -> b`.
    fn equation(&mut self, cyclic: TypeId) -> String {
        let mut text = "a = ".to_owned();
        let mut pieces = 0..LARGEST_QUOTED;
        let mut push = |piece: &str| pieces.next().map(|_| text += piece).ok_or(PrintError::Cut);
        let is_cut = self.spell(cyclic, Some(cyclic), &mut IndexSet::from_iter([cyclic]), &mut push).is_err();
        abbreviate(&if is_cut { text + "…" } else { text })
    }

    /// Gives `push` the pieces of a type's text. Inside it, `opaque` is written as a variable.
    fn spell(
        &mut self,
        root: TypeId,
        opaque: Option<TypeId>,
        names: &mut IndexSet<TypeId, FxBuildHasher>,
        push: &mut dyn FnMut(&str) -> Result<(), PrintError>,
    ) -> Result<(), PrintError> {
        enum Task {
            Type { id: TypeId, is_parameter: bool },
            Text(&'static str),
        }
        let mut tasks = vec![Task::Type { id: root, is_parameter: false }];
        let mut is_root = true;
        while let Some(task) = tasks.pop() {
            let (id, is_parameter) = match task {
                Task::Type { id, is_parameter } => (self.find(id), is_parameter),
                Task::Text(text) => {
                    push(text)?;
                    continue;
                }
            };
            match self.types[id] {
                Type::Arrow(from, to) if std::mem::take(&mut is_root) || opaque != Some(id) => {
                    tasks.extend(is_parameter.then_some(Task::Text(")")));
                    tasks.extend([
                        Task::Type { id: to, is_parameter: false },
                        Task::Text(" -> "),
                        Task::Type { id: from, is_parameter: true },
                    ]);
                    tasks.extend(is_parameter.then_some(Task::Text("(")));
                }
                _ => push(&named::spell(names.insert_full(id).0 as u32))?,
            }
        }
        Ok(())
    }
}
