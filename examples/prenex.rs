//! Prenex form, with quantifiers as binders. No rule has to mention renaming: capture cannot happen.

use std::error::Error;

use lamnorm::rewrite::{Rule, Rules, Strategy};
use lamnorm::{Limits, Pool};

fn main() -> Result<(), Box<dyn Error>> {
    Pool::scope(|pool| {
        let mut rules = Rules::parse(pool, "rule implies: implies ?p ?q => or (not ?p) ?q")?;
        for (quantifier, dual) in [("forall", "exists"), ("exists", "forall")] {
            let bound = format!(r"({quantifier} \x. ?p[x])");
            rules.push(Rule::parse(pool, &format!(r"rule not: not {bound} => {dual} \x. not ?p[x]"))?);
            for joins in ["and", "or"] {
                let left = format!(r"rule left: {joins} {bound} ?q => {quantifier} \x. {joins} ?p[x] ?q");
                let right = format!(r"rule right: {joins} ?q {bound} => {quantifier} \x. {joins} ?q ?p[x]");
                rules.extend([Rule::parse(pool, &left)?, Rule::parse(pool, &right)?]);
            }
        }
        let formula =
            pool.parse(r"implies (exists \x. forall \y. loves x y) (forall \x. exists \y. loves y x)")?;
        let prenex =
            Strategy::rules(rules).innermost().apply(pool, formula, Limits::default())?.unwrap_or(formula);
        println!("{prenex}");
        assert_eq!(
            prenex,
            pool.parse(r"forall \a. forall \b. exists \c. exists \d. or (not (loves a c)) (loves d b)")?
        );
        Ok(())
    })
}
