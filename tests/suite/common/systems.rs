//! Random systems of rules, and a rewriter for them on plain trees that shares no code with the crate.
//!
//! A pattern variable is a free name that starts with `?`. `?m` is applied to the pattern's one binder.

use lamnorm::rewrite::{Rule, Rules};
use lamnorm::{Pool, Term};
use proptest::prelude::*;

use super::naive::Tree::{self, Abs, App, Free, Var};
use super::naive::{abs, app};

const CONSTRUCTORS: [(&str, usize); 4] = [("A", 0), ("B", 0), ("S", 1), ("P", 2)];
/// `h` has rules for one argument and for two.
const FUNCTIONS: [(&str, usize); 5] = [("k", 0), ("f", 1), ("h", 1), ("g", 2), ("h", 2)];

#[derive(Clone, Debug)]
pub struct NaiveRule {
    left: Tree,
    /// Two sides, and whether they must be equal.
    guard: Vec<(Tree, Tree, bool)>,
    right: Tree,
}

#[derive(Clone, Debug)]
pub struct System {
    pub rules: Vec<NaiveRule>,
    pub term: Tree,
}

/// What a system's rules may be like.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Patterns have only constructors, binders and variables inside them.
    Constructors,
    /// Patterns may have calls inside them too.
    Any,
    /// Each rule is for another constructor of its first argument, and calls only earlier functions or its own on
    /// a part of that argument.
    TerminatingAndDisjoint,
}

/// Makes terms from a list of random numbers, so that shrinking the list shrinks the system.
struct Generator {
    choices: std::vec::IntoIter<u8>,
    kind: Kind,
    variables: Vec<&'static str>,
    functions: &'static [(&'static str, usize)],
}

fn call(name: &'static str, arguments: impl IntoIterator<Item = Tree>) -> Tree {
    arguments.into_iter().fold(Free(name), app)
}

impl Generator {
    fn below(&mut self, count: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % count
    }

    fn pick<Item: Copy>(&mut self, items: &[Item]) -> Item {
        items[self.below(items.len())]
    }

    fn variable(&mut self, names: &[&'static str]) -> Tree {
        let name = self.pick(names);
        self.variables.push(name);
        if name == "?m" { app(Free(name), Var(0)) } else { Free(name) }
    }

    fn pattern(&mut self, depth: usize, is_bound: bool) -> Tree {
        let (name, arguments) = match self.below(if depth == 0 { 4 } else { 10 }) {
            0 | 1 => return self.variable(&["?x", "?y", "?z", "?w"]),
            2 if is_bound => return self.variable(&["?m"]),
            3 if is_bound => return Var(0),
            2 => return Free("?_"),
            3 => self.pick(&CONSTRUCTORS[..2]),
            4 if !is_bound => return abs(self.pattern(depth - 1, true)),
            5 | 6 if self.kind == Kind::Any => self.pick(&FUNCTIONS),
            _ => self.pick(&CONSTRUCTORS),
        };
        call(name, (0..arguments).map(|_| self.pattern(depth - 1, is_bound)).collect::<Vec<_>>())
    }

    fn term(&mut self, depth: usize, binders: u32) -> Tree {
        let has_beta = self.kind != Kind::TerminatingAndDisjoint;
        let (name, arguments) = match self.below(if depth == 0 { 4 } else { 13 }) {
            0 | 1 if !self.variables.is_empty() => match self.pick(&self.variables.clone()) {
                "?m" => {
                    return app(
                        Free("?m"),
                        if depth == 0 { Free("B") } else { self.term(depth - 1, binders) },
                    );
                }
                name => (name, 0),
            },
            0..=2 if binders > 0 => return Var(self.below(binders as usize) as u32),
            0..=3 => self.pick(&CONSTRUCTORS[..2]),
            4 => return abs(self.term(depth - 1, binders + 1)),
            5 if has_beta => {
                return app(abs(self.term(depth - 1, binders + 1)), self.term(depth - 1, binders));
            }
            6 if has_beta => return app(self.term(depth - 1, binders), self.term(depth - 1, binders)),
            9.. if !self.functions.is_empty() => self.pick(self.functions),
            _ => self.pick(&CONSTRUCTORS),
        };
        call(name, (0..arguments).map(|_| self.term(depth - 1, binders)).collect::<Vec<_>>())
    }

    fn rule(&mut self) -> NaiveRule {
        self.variables.clear();
        let (name, arguments) = self.pick(&FUNCTIONS);
        let left = call(name, (0..arguments).map(|_| self.pattern(2, false)).collect::<Vec<_>>());
        let tests = [0, 0, 0, 1, 2][self.below(5)];
        let guard = (0..tests).map(|_| (self.term(1, 0), self.term(1, 0), self.below(2) == 0)).collect();
        NaiveRule { left, guard, right: self.term(3, 0) }
    }

    fn disjoint_rules(&mut self) -> Vec<NaiveRule> {
        const ORDERED: [(&str, usize); 3] = [("f", 1), ("g", 2), ("h", 2)];
        let mut rules = Vec::new();
        for (rank, (name, arguments)) in ORDERED.into_iter().enumerate() {
            self.functions = &ORDERED[..rank];
            for (constructor, parts) in CONSTRUCTORS {
                let parts = &["?x", "?y"][..parts];
                let others = &["?z"][..arguments - 1];
                self.variables = [parts, others].concat();
                let first = call(constructor, parts.iter().copied().map(Free));
                let left = call(name, [first].into_iter().chain(others.iter().copied().map(Free)));
                let mut right = self.term(2, 0);
                if let Some(&part) = parts.first() {
                    let rest: Vec<Tree> = others.iter().map(|_| self.term(1, 0)).collect();
                    right = call("P", [right, call(name, [Free(part)].into_iter().chain(rest))]);
                }
                rules.push(NaiveRule { left, guard: Vec::new(), right });
            }
        }
        self.functions = &ORDERED;
        rules
    }
}

pub fn systems(kind: Kind) -> impl Strategy<Value = System> {
    prop::collection::vec(any::<u8>(), 50..400).prop_map(move |choices| {
        let mut generator =
            Generator { choices: choices.into_iter(), kind, variables: Vec::new(), functions: &FUNCTIONS };
        let count = 2 + generator.below(10);
        let term = generator.term(4, 0);
        let rules = match kind {
            Kind::TerminatingAndDisjoint => generator.disjoint_rules(),
            _ => (0..count).map(|_| generator.rule()).collect(),
        };
        System { rules, term: call("P", [term.clone(), call("g", [term, Free("A")])]) }
    })
}

fn intern<'p>(tree: &Tree, pool: Pool<'p>) -> Term<'p> {
    match tree {
        Free(name) if name.starts_with('?') => pool.hole(&name[1..], &[]),
        App(function, argument) if **function == Free("?m") => pool.hole("m", &[intern(argument, pool)]),
        App(function, argument) => pool.app(intern(function, pool), intern(argument, pool)),
        Abs(body) => pool.abs(intern(body, pool)),
        Var(_) | Free(_) => tree.intern(pool),
    }
}

