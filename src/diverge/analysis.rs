//! The least set of facts about closures that these rules allow, where `c ⇓ v` says that `c` may have the weak
//! head form `v`, and `c ✓` that it may have the form that is wanted.
//!
//! ```text
//! λ b ⇓ λ b
//! x   ⇓ neutral  if x is free, or captures neutral
//! x   ⇓ v        if x captures cut(c) for some argument c, and c ⇓ v
//! t u ⇓ v        if t ⇓ λ b, and b with cut(u) for its variable ⇓ v
//! t u ⇓ neutral  if t ⇓ neutral, and for a normal form also u ✓
//! c ✓            if c ⇓ neutral
//! c ✓            if c ⇓ λ b, and unless a weak head form is wanted, b with neutral for its variable ✓
//! ```
//!
//! Only closures that the term comes to need are looked at. Each rule waits, as a [`Listener`], for its premise.

use std::collections::VecDeque;

use rustc_hash::FxHashSet;

use super::closures::{Closure, Closures, LooseIndices};
use crate::budget::{Meter, Stop};
use crate::memo::tick;
use crate::reduce::Form;
use crate::term::{Term, View};

/// An estimate for a member or a listener: its entries in a hash set and in a list, with spare capacity.
const BYTES_PER_FACT: usize = 64;

/// How much of a closure is kept.
#[derive(Clone, Copy, Debug)]
pub struct Precision {
    pub depth: u32,
    pub keeps_fingerprints: bool,
}

/// A set that only grows.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Set {
    /// The weak head forms that a closure may have.
    Values,
    /// The arguments that give this closure when they are cut.
    Arguments,
    /// Gets a member once the closure may have the wanted form.
    Reaches,
}

/// One of the sets of one closure.
type Goal = (Closure, Set);

/// What to do with each member of a set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Listener {
    /// Add the member to this set too.
    Copy(Goal),
    /// The member is an argument that the variable may stand for, so its values are the variable's.
    Evaluate { variable: Closure },
    /// The member is a value of the function in this application.
    Apply { application: Closure },
    /// The member is a value of this closure. Ask whether it leads on to the wanted form.
    Finish(Closure),
}

#[derive(Default)]
struct Facts {
    members: Vec<Closure>,
    listeners: Vec<Listener>,
}

enum Task {
    Start(Goal),
    Notify(Listener, Closure),
}

pub struct Analysis<'a, 'p> {
    form: Form,
    depth: u32,
    closures: Closures<'a, 'p>,
    /// For each closure, its three sets.
    facts: Vec<[Facts; 3]>,
    members: FxHashSet<(Goal, Closure)>,
    listeners: FxHashSet<(Goal, Listener)>,
    tasks: VecDeque<Task>,
}

impl<'a, 'p> Analysis<'a, 'p> {
    pub fn new(
        form: Form,
        Precision { depth, keeps_fingerprints }: Precision,
        loose: &'a mut LooseIndices<'p>,
        meter: &'a mut Meter,
    ) -> Self {
        Self {
            form,
            depth,
            closures: Closures::new(keeps_fingerprints, loose, meter),
            facts: Default::default(),
            members: Default::default(),
            listeners: Default::default(),
            tasks: Default::default(),
        }
    }

