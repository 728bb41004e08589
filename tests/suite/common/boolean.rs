//! Formulas to their diagrams, and to what `lamnorm bdd` says of them.

use lamnorm::Input;
use lamnorm::bdd::{Bdd, Error, Formula, Manager, Order};
use lamnorm::session::{BddOptions, Outcome, Transcript, run_formula};

pub fn report(name: &str, text: &str, choose: impl FnOnce(&mut BddOptions)) -> String {
    let mut options = BddOptions::default();
    let mut transcript = Transcript::default();
    choose(&mut options);
    let outcome = run_formula(Input::new(name, text), &options, &mut transcript).unwrap();
    format!(
        "{}{}",
        transcript.text(),
        if outcome == Outcome::Success { String::new() } else { format!("{outcome:?}\n") }
    )
}

/// The verdict, the models and the nodes.
pub fn summary(text: &str) -> String {
    report("test", text, |_| {})
        .lines()
        .filter(|line| !line.contains("fying:"))
        .collect::<Vec<_>>()
        .join("; ")
}

/// `a0 & b0 | a1 & b1 | …` with all the a's first in the order, where it has 2ⁿ⁺¹ - 2 nodes and not 2n.
pub fn badly_ordered(n: usize) -> String {
    let each = |term: &dyn Fn(usize) -> String| (0..n).map(term).collect::<Vec<_>>().join(" | ");
    format!("let order = {} in {}", each(&|i| format!("a{i}")), each(&|i| format!("a{i} & b{i}")))
}

pub fn build(manager: &Manager, text: &str) -> Result<Bdd, Error> {
    Formula::parse(text).unwrap().build(manager, Order::Input)
}

pub type Clauses = Vec<Vec<i32>>;

pub fn dimacs(variables: i32, clauses: &Clauses) -> String {
    let line =
        |clause: &Vec<i32>| clause.iter().map(|literal| format!("{literal} ")).collect::<String>() + "0\n";
    format!("p cnf {variables} {}\n{}", clauses.len(), clauses.iter().map(line).collect::<String>())
}