fn text(tree: &Tree, depth: u32) -> String {
    match tree {
        Var(index) => format!("v{}", depth - 1 - index),
        Free(name) => (*name).to_owned(),
        App(function, argument) if **function == Free("?m") => format!("?m[{}]", text(argument, depth)),
        App(function, argument) => format!("({} {})", text(function, depth), text(argument, depth)),
        Abs(body) => format!("(\\v{depth}. {})", text(body, depth + 1)),
    }
}

impl System {
    pub fn intern<'p>(&self, pool: Pool<'p>) -> (Rules<'p>, Term<'p>) {
        let rule = |(number, NaiveRule { left, guard, right }): (usize, &NaiveRule)| {
            let rule = Rule::new(pool, &format!("r{number}"), intern(left, pool), intern(right, pool));
            let with_test = |rule: Rule<'p>, (one, other, is_equal): &(Tree, Tree, bool)| {
                let add = if *is_equal { Rule::if_equal } else { Rule::if_different };
                add(rule, intern(one, pool), intern(other, pool)).unwrap()
            };
            guard.iter().fold(rule.unwrap(), with_test)
        };
        (self.rules.iter().enumerate().map(rule).collect(), self.term.intern(pool))
    }

    /// The rules and the term, as a file.
    pub fn describe(&self) -> String {
        let line = |(number, NaiveRule { left, guard, right }): (usize, &NaiveRule)| {
            let test = |(one, other, is_equal): &(Tree, Tree, bool)| {
                format!("{} {} {}", text(one, 0), if *is_equal { "==" } else { "!=" }, text(other, 0))
            };
            let bar = if guard.is_empty() { "" } else { " | " };
            let tests = guard.iter().map(test).collect::<Vec<_>>();
            format!("rule r{number}: {}{bar}{} => {}\n", text(left, 0), tests.join(", "), text(right, 0))
        };
        self.rules.iter().enumerate().map(line).chain([text(&self.term, 0)]).collect()
    }

    /// The normal form, or `None` if it takes long. Patterns must have no calls inside them in the lazy order.
    pub fn nf(&self, is_innermost: bool) -> Option<Tree> {
        Naive { rules: &self.rules, is_innermost, fuel: 400 }.nf(self.term.clone())
    }
}

/// Tries the rules one by one and matches each from left to right, reducing the term in place as it goes.
struct Naive<'a> {
    rules: &'a [NaiveRule],
    is_innermost: bool,
    fuel: u32,
}

fn spine(tree: &mut Tree) -> (&mut Tree, Vec<&mut Tree>) {
    match tree {
        App(function, argument) => {
            let (head, mut arguments) = spine(function);
            arguments.push(argument);
            (head, arguments)
        }
        head => (head, Vec::new()),
    }
}

/// Whether `tree` has the loose index `index`.
fn uses(tree: &Tree, index: u32) -> bool {
    tree.subst(index, &Free("_")).lift(1, index) != *tree
}