    /// `false` proves that `term` does not have the form.
    pub fn may_reach_form(mut self, term: Term<'p>) -> Result<bool, Stop> {
        let wanted = (self.closures.root(term)?, Set::Reaches);
        self.tasks.push_back(Task::Start(wanted));
        while let Some(task) = self.tasks.pop_front() {
            self.closures.meter.spend(1)?;
            let bytes =
                size_of_val(&self.facts[..]) + BYTES_PER_FACT * (self.members.len() + self.listeners.len());
            tick(&mut self.closures, || bytes + self.tasks.len() * size_of::<Task>())?;
            match task {
                Task::Start(goal) => self.start(goal)?,
                Task::Notify(listener, member) => self.notify(listener, member)?,
            }
            if !self.facts_of(wanted).members.is_empty() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Sets up the rules that can add to a set.
    fn start(&mut self, goal @ (closure, set): Goal) -> Result<(), Stop> {
        match (set, self.closures.term(closure).view()) {
            (Set::Arguments, _) => {}
            (Set::Reaches, _) => self.listen((closure, Set::Values), Listener::Finish(closure)),
            (Set::Values, View::Abs(_)) => self.add(goal, closure),
            (Set::Values, View::Free(_)) => self.add(goal, Closure::NEUTRAL),
            (Set::Values, View::Var(_)) => match self.closures.only_capture(closure) {
                Closure::NEUTRAL => self.add(goal, Closure::NEUTRAL),
                cut => self.listen((cut, Set::Arguments), Listener::Evaluate { variable: closure }),
            },
            (Set::Values, View::App(function, _)) => {
                let function = self.closures.part(closure, function, None)?;
                self.listen((function, Set::Values), Listener::Apply { application: closure });
            }
        }
        Ok(())
    }

    fn notify(&mut self, listener: Listener, member: Closure) -> Result<(), Stop> {
        match listener {
            Listener::Copy(goal) => self.add(goal, member),
            Listener::Evaluate { variable } => {
                self.listen((member, Set::Values), Listener::Copy((variable, Set::Values)))
            }
            Listener::Apply { application } => self.apply(application, member)?,
            Listener::Finish(closure) if member == Closure::NEUTRAL || self.form == Form::Whnf => {
                self.add((closure, Set::Reaches), Closure::NEUTRAL);
            }
            Listener::Finish(closure) => {
                let body = self.enter(member, Closure::NEUTRAL)?;
                self.listen((body, Set::Reaches), Listener::Copy((closure, Set::Reaches)));
            }
        }
        Ok(())
    }

    fn apply(&mut self, application: Closure, function: Closure) -> Result<(), Stop> {
        let (result, View::App(_, argument)) =
            ((application, Set::Values), self.closures.term(application).view())
        else {
            unreachable!("only an application waits for a function")
        };
        if function == Closure::NEUTRAL && self.form != Form::Nf {
            self.add(result, Closure::NEUTRAL);
            return Ok(());
        }
        let argument = self.closures.part(application, argument, None)?;
        if function == Closure::NEUTRAL {
            // Normal order evaluates only what the normal form needs, so a stuck call needs its argument's.
            self.listen((argument, Set::Reaches), Listener::Copy(result));
        } else {
            let captured = self.capture(argument)?;
            let body = self.enter(function, captured)?;
            self.listen((body, Set::Values), Listener::Copy(result));
        }
        Ok(())
    }

    /// What a variable captures when it is given `argument`.
    fn capture(&mut self, argument: Closure) -> Result<Closure, Stop> {
        if let View::Var(_) = self.closures.term(argument).view() {
            return Ok(self.closures.only_capture(argument));
        }
        self.closures.note_captured(argument);
        let cut = self.closures.cut(argument, self.depth - 1)?;
        self.add((cut, Set::Arguments), argument);
        Ok(cut)
    }

    /// The body of `function`, with `captured` for its variable.
    fn enter(&mut self, function: Closure, captured: Closure) -> Result<Closure, Stop> {
        let body =
            self.closures.term(function).body().expect("a value that is not neutral is an abstraction");
        self.closures.part(function, body, Some(captured))
    }

    fn facts_of(&mut self, (closure, set): Goal) -> &mut Facts {
        if self.facts.len() < self.closures.len() {
            self.facts.resize_with(self.closures.len(), Default::default);
        }
        &mut self.facts[closure.0 as usize][set as usize]
    }

    fn add(&mut self, goal @ (closure, set): Goal, member: Closure) {
        if self.members.insert((goal, member)) {
            self.facts_of(goal).members.push(member);
            let listeners = &self.facts[closure.0 as usize][set as usize].listeners;
            self.tasks.extend(listeners.iter().map(|&listener| Task::Notify(listener, member)));
        }
    }

    fn listen(&mut self, goal @ (closure, set): Goal, listener: Listener) {
        if self.listeners.insert((goal, listener)) {
            self.facts_of(goal).listeners.push(listener);
            let Facts { members, listeners } = &self.facts[closure.0 as usize][set as usize];
            self.tasks.extend(members.iter().map(|&member| Task::Notify(listener, member)));
            if listeners.len() == 1 {
                self.tasks.push_back(Task::Start(goal));
            }
        }
    }
}
