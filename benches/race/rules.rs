//! A file of first-order rules, as a module for Maude.

use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;

use lamnorm::{Pool, Term, View};

use crate::measure::Runner;
use crate::{read, scratch};

const IMPORT: &str = "import integers";

/// Maude's names for arithmetic. Its remainder is ours where no number is negative.
const ARITHMETIC: [(&str, &str); 4] =
    [("int-add", "_+_"), ("int-sub", "_-_"), ("int-mul", "_*_"), ("int-mod", "_rem_")];

/// A result without its punctuation, which is all that differs between the two notations.
pub fn answer(output: &str) -> String {
    output.rsplit(':').next().unwrap_or_default().trim().replace(['(', ')', ',', ' ', '+'], "")
}

/// Maude on the same rules, if it is installed. The file must have one rule on a line, and then one term. A rule
/// may overlap the next only if it has a guard or an integer. The next is then for Maude the case `otherwise`.
pub fn maude(file: &Path) -> Option<Runner> {
    Command::new("maude").arg("--version").output().ok()?;
    let mut operators = BTreeSet::new();
    let mut statements = Vec::new();
    let mut is_otherwise = false;
    let text = read(file);
    for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with("--") && *line != IMPORT) {
        let mut translate = |text: &str| {
            // A pattern variable becomes a name with a prefix, so that the side can be read as a term.
            Pool::scope(|pool| {
                let term = pool.parse(&text.replace('?', "var-")).expect("the side is a term");
                prefix_form(
                    lamnorm::Machine::new(pool).nf(term).expect("only numerals reduce"),
                    &mut operators,
                )
            })
        };
        let Some((left, right)) = line.split_once(':').and_then(|(_, rule)| rule.split_once("=>")) else {
            statements.push(format!("endfm\nred {} .\nquit\n", translate(line)));
            continue;
        };
        let (left, guard) = left.split_once('|').unwrap_or((left, ""));
        let has_integer = left.contains('+');
        let left = translate(left);
        let right = translate(right);
        statements.push(match guard.split_once("==") {
            Some((one, other)) => {
                format!("ceq {left} = {right} if {} = {} .", translate(one), translate(other))
            }
            None if is_otherwise => format!("eq {left} = {right} [otherwise] ."),
            None => format!("eq {left} = {right} ."),
        });
        is_otherwise = has_integer || !guard.is_empty();
    }
    let settings =
        "set show command off .\nset show stats off .\nset print mixfix off .\nset include BOOL off .";
    let declarations: String = operators
        .iter()
        .map(|(name, arity)| format!("op {name} : {}-> T .\n", "T ".repeat(*arity)))
        .collect();
    let integers = if text.contains(IMPORT) { "protecting INT .\nsubsort Int < T .\n" } else { "" };
    let module =
        format!("{settings}\nfmod RULES is\nsort T .\n{integers}{declarations}{}", statements.join("\n"));
    let runner = Runner::new("maude").with(&["-no-banner", "-no-advise", "-no-wrap"]);
    Some(
        runner
            .with(&[scratch("rules.maude", &module)])
            .answering(|output| answer(output.trim_end().trim_end_matches("Bye."))),
    )
}

/// `term` as `f(a, b)`. Its names are added to `operators`, each with its number of arguments.
fn prefix_form(mut term: Term<'_>, operators: &mut BTreeSet<(String, usize)>) -> String {
    let mut arguments = Vec::new();
    while let View::App(function, argument) = term.view() {
        arguments.insert(0, prefix_form(argument, operators));
        term = function;
    }
    let name = term.to_string();
    if let Some(variable) = name.strip_prefix("var-") {
        return format!("{variable}:T");
    }
    if let Some(integer) = term.as_integer() {
        return integer.to_string();
    }
    if let Some((_, built_in)) = ARITHMETIC.iter().find(|(ours, _)| *ours == name) {
        return format!("{built_in}({})", arguments.join(", "));
    }
    operators.insert((name.clone(), arguments.len()));
    if arguments.is_empty() { name } else { format!("{name}({})", arguments.join(", ")) }
}