type Values = Vec<(&'static str, Tree)>;

fn fill(template: &Tree, values: &Values, depth: u32) -> Tree {
    let value = |name| values.iter().find(|(known, _)| *known == name).unwrap().1.lift(depth, 0);
    match template {
        Free(name) if name.starts_with('?') => value(*name),
        App(function, argument) if **function == Free("?m") => {
            let Abs(body) = value("?m") else { unreachable!() };
            body.subst(0, &fill(argument, values, depth))
        }
        App(function, argument) => app(fill(function, values, depth), fill(argument, values, depth)),
        Abs(body) => abs(fill(body, values, depth + 1)),
        Var(_) | Free(_) => template.clone(),
    }
}

impl Naive<'_> {
    fn nf(&mut self, mut tree: Tree) -> Option<Tree> {
        self.whnf(&mut tree)?;
        Some(match tree {
            Abs(body) => abs(self.nf(*body)?),
            App(function, argument) => app(self.nf(*function)?, self.nf(*argument)?),
            leaf => leaf,
        })
    }

    fn whnf(&mut self, tree: &mut Tree) -> Option<()> {
        while self.step(tree)? {}
        Some(())
    }

    /// Takes the outermost step at the head, and returns whether there was one.
    fn step(&mut self, tree: &mut Tree) -> Option<bool> {
        for rule in self.rules {
            if let Some(reduct) = self.apply(rule, tree)? {
                *tree = reduct;
                return (tree.size() < 500).then_some(true);
            }
        }
        let App(function, argument) = tree else { return Some(false) };
        let Abs(body) = &**function else { return self.step(function) };
        *tree = body.subst(0, argument);
        self.fuel = self.fuel.checked_sub(1)?;
        (tree.size() < 500).then_some(true)
    }

    fn apply(&mut self, rule: &NaiveRule, tree: &mut Tree) -> Option<Option<Tree>> {
        let mut left = rule.left.clone();
        let (name, patterns) = spine(&mut left);
        let (head, arguments) = spine(tree);
        if (name, patterns.len()) != (head, arguments.len()) {
            return Some(None);
        }
        self.fuel = self.fuel.checked_sub(1)?;
        let mut found = Vec::new();
        let mut arguments = arguments;
        for argument in arguments.iter_mut().filter(|_| self.is_innermost).collect::<Vec<_>>() {
            **argument = self.nf(argument.clone())?;
        }
        for (pattern, argument) in patterns.into_iter().zip(arguments) {
            if !self.fixed_parts(pattern, argument, false, &mut found)? {
                return Some(None);
            }
        }
        let mut values = Values::new();
        for (name, is_bound, subterm) in found {
            let Some(value) = self.value(name, is_bound, subterm)? else { return Some(None) };
            let earlier = values.iter().find(|(known, _)| *known == name).map(|(_, value)| value.clone());
            match earlier {
                Some(earlier)
                    if earlier != value && self.nf(earlier.clone())? != self.nf(value.clone())? =>
                {
                    return Some(None);
                }
                Some(_) => {}
                None => values.push((name, value)),
            }
        }
        for (one, other, is_equal) in &rule.guard {
            if (self.nf(fill(one, &values, 0))? == self.nf(fill(other, &values, 0))?) != *is_equal {
                return Some(None);
            }
        }
        Some(Some(fill(&rule.right, &values, 0)))
    }

    /// Compares all but the variables, and lists those with their subterms, and whether they are under a binder.
    fn fixed_parts(
        &mut self,
        pattern: &Tree,
        tree: &mut Tree,
        is_bound: bool,
        found: &mut Vec<(&'static str, bool, Tree)>,
    ) -> Option<bool> {
        match pattern {
            Free("?_") => return Some(true),
            Free(name) if name.starts_with('?') => found.push((name, is_bound, tree.clone())),
            App(function, _) if **function == Free("?m") => found.push(("?m", is_bound, tree.clone())),
            _ => {
                self.whnf(tree)?;
                return match (pattern, tree) {
                    (Abs(pattern), Abs(body)) => self.fixed_parts(pattern, body, true, found),
                    (App(wanted, last), App(function, argument)) => Some(
                        self.fixed_parts(wanted, function, is_bound, found)?
                            && self.fixed_parts(last, argument, is_bound, found)?,
                    ),
                    (pattern, tree) => Some(pattern == tree),
                };
            }
        }
        Some(true)
    }

    /// The value of a variable, unless its subterm uses a binder that it may not.
    fn value(&mut self, name: &str, is_bound: bool, mut subterm: Tree) -> Option<Option<Tree>> {
        if !is_bound || name == "?m" {
            return Some(Some(if is_bound { abs(subterm) } else { subterm }));
        }
        if uses(&subterm, 0) {
            subterm = self.nf(subterm)?;
        }
        Some((!uses(&subterm, 0)).then(|| subterm.subst(0, &Free("_"))))
    }
}
