//! Random systems in which the order of reduction shows in the result, as text.
//!
//! Rules overlap, and fall through on bound variables. Their patterns have calls, binders and repeated variables, and
//! the values that those meet are redexes, abstractions and variants of each other.

use proptest::prelude::*;

const CONSTRUCTORS: [(&str, usize); 5] = [("A", 0), ("B", 0), ("+1", 0), ("S", 1), ("P", 2)];
/// `h` has rules for one argument and for two.
const FUNCTIONS: [(&str, usize); 5] = [("k", 0), ("f", 1), ("h", 1), ("g", 2), ("h", 2)];
const ARITHMETIC: [(&str, usize); 3] = [("int-add", 2), ("int-less", 2), ("int?", 1)];

#[derive(Clone, Debug)]
pub struct Tangled {
    /// The left side, the guard with its `|`, and the right side of each rule.
    rules: Vec<[String; 3]>,
    pub term: String,
}

impl Tangled {
    pub fn rules(&self) -> String {
        let line = |(number, [left, guard, right]): (usize, &[String; 3])| {
            format!("rule r{number}: {left}{guard} => {right}\n")
        };
        self.rules.iter().enumerate().map(line).collect()
    }
}

/// Makes text from a list of random numbers, so that shrinking the list shrinks the system.
struct Generator {
    choices: std::vec::IntoIter<u8>,
    has_calls_in_patterns: bool,
    variables: Vec<&'static str>,
}

impl Generator {
    fn below(&mut self, count: usize) -> usize {
        usize::from(self.choices.next().unwrap_or(0)) % count
    }

    fn pick<Item: Copy>(&mut self, items: &[Item]) -> Item {
        items[self.below(items.len())]
    }

    fn call(
        &mut self,
        (name, arguments): (&str, usize),
        mut part: impl FnMut(&mut Self) -> String,
    ) -> String {
        format!("({name}{})", (0..arguments).map(|_| format!(" {}", part(self))).collect::<String>())
    }

    fn pattern(&mut self, depth: usize, is_bound: bool) -> String {
        let variable = |generator: &mut Self, names: &[&'static str]| {
            let name = generator.pick(names);
            generator.variables.push(name);
            if name == "?m" { "?m[v]".to_owned() } else { name.to_owned() }
        };
        let top = match self.below(if depth == 0 { 5 } else { 12 }) {
            2 if is_bound => return variable(self, &["?m"]),
            3 if is_bound => return "v".to_owned(),
            0..=3 => return variable(self, &["?x", "?x", "?y", "?z"]),
            4 => self.pick(&CONSTRUCTORS[..3]),
            5 | 6 if !is_bound => return format!("(\\v. {})", self.pattern(depth - 1, true)),
            7 | 8 if self.has_calls_in_patterns => {
                let (name, arguments) = self.pick(&FUNCTIONS);
                (name, self.pick(&[arguments, arguments, arguments, arguments + 1, arguments / 2]))
            }
            _ => self.pick(&CONSTRUCTORS),
        };
        self.call(top, |generator| generator.pattern(depth.saturating_sub(1), is_bound))
    }

    fn term(&mut self, depth: usize, binders: usize) -> String {
        let inner = depth.saturating_sub(1);
        let top = match self.below(if depth == 0 { 5 } else { 20 }) {
            0..=2 if !self.variables.is_empty() && (binders == 0 || self.below(2) == 0) => {
                return match self.pick(&self.variables.clone()) {
                    "?m" if depth == 0 => "?m[A]".to_owned(),
                    "?m" => format!("?m[{}]", self.term(inner, binders)),
                    name if depth > 0 && self.below(3) == 0 => {
                        format!("({name} {})", self.term(inner, binders))
                    }
                    name => name.to_owned(),
                };
            }
            0..=3 if binders > 0 => return format!("v{}", self.below(binders)),
            0..=4 => self.pick(&CONSTRUCTORS[..3]),
            5..=7 => return format!("(\\v{binders}. {})", self.term(inner, binders + 1)),
            8 | 9 => {
                return format!(
                    "((\\v{binders}. {}) {})",
                    self.term(inner, binders + 1),
                    self.term(inner, binders)
                );
            }
            10 => {
                let (name, arguments) = self.pick(&FUNCTIONS);
                (name, self.pick(&[arguments + 1, arguments / 2]))
            }
            11 => {
                let name = self.pick(&["g", "h"]);
                let value = self.term(inner, binders);
                return format!("({name} {} {})", self.variant(&value), self.variant(&value));
            }
            12 => self.pick(&ARITHMETIC),
            13..=17 => self.pick(&FUNCTIONS),
            _ => self.pick(&CONSTRUCTORS),
        };
        self.call(top, |generator| generator.term(inner, binders))
    }

    /// `term`, or one that is equal to it by β or by η.
    fn variant(&mut self, term: &str) -> String {
        match self.below(5) {
            0 => format!("((\\w. w) {term})"),
            1 => format!("(\\w. {term} w)"),
            2 => term.replacen('(', "((\\w. w) ", 2),
            _ => term.to_owned(),
        }
    }

    fn rule(&mut self, function: (&str, usize), depth: usize) -> [String; 3] {
        self.variables.clear();
        let left = self.call(function, |generator| generator.pattern(depth, false));
        let test = |generator: &mut Self| {
            let term = generator.term(2, 0);
            match generator.pick(&["==", "!=", ":="]) {
                ":=" => format!("{} := {term}", generator.pattern(2, false)),
                relation => format!("{term} {relation} {}", generator.term(1, 0)),
            }
        };
        let tests: Vec<String> = (0..self.pick(&[0, 0, 0, 0, 1, 2])).map(|_| test(self)).collect();
        let guard = if tests.is_empty() { String::new() } else { format!(" | {}", tests.join(", ")) };
        [left, guard, self.term(2, 0)]
    }
}

pub fn tangled_systems() -> impl Strategy<Value = Tangled> {
    (prop::collection::vec(any::<u8>(), 100..500), any::<bool>()).prop_map(
        |(choices, has_calls_in_patterns)| {
            let mut generator =
                Generator { choices: choices.into_iter(), has_calls_in_patterns, variables: Vec::new() };
            let function = generator.pick(&FUNCTIONS[1..]);
            let term = generator.call(function, |generator| generator.term(3, 0));
            // Rules with shallow patterns come last, and match most of what the others leave.
            let depths = [vec![2; 2 + generator.below(6)], vec![0; generator.below(5)]].concat();
            let rule = |depth| {
                let function = generator.pick(&FUNCTIONS);
                generator.rule(function, depth)
            };
            Tangled { rules: depths.into_iter().map(rule).collect(), term }
        },
    )
}
